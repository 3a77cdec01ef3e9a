//! The names and labels of one file, and what each name refers to.
//!
//! Invariant: two names are the same variable or type exactly if their [`Binding`]s are equal, in
//! whichever files.

use rustc_hash::FxHashMap;

use crate::source::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Variable,
    Function,
    Trait,
    Alias,
    TypeParameter,
    Module,
    Member,
    Test,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    /// The first declaration. For `self` and `super` it is the name of the trait.
    pub span: Span,
    pub kind: Kind,
    /// The position of the module that it stands for.
    pub module: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration,
    /// `a` in the pattern `{ a }`, which is both a label and a declaration.
    Shorthand,
    /// The path of an import, which declares the module's name unless the import gives or lists
    /// others.
    Path,
    Use,
    Label,
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub name: Name,
    pub span: Span,
    pub role: Role,
    /// `None` for a label, a built-in type, and a name that is not declared.
    pub binding: Option<Binding>,
}

/// Values and types can share one table, since only the names of types start with a capital.
pub type Table = im::GenericHashMap<Name, Binding, rustc_hash::FxBuildHasher, im::shared_ptr::RcK>;

#[derive(Default)]
pub struct Names {
    /// In the order of the text.
    pub occurrences: Vec<Occurrence>,
    pub exports: Table,
    /// The whole of each `type` declaration, by the place of its name.
    pub aliases: FxHashMap<Span, Span>,
    /// The head of each clause, by the place of each of its labels.
    pub heads: FxHashMap<Span, Span>,
    /// The whole of each trait, by the place of its name.
    pub traits: FxHashMap<Span, Span>,
}

impl Occurrence {
    pub fn declares(&self) -> bool {
        matches!(self.role, Role::Declaration | Role::Shorthand | Role::Path)
    }
}

impl Names {
    /// The occurrence that `offset` is in, or else just after.
    pub fn at(&self, offset: u32) -> Option<Occurrence> {
        let started = self.occurrences.partition_point(|found| found.span.start <= offset);
        self.occurrences[..started].last().copied().filter(|found| offset <= found.span.end)
    }

    pub fn of(&self, binding: Binding) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |found| found.binding == Some(binding))
    }
}
