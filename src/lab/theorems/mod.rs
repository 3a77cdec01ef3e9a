//! The papers' theorems, as seeded tests over generated terms and types.

mod evaluator;
mod generator;
mod reduction;
mod relations;

use super::{CALCULI, NamedCalculus};

fn calculus(name: &str) -> &'static NamedCalculus {
    CALCULI.iter().find(|named| named.name == name).unwrap()
}

/// How many terms each theorem is tried on. `FBOW_TERMS` asks for a longer run.
fn terms() -> u64 {
    std::env::var("FBOW_TERMS").map_or(600, |count| count.parse().unwrap())
}
