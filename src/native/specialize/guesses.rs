//! Saving a call through a table by first trying the few records that the object is likely to be.
//!
//! Invariant: a guess is always tested, and the table is asked when it fails.

use super::values::Val;
use super::{Ctx, Position, Specializer};
use crate::native::catalog::Rep;
use crate::native::ir::{End, Op};
use crate::native::memory::Id;
use crate::source::Name;

const MOST_GUESSES: usize = 2;

impl Specializer<'_, '_> {
    /// The shapes of the records made so far that have all `labels`, if there are few.
    pub(super) fn guesses(&self, labels: &[Name]) -> Vec<Id> {
        let with =
            |label: &Name| self.world.catalog.records.get(label).map_or(&[][..], Vec::as_slice);
        let fewest = labels
            .iter()
            .map(with)
            .min_by_key(|ids| ids.len())
            .filter(|ids| ids.len() <= 8 * MOST_GUESSES)
            .unwrap_or_default();
        let guesses: Vec<Id> = fewest
            .iter()
            .copied()
            .filter(|id| labels.iter().all(|label| with(label).contains(id)))
            .collect();
        if guesses.len() <= MOST_GUESSES
            && self.position != Position::Statement
            && self.out.trial.is_none()
        {
            guesses
        } else {
            vec![]
        }
    }

    /// Runs `work` on `object` at each shape of `guesses`, and last at no known shape.
    pub(super) fn guessing(
        &mut self,
        object: &Val,
        guesses: &[Id],
        ctx: Ctx,
        work: &mut dyn FnMut(&mut Self, Val, Ctx) -> Option<Val>,
    ) -> Option<Val> {
        if guesses.is_empty() {
            return work(self, object.clone(), ctx);
        }
        let object = self.operand(object, Rep::Word);
        self.joined(ctx, |this, ctx| {
            for &id in guesses {
                let Some(header) = this.world.catalog.shape(id).map(|shape| shape.header(id))
                else {
                    continue;
                };
                let (fits, hit, miss) = (
                    this.out.pure(Op::HasHeader(header), &[object], Rep::Bool),
                    this.out.block(),
                    this.out.block(),
                );
                this.out.end(End::Branch(fits, hit, miss));
                this.path(hit, ctx, |this| work(this, Val::Shaped(object, id), ctx));
                this.out.enter(miss);
            }
            this.out.make_rare();
            this.finish(ctx, |this| work(this, Val::Plain(object), ctx));
        })
    }
}
