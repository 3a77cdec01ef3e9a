//! From values to forms and slots, and back.
//!
//! Invariant: a program has finitely many forms for each set of routing types, since each is cut
//! off at a fixed depth.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::values::{Built, Val};
use super::{Specializer, Step};
use crate::kernel::{Copattern, Pattern};
use crate::native::catalog::{Descriptor, Form, Frame, Rep, Shape};
use crate::native::ir::Operand;
use crate::native::memory::{Header, Id, Immediate};
use crate::types::{Head, Type};

/// How many merges deep a shape goes.
const MERGE_DEPTH: usize = 3;
/// A closure that is passed to a known function is taken apart if it captures at most this much.
const FEW_CAPTURES: usize = 4;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Detail {
    /// Every slot is a word.
    Words,
    /// Numbers are unboxed.
    #[default]
    Numbers,
    /// Closures and shapes are known too.
    Shapes,
}

#[derive(Default)]
pub struct Slots {
    pub operands: Vec<Operand>,
    detail: Detail,
    /// For a shape: the object, and how many of its fields are raw.
    object: Option<(Rc<Built>, usize)>,
    /// The sides of a merge mostly capture the same values, which get one slot each.
    shared: Option<FxHashMap<(Operand, Option<usize>), Form>>,
}

impl Slots {
    pub fn new(detail: Detail) -> Slots {
        Slots { detail, ..Slots::default() }
    }

    pub fn reps(&self) -> Vec<Rep> {
        self.operands.iter().map(|operand| operand.rep()).collect()
    }
}

impl Specializer<'_, '_> {
    pub(super) fn value_of(
        &self,
        form: &Form,
        slot: &dyn Fn(usize) -> Val,
        this: Option<&Val>,
    ) -> Val {
        let inner = |form: &Form| self.value_of(form, slot, this);
        match form {
            Form::Slot(position) => slot(*position),
            Form::Shaped(position, id) => match slot(*position) {
                Val::Plain(object) => Val::Shaped(object, *id),
                other => other,
            },
            Form::Constant(immediate) => Val::immediate(*immediate),
            Form::Tag(name, payload) => Built::Tag(*name, inner(payload)).into(),
            Form::Tuple(items) => Built::Tuple(items.iter().map(inner).collect()).into(),
            Form::Closure(code, types, captures) => {
                Built::Closure(*code, types.clone(), captures.iter().map(inner).collect()).into()
            }
            Form::Record(members) => Built::Record(
                members.iter().map(|(label, member)| (*label, inner(member))).collect(),
            )
            .into(),
            Form::Merge(sides) => {
                Built::Merge(sides.iter().map(|(ty, side)| (*ty, inner(side))).collect()).into()
            }
            Form::This => this.cloned().unwrap_or_default(),
        }
    }

    pub(super) fn store_negative(&mut self, built: &Rc<Built>) -> Val {
        let shared = matches!(**built, Built::Merge(_)).then(FxHashMap::default);
        let mut slots = Slots { object: Some((built.clone(), 0)), shared, ..Slots::default() };
        let form = self.structure(built, MERGE_DEPTH, &mut slots);
        let is_loud = self.is_loud(&form);
        let shape = Rc::new(Shape::new(form, &slots.reps(), is_loud));
        let mut fields = slots.operands.clone();
        shape
            .fields
            .iter()
            .zip(slots.operands)
            .for_each(|(&(_, position), operand)| fields[position] = operand);
        let id = self.world.catalog.shape_id(shape.clone());
        if let Form::Record(members) = &shape.form {
            for (label, _) in members {
                let known = self.world.catalog.records.entry(*label).or_default();
                known.extend((!known.contains(&id)).then_some(id));
            }
        }
        Val::Shaped(self.immutable(shape.header(id), fields), id)
    }

    /// Whether a label could reach something unknown, or a clause that is not written for a label.
    fn is_loud(&mut self, form: &Form) -> bool {
        match form {
            Form::Record(_) => false,
            Form::Merge(sides) => sides.iter().any(|(_, side)| self.is_loud(side)),
            Form::Closure(code, ..) => {
                self.world.catalog.codes[*code].clauses.iter().any(|clause| {
                    match &clause.copattern {
                        Copattern::Value(Pattern::Var(_, ty)) => self
                            .world
                            .types
                            .form(*ty)
                            .head()
                            .is_none_or(|head| matches!(head, Head::Tag(_))),
                        _ => false,
                    }
                })
            }
            _ => true,
        }
    }

    /// The form of a closure, a record or a merge.
    pub(super) fn structure(&mut self, built: &Built, depth: usize, slots: &mut Slots) -> Form {
        match built {
            Built::Closure(code, types, captures) => Form::Closure(
                *code,
                types.clone(),
                captures.iter().map(|capture| self.argument(capture, slots)).collect(),
            ),
            Built::Record(members) => Form::Record(
                members.iter().map(|(label, member)| (*label, self.slot(member, slots))).collect(),
            ),
            Built::Merge(sides) => Form::Merge(
                sides.iter().map(|(ty, side)| (*ty, self.side(side, depth, slots))).collect(),
            ),
            Built::Tag(..) | Built::Tuple(_) => Form::Constant(Immediate::UNIT),
        }
    }

    pub(super) fn side(&mut self, side: &Val, depth: usize, slots: &mut Slots) -> Form {
        match self.view(side) {
            Some(inner) if depth > 0 || !matches!(*inner, Built::Merge(_)) => {
                self.structure(&inner, depth.saturating_sub(1), slots)
            }
            _ => self.slot(side, slots),
        }
    }

    /// The form of what a closure captures, or a function is given.
    fn argument(&mut self, value: &Val, slots: &mut Slots) -> Form {
        match value {
            Val::Built(built) => match &**built {
                Built::Closure(code, types, captures)
                    if captures.is_empty()
                        && (slots.object.is_some() || slots.detail == Detail::Shapes) =>
                {
                    Form::Closure(*code, types.clone(), vec![])
                }
                Built::Closure(code, types, captures)
                    if slots.detail == Detail::Shapes && captures.len() <= FEW_CAPTURES =>
                {
                    Form::Closure(
                        *code,
                        types.clone(),
                        captures.iter().map(|capture| self.slot(capture, slots)).collect(),
                    )
                }
                _ => self.slot(value, slots),
            },
            Val::Plain(Operand::Immediate(word))
                if Descriptor::decode(*word).is_some_and(|known| {
                    [Type::INT, Type::FLOAT, Type::CHAR].contains(&known.ty)
                }) =>
            {
                Form::Constant(*word)
            }
            _ => self.slot(value, slots),
        }
    }

    fn slot(&mut self, value: &Val, slots: &mut Slots) -> Form {
        let value = self.untied(value);
        if matches!((&value, &slots.object), (Val::Built(built), Some((object, _))) if Rc::ptr_eq(built, object))
        {
            return Form::This;
        }
        let value = self.stored(&value);
        let key = match value {
            Val::Field(object, position, _) => Some((object, Some(position))),
            Val::Plain(operand) | Val::Shaped(operand, _) => Some((operand, None)),
            _ => None,
        };
        if let Some(known) =
            slots.shared.as_ref().zip(key).and_then(|(shared, key)| shared.get(&key))
        {
            return known.clone();
        }
        let is_raw = matches!(value.rep(), Rep::Int | Rep::Float)
            && slots.detail != Detail::Words
            && slots.object.as_mut().is_none_or(|(_, raw)| {
                *raw += 1;
                *raw <= Header::MOST_RAW
            });
        slots.operands.push(self.operand(&value, if is_raw { value.rep() } else { Rep::Word }));
        let id = self.known_id(&value);
        // The shape of a closure is mostly that of a node, of which there are too many to compile a
        // function for each.
        let is_object = |id: &Id| {
            self.world
                .catalog
                .shape(*id)
                .is_some_and(|shape| !matches!(shape.form, Form::Closure(..)))
        };
        let form = match id.filter(|id| slots.detail == Detail::Shapes && is_object(id)) {
            Some(id) => Form::Shaped(slots.operands.len() - 1, id),
            None => Form::Slot(slots.operands.len() - 1),
        };
        slots
            .shared
            .iter_mut()
            .for_each(|shared| shared.extend(key.map(|key| (key, form.clone()))));
        form
    }

    /// Tuples are not built, and labels are not passed.
    pub(super) fn frame_forms(&mut self, steps: &[Step], slots: &mut Slots) -> Vec<Frame<Form>> {
        let form = |(frame, _): &Step| match frame {
            Frame::Type(ty) => Frame::Type(*ty),
            Frame::Value(value) => Frame::Value(match value {
                Val::Plain(Operand::Immediate(word))
                    if *word == Immediate::UNIT || self.as_member(value).is_some() =>
                {
                    Form::Constant(*word)
                }
                Val::Built(built) => match &**built {
                    Built::Tuple(items) => {
                        Form::Tuple(items.iter().map(|item| self.argument(item, slots)).collect())
                    }
                    Built::Tag(name, payload) if *name == "self" => {
                        Form::Tag(*name, self.slot(payload, slots).into())
                    }
                    _ => self.argument(value, slots),
                },
                _ => self.argument(value, slots),
            }),
        };
        steps.iter().map(form).collect()
    }

    /// The member that `frame` is known to take.
    pub(super) fn member_of(&self, frame: &Frame<Val>) -> Option<crate::source::Name> {
        if let Frame::Value(value) = frame { self.as_member(value) } else { None }
    }

    /// The label that `value` is known to be, unless it is more likely data than a member.
    fn as_member(&self, value: &Val) -> Option<crate::source::Name> {
        let word = value
            .as_immediate()
            .filter(|word| ![Immediate::TRUE, Immediate::FALSE, Immediate::NONE].contains(word))?;
        if let Some(Head::Tag(name)) = self.world.catalog.head(word.id()) {
            Some(name)
        } else {
            None
        }
    }
}
