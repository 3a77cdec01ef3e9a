//! Everything that compiled code refers to by number: shapes, selectors, units of code, and places.
//!
//! A [`Form`] is what is known of a value when code is compiled, with a slot for each part that is not. A *shape* is the
//! form of an object, whose fields are its slots. A *selector* is something to do to an object of any shape, with the
//! forms of its arguments. Each pair of the two that occurs gets its own code.

use std::hash::Hash;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::memory::{Header, Id, Word};
use crate::kernel::{Clause, Functions, Var};
use crate::source::{Name, Span};
use crate::types::{Head, Type, TypeVar};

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
    /// An immediate.
    Constant(Word),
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
}

impl Shape {
    /// Raw fields come first.
    pub fn new(form: Form, reps: &[Rep]) -> Shape {
        let mut next = [0, reps.iter().filter(|&&rep| rep != Rep::Word).count()];
        let fields = reps.iter().map(|&rep| {
            let next = &mut next[usize::from(rep == Rep::Word)];
            *next += 1;
            (rep, *next - 1)
        });
        Shape { form, fields: fields.collect(), is_loud: false }
    }

    pub fn header(&self, id: Id) -> Header {
        let raw = self.fields.iter().filter(|(rep, _)| *rep != Rep::Word).count();
        Header(Header::new(id, raw, self.fields.len()).0 | if self.is_loud { Header::LOUD } else { 0 })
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
    /// Has whatever effect taking this member has, and gives an object from which it can be taken without any.
    Prepare(Name),
    /// Merges these sides, with the object in the place of the one at this position.
    Merge(Vec<(Type, Form)>, usize),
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

/// A chain of calls that ends at a span, as a position in `sites` plus one. Zero is the empty chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Site(pub u32);

/// Why a suspension has no value.
#[derive(Clone, Copy)]
pub enum Progress {
    Waiting,
    /// With the place of its `new`, if it is a `self`.
    Running(Site),
    /// With the number of the failure.
    Failed(usize),
}

impl Progress {
    pub fn word(self) -> Word {
        Word::small(match self {
            Progress::Waiting => 0,
            Progress::Running(site) => 1 + i64::from(site.0),
            Progress::Failed(number) => -1 - number as i64,
        })
    }

    pub fn of(state: Word) -> Option<Progress> {
        (!state.is_object()).then(|| match state.as_int() {
            0 => Progress::Waiting,
            n @ 1.. => Progress::Running(Site(n as u32 - 1)),
            n => Progress::Failed((-1 - n) as usize),
        })
    }
}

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
        let heads = [Int, Float, Char, String, List, Map, Array, Cell, Descriptor, Tuple(0), Tuple(2)];
        let tags = ["true", "false", "none", "some", "ok", "err"].map(|name| Tag(name.into()));
        let classes =
            heads.into_iter().chain(tags).map(Class::Positive).chain([Class::Suspension, Class::Buffer]).collect();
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

    pub fn label(&mut self, name: Name) -> Word {
        Word::immediate(self.head_id(Head::Tag(name)), 0)
    }

    pub fn site(&mut self, span: Option<Span>, outer: Site) -> Site {
        span.map_or(outer, |span| Site(self.sites.number((span, outer)) as u32 + 1))
    }

    /// The spans of a chain, innermost first.
    pub fn spans(&self, site: Site) -> impl Iterator<Item = Span> {
        let link = |site: Site| site.0.checked_sub(1).map(|number| *self.sites.get(number as usize));
        std::iter::successors(link(site), move |(_, outer)| link(*outer)).map(|(span, _)| span)
    }
}

/// A descriptor holds its type, and in its lowest bit whether values of that type can be read without it.
pub fn descriptor(ty: Type, types: &mut crate::types::Types) -> Word {
    Word::immediate(Id::DESCRIPTOR, ty.number() << 1 | u32::from(types.is_self_describing(ty)))
}

pub fn described(descriptor: Word) -> (Type, bool) {
    (Type::numbered(descriptor.payload() >> 1), descriptor.payload() & 1 == 1)
}
