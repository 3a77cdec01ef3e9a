//! Persistent lists: balanced trees whose leaves are slices of shared buffers.
//!
//! The slice that reaches an end of what its buffer holds grows there in place, so a list that is
//! used in the ordinary way stays one slice. Any other use costs a logarithm.
//!
//! | Object | Raw fields | Words |
//! |---|---|---|
//! | slice | length, position of its first item among the buffer's fields | buffer |
//! | node | length, height | left, right |
//! | buffer | the positions where what it holds starts and ends | items |

use std::cell::Cell;

use super::heap::{Heap, Made};
use super::value::Value;
use super::word::{Header, Id};
use crate::runtime::{self, Fault};

/// Up to this many items are copied rather than shared.
const FEW: usize = 32;
/// The raw fields of a buffer, which come before its items.
pub const BUFFER_BOUNDS: usize = 2;

/// A leaf of a list.
#[derive(Clone, Copy)]
struct Slice<'h> {
    length: usize,
    start: usize,
    buffer: Value<'h>,
}

impl<'h> Slice<'h> {
    #[inline]
    fn cells(self) -> &'h [Cell<Value<'h>>] {
        &self.buffer.word_cells()[self.start - BUFFER_BOUNDS..][..self.length]
    }
}

impl<'h> Value<'h> {
    #[inline]
    pub fn length(self) -> usize {
        debug_assert_eq!(self.id(), Id::LIST);
        match self.as_slice() {
            Some(slice) => slice.length,
            None => self.layout::<2, 2>(Id::LIST).map_or(0, |node| node.raw[0].get() as usize),
        }
    }

    #[inline]
    fn as_slice(self) -> Option<Slice<'h>> {
        let fields = self.layout::<2, 1>(Id::LIST)?;
        let [length, start] = fields.raw;
        Some(Slice {
            length: length.get() as usize,
            start: start.get() as usize,
            buffer: fields.words[0].get(),
        })
    }

    #[inline]
    fn halves(self) -> Option<(Value<'h>, Value<'h>)> {
        let [left, right] = self.layout::<2, 2>(Id::LIST)?.words;
        Some((left.get(), right.get()))
    }

    fn height(self) -> u64 {
        self.layout::<2, 2>(Id::LIST).map_or(0, |node| node.raw[1].get())
    }

    /// The items from `position` to the end of its leaf.
    #[inline]
    fn run_from(mut self, mut position: usize) -> &'h [Cell<Value<'h>>] {
        while let Some((left, right)) = self.halves() {
            if position < left.length() {
                self = left;
            } else {
                position -= left.length();
                self = right;
            }
        }
        self.as_slice().and_then(|slice| slice.cells().get(position..)).unwrap_or_default()
    }

    /// The item at a position that is inside the list.
    #[inline]
    pub fn item(self, position: usize) -> Value<'h> {
        self.run_from(position)[0].get()
    }

    pub fn items(self) -> impl ExactSizeIterator<Item = Value<'h>> {
        let mut run: &[Cell<Value>] = &[];
        (0..self.length()).map(move |position| {
            if run.is_empty() {
                run = self.run_from(position);
            }
            let item = run[0].get();
            run = &run[1..];
            item
        })
    }
}

#[inline]
fn fill<'h>(cells: &[Cell<Value<'h>>], items: impl Iterator<Item = Value<'h>>) {
    for (cell, item) in cells.iter().zip(items) {
        cell.set(item);
    }
}

impl Heap {
    pub fn list<'h>(&'h self, items: &[Value<'h>]) -> Made<'h> {
        let slice = self.blank_slice(items.len(), 0, 0)?;
        fill(slice.cells(), items.iter().copied());
        self.slice(slice)
    }

    /// `length` zeros in a new buffer that has room `before` and `after` them.
    #[inline]
    fn blank_slice(&self, length: usize, before: usize, after: usize) -> Result<Slice<'_>, Fault> {
        let start = BUFFER_BOUNDS + before;
        let header = Header::new(Id::BUFFER, BUFFER_BOUNDS, start + length + after);
        let buffer = self.allocate(header, &[start as u64, (start + length) as u64], [])?;
        Ok(Slice { length, start, buffer })
    }

    #[inline]
    fn slice<'h>(&'h self, slice: Slice<'h>) -> Made<'h> {
        self.allocate(Header::SLICE, &[slice.length as u64, slice.start as u64], [slice.buffer])
    }

    fn node<'h>(&'h self, left: Value<'h>, right: Value<'h>) -> Made<'h> {
        let length = (left.length() + right.length()) as u64;
        let height = 1 + left.height().max(right.height());
        self.allocate(Header::new(Id::LIST, 2, 4), &[length, height], [left, right])
    }

    /// A node for two trees whose heights differ by at most two.
    fn balanced<'h>(&'h self, left: Value<'h>, right: Value<'h>) -> Made<'h> {
        let (a, b, c, d) = match (left.halves(), right.halves()) {
            (Some((outer, inner)), _) if left.height() > right.height() + 1 => match inner.halves()
            {
                Some((b, c)) if inner.height() > outer.height() => (outer, b, c, right),
                _ => return self.node(inner, right).and_then(|right| self.node(outer, right)),
            },
            (_, Some((inner, outer))) if right.height() > left.height() + 1 => match inner.halves()
            {
                Some((b, c)) if inner.height() > outer.height() => (left, b, c, outer),
                _ => return self.node(left, inner).and_then(|left| self.node(left, outer)),
            },
            _ => return self.node(left, right),
        };
        let (left, right) = (self.node(a, b)?, self.node(c, d)?);
        self.node(left, right)
    }

    pub fn push<'h>(&'h self, list: Value<'h>, item: Value<'h>) -> Made<'h> {
        runtime::length(list.length() as i64 + 1)?;
        self.extend(list, &[item], true)
    }

    pub fn concat<'h>(&'h self, front: Value<'h>, back: Value<'h>) -> Made<'h> {
        runtime::length((front.length() + back.length()) as i64)?;
        match (front.length(), back.length()) {
            (0, _) => Ok(back),
            (_, 0) => Ok(front),
            (before, after) if before.min(after) <= FEW => {
                let (long, short) = if after <= before { (front, back) } else { (back, front) };
                let mut items = [Value::ZERO; FEW];
                for (place, item) in items.iter_mut().zip(short.items()) {
                    *place = item;
                }
                self.extend(long, &items[..short.length()], after <= before)
            }
            _ => self.join(front, back),
        }
    }

    fn join<'h>(&'h self, front: Value<'h>, back: Value<'h>) -> Made<'h> {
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
    fn extend<'h>(&'h self, list: Value<'h>, items: &[Value<'h>], is_back: bool) -> Made<'h> {
        if let Some((left, right)) = list.halves() {
            let grown = self.extend(if is_back { right } else { left }, items, is_back)?;
            return if is_back { self.balanced(left, grown) } else { self.balanced(grown, right) };
        }
        let Slice { length, start, buffer } = list.as_slice().ok_or(Fault::Stuck)?;
        let bound = &buffer.raw_cells()[usize::from(is_back)];
        let is_at_bound = bound.get() as usize == if is_back { start + length } else { start };
        let free = if is_back { buffer.size() - start - length } else { start - BUFFER_BOUNDS };
        if is_at_bound && free >= items.len() {
            let first = if is_back { start + length } else { start - items.len() };
            fill(&buffer.word_cells()[first - BUFFER_BOUNDS..], items.iter().copied());
            bound.set(if is_back { first + items.len() } else { first } as u64);
            return self.slice(Slice {
                length: length + items.len(),
                start: start.min(first),
                buffer,
            });
        }
        if !is_at_bound && length > FEW {
            let leaf = self.extend_copy(None, items, is_back)?;
            return if is_back { self.node(list, leaf) } else { self.node(leaf, list) };
        }
        if is_at_bound {
            // A buffer pays for one larger copy. Whoever comes to this end later gets a tree.
            bound.set(0);
        }
        self.extend_copy(list.as_slice(), items, is_back)
    }

    fn extend_copy<'h>(
        &'h self,
        slice: Option<Slice<'h>>,
        items: &[Value<'h>],
        is_back: bool,
    ) -> Made<'h> {
        let old = slice.map_or(&[][..], Slice::cells);
        let length = old.len() + items.len();
        // A long list may be growing at both ends.
        let (near, far) = (length.max(3), if length > FEW { length / 4 } else { 0 });
        let grown = if is_back {
            self.blank_slice(length, far, near)?
        } else {
            self.blank_slice(length, near, far)?
        };
        let (front, back) = grown.cells().split_at(if is_back { old.len() } else { items.len() });
        let (for_old, for_new) = if is_back { (front, back) } else { (back, front) };
        for (cell, item) in for_old.iter().zip(old) {
            cell.set(item.get());
        }
        fill(for_new, items.iter().copied());
        self.slice(grown)
    }

    /// The items from `from` up to `below`, which are in order and inside the list.
    #[inline]
    pub fn sublist<'h>(&'h self, list: Value<'h>, from: usize, below: usize) -> Made<'h> {
        match list.as_slice() {
            Some(whole) => {
                self.slice(Slice { length: below - from, start: whole.start + from, ..whole })
            }
            None => self.subtree(list, from, below),
        }
    }

    fn subtree<'h>(&'h self, list: Value<'h>, from: usize, below: usize) -> Made<'h> {
        let (left, right) = list.halves().ok_or(Fault::Stuck)?;
        let middle = left.length();
        match (from, below) {
            _ if below - from == list.length() => Ok(list),
            _ if below <= middle => self.sublist(left, from, below),
            _ if from >= middle => self.sublist(right, from - middle, below - middle),
            _ => {
                let (front, back) =
                    (self.sublist(left, from, middle)?, self.sublist(right, 0, below - middle)?);
                self.join(front, back)
            }
        }
    }

    pub fn replace<'h>(&'h self, list: Value<'h>, position: usize, item: Value<'h>) -> Made<'h> {
        let length = list.length();
        let (left, right) = match list.halves() {
            None if length <= FEW => {
                let copy = self.blank_slice(length, 0, 0)?;
                fill(copy.cells(), list.items());
                copy.cells()[position].set(item);
                return self.slice(copy);
            }
            None => (self.sublist(list, 0, length / 2)?, self.sublist(list, length / 2, length)?),
            Some(halves) => halves,
        };
        match position.checked_sub(left.length()) {
            None => self.replace(left, position, item).and_then(|left| self.join(left, right)),
            Some(position) => {
                self.replace(right, position, item).and_then(|right| self.join(left, right))
            }
        }
    }
}
