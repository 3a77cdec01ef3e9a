//! Places in a text as editors count them, and edits.
//!
//! Invariant: any [`Point`] names a character boundary. One past the end of its line or text means
//! that end.

use similar::{Algorithm, DiffTag};

use crate::source::File;

/// The byte-order mark. A buffer may start with one, and a [`File`] has lost it.
pub const MARK: char = '\u{feff}';

/// A line and a column, both counted from zero. Columns count UTF-16 code units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Range {
    pub start: Point,
    pub end: Point,
}

pub struct Edit {
    pub range: Range,
    pub text: String,
}

impl Point {
    pub(super) fn of(file: &File, offset: u32) -> Point {
        let line_start = file.line_around(offset).start;
        let before = file.text().get(line_start..offset as usize).unwrap_or_default();
        Point { line: file.position(offset).line as u32 - 1, column: width(before) }
    }

    /// Lines may end with `\n`, `\r\n` or `\r`.
    pub(super) fn offset_in(self, text: &str) -> usize {
        let mut start = 0;
        for _ in 0..self.line {
            let Some(end) = text[start..].find(['\n', '\r']) else { return text.len() };
            start += end + if text[start + end..].starts_with("\r\n") { 2 } else { 1 };
        }
        let mut units = 0;
        for (length, c) in text[start..].char_indices() {
            units += c.len_utf16();
            if units > self.column as usize || c == '\n' || c == '\r' {
                return start + length;
            }
        }
        text.len()
    }
}

impl Edit {
    pub(super) fn with_line_ends_of(self, buffer: &str) -> Edit {
        let rest = buffer.trim_start_matches(|c| c != '\r' && c != '\n');
        let line_end = ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end));
        Edit { text: self.text.replace('\n', line_end.unwrap_or("\n")), ..self }
    }
}

fn width(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

/// Edits of whole lines that turn `old` into `new`, so that marks and cursors on the other lines
/// stay put.
pub fn difference(old: &str, new: &str) -> Vec<Edit> {
    const PATIENCE: std::time::Duration = std::time::Duration::from_millis(200);
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<&str>>());
    // With no line end after it, the last line has no next one whose start could be named.
    let start_of = |line: usize| match old.last() {
        Some(last) if line == old.len() && !last.ends_with('\n') => {
            Point { line: line as u32 - 1, column: width(last) }
        }
        _ => Point { line: line as u32, column: 0 },
    };
    let deadline = Some(std::time::Instant::now() + PATIENCE);
    let mut edits = Vec::new();
    let mut line = 0;
    for step in similar::capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline) {
        let (tag, removed, added) = step.as_tag_tuple();
        let range = Range { start: start_of(line), end: start_of(line + removed.len()) };
        line += removed.len();
        if tag != DiffTag::Equal {
            edits.push(Edit { range, text: new[added].concat() });
        }
    }
    edits
}
