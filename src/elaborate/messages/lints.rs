//! Warnings of code that cannot mean what it seems to.

use crate::diagnostics::{Code, Diagnostic, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::Lint;
use crate::source::Span;

impl Elaborator<'_> {
    pub(super) fn word_lint(&mut self, span: Span, lint: &Lint) -> Diagnostic {
        match *lint {
            Lint::UnmetConstraint { param, constraint } => {
                Diagnostic::new(Code::Impossible, format!("no type can stand for `{param}`"))
                    .label(span, format!("nothing is mergeable with {}", self.quoted(constraint)))
                    .note("`*` means \"is mergeable with\", and only records, functions and traits merge")
                    .help(format!("leave the constraint out, or write `{param} * Top` for any type that merges"))
            }
            Lint::EmptyMember { label, types: [a, b] } => {
                let message = format!("`{label}` cannot be both {} and {}", self.quoted(a), self.quoted(b));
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
            Lint::KeywordMember(keyword) => {
                Diagnostic::new(Code::KeywordMember, format!("this declares a member named `{keyword}`"))
                    .label(span, "a label, since no name follows it")
                    .note("the names in the parentheses are its parameters, which no other member sees")
                    .note("if a member is meant, a result type says so")
                    .help(format!("in a trait, bind one name at a time: `{keyword} name = …`"))
            }
        }
    }
}
