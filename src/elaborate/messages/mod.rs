//! The one place where problems are put into words.
//!
//! Invariant: a message stays short however large the types in it are.

mod calls;
mod cells;
mod clashes;
mod matches;
mod mismatches;
mod names;
mod traits;
mod types;

use rustc_hash::FxHashSet;

use super::Elaborator;
use super::problem::Problem;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::types::Type;

/// How many problems are reported. Past that, the first ones are what to work on.
const MOST: usize = 100;

impl Elaborator<'_> {
    pub(super) fn diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut problems = std::mem::take(&mut self.log.problems);
        problems.sort_by_key(|(span, problem)| (!problem.is_error(), *span));
        let (mut seen, mut diagnostics) = (FxHashSet::default(), Vec::new());
        // An argument that is checked twice, or the body of `_.label`, has each of its problems twice.
        let distinct = problems.iter().filter(|(span, problem)| seen.insert((*span, std::mem::discriminant(problem))));
        for (span, problem) in distinct.take(MOST) {
            diagnostics.push(self.word(*span, problem));
        }
        diagnostics.extend(self.exhausted_at.map(|span| {
            Diagnostic::new(Code::Limit, "checking this takes more work than the limit allows")
                .label(span, "the checker gave up here")
                .help("give large types a name and annotate with it, or split up a `match` on many values at once")
        }));
        diagnostics
    }

    fn word(&mut self, span: Span, problem: &Problem) -> Diagnostic {
        match problem {
            Problem::Name(problem) => self.word_name(span, problem),
            Problem::Form(problem) => names::word_form(span, problem),
            Problem::Type(problem) => self.word_type(span, problem),
            Problem::Call(problem) => self.word_call(span, problem),
            Problem::Trait(problem) => self.word_trait(span, problem),
            Problem::Match(problem) => self.word_match(span, problem),
            Problem::Clash(clash, sides, merging) => self.word_clash(clash, *sides, *merging),
        }
    }

    /// `ty` in backticks.
    fn quoted(&mut self, ty: Type) -> String {
        format!("`{}`", self.types.text(ty))
    }

    /// Adds a label, unless it would point into the standard library or repeat a place.
    fn also(&self, diagnostic: Diagnostic, span: Option<Span>, message: impl Into<String>) -> Diagnostic {
        match span.and_then(|span| self.place(span)) {
            Some(span) if diagnostic.labels.iter().all(|label| label.span != span) => diagnostic.label(span, message),
            _ => diagnostic,
        }
    }
}

fn did_you_mean(meant: Option<String>) -> Option<String> {
    meant.map(|meant| format!("did you mean `{meant}`?"))
}
