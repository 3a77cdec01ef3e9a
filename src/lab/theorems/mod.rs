//! The papers' theorems, as seeded tests over generated terms and types.

mod evaluator;
mod generator;
mod reduction;
mod relations;

use super::{CALCULI, Entry};

fn calculus(name: &str) -> &'static Entry {
    CALCULI.iter().find(|entry| entry.name == name).unwrap()
}

/// How many terms each theorem is tried on. `FBOW_TERMS` asks for a longer run.
fn terms() -> u64 {
    std::env::var("FBOW_TERMS").map_or(600, |count| count.parse().unwrap())
}
