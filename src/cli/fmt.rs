//! `fbow fmt`

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::reporter::Reporter;
use super::{REJECTED, SUCCESS, Status};
use crate::diagnostics::admit;
use crate::format::format;
use crate::source::{Sources, Storage, read_source, replace, search};

pub fn fmt(paths: &[PathBuf], check: bool, reporter: &mut Reporter) -> Status {
    let (dashes, paths): (Vec<PathBuf>, Vec<PathBuf>) =
        paths.iter().cloned().partition(|path| path == Path::new("-"));
    let mut status = if dashes.is_empty() { SUCCESS } else { standard_input(check, reporter) };
    for found in search(&paths) {
        let opened = found.and_then(|path| match File::open(&path).and_then(read_source) {
            Ok(bytes) => Ok((path, bytes)),
            Err(error) => Err((path, error)),
        });
        status = status.max(match opened {
            Ok((path, bytes)) => file(&path, &bytes, check, reporter),
            Err((path, error)) => {
                reporter.io_error(&format!("cannot read `{}`", path.display()), &error)
            }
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

fn file(path: &Path, old: &[u8], check: bool, reporter: &mut Reporter) -> Status {
    let name = path.display().to_string();
    match formatted(&name, old, reporter) {
        None => REJECTED,
        Some(new) if new == old => SUCCESS,
        Some(_) if check => list(&name, reporter),
        Some(new) => match replace(path, &new) {
            Ok(()) => SUCCESS,
            Err(error) => reporter.io_error(&format!("cannot write `{name}`"), &error),
        },
    }
}

fn list(name: &str, reporter: &mut Reporter) -> Status {
    reporter.after_writing(writeln!(io::stdout(), "{name}")).max(REJECTED)
}

/// The formatted text, stored as `bytes` are, or nothing once the reason is reported.
fn formatted(name: &str, bytes: &[u8], reporter: &mut Reporter) -> Option<Vec<u8>> {
    let mut sources = Sources::default();
    let file = admit(name, bytes, &mut sources).map_err(|error| vec![*error]);
    let result = file
        .and_then(|file| format(file, sources.file(file).text()))
        .map(|new| Storage::of(bytes).encode(&new));
    result
        .inspect_err(|errors| errors.iter().for_each(|error| reporter.report(error, &sources)))
        .ok()
}
