//! Persistent lists: balanced trees whose leaves are slices of shared buffers.
//!
//! The slice that reaches an end of what its buffer holds grows there in place, so a list that is used in the ordinary
//! way stays one slice. Any other use costs a logarithm.
//!
//! | Object | Raw fields | Words |
//! |---|---|---|
//! | slice | length, position of its first item among the buffer's fields | buffer |
//! | node | length, height | left, right |
//! | buffer | the positions where what it holds starts and ends | items |

use super::heap::Heap;
use super::word::{Header, Id, Word};
use crate::runtime::{self, Fault};

/// Up to this many items are copied rather than shared.
const FEW: usize = 32;
const BOUNDS: usize = 2;

type Made = Result<Word, Fault>;

fn raw(n: usize) -> Word {
    Word(n as u64)
}

impl Word {
    pub fn length(self) -> usize {
        self.count(0)
    }

    fn halves(self) -> Option<(Word, Word)> {
        (self.size() == 4).then(|| (self.field(2), self.field(3)))
    }

    fn height(self) -> usize {
        if self.halves().is_some() { self.count(1) } else { 0 }
    }

    /// The slice that has `position`, and the position in it.
    fn leaf(mut self, mut position: usize) -> (Word, usize) {
        while let Some((left, right)) = self.halves() {
            (self, position) =
                if position < left.length() { (left, position) } else { (right, position - left.length()) };
        }
        (self, position)
    }

    /// The item at a position that is inside the list.
    pub fn item(self, position: usize) -> Word {
        let (slice, position) = self.leaf(position);
        slice.field(2).field(slice.count(1) + position)
    }

    pub fn items(self) -> impl DoubleEndedIterator<Item = Word> + ExactSizeIterator {
        (0..self.length()).map(move |position| self.item(position))
    }
}

impl Heap {
    pub fn list(&mut self, items: &[Word]) -> Made {
        self.slice_of(items.iter().copied(), items.len(), 0, 0)
    }

    /// A slice of a new buffer that has room `before` and `after` its `length` items.
    fn slice_of(&mut self, items: impl Iterator<Item = Word>, length: usize, before: usize, after: usize) -> Made {
        let (start, size) = (BOUNDS + before, BOUNDS + before + length + after);
        let buffer = self.reserve(Header::new(Id::BUFFER, BOUNDS, size))?;
        buffer.set(0, raw(start));
        buffer.set(1, raw(start + length));
        (BOUNDS..start).chain(start + length..size).for_each(|position| buffer.set(position, Word::ZERO));
        items.enumerate().for_each(|(position, item)| buffer.set(start + position, item));
        self.slice(buffer, start, length)
    }

    fn slice(&mut self, buffer: Word, start: usize, length: usize) -> Made {
        self.object(Id::LIST, 2, [raw(length), raw(start), buffer])
    }

    fn node(&mut self, left: Word, right: Word) -> Made {
        self.object(
            Id::LIST,
            2,
            [raw(left.length() + right.length()), raw(1 + left.height().max(right.height())), left, right],
        )
    }

    /// A node for two trees whose heights differ by at most two.
    fn balanced(&mut self, left: Word, right: Word) -> Made {
        let (a, b, c, d) = match (left.halves(), right.halves()) {
            (Some((outer, inner)), _) if left.height() > right.height() + 1 => match inner.halves() {
                Some((b, c)) if inner.height() > outer.height() => (outer, b, c, right),
                _ => return self.node(inner, right).and_then(|right| self.node(outer, right)),
            },
            (_, Some((inner, outer))) if right.height() > left.height() + 1 => match inner.halves() {
                Some((b, c)) if inner.height() > outer.height() => (left, b, c, outer),
                _ => return self.node(left, inner).and_then(|left| self.node(left, outer)),
            },
            _ => return self.node(left, right),
        };
        let (left, right) = (self.node(a, b)?, self.node(c, d)?);
        self.node(left, right)
    }

    pub fn push(&mut self, list: Word, item: Word) -> Made {
        runtime::length(list.length() as i64 + 1)?;
        self.extend(list, &[item], true)
    }

    pub fn concat(&mut self, front: Word, back: Word) -> Made {
        runtime::length((front.length() + back.length()) as i64)?;
        match (front.length(), back.length()) {
            (0, _) => Ok(back),
            (_, 0) => Ok(front),
            (before, after) if before.min(after) <= FEW => {
                let (long, short) = if after <= before { (front, back) } else { (back, front) };
                let mut items = [Word::ZERO; FEW];
                items.iter_mut().zip(short.items()).for_each(|(place, item)| *place = item);
                self.extend(long, &items[..short.length()], after <= before)
            }
            _ => self.join(front, back),
        }
    }

    fn join(&mut self, front: Word, back: Word) -> Made {
        match (front.halves(), back.halves()) {
            (Some((left, right)), _) if front.height() > back.height() + 1 => {
                self.join(right, back).and_then(|right| self.balanced(left, right))
            }
            (_, Some((left, right))) if back.height() > front.height() + 1 => {
                self.join(front, left).and_then(|left| self.balanced(left, right))
            }
            _ => self.node(front, back),
        }
    }

    /// `list` with a few `items` at its back or its front.
    fn extend(&mut self, list: Word, items: &[Word], is_back: bool) -> Made {
        if let Some((left, right)) = list.halves() {
            let grown = self.extend(if is_back { right } else { left }, items, is_back)?;
            return if is_back { self.balanced(left, grown) } else { self.balanced(grown, right) };
        }
        let (length, start, buffer, added) = (list.length(), list.count(1), list.field(2), items.len());
        let (bound, total) = (usize::from(is_back), length + added);
        let is_at_bound = buffer.count(bound) == if is_back { start + length } else { start };
        let free = if is_back { buffer.size() - start - length } else { start - BOUNDS };
        if is_at_bound && free >= added {
            let first = if is_back { start + length } else { start - added };
            items.iter().enumerate().for_each(|(i, &item)| buffer.set(first + i, item));
            buffer.set(bound, raw(if is_back { first + added } else { first }));
            return self.slice(buffer, start.min(first), total);
        }
        if !is_at_bound && length > FEW {
            let leaf = self.extend_copy(None, items, is_back)?;
            return if is_back { self.node(list, leaf) } else { self.node(leaf, list) };
        }
        if is_at_bound {
            // A buffer pays for one larger copy. Whoever comes to this end later gets a tree.
            buffer.set(bound, raw(0));
        }
        self.extend_copy(Some(list), items, is_back)
    }

    fn extend_copy(&mut self, slice: Option<Word>, items: &[Word], is_back: bool) -> Made {
        let length = slice.map_or(0, Word::length) + items.len();
        let (old, new) = (slice.into_iter().flat_map(Word::items), items.iter().copied());
        // A long list may be growing at both ends.
        let (near, far) = (length.max(3), if length > FEW { length / 4 } else { 0 });
        if is_back {
            self.slice_of(old.chain(new), length, far, near)
        } else {
            self.slice_of(new.chain(old), length, near, far)
        }
    }

    /// The items from `from` up to `below`, which are in order and inside the list.
    pub fn sublist(&mut self, list: Word, from: usize, below: usize) -> Made {
        let Some((left, right)) = list.halves() else {
            return self.slice(list.field(2), list.count(1) + from, below - from);
        };
        let middle = left.length();
        match (from, below) {
            _ if below - from == list.length() => Ok(list),
            _ if below <= middle => self.sublist(left, from, below),
            _ if from >= middle => self.sublist(right, from - middle, below - middle),
            _ => {
                let (front, back) = (self.sublist(left, from, middle)?, self.sublist(right, 0, below - middle)?);
                self.join(front, back)
            }
        }
    }

    pub fn replace(&mut self, list: Word, position: usize, item: Word) -> Made {
        let length = list.length();
        let (left, right) = match list.halves() {
            None if length <= FEW => {
                return self.slice_of(
                    list.items().enumerate().map(|(i, old)| if i == position { item } else { old }),
                    length,
                    0,
                    0,
                );
            }
            None => (self.sublist(list, 0, length / 2)?, self.sublist(list, length / 2, length)?),
            Some(halves) => halves,
        };
        match position.checked_sub(left.length()) {
            None => self.replace(left, position, item).and_then(|left| self.join(left, right)),
            Some(position) => self.replace(right, position, item).and_then(|right| self.join(left, right)),
        }
    }
}
