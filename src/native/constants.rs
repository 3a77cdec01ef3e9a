//! The values that exist while a unit is compiled, and what the specialiser may assume of them.
//!
//! Code is compiled once, and runs across any number of collections. So it may rest only on what
//! never changes:
//!
//! | Of | It may assume |
//! |---|---|
//! | a number, a label, or any other immediate | everything |
//! | a tuple, a tag, a closure, a record or a merge | its id, its size and its fields |
//! | a string, a collection or a cell | its id |
//! | a suspension that has its value | what it may of that value |
//! | any other suspension | nothing, since a collection may put its value in its place |
//!
//! Invariant: the specialiser sees the heap through this alone. Each answer comes from the value's
//! own header and never from a type, since a share that its argument does not fit holds values of
//! the wrong types.

use std::cell::{Cell, RefCell};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::catalog::Rep;
use super::ir::Operand;
use super::memory::{Field, Header, Heap, Id, Immediate, Pin, Value};
use crate::runtime::Fault;

pub struct Constants<'h> {
    heap: &'h Heap,
    /// What each [`Operand::Object`] stands for.
    objects: RefCell<IndexSet<Value<'h>, FxBuildHasher>>,
    /// Why a constant could not be made. The unit is then of no use.
    fault: Cell<Option<Fault>>,
}

impl<'h> Constants<'h> {
    pub fn new(heap: &'h Heap) -> Constants<'h> {
        Constants { heap, objects: RefCell::default(), fault: Cell::new(None) }
    }

    pub fn take_fault(&self) -> Option<Fault> {
        self.fault.take()
    }

    pub fn global(&self, pin: Pin) -> Operand {
        self.unboxed(self.heap.pinned(pin))
    }

    /// The constructor or shape that `operand` has for good, if it is a constant that has one.
    pub fn id(&self, operand: Operand) -> Option<Id> {
        match operand {
            Operand::Int(_) => Some(Id::INT),
            Operand::Float(_) => Some(Id::FLOAT),
            _ => Some(self.value(operand)?.id()).filter(|&id| id != Id::SUSPENSION),
        }
    }

    /// The number of fields, if those never change.
    pub fn size(&self, operand: Operand) -> Option<usize> {
        self.immutable(operand).map(Value::size)
    }

    /// A field that never changes, if there is one at `position` and it is held as `rep`.
    pub fn field(&self, operand: Operand, position: usize, rep: Rep) -> Option<Operand> {
        let object = self.immutable(operand)?;
        match rep {
            Rep::Int => object.raw_field(position).map(|bits| Operand::Int(bits as i64)),
            Rep::Float => object.raw_field(position).map(Operand::Float),
            Rep::Word | Rep::Bool => object.field(position).map(|field| self.unboxed(field)),
        }
    }

    pub fn string(&self, text: &str) -> Operand {
        self.made(self.heap.string(text))
    }

    /// `n` as a word.
    pub fn int(&self, n: i64) -> Operand {
        self.made(self.heap.int(n))
    }

    /// The float with these bits, as a word.
    pub fn float(&self, bits: u64) -> Operand {
        self.made(self.heap.float(f64::from_bits(bits)))
    }

    /// The list of `items`, if they are all constant words.
    pub fn list(&self, items: &[Operand]) -> Option<Operand> {
        let items: Vec<Value> =
            items.iter().map(|&item| self.value(item)).collect::<Option<_>>()?;
        Some(self.made(self.heap.list(&items)))
    }

    /// An object that never changes, if its fields are all constants.
    pub fn object(&self, header: Header, fields: &[Operand]) -> Option<Operand> {
        let field = |&operand: &Operand| match operand {
            Operand::Int(n) => Some(Field::Raw(n as u64)),
            Operand::Float(bits) => Some(Field::Raw(bits)),
            _ => self.value(operand).map(Field::Word),
        };
        let fields: Vec<Field> = fields.iter().map(field).collect::<Option<_>>()?;
        Some(self.made(self.heap.shaped(header, &fields)))
    }

    /// Keeps the constant word `operand` for the rest of the run.
    pub fn pin(&self, operand: Operand) -> Option<Pin> {
        self.value(operand).map(|value| self.heap.pin(value))
    }

    /// Where code finds the object with this number, whenever it runs.
    pub fn address(&self, number: u32) -> usize {
        self.heap.address_of(self.heap.pin(self.objects.borrow()[number as usize]))
    }

    fn value(&self, operand: Operand) -> Option<Value<'h>> {
        match operand {
            Operand::Immediate(immediate) => Some(immediate.into()),
            Operand::Object(number) => Some(self.objects.borrow()[number as usize]),
            Operand::Temp(..) | Operand::Int(_) | Operand::Float(_) => None,
        }
    }

    fn immutable(&self, operand: Operand) -> Option<Value<'h>> {
        let is_opaque = |id: Id| id.is_built_in() || id == Id::ARRAY || id == Id::CELL;
        self.value(operand).filter(|value| !is_opaque(value.id()))
    }

    /// `value` as an operand, with a number unboxed and a suspension that has its value replaced.
    fn unboxed(&self, value: Value<'h>) -> Operand {
        let value = value.settled();
        match value.id() {
            Id::INT => Operand::Int(value.as_int()),
            Id::FLOAT => Operand::Float(value.as_float().to_bits()),
            _ => self.word(value),
        }
    }

    fn word(&self, value: Value<'h>) -> Operand {
        match value.immediate() {
            Some(immediate) => Operand::Immediate(immediate),
            None => {
                let (number, _) = self.objects.borrow_mut().insert_full(value);
                Operand::Object(number as u32)
            }
        }
    }

    /// A fault is kept for the end of the unit, so that the specialiser need not pass it on.
    fn made(&self, made: Result<Value<'h>, Fault>) -> Operand {
        match made {
            Ok(value) => self.word(value),
            Err(fault) => {
                self.fault.set(Some(fault));
                Operand::Immediate(Immediate::UNIT)
            }
        }
    }
}
