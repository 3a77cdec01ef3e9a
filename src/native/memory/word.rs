//! The one representation that every value has.
//!
//! | Low bits | Is |
//! |---|---|
//! | `1` | an `Int` of 63 bits; a larger one is an object |
//! | `10` | a `Float` between 2⁻¹²⁷ and 2¹²⁹ in size, zero, or not finite; any other is an object |
//! | `100` | an [`Id`] at bit 8 and a payload at bit 32: a label, `()`, a `Char`, a descriptor or the empty map |
//! | `000` | the address of an object: a [`Header`], its raw fields, then its words |
//!
//! Invariant: a word that is an address points at a whole object in the current space. The collector updates every
//! word that outlives it, since all of those are in objects, roots or stack maps.

/// The constructor of a positive value, or the shape of a negative one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(pub u32);

impl Id {
    pub const INT: Id = Id(0);
    pub const FLOAT: Id = Id(1);
    pub const CHAR: Id = Id(2);
    pub const STRING: Id = Id(3);
    pub const LIST: Id = Id(4);
    pub const MAP: Id = Id(5);
    pub const ARRAY: Id = Id(6);
    pub const CELL: Id = Id(7);
    pub const DESCRIPTOR: Id = Id(8);
    pub const UNIT: Id = Id(9);
    pub const PAIR: Id = Id(10);
    pub const TRUE: Id = Id(11);
    pub const FALSE: Id = Id(12);
    pub const NONE: Id = Id(13);
    pub const SOME: Id = Id(14);
    pub const OK: Id = Id(15);
    pub const ERR: Id = Id(16);
    /// Its first word is its value, or an `Int` that tells why it has none; its second says how to get one.
    pub const SUSPENSION: Id = Id(17);
    /// The storage of a list.
    pub const BUFFER: Id = Id(18);
}

/// A one, [`Header::LOUD`], the number of raw fields at bit 3, the [`Id`] at bit 8, and the number of all fields at bit 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header(pub u64);

impl Header {
    /// Set if taking even a member that is only a λ could have an effect, as it does of a suspension.
    pub const LOUD: u64 = 2;
    /// The most raw fields that can come before words.
    pub const MOST_RAW: usize = 30;
    /// As a number of raw fields, stands for all of them.
    pub const ALL_RAW: usize = 31;
    /// A list that is one slice.
    pub const SLICE: Header = Header::new(Id::LIST, 2, 3);

    pub const fn new(id: Id, raw: usize, size: usize) -> Header {
        let loud = if id.0 == Id::SUSPENSION.0 { Header::LOUD } else { 0 };
        Header((size as u64) << 32 | (id.0 as u64) << 8 | (raw as u64) << 3 | loud | 1)
    }

    pub fn id(self) -> Id {
        Id(self.0 as u32 >> 8)
    }

    pub fn size(self) -> usize {
        (self.0 >> 32) as usize
    }

    pub fn raw(self) -> usize {
        let raw = (self.0 >> 3) as usize & 31;
        if raw == Header::ALL_RAW { self.size() } else { raw }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(pub u64);

impl Word {
    /// No value. Code that gives it has stopped.
    pub const NULL: Word = Word(0);
    pub const ZERO: Word = Word::small(0);
    pub const UNIT: Word = Word::immediate(Id::UNIT, 0);
    pub const TRUE: Word = Word::immediate(Id::TRUE, 0);
    pub const FALSE: Word = Word::immediate(Id::FALSE, 0);
    pub const NONE: Word = Word::immediate(Id::NONE, 0);
    pub const EMPTY_MAP: Word = Word::immediate(Id::MAP, 0);
    /// Added to the bits of a float, it turns two bits of the usual exponents into the tag, which a rotation moves down.
    pub const FLOAT_BIAS: u64 = 5 << 59;

    pub const fn immediate(id: Id, payload: u32) -> Word {
        Word((payload as u64) << 32 | (id.0 as u64) << 8 | 4)
    }

    /// `n`, which must fit in 63 bits.
    pub const fn small(n: i64) -> Word {
        Word((n << 1 | 1) as u64)
    }

    pub fn bool(truth: bool) -> Word {
        if truth { Word::TRUE } else { Word::FALSE }
    }

    pub fn char(c: char) -> Word {
        Word::immediate(Id::CHAR, c.into())
    }

    pub fn is_object(self) -> bool {
        self.0 & 7 == 0 && self != Word::NULL
    }

    pub fn id(self) -> Id {
        match self.0 & 7 {
            0 if self.is_object() => self.header().id(),
            4 => Id(self.0 as u32 >> 8),
            2 | 6 => Id::FLOAT,
            _ => Id::INT,
        }
    }

    pub fn payload(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn as_int(self) -> i64 {
        if self.is_object() { self.field(0).0 as i64 } else { self.0 as i64 >> 1 }
    }

    pub fn as_float(self) -> f64 {
        f64::from_bits(if self.is_object() {
            self.field(0).0
        } else {
            self.0.rotate_right(4).wrapping_sub(Word::FLOAT_BIAS)
        })
    }

    pub fn as_char(self) -> char {
        char::from_u32(self.payload()).unwrap_or_default()
    }

    pub fn header(self) -> Header {
        debug_assert!(self.is_object());
        // SAFETY: callers pass an object, which by the invariant starts with a header.
        Header(unsafe { *(self.0 as *const u64) })
    }

    /// The number of fields. An immediate has none.
    pub fn size(self) -> usize {
        if self.is_object() { self.header().size() } else { 0 }
    }

    pub fn field(self, position: usize) -> Word {
        debug_assert!(position < self.size());
        // SAFETY: the kernel's types fix each object's layout, and callers stay inside it.
        unsafe { *(self.0 as *const Word).add(1 + position) }
    }

    /// A raw field that holds a count.
    pub fn count(self, position: usize) -> usize {
        self.field(position).0 as usize
    }

    pub fn set(self, position: usize, word: Word) {
        debug_assert!(position < self.size());
        // SAFETY: as in `field`; and no reference into the heap's words is ever held.
        unsafe { *(self.0 as *mut Word).add(1 + position) = word }
    }

    pub fn fields(self) -> impl DoubleEndedIterator<Item = Word> + ExactSizeIterator {
        (0..self.size()).map(move |position| self.field(position))
    }

    /// What holds the items of a tag's tuple. A tag has them as its own fields, unless it was given a whole tuple.
    pub fn items_of_tag(self) -> Word {
        if self.size() == 1 { self.field(0) } else { self }
    }
}
