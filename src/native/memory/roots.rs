//! How Rust code keeps a value across a collection: on a stack while it needs it, or pinned for the
//! whole run.
//!
//! Invariant: every word here came from a [`Value`], and the collector updates them all.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::heap::Heap;
use super::value::Value;
use super::word::{Immediate, Word};

const PINS_AT_A_TIME: usize = 256;

/// A place on the stack of roots.
#[derive(Clone, Copy)]
pub struct Root(usize);

/// A place that is never given up and never moves, so that compiled code can have its address.
#[derive(Clone, Copy)]
pub struct Pin(usize);

#[derive(Default)]
pub(super) struct Roots {
    stack: Vec<Cell<Word>>,
    pins: Vec<Box<[Cell<Word>]>>,
    pin_count: usize,
    /// The pins made since the last collection, which are the only ones whose words are known.
    recent_pins: FxHashMap<Word, Pin>,
}

impl Roots {
    pub fn all(&self) -> impl Iterator<Item = &Cell<Word>> {
        self.stack.iter().chain(self.pins.iter().flatten())
    }

    pub fn count(&self) -> usize {
        self.stack.len() + self.pin_count
    }

    pub fn forget_addresses(&mut self) {
        self.recent_pins.clear();
    }

    fn pinned(&self, Pin(number): Pin) -> &Cell<Word> {
        &self.pins[number / PINS_AT_A_TIME][number % PINS_AT_A_TIME]
    }
}

impl Heap {
    /// The root that the next `hold` gives.
    pub fn mark(&self) -> Root {
        Root(self.roots.borrow().stack.len())
    }

    pub fn hold(&self, value: Value) -> Root {
        let root = self.mark();
        self.roots.borrow_mut().stack.push(Cell::new(value.word()));
        root
    }

    pub fn held(&self, root: Root) -> Value<'_> {
        let word = self.roots.borrow().stack[root.0].get();
        // SAFETY: by the invariant.
        unsafe { self.value(word) }
    }

    /// The values of `first` and of all later roots.
    pub fn held_from(&self, first: Root) -> Vec<Value<'_>> {
        (first.0..self.mark().0).map(|position| self.held(Root(position))).collect()
    }

    pub fn rehold(&self, root: Root, value: Value) {
        self.roots.borrow().stack[root.0].set(value.word());
    }

    /// Gives up `first` and all later roots.
    pub fn release(&self, first: Root) {
        self.roots.borrow_mut().stack.truncate(first.0);
    }

    /// The value of `root`, which is given up with all later roots.
    pub fn take(&self, root: Root) -> Value<'_> {
        let value = self.held(root);
        self.release(root);
        value
    }

    pub fn pin(&self, value: Value) -> Pin {
        let mut roots = self.roots.borrow_mut();
        if let Some(&known) = roots.recent_pins.get(&value.word()) {
            return known;
        }
        if roots.pin_count == roots.pins.len() * PINS_AT_A_TIME {
            roots.pins.push(vec![Cell::new(Immediate::ZERO.word()); PINS_AT_A_TIME].into());
        }
        let pin = Pin(roots.pin_count);
        roots.pin_count += 1;
        roots.pinned(pin).set(value.word());
        roots.recent_pins.insert(value.word(), pin);
        pin
    }

    pub fn pinned(&self, pin: Pin) -> Value<'_> {
        let word = self.roots.borrow().pinned(pin).get();
        // SAFETY: by the invariant.
        unsafe { self.value(word) }
    }

    /// Where compiled code finds the pinned value, wherever the collector moves it.
    pub fn address_of(&self, pin: Pin) -> usize {
        self.roots.borrow().pinned(pin).as_ptr() as usize
    }
}
