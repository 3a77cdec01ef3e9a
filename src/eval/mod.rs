//! The reference evaluator: the semantics of *A Bowtie for a Beast*, Figs. 3 and 4, as an environment machine.
//!
//! Invariant: the machine's stack is a vector on the heap. A tail call leaves it no longer than it was.

mod collapse;
mod data;
mod dispatch;
mod machine;
mod primitives;
mod value;

use std::io::{BufRead, Write};
use std::rc::Rc;

use crate::kernel::Program;
use crate::source::Span;
use crate::types::Types;

/// What a program can reach outside itself, apart from files.
pub struct Host<'h> {
    pub args: Vec<String>,
    pub input: &'h mut dyn BufRead,
    pub output: &'h mut dyn Write,
}

/// Why a program ended early.
#[derive(Clone, Debug)]
pub enum Stop {
    Failed(Rc<Failure>),
    /// Nobody reads the output any more.
    ClosedPipe,
}

#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub cause: Cause,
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
    /// No rule applies, which the kernel's checker should have ruled out.
    Stuck,
}

pub fn run(program: &Program, types: &mut Types, host: &mut Host) -> Result<(), Stop> {
    let mut machine = machine::Machine::new(program, types, host);
    program.statements.iter().try_for_each(|(_, binding)| machine.define(binding))
}
