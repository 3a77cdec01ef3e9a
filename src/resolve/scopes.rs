//! The scopes of one module, as a tree in which each node adds one name to its parent.
//!
//! Invariant: nodes are never removed, so the scope of any name can be listed after the walk.
//! During the walk, `innermost` finds a name in the current scope without climbing the tree.

use rustc_hash::FxHashMap;

use super::names::Referent;
use crate::source::Name;

/// Persistent, since each input of the REPL keeps the table that it started from.
pub type Table = im::GenericHashMap<Name, Referent, rustc_hash::FxBuildHasher, im::shared_ptr::RcK>;

/// The last node of a scope, or `None` where the module has declared nothing yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ScopeId(Option<u32>);

pub struct Scopes {
    /// What the module sees without declaring it.
    globals: Table,
    nodes: Vec<Node>,
    current: ScopeId,
    innermost: FxHashMap<Name, Referent>,
}

#[derive(Clone, Copy)]
struct Node {
    name: Name,
    referent: Referent,
    parent: ScopeId,
    /// What `innermost` had for the name, to put back when the scope ends.
    shadowed: Option<Referent>,
}

impl Scopes {
    pub fn over(globals: Table) -> Scopes {
        Scopes {
            globals,
            nodes: Vec::new(),
            current: ScopeId::default(),
            innermost: FxHashMap::default(),
        }
    }

    pub fn current(&self) -> ScopeId {
        self.current
    }

    pub fn get(&self, name: Name) -> Referent {
        let found = self.innermost.get(&name).or_else(|| self.globals.get(&name));
        found.copied().unwrap_or_default()
    }

    pub fn insert(&mut self, name: Name, referent: Referent) {
        let shadowed = self.innermost.insert(name, referent);
        self.nodes.push(Node { name, referent, parent: self.current, shadowed });
        self.current = ScopeId(Some(self.nodes.len() as u32 - 1));
    }

    /// Ends the scopes inside `outer`.
    pub fn return_to(&mut self, outer: ScopeId) {
        while self.current != outer
            && let Some(node) = self.node(self.current)
        {
            match node.shadowed {
                Some(shadowed) => self.innermost.insert(node.name, shadowed),
                None => self.innermost.remove(&node.name),
            };
            self.current = node.parent;
        }
    }

    /// The names that the module itself has put in `scope`.
    pub fn declared(&self, mut scope: ScopeId) -> FxHashMap<Name, Referent> {
        let mut names = FxHashMap::default();
        while let Some(node) = self.node(scope) {
            names.entry(node.name).or_insert(node.referent);
            scope = node.parent;
        }
        names
    }

    /// All the names that can be used in `scope`.
    pub fn visible(&self, scope: ScopeId) -> FxHashMap<Name, Referent> {
        let mut names = self.declared(scope);
        for (&name, &referent) in &self.globals {
            names.entry(name).or_insert(referent);
        }
        names.retain(|_, referent| referent.is_in_scope());
        names
    }

    fn node(&self, scope: ScopeId) -> Option<Node> {
        scope.0.map(|index| self.nodes[index as usize])
    }
}
