//! Showing and comparing `Data`.
//!
//! Invariant: both work on a snapshot, which holds just what the static type shows. Hidden members stay hidden.

use std::cmp::Ordering;
use std::fmt::Write;

use super::dispatch::{Row, heads_at, narrow};
use super::machine::{Machine, State};
use super::value::{Frame, Shared, Value};
use crate::runtime::Stop;
use crate::runtime::text::write_all;
use crate::source::quote;
use crate::stack::deeper;
use crate::types::Type;

impl<'p> Machine<'p, '_, '_> {
    /// `value` with each record read, member by member in label order, into a [`Value::Record`].
    pub fn snapshot(&mut self, value: &Value<'p>, ty: Type) -> Result<Value<'p>, Stop> {
        if self.types.is_self_describing(ty) {
            return Ok(value.clone());
        }
        let alternatives = self.types.alternatives_for_value(ty, |path| heads_at(value, path)).into_iter().enumerate();
        let rows = alternatives.map(|(owner, param)| Row { owner, param, result: param }).collect();
        let ty = narrow(rows, value, self.types).first().ok_or_else(|| self.stuck())?.param;
        let Some((_, args)) = self.types.form(ty).positives.first().cloned() else {
            return deeper(|| self.read_members(value, ty));
        };
        let mut at = |value: &Value<'p>, position: usize| deeper(|| self.snapshot(value, args[position]));
        Ok(match value {
            Value::Label(name) | Value::Tag(name, _) => Value::tag(*name, at(&value.inside()[0], 0)?),
            Value::Tuple(items) => {
                Value::tuple(items.iter().enumerate().map(|(i, item)| at(item, i)).collect::<Result<_, _>>()?)
            }
            Value::List(items) => {
                Value::List(Shared::new(items.iter().map(|item| at(item, 0)).collect::<Result<_, _>>()?))
            }
            Value::Map(entries) => {
                let entries = entries.iter().map(|(key, (_, value))| Ok((key.clone(), (key.0.clone(), at(value, 1)?))));
                Value::Map(Shared::new(entries.collect::<Result<_, Stop>>()?))
            }
            _ => value.clone(),
        })
    }

    fn read_members(&mut self, record: &Value<'p>, ty: Type) -> Result<Value<'p>, Stop> {
        let mut labels = self.types.labels(ty);
        labels.sort_unstable();
        let mut members = Vec::new();
        for label in labels {
            let member = self.run(State::Send(record.clone(), Frame::Value(Value::Label(label))))?;
            let ty = self.types.project(ty, label).ok_or_else(|| self.stuck())?;
            members.push((label, self.snapshot(&member, ty)?));
        }
        Ok(Value::Record(Shared::new(members)))
    }
}

/// A snapshot in the total order that sorting and maps use, where NaN comes after every other float.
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
pub fn compare<'p>(a: &Value<'p>, b: &Value<'p>) -> Option<Ordering> {
    compare_by(a, b, |a, b| a.partial_cmp(&b))
}

type FloatOrder = fn(f64, f64) -> Option<Ordering>;

fn compare_by<'p>(a: &Value<'p>, b: &Value<'p>, floats: FloatOrder) -> Option<Ordering> {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => Some(a.cmp(b)),
        (Value::Float(a), Value::Float(b)) => floats(*a, *b),
        (Value::Char(a), Value::Char(b)) => Some(a.cmp(b)),
        (Value::String(a), Value::String(b)) => Some(a.cmp(b)),
        (Value::List(a), Value::List(b)) => in_turn(a.iter(), b.iter(), floats),
        (Value::Map(a), Value::Map(b)) => {
            in_turn(a.iter().flat_map(|(k, (_, v))| [&k.0, v]), b.iter().flat_map(|(k, (_, v))| [&k.0, v]), floats)
        }
        (Value::Record(a), Value::Record(b)) => in_turn(a.iter().map(|(_, v)| v), b.iter().map(|(_, v)| v), floats),
        _ if a.head() == b.head() => in_turn(a.inside().iter(), b.inside().iter(), floats),
        _ => Some(a.head().cmp(&b.head())),
    }
}

/// Lexicographic order.
fn in_turn<'v, 'p: 'v>(
    mut a: impl Iterator<Item = &'v Value<'p>>,
    mut b: impl Iterator<Item = &'v Value<'p>>,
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
pub fn inspect(value: &Value) -> String {
    let mut text = String::new();
    write_value(value, &mut text);
    text
}

fn write_value(value: &Value, text: &mut String) {
    // Writing to a string cannot fail.
    let _ = deeper(|| match value {
        _ if crate::runtime::text_length(text.len()).is_err() => Ok(()),
        Value::Int(n) => write!(text, "{n}"),
        Value::Float(x) => write!(text, "{x:?}"),
        Value::Char(c) => text.write_str(&quote(&c.to_string(), '\'')),
        Value::String(content) => text.write_str(&quote(content, '"')),
        Value::Label(name) if *name == "true" || *name == "false" => text.write_str(name),
        Value::Label(name) => write!(text, "#{name}"),
        Value::Tag(name, payload) => {
            let items = if let Value::Tuple(items) = &**payload { items } else { value.inside() };
            write_all(text, [&format!("#{name}("), ")"], items, write_value)
        }
        Value::Unit | Value::Tuple(_) => write_all(text, ["(", ")"], value.inside(), write_value),
        Value::List(items) => write_all(text, ["[", "]"], items.iter(), write_value),
        Value::Map(entries) => {
            let pairs = entries.iter().map(|(key, (_, value))| Value::tuple(vec![key.0.clone(), value.clone()]));
            write_all(text, ["map[", "]"], pairs, |pair, text| write_value(&pair, text))
        }
        Value::Record(members) if !members.is_empty() => {
            let write_member = |(label, value): &(crate::source::Name, Value), text: &mut String| {
                text.extend([label, " = "]);
                write_value(value, text);
            };
            write_all(text, ["{ ", " }"], members.iter(), write_member)
        }
        _ => text.write_str("{}"),
    });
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
        let texts =
            shown.map(|(i, item)| if depth > 0 && i < WIDTH { outline_to(item, depth - 1) } else { "…".into() });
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
        Value::Closure(..) | Value::Merge(_) | Value::Suspended(_) | Value::Cell(_) => "<…>".to_owned(),
        _ => inspect(value),
    }
}
