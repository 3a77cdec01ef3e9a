//! Persistent maps: weight-balanced trees. A node has its count, then its key's snapshot, the key, the value and two
//! subtrees.

use std::cmp::Ordering;

use super::heap::Heap;
use super::word::{Id, Word};
use crate::runtime::Fault;

/// A snapshot of the key, the key and the value.
pub type Entry = [Word; 3];

type Made = Result<Word, Fault>;

impl Word {
    pub fn entry_count(self) -> usize {
        if self.is_object() { self.count(0) } else { 0 }
    }

    fn parts(self) -> Option<(Word, Entry, Word)> {
        self.is_object().then(|| (self.field(4), [self.field(1), self.field(2), self.field(3)], self.field(5)))
    }

    /// `order` tells how the wanted key stands to a snapshot.
    pub fn lookup(mut self, order: impl Fn(Word) -> Ordering) -> Option<Word> {
        while self.is_object() {
            self = match order(self.field(1)) {
                Ordering::Less => self.field(4),
                Ordering::Equal => return Some(self.field(3)),
                Ordering::Greater => self.field(5),
            };
        }
        None
    }

    pub fn entries(self) -> impl Iterator<Item = Entry> {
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
    fn branch(&mut self, left: Word, [snapshot, key, value]: Entry, right: Word) -> Made {
        let count = Word((left.entry_count() + 1 + right.entry_count()) as u64);
        self.object(Id::MAP, 1, [count, snapshot, key, value, left, right])
    }

    /// A branch whose sides are at most one entry out of balance.
    fn rebalanced(&mut self, left: Word, entry: Entry, right: Word) -> Made {
        let weight = |tree: Word| tree.entry_count() + 1;
        let (a, x, b, y, c, z, d) = match (left.parts(), right.parts()) {
            (Some((outer, top, inner)), _) if weight(left) > 3 * weight(right) => match inner.parts() {
                Some((b, y, c)) if weight(inner) >= 2 * weight(outer) => (outer, top, b, y, c, entry, right),
                _ => return self.branch(inner, entry, right).and_then(|right| self.branch(outer, top, right)),
            },
            (_, Some((inner, top, outer))) if weight(right) > 3 * weight(left) => match inner.parts() {
                Some((b, y, c)) if weight(inner) >= 2 * weight(outer) => (left, entry, b, y, c, top, outer),
                _ => return self.branch(left, entry, inner).and_then(|left| self.branch(left, top, outer)),
            },
            _ => return self.branch(left, entry, right),
        };
        let (left, right) = (self.branch(a, x, b)?, self.branch(c, z, d)?);
        self.branch(left, y, right)
    }

    /// The map of `entries`, which are in order.
    pub fn map(&mut self, entries: &[Entry]) -> Made {
        let (before, rest) = entries.split_at(entries.len() / 2);
        let Some((&entry, after)) = rest.split_first() else { return Ok(Word::EMPTY_MAP) };
        let (left, right) = (self.map(before)?, self.map(after)?);
        self.branch(left, entry, right)
    }

    pub fn insert(&mut self, map: Word, new: Entry, order: &impl Fn(Word) -> Ordering) -> Made {
        let Some((left, entry, right)) = map.parts() else { return self.branch(map, new, map) };
        match order(entry[0]) {
            Ordering::Less => self.insert(left, new, order).and_then(|left| self.rebalanced(left, entry, right)),
            Ordering::Equal => self.branch(left, new, right),
            Ordering::Greater => self.insert(right, new, order).and_then(|right| self.rebalanced(left, entry, right)),
        }
    }

    pub fn remove(&mut self, map: Word, order: &impl Fn(Word) -> Ordering) -> Made {
        let Some((left, entry, right)) = map.parts() else { return Ok(map) };
        match order(entry[0]) {
            Ordering::Less => self.remove(left, order).and_then(|left| self.rebalanced(left, entry, right)),
            Ordering::Greater => self.remove(right, order).and_then(|right| self.rebalanced(left, entry, right)),
            Ordering::Equal => match self.take_first(right)? {
                Some((first, right)) => self.rebalanced(left, first, right),
                None => Ok(left),
            },
        }
    }

    fn take_first(&mut self, map: Word) -> Result<Option<(Entry, Word)>, Fault> {
        let Some((left, entry, right)) = map.parts() else { return Ok(None) };
        Ok(Some(match self.take_first(left)? {
            Some((first, left)) => (first, self.rebalanced(left, entry, right)?),
            None => (entry, right),
        }))
    }
}
