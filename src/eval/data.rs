//! Snapshots of `Data`, and their order.
//!
//! A snapshot is a copy of a value that holds just what its static type shows, with every member
//! computed. So hidden members stay hidden, and showing or sorting one runs no code.

use std::cmp::Ordering;

use super::dispatch::{Candidate, heads_at, narrow};
use super::gauge::STEP_COST;
use super::machine::{Machine, State};
use super::value::{Frame, MapEntry, Shared, Value};
use crate::runtime::Stop;
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{DataLayout, Head, Type};

impl<'p> Machine<'p, '_, '_> {
    /// `value` with each record read, member by member in label order, into a [`Value::Record`].
    pub fn snapshot(&mut self, value: &Value<'p>, ty: Type) -> Result<Value<'p>, Stop> {
        if self.types.is_self_describing(ty) {
            return Ok(value.clone());
        }
        self.charge(STEP_COST, None)?;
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
        let alternatives = self.types.alternatives_for_value(ty, |path| heads_at(value, path));
        let candidate = |(owner, param)| Candidate { owner, param, result: param };
        let candidates = alternatives.into_iter().enumerate().map(candidate).collect();
        let fitting = narrow(candidates, value, self.types);
        let alternative = fitting.first().ok_or_else(|| self.stuck())?.param;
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
        Ok(match value {
            Value::List(items) => {
                let items = items.iter().map(|item| self.snapshot(item, args[0]));
                Value::List(Shared::new(items.collect::<Result<_, _>>()?))
            }
            Value::Map(entries) => {
                let entries = entries.iter().map(|(key, entry)| {
                    let value = self.snapshot(&entry.value, args[1])?;
                    Ok((key.clone(), MapEntry { key: key.snapshot.clone(), value }))
                });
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

    /// What `value` is sorted by, or found under in a map.
    pub fn key(&mut self, value: &Value<'p>, ty: Type) -> Result<Key<'p>, Stop> {
        Ok(Key { snapshot: self.snapshot(value, ty)? })
    }

    pub fn member(&mut self, record: &Value<'p>, label: Name) -> Result<Value<'p>, Stop> {
        self.run(State::Send(record.clone(), Frame::Value(Value::Label(label))))
    }
}

/// A snapshot in the total order that sorting and maps use, where NaN comes after every other
/// float.
#[derive(Clone)]
pub struct Key<'p> {
    pub snapshot: Value<'p>,
}

impl Ord for Key<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let floats = |a: f64, b: f64| a.partial_cmp(&b).or(Some(a.is_nan().cmp(&b.is_nan())));
        compare_by(&self.snapshot, &other.snapshot, floats).unwrap_or(Ordering::Equal)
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
pub fn parts<'v, 'p>(snapshot: &'v Value<'p>) -> Parts<'v, 'p> {
    match snapshot {
        Value::List(items) => Box::new(items.iter()),
        Value::Map(entries) => {
            Box::new(entries.iter().flat_map(|(key, entry)| [&key.snapshot, &entry.value]))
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
