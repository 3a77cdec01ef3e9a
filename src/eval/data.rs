//! Showing and sorting `Data`.
//!
//! Invariant: both work on a snapshot, which holds just what the static type shows. Hidden members
//! stay hidden.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use super::dispatch::{Row, heads_at, narrow};
use super::gauge::STEP;
use super::machine::{Machine, State};
use super::value::{Frame, Shared, Value};
use crate::runtime::text::write_all;
use crate::runtime::{Fault, Host, Stop};
use crate::source::{Name, quote};
use crate::stack::deeper;
use crate::types::{DataLayout, Head, Type};

impl<'p> Machine<'p, '_, '_> {
    /// `value` with each record read, member by member in label order, into a [`Value::Record`].
    pub fn snapshot(&mut self, value: &Value<'p>, ty: Type) -> Result<Value<'p>, Stop> {
        if self.types.is_self_describing(ty) {
            return Ok(value.clone());
        }
        self.charge(STEP, None)?;
        deeper(|| match self.layout(value, ty)? {
            DataLayout::Members(members) => self.read_members(value, &members),
            DataLayout::Inside(Head::List | Head::Map, args) => self.read_items(value, &args),
            DataLayout::Inside(_, args) => self.read_inside(value, &args),
        })
    }

    /// What the alternative of `ty` that `value` belongs to shows of it.
    // These are not inlined, since a deep value has a frame of `snapshot` for each level.
    #[inline(never)]
    pub fn layout(&mut self, value: &Value<'p>, ty: Type) -> Result<DataLayout, Stop> {
        let alternatives = self
            .types
            .alternatives_for_value(ty, |path| heads_at(value, path))
            .into_iter()
            .enumerate();
        let rows = alternatives.map(|(owner, param)| Row { owner, param, result: param }).collect();
        let alternative =
            narrow(rows, value, self.types).first().ok_or_else(|| self.stuck())?.param;
        Ok(self.types.data_layout(alternative))
    }

    #[inline(never)]
    fn read_inside(&mut self, value: &Value<'p>, args: &[Type]) -> Result<Value<'p>, Stop> {
        let mut parts = Vec::with_capacity(args.len());
        for (part, &ty) in value.inside().iter().zip(args) {
            parts.push(self.snapshot(part, ty)?);
        }
        Ok(match value {
            Value::Label(name) | Value::Tag(name, _) => {
                Value::tag(*name, parts.pop().unwrap_or_default())
            }
            Value::Tuple(_) => Value::tuple(parts),
            _ => value.clone(),
        })
    }

    #[inline(never)]
    fn read_items(&mut self, value: &Value<'p>, args: &[Type]) -> Result<Value<'p>, Stop> {
        let mut at = |value: &Value<'p>, position: usize| self.snapshot(value, args[position]);
        Ok(match value {
            Value::List(items) => Value::List(Shared::new(
                items.iter().map(|item| at(item, 0)).collect::<Result<_, _>>()?,
            )),
            Value::Map(entries) => {
                let entries = entries
                    .iter()
                    .map(|(key, (_, value))| Ok((key.clone(), (key.0.clone(), at(value, 1)?))));
                Value::Map(Shared::new(entries.collect::<Result<_, Stop>>()?))
            }
            _ => value.clone(),
        })
    }

    #[inline(never)]
    fn read_members(
        &mut self,
        record: &Value<'p>,
        members: &[(Name, Type)],
    ) -> Result<Value<'p>, Stop> {
        let mut snapshots = Vec::with_capacity(members.len());
        for &(label, ty) in members {
            let member = self.member(record, label)?;
            snapshots.push((label, self.snapshot(&member, ty)?));
        }
        Ok(Value::Record(Shared::new(snapshots)))
    }

    pub fn member(&mut self, record: &Value<'p>, label: Name) -> Result<Value<'p>, Stop> {
        self.run(State::Send(record.clone(), Frame::Value(Value::Label(label))))
    }
}

/// A snapshot in the total order that sorting and maps use, where NaN comes after every other
/// float.
#[derive(Clone)]
pub struct Key<'p>(pub Value<'p>);

impl Ord for Key<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let floats = |a: f64, b: f64| a.partial_cmp(&b).or(Some(a.is_nan().cmp(&b.is_nan())));
        compare_by(&self.0, &other.0, floats).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Key<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Key<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Key<'_> {}

/// The order of two snapshots as the operators see it: a NaN leaves them unordered.
pub fn compare_snapshots<'p>(a: &Value<'p>, b: &Value<'p>) -> Option<Ordering> {
    compare_by(a, b, |a, b| a.partial_cmp(&b))
}

type FloatOrder = fn(f64, f64) -> Option<Ordering>;

fn compare_by<'p>(a: &Value<'p>, b: &Value<'p>, floats: FloatOrder) -> Option<Ordering> {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Some(a.cmp(b)),
        (Value::Float(a), Value::Float(b)) => floats(*a, *b),
        (Value::Char(a), Value::Char(b)) => Some(a.cmp(b)),
        (Value::String(a), Value::String(b)) => Some(a.cmp(b)),
        _ if a.head() == b.head() => in_turn(parts(a), parts(b), floats),
        _ => Some(a.head().cmp(&b.head())),
    }
}

type Parts<'v, 'p> = Box<dyn Iterator<Item = &'v Value<'p>> + 'v>;

/// Boxed, since the iterators of collections are large, and a deep value has one for each level.
#[inline(never)]
fn parts<'v, 'p>(snapshot: &'v Value<'p>) -> Parts<'v, 'p> {
    match snapshot {
        Value::List(items) => Box::new(items.iter()),
        Value::Map(entries) => {
            Box::new(entries.iter().flat_map(|(key, (_, value))| [&key.0, value]))
        }
        Value::Record(members) => Box::new(members.iter().map(|(_, member)| member)),
        _ => Box::new(snapshot.inside().iter()),
    }
}

/// Lexicographic order.
fn in_turn<'v, 'p>(
    mut a: Parts<'v, 'p>,
    mut b: Parts<'v, 'p>,
    floats: FloatOrder,
) -> Option<Ordering> {
    loop {
        match (a.next(), b.next()) {
            (Some(a), Some(b)) => match deeper(|| compare_by(a, b, floats)) {
                Some(Ordering::Equal) => {}
                decided => return decided,
            },
            (a, b) => return Some(a.is_some().cmp(&b.is_some())),
        }
    }
}

/// The text of a snapshot, as it looks inside a structure.
pub fn inspect(value: &Value, host: &Host) -> Result<String, Fault> {
    let mut text = String::new();
    let _ = write_value(value, &mut text, host.longest_text());
    host.allows_text(text.len()).map(|()| text)
}

/// Fails once the text is longer than `limit`.
fn write_value(value: &Value, text: &mut String, limit: usize) -> fmt::Result {
    let write = |value: &Value, text: &mut String| write_value(value, text, limit);
    deeper(|| match value {
        _ if text.len() > limit => Err(fmt::Error),
        Value::Int(n) => write!(text, "{n}"),
        Value::Float(x) => write!(text, "{x:?}"),
        Value::Char(c) => text.write_str(&quote(&c.to_string(), '\'')),
        Value::String(content) => text.write_str(&quote(content, '"')),
        Value::Label(name) if *name == "true" || *name == "false" => text.write_str(name),
        Value::Label(name) => write!(text, "#{name}"),
        Value::Tag(name, payload) => {
            let items = if let Value::Tuple(items) = &**payload { items } else { value.inside() };
            text.extend(["#", name]);
            write_all(text, ["(", ")"], items, write)
        }
        Value::Unit | Value::Tuple(_) => write_all(text, ["(", ")"], value.inside(), write),
        Value::List(_) => write_all(text, ["[", "]"], parts(value), write),
        Value::Map(entries) => {
            let pairs = Box::new(entries.iter().map(|(key, (_, value))| [&key.0, value]));
            write_all(text, ["map[", "]"], pairs, |pair, text| {
                write_all(text, ["(", ")"], pair, write)
            })
        }
        Value::Record(members) if !members.is_empty() => {
            let write_member = |(label, value): &(Name, Value), text: &mut String| {
                text.extend([label, " = "]);
                write(value, text)
            };
            write_all(text, ["{ ", " }"], members.iter(), write_member)
        }
        _ => text.write_str("{}"),
    })
}

/// The first few parts of any value, without running anything.
pub fn outline(value: &Value) -> String {
    outline_to(value, 4)
}

fn outline_to(value: &Value, depth: usize) -> String {
    const WIDTH: usize = 8;
    const LONGEST_STRING: usize = 40;
    let all = |items: &mut dyn Iterator<Item = &Value>| {
        let shown = items.take(if depth == 0 { 1 } else { WIDTH + 1 }).enumerate();
        let texts = shown.map(|(i, item)| {
            if depth > 0 && i < WIDTH { outline_to(item, depth - 1) } else { "…".into() }
        });
        Vec::from_iter(texts).join(", ")
    };
    match value {
        Value::String(text) if text.chars().nth(LONGEST_STRING).is_some() => {
            quote(&text.chars().take(LONGEST_STRING).chain(['…']).collect::<String>(), '"')
        }
        Value::Tag(name, payload) => match &**payload {
            Value::Tuple(items) => format!("#{name}({})", all(&mut items.iter())),
            _ => format!("#{name}({})", all(&mut value.inside().iter())),
        },
        Value::Tuple(items) => format!("({})", all(&mut items.iter())),
        Value::List(items) => format!("[{}]", all(&mut items.iter())),
        Value::Array(items) => format!("array[{}]", all(&mut items.borrow().iter())),
        Value::Map(_) => "map[…]".to_owned(),
        Value::Closure(..) | Value::Merge(_) | Value::Suspended(_) | Value::Cell(_) => {
            "<…>".to_owned()
        }
        _ => {
            let mut text = String::new();
            let _ = write_value(value, &mut text, usize::MAX);
            text
        }
    }
}
