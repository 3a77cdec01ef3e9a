//! What one entry leaves for the next: the modules so far, and what they declare.

use rustc_hash::FxHashMap;

use super::scope::{Meaning, Scope};
use super::{groups, linking, open};
use crate::kernel::Var;
use crate::resolve::Declaration;
use crate::types::Type;

#[derive(Clone, Default)]
pub struct Context {
    pub(super) var_count: u32,
    pub(super) modules: Vec<linking::Unlinked>,
    pub(super) definitions: Vec<groups::Finished>,
    pub(super) library: FxHashMap<Var, Type>,
    pub(super) open: open::OpenState,
    /// The top level of every module. It is for `resolve` to say which of it a file may name.
    pub(super) scope: Scope,
}

impl Context {
    /// The type of a value at the top level of a module.
    pub fn type_of(&self, declaration: Declaration) -> Option<Type> {
        match *self.scope.values.get(&declaration)? {
            Meaning::Value(_, ty) | Meaning::Cell(_, ty) => Some(ty),
            Meaning::Definition(id) => Some(self.definitions[id].ty),
            Meaning::Broken => None,
        }
    }

    pub fn module_count(&self) -> usize {
        self.modules.len()
    }
}
