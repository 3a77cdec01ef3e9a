//! Values in memory: words, the collected heap, and the collections that live in it.
//!
//! Invariant: a [`Value`] borrows the heap, and a collection needs the heap to itself. So no value,
//! and no text lent from one, outlives a collection. What must outlive one is a [`Root`] or a
//! [`Pin`].

mod collector;
mod heap;
mod lists;
mod maps;
mod roots;
mod strings;
mod suspensions;
mod value;
mod verifier;
mod word;

pub use collector::Visitor;
pub use heap::{Field, Heap};
pub use lists::BUFFER_BOUNDS;
pub use maps::MapEntry;
pub use roots::{Pin, Root};
pub use suspensions::{Progress, Suspension};
pub use value::Value;
pub use verifier::IS_CHECKED;
pub use word::{Header, Id, Immediate, Word};
