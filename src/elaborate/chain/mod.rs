//! A `match` whose decision tree would be too large, as a chain of arms that are tried one after
//! another.
//!
//! Invariant: the term is linear in the patterns, but for the items after a `...` (see [`lists`]).
//! What the tree would have shown by its leaves (which arms are reached, at which types, and what is
//! missing) is asked of a solver, one question at a time.

mod coverage;
mod emit;
mod lists;
mod solver;
mod space;

use space::{Space, Test};

pub use emit::Link;

pub struct Chain {
    space: Space,
    /// One for each arm.
    tests: Vec<Test>,
}
