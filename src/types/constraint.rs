//! Type variables, and what the constraint `α * T` says of `α`.
//!
//! Invariant: a result in `T` that has a constructor merges with nothing, so it counts as ⊥: what
//! merges with `{ a: Int }` has no `a` at all. The constraint itself stays as it was written, for
//! messages.

use super::{ExtentId, Node, OpenId, Type, TypeVar, Types};
use crate::source::Name;
use crate::stack::deeper;

/// A variable has a constraint or an exclusion, never both.
#[derive(Clone, Copy)]
pub(super) struct VarInfo {
    name: Name,
    constraint: Option<Type>,
    exclusion: Option<Type>,
    /// The open type that it is the placeholder or a rest of.
    open: Option<OpenId>,
    /// The parts that it is the rest of.
    extent: Option<ExtentId>,
}

impl Types {
    /// A new variable, with its constraint erased as the kernel demands.
    pub fn fresh_var(&mut self, name: Name, constraint: Option<Type>) -> TypeVar {
        let constraint = constraint.map(|constraint| self.erase_constraint(constraint));
        self.add_var(VarInfo { name, constraint, exclusion: None, open: None, extent: None })
    }

    /// A new rest. `except` is a [`Node::Except`].
    pub fn fresh_rest(&mut self, name: Name, except: Type) -> TypeVar {
        let exclusion = Some(except);
        self.add_var(VarInfo { name, constraint: None, exclusion, open: None, extent: None })
    }

    /// A new variable that is like `model` in all but its `constraint`.
    pub fn fresh_like(&mut self, model: TypeVar, constraint: Option<Type>) -> TypeVar {
        let constraint = constraint.map(|constraint| self.erase_constraint(constraint));
        self.add_var(VarInfo { constraint, ..self.vars[model.0 as usize] })
    }

    fn add_var(&mut self, info: VarInfo) -> TypeVar {
        self.occupy(16);
        let var = TypeVar(self.vars.len() as u32);
        self.vars.push(info);
        var
    }

    pub(super) fn mark_as_placeholder(&mut self, var: TypeVar, open: OpenId) {
        self.vars[var.0 as usize].open = Some(open);
    }

    pub(super) fn mark_as_rest(&mut self, var: TypeVar, open: OpenId, extent: ExtentId) {
        let info = &mut self.vars[var.0 as usize];
        info.open = Some(open);
        info.extent = Some(extent);
    }

    /// The open type that `var` is the placeholder or a rest of. No source text declares such a one.
    pub fn open_of(&self, var: TypeVar) -> Option<OpenId> {
        self.vars[var.0 as usize].open
    }

    /// The parts of an open type that `var` is the rest of.
    pub fn extent_of(&self, var: TypeVar) -> Option<ExtentId> {
        self.vars[var.0 as usize].extent
    }

    /// The `H` of `α ◇ H`, as a [`Node::Except`].
    pub fn exclusion(&self, var: TypeVar) -> Option<Type> {
        self.vars[var.0 as usize].exclusion
    }

    pub fn var_name(&self, var: TypeVar) -> Name {
        self.vars[var.0 as usize].name
    }

    /// The `T` of `α * T`.
    pub fn constraint(&self, var: TypeVar) -> Option<Type> {
        self.vars[var.0 as usize].constraint
    }

    /// Whether `var ⋈ ty` follows from the constraint of `var`.
    pub(super) fn constraint_covers(&mut self, var: TypeVar, ty: Type) -> bool {
        let Some(written) = self.constraint(var) else { return false };
        if self.subtype(written, ty) {
            return true;
        }
        let meant = self.with_empty_results(written);
        self.subtype(meant, ty)
    }

    /// Two quantifiers are related only if this holds. `∀α` is not `∀(α * ⊤)`.
    pub fn same_constraint(&mut self, a: TypeVar, b: TypeVar) -> bool {
        match (self.constraint(a), self.constraint(b)) {
            (Some(a), Some(b)) if self.equivalent(a, b) => true,
            (Some(a), Some(b)) => {
                let [a, b] = [a, b].map(|written| self.with_empty_results(written));
                self.equivalent(a, b)
            }
            (None, None) => self.exclusion(a) == self.exclusion(b),
            (Some(_), None) | (None, Some(_)) => false,
        }
    }

    /// `ty` with ⊥ for each result that has a constructor, after any number of frames.
    fn with_empty_results(&mut self, ty: Type) -> Type {
        let ty = self.bare(ty);
        if let Some(&known) = self.caches.with_empty_results.get(&ty) {
            return known;
        }
        if self.spend(8) {
            return Type::UNKNOWN;
        }
        let emptied = deeper(|| match *self.node(ty) {
            Node::Arrow(arrow) => {
                let result = self.as_empty_result(arrow.result);
                self.arrow(arrow.param, result, None)
            }
            Node::Forall(..) => self.rebuild(ty, Types::as_empty_result),
            Node::And(_) | Node::Or(_) => self.rebuild(ty, Types::with_empty_results),
            Node::Alias(..) if self.is_recursive(ty) => {
                // The walk comes back to `ty`, and then finds the knot in the cache.
                let knot = self.knot(ty, &[ty]);
                self.caches.with_empty_results.insert(ty, knot);
                let body = self.unfold(ty);
                let body = self.with_empty_results(body);
                self.tie(knot, body)
            }
            Node::Alias(..) => {
                let body = self.unfold(ty);
                self.with_empty_results(body)
            }
            _ => ty,
        });
        self.caches.with_empty_results.insert(ty, emptied);
        emptied
    }

    fn as_empty_result(&mut self, result: Type) -> Type {
        let has_constructor =
            self.alternatives(result).iter().all(|&one| self.form(one).head().is_some());
        if has_constructor { Type::NEVER } else { self.with_empty_results(result) }
    }
}
