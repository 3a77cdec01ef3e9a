//! The tokens that formatting copies, each with the comments before it.
//!
//! Invariant: every comment is in one word's gap, or inside a string. Each stretch of a string
//! between its pieces of code is a word, as `"a ${` and `}."` are, but a string with a comment in
//! it is one word. Separators, and the `|` that may lead a union, are no words: the layout decides
//! where they are written.

use std::ops::Range;

use crate::source::{FileId, Span};
use crate::syntax::{Token, lex};

pub struct Word<'t> {
    /// Empty at the end of the file.
    pub text: &'t str,
    pub start: usize,
    pub gap: Gap<'t>,
}

/// What lies between two words.
#[derive(Default)]
pub struct Gap<'t> {
    /// Block comments between the earlier word and its separator or closing bracket.
    pub clinging: Vec<&'t str>,
    /// Comments that have a line end after them, or inside them, each with the space before it.
    pub ending: Vec<(Space, &'t str)>,
    /// The space after those.
    pub space: Space,
    /// Block comments on the line of the later word.
    pub leading: Vec<&'t str>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    #[default]
    Inline,
    LineEnd,
    Blank,
}

impl Gap<'_> {
    pub fn has_comment(&self) -> bool {
        !(self.clinging.is_empty() && self.ending.is_empty() && self.leading.is_empty())
    }

    pub fn has_line_end(&self) -> bool {
        self.space != Space::Inline || !self.ending.is_empty()
    }
}

/// The words of a text that has no syntax error. The last is empty.
pub fn words(file: FileId, text: &str) -> Vec<Word<'_>> {
    let lexed = lex(file, text);
    let mut comments = lexed.comments.iter().map(|span| span.range()).peekable();
    let mut tokens = lexed.tokens.iter().filter(|(token, _)| *token != Token::Newline);
    let (mut words, mut end, mut separator, mut previous) = (Vec::new(), 0, None, &Token::End);
    // For each `${` that is open, how many braces are open in it.
    let mut strings: Vec<usize> = Vec::new();
    while let Some((token, span)) = tokens.next() {
        let mut range = span.range();
        let last = std::mem::replace(&mut previous, token);
        match token {
            Token::Symbol("," | ";") => {
                separator.get_or_insert(range.start);
                continue;
            }
            Token::Symbol("|") if starts_type(last) => continue,
            Token::Symbol("\"")
                if strings.is_empty()
                    && has_comment(tokens.clone(), range.start, &lexed.comments) =>
            {
                range.end = string_end(&mut tokens).unwrap_or(range.end);
            }
            Token::Symbol("{") => strings.last_mut().into_iter().for_each(|braces| *braces += 1),
            Token::Symbol("}") if strings.last() != Some(&0) => {
                strings.last_mut().into_iter().for_each(|braces| *braces -= 1);
            }
            Token::Symbol("\"" | "}") => {
                if token.is_closer() {
                    strings.pop();
                }
                if let Some((stop, span)) =
                    tokens.find(|(token, _)| !matches!(token, Token::Text(_)))
                {
                    strings.extend(stop.closer().map(|_| 0));
                    range.end = span.range().end;
                }
            }
            Token::End => range = text.len()..text.len(),
            _ => {}
        }
        let before: Vec<_> =
            std::iter::from_fn(|| comments.next_if(|comment| comment.start < range.start))
                .collect();
        while comments.next_if(|inside| inside.start < range.end).is_some() {}
        let closes = token.is_closer() || *token == Token::End;
        let gap = gap(text, end..range.start, &before, separator.take(), closes);
        end = range.end;
        words.push(Word { start: range.start, text: &text[range], gap });
    }
    words
}

/// Takes the `tokens` after an opening quote, up to the closing one.
fn string_end<'l>(tokens: &mut impl Iterator<Item = &'l (Token, Span)>) -> Option<usize> {
    // The quotes of inner strings are all between braces.
    let mut braces = 0_usize;
    let close = tokens.find(|(token, _)| {
        braces += usize::from(matches!(token, Token::Symbol("${" | "{")));
        braces -= usize::from(*token == Token::Symbol("}"));
        braces == 0 && *token == Token::Symbol("\"")
    });
    close.map(|(_, span)| span.range().end)
}

/// Whether one of `comments` is in the string that opens at `start` and goes on with `tokens`.
fn has_comment<'l>(
    mut tokens: impl Iterator<Item = &'l (Token, Span)>,
    start: usize,
    comments: &[Span],
) -> bool {
    let next = comments.get(comments.partition_point(|comment| comment.range().start < start));
    next.is_some_and(|comment| {
        string_end(&mut tokens).is_some_and(|end| comment.range().start < end)
    })
}

/// Whether a `|` after `token` leads a union.
fn starts_type(token: &Token) -> bool {
    matches!(
        token,
        Token::Symbol("=" | ":" | "(" | "[" | "," | "->" | "*")
            | Token::Keyword("requires" | "implements")
    )
}

fn gap<'t>(
    text: &'t str,
    between: Range<usize>,
    comments: &[Range<usize>],
    separator: Option<usize>,
    closes: bool,
) -> Gap<'t> {
    let (mut gap, mut at) = (Gap::default(), between.start);
    let line_ends =
        || text[between.clone()].match_indices('\n').map(|(offset, _)| between.start + offset);
    let (first_line_end, last_line_end) = (line_ends().next(), line_ends().next_back());
    for comment in comments {
        let (before, spelling) =
            (space(&text[at..comment.start]), text[comment.clone()].trim_end());
        let is_on_first_line = first_line_end.is_none_or(|end| comment.end <= end);
        let is_on_last_line = last_line_end.is_none_or(|end| end < comment.start);
        let is_enclosed = separator
            .is_some_and(|at| comment.end <= at && first_line_end.is_none_or(|end| at < end));
        if is_on_first_line
            && between.start > 0
            && spelling.starts_with("/*")
            && (is_enclosed || closes && is_on_last_line)
        {
            gap.clinging.push(spelling);
        } else if is_on_last_line && !closes {
            gap.space = gap.space.max(before);
            gap.leading.push(spelling);
        } else {
            gap.ending.push((before, spelling));
        }
        at = comment.end;
    }
    gap.space = gap.space.max(space(&text[at..between.end]));
    gap
}

/// Of text with no word or comment in it.
fn space(text: &str) -> Space {
    let Some((_, rest)) = text.split_once('\n') else { return Space::Inline };
    let is_blank =
        rest.split_inclusive('\n').any(|line| line.ends_with('\n') && line.trim().is_empty());
    if is_blank { Space::Blank } else { Space::LineEnd }
}
