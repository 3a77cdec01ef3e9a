//! Making merges: finding out what their sides are, and putting the sides of inner merges in their
//! place.
//!
//! Invariant: only an operand of `||` is looked into on the word of its type. Any other side is
//! tested first.

use std::collections::BTreeMap;

use super::values::{Built, Val};
use super::{Ctx, Specializer};
use crate::native::catalog::{Form, MergeStage, Rep, Task};
use crate::native::ir::{End, Op};
use crate::native::memory::Immediate;
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{FLATTENING_ROUNDS, MergeSide, Type};

pub type Sides = Vec<(Type, Val)>;

/// With more sides of unknown shape than this, they stay as they are.
const FEW_SIDES: usize = 16;

impl Specializer<'_, '_> {
    /// The merge of `sides`. The shapes of those before `first` have been looked for already.
    pub(super) fn merge(
        &mut self,
        sides: Sides,
        first: usize,
        stage: MergeStage,
        ctx: Ctx,
    ) -> Option<Val> {
        if matches!(stage, MergeStage::Operands | MergeStage::Members)
            && sides.len() <= FEW_SIDES
            && let Some(position) =
                (first..sides.len()).find(|&position| self.is_unknown(&sides[position]))
        {
            // A trial gives up here. Were it to wrap the side instead, a share that updates its
            // argument would nest.
            return if self.out.trial.is_some() {
                self.stuck()
            } else {
                self.find_shape(&sides, position, stage, ctx)
            };
        }
        let sides = self.flatten(sides);
        if let Some(members) = self.record_members(&sides) {
            let stage = if stage == MergeStage::Shares { stage } else { MergeStage::Members };
            return self.record(members, stage, ctx);
        }
        match stage {
            MergeStage::Shares | MergeStage::Leaves(0) => Some(Built::Merge(sides).into()),
            MergeStage::Leaves(rounds) => self.open_leaves(sides, rounds - 1, ctx),
            MergeStage::Operands | MergeStage::Members => {
                self.open_leaves(sides, FLATTENING_ROUNDS, ctx)
            }
        }
    }

    fn is_unknown(&mut self, (ty, side): &(Type, Val)) -> bool {
        if self.world.types.is_top(*ty) {
            return false;
        }
        let side = self.untied(side);
        !matches!(side, Val::Built(_)) && side.rep() == Rep::Word && self.known_id(&side).is_none()
    }

    /// Goes on with the merge in code that knows the shape of the side at `position`.
    fn find_shape(
        &mut self,
        sides: &Sides,
        position: usize,
        stage: MergeStage,
        ctx: Ctx,
    ) -> Option<Val> {
        if stage == MergeStage::Operands {
            return self.guess_shape(sides, position, stage, ctx);
        }
        let word = self.operand(&sides[position].1, Rep::Word);
        self.joined(ctx, |this, ctx| {
            let is_object = this.out.pure(Op::IsObject, &[word], Rep::Bool);
            let object = this.out.block();
            let immediate = this.out.block();
            this.out.end(End::Branch(is_object, object, immediate));
            this.path(object, ctx, |this| this.guess_shape(sides, position, stage, ctx));
            this.path(immediate, ctx, |this| {
                this.out.make_rare();
                Some(Built::Merge(sides.clone()).into())
            });
        })
    }

    /// The side at `position` is an object.
    fn guess_shape(
        &mut self,
        sides: &Sides,
        position: usize,
        stage: MergeStage,
        ctx: Ctx,
    ) -> Option<Val> {
        let labels = self.world.types.labels(sides[position].0);
        let guesses = if sides.len() == 2 && labels.len() <= FEW_SIDES {
            self.guesses(&labels)
        } else {
            vec![]
        };
        self.guessing(&sides[position].1, &guesses, ctx, &mut |this, side, ctx| {
            let mut sides = sides.clone();
            sides[position].1 = side;
            match sides[position].1 {
                Val::Shaped(..) => this.merge(sides, position + 1, stage, ctx),
                _ => this.dispatch_merge(&sides, position, stage, ctx),
            }
        })
    }

    /// Leaves the rest of the merge to a method of the side at `position`.
    fn dispatch_merge(
        &mut self,
        sides: &Sides,
        position: usize,
        stage: MergeStage,
        ctx: Ctx,
    ) -> Option<Val> {
        self.dispatch(&sides[position].1, ctx, |this, slots| {
            let form = |(at, (ty, side)): (usize, &(Type, Val))| {
                (
                    *ty,
                    if at == position {
                        Form::Constant(Immediate::UNIT)
                    } else {
                        this.side(side, 1, slots)
                    },
                )
            };
            Task::Merge { sides: sides.iter().enumerate().map(form).collect(), position, stage }
        })
    }

    /// A side that was a suspension may have become a merge since, and would nest if it were left.
    fn open_leaves(&mut self, sides: Sides, rounds: usize, ctx: Ctx) -> Option<Val> {
        let unknown: Vec<usize> =
            (0..sides.len()).filter(|&position| self.is_unknown(&sides[position])).collect();
        if unknown.is_empty() || unknown.len() > FEW_SIDES || self.out.trial.is_some() {
            return Some(Built::Merge(sides).into());
        }
        self.joined(ctx, |this, ctx| {
            for position in unknown {
                let word = this.operand(&sides[position].1, Rep::Word);
                let value = this.out.pure(Op::Settled, &[word], Rep::Word);
                let is_merge = this.out.pure(Op::IsMerge, &[value], Rep::Bool);
                let merge = this.out.block();
                let other = this.out.block();
                this.out.end(End::Branch(is_merge, merge, other));
                this.path(merge, ctx, |this| {
                    let mut sides = sides.clone();
                    sides[position].1 = Val::Plain(value);
                    this.dispatch_merge(&sides, position, MergeStage::Leaves(rounds), ctx)
                });
                this.out.enter(other);
            }
            this.finish(ctx, |_| Some(Built::Merge(sides).into()));
        })
    }

    /// `sides`, with those of each side that is known to be a merge in its place.
    fn flatten(&mut self, mut sides: Sides) -> Sides {
        for _ in 0..FLATTENING_ROUNDS {
            let inner: Vec<Option<Sides>> =
                sides.iter().map(|side| self.inner_sides(side)).collect();
            let outline = sides.iter().zip(&inner).map(|((ty, _), inner)| MergeSide {
                ty: *ty,
                inner: inner.as_ref().map(|inner| inner.iter().map(|(ty, _)| *ty).collect()),
            });
            let plan = self.world.types.flatten(&outline.collect::<Vec<MergeSide>>());
            let flat = plan.iter().map(|side| match (&inner[side.outer], side.inner) {
                (Some(inner), Some(position)) => (side.ty, inner[position].1.clone()),
                _ => (side.ty, sides[side.outer].1.clone()),
            });
            sides = flat.collect();
            if plan.iter().all(|side| side.inner.is_none()) {
                break;
            }
        }
        sides
    }

    fn inner_sides(&mut self, (ty, side): &(Type, Val)) -> Option<Sides> {
        if self.world.types.is_top(*ty) {
            return None;
        }
        if let Built::Merge(inner) = &*self.view(side)? { Some(inner.clone()) } else { None }
    }

    /// If all the sides are records: for each member that their types show, what each side has
    /// under it.
    fn record_members(&mut self, sides: &Sides) -> Option<BTreeMap<Name, Sides>> {
        let mut members = BTreeMap::<Name, Sides>::new();
        for (ty, side) in sides {
            let built = self.view(side)?;
            let (Built::Record(own), types) = (&*built, &mut *self.world.types) else {
                return None;
            };
            // A share that its argument did not fit can be a record where its type has a function.
            if types.takes_arguments(*ty) || !types.form(*ty).foralls.is_empty() {
                return None;
            }
            for label in types.labels(*ty) {
                let position = own.binary_search_by_key(&label, |(own, _)| *own).ok()?;
                members
                    .entry(label)
                    .or_default()
                    .push((types.project(*ty, label)?, own[position].1.clone()));
            }
        }
        // Merging shared members now is as good as later, unless their type has no end.
        let mut shared = members.values().filter(|sides| sides.len() > 1).flatten();
        (!shared.any(|(ty, _)| self.world.types.enters_cycle(*ty))).then_some(members)
    }

    /// One record, with a copy of each member, and a merge of each that several sides have.
    fn record(
        &mut self,
        members: BTreeMap<Name, Sides>,
        stage: MergeStage,
        ctx: Ctx,
    ) -> Option<Val> {
        let mut merged = Vec::new();
        for (label, mut sides) in members {
            let member = match sides.len() {
                1 => sides.pop()?.1,
                _ => deeper(|| self.merge(sides, 0, stage, ctx.operand(Rep::Word)))?,
            };
            merged.push((label, member));
        }
        Some(Built::Record(merged).into())
    }
}
