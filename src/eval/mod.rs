//! The reference evaluator: the semantics of *A Bowtie for a Beast*, Figs. 3 and 4, as an environment machine.
//!
//! Invariant: the machine's stack is a vector on the heap. A tail call leaves it no longer than it was.

mod data;
mod dispatch;
mod machine;
mod primitives;
mod value;

use crate::kernel::Program;
use crate::runtime::{Host, Stop};
use crate::types::Types;

pub fn run(program: &Program, types: &mut Types, host: &mut Host) -> Result<(), Stop> {
    let mut machine = machine::Machine::new(program, types, host);
    program.statements.iter().try_for_each(|(_, binding)| machine.define(binding))
}
