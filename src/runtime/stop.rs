//! The ways in which a run ends early, and the message for each, which is the same on every engine.
//!
//! A primitive gives a [`Fault`]. The engine, which knows the calls that led there, makes that a
//! [`Stop`].

use std::rc::Rc;

use super::{MAX_LENGTH, MAX_TEXT, size};
use crate::source::Span;

/// How many calls a failure remembers.
pub const TRACE_LENGTH: usize = 64;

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
    /// No list or array may have this length.
    Length(i64),
    LongText,
    /// This float is outside the range of `Int`.
    NoInt(f64),
    /// The program called `fail`.
    Fail(String),
    /// The program asked to exit with a status that is no byte.
    Status(i64),
    /// The exit of an `escape` that has ended was called.
    LateExit,
    /// A suspension was needed again after an `escape` cut it short.
    Abandoned,
    /// A suspension was needed while it was being computed.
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

#[cfg(native)]
const LONG_FUNCTION: &str = "a function or statement is longer than the native engine's limit: split it, or use `--engine reference`";

impl Fault {
    /// `omitted` is how many outer calls `trace` leaves out.
    pub fn stop(self, trace: Vec<Span>, omitted: usize) -> Stop {
        use Cause::{Catchable, Circular, Exhausted, Fatal, Stuck};
        let quotes_program = matches!(self, Fault::Fail(_));
        let (cause, message) = match self {
            Fault::Overflow => (Catchable, "integer overflow".to_owned()),
            Fault::DivisionByZero => (Catchable, "division by zero".to_owned()),
            Fault::Index { index, length } => {
                (Catchable, format!("index {index} is out of range for length {length}"))
            }
            Fault::Length(length) => {
                (Catchable, format!("length {length} is outside the limits of 0 and {MAX_LENGTH}"))
            }
            Fault::LongText => {
                (Catchable, format!("the string is longer than the limit of {}", size(MAX_TEXT)))
            }
            Fault::NoInt(float) => {
                (Catchable, format!("integer overflow: no `Int` is near {float:?}"))
            }
            Fault::Fail(message) => (Catchable, message),
            Fault::Status(status) => {
                (Catchable, format!("exit status {status} is outside 0 to 255"))
            }
            Fault::LateExit => {
                (Catchable, "an exit was called after its `escape` had ended".to_owned())
            }
            Fault::Abandoned => {
                (Catchable, "this share of a merge was abandoned by an `escape`".to_owned())
            }
            Fault::NeedsItself => {
                (Circular, "an object needs itself while it is being built".to_owned())
            }
            Fault::Interrupted => (Fatal, "interrupted".to_owned()),
            Fault::TooDeep => {
                (Fatal, "stack overflow: calls nest deeper than the limit".to_owned())
            }
            Fault::LargeTypes => {
                (Fatal, "the types that generic code has made are larger than the limit".to_owned())
            }
            Fault::OutOfMemory(limit) => {
                let limit = size(limit);
                (Exhausted, format!("out of memory: the heap is larger than the limit of {limit}"))
            }
            #[cfg(native)]
            Fault::Uncompiled(reason) => {
                (Stuck, format!("the native engine cannot compile this: {reason}"))
            }
            #[cfg(native)]
            Fault::LongFunction => (Fatal, LONG_FUNCTION.to_owned()),
            Fault::Io(message) => (Fatal, message),
            Fault::ClosedPipe => return Stop::Exit(0),
            Fault::Stuck => (Stuck, "the program is stuck".to_owned()),
        };
        Stop::Failed(Rc::new(Failure { message, cause, quotes_program, trace, omitted }))
    }
}
