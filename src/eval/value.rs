//! The values of the reference evaluator, which are counted references.
//!
//! Invariant: dropping a value takes no more of the machine's stack than there is, however deep the
//! value.

use std::cell::RefCell;
use std::rc::Rc;

use super::data::Key;
use super::env::Env;
use crate::kernel::{Clause, Lambda};
use crate::runtime::{Side, Stop};
use crate::source::{Literal, Name, Span};
use crate::stack::{deeper, drop_deep};
use crate::types::{Head, Type};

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
    Tag(Name, Payload<'p>),
    Tuple(Shared<Vec<Value<'p>>>),
    List(Shared<im::Vector<Value<'p>>>),
    Map(Shared<im::OrdMap<Key<'p>, MapEntry<'p>>>),
    Array(Shared<RefCell<Vec<Value<'p>>>>),
    Cell(Shared<RefCell<Value<'p>>>),
    Descriptor(Type),
    Closure(&'p Lambda, Env<'p>),
    /// `λ{*↪A₁ ↦ v₁, …, *↪Aₙ ↦ vₙ}`, with each type closed and erased.
    Merge(Shared<Vec<Side<Value<'p>>>>),
    /// Always of negative type, so that only a frame needs to force it.
    Suspended(Shared<RefCell<Suspension<'p>>>),
    /// The members of a record, sorted by label. It occurs only in snapshots.
    Record(Shared<Vec<(Name, Value<'p>)>>),
}

/// What a map has under the snapshot of a key.
#[derive(Clone)]
pub struct MapEntry<'p> {
    /// The key as it was given.
    pub key: Value<'p>,
    pub value: Value<'p>,
}

/// An elimination frame: an argument or a type argument.
#[derive(Clone)]
pub enum Frame<'p> {
    Value(Value<'p>),
    Type(Type),
}

/// A thunk: a share that waits to be needed, or the `self` of an object that is being built.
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
            _ => Value::Tag(name.into(), Payload(Shared::new(payload))),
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

    /// The value of a suspension that has one. Any other value is itself.
    pub fn settled(&self) -> Value<'p> {
        let mut value = self.clone();
        while let Value::Suspended(suspension) = &value {
            let inner = match &*suspension.borrow() {
                Suspension::Done(inner) => inner.clone(),
                _ => break,
            };
            value = inner;
        }
        value
    }

    pub fn is_suspension(&self, suspension: &Shared<RefCell<Suspension<'p>>>) -> bool {
        matches!(self, Value::Suspended(own) if Rc::ptr_eq(&own.0, &suspension.0))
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
            Value::Closure(..) | Value::Merge(_) | Value::Suspended(_) | Value::Record(_) => {
                return None;
            }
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

    fn take_if_last(&mut self) -> Option<T> {
        Rc::get_mut(&mut self.0).map(std::mem::take)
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

/// What a tag holds. Long chains of tags and tuples are common, so they are dropped in a loop,
/// which needs no stack.
#[derive(Clone)]
pub struct Payload<'p>(Shared<Value<'p>>);

impl<'p> std::ops::Deref for Payload<'p> {
    type Target = Value<'p>;

    fn deref(&self) -> &Value<'p> {
        &self.0
    }
}

impl Drop for Payload<'_> {
    fn drop(&mut self) {
        let Some(mut value) = self.0.take_if_last() else { return };
        let mut pending = Vec::new();
        deeper(|| {
            loop {
                match &mut value {
                    Value::Tag(_, Payload(inner)) => pending.extend(inner.take_if_last()),
                    Value::Tuple(items) => {
                        pending.extend(items.take_if_last().into_iter().flatten())
                    }
                    _ => {}
                }
                let Some(next) = pending.pop() else { break };
                value = next;
            }
        });
    }
}
