//! Choosing the clauses and the type arguments that take a call's arguments.
//!
//! Every call goes one way, through [`Elaborator::apply`]:
//!
//! 1. The arguments are elaborated, but for those that are deferred.
//! 2. Each scheme of the function is attempted in turn: its type arguments are inferred, the
//!    deferred arguments are elaborated, and the first that fits with no error is taken.
//! 3. If none does, the clauses are tried apart, each with type arguments of its own.
//! 4. Failing that, the errors of the first scheme that came close are reported.
//!
//! A function with an [`OnlyClause`] has nothing to choose. So its parameters are known in step 1,
//! and in step 2 an argument that does not fit is blamed rather than passed on to another scheme.

use super::arguments::Argument;
use super::infer::{Candidate, Inferred};
use super::{Call, Refused};
use crate::elaborate::generics::Scheme;
use crate::elaborate::problem::{CallProblem, Reason, TypeProblem};
use crate::elaborate::solver::Solver;
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::kernel::Term;
use crate::types::{Arrow, Head, Type};

/// The clause of a function that is neither overloaded nor a record.
struct OnlyClause {
    clause: Arrow,
    /// How many arguments it takes.
    arity: usize,
    /// The bounds from the expected type and from the arguments that have been started.
    solver: Solver,
}

/// A call at one scheme. Its errors, if any, are in the log.
struct Attempt<'a> {
    result: Typed,
    /// The arguments, with the deferred ones elaborated.
    args: Vec<Argument<'a>>,
}

impl<'a> Elaborator<'a> {
    pub(super) fn apply(
        &mut self,
        call: &Call,
        mut args: Vec<Argument<'a>>,
    ) -> Result<Typed, Refused> {
        let mut schemes = self.schemes(call.function.ty);
        schemes.retain(|scheme| scheme.vars.len() >= call.given.len());
        if schemes.is_empty() {
            return self.apply_non_function(call, args);
        }

        let mut only = self.only_clause(call, &schemes);
        for position in 0..args.len() {
            match &mut only {
                Some(only) => self.start_argument_for(only, call, &mut args, position),
                None => {
                    self.start_argument(&mut args[position], Expectation::Nothing, None, call.scope)
                }
            }
        }
        let only = only.as_ref();

        let mut first_failure = None;
        for scheme in &schemes {
            let mark = self.log.mark();
            let candidate = self.candidate(call, scheme, only, &args);
            let shares_type_args = candidate.clauses.len() > 1 && !scheme.vars.is_empty();
            let mut attempt = self.attempt(call, candidate, only, &args);
            if self.log.has_error_since(mark)
                && let Some(cautious) = self.cautious_candidate(scheme, only)
            {
                self.log.take_since(mark);
                attempt = self.attempt(call, cautious, only, &args);
            }
            match attempt {
                Some(attempt) if !self.log.has_error_since(mark) => {
                    if shares_type_args
                        && let Some(own) =
                            self.try_apart(call, scheme, &attempt.args, Some(attempt.result.ty))
                    {
                        return Ok(own);
                    }
                    return Ok(attempt.result);
                }
                Some(attempt) if first_failure.is_none() => {
                    first_failure = Some((attempt.result, self.log.take_since(mark)))
                }
                _ => drop(self.log.take_since(mark)),
            }
            if shares_type_args && let Some(own) = self.try_apart(call, scheme, &args, None) {
                return Ok(own);
            }
        }

        let known = self.settled_types(&args);
        if only.is_none() && self.may_fit_apart(&schemes, known) {
            let mark = self.log.mark();
            match self.apply_apart(call, &schemes, &args) {
                Some(result) if first_failure.is_none() || !self.log.has_error_since(mark) => {
                    return Ok(result);
                }
                _ => drop(self.log.take_since(mark)),
            }
        }

        let Some((result, log)) = first_failure else {
            return self.blame_piece(call, &schemes, known);
        };
        self.log.append(log);
        Ok(result)
    }

    /// Of the values with no clauses, only one of `Never` can be called. The arguments are
    /// elaborated either way, so that their own errors show.
    fn apply_non_function(
        &mut self,
        call: &Call,
        mut args: Vec<Argument<'a>>,
    ) -> Result<Typed, Refused> {
        let is_never = self.types.is_never(call.function.ty);
        let expectation =
            if is_never { Expectation::Hint(Type::NEVER) } else { Expectation::ANYTHING };
        for arg in &mut args {
            self.elaborate_argument(arg, expectation, call.scope);
        }
        let argument = self.argument_tuple(&args);
        if !is_never {
            return Err(Refused { argument: argument.ty });
        }
        self.finish(call, call.function.clone(), argument)
    }

    fn only_clause(&mut self, call: &Call, schemes: &[Scheme]) -> Option<OnlyClause> {
        let [scheme] = schemes else { return None };
        let [clause] = self.types.form(scheme.body).arrows[..] else { return None };
        if self.types.as_label(clause.param).is_some() {
            return None;
        }
        let arity = match self.types.form(clause.param).head() {
            Some(Head::Tuple(length)) => length,
            _ => 1,
        };
        Some(OnlyClause { clause, arity, solver: self.solver_for(scheme, &[clause], call) })
    }

    /// Checks an argument against its parameter. If that is yet to be inferred it is only a hint,
    /// and the argument adds to what the later ones are told.
    fn start_argument_for(
        &mut self,
        only: &mut OnlyClause,
        call: &Call,
        args: &mut [Argument<'a>],
        position: usize,
    ) {
        let param = self.parameter_at(&[only.clause], position, args.len());
        if only.arity == args.len() && !only.solver.is_open(param, self.types) {
            let expectation = Expectation::Type(param, Reason::Parameter(call.callee));
            self.elaborate_argument(&mut args[position], expectation, call.scope);
            return;
        }
        let hint = Expectation::Hint(only.solver.hint(param, &[], self.types));
        self.start_argument(&mut args[position], hint, Some(param), call.scope);
        let known = self.settled_types(args);
        only.solver.constrain(known, only.clause.param, self.types);
    }

    /// The clauses of `scheme` that have a say in the inference: those that `args` may reach.
    fn candidate<'s>(
        &mut self,
        call: &Call,
        scheme: &'s Scheme,
        only: Option<&OnlyClause>,
        args: &[Argument],
    ) -> Candidate<'s> {
        if let Some(only) = only {
            return Candidate { scheme, clauses: vec![only.clause], solver: only.solver.clone() };
        }
        let widest = self.widest_types(args);
        let has_nothing_to_infer =
            scheme.vars.is_empty() && args.iter().all(|arg| !arg.is_deferred);
        let clauses = if self.types.is_empty(widest) {
            // A type with no values overlaps nothing, so it cannot narrow the choice.
            self.types.form(scheme.body).arrows.clone()
        } else if has_nothing_to_infer {
            vec![]
        } else {
            self.types.overlapping_clauses(scheme.body, widest)
        };
        let solver = self.solver_for(scheme, &clauses, call);
        Candidate { scheme, clauses, solver }
    }

    /// A second chance for a function with no other clause to try: its type arguments at their
    /// upper bounds, if that makes them different.
    fn cautious_candidate<'s>(
        &mut self,
        scheme: &'s Scheme,
        only: Option<&OnlyClause>,
    ) -> Option<Candidate<'s>> {
        let only = only?;
        let solver = only.solver.preferring_upper_bounds();
        if only.solver.solve(self.types) == solver.solve(self.types) {
            return None;
        }
        Some(Candidate { scheme, clauses: vec![only.clause], solver })
    }

    /// The expected type bounds the result only if it is known which clause gives that.
    fn solver_for(&mut self, scheme: &Scheme, clauses: &[Arrow], call: &Call) -> Solver {
        let mut solver = scheme.solver(&call.given);
        if let ([only], Some(expected)) = (clauses, call.expectation.ty()) {
            solver.expect(only.result, expected, self.types);
        }
        solver
    }

    /// The call at the type arguments that are inferred for `candidate`. Gives nothing if they do
    /// not accept the arguments, unless there is `only` this clause to blame.
    fn attempt(
        &mut self,
        call: &Call,
        candidate: Candidate,
        only: Option<&OnlyClause>,
        args: &[Argument<'a>],
    ) -> Option<Attempt<'a>> {
        let mark = self.log.mark();
        let scheme = candidate.scheme;
        let Inferred { mut args, solutions, instance } = self.infer(candidate, args, call.scope);
        let mut argument = self.argument_tuple(&args);
        if self.types.dispatch(instance, argument.ty).is_none() {
            let only = only?;
            if let Some(problem) = self.wrong_arity(call, only, argument.ty, args.len()) {
                self.log.forgive_since(mark);
                return Some(Attempt { result: self.refuse(call.span, &[], problem), args });
            }
            self.recheck_misfits(call, instance, &mut args);
            argument = self.argument_tuple(&args);
        }
        // Type arguments that come from a wrong argument would only add errors of their own.
        if only.is_some() && self.log.has_error_since(mark) && !scheme.vars.is_empty() {
            return Some(Attempt { result: Typed::error(), args });
        }
        let function =
            self.instantiate_all(call.function.clone(), scheme, &solutions, call.span, call.scope);
        let result = match self.finish(call, function, argument) {
            Ok(result) => result,
            Err(refused) if only.is_some() => self.blame_arguments(call, instance, refused),
            Err(_) => return None,
        };
        Some(Attempt { result, args })
    }

    /// The problem, if it is the number of arguments. One tuple may stand for them all, and the
    /// parameter may be a union with a tuple of that length in it.
    fn wrong_arity(
        &mut self,
        call: &Call,
        only: &OnlyClause,
        argument: Type,
        count: usize,
    ) -> Option<CallProblem> {
        let is_one_tuple =
            count == 1 && self.types.form(argument).head() == Some(Head::Tuple(only.arity));
        let is_possible = only.arity == count
            || is_one_tuple
            || !self.arguments_of(only.clause.param, Head::Tuple(count), count).is_empty();
        if is_possible {
            return None;
        }
        Some(CallProblem::Arity {
            callee: call.callee,
            function: call.function.ty,
            expected: only.arity,
            given: count,
        })
    }

    /// An argument may fit once it knows its parameter. If not, that is where the error is.
    fn recheck_misfits(&mut self, call: &Call, instance: Type, args: &mut [Argument<'a>]) {
        let form = self.types.form(instance);
        let count = args.len();
        for (position, arg) in args.iter_mut().enumerate() {
            let param = self.parameter_at(&form.arrows, position, count);
            if arg.value.as_ref().is_some_and(|value| !self.types.subtype(value.ty, param)) {
                let expectation = Expectation::Type(param, Reason::Parameter(call.callee));
                self.elaborate_argument(arg, expectation, call.scope);
            }
        }
    }

    /// Reports that the arguments together do not fit the one clause of `instance`.
    fn blame_arguments(&mut self, call: &Call, instance: Type, refused: Refused) -> Typed {
        let found = refused.argument;
        let form = self.types.form(instance);
        let expected = form.arrows.first().map_or(Type::UNKNOWN, |clause| clause.param);
        let reason = Reason::Parameter(call.callee);
        self.refuse(
            call.span,
            &[found, expected],
            TypeProblem::Mismatch { found, expected, reason },
        )
    }

    /// Refuses `argument` as a call with only its first refused piece would be, since generic
    /// clauses may take the rest.
    fn blame_piece(
        &mut self,
        call: &Call,
        schemes: &[Scheme],
        argument: Type,
    ) -> Result<Typed, Refused> {
        let whole = Refused { argument };
        if schemes.iter().all(|scheme| scheme.vars.is_empty()) {
            return Err(whole);
        }
        let piece = self.refused_piece(call.overloads(schemes), argument);
        let Some(piece) = piece.filter(|&piece| self.is_finer(piece, argument)) else {
            return Err(whole);
        };
        let mark = self.log.mark();
        self.apply(call, vec![Argument::of_value(Typed::new(Term::unit(), piece), call.span)])?;
        if self.log.has_error_since(mark) { Ok(Typed::error()) } else { Err(whole) }
    }
}
