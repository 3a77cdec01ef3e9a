//! Erasure: a type as the run sees it.
//!
//! Values carry no types, so a variable in a parameter matches any value. Constraints are erased
//! to agree with that. Otherwise `β * (α → Int)` would promise a merge with `α → Int` that the run
//! cannot keep: at `α = Int` and `β = { k: Int }`, the frame `.k` would reach both sides.
//!
//! A rest matches only the values that lack its constructors, or `1` would reach both sides of
//! `(λn:Int. 1) ‖ (λx:α. 2)`. In a constraint it is ⊤ like any other variable, which asks more.

use super::{Node, Type, Types};
use crate::stack::deeper;

/// Where a type stands in a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    /// Left of an arrow, where it serves as a pattern.
    Parameter,
    Result,
}

/// What an erased type is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    Run,
    Constraint,
}

impl Types {
    /// `ty` with what a pattern can test in the place of each variable that it would have to.
    pub fn erase(&mut self, ty: Type) -> Type {
        self.erase_in(ty, Position::Result, Purpose::Run)
    }

    pub fn erase_constraint(&mut self, ty: Type) -> Type {
        self.erase_in(ty, Position::Result, Purpose::Constraint)
    }

    fn erase_in(&mut self, ty: Type, position: Position, purpose: Purpose) -> Type {
        if self.free_vars(ty).is_empty() {
            return ty;
        }
        if let Some(&known) = self.caches.erased.get(&(ty, position, purpose)) {
            return known;
        }
        let erased = deeper(|| self.erase_node(ty, position, purpose));
        self.caches.erased.insert((ty, position, purpose), erased);
        erased
    }

    fn erase_node(&mut self, ty: Type, position: Position, purpose: Purpose) -> Type {
        let erase_child = |types: &mut Types, child| types.erase_in(child, position, purpose);
        match (self.node(ty), position) {
            (&Node::Var(var), Position::Parameter) => match purpose {
                Purpose::Run => self.exclusion(var).unwrap_or(Type::TOP),
                Purpose::Constraint => Type::TOP,
            },
            (Node::Positive(head, _), Position::Parameter) if head.is_transparent() => {
                self.rebuild(ty, erase_child)
            }
            (Node::And(_) | Node::Or(_), _) | (Node::Forall(..), Position::Result) => {
                self.rebuild(ty, erase_child)
            }
            (&Node::Arrow(arrow), Position::Result) => {
                let param = self.erase_in(arrow.param, Position::Parameter, purpose);
                let result = self.erase_in(arrow.result, Position::Result, purpose);
                self.arrow(param, result, arrow.origin)
            }
            (&Node::Shown { real, .. }, _) => self.erase_in(real, position, purpose),
            (Node::Alias(..), _) if self.is_recursive(ty) => {
                // The walk comes back to `ty`, and then finds the knot in the cache.
                let knot = self.knot(ty, &[ty]);
                self.caches.erased.insert((ty, position, purpose), knot);
                let body = self.unfold(ty);
                let erased = self.erase_in(body, position, purpose);
                self.tie(knot, erased)
            }
            (Node::Alias(..), _) => {
                let body = self.unfold(ty);
                let erased = self.erase_in(body, position, purpose);
                // An alias that loses nothing keeps its name.
                if erased == body { ty } else { erased }
            }
            // No pattern looks into a function or a collection, and no frame goes on past a result
            // that has a constructor.
            _ => ty,
        }
    }
}
