//! The depth-first walk that parses a file and then loads each of its imports.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Bundle, Identity, Module, Modules, failures, library};
use crate::diagnostics::{Diagnostic, MOST_REPORTED, admit};
use crate::source::{FileId, Sources, as_stored};
use crate::stack::deeper;
use crate::syntax::{self, tree};

pub(super) struct Loader<'a> {
    modules: &'a mut Modules,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The chain of imports that leads to the file in hand.
    chain: Vec<(Identity, FileId)>,
    /// What stands in for the disk.
    bundle: Option<&'a Bundle>,
}

/// The position of an imported module. It is `None` if the file has had a message of its own.
type Imported = Result<Option<usize>, Box<Diagnostic>>;

impl<'a> Loader<'a> {
    /// Loads the prelude, unless `modules` has it.
    pub fn new(
        modules: &'a mut Modules,
        sources: &'a mut Sources,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Loader<'a> {
        let mut loader = Loader { modules, sources, diagnostics, chain: vec![], bundle: None };
        if loader.modules.all.is_empty() {
            let prelude = loader.sources.add("std/prelude.bow".to_owned(), library::PRELUDE, true);
            loader.module(Identity::Std("prelude"), prelude, Path::new(""));
        }
        loader
    }

    pub fn bundle(mut self, bundle: &'a Bundle) {
        self.bundle = Some(bundle);
        if let Some((&position, entry)) = bundle.modules.last_key_value() {
            let path = Path::new(&bundle.name);
            self.user_module(Identity::Bundled(position), path, entry.text.as_bytes());
        }
    }

    /// A file that is not text, or is too large, is reported and gives no module.
    pub fn user_module(&mut self, identity: Identity, path: &Path, bytes: &[u8]) -> Option<usize> {
        let file = match admit(&path.display().to_string(), bytes, self.sources) {
            Ok(file) => file,
            Err(error) => {
                self.diagnostics.push(*error);
                return None;
            }
        };
        // A copy of a library module can be checked, primitives and all.
        let text = self.sources.file(file).text();
        if text == library::PRELUDE
            || library::MODULES.iter().any(|(_, own)| *own == text && own.contains("primitive."))
            || self.modules.buffers.is_editing_library(path)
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

    /// Adds `file` after all that it imports, and gives its position.
    fn module(&mut self, identity: Identity, file: FileId, folder: &Path) -> usize {
        let (tree, errors) = syntax::parse(file, self.sources.file(file).text());
        self.diagnostics.extend(errors);

        self.chain.push((identity.clone(), file));
        let mut imports = FxHashMap::default();
        for statement in &tree.statements {
            if let tree::StatementKind::Import(import) = &statement.kind
                && self.diagnostics.len() < MOST_REPORTED
            {
                match deeper(|| self.import(import, folder)) {
                    Ok(Some(position)) => {
                        imports.insert(import.path_span, position);
                    }
                    Ok(None) => {}
                    Err(error) => self.diagnostics.push(*error),
                }
            }
        }
        self.chain.pop();

        let position = self.modules.all.len();
        let path = if let Identity::File(path) = &identity { Some(path.clone()) } else { None };
        self.modules.positions.insert(identity, position);
        let keyword_members = BTreeSet::new();
        self.modules.all.push(Module { file, path, tree, imports, keyword_members });
        position
    }

    fn import(&mut self, import: &tree::Import, folder: &Path) -> Imported {
        if let Some(name) = import.path.strip_prefix("std/") {
            self.import_std(name, import)
        } else if import.path.starts_with("./") || import.path.starts_with("../") {
            match self.bundle {
                Some(bundle) => self.import_bundled(bundle, import, folder),
                None => self.import_file(import, folder),
            }
        } else {
            Err(failures::unrooted(import).into())
        }
    }

    fn import_std(&mut self, name: &str, import: &tree::Import) -> Imported {
        let Some(&(name, text)) = library::MODULES.iter().find(|(known, _)| *known == name) else {
            return Err(failures::unknown_std(name, import).into());
        };
        let identity = Identity::Std(name);
        if let Some(position) = self.known(&identity, import)? {
            return Ok(Some(position));
        }
        let file = self.sources.add(format!("std/{name}.bow"), text, true);
        Ok(Some(self.module(identity, file, Path::new(""))))
    }

    fn import_file(&mut self, import: &tree::Import, folder: &Path) -> Imported {
        let path = as_stored(&normalized(&folder.join(format!("{}.bow", import.path))));
        let unreadable = |error: std::io::Error| failures::unreadable(import, &path, &error);
        let real = path
            .canonicalize()
            .or_else(|error| self.modules.buffers.unsaved(&path).ok_or(error))
            .map_err(unreadable)?;
        let identity = Identity::File(real.clone());
        if let Some(position) = self.known(&identity, import)? {
            return Ok(Some(position));
        }
        let bytes = self.modules.buffers.read(&real).map_err(unreadable)?;
        Ok(self.user_module(identity, &path, &bytes))
    }

    fn import_bundled(
        &mut self,
        bundle: &Bundle,
        import: &tree::Import,
        folder: &Path,
    ) -> Imported {
        let path = normalized(&folder.join(format!("{}.bow", import.path)));
        let missing = || failures::unreadable(import, &path, &std::io::ErrorKind::NotFound.into());
        let Some((Identity::Bundled(importer), _)) = self.chain.last() else {
            return Err(missing().into());
        };
        let importer = bundle.modules.get(importer).ok_or_else(missing)?;
        let position = *importer.imports.get(&import.path).ok_or_else(missing)?;
        let imported = bundle.modules.get(&position).ok_or_else(missing)?;
        let identity = Identity::Bundled(position);
        if let Some(position) = self.known(&identity, import)? {
            return Ok(Some(position));
        }
        Ok(self.user_module(identity, &path, imported.text.as_bytes()))
    }

    /// The position of a module that is loaded already, or the error for one that is being loaded.
    fn known(
        &self,
        identity: &Identity,
        import: &tree::Import,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        let Some(start) = self.chain.iter().position(|(open, _)| open == identity) else {
            return Ok(self.modules.positions.get(identity).copied());
        };
        let cycle = self.chain[start..].iter().chain([&self.chain[start]]);
        let names: Vec<&str> = cycle.map(|(_, file)| self.sources.file(*file).name()).collect();
        Err(failures::cycle(import, &names).into())
    }
}

/// `path` without `.` steps, and without the `..` steps that undo a plain folder. After a link,
/// `..` leads somewhere else.
fn normalized(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() && !normal.is_symlink() => {
                normal.pop();
            }
            other => normal.push(other),
        }
    }
    normal
}
