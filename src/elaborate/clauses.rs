//! Clauses, and the λs that they make together.

use rustc_hash::FxHashMap;

use super::heads::{Closed, Head};
use super::problem::{Merging, Reason};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Lambda, Term, TermKind};
use crate::source::{Name, Span};
use crate::syntax::tree::{Clause, Expr, Frame};
use crate::types::{Origin, Type};

/// A clause whose head is elaborated and whose body is not.
pub struct OpenClause<'a> {
    pub head: Head,
    pub is_annotated: bool,
    /// What the result is to be together with those of other clauses, and need not be alone.
    shared: Option<Type>,
    body: &'a Expr,
}

/// How many clauses start with each label, or with none.
pub fn first_frames<'c>(
    clauses: impl IntoIterator<Item = &'c Clause>,
) -> FxHashMap<Option<Name>, usize> {
    let mut counts = FxHashMap::default();
    clauses.into_iter().for_each(|clause| *counts.entry(first_label(clause)).or_default() += 1);
    counts
}

pub fn first_label(clause: &Clause) -> Option<Name> {
    if let Some(Frame::Label(label)) = clause.frames.first() { Some(label.name) } else { None }
}

impl<'a> Elaborator<'a> {
    pub(super) fn lambda(
        &mut self,
        clauses: &'a [Clause],
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let counts = first_frames(clauses);
        let clauses = clauses.iter().map(|clause| {
            let open = self.open_clause(
                clause,
                None,
                expectation,
                counts[&first_label(clause)] > 1,
                scope,
            );
            self.close_clause(&open, scope)
        });
        let clauses = clauses.collect();
        let (lambda, ty) = self.lambda_of(clauses, Merging::Clauses, scope);
        Typed::new(Term::new(TermKind::Lambda(lambda)), ty)
    }

    pub(super) fn lambda_of(
        &mut self,
        closed: Vec<Closed>,
        merging: Merging,
        scope: &Scope,
    ) -> (Lambda, Type) {
        let sides: Vec<(Span, Type)> =
            closed.iter().map(|closed| (closed.span, closed.ty)).collect();
        let ty = self.merged_type(&sides, merging, scope);
        (Lambda::new(closed.into_iter().map(|closed| closed.clause).collect()), ty)
    }

    /// `is_shared` tells whether other clauses may add to the result of this one.
    pub(super) fn open_clause(
        &mut self,
        clause: &'a Clause,
        owner: Option<Name>,
        expectation: Expectation,
        is_shared: bool,
        scope: &Scope,
    ) -> OpenClause<'a> {
        let origin =
            Origin { owner, case: first_label(clause), ..Origin::definition(clause.head_span) };
        self.open_clause_after(Head::new(origin, expectation), clause, is_shared, scope)
    }

    pub(super) fn open_clause_after(
        &mut self,
        mut head: Head,
        clause: &'a Clause,
        is_shared: bool,
        scope: &Scope,
    ) -> OpenClause<'a> {
        self.extend_head(&mut head, &clause.frames, scope);
        let mut shared = None;
        match (&clause.result, head.rest) {
            (Some(written), _) => {
                head.rest = Expectation::Type(
                    self.ty(written, &head.enter(scope)),
                    Reason::Annotation(written.span),
                )
            }
            (None, Expectation::Type(ty, _))
                if is_shared && self.types.is_negative(ty, &head.enter(scope).type_vars) =>
            {
                (head.rest, shared) = (Expectation::Hint(ty), Some(ty));
            }
            (None, _) => {}
        }
        OpenClause { head, is_annotated: clause.result.is_some(), shared, body: &clause.body }
    }

    /// The type of a clause, if that is known without its body.
    pub(super) fn signature(&mut self, open: &OpenClause) -> Option<Type> {
        let Expectation::Type(result, _) = open.head.rest else { return None };
        Some(self.head_type(&open.head, result))
    }

    pub(super) fn close_clause(&mut self, open: &OpenClause<'a>, scope: &Scope) -> Closed {
        let mut body = self.expr(open.body, open.head.rest, &open.head.enter(scope));
        body.ty = match open.head.rest {
            Expectation::Type(result, _) => result,
            _ => open.shared.filter(|&whole| self.types.subtype(body.ty, whole)).unwrap_or(body.ty),
        };
        self.close_head(&open.head, body)
    }
}
