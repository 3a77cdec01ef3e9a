//! The primitives on `Data`: showing it, comparing it, and the collections that rest on its order.

use super::Machine;
use super::reader::NanOrder;
use super::snapshot::Typed;
use crate::kernel::Primitive as P;
use crate::native::catalog::Catalog;
use crate::native::memory::{Heap, Id, MapEntry, Root, Value};
use crate::runtime::{Fault, Stop};
use crate::types::{Head, Type};

impl Machine<'_, '_> {
    /// A primitive on a type that has records in it, whose members may have to be run. The result
    /// goes in the first of `args`.
    ///
    /// # Safety
    ///
    /// `args` have the types that `primitive` takes at `ty`.
    #[inline(never)]
    pub(super) unsafe fn on_records(
        &mut self,
        primitive: P,
        ty: Type,
        args: [Root; 3],
    ) -> Result<(), Stop> {
        if primitive.holds(None).is_some() {
            // SAFETY: both operands of a comparison are of `ty`.
            let (left, right) = unsafe { (Typed::new(args[0], ty), Typed::new(args[1], ty)) };
            let order = self.compare(left, right)?;
            return self.put(args[0], Ok(Value::bool(primitive.holds(order) == Some(true))));
        }
        let ty = if primitive == P::ListSort { self.world.types.list(ty) } else { ty };
        // A key comes after its map.
        let subject = if primitive.takes_key() { args[1] } else { args[0] };
        let snapshot = self.heap().hold(self.heap().held(subject));
        // SAFETY: this is the key, the list or the one operand.
        self.snapshot(unsafe { Typed::new(snapshot, ty) })?;
        let heap = self.heap();
        let result =
            self.on_snapshots(primitive, args.map(|arg| heap.held(arg)), heap.held(snapshot));
        self.put(args[0], result)
    }

    /// A primitive on a type whose values are their own snapshots.
    #[inline(never)]
    pub(super) fn on_plain_data<'v>(
        &'v self,
        primitive: P,
        a: Value<'v>,
        b: Value<'v>,
        c: Value<'v>,
    ) -> Result<Value<'v>, Fault> {
        self.on_snapshots(primitive, [a, b, c], if primitive.takes_key() { b } else { a })
    }

    /// `snapshot` is that of the key, or else of the first operand.
    #[inline(always)]
    fn on_snapshots<'v>(
        &'v self,
        primitive: P,
        [a, b, c]: [Value<'v>; 3],
        snapshot: Value<'v>,
    ) -> Result<Value<'v>, Fault> {
        let heap = self.heap();
        self.reading(|reader| {
            let order = |other: Value<'v>| reader.total_order(snapshot, other);
            match primitive {
                P::Show if snapshot.id() == Id::STRING => Ok(snapshot),
                P::Show if snapshot.id() == Id::CHAR => {
                    heap.string(snapshot.as_char().encode_utf8(&mut [0; 4]))
                }
                P::Show | P::Inspect => {
                    let mut text = String::new();
                    // It stops only if the text is too long or too deep, and both are looked at
                    // next.
                    let _ = reader.write(snapshot, &mut text);
                    self.host.allows_text(text.len())?;
                    heap.string(&text)
                }
                P::ListSort => {
                    heap.could_hold(3 * a.length())?;
                    let mut keyed: Vec<(Value, Value)> = snapshot.items().zip(a.items()).collect();
                    keyed.sort_by(|(a, _), (b, _)| reader.total_order(*a, *b));
                    heap.list(&keyed.into_iter().map(|(_, item)| item).collect::<Vec<Value>>())
                }
                P::MapInsert => heap.insert(a, MapEntry { snapshot, key: b, value: c }, &order),
                P::MapGet => heap.option(a.lookup(order)),
                P::MapRemove => heap.remove(a, &order),
                comparison => {
                    let order = reader.compare(a, b, NanOrder::Unordered);
                    Ok(Value::bool(comparison.holds(order) == Some(true)))
                }
            }
        })
    }
}

/// The payload of `tag`. If that has the items of a tuple as its own fields, the tuple is made.
pub fn payload<'h>(
    tag: Value<'h>,
    heap: &'h Heap,
    catalog: &mut Catalog,
) -> Result<Value<'h>, Fault> {
    match (tag.sole_field(), tag.size()) {
        (Some(payload), _) => Ok(payload),
        (None, 0) => Ok(Value::UNIT),
        (None, length) => heap.object(catalog.head_id(Head::Tuple(length)), tag.fields()),
    }
}
