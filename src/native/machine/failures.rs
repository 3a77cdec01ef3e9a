//! The failure of a suspension, kept in the heap so that each later use can repeat it.

use std::rc::Rc;

use crate::native::catalog::{Catalog, Site};
use crate::native::memory::{Heap, Id, Suspension, Value};
use crate::runtime::{Cause, Failure, Fault, Stop};

/// A catchable [`Failure`], as heap values. Only `to_object` and `from_object` know their order.
struct KeptFailure<'h> {
    message: Value<'h>,
    quotes_program: Value<'h>,
    omitted: Value<'h>,
    /// A list with the number of a site for each span of the trace.
    sites: Value<'h>,
}

impl<'h> KeptFailure<'h> {
    fn to_object(&self, heap: &'h Heap) -> Result<Value<'h>, Fault> {
        heap.object(Id::ARRAY, [self.message, self.quotes_program, self.omitted, self.sites])
    }

    fn from_object(object: Value<'h>) -> Option<KeptFailure<'h>> {
        let mut fields = object.fields();
        Some(KeptFailure {
            message: fields.next()?,
            quotes_program: fields.next()?,
            omitted: fields.next()?,
            sites: fields.next()?,
        })
    }
}

/// Marks `suspension` as failed with `stop`. Only a failure that can be caught is kept, since the
/// program goes on after any other stop only if it was an `escape`.
pub fn remember<'h>(
    suspension: Suspension<'h>,
    stop: &Stop,
    heap: &'h Heap,
    catalog: &mut Catalog,
) -> Result<(), Fault> {
    let kept = match stop {
        Stop::Failed(failure) if failure.cause == Cause::Catchable => {
            let mut sites = Vec::new();
            for &span in &failure.trace {
                let Site(number) = catalog.site(Some(span), Site::default());
                sites.push(Value::small(number.into()));
            }
            let kept = KeptFailure {
                message: heap.string(&failure.message)?,
                quotes_program: Value::bool(failure.quotes_program),
                omitted: Value::small(failure.omitted as i64),
                sites: heap.list(&sites)?,
            };
            kept.to_object(heap)?
        }
        _ => Value::UNIT,
    };
    suspension.fail(kept);
    Ok(())
}

/// The failure that [`remember`] kept, or `None` if an `escape` cut the suspension short.
pub fn recall(suspension: Suspension, catalog: &Catalog) -> Option<Stop> {
    let kept = KeptFailure::from_object(suspension.detail())?;
    let sites = kept.sites.items().map(|number| Site(number.as_int() as u32));
    Some(Stop::Failed(Rc::new(Failure {
        message: kept.message.text().to_owned(),
        cause: Cause::Catchable,
        quotes_program: kept.quotes_program == Value::bool(true),
        trace: sites.flat_map(|site| catalog.spans(site)).collect(),
        omitted: kept.omitted.as_int() as usize,
    })))
}
