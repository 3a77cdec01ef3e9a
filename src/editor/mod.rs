//! What an editor asks about the files that it has open.
//!
//! Invariant: an answer is about the buffers and the disk as they are at the time, whatever errors
//! they have. A file is checked again only if it, or something that it imports, has changed.

mod analysis;
mod completion;
mod describe;
mod fixes;
mod index;
mod mend;
mod names;
mod outline;
mod rename;
mod resolve;
#[cfg(test)]
mod tests;
mod text;
mod tidy;

use std::path::{Path, PathBuf};

use crate::diagnostics::Diagnostic;
use crate::modules::Buffers;
use crate::source::Sources;
use analysis::Analysis;
use index::Index;
use tidy::Chores;

pub use completion::Completion;
pub use fixes::Fix;
pub use names::Kind;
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
    chores: Chores,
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
        (self.analysis, self.searched, self.chores) = Default::default();
    }

    /// What is wrong with the file at `path`, and with each file that it leads to.
    pub fn diagnostics(&mut self, path: &Path) -> Vec<(PathBuf, Vec<Finding>)> {
        let Some(module) = self.analysis.update(&self.buffers, path) else { return vec![] };
        let index = &self.analysis.index;
        let finding = |diagnostic: &Diagnostic| Finding {
            diagnostic: diagnostic.clone(),
            places: diagnostic.labels.iter().map(|label| index.locate(label.span)).collect(),
        };
        let files = index.reachable(module).into_iter().filter_map(|module| {
            let findings = index.files[module].diagnostics.iter().map(finding);
            Some((index.modules.all[module].path.clone()?, findings.collect()))
        });
        files.collect()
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
