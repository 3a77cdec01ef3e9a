//! Interned types and the relations between them (*A Bowtie for a Beast*, Figs. 5 to 7 and 9).
//!
//! Invariant: a [`Type`] never changes, and every relation respects equivalence: aliases, display
//! names and origins matter to messages alone.
//!
//! Nearly everything is a method of [`Types`], and takes it mutably, since even a question may
//! intern a type, fill a cache and spend from the budget. The files, in an order to read them in:
//!
//! | Job | Files |
//! |---|---|
//! | what a type is, and making one | `node`, `intern`, `construct`, `alias` |
//! | variables | `substitute`, `erase`, `constraint`, `rest` |
//! | open types | `open`, `view` |
//! | the normal form, and what it shows | `normal`, `intersect`, `inspect` |
//! | the relations | `subtype`, `distinguish`, `merge`, `dispatch`, `split`, `well_formed` |
//! | keeping them fast and finite | `goals`, `tree`, `index`, `caches`, `budget` |
//! | types that inference derives | `join`, `shared`, `precision`, `hide`, `data`, `pools` |
//! | types that the engines derive | `flatten`, `layout` |
//! | messages and tools | `print`, `explain`, `provenance` |
//!
//! A *frame* is one argument, or type argument, that a value is applied to. Selecting a member
//! applies the value to a *label*, which is a tag with no payload. A type is *negative* if only
//! frames can observe its values, and *positive* if it has a constructor that a pattern can see.

mod alias;
mod budget;
mod caches;
mod constraint;
mod construct;
mod data;
mod dispatch;
mod distinguish;
mod erase;
mod explain;
mod flatten;
mod goals;
mod hide;
mod index;
mod inspect;
mod intern;
mod intersect;
mod join;
mod layout;
mod merge;
mod node;
mod normal;
mod open;
#[cfg(test)]
mod oracle;
mod pools;
mod precision;
mod print;
mod provenance;
mod rest;
mod shared;
mod split;
mod substitute;
mod subtype;
mod tree;
mod view;
#[cfg(test)]
mod view_laws;
mod well_formed;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use alias::AliasInfo;
use budget::Budget;
use caches::Caches;
use constraint::VarInfo;
use intern::Facts;
use open::OpenTypes;
use view::Views;

pub use budget::Shortage;
pub use construct::Connective;
pub use data::NotData;
pub use explain::{Difference, PathStep};
pub use flatten::{FLATTENING_ROUNDS, FlatSide, MergeSide};
pub use layout::DataLayout;
pub use merge::{Clash, ClashSide};
pub use node::{AliasId, Arrow, Head, Node, Origin, Type, TypeVar};
pub use normal::Form;
pub use open::{Disagreement, Knowledge, OpenId, Part};
pub use pools::{POOL_LABEL, Pool, Unfit};
pub use precision::Precision;
pub use print::tagged;
pub use provenance::Supply;
pub use view::{ExtentId, Openness};

/// The store of all types of one program.
pub struct Types {
    /// A [`Type`] is a position here, and in `facts`.
    nodes: IndexSet<Node, FxBuildHasher>,
    facts: Vec<Facts>,
    /// By [`TypeVar`].
    vars: Vec<VarInfo>,
    /// By [`AliasId`].
    aliases: Vec<AliasInfo>,
    opens: OpenTypes,
    views: Views,
    caches: Caches,
    budget: Budget,
    /// Without them, the relations are those of the paper alone, and `&` and `|` stay as they are
    /// written.
    has_extensions: bool,
    precision: Precision,
    has_refined: bool,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            nodes: IndexSet::default(),
            facts: vec![],
            vars: vec![],
            aliases: vec![],
            opens: OpenTypes::default(),
            views: Views::default(),
            caches: Caches::default(),
            budget: Budget::UNLIMITED,
            has_extensions: true,
            precision: Precision::Fine,
            has_refined: false,
        };
        types.intern_constants();
        types
    }
}

impl Types {
    pub fn without_extensions() -> Types {
        Types { has_extensions: false, ..Types::default() }
    }

    pub fn has_extensions(&self) -> bool {
        self.has_extensions
    }

    /// Makes the types that the constants of [`Type`] name. The order gives each its number.
    fn intern_constants(&mut self) {
        for node in [Node::Top, Node::Never, Node::Unknown, Node::Hole] {
            self.intern(node);
        }
        for head in [Head::Tuple(0), Head::Int, Head::Float, Head::Char, Head::String] {
            self.positive(head, &[]);
        }
        // `Bool` takes its number before its body is made.
        let boolean = self.declare_alias("Bool".into(), &[], &[]);
        self.alias(boolean, &[]);
        let truths = [self.label("true".into()), self.label("false".into())];
        let body = self.or(truths);
        self.define_alias(boolean, body, false);
    }
}
