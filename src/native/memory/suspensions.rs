//! Suspensions, which are thunks: the shares of a merge that wait to be needed, and the `self` of
//! an object that is being built.
//!
//! | Field | Of a share | Of a `self` |
//! |---|---|---|
//! | state | the value, which is an object; or its [`Progress`], a small `Int` | the same |
//! | detail | the unit that computes it | the `self` that was opened before it |
//! | the rest | the slots of its unit | none |
//!
//! After a failure, the detail is what was kept of that.
//!
//! Invariant: no chain of suspensions that have their values leads back to its start.

use super::heap::{Heap, Made};
use super::value::Value;
use super::word::{Header, Id, Immediate};

const STATE: usize = 0;
const DETAIL: usize = 1;

/// The states that are not the number of a site.
const WAITING: i64 = -1;
const FAILED: i64 = -2;

#[derive(Clone, Copy, PartialEq)]
pub struct Suspension<'h>(Value<'h>);

/// Why a suspension has no value.
#[derive(Clone, Copy)]
pub enum Progress {
    Waiting,
    /// With the number of the site of its `new`, which is zero for a share.
    Running(u32),
    Failed,
}

impl Progress {
    pub fn immediate(self) -> Immediate {
        Immediate::small(match self {
            Progress::Failed => FAILED,
            Progress::Waiting => WAITING,
            Progress::Running(site) => site.into(),
        })
    }
}

impl<'h> Value<'h> {
    pub fn as_suspension(self) -> Option<Suspension<'h>> {
        (self.header()?.id() == Id::SUSPENSION).then_some(Suspension(self))
    }

    /// The value of a suspension that has one. Any other value is itself.
    pub fn settled(mut self) -> Value<'h> {
        while let Some(value) = self.as_suspension().and_then(Suspension::value) {
            self = value;
        }
        self
    }
}

impl<'h> Suspension<'h> {
    /// The position of the first slot of a share.
    pub const SLOTS: usize = 2;

    pub fn value(self) -> Option<Value<'h>> {
        Some(self.0.word_cells()[STATE].get()).filter(|state| state.is_object())
    }

    /// `None` if it has its value.
    pub fn progress(self) -> Option<Progress> {
        let state = self.0.word_cells()[STATE].get();
        if state.is_object() {
            return None;
        }
        Some(match state.as_int() {
            FAILED => Progress::Failed,
            WAITING => Progress::Waiting,
            site => Progress::Running(site as u32),
        })
    }

    /// See the table above.
    pub fn detail(self) -> Value<'h> {
        self.0.word_cells()[DETAIL].get()
    }

    pub fn start(self) {
        self.0.word_cells()[STATE].set(Progress::Running(0).immediate().into());
    }

    /// A suspension that is its own value stays running, since it needs itself. So does one whose
    /// value is an immediate: its type is then `Top`, and nothing ever asks for it.
    pub fn finish(self, value: Value<'h>) {
        let value = value.settled();
        if value.is_object() && value != self.0 {
            self.0.word_cells()[STATE].set(value);
        }
    }

    /// It will never run again, so it lets go of its slots.
    pub fn fail(self, failure: Value<'h>) {
        let cells = self.0.word_cells();
        cells[STATE].set(Progress::Failed.immediate().into());
        cells[DETAIL].set(failure);
        for slot in &cells[Suspension::SLOTS..] {
            slot.set(Value::ZERO);
        }
    }
}

impl Heap {
    /// A suspension that is running from the start.
    pub fn running<'h>(&'h self, site: u32, detail: Value<'h>) -> Made<'h> {
        let state = Progress::Running(site).immediate().into();
        self.allocate(Header::new(Id::SUSPENSION, 0, Suspension::SLOTS), &[], [state, detail])
    }
}
