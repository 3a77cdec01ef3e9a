//! Keeping merges shallow, and keeping a suspension from being one of its own sides.
//!
//! Invariant: neither changes what a program does, except that an endless forwarding of a frame
//! becomes a failure.

use std::cell::RefCell;
use std::rc::Rc;

use super::machine::Machine;
use super::value::{Shared, Suspension, Value};
use crate::runtime::MERGES_SEARCHED;
use crate::types::{FLATTENING_ROUNDS, MergeSide, Type};

type Sides<'p> = Vec<(Type, Value<'p>)>;

impl<'p> Machine<'p, '_, '_> {
    /// `sides`, with those of each inner merge in its place.
    pub fn flatten(&mut self, mut sides: Sides<'p>) -> Sides<'p> {
        for _ in 0..FLATTENING_ROUNDS {
            let mut outline = Vec::with_capacity(sides.len());
            for (ty, value) in &mut sides {
                *value = value.settled();
                let inner = match value {
                    Value::Merge(inner) => Some(inner.iter().map(|(ty, _)| *ty).collect()),
                    _ => None,
                };
                outline.push(MergeSide { ty: *ty, inner });
            }
            if outline.iter().all(|side| side.inner.is_none()) {
                break;
            }
            let plan = self
                .plans
                .entry(outline)
                .or_insert_with_key(|outline| Rc::from(self.types.flatten(outline)));
            let flat = plan.iter().map(|side| match (&sides[side.outer].1, side.inner) {
                (Value::Merge(inner), Some(position)) => (side.ty, inner[position].1.clone()),
                (value, _) => (side.ty, value.clone()),
            });
            sides = flat.collect();
        }
        sides
    }
}

/// Gives `suspension` its value. If that is the suspension itself, it stays running, and so needs
/// itself.
pub fn memoise<'p>(suspension: &Shared<RefCell<Suspension<'p>>>, value: &Value<'p>) {
    let value = value.settled();
    if !value.is_suspension(suspension) {
        let value = without_cycle(&value, suspension, &mut { MERGES_SEARCHED }).unwrap_or(value);
        suspension.replace(Suspension::Done(value));
    }
}

/// If `own` is a side of `value`, at any depth: a copy in which that side needs itself. A frame
/// that came there would have come from `own` with no clause having run, and so would go round for
/// ever.
fn without_cycle<'p>(
    value: &Value<'p>,
    own: &Shared<RefCell<Suspension<'p>>>,
    fuel: &mut usize,
) -> Option<Value<'p>> {
    let value = value.settled();
    if value.is_suspension(own) {
        return Some(Value::suspended(Suspension::Running(None)));
    }
    let Value::Merge(sides) = &value else { return None };
    *fuel = fuel.checked_sub(1)?;
    let mut copy: Option<Sides> = None;
    for (position, (_, side)) in sides.iter().enumerate() {
        if let Some(cut) = without_cycle(side, own, fuel) {
            copy.get_or_insert_with(|| sides.to_vec())[position].1 = cut;
        }
    }
    copy.map(|sides| Value::Merge(Shared::new(sides)))
}
