//! What each primitive does. Their types are in the kernel.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::io::ErrorKind;

use super::data::{Key, compare, inspect};
use super::machine::{Context, Machine, State, Step};
use super::value::{Frame, Shared, Value};
use super::{Cause, Stop};
use crate::kernel::Primitive;
use crate::source::{Span, decode, io_cause};

/// The most items that an array or a list may have.
const MAX_LENGTH: usize = 1 << 28;

impl<'p> Machine<'p, '_> {
    pub fn primitive(&mut self, primitive: Primitive, args: &[Value<'p>], place: Option<Span>) -> Step<'p> {
        use Primitive as P;
        use Value::{Array, Cell, Char, Descriptor, Float, Int, List, Map, String, Unit};
        let fail = |message: std::string::String| self.fail(Cause::Catchable, message, place);
        let checked = |result: Option<i64>| result.map(Int).ok_or_else(|| fail("integer overflow".to_owned()));
        let position = |index: i64, length: usize| {
            let inside = usize::try_from(index).ok().filter(|&index| index < length);
            inside.ok_or_else(|| fail(format!("index {index} is out of range for length {length}")))
        };
        let count = |n: usize| Int(n as i64);

        Ok(State::Return(match (primitive, args) {
            (P::IntAdd, [Int(a), Int(b)]) => checked(a.checked_add(*b))?,
            (P::IntSubtract, [Int(a), Int(b)]) => checked(a.checked_sub(*b))?,
            (P::IntMultiply, [Int(a), Int(b)]) => checked(a.checked_mul(*b))?,
            (P::IntDivide | P::IntRemainder, [_, Int(0)]) => return Err(fail("division by zero".to_owned())),
            (P::IntDivide, [Int(a), Int(b)]) => checked(a.checked_div(*b))?,
            (P::IntRemainder, [Int(a), Int(b)]) => Int(a.wrapping_rem(*b)),
            (P::IntNegate, [Int(a)]) => checked(a.checked_neg())?,
            (P::FloatAdd, [Float(a), Float(b)]) => Float(a + b),
            (P::FloatSubtract, [Float(a), Float(b)]) => Float(a - b),
            (P::FloatMultiply, [Float(a), Float(b)]) => Float(a * b),
            (P::FloatDivide, [Float(a), Float(b)]) => Float(a / b),
            (P::FloatNegate, [Float(a)]) => Float(-a),
            (P::ToFloat, [Int(a)]) => Float(*a as f64),
            (P::Truncate, [Float(a)]) if (i64::MIN as f64..i64::MAX as f64).contains(a) => Int(*a as i64),
            (P::Truncate, [Float(a)]) => return Err(fail(format!("integer overflow: no `Int` is near {a:?}"))),
            (P::Sqrt, [Float(a)]) => Float(a.sqrt()),

            (
                P::Equal | P::NotEqual | P::Less | P::LessOrEqual | P::Greater | P::GreaterOrEqual,
                [Descriptor(ty), a, b],
            ) => Value::bool(match compare(&self.snapshot(a, *ty)?, &self.snapshot(b, *ty)?) {
                Some(Ordering::Less) => matches!(primitive, P::NotEqual | P::Less | P::LessOrEqual),
                Some(Ordering::Equal) => matches!(primitive, P::Equal | P::LessOrEqual | P::GreaterOrEqual),
                Some(Ordering::Greater) => matches!(primitive, P::NotEqual | P::Greater | P::GreaterOrEqual),
                None => primitive == P::NotEqual,
            }),
            (P::Show | P::Inspect, [Descriptor(ty), value]) => match self.snapshot(value, *ty)? {
                String(text) if primitive == P::Show => String(text),
                Char(c) if primitive == P::Show => Value::string(&c.to_string()),
                other => Value::string(&inspect(&other)),
            },

            (P::Fail, [String(message)]) => return Err(fail(message.to_string())),
            (P::Attempt, [work]) => {
                self.push(Context::Catch);
                return Ok(State::Send(work.clone(), Frame::Value(Unit)));
            }

            (P::CellMake, [value]) => Cell(Shared::new(RefCell::new(value.clone()))),
            (P::CellGet, [Cell(cell)]) => cell.borrow().clone(),
            (P::CellSet, [Cell(cell), value]) => {
                cell.replace(value.clone());
                Unit
            }

            (P::StringConcat, [String(a), String(b)]) => Value::string(&[&**a, &**b].concat()),
            (P::StringLength, [String(text)]) => count(text.chars().count()),
            (P::StringChars, [String(text)]) => Value::list(text.chars().map(Char)),
            (P::StringFromChars, [List(chars)]) => {
                let chars = chars.iter().filter_map(|c| if let Char(c) = c { Some(*c) } else { None });
                Value::string(&chars.collect::<std::string::String>())
            }
            (P::StringJoin, [List(parts), String(separator)]) => {
                let parts = parts.iter().filter_map(|part| if let String(text) = part { Some(&**text) } else { None });
                Value::string(&parts.collect::<Vec<&str>>().join(separator))
            }
            (P::StringSplit, [String(text), String(separator)]) if separator.is_empty() => {
                Value::list(text.chars().map(|c| Value::string(&c.to_string())))
            }
            (P::StringSplit, [String(text), String(separator)]) => {
                Value::list(text.split(&**separator).map(Value::string))
            }
            (P::ParseInt, [String(text)]) => Value::option(text.parse().ok().map(Int)),

            (P::ListLength, [List(items)]) => count(items.len()),
            (P::ListAt, [List(items), Int(index)]) => items[position(*index, items.len())?].clone(),
            (P::ListPush, [List(items), item]) => {
                let mut items = (**items).clone();
                items.push_back(item.clone());
                List(Shared::new(items))
            }
            (P::ListConcat, [List(front), List(back)]) if front.len() + back.len() > MAX_LENGTH => {
                return Err(fail(format!("the list is longer than the limit of {MAX_LENGTH}")));
            }
            (P::ListConcat, [List(front), List(back)]) => {
                // Appending trees leaves them ragged, which is slow if done once for each item.
                const FEW: usize = 64;
                let mut items = if front.len() <= FEW { (**back).clone() } else { (**front).clone() };
                match (front.len(), back.len()) {
                    (..=FEW, _) => front.iter().rev().for_each(|item| items.push_front(item.clone())),
                    (_, ..=FEW) => items.extend(back.iter().cloned()),
                    _ => items.append((**back).clone()),
                }
                List(Shared::new(items))
            }
            (P::ListDrop, [List(items), Int(n)]) => List(Shared::new(items.skip(position(*n, items.len() + 1)?))),
            (P::ListSort, [Descriptor(ty), List(items)]) => {
                let keyed = items.iter().map(|item| Ok((Key(self.snapshot(item, *ty)?), item.clone())));
                let mut keyed = keyed.collect::<Result<Vec<(Key, Value)>, Stop>>()?;
                keyed.sort_by(|(a, _), (b, _)| a.cmp(b));
                Value::list(keyed.into_iter().map(|(_, item)| item))
            }

            (P::MapEmpty, []) => Map(Shared::default()),
            (P::MapInsert, [Descriptor(ty), Map(entries), key, value]) => {
                Map(Shared::new(entries.update(Key(self.snapshot(key, *ty)?), (key.clone(), value.clone()))))
            }
            (P::MapGet, [Descriptor(ty), Map(entries), key]) => {
                Value::option(entries.get(&Key(self.snapshot(key, *ty)?)).map(|(_, value)| value.clone()))
            }
            (P::MapRemove, [Descriptor(ty), Map(entries), key]) => {
                Map(Shared::new(entries.without(&Key(self.snapshot(key, *ty)?))))
            }
            (P::MapSize, [Map(entries)]) => count(entries.len()),
            (P::MapEntries, [Map(entries)]) => {
                Value::list(entries.values().map(|(key, value)| Value::tuple(vec![key.clone(), value.clone()])))
            }

            (P::ArrayMake, [Int(length), item]) => match usize::try_from(*length) {
                Ok(length @ ..=MAX_LENGTH) => Array(Shared::new(RefCell::new(vec![item.clone(); length]))),
                _ => {
                    return Err(fail(format!("array length {length} is outside the limits of 0 and {MAX_LENGTH}")));
                }
            },
            (P::ArrayGet, [Array(items), Int(index)]) => {
                items.borrow()[position(*index, items.borrow().len())?].clone()
            }
            (P::ArraySet, [Array(items), Int(index), item]) => {
                let index = position(*index, items.borrow().len())?;
                items.borrow_mut()[index] = item.clone();
                Unit
            }
            (P::ArrayLength, [Array(items)]) => count(items.borrow().len()),

            (P::Write, [String(text)]) => {
                self.host.output.write_all(text.as_bytes()).map_err(|error| self.output_error(&error))?;
                Unit
            }
            (P::Args, []) => Value::list(self.host.args.iter().map(|arg| Value::string(arg))),
            (P::ReadFile, [String(path)]) => {
                let bytes = std::fs::read(&**path).map_err(|error| io_cause(&error));
                match bytes.and_then(|bytes| decode(&bytes).map_err(|bad| bad.to_string())) {
                    Ok(text) => Value::tag("ok", Value::string(&text)),
                    Err(cause) => Value::tag("err", Value::string(&format!("cannot read `{path}`: {cause}"))),
                }
            }
            (P::ReadLine, []) => Value::option(self.read_line()?.map(|line| Value::string(&line))),
            _ => return Err(self.stuck()),
        }))
    }

    fn read_line(&mut self) -> Result<Option<String>, Stop> {
        // A prompt shows before the wait for its answer.
        self.host.output.flush().map_err(|error| self.output_error(&error))?;
        let mut bytes = Vec::new();
        let read = self.host.input.read_until(b'\n', &mut bytes);
        read.map_err(|error| {
            self.fail(Cause::Fatal, format!("cannot read standard input: {}", io_cause(&error)), None)
        })?;
        let line = String::from_utf8_lossy(&bytes);
        let line = line.strip_suffix('\n').map_or(&*line, |line| line.strip_suffix('\r').unwrap_or(line));
        Ok((!bytes.is_empty()).then(|| line.to_owned()))
    }

    fn output_error(&self, error: &std::io::Error) -> Stop {
        match error.kind() {
            ErrorKind::BrokenPipe => Stop::ClosedPipe,
            _ => self.fail(Cause::Fatal, format!("cannot write to standard output: {}", io_cause(error)), None),
        }
    }
}
