//! Warnings of code that cannot mean what it seems to.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::{Lint, Reason};
use crate::source::{Name, Span};
use crate::types::Type;

impl Elaborator<'_> {
    pub(super) fn word_lint(&mut self, span: Span, lint: &Lint) -> Diagnostic {
        match *lint {
            Lint::UnmetConstraint { param, constraint } => Diagnostic::new(
                Code::Impossible,
                format!("no type can stand for `{param}`"),
            )
            .label(span, format!("nothing is mergeable with {}", self.quoted(constraint)))
            .note("`*` means \"is mergeable with\", and only records, functions and traits merge")
            .help(format!(
                "leave the constraint out, or write `{param} * Top` for any type that merges"
            )),
            Lint::EmptyMember { label, types: [a, b] } => {
                let message =
                    format!("`{label}` cannot be both {} and {}", self.quoted(a), self.quoted(b));
                let either = self.types.or([a, b]);
                Diagnostic::new(Code::Impossible, message)
                    .label(span, "no record has this type")
                    .note("a label that occurs twice has both types; the later one does not replace the earlier")
                    .help(format!("keep one of them, or allow either: `{label}: {}`", self.types.text(either)))
            }
            Lint::LostMembers { var, lost } => {
                let (name, labels) = (self.types.var_name(var), listing(self.types.labels(lost)));
                Diagnostic::new(Code::LostMembers, format!("this `with` always drops {labels}"))
                    .label(span, format!("{labels} of this will be hidden"))
                    .note(format!(
                        "`with` goes by types, so it hides all that `{name}` might have, even when it does not"
                    ))
                    .maybe_help(self.constraint_help(var, lost))
            }
            Lint::IdleUpdate { new, expected, reason } => {
                let warning = Diagnostic::new(Code::LostMembers, "this `with` changes nothing")
                    .label(span, format!("{} hides all of this", self.quoted(expected)))
                    .maybe_help(self.idle_update_help(new, expected));
                match reason {
                    Reason::Variable(declared) => {
                        self.also(warning, declared, "the `var` has its type from here")
                    }
                    _ => self.with_reason(warning, reason),
                }
            }
            Lint::NearPool { label, ref meant } => {
                Diagnostic::new(Code::LostMembers, format!("`{label}` is not a pool"))
                    .label(span, "no pool will have this entry")
                    .maybe_help(did_you_mean(Some(meant.clone())))
            }
            Lint::AfterJump { jump, is_bare_return } => {
                let help =
                    "`return` ends at a line break; to give a value, start that on the same line";
                Diagnostic::new(Code::Unreachable, "this is never reached")
                    .label(span, format!("it comes after `{}`", jump.keyword()))
                    .maybe_help(is_bare_return.then_some(help))
            }
            Lint::KeywordMember { keyword, is_declared, is_spaced } => {
                word_keyword_member(span, keyword, is_declared, is_spaced)
            }
        }
    }

    fn idle_update_help(&mut self, new: Type, expected: Type) -> Option<String> {
        let (labels, known) = (self.types.labels(new), self.types.labels(expected));
        if self.types.as_trait(new).is_some() && !known.is_empty() {
            return Some("this is a trait; make an object with `new`".to_owned());
        }
        let label = labels.into_iter().find(|label| !known.contains(label))?;
        if self.types.as_trait(expected).is_some() {
            return Some("a record is not a trait; write `trait { … }`".to_owned());
        }
        did_you_mean(closest(&label, &known))
            .or_else(|| Some(format!("to keep `{label}`, add it to the expected type")))
    }
}

fn word_keyword_member(
    span: Span,
    keyword: Name,
    is_declared: bool,
    is_spaced: bool,
) -> Diagnostic {
    let reason = match (is_spaced, is_declared) {
        (false, _) => "a label, since no space follows it",
        (true, false) => "a label, since every name in the parentheses has a type",
        (true, true) => "a label, since the trait's interface or base has such a member",
    };
    // Each spelling is one that cannot be read in the other way.
    let member = if is_spaced { "(…) = …" } else { "(…): Type = …" };
    let private = if is_declared { "(a, b) as whole = …" } else { "(a, b): (Int, Int) = …" };
    Diagnostic::new(Code::KeywordMember, format!("this declares a member named `{keyword}`"))
        .label(span, reason)
        .note("the names in the parentheses are its parameters, which no other member sees")
        .help(format!(
            "write `{keyword}{member}` for a member, or `{keyword} {private}` for private names"
        ))
}
