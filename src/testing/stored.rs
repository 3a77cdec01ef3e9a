//! Reading a diagnostic back from a golden file.
//!
//! Invariant: the human format of every release can be read here, since users keep it in their
//! files.

use crate::modules::std_files;

/// A diagnostic at the start of some text, all of whose lines end with `\n`.
pub struct Stored<'t> {
    pub is_error: bool,
    pub code: &'t str,
    /// From the start of the message to the end of the text.
    pub body: &'t str,
}

/// What follows a message: source lines, labels, a trace, notes and help.
pub struct Drawing<'t> {
    pub place: Option<Place<'t>>,
    /// What follows the line that names the place, or else the message.
    pub details: &'t str,
}

#[derive(PartialEq)]
pub struct Place<'t> {
    file: &'t str,
    /// `LINE:COLUMN`. It is left out in the standard library, whose lines move from one release to
    /// the next.
    position: Option<&'t str>,
}

impl<'t> Stored<'t> {
    /// Reads a heading, such as `error[syntax]: `.
    pub fn read(text: &'t str) -> Option<Stored<'t>> {
        let error = text.strip_prefix("error[");
        let rest = error.or_else(|| text.strip_prefix("warning["))?;
        let length = rest.find(|c: char| !c.is_ascii_lowercase() && c != '-')?;
        let (code, rest) = rest.split_at(length);
        Some(Stored { is_error: error.is_some(), code, body: rest.strip_prefix("]: ")? })
    }

    /// The drawing, under a message of ours. That may have several lines, if it quotes a name with
    /// a line end in it.
    pub fn drawing(&self) -> Drawing<'t> {
        let after_heading = next_line(self.body);
        let mut rest = after_heading;
        while !rest.is_empty() && Stored::read(rest).is_none() && !is_remark(first_line(rest)) {
            let drawing = Drawing::read(rest);
            if drawing.place.is_some() {
                return drawing;
            }
            rest = next_line(rest);
        }
        Drawing { place: None, details: after_heading }
    }
}

impl<'t> Drawing<'t> {
    /// Reads from the end of a message.
    pub fn read(text: &'t str) -> Drawing<'t> {
        match Place::read(first_line(text)) {
            Some(place) => Drawing { place: Some(place), details: next_line(text) },
            None => Drawing { place: None, details: text },
        }
    }

    /// What follows the drawing, where only another diagnostic can.
    pub fn rest(&self) -> &'t str {
        let mut rest = self.details;
        while rest.starts_with('\n') || is_drawn(rest) {
            rest = next_line(rest);
        }
        rest
    }

    /// What follows the drawing, for each line that it may end with, where the program's own
    /// standard error can follow. Outside a box, a line must be of a kind that we write, or an
    /// indented line of the program's could go missing.
    pub fn possible_rests(&self) -> Vec<&'t str> {
        let mut rest = self.details;
        let mut rests = vec![rest];
        let mut is_in_box = !is_remark(first_line(rest));
        let mut is_in_remark = false;
        while is_drawn(rest) {
            let line = first_line(rest);
            is_in_box |= line.trim_start().starts_with('╭');
            is_in_remark = is_remark(line) || (is_in_remark && line.starts_with("    "));
            let is_label = line.starts_with("  at ") && Place::read(line).is_some();
            let is_boxed = is_in_box && line.contains(|c| is_box_piece(c) || c == '|');
            if !(is_boxed || is_in_remark || is_label) {
                break;
            }
            is_in_box &= !line.ends_with("─╯");
            rest = next_line(rest);
            rests.push(rest);
        }
        rests
    }
}

impl<'t> Place<'t> {
    /// Reads a line such as `╭─[ a.bow:1:2 ]`, or `at a.bow:1:2: …`, which stands for source that
    /// is too long to show.
    fn read(line: &'t str) -> Option<Place<'t>> {
        if !is_drawn(line) || is_remark(line) {
            return None;
        }
        let (_pointer, rest) = line.trim_start().split_once(' ')?;
        rest.match_indices(':').find_map(|(colon, _)| {
            let (file, numbers) = (&rest[..colon], &rest[colon + 1..]);
            let after_column = after_number(after_number(numbers)?.strip_prefix(':')?)?;
            let position = &numbers[..numbers.len() - after_column.len()];
            Some(Place { file, position: (!is_library(file)).then_some(position) })
        })
    }
}

fn is_library(file: &str) -> bool {
    let module = file.strip_prefix("std/").and_then(|name| name.strip_suffix(".bow"));
    std_files().any(|(name, _)| Some(name) == module)
}

fn after_number(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    (rest.len() < text.len()).then_some(rest)
}

/// Whether `text` starts as a line of a drawing does: with a margin, a rule, or the number of a
/// source line.
fn is_drawn(text: &str) -> bool {
    let is_numbered =
        after_number(text).is_some_and(|rest| rest.starts_with(" │") || rest.starts_with(" |"));
    is_numbered || text.starts_with(|c| c == ' ' || is_box_piece(c))
}

fn is_box_piece(c: char) -> bool {
    ('\u{2500}'..='\u{257f}').contains(&c)
}

/// Whether `line` starts a note, a help or a call of a trace.
fn is_remark(line: &str) -> bool {
    ["  note: ", "  help: ", "  in `"].iter().any(|start| line.starts_with(start))
}

fn first_line(text: &str) -> &str {
    text.split_once('\n').map_or(text, |(line, _)| line)
}

fn next_line(text: &str) -> &str {
    text.split_once('\n').map_or("", |(_, rest)| rest)
}
