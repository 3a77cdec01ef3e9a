//! Choosing the clauses and the type arguments that take a call's arguments.

use super::Call;
use super::arguments::Argument;
use crate::elaborate::generics::Scheme;
use crate::elaborate::problem::{CallProblem, Reason, TypeProblem};
use crate::elaborate::solver::Solver;
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::kernel::Term;
use crate::types::{Arrow, Head, Type};

impl<'a> Elaborator<'a> {
    /// Gives the type of the argument if no clause accepts it.
    pub(super) fn apply(
        &mut self,
        call: &Call,
        mut args: Vec<Argument<'a>>,
    ) -> Result<Typed, Type> {
        let mut schemes = self.schemes(call.function.ty);
        schemes.retain(|scheme| scheme.vars.len() >= call.given.len());
        if let [scheme] = &schemes[..]
            && let [only] = self.types.form(scheme.body).arrows[..]
            && self.types.as_label(only.param).is_none()
        {
            return Ok(self.apply_only_clause(call, scheme, only, args));
        }
        let is_never = self.types.is_never(call.function.ty);
        for arg in &mut args {
            match schemes.is_empty() {
                true => self.elaborate_argument(
                    arg,
                    if is_never { Expectation::Hint(Type::NEVER) } else { Expectation::ANYTHING },
                    call.scope,
                ),
                false => self.start_argument(arg, Expectation::Nothing, true, call.scope),
            }
        }
        if is_never {
            let argument = self.argument_tuple(&args);
            return self.finish(call, call.function.clone(), argument);
        }
        let mut first_failure = None;
        for scheme in schemes.iter() {
            let (mark, probe) = (self.log.mark(), self.known_types(&args, Type::TOP));
            let has_nothing_to_infer =
                scheme.vars.is_empty() && args.iter().all(|arg| !arg.is_late);
            let mut clauses = if has_nothing_to_infer {
                vec![]
            } else {
                self.types.overlapping_clauses(scheme.body, probe)
            };
            if self.types.is_empty(probe) {
                clauses.clone_from(&self.types.form(scheme.body).arrows);
            }
            let mut solver = self.solver_for(scheme, &clauses, call);
            let (finished, solutions) =
                self.infer(scheme, &clauses, &mut solver, &args, call.scope);
            let (instance, argument) =
                (self.solved(scheme, &solutions), self.argument_tuple(&finished));
            let accepted = self.types.dispatch(instance, argument.ty).map(|_| {
                let function = self.instantiate_all(
                    call.function.clone(),
                    scheme,
                    &solutions,
                    call.span,
                    call.scope,
                );
                self.finish(call, function, argument)
            });
            let shares_type_args = clauses.len() > 1 && !scheme.vars.is_empty();
            let alone = std::slice::from_ref(scheme);
            match accepted {
                Some(Ok(shared)) if !self.log.has_error_since(mark) => {
                    let is_better = |this: &mut Self, own: Type| {
                        this.improves(own, shared.ty, call.expectation) && this.types.refine()
                    };
                    let own = if shares_type_args {
                        self.try_apart(call, alone, &finished, is_better)
                    } else {
                        None
                    };
                    return Ok(own.unwrap_or(shared));
                }
                Some(Ok(result)) if first_failure.is_none() => {
                    first_failure = Some((result, self.log.take_since(mark)))
                }
                _ => drop(self.log.take_since(mark)),
            }
            if shares_type_args
                && let Some(own) = self.try_apart(call, alone, &args, |this, _| this.types.refine())
            {
                return Ok(own);
            }
        }
        // The alternatives of a union may need different numbers of type arguments.
        // And one with no values needs a clause too, which has had no say in the inference so far.
        let known = self.known_types(&args, Type::HOLE);
        if schemes.len() > 1
            || schemes.iter().any(|scheme| !self.clauses_for_empty(scheme, known).is_empty())
        {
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

    /// Refuses `argument` as a call with only its first refused piece would be, since generic
    /// clauses may take the rest.
    fn blame_piece(
        &mut self,
        call: &Call,
        schemes: &[Scheme],
        argument: Type,
    ) -> Result<Typed, Type> {
        if schemes.iter().all(|scheme| scheme.vars.is_empty()) {
            return Err(argument);
        }
        let piece = self
            .refused_piece(call.overloads(schemes), argument)
            .filter(|&piece| self.is_finer(piece, argument));
        let value = Typed::new(Term::unit(), piece.ok_or(argument)?);
        let mark = self.log.mark();
        self.apply(
            call,
            vec![Argument { expr: None, span: call.span, value: Some(value), is_late: false }],
        )?;
        if self.log.has_error_since(mark) { Ok(Typed::error()) } else { Err(argument) }
    }

    /// With one clause, each argument is checked against its own parameter, and is blamed if it
    /// does not fit.
    fn apply_only_clause(
        &mut self,
        call: &Call,
        scheme: &Scheme,
        clause: Arrow,
        mut args: Vec<Argument<'a>>,
    ) -> Typed {
        let (count, reason) = (args.len(), Reason::Parameter(call.callee));
        let takes = if let Some(Head::Tuple(length)) = self.types.form(clause.param).head() {
            length
        } else {
            1
        };
        let mut solver = self.solver_for(scheme, &[clause], call);
        for position in 0..count {
            let param = self.parameter_at(&[clause], position, count);
            if takes == count && !solver.is_open(param, self.types) {
                self.elaborate_argument(
                    &mut args[position],
                    Expectation::Type(param, reason),
                    call.scope,
                );
            } else {
                let hint = solver.hint(param, &[], self.types);
                let may_be_called = self.types.takes_arguments(param);
                self.start_argument(
                    &mut args[position],
                    Expectation::Hint(hint),
                    may_be_called,
                    call.scope,
                );
                let known = self.known_types(&args, Type::HOLE);
                solver.constrain(known, clause.param, self.types);
            }
        }
        let mut cautious = solver.clone();
        cautious.prefers_upper = true;

        let mark = self.log.mark();
        let result = self.attempt(call, scheme, clause, solver.clone(), &args, takes);
        if !self.log.has_error_since(mark) || solver.solve(self.types) == cautious.solve(self.types)
        {
            return result;
        }
        self.log.take_since(mark);
        self.attempt(call, scheme, clause, cautious, &args, takes)
    }

    fn attempt(
        &mut self,
        call: &Call,
        scheme: &Scheme,
        clause: Arrow,
        mut solver: Solver,
        args: &[Argument<'a>],
        takes: usize,
    ) -> Typed {
        let mark = self.log.mark();
        let (mut args, solutions) = self.infer(scheme, &[clause], &mut solver, args, call.scope);
        let instance = self.solved(scheme, &solutions);
        let (clauses, count, given) =
            (self.types.form(instance).arrows.clone(), args.len(), self.argument_tuple(&args).ty);
        if self.types.dispatch(instance, given).is_none() {
            let is_one_tuple =
                count == 1 && self.types.form(given).head() == Some(Head::Tuple(takes));
            if takes != count
                && !is_one_tuple
                && self.arguments_of(clause.param, Head::Tuple(count), count).is_empty()
            {
                self.log.forgive_since(mark);
                let problem = CallProblem::Arity {
                    callee: call.callee,
                    function: call.function.ty,
                    expected: takes,
                    given: count,
                };
                return self.refuse(call.span, &[], problem);
            }
            // An argument may fit once it knows its parameter. If not, that is where the error is.
            for (position, arg) in args.iter_mut().enumerate() {
                let param = self.parameter_at(&clauses, position, count);
                if arg.value.as_ref().is_some_and(|value| !self.types.subtype(value.ty, param)) {
                    self.elaborate_argument(
                        arg,
                        Expectation::Type(param, Reason::Parameter(call.callee)),
                        call.scope,
                    );
                }
            }
        }
        let argument = self.argument_tuple(&args);
        if self.log.has_error_since(mark) && !scheme.vars.is_empty() {
            return Typed::error();
        }
        let function =
            self.instantiate_all(call.function.clone(), scheme, &solutions, call.span, call.scope);
        self.finish(call, function, argument).unwrap_or_else(|found| {
            let expected = clauses.first().map_or(Type::UNKNOWN, |clause| clause.param);
            self.refuse(
                call.span,
                &[found, expected],
                TypeProblem::Mismatch { found, expected, reason: Reason::Parameter(call.callee) },
            )
        })
    }

    fn solver_for(&mut self, scheme: &Scheme, clauses: &[Arrow], call: &Call) -> Solver {
        let mut solver = scheme.solver(&call.given);
        if let ([only], Some(expected)) = (clauses, call.expectation.ty()) {
            solver.expect(only.result, expected, self.types);
        }
        solver
    }
}
