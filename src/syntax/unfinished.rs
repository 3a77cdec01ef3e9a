//! Whether text that comes line by line needs another line.

use super::layout::{can_end_item, continues_line};
use super::lexer::lex;
use super::parse;
use super::token::Token;
use crate::source::Sources;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Whole, or wrong in a way that no further line can mend.
    Finished,
    /// In the middle of a statement.
    Dangling,
    /// Inside a bracket, a comment, or a string over several lines.
    Open,
}

pub fn ending(text: &str) -> Ending {
    let file = Sources::default().add(String::new(), "", false);
    // A word on a further line is swallowed only by an open comment.
    let probed = format!("{text}\nx");
    if lex(file, &probed)
        .comments
        .last()
        .is_some_and(|comment| comment.end as usize == probed.len())
    {
        return Ending::Open;
    }
    let lexed = lex(file, text);
    if lexed.is_string_open {
        return Ending::Open;
    }
    let tokens: Vec<&Token> = words(&lexed.tokens).collect();
    let opened = tokens.iter().filter(|token| token.closer().is_some()).count();
    if !lexed.errors.is_empty() {
        return Ending::Finished;
    }
    if opened > tokens.iter().filter(|token| token.is_closer()).count() {
        return Ending::Open;
    }
    let is_whole = |text: &str| parse(file, text).1.is_empty();
    let lacks_more = || {
        tokens.last().is_some_and(|last| !can_end_item(last)) || is_whole(&format!("{text}\n{{}}"))
    };
    if !is_whole(text) && lacks_more() { Ending::Dangling } else { Ending::Finished }
}

/// Whether `line` carries on the statement before it, as one that starts with `|>` does.
pub fn continues(line: &str) -> bool {
    let lexed = lex(Sources::default().add(String::new(), "", false), line);
    let mut tokens = words(&lexed.tokens);
    tokens.next().is_some_and(|first| continues_line(first, tokens.next().unwrap_or(&Token::End)))
}

fn words<T>(tokens: &[(Token, T)]) -> impl Iterator<Item = &Token> {
    tokens
        .iter()
        .map(|(token, _)| token)
        .filter(|token| !matches!(token, Token::Newline | Token::End))
}
