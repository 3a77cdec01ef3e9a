//! Patterns with their types resolved, and their use as parameters.

use std::rc::Rc;

use super::problem::{FormProblem, TypeProblem};
use super::scope::{Scope, Variable};
use super::{Elaborator, Typed};
use crate::kernel::{self, Binding, Term};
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
    Typed(Rc<Pat>, Type, Span),
    Literal(Literal),
    Tag(Name, Rc<Pat>),
    Tuple(Vec<Rc<Pat>>),
    Or(Vec<Rc<Pat>>),
    /// The tests that a record or list pattern comes to, in order.
    All(Vec<Rc<Pat>>),
    /// A list of at least this many items, and whether it has exactly that many.
    Length(usize, bool),
    Part(Part, Rc<Pat>),
}

/// What a pattern can ask a record or a list for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    Member(Name),
    Item(usize),
    /// The list without its first items.
    After(usize),
}

impl Drop for Pat {
    fn drop(&mut self) {
        drop_deep(&mut self.kind);
    }
}

impl Pat {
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
            PatKind::Any | PatKind::Literal(_) | PatKind::Length(..) => &[],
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
        let mut each = self.children().iter().map(|child| deeper(|| child.names()));
        match &self.kind {
            PatKind::Or(_) => {
                let first = each.next().unwrap_or_default();
                each.fold(first, |kept, side| {
                    kept.into_iter().filter(|a| side.iter().any(|b| a.name == b.name)).collect()
                })
            }
            PatKind::Bind(name, _) => each.flatten().chain([*name]).collect(),
            _ => each.flatten().collect(),
        }
    }
}

impl Elaborator<'_> {
    /// A pattern of a `match`.
    pub(super) fn pattern(&mut self, written: &Pattern, scope: &Scope) -> Rc<Pat> {
        let pattern = self.lower(written, true, scope);
        self.check_distinct(pattern.names());
        pattern
    }

    /// A pattern of a clause, a `let` or a `for`.
    pub(super) fn irrefutable(&mut self, written: &Pattern, scope: &Scope) -> Rc<Pat> {
        let pattern = self.lower(written, false, scope);
        self.check_distinct(pattern.names());
        pattern
    }

    fn lower(&mut self, written: &Pattern, is_match: bool, scope: &Scope) -> Rc<Pat> {
        let span = written.span;
        let here = |kind: PatKind| Rc::new(Pat { kind, span });
        let lower =
            |this: &mut Self, inner: &Pattern| deeper(|| this.lower(inner, is_match, scope));
        let pattern = here(match &*written.kind {
            PatternKind::Wildcard => PatKind::Any,
            PatternKind::Name(name) => PatKind::Bind(*name, here(PatKind::Any)),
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
                let member = |(label, inner): &(Ident, Pattern)| {
                    Rc::new(Pat {
                        kind: PatKind::Part(Part::Member(label.name), lower(self, inner)),
                        span: label.span,
                    })
                };
                PatKind::All(fields.iter().map(member).collect())
            }
            PatternKind::List(items, rest) => {
                let parts =
                    items.iter().enumerate().map(|(position, item)| (Part::Item(position), item));
                let parts = parts.chain(rest.iter().map(|rest| (Part::After(items.len()), rest)));
                let parts =
                    parts.filter(|(_, inner)| !matches!(*inner.kind, PatternKind::Wildcard));
                let tests =
                    parts.map(|(part, inner)| here(PatKind::Part(part, lower(self, inner))));
                PatKind::All(
                    [here(PatKind::Length(items.len(), rest.is_none()))]
                        .into_iter()
                        .chain(tests)
                        .collect(),
                )
            }
        });
        match (&*written.kind, &pattern.kind) {
            _ if is_match => {}
            (PatternKind::Literal(_) | PatternKind::List(..), _) => {
                self.report(span, FormProblem::RefutableInClause);
                return here(PatKind::Typed(pattern, Type::UNKNOWN, span));
            }
            (_, PatKind::Or(sides)) => {
                let shapes: Vec<Type> =
                    sides.iter().map(|side| self.shape(side, Type::TOP)).collect();
                if let Some((a, b)) = self.types.overlapping_pair(&shapes) {
                    self.refuse(span, &[a, b], TypeProblem::OverlappingUnion(a, b));
                    return here(PatKind::Typed(pattern, Type::UNKNOWN, span));
                }
            }
            _ => {}
        }
        pattern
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

    /// The kernel pattern of a parameter. What the kernel cannot match is a variable, which
    /// `bindings` take apart.
    pub(super) fn parameter(
        &mut self,
        pattern: &Rc<Pat>,
        hint: Option<Type>,
        names: &mut Vec<Variable>,
        bindings: &mut Vec<Binding>,
    ) -> kernel::Pattern {
        if let Some((head, items)) = constructor(pattern) {
            let hints = self.hints_inside(hint, head, items.len());
            let items = items
                .iter()
                .zip(hints)
                .map(|(item, hint)| deeper(|| self.parameter(item, hint, names, bindings)));
            let items = kernel::Pattern::tuple(items.collect());
            return if let Head::Tag(name) = head {
                kernel::Pattern::Tag(name, Box::new(items))
            } else {
                items
            };
        }
        let ty = self.parameter_type(pattern, hint);
        match plain_name(pattern) {
            Some(None) => kernel::Pattern::Var(None, ty),
            Some(Some(name)) => {
                let var = self.fresh(name.name);
                names.push(self.variable(name, var, ty));
                kernel::Pattern::var(var, ty)
            }
            None => {
                let var = self.fresh("argument");
                names.extend(self.destructure(pattern, Typed::new(Term::var(var), ty), bindings));
                kernel::Pattern::var(var, ty)
            }
        }
    }

    fn parameter_type(&mut self, pattern: &Pat, hint: Option<Type>) -> Type {
        let known = hint.filter(|&ty| !self.types.has_hole(ty));
        let inside = |this: &mut Self, inner: &Pat, hint: Option<Type>| {
            deeper(|| this.parameter_type(inner, hint))
        };
        if let Some((head, items)) = constructor(pattern) {
            let hints = self.hints_inside(hint, head, items.len());
            let items: Vec<Type> =
                items.iter().zip(hints).map(|(item, hint)| inside(self, item, hint)).collect();
            return self.types.positive(head, &items);
        }
        match (&pattern.kind, known) {
            (PatKind::Typed(_, ty, _), _) => *ty,
            (PatKind::Bind(name, inner), None) if matches!(inner.kind, PatKind::Any) => {
                self.refuse(name.span, &[], TypeProblem::UntypedParameter(name.name)).ty
            }
            (PatKind::Bind(_, inner), _) => inside(self, inner, hint),
            (PatKind::Or(sides), _) => {
                let sides: Vec<Type> = sides.iter().map(|side| inside(self, side, hint)).collect();
                self.types.or(sides)
            }
            (_, Some(known)) => known,
            (PatKind::All(fields), None) => {
                let members: Vec<Type> =
                    fields.iter().map(|field| inside(self, field, hint)).collect();
                self.types.and(members)
            }
            (PatKind::Part(Part::Member(label), inner), None) => {
                let hint = hint.and_then(|ty| self.types.project(ty, *label));
                let member = inside(self, inner, hint);
                self.types.member(*label, member, None)
            }
            _ => Type::TOP,
        }
    }

    /// What `hint` says of each argument of the constructor `head`.
    fn hints_inside(&mut self, hint: Option<Type>, head: Head, arity: usize) -> Vec<Option<Type>> {
        let rows = hint.map(|hint| self.arguments_of(hint, head, arity)).unwrap_or_default();
        let column = |position: usize| match (&rows[..], hint) {
            ([], Some(hint)) if self.types.is_never(hint) => Some(Type::NEVER),
            ([], _) => None,
            _ => self.types.join(&rows.iter().map(|row| row[position]).collect::<Vec<Type>>()),
        };
        (0..arity).map(column).collect()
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

/// The head and the arguments of a tag or a tuple.
pub fn constructor(pattern: &Pat) -> Option<(Head, &[Rc<Pat>])> {
    match &pattern.kind {
        PatKind::Tag(name, _) => Some((Head::Tag(*name), pattern.children())),
        PatKind::Tuple(items) => Some((Head::Tuple(items.len()), items)),
        _ => None,
    }
}

/// The name in `x` or `x: T`, or `Some(None)` for `_` or `_: T`.
pub fn plain_name(pattern: &Pat) -> Option<Option<Ident>> {
    let inner = if let PatKind::Typed(inner, ..) = &pattern.kind { inner } else { pattern };
    match &inner.kind {
        PatKind::Any => Some(None),
        PatKind::Bind(name, rest) if matches!(rest.kind, PatKind::Any) => Some(Some(*name)),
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
        PatKind::Length(..) => Some(Head::List),
        _ => constructor(test).map(|(head, _)| head),
    }
}
