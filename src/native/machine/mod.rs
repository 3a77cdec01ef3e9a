//! Running compiled code, and compiling more of it on demand.
//!
//! Invariant: a collection happens only on entry to a service, in a snapshot, or inside a call back into compiled code.
//! Rust code that does either of those keeps its words in `roots`.

mod data;
mod services;
mod snapshot;
mod stack;

use rustc_hash::FxHashMap;

use super::Options;
use super::catalog::{Progress, Unit};
use super::codegen::{Generator, Lazy, Linker, Registers};
use super::ir::{End, Op, Operand};
use super::memory::{Heap, Word};
use super::prune::prune;
use super::specialize::{World, specialize};
use super::spill::spill;
use crate::kernel::{Binding, Pattern};
use crate::runtime::{Fault, Host, Stop, TRACE_LENGTH};
use crate::source::Span;
use crate::types::Type;

#[repr(C)]
pub struct Machine<'p, 'h> {
    registers: Registers,
    world: World<'p>,
    generator: Generator,
    linker: Linker,
    host: &'p mut Host<'h>,
    roots: Vec<Word>,
    /// The exit frames of the calls out of compiled code that have called back into it.
    exits: Vec<usize>,
    /// Why the code that has just returned null stopped.
    stopped: Option<Stop>,
    /// Why each suspension that failed did.
    failures: Vec<Stop>,
    escapes: Vec<i64>,
    attempts: usize,
    /// The selector that sends each constant frame.
    selectors: FxHashMap<Word, usize>,
    descriptors: FxHashMap<(usize, Vec<Word>), Word>,
    members: FxHashMap<Type, snapshot::Members>,
    shows_ir: bool,
}

/// The parts of a machine that the system may refuse to give.
pub struct Resources(Heap, Generator, Linker);

impl Resources {
    pub fn new(options: Options) -> Option<Resources> {
        let linker = Linker::new(stack::serve as *const () as usize, stack::compile as *const () as usize)?;
        Some(Resources(Heap::new(options.max_heap, options.forced_collections)?, Generator::new()?, linker))
    }
}

impl<'p, 'h> Machine<'p, 'h> {
    pub fn new(
        Resources(heap, generator, linker): Resources,
        world: World<'p>,
        host: &'p mut Host<'h>,
        stack_limit: usize,
        options: Options,
    ) -> Self {
        let registers = Registers { stack_limit, exit_frame: 0, entry_stack: 0, heap };
        let (roots, exits, failures, escapes, selectors, descriptors, members) = Default::default();
        let (stopped, attempts, shows_ir) = (None, 0, options.shows_ir);
        Machine {
            registers,
            world,
            generator,
            linker,
            host,
            roots,
            exits,
            stopped,
            failures,
            escapes,
            attempts,
            selectors,
            descriptors,
            members,
            shows_ir,
        }
    }

    pub fn run(&mut self) -> Result<(), Stop> {
        for (position, (_, binding)) in self.world.program.statements.iter().enumerate() {
            if let Binding::Let(pattern, _) = binding {
                let unit = self.world.catalog.units.number(Unit::Statement(position));
                let value = match self.translate(unit)? {
                    Ok(code) => self.enter(code, Word::UNIT)?,
                    Err(constant) => constant,
                };
                self.define(pattern, value).map_err(|fault| self.fail(fault, None))?;
            }
        }
        Ok(())
    }

    fn define(&mut self, pattern: &Pattern, value: Word) -> Result<(), Fault> {
        let mut pending = vec![(pattern, value)];
        while let Some((pattern, value)) = pending.pop() {
            match pattern {
                Pattern::Var(var, _) => self.world.globals.extend(var.map(|var| (var, value))),
                Pattern::Tag(_, inner) => pending.push((inner, self.payload(value)?)),
                Pattern::Tuple(items) => pending.extend(items.iter().zip(value.fields())),
            }
        }
        Ok(())
    }

    /// The address of a unit's new code; or, for a statement that needs none, its value.
    #[cold]
    fn translate(&mut self, unit: usize) -> Result<Result<usize, Word>, Stop> {
        let mut function =
            specialize(unit, &mut self.world, &mut self.registers.heap).map_err(|fault| self.fail(fault, None))?;
        prune(&mut function);
        spill(&mut function);
        let (order, described) = (function.block_order(), self.world.catalog.units.get(unit));
        if self.shows_ir {
            self.host
                .write_error(&format!("unit {unit} {described:?}: {function}"))
                .map_err(|fault| self.fail(fault, None))?;
        }
        let is_statement = matches!(*described, Unit::Statement(_));
        if let (true, [_, body]) = (is_statement, &order[..])
            && let (End::Return(Operand::Word(value)), []) =
                (&function.blocks[*body].end, &function.blocks[*body].insts[..])
        {
            return Ok(Err(*value));
        }
        let runs_once = is_statement
            && !order.iter().flat_map(|&id| &function.blocks[id].insts).any(|inst| matches!(inst.op, Op::Get(_)));
        let code = self.generator.generate(unit, &function, runs_once, &mut self.linker);
        code.map(Ok).map_err(|reason| self.fail(Fault::Uncompiled(reason), None))
    }

    fn code(&mut self, unit: usize) -> Result<usize, Stop> {
        self.linker.address(unit).map_or_else(|| self.translate(unit)?.map_err(|_| self.fail(Fault::Stuck, None)), Ok)
    }

    fn method(&mut self, selector: usize, object: Word) -> Result<usize, Stop> {
        if let Some(code) = self.linker.method(selector, object) {
            return Ok(code);
        }
        let unit = self.world.catalog.units.number(Unit::Method(object.id(), selector));
        let code = self.code(unit)?;
        self.linker.add_method(selector, object, code);
        Ok(code)
    }

    /// Calls code that takes one word, or none, and gives one.
    fn enter(&mut self, code: usize, argument: Word) -> Result<Word, Stop> {
        self.check_stack()?;
        let (exit_frame, entry_stack) = (self.registers.exit_frame, self.registers.entry_stack);
        self.exits.push(exit_frame);
        // SAFETY: `code` is that of a unit with this signature, and `self` is not used until it returns.
        let result = unsafe { stack::enter(argument, code, self) };
        self.exits.pop();
        (self.registers.exit_frame, self.registers.entry_stack) = (exit_frame, entry_stack);
        if result == Word::NULL {
            Err(self.stopped.take().unwrap_or_else(|| self.fail(Fault::Stuck, None)))
        } else {
            Ok(result)
        }
    }

    /// Rust code that recurs over a value shares the stack of compiled code, and its limit.
    fn check_stack(&self) -> Result<(), Stop> {
        if super::stack_position() < self.registers.stack_limit { Err(self.fail(Fault::TooDeep, None)) } else { Ok(()) }
    }

    #[inline(never)]
    fn force(&mut self, suspension: Word) -> Result<Word, Stop> {
        // The collection on entry to the service may have found it done.
        let state = if suspension.id() == super::memory::Id::SUSPENSION { suspension.field(0) } else { suspension };
        match Progress::of(state) {
            None => return Ok(state),
            Some(Progress::Waiting) => {}
            Some(Progress::Running(site)) => {
                return Err(self.fail(Fault::NeedsItself, self.world.catalog.spans(site).next()));
            }
            Some(Progress::Failed(number)) => {
                return Err(match &self.failures[number] {
                    Stop::Escape(_) => self.fail(Fault::Abandoned, None),
                    stop => stop.clone(),
                });
            }
        }
        let code = self.code(suspension.field(1).as_int() as usize)?;
        suspension.set(0, Progress::Running(Default::default()).word());
        self.roots.push(suspension);
        let result = self.enter(code, suspension);
        let state = result.clone().unwrap_or_else(|stop| {
            self.failures.push(stop);
            Progress::Failed(self.failures.len() - 1).word()
        });
        self.roots.pop().into_iter().for_each(|suspension| suspension.set(0, state));
        result
    }

    fn exits(&self) -> impl Iterator<Item = usize> {
        [self.registers.exit_frame].into_iter().chain(self.exits.iter().rev().copied())
    }

    #[cold]
    fn collect(&mut self, needed: usize, held: &mut [Word]) -> Result<(), Stop> {
        let exits = [self.registers.exit_frame].into_iter().chain(self.exits.iter().copied());
        let collected = self.registers.heap.collect(needed, |visitor| {
            held.iter_mut()
                .chain(&mut self.roots)
                .chain(self.world.globals.values_mut())
                .for_each(|root| visitor.visit(root));
            let frames = stack::visit_frames(exits, &self.linker, visitor);
            self.linker.visit_roots(visitor) + 8 * (self.roots.len() + self.world.globals.len()) + 32 * frames
        });
        collected.map_err(|fault| self.fail(fault, None))
    }

    #[cold]
    fn fail(&self, fault: Fault, place: Option<Span>) -> Stop {
        let sites = stack::frames(self.exits(), &self.linker).map(|(_, address)| self.linker.site(address));
        let mut calls = sites.flat_map(|site| self.world.catalog.spans(site));
        let trace = place.into_iter().chain(calls.by_ref().take(TRACE_LENGTH)).collect();
        // A failure that is likely to be caught is not worth a walk over the whole stack.
        let is_shown = self.attempts == 0 || matches!(fault, Fault::TooDeep);
        fault.stop(trace, if is_shown { calls.count() } else { 0 })
    }

    /// What compiled code is given for `result`.
    fn answer(&mut self, result: Result<Word, Stop>) -> Word {
        result.unwrap_or_else(|stop| {
            self.stopped = Some(stop);
            Word::NULL
        })
    }
}

/// Gives the code that the stub with this number stands for. `first` is the first argument of the call.
extern "sysv64" fn resolve(first: Word, number: u32, machine: &mut Machine) -> Word {
    let code = match Lazy::numbered(number) {
        Lazy::Unit(unit) => machine.code(unit),
        Lazy::Selector(selector) => machine.method(selector, first),
    };
    machine.answer(code.map(|code| Word(code as u64)))
}
