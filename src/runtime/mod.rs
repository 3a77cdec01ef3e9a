//! What every engine shares: the world that a program runs in, the ways it can stop, and the
//! primitives on text.

mod host;
pub mod text;

use std::rc::Rc;

use crate::source::Span;

pub use host::Host;

/// The most items that an array or a list may have.
pub const MAX_LENGTH: usize = 1 << 28;

/// How many bytes of data a program may keep, unless it is given another limit.
pub const DEFAULT_HEAP: usize = 1 << 30;

/// The lowest limit that it can be given.
pub const LEAST_HEAP: usize = 1 << 20;

/// The most bytes that a string may have.
const MAX_TEXT: usize = 256 << 20;

/// How many calls a failure remembers.
pub const TRACE_LENGTH: usize = 64;

/// How many nested merges are searched for the suspension whose value they are. Beyond them a cycle
/// is an endless loop.
pub const MERGES_SEARCHED: usize = 64;

/// Why a program, or a part of it, ended early.
#[derive(Clone, Debug)]
pub enum Stop {
    Failed(Rc<Failure>),
    /// On its way to the `escape` with this number.
    Escape(i64),
    /// `io.exit`; or success, once nobody reads the output any more.
    Exit(u8),
}

#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub cause: Cause,
    /// Whether the message was given to `fail`.
    pub quotes_program: bool,
    /// Where it happened, then the innermost calls that led there.
    pub trace: Vec<Span>,
    /// How many outer calls the trace leaves out.
    pub omitted: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// `fail`, or an arithmetic or index error: what `attempt` catches.
    Catchable,
    Fatal,
    /// The heap is full, which is fatal too.
    Exhausted,
    /// An object was used before it was built, which is fatal too.
    Circular,
    /// No rule applies, which the kernel's checker should have ruled out.
    Stuck,
}

/// A stop that has no place or trace yet.
#[derive(Debug)]
pub enum Fault {
    Overflow,
    DivisionByZero,
    Index {
        index: i64,
        length: usize,
    },
    Length(i64),
    LongText,
    NoInt(f64),
    Fail(String),
    Status(i64),
    LateExit,
    Abandoned,
    NeedsItself,
    TooDeep,
    /// Generic code has made more types than there is room for, so what they answer means nothing.
    LargeTypes,
    Interrupted,
    /// With the limit.
    OutOfMemory(usize),
    #[cfg(native)]
    Uncompiled(String),
    #[cfg(native)]
    LongFunction,
    Io(String),
    ClosedPipe,
    Stuck,
}

impl Fault {
    pub fn stop(self, trace: Vec<Span>, omitted: usize) -> Stop {
        use Cause::{Catchable, Fatal};
        let quotes_program = matches!(self, Fault::Fail(_));
        let (cause, message) = match self {
            Fault::Overflow => (Catchable, "integer overflow".to_owned()),
            Fault::DivisionByZero => (Catchable, "division by zero".to_owned()),
            Fault::Index { index, length } => (Catchable, format!("index {index} is out of range for length {length}")),
            Fault::Length(length) => {
                (Catchable, format!("length {length} is outside the limits of 0 and {MAX_LENGTH}"))
            }
            Fault::LongText => (Catchable, format!("the string is longer than the limit of {}", size(MAX_TEXT))),
            Fault::NoInt(float) => (Catchable, format!("integer overflow: no `Int` is near {float:?}")),
            Fault::Fail(message) => (Catchable, message),
            Fault::Status(status) => (Catchable, format!("exit status {status} is outside 0 to 255")),
            Fault::LateExit => (Catchable, "an exit was called after its `escape` had ended".to_owned()),
            Fault::Abandoned => (Catchable, "this share of a merge was abandoned by an `escape`".to_owned()),
            Fault::NeedsItself => (Cause::Circular, "an object needs itself while it is being built".to_owned()),
            Fault::Interrupted => (Fatal, "interrupted".to_owned()),
            Fault::TooDeep => (Fatal, "stack overflow: calls nest deeper than the limit".to_owned()),
            Fault::LargeTypes => (Fatal, "the types that generic code has made are larger than the limit".to_owned()),
            Fault::OutOfMemory(limit) => {
                (Cause::Exhausted, format!("out of memory: the heap is larger than the limit of {}", size(limit)))
            }
            #[cfg(native)]
            Fault::Uncompiled(reason) => (Cause::Stuck, format!("the native engine cannot compile this: {reason}")),
            #[cfg(native)]
            Fault::LongFunction => (
                Fatal,
                "a function or statement is longer than the native engine's limit: split it, or use `--engine reference`"
                    .to_owned(),
            ),
            Fault::Io(message) => (Fatal, message),
            Fault::ClosedPipe => return Stop::Exit(0),
            Fault::Stuck => (Cause::Stuck, "the program is stuck".to_owned()),
        };
        Stop::Failed(Rc::new(Failure { message, cause, quotes_program, trace, omitted }))
    }
}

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

pub fn truncate(float: f64) -> Result<i64, Fault> {
    if (i64::MIN as f64..i64::MAX as f64).contains(&float) {
        Ok(float as i64)
    } else {
        Err(Fault::NoInt(float))
    }
}

pub fn text_length(length: usize) -> Result<usize, Fault> {
    if length <= MAX_TEXT { Ok(length) } else { Err(Fault::LongText) }
}

/// A number of bytes, in words.
fn size(bytes: usize) -> String {
    match bytes >> 20 {
        whole if whole.is_multiple_of(1024) => format!("{} GiB", whole >> 10),
        whole => format!("{whole} MiB"),
    }
}
