//! Routing frames through a merge, to the sides whose types accept them.
//!
//! If the frames end while several sides are still in play, the result is a merge of what each side
//! makes of them: its *share*. A share may run only when a later frame reaches it alone. So it is a
//! thunk, unless speculation shows that computing it now cannot be observed.
//!
//! Invariant: a negative pattern matches anything, so a side may be given an argument that it does
//! not fit. Its share is never needed, but it is speculated, and what comes of it is kept. So a
//! side of a merge may be any word at all, with any fields, until a frame reaches it alone.

use super::decisions::Candidate;
use super::merges::Sides;
use super::sends::SentFrame;
use super::values::{Val, Virtual};
use super::{Ctx, Specializer};
use crate::native::catalog::{Frame, MergeStage, Rep};
use crate::native::ir::Operand;
use crate::runtime::Side;
use crate::stack::deeper;
use crate::types::Type;

/// A constant merge that frames are being routed through.
#[derive(PartialEq)]
pub struct RoutedMerge {
    merge: Operand,
    /// If a clause has been entered since, a send to the same merge is a new one, and no cycle.
    inlining_depth: usize,
}

impl Specializer<'_, '_> {
    /// Sends `frames` to `merge`, which has these sides.
    pub(super) fn send_to_merge(
        &mut self,
        merge: &Val,
        sides: &[Side<Val>],
        frames: &[SentFrame],
        ctx: Ctx,
    ) -> Option<Val> {
        let earlier = self.routed_merges.len();
        if let Val::Plain(merge @ Operand::Object(_)) = *merge {
            self.routed_merges.push(RoutedMerge { merge, inlining_depth: self.inlining.depth() });
        }
        let result = self.route(sides, frames, 0, ctx);
        self.routed_merges.truncate(earlier);
        result
    }

    /// Whether the frames in hand have come through `target` already.
    pub(super) fn is_routing_through(&self, target: &Val) -> bool {
        let Val::Plain(merge) = *target else { return false };
        self.routed_merges.contains(&RoutedMerge { merge, inlining_depth: self.inlining.depth() })
    }

    /// Sends `frames` to those `sides` that they reach. The first `passed` frames are known to
    /// reach them all, and the type of each side is what it gives after those.
    ///
    /// No side gets a frame before it is the only one left, so the shares that later frames pass by
    /// are never made.
    pub(super) fn route(
        &mut self,
        sides: &[Side<Val>],
        frames: &[SentFrame],
        passed: usize,
        ctx: Ctx,
    ) -> Option<Val> {
        let Some(SentFrame { frame, .. }) = frames.get(passed) else {
            return Some(self.merge_of_shares(sides, frames, ctx));
        };
        let candidates = self.side_candidates(sides, frame);
        let mut go_on = |this: &mut Self, chosen: &[Candidate], ctx: Ctx| match &this
            .chosen_sides(sides, chosen)[..]
        {
            [] => this.stuck(),
            [only] => this.send(only.value.clone(), frames, ctx),
            several => deeper(|| this.route(several, frames, passed + 1, ctx)),
        };
        match frame {
            Frame::Value(argument) => self.choose(&candidates, argument, ctx, &mut go_on),
            Frame::Type(_) => go_on(self, &candidates, ctx),
        }
    }

    /// Each way in which the type of a side may accept `frame`.
    fn side_candidates(&mut self, sides: &[Side<Val>], frame: &Frame<Val>) -> Vec<Candidate> {
        let label = self.label_of(frame);
        let types = &mut *self.world.types;
        let label = label.map(|label| types.label(label));
        let mut candidates = Vec::new();
        for (owner, side) in sides.iter().enumerate() {
            let form = types.form(side.ty);
            let mut add = |param, result| candidates.push(Candidate { owner, param, result });
            match (frame, label) {
                (Frame::Type(argument), _) => {
                    for &forall in &form.foralls {
                        add(*argument, types.instantiate(forall, *argument));
                    }
                }
                // The type has an index, which finds a label without a look at every member.
                (Frame::Value(_), Some(label)) => {
                    for arrow in types.overlapping_clauses(side.ty, label).iter() {
                        add(arrow.param, arrow.result);
                    }
                }
                (Frame::Value(_), None) => {
                    for arrow in form.arrows.iter() {
                        add(arrow.param, arrow.result);
                    }
                }
            }
        }
        candidates
    }

    /// The sides that own the `chosen` candidates, each at the intersection of its results.
    fn chosen_sides(&mut self, sides: &[Side<Val>], chosen: &[Candidate]) -> Sides {
        let types = &mut *self.world.types;
        let mut remaining = Vec::new();
        for own in chosen.chunk_by(|a, b| a.owner == b.owner) {
            let result: Type = types.and(own.iter().map(|candidate| candidate.result));
            let value = sides[own[0].owner].value.clone();
            remaining.push(Side { ty: types.bare(result), value });
        }
        remaining
    }

    /// What `frames` give if they all reach all of `sides`.
    fn merge_of_shares(&mut self, sides: &[Side<Val>], frames: &[SentFrame], ctx: Ctx) -> Val {
        let ctx = ctx.non_tail(Rep::Word);
        let mut shares = Vec::new();
        for side in sides {
            // A share whose body is a λ, for one, needs no thunk.
            let computed = self.speculate(|this| this.send(side.value.clone(), frames, ctx));
            let value = computed.unwrap_or_else(|| self.suspend(&side.value, frames));
            shares.push(Side { ty: side.ty, value });
        }
        // Flattening is a speculation too, since a share may not be what its type says.
        let flat = self.speculate(|this| this.merge(shares.clone(), 0, MergeStage::Shares, ctx));
        flat.unwrap_or_else(|| Virtual::Merge(shares).into())
    }
}
