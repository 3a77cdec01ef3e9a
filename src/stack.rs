//! Recursion that cannot overflow the machine's stack.
//!
//! Invariant: every function that recurses over a tree of the user's making goes through
//! [`deeper`], and so does dropping such a tree.

/// Runs `work`, on a fresh stack segment if the current one is nearly full.
pub fn deeper<R>(work: impl FnOnce() -> R) -> R {
    const RED_ZONE: usize = 256 * 1024;
    const SEGMENT: usize = 16 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}

/// Drops what `slot` holds, however deep it is.
pub fn drop_deep<T: Default>(slot: &mut T) {
    let content = std::mem::take(slot);
    deeper(|| drop(content));
}
