//! Two spaces, and allocation by bumping a pointer.
//!
//! Invariant: `limit` only asks for a collection. Allocation goes on past it, up to the end of the
//! space.

use std::cell::{Cell, RefCell};
use std::mem::offset_of;

use super::roots::Roots;
use super::value::Value;
use super::verifier;
use super::word::{Header, Id, Immediate, Word};
use crate::native::region::Region;
use crate::runtime::{Fault, LEAST_HEAP};

/// The least that is allocated between collections. Both spaces then stay in the processor's cache.
pub(super) const NURSERY: usize = 192 << 10;

pub struct Heap {
    /// Where the current space starts, where its objects end, and where the next collection is due.
    pub(super) start: usize,
    pub(super) top: Cell<usize>,
    pub(super) limit: usize,
    pub(super) current: Region,
    pub(super) spare: Region,
    /// How many bytes may be live.
    pub(super) max: usize,
    /// How many more allocations are each to be preceded by a collection.
    pub(super) stress: u64,
    pub(super) roots: RefCell<Roots>,
}

#[derive(Clone, Copy)]
pub enum Field<'h> {
    Raw(u64),
    Word(Value<'h>),
}

/// A new value, unless the heap or some limit had no room for it.
pub(super) type Made<'h> = Result<Value<'h>, Fault>;

impl Heap {
    /// The offsets of what compiled code reads to allocate, and to check an address.
    pub const START: usize = offset_of!(Heap, start);
    pub const TOP: usize = offset_of!(Heap, top);
    pub const LIMIT: usize = offset_of!(Heap, limit);

    /// # Safety
    ///
    /// The heap is never given a value of another heap. A lifetime tells when a value is good, but
    /// not whose it is.
    pub unsafe fn new(max: usize, stress: u64) -> Option<Heap> {
        // A space holds the live data, a quarter as much garbage, and then the largest object.
        let space = |max: usize| (max / 4).saturating_mul(9).saturating_add(16 * NURSERY);
        let mut limits =
            std::iter::successors(Some(max), |max| Some(max / 2).filter(|&max| max >= LEAST_HEAP));
        // Under a cap on address space, the heap leaves some of it to others.
        let max = limits.find(|&max| Region::data(space(max).saturating_mul(3)).is_some())?;
        let current = Region::data(space(max))?;
        let spare = Region::data(space(max))?;
        current.prefer_large_pages();
        spare.prefer_large_pages();
        verifier::set_space(&current);
        let start = current.start();
        let limit = if stress > 0 { 0 } else { start + NURSERY };
        Some(Heap {
            start,
            top: Cell::new(start),
            limit,
            current,
            spare,
            max,
            stress,
            roots: RefCell::default(),
        })
    }

    /// # Safety
    ///
    /// `word` is an immediate, or the address that an object of this heap has had since the last
    /// collection.
    #[inline]
    pub unsafe fn value(&self, word: Word) -> Value<'_> {
        // SAFETY: the object stays where it is while the heap is borrowed.
        unsafe { Value::new(word) }
    }

    pub fn is_full(&self) -> bool {
        self.top.get() > self.limit
    }

    /// Whether `count` words could ever be live. A runtime call asks before it gathers that many
    /// outside the heap.
    #[inline]
    pub fn could_hold(&self, count: usize) -> Result<(), Fault> {
        if count <= self.max / 8 { Ok(()) } else { Err(Fault::OutOfMemory(self.max)) }
    }

    /// An object whose first raw fields are `raw`, and whose words are `words` and then zeros.
    #[inline]
    pub(super) fn allocate<'h>(
        &'h self,
        header: Header,
        raw: &[u64],
        words: impl IntoIterator<Item = Value<'h>>,
    ) -> Made<'h> {
        let size = header.size();
        let address = self.top.get();
        // Any heap could hold a small object, so the test is folded away where the header is a
        // constant.
        if size > LEAST_HEAP / 8 {
            self.could_hold(size)?;
        }
        if size >= (self.current.end() - address) / 8 {
            return Err(Fault::OutOfMemory(self.max));
        }
        self.top.set(address + 8 * (1 + size));
        let object = address as *mut u64;
        let mut words = words.into_iter();
        // SAFETY: the object ends inside the current space, and nothing else is there. It is whole
        // before it is a value.
        unsafe {
            object.write(header.0);
            for (position, &bits) in raw.iter().take(header.raw()).enumerate() {
                object.add(1 + position).write(bits);
            }
            for position in header.raw()..size {
                object.add(1 + position).write(words.next().unwrap_or(Value::ZERO).word().0);
            }
            Ok(Value::new(Word(address as u64)))
        }
    }

    /// A tuple, a tag, an array, or any other object that is only words.
    #[inline]
    pub fn object<'h>(
        &'h self,
        id: Id,
        fields: impl IntoIterator<Item = Value<'h>, IntoIter: ExactSizeIterator>,
    ) -> Made<'h> {
        if id.is_built_in() {
            return Err(Fault::Stuck);
        }
        let fields = fields.into_iter();
        self.allocate(Header::new(id, 0, fields.len()), &[], fields)
    }

    /// An object of a shape. The fields must be as `header` says.
    pub fn shaped<'h>(&'h self, header: Header, fields: &[Field<'h>]) -> Made<'h> {
        let mut raw = Vec::new();
        let mut words = Vec::new();
        for field in fields {
            match *field {
                Field::Raw(bits) => raw.push(bits),
                Field::Word(value) => words.push(value),
            }
        }
        if header.id().is_built_in() || raw.len() != header.raw() || fields.len() != header.size() {
            return Err(Fault::Stuck);
        }
        self.allocate(header, &raw, words)
    }

    #[inline]
    pub fn int(&self, n: i64) -> Made<'_> {
        match n.checked_mul(2) {
            Some(_) => Ok(Value::small(n)),
            None => self.allocate(Header::new(Id::INT, 1, 1), &[n as u64], []),
        }
    }

    #[inline]
    pub fn float(&self, x: f64) -> Made<'_> {
        match Immediate::float(x) {
            Some(immediate) => Ok(immediate.into()),
            None => self.allocate(Header::new(Id::FLOAT, 1, 1), &[x.to_bits()], []),
        }
    }

    /// A tag on `()` is always an immediate.
    #[inline]
    pub fn tag<'h>(&'h self, id: Id, payload: Value<'h>) -> Made<'h> {
        if payload == Value::UNIT {
            Ok(Immediate::new(id, 0).into())
        } else {
            self.object(id, [payload])
        }
    }

    #[inline]
    pub fn option<'h>(&'h self, value: Option<Value<'h>>) -> Made<'h> {
        value.map_or(Ok(Value::NONE), |value| self.tag(Id::SOME, value))
    }
}
