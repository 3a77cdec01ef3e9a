//! Golden files: what a program is expected to print.

use std::io;
use std::path::{MAIN_SEPARATOR, Path};
use std::time::Duration;

use similar::TextDiff;

use super::Outcome;
use crate::source::{Storage, io_cause, open_text, replace, with_newlines};

/// `output` without the path of the program's `folder`, which a link among its imports can bring in.
pub fn portable(output: String, folder: &Path) -> String {
    match folder.canonicalize() {
        Ok(real) if real.parent().is_some() => output.replace(&format!("{}{MAIN_SEPARATOR}", real.display()), ""),
        _ => output,
    }
}

pub fn judge(path: &Path, output: &str, update: bool) -> Result<Outcome, String> {
    let actual = lines(output);
    match open_text(path).and_then(io::read_to_string).map(|text| lines(&text)) {
        Ok(expected) if expected == actual => Ok(Outcome::Passed),
        _ if update => store(path, output)
            .map(|()| Outcome::Updated)
            .map_err(|error| format!("cannot write `{}`: {}", path.display(), io_cause(&error))),
        Ok(expected) => {
            let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&expected, &actual);
            Err(diff.unified_diff().header(&path.display().to_string(), "what it printed").to_string())
        }
        Err(error) => Err(format!("cannot read `{}`: {}", path.display(), io_cause(&error))),
    }
}

/// `text` with `\n` at the end of every line.
fn lines(text: &str) -> String {
    with_newlines(text).lines().flat_map(|line| [line, "\n"]).collect()
}

/// A file that exists keeps its encoding and its line ends.
fn store(path: &Path, output: &str) -> io::Result<()> {
    match std::fs::read(path) {
        Ok(old) => replace(path, &Storage::of(&old).encode(&with_newlines(output))),
        Err(_) => std::fs::write(path, output),
    }
}
