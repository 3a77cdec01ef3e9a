//! An [`Index`] whose files are checked too.
//!
//! Invariant: each version of a file is elaborated once, on its own. Nothing runs, so the kernel
//! does not recheck it.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::index::Index;
use crate::diagnostics::{Code, Diagnostic};
use crate::elaborate::{Context, Goal, NameUse, Readable, elaborate};
use crate::modules::Buffers;
use crate::resolve::{Declaration, TopLevel};
use crate::source::Span;
use crate::types::{Type, Types};

/// The steps that one query may spend on the relations between types.
const FUEL: u64 = 5_000_000;

#[derive(Default)]
pub struct Analysis {
    pub index: Index,
    pub types: Types,
    /// What the checker last found at each name and label.
    pub uses: FxHashMap<Span, NameUse>,
    /// Each trait that lacks members, by the place of its name, as a trait that requires them.
    pub incomplete: FxHashMap<Span, Type>,
    context: Context,
    /// Whether the checker has given up on something, after which the answers that `types` keeps
    /// mean nothing.
    is_spoiled: bool,
    /// The buffers of the last update.
    buffers: Buffers,
}

impl Analysis {
    /// Brings the file at `path` up to date, and gives its position.
    pub fn update(&mut self, buffers: &Buffers, path: &Path) -> Option<usize> {
        if self.types.is_exhausted() || (self.is_spoiled && self.buffers != *buffers) {
            *self = Analysis::default();
        }
        self.follow(buffers);
        let module = self.index.reach(path);
        self.catch_up();
        module
    }

    /// Reads from `buffers` from now on.
    pub fn follow(&mut self, buffers: &Buffers) {
        self.buffers.clone_from(buffers);
        self.index.refresh(buffers);
    }

    /// Checks `text` as if it were at `path`, and gives its position.
    pub fn draft(&mut self, path: &Path, text: &str) -> Option<usize> {
        let module = self.index.draft(path, text);
        self.catch_up();
        module
    }

    fn catch_up(&mut self) {
        while self.check_next() {}
        self.types.refuel(FUEL);
    }

    /// Checks the first module that is read and not checked, if there is one.
    pub fn check_next(&mut self) -> bool {
        let Index { sources, modules, resolutions, diagnostics, .. } = &mut self.index;
        let position = self.context.module_count();
        let Some(diagnostics) = diagnostics.get_mut(position) else { return false };
        let modules = &mut modules.all[..=position];
        let readable = Readable { modules, resolutions, top_level: &TopLevel::default(), sources };
        let found = elaborate(readable, Goal::Program, &mut self.context, &mut self.types);
        self.is_spoiled |=
            found.diagnostics.iter().any(|diagnostic| diagnostic.code == Code::Limit);
        self.uses.extend(found.names.into_iter().map(|name| (name.span, name)));
        self.incomplete.extend(found.incomplete);
        diagnostics.extend(found.diagnostics);
        diagnostics.sort_by_key(Diagnostic::span);
        true
    }

    /// The type of what is written at `span`, unless an error has left nothing of it.
    pub fn type_at(&self, span: Span) -> Option<Type> {
        self.uses.get(&span).map(|found| found.ty).filter(|&ty| ty != Type::UNKNOWN)
    }

    /// The places that make `declaration`: one for each clause, or each side of a pattern.
    pub fn declaring_places(&self, declaration: Declaration) -> Vec<Span> {
        let home = self.index.resolutions.around(declaration.span);
        let mentions = home.into_iter().flat_map(|home| home.mentions(declaration));
        let places: Vec<Span> = mentions.filter(|it| it.declares()).map(|it| it.span).collect();
        // Nothing spells the declaration of `self`.
        if places.is_empty() { vec![declaration.span] } else { places }
    }
}
