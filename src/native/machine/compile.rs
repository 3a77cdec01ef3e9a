//! Compiling on demand: a unit when it is first called, and a method when its selector first meets
//! a shape.
//!
//! Invariant: compiling may allocate constants, but never collects.

use super::Machine;
use crate::native::catalog::{SelectorId, Unit, UnitId};
use crate::native::codegen::StubTarget;
use crate::native::constants::Constants;
use crate::native::ir::{Function, Op, Operand, Terminator};
use crate::native::memory::{Pin, Root, Word};
use crate::native::prune::prune;
use crate::native::specialize::specialize;
use crate::native::spill::spill;
use crate::runtime::{Fault, Stop};

/// What compiling a unit gives.
pub enum Translation {
    /// Its address.
    Code(usize),
    /// The value of a statement that needs no code.
    Constant(Pin),
}

impl Machine<'_, '_> {
    /// Compiles `unit`, and makes room on the stack for its frame.
    #[cold]
    pub(super) fn translate(&mut self, unit: UnitId) -> Result<Translation, Stop> {
        let translation = self.compile(unit).map_err(|fault| self.fail(fault))?;
        // Code looks at the limit only after it has made its frame, and only if it calls other
        // code.
        self.registers.stack_limit = self.stack_floor + self.linker.largest_frame;
        self.check_stack()?;
        Ok(translation)
    }

    fn compile(&mut self, unit: UnitId) -> Result<Translation, Fault> {
        let described = self.world.catalog.units.get(unit);
        let constants = Constants::new(&self.registers.heap);
        let mut function = specialize(unit, &mut self.world, &constants)?;
        prune(&mut function);
        spill(&mut function);
        if self.shows_ir {
            self.host.write_error(&format!("unit {unit} {described:?}: {function}"))?;
        }
        let is_statement = matches!(*described, Unit::Statement(_));
        if is_statement
            && let Some(pin) = sole_result(&function).and_then(|result| constants.pin(result))
        {
            return Ok(Translation::Constant(pin));
        }
        // A loop reads its variables from locals, so a statement that reads none is taken to have no
        // loop.
        let mut insts =
            function.block_order().into_iter().flat_map(|id| &function.blocks[id].insts);
        let runs_once = is_statement && !insts.any(|inst| matches!(inst.op, Op::Get(_)));
        // SAFETY: the specialiser made this from a program that the kernel's checker accepted.
        let code = unsafe {
            self.generator.generate(unit, &function, &constants, runs_once, &mut self.linker)
        };
        code.map(Translation::Code).map_err(Fault::Uncompiled)
    }

    /// The address of `unit`, which is no statement.
    pub(super) fn code(&mut self, unit: UnitId) -> Result<usize, Stop> {
        if let Some(code) = self.linker.address(unit) {
            return Ok(code);
        }
        match self.translate(unit)? {
            Translation::Code(code) => Ok(code),
            Translation::Constant(_) => Err(self.fail(Fault::Stuck)),
        }
    }

    /// The code of `selector` for the shape of `object`.
    pub(super) fn method(&mut self, selector: SelectorId, object: Root) -> Result<usize, Stop> {
        let header = self.heap().held(object).header().ok_or_else(|| self.fail(Fault::Stuck))?;
        if let Some(code) = self.linker.method(selector, header) {
            return Ok(code);
        }
        let unit = self.world.catalog.units.number(Unit::Method(header.id(), selector));
        let code = self.code(unit)?;
        self.linker.add_method(selector, header, code);
        Ok(code)
    }
}

/// What `function` returns, if it does nothing else.
fn sole_result(function: &Function) -> Option<Operand> {
    // The entry, and the loop head that it jumps to.
    let [_, body] = function.block_order()[..] else { return None };
    match function.blocks[body].end {
        Terminator::Return(result) if function.blocks[body].insts.is_empty() => Some(result),
        _ => None,
    }
}

/// The address of the code that the stub with this number stands for, or zero if the program has
/// stopped.
///
/// # Safety
///
/// Only a stub calls this, and `first` is the first argument of the call that came to the stub.
pub unsafe extern "sysv64" fn resolve(first: Word, number: u32, machine: &mut Machine) -> usize {
    let code = match StubTarget::decode(number) {
        StubTarget::Unit(unit) => machine.code(unit),
        StubTarget::Selector(selector) => {
            // SAFETY: the first argument of a method is a value.
            let receiver = machine.heap().hold(unsafe { machine.heap().value(first) });
            let code = machine.method(selector, receiver);
            machine.heap().release(receiver);
            code
        }
    };
    match code {
        Ok(address) => address,
        Err(stop) => {
            machine.stopped = Some(stop);
            0
        }
    }
}
