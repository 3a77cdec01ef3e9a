//! The prefix and infix operators.

use super::problem::{CallProblem, Joining, Problem, Reason, TypeProblem};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Clause, Pattern, Primitive, Term, TermKind};
use crate::source::Span;
use crate::syntax::tree::{Arithmetic, Binary, Comparison, Expr, ExprKind, Unary};
use crate::types::Type;

/// The left operand of an operator, once it is elaborated.
pub struct Operand {
    pub value: Typed,
    pub span: Span,
}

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
            Unary::Not => {
                let condition = self.condition(inner, scope);
                let term = condition.branch(Term::truth(false), Term::truth(true), Type::BOOL);
                Typed::new(term, Type::BOOL)
            }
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
        match operator {
            Binary::Assign(compound) => self.assign(compound, at, left, right, scope),
            Binary::Pipe => self.pipe(left, right, expectation, scope),
            Binary::Merge => self.merge(left, right, expectation, scope),
            Binary::With => self.update(left, right, expectation, scope),
            Binary::Or => {
                let left = self.condition(left, scope);
                let right = self.condition(right, scope);
                Typed::new(left.branch(Term::truth(true), right, Type::BOOL), Type::BOOL)
            }
            Binary::And => {
                let left = self.condition(left, scope);
                let right = self.condition(right, scope);
                Typed::new(left.branch(right, Term::truth(false), Type::BOOL), Type::BOOL)
            }
            // Even a comparison that is refused is a `Bool`.
            Binary::Compare(comparison) => {
                Typed { ty: Type::BOOL, ..self.compare(comparison, at, left, right, scope) }
            }
            Binary::Concat => self.concat(at, left, right, expectation, scope),
            Binary::Arithmetic(operator) => self.arithmetic(operator, at, left, right, scope),
        }
    }

    /// `x |> f(y)` is `f(x, y)`, and `x |> f` is `f(x)`.
    fn pipe(
        &mut self,
        left: &'a Expr,
        right: &'a Expr,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let mut args = vec![left];
        let mut callee = right;
        if let ExprKind::Call(function, others) = &*right.kind {
            callee = function;
            args.extend(others);
        }
        self.call(callee, args, right.span, expectation, scope)
    }

    fn negate(&mut self, inner: &'a Expr, span: Span, scope: &Scope) -> Typed {
        let value = self.expr(inner, Expectation::Nothing, scope);
        let place = self.place(span);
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
            let operator = Span { end: span.start + 1, ..span };
            return self.wrong_operands(operator, &[(inner.span, value.ty)]);
        }
        // It may be either kind of number, so a clause for each decides at run time.
        let var = self.fresh("number");
        let clauses = kinds.map(|(ty, primitive)| {
            Clause::new(Pattern::var(var, ty), ty, negated(primitive, Term::var(var)))
        });
        Typed::new(Term::lambda(clauses.into()).apply(value.term), number)
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        at: Span,
        left: &'a Expr,
        right: &'a Expr,
        scope: &Scope,
    ) -> Typed {
        let value = self.expr(left, expected_number(operator, at), scope);
        self.arithmetic_on(operator, at, Operand { value, span: left.span }, right, scope)
    }

    pub(super) fn arithmetic_on(
        &mut self,
        operator: Arithmetic,
        at: Span,
        left: Operand,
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
        let a = left.value;
        let b = self.expr(right, expected_number(operator, at), scope);
        if let Some(settled) = self.without_operands(&a, &b) {
            return settled;
        }
        for (ty, primitive) in [(Type::INT, Some(on_ints)), (Type::FLOAT, on_floats)] {
            if let Some(primitive) = primitive
                && self.types.subtype(a.ty, ty)
                && self.types.subtype(b.ty, ty)
            {
                let place = self.place(left.span.to(right.span));
                let term = TermKind::Primitive(primitive, vec![], vec![a.term, b.term], place);
                return Typed::new(Term::new(term), ty);
            }
        }
        self.wrong_operands(at, &[(left.span, a.ty), (right.span, b.ty)])
    }

    /// The result when the operands cannot choose between the meanings of an operator.
    fn without_operands(&mut self, a: &Typed, b: &Typed) -> Option<Typed> {
        if a.ty == Type::UNKNOWN || b.ty == Type::UNKNOWN {
            return Some(Typed::error());
        }
        if self.types.is_never(a.ty) && self.types.is_never(b.ty) {
            return Some(b.clone().after(vec![Binding::discard(a.term.clone())]));
        }
        None
    }

    fn wrong_operands(&mut self, operator: Span, operands: &[(Span, Type)]) -> Typed {
        let types: Vec<Type> = operands.iter().map(|&(_, ty)| ty).collect();
        let operands = operands.to_vec();
        self.refuse(operator, &types, CallProblem::Operands { operator, operands })
    }

    fn concat(
        &mut self,
        at: Span,
        left: &'a Expr,
        right: &'a Expr,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let item = self.expected_item(expectation).ty();
        let hint =
            item.map_or(Expectation::Nothing, |item| Expectation::Hint(self.types.list(item)));
        let value = self.expr(left, hint, scope);
        self.concat_to(at, Operand { value, span: left.span }, right, expectation, scope)
    }

    pub(super) fn concat_to(
        &mut self,
        at: Span,
        left: Operand,
        right: &'a Expr,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let a = left.value;
        let item = self.expected_item(expectation).as_hint();
        let hint = item.ty().map_or(a.ty, |item| self.types.list(item));
        let b = self.expr(right, Expectation::Hint(hint), scope);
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
            return self.wrong_operands(at, &[(left.span, a.ty), (right.span, b.ty)]);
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
        let types = [a.ty, b.ty];
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        for (span, ty, other) in [(left.span, a.ty, b.ty), (right.span, b.ty, a.ty)] {
            let mark = self.log.mark();
            if self.describe(ty, span, scope).is_some() {
                continue;
            }
            if is_equality && self.is_pattern_enough(ty, other) {
                for (_, problem) in self.log.problems_since(mark) {
                    if let Problem::Type(TypeProblem::NotData { ty, part }) = *problem {
                        *problem =
                            TypeProblem::NeedlessComparison { ty, part, constant: other }.into();
                    }
                }
            }
            return Typed::error();
        }
        // A type with no values is distinguishable from all, and may still be compared.
        let is_apart = self.types.distinguishable(a.ty, b.ty)
            && !types.iter().any(|&ty| self.types.is_empty(ty));
        let Some(ty) = self.types.join(&types).filter(|_| !is_apart) else {
            let sides = [(left.span, a.ty), (right.span, b.ty)];
            return self.refuse(at, &types, TypeProblem::Incomparable(sides));
        };
        let Some(descriptor) = self.describe(ty, at, scope) else { return Typed::error() };
        if !self.keeps_members(&types, ty, at) {
            return Typed::error();
        }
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

    /// Whether `other` is a bare tag or `[]`, for which a pattern could test a value of `ty`.
    fn is_pattern_enough(&mut self, ty: Type, other: Type) -> bool {
        let is_constant = self.types.as_label(other).is_some()
            || self.types.list_item(other) == Some(Type::NEVER);
        let alternatives = self.types.alternatives(ty);
        let is_testable = alternatives.iter().all(|&one| self.types.form(one).head().is_some());
        is_constant && is_testable && !self.types.distinguishable(ty, other)
    }
}

/// An operator with one meaning blames the operand that does not fit.
fn expected_number(operator: Arithmetic, at: Span) -> Expectation {
    match operator {
        Arithmetic::Remainder => Expectation::Type(Type::INT, Reason::Parameter(at)),
        _ => Expectation::Nothing,
    }
}
