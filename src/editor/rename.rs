//! References and rename, over the open files and the folders of the workspace.
//!
//! Invariant: a rename is offered only if, with the new spelling, every name still refers to what
//! it did.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::index::Index;
use super::names::{Binding, Occurrence, Role, Table};
use super::resolve::{Question, resolve};
use super::{Edit, Location, Point, Range, Workspace};
use crate::diagnostics::Code;
use crate::elaborate::is_type_name;
use crate::source::{Name, Sources, Span, composed, decode, search};
use crate::syntax::{Token, lex};

impl Workspace {
    pub fn references(
        &mut self,
        path: &Path,
        point: Point,
        with_declarations: bool,
    ) -> Option<Vec<Location>> {
        let (module, found) = self.find(path, point)?;
        let binding = found.binding?;
        let (modules, index) = (self.users(path, module, found.name, binding), &self.searched);
        let all = modules.into_iter().flat_map(|module| index.files[module].names.of(binding));
        let wanted = all.filter(|found| with_declarations || !found.declares());
        Some(wanted.filter_map(|found| index.locate(found.span)).collect())
    }

    /// The place and the name of what a rename at `point` would change, or why nothing there can be
    /// renamed.
    pub fn prepare_rename(&mut self, path: &Path, point: Point) -> Result<(Range, Name), String> {
        let (module, found, _) = self.renamable(path, point)?;
        Ok((self.searched.range(module, found.span), found.name))
    }

    pub fn rename(
        &mut self,
        path: &Path,
        point: Point,
        new: &str,
    ) -> Result<Vec<(PathBuf, Vec<Edit>)>, String> {
        let (module, Occurrence { name: old, .. }, binding) = self.renamable(path, point)?;
        let new = valid_name(new, is_type_name(old))?;
        if new == old {
            return Ok(vec![]);
        }
        let (modules, index) = (self.users(path, module, old, binding), &self.searched);
        modules.iter().try_for_each(|&module| check_all_read(index, module, old))?;
        check_meanings(index, &modules, binding, new)?;

        let edits = modules.into_iter().filter_map(|module| {
            let edits = index.files[module].names.of(binding).map(|found| {
                let after = Span { start: found.span.end, ..found.span };
                let (span, text) = match found.role {
                    Role::Shorthand => (after, format!(" = {new}")),
                    Role::Path => (after, format!(" as {new}")),
                    _ => (found.span, new.to_string()),
                };
                Edit { range: index.range(module, span), text }
            });
            let edits: Vec<Edit> = edits.collect();
            index.modules.all[module]
                .path
                .clone()
                .filter(|_| !edits.is_empty())
                .map(|path| (path, edits))
        });
        Ok(edits.collect())
    }

    fn find(&mut self, path: &Path, point: Point) -> Option<(usize, Occurrence)> {
        self.searched.retry = true;
        self.searched.refresh(&self.buffers);
        let module = self.searched.reach(path)?;
        Some((module, self.searched.occurrence(module, point)?))
    }

    fn renamable(
        &mut self,
        path: &Path,
        point: Point,
    ) -> Result<(usize, Occurrence, Binding), String> {
        let (module, found) = self.find(path, point).ok_or("there is no variable or type here")?;
        let (name, index) = (found.name, &self.searched);
        let reason = match (found.role, found.binding) {
            (Role::Label, _) => {
                "is a label, which any type may share; only variables and types can be renamed"
            }
            (Role::Path, _) => {
                "is a file; to give it another name here, rename a use of the module"
            }
            _ if name == "self" || name == "super" => "is a keyword",
            (_, None) => "is built in, or is not declared",
            (_, Some(binding))
                if index.sources.file(binding.span.file).is_std
                    && is_exported(index, name, binding) =>
            {
                "belongs to the standard library"
            }
            (_, Some(binding)) => return Ok((module, found, binding)),
        };
        Err(format!("`{name}` {reason}"))
    }

    /// The modules that may mention `binding`, which `module` does. Each comes after those that it
    /// imports.
    fn users(&mut self, path: &Path, module: usize, name: Name, binding: Binding) -> Vec<usize> {
        let mut modules: IndexSet<usize> =
            self.searched.module_of(binding.span).into_iter().chain([module]).collect();
        if is_exported(&self.searched, name, binding) {
            for candidate in self.candidates(path) {
                let text = self.buffers.read(&candidate).ok().and_then(|bytes| decode(&bytes).ok());
                // Other names have several spellings.
                if text.is_some_and(|text| !name.is_ascii() || text.contains(&*name)) {
                    modules.extend(self.searched.reach(&candidate));
                }
            }
            let index = &self.searched;
            let reached: IndexSet<usize> =
                modules.iter().flat_map(|&module| index.reachable(module)).collect();
            modules.extend(
                reached.into_iter().filter(|&module| index.modules.all[module].path.is_some()),
            );
            let home = index.module_of(binding.span).unwrap_or(module);
            modules.retain(|&module| {
                home == 0
                    || module == home
                    || index.modules.all[module].imports.values().any(|&used| used == home)
            });
        }
        modules.sort_unstable();
        modules.into_iter().collect()
    }

    /// The open files, those in the workspace, and those beside `path`, which may be outside it.
    fn candidates(&self, path: &Path) -> IndexSet<PathBuf> {
        let beside =
            path.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
        let beside = beside.map(|entry| entry.path());
        let beside = beside
            .filter(|path| path.extension().is_some_and(|end| end == "bow") && path.is_file());
        let saved = search(&self.folders).into_iter().flatten().chain(beside);
        saved
            .filter_map(|path| path.canonicalize().ok())
            .chain(self.buffers.0.keys().cloned())
            .collect()
    }
}

fn is_exported(index: &Index, name: Name, binding: Binding) -> bool {
    index
        .module_of(binding.span)
        .is_some_and(|home| index.exports(home).get(&name) == Some(&binding))
}

fn valid_name(text: &str, is_type: bool) -> Result<Name, String> {
    let lexed = lex(Sources::default().add(String::new(), "", false), text);
    let is_whole = |span: &Span| span.range() == (0..text.len());
    match &lexed.tokens[..] {
        [(token, span), _] if is_whole(span) && lexed.errors.is_empty() => match (token, is_type) {
            (Token::Name(name), false) | (Token::TypeName(name), true) => Ok(*name),
            (Token::Name(_), true) => Err("the name of a type starts with a capital".to_owned()),
            (Token::TypeName(_), false) => {
                Err("only the name of a type starts with a capital".to_owned())
            }
            (Token::Keyword(_), _) => Err(format!("`{text}` is a keyword")),
            _ => Err(format!("`{text}` is not a name")),
        },
        _ => Err(format!("`{text}` is not a name")),
    }
}

/// Refuses a file in which a syntax error hides what some `name` means.
fn check_all_read(index: &Index, module: usize, name: Name) -> Result<(), String> {
    let file = &index.files[module];
    if file.diagnostics.iter().all(|diagnostic| diagnostic.code == Code::Import) {
        return Ok(());
    }
    let tokens = lex(index.modules.all[module].file, index.file(module).text()).tokens;
    let is_unread = |(token, span): &&(Token, Span)| match token {
        Token::Name(found) | Token::TypeName(found) => {
            *found == name && file.names.at(span.start).is_none_or(|found| found.span != *span)
        }
        // A string or a comment that is not closed may have swallowed code.
        Token::Broken => {
            let mut words = index.sources.text(*span).split(|c| !unicode_ident::is_xid_continue(c));
            words.any(|word| *composed(word) == *name)
        }
        _ => false,
    };
    tokens.iter().find(is_unread).map_or(Ok(()), |(_, span)| {
        Err(format!(
            "a syntax error hides what `{name}` means at {}; fix that first",
            place(index, *span)
        ))
    })
}

/// Resolves `modules` again as if `binding` were called `new`, and refuses any difference.
fn check_meanings(
    index: &Index,
    modules: &[usize],
    binding: Binding,
    new: Name,
) -> Result<(), String> {
    let places = modules
        .iter()
        .flat_map(|&module| index.files[module].names.of(binding))
        .map(|found| found.span);
    let question = Question { renamed: Some((places.collect(), new)), probe: None };
    let mut exports = FxHashMap::<usize, Table>::default();
    for &module in modules {
        let lookup = |imported: usize| {
            exports.get(&imported).cloned().unwrap_or_else(|| index.exports(imported))
        };
        let (before, (after, _)) =
            (&index.files[module].names, resolve(&index.modules.all[module], &lookup, &question));
        if let Some((old, _)) =
            before.occurrences.iter().zip(&after.occurrences).find(|(a, b)| a.binding != b.binding)
        {
            let place = place(index, old.span);
            return Err(match old.declares() {
                true => format!("`{new}` would be declared twice, at {place}"),
                false => format!("`{}` at {place} would then refer to something else", old.name),
            });
        }
        if after.exports.len() < before.exports.len() {
            return Err(format!("the module exports another `{new}`"));
        }
        exports.insert(module, after.exports);
    }
    Ok(())
}

/// `file:line:column`, without the folders.
fn place(index: &Index, span: Span) -> String {
    let whole = index.sources.place(span);
    whole.rsplit(std::path::is_separator).next().unwrap_or_default().to_owned()
}
