//! The one place where problems are put into words.
//!
//! Invariant: a message stays short however large the types in it are.

mod calls;
mod cells;
mod clashes;
mod closings;
mod data;
mod hidden;
mod items;
mod joins;
mod jumps;
mod kinds;
mod lints;
mod matches;
mod mismatches;
mod names;
mod open;
mod open_causes;
mod pools;
mod privates;
mod this;
mod traits;
mod types;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Elaborator;
use super::problem::Problem;
use crate::diagnostics::{Code, Diagnostic, MOST_REPORTED};
use crate::source::{Name, Span};
use crate::types::{Head, PathStep, Shortage, Type};

/// The steps that may go into finding the words for problems.
const FUEL: u64 = 2_000_000;

pub fn word_shortage(shortage: Shortage) -> Diagnostic {
    let (message, help) = match shortage {
        Shortage::Steps(steps) => (
            format!(
                "checking this takes more work than the limit of {} million steps",
                steps / 1_000_000
            ),
            "end a large `match` with a catch-all arm, split up an intersection of many unions, and annotate nested lambdas",
        ),
        Shortage::Room(bytes) => (
            format!("the types here are larger than the limit of {} MiB", bytes >> 20),
            "look for a type that multiplies at each step, and merge many parts in one chain rather than one by one",
        ),
    };
    Diagnostic::new(Code::Limit, message).help(help)
}

impl Elaborator<'_> {
    pub(super) fn diagnostics(&mut self) -> Vec<Diagnostic> {
        let shortage = self.types.shortage();
        // The words need steps of their own, since checking may have used up all that it had.
        self.types.refuel(FUEL);
        let mut problems = std::mem::take(&mut self.log.problems);
        problems.sort_by_key(|(span, problem)| (!problem.is_error(), *span));
        let mut seen = FxHashSet::default();
        let mut diagnostics = Vec::new();
        // An argument that is checked twice, or the body of `_.label`, has each of its problems
        // twice.
        let distinct = problems
            .iter()
            .filter(|(span, problem)| seen.insert((*span, std::mem::discriminant(problem))));
        for (span, problem) in distinct.take(MOST_REPORTED) {
            let mut diagnostic = self.word(*span, problem);
            if self.types.has_open_types() {
                diagnostic = self.with_open_cause(diagnostic, *span, problem);
            }
            diagnostics.push(diagnostic);
        }
        if let Some(shortage) = shortage {
            diagnostics
                .push(word_shortage(shortage).label(self.latest, "the checker gave up here"));
        }
        diagnostics
    }

    fn word(&mut self, span: Span, problem: &Problem) -> Diagnostic {
        match problem {
            Problem::Name(problem) => self.word_name(span, problem),
            Problem::Form(problem) => names::word_form(span, problem),
            Problem::Type(problem) => self.word_type(span, problem),
            Problem::Call(problem) => self.word_call(span, problem),
            Problem::Item(problem) => self.word_item(span, problem),
            Problem::Jump(problem) => jumps::word_jump(span, problem),
            Problem::Trait(problem) => self.word_trait(span, problem),
            Problem::Pool(problem) => self.word_pool(span, problem),
            Problem::Match(problem) => self.word_match(span, problem),
            Problem::Open(problem) => self.word_open(span, problem),
            Problem::Lint(lint) => self.word_lint(span, lint),
            Problem::Clash(clash, sides, merging) => self.word_clash(clash, *sides, *merging),
        }
    }

    /// `ty` in backticks.
    fn quoted(&mut self, ty: Type) -> String {
        format!("`{}`", self.types.text(ty))
    }

    /// The items of `param`, if it is a tuple, as it is for a function of several arguments.
    fn tuple_items(&mut self, param: Type) -> Option<Rc<[Type]>> {
        let form = self.types.form(param);
        match form.head()? {
            head @ Head::Tuple(_) => form.args(head),
            _ => None,
        }
    }

    /// Adds a label, unless it would point into the standard library or repeat a place.
    fn also(
        &self,
        diagnostic: Diagnostic,
        span: Option<Span>,
        message: impl Into<String>,
    ) -> Diagnostic {
        match span.and_then(|span| self.place(span)) {
            Some(span) if diagnostic.labels.iter().all(|label| label.span != span) => {
                diagnostic.label(span, message)
            }
            _ => diagnostic,
        }
    }
}

fn did_you_mean(meant: Option<String>) -> Option<String> {
    meant.map(|meant| format!("did you mean `{meant}`?"))
}

/// `a.b`
fn dotted(path: &[Name]) -> String {
    path.iter().map(|label| &**label).collect::<Vec<&str>>().join(".")
}

/// The labels of the members that `path` goes through.
fn members_on(path: &[PathStep]) -> impl Iterator<Item = Name> {
    path.iter().filter_map(|step| match step {
        PathStep::Member(label) => Some(*label),
        _ => None,
    })
}
