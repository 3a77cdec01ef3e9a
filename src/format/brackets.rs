//! The layout of items between brackets. The separators between them are written here, whatever
//! the source has.

use super::gaps::Between;
use super::writer::Writer;
use crate::pretty::{Break, Breaking, Source, When};
use crate::syntax::tree::{Arm, Clause, Field, Frame, Ident, Member, Statement};

#[derive(Clone, Copy)]
pub struct Brackets {
    open: &'static str,
    close: &'static str,
    /// What is just inside them, while they are on one line.
    padding: &'static str,
    /// Whether they stay open if the first item is on a new line.
    stay_open: bool,
}

impl Brackets {
    pub const ROUND: Brackets = Brackets { open: "(", close: ")", padding: "", stay_open: false };
    pub const SQUARE: Brackets = Brackets { open: "[", close: "]", padding: "", stay_open: false };
    pub const LIST: Brackets = Brackets { stay_open: true, ..Brackets::SQUARE };
    pub const CURLY: Brackets = Brackets { open: "{", close: "}", padding: " ", stay_open: true };
}

/// How items with commas between them are laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Items {
    /// One to a line, if they do not fit. The group's part is the last item.
    Commas(Breaking),
    /// As many to a line as fit.
    Filled,
    /// One item in parentheses, which takes no comma.
    Single(Breaking),
}

impl Items {
    pub const PLAIN: Items = Items::Commas(Breaking::Plain);

    pub fn tuple(count: usize, breaking: Breaking) -> Items {
        if count == 1 { Items::Single(breaking) } else { Items::Commas(breaking) }
    }
}

/// Something that stands between braces, where a line end is enough to separate it.
pub trait Braced {
    /// The label that it starts with, if that could be a keyword.
    fn first_label(&self) -> Option<FirstLabel> {
        None
    }
}

pub struct FirstLabel {
    label: Ident,
    /// Whether a frame comes next, rather than `=` or `:`.
    has_frame: bool,
}

impl Braced for Statement {}
impl Braced for Arm {}
impl Braced for Clause {}

impl Braced for Field {
    fn first_label(&self) -> Option<FirstLabel> {
        Some(FirstLabel { label: self.label, has_frame: false })
    }
}

/// A member of a record type or a record pattern.
impl<T> Braced for (Ident, T) {
    fn first_label(&self) -> Option<FirstLabel> {
        let &(label, _) = self;
        Some(FirstLabel { label, has_frame: false })
    }
}

impl Braced for Member {
    fn first_label(&self) -> Option<FirstLabel> {
        let Member::Clause { is_override: false, clause } = self else { return None };
        let (&Frame::Label(label), rest) = clause.frames.split_first()? else { return None };
        Some(FirstLabel { label, has_frame: !rest.is_empty() })
    }
}

impl Writer<'_> {
    /// Items with commas between them, in a group of their own.
    pub(super) fn brackets<T>(
        &mut self,
        brackets: Brackets,
        layout: Items,
        items: &[T],
        write: impl Fn(&mut Self, &T),
    ) {
        if items.is_empty() {
            return self.empty(brackets, "");
        }
        let (breaking, last_comma) = match layout {
            Items::Commas(breaking) => (breaking, ","),
            Items::Filled => (Breaking::Plain, ","),
            Items::Single(breaking) => (breaking, ""),
        };
        let when = if layout == Items::Filled { When::Full } else { When::Broken };
        let gap = |w: &mut Self, index: usize| {
            if index == 0 {
                w.after_opener(brackets);
            } else {
                w.line(Between::Items, Break { broken: ",", when, ..Break::or(", ") });
            }
        };
        self.token(brackets.open);
        self.group(breaking, |w| {
            w.indented(|w| {
                w.each(items, gap, write);
                w.before_closer(brackets, last_comma);
            });
            w.token(brackets.close);
        });
    }

    /// Items between braces, which break with the group around them, and stay open if an item is on
    /// a new line. `separator` is for when they share one.
    pub(super) fn braces<T: Braced>(
        &mut self,
        separator: &'static str,
        items: &[T],
        write: impl Fn(&mut Self, &T),
    ) {
        let Some((first, rest)) = items.split_first() else {
            return self.empty(Brackets::CURLY, "");
        };
        self.token("{");
        self.indented(|w| {
            w.after_opener(Brackets::CURLY);
            write(w, first);
            for item in rest {
                let broken = if w.would_continue_line(item) { "," } else { "" };
                w.line(Between::Items, Break { broken, source: w.kept(), ..Break::or(separator) });
                write(w, item);
            }
            w.before_closer(Brackets::CURLY, "");
        });
        self.token("}");
    }

    fn after_opener(&mut self, brackets: Brackets) {
        let source = if brackets.stay_open { self.kept() } else { Source::Ignored };
        self.line(Between::OpenerAndItem, Break { source, ..Break::or(brackets.padding) });
    }

    fn before_closer(&mut self, brackets: Brackets, last_comma: &'static str) {
        // A break with no comma leaves a comment at the end of a line, which it then keeps ended.
        let is_kept = last_comma.is_empty() && self.gap().has_comment();
        let source = if is_kept { Source::SameLine } else { Source::Ignored };
        let place = Break { broken: last_comma, source, ..Break::or(brackets.padding) };
        self.line(Between::ItemAndCloser, place);
    }

    /// Whether `item`, which comes next, starts with a keyword that would carry on the line above.
    /// `syntax::layout` takes a keyword for a label only if `=` or `:` follows it on its line, and
    /// `else` also if a frame does.
    fn would_continue_line(&self, item: &impl Braced) -> bool {
        let Some(FirstLabel { label, has_frame }) = item.first_label() else { return false };
        let ends_line = || self.gap_after(self.spelling(label.span)).is_cut();
        match &*label.name {
            "requires" | "extends" | "implements" => has_frame || ends_line(),
            "else" => ends_line(),
            _ => false,
        }
    }

    /// Two brackets with only `filler` and comments between them.
    pub(super) fn empty(&mut self, brackets: Brackets, filler: &str) {
        self.token(brackets.open);
        self.insert(filler);
        let is_padded = !filler.is_empty() || self.gap().has_comment();
        // The group around the brackets may be hugging, and then indents nothing.
        self.group(Breaking::Plain, |w| {
            w.indented(|w| w.empty_gap(if is_padded { brackets.padding } else { "" }));
        });
        self.token(brackets.close);
    }
}
