//! What each primitive does. Their types are in the kernel.

use std::cell::RefCell;

use super::machine::{Context, Machine, State, Transition};
use super::show::inspect;
use super::value::{Frame, MapEntry, Shared, Value};
use crate::kernel::Primitive as P;
use crate::runtime::{self, Fault, Host, Stop, WriteMode, position, text};
use crate::source::Span;
use crate::types::Type;

use Value::{Array, Cell, Char, Descriptor, Float, Int, List, Map, Unit};

impl<'p> Machine<'p, '_, '_> {
    /// Those that stop the machine, or have it run something, are done here. `compute` has the rest.
    pub fn primitive(
        &mut self,
        primitive: P,
        args: &[Value<'p>],
        place: Option<Span>,
    ) -> Transition<'p> {
        self.charge(cost(primitive, args), place)?;
        Ok(State::Return(match (primitive, args) {
            (P::Attempt, [work]) => {
                self.push(Context::Attempt);
                self.push(Context::Returns(None));
                return Ok(State::Send(work.clone(), Frame::Value(Unit)));
            }
            (P::Catch, [Int(escape), work]) => {
                self.push(Context::Catch(*escape));
                self.push(Context::Returns(None));
                return Ok(State::Send(work.clone(), Frame::Value(Unit)));
            }
            (P::Throw, [Int(escape)]) if self.catches(*escape) => {
                return Err(Stop::Escape(*escape));
            }
            (P::Exit, [Int(status @ 0..=255)]) => return Err(Stop::Exit(*status as u8)),

            (_, [Descriptor(ty), rest @ ..]) => self.on_data(primitive, *ty, rest, place)?,
            _ => {
                let value =
                    compute(primitive, args, self.host).map_err(|fault| self.fail(fault, place))?;
                self.charge(text_size(&value), place)?;
                value
            }
        }))
    }

    /// The primitives that read values at the `Data` type `ty`, which may run their members.
    fn on_data(
        &mut self,
        primitive: P,
        ty: Type,
        args: &[Value<'p>],
        place: Option<Span>,
    ) -> Result<Value<'p>, Stop> {
        Ok(match (primitive, args) {
            (P::Show | P::Inspect, [value]) => match self.snapshot(value, ty)? {
                Value::String(text) if primitive == P::Show => Value::String(text),
                Char(c) if primitive == P::Show => Value::string(&c.to_string()),
                other => {
                    let text =
                        inspect(&other, self.host).map_err(|fault| self.fail(fault, place))?;
                    self.charge(text.len(), place)?;
                    Value::string(&text)
                }
            },
            (P::ListSort, [List(items)]) => {
                let mut keyed = Vec::new();
                for item in items.iter() {
                    keyed.push((self.key(item, ty)?, item.clone()));
                }
                keyed.sort_by(|(a, _), (b, _)| a.cmp(b));
                Value::list(keyed.into_iter().map(|(_, item)| item))
            }
            (P::MapInsert, [Map(entries), key, value]) => {
                let entry = MapEntry { key: key.clone(), value: value.clone() };
                Map(Shared::new(entries.update(self.key(key, ty)?, entry)))
            }
            (P::MapGet, [Map(entries), key]) => {
                let found = entries.get(&self.key(key, ty)?);
                Value::option(found.map(|entry| entry.value.clone()))
            }
            (P::MapRemove, [Map(entries), key]) => {
                Map(Shared::new(entries.without(&self.key(key, ty)?)))
            }
            (comparison, [a, b]) => {
                let order = self.compare(a, b, ty)?;
                Value::bool(comparison.holds(order) == Some(true))
            }
            _ => return Err(self.stuck()),
        })
    }
}

/// About how many bytes a primitive needs for the collection that it makes. A string is charged
/// once it is made.
fn cost(primitive: P, args: &[Value]) -> usize {
    let items = match (primitive, args) {
        (P::StringChars, [Value::String(text)]) => text.len(),
        (P::StringSplit, [Value::String(text), Value::String(separator)]) => {
            2 * text::split(text, separator).count()
        }
        (P::ListSort, [_, List(items)]) => 4 * items.len(),
        (P::ArrayFromList, [List(items)]) => items.len(),
        (P::MapEntries, [Map(entries)]) => 4 * entries.len(),
        (P::ArrayMake, [Int(length), _]) => runtime::length(*length).unwrap_or(0),
        _ => 0,
    };
    items.saturating_mul(size_of::<Value>())
}

fn text_size(value: &Value) -> usize {
    match value {
        Value::String(text) => text.len(),
        Value::Tag(_, payload) if let Value::String(text) = &**payload => text.len(),
        _ => 0,
    }
}

fn compute<'p>(primitive: P, args: &[Value<'p>], host: &mut Host) -> Result<Value<'p>, Fault> {
    use Value::String as Text;
    let checked = |result: Option<i64>| result.map(Int).ok_or(Fault::Overflow);
    let count = |n: usize| Int(n as i64);
    let fallible = |result: Result<Value<'p>, String>| match result {
        Ok(value) => Value::tag("ok", value),
        Err(cause) => Value::tag("err", Value::string(&cause)),
    };
    Ok(match (primitive, args) {
        (P::IntAdd, [Int(a), Int(b)]) => checked(a.checked_add(*b))?,
        (P::IntSubtract, [Int(a), Int(b)]) => checked(a.checked_sub(*b))?,
        (P::IntMultiply, [Int(a), Int(b)]) => checked(a.checked_mul(*b))?,
        (P::IntDivide | P::IntRemainder, [_, Int(0)]) => return Err(Fault::DivisionByZero),
        (P::IntDivide, [Int(a), Int(b)]) => checked(a.checked_div(*b))?,
        (P::IntRemainder, [Int(a), Int(b)]) => Int(a.wrapping_rem(*b)),
        (P::IntNegate, [Int(a)]) => checked(a.checked_neg())?,
        (P::BitAnd, [Int(a), Int(b)]) => Int(a & b),
        (P::BitOr, [Int(a), Int(b)]) => Int(a | b),
        (P::BitXor, [Int(a), Int(b)]) => Int(a ^ b),
        (P::FloatAdd, [Float(a), Float(b)]) => Float(a + b),
        (P::FloatSubtract, [Float(a), Float(b)]) => Float(a - b),
        (P::FloatMultiply, [Float(a), Float(b)]) => Float(a * b),
        (P::FloatDivide, [Float(a), Float(b)]) => Float(a / b),
        (P::FloatRemainder, [Float(a), Float(b)]) => Float(a % b),
        (P::FloatNegate, [Float(a)]) => Float(-a),
        (P::ToFloat, [Int(a)]) => Float(*a as f64),
        (P::Truncate, [Float(a)]) => Int(runtime::truncate(*a)?),
        (P::Sqrt, [Float(a)]) => Float(a.sqrt()),
        (P::Floor, [Float(a)]) => Float(a.floor()),
        (P::Round, [Float(a)]) => Float(a.round()),
        (P::Exp, [Float(a)]) => Float(a.exp()),
        (P::Ln, [Float(a)]) => Float(a.ln()),
        (P::Sin, [Float(a)]) => Float(a.sin()),
        (P::Cos, [Float(a)]) => Float(a.cos()),
        (P::Tan, [Float(a)]) => Float(a.tan()),
        (P::Atan2, [Float(a), Float(b)]) => Float(a.atan2(*b)),
        (P::Power, [Float(a), Float(b)]) => Float(a.powf(*b)),

        (P::Fail, [Text(message)]) => return Err(Fault::Fail(message.to_string())),
        (P::Throw, _) => return Err(Fault::LateExit),
        (P::Exit, [Int(status)]) => return Err(Fault::Status(*status)),

        (P::CellMake, [value]) => Cell(Shared::new(RefCell::new(value.clone()))),
        (P::CellGet, [Cell(cell)]) => cell.borrow().clone(),
        (P::CellSet, [Cell(cell), value]) => {
            cell.replace(value.clone());
            Unit
        }

        (P::StringConcat, [Text(a), Text(b)]) => {
            Value::string(&text::join([&**a, &**b].into_iter(), "", host)?)
        }
        (P::StringLength, [Text(s)]) => count(s.chars().count()),
        (P::StringChars, [Text(s)]) => Value::list(s.chars().map(Char)),
        (P::StringFromChars, [List(chars)]) => {
            host.allows_text(chars.len())?;
            let chars = chars.iter().filter_map(|c| if let Char(c) = c { Some(*c) } else { None });
            Value::string(&chars.collect::<String>())
        }
        (P::StringJoin, [List(parts), Text(separator)]) => {
            let parts =
                parts.iter().filter_map(|part| if let Text(s) = part { Some(&**s) } else { None });
            Value::string(&text::join(parts, separator, host)?)
        }
        (P::StringSplit, [Text(s), Text(separator)]) => {
            Value::list(text::split(s, separator).map(Value::string))
        }
        (P::StringSlice, [Text(s), Int(from), Int(below)]) => {
            Value::string(text::slice(s, *from, *below))
        }
        (P::StringFind, [Text(s), Text(part)]) => Value::option(text::find(s, part).map(Int)),
        (P::StringUpper, [Text(s)]) => Value::string(&s.to_uppercase()),
        (P::StringLower, [Text(s)]) => Value::string(&s.to_lowercase()),
        (P::ParseInt, [Text(s)]) => Value::option(s.parse().ok().map(Int)),
        (P::ParseFloat, [Text(s)]) => Value::option(s.parse().ok().map(Float)),
        (P::FormatFloat, [Float(a), Int(decimals)]) => {
            Value::string(&text::format_float(*a, *decimals))
        }
        (P::CharCode, [Char(c)]) => Int(i64::from(u32::from(*c))),
        (P::CharFromCode, [Int(code)]) => Value::option(text::char_from_code(*code).map(Char)),
        (P::CharIsLetter, [Char(c)]) => Value::bool(c.is_alphabetic()),
        (P::CharStartsName, [Char(c)]) => Value::bool(unicode_ident::is_xid_start(*c)),
        (P::CharContinuesName, [Char(c)]) => Value::bool(unicode_ident::is_xid_continue(*c)),
        (P::CharIsSpace, [Char(c)]) => Value::bool(c.is_whitespace()),

        (P::ListLength, [List(items)]) => count(items.len()),
        (P::ListAt, [List(items), Int(index)]) => items[position(*index, items.len())?].clone(),
        (P::ListSet, [List(items), Int(index), item]) => {
            List(Shared::new(items.update(position(*index, items.len())?, item.clone())))
        }
        (P::ListAllow, [Int(length)]) => runtime::length((*length).max(0)).map(|_| Unit)?,
        (P::ListPush, [List(items), item]) => concat(items, &im::Vector::unit(item.clone()))?,
        (P::ListConcat, [List(front), List(back)]) => concat(front, back)?,
        (P::ListDrop, [List(items), Int(n)]) => {
            List(Shared::new(items.skip((*n).clamp(0, items.len() as i64) as usize)))
        }
        (P::ListTake, [List(items), Int(n)]) => {
            List(Shared::new(items.take((*n).clamp(0, items.len() as i64) as usize)))
        }

        (P::MapEmpty, []) => Map(Shared::default()),
        (P::MapSize, [Map(entries)]) => count(entries.len()),
        (P::MapEntries, [Map(entries)]) => Value::list(
            entries
                .values()
                .map(|entry| Value::tuple(vec![entry.key.clone(), entry.value.clone()])),
        ),

        (P::ArrayMake, [Int(length), item]) => {
            Array(Shared::new(RefCell::new(vec![item.clone(); runtime::length(*length)?])))
        }
        (P::ArrayFromList, [List(items)]) => {
            Array(Shared::new(RefCell::new(items.iter().cloned().collect())))
        }
        (P::ArrayGet, [Array(items), Int(index)]) => {
            items.borrow()[position(*index, items.borrow().len())?].clone()
        }
        (P::ArraySet, [Array(items), Int(index), item]) => {
            let index = position(*index, items.borrow().len())?;
            items.borrow_mut()[index] = item.clone();
            Unit
        }
        (P::ArrayLength, [Array(items)]) => count(items.borrow().len()),

        (P::Write, [Text(s)]) => host.write(s).map(|()| Unit)?,
        (P::WriteError, [Text(s)]) => host.write_error(s).map(|()| Unit)?,
        (P::Args, []) => Value::list(host.args.iter().map(|arg| Value::string(arg))),
        (P::ReadLine, []) => Value::option(host.read_line()?.map(|line| Value::string(&line))),
        (P::ReadInput, []) => Value::string(&host.read_input()?),
        (P::ReadFile, [Text(path)]) => fallible(host.read_file(path).map(|s| Value::string(&s))),
        (P::WriteFile, [Text(path), Text(s), Value::Label(appends)]) => {
            let mode = if *appends == "true" { WriteMode::Append } else { WriteMode::Replace };
            fallible(host.write_file(path, s, mode).map(|()| Unit))
        }
        (P::Clock, []) => Float(host.clock()),
        _ => return Err(Fault::Stuck),
    })
}

/// Appending trees leaves them ragged, which is slow if done once for each item, so a short side is
/// pushed.
fn concat<'p>(
    front: &im::Vector<Value<'p>>,
    back: &im::Vector<Value<'p>>,
) -> Result<Value<'p>, Fault> {
    const FEW: usize = 64;
    runtime::length((front.len() + back.len()) as i64)?;
    let mut items;
    if back.len() <= FEW {
        items = front.clone();
        items.extend(back.iter().cloned());
    } else if front.len() <= FEW {
        items = back.clone();
        for item in front.iter().rev() {
            items.push_front(item.clone());
        }
    } else {
        items = front.clone();
        items.append(back.clone());
    }
    Ok(List(Shared::new(items)))
}
