//! `fbow test`

use std::io::{self, Write};

use ariadne::{Color, Fmt};
use clap::ValueEnum;

use super::arguments::{EngineName, TestArguments};
use super::reporter::{Reporter, has_color};
use super::{REJECTED, SUCCESS, Status};
use crate::pipeline::Engine;
use crate::testing::{self, Outcome, Settings};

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

    let (mut out, [mut passed, mut updated, mut failed]) = (io::stdout(), [0; 3]);
    let paint = |word: &str, color: Color| {
        if has_color(&io::stdout()) { word.fg(color).to_string() } else { word.to_owned() }
    };
    // The default engine has no name, so each test's process is as free to fall back as this one.
    let engine =
        engine.and_then(|name| name.to_possible_value()).map(|value| value.get_name().to_owned());
    let settings =
        Settings { runner, engine, timeout: arguments.timeout, update: arguments.update };
    let mut previous = String::new();
    // If nobody reads the report, the exit status still tells.
    testing::run_all(&tests, &settings, |test, outcome| {
        let (count, word, details) = match outcome {
            Outcome::Passed => (&mut passed, paint("ok     ", Color::Green), String::new()),
            Outcome::Updated => (&mut updated, paint("updated", Color::Yellow), String::new()),
            Outcome::Failed(details) => {
                // A file that is refused fails each of its tests in the same words.
                let is_repeated = details.lines().count() > 3
                    && std::mem::replace(&mut previous, details.clone()) == details;
                (
                    &mut failed,
                    paint("FAILED ", Color::Red),
                    excerpt(if is_repeated { "as above" } else { &details }),
                )
            }
        };
        *count += 1;
        let _ = write!(out, "{word} {}\n{details}", test.name());
    });
    let updated = if updated > 0 { format!(", {updated} updated") } else { String::new() };
    let _ = writeln!(out, "\n{passed} passed, {failed} failed{updated}");
    if failed > 0 { REJECTED } else { SUCCESS }
}

fn excerpt(details: &str) -> String {
    let mut lines: Vec<String> = details.lines().map(|line| format!("    {line}\n")).collect();
    if lines.len() > 2 * LINES_SHOWN + 1 {
        let hidden = LINES_SHOWN..lines.len() - LINES_SHOWN;
        lines.splice(hidden.clone(), [format!("    … {} more lines\n", hidden.len())]);
    }
    lines.concat()
}
