//! Copies words into a document, with spaces, breaks and comments between them. The tree only says
//! how they group.
//!
//! Invariant: each word and each gap is written once, in order. A comment that ended a line still
//! does, between the same two words, where a line end is therefore known to be harmless.

use rustc_hash::FxHashSet;

use super::chains::Chain;
use super::document::{Document, Piece, Rendered, Shape};
use super::words::{Gap, Space, Word, words};
use crate::source::{FileId, Span};
use crate::syntax::tree::Module;

pub struct Writer<'t> {
    /// Those still to be written, last first.
    words: Vec<Word<'t>>,
    previous: &'t str,
    /// Whether the gap before the next word has been written, and as more than nothing.
    is_apart: bool,
    document: Document<'t>,
    /// How many chains have been begun, and the numbers of those to wrap.
    chains: usize,
    wrapped: &'t FxHashSet<usize>,
}

/// What a gap is between, which decides the empty lines that it keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Between {
    Words,
    OpenerAndItem,
    Items,
    ItemAndCloser,
}

/// How items with commas between them are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Items {
    /// One to a line, if they do not fit. The shape's part is the last item.
    Commas(Shape),
    /// As many to a line as fit.
    Filled,
    /// One item in parentheses, which takes no comma.
    Single(Shape),
}

impl Items {
    pub const PLAIN: Items = Items::Commas(Shape::Plain);

    pub fn tuple(count: usize, shape: Shape) -> Items {
        if count == 1 { Items::Single(shape) } else { Items::Commas(shape) }
    }
}

impl<'t> Writer<'t> {
    pub fn new(file: FileId, text: &'t str, wrapped: &'t FxHashSet<usize>) -> Writer<'t> {
        let mut words = words(file, text);
        words.reverse();
        Writer {
            words,
            previous: "",
            is_apart: false,
            document: Document::default(),
            chains: 0,
            wrapped,
        }
    }

    pub fn module(mut self, module: &Module) -> Rendered {
        for statement in &module.statements {
            self.line(Between::Items, "", "");
            self.statement(statement);
        }
        self.line(Between::ItemAndCloser, "", "");
        self.document.render()
    }

    fn ahead(&self, count: usize) -> Option<&Word<'t>> {
        self.words.iter().rev().nth(count)
    }

    pub fn peek(&self) -> &'t str {
        self.ahead(0).map_or("", |word| word.text)
    }

    /// Whether the phrase at `span` goes on to the next word.
    pub fn is_within(&self, span: Span) -> bool {
        self.ahead(0).is_some_and(|word| word.start < span.range().end)
    }

    /// Whether the next word is on a later line than the one before it.
    fn is_on_new_line(&self) -> bool {
        self.ahead(0).is_some_and(|word| word.gap.has_line_end())
    }

    /// Whether a comment keeps the word so many ahead from following the one before it on its line.
    pub fn is_cut_off(&self, count: usize) -> bool {
        self.ahead(count).is_some_and(|word| !word.gap.ending.is_empty())
    }

    /// Whether there is a comment before the word so many ahead.
    pub fn has_comment(&self, count: usize) -> bool {
        self.ahead(count).is_some_and(|word| word.gap.has_comment())
    }

    pub fn next_chain(&mut self) -> Chain {
        self.chains += 1;
        Chain { number: self.chains, is_wrapped: self.wrapped.contains(&self.chains) }
    }

    pub fn push(&mut self, piece: Piece<'t>) {
        self.document.push(piece);
    }

    /// Writes the next word, right after the last unless a space or a break has been written.
    pub fn word(&mut self) {
        let is_tight = !self.is_apart && !self.comments(Between::Words, "", true);
        let Some(word) = self.words.pop() else { return };
        if is_tight && !word.gap.leading.is_empty() && !matches!(self.previous, "(" | "[") {
            self.push(Piece::Text(" "));
        }
        for comment in word.gap.leading {
            self.push(Piece::Text(comment));
            self.push(Piece::Text(" "));
        }
        self.push(Piece::Text(word.text));
        (self.previous, self.is_apart) = (word.text, false);
    }

    /// A word and a space.
    pub fn keyword(&mut self) {
        self.word();
        self.space();
    }

    /// A word with a space on either side.
    pub fn infix(&mut self) {
        self.space();
        self.keyword();
    }

    /// A number, with its sign, a character or a string.
    pub fn literal(&mut self) {
        if self.peek() == "-" {
            self.word();
        }
        self.word();
    }

    pub fn space(&mut self) {
        if !self.comments(Between::Words, "", true) {
            self.push(Piece::Text(" "));
        }
    }

    /// `flat`, or a line end if the group breaks.
    pub fn gap_or_break(&mut self, flat: &'static str) {
        self.line(Between::Words, flat, "");
    }

    /// A space, or a line end if the group breaks.
    pub fn space_or_break(&mut self) {
        self.gap_or_break(" ");
    }

    /// The same, but a line end that is there now stays.
    pub fn space_or_kept_break(&mut self) {
        self.keep_line_end();
        self.space_or_break();
    }

    /// The gap between two steps of a ladder.
    pub fn step(&mut self) {
        self.keep_line_end();
        if !self.comments(Between::Words, "", false) {
            self.push(Piece::Step);
        }
    }

    fn keep_line_end(&mut self) {
        if self.is_on_new_line() {
            self.push(Piece::Force);
        }
    }

    fn line(&mut self, between: Between, flat: &'static str, broken: &'static str) {
        if !self.comments(between, broken, false) {
            self.push(Piece::Break { flat, broken });
        }
    }

    /// Writes the gap's comments, up to those that lead the next word. If they or an empty line
    /// call for a line end, it writes that too, after `separator`, and says so.
    fn comments(&mut self, between: Between, separator: &'static str, is_continued: bool) -> bool {
        self.is_apart = true;
        let Some(Word { gap: Gap { clinging, ending, space, .. }, .. }) = self.words.last_mut()
        else {
            return false;
        };
        let (clinging, ending, space) = (std::mem::take(clinging), std::mem::take(ending), *space);
        for (index, comment) in clinging.into_iter().enumerate() {
            self.push(Piece::Aside(if index == 0 && matches!(self.previous, "(" | "[") {
                ""
            } else {
                " "
            }));
            self.push(Piece::Aside(comment));
        }
        if ending.is_empty() && (between != Between::Items || space != Space::Blank) {
            return false;
        }
        self.push(Piece::Text(separator));
        let mut may_be_blank = matches!(between, Between::Items | Between::ItemAndCloser);
        for (index, (before, comment)) in ending.into_iter().enumerate() {
            if before != Space::Inline {
                self.push(Piece::Newline {
                    is_blank: may_be_blank && before == Space::Blank,
                    is_continued,
                });
                may_be_blank = true;
            } else if index > 0 || !self.previous.is_empty() {
                self.push(Piece::Aside(" "));
            }
            self.push(Piece::Aside(comment));
        }
        may_be_blank &= matches!(between, Between::Items | Between::OpenerAndItem);
        self.push(Piece::Newline { is_blank: may_be_blank && space == Space::Blank, is_continued });
        true
    }

    pub fn group(&mut self, shape: Shape, write: impl FnOnce(&mut Self)) {
        self.document.open(shape);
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
    pub fn hanging(&mut self, shape: Shape, write: impl FnOnce(&mut Self)) {
        self.group(shape, |w| {
            w.indented(|w| {
                w.space_or_break();
                w.part(write);
            });
        });
    }

    /// Operands with an operator between them that may start a line. The shape's part is the last
    /// operand.
    pub fn chain<T>(&mut self, shape: Shape, operands: &[T], write: impl Fn(&mut Self, &T)) {
        self.group(shape, |w| {
            let Some((first, rest)) = operands.split_first() else { return };
            write(w, first);
            w.indented(|w| {
                w.each(rest, |w, _| w.operator(true), &write);
            });
        });
    }

    /// A binary operator, with a break before it if it `leads` and else after it, or wherever a
    /// comment has put one.
    pub fn operator(&mut self, leads: bool) {
        let (before, after) = (self.is_cut_off(0), self.is_cut_off(1));
        if before || leads && !after {
            self.space_or_kept_break();
        } else {
            self.space();
        }
        self.word();
        if after || !leads && !before {
            self.space_or_break();
        } else {
            self.space();
        }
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

    /// Items between brackets, in a group of their own.
    pub fn brackets<T>(&mut self, layout: Items, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.enclosed(layout, false, items, write);
    }

    /// The same, but they stay open if the first item is on a new line.
    pub fn list<T>(&mut self, layout: Items, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.enclosed(layout, true, items, write);
    }

    fn enclosed<T>(
        &mut self,
        layout: Items,
        stays_open: bool,
        items: &[T],
        write: impl Fn(&mut Self, &T),
    ) {
        let (shape, last_comma) = match layout {
            Items::Commas(shape) => (shape, ","),
            Items::Filled => (Shape::Plain, ","),
            Items::Single(shape) => (shape, ""),
        };
        if items.is_empty() {
            return self.empty("");
        }
        let padding = if self.peek() == "{" { " " } else { "" };
        let gap = |w: &mut Self, index: usize| match index {
            0 => w.line(Between::OpenerAndItem, padding, ""),
            _ if layout == Items::Filled => {
                w.group(Shape::Plain, |w| w.line(Between::Items, ", ", ","))
            }
            _ => w.line(Between::Items, ", ", ","),
        };
        self.word();
        self.group(shape, |w| {
            if stays_open {
                w.keep_line_end();
            }
            w.indented(|w| {
                w.each(items, gap, write);
                w.line(Between::ItemAndCloser, padding, last_comma);
            });
            w.word();
        });
    }

    /// Items between braces, which break with the group around them, and stay open if an item is on
    /// a new line.
    pub fn braces<T>(
        &mut self,
        separator: &'static str,
        items: &[T],
        write: impl Fn(&mut Self, &T),
    ) {
        if items.is_empty() {
            return self.empty("");
        }
        self.word();
        self.indented(|w| {
            for (index, item) in items.iter().enumerate() {
                w.keep_line_end();
                match index {
                    0 => w.line(Between::OpenerAndItem, " ", ""),
                    _ => w.line(
                        Between::Items,
                        separator,
                        if w.would_continue_line() { "," } else { "" },
                    ),
                }
                write(w, item);
            }
            w.line(Between::ItemAndCloser, " ", "");
        });
        self.word();
    }

    /// Whether the next item starts with a keyword as its label, in such a way that a line end does
    /// not separate it.
    fn would_continue_line(&self) -> bool {
        let is_declared = self.ahead(1).is_some_and(|word| matches!(word.text, "=" | ":"));
        match self.peek() {
            "requires" | "extends" | "implements" => !is_declared || self.is_cut_off(1),
            "else" => self.is_cut_off(1),
            _ => false,
        }
    }

    /// Two brackets with only `filler` and comments between them.
    pub fn empty(&mut self, filler: &'static str) {
        self.word();
        let is_padded =
            !filler.is_empty() || self.ahead(0).is_some_and(|word| !word.gap.clinging.is_empty());
        self.push(Piece::Text(filler));
        // The group around the brackets may be hugging, and then indents nothing.
        self.group(Shape::Plain, |w| {
            w.indented(|w| {
                if !w.comments(Between::Words, "", false) && is_padded && w.previous == "{" {
                    w.push(Piece::Aside(" "));
                }
            });
        });
        self.word();
    }
}
