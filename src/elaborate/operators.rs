//! The prefix and infix operators.

use super::problem::{CallProblem, Joining, NameProblem, Problem, Reason, TypeProblem};
use super::scope::{Meaning, Scope};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Clause, Pattern, Primitive, Term, TermKind};
use crate::source::Span;
use crate::syntax::tree::{Arithmetic, Binary, Comparison, Expr, ExprKind, Unary};
use crate::types::Type;

impl<'a> Elaborator<'a> {
    pub(super) fn unary(
        &mut self,
        operator: Unary,
        inner: &'a Expr,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        match operator {
            Unary::New => self.instance(inner, span, expectation, scope),
            Unary::Not => Typed::new(
                self.condition(inner, scope).branch(
                    Term::truth(false),
                    Term::truth(true),
                    Type::BOOL,
                ),
                Type::BOOL,
            ),
            Unary::Negate => self.negate(inner, span, scope),
        }
    }

    pub(super) fn binary(
        &mut self,
        (operator, at): (Binary, Span),
        left: &'a Expr,
        right: &'a Expr,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let span = left.span.to(right.span);
        match operator {
            Binary::Assign => self.assign(left, right, scope),
            Binary::Pipe => match &*right.kind {
                ExprKind::Call(callee, args) => self.call(
                    callee,
                    [left].into_iter().chain(args).collect(),
                    right.span,
                    expectation,
                    scope,
                ),
                _ => self.call(right, vec![left], right.span, expectation, scope),
            },
            Binary::Merge => self.merge(left, right, expectation, scope),
            Binary::With => self.update(left, right, expectation, scope),
            Binary::Or | Binary::And => {
                let (left, right) = (self.condition(left, scope), self.condition(right, scope));
                let (yes, no) = if operator == Binary::Or {
                    (Term::truth(true), right)
                } else {
                    (right, Term::truth(false))
                };
                Typed::new(left.branch(yes, no, Type::BOOL), Type::BOOL)
            }
            Binary::Compare(comparison) => {
                Typed { ty: Type::BOOL, ..self.compare(comparison, at, left, right, scope) }
            }
            Binary::Concat => self.concat(at, left, right, expectation, scope),
            Binary::Arithmetic(operator) => {
                self.arithmetic(operator, (at, span), left, right, scope)
            }
        }
    }

    fn assign(&mut self, target: &'a Expr, value: &'a Expr, scope: &Scope) -> Typed {
        let name = Some(target.unwrapped()).filter(|name| matches!(*name.kind, ExprKind::Name(_)));
        let declaration = name.and_then(|name| self.resolutions.declaration(name.span));
        let span = declaration.map(|declaration| declaration.span);
        if let Some(name) = name
            && let Some(Meaning::Cell(cell, ty)) = self.meaning(name.span, scope)
        {
            self.log.name(name.span, ty);
            let value = self.expr(value, Expectation::Type(ty, Reason::Variable(span)), scope);
            return Typed::new(
                Term::primitive(Primitive::CellSet, &[ty], vec![Term::var(cell), value.term]),
                Type::UNIT,
            );
        }
        let found = self.expr(target, Expectation::Nothing, scope).ty;
        self.expr(value, Expectation::ANYTHING, scope);
        self.refuse(target.span, &[found], NameProblem::NotAVariable { declared: span })
    }

    fn negate(&mut self, inner: &'a Expr, span: Span, scope: &Scope) -> Typed {
        let (value, place) = (self.expr(inner, Expectation::Nothing, scope), self.place(span));
        let kinds = [(Type::INT, Primitive::IntNegate), (Type::FLOAT, Primitive::FloatNegate)];
        let negated = |primitive: Primitive, term: Term| {
            Term::new(TermKind::Primitive(primitive, vec![], vec![term], place))
        };
        if value.ty == Type::UNKNOWN || self.types.is_never(value.ty) {
            return value;
        }
        if let Some((ty, primitive)) =
            kinds.into_iter().find(|&(ty, _)| self.types.subtype(value.ty, ty))
        {
            return Typed::new(negated(primitive, value.term), ty);
        }
        let number = self.types.or([Type::INT, Type::FLOAT]);
        if !self.types.subtype(value.ty, number) {
            let (operator, operands) =
                (Span { end: span.start + 1, ..span }, vec![(inner.span, value.ty)]);
            return self.refuse(
                operator,
                &[value.ty],
                CallProblem::Operands { operator, operands },
            );
        }
        let var = self.fresh("number");
        let clauses = kinds.map(|(ty, primitive)| {
            Clause::new(Pattern::var(var, ty), ty, negated(primitive, Term::var(var)))
        });
        Typed::new(Term::lambda(clauses.into()).apply(value.term), number)
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        (at, span): (Span, Span),
        left: &'a Expr,
        right: &'a Expr,
        scope: &Scope,
    ) -> Typed {
        let (on_ints, on_floats) = match operator {
            Arithmetic::Add => (Primitive::IntAdd, Some(Primitive::FloatAdd)),
            Arithmetic::Subtract => (Primitive::IntSubtract, Some(Primitive::FloatSubtract)),
            Arithmetic::Multiply => (Primitive::IntMultiply, Some(Primitive::FloatMultiply)),
            Arithmetic::Divide => (Primitive::IntDivide, Some(Primitive::FloatDivide)),
            Arithmetic::Remainder => (Primitive::IntRemainder, None),
        };
        let expectation = if on_floats.is_some() {
            Expectation::Nothing
        } else {
            Expectation::Type(Type::INT, Reason::Parameter(at))
        };
        let (a, b) = (self.expr(left, expectation, scope), self.expr(right, expectation, scope));
        if let Some(settled) = self.without_operands(&a, &b) {
            return settled;
        }
        for (ty, primitive) in [(Type::INT, on_ints)]
            .into_iter()
            .chain(on_floats.map(|primitive| (Type::FLOAT, primitive)))
        {
            if self.types.subtype(a.ty, ty) && self.types.subtype(b.ty, ty) {
                return Typed::new(
                    Term::new(TermKind::Primitive(
                        primitive,
                        vec![],
                        vec![a.term, b.term],
                        self.place(span),
                    )),
                    ty,
                );
            }
        }
        self.wrong_operands(at, [(left.span, a.ty), (right.span, b.ty)])
    }

    /// The result when the operands cannot choose between the meanings of an operator.
    fn without_operands(&mut self, a: &Typed, b: &Typed) -> Option<Typed> {
        if a.ty == Type::UNKNOWN || b.ty == Type::UNKNOWN {
            return Some(Typed::error());
        }
        (self.types.is_never(a.ty) && self.types.is_never(b.ty))
            .then(|| b.clone().after(vec![Binding::discard(a.term.clone())]))
    }

    fn wrong_operands(&mut self, operator: Span, operands: [(Span, Type); 2]) -> Typed {
        self.refuse(
            operator,
            &operands.map(|(_, ty)| ty),
            CallProblem::Operands { operator, operands: operands.into() },
        )
    }

    fn concat(
        &mut self,
        at: Span,
        left: &'a Expr,
        right: &'a Expr,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let item = self.expected_item(expectation).as_hint();
        let hint =
            item.ty().map_or(Expectation::Nothing, |item| Expectation::Hint(self.types.list(item)));
        let a = self.expr(left, hint, scope);
        let b = self.expr(right, Expectation::Hint(hint.ty().unwrap_or(a.ty)), scope);
        if let Some(settled) = self.without_operands(&a, &b) {
            return settled;
        }
        if self.types.subtype(a.ty, Type::STRING) && self.types.subtype(b.ty, Type::STRING) {
            return Typed::new(
                Term::primitive(Primitive::StringConcat, &[], vec![a.term, b.term]),
                Type::STRING,
            );
        }
        let Some((first, second)) = self.types.list_item(a.ty).zip(self.types.list_item(b.ty))
        else {
            return self.wrong_operands(at, [(left.span, a.ty), (right.span, b.ty)]);
        };
        let item =
            self.joined(&[(left.span, first), (right.span, second)], item, at, Joining::Items);
        Typed::new(
            Term::primitive(Primitive::ListConcat, &[item], vec![a.term, b.term]),
            self.types.list(item),
        )
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        at: Span,
        left: &'a Expr,
        right: &'a Expr,
        scope: &Scope,
    ) -> Typed {
        let a = self.expr(left, Expectation::Nothing, scope);
        let b = self.expr(right, Expectation::Hint(a.ty), scope);
        let (sides, types) = ([(left.span, a.ty), (right.span, b.ty)], [a.ty, b.ty]);
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        for ((span, ty), other) in [(sides[0], b.ty), (sides[1], a.ty)] {
            let mark = self.log.mark();
            if self.describe(ty, span, scope).is_some() {
                continue;
            }
            let is_constant = self.types.as_label(other).is_some()
                || self.types.list_item(other) == Some(Type::NEVER);
            let is_testable = self
                .types
                .alternatives(ty)
                .iter()
                .all(|&one| self.types.form(one).head().is_some());
            if is_equality && is_constant && !self.types.distinguishable(ty, other) && is_testable {
                for (_, problem) in self.log.problems_since(mark) {
                    if let Problem::Type(TypeProblem::NotData { ty, part }) = *problem {
                        *problem =
                            TypeProblem::NeedlessComparison { ty, part, constant: other }.into();
                    }
                }
            }
            return Typed::error();
        }
        let is_apart = self.types.distinguishable(a.ty, b.ty)
            && !types.iter().any(|&ty| self.types.is_empty(ty));
        let Some(ty) = self.types.join(&types).filter(|_| !is_apart) else {
            return self.refuse(at, &types, TypeProblem::Incomparable(sides));
        };
        let Some(descriptor) =
            self.describe(ty, at, scope).filter(|_| self.keeps_members(&types, ty, at))
        else {
            return Typed::error();
        };
        let primitive = match comparison {
            Comparison::Equal => Primitive::Equal,
            Comparison::NotEqual => Primitive::NotEqual,
            Comparison::Less => Primitive::Less,
            Comparison::LessOrEqual => Primitive::LessOrEqual,
            Comparison::Greater => Primitive::Greater,
            Comparison::GreaterOrEqual => Primitive::GreaterOrEqual,
        };
        Typed::new(Term::primitive(primitive, &[ty], vec![descriptor, a.term, b.term]), Type::BOOL)
    }
}
