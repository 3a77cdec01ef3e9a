//! The lab: the calculi of five papers on the merge operator, each checked and run by its own
//! published rules.
//!
//! Invariant: nothing outside this folder depends on it, apart from its command.

mod budget;
mod calculi;
mod calculus;
mod env;
mod primitives;
mod refusal;
mod search;
mod sugar;
mod syntax;
#[cfg(test)]
mod theorems;
mod tree;

use std::collections::BTreeSet;

use budget::within;
use calculi::Feature;
use env::Env;
use refusal::Verdict;
use sugar::desugar;

pub use calculi::{CALCULI, NamedCalculus};
pub use calculus::Relation;
pub use refusal::Refusal;
pub use search::Exhausted;
pub use syntax::{Term, Type, parse_term, parse_type};

/// The work of checking one term.
const BUDGET: usize = 50_000_000;

fn bounded<T>(work: impl FnOnce() -> Verdict<T>) -> Verdict<T> {
    within(BUDGET, work).unwrap_or_else(|| Err(Refusal::over_budget()))
}

impl NamedCalculus {
    /// `term` without sugar, and its type.
    pub fn check(&self, term: &Term) -> Verdict<(Term, Type)> {
        self.check_term_forms(term)?;
        bounded(|| {
            let env = Env::default();
            let term = term.map_types(&|ty| self.rules.expand_type(ty));
            let term = desugar(self.rules, &env, &term)?;
            let ty = self.rules.synthesize(&env, &term)?;
            Ok((term, ty))
        })
    }

    /// The outcomes of a checked term.
    pub fn run(&self, term: &Term) -> Result<BTreeSet<String>, Exhausted> {
        if !self.is_deterministic {
            return search::outcomes(self.rules, term);
        }
        let outcome = search::leftmost(self.rules, term, search::BUDGET, |_, _| ())?;
        Ok([outcome].into())
    }

    /// Gives `write` a checked term, and then a line for each step of its leftmost path.
    pub fn trace(&self, term: &Term, mut write: impl FnMut(String)) -> Result<(), Exhausted> {
        write(term.to_string());
        // Each line is a whole term, which counts as work too.
        search::leftmost(self.rules, term, 8 * search::BUDGET, |rule, state| {
            let term = state.value(self.rules).unwrap_or_else(|| state.term());
            if !budget::spend(term.size()) {
                write(format!("--> {term}  [{rule}]"));
            }
        })?;
        Ok(())
    }

    /// Subtyping both ways between `a` and `b`, and then each relation of disjointness.
    pub fn relate(&self, a: &Type, b: &Type) -> Verdict<Vec<Relation>> {
        // An untyped calculus borrows the subtyping of λm, and with it the unions.
        let is_untyped = self.has(Feature::Untyped);
        let lent: &[Feature] = if is_untyped { &[Feature::Unions] } else { &[] };
        self.check_type_forms(a, lent)?;
        self.check_type_forms(b, lent)?;
        bounded(|| {
            // An untyped calculus would expand the types by erasing them.
            let [a, b] =
                [a, b].map(|ty| if is_untyped { ty.clone() } else { self.rules.expand_type(ty) });
            let mut relations = vec![
                Relation { name: "subtype", holds: Some(self.rules.subtype(&a, &b)) },
                Relation { name: "supertype", holds: Some(self.rules.subtype(&b, &a)) },
            ];
            relations.extend(self.rules.disjointness(&a, &b));
            Ok(relations)
        })
    }

    /// What this calculus makes of `term`, in one line.
    pub fn summary(&self, term: &Term) -> String {
        match self.check(term) {
            Ok((term, ty)) => {
                let outcomes = self.run(&term).map(|outcomes| Vec::from_iter(outcomes).join(" ; "));
                format!("{ty} => {}", outcomes.as_deref().unwrap_or("out of fuel"))
            }
            Err(refusal) => format!("rejected by {}", refusal.rule),
        }
    }
}
