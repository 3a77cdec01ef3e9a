//! Patterns that miss a value, fit none, or cannot be tested.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::{MatchProblem, PatternUse, StrayTag};
use crate::source::{Name, Span};
use crate::types::Type;

impl Elaborator<'_> {
    pub(super) fn word_match(&mut self, span: Span, problem: &MatchProblem) -> Diagnostic {
        match *problem {
            MatchProblem::NotExhaustive { ref examples, open: None, usage } => {
                word_missing(span, examples, usage)
            }
            MatchProblem::NotExhaustive { ref examples, open: Some(open), usage } => {
                word_missing_rest(span, examples, self.types.open_type(open).name, usage)
            }
            MatchProblem::Untestable { alternative, tested } => {
                self.word_untestable(span, alternative, tested)
            }
            MatchProblem::Unreachable { stray, is_whole_arm } => {
                let unreached = if is_whole_arm { "arm" } else { "alternative" };
                let message = format!("this {unreached} is never reached");
                self.with_stray(Diagnostic::new(Code::Unreachable, message), span, stray)
            }
        }
    }

    fn word_untestable(
        &mut self,
        span: Span,
        alternative: Type,
        tested: Option<Type>,
    ) -> Diagnostic {
        let form = self.types.form(alternative);
        if let (true, [rest]) = (form.is_rest(), &form.vars[..])
            && tested.is_none_or(|tested| self.types.constructors(tested).is_ok())
        {
            return self.word_rest_tested(span, *rest);
        }
        let found = self.quoted(alternative);
        let message = match tested.map(|tested| self.quoted(tested)) {
            Some(tested) => format!("no pattern can tell whether a value of {found} is {tested}"),
            None => format!("no pattern can look inside {found}"),
        };
        Diagnostic::new(Code::NotDistinguishable, message)
            .label(span, "cannot be tested")
            .note("patterns see primitives, tags and tuples; not the types of members, functions, list items or type parameters")
            .help("put a tag on each kind of value, and match on the tags")
    }

    /// Says why the pattern at `span` is never reached. A tag that only the earlier arms have used
    /// up is not to blame.
    fn with_stray(
        &mut self,
        warning: Diagnostic,
        span: Span,
        stray: Option<StrayTag>,
    ) -> Diagnostic {
        let stray = stray.filter(|stray| !self.tags(stray.matched).contains(&stray.tag));
        let Some(StrayTag { tag, matched }) = stray else {
            return warning.label(span, "no value that is left can fit this");
        };
        let meant = closest(&tag, self.tags(matched)).map(|meant| format!("#{meant}"));
        warning
            .label(span, format!("{} has no `#{tag}`", self.quoted(matched)))
            .maybe_help(did_you_mean(meant))
    }
}

fn word_missing(span: Span, examples: &[String], usage: PatternUse) -> Diagnostic {
    let examples = listing(examples);
    match usage {
        PatternUse::Arm => {
            let message = format!("this `match` has no arm for {examples}");
            Diagnostic::new(Code::NotExhaustive, message)
                .label(span, "not every value is covered")
                .help("add the missing arms, or end with `_ => …`; an arm with a guard covers nothing")
        }
        PatternUse::Binding => {
            Diagnostic::new(Code::NotExhaustive, format!("this pattern does not fit {examples}"))
                .label(span, "it must fit every value")
                .help("use `match` to handle each case")
        }
    }
}

/// Some of the `examples` stand for the kinds of the open union `name` that are not known here.
fn word_missing_rest(span: Span, examples: &[String], name: Name, usage: PatternUse) -> Diagnostic {
    let note = format!("`{name}` is open here: other files may add kinds to it");
    let known: Vec<String> = examples.iter().filter(|example| *example != "_").cloned().collect();
    let error = match usage {
        PatternUse::Arm if !known.is_empty() => word_missing(span, &known, usage)
            .help("end with `_ => …`, which the other kinds need whatever arms you add"),
        PatternUse::Arm => {
            let message = format!("this `match` has no arm for the other kinds of `{name}`");
            Diagnostic::new(Code::NotExhaustive, message)
                .label(span, "not every value is covered")
                .help("end with an arm for them all: `_ => …`")
        }
        PatternUse::Binding => word_missing(span, examples, usage),
    };
    error.note(note)
}
