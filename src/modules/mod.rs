//! Finding, reading and parsing the files of a program.
//!
//! Invariant: each file is loaded once, however it is reached, and comes after all that it imports.
//! The prelude is the first module and the entry is the last.

mod buffers;
mod library;

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::diagnostics::{Code, Diagnostic, MOST_REPORTED, admit, closest};
use crate::source::{FileId, Sources, Span, as_stored, io_cause, read_source};
use crate::stack::deeper;
use crate::syntax::{self, tree};

pub use buffers::{Buffers, real_path};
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
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Std(&'static str),
    File(PathBuf),
    Text,
}

/// The modules of a program, which later entries may add to.
#[derive(Default)]
pub struct Modules {
    pub all: Vec<Module>,
    positions: FxHashMap<Identity, usize>,
    buffers: Buffers,
}

struct Loader<'a> {
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    modules: &'a mut Vec<Module>,
    loaded: &'a mut FxHashMap<Identity, usize>,
    buffers: &'a Buffers,
    /// The chain of imports that leads to the file in hand.
    open: Vec<(Identity, FileId)>,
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
            Entry::File(path) => {
                let path = as_stored(path);
                match read(&path) {
                    Ok(bytes) => (Identity::File(real_path(&path)), path, bytes),
                    Err(error) => {
                        let message =
                            format!("cannot read `{}`: {}", path.display(), io_cause(&error));
                        let help = neighbour(&path).filter(|_| !path.is_file());
                        let help = help.map(|meant| format!("did you mean `{meant}.bow`?"));
                        return diagnostics
                            .push(Diagnostic::new(Code::Io, message).maybe_help(help));
                    }
                }
            }
        };
        if let Entry::File(_) = entry {
            // A file that is loaded again may have changed, and so may its imports.
            self.positions.retain(|identity, _| matches!(identity, Identity::Std(_)));
        }
        self.loader(sources, diagnostics).user_module(identity, &path, &bytes);
    }

    /// A loader that has the prelude.
    fn loader<'a>(
        &'a mut self,
        sources: &'a mut Sources,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Loader<'a> {
        let Modules { all: modules, positions: loaded, buffers } = self;
        let mut loader = Loader { sources, diagnostics, modules, loaded, buffers, open: vec![] };
        if loader.modules.is_empty() {
            let prelude = loader.sources.add("std/prelude.bow".to_owned(), library::PRELUDE, true);
            loader.module(Identity::Std("prelude"), prelude, Path::new(""));
        }
        loader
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

impl Loader<'_> {
    /// A file that is not text, or is too large, is reported and counts as empty.
    fn user_module(&mut self, identity: Identity, path: &Path, bytes: &[u8]) -> Option<usize> {
        let admitted = admit(&path.display().to_string(), bytes, self.sources);
        let file = admitted.map_err(|error| self.diagnostics.push(*error)).ok()?;
        // A copy of a library module can be checked, primitives and all.
        let text = self.sources.file(file).text();
        if text == library::PRELUDE
            || library::MODULES.iter().any(|(_, own)| *own == text && own.contains("primitive."))
            || self.buffers.is_editing_library(path)
        {
            self.sources.count_as_std(file);
        }
        // The imports of a link are beside the file that it leads to.
        let real = match &identity {
            Identity::File(real) if path.is_symlink() => real.clone(),
            _ => path.to_owned(),
        };
        Some(self.module(identity, file, real.parent().unwrap_or(Path::new(""))))
    }

    fn module(&mut self, identity: Identity, file: FileId, folder: &Path) -> usize {
        let (tree, errors) = syntax::parse(file, self.sources.file(file).text());
        self.diagnostics.extend(errors);
        self.open.push((identity.clone(), file));
        let mut imports = FxHashMap::default();
        for statement in &tree.statements {
            if let tree::StatementKind::Import(import) = &statement.kind
                && self.diagnostics.len() < MOST_REPORTED
            {
                match deeper(|| self.import(import, folder)) {
                    Ok(found) => imports.extend(found.map(|position| (import.path_span, position))),
                    Err(error) => self.diagnostics.push(*error),
                }
            }
        }
        self.open.pop();
        let path = if let Identity::File(path) = &identity { Some(path.clone()) } else { None };
        self.loaded.insert(identity, self.modules.len());
        self.modules.push(Module { file, path, tree, imports });
        self.modules.len() - 1
    }

    fn import(
        &mut self,
        import: &tree::Import,
        folder: &Path,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        let written = import.path.as_str();
        let error = |message: String, label: &str| {
            Diagnostic::new(Code::Import, message).label(import.path_span, label)
        };
        if let Some(name) = written.strip_prefix("std/") {
            let Some(&(name, text)) = library::MODULES.iter().find(|(known, _)| *known == name)
            else {
                let meant = closest(name, library::MODULES.iter().map(|(known, _)| known));
                let error =
                    error(format!("the standard library has no module `{name}`"), "unknown module");
                return Err(error
                    .maybe_help(meant.map(|meant| format!("did you mean \"std/{meant}\"?")))
                    .into());
            };
            return Ok(Some(self.known(&Identity::Std(name), import)?.unwrap_or_else(|| {
                let file = self.sources.add(format!("std/{name}.bow"), text, true);
                self.module(Identity::Std(name), file, folder)
            })));
        }
        if !written.starts_with("./") && !written.starts_with("../") {
            let written = written.strip_suffix(".bow").unwrap_or(written);
            let is_std = library::MODULES.iter().any(|(known, _)| *known == written);
            let meant =
                format!("{}/{}", if is_std { "std" } else { "." }, written.trim_start_matches('/'));
            let error = error(
                "an import path starts with `std/`, `./` or `../`".to_owned(),
                "this one does not",
            );
            return Err(error.help(format!("write \"{meant}\"")).into());
        }
        let path = as_stored(&tidy(&folder.join(format!("{written}.bow"))));
        let unreadable = |problem: std::io::Error| {
            let help = match written.strip_suffix(".bow") {
                Some(stem) => Some(format!("leave out the extension: \"{stem}\"")),
                None => neighbour(&path).map(|meant| {
                    let folder = written.rsplit_once('/').map_or(".", |(folder, _)| folder);
                    format!("did you mean \"{folder}/{meant}\"?")
                }),
            };
            error(
                format!("cannot import `{}`: {}", path.display(), io_cause(&problem)),
                "imported here",
            )
            .maybe_help(help)
        };
        let real = path
            .canonicalize()
            .or_else(|error| self.buffers.unsaved(&path).ok_or(error))
            .map_err(unreadable)?;
        let identity = Identity::File(real.clone());
        match self.known(&identity, import)? {
            Some(position) => Ok(Some(position)),
            None => Ok(self.user_module(
                identity,
                &path,
                &self.buffers.read(&real).map_err(unreadable)?,
            )),
        }
    }

    /// The position of a module that is loaded already, or the error for one that is being loaded.
    fn known(
        &self,
        identity: &Identity,
        import: &tree::Import,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        let Some(start) = self.open.iter().position(|(open, _)| open == identity) else {
            return Ok(self.loaded.get(identity).copied());
        };
        let cycle = self.open[start..].iter().chain([&self.open[start]]);
        let names: Vec<&str> = cycle.map(|(_, file)| self.sources.file(*file).name()).collect();
        let error = Diagnostic::new(Code::Import, "these imports form a cycle")
            .label(import.path_span, "this import closes it")
            .note(names.join(" → "))
            .help("move what the files share into a module of its own");
        Err(error.into())
    }
}

/// `path` without `.` steps, and without the `..` steps that undo a plain folder.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() && !tidied.is_symlink() => {
                drop(tidied.pop())
            }
            other => tidied.push(other),
        }
    }
    tidied
}

/// The stem of the source file in the same folder whose name is closest to that of `path`.
fn neighbour(path: &Path) -> Option<String> {
    let names = Path::new(".")
        .join(path.parent()?)
        .read_dir()
        .ok()?
        .flatten()
        .map(|entry| entry.file_name());
    let stems: Vec<String> =
        names.filter_map(|name| Some(name.to_str()?.strip_suffix(".bow")?.to_owned())).collect();
    let stem = path.file_stem()?.to_str()?;
    stems.iter().find(|own| *own == stem).cloned().or_else(|| closest(stem, &stems))
}
