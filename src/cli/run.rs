//! `fbow run`

use std::io::{self, BufReader, Write};
use std::path::PathBuf;

use super::arguments::RunArguments;
use super::reporter::Reporter;
use super::streams::{Input, Output};
use super::watchdog::watch;
use super::{FAILED, SUCCESS, Status, USAGE, entry, orphan};
use crate::diagnostics::Code;
use crate::modules::Entry;
use crate::pipeline::{Engine, Goal};
use crate::runtime::{DEFAULT_HEAP, Host};
use crate::source::Decoded;
use crate::testing::Mark;

pub fn run(arguments: RunArguments, engine: Engine, reporter: &mut Reporter) -> Status {
    #[cfg(unix)]
    super::signals::before_ending(&super::signals::ENDING, Output::finish);
    let Some(runner) = arguments.tested_by else {
        return check_and_run(arguments, engine, reporter);
    };
    let mark = Mark::new(runner);
    reporter.write_records(mark.clone());
    let status = match orphan::exit_with_parent(runner, FAILED) {
        Ok(()) => check_and_run(arguments, engine, reporter),
        Err(error) => reporter.io_error("cannot watch `fbow test`", &error),
    };
    let _ = io::stderr().write_all(mark.end().as_bytes());
    status
}

fn check_and_run(arguments: RunArguments, engine: Engine, reporter: &mut Reporter) -> Status {
    let RunArguments { eval: text, trace, max_heap, timeout, only_test: test, words, .. } =
        arguments;
    let mut output = Output;
    if let Some(limit) = timeout
        && let Err(error) = watch(limit, reporter.clone())
    {
        return reporter.io_error("cannot keep the time", &error);
    }
    let mut words = words.into_iter();
    let entry = match text {
        Some(text) => Ok(Entry::text("<text>", &text)),
        None => entry(&PathBuf::from(words.next().unwrap_or_default())),
    };
    let mut checked = match reporter.check(entry, test.map_or(Goal::Program, Goal::Test)) {
        Ok(checked) => checked,
        Err(status) => return status,
    };
    let args = words.map(|word| word.to_string_lossy().into_owned()).collect();
    let engine = if trace { Engine::Tracing } else { engine };
    let ending = checked.run(
        engine,
        &mut Host {
            args,
            max_heap: max_heap.unwrap_or(DEFAULT_HEAP),
            ..Host::new(&mut Decoded::new(BufReader::new(Input)), &mut output, &mut io::stderr())
        },
    );
    let flushed = output.flush();
    let status = match ending {
        // A test that exits has not reached its end, whatever its status.
        Ok(Some(status)) if test.is_some() => {
            let _ = writeln!(
                io::stderr(),
                "the program exited with status {status} before the test ended"
            );
            FAILED
        }
        Ok(status) => status.unwrap_or(SUCCESS).max(reporter.after_writing(flushed)),
        Err(failure) => {
            reporter.report(&failure, &checked.sources);
            if failure.code == Code::Io { USAGE } else { FAILED }
        }
    };
    // The process is about to end, which frees all this faster.
    std::mem::forget(checked);
    status
}
