//! Clauses, and the λs that they make together.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::heads::{Closed, Head};
use super::problem::{Merging, Reason};
use super::scope::Scope;
use super::this::Received;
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
    /// The frames that make its `this`, if it uses that.
    received: Option<Rc<[Received]>>,
    body: &'a Expr,
}

/// Whether other clauses may add to the result of a clause.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    Alone,
    Shared,
}

/// How many clauses start with each label, or with none.
pub fn count_first_labels<'c>(
    clauses: impl IntoIterator<Item = &'c Clause>,
) -> FxHashMap<Option<Name>, usize> {
    let mut counts = FxHashMap::default();
    for clause in clauses {
        *counts.entry(first_label(clause)).or_default() += 1;
    }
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
        let counts = count_first_labels(clauses);
        let mut closed = Vec::new();
        for clause in clauses {
            let is_shared = counts[&first_label(clause)] > 1;
            let sharing = if is_shared { Sharing::Shared } else { Sharing::Alone };
            let open = self.open_clause(clause, None, expectation, sharing, scope);
            closed.push(self.close_clause(&open, scope));
        }
        let (lambda, ty) = self.lambda_of(closed, Merging::Clauses, scope);
        Typed::new(Term::new(TermKind::Lambda(lambda)), ty)
    }

    /// One λ of all the `closed` clauses, which must be mergeable, and its type.
    pub(super) fn lambda_of(
        &mut self,
        closed: Vec<Closed>,
        merging: Merging,
        scope: &Scope,
    ) -> (Lambda, Type) {
        let sides: Vec<(Span, Type)> =
            closed.iter().map(|closed| (closed.span, closed.ty)).collect();
        let ty = self.merged_type(&sides, merging, scope);
        let clauses = closed.into_iter().map(|closed| closed.clause).collect();
        (Lambda::new(clauses), ty)
    }

    pub(super) fn open_clause(
        &mut self,
        clause: &'a Clause,
        owner: Option<Name>,
        expectation: Expectation,
        sharing: Sharing,
        scope: &Scope,
    ) -> OpenClause<'a> {
        let origin =
            Origin { owner, case: first_label(clause), ..Origin::definition(clause.head_span) };
        self.open_clause_after(Head::new(origin, expectation), clause, sharing, scope)
    }

    /// Opens `clause` as if its frames came after those of `head`.
    pub(super) fn open_clause_after(
        &mut self,
        mut head: Head,
        clause: &'a Clause,
        sharing: Sharing,
        scope: &Scope,
    ) -> OpenClause<'a> {
        self.extend_head(&mut head, &clause.frames, scope);
        let mut shared = None;
        if let Some(written) = &clause.result {
            let result = self.ty(written, &head.enter(scope));
            head.rest = Expectation::Type(result, Reason::Annotation(written.span));
        } else if sharing == Sharing::Shared
            && let Expectation::Type(whole, _) = head.rest
            && self.types.is_negative(whole, &head.enter(scope).type_vars)
        {
            // Only negative types merge, so any other result must come whole from one clause.
            head.rest = Expectation::Hint(whole);
            shared = Some(whole);
        }
        let received = self.resolutions.uses_this(clause).then(|| self.received_frames(&mut head));
        OpenClause {
            head,
            is_annotated: clause.result.is_some(),
            shared,
            received,
            body: &clause.body,
        }
    }

    /// The type of a clause, if that is known without its body.
    pub(super) fn signature(&mut self, open: &OpenClause) -> Option<Type> {
        let Expectation::Type(result, _) = open.head.rest else { return None };
        Some(self.head_type(&open.head, result))
    }

    pub(super) fn close_clause(&mut self, open: &OpenClause<'a>, scope: &Scope) -> Closed {
        let mut scope = open.head.enter(scope);
        if let Some(received) = &open.received {
            scope.received = received.clone();
        }
        let mut body = self.clause_body(open.body, open.head.rest, scope);
        if let Expectation::Type(result, _) = open.head.rest {
            // The clause keeps the type that `signature` gave, which its users may have seen.
            body.ty = result;
        } else if let Some(whole) = open.shared
            && self.types.subtype(body.ty, whole)
        {
            body.ty = whole;
        }
        self.close_head(&open.head, body)
    }
}
