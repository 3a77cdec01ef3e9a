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
use crate::source::{Storage, create, decode, io_cause, replace, with_newlines};

/// Compares `run` with the golden file at `path`. With `update`, one that fails is rewritten.
pub fn judge(path: &Path, run: &Transcript, update: bool) -> Result<Outcome, String> {
    let old = match std::fs::read(path) {
        Ok(old) => old,
        Err(error) if update && error.kind() == ErrorKind::NotFound => {
            return rewrite(path, None, run);
        }
        Err(error) => return Err(trouble("read", path, &error)),
    };
    // What is read as a byte-order mark may be the program's first character, saved by
    // `fbow run … > a.out`.
    let describes_with_mark = || str::from_utf8(&old).is_ok_and(|whole| describes(whole, run));
    match decode(&old) {
        Ok(golden) if describes(&golden, run) || describes_with_mark() => Ok(Outcome::Passed),
        Ok(golden) if !update => {
            Err(difference(&path.display().to_string(), &lines(&golden), &lines(&run.text)))
        }
        Err((_, bad)) if !update => Err(trouble("read", path, &bad.into())),
        // `a.out` is also what a C compiler calls its work.
        Err(_) if old.contains(&0) => {
            Err(format!("`{}` is not text, so it is kept", path.display()))
        }
        _ => rewrite(path, Some(&old), run),
    }
}

fn rewrite(path: &Path, old: Option<&[u8]>, run: &Transcript) -> Result<Outcome, String> {
    if run.has_our_trouble() {
        return Err(format!(
            "`{}` is not updated, since fbow could not run the program\n{}",
            path.display(),
            run.text
        ));
    }
    store(path, old, &run.text).map_err(|error| trouble("write", path, &error))?;
    Ok(Outcome::Updated)
}

pub fn trouble(verb: &str, path: &Path, error: &io::Error) -> String {
    format!("cannot {verb} `{}`: {}", path.display(), io_cause(error))
}

/// `name` is the file that holds what is `expected`.
pub fn difference(name: &str, expected: &str, actual: &str) -> String {
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(expected, actual);
    diff.unified_diff().header(name, "what it printed").to_string()
}

/// A file that exists keeps its encoding and its line ends.
fn store(path: &Path, old: Option<&[u8]>, text: &str) -> io::Result<()> {
    match old {
        Some(old) => replace(path, &Storage::of(old).encode(&with_newlines(text))),
        None => create(path, &Storage::of(b"").encode(text)),
    }
}
