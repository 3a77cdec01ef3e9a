//! `fbow fmt`

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::reporter::Reporter;
use super::{REJECTED, SUCCESS, Status};
use crate::diagnostics::admit;
use crate::format::format;
use crate::source::{Sources, Storage, Unreadable, read_source, replace, search};

pub fn fmt(paths: &[PathBuf], check: bool, reporter: &mut Reporter) -> Status {
    let (dashes, paths): (Vec<PathBuf>, Vec<PathBuf>) =
        paths.iter().cloned().partition(|path| path == Path::new("-"));
    let mut status = if dashes.is_empty() { SUCCESS } else { standard_input(check, reporter) };
    for found in search(&paths) {
        status = status.max(match found {
            Ok(path) => file(&path, check, reporter),
            Err(Unreadable { path, error }) => unreadable(&path, &error, reporter),
        });
    }
    status
}

fn standard_input(check: bool, reporter: &mut Reporter) -> Status {
    const NAME: &str = "<stdin>";
    let old = match read_source(io::stdin()) {
        Ok(bytes) => bytes,
        Err(error) => return reporter.io_error("cannot read standard input", &error),
    };
    match formatted(NAME, &old, reporter) {
        None => REJECTED,
        Some(new) if !check => {
            reporter.after_writing(io::stdout().write_all(&new).and_then(|()| io::stdout().flush()))
        }
        Some(new) if new == old => SUCCESS,
        Some(_) => list(NAME, reporter),
    }
}

fn file(path: &Path, check: bool, reporter: &mut Reporter) -> Status {
    let old = match File::open(path).and_then(read_source) {
        Ok(bytes) => bytes,
        Err(error) => return unreadable(path, &error, reporter),
    };
    let name = path.display().to_string();
    match formatted(&name, &old, reporter) {
        None => REJECTED,
        Some(new) if new == old => SUCCESS,
        Some(_) if check => list(&name, reporter),
        Some(new) => match replace(path, &new) {
            Ok(()) => SUCCESS,
            Err(error) => reporter.io_error(&format!("cannot write `{name}`"), &error),
        },
    }
}

fn unreadable(path: &Path, error: &io::Error, reporter: &mut Reporter) -> Status {
    reporter.io_error(&format!("cannot read `{}`", path.display()), error)
}

/// Names a file that `--check` finds unformatted.
fn list(name: &str, reporter: &mut Reporter) -> Status {
    reporter.after_writing(writeln!(io::stdout(), "{name}")).max(REJECTED)
}

/// The formatted text, stored as `bytes` are, or nothing once the reason is reported.
fn formatted(name: &str, bytes: &[u8], reporter: &mut Reporter) -> Option<Vec<u8>> {
    let mut sources = Sources::default();
    let errors = match admit(name, bytes, &mut sources) {
        Ok(file) => match format(file, sources.file(file).text()) {
            Ok(new) => return Some(Storage::of(bytes).encode(&new)),
            Err(errors) => errors,
        },
        Err(error) => vec![*error],
    };
    for error in &errors {
        reporter.report(error, &sources);
    }
    None
}
