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
    /// Tagged, and so able to hold any value. The others are unboxed.
    Word,
    Int,
    Float,
    Bool,
}

/// Positions in the lists of a [`Catalog`].
pub type CodeId = usize;
pub type SelectorId = usize;
pub type UnitId = usize;

/// The types that a closure was given for the type variables that route frames.
pub type TypeArguments = Rc<[(TypeVar, Type)]>;

/// What is known of a value when code is compiled.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Nothing: it is in the field or the argument with this number.
    Slot(usize),
    /// A slot that holds an object of this shape.
    Shaped(usize, Id),
    Constant(Immediate),
    Tag(Name, Box<Form>),
    Tuple(Vec<Form>),
    /// Its code, its type arguments, and what it captures.
    Closure(CodeId, TypeArguments, Vec<Form>),
    /// Members that are computed already, sorted by label.
    Record(Vec<(Name, Form)>),
    Merge(Vec<(Type, Form)>),
    /// The object that the shape describes.
    This,
}

/// One step of using a value: an argument, which may be a label, or a type argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Frame<T> {
    Value(T),
    Type(Type),
}

/// The hidden class of a closure, a record or a merge in memory.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct ObjectShape {
    pub form: Form,
    /// The field of each slot.
    pub fields: Vec<SlotField>,
    pub lookup: Lookup,
    /// Of a merge, the slots that are sides.
    pub side_slots: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SlotField {
    pub rep: Rep,
    pub position: usize,
}

/// Whether the objects of a shape have [`Header::EFFECTFUL_LOOKUP`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lookup {
    Pure,
    Effectful,
}

impl ObjectShape {
    /// `reps` has the representation of each slot. Raw fields come first, so that a header need
    /// only count them for the collector to pass them by.
    pub fn new(form: Form, reps: &[Rep], lookup: Lookup) -> ObjectShape {
        let mut next_raw = 0;
        let mut next_word = reps.iter().filter(|&&rep| rep != Rep::Word).count();
        let mut fields = Vec::with_capacity(reps.len());
        for &rep in reps {
            let next = if rep == Rep::Word { &mut next_word } else { &mut next_raw };
            fields.push(SlotField { rep, position: *next });
            *next += 1;
        }
        ObjectShape { side_slots: form.side_slots(), form, fields, lookup }
    }

    pub fn header(&self, id: Id) -> Header {
        let raw = self.fields.iter().filter(|field| field.rep != Rep::Word).count();
        Header::new(id, raw, self.fields.len())
            .with_flag(Header::EFFECTFUL_LOOKUP, self.lookup == Lookup::Effectful)
            .with_flag(Header::MERGE, matches!(self.form, Form::Merge(_)))
    }
}

impl Form {
    fn side_slots(&self) -> Vec<usize> {
        let Form::Merge(sides) = self else { return vec![] };
        let mut slots = Vec::new();
        for (_, side) in sides {
            match side {
                Form::Slot(slot) => slots.push(*slot),
                _ => slots.extend(side.side_slots()),
            }
        }
        slots
    }
}

/// The member `label` of a record, whose `members` are sorted.
pub fn find_member<T>(members: &[(Name, T)], label: Name) -> Option<&T> {
    let position = members.binary_search_by_key(&label, |(own, _)| *own).ok()?;
    let (_, member) = &members[position];
    Some(member)
}

/// What an [`Id`] stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Class {
    Positive(Head),
    Shape(Rc<ObjectShape>),
    Suspension,
    Buffer,
}

/// What a selector does to its receiver.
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

/// A task with its calling convention. Each has a dispatch table, from shapes to methods.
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
    Method(Id, SelectorId),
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

/// Tells one [`Code`] from another. The address alone would not tell a λ from its first clause.
#[derive(PartialEq, Eq, Hash)]
pub struct CodeKey {
    first: *const Clause,
    count: usize,
}

impl CodeKey {
    pub fn of(clauses: &[Clause]) -> CodeKey {
        CodeKey { first: clauses.as_ptr(), count: clauses.len() }
    }
}

/// A `Data` type, and the variables whose descriptors complete it at run time.
#[derive(PartialEq, Eq, Hash)]
pub struct Description {
    pub ty: Type,
    pub vars: Vec<TypeVar>,
}

/// A chain of calls that ends at a span, as a position in `sites` plus one. Zero is the empty
/// chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Site(pub u32);

/// The innermost call of a [`Site`], and the calls around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SiteLink {
    span: Span,
    outer: Site,
}

/// Interns items: gives each distinct one a number.
pub struct Numbered<T>(IndexSet<Rc<T>, FxBuildHasher>);

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Numbered(IndexSet::default())
    }
}

impl<T: Hash + Eq> Numbered<T> {
    pub fn number(&mut self, item: T) -> usize {
        if let Some(known) = self.0.get_index_of(&item) {
            return known;
        }
        let (number, _) = self.0.insert_full(Rc::new(item));
        number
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
    pub codes: IndexMap<CodeKey, Code<'p>, FxBuildHasher>,
    pub selectors: Numbered<Selector>,
    pub units: Numbered<Unit>,
    pub descriptions: Numbered<Description>,
    sites: Numbered<SiteLink>,
    /// A cache of the representation that suits each type.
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
        Catalog {
            classes,
            codes: IndexMap::default(),
            selectors: Numbered::default(),
            units: Numbered::default(),
            descriptions: Numbered::default(),
            sites: Numbered::default(),
            reps: FxHashMap::default(),
            records: FxHashMap::default(),
        }
    }
}

impl Catalog<'_> {
    pub fn class(&self, id: Id) -> &Class {
        &self.classes[id.0 as usize]
    }

    pub fn head_id(&mut self, head: Head) -> Id {
        self.class_id(Class::Positive(head))
    }

    pub fn shape_id(&mut self, shape: Rc<ObjectShape>) -> Id {
        self.class_id(Class::Shape(shape))
    }

    fn class_id(&mut self, class: Class) -> Id {
        let (position, _) = self.classes.insert_full(class);
        Id(position as u32)
    }

    pub fn head(&self, id: Id) -> Option<Head> {
        if let Class::Positive(head) = self.class(id) { Some(*head) } else { None }
    }

    pub fn shape(&self, id: Id) -> Option<&Rc<ObjectShape>> {
        if let Class::Shape(shape) = self.class(id) { Some(shape) } else { None }
    }

    pub fn label(&mut self, name: Name) -> Immediate {
        Immediate::new(self.head_id(Head::Tag(name)), 0)
    }

    /// The chain `outer`, and then a call at `span` if there is one.
    pub fn site(&mut self, span: Option<Span>, outer: Site) -> Site {
        span.map_or(outer, |span| Site(self.sites.number(SiteLink { span, outer }) as u32 + 1))
    }

    /// The spans of a chain, innermost first.
    pub fn spans(&self, site: Site) -> impl Iterator<Item = Span> {
        let link =
            |site: Site| site.0.checked_sub(1).map(|number| *self.sites.get(number as usize));
        std::iter::successors(link(site), move |inner| link(inner.outer)).map(|link| link.span)
    }
}

/// A type as a run-time value, which tells how to show and compare data. It is an immediate that
/// holds the type's number, and in its lowest bit whether values can be read without the type.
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
