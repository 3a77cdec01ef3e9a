//! The environments that closures keep: persistent chains of bindings.

use std::rc::Rc;

use super::value::{Shared, Value};
use crate::kernel::{Functions, Var};
use crate::types::{Type, TypeVar};

/// The local variables and type variables in scope, as a chain from the newest.
#[derive(Clone, Default)]
pub struct Env<'p>(Option<Shared<Link<'p>>>);

#[derive(Default)]
struct Link<'p> {
    bindings: Bindings<'p>,
    rest: Env<'p>,
    /// Type variables have a chain of their own, which a closure keeps whole.
    types: Option<Rc<TypeLink>>,
}

enum Bindings<'p> {
    One(Var, Value<'p>),
    Many(Vec<(Var, Value<'p>)>),
    /// Every variable of the chain, by id.
    Index(im::OrdMap<u32, Value<'p>>),
    /// Recursive λs, with what they close over. Their closures are made at lookup, so that they
    /// form no cycle.
    Functions(&'p Functions, Env<'p>),
}

impl Default for Bindings<'_> {
    fn default() -> Self {
        Bindings::Many(vec![])
    }
}

struct TypeLink {
    var: TypeVar,
    ty: Type,
    rest: Option<Rc<TypeLink>>,
}

impl<'p> Env<'p> {
    pub fn with(self, var: Var, value: Value<'p>) -> Env<'p> {
        self.link(Bindings::One(var, value))
    }

    pub fn with_type(self, var: TypeVar, ty: Type) -> Env<'p> {
        let types = Some(Rc::new(TypeLink { var, ty, rest: self.types() }));
        Env(Some(Shared::new(Link { bindings: Bindings::default(), rest: self, types })))
    }

    pub fn with_functions(self, group: &'p Functions) -> Env<'p> {
        let closed = self.only(group.free_vars());
        self.link(Bindings::Functions(group, closed))
    }

    /// Just `vars` and the types, so that a closure keeps nothing else alive.
    pub fn only(&self, vars: &[Var]) -> Env<'p> {
        let mut entries = Vec::with_capacity(vars.len());
        entries.extend(vars.iter().filter_map(|&var| Some((var, self.get(var)?))));
        self.holding(Bindings::Many(entries))
    }

    /// The same variables, in one link that finds any of them quickly.
    pub fn indexed(&self) -> Env<'p> {
        let mut index = im::OrdMap::new();
        let mut vars = Vec::new();
        for link in std::iter::successors(self.0.as_ref(), |link| link.rest.0.as_ref()) {
            match &link.bindings {
                Bindings::One(var, _) => vars.push(*var),
                Bindings::Many(entries) => vars.extend(entries.iter().map(|(var, _)| *var)),
                Bindings::Index(older) => index = older.clone(),
                Bindings::Functions(group, _) => {
                    vars.extend(group.definitions.iter().map(|(var, ..)| *var))
                }
            }
        }
        index.extend(vars.into_iter().filter_map(|var| Some((var.id, self.get(var)?))));
        self.holding(Bindings::Index(index))
    }

    /// An environment of just `bindings`, with the types of this one.
    fn holding(&self, bindings: Bindings<'p>) -> Env<'p> {
        Env(Some(Shared::new(Link { bindings, rest: Env(None), types: self.types() })))
    }

    pub fn get(&self, wanted: Var) -> Option<Value<'p>> {
        let mut env = self;
        while let Some(link) = &env.0 {
            let found = match &link.bindings {
                Bindings::One(var, value) => (var.id == wanted.id).then(|| value.clone()),
                Bindings::Many(entries) => entries
                    .iter()
                    .find(|(var, _)| var.id == wanted.id)
                    .map(|(_, value)| value.clone()),
                Bindings::Index(index) => index.get(&wanted.id).cloned(),
                Bindings::Functions(group, closed) => {
                    let found = group.definitions.iter().find(|(var, ..)| var.id == wanted.id);
                    found.map(|(_, _, lambda)| {
                        let fellows = Bindings::Functions(group, closed.clone());
                        Value::Closure(lambda, closed.clone().link(fellows))
                    })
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
        std::iter::successors(first, |link| link.rest.as_deref())
            .find(|link| link.var == wanted)
            .map(|link| link.ty)
    }

    fn types(&self) -> Option<Rc<TypeLink>> {
        self.0.as_ref()?.types.clone()
    }

    fn link(self, bindings: Bindings<'p>) -> Env<'p> {
        Env(Some(Shared::new(Link { bindings, types: self.types(), rest: self })))
    }
}
