//! What can be wrong with a program, as facts. `messages` puts them into words.

use std::rc::Rc;

use super::scope::Scope;
use super::this::Received;
use crate::source::{Name, Span};
use crate::syntax::tree::{Jump, OpenKind};
use crate::types::{
    Arrow, Clash, Disagreement, NotData, OpenId, Origin, Pool, Type, TypeVar, Unfit,
};

pub enum Problem {
    Name(NameProblem),
    Form(FormProblem),
    Type(TypeProblem),
    Call(CallProblem),
    Item(ItemProblem),
    Jump(JumpProblem),
    Trait(TraitProblem),
    Pool(PoolProblem),
    Match(MatchProblem),
    Open(OpenProblem),
    Lint(Lint),
    /// The places and the types of the two sides, and why they were merged.
    Clash(Clash, [(Span, Type); 2], Merging),
}

pub enum NameProblem {
    /// `resolve` has the reason. `is_member` tells that the enclosing trait has a member so named.
    Unresolved {
        name: Name,
        is_member: bool,
    },
    UnknownPrimitive(Name),
    ModuleAsValue(Name),
    NotAVariable {
        declared: Option<Span>,
    },
}

/// Something that parses, but not where it stands.
pub enum FormProblem {
    Repeated { name: Name, first: Span },
    RefutableInClause,
    DefaultOutsideAlias,
    NoTypeParameters,
}

pub enum TypeProblem {
    Mismatch {
        found: Type,
        expected: Type,
        reason: Reason,
    },
    ArgumentCount {
        name: Name,
        least: usize,
        most: usize,
        given: usize,
    },
    EmptyIntersection(Type, Type),
    OverlappingUnion(Type, Type),
    Constraint {
        param: Name,
        argument: Type,
        constraint: Type,
        clash: Clash,
    },
    NotData {
        ty: Type,
        part: NotData,
    },
    /// One side of `==` or `!=` is not `Data`, and the other is a `constant` that a pattern could
    /// test for.
    NeedlessComparison {
        ty: Type,
        part: NotData,
        constant: Type,
    },
    Unguarded(Name),
    Irregular {
        declared: Type,
        reached: Type,
    },
    CyclicParameter(Name),
    /// Types with no join, and what they are the types of.
    NoJoin(Vec<(Span, Type)>, Joining),
    UntypedParameter(Name),
    /// A `fn` or `trait` that reaches itself, and the clause that lacks a result type.
    UntypedRecursion {
        name: Name,
        clause: Option<Span>,
        is_trait: bool,
    },
    /// A clause whose parameters fit no function of the expected type.
    UnexpectedClause {
        expected: Type,
        reason: Reason,
    },
    Incomparable([(Span, Type); 2]),
    DroppedMember {
        label: Name,
        from: Type,
        to: Type,
    },
}

pub enum CallProblem {
    NotCallable(Type),
    Arity { callee: Span, function: Type, expected: usize, given: usize },
    NoClause { callee: Span, function: Type, argument: Type },
    NoMember { holder: Option<Span>, ty: Type, label: Name, scope: Box<Scope> },
    NotGeneric { callee: Span, ty: Type, accepted: usize },
    Operands { operator: Span, operands: Vec<(Span, Type)> },
}

/// A misuse of the items of a collection.
pub enum ItemProblem {
    /// A `for` over a value of this type.
    NoItems(Type),
    /// A list or an array that is given this many indices.
    IndexCount(usize),
    ListAssigned,
    MapAssigned,
}

/// A jump that has nowhere to go, or none on this side of a `barrier`.
pub struct JumpProblem {
    pub jump: Jump,
    pub barrier: Option<Barrier>,
}

/// Code that may run after what is around it has ended.
#[derive(Clone, Copy)]
pub enum Barrier {
    Function,
    Trait,
}

pub enum TraitProblem {
    NotATrait {
        keyword: &'static str,
        ty: Type,
    },
    NotAnObject(Type),
    /// `whole`, here and below, is a trait that requires what is missing.
    MissingMember {
        name: Option<Name>,
        provided: Type,
        interface: Type,
        promised: Span,
        whole: Type,
    },
    MissingRequirement {
        provided: Type,
        required: Type,
        origin: Option<Origin>,
        whole: Type,
    },
    BadOverride {
        label: Option<Name>,
        inherited: Option<Type>,
    },
    UnusedDefault(Name),
    /// The frames that make `this`, which the type of `self` does not answer.
    UnansweredThis(Rc<[Received]>),
}

/// A part of a trait is an arrow from what it requires to what it provides.
pub enum PoolProblem {
    /// Against a pool under `implements`.
    UnfitInTrait { unfit: Unfit, part: Arrow },
    /// Against a pool that `new` is to make.
    UnfitInObject { unfit: Unfit, parts: Vec<Arrow> },
    /// An entry beside a pool that was made for another object.
    Late { pool: Pool, entry: Name, parts: Vec<Arrow> },
}

pub enum MatchProblem {
    /// Values that no pattern fits, as patterns, and the open union whose rest is among them.
    NotExhaustive { examples: Vec<String>, open: Option<OpenId>, usage: PatternUse },
    /// The alternative that a pattern cannot test, and the type that it asks for.
    Untestable { alternative: Type, tested: Option<Type> },
    /// An arm, or one side of a `p | q`, with the tag that the matched type lacks, if that is why.
    Unreachable { stray: Option<StrayTag>, is_whole_arm: bool },
}

/// With rests, and open types.
pub enum OpenProblem {
    /// An alternative of the `T` in `R - T`.
    NoConstructor(Type),
    /// A type argument that may have a constructor which the rest `param` rules out.
    Overlap {
        param: TypeVar,
        argument: Type,
    },
    /// `actual` is given if it is an open type of the other kind.
    NotExtensible {
        name: Name,
        kind: OpenKind,
        actual: Option<OpenId>,
        declared: Option<Span>,
    },
    /// A piece that has no constructor, for a union, or no label, for a record.
    NoKey {
        open: OpenId,
        piece: Type,
    },
    Disagreement(Disagreement),
}

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PatternUse {
    /// In an arm of a `match`.
    Arm,
    /// In a `let`, a `for` or a parameter, where it alone must fit every value.
    Binding,
}

/// A tag in a pattern, which the type that it is `matched` against lacks.
#[derive(Clone, Copy)]
pub struct StrayTag {
    pub tag: Name,
    pub matched: Type,
}

/// Code that is accepted, and cannot mean what it seems to.
pub enum Lint {
    /// An entry under a `label` that is nearly that of a pool.
    NearPool {
        label: Name,
        meant: String,
    },
    UnmetConstraint {
        param: Name,
        constraint: Type,
    },
    EmptyMember {
        label: Name,
        types: [Type; 2],
    },
    /// The members that a `with` hides because `var` may have them.
    LostMembers {
        var: TypeVar,
        lost: Type,
    },
    /// The right side of a `with`, all of which the `expected` type hides.
    IdleUpdate {
        new: Type,
        expected: Type,
        reason: Reason,
    },
    AfterJump {
        jump: Jump,
        is_bare_return: bool,
    },
    /// A member `let(…)` or `var(…)`.
    KeywordMember {
        keyword: Name,
        /// Whether the trait's interface or base has such a member.
        is_declared: bool,
        /// Whether a space comes before its parameters.
        is_spaced: bool,
    },
}

/// Why a type is expected.
#[derive(Clone, Copy)]
pub enum Reason {
    Unstated,
    Annotation(Span),
    /// A parameter of the function at this place.
    Parameter(Span),
    Condition,
    /// The `var` declared at this place.
    Variable(Option<Span>),
    /// An item of the array at this place.
    Item(Span),
    Index,
    /// An end of a range.
    Range,
}

/// What needed one type.
#[derive(Clone, Copy)]
pub enum Joining {
    Branches,
    Items,
    Results,
    /// The body of a clause, and the values that it returns.
    Returns,
    Variable(Name),
    TypeArgument(Name),
}

/// The construct that came to a merge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merging {
    Operator,
    With,
    Fields,
    Clauses,
    Inherited,
}

impl Problem {
    pub fn is_error(&self) -> bool {
        !matches!(
            self,
            Problem::Lint(_)
                | Problem::Match(MatchProblem::Unreachable { .. })
                | Problem::Trait(TraitProblem::UnusedDefault(_))
        )
    }
}

/// Lets each kind of problem be passed where a [`Problem`] is expected.
macro_rules! kinds {
    ($($variant:ident($kind:ty)),*) => {
        $(impl From<$kind> for Problem {
            fn from(problem: $kind) -> Problem {
                Problem::$variant(problem)
            }
        })*
    };
}

kinds!(
    Name(NameProblem),
    Form(FormProblem),
    Type(TypeProblem),
    Call(CallProblem),
    Item(ItemProblem),
    Jump(JumpProblem),
    Trait(TraitProblem),
    Match(MatchProblem),
    Open(OpenProblem),
    Lint(Lint)
);
