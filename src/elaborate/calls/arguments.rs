//! The arguments of a call, of which some wait for what the others say.

use crate::elaborate::scope::Scope;
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::source::Span;
use crate::syntax::tree::Expr;
use crate::types::{Arrow, Head, Type};

#[derive(Clone)]
pub struct Argument<'a> {
    pub expr: Option<&'a Expr>,
    pub span: Span,
    /// `None` until it is elaborated.
    pub value: Option<Typed>,
    /// Whether it waits for what the other arguments say: an unannotated lambda, or a generic or
    /// overloaded function.
    pub is_late: bool,
}

impl<'a> Elaborator<'a> {
    /// What `clauses` ask of one of `count` arguments.
    pub(super) fn parameter_at(
        &mut self,
        clauses: &[Arrow],
        position: usize,
        count: usize,
    ) -> Type {
        let params = clauses.iter().map(|clause| {
            match self.arguments_of(clause.param, Head::Tuple(count), count) {
                _ if count == 1 => clause.param,
                rows if rows.is_empty() => Type::HOLE,
                rows => self.types.or(rows.iter().map(|row| row[position])),
            }
        });
        let params: Vec<Type> = params.collect();
        if params.is_empty() { Type::UNKNOWN } else { self.types.and(params) }
    }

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

    /// Elaborates an argument, unless it has to wait. An overloaded function waits only if it
    /// `may_be_called`.
    pub(super) fn start_argument(
        &mut self,
        arg: &mut Argument<'a>,
        expectation: Expectation,
        may_be_called: bool,
        scope: &Scope,
    ) {
        if arg.expr.is_some_and(Expr::has_untyped_parameter) {
            return arg.is_late = true;
        }
        self.elaborate_argument(arg, expectation, scope);
        let ty = arg.value.as_ref().map_or(Type::TOP, |value| value.ty);
        let form = self.types.form(ty);
        let is_overloaded =
            may_be_called && form.arrows.len() > 1 && self.types.takes_arguments(ty);
        arg.is_late = is_overloaded || !form.foralls.is_empty();
    }

    pub(super) fn finish_argument(
        &mut self,
        arg: &mut Argument<'a>,
        hint: Type,
        param: Type,
        scope: &Scope,
    ) {
        arg.is_late = false;
        match arg.value.take() {
            Some(value) if self.types.form(param).arrows.is_empty() => arg.value = Some(value),
            Some(value) => {
                // Its result is for it to say.
                let inputs = self
                    .types
                    .form(hint)
                    .arrows
                    .clone()
                    .into_iter()
                    .map(|arrow| self.types.arrow(arrow.param, Type::HOLE, None));
                let inputs: Vec<Type> = inputs.collect();
                let loose = self.types.and(inputs);
                let is_generic_wanted = !self.types.form(hint).foralls.is_empty();
                arg.value = Some(if is_generic_wanted {
                    value
                } else {
                    self.specialize(value, loose, arg.span, scope)
                });
            }
            None => {
                self.elaborate_argument(arg, Expectation::Hint(hint), scope);
            }
        }
    }

    /// The type of the arguments together, with `blank` for each that waits.
    pub(super) fn known_types(&mut self, args: &[Argument], blank: Type) -> Type {
        let known = |arg: &Argument| {
            arg.value
                .as_ref()
                .filter(|_| !arg.is_late || blank == Type::TOP)
                .map_or(blank, |value| value.ty)
        };
        self.types.tuple(&args.iter().map(known).collect::<Vec<Type>>())
    }

    pub(super) fn argument_tuple(&mut self, args: &[Argument]) -> Typed {
        self.tuple_of(
            args.iter().map(|arg| arg.value.clone().unwrap_or_else(Typed::error)).collect(),
        )
    }
}
