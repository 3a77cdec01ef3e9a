//! The phases in order: load, resolve, elaborate, recheck, run.
//!
//! Invariant: nothing runs that the kernel's checker has not accepted.

mod matrix;
mod run;

use crate::diagnostics::{Code, Diagnostic};
use crate::elaborate::{self, Answer, Context, Elaborated, NameUse, Readable};
use crate::kernel::{self, Assumptions, Program};
use crate::modules::{Entry, Modules};
use crate::resolve::{Resolutions, Table, TopLevel};
use crate::source::{Name, Sources, Span};
use crate::types::{Type, Types};

pub use crate::elaborate::Goal;
pub use run::Engine;

/// A program that has been checked, and whatever was said about its latest entry.
#[derive(Default)]
pub struct Checked {
    pub sources: Sources,
    pub modules: Modules,
    pub resolutions: Resolutions,
    pub types: Types,
    pub diagnostics: Vec<Diagnostic>,
    pub names: Vec<NameUse>,
    /// The last expression of a [`Goal::Input`].
    pub answer: Option<Answer>,
    /// The statements that the entry adds. `None` if there is an error.
    pub program: Option<Program>,
    pub progress: Progress,
    incomplete: Vec<(Span, Type)>,
}

/// What the entries so far have declared. A copy is a point to [return to](Checked::restore).
#[derive(Clone, Default)]
pub struct Progress {
    top_level: TopLevel,
    context: Context,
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
        let Checked { sources, modules, resolutions, types, progress, .. } = self;
        let mut diagnostics = Vec::new();
        let known = modules.all.len();
        modules.load(entry, sources, &mut diagnostics);

        // A file means the same whatever was typed before it was loaded.
        let earlier = if goal == Goal::Input { &progress.top_level } else { &TopLevel::default() };
        resolutions.catch_up(&modules.all, earlier, sources);

        let readable =
            Readable { modules: &mut modules.all, resolutions, top_level: earlier, sources };
        let Elaborated { program, diagnostics: found, names, answer, incomplete, .. } =
            elaborate::elaborate(readable, goal, &mut progress.context, types);
        if let Some(entry) = (known..modules.all.len()).last() {
            progress.top_level.extend(&resolutions[entry]);
        }
        diagnostics.extend(found);
        let order = |span: Span| (resolutions.module_of(span), span.start);
        diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(order));

        progress.has_error |= diagnostics.iter().any(Diagnostic::is_error);
        if !progress.has_error {
            let refusal = recheck(&program, &mut progress.assumptions, types, sources);
            progress.has_error = refusal.is_some();
            diagnostics.extend(refusal);
        }
        self.program = (!progress.has_error).then_some(program);
        self.incomplete.extend(incomplete);
        self.diagnostics = diagnostics;
        self.names = names;
        self.answer = answer;
    }

    /// Forgets the entries since `progress` was copied.
    pub fn restore(&mut self, progress: Progress) {
        self.modules.truncate(progress.context.module_count());
        self.resolutions.truncate(progress.context.module_count());
        self.progress = progress;
    }

    /// The names that a [`Goal::Input`] would see.
    pub fn globals(&self) -> Table {
        self.resolutions.globals(&self.progress.top_level)
    }

    /// The type of one of the [globals](Self::globals), if it is a value.
    pub fn type_of(&self, name: Name) -> Option<Type> {
        self.progress.context.type_of(self.globals().get(&name)?.declaration()?)
    }

    pub fn is_accepted(&self) -> bool {
        self.program.is_some()
    }

    /// The kernel terms of the program's own files.
    pub fn core(&mut self) -> Option<String> {
        let statements = &self.program.as_ref()?.statements;
        let own = statements.iter().filter(|(file, _)| !self.sources.file(*file).is_std);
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
    // Past a limit the relations give no true answers, so the verdict means nothing.
    if let Some(shortage) = shortage {
        return Some(elaborate::word_shortage(shortage));
    }
    let (file, refusal) = verdict.err()?;
    let message = format!("the kernel refused what was made of `{}`", sources.file(file).name());
    let reason = refusal.reason(|ty| format!("`{}`", types.text(ty)));
    let error =
        Diagnostic::new(Code::Internal, message).note(format!("{}: {reason}", refusal.rule));
    Some(error.help("this is a fault in fbow; please report it with the program"))
}
