//! What is known of a value at compile time, and how its parts are found.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Specializer;
use crate::native::catalog::{CodeId, Form, Frame, ObjectShape, Rep, TypeArguments, find_member};
use crate::native::ir::{Op, Operand};
use crate::native::memory::{Id, Immediate};
use crate::runtime::Side;
use crate::source::Name;
use crate::stack::drop_deep;
use crate::types::{Head, Type, Types};

/// A merge of more sides than this is not unpacked where that can be helped.
pub const MANY_SIDES: usize = 16;

/// A value, as far as it is known at compile time.
#[derive(Clone)]
pub enum Val {
    /// A constant, or a temporary of which only the representation is known.
    Plain(Operand),
    /// A field that never changes. It is loaded where it is used, and so not at all if it is not.
    Field {
        object: Operand,
        position: usize,
        rep: Rep,
    },
    /// An object in memory, of a known shape.
    Shaped(Operand, Id),
    Virtual(Rc<Virtual>),
    /// The `self` of a `new`, by its position in `knots`.
    Knot(usize),
}

/// A value whose parts the compiler holds. It is allocated only if it escapes.
pub enum Virtual {
    Tag(Name, Val),
    Tuple(Vec<Val>),
    Closure(Closure),
    /// Sorted by label.
    Record(Vec<(Name, Val)>),
    Merge(Vec<Side<Val>>),
}

#[derive(Clone)]
pub struct Closure {
    pub code: CodeId,
    pub types: TypeArguments,
    /// A value for each variable that the code captures.
    pub captures: Vec<Val>,
}

/// What is known of the outermost constructor of a value.
#[derive(Clone, Copy, PartialEq)]
pub enum KnownHead {
    Unknown,
    /// It has none, being a closure, a record or a merge.
    Negative,
    Positive(Head),
}

/// The positions of the sides of a merge that have each label. Under `None` are the sides that take
/// other arguments, and so may take any label too.
pub struct SidesByLabel(FxHashMap<Option<Name>, Vec<usize>>);

impl Default for Val {
    fn default() -> Val {
        Val::UNIT
    }
}

impl Drop for Virtual {
    fn drop(&mut self) {
        match self {
            Virtual::Tag(_, payload) => drop_deep(payload),
            Virtual::Tuple(items) => drop_deep(items),
            Virtual::Closure(closure) => drop_deep(&mut closure.captures),
            Virtual::Record(members) => drop_deep(members),
            Virtual::Merge(sides) => drop_deep(sides),
        }
    }
}

impl Virtual {
    pub fn parts(&self) -> Vec<&Val> {
        match self {
            Virtual::Tag(_, payload) => vec![payload],
            Virtual::Tuple(items) => items.iter().collect(),
            Virtual::Closure(closure) => closure.captures.iter().collect(),
            Virtual::Record(members) => members.iter().map(|(_, member)| member).collect(),
            Virtual::Merge(sides) => sides.iter().map(|side| &side.value).collect(),
        }
    }
}

impl From<Virtual> for Val {
    fn from(value: Virtual) -> Val {
        Val::Virtual(Rc::new(value))
    }
}

impl Val {
    pub const UNIT: Val = Val::Plain(Operand::UNIT);

    pub fn immediate(immediate: Immediate) -> Val {
        Val::Plain(Operand::Immediate(immediate))
    }

    pub fn tuple(items: Vec<Val>) -> Val {
        if items.is_empty() { Val::UNIT } else { Virtual::Tuple(items).into() }
    }

    pub fn rep(&self) -> Rep {
        match self {
            Val::Plain(operand) => operand.rep(),
            Val::Field { rep, .. } => *rep,
            _ => Rep::Word,
        }
    }

    pub fn as_immediate(&self) -> Option<Immediate> {
        if let Val::Plain(Operand::Immediate(immediate)) = self { Some(*immediate) } else { None }
    }

    pub fn as_virtual(&self) -> Option<&Virtual> {
        if let Val::Virtual(value) = self { Some(value) } else { None }
    }
}

impl SidesByLabel {
    fn new(sides: &[(Type, Form)], types: &mut Types) -> SidesByLabel {
        let mut index = FxHashMap::<Option<Name>, Vec<usize>>::default();
        for (position, (ty, _)) in sides.iter().enumerate() {
            for arrow in types.form(*ty).arrows.iter() {
                index.entry(types.as_label(arrow.param)).or_default().push(position);
            }
        }
        SidesByLabel(index)
    }

    /// The sides that may accept `label`, in order.
    fn positions(&self, label: Name) -> BTreeSet<usize> {
        [Some(label), None].iter().filter_map(|key| self.0.get(key)).flatten().copied().collect()
    }
}

/// An object in memory whose shape is known.
struct ShapedObject {
    object: Operand,
    id: Id,
    shape: Rc<ObjectShape>,
}

impl Specializer<'_, '_> {
    /// The representation that suits values of `ty`.
    pub(super) fn rep_of(&mut self, ty: Type) -> Rep {
        let types = &mut *self.world.types;
        *self.world.catalog.reps.entry(ty).or_insert_with(|| match types.form(ty).head() {
            Some(Head::Int) => Rep::Int,
            Some(Head::Float) => Rep::Float,
            _ if types.subtype(ty, Type::BOOL) && !types.is_never(ty) => Rep::Bool,
            _ => Rep::Word,
        })
    }

    /// A tag on `()` is a label, which is always an immediate.
    pub(super) fn tag(&mut self, name: Name, payload: Val) -> Val {
        if payload.as_immediate() == Some(Immediate::UNIT) {
            Val::immediate(self.world.catalog.label(name))
        } else {
            Virtual::Tag(name, payload).into()
        }
    }

    /// The constructor or shape of a value in memory, if that is known.
    pub(super) fn known_id(&self, value: &Val) -> Option<Id> {
        match *value {
            Val::Shaped(_, id) => Some(id),
            Val::Plain(operand) => self.constants.id(operand),
            _ => None,
        }
    }

    pub(super) fn head(&self, value: &Val) -> KnownHead {
        match value {
            _ if value.rep() == Rep::Int => KnownHead::Positive(Head::Int),
            _ if value.rep() == Rep::Float => KnownHead::Positive(Head::Float),
            Val::Plain(_) | Val::Field { .. } => {
                let Some(id) = self.known_id(value) else { return KnownHead::Unknown };
                self.world.catalog.head(id).map_or(KnownHead::Negative, KnownHead::Positive)
            }
            Val::Virtual(value) => match &**value {
                Virtual::Tag(name, _) => KnownHead::Positive(Head::Tag(*name)),
                Virtual::Tuple(items) => KnownHead::Positive(Head::Tuple(items.len())),
                _ => KnownHead::Negative,
            },
            Val::Shaped(..) | Val::Knot(_) => KnownHead::Negative,
        }
    }

    /// The member that `frame` is known to take.
    pub(super) fn label_of(&self, frame: &Frame<Val>) -> Option<Name> {
        if let Frame::Value(value) = frame { self.as_label(value) } else { None }
    }

    /// The label that `value` is known to be, unless it is more likely data than a member's name.
    pub(super) fn as_label(&self, value: &Val) -> Option<Name> {
        let word = value.as_immediate()?;
        if [Immediate::TRUE, Immediate::FALSE, Immediate::NONE].contains(&word) {
            return None;
        }
        match self.world.catalog.head(word.id()) {
            Some(Head::Tag(name)) => Some(name),
            _ => None,
        }
    }

    /// `value` with its parts in hand, if it is virtual or an object of a known shape.
    pub(super) fn known_structure(&mut self, value: &Val) -> Option<Rc<Virtual>> {
        match self.resolve_knot(value) {
            Val::Virtual(structure) => Some(structure),
            value => {
                let object = self.as_shaped(&value)?;
                self.unpack(&object.shape.form, &object)
            }
        }
    }

    /// Of a record or a many-sided merge in memory, only the parts that may answer `label`.
    pub(super) fn structure_for_label(&mut self, value: &Val, label: Name) -> Option<Rc<Virtual>> {
        let value = self.resolve_knot(value);
        let object = self.as_shaped(&value)?;
        let narrowed = match &object.shape.form {
            Form::Record(members) => {
                Form::Record(vec![(label, find_member(members, label)?.clone())])
            }
            Form::Merge(sides) if sides.len() > MANY_SIDES => {
                let index = self.world.sides_by_label.entry(object.id);
                let index = index.or_insert_with(|| SidesByLabel::new(sides, self.world.types));
                let positions = index.positions(label);
                Form::Merge(positions.into_iter().map(|position| sides[position].clone()).collect())
            }
            _ => return None,
        };
        self.unpack(&narrowed, &object)
    }

    fn as_shaped(&self, value: &Val) -> Option<ShapedObject> {
        let (Val::Shaped(object, _) | Val::Plain(object)) = *value else { return None };
        let id = self.known_id(value)?;
        let shape = self.world.catalog.shape(id)?.clone();
        Some(ShapedObject { object, id, shape })
    }

    /// `form`, which is that of `whole` or a part of it, with the object's fields in its slots.
    fn unpack(&self, form: &Form, whole: &ShapedObject) -> Option<Rc<Virtual>> {
        let slot = |slot: usize| {
            let field = whole.shape.fields[slot];
            self.field(whole.object, field.position, field.rep)
        };
        let this = Val::Shaped(whole.object, whole.id);
        match self.value_of(form, &slot, Some(&this)) {
            Val::Virtual(structure) => Some(structure),
            _ => None,
        }
    }

    /// The field of an object that is known to have it. It is read now if the object is a constant.
    fn field(&self, object: Operand, position: usize, rep: Rep) -> Val {
        match self.constants.field(object, position, rep) {
            Some(constant) => Val::Plain(constant),
            None => Val::Field { object, position, rep },
        }
    }

    /// The first `count` fields of `object`, which are words.
    fn fields(&self, object: Operand, count: usize) -> Vec<Val> {
        (0..count).map(|position| self.field(object, position, Rep::Word)).collect()
    }

    /// The items of a tuple of this length.
    pub(super) fn items(&mut self, tuple: &Val, length: usize) -> Vec<Val> {
        if let Some(Virtual::Tuple(items)) = tuple.as_virtual()
            && items.len() == length
        {
            return items.clone();
        }
        // Only its type says that this is such a tuple, and a speculation may not rest on that.
        if length > 0 && self.head(tuple) != KnownHead::Positive(Head::Tuple(length)) {
            self.out.fail_speculation();
        }
        let object = self.operand(tuple, Rep::Word);
        self.fields(object, length)
    }

    /// The payload of a tag. `heads` are those that the payload may have, if they are known.
    ///
    /// A tag in memory has its payload as its one field, or else the items of a tuple as its own.
    pub(super) fn payload(&mut self, tag: &Val, heads: Option<&[Head]>) -> Val {
        if let Some(Virtual::Tag(_, payload)) = tag.as_virtual() {
            return payload.clone();
        }
        let object = self.operand(tag, Rep::Word);
        if let KnownHead::Positive(Head::Tag(_)) = self.head(tag)
            && let Some(size) = self.constants.size(object)
        {
            return match size {
                1 => self.field(object, 0, Rep::Word),
                _ => Val::tuple(self.fields(object, size)),
            };
        }
        // Each read that rests on `heads` is an instruction, so a speculation does not survive it.
        match heads {
            Some([Head::Tuple(0)]) => Val::UNIT,
            Some([Head::Tuple(length)]) => {
                let holder = self.out.pure(Op::Items, &[object], Rep::Word);
                Val::tuple(self.fields(holder, *length))
            }
            Some(heads) if !heads.iter().any(|head| matches!(head, Head::Tuple(_))) => {
                Val::Plain(self.out.pure(Op::Load(0), &[object], Rep::Word))
            }
            _ => Val::Plain(self.out.pure(Op::Payload, &[object], Rep::Word)),
        }
    }
}
