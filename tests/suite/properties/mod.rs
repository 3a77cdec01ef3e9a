//! What holds of every program, tried on random ones. `FBOW_SEEDS=N` has each property try N seeds.

mod answers;
mod engines;
mod generator;
mod hiding;
mod mutants;
mod mutations;
mod outcome;
mod reduction;
mod reordering;

use std::ops::Range;
use std::sync::Mutex;

pub use generator::program;

use crate::support::check_all;

/// Never fewer than `usual`, on which the tests count to reach what they are for.
pub fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("FBOW_SEEDS").map_or(usual, |count| usual.max(count.parse().unwrap()))
}

/// Checks a property at each seed, and gives what each check saw.
fn check_seeds<T: Send>(usual: u64, check: impl Fn(u64) -> Result<T, String> + Sync) -> Vec<T> {
    let seen = Mutex::new(Vec::new());
    check_all(&seeds(usual).collect::<Vec<u64>>(), |&seed| {
        let one = check(seed).map_err(|complaint| format!("seed {seed}: {complaint}"))?;
        seen.lock().unwrap().push(one);
        Ok(())
    });
    seen.into_inner().unwrap()
}

/// A property says nothing unless its programs reach what it is about.
#[track_caller]
fn assert_share<T>(all: &[T], percent: usize, what: &str, holds: impl Fn(&T) -> bool) {
    let count = all.iter().filter(|one| holds(one)).count();
    assert!(
        count > 0 && 100 * count >= percent * all.len(),
        "only {count} of {} reach `{what}`",
        all.len()
    );
}
