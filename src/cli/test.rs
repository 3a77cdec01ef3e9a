//! `fbow test`

use std::io::{self, Write};

use ariadne::{Color, Fmt};
use clap::ValueEnum;

use super::arguments::{EngineName, TestArguments};
use super::reporter::{Reporter, has_color};
use super::{REJECTED, SUCCESS, Status};
use crate::pipeline::Engine;
use crate::testing::{self, Outcome, Settings, Test};

/// How many lines of a failure are shown from its start, and as many from its end.
const LINES_SHOWN: usize = 60;

pub fn test(
    arguments: &TestArguments,
    engine: Option<EngineName>,
    reporter: &mut Reporter,
) -> Status {
    if let Some(absence) = engine.and_then(|name| Engine::from(name).absence()) {
        return reporter.usage_error(&absence);
    }
    let mut tests = match testing::discover(&arguments.paths, arguments.update) {
        Ok(tests) => tests,
        Err(error) => return reporter.usage_error(&error),
    };
    let runner = match std::env::current_exe() {
        Ok(runner) => runner,
        Err(error) => return reporter.io_error("cannot find the `fbow` that is running", &error),
    };
    let found = tests.len();
    tests.retain(|test| arguments.filter.as_ref().is_none_or(|text| test.name().contains(text)));
    if tests.is_empty() {
        let reason = match &arguments.filter {
            Some(text) if found > 0 => {
                format!("none of the {found} has `{text}` in its path or name")
            }
            _ => "a test is a `test \"name\" { … }` block, or a NAME.bow with a NAME.out beside it"
                .to_owned(),
        };
        let _ = writeln!(io::stderr(), "no tests found: {reason}");
        return REJECTED;
    }

    // The default engine has no name, so each test's process is as free to fall back as this one.
    let engine =
        engine.and_then(|name| name.to_possible_value()).map(|value| value.get_name().to_owned());
    let settings =
        Settings { runner, engine, timeout: arguments.timeout, update: arguments.update };
    let mut report = Report::default();
    testing::run_all(&tests, &settings, |test, outcome| report.add(test, outcome));
    report.finish()
}

/// What is printed as the tests end. Failures to write are ignored: if nobody reads the report, the
/// exit status still tells.
#[derive(Default)]
struct Report {
    passed: usize,
    updated: usize,
    failed: usize,
    latest_long_failure: String,
}

impl Report {
    fn add(&mut self, test: &Test, outcome: Outcome) {
        match outcome {
            Outcome::Passed => {
                self.passed += 1;
                print_outcome("ok     ", Color::Green, test, "");
            }
            Outcome::Updated => {
                self.updated += 1;
                print_outcome("updated", Color::Yellow, test, "");
            }
            Outcome::Failed(details) => {
                self.failed += 1;
                // A file that is refused fails each of its tests in the same words.
                let is_long = details.lines().count() > 3;
                let is_repeated = is_long && details == self.latest_long_failure;
                let shown = if is_repeated { "as above" } else { &details };
                print_outcome("FAILED ", Color::Red, test, shown);
                if is_long {
                    self.latest_long_failure = details;
                }
            }
        }
    }

    fn finish(self) -> Status {
        let Report { passed, updated, failed, .. } = self;
        let updated = if updated > 0 { format!(", {updated} updated") } else { String::new() };
        let _ = writeln!(io::stdout(), "\n{passed} passed, {failed} failed{updated}");
        if failed > 0 { REJECTED } else { SUCCESS }
    }
}

fn print_outcome(word: &str, color: Color, test: &Test, details: &str) {
    let word = if has_color(&io::stdout()) { word.fg(color).to_string() } else { word.to_owned() };
    let _ = write!(io::stdout(), "{word} {}\n{}", test.name(), excerpt(details));
}

/// `details`, indented, and without their middle if they are long.
fn excerpt(details: &str) -> String {
    let mut lines: Vec<String> = details.lines().map(|line| format!("    {line}\n")).collect();
    if lines.len() > 2 * LINES_SHOWN + 1 {
        let hidden = LINES_SHOWN..lines.len() - LINES_SHOWN;
        lines.splice(hidden.clone(), [format!("    … {} more lines\n", hidden.len())]);
    }
    lines.concat()
}
