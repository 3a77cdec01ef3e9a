//! The command line: the only code that touches the terminal.

mod arguments;
mod fmt;
mod new;
mod reporter;
mod test;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::modules::Entry;
use crate::pipeline::Engine;
use crate::runtime::Host;
use crate::source::MAX_FILE_SIZE;
use arguments::{Arguments, Command};
use reporter::Reporter;

/// An exit status. Of several files, the highest counts.
type Status = u8;

const SUCCESS: Status = 0;
const REJECTED: Status = 1;
const USAGE: Status = 2;
const FAILED: Status = 3;

/// Runs the `fbow` command with the arguments of this process.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let (mut reporter, engine) = (Reporter::new(arguments.message_format), arguments.engine);
    ExitCode::from(match arguments.command {
        Command::Run { eval, only_test, words } => run(eval, only_test, words, engine, &mut reporter),
        Command::Check { files } => check(&files, &mut reporter),
        Command::Test(arguments) => test::test(&arguments, engine, &mut reporter),
        Command::New { folder } => new::new(&folder, &mut reporter),
        Command::Fmt { check, paths } => fmt::fmt(&paths, check, &mut reporter),
        Command::Core { file } => match reporter.check(entry(&file), None) {
            Ok(mut checked) => {
                reporter.after_writing(io::stdout().write_all(checked.core().unwrap_or_default().as_bytes()))
            }
            Err(status) => status,
        },
    })
}

fn check(files: &[PathBuf], reporter: &mut Reporter) -> Status {
    let (mut status, mut latest) = (SUCCESS, None);
    for file in files {
        latest = reporter.check(entry(file), None).inspect_err(|&worse| status = status.max(worse)).ok();
    }
    // The process is about to end, which frees it faster.
    std::mem::forget(latest);
    status
}

fn run(
    text: Option<String>,
    test: Option<usize>,
    words: Vec<OsString>,
    engine: Engine,
    reporter: &mut Reporter,
) -> Status {
    let mut words = words.into_iter();
    let entry = match text {
        Some(text) => Ok(Entry::Text { name: "<text>".to_owned(), bytes: text.into_bytes() }),
        None => entry(&PathBuf::from(words.next().unwrap_or_default())),
    };
    let mut checked = match reporter.check(entry, test) {
        Ok(checked) => checked,
        Err(status) => return status,
    };
    let stdout = io::stdout();
    // A terminal sees each line as it is printed.
    let mut output = BufWriter::with_capacity(if stdout.is_terminal() { 0 } else { 1 << 14 }, stdout.lock());
    let args = words.map(|word| word.to_string_lossy().into_owned()).collect();
    let ending = checked.run(
        engine,
        &mut Host { args, input: &mut io::stdin().lock(), output: &mut output, errors: &mut io::stderr() },
    );
    let flushed = output.flush();
    let status = match ending {
        // A test that exits has not reached its end, whatever its status.
        Ok(Some(status)) if test.is_some() => {
            let _ = writeln!(io::stderr(), "the program exited with status {status} before the test ended");
            FAILED
        }
        Ok(status) => status.unwrap_or(SUCCESS).max(reporter.after_writing(flushed)),
        Err(failure) => {
            reporter.report(&failure, &checked.sources);
            FAILED
        }
    };
    // The process is about to end, which frees all this faster.
    std::mem::forget(checked);
    status
}

/// A file, or standard input for `-`.
fn entry(path: &Path) -> io::Result<Entry> {
    if path != Path::new("-") {
        return Ok(Entry::File(path.to_owned()));
    }
    let mut bytes = Vec::new();
    io::stdin().take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(Entry::Text { name: "<stdin>".to_owned(), bytes })
}
