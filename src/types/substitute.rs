//! Substitution, instantiation and erasure.
//!
//! Invariant: a constraint is erased when it is written and after every substitution, since
//! `fresh_var` makes them all.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Type, TypeVar, Types};
use crate::source::Name;
use crate::stack::deeper;

impl Types {
    /// `ty[A/α]` for each pair of `map`, all at once and without capture.
    pub fn substitute(&mut self, ty: Type, map: &[(TypeVar, Type)]) -> Type {
        self.substitute_in(ty, map, &mut FxHashMap::default())
    }

    fn substitute_in(
        &mut self,
        ty: Type,
        map: &[(TypeVar, Type)],
        done: &mut FxHashMap<Type, Type>,
    ) -> Type {
        let free = self.free_vars(ty);
        if !map.iter().any(|(var, _)| free.contains(var)) {
            return ty;
        }
        if let Some(&known) = done.get(&ty) {
            return known;
        }
        if self.spend(8 + map.len() / 16) {
            return Type::UNKNOWN;
        }
        let result = deeper(|| match *self.node(ty) {
            Node::Var(var) => map.iter().find(|(from, _)| *from == var).map_or(ty, |(_, to)| *to),
            Node::Forall(var, body) => {
                let constraint = self
                    .constraint(var)
                    .map(|constraint| self.substitute_in(constraint, map, done));
                let mut inner: Vec<(TypeVar, Type)> =
                    map.iter().copied().filter(|(from, _)| *from != var).collect();
                let mut bound = var;
                if constraint != self.constraint(var)
                    || inner.iter().any(|(_, to)| self.depends_on(*to, var))
                {
                    bound = self.fresh_var(self.var_name(var), constraint);
                    inner.push((var, self.var(bound)));
                }
                let body = self.substitute(body, &inner);
                self.forall(bound, body)
            }
            _ => self.rebuild(ty, |types, child| types.substitute_in(child, map, done)),
        });
        done.insert(ty, result);
        result
    }

    /// `ty` with each type directly inside it changed. A quantifier keeps its variable.
    pub(super) fn rebuild(
        &mut self,
        ty: Type,
        mut change: impl FnMut(&mut Types, Type) -> Type,
    ) -> Type {
        if let Node::Forall(var, body) = *self.node(ty) {
            let body = change(self, body);
            return self.forall(var, body);
        }
        let new: Vec<Type> =
            self.children(ty).into_iter().map(|child| change(self, child)).collect();
        match *self.node(ty) {
            Node::Top
            | Node::Never
            | Node::Unknown
            | Node::Hole
            | Node::Var(_)
            | Node::Forall(..) => ty,
            Node::Positive(head, _) => self.positive(head, &new),
            Node::Arrow(arrow) => self.arrow(new[0], new[1], arrow.origin),
            Node::And(_) => self.combine(new, true),
            Node::Or(_) => self.combine(new, false),
            Node::Alias(alias, _) => self.alias(alias, &new),
            Node::Shown { .. } => self.shown(new[0], new[1]),
        }
    }

    /// Whether `var` is free in `ty`, or in the constraint of a variable that is.
    fn depends_on(&self, ty: Type, var: TypeVar) -> bool {
        let (mut pending, mut seen) = (self.free_vars(ty).to_vec(), FxHashSet::default());
        while let Some(next) = pending.pop() {
            if next == var {
                return true;
            }
            if let Some(constraint) = self.constraint(next).filter(|_| seen.insert(next)) {
                pending.extend(self.free_vars(constraint));
            }
        }
        false
    }

    /// The body of `∀var. body`, at `argument`.
    pub fn instantiate(&mut self, (var, body): (TypeVar, Type), argument: Type) -> Type {
        let key = (self.forall(var, body), argument);
        if let Some(&known) = self.caches.instances.get(&key) {
            return known;
        }
        let instance = self.substitute(body, &[(var, argument)]);
        self.caches.instances.insert(key, instance);
        instance
    }

    /// A variable like `var` under which the quantifiers of `types` can be compared: `var` itself,
    /// unless it is taken.
    pub(super) fn shared_var(&mut self, var: TypeVar, types: &[Type]) -> TypeVar {
        match types.iter().any(|&ty| self.depends_on(ty, var)) {
            true => self.fresh_var(self.var_name(var), self.constraint(var)),
            false => var,
        }
    }

    /// One variable for each constraint that the quantifiers of `ty` have.
    pub fn distinct_quantifiers(&mut self, ty: Type) -> Vec<TypeVar> {
        let mut distinct: Vec<TypeVar> = Vec::new();
        for &(var, _) in &self.form(ty).foralls {
            if !distinct.iter().any(|&other| self.same_constraint(other, var)) {
                distinct.push(var);
            }
        }
        distinct
    }

    /// The intersection of the bodies of the quantifiers of `ty` that are related to `var`, at
    /// `var`.
    pub fn open_at(&mut self, ty: Type, var: TypeVar) -> Option<Type> {
        let argument = self.var(var);
        let mut bodies = Vec::new();
        for &(bound, body) in &self.form(ty).foralls {
            if self.same_constraint(bound, var) {
                bodies.push(self.instantiate((bound, body), argument));
            }
        }
        (!bodies.is_empty()).then(|| self.and(bodies))
    }

    /// `ty` as the run sees it: each variable left of an arrow is ⊤, since as a pattern it matches
    /// any value.
    pub fn erase(&mut self, ty: Type) -> Type {
        self.erase_in(ty, false)
    }

    fn erase_in(&mut self, ty: Type, is_argument: bool) -> Type {
        if self.free_vars(ty).is_empty() {
            return ty;
        }
        if let Some(&known) = self.caches.erased.get(&(ty, is_argument)) {
            return known;
        }
        let erased = deeper(|| match (self.node(ty).clone(), is_argument) {
            (Node::Var(_), true) => Type::TOP,
            (Node::Positive(head, _), true) if head.is_transparent() => {
                self.rebuild(ty, |t, arg| t.erase_in(arg, true))
            }
            (Node::And(_) | Node::Or(_), _) | (Node::Forall(..), false) => {
                self.rebuild(ty, |types, part| types.erase_in(part, is_argument))
            }
            (Node::Arrow(arrow), false) => {
                let (param, result) =
                    (self.erase_in(arrow.param, true), self.erase_in(arrow.result, false));
                self.arrow(param, result, arrow.origin)
            }
            (Node::Shown { real, .. }, _) => self.erase_in(real, is_argument),
            (Node::Alias(..), _) if self.is_recursive(ty) => {
                let knot = self.knot(ty, &[ty]);
                self.caches.erased.insert((ty, is_argument), knot);
                let body = self.unfold(ty);
                let body = self.erase_in(body, is_argument);
                self.tie(knot, body)
            }
            (Node::Alias(..), _) => {
                let body = self.unfold(ty);
                Some(self.erase_in(body, is_argument))
                    .filter(|&erased| erased != body)
                    .unwrap_or(ty)
            }
            _ => ty,
        });
        self.caches.erased.insert((ty, is_argument), erased);
        erased
    }

    /// A stand-in for a recursive type that is being derived from `model`, over the free variables
    /// of `sources`.
    pub(super) fn knot(&mut self, model: Type, sources: &[Type]) -> Type {
        let name = match self.node(model) {
            Node::Alias(alias, _) => format!("{}'", self.aliases[alias.0 as usize].name),
            _ => "Rest".to_owned(),
        };
        self.named_knot(name.as_str().into(), sources)
    }

    pub(super) fn named_knot(&mut self, name: Name, sources: &[Type]) -> Type {
        let mut params: Vec<TypeVar> =
            sources.iter().flat_map(|&source| self.free_vars(source)).copied().collect();
        params.sort_unstable();
        params.dedup();
        let alias = self.declare_alias(name, &params, &[]);
        let args: Vec<Type> = params.iter().map(|&param| self.var(param)).collect();
        self.alias(alias, &args)
    }

    /// Makes `knot` stand for `body`.
    pub(super) fn tie(&mut self, knot: Type, body: Type) -> Type {
        if let Node::Alias(alias, _) = *self.node(knot) {
            self.define_alias(alias, body, true);
        }
        knot
    }
}
