//! Values in memory: words, the collected heap, and the collections that live in it.
//!
//! Invariant: nothing here collects unless asked to. So a word stays valid for the whole of any operation.

mod heap;
mod lists;
mod maps;
mod strings;
mod word;

pub use heap::{Heap, Visitor};
pub use word::{Header, Id, Word};
