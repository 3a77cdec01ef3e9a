//! What the constraint `α * T` says of `α`.
//!
//! Invariant: a result in `T` that has a constructor merges with nothing, so it counts as ⊥: what
//! merges with `{ a: Int }` has no `a` at all. The constraint itself stays as it was written, for
//! messages.

use super::{Node, Type, TypeVar, Types};
use crate::stack::deeper;

impl Types {
    /// Whether `var ⋈ ty` follows from the constraint of `var`.
    pub(super) fn constraint_covers(&mut self, var: TypeVar, ty: Type) -> bool {
        let Some(written) = self.constraint(var) else { return false };
        self.subtype(written, ty) || {
            let meant = self.with_empty_results(written);
            self.subtype(meant, ty)
        }
    }

    /// Two quantifiers are related only if this holds. `∀α` is not `∀(α * ⊤)`.
    pub fn same_constraint(&mut self, a: TypeVar, b: TypeVar) -> bool {
        match (self.constraint(a), self.constraint(b)) {
            (Some(a), Some(b)) if self.equivalent(a, b) => true,
            (Some(a), Some(b)) => {
                let [a, b] = [a, b].map(|written| self.with_empty_results(written));
                self.equivalent(a, b)
            }
            (a, b) => a == b,
        }
    }

    /// `ty` with ⊥ for each result that has a constructor, after any number of frames.
    fn with_empty_results(&mut self, ty: Type) -> Type {
        let ty = self.bare(ty);
        if let Some(&known) = self.caches.emptied.get(&ty) {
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
                let knot = self.knot(ty, &[ty]);
                self.caches.emptied.insert(ty, knot);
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
        self.caches.emptied.insert(ty, emptied);
        emptied
    }

    fn as_empty_result(&mut self, result: Type) -> Type {
        let has_constructor =
            self.alternatives(result).iter().all(|&one| self.form(one).head().is_some());
        if has_constructor { Type::NEVER } else { self.with_empty_results(result) }
    }
}
