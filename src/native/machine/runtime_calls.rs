//! The Rust side of runtime calls: the primitives that are not instructions, and the slow paths of
//! those that are.
//!
//! Invariant: a collection comes on entry, if one is due. A call that may run compiled code keeps
//! its arguments in roots, and leaves its result in the first.

use super::Machine;
use super::data::payload;
use super::primitives::compute;
use crate::native::catalog::{Description, Descriptor};
use crate::native::ir::RuntimeCall;
use crate::native::memory::{Id, Immediate, Root, Value, Word};
use crate::runtime::{Cause, Fault, Stop};
use crate::types::Type;

/// Gives null if the program has stopped. Arguments that a call does not take are `()`.
///
/// # Safety
///
/// Only compiled code calls this, with arguments of the types that the call takes.
pub unsafe extern "sysv64" fn runtime_call(
    a: Word,
    b: Word,
    c: Word,
    d: Word,
    number: usize,
    machine: &mut Machine,
) -> Word {
    let mut args = [a, b, c, d];
    let call = machine.linker.runtime_calls[number];
    if machine.heap().is_full() && call.takes_values() {
        // SAFETY: by this function's own contract.
        match unsafe { machine.collect_keeping(args) } {
            Ok(moved) => args = moved,
            Err(stop) => return machine.stop(stop),
        }
    }
    let heap = &machine.registers.heap;
    // SAFETY: it is used only for calls that take values, and those have been updated if there
    // was a collection.
    let value = |word: Word| unsafe { heap.value(word) };
    // The two common kinds of call are answered here, with no `Stop` made unless they fail.
    let made = match call {
        RuntimeCall::Primitive(primitive) => {
            compute(primitive, value(args[0]), value(args[1]), value(args[2]), heap, machine.host)
        }
        RuntimeCall::OnData(primitive)
            if descriptor(value(args[0])).is_some_and(|ty| ty.is_self_describing) =>
        {
            machine.on_plain_data(primitive, value(args[1]), value(args[2]), value(args[3]))
        }
        _ => {
            let result = if call.takes_values() {
                // SAFETY: by this function's own contract.
                unsafe { machine.call_on_values(call, args) }
            } else {
                machine.call_on_numbers(call, a.bits(), b.bits())
            };
            return result.unwrap_or_else(|stop| machine.stop(stop));
        }
    };
    match made {
        Ok(result) => result.word(),
        Err(fault) => machine.stop(machine.fail(fault)),
    }
}

#[inline]
fn descriptor(value: Value) -> Option<Descriptor> {
    Descriptor::decode(value.immediate()?)
}

impl Machine<'_, '_> {
    /// What compiled code is given when the program stops.
    #[cold]
    fn stop(&mut self, stop: Stop) -> Word {
        self.stopped = Some(stop);
        Word::NULL
    }

    #[inline(never)]
    fn call_on_numbers(&mut self, call: RuntimeCall, a: u64, b: u64) -> Result<Word, Stop> {
        if call == RuntimeCall::Collect {
            self.collect(a as usize)?;
        } else {
            self.collect_if_full()?;
        }
        let result = match call {
            RuntimeCall::Collect => Ok(Value::UNIT),
            RuntimeCall::BoxInt => self.heap().int(a as i64),
            RuntimeCall::BoxFloat => self.heap().float(f64::from_bits(a)),
            RuntimeCall::Overflow => Err(Fault::Overflow),
            RuntimeCall::DivisionByZero => Err(Fault::DivisionByZero),
            RuntimeCall::Index => Err(Fault::Index { index: a as i64, length: b as usize }),
            RuntimeCall::TooDeep => Err(Fault::TooDeep),
            _ => Err(Fault::Stuck),
        };
        result.map(Value::word).map_err(|fault| self.fail(fault))
    }

    /// # Safety
    ///
    /// `args` are values, of the types that `call` takes.
    #[inline(never)]
    unsafe fn call_on_values(&mut self, call: RuntimeCall, args: [Word; 4]) -> Result<Word, Stop> {
        let heap = &self.registers.heap;
        // SAFETY: by this function's own contract.
        let [a, b, c, d] = args.map(|word| unsafe { heap.value(word) });
        let result = match call {
            RuntimeCall::OnData(primitive) => {
                let descriptor = descriptor(a).ok_or_else(|| self.fail(Fault::Stuck))?;
                let roots = [b, c, d].map(|value| heap.hold(value));
                // SAFETY: the descriptor is that of the operands.
                let ending = unsafe { self.on_records(primitive, descriptor.ty, roots) };
                // Types that met their limit may be what made it fail, so that is told first.
                let ending = self.world.check_types().map_err(|fault| self.fail(fault)).and(ending);
                return self.result_in(roots[0], ending);
            }
            RuntimeCall::Attempt => {
                let work = heap.hold(a);
                // SAFETY: the work takes `()`.
                let ending = unsafe { self.attempt(work) };
                return self.result_in(work, ending);
            }
            RuntimeCall::Catch => {
                let escape = a.as_int();
                let work = heap.hold(b);
                // SAFETY: the work takes `()`.
                let ending = unsafe { self.catch(escape, work) };
                return self.result_in(work, ending);
            }
            RuntimeCall::Throw if self.escapes.iter().rev().any(|&escape| escape == a.as_int()) => {
                return Err(Stop::Escape(a.as_int()));
            }
            RuntimeCall::Throw => Err(Fault::LateExit),
            RuntimeCall::Exit => match u8::try_from(a.as_int()) {
                Ok(status) => return Err(Stop::Exit(status)),
                Err(_) => Err(Fault::Status(a.as_int())),
            },
            RuntimeCall::Force => {
                let suspension = heap.hold(a);
                // SAFETY: compiled code forces a share only when a frame has reached it alone.
                let ending = unsafe { self.force(suspension) };
                return self.result_in(suspension, ending);
            }
            RuntimeCall::OpenKnot(site) => self.knots.open(site, heap),
            RuntimeCall::TieKnot => {
                self.knots.tie(a, heap, &mut self.world.catalog).map(|()| Value::UNIT)
            }
            RuntimeCall::Describe(number) => {
                let types = a.fields().filter_map(descriptor).map(|known| known.ty).collect();
                let descriptor = self.describe(number, types);
                self.world.check_types().map(|()| descriptor.into())
            }
            RuntimeCall::Payload => payload(a, heap, &mut self.world.catalog),
            _ => Err(Fault::Stuck),
        };
        result.map(Value::word).map_err(|fault| self.fail(fault))
    }

    /// What `args` are after a collection.
    ///
    /// # Safety
    ///
    /// They are values.
    #[cold]
    unsafe fn collect_keeping(&mut self, args: [Word; 4]) -> Result<[Word; 4], Stop> {
        // SAFETY: by this function's own contract.
        let roots = args.map(|word| self.heap().hold(unsafe { self.heap().value(word) }));
        let collected = self.collect(0);
        let args = roots.map(|root| self.heap().held(root).word());
        self.heap().release(roots[0]);
        collected.map(|()| args)
    }

    /// The result of a call that ended so, whose roots start at `first`.
    fn result_in(&self, first: Root, ending: Result<(), Stop>) -> Result<Word, Stop> {
        let result = self.heap().take(first).word();
        ending.map(|()| result)
    }

    /// Replaces `work` by `#ok` of its result, or by `#err` of the message of its failure.
    ///
    /// # Safety
    ///
    /// `work` takes `()`.
    unsafe fn attempt(&mut self, work: Root) -> Result<(), Stop> {
        self.attempts += 1;
        // SAFETY: by this function's own contract.
        let ending = unsafe { self.send(work, Immediate::UNIT) };
        self.attempts -= 1;
        let heap = self.heap();
        let result = match ending {
            Ok(()) => heap.tag(Id::OK, heap.held(work)),
            Err(Stop::Failed(failure)) if failure.cause == Cause::Catchable => {
                heap.string(&failure.message).and_then(|text| heap.tag(Id::ERR, text))
            }
            Err(stop) => return Err(stop),
        };
        self.put(work, result)
    }

    /// Replaces `work` by `#some` of its result, or by `#none` if it throws `escape`.
    ///
    /// # Safety
    ///
    /// `work` takes `()`.
    unsafe fn catch(&mut self, escape: i64, work: Root) -> Result<(), Stop> {
        self.escapes.push(escape);
        // SAFETY: by this function's own contract.
        let ending = unsafe { self.send(work, Immediate::UNIT) };
        self.escapes.pop();
        let result = match ending {
            Ok(()) => Some(self.heap().held(work)),
            Err(Stop::Escape(own)) if own == escape => None,
            Err(stop) => return Err(stop),
        };
        self.put(work, self.heap().option(result))
    }

    /// Leaves what was `made` in `root`, or fails as it did.
    pub(super) fn put(&self, root: Root, made: Result<Value, Fault>) -> Result<(), Stop> {
        self.heap().rehold(root, made.map_err(|fault| self.fail(fault))?);
        Ok(())
    }

    /// The descriptor of the description with this number, at these types for its variables.
    #[inline(never)]
    fn describe(&mut self, number: usize, arguments: Vec<Type>) -> Immediate {
        *self.descriptors.entry((number, arguments)).or_insert_with_key(|(_, arguments)| {
            let Description { ty, vars } = &*self.world.catalog.descriptions.get(number);
            let map: Vec<_> = vars.iter().copied().zip(arguments.iter().copied()).collect();
            let ty = self.world.types.substitute(*ty, &map);
            Descriptor::encode(self.world.types.bare(ty), self.world.types)
        })
    }
}
