//! The pretty-printer: text with places where it may break, and the choice of which do. Source,
//! types and kernel terms are all printed as a [`Document`].
//!
//! `widths` measures a document, `page` lays it out, and `render` takes back the choices that a
//! layout has shown to be wrong.
//!
//! Invariant: rendering is linear and does not recurse. A document is a flat list, each group
//! decides from sums that are worked out beforehand, and a break that must happen counts as text
//! too wide for any line.

mod page;
mod render;
mod widths;

use std::ops::Range;

/// The room that a document has, in columns.
#[derive(Clone, Copy)]
pub struct Margins {
    pub width: u64,
    /// Deeper text is indented no further, which keeps the output linear in the document.
    pub max_indent: u64,
    /// What the caller has already put on the first line.
    pub first_column: u64,
    /// How many levels of indentation the whole document has.
    pub depth: u64,
}

impl Margins {
    /// For a document that starts at the left edge.
    pub const fn new(width: u64, max_indent: u64) -> Margins {
        Margins { width, max_indent, first_column: 0, depth: 0 }
    }
}

/// What a document holds besides text and groups.
#[derive(Clone, Copy)]
pub enum Piece {
    Break(Break),
    /// A line end whatever the group does, perhaps with an empty line after it, or one more indent
    /// for the next line.
    Newline {
        is_blank: bool,
        is_continued: bool,
    },
    /// A line end inside a token, which no group notices. The next line starts one indent further
    /// in than the line on which the token did, unless it is empty.
    InnerLine {
        is_empty: bool,
    },
    /// Text that shows only in a broken group.
    IfBroken(&'static str),
    /// Text that shows only while the [`Breaking::Chain`] that it is in is not wrapped.
    UnlessWrapped(&'static str),
    /// Wraps the [`Breaking::Chain`] that it is in, if the line goes on to pass the margin.
    Joint,
    Indent,
    Dedent,
}

impl Piece {
    pub const NEWLINE: Piece = Piece::Newline { is_blank: false, is_continued: false };
}

/// A place where a line may end.
#[derive(Clone, Copy)]
pub struct Break {
    /// What is written if the line goes on.
    pub flat: &'static str,
    /// What is written before the line end, if it does not.
    pub broken: &'static str,
    pub when: When,
    pub source: Source,
}

impl Break {
    /// `flat`, or a line end if the group breaks.
    pub const fn or(flat: &'static str) -> Break {
        Break { flat, broken: "", when: When::Broken, source: Source::Ignored }
    }
}

/// When a [`Break`] ends its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum When {
    /// Its group is broken.
    Broken,
    /// Its group is broken, and the text up to the next break does not fit. Such breaks fill lines.
    Full,
    /// Its group is a [`Breaking::Ladder`] that has each part on a line.
    Stepped,
}

/// What the source text has at a [`Break`], where that counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Ignored,
    SameLine,
    /// It keeps the groups around the break from being flat.
    LineEnd,
}

/// What a group does if it does not fit on the line. Some look at *parts* of the group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breaking {
    /// It takes all its breaks.
    Plain,
    /// The same, but what comes before it on the line breaks first.
    Solid,
    /// Plain, but the text after it need not fit, and it stays flat if it is indented by more than
    /// `max_depth` levels.
    Alone { max_depth: u8 },
    /// It stays flat and lets its part break, as in `f(a, fn(x) => {`, if the start of the part
    /// fits.
    Hug,
    /// The same, unless the part would fit on a line of its own.
    LooseHug,
    /// A loose hug for what follows `=`, where the part may also break sooner than it would like
    /// to.
    Hang,
    /// It puts each part on a line if they all fit, and otherwise takes all its breaks but those
    /// that are [`When::Stepped`].
    Ladder,
    /// It stays flat and lets the groups in it break. Only if that leaves a [`Piece::Joint`] on a
    /// line that is too long is it *wrapped*, which makes it plain.
    Chain,
    /// It stays flat all the same, as a string must.
    Unbroken,
}

/// One element of the flat list that a document is.
enum Instruction {
    /// A range of the document's `text`.
    Text(Range<usize>),
    Aside(Range<usize>),
    Put(Piece),
    /// These hold an index into the document's `groups`.
    Open(usize),
    Close(usize),
}

struct Group {
    breaking: Breaking,
    /// From its `Open` to its `Close`, with both.
    extent: Range<usize>,
    parts: Vec<Range<usize>>,
    /// Only a chain is ever wrapped.
    is_wrapped: bool,
}

impl Group {
    fn is_unwrapped_chain(&self) -> bool {
        self.breaking == Breaking::Chain && !self.is_wrapped
    }
}

#[derive(Default)]
pub struct Document {
    /// The texts of all the instructions, end to end.
    text: String,
    instructions: Vec<Instruction>,
    groups: Vec<Group>,
    /// The groups that are not closed yet, innermost last.
    open: Vec<usize>,
}

impl Document {
    pub fn text(&mut self, text: &str) {
        let range = self.store(text);
        self.instructions.push(Instruction::Text(range));
    }

    /// Text that takes no room, so that it never wraps the code before it.
    pub fn aside(&mut self, text: &str) {
        let range = self.store(text);
        self.instructions.push(Instruction::Aside(range));
    }

    fn store(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }

    pub fn push(&mut self, piece: Piece) {
        self.instructions.push(Instruction::Put(piece));
    }

    pub fn open(&mut self, breaking: Breaking) {
        let (group, start) = (self.groups.len(), self.position());
        self.groups.push(Group {
            breaking,
            extent: start..start,
            parts: vec![],
            is_wrapped: false,
        });
        self.open.push(group);
        self.instructions.push(Instruction::Open(group));
    }

    pub fn close(&mut self) {
        if let Some(group) = self.open.pop() {
            self.instructions.push(Instruction::Close(group));
            self.groups[group].extent.end = self.position();
        }
    }

    pub fn position(&self) -> usize {
        self.instructions.len()
    }

    /// Makes everything since the position `start` a part of the open group.
    pub fn part_from(&mut self, start: usize) {
        if let Some(&group) = self.open.last() {
            self.groups[group].parts.push(start..self.instructions.len());
        }
    }

    /// The text with no break taken, however long it is. Nothing is measured.
    pub fn one_line(&self) -> String {
        let mut line = String::with_capacity(self.text.len());
        for instruction in &self.instructions {
            match instruction {
                Instruction::Text(range) | Instruction::Aside(range) => {
                    line.push_str(&self.text[range.clone()]);
                }
                Instruction::Put(Piece::Break(Break { flat, .. }) | Piece::UnlessWrapped(flat)) => {
                    line.push_str(flat);
                }
                Instruction::Put(Piece::Newline { .. } | Piece::InnerLine { .. }) => line.push(' '),
                Instruction::Put(_) | Instruction::Open(_) | Instruction::Close(_) => {}
            }
        }
        line
    }
}
