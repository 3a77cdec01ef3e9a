//! Values, and the environments that close over them.
//!
//! Invariant: dropping a value takes no more of the machine's stack than there is, however deep the value.

use std::cell::RefCell;
use std::rc::Rc;

use super::data::Key;
use crate::kernel::{Clause, Functions, Lambda, Var};
use crate::runtime::Stop;
use crate::source::{Literal, Name, Span};
use crate::stack::drop_deep;
use crate::types::{Head, Type, TypeVar};

#[derive(Clone, Default)]
pub enum Value<'p> {
    #[default]
    Unit,
    Int(i64),
    Float(f64),
    Char(char),
    String(Rc<str>),
    /// A tag whose payload is `()`.
    Label(Name),
    Tag(Name, Shared<Value<'p>>),
    Tuple(Shared<Vec<Value<'p>>>),
    List(Shared<im::Vector<Value<'p>>>),
    /// Under each key's snapshot, the key as it was given and its value.
    Map(Shared<im::OrdMap<Key<'p>, (Value<'p>, Value<'p>)>>),
    Array(Shared<RefCell<Vec<Value<'p>>>>),
    Cell(Shared<RefCell<Value<'p>>>),
    Descriptor(Type),
    Closure(&'p Lambda, Env<'p>),
    /// `λ{*↪A₁ ↦ v₁, …, *↪Aₙ ↦ vₙ}`, with each type closed and erased.
    Merge(Shared<Vec<(Type, Value<'p>)>>),
    /// Always of negative type, so that only a frame needs to force it.
    Suspended(Shared<RefCell<Suspension<'p>>>),
    /// The members of a record, sorted by label. It occurs only in snapshots.
    Record(Shared<Vec<(Name, Value<'p>)>>),
}

/// An elimination frame: an argument or a type argument.
#[derive(Clone)]
pub enum Frame<'p> {
    Value(Value<'p>),
    Type(Type),
}

#[derive(Clone)]
pub enum Suspension<'p> {
    /// One clause's share of a frame.
    Clause(&'p Clause, Env<'p>, Frame<'p>),
    /// One side's share of a frame.
    Side(Value<'p>, Frame<'p>),
    /// Being forced. The span is that of the `new` that made it.
    Running(Option<Span>),
    Done(Value<'p>),
    Failed(Stop),
}

impl Default for Suspension<'_> {
    fn default() -> Self {
        Suspension::Running(None)
    }
}

impl<'p> Value<'p> {
    pub fn literal(literal: &Literal) -> Value<'p> {
        match literal {
            Literal::Int(n) => Value::Int(*n),
            Literal::Float(x) => Value::Float(*x),
            Literal::Char(c) => Value::Char(*c),
            Literal::String(text) => Value::String(text.clone()),
        }
    }

    pub fn tag(name: impl Into<Name>, payload: Value<'p>) -> Value<'p> {
        match payload {
            Value::Unit => Value::Label(name.into()),
            _ => Value::Tag(name.into(), Shared::new(payload)),
        }
    }

    pub fn tuple(items: Vec<Value<'p>>) -> Value<'p> {
        if items.is_empty() { Value::Unit } else { Value::Tuple(Shared::new(items)) }
    }

    pub fn list(items: impl IntoIterator<Item = Value<'p>>) -> Value<'p> {
        Value::List(Shared::new(items.into_iter().collect()))
    }

    pub fn string(text: &str) -> Value<'p> {
        Value::String(text.into())
    }

    pub fn bool(truth: bool) -> Value<'p> {
        Value::Label(if truth { "true" } else { "false" }.into())
    }

    pub fn option(value: Option<Value<'p>>) -> Value<'p> {
        value.map_or_else(|| Value::Label("none".into()), |value| Value::tag("some", value))
    }

    pub fn suspended(suspension: Suspension<'p>) -> Value<'p> {
        Value::Suspended(Shared::new(RefCell::new(suspension)))
    }

    /// What a pattern sees first. A negative value shows nothing.
    pub fn head(&self) -> Option<Head> {
        Some(match self {
            Value::Unit => Head::Tuple(0),
            Value::Int(_) => Head::Int,
            Value::Float(_) => Head::Float,
            Value::Char(_) => Head::Char,
            Value::String(_) => Head::String,
            Value::Label(name) | Value::Tag(name, _) => Head::Tag(*name),
            Value::Tuple(items) => Head::Tuple(items.len()),
            Value::List(_) => Head::List,
            Value::Map(_) => Head::Map,
            Value::Array(_) => Head::Array,
            Value::Cell(_) => Head::Cell,
            Value::Descriptor(_) => Head::Descriptor,
            Value::Closure(..) | Value::Merge(_) | Value::Suspended(_) | Value::Record(_) => return None,
        })
    }

    /// The payload of a tag, or the items of a tuple.
    pub fn inside(&self) -> &[Value<'p>] {
        match self {
            Value::Label(_) => const { &[Value::Unit] },
            Value::Tag(_, payload) => std::slice::from_ref(payload),
            Value::Tuple(items) => items,
            _ => &[],
        }
    }
}

/// A counted reference that is safe to nest without bound.
#[derive(Default)]
pub struct Shared<T: Default>(Rc<T>);

impl<T: Default> Shared<T> {
    pub fn new(content: T) -> Shared<T> {
        Shared(Rc::new(content))
    }
}

impl<T: Default> Clone for Shared<T> {
    fn clone(&self) -> Shared<T> {
        Shared(self.0.clone())
    }
}

impl<T: Default> std::ops::Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Default> Drop for Shared<T> {
    fn drop(&mut self) {
        if let Some(content) = Rc::get_mut(&mut self.0) {
            drop_deep(content);
        }
    }
}

/// The local variables and type variables in scope, as a chain from the newest.
#[derive(Clone, Default)]
pub struct Env<'p>(Option<Shared<Link<'p>>>);

#[derive(Default)]
struct Link<'p> {
    entry: Entry<'p>,
    rest: Env<'p>,
    /// Type variables have a chain of their own, which a closure keeps whole.
    types: Option<Rc<TypeLink>>,
}

enum Entry<'p> {
    One(Var, Value<'p>),
    Many(Vec<(Var, Value<'p>)>),
    /// Recursive λs, with what they close over. Their closures are made at lookup, so that they form no cycle.
    Functions(&'p Functions, Env<'p>),
}

impl Default for Entry<'_> {
    fn default() -> Self {
        Entry::Many(vec![])
    }
}

struct TypeLink(TypeVar, Type, Option<Rc<TypeLink>>);

impl<'p> Env<'p> {
    pub fn with(self, var: Var, value: Value<'p>) -> Env<'p> {
        self.link(Entry::One(var, value))
    }

    pub fn with_type(self, var: TypeVar, ty: Type) -> Env<'p> {
        let types = Some(Rc::new(TypeLink(var, ty, self.types())));
        Env(Some(Shared::new(Link { entry: Entry::default(), rest: self, types })))
    }

    pub fn with_functions(self, group: &'p Functions) -> Env<'p> {
        let closed = self.only(group.free_vars());
        self.link(Entry::Functions(group, closed))
    }

    /// Just `vars` and the types, so that a closure keeps nothing else alive.
    pub fn only(&self, vars: &[Var]) -> Env<'p> {
        let entry = Entry::Many(vars.iter().filter_map(|&var| Some((var, self.get(var)?))).collect());
        Env(Some(Shared::new(Link { entry, rest: Env(None), types: self.types() })))
    }

    pub fn get(&self, wanted: Var) -> Option<Value<'p>> {
        let mut env = self;
        while let Some(link) = &env.0 {
            let found = match &link.entry {
                Entry::One(var, value) => (var.id == wanted.id).then(|| value.clone()),
                Entry::Many(entries) => {
                    entries.iter().find(|(var, _)| var.id == wanted.id).map(|(_, value)| value.clone())
                }
                Entry::Functions(group, closed) => (group.definitions.iter().find(|(var, ..)| var.id == wanted.id))
                    .map(|(.., lambda)| {
                        Value::Closure(lambda, closed.clone().link(Entry::Functions(group, closed.clone())))
                    }),
            };
            if found.is_some() {
                return found;
            }
            env = &link.rest;
        }
        None
    }

    pub fn get_type(&self, wanted: TypeVar) -> Option<Type> {
        let first = self.0.as_ref()?.types.as_deref();
        std::iter::successors(first, |link| link.2.as_deref()).find(|link| link.0 == wanted).map(|link| link.1)
    }

    fn types(&self) -> Option<Rc<TypeLink>> {
        self.0.as_ref()?.types.clone()
    }

    fn link(self, entry: Entry<'p>) -> Env<'p> {
        Env(Some(Shared::new(Link { entry, types: self.types(), rest: self })))
    }
}
