//! The lab: the calculi of five papers on the merge operator, each checked and run by its own
//! published rules.
//!
//! Invariant: nothing outside this folder depends on it, apart from its command.

mod budget;
mod calculi;
mod calculus;
mod primitives;
mod refusal;
mod search;
mod syntax;
#[cfg(test)]
mod theorems;
mod tree;

use std::collections::BTreeSet;

use crate::diagnostics::{Code, Diagnostic};
use budget::within;
use calculi::Feature;
use calculus::desugar;
use refusal::{Env, Verdict};

pub use calculi::{CALCULI, Entry};
pub use refusal::Refusal;
pub use search::Exhausted;
pub use syntax::{Term, Type, parse_term, parse_type};

/// The work of checking one term.
const BUDGET: usize = 50_000_000;

fn bounded<T>(work: impl FnOnce() -> Verdict<T>) -> Verdict<T> {
    within(BUDGET, work).unwrap_or_else(|| Err(Refusal::over_budget()))
}

impl Entry {
    /// `term` without sugar, and its type.
    pub fn check(&self, term: &Term) -> Verdict<(Term, Type)> {
        self.check_forms(term)?;
        bounded(|| {
            let term = desugar(
                self.rules,
                &Env::default(),
                &term.map_types(None, &|ty| self.rules.expand_type(ty)),
            )?;
            self.rules.synthesize(&Env::default(), &term).map(|ty| (term, ty))
        })
    }

    /// The outcomes of a checked term.
    pub fn run(&self, term: &Term) -> Result<BTreeSet<String>, Exhausted> {
        match self.is_deterministic {
            true => search::leftmost(self.rules, term, search::BUDGET, |_, _| ())
                .map(|outcome| [outcome].into()),
            false => search::outcomes(self.rules, term),
        }
    }

    /// Gives `write` a checked term, and then a line for each step of its leftmost path.
    pub fn trace(&self, term: &Term, mut write: impl FnMut(String)) -> Result<(), Exhausted> {
        write(term.to_string());
        // Each line is a whole term, which counts as work too.
        let ending = search::leftmost(self.rules, term, 8 * search::BUDGET, |rule, state| {
            let term = state.value(self.rules).unwrap_or_else(|| state.term());
            if !budget::spend(term.size()) {
                write(format!("--> {term}  [{rule}]"));
            }
        });
        ending.map(drop)
    }

    /// Each relation between `a` and `b`, and whether it holds, if the calculus defines it.
    pub fn relate(&self, a: &Type, b: &Type) -> Verdict<Vec<(&'static str, Option<bool>)>> {
        // An untyped calculus borrows the subtyping of λm, and with it the unions.
        let is_untyped = self.has(Feature::Untyped);
        let lent: &[Feature] = if is_untyped { &[Feature::Unions] } else { &[] };
        [a, b].into_iter().try_for_each(|ty| self.check_shapes(ty, lent))?;
        bounded(|| {
            let [a, b] =
                [a, b].map(|ty| if is_untyped { ty.clone() } else { self.rules.expand_type(ty) });
            let order = [
                ("subtype", Some(self.rules.subtype(&a, &b))),
                ("supertype", Some(self.rules.subtype(&b, &a))),
            ];
            Ok(order.into_iter().chain(self.rules.disjointness(&a, &b)).collect())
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

impl Exhausted {
    pub fn diagnostic(self) -> Diagnostic {
        let cause = match self {
            Exhausted::Fuel => {
                format!("a reduction is longer than {} steps, or never ends", search::FUEL)
            }
            Exhausted::Budget => {
                "the terms grow too large, or the reductions too many, to follow".to_owned()
            }
        };
        Diagnostic::new(Code::Limit, format!("out of fuel: {cause}"))
    }
}
