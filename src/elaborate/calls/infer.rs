//! Solving for type arguments while the arguments that waited are elaborated.

use super::arguments::Argument;
use crate::elaborate::Elaborator;
use crate::elaborate::generics::Scheme;
use crate::elaborate::scope::Scope;
use crate::elaborate::solver::{Solution, Solver};
use crate::types::{Arrow, Type, TypeVar};

impl<'a> Elaborator<'a> {
    /// Elaborates the late arguments, again if their results widen their own parameters, and
    /// solves.
    pub(super) fn infer(
        &mut self,
        scheme: &Scheme,
        clauses: &[Arrow],
        solver: &mut Solver,
        given: &[Argument<'a>],
        scope: &Scope,
    ) -> (Vec<Argument<'a>>, Vec<Solution>) {
        const RECHECKS: usize = 2;
        self.constrain_arguments(solver, clauses, given);
        let (before, mark, mut args) = (solver.clone(), self.log.mark(), given.to_vec());
        let late = (0..given.len()).filter(|&position| given[position].is_late);
        let late: Vec<(usize, Type)> = late
            .map(|position| (position, self.parameter_at(clauses, position, given.len())))
            .collect();
        for round in 0..=RECHECKS {
            self.types.spend(128);
            let (mut waiting, mut hints) = (late.clone(), Vec::new());
            while !waiting.is_empty() {
                let ready = waiting.iter().position(|&(_, param)| {
                    self.inputs(param).iter().all(|&input| {
                        let known = solver.hint(input, &[], self.types);
                        !self.types.has_hole(known)
                    })
                });
                let (position, param) = waiting.remove(ready.unwrap_or(0));
                let needed: Vec<TypeVar> = self
                    .inputs(param)
                    .into_iter()
                    .flat_map(|ty| self.types.free_vars(ty).to_vec())
                    .collect();
                let (hint, start) = (solver.hint(param, &needed, self.types), self.log.mark());
                self.finish_argument(&mut args[position], hint, param, scope);
                // A lambda that is given a function, as by `escape`, shows its type by what it
                // passes to it.
                let mut passed = self.log.passed_for_never(start);
                passed.retain(|&ty| {
                    self.types.free_vars(ty).iter().all(|var| scope.type_vars.contains(var))
                });
                solver.raise(&needed, &passed, self.types);
                self.constrain_arguments(solver, clauses, &args);
                hints.push((param, needed, hint));
            }
            let (solutions, argument) =
                (solver.solve(self.types), self.known_types(&args, Type::HOLE));
            let instance = self.solved(scheme, &solutions);
            solver.forget_errors(&before, self.types);
            if round == RECHECKS
                || (self.types.dispatch(instance, argument).is_some()
                    && !self.log.has_error_since(mark))
                || hints
                    .iter()
                    .all(|(param, needed, hint)| solver.hint(*param, needed, self.types) == *hint)
            {
                return (args, solutions);
            }
            self.log.take_since(mark);
            solver.widen_from(&before);
            args = given.to_vec();
        }
        (args, solver.solve(self.types))
    }

    /// The types that a function passed as `param` is given.
    fn inputs(&mut self, param: Type) -> Vec<Type> {
        let arrows = self.types.form(param).arrows.clone();
        let members = arrows
            .iter()
            .filter(|arrow| self.types.as_label(arrow.param).is_some())
            .map(|arrow| arrow.result);
        let members: Vec<Type> = members.collect();
        let inner = members.into_iter().flat_map(|member| self.types.form(member).arrows.clone());
        inner.chain(arrows).map(|arrow| arrow.param).collect()
    }

    fn constrain_arguments(&mut self, solver: &mut Solver, clauses: &[Arrow], args: &[Argument]) {
        let known = self.known_types(args, Type::HOLE);
        clauses.iter().for_each(|clause| solver.constrain(known, clause.param, self.types));
    }
}
