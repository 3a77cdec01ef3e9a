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

use crate::diagnostics::{Diagnostic, MOST_REPORTED};
use crate::source::FileId;

pub use lexer::lex;
pub use limits::MAX_NESTING;
pub use token::Token;
pub use unfinished::{Ending, continues, ending};

pub fn parse(file: FileId, text: &str) -> (tree::Module, Vec<Diagnostic>) {
    let lexer::Lexed { tokens, comments, mut errors } = lexer::lex(file, text);
    let laid_out = layout::lay_out(&tokens, text, &mut errors);
    let parser::Parsed { statements, leading_bars } =
        parser::parse(&laid_out.tokens, &laid_out.spans, text, &mut errors);
    errors.sort_by_key(Diagnostic::span);
    errors.dedup_by_key(|error| error.span().map(|span| span.start));
    errors.truncate(MOST_REPORTED);
    (tree::Module { statements, comments, leading_bars, is_balanced: laid_out.is_balanced }, errors)
}
