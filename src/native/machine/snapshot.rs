//! A `Data` value as its type shows it: part by part, or all at once, with each record read in the
//! order of its labels. The second is a *snapshot*: a copy with every member computed, and nothing
//! that the type hides.
//!
//! Reading a member may run code. The roots that a failure leaves behind are given up by the
//! runtime call that it ends.

use std::rc::Rc;

use super::Machine;
use super::data::payload;
use crate::native::catalog::{Form, Lookup, ObjectShape, Rep, find_member};
use crate::native::memory::{Heap, Id, MapEntry, Root, Value};
use crate::native::specialize::{TestId, World};
use crate::runtime::{Fault, Stop};
use crate::source::Name;
use crate::types::{DataLayout, Head, Type};

/// A value, and the type that it is read at. A map's key has none, since it is a snapshot already.
#[derive(Clone, Copy)]
pub struct Typed {
    root: Root,
    ty: Option<Type>,
}

/// A value whose parts can be read.
pub struct Opened {
    root: Root,
    alternative: Type,
    layout: DataLayout,
    /// How many parts it has.
    pub length: usize,
}

impl Typed {
    /// # Safety
    ///
    /// The value has type `ty`, whose labels will be sent to it.
    pub unsafe fn new(root: Root, ty: Type) -> Typed {
        Typed { root, ty: Some(ty) }
    }

    pub fn root(self) -> Root {
        self.root
    }
}

impl Opened {
    pub fn head(&self) -> Option<Head> {
        self.layout.head()
    }
}

impl Machine<'_, '_> {
    /// Replaces `value` by its snapshot. A deep value has a frame of this for each level, so all
    /// that can be is done in other functions.
    pub(super) fn snapshot(&mut self, value: Typed) -> Result<(), Stop> {
        if self.is_snapshot(value) {
            return Ok(());
        }
        let whole = self.open(value)?;
        let first = self.heap().mark();
        self.heap().could_hold(whole.length).map_err(|fault| self.fail(fault))?;
        for position in 0..whole.length {
            let part = self.part(&whole, position)?;
            self.snapshot(part)?;
        }
        self.close(&whole, first)
    }

    /// Whether `value` can be read as it is.
    pub(super) fn is_snapshot(&mut self, value: Typed) -> bool {
        value.ty.is_none_or(|ty| self.world.types.is_self_describing(ty))
    }

    #[inline(never)]
    pub(super) fn open(&mut self, Typed { root, ty }: Typed) -> Result<Opened, Stop> {
        self.check_stack()?;
        let heap = &self.registers.heap;
        let value = heap.held(root);
        let alternative = ty.and_then(|ty| alternative(value, ty, heap, &mut self.world));
        let alternative = alternative.ok_or_else(|| self.fail(Fault::Stuck))?;
        let layout = self.world.types.data_layout(alternative);
        self.world.check_types().map_err(|fault| self.fail(fault))?;
        let length = match &layout {
            DataLayout::Members(members) => members.len(),
            DataLayout::Inside(Head::List, _) => value.length(),
            DataLayout::Inside(Head::Map, _) => 2 * value.entry_count(),
            DataLayout::Inside(head, _) => head.arity(),
        };
        Ok(Opened { root, alternative, layout, length })
    }

    /// Puts the part at `position` in a new root.
    #[inline(never)]
    pub(super) fn part(&mut self, whole: &Opened, position: usize) -> Result<Typed, Stop> {
        self.collect_if_full()?;
        let heap = &self.registers.heap;
        let value = heap.held(whole.root);
        let root = heap.hold(value);
        let part = Typed { root, ty: whole.layout.part(position) };
        let found = match &whole.layout {
            DataLayout::Members(members) => {
                let (label, _) = members[position];
                match self.field(value, label) {
                    Some(member) => member,
                    None => {
                        let frame = self.world.catalog.label(label);
                        // SAFETY: the value was opened at its type, which has this label.
                        unsafe { self.send(root, frame) }?;
                        return Ok(part);
                    }
                }
            }
            DataLayout::Inside(Head::Tag(_), _) => payload(value, heap, &mut self.world.catalog),
            DataLayout::Inside(Head::List, _) => Ok(value.item(position)),
            DataLayout::Inside(Head::Map, _) => {
                // The parts of a map are its keys and values, by turns.
                match value.entry_at(position / 2) {
                    Some(entry) if position.is_multiple_of(2) => Ok(entry.snapshot),
                    Some(entry) => Ok(entry.value),
                    None => Err(Fault::Stuck),
                }
            }
            DataLayout::Inside(..) => value.field(position).ok_or(Fault::Stuck),
        };
        self.put(root, found)?;
        Ok(part)
    }

    /// A member that is a field is read without compiling anything.
    fn field<'v>(&'v self, record: Value<'v>, label: Name) -> Option<Result<Value<'v>, Fault>> {
        let shape = self.world.catalog.shape(record.id())?;
        let Form::Record(members) = &shape.form else { return None };
        let &Form::Slot(slot) = find_member(members, label)? else { return None };
        let field = shape.fields[slot];
        Some(match field.rep {
            Rep::Int => self.heap().int(record.raw_field(field.position)? as i64),
            Rep::Float => self.heap().float(f64::from_bits(record.raw_field(field.position)?)),
            Rep::Word | Rep::Bool => Ok(record.field(field.position)?),
        })
    }

    /// Replaces `whole` by a value of the snapshots in the roots from `first` on, and gives those
    /// up.
    #[inline(never)]
    fn close(&mut self, whole: &Opened, first: Root) -> Result<(), Stop> {
        self.collect_if_full()?;
        let id = match &whole.layout {
            DataLayout::Members(members) => self.snapshot_shape(whole.alternative, members),
            DataLayout::Inside(..) => self.heap().held(whole.root).id(),
        };
        let heap = self.heap();
        let parts = heap.held_from(first);
        heap.release(first);
        let made = match (whole.head(), &parts[..]) {
            (Some(_), []) => return Ok(()),
            (Some(Head::Tag(_)), &[payload]) => heap.tag(id, payload),
            (Some(Head::List), _) => heap.list(&parts),
            (Some(Head::Map), _) => {
                let entries = parts.chunks(2).map(|pair| MapEntry {
                    snapshot: pair[0],
                    key: pair[0],
                    value: pair[1],
                });
                heap.map(&entries.collect::<Vec<MapEntry>>())
            }
            _ => heap.object(id, parts),
        };
        self.put(whole.root, made)
    }

    fn snapshot_shape(&mut self, record: Type, members: &[(Name, Type)]) -> Id {
        *self.snapshot_shapes.entry(record).or_insert_with(|| {
            let slots =
                members.iter().enumerate().map(|(slot, &(label, _))| (label, Form::Slot(slot)));
            let reps = vec![Rep::Word; members.len()];
            let shape = ObjectShape::new(Form::Record(slots.collect()), &reps, Lookup::Pure);
            self.world.catalog.shape_id(Rc::new(shape))
        })
    }
}

/// The alternative of `ty` that `value` belongs to.
fn alternative<'h>(value: Value<'h>, ty: Type, heap: &'h Heap, world: &mut World) -> Option<Type> {
    if world.types.form(ty).is_single {
        return Some(ty);
    }
    let head = world.catalog.head(value.id());
    let heads_at =
        |path: &[(Head, usize)]| if path.is_empty() { head.map(|head| vec![head]) } else { None };
    let mut candidates = world.types.alternatives_for_value(ty, heads_at);
    // Recursive types are unfolded only while that can tell the candidates apart.
    for unfoldings in 1.. {
        if candidates.len() < 2 {
            break;
        }
        candidates.retain(|&one| {
            let test = world.tests.of(one, unfoldings, world.types);
            passes(value, test, heap, world)
        });
        if !world.types.can_tell_apart(&candidates) {
            break;
        }
    }
    candidates.first().copied()
}

fn passes<'h>(value: Value<'h>, test: TestId, heap: &'h Heap, world: &mut World) -> bool {
    let test = world.tests.get(test);
    let head = world.catalog.head(value.id());
    if test.passes_whole(head) {
        return true;
    }
    test.alternatives().iter().filter(|one| Some(one.head) == head).any(|one| match one.head {
        Head::Tag(_) => payload(value, heap, &mut world.catalog)
            .is_ok_and(|payload| passes(payload, one.inside[0], heap, world)),
        _ => {
            let mut items = one.inside.iter().zip(value.fields());
            items.all(|(&test, item)| passes(item, test, heap, world))
        }
    })
}
