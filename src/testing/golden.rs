//! Golden files: what a program is expected to print.

use std::path::{MAIN_SEPARATOR, Path};
use std::time::Duration;

use similar::TextDiff;

use super::Outcome;
use crate::source::{decode, io_cause};

/// `output` without the path of the program's `folder`, which a link among its imports can bring in.
pub fn portable(output: String, folder: &Path) -> String {
    match folder.canonicalize() {
        Ok(real) if real.parent().is_some() => output.replace(&format!("{}{MAIN_SEPARATOR}", real.display()), ""),
        _ => output,
    }
}

pub fn judge(path: &Path, output: &str, update: bool) -> Result<Outcome, String> {
    let stored = std::fs::read(path)
        .map_err(|error| io_cause(&error))
        .and_then(|bytes| decode(&bytes).map_err(|bad| bad.to_string()));
    let actual = lines(output);
    match stored.map(|text| lines(&text)) {
        Ok(expected) if expected == actual => Ok(Outcome::Passed),
        _ if update => replace(path, output)
            .map(|()| Outcome::Updated)
            .map_err(|error| format!("cannot write `{}`: {}", path.display(), io_cause(&error))),
        Ok(expected) => {
            let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&expected, &actual);
            Err(diff.unified_diff().header(&path.display().to_string(), "what it printed").to_string())
        }
        Err(cause) => Err(format!("cannot read `{}`: {cause}", path.display())),
    }
}

/// `text` with `\n` at the end of every line.
fn lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").lines().flat_map(|line| [line, "\n"]).collect()
}

/// An interrupted update leaves the old file whole.
fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let draft = path.with_extension(format!("out.{}", std::process::id()));
    std::fs::write(&draft, text)
        .and_then(|()| std::fs::rename(&draft, &path))
        .inspect_err(|_| drop(std::fs::remove_file(&draft)))
}
