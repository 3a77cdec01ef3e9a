//! A copying collector over two spaces, with allocation by bumping a pointer.
//!
//! Invariant: `limit` only asks for a collection. Allocation goes on past it, up to the end of the space.

use super::word::{Header, Id, Word};
use crate::native::region::Region;
use crate::runtime::{Fault, LEAST_HEAP};

/// The least that is allocated between collections. Both spaces then stay in the processor's cache.
const NURSERY: usize = 192 << 10;

#[repr(C)]
pub struct Heap {
    /// Compiled code reads and writes these two.
    pub top: usize,
    pub limit: usize,
    current: Region,
    spare: Region,
    /// How many bytes may be live.
    max: usize,
    /// How many more allocations are each to be preceded by a collection.
    stress: u64,
}

/// Moves what roots point at, during a collection.
pub struct Visitor {
    top: usize,
}

impl Heap {
    pub fn new(max: usize, stress: u64) -> Option<Heap> {
        // A space holds the live data, a quarter as much garbage, and then the largest object.
        let space = |max: usize| (max / 4).saturating_mul(9).saturating_add(16 * NURSERY);
        let mut limits = std::iter::successors(Some(max), |max| Some(max / 2).filter(|&max| max >= LEAST_HEAP));
        // Under a cap on address space, the heap leaves some of it to others.
        let max = limits.find(|&max| Region::data(space(max).saturating_mul(3)).is_some())?;
        let size = space(max);
        let (current, spare) = (Region::data(size)?, Region::data(size)?);
        [&current, &spare].into_iter().for_each(Region::prefer_large_pages);
        let top = current.start();
        Some(Heap { top, limit: if stress > 0 { 0 } else { top + NURSERY }, current, spare, max, stress })
    }

    pub fn is_full(&self) -> bool {
        self.top > self.limit
    }

    /// Whether `count` words could ever be live. A service asks before it gathers that many outside the heap.
    #[inline]
    pub fn could_hold(&self, count: usize) -> Result<(), Fault> {
        if count <= self.max / 8 { Ok(()) } else { Err(Fault::OutOfMemory(self.max)) }
    }

    /// An object whose fields are yet to be set.
    #[inline]
    pub(super) fn reserve(&mut self, header: Header) -> Result<Word, Fault> {
        let size = header.size();
        self.could_hold(size)?;
        if size >= (self.current.end() - self.top) / 8 {
            return Err(Fault::OutOfMemory(self.max));
        }
        let object = self.top;
        self.top += 8 * (1 + size);
        // SAFETY: the object ends inside the current space, and nothing else is there.
        unsafe { *(object as *mut Header) = header };
        Ok(Word(object as u64))
    }

    #[inline]
    pub fn object(
        &mut self,
        id: Id,
        raw: usize,
        fields: impl IntoIterator<Item = Word, IntoIter: ExactSizeIterator>,
    ) -> Result<Word, Fault> {
        let fields = fields.into_iter();
        self.with_header(Header::new(id, raw, fields.len()), fields)
    }

    #[inline]
    pub fn with_header(&mut self, header: Header, fields: impl Iterator<Item = Word>) -> Result<Word, Fault> {
        let object = self.reserve(header)?;
        fields.enumerate().for_each(|(position, field)| object.set(position, field));
        Ok(object)
    }

    pub fn int(&mut self, n: i64) -> Result<Word, Fault> {
        if n.checked_mul(2).is_some() { Ok(Word::small(n)) } else { self.object(Id::INT, 1, [Word(n as u64)]) }
    }

    pub fn float(&mut self, x: f64) -> Result<Word, Fault> {
        let word = x.to_bits().wrapping_add(Word::FLOAT_BIAS).rotate_left(4);
        if word & 3 == 2 { Ok(Word(word)) } else { self.object(Id::FLOAT, 1, [Word(x.to_bits())]) }
    }

    /// A tag on `()` is always an immediate.
    pub fn tag(&mut self, id: Id, payload: Word) -> Result<Word, Fault> {
        if payload == Word::UNIT { Ok(Word::immediate(id, 0)) } else { self.object(id, 0, [payload]) }
    }

    pub fn option(&mut self, value: Option<Word>) -> Result<Word, Fault> {
        value.map_or(Ok(Word::NONE), |value| self.tag(Id::SOME, value))
    }

    /// Keeps what `roots` visits, which tells how many bytes it had to look through, and makes room for `needed` more.
    pub fn collect(&mut self, needed: usize, roots: impl FnOnce(&mut Visitor) -> usize) -> Result<(), Fault> {
        let (mut scan, mut visitor) = (self.spare.start(), Visitor { top: self.spare.start() });
        let scanned = roots(&mut visitor);
        while scan < visitor.top {
            let object = Word(scan as u64);
            let header = object.header();
            for position in header.raw()..header.size() {
                object.set(position, visitor.moved(object.field(position)));
            }
            scan += 8 * (1 + header.size());
        }
        let (used, live) = (self.top - self.current.start(), visitor.top - self.spare.start());
        // Collections take a bounded share of the time, and a smaller one while memory is cheap.
        let work = live + scanned;
        let allowance = NURSERY.max((10 * work).min(128 << 20)).max(3 * work / 2);
        if self.stress > 0 {
            self.stress -= 1;
            self.current.spoil(used);
        }
        self.current.release(if used > 64 << 20 { 0 } else { live + allowance }..used);
        std::mem::swap(&mut self.current, &mut self.spare);
        self.top = visitor.top;
        let furthest = self.current.start() + self.max + self.max / 4;
        self.limit = if self.stress > 0 { 0 } else { (self.top + needed + allowance).min(furthest) };
        self.could_hold((live + needed) / 8)
    }
}

impl Visitor {
    pub fn visit(&mut self, root: &mut Word) {
        *root = self.moved(*root);
    }

    #[inline]
    pub fn moved(&mut self, mut word: Word) -> Word {
        // A suspension that has its value gives way to it. The count is for one that is its own value.
        let mut hops = 0;
        while word.is_object() {
            let header = word.header();
            if header.0 & 1 == 0 {
                return Word(header.0);
            }
            if header.0 as u32 == Header::new(Id::SUSPENSION, 0, 0).0 as u32 && word.field(0).is_object() && hops < 64 {
                (word, hops) = (word.field(0), hops + 1);
                continue;
            }
            let (old, new, words) = (word.0 as *mut u64, self.top as *mut u64, 1 + header.size());
            // SAFETY: the spare space is as large as the current one, and each object is copied once, since its header
            // is then replaced by its new address.
            unsafe {
                match words {
                    ..=4 => (0..words).for_each(|i| new.add(i).write_volatile(*old.add(i))),
                    _ => std::ptr::copy_nonoverlapping(old, new, words),
                }
                *old = new as u64;
            }
            self.top += 8 * words;
            return Word(new as u64);
        }
        word
    }
}
