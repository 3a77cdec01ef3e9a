//! Finding the uses of a name, a label or a tag, in the open files and the workspace's folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::index::Index;
use super::{Location, Point, Workspace};
use crate::resolve::{Declaration, Occurrence, Role, TopLevel};
use crate::source::{Name, Span, decode, entries, search};

/// The position of the prelude, which every module sees without importing it.
pub const PRELUDE: usize = 0;

/// The files in which one label or tag is the same one.
///
/// Types are structural, so nothing declares a label, and any two places that spell it alike may
/// have to agree. But a value can pass only between files that are in one program.
pub struct LabelUsers {
    /// The files that mention the label, apart from the standard library's.
    pub users: BTreeSet<usize>,
    /// Every module that is in some program with one of the `users`.
    pub programs: BTreeSet<usize>,
}

impl Workspace {
    pub fn references(
        &mut self,
        path: &Path,
        point: Point,
        with_declarations: bool,
    ) -> Option<Vec<Location>> {
        let (module, found) = self.find(path, point)?;
        let mut mentions: Vec<Occurrence> = Vec::new();
        if found.is_label_or_tag() {
            for user in self.label_users(path, module, found.name).users {
                mentions.extend(self.searched.resolutions[user].labels(found.name));
            }
            mentions.retain(|it| with_declarations || !matches!(it.role, Role::Member { .. }));
        } else {
            let declaration = found.referent.declaration()?;
            for user in self.users(path, module, found.name, declaration) {
                mentions.extend(self.searched.resolutions[user].mentions(declaration));
            }
            mentions.retain(|it| with_declarations || !it.declares());
        }
        Some(mentions.iter().filter_map(|it| self.searched.locate(it.span)).collect())
    }

    /// The position of the file at `path` among those that are searched, and what is at `point`.
    pub(super) fn find(&mut self, path: &Path, point: Point) -> Option<(usize, Occurrence)> {
        self.searched.retry = true;
        self.searched.refresh(&self.buffers);
        let module = self.searched.reach(path)?;
        if self.searched.resolutions[module].depends_on_types {
            self.follow_checker(path, module);
        }
        Some((module, self.searched.occurrence(module, point)?))
    }

    /// Searched files are not checked, so this has the one at `path` read as the checker reads it.
    fn follow_checker(&mut self, path: &Path, position: usize) {
        let Some(checked) = self.analysis.update(&self.buffers, path) else { return };
        let Index { modules, resolutions, sources, .. } = &mut self.searched;
        let module = &mut modules.all[position];
        let members = self.analysis.index.modules.all[checked].keyword_members.iter();
        let members: BTreeSet<Span> = members.map(|&it| Span { file: module.file, ..it }).collect();
        if members != module.keyword_members {
            module.keyword_members.clear();
            module.read_as_members(members, sources);
            resolutions.refresh(position, module, &TopLevel::default(), sources);
        }
    }

    /// The modules that may mention `declaration`, which `module` does. Each comes after those that
    /// it imports.
    pub(super) fn users(
        &mut self,
        path: &Path,
        module: usize,
        name: Name,
        declaration: Declaration,
    ) -> BTreeSet<usize> {
        let home = self.searched.resolutions.module_of(declaration.span).unwrap_or(module);
        let mut users = BTreeSet::from([home, module]);
        if !is_exported(&self.searched, name, declaration) {
            return users;
        }
        for file in self.known_files(path) {
            if self.may_mention(&file, name) {
                users.extend(self.searched.reach(&file));
            }
        }
        // An import may lead out of the workspace.
        let index = &self.searched;
        for user in users.clone() {
            let reached = index.reachable(user).into_iter();
            users.extend(reached.filter(|&module| index.modules.all[module].path.is_some()));
        }
        let imports_home =
            |user: usize| index.modules.all[user].imports.values().any(|&used| used == home);
        users.retain(|&user| home == PRELUDE || user == home || imports_home(user));
        users
    }

    /// Saves parsing a file that does not have `name` in it.
    pub(super) fn may_mention(&self, file: &Path, name: Name) -> bool {
        let text = self.buffers.read(file).ok().and_then(|bytes| decode(&bytes).ok());
        // A name with an accent has several spellings.
        text.is_some_and(|text| !name.is_ascii() || text.contains(&*name))
    }

    /// Those of the label `name`, which `module` mentions.
    pub(super) fn label_users(&mut self, path: &Path, module: usize, name: Name) -> LabelUsers {
        // Any file may be the entry of a program, and may join two users without being one.
        let mut unjoined: Vec<IndexSet<usize>> = vec![self.searched.reachable(module)];
        for file in self.known_files(path) {
            if let Some(entry) = self.searched.reach(&file) {
                unjoined.push(self.searched.reachable(entry));
            }
        }

        let index = &self.searched;
        let is_user = |module: usize| {
            !index.file(module).is_std && index.resolutions[module].labels(name).next().is_some()
        };
        let mut found =
            LabelUsers { users: BTreeSet::from([module]), programs: BTreeSet::from([PRELUDE]) };
        let mut pending = vec![module];
        while let Some(user) = pending.pop() {
            for program in unjoined.extract_if(.., |program| program.contains(&user)) {
                for other in program {
                    if found.programs.insert(other) && is_user(other) && found.users.insert(other) {
                        pending.push(other);
                    }
                }
            }
        }
        found
    }

    /// The open files, those in the workspace, and those beside `path`, which may be outside it.
    pub(super) fn known_files(&self, path: &Path) -> IndexSet<PathBuf> {
        let beside = path.parent().and_then(|folder| entries(folder).ok()).unwrap_or_default();
        let beside = beside.into_iter().filter(|path| path.is_file());
        let saved = search(&self.folders).into_iter().flatten().chain(beside);
        let saved = saved.filter_map(|path| path.canonicalize().ok());
        saved.chain(self.buffers.0.keys().cloned()).collect()
    }
}

pub fn is_exported(index: &Index, name: Name, declaration: Declaration) -> bool {
    let home = index.resolutions.around(declaration.span);
    let exported = home.and_then(|home| home.exports.get(&name)?.declaration());
    exported == Some(declaration)
}
