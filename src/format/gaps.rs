//! What the source has between two tokens of the tree: white space, comments, and the punctuation
//! that the layout decides for itself, which is separators and the `|` that may lead a type.
//!
//! Invariant: every comment is in one gap, or inside a string.

use std::ops::Range;

use crate::source::Span;
use crate::syntax::tree::Module;

#[derive(Clone)]
pub struct Gap<'t> {
    /// The whole file.
    text: &'t str,
    /// From the end of one token to the start of the next.
    pub range: Range<usize>,
    comments: &'t [Span],
    /// Where its first `,` or `;` is.
    separator: Option<usize>,
}

/// What the tree says that a gap is between. That decides where its comments go, and which of its
/// empty lines are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Between {
    Tokens,
    OpenerAndItem,
    Items,
    /// Also the last statement and the end of the file.
    ItemAndCloser,
    OpenerAndCloser,
}

/// The comments of a gap, by where they go. Each is in one list, and the lists are in order.
#[derive(Default)]
pub struct Comments<'t> {
    /// Block comments between an item and its separator or closing bracket.
    pub trailing: Vec<&'t str>,
    /// Comments that have a line end after them, or inside them.
    pub ending: Vec<Comment<'t>>,
    /// The space after those.
    pub space: Space,
    /// Block comments on the line of the later token.
    pub leading: Vec<&'t str>,
}

pub struct Comment<'t> {
    pub space_before: Space,
    pub text: &'t str,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    #[default]
    Inline,
    LineEnd,
    Blank,
}

impl<'t> Gap<'t> {
    /// The gap from `start`, where a token ends, in the `text` that `module` was parsed from.
    pub fn at(start: usize, module: &'t Module, text: &'t str) -> Gap<'t> {
        let find = |spans: &[Span], at: usize| {
            spans.binary_search_by_key(&at, |span| span.start as usize).ok()
        };
        let mut end = start;
        let mut comments: Option<Range<usize>> = None;
        let mut separator = None;
        while let Some(c) = text.get(end..).and_then(|rest| rest.chars().next()) {
            end += match c {
                ',' | ';' => {
                    separator.get_or_insert(end);
                    1
                }
                '|' if find(&module.leading_bars, end).is_some() => 1,
                '/' | '#' => {
                    let Some(index) = find(&module.comments, end) else { break };
                    comments.get_or_insert(index..index).end = index + 1;
                    module.comments[index].range().len()
                }
                _ if c.is_whitespace() || c == '\u{feff}' => c.len_utf8(),
                _ => break,
            };
        }
        let comments = &module.comments[comments.unwrap_or_default()];
        Gap { text, range: start..end, comments, separator }
    }

    pub fn has_comment(&self) -> bool {
        !self.comments.is_empty()
    }

    pub fn has_line_end(&self) -> bool {
        self.line_ends().next().is_some()
    }

    /// Whether a comment keeps the later token from following the earlier one on its line.
    pub fn is_cut(&self) -> bool {
        let Some(first) = self.comments.first() else { return false };
        self.line_ends().next_back().is_some_and(|last| first.range().start <= last)
    }

    fn line_ends(&self) -> impl DoubleEndedIterator<Item = usize> {
        let own = self.text.get(self.range.clone()).unwrap_or_default();
        own.match_indices('\n').map(|(offset, _)| self.range.start + offset)
    }

    pub fn comments(&self, between: Between) -> Comments<'t> {
        let first_line_end = self.line_ends().next();
        let last_line_end = self.line_ends().next_back();
        let is_on_first_line = |at: usize| first_line_end.is_none_or(|end| at <= end);
        let is_before_closer = matches!(between, Between::ItemAndCloser | Between::OpenerAndCloser);
        // A block comment that ends by this place trails the item before it.
        let item_end = match between {
            Between::Tokens | Between::OpenerAndItem => None,
            _ if self.range.start == 0 => None,
            _ if is_before_closer && first_line_end.is_none() => Some(self.range.end),
            _ => self.separator.filter(|&at| is_on_first_line(at)),
        };

        let mut comments = Comments::default();
        let mut at = self.range.start;
        for comment in self.comments.iter().map(|span| span.range()) {
            let space_before = self.space(at..comment.start);
            let text = self.text[comment.clone()].trim_end();
            let is_on_last_line = last_line_end.is_none_or(|end| end < comment.start);
            if text.starts_with("/*") && item_end.is_some_and(|end| comment.end <= end) {
                comments.trailing.push(text);
            } else if is_on_last_line && !is_before_closer {
                comments.space = comments.space.max(space_before);
                comments.leading.push(text);
            } else {
                comments.ending.push(Comment { space_before, text });
            }
            at = comment.end;
        }
        comments.space = comments.space.max(self.space(at..self.range.end));
        comments
    }

    /// Of a stretch that has no comment in it.
    fn space(&self, stretch: Range<usize>) -> Space {
        let stretch = self.text.get(stretch).unwrap_or_default();
        let Some((_, later_lines)) = stretch.split_once('\n') else { return Space::Inline };
        let is_empty_line = |line: &str| line.ends_with('\n') && line.trim().is_empty();
        let has_empty_line = later_lines.split_inclusive('\n').any(is_empty_line);
        if has_empty_line { Space::Blank } else { Space::LineEnd }
    }
}
