//! Substitution, and the opening of quantifiers.
//!
//! Invariant: a constraint is erased when it is written and after every substitution, since
//! `fresh_var` and `fresh_like` make them all.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Type, TypeVar, Types};
use crate::stack::deeper;

impl Types {
    /// `ty[A/α]` for each pair of `map`, all at once and without capture.
    pub fn substitute(&mut self, ty: Type, map: &[(TypeVar, Type)]) -> Type {
        self.substitute_in(ty, map, &mut FxHashMap::default())
    }

    /// `done` holds the results under this `map`, so that a shared part is visited once.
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
            Node::Forall(var, body) => self.substitute_in_forall(var, body, map, done),
            _ => self.rebuild(ty, |types, child| types.substitute_in(child, map, done)),
        });
        done.insert(ty, result);
        result
    }

    fn substitute_in_forall(
        &mut self,
        var: TypeVar,
        body: Type,
        map: &[(TypeVar, Type)],
        done: &mut FxHashMap<Type, Type>,
    ) -> Type {
        let old_constraint = self.constraint(var);
        let constraint = old_constraint.map(|old| self.substitute_in(old, map, done));
        let mut body_map = map.to_vec();
        body_map.retain(|&(from, _)| from != var);

        // A variable's constraint never changes, so a new constraint takes a new variable. So does
        // avoiding capture.
        let needs_new_var = constraint != old_constraint
            || body_map.iter().any(|&(_, to)| self.depends_on(to, var));
        let mut bound = var;
        if needs_new_var {
            bound = self.fresh_like(var, constraint);
            body_map.push((var, self.var(bound)));
        }
        let body = self.substitute(body, &body_map);
        self.forall(bound, body)
    }

    /// Whether `var` is free in `ty`, or in the constraint of a variable that is.
    fn depends_on(&self, ty: Type, var: TypeVar) -> bool {
        let mut pending = self.free_vars(ty).to_vec();
        let mut seen = FxHashSet::default();
        while let Some(next) = pending.pop() {
            if next == var {
                return true;
            }
            if let Some(constraint) = self.constraint(next)
                && seen.insert(next)
            {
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
        let is_taken = types.iter().any(|&ty| self.depends_on(ty, var));
        if is_taken { self.fresh_like(var, self.constraint(var)) } else { var }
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
}
