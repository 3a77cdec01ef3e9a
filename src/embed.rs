//! The whole of the public Rust API.

use std::fmt;
use std::path::Path;

use crate::diagnostics::{self, Format, render};
use crate::modules::Entry;
use crate::pipeline::{self, Checked, Engine, Goal};
use crate::runtime::Host;
use crate::source::{Decoded, Sources};

/// Checks `source`, which messages call `name`. Its imports are relative to the folder in `name`,
/// if there is one, and otherwise to the current folder. A program that is refused gives all its
/// errors and warnings.
pub fn check(name: &str, source: &str) -> Result<Program, Vec<Diagnostic>> {
    Program::new(&Entry::text(name, source))
}

/// Checks the file at `path`, as [`check`] does a text. A file that cannot be read gives the code
/// `io`.
pub fn check_file(path: impl AsRef<Path>) -> Result<Program, Vec<Diagnostic>> {
    Program::new(&Entry::File(path.as_ref().to_owned()))
}

/// A program that the checker has accepted.
pub struct Program {
    checked: Checked,
}

/// What a program did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// What it printed.
    pub stdout: String,
    /// What it wrote with `io.print_error`.
    pub stderr: String,
    /// The status that it gave to `io.exit`, or 0; or why it failed.
    pub status: Result<u8, Diagnostic>,
}

/// An error or a warning. It displays as `fbow check` shows it, with the source lines and without
/// colour.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A code that `fbow explain` knows, such as `type-mismatch`.
    pub code: &'static str,
    /// False for a warning.
    pub is_error: bool,
    /// What is wrong, in a sentence.
    pub message: String,
    /// Where it is, if it has a place.
    pub place: Option<Place>,
    rendered: String,
}

/// A position in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name or path of the file.
    pub file: String,
    /// Counted from one.
    pub line: usize,
    /// Counted from one, in characters.
    pub column: usize,
}

impl Program {
    fn new(entry: &Entry) -> Result<Program, Vec<Diagnostic>> {
        let program = Program { checked: pipeline::check(entry, Goal::Program) };
        if program.checked.is_accepted() { Ok(program) } else { Err(program.warnings()) }
    }

    /// What the checker found that does not stop the program.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.checked
            .diagnostics
            .iter()
            .map(|found| Diagnostic::new(found, &self.checked.sources))
            .collect()
    }

    /// Runs the program from its start, with `args` for `io.args` and `input` as its standard
    /// input.
    ///
    /// This is no sandbox: the program can read and write files, and runs for as long as it likes.
    pub fn run(&mut self, args: &[&str], input: &str) -> Run {
        let (mut input, mut stdout, mut stderr) =
            (Decoded::new(input.as_bytes()), Vec::new(), Vec::new());
        let args = args.iter().map(|&arg| arg.to_owned()).collect();
        let ending = self.checked.run(
            Engine::Fastest,
            &mut Host { args, ..Host::new(&mut input, &mut stdout, &mut stderr) },
        );
        let status = ending
            .map(Option::unwrap_or_default)
            .map_err(|failure| Diagnostic::new(&failure, &self.checked.sources));
        let [stdout, stderr] =
            [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { stdout, stderr, status }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program").finish_non_exhaustive()
    }
}

impl Diagnostic {
    fn new(found: &diagnostics::Diagnostic, sources: &Sources) -> Diagnostic {
        let place = found.span().map(|span| {
            let file = sources.file(span.file);
            let position = file.position(span.start);
            Place { file: file.name().to_owned(), line: position.line, column: position.column }
        });
        let (code, rendered) =
            (found.code.as_str(), render(found, sources, Format::Human { color: false }));
        Diagnostic {
            code,
            is_error: found.is_error(),
            message: found.message.clone(),
            place,
            rendered,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.rendered.trim_end())
    }
}

impl std::error::Error for Diagnostic {}
