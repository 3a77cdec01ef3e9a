//! Writes tokens into a document, with spaces, breaks and comments between them.
//!
//! The tree says what each token is. The writer keeps its place in the source all the same, to
//! copy names and literals as they are spelt, and to find the gap after each token.
//!
//! Invariant: each token and each gap is written once, in order. A comment that ended a line still
//! does, between the same two tokens, where a line end is therefore known to be harmless.

use super::gaps::{Between, Comment, Gap, Space};
use crate::pretty::{Break, Breaking, Document, Piece, Source, When};
use crate::source::Span;
use crate::syntax::tree::Module;

pub struct Writer<'t> {
    module: &'t Module,
    text: &'t str,
    document: Document,
    /// The gap before the next token.
    gap: Gap<'t>,
    /// Once the gap has been written, the comments of it that are left to lead the next token.
    leading: Option<Vec<&'t str>>,
    /// Whether the last token is `(` or `[`, which a block comment follows with no space.
    is_after_opener: bool,
}

/// How far in the line after a comment starts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum NextLine {
    /// At the margin, since the layout has a break here anyway.
    Aligned,
    /// One indent further, since only the comment has ended the line.
    Continued,
}

/// Which side of a binary operator its line breaks on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Before,
    After,
}

impl<'t> Writer<'t> {
    /// The document of a `module` that was parsed from `text` with no error.
    pub fn module(module: &'t Module, text: &'t str) -> Document {
        let mut writer = Writer {
            module,
            text,
            document: Document::default(),
            gap: Gap::at(0, module, text),
            leading: None,
            is_after_opener: false,
        };
        for statement in &module.statements {
            writer.line(Between::Items, Break::or(""));
            writer.statement(statement);
        }
        writer.line(Between::ItemAndCloser, Break::or(""));
        writer.document
    }

    // The source.

    /// The gap before the next token.
    pub fn gap(&self) -> &Gap<'t> {
        &self.gap
    }

    /// The gap after the next token, which is `token`.
    pub fn gap_after(&self, token: &str) -> Gap<'t> {
        Gap::at(self.gap.range.end + token.len(), self.module, self.text)
    }

    pub fn spelling(&self, span: Span) -> &'t str {
        &self.text[span.range()]
    }

    pub fn has_comment_in(&self, span: Span) -> bool {
        !self.comments_in(span).is_empty()
    }

    pub fn comments_in(&self, span: Span) -> &'t [Span] {
        starting_in(&self.module.comments, span)
    }

    pub fn has_long_string_in(&self, span: Span) -> bool {
        !starting_in(&self.module.long_strings, span).is_empty()
    }

    /// Goes on from `offset`, and leaves the source before it to the caller.
    pub fn skip_to(&mut self, offset: usize) {
        self.gap = Gap::at(offset, self.module, self.text);
    }

    /// What a break in this gap must know, if it is to keep the line end that is there now.
    pub fn kept(&self) -> Source {
        if self.gap.has_line_end() { Source::LineEnd } else { Source::SameLine }
    }

    // Tokens.

    /// Writes the next token, right after the last unless a space or a break has been written.
    pub fn token(&mut self, token: &str) {
        let start = self.gap.range.end;
        debug_assert!(self.text[start..].starts_with(token), "no `{token}` at byte {start}");
        if self.leading.is_none() {
            let has_ended_line = self.comments(Between::Tokens, "", NextLine::Continued);
            if !has_ended_line && self.gap.has_comment() && !self.is_after_opener {
                self.document.text(" ");
            }
        }
        for comment in self.leading.take().unwrap_or_default() {
            self.document.text(comment);
            self.document.text(" ");
        }
        self.document.text(token);
        self.is_after_opener = matches!(token, "(" | "[");
        self.gap = self.gap_after(token);
    }

    /// Writes the source from the next token up to `end`, as one token.
    pub fn copy_to(&mut self, end: usize) {
        self.token(self.text.get(self.gap.range.end..end).unwrap_or_default());
    }

    /// Writes the token at `span` as it is spelt.
    pub fn copy(&mut self, span: Span) {
        self.token(self.spelling(span));
    }

    /// A token and a space.
    pub fn keyword(&mut self, token: &str) {
        self.token(token);
        self.space();
    }

    /// A token with a space on either side.
    pub fn infix(&mut self, token: &str) {
        self.space();
        self.keyword(token);
    }

    /// A number, a character or a plain string. There may be a gap after the sign of a number.
    pub fn literal(&mut self, span: Span) {
        if self.is_long_string(span) {
            return self.long_string(&[], span);
        }
        if self.spelling(span).starts_with('-') {
            self.token("-");
        }
        self.copy_to(span.range().end);
    }

    /// A binary operator, with a break on this `side` of it, or wherever a comment has put one.
    pub fn operator(&mut self, token: &str, side: Side) {
        let is_cut_before = self.gap.is_cut();
        let is_cut_after = self.gap_after(token).is_cut();
        if is_cut_before || side == Side::Before && !is_cut_after {
            self.space_or_kept_break();
        } else {
            self.space();
        }
        self.token(token);
        if is_cut_after || side == Side::After && !is_cut_before {
            self.space_or_break();
        } else {
            self.space();
        }
    }

    // Gaps.

    pub fn space(&mut self) {
        if !self.comments(Between::Tokens, "", NextLine::Continued) {
            self.document.text(" ");
        }
    }

    /// A space, or a line end if the group breaks.
    pub fn space_or_break(&mut self) {
        self.line(Between::Tokens, Break::or(" "));
    }

    /// The same, but a line end that is there now stays.
    pub fn space_or_kept_break(&mut self) {
        self.line(Between::Tokens, Break { source: self.kept(), ..Break::or(" ") });
    }

    /// The gap between two steps of a ladder.
    pub fn step(&mut self) {
        let step = Break { when: When::Stepped, source: self.kept(), ..Break::or(" ") };
        self.line(Between::Tokens, step);
    }

    /// Writes the gap as `place`, unless its comments or an empty line end the line first.
    pub fn line(&mut self, between: Between, place: Break) {
        if !self.comments(between, place.broken, NextLine::Aligned) {
            self.document.push(Piece::Break(place));
        }
    }

    /// Writes the gap between two brackets that hold nothing, with `padding` if it stays on a line.
    pub fn empty_gap(&mut self, padding: &str) {
        if !self.comments(Between::OpenerAndCloser, "", NextLine::Aligned) {
            self.document.aside(padding);
        }
    }

    /// Writes the gap's comments, up to those that lead the next token. If they or an empty line
    /// call for a line end, it writes that too, after `separator`, and says so.
    fn comments(&mut self, between: Between, separator: &str, next_line: NextLine) -> bool {
        debug_assert!(self.leading.is_none(), "a gap is written twice");
        let comments = self.gap.comments(between);
        self.leading = Some(comments.leading);
        for (index, comment) in comments.trailing.into_iter().enumerate() {
            if index > 0 || !self.is_after_opener {
                self.document.aside(" ");
            }
            self.document.aside(comment);
        }
        let has_empty_line = between == Between::Items && comments.space == Space::Blank;
        if comments.ending.is_empty() && !has_empty_line {
            return false;
        }

        self.document.text(separator);
        let is_continued = next_line == NextLine::Continued;
        // An empty line stays only if it has an item, or a comment on a line of its own, above it.
        let mut has_line_above = matches!(between, Between::Items | Between::ItemAndCloser);
        for (index, Comment { space_before, text }) in comments.ending.into_iter().enumerate() {
            if space_before != Space::Inline {
                let is_blank = has_line_above && space_before == Space::Blank;
                self.document.push(Piece::Newline { is_blank, is_continued });
                has_line_above = true;
            } else if index > 0 || self.gap.range.start > 0 {
                self.document.aside(" ");
            }
            self.document.aside(text);
        }
        let has_item_below = matches!(between, Between::Items | Between::OpenerAndItem);
        let is_blank = has_line_above && has_item_below && comments.space == Space::Blank;
        self.document.push(Piece::Newline { is_blank, is_continued });
        true
    }

    // Groups.

    pub fn push(&mut self, piece: Piece) {
        self.document.push(piece);
    }

    /// Text that is no token of the source.
    pub fn insert(&mut self, text: &str) {
        self.document.text(text);
    }

    /// Text that takes no room.
    pub fn aside(&mut self, text: &str) {
        self.document.aside(text);
    }

    /// What `write` would write, with no break taken.
    pub fn on_one_line(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let outer = std::mem::take(&mut self.document);
        write(self);
        std::mem::replace(&mut self.document, outer).one_line()
    }

    pub fn group(&mut self, breaking: Breaking, write: impl FnOnce(&mut Self)) {
        self.document.open(breaking);
        write(self);
        self.document.close();
    }

    pub fn part(&mut self, write: impl FnOnce(&mut Self)) {
        let start = self.document.position();
        write(self);
        self.document.part_from(start);
    }

    pub fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.push(Piece::Indent);
        write(self);
        self.push(Piece::Dedent);
    }

    /// What follows `=` or an arrow, on the same line or indented on the next.
    pub fn hanging(&mut self, breaking: Breaking, write: impl FnOnce(&mut Self)) {
        self.group(breaking, |w| {
            w.indented(|w| {
                w.space_or_break();
                w.part(write);
            });
        });
    }

    /// Operands with an `operator` between them that may start a line. The group's part is the last
    /// operand.
    pub fn operands<T>(
        &mut self,
        breaking: Breaking,
        operator: &str,
        operands: &[T],
        write: impl Fn(&mut Self, &T),
    ) {
        self.group(breaking, |w| {
            let Some((first, rest)) = operands.split_first() else { return };
            write(w, first);
            w.indented(|w| w.each(rest, |w, _| w.operator(operator, Side::Before), &write));
        });
    }

    /// Writes each item after its gap, and makes the last a part.
    pub fn each<T>(
        &mut self,
        items: &[T],
        gap: impl Fn(&mut Self, usize),
        write: impl Fn(&mut Self, &T),
    ) {
        for (index, item) in items.iter().enumerate() {
            gap(self, index);
            if index + 1 == items.len() {
                self.part(|w| write(w, item));
            } else {
                write(self, item);
            }
        }
    }
}

/// Those of the ordered `spans` that start in `outer`.
fn starting_in(spans: &[Span], outer: Span) -> &[Span] {
    let first = spans.partition_point(|span| span.start < outer.start);
    let end = spans.partition_point(|span| span.start < outer.end);
    &spans[first..end]
}
