//! One layout of a document, from left to right: each group chooses a mode when it is reached.

use std::ops::Range;

use super::widths::{Widths, width};
use super::{Break, Breaking, Document, Group, Instruction, Margins, Piece, Source, When};

/// The columns of one level of indentation.
const INDENT: u64 = 2;

/// What a group has chosen to do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Nothing in it breaks, however deep.
    Flat,
    Broken,
    /// It neither breaks nor indents, but the groups in it may.
    Hugging,
    /// A ladder with each part on a line.
    Stepped,
}

#[derive(Default)]
pub struct Layout {
    pub text: String,
    /// The chains, by group, that have a joint on a line that passes the margin.
    pub long_chains: Vec<usize>,
    /// The positions of the breaks where `text` differs from what their [`Source`] says.
    pub changed_breaks: Vec<usize>,
}

pub fn lay_out(document: &Document, margins: Margins) -> Layout {
    let mut page = Page {
        document,
        widths: Widths::of(document, margins.width),
        margins,
        layout: Layout::default(),
        column: margins.first_column,
        line_start: 0,
        depth: margins.depth,
        around: vec![],
        line_end: None,
        chains_on_line: vec![],
    };
    for (at, instruction) in document.instructions.iter().enumerate() {
        page.follow(at, instruction);
    }
    page.layout
}

struct Page<'d> {
    document: &'d Document,
    widths: Widths,
    margins: Margins,
    layout: Layout,
    column: u64,
    /// The indentation of the latest line that did not start inside a token.
    line_start: u64,
    depth: u64,
    /// Innermost last.
    around: Vec<OpenGroup>,
    /// A line is begun by its first text, so that it has the indentation that holds by then. Until
    /// that text comes, the end of the line before it waits here.
    line_end: Option<LineEnd>,
    /// The chains that have a joint on this line.
    chains_on_line: Vec<usize>,
}

#[derive(Clone, Copy)]
struct OpenGroup {
    index: usize,
    mode: Mode,
}

#[derive(Clone, Copy, Default)]
struct LineEnd {
    is_blank: bool,
    is_continued: bool,
}

impl Page<'_> {
    fn follow(&mut self, at: usize, instruction: &Instruction) {
        let document = self.document;
        match instruction {
            Instruction::Text(range) => {
                self.write(&document.text[range.clone()], self.widths.flat(at..at + 1));
            }
            Instruction::Aside(range) => self.write(&document.text[range.clone()], 0),
            Instruction::Put(piece) => self.put(at, *piece),
            &Instruction::Open(index) => {
                let mode = self.choose(&document.groups[index]);
                self.around.push(OpenGroup { index, mode });
            }
            Instruction::Close(_) => drop(self.around.pop()),
        }
    }

    /// The mode of the innermost group. Outside all groups, every break is taken.
    fn mode(&self) -> Mode {
        self.around.last().map_or(Mode::Broken, |group| group.mode)
    }

    fn choose(&self, group: &Group) -> Mode {
        if self.mode() == Mode::Flat {
            return Mode::Flat;
        }
        let column = self.column();
        match (group.breaking, &group.parts[..]) {
            (Breaking::Unbroken, _) => Mode::Flat,
            (Breaking::Chain, _) if !group.is_wrapped => Mode::Hugging,
            (Breaking::Alone { max_depth }, _) => {
                let fits = column + self.widths.flat(group.extent.clone()) <= self.margins.width;
                if fits || self.depth > max_depth.into() { Mode::Flat } else { Mode::Broken }
            }
            _ if self.fits(column, &group.extent) => Mode::Flat,
            (Breaking::Ladder, steps)
                if self.is_at_line_start() && steps.iter().all(|step| self.fits(column, step)) =>
            {
                Mode::Stepped
            }
            (Breaking::Hug | Breaking::LooseHug | Breaking::Hang, [part])
                if self.hugs(group, part) =>
            {
                Mode::Hugging
            }
            _ => Mode::Broken,
        }
    }

    /// Whether `range` fits flat at `column`, with what follows it up to the next break.
    fn fits(&self, column: u64, range: &Range<usize>) -> bool {
        let after = self.widths.reach(range.end).to_break;
        column + self.widths.flat(range.clone()) + after <= self.margins.width
    }

    /// Whether a group that does not fit lets `part` start on this line.
    fn hugs(&self, group: &Group, part: &Range<usize>) -> bool {
        let width = self.margins.width;
        // A line end after the part, as a comment there brings, needs the group broken.
        if self.widths.flat(part.end..group.extent.end) > width {
            return false;
        }
        // The part starts at one of these two columns.
        let here = self.column() + self.widths.flat(group.extent.start..part.start);
        let below = self.indentation(self.depth + 1);
        if group.breaking != Breaking::Hug && self.fits(below, part) {
            return false;
        }
        let reach = self.widths.reach(part.start);
        let breaks_early_anyway = group.breaking == Breaking::Hang && below + reach.to_hug > width;
        let first_line = if breaks_early_anyway { reach.to_break } else { reach.to_hug };
        here + first_line <= width
    }

    fn put(&mut self, at: usize, piece: Piece) {
        let mode = self.mode();
        match piece {
            Piece::Break(place) => self.put_break(at, place),
            Piece::Newline { is_blank, is_continued } => {
                self.line_end = Some(LineEnd { is_blank, is_continued });
            }
            Piece::InnerLine { is_empty } => self.start_inner_line(is_empty),
            Piece::IfBroken(text) if mode == Mode::Broken => self.write(text, width(text)),
            Piece::UnlessWrapped(text) if self.unwrapped_chain().is_some() => {
                self.write(text, width(text));
            }
            Piece::Joint if mode != Mode::Flat => {
                self.chains_on_line.extend(self.unwrapped_chain())
            }
            Piece::Indent if mode != Mode::Hugging => self.depth += 1,
            Piece::Dedent if mode != Mode::Hugging => self.depth -= 1,
            _ => {}
        }
    }

    /// The innermost group, if it is one.
    fn unwrapped_chain(&self) -> Option<usize> {
        let index = self.around.last()?.index;
        self.document.groups[index].is_unwrapped_chain().then_some(index)
    }

    fn put_break(&mut self, at: usize, place: Break) {
        let is_taken = match place.when {
            When::Broken => self.mode() == Mode::Broken,
            When::Full => self.mode() == Mode::Broken && !self.fits(self.column(), &(at..at + 1)),
            When::Stepped => self.mode() == Mode::Stepped,
        };
        if is_taken {
            self.write(place.broken, width(place.broken));
            self.line_end = Some(LineEnd::default());
        } else {
            self.write(place.flat, width(place.flat));
        }
        if matches!((place.source, is_taken), (Source::SameLine, true) | (Source::LineEnd, false)) {
            self.layout.changed_breaks.push(at);
        }
    }

    fn start_inner_line(&mut self, is_empty: bool) {
        self.chains_on_line.clear();
        self.column = if is_empty { 0 } else { self.line_start + INDENT };
        self.layout.text.push('\n');
        self.layout.text.extend(std::iter::repeat_n(' ', self.column as usize));
    }

    fn write(&mut self, text: &str, width: u64) {
        if text.is_empty() {
            return;
        }
        self.column = self.column();
        let page = &mut self.layout.text;
        // No text starts with an empty line.
        if let Some(line_end) = self.line_end.take()
            && !page.is_empty()
        {
            self.chains_on_line.clear();
            self.line_start = self.column;
            page.push_str(if line_end.is_blank { "\n\n" } else { "\n" });
            page.extend(std::iter::repeat_n(' ', self.column as usize));
        }
        page.push_str(text);
        self.column += width;
        if self.column > self.margins.width {
            self.layout.long_chains.append(&mut self.chains_on_line);
        }
    }

    fn indentation(&self, depth: u64) -> u64 {
        (depth * INDENT).min(self.margins.max_indent)
    }

    /// Where the next text starts.
    fn column(&self) -> u64 {
        match self.line_end {
            Some(line_end) => self.indentation(self.depth + u64::from(line_end.is_continued)),
            None => self.column,
        }
    }

    fn is_at_line_start(&self) -> bool {
        self.line_end.is_some() || self.layout.text.is_empty()
    }
}
