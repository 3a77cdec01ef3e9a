//! The sides of a merge at run time, and what the engines share of flattening them.
//!
//! [`Types::flatten`](crate::types::Types::flatten) sees only types. An engine gives it the
//! [outline](Side::outline) of each side, and follows its plan with [`flat_sides`].

use crate::types::{FlatSide, MergeSide, Type};

/// How many nested merges are searched for the suspension whose value they are. Beyond them a cycle
/// is an endless loop.
pub const MERGES_SEARCHED: usize = 64;

/// One side of a merge. `V` is the engine's kind of value.
#[derive(Clone)]
pub struct Side<V> {
    /// Its annotation, closed and erased. The side sees only the frames that this accepts.
    pub ty: Type,
    pub value: V,
}

impl<V> Side<V> {
    /// `inner` are the sides of this one's value, if that is a merge too.
    pub fn outline(&self, inner: Option<&[Side<V>]>) -> MergeSide {
        let inner = inner.map(|sides| sides.iter().map(|side| side.ty).collect());
        MergeSide { ty: self.ty, inner }
    }
}

/// The sides that `plan` makes of `sides`. `inner_sides` gives those of the merge at a position.
pub fn flat_sides<'s, V: Clone>(
    plan: &[FlatSide],
    sides: &'s [Side<V>],
    inner_sides: impl Fn(usize) -> Option<&'s [Side<V>]>,
) -> Vec<Side<V>> {
    let follow = |flat: &FlatSide| {
        let source = match (inner_sides(flat.outer), flat.inner) {
            (Some(inner), Some(position)) => &inner[position],
            _ => &sides[flat.outer],
        };
        Side { ty: flat.ty, value: source.value.clone() }
    };
    plan.iter().map(follow).collect()
}
