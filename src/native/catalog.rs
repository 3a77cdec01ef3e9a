//! Everything that compiled code refers to by number: shapes, selectors, units of code, and places.
//!
//! A [`Form`] is what is known of a value when code is compiled, with a slot for each part that is
//! not. A *shape* is the form of an object, whose fields are its slots. A *selector* is something
//! to do to an object of any shape, with the forms of its arguments. Each pair of the two that
//! occurs gets its own code.

use std::hash::Hash;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::memory::{Header, Id, Immediate};
use crate::kernel::{Clause, Functions, Var};
use crate::source::{Name, Span};
use crate::types::{Head, Type, TypeVar, Types};

/// How a value is held in a register or a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rep {
    Word,
    Int,
    Float,
    Bool,
}

pub type TypeArguments = Rc<[(TypeVar, Type)]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Slot(usize),
    /// A slot that holds an object of this shape.
    Shaped(usize, Id),
    Constant(Immediate),
    Tag(Name, Box<Form>),
    Tuple(Vec<Form>),
    /// The position of its [`Code`], its type arguments, and what it captures.
    Closure(usize, TypeArguments, Vec<Form>),
    /// Members that are computed already, sorted by label.
    Record(Vec<(Name, Form)>),
    Merge(Vec<(Type, Form)>),
    /// The object that the shape describes.
    This,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Frame<T> {
    Value(T),
    Type(Type),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub form: Form,
    /// For each slot, its representation and the position of its field.
    pub fields: Vec<(Rep, usize)>,
    pub is_loud: bool,
    /// Of a merge, the slots that are sides.
    pub side_slots: Vec<usize>,
}

impl Shape {
    /// Raw fields come first.
    pub fn new(form: Form, reps: &[Rep], is_loud: bool) -> Shape {
        let mut next = [0, reps.iter().filter(|&&rep| rep != Rep::Word).count()];
        let fields = reps.iter().map(|&rep| {
            let next = &mut next[usize::from(rep == Rep::Word)];
            *next += 1;
            (rep, *next - 1)
        });
        Shape { side_slots: form.side_slots(), form, fields: fields.collect(), is_loud }
    }

    pub fn header(&self, id: Id) -> Header {
        let raw = self.fields.iter().filter(|(rep, _)| *rep != Rep::Word).count();
        Header::new(id, raw, self.fields.len())
            .with_flag(Header::LOUD, self.is_loud)
            .with_flag(Header::MERGE, matches!(self.form, Form::Merge(_)))
    }
}

impl Form {
    fn side_slots(&self) -> Vec<usize> {
        let Form::Merge(sides) = self else { return vec![] };
        let slots = |(_, side): &(Type, Form)| {
            if let Form::Slot(slot) = side { vec![*slot] } else { side.side_slots() }
        };
        sides.iter().flat_map(slots).collect()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Class {
    Positive(Head),
    Shape(Rc<Shape>),
    Suspension,
    Buffer,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    Send(Vec<Frame<Form>>),
    /// Has whatever effect taking this member has, and gives an object from which it can be taken
    /// without any.
    Prepare(Name),
    /// Goes on with a merge of these sides, with the object in the place of the one at `position`.
    Merge {
        sides: Vec<(Type, Form)>,
        position: usize,
        stage: MergeStage,
    },
}

/// What a merge may still find out about its sides at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MergeStage {
    /// The shapes of the operands of `||`. Their types were checked, so they are objects.
    Operands,
    /// The shapes of members that two records both have. Either may come of a share that its
    /// argument did not fit, and so may be any word.
    Members,
    /// Whether a side that flattening has left is a merge too, at most this many more times.
    Leaves(usize),
    /// Nothing: the sides are shares, which are routed as they are.
    Shares,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Selector {
    pub task: Task,
    pub params: Vec<Rep>,
    pub result: Rep,
}

/// A piece of code, which is compiled when it is first called.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    /// The top-level statement at this position.
    Statement(usize),
    /// A selector, for one shape. It takes the object and then the selector's slots.
    Method(Id, usize),
    /// Sends frames to a closure. It takes the slots of both.
    Function { target: Form, frames: Vec<Frame<Form>>, params: Vec<Rep>, result: Rep },
    /// The same, for a suspension, which holds the slots and is the only parameter.
    Share { target: Form, frames: Vec<Frame<Form>> },
}

/// The clauses of a λ, or one of them.
pub struct Code<'p> {
    pub clauses: &'p [Clause],
    /// The local functions that it is one of.
    pub group: Option<&'p Functions>,
    pub captured: Rc<[Var]>,
    /// How large each clause is.
    pub sizes: Vec<usize>,
    /// How many `Function` units it has.
    pub variants: usize,
}

/// A chain of calls that ends at a span, as a position in `sites` plus one. Zero is the empty
/// chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Site(pub u32);

/// Gives each distinct item a number.
pub struct Numbered<T>(IndexSet<Rc<T>, FxBuildHasher>);

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Numbered(IndexSet::default())
    }
}

impl<T: Hash + Eq> Numbered<T> {
    pub fn number(&mut self, item: T) -> usize {
        self.0.get_index_of(&item).unwrap_or_else(|| self.0.insert_full(Rc::new(item)).0)
    }

    pub fn get(&self, number: usize) -> Rc<T> {
        self.0[number].clone()
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

pub struct Catalog<'p> {
    classes: IndexSet<Class, FxBuildHasher>,
    /// By the address and the number of their clauses.
    pub codes: IndexMap<(usize, usize), Code<'p>, FxBuildHasher>,
    pub selectors: Numbered<Selector>,
    pub units: Numbered<Unit>,
    /// A `Data` type, and the variables whose descriptors complete it.
    pub descriptions: Numbered<(Type, Vec<TypeVar>)>,
    sites: Numbered<(Span, Site)>,
    pub reps: FxHashMap<Type, Rep>,
    /// The shapes of the records that code makes, under each of their labels.
    pub records: FxHashMap<Name, Vec<Id>>,
}

impl Default for Catalog<'_> {
    fn default() -> Self {
        use Head::{Array, Cell, Char, Descriptor, Float, Int, List, Map, String, Tag, Tuple};
        // In the order of the constants of `Id`.
        let heads =
            [Int, Float, Char, String, List, Map, Array, Cell, Descriptor, Tuple(0), Tuple(2)];
        let tags = ["true", "false", "none", "some", "ok", "err"].map(|name| Tag(name.into()));
        let classes = heads
            .into_iter()
            .chain(tags)
            .map(Class::Positive)
            .chain([Class::Suspension, Class::Buffer])
            .collect();
        let (codes, selectors, units, descriptions, sites, reps, records) = Default::default();
        Catalog { classes, codes, selectors, units, descriptions, sites, reps, records }
    }
}

impl Catalog<'_> {
    pub fn class(&self, id: Id) -> &Class {
        &self.classes[id.0 as usize]
    }

    pub fn head_id(&mut self, head: Head) -> Id {
        Id(self.classes.insert_full(Class::Positive(head)).0 as u32)
    }

    pub fn shape_id(&mut self, shape: Rc<Shape>) -> Id {
        Id(self.classes.insert_full(Class::Shape(shape)).0 as u32)
    }

    pub fn head(&self, id: Id) -> Option<Head> {
        if let Class::Positive(head) = self.class(id) { Some(*head) } else { None }
    }

    pub fn shape(&self, id: Id) -> Option<&Rc<Shape>> {
        if let Class::Shape(shape) = self.class(id) { Some(shape) } else { None }
    }

    pub fn label(&mut self, name: Name) -> Immediate {
        Immediate::new(self.head_id(Head::Tag(name)), 0)
    }

    pub fn site(&mut self, span: Option<Span>, outer: Site) -> Site {
        span.map_or(outer, |span| Site(self.sites.number((span, outer)) as u32 + 1))
    }

    /// The spans of a chain, innermost first.
    pub fn spans(&self, site: Site) -> impl Iterator<Item = Span> {
        let link =
            |site: Site| site.0.checked_sub(1).map(|number| *self.sites.get(number as usize));
        std::iter::successors(link(site), move |(_, outer)| link(*outer)).map(|(span, _)| span)
    }
}

/// A descriptor holds its type, and in its lowest bit whether values of that type can be read
/// without it.
#[derive(Clone, Copy)]
pub struct Descriptor {
    pub ty: Type,
    pub is_self_describing: bool,
}

impl Descriptor {
    pub fn encode(ty: Type, types: &mut Types) -> Immediate {
        Immediate::new(Id::DESCRIPTOR, ty.number() << 1 | u32::from(types.is_self_describing(ty)))
    }

    /// `None` for any other immediate, which is what a share that its argument does not fit may be
    /// given.
    pub fn decode(immediate: Immediate) -> Option<Descriptor> {
        let bits = immediate.payload();
        let descriptor =
            Descriptor { ty: Type::numbered(bits >> 1), is_self_describing: bits & 1 == 1 };
        (immediate.id() == Id::DESCRIPTOR).then_some(descriptor)
    }
}
