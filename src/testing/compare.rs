//! Whether a golden file describes a run.
//!
//! Invariant: all that the program says is compared: its output, its standard error and what it
//! gives to `fail`. Of our diagnostics only the code and the place are, so that a later release can
//! reword them, or add warnings.
//!
//! A golden file holds, in order: standard output, warnings, the program's standard error, and
//! errors. A program that is refused says nothing itself, and its warnings are among its errors.

use super::stored::{Drawing, Stored};
use super::transcript::{Reported, Transcript};
use crate::source::with_newlines;

pub fn describes(golden: &str, run: &Transcript) -> bool {
    let golden = lines(golden);
    if golden == lines(&run.text) {
        return true;
    }
    let mut unmatched: Vec<&Reported> = run.diagnostics.iter().collect();
    if is_ending(&golden, &[&*run.stdout, &*run.stderr].concat(), &unmatched) {
        return true;
    }

    // Otherwise the file must have warnings between the two streams.
    let Some(mut rest) = golden.strip_prefix(&with_newlines(&run.stdout)) else { return false };
    let gap = if has_error(&unmatched) { "\n" } else { "" };
    let stderr = [&*run.stderr, gap].concat();
    while let Some(warning) = Stored::read(rest).filter(|stored| !stored.is_error) {
        let Some(drawing) = take_match(&warning, &mut unmatched) else { return false };
        let mut rests = drawing.possible_rests();
        if rests.iter().any(|rest| is_ending(rest, &stderr, &unmatched)) {
            return true;
        }
        // Another warning must follow, so this one takes all the lines that it can.
        let after = rests.pop().unwrap_or_default();
        rest = after.strip_prefix('\n').unwrap_or(after);
    }
    false
}

/// Whether `text` is the program's `own` words, and then each error among the `diagnostics`.
fn is_ending(text: &str, own: &str, diagnostics: &[&Reported]) -> bool {
    if !has_error(diagnostics) {
        return text == lines(own);
    }
    let Some(mut rest) = text.strip_prefix(&with_newlines(own)) else { return false };
    let mut unmatched = diagnostics.to_vec();
    while let Some(stored) = Stored::read(rest) {
        let Some(drawing) = take_match(&stored, &mut unmatched) else { return false };
        rest = drawing.rest();
    }
    rest.is_empty() && !has_error(&unmatched)
}

/// Removes the diagnostic that `stored` stands for, and gives the drawing that is stored with it.
fn take_match<'t>(stored: &Stored<'t>, unmatched: &mut Vec<&Reported>) -> Option<Drawing<'t>> {
    for (position, reported) in unmatched.iter().enumerate() {
        if let Some(drawing) = matching(stored, reported) {
            unmatched.remove(position);
            return Some(drawing);
        }
    }
    None
}

/// The drawing of `stored`, if it stands for `reported`.
fn matching<'t>(stored: &Stored<'t>, reported: &Reported) -> Option<Drawing<'t>> {
    if stored.code != reported.code || stored.is_error != reported.is_error {
        return None;
    }
    let text = with_newlines(&reported.text);
    let message = with_newlines(&format!("{}\n", reported.message));
    let actual = Drawing::read(Stored::read(&text)?.body.strip_prefix(&message)?);
    let drawing = if reported.quotes_program {
        // The message is the program's own, so it must be the same.
        Drawing::read(stored.body.strip_prefix(&message)?)
    } else {
        stored.drawing()
    };
    (drawing.place == actual.place).then_some(drawing)
}

fn has_error(diagnostics: &[&Reported]) -> bool {
    diagnostics.iter().any(|reported| reported.is_error)
}

/// `text` with `\n` at the end of every line.
pub fn lines(text: &str) -> String {
    with_newlines(text).lines().flat_map(|line| [line, "\n"]).collect()
}
