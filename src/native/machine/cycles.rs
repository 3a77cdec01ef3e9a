//! Keeping a suspension from being one of the sides of its own value.
//!
//! A frame that came to that side would have come from the suspension with no clause having run,
//! and so would go round for ever. The side is replaced by one that fails, as needing itself.

use std::rc::Rc;

use crate::native::catalog::{Catalog, Form, Lookup, ObjectShape, Rep};
use crate::native::memory::{Field, Header, Heap, Suspension, Value};
use crate::runtime::{Fault, MERGES_SEARCHED};

/// `value`, as it may become the value of `own`.
pub fn without_cycle<'h>(
    value: Value<'h>,
    own: Suspension<'h>,
    heap: &'h Heap,
    catalog: &mut Catalog,
) -> Result<Value<'h>, Fault> {
    let mut search = CycleSearch { own, heap, catalog, fuel: MERGES_SEARCHED };
    Ok(search.in_merge(value.settled())?.unwrap_or(value))
}

struct CycleSearch<'s, 'h, 'p> {
    own: Suspension<'h>,
    heap: &'h Heap,
    catalog: &'s mut Catalog<'p>,
    /// How many more merges may be searched.
    fuel: usize,
}

impl<'h> CycleSearch<'_, 'h, '_> {
    /// If `value` is a merge that has the suspension as a side, at any depth: one in which that
    /// side needs itself.
    fn in_merge(&mut self, value: Value<'h>) -> Result<Option<Value<'h>>, Fault> {
        // A side in a slot makes lookups effectful, so any other merge has all its sides inline.
        let has_slots = value.header().is_some_and(|own| {
            own.has_flag(Header::MERGE) && own.has_flag(Header::EFFECTFUL_LOOKUP)
        });
        if !has_slots || self.fuel == 0 {
            return Ok(None);
        }
        self.fuel -= 1;
        let shape = self.catalog.shape(value.id()).ok_or(Fault::Stuck)?.clone();
        let mut replaced = Vec::new();
        for &slot in &shape.side_slots {
            let Some(side) = value.field(shape.fields[slot].position).map(Value::settled) else {
                continue;
            };
            if side.as_suspension() == Some(self.own) {
                replaced.push((slot, self.heap.running(0, Value::UNIT)?));
            } else if let Some(cut) = self.in_merge(side)? {
                replaced.push((slot, cut));
            }
        }
        if replaced.is_empty() {
            return Ok(None);
        }
        // A copy would be the `self` of any closure in it. So the other sides go on to the original
        // instead.
        let (slots, sides): (Vec<usize>, Vec<Value>) = replaced.into_iter().unzip();
        let fields: Vec<Field> = [value].into_iter().chain(sides).map(Field::Word).collect();
        let form = redirected(&shape.form, &slots);
        let reps = vec![Rep::Word; fields.len()];
        let front = Rc::new(ObjectShape::new(form, &reps, Lookup::Effectful));
        let id = self.catalog.shape_id(front.clone());
        self.heap.shaped(front.header(id), &fields).map(Some)
    }
}

/// A merge like `form`, whose first slot stands for every side but those in `replaced`, which
/// follow it in order.
fn redirected(form: &Form, replaced: &[usize]) -> Form {
    match form {
        Form::Merge(sides) => {
            Form::Merge(sides.iter().map(|(ty, side)| (*ty, redirected(side, replaced))).collect())
        }
        Form::Slot(slot) => Form::Slot(
            replaced.iter().position(|own| own == slot).map_or(0, |position| 1 + position),
        ),
        _ => Form::Slot(0),
    }
}
