//! Values as they are known before the run, and how they get into registers and memory.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Specializer;
use crate::native::catalog::{Form, Rep, Shape, Site, TypeArguments};
use crate::native::ir::{Op, Operand};
use crate::native::memory::{Header, Id, Immediate};
use crate::source::Name;
use crate::stack::{deeper, drop_deep};
use crate::types::{Head, Type};

/// A merge of more sides than this is not unpacked where that can be helped.
pub const WIDE: usize = 16;

#[derive(Clone)]
pub enum Val {
    Plain(Operand),
    /// A field that never changes. It is loaded where it is used.
    Field(Operand, usize, Rep),
    /// An object of a known shape.
    Shaped(Operand, Id),
    /// Not in memory.
    Built(Rc<Built>),
    /// The `self` of a `new`, by its position in `knots`.
    Knot(usize),
}

pub enum Built {
    Tag(Name, Val),
    Tuple(Vec<Val>),
    Closure(usize, TypeArguments, Vec<Val>),
    Record(Vec<(Name, Val)>),
    Merge(Vec<(Type, Val)>),
}

impl Default for Val {
    fn default() -> Val {
        Val::UNIT
    }
}

impl Drop for Built {
    fn drop(&mut self) {
        match self {
            Built::Tag(_, payload) => drop_deep(payload),
            Built::Tuple(items) | Built::Closure(.., items) => drop_deep(items),
            Built::Record(members) => drop_deep(members),
            Built::Merge(sides) => drop_deep(sides),
        }
    }
}

impl Built {
    pub fn parts(&self) -> Vec<&Val> {
        match self {
            Built::Tag(_, payload) => vec![payload],
            Built::Tuple(items) | Built::Closure(.., items) => items.iter().collect(),
            Built::Record(members) => members.iter().map(|(_, member)| member).collect(),
            Built::Merge(sides) => sides.iter().map(|(_, side)| side).collect(),
        }
    }
}

impl From<Built> for Val {
    fn from(built: Built) -> Val {
        Val::Built(Rc::new(built))
    }
}

impl Val {
    pub const UNIT: Val = Val::Plain(Operand::UNIT);

    pub fn immediate(immediate: Immediate) -> Val {
        Val::Plain(Operand::Immediate(immediate))
    }

    pub fn tuple(items: Vec<Val>) -> Val {
        if items.is_empty() { Val::UNIT } else { Built::Tuple(items).into() }
    }

    pub fn rep(&self) -> Rep {
        match self {
            Val::Plain(operand) => operand.rep(),
            Val::Field(.., rep) => *rep,
            _ => Rep::Word,
        }
    }

    pub fn as_immediate(&self) -> Option<Immediate> {
        if let Val::Plain(Operand::Immediate(immediate)) = self { Some(*immediate) } else { None }
    }
}

impl Specializer<'_, '_> {
    /// The field of an object that is known to have it. It is read now if the object exists
    /// already.
    fn field(&self, object: Operand, position: usize, rep: Rep) -> Val {
        self.constants
            .field(object, position, rep)
            .map_or(Val::Field(object, position, rep), Val::Plain)
    }

    /// The constructor or shape of a value in memory, if that is known.
    pub(super) fn known_id(&self, value: &Val) -> Option<Id> {
        match *value {
            Val::Shaped(_, id) => Some(id),
            Val::Plain(operand) => self.constants.id(operand),
            _ => None,
        }
    }

    pub(super) fn rep_of(&mut self, ty: Type) -> Rep {
        let types = &mut *self.world.types;
        *self.world.catalog.reps.entry(ty).or_insert_with(|| match types.form(ty).head() {
            Some(Head::Int) => Rep::Int,
            Some(Head::Float) => Rep::Float,
            _ if types.subtype(ty, Type::BOOL) && !types.is_never(ty) => Rep::Bool,
            _ => Rep::Word,
        })
    }

    pub(super) fn tag(&mut self, name: Name, payload: Val) -> Val {
        if payload.as_immediate() == Some(Immediate::UNIT) {
            Val::immediate(self.world.catalog.label(name))
        } else {
            Built::Tag(name, payload).into()
        }
    }

    /// `value`, or the object that it is the `self` of.
    pub(super) fn untied(&mut self, value: &Val) -> Val {
        let Val::Knot(knot) = *value else { return value.clone() };
        self.knots[knot].0.clone().map(|object| self.untied(&object)).unwrap_or_else(|| {
            // A trial is given up for this. Otherwise the `new` is compiled again, with a cell for
            // its `self`.
            self.knots[knot].1 |= self.out.trial.is_none();
            self.out.spoil();
            Val::Plain(self.out.pure(Op::Convert, &[Operand::Int(0)], Rep::Word))
        })
    }

    pub(super) fn operand(&mut self, value: &Val, rep: Rep) -> Operand {
        let operand = match self.stored(value) {
            Val::Plain(operand) | Val::Shaped(operand, _) => operand,
            Val::Field(object, position, own) => {
                self.out.emit_safe(Op::Load(position), vec![object], own, Site::default())
            }
            Val::Built(_) | Val::Knot(_) => Operand::UNIT,
        };
        match (operand, rep) {
            _ if operand.rep() == rep => operand,
            (Operand::Int(n), Rep::Word) => self.constants.int(n),
            (Operand::Float(bits), Rep::Word) => self.constants.float(bits),
            _ if operand.rep() == Rep::Word || rep == Rep::Word => {
                self.out.pure(Op::Convert, &[operand], rep)
            }
            // Only on a path that no value takes.
            _ => {
                let word = self.operand(&Val::Plain(operand), Rep::Word);
                self.out.pure(Op::Convert, &[word], rep)
            }
        }
    }

    /// `value`, in memory.
    pub(super) fn stored(&mut self, value: &Val) -> Val {
        let built = match self.untied(value) {
            Val::Built(built) => built,
            other => return other,
        };
        if let Some((_, known)) = self.out.stored.get(&Rc::as_ptr(&built)) {
            return known.clone();
        }
        let stored = deeper(|| match &*built {
            Built::Tuple(items) => self.store_positive(Head::Tuple(items.len()), items),
            Built::Tag(name, Val::Built(payload)) if matches!(**payload, Built::Tuple(_)) => self
                .store_positive(
                    Head::Tag(*name),
                    &payload.parts().into_iter().cloned().collect::<Vec<Val>>(),
                ),
            Built::Tag(
                name,
                payload @ (Val::Plain(Operand::Temp(_, Rep::Word)) | Val::Field(.., Rep::Word)),
            ) => {
                let (id, payload) = (
                    self.world.catalog.head_id(Head::Tag(*name)),
                    self.operand(payload, Rep::Word),
                );
                Val::Plain(self.out.pure(Op::Tag(id), &[payload], Rep::Word))
            }
            Built::Tag(name, payload) => {
                self.store_positive(Head::Tag(*name), std::slice::from_ref(payload))
            }
            _ => self.store_negative(&built),
        });
        self.out.stored.insert(Rc::as_ptr(&built), (built, stored.clone()));
        stored
    }

    fn store_positive(&mut self, head: Head, items: &[Val]) -> Val {
        let header = Header::new(self.world.catalog.head_id(head), 0, items.len());
        let fields = items.iter().map(|item| self.operand(item, Rep::Word)).collect();
        Val::Plain(self.immutable(header, fields))
    }

    /// An object that never changes, so that it can be made now if its fields are known.
    pub(super) fn immutable(&mut self, header: Header, fields: Vec<Operand>) -> Operand {
        match self.constants.object(header, &fields) {
            Some(constant) => constant,
            None => self.out.emit(Op::Allocate(header), fields, Rep::Word, Site::default()),
        }
    }

    /// The structure of a negative value, if it is known.
    pub(super) fn view(&mut self, value: &Val) -> Option<Rc<Built>> {
        let value = self.untied(value);
        if let Val::Built(built) = value {
            return Some(built);
        }
        let (Val::Shaped(object, _) | Val::Plain(object)) = value else { return None };
        let id = self.known_id(&value)?;
        let shape = self.world.catalog.shape(id)?.clone();
        self.unpack(&shape.form, &shape, object, id)
    }

    /// Of a wide merge or record in memory, only the parts that may answer `label`.
    pub(super) fn view_towards(&mut self, value: &Val, label: Name) -> Option<Rc<Built>> {
        let value = self.untied(value);
        let (Val::Shaped(object, _) | Val::Plain(object)) = value else { return None };
        let id = self.known_id(&value)?;
        let shape = self.world.catalog.shape(id)?.clone();
        let narrowed = match &shape.form {
            Form::Record(members) => Form::Record(vec![
                members[members.binary_search_by_key(&label, |(own, _)| *own).ok()?].clone(),
            ]),
            Form::Merge(sides) if sides.len() > WIDE => {
                let types = &mut *self.world.types;
                let index = self.world.sides_by_label.entry(id).or_insert_with(|| {
                    let mut index = FxHashMap::<Option<Name>, Vec<usize>>::default();
                    for (position, (ty, _)) in sides.iter().enumerate() {
                        types.form(*ty).arrows.iter().for_each(|arrow| {
                            index.entry(types.as_label(arrow.param)).or_default().push(position)
                        });
                    }
                    index
                });
                let positions: BTreeSet<usize> = [Some(label), None]
                    .iter()
                    .filter_map(|key| index.get(key))
                    .flatten()
                    .copied()
                    .collect();
                Form::Merge(positions.into_iter().map(|position| sides[position].clone()).collect())
            }
            _ => return None,
        };
        self.unpack(&narrowed, &shape, object, id)
    }

    fn unpack(&self, form: &Form, shape: &Shape, object: Operand, id: Id) -> Option<Rc<Built>> {
        let slot = |slot: usize| self.field(object, shape.fields[slot].1, shape.fields[slot].0);
        if let Val::Built(built) = self.value_of(form, &slot, Some(&Val::Shaped(object, id))) {
            Some(built)
        } else {
            None
        }
    }

    /// The head of `value`, if that is known. A negative value is known to have none.
    pub(super) fn head(&self, value: &Val) -> Option<Option<Head>> {
        Some(match value {
            _ if value.rep() == Rep::Int => Some(Head::Int),
            _ if value.rep() == Rep::Float => Some(Head::Float),
            Val::Plain(_) | Val::Field(..) => self.world.catalog.head(self.known_id(value)?),
            Val::Built(built) => match &**built {
                Built::Tag(name, _) => Some(Head::Tag(*name)),
                Built::Tuple(items) => Some(Head::Tuple(items.len())),
                _ => None,
            },
            Val::Shaped(..) | Val::Knot(_) => None,
        })
    }

    /// The items of a tuple of this length.
    pub(super) fn items(&mut self, tuple: &Val, length: usize) -> Vec<Val> {
        if let Val::Built(built) = tuple
            && let Built::Tuple(items) = &**built
            && items.len() == length
        {
            return items.clone();
        }
        if length > 0 && self.head(tuple) != Some(Some(Head::Tuple(length))) {
            self.out.spoil();
        }
        let object = self.operand(tuple, Rep::Word);
        (0..length).map(|position| self.field(object, position, Rep::Word)).collect()
    }

    /// The payload of a tag. `heads` are those that it may have, if they are known.
    pub(super) fn payload(&mut self, tag: &Val, heads: Option<&[Head]>) -> Val {
        if let Val::Built(built) = tag
            && let Built::Tag(_, payload) = &**built
        {
            return payload.clone();
        }
        let object = self.operand(tag, Rep::Word);
        let fields = |this: &Self, object: Operand, length: usize| {
            Val::tuple((0..length).map(|at| this.field(object, at, Rep::Word)).collect())
        };
        let known_size = self
            .constants
            .size(object)
            .filter(|_| matches!(self.head(tag), Some(Some(Head::Tag(_)))));
        // What rests on `heads` is an instruction, so a trial does not survive it.
        match (known_size, heads) {
            (Some(1), _) => self.field(object, 0, Rep::Word),
            (Some(size), _) => fields(self, object, size),
            (_, Some([Head::Tuple(0)])) => Val::UNIT,
            (_, Some([Head::Tuple(length)])) => {
                let items = self.out.pure(Op::Items, &[object], Rep::Word);
                fields(self, items, *length)
            }
            (_, Some(heads)) if !heads.iter().any(|head| matches!(head, Head::Tuple(_))) => {
                Val::Plain(self.out.pure(Op::Load(0), &[object], Rep::Word))
            }
            _ => Val::Plain(self.out.pure(Op::Payload, &[object], Rep::Word)),
        }
    }
}
