//! Getting values into registers and memory, when an instruction needs them there.

use std::rc::Rc;

use super::Specializer;
use super::forms::Slots;
use super::values::{Val, Virtual};
use crate::kernel::{Copattern, Pattern};
use crate::native::catalog::{Form, Lookup, ObjectShape, Rep, Site};
use crate::native::ir::{Op, Operand};
use crate::native::memory::Header;
use crate::source::Name;
use crate::stack::deeper;
use crate::types::Head;

/// How many merges deep a shape goes. A deeper one is an object of its own, in a field.
pub const MERGE_DEPTH: usize = 3;

impl Specializer<'_, '_> {
    /// `value` as an operand in the representation `rep`.
    pub(super) fn operand(&mut self, value: &Val, rep: Rep) -> Operand {
        let operand = match self.materialize(value) {
            Val::Plain(operand) | Val::Shaped(operand, _) => operand,
            Val::Field { object, position, rep } => {
                self.out.emit_harmless(Op::Load(position), vec![object], rep, Site::default())
            }
            // `materialize` gives neither.
            Val::Virtual(_) | Val::Knot(_) => Operand::UNIT,
        };
        match (operand, rep) {
            _ if operand.rep() == rep => operand,
            (Operand::Int(n), Rep::Word) => self.constants.int(n),
            (Operand::Float(bits), Rep::Word) => self.constants.float(bits),
            _ if operand.rep() == Rep::Word || rep == Rep::Word => {
                self.out.pure(Op::Convert, &[operand], rep)
            }
            // From one unboxed representation to another: only on a path that no value takes.
            _ => {
                let word = self.operand(&Val::Plain(operand), Rep::Word);
                self.out.pure(Op::Convert, &[word], rep)
            }
        }
    }

    /// `value`, allocated if it is virtual. That is done at most once on a path.
    pub(super) fn materialize(&mut self, value: &Val) -> Val {
        let value = match self.resolve_knot(value) {
            Val::Virtual(value) => value,
            other => return other,
        };
        if let Some(known) = self.out.materialized(&value) {
            return known.clone();
        }
        let in_memory = deeper(|| match &*value {
            Virtual::Tuple(items) => self.allocate_positive(Head::Tuple(items.len()), items),
            Virtual::Tag(name, payload) => self.allocate_tag(*name, payload),
            Virtual::Closure(_) | Virtual::Record(_) | Virtual::Merge(_) => {
                self.allocate_negative(&value)
            }
        });
        self.out.note_materialized(value, in_memory.clone());
        in_memory
    }

    fn allocate_tag(&mut self, name: Name, payload: &Val) -> Val {
        let head = Head::Tag(name);
        match payload {
            // The items become the tag's own fields, which saves an object.
            _ if let Some(Virtual::Tuple(items)) = payload.as_virtual() => {
                self.allocate_positive(head, items)
            }
            // An unknown word may be `()`, and the tag must then be an immediate.
            Val::Plain(Operand::Temp(_, Rep::Word)) | Val::Field { rep: Rep::Word, .. } => {
                let id = self.world.catalog.head_id(head);
                let payload = self.operand(payload, Rep::Word);
                Val::Plain(self.out.pure(Op::Tag(id), &[payload], Rep::Word))
            }
            _ => self.allocate_positive(head, std::slice::from_ref(payload)),
        }
    }

    fn allocate_positive(&mut self, head: Head, items: &[Val]) -> Val {
        let header = Header::new(self.world.catalog.head_id(head), 0, items.len());
        let fields = items.iter().map(|item| self.operand(item, Rep::Word)).collect();
        Val::Plain(self.allocate_immutable(header, fields))
    }

    /// What is known of a closure, a record or a merge becomes its shape, and the rest its fields.
    fn allocate_negative(&mut self, value: &Rc<Virtual>) -> Val {
        let mut slots = Slots::for_object(value);
        let form = self.negative_form(value, MERGE_DEPTH, &mut slots);
        let lookup =
            if self.has_effectful_lookup(&form) { Lookup::Effectful } else { Lookup::Pure };
        let shape = Rc::new(ObjectShape::new(form, &slots.reps(), lookup));

        let mut fields = slots.operands.clone();
        for (field, operand) in shape.fields.iter().zip(slots.operands) {
            fields[field.position] = operand;
        }
        let id = self.world.catalog.shape_id(shape.clone());
        // Code that is compiled later may guess at this shape.
        if let Form::Record(members) = &shape.form {
            for (label, _) in members {
                let shapes = self.world.catalog.records.entry(*label).or_default();
                if !shapes.contains(&id) {
                    shapes.push(id);
                }
            }
        }
        Val::Shaped(self.allocate_immutable(shape.header(id), fields), id)
    }

    /// Whether a label could reach something unknown, which may be a thunk, or a clause that is not
    /// written for one label. The clauses that are written for one are in `Facts::getters`.
    fn has_effectful_lookup(&mut self, form: &Form) -> bool {
        match form {
            Form::Record(_) => false,
            Form::Merge(sides) => sides.iter().any(|(_, side)| self.has_effectful_lookup(side)),
            Form::Closure(code, ..) => {
                self.world.catalog.codes[*code].clauses.iter().any(|clause| {
                    let Copattern::Value(Pattern::Var(_, ty)) = &clause.copattern else {
                        return false;
                    };
                    matches!(self.world.types.form(*ty).head(), None | Some(Head::Tag(_)))
                })
            }
            _ => true,
        }
    }

    /// An object that never changes, so that it is made at compile time if its fields are constant.
    fn allocate_immutable(&mut self, header: Header, fields: Vec<Operand>) -> Operand {
        match self.constants.object(header, &fields) {
            Some(constant) => constant,
            None => self.out.emit(Op::Allocate(header), fields, Rep::Word, Site::default()),
        }
    }
}
