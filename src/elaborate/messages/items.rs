//! Loops over collections, and their items misused.

use crate::diagnostics::{Code, Diagnostic};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::ItemProblem;
use crate::source::Span;
use crate::types::Type;

impl Elaborator<'_> {
    pub(super) fn word_item(&mut self, span: Span, problem: &ItemProblem) -> Diagnostic {
        let error = |message: &str, label: &str| {
            Diagnostic::new(Code::TypeMismatch, message).label(span, label)
        };
        match *problem {
            ItemProblem::NoItems(ty) => {
                let message = format!("`for` cannot go through {}", self.quoted(ty));
                let is_count = self.types.subtype(ty, Type::INT);
                let help = format!("to count up to it, write `0..{}`", self.sources.excerpt(span));
                error(&message, "has no items")
                    .note("it takes a list, an array, a string, a map or a range")
                    .maybe_help(is_count.then_some(help))
            }
            ItemProblem::IndexCount(given) => {
                error("a list or an array takes one index", &format!("given {given}"))
                    .maybe_help((given > 1).then_some("an item of an item is `grid(i)(j)`"))
            }
            ItemProblem::ListAssigned => error("lists do not change", "an item of a list").help(
                "`list.set(xs, i, x)` makes an updated list; to assign in place, use an array, from \"std/array\"",
            ),
            ItemProblem::MapAssigned => error("maps do not change", "an entry of a map")
                .help("`map.insert(m, key, value)` makes an updated map"),
        }
    }
}
