//! `if`, `while` and `for`, and the one type of several branches.

use super::problem::{Joining, Reason, TypeProblem};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Binding, Clause, Lambda, Primitive, Term};
use crate::source::{Literal, Span};
use crate::syntax::tree::{Expr, Pattern};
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
        let (mut terms, mut branches) = (Vec::new(), Vec::new());
        let mut branch = |this: &mut Self, block: &'a Expr| {
            let Typed { term, ty } = this.expr(
                block,
                if otherwise.is_some() { expectation } else { Expectation::Discard },
                scope,
            );
            branches.push((block.result_span(), ty));
            // A block that gives `()` needs nothing after it, so a call at its end stays a tail
            // call.
            let is_dropped = otherwise.is_none() && !this.types.subtype(ty, Type::UNIT);
            if is_dropped { Term::block(vec![Binding::discard(term)], Term::unit()) } else { term }
        };
        for (condition, block) in arms {
            terms.push((self.condition(condition, scope), branch(self, block)));
        }
        let (last, ty) = match otherwise {
            Some(block) => {
                (branch(self, block), self.joined(&branches, expectation, span, Joining::Branches))
            }
            None => (Term::unit(), Type::UNIT),
        };
        Typed::new(
            terms.into_iter().rev().fold(last, |rest, (test, body)| test.branch(body, rest, ty)),
            ty,
        )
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
            Expectation::Discard => {
                return if types.iter().all(|&ty| self.types.subtype(ty, Type::UNIT)) {
                    Type::UNIT
                } else {
                    Type::TOP
                };
            }
            Expectation::Hint(hint) => Some(hint)
                .filter(|&hint| !self.types.has_hole(hint) && self.types.is_well_formed(hint)),
            Expectation::Nothing => None,
        };
        let joined = self.types.join(&types);
        let hint = hint.filter(|&hint| {
            joined.is_none_or(|joined| !self.types.subtype(joined, hint))
                && types.iter().all(|&ty| self.types.subtype(ty, hint))
        });
        if let (None, Some(result)) = (hint, joined)
            && types.iter().any(|&ty| ty != result)
        {
            self.joins.push(Join { span, operands: operands.to_vec(), result });
        }
        hint.or(joined).unwrap_or_else(|| {
            self.refuse(span, &types, TypeProblem::NoJoin(operands.to_vec(), joining)).ty
        })
    }

    /// `letrec again = λ{() ↦ if condition { body; again () }} in again ()`
    pub(super) fn while_loop(
        &mut self,
        condition: &'a Expr,
        body: &'a Expr,
        scope: &Scope,
    ) -> Typed {
        let condition = self.condition(condition, scope);
        let body = vec![Binding::discard(self.expr(body, Expectation::Discard, scope).term)];
        self.repeat(kernel::Pattern::Tuple(vec![]), Term::unit(), condition, body, Term::unit())
    }

    /// The same loop, over the positions of a list.
    pub(super) fn for_loop(
        &mut self,
        pattern: &Pattern,
        list: &'a Expr,
        body: &'a Expr,
        scope: &Scope,
    ) -> Typed {
        let pattern = self.irrefutable(pattern, scope);
        let shape = self.shape(&pattern, Type::HOLE);
        let hint = self.types.list(shape);
        let value = self.expr(list, Expectation::Hint(hint), scope);
        let item = self.types.list_item(value.ty).unwrap_or_else(|| {
            let expected = self.types.list(Type::HOLE);
            self.refuse(
                list.span,
                &[value.ty],
                TypeProblem::Mismatch { found: value.ty, expected, reason: Reason::Loop },
            )
            .ty
        });

        let (mut before, mut inside) = (Vec::new(), Vec::new());
        let (items, position) =
            (Term::var(self.bind("items", value, &mut before)), self.fresh("position"));
        let current =
            Term::primitive(Primitive::ListAt, &[item], vec![items.clone(), Term::var(position)]);
        let names = self.destructure(&pattern, Typed::new(current, item), &mut inside);
        inside.push(Binding::discard(
            self.expr(body, Expectation::Discard, &scope.with(&names)).term,
        ));

        let int = |n: i64| Term::literal(Literal::Int(n));
        let length = Term::primitive(Primitive::ListLength, &[item], vec![items]);
        let condition = Term::compare(Primitive::Less, Type::INT, Term::var(position), length);
        let next = Term::primitive(Primitive::IntAdd, &[], vec![Term::var(position), int(1)]);
        self.repeat(kernel::Pattern::var(position, Type::INT), int(0), condition, inside, next)
            .after(before)
    }

    fn repeat(
        &mut self,
        state: kernel::Pattern,
        first: Term,
        condition: Term,
        body: Vec<Binding>,
        next: Term,
    ) -> Typed {
        let (again, param) = (self.fresh("again"), state.ty(self.types));
        let step = condition.branch(
            Term::block(body, Term::var(again).apply(next)),
            Term::unit(),
            Type::UNIT,
        );
        let function = (
            again,
            self.types.arrow(param, Type::UNIT, None),
            Lambda::new(vec![Clause::new(state, Type::UNIT, step)]),
        );
        Typed::new(Term::var(again).apply(first), Type::UNIT)
            .after(vec![Binding::functions(vec![function])])
    }
}
