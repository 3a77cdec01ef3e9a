//! The native engine: kernel terms to machine code, in process, one unit at a time as each is first
//! called.
//!
//! The passes are `analysis`, `specialize` (to `ir`), `prune`, `spill` and `codegen`. `machine`
//! runs the result over `memory`. Invariant: a program has the same output, order of effects and
//! exit status here as on the reference evaluator.

#![expect(unsafe_code, reason = "running generated code, and a moving collector")]

mod analysis;
mod catalog;
mod codegen;
mod constants;
mod ir;
mod machine;
mod memory;
mod prune;
mod region;
mod specialize;
mod spill;

use crate::kernel::Program;
use crate::runtime::{Host, Stop};
use crate::types::Types;
use machine::{Machine, Resources};
use region::Region;

const STACK_SIZE: usize = 1 << 30;
/// What is kept of the stack for runtime calls, and for compiling.
const STACK_RESERVE: usize = 8 << 20;

#[derive(Clone, Copy)]
struct Options {
    max_heap: usize,
    /// `FBOW_COLLECT=N` collects at each of the first N allocations.
    forced_collections: u64,
    /// `FBOW_IR=1` prints each unit as it is compiled.
    shows_ir: bool,
}

/// `None` if the system will not give the memory that this needs, in which case nothing has run.
pub fn run(program: &Program, types: &mut Types, host: &mut Host) -> Option<Result<(), Stop>> {
    let setting =
        |name: &str| std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(0);
    let options = Options {
        max_heap: host.max_heap,
        forced_collections: setting("FBOW_COLLECT"),
        shows_ir: setting("FBOW_IR") > 0,
    };
    let halved = |size: &usize| Some(size / 2).filter(|&size| size > STACK_RESERVE);
    // Under a cap on address space, the stack leaves most of it to the heap and the code.
    let is_affordable = |size: &usize| Region::data(4 * size).is_some();
    let size = std::iter::successors(Some(STACK_SIZE), halved).find(is_affordable)?;
    stacker::grow(size, || {
        let resources = Resources::new(options)?;
        let world = specialize::World::new(program, types);
        let stack_floor = stack_position() - size + STACK_RESERVE;
        Some(Machine::new(resources, world, host, stack_floor, options).run())
    })
}

/// About where the stack pointer is.
#[inline(always)]
fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker) as usize
}
