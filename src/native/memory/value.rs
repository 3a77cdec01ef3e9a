//! A word that may be looked into, because it borrows the heap that it lives in.
//!
//! Invariant: a value that is an address points at a whole object in the current space. Every read
//! is held to the object's own header, so a caller that is wrong about what a value is cannot read
//! outside it, or take a raw field for an address.

use std::cell::Cell;
use std::marker::PhantomData;

use super::verifier;
use super::word::{Header, Id, Immediate, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value<'h>(Word, PhantomData<&'h Cell<()>>);

/// The fields of an object whose header is known exactly.
pub(super) struct Layout<'h, const RAW: usize, const WORDS: usize> {
    pub raw: &'h [Cell<u64>; RAW],
    pub words: &'h [Cell<Value<'h>>; WORDS],
}

impl From<Immediate> for Value<'_> {
    fn from(immediate: Immediate) -> Self {
        Value::constant(immediate)
    }
}

impl<'h> Value<'h> {
    pub const UNIT: Value<'h> = Value::constant(Immediate::UNIT);
    pub const NONE: Value<'h> = Value::constant(Immediate::NONE);
    pub(super) const ZERO: Value<'h> = Value::constant(Immediate::ZERO);

    const fn constant(immediate: Immediate) -> Value<'h> {
        Value(immediate.word(), PhantomData)
    }

    /// # Safety
    ///
    /// `word` is an immediate, or points at a whole object that does not move during `'h`.
    pub(super) unsafe fn new(word: Word) -> Value<'h> {
        Value(word, PhantomData)
    }

    /// `n`, which must fit in 63 bits.
    pub fn small(n: i64) -> Value<'h> {
        Immediate::small(n).into()
    }

    pub fn bool(truth: bool) -> Value<'h> {
        Immediate::bool(truth).into()
    }

    pub fn char(c: char) -> Value<'h> {
        Immediate::char(c).into()
    }

    /// Its bits, for compiled code.
    pub fn word(self) -> Word {
        self.0
    }

    #[inline]
    pub fn immediate(self) -> Option<Immediate> {
        Immediate::of(self.0)
    }

    #[inline]
    pub fn is_object(self) -> bool {
        self.0.is_address()
    }

    #[inline]
    pub fn header(self) -> Option<Header> {
        if !self.is_object() {
            return None;
        }
        verifier::check_address(self.0);
        // SAFETY: by the invariant, an address points at an object, and that starts with its
        // header.
        let header = Header(unsafe { *(self.0.0 as *const u64) });
        verifier::check_header(self.0, header);
        Some(header)
    }

    #[inline]
    pub fn id(self) -> Id {
        match self.immediate() {
            Some(immediate) => immediate.id(),
            None => self.header().map_or(Id::UNIT, Header::id),
        }
    }

    /// The number of fields. An immediate has none.
    #[inline]
    pub fn size(self) -> usize {
        self.header().map_or(0, Header::size)
    }

    /// Where the field at `position` is, or would be.
    fn place(self, position: usize) -> *const u64 {
        (self.0.0 as *const u64).wrapping_add(1 + position)
    }

    #[inline]
    pub(super) fn raw_cells(self) -> &'h [Cell<u64>] {
        let Some(header) = self.header() else { return &[] };
        // SAFETY: the header counts these fields. They are only ever shared, and written through
        // their cells.
        unsafe { std::slice::from_raw_parts(self.place(0).cast(), header.raw()) }
    }

    /// The fields that follow the raw ones.
    #[inline]
    pub(super) fn word_cells(self) -> &'h [Cell<Value<'h>>] {
        let Some(header) = self.header() else { return &[] };
        // SAFETY: as in `raw_cells`; and each of these holds a value, since the collector keeps it
        // up to date.
        unsafe {
            std::slice::from_raw_parts(
                self.place(header.raw()).cast(),
                header.size() - header.raw(),
            )
        }
    }

    /// All the fields after one test, if the object is an `id` with just so many.
    #[inline]
    pub(super) fn layout<const RAW: usize, const WORDS: usize>(
        self,
        id: Id,
    ) -> Option<Layout<'h, RAW, WORDS>> {
        const { assert!(RAW <= Header::MOST_RAW) };
        if self.header()? != Header::new(id, RAW, RAW + WORDS) {
            return None;
        }
        // SAFETY: as in `raw_cells` and `word_cells`, whose lengths the header has just been seen
        // to give.
        Some(unsafe { Layout { raw: &*self.place(0).cast(), words: &*self.place(RAW).cast() } })
    }

    /// The field at `position` among all, if there is one and it is a word.
    #[inline]
    pub fn field(self, position: usize) -> Option<Value<'h>> {
        let position = position.checked_sub(self.header()?.raw())?;
        self.word_cells().get(position).map(Cell::get)
    }

    /// The field at `position`, if there is one and it is raw.
    #[inline]
    pub fn raw_field(self, position: usize) -> Option<u64> {
        self.raw_cells().get(position).map(Cell::get)
    }

    /// The fields that are words.
    #[inline]
    pub fn fields(self) -> impl DoubleEndedIterator<Item = Value<'h>> + ExactSizeIterator {
        self.word_cells().iter().map(Cell::get)
    }

    #[inline]
    pub fn as_int(self) -> i64 {
        debug_assert_eq!(self.id(), Id::INT);
        match self.layout::<1, 0>(Id::INT) {
            Some(boxed) => boxed.raw[0].get() as i64,
            None => self.0.0 as i64 >> 1,
        }
    }

    #[inline]
    pub fn as_float(self) -> f64 {
        debug_assert_eq!(self.id(), Id::FLOAT);
        f64::from_bits(match self.layout::<1, 0>(Id::FLOAT) {
            Some(boxed) => boxed.raw[0].get(),
            None => self.0.0.rotate_right(4).wrapping_sub(Word::FLOAT_BIAS),
        })
    }

    #[inline]
    pub fn as_char(self) -> char {
        debug_assert_eq!(self.id(), Id::CHAR);
        char::from_u32((self.0.0 >> 32) as u32).unwrap_or_default()
    }

    /// The payload of a tag that holds it in one field. A tag on a tuple may have the items as its
    /// own fields instead.
    #[inline]
    pub fn sole_field(self) -> Option<Value<'h>> {
        if let [only] = self.word_cells() { Some(only.get()) } else { None }
    }

    /// What holds the items of a tag's tuple.
    pub fn items_of_tag(self) -> Value<'h> {
        self.sole_field().unwrap_or(self)
    }
}
