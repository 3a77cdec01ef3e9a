//! The arguments of a call, of which some are deferred until the others have been seen.

use crate::elaborate::scope::Scope;
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::source::Span;
use crate::syntax::tree::Expr;
use crate::types::{Arrow, Head, Type};

#[derive(Clone)]
pub struct Argument<'a> {
    /// `None` for one that the elaborator supplies, such as the label of a projection.
    expr: Option<&'a Expr>,
    span: Span,
    /// `None` until it is elaborated.
    pub value: Option<Typed>,
    /// Whether it waits for what the other arguments say: an unannotated lambda, or a generic or
    /// overloaded function.
    pub is_deferred: bool,
}

impl<'a> Argument<'a> {
    pub fn written(expr: &'a Expr) -> Argument<'a> {
        Argument { expr: Some(expr), span: expr.span, value: None, is_deferred: false }
    }

    pub fn of_value(value: Typed, span: Span) -> Argument<'a> {
        Argument { expr: None, span, value: Some(value), is_deferred: false }
    }
}

impl<'a> Elaborator<'a> {
    /// What `clauses` ask of one of `count` arguments.
    pub(super) fn parameter_at(
        &mut self,
        clauses: &[Arrow],
        position: usize,
        count: usize,
    ) -> Type {
        if clauses.is_empty() {
            return Type::UNKNOWN;
        }
        let mut params = Vec::new();
        for clause in clauses {
            let rows = self.arguments_of(clause.param, Head::Tuple(count), count);
            params.push(if count == 1 {
                clause.param
            } else if rows.is_empty() {
                Type::HOLE
            } else {
                self.types.or(rows.iter().map(|row| row[position]))
            });
        }
        self.types.and(params)
    }

    /// Elaborates `arg` from its source, even if it has been before.
    pub(super) fn elaborate_argument(
        &mut self,
        arg: &mut Argument<'a>,
        expectation: Expectation,
        scope: &Scope,
    ) {
        arg.value = match (arg.expr, arg.value.take()) {
            (Some(expr), _) => Some(self.expr(expr, expectation, scope)),
            (None, value) => value.map(|value| self.fit(value, expectation, arg.span, scope)),
        };
    }

    /// Elaborates an argument as far as it can be alone, and notes whether it is deferred. An
    /// overloaded function is not, if its `param` is known and is no function.
    pub(super) fn start_argument(
        &mut self,
        arg: &mut Argument<'a>,
        expectation: Expectation,
        param: Option<Type>,
        scope: &Scope,
    ) {
        let may_be_called = param.is_none_or(|param| self.types.takes_arguments(param));
        if arg.expr.is_some_and(Expr::has_untyped_parameter) {
            arg.is_deferred = true;
            return;
        }
        self.elaborate_argument(arg, expectation, scope);
        let ty = arg.value.as_ref().map_or(Type::TOP, |value| value.ty);
        let form = self.types.form(ty);
        let is_overloaded =
            may_be_called && form.arrows.len() > 1 && self.types.takes_arguments(ty);
        arg.is_deferred = is_overloaded || !form.foralls.is_empty();
    }

    /// Completes a deferred argument. `hint` is its `param` with what has been inferred so far.
    pub(super) fn finish_argument(
        &mut self,
        arg: &mut Argument<'a>,
        hint: Type,
        param: Type,
        scope: &Scope,
    ) {
        arg.is_deferred = false;
        match arg.value.take() {
            None => self.elaborate_argument(arg, Expectation::Hint(hint), scope),
            Some(value) if self.types.form(param).arrows.is_empty() => arg.value = Some(value),
            Some(value) => arg.value = Some(self.specialize_inputs(value, hint, arg.span, scope)),
        }
    }

    /// A generic `function` at the parameters of `hint`. Its results are for it to say.
    fn specialize_inputs(
        &mut self,
        function: Typed,
        hint: Type,
        span: Span,
        scope: &Scope,
    ) -> Typed {
        let form = self.types.form(hint);
        if !form.foralls.is_empty() {
            return function;
        }
        let mut clauses = Vec::new();
        for arrow in &form.arrows {
            clauses.push(self.types.arrow(arrow.param, Type::HOLE, None));
        }
        let expected = self.types.and(clauses);
        self.specialize(function, expected, span, scope)
    }

    /// The type of the arguments together, with a hole for each that is deferred or not started.
    pub(super) fn settled_types(&mut self, args: &[Argument]) -> Type {
        let types = args.iter().map(|arg| match &arg.value {
            Some(value) if !arg.is_deferred => value.ty,
            _ => Type::HOLE,
        });
        self.types.tuple(&types.collect::<Vec<Type>>())
    }

    /// The type of the arguments together, with `Top` for each that has none yet. It tells which
    /// clauses they may reach.
    pub(super) fn widest_types(&mut self, args: &[Argument]) -> Type {
        let types = args.iter().map(|arg| arg.value.as_ref().map_or(Type::TOP, |value| value.ty));
        self.types.tuple(&types.collect::<Vec<Type>>())
    }

    pub(super) fn argument_tuple(&mut self, args: &[Argument]) -> Typed {
        let values = args.iter().map(|arg| arg.value.clone().unwrap_or_else(Typed::error));
        self.tuple_of(values.collect())
    }
}
