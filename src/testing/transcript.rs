//! What a test's process printed, with the program's own words kept apart from our diagnostics.
//!
//! The process writes each diagnostic to standard error as a record: a [`Mark`], then a line of
//! JSON. So nothing that a program prints is taken for a diagnostic, whatever it looks like.

use serde_json::{Value, json};

use crate::diagnostics::{Code, Diagnostic, Format, render};
use crate::source::Sources;

#[derive(Default)]
pub struct Transcript {
    pub stdout: String,
    /// What the program wrote there itself.
    pub stderr: String,
    pub diagnostics: Vec<Reported>,
    /// False if fbow crashed, which an exit status cannot tell, since a program may choose any.
    pub is_complete: bool,
    /// Standard output, then standard error, as `fbow run` shows them.
    pub text: String,
}

pub struct Reported {
    pub code: String,
    pub is_error: bool,
    pub message: String,
    /// Whether the message is what the program gave to `fail`.
    pub quotes_program: bool,
    /// In the human format, without colour.
    pub text: String,
}

/// What starts a record. It names the process that runs the tests, which no program knows.
#[derive(Clone)]
pub struct Mark(String);

impl Mark {
    pub fn new(runner: u32) -> Mark {
        Mark(format!("\u{1e}fbow test {runner}\u{1e}"))
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let record = json!({
            "code": diagnostic.code.as_str(),
            "is_error": diagnostic.is_error(),
            "message": diagnostic.message,
            "quotes_program": diagnostic.quotes_program,
            "text": render(diagnostic, sources, Format::Human { color: false }),
        });
        format!("{}{record}\n", self.0)
    }

    /// The last record of a process that ends in good order.
    pub fn end(&self) -> String {
        format!("{}{END}\n", self.0)
    }
}

const END: &str = "end";

impl Transcript {
    /// `clean` is applied to every piece of text.
    pub fn read(
        stdout: &str,
        stderr: &str,
        mark: &Mark,
        clean: impl Fn(&str) -> String,
    ) -> Transcript {
        let mut transcript =
            Transcript { stdout: clean(stdout), text: clean(stdout), ..Transcript::default() };
        let mut pieces = stderr.split(&mark.0);
        transcript.add_stderr(&clean(pieces.next().unwrap_or_default()));
        for piece in pieces {
            let (record, own) = piece.split_once('\n').unwrap_or((piece, ""));
            transcript.is_complete = record == END;
            if let Ok(record) = serde_json::from_str::<Value>(record) {
                let field = |name: &str| clean(record[name].as_str().unwrap_or_default());
                transcript.add_diagnostic(Reported {
                    code: field("code"),
                    is_error: record["is_error"] == true,
                    message: field("message"),
                    quotes_program: record["quotes_program"] == true,
                    text: field("text"),
                });
            }
            transcript.add_stderr(&clean(own));
        }
        transcript
    }

    /// Whether fbow could not do its part, which says nothing of the program.
    pub fn has_our_trouble(&self) -> bool {
        let ours = [Code::Io.as_str(), Code::Internal.as_str()];
        self.diagnostics.iter().any(|reported| ours.contains(&reported.code.as_str()))
    }

    fn add_stderr(&mut self, text: &str) {
        self.stderr.push_str(text);
        self.text.push_str(text);
    }

    fn add_diagnostic(&mut self, reported: Reported) {
        if !self.diagnostics.is_empty() {
            self.text.push('\n');
        }
        self.text.push_str(&reported.text);
        self.diagnostics.push(reported);
    }
}
