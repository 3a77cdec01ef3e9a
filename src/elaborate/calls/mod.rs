//! Calls and projections, with the inference of their type arguments.
//!
//! Invariant: an argument whose type does not depend on the clause is elaborated once, however many
//! are tried.

mod apart;
mod apply;
mod arguments;
mod infer;

use super::generics::Scheme;
use super::overloads::Overloads;
use super::problem::{CallProblem, Joining};
use super::scope::{Meaning, Scope};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Term, TermKind};
use crate::source::Span;
use crate::syntax::tree::{Expr, ExprKind, Ident};
use crate::types::Type;
use arguments::Argument;

/// A call of a function that has several clauses.
pub struct PartialCall {
    pub function: Type,
    pub argument: Type,
    pub result: Type,
}

struct Call<'c> {
    function: Typed,
    /// The type arguments that come after a `_`.
    given: Vec<Option<Type>>,
    callee: Span,
    span: Span,
    expectation: Expectation,
    scope: &'c Scope,
}

impl<'c> Call<'c> {
    fn overloads(&'c self, schemes: &'c [Scheme]) -> Overloads<'c> {
        Overloads {
            function: &self.function,
            schemes,
            given: &self.given,
            span: self.span,
            scope: self.scope,
        }
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn call(
        &mut self,
        callee: &'a Expr,
        args: Vec<&'a Expr>,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        if let Some(typed) = self.primitive_call(callee, &args, scope) {
            return typed;
        }
        let (function, given) = match &*callee.kind {
            ExprKind::Instantiate(generic, written) => {
                self.partly_instantiated(generic, written, scope)
            }
            _ => (self.expr(callee, Expectation::Nothing, scope), vec![]),
        };
        let args = args.into_iter().map(|arg| Argument {
            expr: Some(arg),
            span: arg.span,
            value: None,
            is_late: false,
        });
        let call = Call { function, given, callee: callee.span, span, expectation, scope };
        self.apply(&call, args.collect()).unwrap_or_else(|argument| {
            let (callee, function) = (call.callee, call.function.ty);
            match self.schemes(function).is_empty() {
                true => self.refuse(callee, &[function], CallProblem::NotCallable(function)),
                false => self.refuse(
                    span,
                    &[function, argument],
                    CallProblem::NoClause { callee, function, argument },
                ),
            }
        })
    }

    pub(super) fn project(
        &mut self,
        holder: &'a Expr,
        label: Ident,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        if let ExprKind::Name(name) = &*holder.kind
            && let Some(Meaning::Module(module)) =
                scope.values.get(name).map(|declared| declared.meaning)
        {
            return self
                .exported_value(module, label)
                .map_or_else(Typed::error, |declared| self.value(label, &declared));
        }
        let call = Call {
            function: self.expr(holder, Expectation::Nothing, scope),
            given: vec![],
            callee: holder.span,
            span,
            expectation,
            scope,
        };
        let (ty, value) =
            (call.function.ty, Typed::new(Term::label(label.name), self.types.label(label.name)));
        let types = &mut *self.types;
        let first_clause = || {
            types
                .overlapping_clauses(ty, value.ty)
                .iter()
                .find_map(|clause| Some(clause.origin?.span))
        };
        let definition = *self.members.entry((ty, label.name)).or_insert_with(first_clause);
        let member = match self.types.dispatch(ty, value.ty) {
            Some(_) => self.finish(&call, call.function.clone(), value).ok(),
            None if self.types.form(ty).foralls.is_empty() => None,
            None => {
                let mark = self.log.mark();
                let member = self.apply(
                    &call,
                    vec![Argument {
                        expr: None,
                        span: label.span,
                        value: Some(value),
                        is_late: false,
                    }],
                );
                let has_failed = self.log.has_error_since(mark);
                self.log.take_since(mark);
                member.ok().filter(|_| !has_failed)
            }
        };
        self.log.label(
            label.span,
            member.as_ref().map_or(Type::UNKNOWN, |member| member.ty),
            definition,
            Some(ty),
        );
        member.unwrap_or_else(|| {
            let problem = CallProblem::NoMember {
                holder: Some(holder.span),
                ty,
                label: label.name,
                scope: scope.clone(),
            };
            self.refuse(label.span, &[ty], problem)
        })
    }

    /// `function argument`, once there is nothing left to infer.
    fn finish(&mut self, call: &Call, function: Typed, argument: Typed) -> Result<Typed, Type> {
        let result = self.types.dispatch(function.ty, argument.ty).ok_or(argument.ty)?;
        let has_clauses = self.types.form(function.ty).arrows.len() > 1;
        if has_clauses && self.types.has_unknown(argument.ty) {
            return Ok(Typed::error());
        }
        if has_clauses {
            self.partial_calls.push(PartialCall {
                function: function.ty,
                argument: argument.ty,
                result,
            });
        }
        let place = self
            .place(call.span)
            .map(|span| kernel::Call { span, is_leaf: self.is_leaf(&call.function) });
        let term = Term::new(TermKind::Apply(function.term, argument.term, place));
        if self.types.is_well_formed(result) {
            return Ok(Typed::new(term, result));
        }
        let results: Vec<(Span, Type)> =
            self.types.alternatives(result).iter().map(|&ty| (call.span, ty)).collect();
        let expectation = if let Expectation::Discard = call.expectation {
            Expectation::Discard
        } else {
            call.expectation.as_hint()
        };
        match call.expectation {
            Expectation::Type(expected, _) if !self.types.subtype(result, expected) => {
                Ok(Typed::new(term, result))
            }
            _ => Ok(Typed::new(
                term,
                self.joined(&results, expectation, call.span, Joining::Results),
            )),
        }
    }
}
