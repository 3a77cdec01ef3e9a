//! Patterns that miss a value, fit none, or cannot be tested.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::MatchProblem;
use crate::source::Span;

impl Elaborator<'_> {
    pub(super) fn word_match(&mut self, span: Span, problem: &MatchProblem) -> Diagnostic {
        match *problem {
            MatchProblem::NotExhaustive { ref examples, is_match: true } => Diagnostic::new(
                Code::NotExhaustive,
                format!("this `match` has no arm for {}", listing(examples)),
            )
            .label(span, "not every value is covered")
            .help("add the missing arms, or end with `_ => …`; an arm with a guard covers nothing"),
            MatchProblem::NotExhaustive { ref examples, is_match: false } => Diagnostic::new(
                Code::NotExhaustive,
                format!("this pattern does not fit {}", listing(examples)),
            )
            .label(span, "it must fit every value")
            .help("use `match` to handle each case"),
            MatchProblem::Untestable { alternative, tested } => {
                let found = self.quoted(alternative);
                let message = match tested {
                    Some(tested) => {
                        format!(
                            "no pattern can tell whether a value of {found} is {}",
                            self.quoted(tested)
                        )
                    }
                    None => format!("no pattern can look inside {found}"),
                };
                Diagnostic::new(Code::NotDistinguishable, message)
                    .label(span, "cannot be tested")
                    .note("patterns see primitives, tags and tuples; not the types of members, functions, list items or type parameters")
                    .help("put a tag on each kind of value, and match on the tags")
            }
            MatchProblem::Unreachable { stray, is_whole_arm } => {
                let unreached = if is_whole_arm { "arm" } else { "alternative" };
                let warning = Diagnostic::new(
                    Code::Unreachable,
                    format!("this {unreached} is never reached"),
                );
                let Some((tag, ty)) = stray.filter(|&(tag, ty)| !self.tags(ty).contains(&tag))
                else {
                    return warning.label(span, "no value that is left can fit this");
                };
                let meant = closest(&tag, self.tags(ty)).map(|meant| format!("#{meant}"));
                warning
                    .label(span, format!("{} has no `#{tag}`", self.quoted(ty)))
                    .maybe_help(did_you_mean(meant))
            }
        }
    }
}
