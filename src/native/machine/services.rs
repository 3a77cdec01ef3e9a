//! What compiled code asks of the machine: the primitives that are not instructions, and the rare paths of those that are.

use super::Machine;
use crate::kernel::Primitive as P;
use crate::native::catalog::{Form, Frame, Rep, Selector, Task, described, descriptor};
use crate::native::ir::Service;
use crate::native::memory::{Id, Word};
use crate::runtime::{self, Cause, Fault, Stop, position, text};
use crate::types::Head;

/// Arguments that a service does not take are null.
pub extern "sysv64" fn service(a: Word, b: Word, c: Word, d: Word, number: usize, machine: &mut Machine) -> Word {
    let result = machine.serve(machine.linker.services[number], [a, b, c, d]);
    machine.answer(result)
}

impl Machine<'_, '_> {
    #[inline(always)]
    fn serve(&mut self, service: Service, mut args: [Word; 4]) -> Result<Word, Stop> {
        let takes_words =
            matches!(service, Service::Primitive(_) | Service::Describe(_) | Service::Force | Service::Payload);
        if service == Service::Collect || self.registers.heap.is_full() {
            let needed = if service == Service::Collect { args[0].0 as usize } else { 0 };
            let mut held = args;
            self.collect(needed, if takes_words { &mut held } else { &mut [] })?;
            args = held;
        }
        let ([a, b, ..], heap) = (args, &mut self.registers.heap);
        let result = match service {
            Service::Primitive(primitive) => return self.primitive(primitive, args),
            Service::Force => return self.force(a),
            Service::Describe(number) => Ok(self.describe(number, a)),
            Service::Payload => self.payload(a),
            Service::Collect => Ok(Word::UNIT),
            Service::BoxInt => heap.int(a.0 as i64),
            Service::BoxFloat => heap.float(f64::from_bits(a.0)),
            Service::Overflow => Err(Fault::Overflow),
            Service::DivisionByZero => Err(Fault::DivisionByZero),
            Service::Index => Err(Fault::Index { index: a.0 as i64, length: b.0 as usize }),
            Service::TooDeep => Err(Fault::TooDeep),
            Service::Stuck => Err(Fault::Stuck),
        };
        result.map_err(|fault| self.fail(fault, None))
    }

    pub(super) fn payload(&mut self, tag: Word) -> Result<Word, Fault> {
        match tag.size() {
            0 => Ok(Word::UNIT),
            1 => Ok(tag.field(0)),
            length => self.registers.heap.object(self.world.catalog.head_id(Head::Tuple(length)), 0, tag.fields()),
        }
    }

    #[inline(never)]
    fn describe(&mut self, number: usize, descriptors: Word) -> Word {
        *self.descriptors.entry((number, descriptors.fields().collect())).or_insert_with(|| {
            let (ty, vars) = &*self.world.catalog.descriptions.get(number);
            let map: Vec<_> = vars.iter().copied().zip(descriptors.fields().map(|word| described(word).0)).collect();
            let ty = self.world.types.substitute(*ty, &map);
            descriptor(self.world.types.bare(ty), self.world.types)
        })
    }

    /// Sends a label or `()` to `object`.
    pub(super) fn send(&mut self, object: Word, frame: Word) -> Result<Word, Stop> {
        let selector = *self.selectors.entry(frame).or_insert_with(|| {
            let task = Task::Send(vec![Frame::Value(Form::Constant(frame))]);
            self.world.catalog.selectors.number(Selector { task, params: vec![], result: Rep::Word })
        });
        let code = self.method(selector, object)?;
        self.enter(code, object)
    }

    /// The primitives that stop the machine, or have it run something.
    #[inline(always)]
    fn primitive(&mut self, primitive: P, args: [Word; 4]) -> Result<Word, Stop> {
        let [a, b, c, d] = args;
        let result = match primitive {
            P::Attempt => {
                self.attempts += 1;
                let result = self.send(a, Word::UNIT);
                self.attempts -= 1;
                let heap = &mut self.registers.heap;
                match result {
                    Err(Stop::Failed(failure)) if failure.cause == Cause::Catchable => {
                        heap.string(&failure.message).and_then(|text| heap.tag(Id::ERR, text))
                    }
                    result => heap.tag(Id::OK, result?),
                }
            }
            P::Catch => {
                let escape = a.as_int();
                self.escapes.push(escape);
                let result = self.send(b, Word::UNIT);
                self.escapes.pop();
                match result {
                    Err(Stop::Escape(own)) if own == escape => Ok(Word::NONE),
                    result => self.registers.heap.option(Some(result?)),
                }
            }
            P::Throw if self.escapes.iter().rev().any(|&escape| escape == a.as_int()) => {
                return Err(Stop::Escape(a.as_int()));
            }
            P::Exit if (0..=255).contains(&a.as_int()) => return Err(Stop::Exit(a.as_int() as u8)),
            P::Equal | P::NotEqual | P::Less | P::LessOrEqual | P::Greater | P::GreaterOrEqual => {
                return self.on_data(primitive, a, b, c, d);
            }
            P::Show | P::Inspect | P::ListSort | P::MapInsert | P::MapGet | P::MapRemove => {
                return self.on_data(primitive, a, b, c, d);
            }
            _ => self.compute(primitive, a, b, c),
        };
        result.map_err(|fault| self.fail(fault, None))
    }

    #[inline(never)]
    fn compute(&mut self, primitive: P, a: Word, b: Word, c: Word) -> Result<Word, Fault> {
        let (heap, host) = (&mut self.registers.heap, &mut *self.host);
        let count = |n: usize| Ok(Word::small(n as i64));
        let clamped = |n: Word| n.as_int().clamp(0, a.length() as i64) as usize;
        match primitive {
            P::Truncate => heap.int(runtime::truncate(a.as_float())?),
            P::Floor => heap.float(a.as_float().floor()),
            P::Round => heap.float(a.as_float().round()),
            P::Exp => heap.float(a.as_float().exp()),
            P::Ln => heap.float(a.as_float().ln()),
            P::Sin => heap.float(a.as_float().sin()),
            P::Cos => heap.float(a.as_float().cos()),
            P::Tan => heap.float(a.as_float().tan()),
            P::Atan2 => heap.float(a.as_float().atan2(b.as_float())),
            P::Power => heap.float(a.as_float().powf(b.as_float())),
            P::FloatRemainder => heap.float(a.as_float() % b.as_float()),

            P::Fail => Err(Fault::Fail(a.text().to_owned())),
            P::Throw => Err(Fault::LateExit),
            P::Exit => Err(Fault::Status(a.as_int())),

            P::StringConcat => heap.concat_strings(a, b),
            P::StringLength => count(a.text().chars().count()),
            P::StringChars => {
                heap.could_hold(a.text().chars().count())?;
                heap.list(&a.text().chars().map(Word::char).collect::<Vec<Word>>())
            }
            P::StringFromChars => {
                host.allows_text(a.length())?;
                heap.string(&a.items().map(Word::as_char).collect::<String>())
            }
            P::StringJoin => heap.string(&text::join(a.items().map(Word::text), b.text(), host)?),
            P::StringSplit => heap.strings(text::split(a.text(), b.text())),
            P::StringSlice => heap.string(text::slice(a.text(), b.as_int(), c.as_int())),
            P::StringFind => heap.option(text::find(a.text(), b.text()).map(Word::small)),
            P::StringUpper => heap.string(&a.text().to_uppercase()),
            P::StringLower => heap.string(&a.text().to_lowercase()),
            P::ParseInt => a.text().parse().ok().map(|n| heap.int(n)).transpose().and_then(|n| heap.option(n)),
            P::ParseFloat => a.text().parse().ok().map(|x| heap.float(x)).transpose().and_then(|x| heap.option(x)),
            P::FormatFloat => heap.string(&text::format_float(a.as_float(), b.as_int())),
            P::CharFromCode => heap.option(text::char_from_code(a.as_int()).map(Word::char)),
            P::CharIsLetter => Ok(Word::bool(a.as_char().is_alphabetic())),
            P::CharIsSpace => Ok(Word::bool(a.as_char().is_whitespace())),

            P::ListAt => Ok(a.item(position(b.as_int(), a.length())?)),
            P::ListSet => heap.replace(a, position(b.as_int(), a.length())?, c),
            P::ListAllow => runtime::length(a.as_int().max(0)).map(|_| Word::UNIT),
            P::ListPush => heap.push(a, b),
            P::ListConcat => heap.concat(a, b),
            P::ListDrop => heap.sublist(a, clamped(b), a.length()),
            P::ListTake => heap.sublist(a, 0, clamped(b)),

            P::MapSize => count(a.entry_count()),
            P::MapEntries => {
                let pairs = a
                    .entries()
                    .map(|[_, key, value]| heap.object(Id::PAIR, 0, [key, value]))
                    .collect::<Result<Vec<Word>, Fault>>()?;
                heap.list(&pairs)
            }

            P::ArrayMake => heap.object(Id::ARRAY, 0, std::iter::repeat_n(b, runtime::length(a.as_int())?)),
            P::ArrayFromList => heap.object(Id::ARRAY, 0, a.items()),

            P::Write => host.write(a.text()).map(|()| Word::UNIT),
            P::WriteError => host.write_error(a.text()).map(|()| Word::UNIT),
            P::Args => heap.strings(host.args.iter().map(String::as_str)),
            P::ReadLine => {
                host.read_line()?.map(|line| heap.string(&line)).transpose().and_then(|line| heap.option(line))
            }
            P::ReadInput => heap.string(&host.read_input()?),
            P::ReadFile => match host.read_file(a.text()) {
                Ok(text) => heap.string(&text).and_then(|text| heap.tag(Id::OK, text)),
                Err(cause) => heap.string(&cause).and_then(|cause| heap.tag(Id::ERR, cause)),
            },
            P::WriteFile => match host.write_file(a.text(), b.text(), c == Word::TRUE) {
                Ok(()) => heap.tag(Id::OK, Word::UNIT),
                Err(cause) => heap.string(&cause).and_then(|cause| heap.tag(Id::ERR, cause)),
            },
            P::Clock => heap.float(host.clock()),
            _ => Err(Fault::Stuck),
        }
    }
}
