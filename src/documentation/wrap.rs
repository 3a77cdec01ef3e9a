//! Line breaks for the types that the checker prints, which come as one line however long they are.
//!
//! Invariant: only white space changes, and the result reads as the same type.

use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 96;
/// What is nested deeper than this stays on its line.
const DEEPEST: usize = 12;

/// `: ty`, for a place with `column` characters before it.
pub fn annotation(ty: &str, column: usize) -> String {
    let mut lines = Lines { text: String::new(), column };
    lines.push(":");
    if lines.fits(ty) || split(ty, " & ").len() == 1 {
        lines.push(" ");
        lines.intersection(ty, 0);
    } else {
        lines.start_line(1);
        lines.intersection(ty, 1);
    }
    lines.text
}

struct Lines {
    text: String,
    column: usize,
}

impl Lines {
    fn intersection(&mut self, ty: &str, depth: usize) {
        if self.fits(ty) || depth > DEEPEST {
            return self.push(ty);
        }
        let is_member = split(ty, ": ").len() > 1;
        for (position, part) in split(ty, " & ").into_iter().enumerate() {
            let depth = depth + usize::from(is_member && position > 0);
            if position > 0 {
                self.start_line(depth);
                self.push("& ");
            }
            self.brackets(part, depth);
        }
    }

    /// Gives each item its own line, in those brackets that do not fit.
    fn brackets(&mut self, ty: &str, depth: usize) {
        let mut start = 0;
        for (at, c) in outermost(ty) {
            if !is_closer(c) {
                self.push(c.encode_utf8(&mut [0; 4]));
            } else if self.fits(&ty[start..=at]) || start == at {
                self.push(&ty[start..=at]);
            } else {
                for (position, item) in split(ty[start..at].trim(), ", ").into_iter().enumerate() {
                    self.push(if position > 0 { "," } else { "" });
                    self.start_line(depth + 1);
                    self.intersection(item, depth + 1);
                }
                self.start_line(depth);
                self.push(&ty[at..=at]);
            }
            start = at + c.len_utf8();
        }
    }

    fn fits(&self, text: &str) -> bool {
        self.column + text.width() <= WIDTH
    }

    fn push(&mut self, text: &str) {
        self.text += text;
        self.column += text.width();
    }

    fn start_line(&mut self, depth: usize) {
        self.text.push('\n');
        self.column = 0;
        self.push(&"  ".repeat(depth));
    }
}

fn is_closer(c: char) -> bool {
    matches!(c, ')' | ']' | '}')
}

/// The characters that no brackets enclose, with their places.
fn outermost(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut open = 0_usize;
    text.char_indices().filter(move |&(_, c)| {
        let around = open.saturating_sub(usize::from(is_closer(c)));
        open = around + usize::from(matches!(c, '(' | '[' | '{'));
        around == 0
    })
}

/// The parts between the separators that no brackets enclose.
fn split<'t>(text: &'t str, separator: &str) -> Vec<&'t str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (at, _) in outermost(text).filter(|&(at, _)| text[at..].starts_with(separator)) {
        parts.push(&text[start..at]);
        start = at + separator.len();
    }
    parts.push(&text[start..]);
    parts
}
