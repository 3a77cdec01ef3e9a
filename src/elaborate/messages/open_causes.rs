//! What an open type has to do with an error: two closings meet, a kind lacks a clause, or open
//! code counts on there being no more parts.

use crate::diagnostics::{Code, Diagnostic};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::{CallProblem, PoolProblem, Problem, TraitProblem, TypeProblem};
use crate::source::Span;
use crate::types::{Connective, Type, TypeVar};

/// `found ≤ expected`, which does not hold.
#[derive(Clone, Copy)]
pub struct Demand {
    pub found: Type,
    pub expected: Type,
}

impl Elaborator<'_> {
    /// `error`, which words `problem`, or a better one that goes by the open types in it.
    pub(super) fn with_open_cause(
        &mut self,
        error: Diagnostic,
        span: Span,
        problem: &Problem,
    ) -> Diagnostic {
        if let Some(views) = self.rival_closings(problem) {
            return self.word_rival_closings(error, span, problem, views);
        }
        let Some(demand) = self.demand_of(problem) else { return error };
        let rests = self.rests_in(demand);
        let closed = self.without_rests(demand, &rests);
        if !rests.is_empty() && self.types.subtype(closed.found, closed.expected) {
            return self.with_rest_note(error, span, problem, demand, &rests);
        }
        match problem {
            Problem::Trait(TraitProblem::MissingRequirement { .. }) => {
                self.word_lacking_kind(span, closed).unwrap_or(error)
            }
            Problem::Call(CallProblem::NoClause { function, argument, .. }) => {
                let error = self.with_added_kinds(error, closed);
                let [clause] = self.types.form(*function).arrows[..] else { return error };
                self.with_unknown_kind(error, Demand { found: *argument, expected: clause.param })
            }
            _ => {
                let error = self.with_added_kinds(error, closed);
                self.with_unknown_kind(error, demand)
            }
        }
    }

    pub(super) fn demand_of(&mut self, problem: &Problem) -> Option<Demand> {
        let (found, expected) = match *problem {
            Problem::Type(TypeProblem::Mismatch { found, expected, .. }) => (found, expected),
            Problem::Call(CallProblem::NoClause { function, argument, .. }) => {
                (function, self.types.arrow(argument, Type::TOP, None))
            }
            Problem::Trait(
                TraitProblem::MissingRequirement { provided, required: asked, .. }
                | TraitProblem::MissingMember { provided, interface: asked, .. },
            ) => (provided, asked),
            Problem::Pool(
                PoolProblem::UnfitInTrait { ref unfit, .. }
                | PoolProblem::UnfitInObject { ref unfit, .. },
            ) => (unfit.found, unfit.pool.item),
            _ => return None,
        };
        Some(Demand { found, expected })
    }

    fn rests_in(&self, demand: Demand) -> Vec<TypeVar> {
        let free = [demand.expected, demand.found].map(|ty| self.types.free_vars(ty));
        let mut rests = free.concat();
        rests.retain(|&var| self.types.extent_of(var).is_some());
        rests
    }

    /// `demand` as it would be if nothing were ever added in the place of `rests`.
    fn without_rests(&mut self, demand: Demand, rests: &[TypeVar]) -> Demand {
        let nothing =
            |&var: &TypeVar| Some((var, self.types.no_more_parts(self.types.open_of(var)?)));
        let closing: Vec<(TypeVar, Type)> = rests.iter().filter_map(nothing).collect();
        Demand {
            found: self.types.substitute(demand.found, &closing),
            expected: self.types.substitute(demand.expected, &closing),
        }
    }

    /// For an error that closed code would not have.
    fn with_rest_note(
        &mut self,
        error: Diagnostic,
        span: Span,
        problem: &Problem,
        demand: Demand,
        rests: &[TypeVar],
    ) -> Diagnostic {
        let is_the_cause = |this: &mut Self, rest: TypeVar| {
            let closed = this.without_rests(demand, &[rest]);
            this.types.subtype(closed.found, closed.expected)
        };
        let rest = rests.iter().find(|&&rest| is_the_cause(self, rest)).unwrap_or(&rests[0]);
        let Some(open) = self.types.open_of(*rest) else { return error };
        let open = self.types.open_type(open);
        let (name, connective) = (open.name, open.connective);
        let parts = if connective == Connective::Or { "kinds" } else { "members" };
        let note = format!("`{name}` is open here: other files may add {parts} to it");
        match (problem, connective) {
            (Problem::Trait(TraitProblem::MissingRequirement { .. }), _) => {
                let message = format!("this `new` does not work for every `{name}`");
                Diagnostic::new(Code::MissingRequirement, message)
                    .label(span, format!("it covers only the {parts} that are known here"))
                    .note(note)
                    .help("move it to a top-level `let` of its own, as in `let lang = new …`, which closes the open types")
            }
            (Problem::Trait(_), _) => error.note(note).help(format!(
                "one trait gives only its own {parts}, so put the whole under `requires`"
            )),
            (_, Connective::And) => error.note(note).note("only closed code can write one out, and a `let` of a plain value is open").help(format!(
                "update one with `with`; or give the first in parts, as `start.label = …`, to a trait that `requires {{ start: {name} }}`"
            )),
            (_, Connective::Or) => error
                .note(note)
                .help("take it apart with a `match` that ends in `_ => …`, or pass it to a member of `self`"),
        }
    }
}
