//! Making merges, and routing frames through them.
//!
//! Invariant: flattening never changes which clauses a frame reaches, or when they run.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::routes::Row;
use super::values::{Built, Val};
use super::{Ctx, Specializer, Step};
use crate::native::catalog::{Form, Frame, Rep, Task};
use crate::native::memory::Word;
use crate::source::Name;
use crate::stack::deeper;
use crate::types::Type;

type Sides = Vec<(Type, Val)>;

/// With more sides than this, those of unknown shape stay wrapped.
const FEW_SIDES: usize = 16;

impl Specializer<'_, '_> {
    /// The merge of `sides`. From `unasked` on, the run is asked for the shape of each that is unknown.
    pub(super) fn merge(&mut self, sides: Sides, unasked: usize, ctx: Ctx) -> Option<Val> {
        let may_ask = self.out.trial.is_none() && sides.len() <= FEW_SIDES;
        let is_unknown = |this: &mut Self, (ty, side): &(Type, Val)| {
            !this.world.types.is_top(*ty) && this.view(side).is_none() && side.constant().is_none()
        };
        if let Some(position) = (unasked..sides.len()).find(|&position| may_ask && is_unknown(self, &sides[position])) {
            let labels = self.world.types.labels(sides[position].0);
            let guesses = if sides.len() == 2 && labels.len() <= FEW_SIDES { self.guesses(&labels) } else { vec![] };
            return self.guessing(&sides[position].1, &guesses, ctx, &mut |this, side, ctx| {
                let mut sides = sides.clone();
                sides[position].1 = side;
                match sides[position].1 {
                    Val::Shaped(..) => this.merge(sides, position + 1, ctx),
                    _ => this.ask_shape(&sides, position, ctx),
                }
            });
        }
        let sides = self.flatten(sides);
        Some(match self.as_record(&sides, ctx) {
            Some(record) => record?,
            None => Built::Merge(sides).into(),
        })
    }

    /// Leaves the rest of the merge to code that knows the shape of the side at `position`.
    fn ask_shape(&mut self, sides: &Sides, position: usize, ctx: Ctx) -> Option<Val> {
        self.dispatch(&sides[position].1, ctx, |this, slots| {
            let form = |(at, (ty, side)): (usize, &(Type, Val))| {
                (*ty, if at == position { Form::Constant(Word::UNIT) } else { this.side(side, 1, slots) })
            };
            Task::Merge(sides.iter().enumerate().map(form).collect(), position)
        })
    }

    fn flatten(&mut self, sides: Sides) -> Sides {
        let (mut flat, outer): (Sides, Vec<Type>) = (vec![], sides.iter().map(|(ty, _)| *ty).collect());
        for (position, (ty, side)) in sides.iter().enumerate() {
            if self.world.types.is_top(*ty) {
                continue;
            }
            let built = self.view(side);
            if let Some(Built::Merge(inner)) = built.as_deref() {
                let (types, mut seen) = (&mut *self.world.types, FxHashSet::default());
                let owners: Vec<Type> = inner.iter().map(|(ty, _)| *ty).collect();

                // Sides that repeat a type could pile up without end, and with them the shapes.
                if owners.iter().all(|&ty| seen.insert(ty))
                    && let Some(parts) = types.share_out(&outer, position, &owners)
                {
                    flat.extend(parts.into_iter().map(|(owner, part)| (types.bare(part), inner[owner].1.clone())));
                    continue;
                }
            }
            flat.push((*ty, side.clone()));
        }
        flat
    }

    /// If all the sides are records: one record, with a copy of each member that their types show.
    fn as_record(&mut self, sides: &Sides, ctx: Ctx) -> Option<Option<Val>> {
        let mut members = BTreeMap::<Name, Sides>::new();
        for (ty, side) in sides {
            let built = self.view(side)?;
            let (Built::Record(own), types) = (&*built, &mut *self.world.types) else { return None };
            if types.takes_arguments(*ty) {
                return None;
            }
            for label in types.labels(*ty) {
                let position = own.binary_search_by_key(&label, |(own, _)| *own).ok()?;
                members.entry(label).or_default().push((types.project(*ty, label)?, own[position].1.clone()));
            }
        }
        // Merging shared members now is as good as later, unless their type has no end.
        let shared: Vec<Type> = members.values().filter(|sides| sides.len() > 1).flatten().map(|(ty, _)| *ty).collect();
        if shared.into_iter().any(|ty| self.world.types.enters_cycle(ty)) {
            return None;
        }
        let merged = members.into_iter().map(|(label, mut sides)| match sides.len() {
            1 => Some((label, sides.pop()?.1)),
            _ => Some((label, deeper(|| self.merge(sides, 0, ctx.operand(Rep::Word)))?)),
        });
        Some(merged.collect::<Option<_>>().map(|members| Built::Record(members).into()))
    }

    /// Sends `steps` to those `sides` that they reach. The first `passed` of them reach all, and are in their types.
    ///
    /// No side gets a frame before it is the only one left, so shares that the run of frames passes by are never made.
    pub(super) fn route(&mut self, sides: &[(Type, Val)], steps: &[Step], passed: usize, ctx: Ctx) -> Option<Val> {
        let Some((frame, _)) = steps.get(passed) else {
            let shares: Sides = sides.iter().map(|(ty, side)| (*ty, self.share(side, steps, ctx))).collect();
            // A share may be of the wrong type, if its side is never to be reached. Only a trial is safe with that.
            let flat = self.speculate(|this| this.merge(shares.clone(), 0, ctx.operand(Rep::Word)));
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
                (_, Some(label)) => rows.extend(types.overlapping_clauses(*ty, label).iter().map(|arrow| Row {
                    owner,
                    param: arrow.param,
                    result: arrow.result,
                })),
                _ => {
                    rows.extend(form.arrows.iter().map(|arrow| Row { owner, param: arrow.param, result: arrow.result }))
                }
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

    /// One side's share. If computing it cannot be observed, as when its body is a λ, it needs no suspension.
    fn share(&mut self, side: &Val, steps: &[Step], ctx: Ctx) -> Val {
        self.speculate(|this| this.send(side.clone(), steps, ctx.operand(Rep::Word)))
            .unwrap_or_else(|| self.suspend(side, steps))
    }
}
