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
use super::scope::Scope;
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

/// No clause accepts the arguments, and that has not been reported.
struct Refused {
    argument: Type,
}

/// What stays the same through every attempt at one call.
struct Call<'c> {
    function: Typed,
    /// The type arguments from the first `_` on. Those before it are applied already.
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
        self.at_closing_of(callee, &args, span, scope, &|this, callee_scope| {
            this.call_in(callee, callee_scope, &args, span, expectation, scope)
        })
    }

    /// `callee_scope` differs from `scope` at most in what it knows of open types.
    fn call_in(
        &mut self,
        callee: &'a Expr,
        callee_scope: &Scope,
        args: &[&'a Expr],
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let (function, given) = match &*callee.kind {
            ExprKind::Instantiate(generic, written) => {
                self.partly_instantiated(generic, written, callee_scope)
            }
            _ => (self.expr(callee, Expectation::Nothing, callee_scope), vec![]),
        };
        if given.is_empty()
            && let Some(item) = self.indexed(&function, args, span, scope)
        {
            return item;
        }
        let call = Call { function, given, callee: callee.span, span, expectation, scope };
        match self.apply(&call, args.iter().copied().map(Argument::written).collect()) {
            Ok(result) => result,
            Err(refused) => self.refuse_call(&call, refused),
        }
    }

    fn refuse_call(&mut self, call: &Call, Refused { argument }: Refused) -> Typed {
        let function = call.function.ty;
        if self.schemes(function).is_empty() {
            return self.refuse(call.callee, &[function], CallProblem::NotCallable(function));
        }
        let problem = CallProblem::NoClause { callee: call.callee, function, argument };
        self.refuse(call.span, &[function, argument], problem)
    }

    /// `holder.label`, which is a call with the label for its argument.
    pub(super) fn project(
        &mut self,
        holder: &'a Expr,
        label: Ident,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        if self.resolutions.is_export(label.span) {
            return self.value(label, expectation, scope);
        }
        let call = Call {
            function: self.expr(holder, Expectation::Nothing, scope),
            given: vec![],
            callee: holder.span,
            span,
            expectation,
            scope,
        };
        let ty = call.function.ty;
        let argument = Typed::new(Term::label(label.name), self.types.label(label.name));
        let definition = *self.members.entry((ty, label.name)).or_insert_with(|| {
            let clauses = self.types.overlapping_clauses(ty, argument.ty);
            clauses.iter().find_map(|clause| Some(clause.origin?.span))
        });
        let member = self.apply_label(&call, argument, label.span);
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
                scope: Box::new(scope.clone()),
            };
            self.refuse(label.span, &[ty], problem)
        })
    }

    /// The member that `label` selects, if there is one. Only a generic holder needs inference, and
    /// its errors are dropped, since the caller reports the member as missing.
    fn apply_label(&mut self, call: &Call, label: Typed, span: Span) -> Option<Typed> {
        if self.types.dispatch(call.function.ty, label.ty).is_some() {
            return self.finish(call, call.function.clone(), label).ok();
        }
        if self.types.form(call.function.ty).foralls.is_empty() {
            return None;
        }
        let mark = self.log.mark();
        let member = self.apply(call, vec![Argument::of_value(label, span)]);
        let has_failed = self.log.has_error_since(mark);
        self.log.take_since(mark);
        if has_failed { None } else { member.ok() }
    }

    /// `function argument`, once there is nothing left to infer.
    fn finish(&mut self, call: &Call, function: Typed, argument: Typed) -> Result<Typed, Refused> {
        let Some(result) = self.types.dispatch(function.ty, argument.ty) else {
            return Err(Refused { argument: argument.ty });
        };
        if self.types.form(function.ty).arrows.len() > 1 {
            // An argument with an error cannot choose among clauses.
            if self.types.has_unknown(argument.ty) {
                return Ok(Typed::error());
            }
            self.partial_calls.push(PartialCall {
                function: function.ty,
                argument: argument.ty,
                result,
            });
        }
        let place = self.place(call.span);
        let traced = place.map(|span| kernel::Call { span, is_leaf: self.is_leaf(&call.function) });
        let term = Term::new(TermKind::Apply(function.term, argument.term, traced));
        Ok(Typed::new(term, self.result_type(call, result)))
    }

    /// A union of arguments gives the union of its clauses' results. If those overlap that is no
    /// well-formed type, and they are joined as the branches of an `if` would be.
    fn result_type(&mut self, call: &Call, result: Type) -> Type {
        if self.types.is_well_formed(result) {
            return result;
        }
        let expectation = match call.expectation {
            // It is left as it is for `fit` to report.
            Expectation::Type(expected, _) if !self.types.subtype(result, expected) => {
                return result;
            }
            Expectation::Discard => Expectation::Discard,
            other => other.as_hint(),
        };
        let results: Vec<(Span, Type)> =
            self.types.alternatives(result).iter().map(|&ty| (call.span, ty)).collect();
        self.joined(&results, expectation, call.span, Joining::Results)
    }
}
