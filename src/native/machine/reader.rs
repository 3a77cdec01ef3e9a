//! Comparing and showing snapshots, which hold all that there is to see, so that nothing is run or
//! allocated.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt::{self, Write};

use super::Machine;
use crate::native::catalog::{Catalog, Form};
use crate::native::memory::{Id, MapEntry, Value};
use crate::runtime::Fault;
use crate::runtime::text::write_all;
use crate::source::quote;
use crate::types::Head;

/// What a comparison makes of NaN.
#[derive(Clone, Copy, PartialEq)]
pub enum NanOrder {
    /// It leaves two values unordered, as it does for the operators.
    Unordered,
    /// It comes after every other float, as sorting and maps need.
    Last,
}

/// Reads snapshots, for as long as the stack lasts.
pub struct Reader<'c, 'p> {
    catalog: &'c Catalog<'p>,
    stack_limit: usize,
    longest_text: usize,
    is_too_deep: Cell<bool>,
}

impl Machine<'_, '_> {
    /// What `read` gives, unless it ran out of stack on the way.
    #[inline(always)]
    pub(super) fn reading<T>(
        &self,
        read: impl FnOnce(&Reader) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let reader = Reader {
            catalog: &self.world.catalog,
            stack_limit: self.registers.stack_limit,
            longest_text: self.host.longest_text(),
            is_too_deep: Cell::new(false),
        };
        let result = read(&reader);
        if reader.is_too_deep.get() { Err(Fault::TooDeep) } else { result }
    }
}

impl Reader<'_, '_> {
    fn has_room(&self) -> bool {
        if crate::native::stack_position() < self.stack_limit {
            self.is_too_deep.set(true);
        }
        !self.is_too_deep.get()
    }

    #[inline(always)]
    pub fn total_order<'h>(&self, a: Value<'h>, b: Value<'h>) -> Ordering {
        match (a.id(), b.id()) {
            _ if a == b => Ordering::Equal,
            (Id::INT, Id::INT) => a.as_int().cmp(&b.as_int()),
            (Id::STRING, Id::STRING) => a.compare_text(b),
            _ => self.compare(a, b, NanOrder::Last).unwrap_or(Ordering::Equal),
        }
    }

    pub fn compare<'h>(&self, a: Value<'h>, b: Value<'h>, nan: NanOrder) -> Option<Ordering> {
        let id = a.id();
        if id != b.id() {
            let left = self.catalog.head(id);
            let right = self.catalog.head(b.id());
            // Records have no head, and are ordered by their members whatever their shapes.
            if left.is_some() || right.is_some() {
                return Some(left.cmp(&right));
            }
        }
        match id {
            Id::STRING => Some(a.compare_text(b)),
            Id::INT => Some(a.as_int().cmp(&b.as_int())),
            Id::CHAR => Some(a.as_char().cmp(&b.as_char())),
            Id::FLOAT => {
                let (a, b) = (a.as_float(), b.as_float());
                match a.partial_cmp(&b) {
                    None if nan == NanOrder::Last => Some(a.is_nan().cmp(&b.is_nan())),
                    order => order,
                }
            }
            // `reading` throws this answer away.
            _ if !self.has_room() => Some(Ordering::Equal),
            Id::LIST => self.in_turn(a.items(), b.items(), nan),
            Id::MAP => {
                self.in_turn(Box::new(keys_and_values(a)), Box::new(keys_and_values(b)), nan)
            }
            _ if !matches!(self.catalog.head(id), Some(Head::Tag(_))) => {
                self.in_turn(a.fields(), b.fields(), nan)
            }
            _ if let Some((a, b)) = a.sole_field().zip(b.sole_field()) => self.compare(a, b, nan),
            _ => match self.payload_head(a).cmp(&self.payload_head(b)) {
                Ordering::Equal => {
                    self.in_turn(a.items_of_tag().fields(), b.items_of_tag().fields(), nan)
                }
                decided => Some(decided),
            },
        }
    }

    fn payload_head(&self, tag: Value) -> Option<Head> {
        tag.sole_field()
            .map_or(Some(Head::Tuple(tag.size())), |payload| self.catalog.head(payload.id()))
    }

    /// Lexicographic order.
    fn in_turn<'h>(
        &self,
        mut a: impl Iterator<Item = Value<'h>>,
        mut b: impl Iterator<Item = Value<'h>>,
        nan: NanOrder,
    ) -> Option<Ordering> {
        loop {
            match (a.next(), b.next()) {
                (Some(a), Some(b)) => match self.compare(a, b, nan) {
                    Some(Ordering::Equal) => {}
                    decided => return decided,
                },
                (a, b) => return Some(a.is_some().cmp(&b.is_some())),
            }
        }
    }

    /// The text of a snapshot, as it looks inside a structure. It fails once that is too long to be
    /// a string.
    pub fn write(&self, value: Value, text: &mut String) -> fmt::Result {
        if !self.has_room() || text.len() > self.longest_text {
            return Err(fmt::Error);
        }
        let item = |item: Value, text: &mut String| self.write(item, text);
        match self.catalog.head(value.id()) {
            Some(Head::Int) => write!(text, "{}", value.as_int()),
            Some(Head::Float) => write!(text, "{:?}", value.as_float()),
            Some(Head::Char) => text.write_str(&quote(&value.as_char().to_string(), '\'')),
            Some(Head::String) => text.write_str(&quote(value.text(), '"')),
            Some(Head::Tag(name)) if value == Value::bool(true) || value == Value::bool(false) => {
                text.write_str(&name)
            }
            Some(Head::Tag(name)) if !value.is_object() => write!(text, "#{name}"),
            Some(Head::Tag(name)) => {
                let holder = if matches!(self.payload_head(value), Some(Head::Tuple(_))) {
                    value.items_of_tag()
                } else {
                    value
                };
                text.extend(["#", &name]);
                write_all(text, ["(", ")"], holder.fields(), item)
            }
            Some(Head::Tuple(_)) => write_all(text, ["(", ")"], value.fields(), item),
            Some(Head::List) => write_all(text, ["[", "]"], value.items(), item),
            Some(Head::Map) => {
                let pair = |entry: MapEntry, text: &mut String| {
                    write_all(text, ["(", ")"], [entry.snapshot, entry.value], item)
                };
                write_all(text, ["map[", "]"], Box::new(value.entries()), pair)
            }
            _ => match self.catalog.shape(value.id()).map(|shape| &shape.form) {
                Some(Form::Record(members)) if !members.is_empty() => {
                    let labelled = members.iter().map(|(label, _)| label).zip(value.fields());
                    write_all(text, ["{ ", " }"], labelled, |(label, member), text| {
                        text.extend([label, " = "]);
                        item(member, text)
                    })
                }
                _ => text.write_str("{}"),
            },
        }
    }
}

fn keys_and_values(map: Value) -> impl Iterator<Item = Value> {
    map.entries().flat_map(|entry| [entry.snapshot, entry.value])
}
