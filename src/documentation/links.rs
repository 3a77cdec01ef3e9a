//! Which names a module exports, and where the names in a signature lead.
//!
//! Invariant: a link leads to the declaration that `resolve` found, if that is public. So a type
//! parameter or a private type that is spelled the same has none.

use rustc_hash::{FxHashMap, FxHashSet};

use super::titles::Title;
use crate::pipeline::Checked;
use crate::resolve::{Declaration, Resolution, is_type_name};
use crate::source::{FileId, Name};
use crate::syntax::tree::{self, Ident, Statement};
use crate::types::{AliasId, Node, Type, Types};

/// The statements that declare a public name.
pub type Export<'t> = Vec<Declaring<'t>>;

pub struct Declaring<'t> {
    /// The name, at its place in `statement`.
    pub name: Ident,
    pub statement: &'t Statement,
}

/// In the order in which the names are first declared.
pub fn exports<'t>(module: &'t tree::Module, resolution: &Resolution) -> Vec<Export<'t>> {
    let mut exports = Vec::new();
    for (&name, referent) in &resolution.exports {
        let Some(declaration) = referent.declaration() else { continue };
        let mut export = Export::new();
        for span in resolution.statements(declaration) {
            let position = module.statements.partition_point(|it| it.span.start < span.start);
            if let Some(statement) = module.statements.get(position)
                && let Some(&own) = statement.declared_names().iter().find(|it| it.name == name)
            {
                export.push(Declaring { name: own, statement });
            }
        }
        exports.push(export);
    }
    exports.sort_by_key(|export| export.first().map(|first| first.name.span));
    exports
}

#[derive(Default)]
pub struct Links {
    /// By the end of a use, which is the same whether or not a module's name comes first.
    uses: FxHashMap<(FileId, u32), String>,
    aliases: FxHashMap<AliasId, (Name, String)>,
    /// The printer spells `Trait` out of a plain arrow, which is no alias.
    trait_type: Option<String>,
}

impl Links {
    /// `titles` has one for each of the program's modules.
    pub fn new(checked: &Checked, titles: &[&Title]) -> Links {
        let mut links = Links::default();
        let mut targets = FxHashMap::<Declaration, String>::default();
        for (position, title) in titles.iter().enumerate() {
            for (&name, referent) in &checked.resolutions[position].exports {
                let link = format!("{}#{name}", title.page);
                // The first module is the prelude.
                if position == 0 && name == "Trait" {
                    links.trait_type = Some(link.clone());
                }
                if let Some(declaration) = referent.declaration() {
                    targets.insert(declaration, link);
                }
            }
        }
        for used in &checked.names {
            let Some(found) = checked.resolutions.occurrence(used.span) else { continue };
            let Some(link) = found.referent.declaration().and_then(|it| targets.get(&it)) else {
                continue;
            };
            links.uses.insert((used.span.file, used.span.end), link.clone());
            if let Node::Alias(alias, _) = checked.types.node(used.ty)
                && is_type_name(found.name)
            {
                links.aliases.entry(*alias).or_insert_with(|| (found.name, link.clone()));
            }
        }
        links
    }

    pub fn of_use(&self, file: FileId, end: u32) -> Option<String> {
        self.uses.get(&(file, end)).cloned()
    }

    /// The links for the names in the text of `ty`. A name that two aliases in it share has `None`.
    pub fn in_type(&self, ty: Type, types: &Types) -> FxHashMap<Name, Option<&str>> {
        let mut found = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) {
                continue;
            }
            match types.node(ty) {
                Node::Shown { name, .. } => pending.push(*name),
                _ => pending.extend(types.children(ty)),
            }
            let (name, link) = match types.node(ty) {
                Node::Var(var) => (types.var_name(*var), None),
                Node::Alias(alias, _) => match self.aliases.get(alias) {
                    Some((name, link)) => (*name, Some(link.as_str())),
                    None => continue,
                },
                _ => continue,
            };
            let known = found.entry(name).or_insert(link);
            if *known != link {
                *known = None;
            }
        }
        found.entry("Trait".into()).or_insert(self.trait_type.as_deref());
        found
    }
}
