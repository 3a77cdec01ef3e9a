//! Finding, reading and parsing the files of a program.
//!
//! Invariant: each file is loaded once, however it is reached, and comes after all that it imports.
//! The prelude is the first module and the entry is the last.

mod buffers;
mod bundle;
mod failures;
mod library;
mod loader;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Sources, Span, as_stored, read_source};
use crate::syntax::{self, tree};
use loader::Loader;

pub use buffers::{Buffers, real_path};
pub use bundle::Bundle;
pub use library::files as std_files;

/// Where a program starts.
pub enum Entry {
    File(PathBuf),
    /// Text with no file. Its imports are relative to the folder in its name, or else to the
    /// current one.
    Text {
        name: String,
        bytes: Vec<u8>,
    },
    /// A whole program, which reads no source from the disk.
    Bundle(Bundle),
}

impl Entry {
    pub fn text(name: &str, text: &str) -> Entry {
        Entry::Text { name: name.to_owned(), bytes: text.into() }
    }
}

pub struct Module {
    pub file: FileId,
    /// Its real path, unless it is embedded or has no file.
    pub path: Option<PathBuf>,
    pub tree: tree::Module,
    /// The position of the module that each import names, by the span of its path. Failed imports
    /// are absent.
    pub imports: FxHashMap<Span, usize>,
    /// Each `let (…) =` or `var (…) =` in a trait that the checker has found to be a member.
    pub keyword_members: BTreeSet<Span>,
}

impl Module {
    /// Parses it again, with the `let` or `var` at each of `places` as the label of a member. Its
    /// syntax errors are the same either way.
    pub fn read_as_members(&mut self, places: impl IntoIterator<Item = Span>, sources: &Sources) {
        self.keyword_members.extend(places);
        let text = sources.file(self.file).text();
        (self.tree, _) = syntax::parse_with_members(self.file, text, &self.keyword_members);
    }
}

/// What makes two imports the same module.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Std(&'static str),
    File(PathBuf),
    /// By its position in the bundle.
    Bundled(usize),
    Text,
}

/// The modules of a program, which later entries may add to.
#[derive(Default)]
pub struct Modules {
    pub all: Vec<Module>,
    positions: FxHashMap<Identity, usize>,
    buffers: Buffers,
}

impl Modules {
    /// Adds `entry` and what it imports. Nothing is added if it cannot be read.
    pub fn load(
        &mut self,
        entry: &Entry,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let (identity, path, bytes) = match entry {
            Entry::Text { name, bytes } => (Identity::Text, PathBuf::from(name), bytes.clone()),
            Entry::Bundle(bundle) => return Loader::new(self, sources, diagnostics).bundle(bundle),
            Entry::File(path) => {
                let path = as_stored(path);
                let bytes = match read(&path) {
                    Ok(bytes) => bytes,
                    Err(error) => {
                        diagnostics.push(failures::unreadable_entry(&path, &error));
                        return;
                    }
                };
                // A file that is loaded again may have changed, and so may its imports.
                self.positions.retain(|identity, _| matches!(identity, Identity::Std(_)));
                (Identity::File(real_path(&path)), path, bytes)
            }
        };
        Loader::new(self, sources, diagnostics).user_module(identity, &path, &bytes);
    }

    /// Forgets all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.all.truncate(count);
        self.positions.retain(|_, position| *position < count);
    }
}

/// The name after `std/` of each standard module.
pub fn std_modules() -> impl Iterator<Item = &'static str> {
    library::MODULES.iter().map(|(name, _)| *name)
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    std::fs::File::open(path).and_then(read_source)
}
