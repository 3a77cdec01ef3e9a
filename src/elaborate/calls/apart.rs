//! A call in which each clause has type arguments of its own.

use super::Call;
use super::arguments::Argument;
use super::infer::Candidate;
use crate::elaborate::generics::Scheme;
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::types::{Arrow, Type};

impl<'a> Elaborator<'a> {
    /// Whether clauses apart may take an `argument` that no one of `schemes` does. The alternatives
    /// of a union may need different numbers of type arguments. And one with no values needs a
    /// clause too, which has had no say in the inference so far.
    pub(super) fn may_fit_apart(&mut self, schemes: &[Scheme], argument: Type) -> bool {
        schemes.len() > 1
            || schemes.iter().any(|scheme| !self.clauses_for_empty(scheme, argument).is_empty())
    }

    /// The call with each clause at type arguments of its own, if they accept all of the argument
    /// between them.
    pub(super) fn apply_apart(
        &mut self,
        call: &Call,
        schemes: &[Scheme],
        given: &[Argument<'a>],
    ) -> Option<Typed> {
        let mark = self.log.mark();
        let overloads = call.overloads(schemes);
        let argument = if given.iter().any(|arg| arg.is_deferred) {
            let widest = self.widest_types(given);
            let known = self.settled_types(given);
            let (scheme, solver) = self.clauses_apart(overloads, widest, known);
            let clauses = self.types.form(scheme.body).arrows.clone();
            let candidate = Candidate { scheme: &scheme, clauses, solver };
            let inferred = self.infer(candidate, given, call.scope);
            if self.log.has_error_since(mark) {
                // An error inside a lambda is the one to report, if the other arguments fit.
                return self.types.dispatch(inferred.instance, known).map(|_| Typed::error());
            }
            self.argument_tuple(&inferred.args)
        } else {
            self.argument_tuple(given)
        };
        let expected = Arrow {
            param: argument.ty,
            result: call.expectation.ty().unwrap_or(Type::HOLE),
            origin: None,
        };
        let adapter = self.adapter(overloads, &[expected])?;
        self.finish(call, adapter, argument).ok()
    }

    /// The same for the clauses of one scheme, if it has no error and improves on the result that
    /// they give with `shared` type arguments, where they give one. Otherwise it leaves no trace.
    pub(super) fn try_apart(
        &mut self,
        call: &Call,
        scheme: &Scheme,
        args: &[Argument<'a>],
        shared: Option<Type>,
    ) -> Option<Typed> {
        let mark = self.log.mark();
        let earlier_calls = self.partial_calls.len();
        // `refine` comes last, since asking counts as taking the finer type.
        if let Some(own) = self.apply_apart(call, std::slice::from_ref(scheme), args)
            && !self.log.has_error_since(mark)
            && shared.is_none_or(|shared| self.improves(own.ty, shared, call.expectation))
            && self.types.refine()
        {
            return Some(own);
        }
        self.log.take_since(mark);
        self.partial_calls.truncate(earlier_calls);
        None
    }

    /// Whether a result of type `own` is better than one of type `shared`.
    fn improves(&mut self, own: Type, shared: Type, expectation: Expectation) -> bool {
        match expectation {
            Expectation::Type(expected, _) if !self.types.subtype(shared, expected) => {
                self.types.subtype(own, expected)
            }
            _ => self.is_finer(own, shared),
        }
    }
}
