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

/// The root of a map that is not empty.
#[derive(Clone, Copy)]
struct Node<'h> {
    left: Value<'h>,
    entry: MapEntry<'h>,
    right: Value<'h>,
}

impl<'h> Value<'h> {
    #[inline]
    pub fn entry_count(self) -> usize {
        self.layout::<1, 5>(Id::MAP).map_or(0, |node| node.raw[0].get() as usize)
    }

    #[inline]
    fn as_node(self) -> Option<Node<'h>> {
        let [snapshot, key, value, left, right] = self.layout::<1, 5>(Id::MAP)?.words;
        let entry = MapEntry { snapshot: snapshot.get(), key: key.get(), value: value.get() };
        Some(Node { left: left.get(), entry, right: right.get() })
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
            let Node { left, entry, right } = self.as_node()?;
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
        let mut above = Vec::new();
        let mut next = self;
        std::iter::from_fn(move || {
            while let Some(Node { left, entry, right }) = next.as_node() {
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

    /// A branch whose subtrees are at most one entry out of balance. If one has over three times
    /// the weight of the other it is rotated: twice if its inner half has twice that of its outer.
    fn rebalanced<'h>(
        &'h self,
        left: Value<'h>,
        entry: MapEntry<'h>,
        right: Value<'h>,
    ) -> Made<'h> {
        let weight = |tree: Value<'h>| tree.entry_count() + 1;
        match (left.as_node(), right.as_node()) {
            (Some(heavy), _) if weight(left) > 3 * weight(right) => match heavy.right.as_node() {
                Some(inner) if weight(heavy.right) >= 2 * weight(heavy.left) => {
                    let left = self.branch(heavy.left, heavy.entry, inner.left)?;
                    let right = self.branch(inner.right, entry, right)?;
                    self.branch(left, inner.entry, right)
                }
                _ => self.branch(heavy.left, heavy.entry, self.branch(heavy.right, entry, right)?),
            },
            (_, Some(heavy)) if weight(right) > 3 * weight(left) => match heavy.left.as_node() {
                Some(inner) if weight(heavy.left) >= 2 * weight(heavy.right) => {
                    let left = self.branch(left, entry, inner.left)?;
                    let right = self.branch(inner.right, heavy.entry, heavy.right)?;
                    self.branch(left, inner.entry, right)
                }
                _ => self.branch(self.branch(left, entry, heavy.left)?, heavy.entry, heavy.right),
            },
            _ => self.branch(left, entry, right),
        }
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
        let Some(Node { left, entry, right }) = map.as_node() else {
            return self.branch(map, new, map);
        };
        match order(entry.snapshot) {
            Ordering::Less => self.rebalanced(self.insert(left, new, order)?, entry, right),
            Ordering::Equal => self.branch(left, new, right),
            Ordering::Greater => self.rebalanced(left, entry, self.insert(right, new, order)?),
        }
    }

    pub fn remove<'h>(
        &'h self,
        map: Value<'h>,
        order: &impl Fn(Value<'h>) -> Ordering,
    ) -> Made<'h> {
        let Some(Node { left, entry, right }) = map.as_node() else { return Ok(map) };
        match order(entry.snapshot) {
            Ordering::Less => self.rebalanced(self.remove(left, order)?, entry, right),
            Ordering::Greater => self.rebalanced(left, entry, self.remove(right, order)?),
            Ordering::Equal => match self.take_first(right)? {
                Some((first, right)) => self.rebalanced(left, first, right),
                None => Ok(left),
            },
        }
    }

    /// The first entry, and the map without it.
    fn take_first<'h>(
        &'h self,
        map: Value<'h>,
    ) -> Result<Option<(MapEntry<'h>, Value<'h>)>, Fault> {
        let Some(Node { left, entry, right }) = map.as_node() else { return Ok(None) };
        Ok(Some(match self.take_first(left)? {
            Some((first, left)) => (first, self.rebalanced(left, entry, right)?),
            None => (entry, right),
        }))
    }
}
