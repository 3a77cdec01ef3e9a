//! `if`, and the one type of several branches.

use super::problem::{Joining, Reason, TypeProblem};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Term};
use crate::source::Span;
use crate::syntax::tree::Expr;
use crate::types::Type;

/// Branches or items of different types, and the one type that they were given.
pub struct Join {
    pub span: Span,
    pub operands: Vec<(Span, Type)>,
    pub result: Type,
}

impl<'a> Elaborator<'a> {
    pub(super) fn conditional(
        &mut self,
        arms: &'a [(Expr, Expr)],
        otherwise: Option<&'a Expr>,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let Some(otherwise) = otherwise else { return self.conditional_without_else(arms, scope) };
        let mut cases = Vec::new();
        let mut branches = Vec::new();
        for (condition, block) in arms {
            let condition = self.condition(condition, scope);
            let body = self.expr(block, expectation, scope);
            branches.push((block.result_span(), body.ty));
            cases.push((condition, body.term));
        }
        let last = self.expr(otherwise, expectation, scope);
        branches.push((otherwise.result_span(), last.ty));
        let ty = self.joined(&branches, expectation, span, Joining::Branches);
        if_chain(cases, last.term, ty)
    }

    /// It gives `()`, whatever its blocks give.
    fn conditional_without_else(&mut self, arms: &'a [(Expr, Expr)], scope: &Scope) -> Typed {
        let mut cases = Vec::new();
        for (condition, block) in arms {
            let condition = self.condition(condition, scope);
            let Typed { mut term, ty } = self.expr(block, Expectation::Discard, scope);
            // A block that gives `()` needs nothing after it, so a call at its end stays a tail
            // call.
            if !self.types.subtype(ty, Type::UNIT) {
                term = Term::block(vec![Binding::discard(term)], Term::unit());
            }
            cases.push((condition, term));
        }
        if_chain(cases, Term::unit(), Type::UNIT)
    }

    pub(super) fn condition(&mut self, condition: &'a Expr, scope: &Scope) -> Term {
        self.expr(condition, Expectation::Type(Type::BOOL, Reason::Condition), scope).term
    }

    /// The type of branches or items that were each elaborated against `expectation`.
    pub(super) fn joined(
        &mut self,
        operands: &[(Span, Type)],
        expectation: Expectation,
        span: Span,
        joining: Joining,
    ) -> Type {
        let types: Vec<Type> = operands.iter().map(|(_, ty)| *ty).collect();
        let hint = match expectation {
            Expectation::Type(ty, _) => return ty,
            // A value that is not used needs no join.
            Expectation::Discard => {
                return if self.all_below(&types, Type::UNIT) { Type::UNIT } else { Type::TOP };
            }
            Expectation::Hint(hint)
                if !self.types.has_hole(hint) && self.types.is_well_formed(hint) =>
            {
                Some(hint)
            }
            Expectation::Hint(_) | Expectation::Nothing => None,
        };
        let joined = self.types.join(&types);
        // A join that fits the hint says at least as much, so the hint is only a fallback.
        if let Some(hint) = hint
            && joined.is_none_or(|joined| !self.types.subtype(joined, hint))
            && self.all_below(&types, hint)
        {
            return hint;
        }
        let Some(result) = joined else {
            return self.refuse(span, &types, TypeProblem::NoJoin(operands.to_vec(), joining)).ty;
        };
        if types.iter().any(|&ty| ty != result) {
            self.joins.push(Join { span, operands: operands.to_vec(), result });
        }
        result
    }

    fn all_below(&mut self, types: &[Type], bound: Type) -> bool {
        types.iter().all(|&ty| self.types.subtype(ty, bound))
    }
}

/// `if c₁ { b₁ } else if c₂ { b₂ } … else { last }`
fn if_chain(cases: Vec<(Term, Term)>, last: Term, ty: Type) -> Typed {
    let mut term = last;
    for (condition, body) in cases.into_iter().rev() {
        term = condition.branch(body, term, ty);
    }
    Typed::new(term, ty)
}
