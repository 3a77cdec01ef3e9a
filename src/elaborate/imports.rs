//! Modules: what they import and export, and the order in which their statements run.

use indexmap::IndexMap;

use super::problem::NameProblem;
use super::scope::{Declared, Meaning, Scope, TypeMeaning};
use super::{Elaborator, Expectation, Goal};
use crate::kernel::{Binding, Program, Var};
use crate::modules::Module;
use crate::source::{FileId, Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{Ident, Import, Statement, StatementKind};
use crate::types::Type;

/// A module that has been elaborated.
#[derive(Clone)]
pub struct Checked {
    pub file: FileId,
    pub values: IndexMap<Name, Declared<Meaning>>,
    pub types: IndexMap<Name, Declared<TypeMeaning>>,
    private: IndexMap<Name, Span>,
    items: Vec<Item>,
}

#[derive(Clone)]
enum Item {
    Run(Binding),
    Import(usize),
    Test(Binding),
}

impl<'a> Elaborator<'a> {
    /// Gives the scope at the module's end. One that continues an `earlier` scope also gives its
    /// last expression.
    pub(super) fn module(
        &mut self,
        module: &'a Module,
        earlier: Option<&Scope>,
    ) -> (Scope, Option<(Var, Type)>) {
        let mark = self.log.mark();
        let statements = &module.tree.statements;
        let (mut scope, mut answer) =
            (self.prelude(module.file).under(earlier.cloned().unwrap_or_default()), None);
        for statement in statements {
            if let StatementKind::Import(import) = &statement.kind {
                self.import_types(
                    import,
                    module.imports.get(&import.path_span).copied(),
                    &mut scope,
                );
            }
        }
        self.declare_aliases(statements, &mut scope);

        let (values, types, private) = Default::default();
        let mut checked = Checked { file: module.file, values, types, private, items: vec![] };
        for run in super::statements::runs(statements) {
            let mut bindings = Vec::new();
            match &run[0].kind {
                StatementKind::Import(import) => {
                    let position = module.imports.get(&import.path_span).copied();
                    self.import_values(import, position, &mut scope);
                    checked.items.extend(position.map(Item::Import));
                }
                StatementKind::Test(_, body) => checked.items.push(Item::Test(Binding::discard(
                    self.expr(body, Expectation::Discard, &scope).term,
                ))),
                StatementKind::Expr(last)
                    if earlier.is_some()
                        && run.as_ptr_range().end == statements.as_ptr_range().end =>
                {
                    let value = self.expr(last, Expectation::Nothing, &scope);
                    let ty = value.ty;
                    answer = Some((self.bind("answer", value, &mut bindings), ty));
                }
                _ => self.run(run, &mut scope, &mut bindings),
            }
            checked.items.extend(bindings.into_iter().map(Item::Run));
            run.iter().for_each(|statement| checked.export(statement, &scope));
        }
        // Repaired brackets may have given a tree that nobody meant.
        if !module.tree.is_balanced {
            self.log.forgive_since(mark);
        }
        self.modules.push(checked);
        (scope, answer)
    }

    fn prelude(&self, file: FileId) -> Scope {
        let mut scope = Scope::built_in();
        if let Some(prelude) = self.modules.first() {
            scope.values.extend(prelude.values.clone());
            scope.types.extend(prelude.types.clone());
        }
        if self.sources.file(file).is_std {
            scope
                .values
                .insert("primitive".into(), Declared { meaning: Meaning::Primitives, span: None });
        }
        scope
    }

    /// Imported types are visible in the whole file, as declared ones are.
    fn import_types(&mut self, import: &Import, module: Option<usize>, scope: &mut Scope) {
        scope.modules.extend(module_name(import).map(|name| (name.name, module)));
        for &name in import.names.iter().flatten().filter(|name| is_type_name(name.name)) {
            let unknown = Declared { meaning: TypeMeaning::Is(Type::UNKNOWN), span: None };
            scope.types.insert(
                name.name,
                module.and_then(|module| self.exported_type(module, name)).unwrap_or(unknown),
            );
        }
    }

    fn import_values(&mut self, import: &Import, module: Option<usize>, scope: &mut Scope) {
        match module_name(import) {
            Some(name) => scope.declare(name, module.map_or(Meaning::Broken, Meaning::Module)),
            None => self.partly_imported.extend(
                import.path.rsplit('/').next().map(|name| (import.path_span.file, name.into())),
            ),
        }
        for &name in import.names.iter().flatten().filter(|name| !is_type_name(name.name)) {
            let broken = Declared { meaning: Meaning::Broken, span: None };
            scope.values.insert(
                name.name,
                module.and_then(|module| self.exported_value(module, name)).unwrap_or(broken),
            );
        }
    }

    pub(super) fn exported_value(
        &mut self,
        module: usize,
        name: Ident,
    ) -> Option<Declared<Meaning>> {
        self.modules[module]
            .values
            .get(&name.name)
            .cloned()
            .or_else(|| self.not_exported(module, name))
    }

    pub(super) fn exported_type(
        &mut self,
        module: usize,
        name: Ident,
    ) -> Option<Declared<TypeMeaning>> {
        self.modules[module]
            .types
            .get(&name.name)
            .cloned()
            .or_else(|| self.not_exported(module, name))
    }

    fn not_exported<T>(&mut self, module: usize, Ident { name, span }: Ident) -> Option<T> {
        match self.modules[module].private.get(&name) {
            Some(&declared) => self.report(span, NameProblem::Private { name, declared }),
            None => self.report(span, NameProblem::NotInModule { name, module }),
        }
        None
    }

    /// The prelude, then the entry, with each module's statements in the place of its first import.
    pub(super) fn link(&mut self, goal: Goal) -> Program {
        if let (Some(Checked { items, .. }), Goal::Test(test)) = (self.modules.last_mut(), goal) {
            let tests = items.iter().enumerate().filter(|(_, item)| matches!(item, Item::Test(_)));
            items.truncate(tests.map(|(position, _)| position + 1).nth(test).unwrap_or(0));
            if let Some(Item::Test(body)) = items.pop() {
                items.push(Item::Run(body));
            }
        }
        let mut program = Program { statements: vec![], var_count: self.var_count as usize };
        if let Some(entry) = self.modules.len().checked_sub(1) {
            [0, entry].into_iter().for_each(|module| self.splice(module, &mut program));
        }
        program
    }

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

impl Checked {
    fn export(&mut self, statement: &Statement, scope: &Scope) {
        for name in statement.declared_names() {
            if !statement.is_public {
                self.private.insert(name.name, name.span);
            } else if is_type_name(name.name) {
                self.types
                    .extend(scope.types.get(&name.name).map(|found| (name.name, found.clone())));
            } else {
                self.values
                    .extend(scope.values.get(&name.name).map(|found| (name.name, found.clone())));
            }
        }
    }
}

/// The name that an import gives to the module itself.
pub fn module_name(import: &Import) -> Option<Ident> {
    let last = import.path.rsplit('/').next().filter(|_| import.names.is_none());
    import.rename.or(last
        .map(|name| Ident { name: name.trim_end_matches(".bow").into(), span: import.path_span }))
}

pub fn is_type_name(name: Name) -> bool {
    name.starts_with(char::is_uppercase)
}
