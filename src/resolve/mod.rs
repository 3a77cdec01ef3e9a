//! Name resolution: which declaration each name refers to. The rules of scope are here and nowhere
//! else, and the elaborator, the editor and the documentation read the result.
//!
//! Invariant: resolution needs no types and reports nothing. A name that leads nowhere is recorded
//! with the reason, and the elaborator reports it if it gets that far.

mod names;
mod scopes;
mod statements;
mod terms;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::modules::Module;
use crate::source::{FileId, Name, Sources, Span};
use crate::syntax::tree::{self, Ident};
use scopes::Scopes;

pub use names::{
    BuiltIn, Declaration, DeclarationKind, ExtensionSite, Lookup, Occurrence, Referent, Resolution,
    Role, is_type_name,
};
pub use scopes::Table;
pub use statements::{privates, runs, sections};

/// The [`Resolution`] of each module of a program, at the module's own position.
#[derive(Clone, Default)]
pub struct Resolutions {
    all: Vec<Rc<Resolution>>,
    positions: FxHashMap<FileId, usize>,
}

/// The names that earlier entries have left at the top level, for an input of the REPL to see.
#[derive(Clone, Default)]
pub struct TopLevel {
    names: Table,
    modules: Table,
}

/// A rename to try out: the names at `places` are read as `name`.
pub struct Respelling {
    pub places: FxHashSet<Span>,
    pub name: Name,
}

/// The walk over one module. `statements` and `terms` have its methods.
struct Resolver<'a> {
    /// The modules before this one.
    earlier: &'a Resolutions,
    imports: &'a FxHashMap<Span, usize>,
    respelling: Option<&'a Respelling>,
    found: Resolution,
}

impl Resolutions {
    /// Resolves those of `modules` that are new. The last of them, the entry, also sees `top_level`.
    pub fn catch_up(&mut self, modules: &[Module], top_level: &TopLevel, sources: &Sources) {
        for (position, module) in modules.iter().enumerate().skip(self.all.len()) {
            let is_entry = position + 1 == modules.len();
            let top_level = if is_entry { top_level } else { &TopLevel::default() };
            let resolution = self.resolve(module, top_level, None, sources);
            self.positions.insert(module.file, position);
            self.all.push(Rc::new(resolution));
        }
    }

    /// Resolves the module at `position` again, after a change that leaves its exports as they were.
    pub fn refresh(
        &mut self,
        position: usize,
        module: &Module,
        top_level: &TopLevel,
        sources: &Sources,
    ) {
        self.all[position] = Rc::new(self.resolve(module, top_level, None, sources));
    }

    /// Resolves the module at `position` again, as it would be after a rename.
    pub fn respell(
        &mut self,
        position: usize,
        module: &Module,
        respelling: &Respelling,
        sources: &Sources,
    ) {
        let resolution = self.resolve(module, &TopLevel::default(), Some(respelling), sources);
        self.all[position] = Rc::new(resolution);
    }

    /// Forgets all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.all.truncate(count);
        self.positions.retain(|_, position| *position < count);
    }

    /// The position of the module that `span` is in.
    pub fn module_of(&self, span: Span) -> Option<usize> {
        self.positions.get(&span.file).copied()
    }

    /// The resolution of the module that `span` is in.
    pub fn around(&self, span: Span) -> Option<&Resolution> {
        Some(&self[self.module_of(span)?])
    }

    /// The name, label or tag that is written at exactly `span`.
    pub fn occurrence(&self, span: Span) -> Option<&Occurrence> {
        self.around(span)?.at(span.start).filter(|found| found.span == span)
    }

    /// What the name at `span` refers to, or declares.
    pub fn referent(&self, span: Span) -> Referent {
        self.occurrence(span).map_or(Referent::Unknown, |found| found.referent)
    }

    /// The declaration that the name at `span` refers to, or is a part of.
    pub fn declaration(&self, span: Span) -> Option<Declaration> {
        self.referent(span).declaration()
    }

    /// Whether the label at `span` follows the name of a module, and so is no label but a name.
    pub fn is_export(&self, span: Span) -> bool {
        self.occurrence(span).is_some_and(|found| matches!(found.role, Role::Use(_)))
    }

    /// The declarations that the statements of `declaration` use, in the order of the text. It is
    /// among them if it is recursive, and its own parameters and locals are not.
    pub fn dependencies(&self, declaration: Declaration) -> IndexSet<Declaration> {
        let home = self.around(declaration.span);
        home.map(|home| home.dependencies(declaration)).unwrap_or_default()
    }

    /// The declarations that the names in `text` refer to, with repeats.
    pub fn used_in(&self, text: Span) -> impl Iterator<Item = Declaration> {
        let occurrences = self.around(text).into_iter().flat_map(move |home| home.within(text));
        let uses = occurrences.filter(|found| matches!(found.role, Role::Use(_)));
        uses.filter_map(|found| found.referent.declaration())
    }

    /// Whether a name in `text` refers to something that is declared in `declarations`.
    pub fn uses_any(&self, text: Span, declarations: Span) -> bool {
        let occurrences = self.around(text).into_iter().flat_map(|home| home.within(text));
        let mut used = occurrences.filter_map(|found| found.referent.declaration());
        used.any(|declaration| declarations.contains(declaration.span))
    }

    /// Whether a member of `written` uses its `self`.
    pub fn uses_self(&self, written: &tree::Trait) -> bool {
        self.around(written.name_span).is_some_and(|home| home.uses_self(written))
    }

    /// Whether `clause` is that of a member, and uses its `this`.
    pub fn uses_this(&self, clause: &tree::Clause) -> bool {
        let home = self.around(clause.head_span);
        home.is_some_and(|home| home.used_selves.contains(&Declaration::this_of(clause)))
    }

    /// The names that could be written in place of `occurrence`, for completions and suggestions.
    pub fn candidates(&self, occurrence: &Occurrence) -> Vec<(Name, Referent)> {
        let (Role::Use(lookup), Some(own)) = (occurrence.role, self.around(occurrence.span)) else {
            return vec![];
        };
        let mut found: Vec<(Name, Referent)> = match lookup {
            Lookup::Value(scope) | Lookup::Type(scope) => {
                own.scopes.visible(scope).into_iter().collect()
            }
            Lookup::Module => own.modules.clone().into_iter().collect(),
            Lookup::ExportedValue(module)
            | Lookup::ExportedType(module)
            | Lookup::Imported(module) => {
                module.iter().flat_map(|&module| self[module].exports.clone()).collect()
            }
        };
        found.retain(|(name, _)| match lookup {
            Lookup::Value(_) | Lookup::ExportedValue(_) => !is_type_name(*name),
            Lookup::Type(_) | Lookup::ExportedType(_) => is_type_name(*name),
            Lookup::Module | Lookup::Imported(_) => true,
        });
        found
    }

    /// What an input of the REPL sees: `top_level`, over the prelude and the built-in types.
    pub fn globals(&self, top_level: &TopLevel) -> Table {
        let mut names = top_level.names.clone();
        let prelude = self.all.first().into_iter().flat_map(|prelude| prelude.exports.clone());
        let built_in = BuiltIn::TYPES.map(|(name, ty)| (Name::from(name), Referent::BuiltIn(ty)));
        for (name, referent) in prelude.chain(built_in) {
            names.entry(name).or_insert(referent);
        }
        names
    }

    fn resolve(
        &self,
        module: &Module,
        top_level: &TopLevel,
        respelling: Option<&Respelling>,
        sources: &Sources,
    ) -> Resolution {
        let mut globals = self.globals(top_level);
        if sources.file(module.file).is_std {
            globals.insert("primitive".into(), Referent::Primitives);
        }
        let found = Resolution::new(module.file, Scopes::over(globals), top_level.modules.clone());
        Resolver { earlier: self, imports: &module.imports, respelling, found }.module(&module.tree)
    }
}

impl std::ops::Index<usize> for Resolutions {
    type Output = Resolution;

    fn index(&self, position: usize) -> &Resolution {
        &self.all[position]
    }
}

impl IntoIterator for Resolutions {
    type Item = Rc<Resolution>;
    type IntoIter = std::vec::IntoIter<Rc<Resolution>>;

    fn into_iter(self) -> Self::IntoIter {
        self.all.into_iter()
    }
}

impl TopLevel {
    /// Adds the names that `entry` declares and imports, which hide the earlier ones.
    pub fn extend(&mut self, entry: &Resolution) {
        self.names.extend(entry.scopes.declared(entry.scopes.current()));
        self.modules.extend(entry.modules.clone());
    }
}

/// Resolves a tree with no prelude and no imports. That is enough to tell each name's [`Role`].
pub fn resolve_alone(file: FileId, tree: &tree::Module) -> Resolution {
    let resolver = Resolver {
        earlier: &Resolutions::default(),
        imports: &FxHashMap::default(),
        respelling: None,
        found: Resolution::new(file, Scopes::over(Table::default()), Table::default()),
    };
    resolver.module(tree)
}

impl Resolver<'_> {
    fn module(mut self, tree: &tree::Module) -> Resolution {
        self.statements(&tree.statements);
        self.found.occurrences.sort_by_key(|found| found.span);
        self.found
    }

    fn spelling(&self, name: Ident) -> Name {
        match self.respelling {
            Some(respelling) if respelling.places.contains(&name.span) => respelling.name,
            _ => name.name,
        }
    }

    fn record(&mut self, Ident { name, span }: Ident, role: Role, referent: Referent) {
        self.found.occurrences.push(Occurrence { name, span, role, referent });
    }

    /// Records a use of `name`, and gives what it refers to.
    fn look_up(&mut self, name: Ident, lookup: Lookup) -> Referent {
        let spelling = self.spelling(name);
        let referent = match lookup {
            Lookup::Value(_) | Lookup::Type(_) => self.found.scopes.get(spelling),
            Lookup::Module => self.found.modules.get(&spelling).copied().unwrap_or_default(),
            Lookup::ExportedValue(module)
            | Lookup::ExportedType(module)
            | Lookup::Imported(module) => self.exported(module, spelling),
        };
        self.record(name, Role::Use(lookup), referent);
        referent
    }

    fn exported(&self, module: Option<usize>, name: Name) -> Referent {
        let Some(module) = module else { return Referent::Broken };
        self.earlier[module].exports.get(&name).copied().unwrap_or(Referent::NotExported(module))
    }

    /// Runs `walk` in a scope of its own, which ends with it.
    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.found.scopes.current();
        walk(self);
        self.found.scopes.return_to(outer);
    }

    /// Records a declaration of `name`, as one with any of that spelling in `group`. It is not in
    /// scope until the group is [opened](Self::open).
    fn declare(
        &mut self,
        name: Ident,
        role: Role,
        kind: DeclarationKind,
        group: &mut Group,
    ) -> Declaration {
        let first = Declaration { span: name.span, kind };
        let declaration = *group.entry(self.spelling(name)).or_insert(first);
        self.record(name, role, Referent::Declared(declaration));
        declaration
    }

    fn open(&mut self, group: Group) {
        for (name, declaration) in group {
            self.found.scopes.insert(name, Referent::Declared(declaration));
        }
    }
}

/// Names that are declared together: the clauses of a recursive group, or the sides of a pattern.
type Group = FxHashMap<Name, Declaration>;
