//! `fbow run`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use super::arguments::RunArguments;
use super::reporter::Reporter;
use super::{FAILED, SUCCESS, Status, entry};
use crate::modules::Entry;
use crate::pipeline::{Engine, Goal};
use crate::runtime::Host;

pub fn run(arguments: RunArguments, engine: Engine, reporter: &mut Reporter) -> Status {
    let RunArguments { eval: text, trace, only_test: test, words } = arguments;
    let mut words = words.into_iter();
    let entry = match text {
        Some(text) => Ok(Entry::text("<text>", &text)),
        None => entry(&PathBuf::from(words.next().unwrap_or_default())),
    };
    let mut checked = match reporter.check(entry, test.map_or(Goal::Program, Goal::Test)) {
        Ok(checked) => checked,
        Err(status) => return status,
    };
    let stdout = io::stdout();
    // A terminal sees each line as it is printed.
    let mut output = BufWriter::with_capacity(if stdout.is_terminal() { 0 } else { 1 << 14 }, stdout.lock());
    let args = words.map(|word| word.to_string_lossy().into_owned()).collect();
    let ending = checked.run(
        if trace { Engine::Tracing } else { engine },
        &mut Host { args, ..Host::new(&mut io::stdin().lock(), &mut output, &mut io::stderr()) },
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
