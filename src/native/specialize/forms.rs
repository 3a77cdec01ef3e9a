//! From values to forms and slots, and back.
//!
//! A value that crosses a call, or goes into an object, is split in two. Its [`Form`] is what the
//! other end is compiled for, and its [`Slots`] are what is passed or stored at run time. A pair of
//! an unknown `x` and `y` has the form `Tuple([Slot(0), Slot(1)])`, and the slots `x` and `y`.
//!
//! Invariant: a program has finitely many forms for each set of routing types, since each is cut
//! off at a fixed depth.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Specializer;
use super::sends::SentFrame;
use super::values::{Closure, Val, Virtual};
use crate::native::catalog::{Descriptor, Form, Frame, Rep};
use crate::native::ir::Operand;
use crate::native::memory::{Header, Id, Immediate};
use crate::runtime::Side;
use crate::types::Type;

/// A closure that is passed to a known function is taken apart if it captures at most this much.
const FEW_CAPTURES: usize = 4;

/// How much a form says. More makes faster code, and more copies of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Every slot is a word.
    Words,
    /// Numbers are unboxed.
    Numbers,
    /// Closures and shapes are known too.
    Shapes,
}

/// The run-time parts of the forms that are being made.
pub struct Slots {
    pub operands: Vec<Operand>,
    detail: Detail,
    /// The object whose fields these are, if they are not arguments.
    object: Option<Rc<Virtual>>,
    /// How many unboxed numbers that object has been given.
    numbers: usize,
    /// Only for a merge. Its sides mostly capture the same values, which get one slot each.
    shared: Option<FxHashMap<Origin, Form>>,
}

/// Where the value of a slot comes from. Two slots with one origin would hold the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    Operand(Operand),
    Field { object: Operand, position: usize },
}

impl Slots {
    pub fn new(detail: Detail) -> Slots {
        Slots { operands: vec![], detail, object: None, numbers: 0, shared: None }
    }

    pub fn for_object(object: &Rc<Virtual>) -> Slots {
        let shared = matches!(**object, Virtual::Merge(_)).then(FxHashMap::default);
        Slots { object: Some(object.clone()), shared, ..Slots::new(Detail::Numbers) }
    }

    pub fn reps(&self) -> Vec<Rep> {
        self.operands.iter().map(|operand| operand.rep()).collect()
    }

    /// The representation of the next slot, whose value is now held as `own`.
    fn next_rep(&mut self, own: Rep) -> Rep {
        if !matches!(own, Rep::Int | Rep::Float) || self.detail == Detail::Words {
            return Rep::Word;
        }
        // A header can count only so many raw fields.
        if self.object.is_some() {
            self.numbers += 1;
        }
        if self.numbers <= Header::MOST_RAW { own } else { Rep::Word }
    }
}

impl Specializer<'_, '_> {
    /// The value that has `form`. `slot` gives the value of each slot, and `this` is the object
    /// whose shape the form is, if it is one.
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
            Form::Tag(name, payload) => Virtual::Tag(*name, inner(payload)).into(),
            Form::Tuple(items) => Virtual::Tuple(items.iter().map(inner).collect()).into(),
            Form::Closure(code, types, captures) => {
                let captures = captures.iter().map(inner).collect();
                Virtual::Closure(Closure { code: *code, types: types.clone(), captures }).into()
            }
            Form::Record(members) => {
                let members = members.iter().map(|(label, member)| (*label, inner(member)));
                Virtual::Record(members.collect()).into()
            }
            Form::Merge(sides) => {
                let sides = sides.iter().map(|(ty, side)| Side { ty: *ty, value: inner(side) });
                Virtual::Merge(sides.collect()).into()
            }
            Form::This => this.cloned().unwrap_or_default(),
        }
    }

    /// The form of a closure, a record or a merge. It takes in `depth` more levels of merges.
    pub(super) fn negative_form(
        &mut self,
        value: &Virtual,
        depth: usize,
        slots: &mut Slots,
    ) -> Form {
        match value {
            Virtual::Closure(closure) => self.closure_form(closure, slots),
            Virtual::Record(members) => {
                let members = members.iter().map(|(label, own)| (*label, self.slot(own, slots)));
                Form::Record(members.collect())
            }
            Virtual::Merge(sides) => {
                let sides =
                    sides.iter().map(|side| (side.ty, self.side_form(&side.value, depth, slots)));
                Form::Merge(sides.collect())
            }
            // A side can be positive only if no frame will ever reach it, so any value will do.
            Virtual::Tag(..) | Virtual::Tuple(_) => Form::Constant(Immediate::UNIT),
        }
    }

    pub(super) fn closure_form(&mut self, closure: &Closure, slots: &mut Slots) -> Form {
        let captures = closure.captures.iter().map(|capture| self.argument_form(capture, slots));
        Form::Closure(closure.code, closure.types.clone(), captures.collect())
    }

    /// A side whose structure is known is laid out in its merge. Any other is a slot.
    pub(super) fn side_form(&mut self, side: &Val, depth: usize, slots: &mut Slots) -> Form {
        match self.known_structure(side) {
            Some(inner) if depth > 0 || !matches!(*inner, Virtual::Merge(_)) => {
                self.negative_form(&inner, depth.saturating_sub(1), slots)
            }
            _ => self.slot(side, slots),
        }
    }

    /// The forms of `frames`.
    pub(super) fn frame_forms(
        &mut self,
        frames: &[SentFrame],
        slots: &mut Slots,
    ) -> Vec<Frame<Form>> {
        let form = |sent: &SentFrame| match &sent.frame {
            Frame::Type(ty) => Frame::Type(*ty),
            Frame::Value(value) => Frame::Value(self.frame_form(value, slots)),
        };
        frames.iter().map(form).collect()
    }

    /// A label or `()` is not passed at all. Neither the tuple of several arguments is built, nor
    /// the `#self(…)` that a trait is given.
    fn frame_form(&mut self, value: &Val, slots: &mut Slots) -> Form {
        if let Some(word) = value.as_immediate()
            && (word == Immediate::UNIT || self.as_label(value).is_some())
        {
            return Form::Constant(word);
        }
        match value.as_virtual() {
            Some(Virtual::Tuple(items)) => {
                Form::Tuple(items.iter().map(|item| self.argument_form(item, slots)).collect())
            }
            Some(Virtual::Tag(name, payload)) if *name == "self" => {
                Form::Tag(*name, self.slot(payload, slots).into())
            }
            _ => self.argument_form(value, slots),
        }
    }

    /// The form of what a closure captures, or a function is given.
    fn argument_form(&mut self, value: &Val, slots: &mut Slots) -> Form {
        // Code that knows which λ it is given can inline it.
        if let Some(Virtual::Closure(closure)) = value.as_virtual() {
            let is_taken_apart = match slots.detail {
                Detail::Shapes => closure.captures.len() <= FEW_CAPTURES,
                _ => slots.object.is_some() && closure.captures.is_empty(),
            };
            if is_taken_apart {
                let captures = closure.captures.iter().map(|capture| self.slot(capture, slots));
                return Form::Closure(closure.code, closure.types.clone(), captures.collect());
            }
        }
        // Code that knows one of these descriptors compares in one instruction.
        if let Some(word) = value.as_immediate()
            && let Some(descriptor) = Descriptor::decode(word)
            && [Type::INT, Type::FLOAT, Type::CHAR].contains(&descriptor.ty)
        {
            return Form::Constant(word);
        }
        self.slot(value, slots)
    }

    /// Leaves `value` to run time, in a new slot unless the object can find it without one.
    fn slot(&mut self, value: &Val, slots: &mut Slots) -> Form {
        let value = self.resolve_knot(value);
        if let (Val::Virtual(value), Some(object)) = (&value, &slots.object)
            && Rc::ptr_eq(value, object)
        {
            return Form::This;
        }
        let value = self.materialize(&value);
        let origin = match value {
            Val::Field { object, position, .. } => Some(Origin::Field { object, position }),
            Val::Plain(operand) | Val::Shaped(operand, _) => Some(Origin::Operand(operand)),
            Val::Virtual(_) | Val::Knot(_) => None,
        };
        if let (Some(shared), Some(origin)) = (&slots.shared, origin)
            && let Some(known) = shared.get(&origin)
        {
            return known.clone();
        }

        let slot = slots.operands.len();
        let rep = slots.next_rep(value.rep());
        slots.operands.push(self.operand(&value, rep));
        let form = match self.known_id(&value) {
            Some(id) if slots.detail == Detail::Shapes && self.is_worth_specialising_to(id) => {
                Form::Shaped(slot, id)
            }
            _ => Form::Slot(slot),
        };
        if let (Some(shared), Some(origin)) = (&mut slots.shared, origin) {
            shared.insert(origin, form.clone());
        }
        form
    }

    /// The shape of a closure is mostly that of a node in some tree, of which there are too many to
    /// compile a function for each.
    fn is_worth_specialising_to(&self, id: Id) -> bool {
        self.world.catalog.shape(id).is_some_and(|shape| !matches!(shape.form, Form::Closure(..)))
    }
}
