//! Comparing and showing `Data`, and the collections that rest on its order.

use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt::{self, Write};

use super::Machine;
use crate::kernel::Primitive as P;
use crate::native::catalog::{Catalog, Form, described};
use crate::native::memory::{Id, Word};
use crate::runtime::{self, Fault, Stop};
use crate::source::quote;
use crate::types::Head;

/// Reads snapshots, for as long as the stack lasts.
struct Reader<'c, 'p> {
    catalog: &'c Catalog<'p>,
    stack_limit: usize,
    longest_text: usize,
    is_too_deep: Cell<bool>,
}

impl Machine<'_, '_> {
    /// The primitives whose first argument is a descriptor.
    #[inline(never)]
    pub(super) fn on_data(
        &mut self,
        primitive: P,
        descriptor: Word,
        mut a: Word,
        mut b: Word,
        mut c: Word,
    ) -> Result<Word, Stop> {
        let ((ty, is_plain), is_keyed) =
            (described(descriptor), matches!(primitive, P::MapInsert | P::MapGet | P::MapRemove));
        // The snapshots of the operands, of the key, or of the list.
        let (mut left, mut right) = (a, b);
        if !is_plain {
            let base = self.roots.len();
            self.roots.extend([a, b, c, a, b]);
            let ty = if primitive == P::ListSort { self.world.types.list(ty) } else { ty };
            let mut operands =
                (base + 3..base + 5).skip(usize::from(is_keyed)).take(if b == Word::NULL { 1 } else { 2 });
            let read =
                operands.try_for_each(|at| self.snapshot(self.roots[at], ty).map(|snapshot| self.roots[at] = snapshot));
            [a, b, c, left, right] = std::array::from_fn(|position| self.roots[base + position]);
            self.roots.truncate(base);
            read?;
        }
        let reader = Reader {
            catalog: &self.world.catalog,
            stack_limit: self.registers.stack_limit,
            longest_text: self.host.longest_text(),
            is_too_deep: Cell::new(false),
        };
        let (heap, order) = (&mut self.registers.heap, |other: Word| reader.total_order(right, other));
        let result = match primitive {
            P::Show if left.id() == Id::STRING => Ok(left),
            P::Show if left.id() == Id::CHAR => heap.string(left.as_char().encode_utf8(&mut [0; 4])),
            P::Show | P::Inspect => {
                let mut text = String::new();
                let _ = reader.write(left, &mut text);
                self.host.allows_text(text.len()).and_then(|()| heap.string(&text))
            }
            P::ListSort => heap.could_hold(3 * a.length()).and_then(|()| {
                let mut keyed: Vec<(Word, Word)> = left.items().zip(a.items()).collect();
                keyed.sort_by(|(a, _), (b, _)| reader.total_order(*a, *b));
                heap.list(&keyed.into_iter().map(|(_, item)| item).collect::<Vec<Word>>())
            }),
            P::MapInsert => heap.insert(a, [right, b, c], &order),
            P::MapGet => heap.option(a.lookup(order)),
            P::MapRemove => heap.remove(a, &order),
            _ => Ok(Word::bool(primitive.holds(reader.compare(left, right, false)) == Some(true))),
        };
        let result = if reader.is_too_deep.get() { Err(Fault::TooDeep) } else { result };
        result.map_err(|fault| self.fail(fault, None))
    }
}

impl Reader<'_, '_> {
    fn has_room(&self) -> bool {
        self.is_too_deep.set(self.is_too_deep.get() || crate::native::stack_position() < self.stack_limit);
        !self.is_too_deep.get()
    }

    #[inline(always)]
    fn total_order(&self, a: Word, b: Word) -> Ordering {
        match (a.id(), b.id()) {
            _ if a == b => Ordering::Equal,
            (Id::INT, Id::INT) => a.as_int().cmp(&b.as_int()),
            (Id::STRING, Id::STRING) => a.compare_text(b),
            _ => self.compare(a, b, true).unwrap_or(Ordering::Equal),
        }
    }

    /// In the total order, NaN comes after every other float. Otherwise it leaves two values unordered.
    fn compare(&self, a: Word, b: Word, is_total: bool) -> Option<Ordering> {
        let id = a.id();
        if id != b.id() {
            return Some(self.catalog.head(id).cmp(&self.catalog.head(b.id())));
        }
        match id {
            Id::STRING => Some(a.compare_text(b)),
            Id::INT => Some(a.as_int().cmp(&b.as_int())),
            Id::CHAR => Some(a.payload().cmp(&b.payload())),
            Id::FLOAT => {
                let (a, b) = (a.as_float(), b.as_float());
                a.partial_cmp(&b).or(is_total.then(|| a.is_nan().cmp(&b.is_nan())))
            }
            _ if !self.has_room() => Some(Ordering::Equal),
            Id::LIST => self.in_turn(a.items(), b.items(), is_total),
            Id::MAP => self.in_turn(Box::new(keys_and_values(a)), Box::new(keys_and_values(b)), is_total),
            _ if !matches!(self.catalog.head(id), Some(Head::Tag(_))) => self.in_turn(a.fields(), b.fields(), is_total),
            _ if a.size() == 1 && b.size() == 1 => self.compare(a.field(0), b.field(0), is_total),
            _ => match self.payload_head(a).cmp(&self.payload_head(b)) {
                Ordering::Equal => self.in_turn(a.items_of_tag().fields(), b.items_of_tag().fields(), is_total),
                decided => Some(decided),
            },
        }
    }

    fn payload_head(&self, tag: Word) -> Option<Head> {
        if tag.size() == 1 { self.catalog.head(tag.field(0).id()) } else { Some(Head::Tuple(tag.size())) }
    }

    fn in_turn(
        &self,
        mut a: impl Iterator<Item = Word>,
        mut b: impl Iterator<Item = Word>,
        is_total: bool,
    ) -> Option<Ordering> {
        loop {
            match (a.next(), b.next()) {
                (Some(a), Some(b)) => match self.compare(a, b, is_total) {
                    Some(Ordering::Equal) => {}
                    decided => return decided,
                },
                (a, b) => return Some(a.is_some().cmp(&b.is_some())),
            }
        }
    }

    /// The text of a snapshot, as it looks inside a structure. It fails once that is too long to be a string.
    fn write(&self, value: Word, text: &mut String) -> fmt::Result {
        if !self.has_room() || text.len() > self.longest_text {
            return Err(fmt::Error);
        }
        let item = |item: Word, text: &mut String| self.write(item, text);
        match self.catalog.head(value.id()) {
            Some(Head::Int) => write!(text, "{}", value.as_int()),
            Some(Head::Float) => write!(text, "{:?}", value.as_float()),
            Some(Head::Char) => text.write_str(&quote(&value.as_char().to_string(), '\'')),
            Some(Head::String) => text.write_str(&quote(value.text(), '"')),
            Some(Head::Tag(name)) if value == Word::TRUE || value == Word::FALSE => text.write_str(&name),
            Some(Head::Tag(name)) if !value.is_object() => write!(text, "#{name}"),
            Some(Head::Tag(name)) => {
                let holder =
                    if matches!(self.payload_head(value), Some(Head::Tuple(_))) { value.items_of_tag() } else { value };
                text.extend(["#", &name]);
                runtime::text::write_all(text, ["(", ")"], holder.fields(), item)
            }
            Some(Head::Tuple(_)) => runtime::text::write_all(text, ["(", ")"], value.fields(), item),
            Some(Head::List) => runtime::text::write_all(text, ["[", "]"], value.items(), item),
            Some(Head::Map) => {
                runtime::text::write_all(text, ["map[", "]"], Box::new(value.entries()), |[key, _, value], text| {
                    runtime::text::write_all(text, ["(", ")"], [key, value], item)
                })
            }
            _ => match self.catalog.shape(value.id()).map(|shape| &shape.form) {
                Some(Form::Record(members)) if !members.is_empty() => runtime::text::write_all(
                    text,
                    ["{ ", " }"],
                    members.iter().zip(value.fields()),
                    |((label, _), member), text| {
                        text.extend([label, " = "]);
                        item(member, text)
                    },
                ),
                _ => text.write_str("{}"),
            },
        }
    }
}

fn keys_and_values(map: Word) -> impl Iterator<Item = Word> {
    map.entries().flat_map(|[snapshot, _, value]| [snapshot, value])
}
