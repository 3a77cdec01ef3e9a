//! The one representation that every value has.
//!
//! | Low bits | Is |
//! |---|---|
//! | `1` | an `Int` of 63 bits |
//! | `10` | a `Float` between 2⁻¹²⁷ and 2¹²⁹ in size, zero, or not finite |
//! | `100` | an [`Id`] at bit 8, and a payload at bit 32 |
//! | `000` | the address of an object: a [`Header`], its raw fields, then its words |
//!
//! The third is a label, `()`, a `Char`, a descriptor or the empty map. A number that does not fit
//! is an object. A *raw* field holds bits that are no word, which the collector leaves alone.
//!
//! Nothing here reads memory. Only a [`Value`](super::Value) can be looked into.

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
    /// See [`Suspension`](super::Suspension).
    pub const SUSPENSION: Id = Id(17);
    /// The storage of a list.
    pub const BUFFER: Id = Id(18);

    /// Whether objects of this kind have a layout that only the heap's own constructors may make.
    pub fn is_built_in(self) -> bool {
        matches!(
            self,
            Id::INT | Id::FLOAT | Id::STRING | Id::LIST | Id::MAP | Id::SUSPENSION | Id::BUFFER
        )
    }
}

/// A one, two flags, the number of raw fields at bit 3, the [`Id`] at bit 8, and the number of all
/// fields at bit 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header(pub(super) u64);

impl Header {
    /// Set if looking up a member could run code other than a clause written for its label: if the
    /// object is a suspension, has a side that may be one, or has a clause whose variable may be a
    /// label.
    pub const EFFECTFUL_LOOKUP: u64 = 2;
    /// Set if the object is a merge.
    pub const MERGE: u64 = 4;
    /// The most raw fields that can come before words.
    pub const MOST_RAW: usize = 30;
    /// As a number of raw fields, stands for all of them.
    pub(super) const ALL_RAW: usize = 31;
    /// A list that is one slice.
    pub const SLICE: Header = Header::new(Id::LIST, 2, 3);

    pub const fn new(id: Id, raw: usize, size: usize) -> Header {
        let effectful = if id.0 == Id::SUSPENSION.0 { Header::EFFECTFUL_LOOKUP } else { 0 };
        Header((size as u64) << 32 | (id.0 as u64) << 8 | (raw as u64) << 3 | effectful | 1)
    }

    /// This header, with [`Header::EFFECTFUL_LOOKUP`] or [`Header::MERGE`] if `is_set`.
    pub fn with_flag(self, flag: u64, is_set: bool) -> Header {
        if is_set {
            Header(self.0 | flag & (Header::EFFECTFUL_LOOKUP | Header::MERGE))
        } else {
            self
        }
    }

    pub fn has_flag(self, flag: u64) -> bool {
        self.0 & flag != 0
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    /// All but the size. Compiled code tells shapes apart by this.
    pub fn key(self) -> u32 {
        self.0 as u32
    }

    pub fn id(self) -> Id {
        Id(self.key() >> 8)
    }

    pub fn size(self) -> usize {
        (self.0 >> 32) as usize
    }

    /// The number of raw fields, which is never more than that of all fields.
    pub fn raw(self) -> usize {
        let raw = (self.0 >> 3) as usize & 31;
        if raw == Header::ALL_RAW { self.size() } else { raw.min(self.size()) }
    }
}

/// Bits as compiled code holds them. Nothing says that an address among them is still good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(pub(super) u64);

impl Word {
    /// No value. Code that gives it has stopped.
    pub const NULL: Word = Word(0);
    /// Added to the bits of a float, it turns two bits of the usual exponents into the tag, which a
    /// rotation moves down.
    pub const FLOAT_BIAS: u64 = 5 << 59;

    pub fn bits(self) -> u64 {
        self.0
    }

    pub(super) fn is_address(self) -> bool {
        self.0 & 7 == 0
    }
}

/// A word that is not an address, so that it means the same for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Immediate(Word);

impl Immediate {
    pub const ZERO: Immediate = Immediate::small(0);
    pub const UNIT: Immediate = Immediate::new(Id::UNIT, 0);
    pub const TRUE: Immediate = Immediate::new(Id::TRUE, 0);
    pub const FALSE: Immediate = Immediate::new(Id::FALSE, 0);
    pub const NONE: Immediate = Immediate::new(Id::NONE, 0);
    pub const EMPTY_MAP: Immediate = Immediate::new(Id::MAP, 0);

    pub const fn new(id: Id, payload: u32) -> Immediate {
        Immediate(Word((payload as u64) << 32 | (id.0 as u64) << 8 | 4))
    }

    /// `n`, which must fit in 63 bits.
    pub const fn small(n: i64) -> Immediate {
        Immediate(Word((n << 1 | 1) as u64))
    }

    /// `x`, if its exponent is one of the usual ones.
    pub(super) fn float(x: f64) -> Option<Immediate> {
        let bits = x.to_bits().wrapping_add(Word::FLOAT_BIAS).rotate_left(4);
        (bits & 3 == 2).then_some(Immediate(Word(bits)))
    }

    pub fn bool(truth: bool) -> Immediate {
        if truth { Immediate::TRUE } else { Immediate::FALSE }
    }

    pub fn char(c: char) -> Immediate {
        Immediate::new(Id::CHAR, c.into())
    }

    pub(super) fn of(word: Word) -> Option<Immediate> {
        (!word.is_address()).then_some(Immediate(word))
    }

    pub const fn word(self) -> Word {
        self.0
    }

    pub fn bits(self) -> u64 {
        self.0.0
    }

    pub fn id(self) -> Id {
        match self.bits() & 7 {
            4 => Id(self.bits() as u32 >> 8),
            2 | 6 => Id::FLOAT,
            _ => Id::INT,
        }
    }

    pub fn payload(self) -> u32 {
        (self.bits() >> 32) as u32
    }
}
