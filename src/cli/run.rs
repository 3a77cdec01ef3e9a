//! `fbow run`, and the start of an executable that `fbow build` wrote.

use std::ffi::OsString;
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use super::arguments::{MessageFormat, RunArguments};
use super::reporter::Reporter;
use super::streams::{Input, Output};
use super::watchdog::watch;
use super::{FAILED, SUCCESS, Status, USAGE, entry, guests, orphan, project};
use crate::diagnostics::{Code, Diagnostic};
use crate::modules::{Bundle, Entry};
use crate::pipeline::{self, Checked, Engine, Goal};
use crate::runtime::{DEFAULT_HEAP, Host};
use crate::source::Decoded;
use crate::testing::Mark;

pub fn run(arguments: RunArguments, engine: Engine, reporter: &mut Reporter) -> Status {
    #[cfg(unix)]
    super::signals::before_ending(&super::signals::ENDING, Output::finish);
    let Some(runner) = arguments.tested_by else {
        return check_and_run(arguments, engine, reporter);
    };
    if arguments.guests {
        let entry = arguments.words.first().map(PathBuf::from).unwrap_or_default();
        return guests::serve(entry, runner, engine);
    }
    let mark = Mark::new(runner);
    reporter.write_records(mark.clone());
    let status = match orphan::exit_with_parent(runner, FAILED) {
        Ok(()) => check_and_run(arguments, engine, reporter),
        Err(error) => reporter.io_error("cannot watch `fbow test`", &error),
    };
    let _ = io::stderr().write_all(mark.end().as_bytes());
    status
}

/// Every argument is the program's own.
pub fn run_built(bundle: io::Result<Bundle>) -> Status {
    #[cfg(unix)]
    super::signals::before_ending(&super::signals::ENDING, Output::finish);
    let mut reporter = Reporter::new(MessageFormat::Human);
    let checked = match bundle {
        Ok(bundle) => pipeline::check(&Entry::Bundle(bundle), Goal::Program),
        Err(error) => return reporter.io_error("this executable is damaged", &error),
    };
    // Warnings were for the author, and `fbow build` has shown them.
    if !checked.is_accepted() {
        return reporter.report_all(&checked);
    }
    let words = std::env::args_os().skip(1).collect();
    let run = Run { kind: RunKind::Built, engine: Engine::Fastest, words, max_heap: DEFAULT_HEAP };
    run.start(checked, &mut reporter)
}

fn check_and_run(arguments: RunArguments, engine: Engine, reporter: &mut Reporter) -> Status {
    let RunArguments { eval: text, trace, max_heap, timeout, only_test: test, mut words, .. } =
        arguments;
    if let Some(limit) = timeout
        && let Err(error) = watch(limit, reporter.clone())
    {
        return reporter.io_error("cannot keep the time", &error);
    }
    let goal = test.map_or(Goal::Program, Goal::Test);
    let checked = match text {
        Some(text) => reporter.check(Ok(Entry::text("<text>", &text)), goal),
        None => {
            let named = (!words.is_empty()).then(|| PathBuf::from(words.remove(0)));
            check_named(named.as_deref(), goal, reporter)
        }
    };
    let run = Run {
        kind: if test.is_some() { RunKind::Test } else { RunKind::Program },
        engine: if trace { Engine::Tracing } else { engine },
        words,
        max_heap: max_heap.unwrap_or(DEFAULT_HEAP),
    };
    match checked {
        Ok(checked) => run.start(checked, reporter),
        Err(status) => status,
    }
}

fn check_named(
    named: Option<&Path>,
    goal: Goal,
    reporter: &mut Reporter,
) -> Result<Checked, Status> {
    let file = project::program(named, reporter)?;
    reporter.check(entry(&file), goal).inspect_err(|_| project::advise_on_guest(&file, reporter))
}

struct Run {
    kind: RunKind,
    engine: Engine,
    /// The program's arguments.
    words: Vec<OsString>,
    max_heap: usize,
}

#[derive(PartialEq)]
enum RunKind {
    Program,
    /// One `test` block.
    Test,
    /// In an executable of its own.
    Built,
}

impl Run {
    fn start(self, mut checked: Checked, reporter: &mut Reporter) -> Status {
        let Run { kind, engine, words, max_heap } = self;
        let args = words.iter().map(|word| word.to_string_lossy().into_owned()).collect();
        let (mut input, mut output) = (Decoded::new(BufReader::new(Input)), Output);
        let ending = checked.run(
            engine,
            &mut Host { args, max_heap, ..Host::new(&mut input, &mut output, &mut io::stderr()) },
        );
        let flushed = output.flush();
        let status = match ending {
            // A test that exits has not reached its end, whatever its status.
            Ok(Some(status)) if kind == RunKind::Test => {
                let _ = writeln!(
                    io::stderr(),
                    "the program exited with status {status} before the test ended"
                );
                FAILED
            }
            Ok(status) => status.unwrap_or(SUCCESS).max(reporter.after_writing(flushed)),
            Err(mut failure) => {
                // Help is about fbow's flags or the source, and its user has neither.
                if kind == RunKind::Built {
                    failure.help = None;
                }
                reporter.report(&failure, &checked.sources);
                status_of_failure(&failure)
            }
        };
        // The process is about to end, which frees all this faster.
        std::mem::forget(checked);
        status
    }
}

pub fn status_of_failure(failure: &Diagnostic) -> Status {
    if failure.code == Code::Io { USAGE } else { FAILED }
}
