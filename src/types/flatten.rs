//! Putting the sides of an inner merge in its place, so that a record that is updated a million times is no deeper.
//!
//! Invariant: a frame reaches the same clauses with or without this, and at the same moment.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Type, Types};
use crate::source::Name;

/// How many members deep a record is followed, since its type may be recursive.
const DEPTH: usize = 16;

impl Types {
    /// The side at `position` among `outer` is itself a merge of `inner`. Gives the part of that side's annotation that
    /// each inner side supplies, if the annotation can be divided among them.
    pub fn share_out(&mut self, outer: &[Type], position: usize, inner: &[Type]) -> Option<Vec<(usize, Type)>> {
        let (whole, owners): (Type, Vec<(usize, Type)>) =
            (self.and(inner.iter().copied()), inner.iter().copied().enumerate().collect());
        if self.bare(whole) == self.bare(outer[position]) {
            return Some(owners);
        }
        let others = [&outer[..position], &outer[position + 1..]].concat();
        share_out(outer[position], &owners, &others, DEPTH, self)
            .or_else(|| self.equivalent(whole, outer[position]).then_some(owners))
    }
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
