//! What an editor asks about the files that it has open.
//!
//! Invariant: an answer is about the buffers and the disk as they are at the time, whatever errors
//! they have. A file is checked again only if it, or something that it imports, has changed.

mod analysis;
mod compaction;
mod completion;
mod describe;
mod extensions;
mod fixes;
mod import_paths;
mod index;
mod mend;
mod outline;
mod references;
mod rename;
#[cfg(test)]
mod tests;
mod text;

use std::path::{Path, PathBuf};

use crate::diagnostics::Diagnostic;
use crate::modules::Buffers;
use crate::resolve::DeclarationKind;
use crate::source::Sources;
use analysis::Analysis;
use compaction::Compaction;
use index::Index;

pub use completion::Completion;
pub use fixes::Fix;
pub use outline::Symbol;
pub use text::{Edit, Point, Range};

/// Files are named by their [real paths](crate::modules::real_path).
#[derive(Default)]
pub struct Workspace {
    /// Where to look for files that import a name.
    pub folders: Vec<PathBuf>,
    buffers: Buffers,
    /// The open files and their imports, checked.
    analysis: Analysis,
    /// The files that have been searched for references, which takes no checking.
    searched: Index,
    compaction: Compaction,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    File(PathBuf),
    /// A file of the embedded standard library, such as `list.bow`.
    Std(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    pub source: Source,
    pub range: Range,
}

/// A diagnostic, and the place of each of its labels.
#[derive(Clone)]
pub struct Finding {
    pub diagnostic: Diagnostic,
    pub places: Vec<Option<Location>>,
}

/// What a symbol or a completion is, by which an editor picks its icon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Variable,
    Function,
    Trait,
    Alias,
    TypeParameter,
    Module,
    Folder,
    Member,
    Test,
}

impl From<DeclarationKind> for Category {
    fn from(kind: DeclarationKind) -> Category {
        match kind {
            DeclarationKind::Variable
            | DeclarationKind::SelfObject
            | DeclarationKind::Super
            | DeclarationKind::This => Category::Variable,
            DeclarationKind::Function => Category::Function,
            DeclarationKind::Trait => Category::Trait,
            DeclarationKind::Alias => Category::Alias,
            DeclarationKind::TypeParameter => Category::TypeParameter,
            DeclarationKind::Module(_) => Category::Module,
        }
    }
}

impl Workspace {
    /// Opens a file, or replaces its text.
    pub fn open(&mut self, path: &Path, text: &str) {
        self.buffers.0.insert(path.to_owned(), text.into());
    }

    pub fn close(&mut self, path: &Path) {
        self.buffers.0.remove(path);
    }

    /// Takes note that files may have been made, so that a failed import may now succeed.
    pub fn files_changed(&mut self) {
        self.analysis.index.retry = true;
    }

    /// Drops all that can be worked out again.
    pub fn forget(&mut self) {
        self.analysis = Analysis::default();
        self.searched = Index::default();
        self.compaction = Compaction::default();
    }

    /// What is wrong with the file at `path`, and with each file that it leads to.
    pub fn diagnostics(&mut self, path: &Path) -> Vec<(PathBuf, Vec<Finding>)> {
        let Some(module) = self.analysis.update(&self.buffers, path) else { return vec![] };
        let index = &self.analysis.index;
        let mut files = Vec::new();
        for module in index.reachable(module) {
            if let Some(path) = &index.modules.all[module].path {
                let findings = index.diagnostics[module].iter().map(|found| index.finding(found));
                files.push((path.clone(), findings.collect()));
            }
        }
        files
    }

    /// The edits that format an open file. `None` if it has a syntax error.
    pub fn format(&self, path: &Path) -> Option<Vec<Edit>> {
        let (buffer, mut sources) = (self.buffers.0.get(path)?, Sources::default());
        let body = buffer.strip_prefix(text::MARK).unwrap_or(buffer);
        let file = sources.add(String::new(), body, false);
        let (old, mark) = (sources.file(file).text(), &buffer[..buffer.len() - body.len()]);
        let new = crate::format::format(file, old).ok()?;
        let edits = text::difference(&format!("{mark}{old}"), &format!("{mark}{new}"));
        Some(edits.into_iter().map(|edit| edit.with_line_ends_of(buffer)).collect())
    }
}
