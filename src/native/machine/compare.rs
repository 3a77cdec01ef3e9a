//! The comparison operators, on values that may hold records.
//!
//! Invariant: the two values are read in step, a part of the left and then that of the right, and
//! no further than the first difference. So a getter runs at the same moments on every engine.

use std::cmp::Ordering;

use super::Machine;
use super::reader::NanOrder;
use super::snapshot::Typed;
use crate::runtime::Stop;
use crate::types::Head;

impl Machine<'_, '_> {
    /// A NaN leaves two values unordered. A deep value has a frame of this for each level.
    pub(super) fn compare(&mut self, a: Typed, b: Typed) -> Result<Option<Ordering>, Stop> {
        if self.is_snapshot(a) && self.is_snapshot(b) {
            return self.compare_snapshots(a, b);
        }
        let left = self.open(a)?;
        let right = self.open(b)?;
        if left.head() != right.head() {
            return Ok(Some(left.head().cmp(&right.head())));
        }
        if matches!(left.head(), Some(Head::Int | Head::Float | Head::Char | Head::String)) {
            return self.compare_snapshots(a, b);
        }
        let mark = self.heap().mark();
        for position in 0..left.length.min(right.length) {
            let a = self.part(&left, position)?;
            let b = self.part(&right, position)?;
            let order = self.compare(a, b)?;
            self.heap().release(mark);
            if order != Some(Ordering::Equal) {
                return Ok(order);
            }
        }
        Ok(Some(left.length.cmp(&right.length)))
    }

    #[inline(never)]
    fn compare_snapshots(&self, a: Typed, b: Typed) -> Result<Option<Ordering>, Stop> {
        let (a, b) = (self.heap().held(a.root()), self.heap().held(b.root()));
        self.reading(|reader| Ok(reader.compare(a, b, NanOrder::Unordered)))
            .map_err(|fault| self.fail(fault))
    }
}
