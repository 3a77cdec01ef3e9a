//! What one entry leaves for the next: the modules so far, and the names at the top level.

use rustc_hash::FxHashMap;

use super::scope::{Meaning, Scope};
use super::{groups, imports};
use crate::kernel::Var;
use crate::source::Name;
use crate::types::Type;

#[derive(Clone, Default)]
pub struct Context {
    pub(super) var_count: u32,
    pub(super) modules: Vec<imports::Checked>,
    pub(super) definitions: Vec<groups::Finished>,
    pub(super) library: FxHashMap<Var, Type>,
    pub(super) scope: Scope,
}

impl Context {
    /// The values, modules and types in scope.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.scope.values.keys().chain(self.scope.types.keys()).copied()
    }

    pub fn type_of(&self, name: Name) -> Option<Type> {
        match self.scope.values.get(&name)?.meaning {
            Meaning::Value(_, ty) | Meaning::Cell(_, ty) => Some(ty),
            Meaning::Definition(id) => Some(self.definitions[id].ty),
            Meaning::Module(_) | Meaning::Primitives | Meaning::Broken => None,
        }
    }

    /// The public names of the module that `name` stands for.
    pub fn exports(&self, name: Name) -> Option<Vec<Name>> {
        let Meaning::Module(module) = self.scope.values.get(&name)?.meaning else { return None };
        let module = &self.modules[module];
        Some(module.values.keys().chain(module.types.keys()).copied().collect())
    }

    /// The types that no file declares.
    pub fn built_in_types() -> Vec<Name> {
        Scope::built_in().types.keys().copied().collect()
    }

    pub fn module_count(&self) -> usize {
        self.modules.len()
    }
}
