//! A bound on the work of one request, so that the rules need not count their own.
//!
//! Invariant: once the budget is spent every recursion returns at once, and what it returns means
//! nothing.

use std::cell::Cell;

use crate::stack::deeper;

thread_local! {
    static LEFT: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// The result of `work`, unless that takes more than `steps`.
pub fn within<T>(steps: usize, work: impl FnOnce() -> T) -> Option<T> {
    let outer = LEFT.replace(steps);
    let result = work();
    (LEFT.replace(outer) > 0).then_some(result)
}

/// Takes `steps`, and tells whether the budget is spent.
pub fn spend(steps: usize) -> bool {
    LEFT.set(LEFT.get().saturating_sub(steps));
    LEFT.get() == 0
}

/// One level of a recursion.
pub fn descend<T: Default>(work: impl FnOnce() -> T) -> T {
    descend_or(T::default, work)
}

pub fn descend_or<T>(spent: impl FnOnce() -> T, work: impl FnOnce() -> T) -> T {
    if spend(1) { spent() } else { deeper(work) }
}
