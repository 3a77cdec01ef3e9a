//! The layout of strings over several lines. Their lines move together, to one indent further in
//! than the line on which the string opens.
//!
//! Invariant: only the margin changes, which is no part of the value. The lines take no room, so
//! the code around the string is laid out as if it were its quotes alone.

use super::writer::Writer;
use crate::pretty::Piece;
use crate::source::Span;
use crate::syntax::tree::Expr;
use crate::syntax::{LONG_QUOTES, margin_of};

impl Writer<'_> {
    pub(super) fn is_long_string(&self, span: Span) -> bool {
        self.spelling(span).starts_with(LONG_QUOTES)
    }

    /// The string at `span`, which has these `parts` if it has `${…}`.
    pub(super) fn long_string(&mut self, parts: &[Expr], span: Span) {
        self.token(LONG_QUOTES);
        let inside = Span { start: span.start + LONG_QUOTES.len() as u32, ..span };
        if self.has_lines_of_code(inside) {
            self.aside(self.spelling(inside));
        } else if self.has_comment_in(span) {
            self.inner_lines(self.spelling(inside));
        } else {
            let formatted = self.with_code_formatted(parts, inside);
            self.inner_lines(&formatted);
        }
        self.skip_to(span.range().end);
    }

    /// Whether a line ends within some `${…}`, in a comment or a string. The margin does not apply
    /// to the line after it.
    fn has_lines_of_code(&self, inside: Span) -> bool {
        let has_line_end = |span: &Span| self.spelling(*span).contains('\n');
        self.comments_in(inside).iter().any(has_line_end) || self.has_long_string_in(inside)
    }

    /// The spelling of all that is `inside`, with each piece of code formatted on its line.
    fn with_code_formatted(&mut self, parts: &[Expr], inside: Span) -> String {
        let mut string = String::new();
        let mut rest = inside;
        for part in parts {
            if part.span.start == rest.start {
                string += self.spelling(part.span);
                rest.start = part.span.end;
            } else {
                self.skip_to(part.span.range().start);
                string += &format!("${{{}}}", self.on_one_line(|w| w.expr(part)));
                rest.start = (self.gap().range.end + "}".len()) as u32;
            }
        }
        string + self.spelling(rest)
    }

    /// The lines of a string from after its opening quotes, of which the first is blank.
    fn inner_lines(&mut self, inside: &str) {
        let margin = margin_of(inside);
        for line in inside.split('\n').skip(1) {
            // Only a blank line can lack the margin.
            let text = line.strip_prefix(margin).unwrap_or_default();
            self.push(Piece::InnerLine { is_empty: text.is_empty() });
            self.aside(text);
        }
    }
}
