//! The limits on the checker's work and on the size of its types.
//!
//! Invariant: both are counted and not measured, so a program meets them at the same point on every
//! machine. Once either is passed, the relations answer at once, and their answers mean nothing.
//! Whatever can be larger than the types that it is made from is paid for before it is made, and a
//! loop that makes such things stops when it cannot pay.

use super::Types;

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

#[derive(Clone, Copy)]
struct Allowance {
    steps: u64,
    /// In bytes.
    room: u64,
}

pub(super) struct Budget {
    left: Allowance,
    granted: Allowance,
}

impl Budget {
    pub(super) const UNLIMITED: Budget = Budget::new(Allowance { steps: u64::MAX, room: u64::MAX });

    const fn new(granted: Allowance) -> Budget {
        Budget { left: granted, granted }
    }
}

impl Types {
    /// Allows what checking this much source may take.
    pub fn allow_for(&mut self, bytes: usize) {
        self.grant(Allowance {
            steps: STEPS + STEPS_PER_BYTE * bytes as u64,
            room: ROOM + ROOM_PER_BYTE * bytes as u64,
        });
    }

    /// Allows a run any number of steps, since it may go on for ever, but no more room than a check
    /// has.
    pub fn allow_for_running(&mut self) {
        self.grant(Allowance { steps: u64::MAX, room: ROOM });
    }

    /// Allows `steps` more steps, and the types that they make.
    pub fn refuel(&mut self, steps: u64) {
        self.grant(Allowance { steps, room: u64::MAX });
    }

    fn grant(&mut self, allowance: Allowance) {
        // What was cached after a limit was passed means nothing.
        if self.is_exhausted() {
            self.caches.clear();
        }
        self.budget = Budget::new(allowance);
    }

    /// The steps that are left.
    pub fn fuel(&self) -> u64 {
        self.budget.left.steps
    }

    /// Whether either limit has been passed. Running out of room takes all the steps too, so that
    /// this is one test.
    pub fn is_exhausted(&self) -> bool {
        self.budget.left.steps == 0
    }

    pub fn shortage(&self) -> Option<Shortage> {
        let Budget { left, granted } = self.budget;
        if !self.is_exhausted() {
            None
        } else if left.room == 0 {
            Some(Shortage::Room(granted.room))
        } else {
            Some(Shortage::Steps(granted.steps))
        }
    }

    /// Takes `steps`, and tells whether a limit has been passed.
    pub fn spend(&mut self, steps: usize) -> bool {
        let left = &mut self.budget.left;
        left.steps = left.steps.saturating_sub(steps as u64);
        self.is_exhausted()
    }

    /// Takes room for about so many `bytes`, and the steps to fill it.
    pub fn occupy(&mut self, bytes: usize) {
        if self.spend(bytes / 64) {
            return;
        }
        let left = &mut self.budget.left;
        left.room = left.room.saturating_sub(bytes as u64);
        if left.room == 0 {
            left.steps = 0;
        }
    }
}
