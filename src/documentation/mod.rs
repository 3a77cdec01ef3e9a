//! The public face of modules, as text and as pages.
//!
//! Invariant: the output depends on the modules' texts and on where they lie relative to each
//! other, and on nothing else.

mod code;
mod extensions;
mod html;
mod inferred;
mod links;
mod markdown;
mod read;
mod text;
mod titles;

use std::collections::BTreeMap;
use std::path::PathBuf;

use indexmap::IndexSet;

use crate::pipeline::Checked;
use crate::source::Name;
use code::Code;
use titles::Title;

/// Programs that have been accepted, and those of their modules that were asked for.
#[derive(Default)]
pub struct Documentation {
    pub programs: Vec<Program>,
    pub asked: IndexSet<Home>,
}

pub struct Program {
    pub checked: Checked,
    /// One for each module, in order. An entry that only imports what is to be documented has none.
    pub homes: Vec<Home>,
}

/// What makes a module the same one in several programs.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Home {
    StandardInput,
    /// An absolute path with no links in it.
    File(PathBuf),
    /// The name after `std/`.
    Std(String),
}

struct Module {
    title: Title,
    introduction: Option<String>,
    items: Vec<Item>,
}

/// A public name, which is also its anchor.
struct Item {
    name: Name,
    kind: ItemKind,
    declarations: Vec<Declaration>,
    matrix: Option<Drawing>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ItemKind {
    Type,
    Trait,
    Value,
    Function,
}

/// A statement, or a member of a trait or of a record type.
#[derive(Clone)]
struct Declaration {
    name: Name,
    signature: Code,
    comment: Option<String>,
    /// The signature of an alias shows its members already, and that of a trait does not.
    members: Vec<Declaration>,
}

struct Drawing {
    /// `None` if there are no cases, and no kinds.
    table: Option<String>,
    svg: String,
}

impl Documentation {
    /// The modules that were asked for, in that order.
    pub fn text(mut self) -> String {
        let modules = read::modules(&mut self.programs, |home| self.asked.contains(home));
        text::modules(self.asked.iter().filter_map(|home| modules.get(home)))
    }

    /// The name and the content of each file of the site. No name has a folder in it.
    pub fn pages(mut self) -> Vec<(String, String)> {
        let modules: BTreeMap<Home, Module> = read::modules(&mut self.programs, |_| true);
        html::site(&modules, &self.asked)
    }
}

impl Item {
    fn comment(&self) -> Option<&str> {
        self.declarations.iter().find_map(|declaration| declaration.comment.as_deref())
    }

    /// The declarations in runs that share a comment: a clause with none goes with the one before
    /// it.
    fn runs(&self) -> impl Iterator<Item = &[Declaration]> {
        // The declarations of a type are its extensions, of which the comment is not true.
        let shares = self.kind != ItemKind::Type;
        self.declarations.chunk_by(move |before, next| {
            let may_share = shares || before.comment.is_none();
            may_share && next.comment.is_none() && before.members.is_empty()
        })
    }
}
