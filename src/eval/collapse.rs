//! Keeping wrappers shallow, so that a record that is updated a million times is no deeper.
//!
//! Invariant: a frame reaches the same clauses with or without collapsing, and at the same moment.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::value::Value;
use crate::source::Name;
use crate::types::{Type, Types};

type Sides<'p> = Vec<(Type, Value<'p>)>;

/// How many members deep a record is followed, since its type may be recursive.
const DEPTH: usize = 16;

/// Puts the sides of an inner merge in its place, each at its part of the annotation, where that is a record.
pub fn collapse<'p>(sides: Sides<'p>, types: &mut Types) -> Sides<'p> {
    let mut flat = Vec::new();
    for (position, (ty, value)) in sides.iter().enumerate() {
        if let Value::Merge(inner) = value {
            let owners: Vec<(usize, Type)> = inner.iter().map(|(ty, _)| *ty).enumerate().collect();
            let others = sides.iter().enumerate().filter(|(other, _)| *other != position).map(|(_, (ty, _))| *ty);
            if let Some(parts) = share_out(*ty, &owners, &others.collect::<Vec<Type>>(), DEPTH, types) {
                flat.extend(parts.into_iter().map(|(owner, part)| (part, inner[owner].1.clone())));
                continue;
            }
        }
        flat.push((*ty, value.clone()));
    }
    flat
}

/// The part of the record `ty` that each of `owners` supplies. `others` are the outer sides after the same frames.
fn share_out(
    ty: Type,
    owners: &[(usize, Type)],
    others: &[Type],
    depth: usize,
    types: &mut Types,
) -> Option<Vec<(usize, Type)>> {
    let (form, mut members) = (types.form(ty), BTreeMap::<usize, Vec<Type>>::new());
    let whole = types.and(owners.iter().map(|(_, ty)| *ty));
    if types.bare(whole) == types.bare(ty) {
        return Some(owners.to_vec());
    }
    let mut by_label = FxHashMap::<Name, Vec<(usize, Type)>>::default();
    for &(owner, ty) in owners {
        for arrow in &types.form(ty).arrows {
            let answering = by_label.entry(types.as_label(arrow.param)?).or_default();
            match answering.last_mut() {
                Some((last, result)) if *last == owner => *result = types.and([*result, arrow.result]),
                _ => answering.push((owner, arrow.result)),
            }
        }
    }
    for arrow in &form.arrows {
        let answering = by_label.get(&types.as_label(arrow.param)?)?;
        let parts = match answering[..] {
            [(only, _)] => vec![(only, arrow.result)],
            _ => {
                let others: Vec<Type> = others.iter().filter_map(|&ty| types.dispatch(ty, arrow.param)).collect();
                // A member that several sides answer is suspended, and has to stay so.
                share_out(arrow.result, answering, &others, depth.checked_sub(1)?, types)
                    .filter(|parts| !parts.is_empty() && parts.len() + others.len() > 1)?
            }
        };
        parts
            .into_iter()
            .for_each(|(owner, part)| members.entry(owner).or_default().push(types.arrow(arrow.param, part, None)));
    }
    (form.is_single && form.arrows.len() == form.parts.len())
        .then(|| members.into_iter().map(|(owner, parts)| (owner, types.and(parts))).collect())
}
