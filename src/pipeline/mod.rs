//! The phases in order: load, elaborate, recheck, run.
//!
//! Invariant: nothing runs that the kernel's checker has not accepted.

mod matrix;
mod run;

use crate::diagnostics::{Code, Diagnostic};
use crate::elaborate::{self, Context, Elaborated, NameUse};
use crate::kernel::{self, Assumptions, Program, Var};
use crate::modules::{Entry, Modules};
use crate::source::{FileId, Sources, Span};
use crate::types::{Type, Types};

pub use crate::elaborate::Goal;
pub use run::Engine;

/// A program that has been checked, and whatever was said about its latest entry.
#[derive(Default)]
pub struct Checked {
    pub sources: Sources,
    pub modules: Modules,
    pub types: Types,
    pub diagnostics: Vec<Diagnostic>,
    pub names: Vec<NameUse>,
    /// The last expression of a [`Goal::Input`].
    pub answer: Option<(Var, Type)>,
    /// The statements that the entry adds. `None` if there is an error.
    pub program: Option<Program>,
    pub progress: Progress,
    incomplete: Vec<(Span, Type)>,
}

/// What the entries so far have declared. A copy is a point to [return to](Checked::restore).
#[derive(Clone, Default)]
pub struct Progress {
    pub context: Context,
    assumptions: Assumptions,
    has_error: bool,
}

pub fn check(entry: &Entry, goal: Goal) -> Checked {
    let mut checked = Checked::default();
    checked.extend(entry, goal);
    checked
}

impl Checked {
    /// Checks one more entry.
    pub fn extend(&mut self, entry: &Entry, goal: Goal) {
        let (Checked { sources, modules, types, progress, .. }, mut diagnostics) =
            (&mut *self, Vec::new());
        modules.load(entry, sources, &mut diagnostics);
        let Elaborated { program, diagnostics: found, names, answer, incomplete } =
            elaborate::elaborate(&modules.all, goal, &mut progress.context, sources, types);
        diagnostics.extend(found);
        let order = |file: FileId| modules.all.iter().position(|module| module.file == file);
        diagnostics
            .sort_by_key(|diagnostic| diagnostic.span().map(|span| (order(span.file), span.start)));

        progress.has_error |= diagnostics.iter().any(Diagnostic::is_error);
        if !progress.has_error {
            let refusal = recheck(&program, &mut progress.assumptions, types, sources);
            progress.has_error = refusal.is_some();
            diagnostics.extend(refusal);
        }
        self.program = (!progress.has_error).then_some(program);
        self.incomplete.extend(incomplete);
        (self.diagnostics, self.names, self.answer) = (diagnostics, names, answer);
    }

    /// Forgets the entries since `progress` was copied.
    pub fn restore(&mut self, progress: Progress) {
        self.modules.truncate(progress.context.module_count());
        self.progress = progress;
    }

    pub fn is_accepted(&self) -> bool {
        self.program.is_some()
    }

    /// The kernel terms of the program's own files.
    pub fn core(&mut self) -> Option<String> {
        let own = self
            .program
            .as_ref()?
            .statements
            .iter()
            .filter(|(file, _)| !self.sources.file(*file).is_std);
        Some(kernel::print(own.map(|(_, binding)| binding), &mut self.types))
    }
}

/// Why the kernel's checker does not accept `program`.
fn recheck(
    program: &Program,
    vars: &mut Assumptions,
    types: &mut Types,
    sources: &Sources,
) -> Option<Diagnostic> {
    types.allow_for(sources.size());
    let verdict = kernel::check(program, vars, types);
    let shortage = types.shortage();
    types.refuel(u64::MAX);
    shortage.map(elaborate::word_shortage).or_else(|| {
        let (file, refusal) = verdict.err()?;
        let message =
            format!("the kernel refused what was made of `{}`", sources.file(file).name());
        let reason = refusal.reason(|ty| format!("`{}`", types.text(ty)));
        let error =
            Diagnostic::new(Code::Internal, message).note(format!("{}: {reason}", refusal.rule));
        Some(error.help("this is a fault in fbow; please report it with the program"))
    })
}
