//! From an open type to the statements that extend it, in the open files and the workspace.

use std::path::Path;

use super::{Location, Point, Workspace};
use crate::resolve::{DeclarationKind, ExtensionSite};
use crate::syntax::tree::StatementKind;

/// A hover lists no more extensions than this.
const MOST_LISTED: usize = 20;

impl Workspace {
    /// The name in each extension of the open type at `point`.
    pub(super) fn extension_places(&mut self, path: &Path, point: Point) -> Vec<Location> {
        let sites = self.extensions(path, point);
        sites.iter().filter_map(|site| self.searched.locate(site.name)).collect()
    }

    /// The extensions of the open type at `point`, as Markdown.
    pub(super) fn extension_listing(&mut self, path: &Path, point: Point) -> Option<String> {
        let sites = self.extensions(path, point);
        let sources = &self.searched.sources;
        let mut lines = Vec::new();
        for site in sites.iter().take(MOST_LISTED) {
            let file = Path::new(sources.file(site.name.file).name()).file_name()?.display();
            let words: Vec<&str> = sources.text(site.statement).split_whitespace().collect();
            lines.push(format!("- `{}` in {file}", words.join(" ")));
        }
        if sites.len() > MOST_LISTED {
            lines.push(format!("- and {} more", sites.len() - MOST_LISTED));
        }
        (!lines.is_empty()).then(|| format!("Extended by\n\n{}", lines.join("\n")))
    }

    /// The files that add to an open type import it, and not the other way round, so they are
    /// searched for as references are.
    fn extensions(&mut self, path: &Path, point: Point) -> Vec<ExtensionSite> {
        let Some((module, found)) = self.find(path, point) else { return vec![] };
        let Some(declaration) = found.referent.declaration() else { return vec![] };
        let index = &self.searched;
        let home = index.resolutions.module_of(declaration.span).unwrap_or(module);
        let is_open = declaration.kind == DeclarationKind::Alias
            && index.modules.all[home].tree.statements.iter().any(|statement| {
                matches!(&statement.kind, StatementKind::Type(alias)
                    if alias.open.is_some() && alias.name.span == declaration.span)
            });
        if !is_open {
            return vec![];
        }
        let mut sites = Vec::new();
        for user in self.users(path, module, found.name, declaration) {
            let own = &self.searched.resolutions[user].extensions;
            sites.extend(own.iter().filter(|site| site.extended == declaration));
        }
        sites
    }
}
