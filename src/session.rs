//! A program that grows one input at a time, for the REPL.
//!
//! Invariant: an input that is refused, fails or is interrupted declares nothing, and nothing ever
//! runs twice.

use std::path::Path;

use indexmap::IndexSet;

use crate::diagnostics::{Diagnostic, listing};
use crate::elaborate::Answer;
use crate::eval::Globals;
use crate::modules::Entry;
use crate::pipeline::{Checked, Goal};
use crate::runtime::{Host, Stop};
use crate::source::Name;
use crate::syntax::tree::{Statement, StatementKind};
use crate::types::Type;

/// How many characters of a value are shown.
const LONGEST_VALUE: usize = 4_000;

pub struct Session {
    /// Its diagnostics are those of the latest request.
    pub checked: Checked,
    globals: Globals<'static>,
    clauses: Option<Clauses>,
}

/// The latest inputs, if they are all clauses of one function.
struct Clauses {
    name: Name,
    text: String,
}

pub enum Reply {
    /// What to print, which is nothing after an error.
    Text(String),
    Exit(u8),
}

impl Session {
    pub fn new(host: &mut Host) -> Session {
        let mut session =
            Session { checked: Checked::default(), globals: Globals::default(), clauses: None };
        // The prelude must be in place before any input that may be taken back.
        session.input("", host);
        session
    }

    pub fn input(&mut self, text: &str, host: &mut Host) -> Reply {
        let (name, is_blank) = self.peek(text, |checked| {
            (only_function(statements(checked)), statements(checked).is_empty())
        });
        let text = self.with_earlier_clauses(name, text).unwrap_or_else(|| text.to_owned());
        let reply = self.run(&input(&text), Goal::Input, host);
        if !is_blank && !self.checked.diagnostics.iter().any(Diagnostic::is_error) {
            self.clauses = name.map(|name| Clauses { name, text });
        }
        reply
    }

    /// Clauses in a row overload a name, as in a file. One that clashes with the earlier ones gives
    /// `None`, and so replaces them.
    fn with_earlier_clauses(&mut self, name: Option<Name>, text: &str) -> Option<String> {
        let earlier = self.clauses.as_ref().filter(|earlier| Some(earlier.name) == name)?;
        let together = format!("{}\n{text}", earlier.text);
        self.peek(&together, |checked| checked.is_accepted()).then_some(together)
    }

    /// Runs a file, and brings all its top-level names into scope.
    pub fn load(&mut self, path: &Path, host: &mut Host) -> Reply {
        self.clauses = None;
        self.run(&Entry::File(path.to_owned()), Goal::Program, host)
    }

    pub fn type_of(&mut self, text: &str) -> String {
        self.peek(text, |checked| match checked.answer {
            _ if !checked.is_accepted() => String::new(),
            Some(answer) => format!("{}\n", checked.types.full_text(answer.ty)),
            None => declarations(checked),
        })
    }

    pub fn core(&mut self, text: &str) -> String {
        self.peek(text, |checked| checked.core().unwrap_or_default())
    }

    pub fn matrix(&mut self, text: &str) -> String {
        self.checked
            .matrix(text)
            .map(|matrix| matrix.text(&self.checked.sources))
            .unwrap_or_default()
    }

    /// The names in scope; or, after `holder`, its members.
    pub fn completions(&mut self, holder: Option<&str>) -> Vec<Name> {
        let globals = self.checked.globals();
        let Some(holder) = holder else { return globals.keys().copied().collect() };
        if let Some(module) = globals.get(&Name::from(holder)).and_then(|found| found.module()) {
            return self.checked.resolutions[module].exports.keys().copied().collect();
        }
        self.peek(holder, |checked| match checked.answer {
            Some(answer) => checked.types.labels(answer.ty),
            None => vec![],
        })
    }

    /// Checks `text` without keeping it.
    fn peek<T>(&mut self, text: &str, look: impl FnOnce(&mut Checked) -> T) -> T {
        let progress = self.checked.progress.clone();
        self.checked.extend(&input(text), Goal::Input);
        let seen = look(&mut self.checked);
        self.checked.restore(progress);
        seen
    }

    fn run(&mut self, entry: &Entry, goal: Goal, host: &mut Host) -> Reply {
        let progress = self.checked.progress.clone();
        let count = self.globals.count();
        self.checked.extend(entry, goal);
        if let Some(program) = self.checked.program.take() {
            // Closures point into the terms, and may last as long as the session.
            let program = Box::leak(Box::new(program));
            let ran = self.globals.run(program, &mut self.checked.types, host);
            match ran.and_then(|()| self.describe(goal, host)) {
                Ok(text) => return Reply::Text(text),
                Err(stop) => match self.checked.ending(Err(stop)) {
                    Ok(Some(status)) => return Reply::Exit(status),
                    Ok(None) => {}
                    Err(failure) => self.checked.diagnostics.push(*failure),
                },
            }
        }
        self.checked.restore(progress);
        self.globals.truncate(count);
        Reply::Text(String::new())
    }

    /// The names that the latest entry declares, and its answer.
    fn describe(&mut self, goal: Goal, host: &mut Host) -> Result<String, Stop> {
        let checked = &mut self.checked;
        if goal != Goal::Input {
            return Ok(format!("loaded {}\n", listing(declared_names(checked))));
        }
        let mut text = declarations(checked);
        let is_test = |statement: &Statement| matches!(statement.kind, StatementKind::Test(..));
        if statements(checked).iter().any(is_test) {
            text += "a test is only checked here; `fbow test` runs those in a file\n";
        }
        if let Some(Answer { var, ty }) = checked.answer
            && checked.types.resolve(ty) != Type::UNIT
        {
            let mut value = self.globals.show(var, ty, &mut checked.types, host)?;
            if let Some((end, _)) = value.char_indices().nth(LONGEST_VALUE) {
                value.replace_range(end.., "…");
            }
            text += &format!("{value} : {}\n", checked.types.text(ty));
        }
        Ok(text)
    }
}

fn input(text: &str) -> Entry {
    Entry::text("<input>", text)
}

fn statements(checked: &Checked) -> &[Statement] {
    checked.modules.all.last().map_or(&[], |module| &module.tree.statements)
}

fn only_function(statements: &[Statement]) -> Option<Name> {
    let name = |statement: &Statement| {
        if let StatementKind::Fn(name, _) = statement.kind { Some(name.name) } else { None }
    };
    let first = name(statements.first()?)?;
    statements.iter().all(|statement| name(statement) == Some(first)).then_some(first)
}

/// The names that the latest entry declares, each once.
fn declared_names(checked: &Checked) -> IndexSet<Name> {
    statements(checked).iter().flat_map(Statement::declared_names).map(|name| name.name).collect()
}

/// A line for each value that the latest entry declares.
fn declarations(checked: &mut Checked) -> String {
    let mut lines = String::new();
    for name in declared_names(checked) {
        if let Some(ty) = checked.type_of(name) {
            lines += &format!("{name} : {}\n", checked.types.text(ty));
        }
    }
    lines
}
