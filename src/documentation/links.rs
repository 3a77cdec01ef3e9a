//! Which names a module exports, and where the names in a signature lead.
//!
//! Invariant: a link leads to a public name, as the checker resolved it, so a type parameter or a
//! private type that is spelled the same has none.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::titles::Title;
use crate::pipeline::Checked;
use crate::source::{FileId, Name, Span};
use crate::syntax::tree::{self, Ident, Statement, StatementKind};
use crate::types::{AliasId, Node, Type, Types};

/// The statements that declare a public name, each with its mention of it.
pub type Export<'t> = Vec<(Ident, &'t Statement)>;

/// The clauses of one group are exported together, and a later declaration hides an earlier one.
pub fn exports(module: &tree::Module) -> Vec<Export<'_>> {
    let is_grouped = |statement: &Statement| {
        matches!(
            statement.kind,
            StatementKind::Fn(..) | StatementKind::Trait(..) | StatementKind::Type(_)
        )
    };
    let mut exports = IndexMap::<Name, Export>::new();
    for group in module.statements.chunk_by(|a, b| is_grouped(a) && is_grouped(b)) {
        let mut declared = IndexMap::<Name, Export>::new();
        for statement in group {
            for name in statement.declared_names() {
                let export = declared.entry(name.name).or_default();
                // Both sides of `p | q` mention the name.
                export.extend(
                    (is_grouped(statement) || export.is_empty()).then_some((name, statement)),
                );
            }
        }
        exports.extend(
            declared
                .into_iter()
                .filter(|(_, all)| all.iter().any(|(_, statement)| statement.is_public)),
        );
    }
    exports.into_values().collect()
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
        let (mut links, mut targets) =
            (Links::default(), FxHashMap::<Span, (Name, String)>::default());
        for (position, (module, title)) in checked.modules.all.iter().zip(titles).enumerate() {
            for (Ident { name, span }, _) in exports(&module.tree).into_iter().flatten() {
                let link = format!("{}#{name}", title.page);
                if position == 0 && name == "Trait" {
                    links.trait_type = Some(link.clone());
                }
                targets.insert(span, (name, link));
            }
        }
        for used in &checked.names {
            let Some((name, link)) = used.definition.and_then(|span| targets.get(&span)) else {
                continue;
            };
            links.uses.insert((used.span.file, used.span.end), link.clone());
            if let Node::Alias(alias, _) = checked.types.node(used.ty)
                && name.starts_with(char::is_uppercase)
            {
                links.aliases.entry(*alias).or_insert_with(|| (*name, link.clone()));
            }
        }
        links
    }

    pub fn of_use(&self, file: FileId, end: u32) -> Option<String> {
        self.uses.get(&(file, end)).cloned()
    }

    /// The links for the names in the text of `ty`. A name that two aliases in it share has `None`.
    pub fn in_type(&self, ty: Type, types: &Types) -> FxHashMap<Name, Option<&str>> {
        let (mut found, mut seen, mut pending) =
            (FxHashMap::default(), FxHashSet::default(), vec![ty]);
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
            *known = known.filter(|_| *known == link);
        }
        found.entry("Trait".into()).or_insert(self.trait_type.as_deref());
        found
    }
}
