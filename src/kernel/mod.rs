//! The terms of F⋈ (*A Bowtie for a Beast*, Fig. 1) with the extensions that Bowtie needs, their
//! checker and printer.
//!
//! Invariant: a [`Var`] is never bound inside its own scope, so no pass has to rename.

mod check;
mod flow;
mod free;
mod primitive;
mod print;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;
use std::rc::Rc;

use crate::source::{FileId, Literal, Name, Span};
use crate::stack::drop_deep;
use crate::types::{Type, TypeVar, Types};

pub use check::{Assumptions, check, synthesize};
#[cfg(native)]
pub use flow::{Flow, Join, is_case, join_of};
pub use primitive::Primitive;
pub use print::print;

/// The statements of every module, in the order in which they run.
#[derive(Default)]
pub struct Program {
    pub statements: Vec<(FileId, Binding)>,
    /// One more than the largest `id` of a variable.
    pub var_count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    pub id: u32,
    pub name: Name,
}

#[derive(Clone)]
pub struct Term(Rc<TermKind>);

pub enum TermKind {
    Var(Var),
    Literal(Literal),
    Tag(Name, Term),
    Tuple(Vec<Term>),
    /// The item type, and the items.
    List(Type, Vec<Term>),
    Apply(Term, Term, Option<Call>),
    TypeApply(Term, Type),
    Annotate(Term, Type),
    /// `(e₁ : A₁) ‖ … ‖ (eₙ : Aₙ)`
    Merge(Vec<(Term, Type)>),
    Lambda(Lambda),
    Block(Vec<Binding>, Term),
    /// `letrec x : A = e in x`: a suspension of negative type that sees itself, forced at once.
    Knot(Var, Type, Term, Span),
    /// `label l : A in e`: the value of `e`, or that of an `exit l` inside it.
    Label(Var, Type, Term),
    /// `exit l e`: gives up all that is inside the label, and evaluates `e` in its place. It is
    /// never inside a closure that the label is outside of, so it is a plain jump.
    Exit(Var, Term),
    /// Type arguments, arguments, and the place to blame for a failure.
    Primitive(Primitive, Vec<Type>, Vec<Term>, Option<Span>),
    /// The descriptor of a `Data` type, given those of its variables.
    Describe(Type, Vec<(TypeVar, Var)>),
}

/// A call that the user wrote. A trace shows it, unless it is a tail call.
#[derive(Clone, Copy)]
pub struct Call {
    pub span: Span,
    /// Whether it goes to a library function that calls nothing of the user's. It is then never
    /// made a tail call, so that a failure in there has a place.
    pub is_leaf: bool,
}

#[derive(Default)]
pub struct Lambda {
    pub clauses: Vec<Clause>,
    free: OnceCell<Vec<Var>>,
}

/// `copattern ↪ result ↦ body`
#[derive(Clone)]
pub struct Clause {
    pub copattern: Copattern,
    pub result: Type,
    pub body: Term,
    /// The head that the user wrote for it.
    pub place: Option<Span>,
}

/// What a clause expects of a frame.
#[derive(Clone)]
pub enum Copattern {
    Value(Pattern),
    Type(TypeVar),
}

#[derive(Clone)]
pub enum Pattern {
    /// `x : A`, or `_ : A`
    Var(Option<Var>, Type),
    Tag(Name, Box<Pattern>),
    Tuple(Vec<Pattern>),
}

#[derive(Clone)]
pub enum Binding {
    Let(Pattern, Term),
    /// λs that see each other.
    Functions(Rc<Functions>),
}

pub struct Functions {
    pub definitions: Vec<(Var, Type, Lambda)>,
    free: OnceCell<Vec<Var>>,
}

impl Term {
    pub fn new(kind: TermKind) -> Term {
        Term(Rc::new(kind))
    }

    pub fn kind(&self) -> &TermKind {
        &self.0
    }

    pub fn var(var: Var) -> Term {
        Term::new(TermKind::Var(var))
    }

    pub fn literal(literal: Literal) -> Term {
        Term::new(TermKind::Literal(literal))
    }

    pub fn unit() -> Term {
        Term::tuple(vec![])
    }

    /// `#name`
    pub fn label(name: Name) -> Term {
        Term::new(TermKind::Tag(name, Term::unit()))
    }

    pub fn truth(truth: bool) -> Term {
        Term::label(if truth { "true" } else { "false" }.into())
    }

    /// A comparison at a type that has no variables.
    pub fn compare(comparison: Primitive, ty: Type, left: Term, right: Term) -> Term {
        let descriptor = Term::new(TermKind::Describe(ty, vec![]));
        Term::primitive(comparison, &[ty], vec![descriptor, left, right])
    }

    /// A tuple, or the only item.
    pub fn tuple(mut items: Vec<Term>) -> Term {
        if items.len() == 1 { items.remove(0) } else { Term::new(TermKind::Tuple(items)) }
    }

    /// A very long list is joined from pieces, each in a λ of its own, so that no engine has to
    /// compile it in one go.
    pub fn list(item: Type, items: Vec<Term>, types: &mut Types) -> Term {
        const PIECE: usize = 4096;
        if items.len() <= PIECE
            || items.iter().all(|item| matches!(item.kind(), TermKind::Literal(_)))
        {
            return Term::new(TermKind::List(item, items));
        }
        let list = types.list(item);
        let thunk_type = types.arrow(Type::UNIT, list, None);
        let mut joined = Term::new(TermKind::List(item, vec![]));
        for piece in items.chunks(PIECE) {
            let piece = Term::new(TermKind::List(item, piece.to_vec()));
            let thunk = Term::lambda(vec![Clause::new(Pattern::Tuple(vec![]), list, piece)]);
            let forced = Term::new(TermKind::Annotate(thunk, thunk_type)).apply(Term::unit());
            joined = Term::primitive(Primitive::ListConcat, &[item], vec![joined, forced]);
        }
        joined
    }

    pub fn lambda(clauses: Vec<Clause>) -> Term {
        Term::new(TermKind::Lambda(Lambda::new(clauses)))
    }

    /// An application that no trace shows.
    pub fn apply(self, argument: Term) -> Term {
        Term::new(TermKind::Apply(self, argument, None))
    }

    pub fn block(bindings: Vec<Binding>, result: Term) -> Term {
        if bindings.is_empty() { result } else { Term::new(TermKind::Block(bindings, result)) }
    }

    /// A primitive that has no place to blame.
    pub fn primitive(primitive: Primitive, types: &[Type], args: Vec<Term>) -> Term {
        Term::new(TermKind::Primitive(primitive, types.to_vec(), args, None))
    }

    /// `λ{#true ↦ yes, #false ↦ no} self`
    pub fn branch(self, yes: Term, no: Term, result: Type) -> Term {
        let clause =
            |truth: &str, body: Term| Clause::new(Pattern::label(truth.into()), result, body);
        Term::lambda(vec![clause("true", yes), clause("false", no)]).apply(self)
    }
}

impl Default for TermKind {
    fn default() -> TermKind {
        TermKind::Tuple(vec![])
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        if let Some(kind) = Rc::get_mut(&mut self.0) {
            drop_deep(kind);
        }
    }
}

impl Lambda {
    pub fn new(clauses: Vec<Clause>) -> Lambda {
        Lambda { clauses, free: OnceCell::new() }
    }
}

impl Clause {
    pub fn new(pattern: Pattern, result: Type, body: Term) -> Clause {
        Clause { copattern: Copattern::Value(pattern), result, body, place: None }
    }
}

impl Pattern {
    pub fn var(var: Var, ty: Type) -> Pattern {
        Pattern::Var(Some(var), ty)
    }

    pub fn label(name: Name) -> Pattern {
        Pattern::Tag(name, Box::new(Pattern::Tuple(vec![])))
    }

    /// A tuple, or the only item.
    pub fn tuple(mut items: Vec<Pattern>) -> Pattern {
        if items.len() == 1 { items.remove(0) } else { Pattern::Tuple(items) }
    }

    /// The type of the values that it matches.
    pub fn ty(&self, types: &mut Types) -> Type {
        crate::stack::deeper(|| match self {
            Pattern::Var(_, ty) => *ty,
            Pattern::Tag(name, payload) => {
                let payload = payload.ty(types);
                types.tag(*name, payload)
            }
            Pattern::Tuple(items) => {
                let items: Vec<Type> = items.iter().map(|item| item.ty(types)).collect();
                types.tuple(&items)
            }
        })
    }

    /// The variables that it binds, from left to right.
    pub fn vars(&self) -> Vec<(Var, Type)> {
        let mut vars = Vec::new();
        let mut pending = vec![self];
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Var(Some(var), ty) => vars.push((*var, *ty)),
                Pattern::Var(None, _) => {}
                Pattern::Tag(_, payload) => pending.push(payload),
                Pattern::Tuple(items) => pending.extend(items.iter().rev()),
            }
        }
        vars
    }
}

impl Binding {
    pub fn functions(definitions: Vec<(Var, Type, Lambda)>) -> Binding {
        Binding::Functions(Rc::new(Functions { definitions, free: OnceCell::new() }))
    }

    /// Runs `term` for its effects.
    pub fn discard(term: Term) -> Binding {
        Binding::Let(Pattern::Var(None, Type::TOP), term)
    }
}
