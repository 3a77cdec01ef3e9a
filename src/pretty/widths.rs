//! The sums of widths that let a group decide in constant time whether it fits.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{Break, Breaking, Document, Group, Instruction, Piece, Source};

pub fn width(text: &str) -> u64 {
    (if text.is_ascii() { text.len() } else { text.width() }) as u64
}

/// How far it is from a position to where its line can end.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    /// To the first place where it can.
    pub to_break: u64,
    /// The same, if the groups on the way hug where they are sure to want to.
    pub to_hug: u64,
}

/// Measures for each position in a document, and for its end.
pub struct Widths {
    /// Of all that comes before, flat.
    before: Vec<u64>,
    reaches: Vec<Reach>,
    line_width: u64,
}

impl Widths {
    pub fn of(document: &Document, line_width: u64) -> Widths {
        let mut widths = Widths { before: vec![], reaches: vec![], line_width };
        widths.sum_forwards(document);
        widths.reach_backwards(document);
        widths
    }

    /// The width of these instructions on one line.
    pub fn flat(&self, instructions: Range<usize>) -> u64 {
        self.before[instructions.end] - self.before[instructions.start]
    }

    pub fn reach(&self, position: usize) -> Reach {
        self.reaches[position]
    }

    fn sum_forwards(&mut self, document: &Document) {
        let too_wide = self.line_width + 1;
        let mut around: Vec<&Group> = Vec::new();
        let mut sum = 0;
        self.before.reserve_exact(document.instructions.len() + 1);
        for instruction in &document.instructions {
            self.before.push(sum);
            match instruction {
                Instruction::Open(group) => around.push(&document.groups[*group]),
                Instruction::Close(_) => drop(around.pop()),
                Instruction::Text(range) => sum += width(&document.text[range.clone()]),
                Instruction::Put(
                    Piece::Newline { .. } | Piece::Break(Break { source: Source::LineEnd, .. }),
                ) => sum += too_wide,
                Instruction::Put(Piece::Break(Break { flat, .. })) => sum += width(flat),
                Instruction::Put(Piece::UnlessWrapped(text)) if is_in_unwrapped_chain(&around) => {
                    sum += width(text);
                }
                Instruction::Aside(_) | Instruction::Put(_) => {}
            }
        }
        self.before.push(sum);
    }

    fn reach_backwards(&mut self, document: &Document) {
        let mut around: Vec<&Group> = Vec::new();
        self.reaches = vec![Reach::default(); self.before.len()];
        for (at, instruction) in document.instructions.iter().enumerate().rev() {
            self.reaches[at] = match instruction {
                Instruction::Close(group) => {
                    around.push(&document.groups[*group]);
                    self.reach(at + 1)
                }
                Instruction::Open(group) => {
                    around.pop();
                    self.reach_into(&document.groups[*group])
                }
                Instruction::Put(Piece::Break(Break { broken, .. }))
                    if !is_in_unwrapped_chain(&around) =>
                {
                    Reach { to_break: width(broken), to_hug: width(broken) }
                }
                Instruction::Put(Piece::Newline { .. }) => Reach::default(),
                _ => self.reach_past(at..at + 1),
            };
        }
    }

    /// The reach from the start of `group`.
    fn reach_into(&self, group: &Group) -> Reach {
        let fits_a_line = |range: &Range<usize>| self.flat(range.clone()) <= self.line_width;
        let inside = self.reach(group.extent.start + 1);
        match (group.breaking, &group.parts[..]) {
            (Breaking::Unbroken, _) => self.reach_past(group.extent.clone()),
            (Breaking::Solid, _) if fits_a_line(&group.extent) => {
                self.reach_past(group.extent.clone())
            }
            (Breaking::LooseHug, [part]) if fits_a_line(part) => inside,
            (Breaking::Hug | Breaking::LooseHug, [part]) => {
                let hugging = self.reach_past(group.extent.start..part.start);
                Reach { to_break: inside.to_break, to_hug: hugging.to_hug }
            }
            _ => inside,
        }
    }

    /// The reach from the start of `unbroken`, if no line ends in it.
    fn reach_past(&self, unbroken: Range<usize>) -> Reach {
        let after = self.reach(unbroken.end);
        let flat = self.flat(unbroken);
        Reach { to_break: flat + after.to_break, to_hug: flat + after.to_hug }
    }
}

fn is_in_unwrapped_chain(around: &[&Group]) -> bool {
    around.last().is_some_and(|group| group.is_unwrapped_chain())
}
