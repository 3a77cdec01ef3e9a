//! Golden files: what a program is expected to print.
//!
//! Invariant: a file is written whole or not at all, only if it fails, and so that it passes.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use similar::TextDiff;

use super::Outcome;
use super::compare::{describes, lines};
use super::transcript::Transcript;
use crate::diagnostics::Code;
use crate::source::{Storage, create, decode, io_cause, replace, with_newlines};

pub fn judge(path: &Path, run: &Transcript, update: bool) -> Result<Outcome, String> {
    let trouble = |verb: &str, error: io::Error| {
        format!("cannot {verb} `{}`: {}", path.display(), io_cause(&error))
    };
    let old = match std::fs::read(path) {
        Ok(bytes) => Some(bytes),
        Err(error) if update && error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(trouble("read", error)),
    };
    if let Some(bytes) = &old {
        match decode(bytes) {
            Ok(golden) if describes(&golden, run) => return Ok(Outcome::Passed),
            // What was read as a byte-order mark may be the program's first character, saved by
            // `fbow run … > a.out`.
            Ok(_) if str::from_utf8(bytes).is_ok_and(|whole| describes(whole, run)) => {
                return Ok(Outcome::Passed);
            }
            Ok(golden) if !update => return Err(difference(path, &golden, run)),
            Err((_, bad)) if !update => return Err(trouble("read", bad.into())),
            // `a.out` is also what a C compiler calls its work.
            Err(_) if bytes.contains(&0) => {
                return Err(format!("`{}` is not text, so it is kept", path.display()));
            }
            _ => {}
        }
    }
    let is_our_trouble = |code: &str| code == Code::Io.as_str() || code == Code::Internal.as_str();
    if run.diagnostics.iter().any(|reported| is_our_trouble(&reported.code)) {
        return Err(format!(
            "`{}` is not updated, since fbow could not run the program\n{}",
            path.display(),
            run.text
        ));
    }
    store(path, old.as_deref(), &run.text).map_err(|error| trouble("write", error))?;
    Ok(Outcome::Updated)
}

fn difference(path: &Path, golden: &str, run: &Transcript) -> String {
    let (expected, actual) = (lines(golden), lines(&run.text));
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&expected, &actual);
    diff.unified_diff().header(&path.display().to_string(), "what it printed").to_string()
}

/// A file that exists keeps its encoding and its line ends.
fn store(path: &Path, old: Option<&[u8]>, text: &str) -> io::Result<()> {
    match old {
        Some(old) => replace(path, &Storage::of(old).encode(&with_newlines(text))),
        None => create(path, &Storage::of(b"").encode(text)),
    }
}
