//! Whether inference looks for the finer of two types that are both right.
//!
//! Invariant: no relation depends on it. A finer type serves more uses but not all: a record that
//! keeps a method is not `Data`, and a `var` of it takes fewer values. So the elaborator may check
//! a program at each precision.

use super::Types;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Joins go through functions and cycles, and each generic clause has its own type arguments.
    Fine,
    Coarse,
}

impl Types {
    pub fn set_precision(&mut self, precision: Precision) {
        self.precision = precision;
        self.has_refined = false;
    }

    /// Whether a finer type may be taken here. Asking counts as taking it.
    pub fn refine(&mut self) -> bool {
        self.has_refined = self.precision == Precision::Fine;
        self.has_refined
    }

    /// Whether a coarse check could differ from the one since the precision was set.
    pub fn has_refined(&self) -> bool {
        self.has_refined
    }
}
