//! The phases in order: load, elaborate, recheck, run.
//!
//! Invariant: nothing runs that the kernel's checker has not accepted.

use crate::diagnostics::{Code, Diagnostic, Label};
use crate::elaborate;
use crate::eval;
use crate::kernel::{self, Program};
use crate::modules::{self, Entry};
use crate::runtime::{Cause, Failure, Host, Stop};
use crate::source::{FileId, Sources};
use crate::types::Types;

/// Where the native engine is absent or cannot start, the reference evaluator takes its place.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Engine {
    /// Compile to machine code
    Native,
    /// Follow the paper's rules, slowly
    Reference,
}

/// A program that has been checked, and whatever was said about it.
pub struct Checked {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if there is an error.
    accepted: Option<(Program, Types)>,
}

/// With the position of a `test` block, the program is the statements before that block, and then the block.
pub fn check(entry: &Entry, test: Option<usize>) -> Checked {
    let (mut sources, mut diagnostics, mut types) = (Sources::default(), Vec::new(), Types::default());
    let modules = modules::load(entry, &mut sources, &mut diagnostics);
    let elaborated = elaborate::elaborate(&modules, test, &sources, &mut types);
    diagnostics.extend(elaborated.diagnostics);
    let order = |file: FileId| modules.iter().position(|module| module.file == file);
    diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(|span| (order(span.file), span.start)));

    if !diagnostics.iter().any(Diagnostic::is_error)
        && let Err((file, refusal)) = kernel::check(&elaborated.program, &mut types)
    {
        let message = format!("the kernel refused what was made of `{}`", sources.file(file).name());
        let error = Diagnostic::new(Code::Internal, message).note(format!("{}: {}", refusal.rule, refusal.reason));
        diagnostics.push(error.help("this is a fault in fbow; please report it with the program"));
    }
    let accepted = (!diagnostics.iter().any(Diagnostic::is_error)).then_some((elaborated.program, types));
    Checked { sources, diagnostics, accepted }
}

impl Checked {
    pub fn is_accepted(&self) -> bool {
        self.accepted.is_some()
    }

    /// The kernel terms of the program's own files.
    pub fn core(&mut self) -> Option<String> {
        let (program, types) = self.accepted.as_mut()?;
        let own = program.statements.iter().filter(|(file, _)| !self.sources.file(*file).is_std);
        Some(kernel::print(own.map(|(_, binding)| binding), types))
    }

    /// Runs an accepted program, and gives its failure, or the status that it exits with if it ends early.
    pub fn run(&mut self, engine: Engine, host: &mut Host) -> Result<Option<u8>, Box<Diagnostic>> {
        let Some((program, types)) = self.accepted.as_mut() else { return Ok(None) };
        let compiled = match engine {
            #[cfg(native)]
            Engine::Native => crate::native::run(program, types, host),
            _ => None,
        };
        match compiled.unwrap_or_else(|| eval::run(program, types, host)) {
            Ok(()) | Err(Stop::Escape(_)) => Ok(None),
            Err(Stop::Exit(status)) => Ok(Some(status)),
            Err(Stop::Failed(failure)) => Err(self.word_failure(&failure).into()),
        }
    }

    fn word_failure(&self, failure: &Failure) -> Diagnostic {
        const CALLS_SHOWN: usize = 8;
        let code = if failure.cause == Cause::Stuck { Code::Internal } else { Code::Runtime };
        let mut error = Diagnostic::new(code, &failure.message);
        let Some((&place, calls)) = failure.trace.split_first() else { return error };
        let mut hidden = failure.omitted;
        for (position, same) in calls.chunk_by(|a, b| a == b).enumerate() {
            if position < CALLS_SHOWN {
                error.trace.push(Label { span: same[0], message: format!("`{}`", self.sources.excerpt(same[0])) });
            }
            hidden += same.len() - usize::from(position < CALLS_SHOWN);
        }
        error.notes.extend(
            (hidden > 0).then(|| format!("the trace leaves out {}", crate::diagnostics::count(hidden, "call"))),
        );
        error.label(place, "failed here")
    }
}
