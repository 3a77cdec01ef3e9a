//! The comparison operators, on values that may hold records.
//!
//! Invariant: the two values are read in step, a part of the left and then that of the right, and
//! no further than the first difference. So a getter runs at the same moments on every engine.

use std::cmp::Ordering;
use std::ops::Bound::{Excluded, Unbounded};

use super::data::{Key, compare_snapshots};
use super::gauge::STEP_COST;
use super::machine::Machine;
use super::value::Value;
use crate::runtime::Stop;
use crate::stack::deeper;
use crate::types::{DataLayout, Head, Type};

/// A value, and the type that it is read at. A snapshot needs none.
struct Operand<'p> {
    value: Value<'p>,
    ty: Option<Type>,
}

/// A value whose parts are being read.
struct Cursor<'p> {
    value: Value<'p>,
    layout: DataLayout,
    /// Of a map, the key that was read last.
    key: Option<Key<'p>>,
}

impl<'p> Machine<'p, '_, '_> {
    /// The order of two values of `ty`. A NaN leaves them unordered.
    pub fn compare(
        &mut self,
        a: &Value<'p>,
        b: &Value<'p>,
        ty: Type,
    ) -> Result<Option<Ordering>, Stop> {
        self.compare_operands(
            Operand { value: a.clone(), ty: Some(ty) },
            Operand { value: b.clone(), ty: Some(ty) },
        )
    }

    fn compare_operands(
        &mut self,
        a: Operand<'p>,
        b: Operand<'p>,
    ) -> Result<Option<Ordering>, Stop> {
        let (Some(left), Some(right)) = (a.ty, b.ty) else {
            return Ok(compare_snapshots(&a.value, &b.value));
        };
        if self.types.is_self_describing(left) && self.types.is_self_describing(right) {
            return Ok(compare_snapshots(&a.value, &b.value));
        }
        self.charge(STEP_COST, None)?;
        let mut a = Cursor { layout: self.layout(&a.value, left)?, value: a.value, key: None };
        let mut b = Cursor { layout: self.layout(&b.value, right)?, value: b.value, key: None };
        if a.layout.head() != b.layout.head() {
            return Ok(Some(a.layout.head().cmp(&b.layout.head())));
        }
        if matches!(a.layout.head(), Some(Head::Int | Head::Float | Head::Char | Head::String)) {
            return Ok(compare_snapshots(&a.value, &b.value));
        }
        for position in 0..a.length().min(b.length()) {
            let left = self.part(&mut a, position)?;
            let right = self.part(&mut b, position)?;
            match deeper(|| self.compare_operands(left, right))? {
                Some(Ordering::Equal) => {}
                decided => return Ok(decided),
            }
        }
        Ok(Some(a.length().cmp(&b.length())))
    }

    /// Not inlined, since a deep value has a frame of `compare_operands` for each level.
    #[inline(never)]
    fn part(&mut self, whole: &mut Cursor<'p>, position: usize) -> Result<Operand<'p>, Stop> {
        let value = match (&whole.layout, &whole.value) {
            (DataLayout::Members(members), record) => {
                Some(self.member(record, members[position].0)?)
            }
            (_, Value::List(items)) => items.get(position).cloned(),
            // The parts of a map are its keys and values, by turns.
            (_, Value::Map(entries)) if position.is_multiple_of(2) => {
                let after = whole.key.take().map_or(Unbounded, Excluded);
                whole.key = entries.range((after, Unbounded)).next().map(|(key, _)| key.clone());
                whole.key.as_ref().map(|key| key.snapshot.clone())
            }
            (_, Value::Map(entries)) => {
                whole.key.as_ref().and_then(|key| Some(entries.get(key)?.value.clone()))
            }
            (_, other) => other.inside().get(position).cloned(),
        };
        Ok(Operand { value: value.ok_or_else(|| self.stuck())?, ty: whole.layout.part(position) })
    }
}

impl Cursor<'_> {
    fn length(&self) -> usize {
        match (&self.layout, &self.value) {
            (DataLayout::Members(members), _) => members.len(),
            (_, Value::List(items)) => items.len(),
            (_, Value::Map(entries)) => 2 * entries.len(),
            (_, other) => other.inside().len(),
        }
    }
}
