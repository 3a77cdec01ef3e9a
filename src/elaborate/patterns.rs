//! Patterns with their types resolved.

use std::rc::Rc;

use super::Elaborator;
use super::problem::{FormProblem, PatternUse, TypeProblem};
use super::scope::Scope;
use crate::source::{Literal, Name, Span};
use crate::stack::{deeper, drop_deep};
use crate::syntax::tree::{Ident, Pattern, PatternKind};
use crate::types::{Head, Type};

pub struct Pat {
    pub kind: PatKind,
    pub span: Span,
}

#[derive(Default)]
pub enum PatKind {
    #[default]
    Any,
    Bind(Ident, Rc<Pat>),
    /// `p: T`, with the place of `T`.
    Typed(Rc<Pat>, Type, Span),
    Literal(Literal),
    Tag(Name, Rc<Pat>),
    Tuple(Vec<Rc<Pat>>),
    Or(Vec<Rc<Pat>>),
    /// The tests that a record or list pattern comes to, in order.
    All(Vec<Rc<Pat>>),
    /// A list of at least so many items or, if `is_exact`, of just so many.
    Length {
        least: usize,
        is_exact: bool,
    },
    Part(Part, Rc<Pat>),
}

/// What a pattern can ask a record or a list for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    Member(Name),
    Item(usize),
    /// The item that has so many after it. In a list of one length, it is also an `Item`.
    FromEnd(usize),
    /// The list without some of its first and last items.
    Between {
        before: usize,
        after: usize,
    },
}

/// A pattern that takes nothing apart. It may have an annotation.
#[derive(Clone, Copy)]
pub enum Plain {
    Wildcard,
    Name(Ident),
}

impl Part {
    /// The length of a list in which this and `other`, from its opposite ends, are one item.
    pub fn meets_at(self, other: Part) -> Option<usize> {
        match (self, other) {
            (Part::Item(before), Part::FromEnd(after))
            | (Part::FromEnd(after), Part::Item(before)) => Some(before + 1 + after),
            _ => None,
        }
    }
}

impl Drop for Pat {
    fn drop(&mut self) {
        drop_deep(&mut self.kind);
    }
}

impl Pat {
    fn new(kind: PatKind, span: Span) -> Rc<Pat> {
        Rc::new(Pat { kind, span })
    }

    /// The `T` of `p: T`, and its place.
    pub fn annotation(&self) -> Option<(Type, Span)> {
        match &self.kind {
            PatKind::Typed(_, ty, span) => Some((*ty, *span)),
            PatKind::Bind(_, inner) => inner.annotation(),
            _ => None,
        }
    }

    pub fn children(&self) -> &[Rc<Pat>] {
        match &self.kind {
            PatKind::Any | PatKind::Literal(_) | PatKind::Length { .. } => &[],
            PatKind::Bind(_, inner)
            | PatKind::Typed(inner, ..)
            | PatKind::Tag(_, inner)
            | PatKind::Part(_, inner) => std::slice::from_ref(inner),
            PatKind::Tuple(items) | PatKind::Or(items) | PatKind::All(items) => items,
        }
    }

    /// The number of patterns in it, with itself.
    pub fn size(&self) -> usize {
        1 + self.children().iter().map(|child| deeper(|| child.size())).sum::<usize>()
    }

    pub fn mentions(&self, tag: Name) -> bool {
        matches!(self.kind, PatKind::Tag(own, _) if own == tag)
            || self.children().iter().any(|child| deeper(|| child.mentions(tag)))
    }

    /// The variables that it binds. Of `p | q`, those are the ones that both sides bind.
    pub fn names(&self) -> Vec<Ident> {
        let mut children = self.children().iter().map(|child| deeper(|| child.names()));
        match &self.kind {
            PatKind::Or(_) => {
                let mut common = children.next().unwrap_or_default();
                for side in children {
                    common.retain(|kept| side.iter().any(|other| other.name == kept.name));
                }
                common
            }
            PatKind::Bind(name, _) => children.flatten().chain([*name]).collect(),
            _ => children.flatten().collect(),
        }
    }
}

impl Elaborator<'_> {
    /// A pattern of a `match`.
    pub(super) fn pattern(&mut self, written: &Pattern, scope: &Scope) -> Rc<Pat> {
        let pattern = self.lower(written, PatternUse::Arm, scope);
        self.check_distinct(pattern.names());
        pattern
    }

    /// A pattern of a clause, a `let`, a `var` or a `for`.
    pub(super) fn irrefutable(&mut self, written: &Pattern, scope: &Scope) -> Rc<Pat> {
        let pattern = self.lower(written, PatternUse::Binding, scope);
        self.check_distinct(pattern.names());
        pattern
    }

    fn lower(&mut self, written: &Pattern, usage: PatternUse, scope: &Scope) -> Rc<Pat> {
        let span = written.span;
        let lower = |this: &mut Self, inner: &Pattern| deeper(|| this.lower(inner, usage, scope));
        let kind = match &*written.kind {
            PatternKind::Wildcard => PatKind::Any,
            PatternKind::Name(name) => PatKind::Bind(*name, Pat::new(PatKind::Any, span)),
            PatternKind::As(inner, name) => PatKind::Bind(*name, lower(self, inner)),
            PatternKind::Literal(literal) => PatKind::Literal(literal.clone()),
            PatternKind::Tag(tag, payload) => PatKind::Tag(tag.name, lower(self, payload)),
            PatternKind::Tuple(items) if items.len() == 1 => return lower(self, &items[0]),
            PatternKind::Tuple(items) => {
                PatKind::Tuple(items.iter().map(|item| lower(self, item)).collect())
            }
            PatternKind::Typed(inner, ty) => {
                PatKind::Typed(lower(self, inner), self.ty(ty, scope), ty.span)
            }
            PatternKind::Or(sides) => {
                PatKind::Or(sides.iter().map(|side| lower(self, side)).collect())
            }
            PatternKind::Record(fields) => {
                let mut tests = Vec::new();
                for (label, inner) in fields {
                    let test = PatKind::Part(Part::Member(label.name), lower(self, inner));
                    tests.push(Pat::new(test, label.span));
                }
                PatKind::All(tests)
            }
            PatternKind::List { items, rest } => {
                let least = items.len() - usize::from(rest.is_some());
                let length = PatKind::Length { least, is_exact: rest.is_none() };
                let mut tests = vec![Pat::new(length, span)];
                for (part, inner) in list_parts(items, *rest) {
                    tests.push(Pat::new(PatKind::Part(part, lower(self, inner)), span));
                }
                PatKind::All(tests)
            }
        };
        let pattern = Pat::new(kind, span);
        if usage == PatternUse::Binding && !self.may_bind(written, &pattern) {
            // Its variables are still declared, and the type of an error keeps them from causing
            // more.
            return Pat::new(PatKind::Typed(pattern, Type::UNKNOWN, span), span);
        }
        pattern
    }

    /// Refuses a pattern whose outermost form only a `match` can have. Anywhere else a pattern
    /// spells out a type, so the sides of `p | q` must make a well-formed union.
    fn may_bind(&mut self, written: &Pattern, pattern: &Pat) -> bool {
        if let PatternKind::Literal(_) | PatternKind::List { .. } = *written.kind {
            self.report(written.span, FormProblem::RefutableInClause);
            return false;
        }
        if let PatKind::Or(sides) = &pattern.kind {
            let shapes: Vec<Type> = sides.iter().map(|side| self.shape(side, Type::TOP)).collect();
            if let Some((a, b)) = self.types.overlapping_pair(&shapes) {
                self.refuse(written.span, &[a, b], TypeProblem::OverlappingUnion(a, b));
                return false;
            }
        }
        true
    }

    /// The type that `pattern` spells out, with `blank` for what it leaves open.
    pub(super) fn shape(&mut self, pattern: &Pat, blank: Type) -> Type {
        if let PatKind::Typed(_, ty, _) = pattern.kind {
            return ty;
        }
        let inner: Vec<Type> =
            pattern.children().iter().map(|child| deeper(|| self.shape(child, blank))).collect();
        match pattern.kind {
            PatKind::Bind(..) => inner[0],
            PatKind::Tag(name, _) => self.types.tag(name, inner[0]),
            PatKind::Tuple(_) => self.types.tuple(&inner),
            PatKind::Or(_) => self.types.or(inner),
            PatKind::All(_) => self.types.and(inner),
            PatKind::Part(Part::Member(label), _) => self.types.member(label, inner[0], None),
            _ => blank,
        }
    }

    /// The arguments of each alternative of `ty` that is built with `head`.
    pub(super) fn arguments_of(&mut self, ty: Type, head: Head, arity: usize) -> Vec<Rc<[Type]>> {
        if ty == Type::UNKNOWN {
            return vec![vec![ty; arity].into()];
        }
        let probe = self.types.positive(head, &vec![Type::TOP; arity]);
        let near = self.types.alternatives_near(ty, probe);
        near.into_iter().filter_map(|alternative| self.types.form(alternative).args(head)).collect()
    }
}

/// The parts that a list pattern asks for. A wildcard needs none.
fn list_parts(items: &[Pattern], rest: Option<usize>) -> Vec<(Part, &Pattern)> {
    let mut parts = Vec::new();
    for (position, item) in items.iter().enumerate() {
        let after = items.len() - 1 - position;
        let part = match rest {
            Some(rest) if position == rest => Part::Between { before: position, after },
            Some(rest) if position > rest => Part::FromEnd(after),
            _ => Part::Item(position),
        };
        parts.push((part, item));
    }
    parts.retain(|(_, inner)| !matches!(*inner.kind, PatternKind::Wildcard));
    parts
}

/// The head and the arguments of a tag or a tuple.
pub fn constructor(pattern: &Pat) -> Option<(Head, &[Rc<Pat>])> {
    match &pattern.kind {
        PatKind::Tag(name, _) => Some((Head::Tag(*name), pattern.children())),
        PatKind::Tuple(items) => Some((Head::Tuple(items.len()), items)),
        _ => None,
    }
}

/// `x`, `x: T`, `_` or `_: T`.
pub fn as_plain(pattern: &Pat) -> Option<Plain> {
    let inner = if let PatKind::Typed(inner, ..) = &pattern.kind { inner } else { pattern };
    match &inner.kind {
        PatKind::Any => Some(Plain::Wildcard),
        PatKind::Bind(name, rest) if matches!(rest.kind, PatKind::Any) => Some(Plain::Name(*name)),
        _ => None,
    }
}

/// The head that a value needs to pass `test`, if the test names one.
pub fn head_of(test: &Pat) -> Option<Head> {
    match &test.kind {
        PatKind::Literal(Literal::Int(_)) => Some(Head::Int),
        PatKind::Literal(Literal::Float(_)) => Some(Head::Float),
        PatKind::Literal(Literal::Char(_)) => Some(Head::Char),
        PatKind::Literal(Literal::String(_)) => Some(Head::String),
        PatKind::Length { .. } => Some(Head::List),
        _ => constructor(test).map(|(head, _)| head),
    }
}
