//! The limits on the checker's work and on the size of its types.
//!
//! Invariant: both are counted and not measured, so a program meets them at the same point on every
//! machine. Once either is passed, the relations answer at once, and their answers mean nothing.
//! Whatever can be larger than the types that it is made from is paid for before it is made, and a
//! loop that makes such things stops when it cannot pay.

use super::{Caches, Types};

/// The steps that checking may take: this many, and more for each byte of source.
const STEPS: u64 = 20_000_000;
const STEPS_PER_BYTE: u64 = 100;

/// The bytes that the types of a program, and what is known of them, may take up: this many, and
/// more likewise.
const ROOM: u64 = 640 << 20;
const ROOM_PER_BYTE: u64 = 100;

/// The limit that has been passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    Steps(u64),
    Room(u64),
}

pub struct Budget {
    steps: u64,
    room: u64,
    /// What there was of each at first.
    granted: (u64, u64),
}

impl Budget {
    pub(super) fn new(steps: u64, room: u64) -> Budget {
        Budget { steps, room, granted: (steps, room) }
    }
}

impl Types {
    /// Allows what checking this much source may take.
    pub fn allow_for(&mut self, bytes: usize) {
        self.grant(Budget::new(
            STEPS + STEPS_PER_BYTE * bytes as u64,
            ROOM + ROOM_PER_BYTE * bytes as u64,
        ));
    }

    /// Allows a run any number of steps, since it may go on for ever, but no more room than a check
    /// has.
    pub fn allow_for_running(&mut self) {
        self.grant(Budget::new(u64::MAX, ROOM));
    }

    /// Allows `steps` more steps, and the types that they make.
    pub fn refuel(&mut self, steps: u64) {
        self.grant(Budget::new(steps, u64::MAX));
    }

    fn grant(&mut self, budget: Budget) {
        if self.is_exhausted() {
            self.caches = Caches::default();
        }
        self.budget = budget;
    }

    pub fn fuel(&self) -> u64 {
        self.budget.steps
    }

    pub fn is_exhausted(&self) -> bool {
        self.budget.steps == 0
    }

    pub fn shortage(&self) -> Option<Shortage> {
        let Budget { room, granted, .. } = self.budget;
        self.is_exhausted().then_some(if room == 0 {
            Shortage::Room(granted.1)
        } else {
            Shortage::Steps(granted.0)
        })
    }

    /// Takes `steps`, and tells whether a limit has been passed.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.budget.steps = self.budget.steps.saturating_sub(steps as u64);
        self.is_exhausted()
    }

    /// Takes room for about so many `bytes`, and the steps to fill it.
    pub fn occupy(&mut self, bytes: usize) {
        if !self.spend(bytes / 64) {
            self.budget.room = self.budget.room.saturating_sub(bytes as u64);
            self.spend(if self.budget.room == 0 { usize::MAX } else { 0 });
        }
    }
}
