//! `fbow lab`

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::arguments::{LabArguments, LabCommand, LabTerm};
use super::reporter::Reporter;
use super::{FAILED, REJECTED, Status, USAGE};
use crate::diagnostics::{Code, Diagnostic, admit};
use crate::lab::{self, Exhausted, Refusal, Relation, Term, Type};
use crate::source::{FileId, Sources, read_source};

/// Why a command gives no answer.
enum Stop {
    Unreadable(String, io::Error),
    Rejected(Box<Diagnostic>),
    OutOfFuel(Exhausted),
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Stop {
        Stop::Rejected(refusal.diagnostic)
    }
}

pub fn lab(command: LabCommand, reporter: &mut Reporter) -> Status {
    let mut sources = Sources::default();
    let mut output = BufWriter::new(io::stdout().lock());
    // After a write fails, the later lines are dropped, and that failure is the one to report.
    let mut written = Ok(());
    let ending = answer(command, &mut sources, &mut |line| {
        if written.is_ok() {
            written = writeln!(output, "{line}");
        }
    });
    let status = reporter.after_writing(written.and_then(|()| output.flush()));
    let (diagnostic, status) = match ending {
        Ok(()) => return status,
        Err(Stop::Unreadable(name, error)) if error.kind() == io::ErrorKind::NotFound => {
            let missing = Diagnostic::new(Code::Io, format!("cannot read `{name}`: no such file"));
            (missing.help("to give the term itself, put `-e` before it"), USAGE)
        }
        Err(Stop::Unreadable(name, error)) => {
            return reporter.io_error(&format!("cannot read `{name}`"), &error);
        }
        Err(Stop::Rejected(diagnostic)) => (*diagnostic, REJECTED),
        Err(Stop::OutOfFuel(exhausted)) => (exhausted.diagnostic(), FAILED),
    };
    reporter.report(&diagnostic, &sources);
    status
}

fn answer(
    command: LabCommand,
    sources: &mut Sources,
    write: &mut dyn FnMut(String),
) -> Result<(), Stop> {
    match command {
        LabCommand::Check(arguments) => {
            let (_, ty) = check(&arguments, sources)?;
            write(ty.to_string());
        }
        LabCommand::Run(arguments) => {
            let (term, _) = check(&arguments, sources)?;
            for outcome in arguments.calculus.run(&term).map_err(Stop::OutOfFuel)? {
                write(outcome);
            }
        }
        LabCommand::Trace(arguments) => {
            let (term, _) = check(&arguments, sources)?;
            arguments.calculus.trace(&term, write).map_err(Stop::OutOfFuel)?;
        }
        LabCommand::Compare(term) => {
            let term = read(&term, sources)?;
            for calculus in &lab::CALCULI {
                write(format!("{}: {}", calculus.name, calculus.summary(&term)));
            }
        }
        LabCommand::Relate { calculus, a, b } => {
            let a = parse("<A>", a.as_bytes(), sources, lab::parse_type)?;
            let b = parse("<B>", b.as_bytes(), sources, lab::parse_type)?;
            for Relation { name, holds } in calculus.relate(&a, &b)? {
                let verdict = match holds {
                    Some(true) => "yes",
                    Some(false) => "no",
                    None => "n/a",
                };
                write(format!("{name}: {verdict}"));
            }
        }
    }
    Ok(())
}

fn check(arguments: &LabArguments, sources: &mut Sources) -> Result<(Term, Type), Stop> {
    let term = read(&arguments.term, sources)?;
    Ok(arguments.calculus.check(&term)?)
}

fn read(LabTerm { file, eval }: &LabTerm, sources: &mut Sources) -> Result<Term, Stop> {
    let (name, bytes) = match file {
        Some(path) if path == Path::new("-") => ("<stdin>".to_owned(), read_source(io::stdin())),
        Some(path) => (path.display().to_string(), File::open(path).and_then(read_source)),
        None => ("<term>".to_owned(), Ok(eval.clone().unwrap_or_default().into_bytes())),
    };
    match bytes {
        Ok(bytes) => parse(&name, &bytes, sources, lab::parse_term),
        Err(error) => Err(Stop::Unreadable(name, error)),
    }
}

fn parse<T>(
    name: &str,
    bytes: &[u8],
    sources: &mut Sources,
    parser: fn(FileId, &str) -> Result<T, Box<Diagnostic>>,
) -> Result<T, Stop> {
    admit(name, bytes, sources)
        .and_then(|file| parser(file, sources.file(file).text()))
        .map_err(Stop::Rejected)
}
