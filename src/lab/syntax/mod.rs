//! The types, terms and patterns of all the calculi. Each calculus uses some of them.

mod advice;
mod lexer;
mod operator;
mod parser;
mod print;
mod token;

use super::budget::descend;
use super::tree::{Label, Tree};
use crate::source::{Literal, Name};

pub use operator::{Base, Operator, Signature};
pub use parser::{miscased_type, parse_term, parse_type};

pub type Type = Tree<TypeForm>;
pub type Term = Tree<TermForm>;
pub type Pattern = Tree<PatternForm>;

/// The outermost form of a type. The comments give the parts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum TypeForm {
    /// An annotation that is left out, and the type of every term of an untyped calculus.
    Omitted,
    Base(Base),
    Top,
    Bot,
    Var(Name),
    /// `A -> B`
    Arrow,
    /// `A & B`
    And,
    /// `A | B`
    Or,
    /// `A + B`
    Sum,
    /// `{l : A}`
    Record(Name),
    /// `#c A`
    Con(Name),
    /// `forall a. A`
    Forall(Name),
}

/// The outermost form of a term. The comments give the parts, in the order in which they are
/// written.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum TermForm {
    Var(Name),
    Literal(Literal),
    Bool(bool),
    Unit,
    /// `e : A`
    Annotate(Type),
    /// `e₁ e₂`
    Apply,
    /// `\x. e : A -> B`. An annotation that is no arrow is kept as `B`, with `A` omitted, for the
    /// refusal.
    Lambda(Name, Type, Type),
    /// `fix x. e : A`
    Fix(Name, Type),
    /// `e₁ ,, e₂`
    Merge,
    /// `{l = e}`
    Record(Name),
    /// `e.l`
    Project(Name),
    /// `switch e {(x : A) => e₁, (y : B) => e₂}`
    Switch([(Name, Type); 2]),
    /// `if e then e₁ else e₂`
    If,
    /// One operand or two.
    Primitive(Operator),
    /// Sugar: `let x : A = e₁ in e₂`
    Let(Name, Type),
    /// Sugar: `{l₁ = e₁, …}`
    Fields(Vec<Name>),
    /// `#c e`
    Con(Name),
    /// `e [A]`
    Instantiate(Type),
    /// `\{p₁ ~> B₁ => e₁, …}`
    Clauses(Vec<(Copattern, Type)>),
    /// `(e₁ : A₁) || (e₂ : A₂)`, where the annotations belong to the merge.
    AnnotatedMerge([Type; 2]),
}

/// The frames that a clause answers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Copattern {
    Value(Pattern),
    Type(Name),
    /// `*`
    Wrapper,
}

/// The outermost form of a pattern.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum PatternForm {
    /// `(x : A)`, or `(_ : A)`
    Var(Option<Name>, Type),
    /// `#c p`
    Con(Name),
    /// `p₁ | p₂`
    Or,
    /// `p₁ & p₂`
    And,
}

impl Label for TypeForm {
    fn variable(&self) -> Option<Name> {
        if let TypeForm::Var(name) = self { Some(*name) } else { None }
    }

    fn binds(&self, _: usize, name: Name) -> bool {
        *self == TypeForm::Forall(name)
    }
}

impl Label for PatternForm {
    fn weight(&self) -> usize {
        if let PatternForm::Var(_, ty) = self { ty.size() } else { 1 }
    }
}

impl Label for TermForm {
    fn variable(&self) -> Option<Name> {
        if let TermForm::Var(name) = self { Some(*name) } else { None }
    }

    fn binds(&self, position: usize, name: Name) -> bool {
        match (self, position) {
            (TermForm::Lambda(bound, ..) | TermForm::Fix(bound, _), _)
            | (TermForm::Let(bound, _), 1) => *bound == name,
            (TermForm::Switch([(bound, _), _]), 1) | (TermForm::Switch([_, (bound, _)]), 2) => {
                *bound == name
            }
            (TermForm::Clauses(heads), _) => {
                matches!(&heads[position], (Copattern::Value(pattern), _) if pattern.binds(name))
            }
            _ => false,
        }
    }

    fn weight(&self) -> usize {
        let text =
            if let TermForm::Literal(Literal::String(text)) = self { text.len() / 8 } else { 0 };
        self.annotations().into_iter().map(Type::size).fold(1 + text, usize::saturating_add)
    }
}

impl Type {
    pub fn omitted() -> Type {
        Type::leaf(TypeForm::Omitted)
    }

    pub fn top() -> Type {
        Type::leaf(TypeForm::Top)
    }

    pub fn base(base: Base) -> Type {
        Type::leaf(TypeForm::Base(base))
    }

    pub fn to(&self, result: &Type) -> Type {
        Type::new(TypeForm::Arrow, [self.clone(), result.clone()])
    }

    pub fn and(&self, other: &Type) -> Type {
        Type::new(TypeForm::And, [self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Type) -> Type {
        Type::new(TypeForm::Or, [self.clone(), other.clone()])
    }

    /// The type of two branches, where there are unions.
    pub fn join(&self, other: &Type) -> Type {
        if self == other { self.clone() } else { self.or(other) }
    }

    pub fn in_record(&self, label: Name) -> Type {
        Type::new(TypeForm::Record(label), [self.clone()])
    }

    pub fn tagged(&self, constructor: impl Into<Name>) -> Type {
        Type::new(TypeForm::Con(constructor.into()), [self.clone()])
    }

    pub fn is_omitted(&self) -> bool {
        *self.label() == TypeForm::Omitted
    }
}

impl Term {
    pub fn apply(&self, argument: &Term) -> Term {
        Term::new(TermForm::Apply, [self.clone(), argument.clone()])
    }

    pub fn annotate(&self, ty: &Type) -> Term {
        Term::new(TermForm::Annotate(ty.clone()), [self.clone()])
    }

    pub fn merge(&self, other: &Term) -> Term {
        Term::new(TermForm::Merge, [self.clone(), other.clone()])
    }

    /// The type that a value or a pre-value shows on its face (*Taming the Merge Operator*, Fig.
    /// 14).
    pub fn principal_type(&self) -> Option<Type> {
        descend(|| match self.view() {
            (TermForm::Unit, _) => Some(Type::top()),
            (TermForm::Bool(_), _) => Some(Type::base(Base::Bool)),
            (TermForm::Literal(Literal::Int(_)), _) => Some(Type::base(Base::Int)),
            (TermForm::Literal(Literal::Float(_)), _) => Some(Type::base(Base::Float)),
            (TermForm::Literal(Literal::Char(_)), _) => Some(Type::base(Base::Char)),
            (TermForm::Literal(Literal::String(_)), _) => Some(Type::base(Base::String)),
            (TermForm::Lambda(_, a, b), _) => Some(a.to(b)),
            (TermForm::Record(label), [field]) => Some(field.principal_type()?.in_record(*label)),
            (TermForm::Merge, [left, right]) => {
                Some(left.principal_type()?.and(&right.principal_type()?))
            }
            (TermForm::Annotate(ty), _) => Some(ty.clone()),
            _ => None,
        })
    }

    /// This term with each annotation changed.
    pub fn map_types(&self, change: &impl Fn(&Type) -> Type) -> Term {
        self.map_types_in_scope(None, change)
    }

    /// The same, but it leaves out each clause that binds the type variable `free` anew.
    fn map_types_in_scope(&self, free: Option<Name>, change: &impl Fn(&Type) -> Type) -> Term {
        let shadows =
            |(head, _): &(Copattern, Type)| free.is_some_and(|name| *head == Copattern::Type(name));
        let change_head = |clause: &(Copattern, Type)| match clause {
            _ if shadows(clause) => clause.clone(),
            (Copattern::Value(pattern), result) => {
                (Copattern::Value(pattern.map_types(change)), change(result))
            }
            (head, result) => (head.clone(), change(result)),
        };
        let form = match self.label() {
            TermForm::Annotate(a) => TermForm::Annotate(change(a)),
            TermForm::Instantiate(a) => TermForm::Instantiate(change(a)),
            TermForm::Lambda(x, a, b) => TermForm::Lambda(*x, change(a), change(b)),
            TermForm::Fix(x, a) => TermForm::Fix(*x, change(a)),
            TermForm::Let(x, a) => TermForm::Let(*x, change(a)),
            TermForm::Switch(arms) => {
                TermForm::Switch(arms.each_ref().map(|(x, a)| (*x, change(a))))
            }
            TermForm::AnnotatedMerge(sides) => {
                TermForm::AnnotatedMerge(sides.each_ref().map(change))
            }
            TermForm::Clauses(heads) => TermForm::Clauses(heads.iter().map(change_head).collect()),
            other => other.clone(),
        };
        self.map(form, |position, part| match self.label() {
            TermForm::Clauses(heads) if shadows(&heads[position]) => part.clone(),
            _ => part.map_types_in_scope(free, change),
        })
    }

    pub fn substitute_type(&self, name: Name, ty: &Type) -> Term {
        self.map_types_in_scope(Some(name), &|annotation| annotation.substitute(name, ty))
    }
}

impl TermForm {
    pub fn annotations(&self) -> Vec<&Type> {
        match self {
            TermForm::Annotate(a)
            | TermForm::Instantiate(a)
            | TermForm::Fix(_, a)
            | TermForm::Let(_, a) => vec![a],
            TermForm::Lambda(_, a, b)
            | TermForm::Switch([(_, a), (_, b)])
            | TermForm::AnnotatedMerge([a, b]) => vec![a, b],
            TermForm::Clauses(heads) => {
                let mut types = Vec::new();
                for (head, _) in heads {
                    if let Copattern::Value(pattern) = head {
                        types.extend(pattern.annotations());
                    }
                }
                types.extend(heads.iter().map(|(_, result)| result));
                types
            }
            _ => vec![],
        }
    }
}

impl Pattern {
    /// An or-pattern binds only what both of its sides do.
    pub fn binds(&self, name: Name) -> bool {
        descend(|| match self.view() {
            (PatternForm::Var(bound, _), _) => *bound == Some(name),
            (PatternForm::Or, sides) => sides.iter().all(|side| side.binds(name)),
            (_, parts) => parts.iter().any(|part| part.binds(name)),
        })
    }

    fn annotations(&self) -> impl Iterator<Item = &Type> {
        self.nodes().filter_map(|node| match node.label() {
            PatternForm::Var(_, ty) => Some(ty),
            _ => None,
        })
    }

    fn map_types(&self, change: &impl Fn(&Type) -> Type) -> Pattern {
        match self.label() {
            PatternForm::Var(name, ty) => self.becomes(PatternForm::Var(*name, change(ty)), []),
            test => self.map(test.clone(), |_, part| part.map_types(change)),
        }
    }
}
