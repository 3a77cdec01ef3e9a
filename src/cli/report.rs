//! What `fbow test` prints as the tests end.
//!
//! Failures to write are ignored: if nobody reads the report, the exit status still tells.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use ariadne::{Color, Fmt};

use super::reporter::{has_color, is_terminal_dumb};
use super::{REJECTED, SUCCESS, Status};
use crate::testing::{Junit, Listener, Outcome, Test};

/// How many lines of a failure are shown from its start, and as many from its end.
const LINES_SHOWN: usize = 60;

#[derive(Default)]
pub struct Report {
    pub junit: Junit,
    total: usize,
    /// Whether a last line, which is drawn over and over, counts the tests that have ended.
    shows_progress: bool,
    passed: usize,
    updated: usize,
    failed: usize,
    /// Those of the failed that are not listed, since their interpreter is refused.
    unlisted: usize,
    latest_long_failure: String,
}

impl Listener for Report {
    fn ended(&mut self, test: &Test, outcome: Outcome, time: Duration) {
        self.draw_progress("");
        self.junit.add(test, &outcome, time);
        match outcome {
            Outcome::Passed => {
                self.passed += 1;
                print_outcome("ok     ", Color::Green, test, "");
            }
            Outcome::Updated => {
                self.updated += 1;
                print_outcome("updated", Color::Yellow, test, "");
            }
            // A line for each test of the suite would push the errors off the screen.
            Outcome::Blocked(details) if details == self.latest_long_failure => {
                self.failed += 1;
                self.unlisted += 1;
            }
            Outcome::Blocked(details) => {
                self.failed += 1;
                print_outcome("FAILED ", Color::Red, test, &details);
                self.latest_long_failure = details;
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

    fn progressed(&mut self, count: usize) {
        self.draw_progress(&format!("{count}/{} tests, {} failed", self.total, self.failed));
    }
}

impl Report {
    pub fn new(total: usize) -> Report {
        let shows_progress = io::stderr().is_terminal() && !is_terminal_dumb();
        // In a pipeline, the next program may be writing to the same terminal.
        let shows_progress = shows_progress && io::stdout().is_terminal();
        Report { total, shows_progress, ..Report::default() }
    }

    pub fn finish(&self) -> Status {
        self.draw_progress("");
        let Report { passed, updated, failed, unlisted, .. } = *self;
        if unlisted > 0 {
            let _ = writeln!(io::stdout(), "\nA refused interpreter failed {unlisted} more.");
        }
        let updated = if updated > 0 { format!(", {updated} updated") } else { String::new() };
        let _ = writeln!(io::stdout(), "\n{passed} passed, {failed} failed{updated}");
        if failed > 0 { REJECTED } else { SUCCESS }
    }

    fn draw_progress(&self, text: &str) {
        const CLEAR_LINE: &str = "\r\u{1b}[K";
        if self.shows_progress {
            let _ = io::stderr().write_all(format!("{CLEAR_LINE}{text}").as_bytes());
        }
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
