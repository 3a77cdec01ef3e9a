//! Making merges: finding out what their sides are, and putting the sides of inner merges in their
//! place, so that a value that is updated again and again gets no deeper.
//!
//! The shape of a side is found by a call through a table, whose method goes on with the same merge
//! knowing one side more. When all are known, a merge of records is just a new record.
//!
//! Invariant: only an operand of `||` is looked into on the word of its type. Any other side is
//! tested first.

use std::collections::BTreeMap;

use super::values::{Val, Virtual};
use super::{Ctx, Specializer};
use crate::native::catalog::{Form, MergeStage, Rep, Task, find_member};
use crate::native::ir::Op;
use crate::native::memory::Immediate;
use crate::runtime::{Side, flat_sides};
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{FLATTENING_ROUNDS, MergeSide};

pub type Sides = Vec<Side<Val>>;

/// With more sides than this, those of unknown shape stay as they are.
const FEW_SIDES: usize = 16;
/// The shape of a side with more labels than this is not guessed.
const FEW_LABELS: usize = 16;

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
            && let Some(position) = (first..sides.len()).find(|&at| self.is_unknown(&sides[at]))
        {
            // A speculation gives up here. Were it to wrap the side instead, a share that updates
            // its argument would nest.
            if self.out.is_speculating() {
                return self.stuck();
            }
            return self.find_shape(&sides, position, stage, ctx);
        }
        let sides = self.flatten(sides);
        if let Some(members) = self.record_members(&sides) {
            let stage = if stage == MergeStage::Shares { stage } else { MergeStage::Members };
            return self.merged_record(members, stage, ctx);
        }
        match stage {
            MergeStage::Shares | MergeStage::Leaves(0) => Some(Virtual::Merge(sides).into()),
            MergeStage::Leaves(rounds) => self.open_leaves(sides, rounds - 1, ctx),
            MergeStage::Operands | MergeStage::Members => {
                self.open_leaves(sides, FLATTENING_ROUNDS, ctx)
            }
        }
    }

    /// Whether the shape of `side` matters and is not known. No frame reaches a side of type `Top`.
    fn is_unknown(&mut self, side: &Side<Val>) -> bool {
        if self.world.types.is_top(side.ty) {
            return false;
        }
        let value = self.resolve_knot(&side.value);
        value.as_virtual().is_none() && value.rep() == Rep::Word && self.known_id(&value).is_none()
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
            return self.find_shape_of_object(sides, position, stage, ctx);
        }
        // A member may be any word, and an immediate has no header to dispatch on.
        let word = self.operand(&sides[position].value, Rep::Word);
        self.with_join(ctx, |this, ctx| {
            let is_object = this.out.pure(Op::IsObject, &[word], Rep::Bool);
            let (object, immediate) = this.out.branch(is_object);
            this.fill_block(object, ctx, |this| {
                this.find_shape_of_object(sides, position, stage, ctx)
            });
            this.fill_block(immediate, ctx, |this| {
                this.out.make_cold();
                Some(Virtual::Merge(sides.clone()).into())
            });
        })
    }

    /// The same, for a side that is known to be an object: by a guess, or else through a table.
    fn find_shape_of_object(
        &mut self,
        sides: &Sides,
        position: usize,
        stage: MergeStage,
        ctx: Ctx,
    ) -> Option<Val> {
        let labels = self.world.types.all_labels(sides[position].ty);
        // The rest of the merge is compiled for each guess, so guesses at many sides would multiply.
        let may_guess = sides.len() == 2 && labels.len() <= FEW_LABELS;
        let guesses = if may_guess { self.guesses(&labels) } else { vec![] };
        self.with_guesses(&sides[position].value, &guesses, ctx, &mut |this, value, ctx| {
            let mut sides = sides.clone();
            sides[position].value = value;
            match sides[position].value {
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
        self.dispatch(&sides[position].value, ctx, |this, slots| {
            let mut forms = Vec::new();
            for (at, side) in sides.iter().enumerate() {
                let form = if at == position {
                    // The method puts its receiver here.
                    Form::Constant(Immediate::UNIT)
                } else {
                    this.side_form(&side.value, 1, slots)
                };
                forms.push((side.ty, form));
            }
            Task::Merge { sides: forms, position, stage }
        })
    }

    /// Tests each side that is still unknown for being a merge. One that was a suspension may have
    /// become a merge since, and would nest if it were left.
    fn open_leaves(&mut self, sides: Sides, rounds: usize, ctx: Ctx) -> Option<Val> {
        let unknown: Vec<usize> =
            (0..sides.len()).filter(|&position| self.is_unknown(&sides[position])).collect();
        if unknown.is_empty() || unknown.len() > FEW_SIDES || self.out.is_speculating() {
            return Some(Virtual::Merge(sides).into());
        }
        self.with_join(ctx, |this, ctx| {
            for position in unknown {
                let word = this.operand(&sides[position].value, Rep::Word);
                let value = this.out.pure(Op::Settled, &[word], Rep::Word);
                let is_merge = this.out.pure(Op::IsMerge, &[value], Rep::Bool);
                let (merge, other) = this.out.branch(is_merge);
                this.fill_block(merge, ctx, |this| {
                    let mut sides = sides.clone();
                    sides[position].value = Val::Plain(value);
                    this.dispatch_merge(&sides, position, MergeStage::Leaves(rounds), ctx)
                });
                this.out.enter(other);
            }
            this.finish_block(ctx, |_| Some(Virtual::Merge(sides).into()));
        })
    }

    /// `sides`, with those of each side that is known to be a merge in its place.
    fn flatten(&mut self, mut sides: Sides) -> Sides {
        for _ in 0..FLATTENING_ROUNDS {
            let inner: Vec<Option<Sides>> =
                sides.iter().map(|side| self.inner_sides(side)).collect();
            let outline: Vec<MergeSide> =
                sides.iter().zip(&inner).map(|(side, own)| side.outline(own.as_deref())).collect();
            let plan = self.world.types.flatten(&outline);
            sides = flat_sides(&plan, &sides, |position| inner[position].as_deref());
            let has_opened_any = plan.iter().any(|side| side.inner.is_some());
            if !has_opened_any {
                break;
            }
        }
        sides
    }

    fn inner_sides(&mut self, side: &Side<Val>) -> Option<Sides> {
        if self.world.types.is_top(side.ty) {
            return None;
        }
        match &*self.known_structure(&side.value)? {
            Virtual::Merge(inner) => Some(inner.clone()),
            _ => None,
        }
    }

    /// If all the sides are records: for each member that their types show, what each side has
    /// under it.
    fn record_members(&mut self, sides: &Sides) -> Option<BTreeMap<Name, Sides>> {
        let mut members = BTreeMap::<Name, Sides>::new();
        for side in sides {
            let structure = self.known_structure(&side.value)?;
            let Virtual::Record(own) = &*structure else { return None };
            let types = &mut *self.world.types;
            // A share that its argument did not fit can be a record where its type has a function.
            if types.takes_arguments(side.ty) || !types.form(side.ty).foralls.is_empty() {
                return None;
            }
            for label in types.all_labels(side.ty) {
                let value = find_member(own, label)?.clone();
                let ty = types.project(side.ty, label)?;
                members.entry(label).or_default().push(Side { ty, value });
            }
        }
        // Merging shared members now is as good as later, unless their type has no end.
        let mut shared = members.values().filter(|sides| sides.len() > 1).flatten();
        let is_endless = shared.any(|side| self.world.types.enters_cycle(side.ty));
        if is_endless { None } else { Some(members) }
    }

    /// One record, with a copy of each member, and a merge of each that several sides have.
    fn merged_record(
        &mut self,
        members: BTreeMap<Name, Sides>,
        stage: MergeStage,
        ctx: Ctx,
    ) -> Option<Val> {
        let mut merged = Vec::new();
        for (label, mut sides) in members {
            let member = match sides.len() {
                1 => sides.pop()?.value,
                _ => deeper(|| self.merge(sides, 0, stage, ctx.non_tail(Rep::Word)))?,
            };
            merged.push((label, member));
        }
        Some(Virtual::Record(merged).into())
    }
}
