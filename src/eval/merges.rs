//! Keeping merges shallow, and keeping a suspension from being one of its own sides.
//!
//! Invariant: neither changes what a program does, except that an endless forwarding of a frame
//! becomes a failure.

use std::cell::RefCell;
use std::rc::Rc;

use super::machine::Machine;
use super::value::{Shared, Suspension, Value};
use crate::runtime::{MERGES_SEARCHED, Side, flat_sides};
use crate::types::FLATTENING_ROUNDS;

type Sides<'p> = Vec<Side<Value<'p>>>;

impl<'p> Machine<'p, '_, '_> {
    /// `sides`, with those of each inner merge in its place.
    pub fn flatten(&mut self, mut sides: Sides<'p>) -> Sides<'p> {
        for _ in 0..FLATTENING_ROUNDS {
            let mut outline = Vec::with_capacity(sides.len());
            for side in &mut sides {
                side.value = side.value.settled();
                outline.push(side.outline(inner_sides(&side.value)));
            }
            if outline.iter().all(|side| side.inner.is_none()) {
                break;
            }
            let plan = self
                .plans
                .entry(outline)
                .or_insert_with_key(|outline| Rc::from(self.types.flatten(outline)));
            sides = flat_sides(plan, &sides, |position| inner_sides(&sides[position].value));
        }
        sides
    }
}

fn inner_sides<'v, 'p>(value: &'v Value<'p>) -> Option<&'v [Side<Value<'p>>]> {
    if let Value::Merge(sides) = value { Some(sides) } else { None }
}

/// Gives `suspension` its value. If that is the suspension itself, it stays running, and so needs
/// itself.
pub fn memoise<'p>(suspension: &Shared<RefCell<Suspension<'p>>>, value: &Value<'p>) {
    let value = value.settled();
    if !value.is_suspension(suspension) {
        let mut fuel = MERGES_SEARCHED;
        let value = without_cycle(&value, suspension, &mut fuel).unwrap_or(value);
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
    for (position, side) in sides.iter().enumerate() {
        if let Some(cut) = without_cycle(&side.value, own, fuel) {
            copy.get_or_insert_with(|| sides.to_vec())[position].value = cut;
        }
    }
    copy.map(|sides| Value::Merge(Shared::new(sides)))
}
