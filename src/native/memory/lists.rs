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

/// Where a list grows.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Front,
    Back,
}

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

    /// A node for two trees whose heights differ by at most two, rotated as in an AVL tree.
    fn balanced<'h>(&'h self, left: Value<'h>, right: Value<'h>) -> Made<'h> {
        match (left.halves(), right.halves()) {
            (Some((outer, inner)), _) if left.height() > right.height() + 1 => match inner.halves()
            {
                Some((first, second)) if inner.height() > outer.height() => {
                    self.node(self.node(outer, first)?, self.node(second, right)?)
                }
                _ => self.node(outer, self.node(inner, right)?),
            },
            (_, Some((inner, outer))) if right.height() > left.height() + 1 => match inner.halves()
            {
                Some((first, second)) if inner.height() > outer.height() => {
                    self.node(self.node(left, first)?, self.node(second, outer)?)
                }
                _ => self.node(self.node(left, inner)?, outer),
            },
            _ => self.node(left, right),
        }
    }

    pub fn push<'h>(&'h self, list: Value<'h>, item: Value<'h>) -> Made<'h> {
        runtime::length(list.length() as i64 + 1)?;
        self.extend(list, &[item], End::Back)
    }

    pub fn concat<'h>(&'h self, front: Value<'h>, back: Value<'h>) -> Made<'h> {
        runtime::length((front.length() + back.length()) as i64)?;
        match (front.length(), back.length()) {
            (0, _) => Ok(back),
            (_, 0) => Ok(front),
            (before, after) if before.min(after) <= FEW => {
                let end = if after <= before { End::Back } else { End::Front };
                let (long, short) = if end == End::Back { (front, back) } else { (back, front) };
                let mut items = [Value::ZERO; FEW];
                for (place, item) in items.iter_mut().zip(short.items()) {
                    *place = item;
                }
                self.extend(long, &items[..short.length()], end)
            }
            _ => self.join(front, back),
        }
    }

    /// Two trees of any heights, as one.
    fn join<'h>(&'h self, front: Value<'h>, back: Value<'h>) -> Made<'h> {
        match (front.halves(), back.halves()) {
            (Some((left, right)), _) if front.height() > back.height() + 1 => {
                self.balanced(left, self.join(right, back)?)
            }
            (_, Some((left, right))) if back.height() > front.height() + 1 => {
                self.balanced(self.join(front, left)?, right)
            }
            _ => self.node(front, back),
        }
    }

    /// `list` with a few `items` at one end.
    fn extend<'h>(&'h self, list: Value<'h>, items: &[Value<'h>], end: End) -> Made<'h> {
        if let Some((left, right)) = list.halves() {
            return match end {
                End::Front => self.balanced(self.extend(left, items, end)?, right),
                End::Back => self.balanced(left, self.extend(right, items, end)?),
            };
        }
        let slice = list.as_slice().ok_or(Fault::Stuck)?;
        let Slice { length, start, buffer } = slice;
        // The buffer's bound at that end, the slice's own, and the room beyond it.
        let (bound, edge, room) = match end {
            End::Front => (&buffer.raw_cells()[0], start, start - BUFFER_BOUNDS),
            End::Back => (&buffer.raw_cells()[1], start + length, buffer.size() - start - length),
        };
        // If so, no other slice has the fields beyond this one, and they may be written.
        let is_at_bound = bound.get() as usize == edge;
        if is_at_bound && room >= items.len() {
            let new_edge = if end == End::Back { edge + items.len() } else { edge - items.len() };
            let first = edge.min(new_edge);
            fill(&buffer.word_cells()[first - BUFFER_BOUNDS..], items.iter().copied());
            bound.set(new_edge as u64);
            return self.slice(Slice {
                length: length + items.len(),
                start: start.min(first),
                buffer,
            });
        }
        if !is_at_bound && length > FEW {
            let leaf = self.extend_copy(&[], items, end)?;
            return match end {
                End::Front => self.node(leaf, list),
                End::Back => self.node(list, leaf),
            };
        }
        if is_at_bound {
            // A buffer pays for one larger copy. Whoever comes to this end later gets a tree.
            bound.set(0);
        }
        self.extend_copy(slice.cells(), items, end)
    }

    /// A slice of `old` with `items` at one end, in a new buffer that has room to grow there.
    fn extend_copy<'h>(
        &'h self,
        old: &[Cell<Value<'h>>],
        items: &[Value<'h>],
        end: End,
    ) -> Made<'h> {
        let length = old.len() + items.len();
        let near = length.max(3);
        // A long list may be growing at both ends.
        let far = if length > FEW { length / 4 } else { 0 };
        let (before, after) = if end == End::Back { (far, near) } else { (near, far) };
        let grown = self.blank_slice(length, before, after)?;
        let (for_old, for_new) = match end {
            End::Back => grown.cells().split_at(old.len()),
            End::Front => {
                let (for_new, for_old) = grown.cells().split_at(items.len());
                (for_old, for_new)
            }
        };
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
        if below - from == list.length() {
            Ok(list)
        } else if below <= middle {
            self.sublist(left, from, below)
        } else if from >= middle {
            self.sublist(right, from - middle, below - middle)
        } else {
            let front = self.sublist(left, from, middle)?;
            let back = self.sublist(right, 0, below - middle)?;
            self.join(front, back)
        }
    }

    /// `list` with `item` at `position`. A long slice is halved until the part to copy is short.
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
            None => self.join(self.replace(left, position, item)?, right),
            Some(position) => self.join(left, self.replace(right, position, item)?),
        }
    }
}
