//! Files that are being edited: their unsaved text, and which modules a change puts out of date.
//!
//! Invariant: a module keeps its position. One that is out of date can no longer be reached, and
//! nor can its importers.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::loader::Loader;
use super::{Identity, Module, Modules, read};
use crate::diagnostics::Diagnostic;
use crate::source::{Sources, decode};
use crate::syntax::tree::{Import, StatementKind};

/// Texts that stand in for files, by their [real paths](real_path). The files need not exist.
#[derive(Clone, Default, PartialEq)]
pub struct Buffers(pub FxHashMap<PathBuf, Rc<str>>);

/// `path` without links, as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    let real = path.ancestors().find_map(|start| {
        let mut real = start.canonicalize().ok()?;
        real.extend(path.strip_prefix(start).ok()?);
        Some(real)
    });
    real.unwrap_or_else(|| path.to_owned())
}

impl Buffers {
    pub fn read(&self, real: &Path) -> io::Result<Vec<u8>> {
        self.0.get(real).map_or_else(|| read(real), |text| Ok(text.as_bytes().to_vec()))
    }

    /// The real path of a file that is only a buffer so far.
    pub(super) fn unsaved(&self, path: &Path) -> Option<PathBuf> {
        Some(real_path(path)).filter(|real| self.0.contains_key(real))
    }

    /// Whether `path` is a buffer among the sources of the standard library, which may use its
    /// primitives.
    pub(super) fn is_editing_library(&self, path: &Path) -> bool {
        let is_library =
            |folder: &Path| folder.ends_with("stdlib") && folder.join("prelude.bow").is_file();
        !self.0.is_empty()
            && self.unsaved(path).is_some_and(|real| {
                real.ancestors().take_while(|folder| !folder.ends_with("tests")).any(is_library)
            })
    }
}

impl Module {
    pub fn failed_imports(&self) -> impl Iterator<Item = &Import> {
        self.tree.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Import(import) if !self.imports.contains_key(&import.path_span) => {
                Some(import)
            }
            _ => None,
        })
    }
}

impl Modules {
    /// The position of the file at `real`, which is loaded unless it is up to date.
    pub fn reach(
        &mut self,
        real: &Path,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<usize> {
        let identity = Identity::File(real.to_owned());
        self.positions.get(&identity).copied().or_else(|| {
            let bytes = self.buffers.read(real).ok()?;
            Loader::new(self, sources, diagnostics).user_module(identity, real, &bytes)
        })
    }

    /// Reads from `buffers` from now on, and lets go of what has changed there or on the disk.
    /// Failed imports are tried again if anything has, or if told to `retry`.
    pub fn refresh(&mut self, buffers: &Buffers, retry: bool, sources: &Sources) {
        let mut current: Vec<usize> = self.current().collect();
        current.sort_unstable();
        let mut is_stale = vec![false; self.all.len()];
        for &position in &current {
            let Module { path: Some(path), file, .. } = &self.all[position] else { continue };
            let text = buffers.read(path).ok().and_then(|bytes| decode(&bytes).ok());
            is_stale[position] = text.is_none_or(|text| text != sources.file(*file).text());
        }
        let retry = retry || *buffers != self.buffers || is_stale.contains(&true);
        for &position in &current {
            let module = &self.all[position];
            is_stale[position] |= module.imports.values().any(|&imported| is_stale[imported])
                || (retry && module.failed_imports().next().is_some());
        }
        self.positions.retain(|_, position| !is_stale[*position]);
        self.buffers.clone_from(buffers);
    }

    /// The positions of the files that are up to date, in no order.
    pub fn current(&self) -> impl Iterator<Item = usize> {
        self.positions
            .iter()
            .filter(|(identity, _)| **identity != Identity::Text)
            .map(|(_, position)| *position)
    }
}
