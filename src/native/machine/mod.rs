//! Running compiled code, and compiling more of it on demand.
//!
//! Whatever may collect, as calling back into compiled code may, takes `&mut self`. So it cannot be
//! given a [`Value`]: it takes a [`Root`], and leaves its result there.
//!
//! Invariant: `registers.exit_frame` and `exits` are the frames of the calls out of compiled code
//! that have not returned.

mod compare;
mod compile;
mod cycles;
mod data;
mod failures;
mod primitives;
mod reader;
mod runtime_calls;
mod snapshot;
mod stack;
mod suspensions;

use rustc_hash::FxHashMap;

use super::Options;
use super::catalog::{Form, Frame, Rep, Selector, SelectorId, Task, Unit};
use super::codegen::{Generator, Linker, Registers};
use super::memory::{Heap, Id, Immediate, Root, Value, Word};
use super::specialize::World;
use crate::kernel::{Binding, Pattern};
use crate::runtime::{Fault, Host, Stop, TRACE_LENGTH};
use crate::source::Span;
use crate::types::Type;
use compile::Translation;

/// To the collector, walking one frame is as much work as scanning this many bytes.
const FRAME_COST: usize = 32;

/// Compiled code holds its address, and reads `registers` there, so they must come first.
#[repr(C)]
pub struct Machine<'p, 'h> {
    registers: Registers,
    world: World<'p>,
    generator: Generator,
    linker: Linker,
    host: &'p mut Host<'h>,
    /// The lowest address that the stack may reach, were frames of no size.
    stack_floor: usize,
    /// The exit frames of the calls out of compiled code that have called back into it.
    exits: Vec<usize>,
    /// Why the code that has just returned null stopped.
    stopped: Option<Stop>,
    knots: suspensions::OpenKnots,
    /// The numbers of the `escape`s that are running.
    escapes: Vec<i64>,
    /// How many `attempt`s are running.
    attempts: usize,
    /// The selector that sends each constant frame.
    selectors: FxHashMap<Immediate, SelectorId>,
    /// A cache of descriptions completed, by their number and the types of their variables.
    descriptors: FxHashMap<(usize, Vec<Type>), Immediate>,
    /// The shape of the snapshots of each record type.
    snapshot_shapes: FxHashMap<Type, Id>,
    shows_ir: bool,
}

/// The parts of a machine that the system may refuse to give.
pub struct Resources {
    heap: Heap,
    generator: Generator,
    linker: Linker,
}

impl Resources {
    pub fn new(options: Options) -> Option<Resources> {
        let runtime_call = stack::runtime_call_stub as *const () as usize;
        let compile = stack::compile_stub as *const () as usize;
        let linker = Linker::new(runtime_call, compile)?;
        // SAFETY: the heap goes to one machine, which lets no value out.
        let heap = unsafe { Heap::new(options.max_heap, options.forced_collections) }?;
        Some(Resources { heap, generator: Generator::new()?, linker })
    }
}

impl<'p, 'h> Machine<'p, 'h> {
    pub fn new(
        Resources { heap, generator, linker }: Resources,
        world: World<'p>,
        host: &'p mut Host<'h>,
        stack_floor: usize,
        options: Options,
    ) -> Self {
        Machine {
            knots: suspensions::OpenKnots::new(&heap),
            registers: Registers { stack_limit: stack_floor, exit_frame: 0, entry_stack: 0, heap },
            world,
            generator,
            linker,
            host,
            stack_floor,
            exits: vec![],
            stopped: None,
            escapes: vec![],
            attempts: 0,
            selectors: FxHashMap::default(),
            descriptors: FxHashMap::default(),
            snapshot_shapes: FxHashMap::default(),
            shows_ir: options.shows_ir,
        }
    }

    pub fn run(&mut self) -> Result<(), Stop> {
        for (position, (_, binding)) in self.world.program.statements.iter().enumerate() {
            let Binding::Let(pattern, _) = binding else { continue };
            let unit = self.world.catalog.units.number(Unit::Statement(position));
            let root = self.heap().hold(Value::UNIT);
            match self.translate(unit)? {
                // SAFETY: a statement takes nothing, and gives a word.
                Translation::Code(code) => unsafe { self.enter(code, root) }?,
                Translation::Constant(pin) => self.heap().rehold(root, self.heap().pinned(pin)),
            }
            self.define(pattern, root).map_err(|fault| self.fail(fault))?;
        }
        Ok(())
    }

    fn heap(&self) -> &Heap {
        &self.registers.heap
    }

    /// Binds the variables of `pattern`, and gives up `root`.
    fn define(&mut self, pattern: &Pattern, root: Root) -> Result<(), Fault> {
        let heap = &self.registers.heap;
        let mut pending = vec![(pattern, heap.take(root))];
        while let Some((pattern, value)) = pending.pop() {
            match pattern {
                Pattern::Var(Some(var), _) => {
                    self.world.globals.insert(*var, heap.pin(value));
                }
                Pattern::Var(None, _) => {}
                Pattern::Tag(_, inner) => {
                    pending.push((inner, data::payload(value, heap, &mut self.world.catalog)?))
                }
                Pattern::Tuple(items) => pending.extend(items.iter().zip(value.fields())),
            }
        }
        Ok(())
    }

    /// Replaces `object` by what it gives for a label or `()`.
    ///
    /// # Safety
    ///
    /// The object's type accepts `frame`. Compiled code tests only what tells clauses apart.
    unsafe fn send(&mut self, object: Root, frame: Immediate) -> Result<(), Stop> {
        let selector = *self.selectors.entry(frame).or_insert_with(|| {
            let task = Task::Send(vec![Frame::Value(Form::Constant(frame))]);
            let selector = Selector { task, params: vec![], result: Rep::Word };
            self.world.catalog.selectors.number(selector)
        });
        let code = self.method(selector, object)?;
        // SAFETY: the method is for this very shape, takes only the object, and gives a word.
        unsafe { self.enter(code, object) }
    }

    /// Calls `code` on `argument`, and leaves its result there.
    ///
    /// # Safety
    ///
    /// `code` is that of a unit which takes this value or nothing, and gives a word.
    unsafe fn enter(&mut self, code: usize, argument: Root) -> Result<(), Stop> {
        self.check_stack()?;
        // The code will overwrite these, and the calls that are waiting for it need them back.
        let exit_frame = self.registers.exit_frame;
        let entry_stack = self.registers.entry_stack;
        let open_knots = self.knots.count;
        self.exits.push(exit_frame);
        let word = self.heap().held(argument).word();
        // SAFETY: the signature is right, by this function's contract, and `self` is not used until
        // the code returns.
        let result = unsafe { stack::enter(word, code, self) };
        self.exits.pop();
        self.registers.exit_frame = exit_frame;
        self.registers.entry_stack = entry_stack;
        if result == Word::NULL {
            let stop = self.stopped.take().unwrap_or_else(|| self.fail(Fault::Stuck));
            self.abandon_knots(open_knots, &stop)?;
            return Err(stop);
        }
        // SAFETY: compiled code gives a value, and nothing has collected since.
        self.heap().rehold(argument, unsafe { self.heap().value(result) });
        Ok(())
    }

    /// Rust code that recurs over a value shares the stack of compiled code, and its limit.
    fn check_stack(&self) -> Result<(), Stop> {
        if super::stack_position() < self.registers.stack_limit {
            Err(self.fail(Fault::TooDeep))
        } else {
            Ok(())
        }
    }

    #[cold]
    fn collect(&mut self, needed: usize) -> Result<(), Stop> {
        let exits = [self.registers.exit_frame].into_iter().chain(self.exits.iter().copied());
        // SAFETY: by the invariant these lead to every compiled frame, once, and compiled code has
        // words nowhere else.
        let collected = unsafe {
            self.registers.heap.collect(needed, |visitor| {
                FRAME_COST * stack::visit_frames(exits, &self.linker, visitor)
            })
        };
        collected.map_err(|fault| self.fail(fault))
    }

    fn collect_if_full(&mut self) -> Result<(), Stop> {
        if self.heap().is_full() { self.collect(0) } else { Ok(()) }
    }

    #[cold]
    fn fail(&self, fault: Fault) -> Stop {
        self.fail_at(fault, None)
    }

    /// The stop for `fault`, with a trace that starts at `place` and goes on by return addresses.
    #[cold]
    fn fail_at(&self, fault: Fault, place: Option<Span>) -> Stop {
        let exits = [self.registers.exit_frame].into_iter().chain(self.exits.iter().rev().copied());
        // SAFETY: by the invariant.
        let frames = unsafe { stack::frames(exits, &self.linker) };
        let mut calls = frames
            .flat_map(|frame| self.world.catalog.spans(self.linker.site(frame.return_address)));
        let trace = place.into_iter().chain(calls.by_ref().take(TRACE_LENGTH)).collect();
        // A failure that is likely to be caught is not worth a walk over the whole stack.
        let is_shown = self.attempts == 0 || matches!(fault, Fault::TooDeep);
        fault.stop(trace, if is_shown { calls.count() } else { 0 })
    }
}
