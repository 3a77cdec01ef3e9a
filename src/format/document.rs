//! Text with places where it may break, and the choice of which do.
//!
//! Invariant: rendering is linear and does not recurse. A document is a flat list, each group
//! decides once from sums that are worked out beforehand, and a break that must happen counts as
//! text too wide for any line.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

const WIDTH: u64 = 120;
const INDENT: u64 = 2;
/// Deeper code is indented no further, which keeps the output linear in the input.
const MAX_INDENT: u64 = 100;
const TOO_WIDE: u64 = WIDTH + 1;

#[derive(Clone, Copy)]
pub enum Piece<'t> {
    Text(&'t str),
    /// Text that takes no room, so that it never wraps the code before it.
    Aside(&'t str),
    /// Text that shows only in a broken group.
    IfBroken(&'static str),
    /// `flat`, or in a broken group `broken` and a line end.
    Break {
        flat: &'static str,
        broken: &'static str,
    },
    /// A space, or a line end between the steps of a [`Shape::Ladder`].
    Step,
    /// A line end whatever the group does, perhaps with an empty line after it, or one more indent
    /// for the next line.
    Newline {
        is_blank: bool,
        is_continued: bool,
    },
    /// Keeps the groups around it from being flat.
    Force,
    /// Where the chain with this number could break, if it were wrapped.
    Joint(usize),
    Indent,
    Dedent,
}

/// What a group does if it does not fit on the line. Some shapes look at *parts* of the group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// It takes all its breaks.
    Plain,
    /// The same, but what comes before it on the line breaks first.
    Solid,
    /// It stays flat and lets its part break, as in `f(a, fn(x) => {`, if the start of the part
    /// fits.
    Hug,
    /// The same, unless the part would fit on a line of its own.
    LooseHug,
    /// A loose hug for what follows `=`, where the part may also break sooner than it would like
    /// to.
    Hang,
    /// It puts each part on a line if they all fit, and otherwise takes all its breaks but no
    /// [`Piece::Step`].
    Ladder,
    /// It stays flat all the same, as a string must.
    Unbroken,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Flat,
    Broken,
    Hugging,
    Stepped,
}

enum Entry<'t> {
    Piece(Piece<'t>),
    Open(usize),
    Close,
}

struct Group {
    shape: Shape,
    entries: Range<usize>,
    parts: Vec<Range<usize>>,
}

pub struct Rendered {
    pub text: String,
    /// The chains that could break on a line that passes the margin.
    pub long_chains: Vec<usize>,
}

#[derive(Default)]
pub struct Document<'t> {
    entries: Vec<Entry<'t>>,
    groups: Vec<Group>,
    open: Vec<usize>,
}

impl<'t> Document<'t> {
    pub fn push(&mut self, piece: Piece<'t>) {
        self.entries.push(Entry::Piece(piece));
    }

    pub fn open(&mut self, shape: Shape) {
        self.open.push(self.groups.len());
        self.groups.push(Group { shape, entries: self.position()..self.position(), parts: vec![] });
        self.entries.push(Entry::Open(self.groups.len() - 1));
    }

    pub fn close(&mut self) {
        self.entries.push(Entry::Close);
        if let Some(group) = self.open.pop() {
            self.groups[group].entries.end = self.entries.len();
        }
    }

    pub fn position(&self) -> usize {
        self.entries.len()
    }

    /// Makes everything since the position `start` a part of the open group.
    pub fn part_from(&mut self, start: usize) {
        if let Some(&group) = self.open.last() {
            self.groups[group].parts.push(start..self.entries.len());
        }
    }

    pub fn render(&self) -> Rendered {
        let (widths, mut page, mut modes) = (Widths::of(self), Page::default(), Vec::new());
        for entry in &self.entries {
            let mode = modes.last().copied().unwrap_or(Mode::Broken);
            match *entry {
                Entry::Open(_) if mode == Mode::Flat => modes.push(Mode::Flat),
                Entry::Open(group) => modes.push(widths.choose(&self.groups[group], &page)),
                Entry::Close => drop(modes.pop()),
                Entry::Piece(piece) => page.put(piece, mode),
            }
        }
        if !page.text.is_empty() {
            page.text.push('\n');
        }
        Rendered { text: page.text, long_chains: page.long_chains }
    }
}

fn width(text: &str) -> u64 {
    (if text.is_ascii() { text.len() } else { text.width() }) as u64
}

/// Three measures for each position in a document.
struct Widths {
    /// Of all that comes before, flat.
    before: Vec<u64>,
    /// From here to the first place where the line can end.
    to_break: Vec<u64>,
    /// The same, if the groups on the way hug where they are sure to want to.
    to_hug: Vec<u64>,
}

impl Widths {
    fn of(document: &Document) -> Widths {
        let count = document.entries.len();
        let mut widths = Widths {
            before: vec![0; count + 1],
            to_break: vec![0; count + 1],
            to_hug: vec![0; count + 1],
        };
        for (at, entry) in document.entries.iter().enumerate() {
            widths.before[at + 1] = widths.before[at]
                + match entry {
                    Entry::Piece(Piece::Text(flat) | Piece::Break { flat, .. }) => width(flat),
                    Entry::Piece(Piece::Step) => 1,
                    Entry::Piece(Piece::Newline { .. } | Piece::Force) => TOO_WIDE,
                    _ => 0,
                };
        }
        for (at, entry) in document.entries.iter().enumerate().rev() {
            let up_to = |end: usize| {
                let flat = widths.flat(at..end);
                (flat + widths.to_break[end], flat + widths.to_hug[end])
            };
            (widths.to_break[at], widths.to_hug[at]) = match *entry {
                Entry::Piece(Piece::Break { broken, .. }) => (width(broken), width(broken)),
                Entry::Piece(Piece::Step | Piece::Newline { .. }) => (0, 0),
                Entry::Piece(Piece::Force) => (widths.to_break[at + 1], widths.to_hug[at + 1]),
                Entry::Open(group) => match &document.groups[group] {
                    Group { shape: Shape::Unbroken, entries, .. } => up_to(entries.end),
                    Group { shape: Shape::Solid, entries, .. }
                        if widths.flat(entries.clone()) <= WIDTH =>
                    {
                        up_to(entries.end)
                    }
                    Group { shape, parts, .. } => match (shape, &parts[..]) {
                        (Shape::LooseHug, [part]) if widths.flat(part.clone()) <= WIDTH => {
                            up_to(at + 1)
                        }
                        (Shape::Hug | Shape::LooseHug, [part]) => {
                            (widths.to_break[at + 1], up_to(part.start).1)
                        }
                        _ => up_to(at + 1),
                    },
                },
                _ => up_to(at + 1),
            };
        }
        widths
    }

    fn flat(&self, entries: Range<usize>) -> u64 {
        self.before[entries.end] - self.before[entries.start]
    }

    fn choose(&self, group: &Group, page: &Page) -> Mode {
        let fits = |column: u64, entries: &Range<usize>| {
            column + self.flat(entries.clone()) + self.to_break[entries.end] <= WIDTH
        };
        let column = page.column();
        if group.shape == Shape::Unbroken || fits(column, &group.entries) {
            return Mode::Flat;
        }
        match (group.shape, &group.parts[..]) {
            (Shape::Ladder, steps)
                if page.is_at_line_start() && steps.iter().all(|step| fits(column, step)) =>
            {
                Mode::Stepped
            }
            (Shape::Hug | Shape::LooseHug | Shape::Hang, [part])
                if self.flat(part.end..group.entries.end) <= WIDTH =>
            {
                let here = column + self.flat(group.entries.start..part.start);
                let below = page.margin(1);
                let hugs = if group.shape != Shape::Hug && fits(below, part) {
                    false
                } else if group.shape == Shape::Hang && below + self.to_hug[part.start] > WIDTH {
                    here + self.to_break[part.start] <= WIDTH
                } else {
                    here + self.to_hug[part.start] <= WIDTH
                };
                if hugs { Mode::Hugging } else { Mode::Broken }
            }
            _ => Mode::Broken,
        }
    }
}

/// The text so far. A line is begun by its first text, so it has the indentation that holds by
/// then.
#[derive(Default)]
struct Page {
    text: String,
    column: u64,
    depth: u64,
    /// The line ends that are still to be written, and the indents that the line after them adds.
    waiting: Option<(&'static str, u64)>,
    /// The chains that could break on this line.
    chains: Vec<usize>,
    long_chains: Vec<usize>,
}

impl Page {
    fn put(&mut self, piece: Piece, mode: Mode) {
        match piece {
            Piece::Text(text) => self.write(text, width(text)),
            Piece::Aside(text) => self.write(text, 0),
            Piece::IfBroken(text) if mode == Mode::Broken => self.write(text, width(text)),
            Piece::Break { broken, .. } if mode == Mode::Broken => {
                self.write(broken, width(broken));
                self.waiting = Some(("\n", 0));
            }
            Piece::Break { flat, .. } => self.write(flat, width(flat)),
            Piece::Step if mode == Mode::Stepped => self.waiting = Some(("\n", 0)),
            Piece::Step => self.write(" ", 1),
            Piece::Newline { is_blank, is_continued } => {
                self.waiting = Some((if is_blank { "\n\n" } else { "\n" }, is_continued.into()));
            }
            Piece::Indent if mode != Mode::Hugging => self.depth += 1,
            Piece::Dedent if mode != Mode::Hugging => self.depth -= 1,
            Piece::Joint(chain) if mode != Mode::Flat => self.chains.push(chain),
            Piece::IfBroken(_) | Piece::Joint(_) | Piece::Force | Piece::Indent | Piece::Dedent => {
            }
        }
    }

    fn write(&mut self, text: &str, width: u64) {
        if text.is_empty() {
            return;
        }
        self.column = self.column();
        if let Some((ends, _)) = self.waiting.take().filter(|_| !self.text.is_empty()) {
            self.chains.clear();
            self.text.push_str(ends);
            self.text.extend((0..self.column).map(|_| ' '));
        }
        self.text.push_str(text);
        self.column += width;
        if self.column > WIDTH {
            self.long_chains.append(&mut self.chains);
        }
    }

    fn margin(&self, extra: u64) -> u64 {
        ((self.depth + extra) * INDENT).min(MAX_INDENT)
    }

    fn column(&self) -> u64 {
        self.waiting.map_or(self.column, |(_, extra)| self.margin(extra))
    }

    fn is_at_line_start(&self) -> bool {
        self.waiting.is_some() || self.text.is_empty()
    }
}
