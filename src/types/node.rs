//! What a type is made of. This is plain data, which knows nothing of the store.

use std::rc::Rc;

use crate::source::{Literal, Name, Span};

/// The number of an interned [`Node`]. Types with different numbers may still be equivalent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub(super) u32);

impl Type {
    pub const TOP: Type = Type(0);
    pub const NEVER: Type = Type(1);
    /// The type of whatever has an error. It fits everywhere, so that one mistake gives one
    /// message.
    pub const UNKNOWN: Type = Type(2);
    /// In a hint, the part that inference has yet to find. No term has it.
    pub const HOLE: Type = Type(3);
    pub const UNIT: Type = Type(4);
    pub const INT: Type = Type(5);
    pub const FLOAT: Type = Type(6);
    pub const CHAR: Type = Type(7);
    pub const STRING: Type = Type(8);
    pub const BOOL: Type = Type(9);

    #[cfg(native)]
    pub fn number(self) -> u32 {
        self.0
    }

    #[cfg(native)]
    pub fn numbered(number: u32) -> Type {
        Type(number)
    }

    pub fn of(literal: &Literal) -> Type {
        match literal {
            Literal::Int(_) => Type::INT,
            Literal::Float(_) => Type::FLOAT,
            Literal::Char(_) => Type::CHAR,
            Literal::String(_) => Type::STRING,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Top,
    Never,
    Unknown,
    Hole,
    Var(TypeVar),
    /// The values that have none of these constructors, which are sorted. It is the bound of a
    /// rest, and what a rest is erased to. No term has it.
    Except(Rc<[Head]>),
    /// The paper's `c A`, with any number of arguments.
    Positive(Head, Rc<[Type]>),
    Arrow(Arrow),
    Forall(TypeVar, Type),
    And(Rc<[Type]>),
    Or(Rc<[Type]>),
    /// Equal to its unfolding. Aliases are the only source of cycles.
    Alias(AliasId, Rc<[Type]>),
    /// Means `real`, and prints as the equivalent `name`.
    Shown {
        name: Type,
        real: Type,
    },
}

/// One clause of a function. A member of a record is a clause whose parameter is a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arrow {
    pub param: Type,
    pub result: Type,
    pub origin: Option<Origin>,
}

/// What a pattern can see of a value at first glance, in the order in which `Data` sorts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    Int,
    Float,
    Char,
    String,
    Tuple(usize),
    Tag(Name),
    List,
    Map,
    Array,
    /// What a `var` is.
    Cell,
    /// The extra argument that describes a `Data` type.
    Descriptor,
}

impl Head {
    /// Whether patterns look inside. Such constructors distribute over unions.
    pub fn is_transparent(self) -> bool {
        matches!(self, Head::Tuple(_) | Head::Tag(_))
    }

    /// How many of its arguments a pattern can look into.
    pub fn arity(self) -> usize {
        match self {
            Head::Tuple(length) => length,
            Head::Tag(_) => 1,
            _ => 0,
        }
    }

    /// Whether subtyping needs equivalent arguments at `position`. The rest are covariant.
    pub fn is_invariant_in(self, position: usize) -> bool {
        matches!(
            (self, position),
            (Head::Map, 0) | (Head::Array | Head::Cell | Head::Descriptor, _)
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeVar(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AliasId(pub(super) u32);

/// Where a clause or a member was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub span: Span,
    /// The trait or function that it belongs to.
    pub owner: Option<Name>,
    /// The member that a trait's clause starts with: `add` in `add(l, r).eval`.
    pub case: Option<Name>,
    /// False for a member of a written type.
    pub is_definition: bool,
    /// For a member that an annotation describes, the members that really supply it.
    pub supplied_by: Option<Type>,
    /// For an `override`, or a member to the right of `with`, the members that it wins over.
    pub replaces: Option<Type>,
}

impl Origin {
    pub fn definition(span: Span) -> Origin {
        Origin {
            span,
            owner: None,
            case: None,
            is_definition: true,
            supplied_by: None,
            replaces: None,
        }
    }
}
