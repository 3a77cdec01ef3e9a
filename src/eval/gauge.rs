//! The limit on memory. Values are counted references, with no heap of their own, so the process is
//! what is measured.
//!
//! Invariant: whatever can allocate without bound is charged first, at no less than a small share
//! of what it takes.

use memory_stats::{MemoryStats, memory_stats};

use crate::runtime::Fault;

/// What a call, or a step through a value, is taken to allocate.
pub const STEP_COST: usize = 256;
/// How many bytes are charged between two measurements.
const INTERVAL: usize = 1 << 20;

pub struct Gauge {
    max_heap: usize,
    /// How many more bytes may be charged before the next measurement.
    until_measurement: usize,
    /// The size of the process when it was first measured.
    start: Option<MemoryStats>,
}

impl Gauge {
    pub fn new(max_heap: usize) -> Gauge {
        Gauge { max_heap, until_measurement: INTERVAL, start: None }
    }

    /// Whether there is room for about `bytes` more.
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Result<(), Fault> {
        match self.until_measurement.checked_sub(bytes) {
            Some(left) => self.until_measurement = left,
            None => self.measure(bytes)?,
        }
        Ok(())
    }

    /// The process may grow by twice the limit, as it does under the native engine's copying
    /// collector.
    #[cold]
    fn measure(&mut self, bytes: usize) -> Result<(), Fault> {
        self.until_measurement = INTERVAL;
        let now = memory_stats().unwrap_or(MemoryStats { physical_mem: 0, virtual_mem: 0 });
        let start = *self.start.get_or_insert(now);
        // Under a cap on address space, a vector must still be able to double.
        let limit = self.max_heap.min(address_space().saturating_sub(start.virtual_mem) / 5);
        let growth = now.physical_mem.saturating_sub(start.physical_mem).saturating_add(bytes);
        if growth / 2 <= limit { Ok(()) } else { Err(Fault::OutOfMemory(limit)) }
    }
}

fn address_space() -> usize {
    #[cfg(all(unix, not(target_os = "openbsd")))]
    if let Ok(cap) = rlimit::Resource::AS.get_soft() {
        return usize::try_from(cap).unwrap_or(usize::MAX);
    }
    usize::MAX
}
