//! A `Data` value as its type shows it: with each record read, member by member in label order.
//!
//! Invariant: reading may collect. So a word is in `roots` whenever another is being read.

use std::rc::Rc;

use super::Machine;
use crate::native::catalog::{Form, Rep, Shape};
use crate::native::memory::{Id, Word};
use crate::runtime::{Fault, Stop};
use crate::source::Name;
use crate::types::{Head, Type};

/// The shape of the snapshots of a record type, and its members.
pub type Members = Rc<(Id, Vec<(Name, Type)>)>;

/// What is to be read of a value.
enum Parts {
    None,
    Members(Members),
    /// What is under this head, at these types.
    Inside(Head, Rc<[Type]>),
}

impl Machine<'_, '_> {
    /// A deep value has a frame of this for each level, so all that can be is done in other functions.
    pub(super) fn snapshot(&mut self, value: Word, ty: Type) -> Result<Word, Stop> {
        if self.world.types.is_self_describing(ty) {
            return Ok(value);
        }
        let (base, id) = (self.roots.len(), value.id());
        let made = self.open(value, ty).and_then(|parts| match parts {
            Parts::None => Ok(value),
            Parts::Members(members) => {
                for &(label, ty) in &members.1 {
                    let member = self.member(self.roots[base], label)?;
                    let snapshot = self.snapshot(member, ty)?;
                    self.roots.push(snapshot);
                }
                self.close(None, members.0, base + 1)
            }
            Parts::Inside(head, args) => {
                // The keys of a map are snapshots already.
                for at in (base..self.roots.len()).filter(|at| head != Head::Map || (at - base) % 2 == 1) {
                    self.roots[at] = self.snapshot(self.roots[at], args[(at - base) % args.len()])?;
                }
                self.close(Some(head), id, base)
            }
        });
        self.roots.truncate(base);
        made
    }

    /// Adds the parts of `value` to `roots`; for a record, the record itself.
    #[inline(never)]
    fn open(&mut self, value: Word, ty: Type) -> Result<Parts, Stop> {
        self.check_stack()?;
        let ty = self.alternative(value, ty).ok_or_else(|| self.fail(Fault::Stuck, None))?;
        let Some((head, args)) = self.world.types.form(ty).positives.first().cloned() else {
            self.roots.push(value);
            return Ok(Parts::Members(self.members_of(ty)));
        };
        match head {
            Head::Tag(_) => {
                let payload = self.payload(value).map_err(|fault| self.fail(fault, None))?;
                self.roots.push(payload);
            }
            Head::Tuple(1..) => self.roots.extend(value.fields()),
            Head::List => {
                let count = self.roots.len() + value.length();
                self.registers.heap.could_hold(count).map_err(|fault| self.fail(fault, None))?;
                self.roots.extend(value.items());
            }
            Head::Map => self.roots.extend(value.entries().flat_map(|[snapshot, _, value]| [snapshot, value])),
            _ => return Ok(Parts::None),
        }
        Ok(Parts::Inside(head, args))
    }

    /// Makes a value of the snapshots in `roots` from `base` on.
    #[inline(never)]
    fn close(&mut self, head: Option<Head>, id: Id, base: usize) -> Result<Word, Stop> {
        if self.registers.heap.is_full() {
            self.collect(0, &mut [])?;
        }
        let (heap, parts) = (&mut self.registers.heap, &self.roots[base..]);
        let made = match head {
            Some(Head::Tag(_)) => heap.tag(id, parts[0]),
            Some(Head::List) => heap.list(parts),
            Some(Head::Map) => {
                heap.map(&parts.chunks(2).map(|entry| [entry[0], entry[0], entry[1]]).collect::<Vec<_>>())
            }
            _ => heap.object(id, 0, parts.iter().copied()),
        };
        made.map_err(|fault| self.fail(fault, None))
    }

    /// A member that is a field is read without compiling anything.
    #[inline(never)]
    fn member(&mut self, record: Word, label: Name) -> Result<Word, Stop> {
        if let Some(Shape { form: Form::Record(members), fields, .. }) =
            self.world.catalog.shape(record.id()).map(|shape| &**shape)
            && let Ok(position) = members.binary_search_by_key(&label, |(own, _)| *own)
            && let Form::Slot(slot) = members[position].1
        {
            let (field, heap) = (record.field(fields[slot].1), &mut self.registers.heap);
            let member = match fields[slot].0 {
                Rep::Int => heap.int(field.0 as i64),
                Rep::Float => heap.float(f64::from_bits(field.0)),
                _ => Ok(field),
            };
            return member.map_err(|fault| self.fail(fault, None));
        }
        let frame = self.world.catalog.label(label);
        self.send(record, frame)
    }

    fn members_of(&mut self, ty: Type) -> Members {
        let members = self.members.entry(ty).or_insert_with(|| {
            let (mut labels, types) = (self.world.types.labels(ty), &mut *self.world.types);
            labels.sort_unstable();
            let form =
                Form::Record(labels.iter().enumerate().map(|(slot, &label)| (label, Form::Slot(slot))).collect());
            let id = self.world.catalog.shape_id(Rc::new(Shape::new(form, &vec![Rep::Word; labels.len()])));
            Rc::new((id, labels.into_iter().filter_map(|label| Some((label, types.project(ty, label)?))).collect()))
        });
        members.clone()
    }

    /// The alternative of `ty` that `value` belongs to.
    fn alternative(&mut self, value: Word, ty: Type) -> Option<Type> {
        if self.world.types.form(ty).is_single {
            return Some(ty);
        }
        let head = self.world.catalog.head(value.id());
        let mut near = self
            .world
            .types
            .alternatives_for_value(ty, |path| if path.is_empty() { head.map(|head| vec![head]) } else { None });
        for unfoldings in 1.. {
            if near.len() < 2 {
                break;
            }
            near.retain(|&one| {
                let test = self.world.tests.of(one, unfoldings, self.world.types);
                self.passes(value, test)
            });
            if !self.world.types.can_tell_apart(&near) {
                break;
            }
        }
        near.first().copied()
    }

    fn passes(&mut self, value: Word, test: usize) -> bool {
        let (test, own) = (self.world.tests.get(test), self.world.catalog.head(value.id()));
        let Some(heads) = &*test else { return true };
        heads.iter().filter(|(head, _)| Some(*head) == own).any(|(head, inner)| match head {
            Head::Tag(_) => self.payload(value).is_ok_and(|payload| self.passes(payload, inner[0])),
            _ => inner.iter().enumerate().all(|(position, &test)| self.passes(value.field(position), test)),
        })
    }
}
