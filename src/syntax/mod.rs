//! Text to surface tree: `lexer`, then `layout`, then `parser`.
//!
//! Invariant: any text gives a tree. What cannot be parsed is a `Broken` node, and has a
//! diagnostic.

mod complaints;
mod docs;
mod layout;
mod lexer;
mod limits;
mod parser;
mod queries;
mod sameness;
mod token;
pub mod tree;
mod unfinished;

use std::collections::BTreeSet;

use crate::diagnostics::{Diagnostic, MOST_REPORTED};
use crate::source::{FileId, Span};

pub use lexer::{LONG_QUOTES, lex, margin_of};
pub use limits::MAX_NESTING;
pub use token::Token;
pub use unfinished::{Ending, continues, ending};

pub fn parse(file: FileId, text: &str) -> (tree::Module, Vec<Diagnostic>) {
    parse_with_members(file, text, &BTreeSet::new())
}

/// The same, where each `let` or `var` at `keyword_members` is known to start a member of a trait.
pub fn parse_with_members(
    file: FileId,
    text: &str,
    keyword_members: &BTreeSet<Span>,
) -> (tree::Module, Vec<Diagnostic>) {
    let lexer::Lexed { tokens, comments, mut long_strings, mut errors, .. } =
        lexer::lex(file, text);
    let laid_out = layout::lay_out(&tokens, text, &mut errors);
    let parser::Parsed { statements, leading_bars } =
        parser::parse(&laid_out.tokens, &laid_out.spans, text, keyword_members, &mut errors);
    errors.sort_by_key(Diagnostic::span);
    errors.dedup_by_key(|error| error.span().map(|span| span.start));
    errors.truncate(MOST_REPORTED);
    long_strings.sort();
    let is_balanced = laid_out.is_balanced;
    (tree::Module { statements, comments, long_strings, leading_bars, is_balanced }, errors)
}
