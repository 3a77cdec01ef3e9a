//! Persistent maps: weight-balanced trees. A node has its count, then its key's snapshot, the key,
//! the value and two subtrees.

use std::cmp::Ordering;

use super::heap::{Heap, Made};
use super::value::Value;
use super::word::{Header, Id, Immediate};
use crate::runtime::Fault;

#[derive(Clone, Copy)]
pub struct MapEntry<'h> {
    /// The key as its type shows it, which is what entries are ordered by.
    pub snapshot: Value<'h>,
    pub key: Value<'h>,
    pub value: Value<'h>,
}

impl<'h> Value<'h> {
    #[inline]
    pub fn entry_count(self) -> usize {
        self.layout::<1, 5>(Id::MAP).map_or(0, |node| node.raw[0].get() as usize)
    }

    #[inline]
    fn parts(self) -> Option<(Value<'h>, MapEntry<'h>, Value<'h>)> {
        let [snapshot, key, value, left, right] = self.layout::<1, 5>(Id::MAP)?.words;
        Some((
            left.get(),
            MapEntry { snapshot: snapshot.get(), key: key.get(), value: value.get() },
            right.get(),
        ))
    }

    /// `order` tells how the wanted key stands to a snapshot.
    #[inline]
    pub fn lookup(mut self, order: impl Fn(Value<'h>) -> Ordering) -> Option<Value<'h>> {
        loop {
            let [snapshot, _, value, left, right] = self.layout::<1, 5>(Id::MAP)?.words;
            self = match order(snapshot.get()) {
                Ordering::Less => left.get(),
                Ordering::Equal => return Some(value.get()),
                Ordering::Greater => right.get(),
            };
        }
    }

    /// The entry that has `position` others before it.
    pub fn entry_at(mut self, mut position: usize) -> Option<MapEntry<'h>> {
        loop {
            let (left, entry, right) = self.parts()?;
            match position.checked_sub(left.entry_count()) {
                None => self = left,
                Some(0) => return Some(entry),
                Some(beyond) => {
                    position = beyond - 1;
                    self = right;
                }
            }
        }
    }

    pub fn entries(self) -> impl Iterator<Item = MapEntry<'h>> {
        let (mut above, mut next) = (Vec::new(), self);
        std::iter::from_fn(move || {
            while let Some((left, entry, right)) = next.parts() {
                above.push((entry, right));
                next = left;
            }
            let (entry, right) = above.pop()?;
            next = right;
            Some(entry)
        })
    }
}

impl Heap {
    #[inline]
    fn branch<'h>(&'h self, left: Value<'h>, entry: MapEntry<'h>, right: Value<'h>) -> Made<'h> {
        let count = (left.entry_count() + 1 + right.entry_count()) as u64;
        self.allocate(
            Header::new(Id::MAP, 1, 6),
            &[count],
            [entry.snapshot, entry.key, entry.value, left, right],
        )
    }

    /// A branch whose sides are at most one entry out of balance.
    fn rebalanced<'h>(
        &'h self,
        left: Value<'h>,
        entry: MapEntry<'h>,
        right: Value<'h>,
    ) -> Made<'h> {
        let weight = |tree: Value<'h>| tree.entry_count() + 1;
        let (a, x, b, y, c, z, d) = match (left.parts(), right.parts()) {
            (Some((outer, top, inner)), _) if weight(left) > 3 * weight(right) => {
                match inner.parts() {
                    Some((b, y, c)) if weight(inner) >= 2 * weight(outer) => {
                        (outer, top, b, y, c, entry, right)
                    }
                    _ => {
                        return self
                            .branch(inner, entry, right)
                            .and_then(|right| self.branch(outer, top, right));
                    }
                }
            }
            (_, Some((inner, top, outer))) if weight(right) > 3 * weight(left) => {
                match inner.parts() {
                    Some((b, y, c)) if weight(inner) >= 2 * weight(outer) => {
                        (left, entry, b, y, c, top, outer)
                    }
                    _ => {
                        return self
                            .branch(left, entry, inner)
                            .and_then(|left| self.branch(left, top, outer));
                    }
                }
            }
            _ => return self.branch(left, entry, right),
        };
        let (left, right) = (self.branch(a, x, b)?, self.branch(c, z, d)?);
        self.branch(left, y, right)
    }

    /// The map of `entries`, which are in order.
    pub fn map<'h>(&'h self, entries: &[MapEntry<'h>]) -> Made<'h> {
        let (before, rest) = entries.split_at(entries.len() / 2);
        let Some((&entry, after)) = rest.split_first() else {
            return Ok(Immediate::EMPTY_MAP.into());
        };
        let (left, right) = (self.map(before)?, self.map(after)?);
        self.branch(left, entry, right)
    }

    pub fn insert<'h>(
        &'h self,
        map: Value<'h>,
        new: MapEntry<'h>,
        order: &impl Fn(Value<'h>) -> Ordering,
    ) -> Made<'h> {
        let Some((left, entry, right)) = map.parts() else { return self.branch(map, new, map) };
        match order(entry.snapshot) {
            Ordering::Less => {
                self.insert(left, new, order).and_then(|left| self.rebalanced(left, entry, right))
            }
            Ordering::Equal => self.branch(left, new, right),
            Ordering::Greater => {
                self.insert(right, new, order).and_then(|right| self.rebalanced(left, entry, right))
            }
        }
    }

    pub fn remove<'h>(
        &'h self,
        map: Value<'h>,
        order: &impl Fn(Value<'h>) -> Ordering,
    ) -> Made<'h> {
        let Some((left, entry, right)) = map.parts() else { return Ok(map) };
        match order(entry.snapshot) {
            Ordering::Less => {
                self.remove(left, order).and_then(|left| self.rebalanced(left, entry, right))
            }
            Ordering::Greater => {
                self.remove(right, order).and_then(|right| self.rebalanced(left, entry, right))
            }
            Ordering::Equal => match self.take_first(right)? {
                Some((first, right)) => self.rebalanced(left, first, right),
                None => Ok(left),
            },
        }
    }

    fn take_first<'h>(
        &'h self,
        map: Value<'h>,
    ) -> Result<Option<(MapEntry<'h>, Value<'h>)>, Fault> {
        let Some((left, entry, right)) = map.parts() else { return Ok(None) };
        Ok(Some(match self.take_first(left)? {
            Some((first, left)) => (first, self.rebalanced(left, entry, right)?),
            None => (entry, right),
        }))
    }
}
