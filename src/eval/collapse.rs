//! Keeping wrappers shallow, so that a record that is updated a million times is no deeper.
//!
//! Invariant: a frame reaches the same clauses with or without collapsing, and at the same moment.

use super::value::Value;
use crate::types::{Type, Types};

type Sides<'p> = Vec<(Type, Value<'p>)>;

pub fn collapse<'p>(sides: Sides<'p>, types: &mut Types) -> Sides<'p> {
    let mut flat = Vec::new();
    for (ty, value) in sides {
        match inner_sides(ty, &value, types) {
            Some(inner) => flat.extend(inner),
            None => flat.push((ty, value)),
        }
    }
    flat
}

/// If `value` is a merge and `ty` a record whose members each come from one of its sides: those sides, at those members.
fn inner_sides<'p>(ty: Type, value: &Value<'p>, types: &mut Types) -> Option<Sides<'p>> {
    let Value::Merge(inner) = value else { return None };
    let form = types.form(ty);
    let mut members: Vec<Vec<Type>> = vec![vec![]; inner.len()];
    for arrow in &form.arrows {
        types.as_label(arrow.param)?;
        let mut owners =
            (0..inner.len()).filter(|&side| !types.overlapping_clauses(inner[side].0, arrow.param).is_empty());
        let (Some(owner), None) = (owners.next(), owners.next()) else { return None };
        members[owner].push(types.arrow(arrow.param, arrow.result, None));
    }
    let used = members.into_iter().zip(inner.iter()).filter(|(members, _)| !members.is_empty());
    form.foralls.is_empty().then(|| used.map(|(members, (_, side))| (types.and(members), side.clone())).collect())
}
