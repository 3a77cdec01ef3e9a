//! How large a text may be. The parser's time and memory are linear in its tokens, and its stack in
//! their nesting.

use super::token::Token;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;

pub const MAX_NESTING: usize = 2_000;
pub const MAX_TOKENS: usize = 3_000_000;
/// In characters.
pub const MAX_NAME: usize = 1_000;
/// A text with more errors than this before it is parsed is taken for something other than a
/// program.
pub const MOST_ERRORS: usize = 1_000;

pub fn long_name(span: Span) -> Diagnostic {
    Diagnostic::new(
        Code::Limit,
        format!("this name is longer than the limit of {MAX_NAME} characters"),
    )
    .label(span, "too long")
}

pub fn many_tokens(span: Span) -> Diagnostic {
    let message =
        format!("this file is longer than the limit of {} million tokens", MAX_TOKENS / 1_000_000);
    let error = Diagnostic::new(Code::Limit, message).label(span, "the limit is reached here");
    error.help("split it into modules, or keep data in a file for `io.read_file`")
}

/// How many brackets are open, and how many phrases that have none, such as the body of
/// `fn(x) => …`.
#[derive(Default)]
pub struct Nesting {
    outer: Vec<Item>,
    inner: Item,
    /// Of all of `outer`.
    depth: usize,
    /// How many tokens have been read.
    count: usize,
}

/// What is open in the item that a bracket has got to.
#[derive(Default)]
struct Item {
    /// Phrases that last to the end of the item.
    tails: usize,
    /// Phrases that wait for a brace, as `match` does.
    heads: usize,
    /// Prefix operators in a row.
    prefixes: usize,
}

impl Nesting {
    /// Reads what has been added to `tokens`, which are balanced so far and end at `span`.
    pub fn follow(&mut self, tokens: &[Token], span: Span) -> Option<Diagnostic> {
        tokens[self.count..].iter().for_each(|token| self.read(token));
        self.count = tokens.len();
        self.is_too_deep().then(|| {
            let error = Diagnostic::new(
                Code::Limit,
                format!("this nests deeper than the limit of {MAX_NESTING}"),
            );
            error.label(span, "too deep").help("name the inner parts with `let` or `type`")
        })
    }

    pub fn is_too_deep(&self) -> bool {
        self.outer.len().max(self.depth + self.inner.depth()) > MAX_NESTING
    }

    fn read(&mut self, token: &Token) {
        let prefixes = std::mem::take(&mut self.inner.prefixes);
        match token {
            Token::Symbol("-") | Token::Keyword("not" | "new") => {
                self.inner.prefixes = prefixes + 1
            }
            Token::Symbol("=>" | "->" | ":=" | "+=" | "-=" | "*=" | "/=" | "++=") => {
                self.inner.tails += 1
            }
            Token::Keyword("return") => self.inner.tails += 1,
            Token::Keyword("if" | "match" | "while" | "for" | "trait") => self.inner.heads += 1,
            Token::Symbol("," | ";") | Token::Newline => self.inner = Item::default(),
            _ if token.closer().is_some() => {
                self.inner.heads =
                    self.inner.heads.saturating_sub(usize::from(*token == Token::Symbol("{")));
                self.depth += self.inner.depth();
                self.outer.push(std::mem::take(&mut self.inner));
            }
            _ if token.is_closer() => {
                self.inner = self.outer.pop().unwrap_or_default();
                self.depth -= self.inner.depth();
            }
            _ => {}
        }
    }
}

impl Item {
    fn depth(&self) -> usize {
        self.tails + self.heads + self.prefixes
    }
}
