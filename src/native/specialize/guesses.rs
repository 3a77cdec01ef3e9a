//! Guarded devirtualisation: saving a call through a table by first testing for the few shapes of
//! record that the object is likely to have.
//!
//! It is an inline cache that is filled at compile time, from the records that the code compiled so
//! far can make.
//!
//! Invariant: a guess is always tested, and the table is asked when it fails.

use super::values::Val;
use super::{Ctx, Position, Specializer};
use crate::native::catalog::Rep;
use crate::native::ir::Op;
use crate::native::memory::Id;
use crate::source::Name;

const MOST_GUESSES: usize = 2;
/// If even the rarest label is in more shapes than this, they are not searched.
const MOST_SEARCHED: usize = 8 * MOST_GUESSES;

impl Specializer<'_, '_> {
    /// The shapes of the records made so far that have all `labels`, if there are few.
    pub(super) fn guesses(&self, labels: &[Name]) -> Vec<Id> {
        // Code that runs once would not repay the tests, and a branch fails a speculation.
        if self.position == Position::Statement || self.out.is_speculating() {
            return vec![];
        }
        let shapes_with =
            |label: &Name| self.world.catalog.records.get(label).map_or(&[][..], Vec::as_slice);
        let fewest = labels.iter().map(shapes_with).min_by_key(|ids| ids.len()).unwrap_or_default();
        if fewest.len() > MOST_SEARCHED {
            return vec![];
        }
        let has_all = |id: &Id| labels.iter().all(|label| shapes_with(label).contains(id));
        let guesses: Vec<Id> = fewest.iter().copied().filter(has_all).collect();
        if guesses.len() <= MOST_GUESSES { guesses } else { vec![] }
    }

    /// Compiles `work` once for each shape of `guesses`, behind a test that `object` has it, and
    /// once more for any other shape.
    pub(super) fn with_guesses(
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
        self.with_join(ctx, |this, ctx| {
            for &id in guesses {
                let Some(shape) = this.world.catalog.shape(id) else { continue };
                let fits = this.out.pure(Op::HasHeader(shape.header(id)), &[object], Rep::Bool);
                let (hit, miss) = this.out.branch(fits);
                this.fill_block(hit, ctx, |this| work(this, Val::Shaped(object, id), ctx));
                this.out.enter(miss);
            }
            this.out.make_cold();
            this.finish_block(ctx, |this| work(this, Val::Plain(object), ctx));
        })
    }
}
