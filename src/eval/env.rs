//! The environments that closures keep.

use std::rc::Rc;

use super::value::{Shared, Value};
use crate::kernel::{Functions, Var};
use crate::types::{Type, TypeVar};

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
    /// Every variable of the chain, by id.
    Index(im::OrdMap<u32, Value<'p>>),
    /// Recursive λs, with what they close over. Their closures are made at lookup, so that they
    /// form no cycle.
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
        let mut entries = Vec::with_capacity(vars.len());
        entries.extend(vars.iter().filter_map(|&var| Some((var, self.get(var)?))));
        self.holding(Entry::Many(entries))
    }

    /// The same variables, in one link that finds any of them quickly.
    pub fn indexed(&self) -> Env<'p> {
        let (mut index, mut vars) = (im::OrdMap::new(), Vec::new());
        for link in std::iter::successors(self.0.as_ref(), |link| link.rest.0.as_ref()) {
            match &link.entry {
                Entry::One(var, _) => vars.push(*var),
                Entry::Many(entries) => vars.extend(entries.iter().map(|(var, _)| *var)),
                Entry::Index(older) => index = older.clone(),
                Entry::Functions(group, _) => {
                    vars.extend(group.definitions.iter().map(|(var, ..)| *var))
                }
            }
        }
        index.extend(vars.into_iter().filter_map(|var| Some((var.id, self.get(var)?))));
        self.holding(Entry::Index(index))
    }

    fn holding(&self, entry: Entry<'p>) -> Env<'p> {
        Env(Some(Shared::new(Link { entry, rest: Env(None), types: self.types() })))
    }

    pub fn get(&self, wanted: Var) -> Option<Value<'p>> {
        let mut env = self;
        while let Some(link) = &env.0 {
            let found = match &link.entry {
                Entry::One(var, value) => (var.id == wanted.id).then(|| value.clone()),
                Entry::Many(entries) => entries
                    .iter()
                    .find(|(var, _)| var.id == wanted.id)
                    .map(|(_, value)| value.clone()),
                Entry::Index(index) => index.get(&wanted.id).cloned(),
                Entry::Functions(group, closed) => {
                    (group.definitions.iter().find(|(var, ..)| var.id == wanted.id)).map(
                        |(.., lambda)| {
                            Value::Closure(
                                lambda,
                                closed.clone().link(Entry::Functions(group, closed.clone())),
                            )
                        },
                    )
                }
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
        std::iter::successors(first, |link| link.2.as_deref())
            .find(|link| link.0 == wanted)
            .map(|link| link.1)
    }

    fn types(&self) -> Option<Rc<TypeLink>> {
        self.0.as_ref()?.types.clone()
    }

    fn link(self, entry: Entry<'p>) -> Env<'p> {
        Env(Some(Shared::new(Link { entry, types: self.types(), rest: self })))
    }
}
