//! Diagnostics on standard error, and the exit statuses that go with them.

use std::io::{self, IsTerminal, Write};

use rustc_hash::FxHashSet;

use super::arguments::MessageFormat;
use super::{FAILED, REJECTED, SUCCESS, Status, USAGE};
use crate::diagnostics::{Code, Diagnostic, Format, render};
use crate::modules::Entry;
use crate::pipeline::{self, Checked, Goal};
use crate::source::{Sources, io_cause};
use crate::testing::Mark;

#[derive(Clone)]
pub struct Reporter {
    format: Format,
    /// A module that several files import has its diagnostics shown once.
    seen: FxHashSet<String>,
    /// In a test's process, diagnostics are records for `fbow test`.
    mark: Option<Mark>,
}

pub fn has_color(stream: &impl IsTerminal) -> bool {
    let is_declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_declined && !is_terminal_dumb()
}

pub fn is_terminal_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

impl Reporter {
    pub fn new(choice: MessageFormat) -> Reporter {
        let format = match choice {
            MessageFormat::Human => Format::Human { color: has_color(&io::stderr()) },
            MessageFormat::Short => Format::Short,
            MessageFormat::Json => Format::Json,
        };
        Reporter { format, seen: FxHashSet::default(), mark: None }
    }

    pub fn write_records(&mut self, mark: Mark) {
        self.mark = Some(mark);
    }

    /// Checks a program and reports what there is to say.
    pub fn check(&mut self, entry: io::Result<Entry>, goal: Goal) -> Result<Checked, Status> {
        let entry = entry.map_err(|error| self.io_error("cannot read standard input", &error))?;
        let checked = pipeline::check(&entry, goal);
        match self.report_all(&checked) {
            SUCCESS => Ok(checked),
            status => Err(status),
        }
    }

    /// Reports what was said about the latest entry.
    pub fn report_all(&mut self, checked: &Checked) -> Status {
        let mut status = SUCCESS;
        for diagnostic in &checked.diagnostics {
            self.report(diagnostic, &checked.sources);
            if diagnostic.is_error() {
                status = status.max(if diagnostic.code == Code::Io { USAGE } else { REJECTED });
            }
        }
        status
    }

    /// Lets a diagnostic be shown again.
    pub fn forget(&mut self) {
        self.seen.clear();
    }

    pub fn print(&mut self, text: &str) -> Status {
        self.after_writing(io::stdout().write_all(text.as_bytes()))
    }

    pub fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        let text = render(diagnostic, sources, self.format);
        let needs_gap = matches!(self.format, Format::Human { .. }) && !self.seen.is_empty();
        let written = match &self.mark {
            Some(mark) => mark.diagnostic(diagnostic, sources),
            None if needs_gap => format!("\n{text}"),
            None => text.clone(),
        };
        if self.seen.insert(text) {
            // If standard error is closed, the exit status is all that can be said.
            let _ = io::stderr().write_all(written.as_bytes());
        }
    }

    /// A remark on what has been reported, which only people need.
    pub fn advise(&self, advice: &str) {
        if matches!(self.format, Format::Human { .. }) && self.mark.is_none() {
            let _ = writeln!(io::stderr(), "\nhelp: {advice}");
        }
    }

    /// The status after a write to standard output.
    pub fn after_writing(&mut self, written: io::Result<()>) -> Status {
        match written {
            Ok(()) => SUCCESS,
            // The reader has all that it wants, as with `| head`.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => SUCCESS,
            Err(error) => {
                let message = format!("cannot write the output: {}", io_cause(&error));
                self.report(&Diagnostic::new(Code::Runtime, message), &Sources::default());
                FAILED
            }
        }
    }

    pub fn io_error(&mut self, what: &str, error: &io::Error) -> Status {
        self.usage_error(&Diagnostic::new(Code::Io, format!("{what}: {}", io_cause(error))))
    }

    pub fn usage_error(&mut self, error: &Diagnostic) -> Status {
        self.report(error, &Sources::default());
        USAGE
    }
}
