//! A program's own modules, apart from the disk that they came from.
//!
//! Each import is stored with the module that it led to. So links and spellings of paths mean what
//! they did, and no path of the author's machine is kept.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Modules;
use crate::source::Sources;
use crate::syntax::tree::StatementKind;

#[derive(Serialize, Deserialize)]
pub struct Bundle {
    /// What messages call the entry. The other modules are named after their imports.
    pub(super) name: String,
    /// By their positions in the program. The entry is the last.
    pub(super) modules: BTreeMap<usize, Bundled>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Bundled {
    pub text: String,
    /// The position of the module that each written path names.
    pub imports: BTreeMap<String, usize>,
}

impl Modules {
    /// The entry, which is called `name`, and the files that it imports.
    pub fn bundle(&self, name: &str, sources: &Sources) -> Bundle {
        let mut modules = BTreeMap::new();
        for (position, module) in self.all.iter().enumerate() {
            let is_entry = position + 1 == self.all.len();
            // The standard library is in fbow already.
            if module.path.is_none() && !is_entry {
                continue;
            }
            let mut imports = BTreeMap::new();
            for statement in &module.tree.statements {
                if let StatementKind::Import(import) = &statement.kind
                    && let Some(&imported) = module.imports.get(&import.path_span)
                {
                    imports.insert(import.path.clone(), imported);
                }
            }
            let text = sources.file(module.file).text().to_owned();
            modules.insert(position, Bundled { text, imports });
        }
        Bundle { name: name.to_owned(), modules }
    }
}
