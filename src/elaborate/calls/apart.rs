//! A call in which each clause has type arguments of its own.

use super::Call;
use super::arguments::Argument;
use crate::elaborate::generics::Scheme;
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::types::{Arrow, Type};

impl<'a> Elaborator<'a> {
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
        let mut args = given.to_vec();
        if given.iter().any(|arg| arg.is_late) {
            let (probe, known) =
                (self.known_types(given, Type::TOP), self.known_types(given, Type::HOLE));
            let (apart, mut solver) = self.clauses_apart(overloads, probe, known);
            let clauses = self.types.form(apart.body).arrows.clone();
            let solutions;
            (args, solutions) = self.infer(&apart, &clauses, &mut solver, given, call.scope);
            if self.log.has_error_since(mark) {
                // An error inside a lambda is the one to report, if the other arguments fit.
                let instance = self.solved(&apart, &solutions);
                return self.types.dispatch(instance, known).map(|_| Typed::error());
            }
        }
        let argument = self.argument_tuple(&args);
        let wanted = Arrow {
            param: argument.ty,
            result: call.expectation.ty().unwrap_or(Type::HOLE),
            origin: None,
        };
        let adapter = self.adapter(overloads, &[wanted])?;
        self.finish(call, adapter, argument).ok()
    }

    /// The same, if it has no error and its type `is_wanted`. Otherwise it leaves no trace.
    pub(super) fn try_apart(
        &mut self,
        call: &Call,
        schemes: &[Scheme],
        args: &[Argument<'a>],
        is_wanted: impl FnOnce(&mut Self, Type) -> bool,
    ) -> Option<Typed> {
        let mark = self.log.mark();
        let earlier_calls = self.partial_calls.len();
        let result = self.apply_apart(call, schemes, args);
        let result =
            result.filter(|result| !self.log.has_error_since(mark) && is_wanted(self, result.ty));
        if result.is_none() {
            self.log.take_since(mark);
            self.partial_calls.truncate(earlier_calls);
        }
        result
    }

    /// Whether a result of type `own` is better than one of type `shared`.
    pub(super) fn improves(&mut self, own: Type, shared: Type, expectation: Expectation) -> bool {
        match expectation {
            Expectation::Type(expected, _) if !self.types.subtype(shared, expected) => {
                self.types.subtype(own, expected)
            }
            _ => self.is_finer(own, shared),
        }
    }
}
