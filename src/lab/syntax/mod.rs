//! The types, terms and patterns of all the calculi. Each calculus uses some of them.

mod advice;
mod lexer;
mod parser;
mod print;

use super::primitives::Operator;
use super::tree::{Label, Tree};
use crate::source::{Literal, Name};

pub use parser::{miscased_type, parse_term, parse_type};

pub type Type = Tree<Shape>;
pub type Term = Tree<Form>;
pub type Pattern = Tree<Test>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Int,
    Bool,
    Char,
    Float,
    String,
}

/// The comments give the parts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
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

/// The comments give the parts, in the order in which they are written.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Form {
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

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Copattern {
    Value(Pattern),
    Type(Name),
    /// `*`
    Wrapper,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Test {
    /// `(x : A)`, or `(_ : A)`
    Var(Option<Name>, Type),
    /// `#c p`
    Con(Name),
    /// `p₁ | p₂`
    Or,
    /// `p₁ & p₂`
    And,
}

impl Label for Shape {
    fn variable(&self) -> Option<Name> {
        if let Shape::Var(name) = self { Some(*name) } else { None }
    }

    fn binds(&self, _: usize, name: Name) -> bool {
        *self == Shape::Forall(name)
    }
}

impl Label for Test {
    fn weight(&self) -> usize {
        if let Test::Var(_, ty) = self { ty.size() } else { 1 }
    }
}

impl Label for Form {
    fn variable(&self) -> Option<Name> {
        if let Form::Var(name) = self { Some(*name) } else { None }
    }

    fn binds(&self, position: usize, name: Name) -> bool {
        match (self, position) {
            (Form::Lambda(bound, ..) | Form::Fix(bound, _), _) | (Form::Let(bound, _), 1) => {
                *bound == name
            }
            (Form::Switch(arms), 1..) => arms[position - 1].0 == name,
            (Form::Clauses(heads), _) => {
                matches!(&heads[position].0, Copattern::Value(pattern) if pattern.binds(name))
            }
            _ => false,
        }
    }

    fn weight(&self) -> usize {
        let text = if let Form::Literal(Literal::String(text)) = self { text.len() / 8 } else { 0 };
        self.annotations().into_iter().map(Type::size).fold(1 + text, usize::saturating_add)
    }
}

impl Type {
    pub fn omitted() -> Type {
        Type::leaf(Shape::Omitted)
    }

    pub fn top() -> Type {
        Type::leaf(Shape::Top)
    }

    pub fn base(base: Base) -> Type {
        Type::leaf(Shape::Base(base))
    }

    pub fn to(&self, result: &Type) -> Type {
        Type::new(Shape::Arrow, [self.clone(), result.clone()])
    }

    pub fn and(&self, other: &Type) -> Type {
        Type::new(Shape::And, [self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Type) -> Type {
        Type::new(Shape::Or, [self.clone(), other.clone()])
    }

    /// The type of two branches, where there are unions.
    pub fn join(&self, other: &Type) -> Type {
        if self == other { self.clone() } else { self.or(other) }
    }

    pub fn in_record(&self, label: Name) -> Type {
        Type::new(Shape::Record(label), [self.clone()])
    }

    pub fn tagged(&self, constructor: impl Into<Name>) -> Type {
        Type::new(Shape::Con(constructor.into()), [self.clone()])
    }

    pub fn is_omitted(&self) -> bool {
        *self.label() == Shape::Omitted
    }
}

impl Term {
    pub fn apply(&self, argument: &Term) -> Term {
        Term::new(Form::Apply, [self.clone(), argument.clone()])
    }

    pub fn annotate(&self, ty: &Type) -> Term {
        Term::new(Form::Annotate(ty.clone()), [self.clone()])
    }

    pub fn merge(&self, other: &Term) -> Term {
        Term::new(Form::Merge, [self.clone(), other.clone()])
    }

    /// The type that a value or a pre-value shows on its face (*Taming the Merge Operator*, Fig.
    /// 14).
    pub fn principal_type(&self) -> Option<Type> {
        super::budget::descend(|| match self.view() {
            (Form::Unit, _) => Some(Type::top()),
            (Form::Bool(_), _) => Some(Type::base(Base::Bool)),
            (Form::Literal(Literal::Int(_)), _) => Some(Type::base(Base::Int)),
            (Form::Literal(Literal::Float(_)), _) => Some(Type::base(Base::Float)),
            (Form::Literal(Literal::Char(_)), _) => Some(Type::base(Base::Char)),
            (Form::Literal(Literal::String(_)), _) => Some(Type::base(Base::String)),
            (Form::Lambda(_, a, b), _) => Some(a.to(b)),
            (Form::Record(label), [field]) => Some(field.principal_type()?.in_record(*label)),
            (Form::Merge, [left, right]) => {
                Some(left.principal_type()?.and(&right.principal_type()?))
            }
            (Form::Annotate(ty), _) => Some(ty.clone()),
            _ => None,
        })
    }

    /// This term with each annotation changed, apart from those in a clause that binds the type
    /// variable `free`.
    pub fn map_types(&self, free: Option<Name>, change: &impl Fn(&Type) -> Type) -> Term {
        let hides = |head: &Copattern| free.is_some_and(|name| *head == Copattern::Type(name));
        let form = match self.label() {
            Form::Annotate(a) => Form::Annotate(change(a)),
            Form::Instantiate(a) => Form::Instantiate(change(a)),
            Form::Lambda(x, a, b) => Form::Lambda(*x, change(a), change(b)),
            Form::Fix(x, a) => Form::Fix(*x, change(a)),
            Form::Let(x, a) => Form::Let(*x, change(a)),
            Form::Switch(arms) => Form::Switch(arms.each_ref().map(|(x, a)| (*x, change(a)))),
            Form::AnnotatedMerge(sides) => Form::AnnotatedMerge(sides.each_ref().map(change)),
            Form::Clauses(heads) => {
                Form::Clauses(Vec::from_iter(heads.iter().map(|(head, result)| match head {
                    Copattern::Value(pattern) => {
                        (Copattern::Value(pattern.map_types(change)), change(result))
                    }
                    _ => (head.clone(), if hides(head) { result.clone() } else { change(result) }),
                })))
            }
            other => other.clone(),
        };
        self.map(form, |position, part| match self.label() {
            Form::Clauses(heads) if hides(&heads[position].0) => part.clone(),
            _ => part.map_types(free, change),
        })
    }

    pub fn substitute_type(&self, name: Name, ty: &Type) -> Term {
        self.map_types(Some(name), &|annotation| annotation.substitute(name, ty))
    }
}

impl Form {
    pub fn annotations(&self) -> Vec<&Type> {
        match self {
            Form::Annotate(a) | Form::Instantiate(a) | Form::Fix(_, a) | Form::Let(_, a) => vec![a],
            Form::Lambda(_, a, b)
            | Form::Switch([(_, a), (_, b)])
            | Form::AnnotatedMerge([a, b]) => vec![a, b],
            Form::Clauses(heads) => {
                let patterns = heads.iter().filter_map(|(head, _)| {
                    if let Copattern::Value(p) = head { Some(p) } else { None }
                });
                let tests = patterns.flat_map(Pattern::nodes).map(Pattern::label);
                let tested = tests
                    .filter_map(|test| if let Test::Var(_, ty) = test { Some(ty) } else { None });
                tested.chain(heads.iter().map(|(_, result)| result)).collect()
            }
            _ => vec![],
        }
    }
}

impl Pattern {
    /// An or-pattern binds only what both of its sides do.
    pub fn binds(&self, name: Name) -> bool {
        super::budget::descend(|| match self.view() {
            (Test::Var(bound, _), _) => *bound == Some(name),
            (Test::Or, sides) => sides.iter().all(|side| side.binds(name)),
            (_, parts) => parts.iter().any(|part| part.binds(name)),
        })
    }

    fn map_types(&self, change: &impl Fn(&Type) -> Type) -> Pattern {
        match self.label() {
            Test::Var(name, ty) => self.becomes(Test::Var(*name, change(ty)), []),
            test => self.map(test.clone(), |_, part| part.map_types(change)),
        }
    }
}
