//! Forcing shares, and tying the knots of `new`.
//!
//! Invariant: a suspension runs at most once. If that fails, the failure is kept in the heap, where
//! it is collected with the suspension, and each later use repeats it.

use std::rc::Rc;

use super::Machine;
use crate::native::catalog::{Catalog, Form, Lookup, ObjectShape, Rep, Site};
use crate::native::memory::{Field, Header, Heap, Id, Progress, Root, Suspension, Value};
use crate::runtime::{Cause, Failure, Fault, MERGES_SEARCHED, Stop};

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
        // The collection on entry to the service may have found it done.
        let value = heap.held(root).settled();
        heap.rehold(root, value);
        let Some(suspension) = value.as_suspension() else { return Ok(()) };
        let unit = match suspension.progress() {
            Some(Progress::Waiting) => suspension.detail().as_int() as usize,
            Some(Progress::Running(site)) => {
                return Err(
                    self.fail_at(Fault::NeedsItself, self.world.catalog.spans(Site(site)).next())
                );
            }
            Some(Progress::Failed) | None => return Err(self.recall(suspension.detail())),
        };
        suspension.start();
        let result = heap.hold(value);
        let code = self.code(unit)?;
        // SAFETY: the unit of a share takes its suspension, and gives a word.
        let ending = unsafe { self.enter(code, result) };

        let (heap, catalog) = (&self.registers.heap, &mut self.world.catalog);
        let value = heap.take(result);
        let kept =
            heap.held(root).as_suspension().ok_or(Fault::Stuck).and_then(
                |suspension| match &ending {
                    Ok(()) => memoise(suspension, value, heap, catalog),
                    Err(stop) => remember(suspension, stop, heap, catalog),
                },
            );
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

    /// The stop that `remember` kept.
    fn recall(&self, failure: Value) -> Stop {
        let [message, quotes_program, omitted, sites] =
            failure.fields().collect::<Vec<Value>>()[..]
        else {
            return self.fail(Fault::Abandoned);
        };
        Stop::Failed(Rc::new(Failure {
            message: message.text().to_owned(),
            cause: Cause::Catchable,
            quotes_program: quotes_program == Value::bool(true),
            trace: sites
                .items()
                .flat_map(|site| self.world.catalog.spans(Site(site.as_int() as u32)))
                .collect(),
            omitted: omitted.as_int() as usize,
        }))
    }
}

/// Keeps a failure that can be caught, with a site for each span of its trace. Any other stop is
/// kept as `()`, since the program goes on after it only if it was an `escape`.
fn remember<'h>(
    suspension: Suspension<'h>,
    stop: &Stop,
    heap: &'h Heap,
    catalog: &mut Catalog,
) -> Result<(), Fault> {
    let kept = match stop {
        Stop::Failed(failure) if failure.cause == Cause::Catchable => {
            let site = |&span| Value::small(catalog.site(Some(span), Site::default()).0.into());
            let sites: Vec<Value> = failure.trace.iter().map(site).collect();
            let message = heap.string(&failure.message)?;
            let omitted = Value::small(failure.omitted as i64);
            heap.object(
                Id::ARRAY,
                [message, Value::bool(failure.quotes_program), omitted, heap.list(&sites)?],
            )?
        }
        _ => Value::UNIT,
    };
    suspension.fail(kept);
    Ok(())
}

fn memoise<'h>(
    own: Suspension<'h>,
    value: Value<'h>,
    heap: &'h Heap,
    catalog: &mut Catalog,
) -> Result<(), Fault> {
    let mut search = CycleSearch { own, heap, catalog, fuel: MERGES_SEARCHED };
    own.finish(search.in_merge(value.settled())?.unwrap_or(value));
    Ok(())
}

/// Looks for a suspension among the sides of its own value. A frame that came to that side would
/// have come from the suspension with no clause having run, and so would go round for ever.
struct CycleSearch<'s, 'h, 'p> {
    own: Suspension<'h>,
    heap: &'h Heap,
    catalog: &'s mut Catalog<'p>,
    fuel: usize,
}

impl<'h> CycleSearch<'_, 'h, '_> {
    /// If `value` is a merge that has the suspension as a side, at any depth: one in which that
    /// side needs itself.
    fn in_merge(&mut self, value: Value<'h>) -> Result<Option<Value<'h>>, Fault> {
        // A side in a slot would have set this flag, so a merge without it has all its sides inline.
        let has_slots = value.header().is_some_and(|own| {
            own.has_flag(Header::MERGE) && own.has_flag(Header::EFFECTFUL_LOOKUP)
        });
        if !has_slots || self.fuel == 0 {
            return Ok(None);
        }
        self.fuel -= 1;
        let shape = self.catalog.shape(value.id()).ok_or(Fault::Stuck)?.clone();
        let mut replaced = Vec::new();
        for &slot in &shape.side_slots {
            let Some(side) = value.field(shape.fields[slot].position).map(Value::settled) else {
                continue;
            };
            if side.as_suspension() == Some(self.own) {
                replaced.push((slot, self.heap.running(0, Value::UNIT)?));
            } else if let Some(cut) = self.in_merge(side)? {
                replaced.push((slot, cut));
            }
        }
        if replaced.is_empty() {
            return Ok(None);
        }
        // A copy would be the `self` of any closure in it. So the other sides go on to the original
        // instead.
        let (slots, sides): (Vec<usize>, Vec<Value>) = replaced.into_iter().unzip();
        let fields: Vec<Field> = [value].into_iter().chain(sides).map(Field::Word).collect();
        let form = redirected(&shape.form, &slots);
        let reps = vec![Rep::Word; fields.len()];
        let front = Rc::new(ObjectShape::new(form, &reps, Lookup::Effectful));
        let id = self.catalog.shape_id(front.clone());
        self.heap.shaped(front.header(id), &fields).map(Some)
    }
}

/// A merge like `form`, whose first slot stands for every side but those in `replaced`, which
/// follow it in order.
fn redirected(form: &Form, replaced: &[usize]) -> Form {
    match form {
        Form::Merge(sides) => {
            Form::Merge(sides.iter().map(|(ty, side)| (*ty, redirected(side, replaced))).collect())
        }
        Form::Slot(slot) => Form::Slot(
            replaced.iter().position(|own| own == slot).map_or(0, |position| 1 + position),
        ),
        _ => Form::Slot(0),
    }
}
