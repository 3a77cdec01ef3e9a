//! What every engine shares: the world that a program runs in, the ways it can stop, the
//! limits on its data, the sides of merges, and the primitives on text.

mod host;
mod merges;
mod stop;
pub mod text;

pub use host::{Host, WriteMode};
pub use merges::{MERGES_SEARCHED, Side, flat_sides};
pub use stop::{Cause, Failure, Fault, Stop, TRACE_LENGTH};

/// The most items that an array or a list may have.
pub const MAX_LENGTH: usize = 1 << 28;

/// How many bytes of data a program may keep, unless it is given another limit.
pub const DEFAULT_HEAP: usize = 1 << 30;

/// The lowest limit that it can be given.
pub const LEAST_HEAP: usize = 1 << 20;

/// The most bytes that a string may have.
const MAX_TEXT: usize = 256 << 20;

/// `index`, if it is a position in a sequence of `length` items.
pub fn position(index: i64, length: usize) -> Result<usize, Fault> {
    usize::try_from(index)
        .ok()
        .filter(|&index| index < length)
        .ok_or(Fault::Index { index, length })
}

/// `length`, if a sequence may have it.
pub fn length(length: i64) -> Result<usize, Fault> {
    usize::try_from(length).ok().filter(|&length| length <= MAX_LENGTH).ok_or(Fault::Length(length))
}

/// `float` without its fraction, if an `Int` can hold that.
pub fn truncate(float: f64) -> Result<i64, Fault> {
    if (i64::MIN as f64..i64::MAX as f64).contains(&float) {
        Ok(float as i64)
    } else {
        Err(Fault::NoInt(float))
    }
}

/// `length`, if a string may have that many bytes.
pub fn text_length(length: usize) -> Result<usize, Fault> {
    if length <= MAX_TEXT { Ok(length) } else { Err(Fault::LongText) }
}

/// A number of bytes, as a message gives it.
fn size(bytes: usize) -> String {
    match bytes >> 20 {
        whole if whole.is_multiple_of(1024) => format!("{} GiB", whole >> 10),
        whole => format!("{whole} MiB"),
    }
}
