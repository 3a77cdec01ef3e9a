//! The top level of each module, and the order in which the statements of all of them run.

use super::open::{Mode, Setting};
use super::scope::Scope;
use super::{Elaborator, Expectation, Goal};
use crate::kernel::{Binding, Program, Var};
use crate::modules::Module;
use crate::resolve::{Referent, runs};
use crate::source::FileId;
use crate::stack::deeper;
use crate::syntax::tree::{Expr, Import, Statement, StatementKind};
use crate::types::{Knowledge, Type};

/// A module that has been elaborated, with those of its statements that no program has yet.
#[derive(Clone)]
pub struct Unlinked {
    file: FileId,
    items: Vec<Item>,
    /// What it knows of open types at its end, and so tells those that import it.
    known: Knowledge,
}

#[derive(Clone)]
enum Item {
    Run(Binding),
    Import(usize),
    Test(Binding),
}

/// The variable that holds the last expression of a [`Goal::Input`].
#[derive(Clone, Copy)]
pub struct Answer {
    pub var: Var,
    pub ty: Type,
}

impl<'a> Elaborator<'a> {
    /// Adds the top level of `module` to `scope`.
    pub(super) fn module(
        &mut self,
        module: &'a Module,
        goal: Goal,
        scope: &mut Scope,
    ) -> Option<Answer> {
        let mark = self.log.mark();
        let (statements, last) = match &module.tree.statements[..] {
            [leading @ .., Statement { kind: StatementKind::Expr(last), .. }]
                if goal == Goal::Input =>
            {
                (leading, Some(last))
            }
            all => (all, None),
        };
        let known = if goal == Goal::Input {
            self.open.known_to_inputs.clone()
        } else {
            Knowledge::default()
        };
        scope.setting = Setting { known, mode: Mode::Placeholders };
        self.declare_top_level_types(statements, scope);

        let mut items = Vec::new();
        for run in runs(statements) {
            scope.setting.mode = Mode::Placeholders;
            self.extend_all(run, scope);
            scope.setting.mode = self.closed_at(run[0].span);
            match &run[0].kind {
                StatementKind::Import(import) => {
                    self.check_import(import, scope);
                    if let Some(&imported) = module.imports.get(&import.path_span) {
                        items.push(Item::Import(imported));
                        let known = self.modules[imported].known.clone();
                        self.import_extensions(&known, import.path_span, scope);
                    }
                }
                StatementKind::Test(_, body) => {
                    let body = self.expr(body, Expectation::Discard, scope);
                    items.push(Item::Test(Binding::discard(body.term)));
                }
                _ => {
                    let bindings = self.top_level_run(run, scope);
                    items.extend(bindings.into_iter().map(Item::Run));
                }
            }
        }
        let answer = last.map(|last| self.answer(last, scope, &mut items));

        // Repaired brackets may have given a tree that nobody meant.
        if !module.tree.is_balanced {
            self.log.forgive_since(mark);
        }
        let known = scope.setting.known.clone();
        self.modules.push(Unlinked { file: module.file, items, known });
        answer
    }

    /// As in a block, except that a declaration here may be open code.
    fn top_level_run(&mut self, run: &'a [Statement], scope: &mut Scope) -> Vec<Binding> {
        let mut bindings = Vec::new();
        match &run[0].kind {
            StatementKind::Let(_, value) => {
                self.top_level_let(&run[0], value, scope, &mut bindings)
            }
            StatementKind::Expr(_) | StatementKind::Var(..) => {
                self.note_closing(&run[0], scope);
                self.run(run, scope, &mut bindings)
            }
            _ => bindings.extend(self.top_level_group(run, scope)),
        }
        bindings
    }

    fn answer(&mut self, last: &'a Expr, scope: &Scope, items: &mut Vec<Item>) -> Answer {
        let value = self.expr(last, Expectation::Nothing, &self.closed_scope(last.span, scope));
        let ty = value.ty;
        let mut bindings = Vec::new();
        let var = self.bind("answer", value, &mut bindings);
        items.extend(bindings.into_iter().map(Item::Run));
        Answer { var, ty }
    }

    fn check_import(&mut self, import: &Import, scope: &Scope) {
        for &name in import.names.iter().flatten() {
            if let Referent::NotExported(_) = self.resolutions.referent(name.span) {
                self.report_unresolved(name, scope);
            }
        }
    }

    /// The prelude, then the entry, with each module's statements in the place of its first import.
    pub(super) fn link(&mut self, goal: Goal) -> Program {
        if let (Some(entry), Goal::Test(test)) = (self.modules.last_mut(), goal) {
            entry.end_with_test(test);
        }
        let mut program = Program { statements: vec![], var_count: self.var_count as usize };
        if let Some(entry) = self.modules.len().checked_sub(1) {
            self.splice(0, &mut program);
            self.splice(entry, &mut program);
        }
        program
    }

    /// Moves the statements of `module` to `program`, so that a second import finds none.
    fn splice(&mut self, module: usize, program: &mut Program) {
        for item in std::mem::take(&mut self.modules[module].items) {
            match item {
                Item::Run(binding) => program.statements.push((self.modules[module].file, binding)),
                Item::Import(imported) => deeper(|| self.splice(imported, program)),
                Item::Test(_) => {}
            }
        }
    }
}

impl Unlinked {
    /// Keeps what comes before the `test` block with this number, and then runs the block.
    fn end_with_test(&mut self, number: usize) {
        let items = self.items.iter().enumerate();
        let mut tests = items.filter(|(_, item)| matches!(item, Item::Test(_)));
        let kept = tests.nth(number).map_or(0, |(position, _)| position + 1);
        self.items.truncate(kept);
        if let Some(Item::Test(body)) = self.items.pop() {
            self.items.push(Item::Run(body));
        }
    }
}
