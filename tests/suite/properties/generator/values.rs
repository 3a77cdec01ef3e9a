//! Data as the language defines it: how it is shown and ordered. This model shares no code with the
//! engines.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;

use super::orders::unordered;
use super::types::Ty;
use super::{Generator, commas};

/// The kinds are in the language's order, which leaves records out.
#[derive(Clone)]
pub enum Value {
    Int(i64),
    Float(f64),
    Char(char),
    Text(&'static str),
    Tuple(Vec<Value>),
    Tag(String, Box<Value>),
    List(Vec<Value>),
    /// Of pairs, in the order of their keys.
    Map(Vec<Value>),
    Record(BTreeMap<String, Value>),
}

/// As `show` gives it inside a structure.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(n) => write!(f, "{n}"),
            Value::Float(x) => write!(f, "{x:?}"),
            Value::Char(c) => write!(f, "'{c}'"),
            Value::Text(text) => write!(f, "\"{text}\""),
            Value::Tuple(items) => write!(f, "({})", commas(items)),
            Value::Tag(name, payload) => match &**payload {
                Value::Tuple(items) if !items.is_empty() => write!(f, "#{name}{payload}"),
                Value::Tuple(_) if name == "true" || name == "false" => write!(f, "{name}"),
                Value::Tuple(_) => write!(f, "#{name}"),
                _ => write!(f, "#{name}({payload})"),
            },
            Value::List(items) => write!(f, "[{}]", commas(items)),
            Value::Map(entries) => write!(f, "map[{}]", commas(entries)),
            Value::Record(members) if members.is_empty() => write!(f, "{{}}"),
            Value::Record(members) => {
                write!(
                    f,
                    "{{ {} }}",
                    commas(members.iter().map(|(label, value)| format!("{label} = {value}")))
                )
            }
        }
    }
}

impl Value {
    /// The order of `sort`, or `None` where the language does not say.
    pub fn order(&self, other: &Value) -> Option<Ordering> {
        let heads = match (self, other) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Float(a), Value::Float(b)) => {
                a.partial_cmp(b).unwrap_or(a.is_nan().cmp(&b.is_nan()))
            }
            (Value::Char(a), Value::Char(b)) => a.cmp(b),
            (Value::Text(a), Value::Text(b)) => a.cmp(b),
            (Value::Tuple(a), Value::Tuple(b)) => a.len().cmp(&b.len()),
            (Value::Tag(a, _), Value::Tag(b, _)) => a.cmp(b),
            (Value::Record(_), Value::Record(_)) => Ordering::Equal,
            _ => self.rank()?.cmp(&other.rank()?),
        };
        if heads.is_ne() {
            return Some(heads);
        }
        let (ours, theirs) = (self.parts(), other.parts());
        for (a, b) in ours.iter().zip(&theirs) {
            let order = a.order(b)?;
            if order.is_ne() {
                return Some(order);
            }
        }
        match (self, other) {
            (Value::Record(a), Value::Record(b)) if a.keys().ne(b.keys()) => None,
            _ => Some(ours.len().cmp(&theirs.len())),
        }
    }

    fn rank(&self) -> Option<usize> {
        match self {
            Value::Int(_) => Some(0),
            Value::Float(_) => Some(1),
            Value::Char(_) => Some(2),
            Value::Text(_) => Some(3),
            Value::Tuple(_) => Some(4),
            Value::Tag(..) => Some(5),
            Value::List(_) => Some(6),
            Value::Map(_) => Some(7),
            Value::Record(_) => None,
        }
    }

    pub fn parts(&self) -> Vec<&Value> {
        match self {
            Value::Int(_) | Value::Float(_) | Value::Char(_) | Value::Text(_) => vec![],
            Value::Tag(_, payload) => vec![payload],
            Value::Tuple(items) | Value::List(items) | Value::Map(items) => items.iter().collect(),
            Value::Record(members) => members.values().collect(),
        }
    }

    pub fn has_nan(&self) -> bool {
        matches!(self, Value::Float(x) if x.is_nan())
            || self.parts().into_iter().any(Value::has_nan)
    }

    /// What `ty` shows of this value, if the value has that type.
    pub fn at(&self, ty: &Ty) -> Option<Value> {
        let all = |items: &[Value], ty: &Ty| {
            items.iter().map(|item| item.at(ty)).collect::<Option<Vec<Value>>>()
        };
        match (self, ty) {
            (_, Ty::Recursive { .. }) => self.at(&ty.unfolded()),
            (_, Ty::Union(alternatives)) => {
                alternatives.iter().find_map(|alternative| self.at(alternative))
            }
            (Value::Int(_), Ty::Int) | (Value::Float(_), Ty::Float) => Some(self.clone()),
            (Value::Char(_), Ty::Char) | (Value::Text(_), Ty::Text) => Some(self.clone()),
            (Value::Tag(name, payload), Ty::Tag(wanted, ty)) if name == wanted => {
                Some(Value::Tag(name.clone(), payload.at(ty)?.into()))
            }
            (Value::Tuple(items), Ty::Tuple(types)) if items.len() == types.len() => items
                .iter()
                .zip(types)
                .map(|(item, ty)| item.at(ty))
                .collect::<Option<_>>()
                .map(Value::Tuple),
            (Value::List(items), Ty::List(ty)) => all(items, ty).map(Value::List),
            (Value::Map(entries), Ty::Map(key, value)) => {
                all(entries, &Ty::Tuple(vec![*key.clone(), *value.clone()])).map(Value::Map)
            }
            (Value::Record(members), Ty::Record(types)) => {
                let member =
                    |(label, ty): &(String, Ty)| Some((label.clone(), members.get(label)?.at(ty)?));
                types.iter().map(member).collect::<Option<_>>().map(Value::Record)
            }
            _ => None,
        }
    }

    /// `self with update`.
    pub fn with(&self, update: &Value) -> Value {
        let (Value::Record(old), Value::Record(new)) = (self, update) else {
            return update.clone();
        };
        let mut members = old.clone();
        for (label, value) in new {
            members
                .insert(label.clone(), old.get(label).map_or(value.clone(), |old| old.with(value)));
        }
        Value::Record(members)
    }
}

/// The values in order, if the language orders every two of them.
pub fn sorted(values: &[Value]) -> Option<Vec<Value>> {
    let is_ordered = values.iter().all(|a| values.iter().all(|b| a.order(b).is_some()));
    is_ordered.then(|| {
        let mut values = values.to_vec();
        values.sort_by(|a, b| a.order(b).unwrap_or(Ordering::Equal));
        values
    })
}

impl Generator {
    /// A value of the `Data` type `ty`. There are few of each primitive, so that values often agree
    /// in part.
    pub fn value(&mut self, ty: &Ty) -> Value {
        self.value_within(ty, 3)
    }

    /// A value that goes no more than this deep into a recursive type.
    pub fn value_within(&mut self, ty: &Ty, unfoldings: usize) -> Value {
        match ty {
            Ty::Int => Value::Int(self.pick(&[0, 1, 2, -1, 0, 1, 1 << 62])),
            Ty::Float => Value::Float(self.pick(&[0.0, 1.5, -2.0, 1e300, 0.0, 1.5, f64::NAN])),
            Ty::Char => Value::Char(self.pick(&['a', 'b', '🎀'])),
            Ty::Text => Value::Text(self.pick(&["", "s", "st", "é"])),
            Ty::Tag(name, payload) => {
                Value::Tag(name.clone(), self.value_within(payload, unfoldings).into())
            }
            Ty::Tuple(items) => {
                Value::Tuple(items.iter().map(|ty| self.value_within(ty, unfoldings)).collect())
            }
            Ty::List(item) => Value::List(
                (0..self.below(4)).map(|_| self.value_within(item, unfoldings)).collect(),
            ),
            Ty::Map(key, value) => {
                let keys: Vec<Value> = (0..self.below(3)).map(|_| self.value(key)).collect();
                let mut keys = sorted(&keys).unwrap_or_default();
                keys.dedup_by(|a, b| a.order(b) == Some(Ordering::Equal));
                let entry = |key| Value::Tuple(vec![key, self.value_within(value, unfoldings)]);
                Value::Map(keys.into_iter().map(entry).collect())
            }
            Ty::Union(alternatives) => {
                let chosen = self.pick(alternatives);
                self.value_within(&chosen, unfoldings)
            }
            Ty::Record(members) => {
                let member =
                    |(label, ty): &(String, Ty)| (label.clone(), self.value_within(ty, unfoldings));
                Value::Record(members.iter().map(member).collect())
            }
            Ty::Recursive { alternatives, .. } if unfoldings == 0 => {
                self.value_within(&alternatives[0], 0)
            }
            Ty::Recursive { .. } => self.value_within(&ty.unfolded(), unfoldings - 1),
            Ty::Function(..) | Ty::Generic { .. } | Ty::Itself => unreachable!("not data"),
        }
    }

    /// An expression of type `ty` that has no effect, and gives what `ty` shows of `value`.
    pub fn known(&mut self, value: &Value, ty: &Ty, depth: usize) -> String {
        let Some(inner) = depth.checked_sub(1) else { return self.literal(value, ty, 0) };
        self.part(|g| match g.below(8) {
            1..=3 if let Some(halves) = g.halves(ty) => {
                format!("({} : {ty})", g.known_merge(value, ty, &halves, inner))
            }
            4 | 5 => {
                let text = g.known(value, ty, inner);
                g.detour(&text, ty)
            }
            _ => g.literal(value, ty, inner),
        })
    }

    fn known_merge(&mut self, value: &Value, ty: &Ty, halves: &[Ty; 2], depth: usize) -> String {
        let sides = halves.each_ref().map(|half| self.known(value, half, depth));
        match self.below(5) {
            0 | 1 => unordered(" || ", sides),
            2 => format!(
                "({})(0)",
                unordered(" || ", sides.map(|side| format!("(fn(_: Int) => opaque({side}))")))
            ),
            3 => format!(
                "new {}",
                unordered(" || ", sides.map(|side| format!("(fn(#self(_: Top)) => {side})")))
            ),
            _ => {
                let stale = value.with(&self.value(&halves[1]));
                format!("{} with {}", self.known(&stale, ty, 0), sides[1])
            }
        }
    }

    fn literal(&mut self, value: &Value, ty: &Ty, depth: usize) -> String {
        match (value, ty) {
            (_, Ty::Recursive { .. }) => {
                format!("({} : {ty})", self.literal(value, &ty.unfolded(), depth))
            }
            (_, Ty::Union(alternatives)) => {
                let Some(own) = alternatives.iter().find(|one| value.at(one).is_some()) else {
                    unreachable!()
                };
                format!("({} : {ty})", self.literal(value, own, depth))
            }
            (Value::Float(x), _) if x.is_nan() => "(0.0 / 0.0)".to_owned(),
            (Value::Text(text), _) if self.one_in(4) => {
                let margin = self.pick(&["", "  ", "\t"]);
                let code = self.pick(&["", "${\"\"}"]);
                format!("(\"\"\"\n{margin}{text}{code}\n{margin}\"\"\")")
            }
            (Value::Tag(name, payload), Ty::Tag(_, ty)) => {
                format!("#{name}({})", self.known(payload, ty, depth))
            }
            (Value::Tuple(items), Ty::Tuple(types)) => {
                format!(
                    "({})",
                    commas(items.iter().zip(types).map(|(item, ty)| self.known(item, ty, depth)))
                )
            }
            (Value::List(items), Ty::List(item)) => {
                format!(
                    "([{}] : {ty})",
                    commas(items.iter().map(|one| self.known(one, item, depth)))
                )
            }
            (Value::Map(entries), Ty::Map(key, value)) => {
                let entry = Ty::Tuple(vec![*key.clone(), *value.clone()]);
                let entries =
                    unordered(", ", entries.iter().map(|one| self.known(one, &entry, depth)));
                format!("map.from_list[{key}, {value}]([{entries}])")
            }
            (Value::Record(members), Ty::Record(types)) => {
                let field = |(label, ty): &(String, Ty)| {
                    format!("{label} = {}", self.known(&members[label], ty, depth))
                };
                format!("({{ {} }})", unordered(", ", types.iter().map(field)))
            }
            _ => format!("({value})"),
        }
    }
}
