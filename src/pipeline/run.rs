//! Running an accepted program, and putting its failure into words.

use super::Checked;
use crate::diagnostics::{Code, Diagnostic, Label, count};
use crate::eval;
use crate::runtime::{Cause, Failure, Host, Stop};

#[derive(Clone, Copy)]
pub enum Engine {
    /// The native engine, or the reference evaluator where that is absent or cannot start.
    Fastest,
    /// Compile to machine code, or fail where that cannot be done.
    Native,
    /// Follow the paper's rules, slowly.
    Reference,
    /// The reference evaluator, writing each dispatch to standard error.
    Tracing,
}

impl Engine {
    /// Why this build can run no program on this engine.
    pub fn absence(self) -> Option<Diagnostic> {
        if cfg!(native) || !matches!(self, Engine::Native) {
            None
        } else if cfg!(all(target_arch = "x86_64", unix)) {
            Some(no_native_engine("this fbow was built without the feature `native`"))
        } else {
            Some(no_native_engine("it needs x86-64 and Unix"))
        }
    }
}

fn no_native_engine(reason: &str) -> Diagnostic {
    Diagnostic::new(Code::Io, format!("cannot start the native engine: {reason}"))
        .help("leave out `--engine native`, and the reference evaluator takes its place")
}

impl Checked {
    /// Runs an accepted program, and gives its failure, or the status that it exits with if it ends
    /// early.
    pub fn run(&mut self, engine: Engine, host: &mut Host) -> Result<Option<u8>, Box<Diagnostic>> {
        let Some(program) = &self.program else { return Ok(None) };
        let types = &mut self.types;
        let compiled = match engine {
            #[cfg(native)]
            Engine::Fastest | Engine::Native => crate::native::run(program, types, host),
            _ => None,
        };
        if compiled.is_none() && matches!(engine, Engine::Native) {
            let reason = "the system refuses the address space or the executable memory for it";
            return Err(engine.absence().unwrap_or_else(|| no_native_engine(reason)).into());
        }
        let traced = matches!(engine, Engine::Tracing).then_some(&self.sources);
        let ending = compiled.unwrap_or_else(|| eval::run(program, traced, types, host));
        self.ending(ending)
    }

    pub fn ending(&self, ending: Result<(), Stop>) -> Result<Option<u8>, Box<Diagnostic>> {
        match ending {
            Ok(()) | Err(Stop::Escape(_)) => Ok(None),
            Err(Stop::Exit(status)) => Ok(Some(status)),
            Err(Stop::Failed(failure)) => Err(self.word_failure(&failure).into()),
        }
    }

    fn word_failure(&self, failure: &Failure) -> Diagnostic {
        const CALLS_SHOWN: usize = 8;
        let code = if failure.cause == Cause::Stuck { Code::Internal } else { Code::Runtime };
        let mut error = Diagnostic::new(code, &failure.message);
        if failure.cause == Cause::Exhausted {
            error = error.help("`fbow run --max-heap SIZE` sets the limit");
        }
        if failure.cause == Cause::Circular {
            error = error
                .note("a trait's `let` and `var` run while `new` builds the object, so they cannot use `self`; under `||` they wait until their side is first used, and can use the other sides")
                .help("read `self` in a member instead, or put the read off with `let name = fn() => …`");
        }
        error.quotes_program = failure.quotes_program;
        let Some((&place, calls)) = failure.trace.split_first() else { return error };
        let mut hidden = failure.omitted;
        // Recursion repeats one call many times in a row, and it is shown once.
        for (position, same) in calls.chunk_by(|a, b| a == b).enumerate() {
            if position < CALLS_SHOWN {
                let span = same[0];
                let message = format!("`{}`", self.sources.excerpt(span));
                error.trace.push(Label { span, message });
                hidden += same.len() - 1;
            } else {
                hidden += same.len();
            }
        }
        if hidden > 0 {
            error.notes.push(format!("the trace leaves out {}", count(hidden, "call")));
        }
        error.label(place, "failed here")
    }
}
