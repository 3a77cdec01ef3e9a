//! Routing frames through a merge, and the shares that come of a frame that reaches several sides.
//!
//! Invariant: a negative pattern matches anything, so a side may be given an argument that it does
//! not fit. Its share is never needed, but it is tried, and what comes of it is kept. So a side of
//! a merge may be any word at all, with any fields, until a frame reaches it alone.

use super::merges::Sides;
use super::routes::Row;
use super::values::{Built, Val};
use super::{Ctx, Specializer, Step};
use crate::native::catalog::{Frame, MergeStage, Rep};
use crate::native::ir::Operand;
use crate::stack::deeper;
use crate::types::Type;

impl Specializer<'_, '_> {
    /// Sends `steps` to `merge`, which has these sides.
    pub(super) fn forward(
        &mut self,
        merge: &Val,
        sides: &[(Type, Val)],
        steps: &[Step],
        ctx: Ctx,
    ) -> Option<Val> {
        let earlier = self.forwarding.len();
        if let Val::Plain(constant @ Operand::Object(_)) = *merge {
            self.forwarding.push((constant, self.inlining.len()));
        }
        let result = self.route(sides, steps, 0, ctx);
        self.forwarding.truncate(earlier);
        result
    }

    /// Whether the frames in hand have come through `target` already. An object can be a side of
    /// its own `self`, and following it here would never end.
    pub(super) fn is_forwarding(&self, target: &Val) -> bool {
        matches!(*target, Val::Plain(operand) if self.forwarding.contains(&(operand, self.inlining.len())))
    }

    /// Sends `steps` to those `sides` that they reach. The first `passed` of them reach all, and
    /// are in their types.
    ///
    /// No side gets a frame before it is the only one left, so shares that the run of frames passes
    /// by are never made.
    pub(super) fn route(
        &mut self,
        sides: &[(Type, Val)],
        steps: &[Step],
        passed: usize,
        ctx: Ctx,
    ) -> Option<Val> {
        let Some((frame, _)) = steps.get(passed) else {
            let shares: Sides =
                sides.iter().map(|(ty, side)| (*ty, self.share(side, steps, ctx))).collect();
            let flat = self.speculate(|this| {
                this.merge(shares.clone(), 0, MergeStage::Shares, ctx.operand(Rep::Word))
            });
            return Some(flat.unwrap_or_else(|| Built::Merge(shares).into()));
        };
        let (mut rows, label) = (Vec::new(), self.member_of(frame));
        let types = &mut *self.world.types;
        let label = label.map(|label| types.label(label));
        for (owner, (ty, _)) in sides.iter().enumerate() {
            let form = types.form(*ty);
            match (frame, label) {
                (Frame::Type(param), _) => rows.extend(form.foralls.iter().map(|&forall| Row {
                    owner,
                    param: *param,
                    result: types.instantiate(forall, *param),
                })),
                (_, Some(label)) => {
                    rows.extend(types.overlapping_clauses(*ty, label).iter().map(|arrow| Row {
                        owner,
                        param: arrow.param,
                        result: arrow.result,
                    }))
                }
                _ => rows.extend(form.arrows.iter().map(|arrow| Row {
                    owner,
                    param: arrow.param,
                    result: arrow.result,
                })),
            }
        }
        let mut reach = |this: &mut Self, chosen: &[Row], ctx: Ctx| {
            let owners = chosen.chunk_by(|a, b| a.owner == b.owner).map(|own| {
                let ty = this.world.types.and(own.iter().map(|row| row.result));
                (this.world.types.bare(ty), sides[own[0].owner].1.clone())
            });
            match &owners.collect::<Sides>()[..] {
                [] => this.stuck(),
                [(_, only)] => this.send(only.clone(), steps, ctx),
                several => deeper(|| this.route(several, steps, passed + 1, ctx)),
            }
        };
        match frame {
            Frame::Value(value) => self.choose(&rows, value, ctx, &mut reach),
            Frame::Type(_) => reach(self, &rows, ctx),
        }
    }

    /// One side's share. If computing it cannot be observed, as when its body is a λ, it needs no
    /// suspension.
    fn share(&mut self, side: &Val, steps: &[Step], ctx: Ctx) -> Val {
        self.speculate(|this| this.send(side.clone(), steps, ctx.operand(Rep::Word)))
            .unwrap_or_else(|| self.suspend(side, steps))
    }
}
