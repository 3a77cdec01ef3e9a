//! The one tree that types, terms and patterns are made of, with free variables and substitution.
//!
//! Invariant: a tree never changes, and its place in the source plays no part in equality.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::budget::{descend_or, spend};
use crate::source::{Name, Span};
use crate::stack::{deeper, drop_deep};

/// A tree of more nodes than this spends the whole budget. Shared parts count each time.
pub const MAX_SIZE: usize = 1_000_000;

/// What a node holds besides its parts.
pub trait Label: Clone + Eq + Hash {
    /// The variable that this is.
    fn variable(&self) -> Option<Name> {
        None
    }

    /// Whether `name` is bound in the part at `position`.
    fn binds(&self, _position: usize, _name: Name) -> bool {
        false
    }

    /// How many nodes it counts for.
    fn weight(&self) -> usize {
        1
    }
}

#[derive(Clone)]
pub struct Tree<L>(Rc<Node<L>>);

struct Node<L> {
    label: L,
    parts: Vec<Tree<L>>,
    span: Option<Span>,
    free: Vec<Name>,
    size: usize,
    hash: u64,
}

impl<L: Label> Tree<L> {
    pub fn new(label: L, parts: impl IntoIterator<Item = Tree<L>>) -> Tree<L> {
        Tree::at(None, label, parts)
    }

    pub fn leaf(label: L) -> Tree<L> {
        Tree::new(label, [])
    }

    pub fn at(span: Option<Span>, label: L, parts: impl IntoIterator<Item = Tree<L>>) -> Tree<L> {
        let parts = Vec::from_iter(parts);
        let mut free = Vec::from_iter(label.variable());
        for (position, part) in parts.iter().enumerate() {
            free.extend(part.free().iter().filter(|&&name| !label.binds(position, name)));
        }
        free.sort_unstable();
        free.dedup();
        let size = parts.iter().map(Tree::size).fold(label.weight(), usize::saturating_add);
        spend(if size > MAX_SIZE { usize::MAX } else { 4 + parts.len() / 4 + free.len() });
        let hash = FxBuildHasher.hash_one((&label, &parts));
        Tree(Rc::new(Node { label, parts, span, free, size, hash }))
    }

    pub fn view(&self) -> (&L, &[Tree<L>]) {
        (&self.0.label, &self.0.parts)
    }

    pub fn label(&self) -> &L {
        &self.0.label
    }

    pub fn parts(&self) -> &[Tree<L>] {
        &self.0.parts
    }

    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    pub fn free(&self) -> &[Name] {
        &self.0.free
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Another tree in the place of this one.
    pub fn becomes(&self, label: L, parts: impl IntoIterator<Item = Tree<L>>) -> Tree<L> {
        Tree::at(self.span(), label, parts)
    }

    pub fn with_part(&self, position: usize, part: Tree<L>) -> Tree<L> {
        let mut parts = self.0.parts.clone();
        parts[position] = part;
        self.becomes(self.label().clone(), parts)
    }

    /// This tree with `label`, and with each part changed.
    pub fn map(&self, label: L, mut change: impl FnMut(usize, &Tree<L>) -> Tree<L>) -> Tree<L> {
        let parts = self.parts().iter().enumerate();
        descend_or(
            || self.clone(),
            || self.becomes(label, parts.map(|(position, part)| change(position, part))),
        )
    }

    /// `self[name ↦ value]`. No binder in `self` may bind a variable of `value`; reduction puts in
    /// only closed ones.
    pub fn substitute(&self, name: Name, value: &Tree<L>) -> Tree<L> {
        match self.label().variable() {
            _ if !self.free().contains(&name) => self.clone(),
            Some(_) => value.clone(),
            None => self.map(self.label().clone(), |position, part| {
                let is_shadowed = self.label().binds(position, name);
                if is_shadowed { part.clone() } else { part.substitute(name, value) }
            }),
        }
    }

    /// The first place where `name` is free.
    pub fn free_occurrence(&self, name: Name) -> &Tree<L> {
        let inner = |tree: &Tree<L>| {
            let is_open = |&position: &usize| !tree.label().binds(position, name);
            (0..tree.parts().len())
                .filter(is_open)
                .find(|&position| tree.parts()[position].free().contains(&name))
        };
        let mut tree = self;
        while let Some(position) = inner(tree) {
            tree = &tree.parts()[position];
        }
        tree
    }

    /// Every node, parents first and from left to right.
    pub fn nodes(&self) -> impl Iterator<Item = &Tree<L>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.parts().iter().rev());
            Some(node)
        })
    }
}

impl<L: Label> PartialEq for Tree<L> {
    fn eq(&self, other: &Tree<L>) -> bool {
        if Rc::ptr_eq(&self.0, &other.0) {
            return true;
        }
        // Equal trees that share no nodes are walked in full, so that counts as work.
        self.0.hash == other.0.hash && !spend(1) && deeper(|| self.view() == other.view())
    }
}

impl<L: Label> Eq for Tree<L> {}

impl<L> Hash for Tree<L> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl<L> Drop for Node<L> {
    fn drop(&mut self) {
        if !self.parts.is_empty() {
            drop_deep(&mut self.parts);
        }
    }
}
