//! Forcing shares, and tying the knots of `new`.
//!
//! Invariant: a suspension runs at most once. If that fails, the failure is kept in the heap, where
//! it is collected with the suspension, and each later use repeats it.

use super::Machine;
use super::cycles::without_cycle;
use super::failures::{recall, remember};
use crate::native::catalog::{Catalog, Site};
use crate::native::memory::{Heap, Progress, Root, Suspension, Value};
use crate::runtime::{Fault, Stop};

/// The cells for the `self` of each `new` that has begun and not ended. Each leads to the one
/// before it.
pub struct OpenKnots {
    latest: Root,
    pub count: usize,
}

impl OpenKnots {
    pub fn new(heap: &Heap) -> OpenKnots {
        OpenKnots { latest: heap.hold(Value::UNIT), count: 0 }
    }

    pub fn open<'h>(&mut self, site: Site, heap: &'h Heap) -> Result<Value<'h>, Fault> {
        let cell = heap.running(site.0, heap.held(self.latest))?;
        heap.rehold(self.latest, cell);
        self.count += 1;
        Ok(cell)
    }

    pub fn tie<'h>(
        &mut self,
        object: Value<'h>,
        heap: &'h Heap,
        catalog: &mut Catalog,
    ) -> Result<(), Fault> {
        let cell = self.close(heap)?;
        memoise(cell, object, heap, catalog)
    }

    fn close<'h>(&mut self, heap: &'h Heap) -> Result<Suspension<'h>, Fault> {
        let cell = heap.held(self.latest).as_suspension().ok_or(Fault::Stuck)?;
        heap.rehold(self.latest, cell.detail());
        self.count -= 1;
        Ok(cell)
    }
}

impl Machine<'_, '_> {
    /// Replaces a suspension by its value.
    ///
    /// # Safety
    ///
    /// A frame has reached it alone. Otherwise it may be a share that its argument does not fit.
    #[inline(never)]
    pub(super) unsafe fn force(&mut self, root: Root) -> Result<(), Stop> {
        let heap = &self.registers.heap;
        // The collection on entry to the runtime call may have found it done.
        let value = heap.held(root).settled();
        heap.rehold(root, value);
        let Some(suspension) = value.as_suspension() else { return Ok(()) };
        let unit = match suspension.progress() {
            Some(Progress::Waiting) => suspension.detail().as_int() as usize,
            Some(Progress::Running(site)) => {
                let place = self.world.catalog.spans(Site(site)).next();
                return Err(self.fail_at(Fault::NeedsItself, place));
            }
            Some(Progress::Failed) | None => {
                let stop = recall(suspension, &self.world.catalog);
                return Err(stop.unwrap_or_else(|| self.fail(Fault::Abandoned)));
            }
        };
        suspension.start();
        let result = heap.hold(value);
        let code = self.code(unit)?;
        // SAFETY: the unit of a share takes its suspension, and gives a word.
        let ending = unsafe { self.enter(code, result) };

        let heap = &self.registers.heap;
        let catalog = &mut self.world.catalog;
        let value = heap.take(result);
        // The code may have collected, so the suspension is found again.
        let kept = match (heap.held(root).as_suspension(), &ending) {
            (Some(suspension), Ok(())) => memoise(suspension, value, heap, catalog),
            (Some(suspension), Err(stop)) => remember(suspension, stop, heap, catalog),
            (None, _) => Err(Fault::Stuck),
        };
        heap.rehold(root, value);
        kept.map_err(|fault| self.fail(fault)).and(ending)
    }

    /// `stop` has ended each `new` but the first `count`.
    pub(super) fn abandon_knots(&mut self, count: usize, stop: &Stop) -> Result<(), Stop> {
        while self.knots.count > count {
            let heap = &self.registers.heap;
            let kept = self
                .knots
                .close(heap)
                .and_then(|cell| remember(cell, stop, heap, &mut self.world.catalog));
            kept.map_err(|fault| self.fail(fault))?;
        }
        Ok(())
    }
}

fn memoise<'h>(
    own: Suspension<'h>,
    value: Value<'h>,
    heap: &'h Heap,
    catalog: &mut Catalog,
) -> Result<(), Fault> {
    own.finish(without_cycle(value, own, heap, catalog)?);
    Ok(())
}
