//! Solving for type arguments while the deferred arguments are elaborated.

use super::arguments::Argument;
use crate::elaborate::Elaborator;
use crate::elaborate::generics::Scheme;
use crate::elaborate::scope::Scope;
use crate::elaborate::solver::{Solution, Solver};
use crate::types::{Arrow, Type, TypeVar};

/// How many more times the deferred arguments may be elaborated, as their results widen their own
/// parameters. A fold from `[]` needs that.
const RECHECKS: usize = 2;

/// The checker's steps for each time.
const ROUND_COST: usize = 128;

/// A scheme whose type arguments are to be inferred.
pub struct Candidate<'s> {
    pub scheme: &'s Scheme,
    /// Those of its clauses whose parameters bound the type arguments.
    pub clauses: Vec<Arrow>,
    pub solver: Solver,
}

pub struct Inferred<'a> {
    /// None is deferred any more.
    pub args: Vec<Argument<'a>>,
    pub solutions: Vec<Solution>,
    /// The scheme at `solutions`. It need not accept the arguments.
    pub instance: Type,
}

#[derive(Clone, Copy)]
struct Deferred {
    position: usize,
    param: Type,
}

/// What a deferred argument was told of its parameter.
struct Hint {
    param: Type,
    /// The unknowns in what the argument is given, which could not be left as holes.
    needed: Vec<TypeVar>,
    ty: Type,
}

impl<'a> Elaborator<'a> {
    pub(super) fn infer(
        &mut self,
        mut candidate: Candidate,
        given: &[Argument<'a>],
        scope: &Scope,
    ) -> Inferred<'a> {
        self.constrain_arguments(&mut candidate, given);
        let before = candidate.solver.clone();
        let mark = self.log.mark();
        let mut deferred = Vec::new();
        for position in (0..given.len()).filter(|&position| given[position].is_deferred) {
            let param = self.parameter_at(&candidate.clauses, position, given.len());
            deferred.push(Deferred { position, param });
        }
        let mut rechecks = 0;
        loop {
            self.types.spend(ROUND_COST);
            let mut args = given.to_vec();
            let hints = self.finish_deferred(&mut candidate, deferred.clone(), &mut args, scope);
            let solver = &mut candidate.solver;
            let solutions = solver.solve(self.types);
            let argument = self.settled_types(&args);
            let instance = self.solved(candidate.scheme, &solutions);
            solver.forget_errors(&before, self.types);

            let is_done = rechecks == RECHECKS
                || (self.types.dispatch(instance, argument).is_some()
                    && !self.log.has_error_since(mark))
                || self.are_unchanged(&hints, solver);
            if is_done {
                return Inferred { args, solutions, instance };
            }
            self.log.take_since(mark);
            solver.widen_from(&before);
            rechecks += 1;
        }
    }

    /// Elaborates each of the `waiting` arguments. One whose inputs are known goes first, since its
    /// result may tell those of another.
    fn finish_deferred(
        &mut self,
        candidate: &mut Candidate,
        mut waiting: Vec<Deferred>,
        args: &mut [Argument<'a>],
        scope: &Scope,
    ) -> Vec<Hint> {
        let mut hints = Vec::new();
        while !waiting.is_empty() {
            let solver = &mut candidate.solver;
            let ready = waiting.iter().position(|next| self.knows_inputs(next.param, solver));
            let Deferred { position, param } = waiting.remove(ready.unwrap_or(0));
            let mut needed = Vec::new();
            for input in self.inputs(param) {
                needed.extend_from_slice(self.types.free_vars(input));
            }
            let hint = solver.hint(param, &needed, self.types);
            let start = self.log.mark();
            self.finish_argument(&mut args[position], hint, param, scope);

            // A lambda that is given a function, as by `escape`, shows its type by what it
            // passes to it.
            let mut passed = self.log.passed_for_never(start);
            passed.retain(|&ty| {
                self.types.free_vars(ty).iter().all(|var| scope.type_vars.contains(var))
            });
            solver.raise(&needed, &passed, self.types);
            self.constrain_arguments(candidate, args);
            hints.push(Hint { param, needed, ty: hint });
        }
        hints
    }

    /// Whether another round would tell the deferred arguments nothing new.
    fn are_unchanged(&mut self, hints: &[Hint], solver: &Solver) -> bool {
        hints.iter().all(|hint| solver.hint(hint.param, &hint.needed, self.types) == hint.ty)
    }

    fn knows_inputs(&mut self, param: Type, solver: &Solver) -> bool {
        self.inputs(param).into_iter().all(|input| {
            let known = solver.hint(input, &[], self.types);
            !self.types.has_hole(known)
        })
    }

    /// The types that a value passed as `param` is given: those of its methods, then its own.
    fn inputs(&mut self, param: Type) -> Vec<Type> {
        let form = self.types.form(param);
        let mut inputs = Vec::new();
        for arrow in &form.arrows {
            if self.types.as_label(arrow.param).is_some() {
                let member = self.types.form(arrow.result);
                inputs.extend(member.arrows.iter().map(|method| method.param));
            }
        }
        inputs.extend(form.arrows.iter().map(|arrow| arrow.param));
        inputs
    }

    fn constrain_arguments(&mut self, candidate: &mut Candidate, args: &[Argument]) {
        let known = self.settled_types(args);
        for clause in &candidate.clauses {
            candidate.solver.constrain(known, clause.param, self.types);
        }
    }
}
