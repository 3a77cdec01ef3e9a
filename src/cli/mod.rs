//! The command line: the only code that touches the terminal.

mod arguments;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostic, Format, render};
use crate::eval::Host;
use crate::modules::Entry;
use crate::pipeline::{self, Checked};
use crate::source::{MAX_FILE_SIZE, Sources, io_cause};
use arguments::{Arguments, Command, MessageFormat};

/// The exit statuses. Of several files, the highest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    Rejected = 1,
    Usage = 2,
    Failed = 3,
}

/// Runs the `fbow` command with the arguments of this process.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut reporter = Reporter { format: format_for(arguments.message_format), seen: FxHashSet::default() };
    let status = match arguments.command {
        Command::Run { eval, words } => run(eval, words, &mut reporter),
        Command::Check { files } => files
            .iter()
            .map(|file| reporter.check(entry(file)).err().unwrap_or(Status::Success))
            .max()
            .unwrap_or(Status::Success),
        Command::Core { file } => reporter.check(entry(&file)).map_or_else(
            |status| status,
            |mut checked| {
                let written = io::stdout().write_all(checked.core().unwrap_or_default().as_bytes());
                reporter.after_writing(written)
            },
        ),
    };
    ExitCode::from(status as u8)
}

fn run(text: Option<String>, words: Vec<OsString>, reporter: &mut Reporter) -> Status {
    let mut words = words.into_iter();
    let entry = match text {
        Some(text) => Ok(Entry::Text { name: "<text>".to_owned(), bytes: text.into_bytes() }),
        None => entry(&PathBuf::from(words.next().unwrap_or_default())),
    };
    let mut checked = match reporter.check(entry) {
        Ok(checked) => checked,
        Err(status) => return status,
    };
    let stdout = io::stdout();
    // A terminal sees each line as it is printed.
    let mut output = BufWriter::with_capacity(if stdout.is_terminal() { 0 } else { 1 << 14 }, stdout.lock());
    let args = words.map(|word| word.to_string_lossy().into_owned()).collect();
    let failure = checked.run(&mut Host { args, input: &mut io::stdin().lock(), output: &mut output });
    let flushed = output.flush();
    match failure {
        Some(failure) => {
            reporter.report(&failure, &checked.sources);
            Status::Failed
        }
        None => reporter.after_writing(flushed),
    }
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

fn format_for(choice: MessageFormat) -> Format {
    match choice {
        MessageFormat::Human => {
            let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
            Format::Human { color: io::stderr().is_terminal() && !is_refused }
        }
        MessageFormat::Short => Format::Short,
        MessageFormat::Json => Format::Json,
    }
}

struct Reporter {
    format: Format,
    /// A module that several files import has its diagnostics shown once.
    seen: FxHashSet<String>,
}

impl Reporter {
    /// Checks a program and reports what there is to say.
    fn check(&mut self, entry: io::Result<Entry>) -> Result<Checked, Status> {
        let checked = pipeline::check(
            &entry.map_err(|error| self.io_error("cannot read standard input", &error, Status::Usage))?,
        );
        checked.diagnostics.iter().for_each(|diagnostic| self.report(diagnostic, &checked.sources));
        match checked.is_accepted() {
            true => Ok(checked),
            false if checked.diagnostics.iter().any(|diagnostic| diagnostic.code == Code::Io) => Err(Status::Usage),
            false => Err(Status::Rejected),
        }
    }

    fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        let text = render(diagnostic, sources, self.format);
        let gap = if matches!(self.format, Format::Human { .. }) && !self.seen.is_empty() { "\n" } else { "" };
        if self.seen.insert(text.clone()) {
            // If standard error is closed, the exit status is all that can be said.
            let _ = write!(io::stderr(), "{gap}{text}");
        }
    }

    fn after_writing(&mut self, written: io::Result<()>) -> Status {
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                self.io_error("cannot write the output", &error, Status::Failed)
            }
            _ => Status::Success,
        }
    }

    fn io_error(&mut self, what: &str, error: &io::Error, status: Status) -> Status {
        let code = if status == Status::Failed { Code::Runtime } else { Code::Io };
        self.report(&Diagnostic::new(code, format!("{what}: {}", io_cause(error))), &Sources::default());
        status
    }
}
