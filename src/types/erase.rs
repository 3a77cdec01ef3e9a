//! Erasure: a type as the run sees it.
//!
//! Values carry no types, so a variable in a parameter matches any value. Constraints are erased
//! to agree with that. Otherwise `β * (α → Int)` would promise a merge with `α → Int` that the run
//! cannot keep: at `α = Int` and `β = { k: Int }`, the frame `.k` would reach both sides.

use super::{Node, Type, Types};
use crate::stack::deeper;

/// Where a type stands in a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    /// Left of an arrow, where it serves as a pattern.
    Parameter,
    Result,
}

impl Types {
    /// `ty` with ⊤ for each variable that a pattern would have to test.
    pub fn erase(&mut self, ty: Type) -> Type {
        self.erase_in(ty, Position::Result)
    }

    fn erase_in(&mut self, ty: Type, position: Position) -> Type {
        if self.free_vars(ty).is_empty() {
            return ty;
        }
        if let Some(&known) = self.caches.erased.get(&(ty, position)) {
            return known;
        }
        let erased = deeper(|| self.erase_node(ty, position));
        self.caches.erased.insert((ty, position), erased);
        erased
    }

    fn erase_node(&mut self, ty: Type, position: Position) -> Type {
        let erase_child = |types: &mut Types, child| types.erase_in(child, position);
        match (self.node(ty), position) {
            (Node::Var(_), Position::Parameter) => Type::TOP,
            (Node::Positive(head, _), Position::Parameter) if head.is_transparent() => {
                self.rebuild(ty, erase_child)
            }
            (Node::And(_) | Node::Or(_), _) | (Node::Forall(..), Position::Result) => {
                self.rebuild(ty, erase_child)
            }
            (&Node::Arrow(arrow), Position::Result) => {
                let param = self.erase_in(arrow.param, Position::Parameter);
                let result = self.erase_in(arrow.result, Position::Result);
                self.arrow(param, result, arrow.origin)
            }
            (&Node::Shown { real, .. }, _) => self.erase_in(real, position),
            (Node::Alias(..), _) if self.is_recursive(ty) => {
                // The walk comes back to `ty`, and then finds the knot in the cache.
                let knot = self.knot(ty, &[ty]);
                self.caches.erased.insert((ty, position), knot);
                let body = self.unfold(ty);
                let erased = self.erase_in(body, position);
                self.tie(knot, erased)
            }
            (Node::Alias(..), _) => {
                let body = self.unfold(ty);
                let erased = self.erase_in(body, position);
                // An alias that loses nothing keeps its name.
                if erased == body { ty } else { erased }
            }
            // No pattern looks into a function or a collection, and no frame goes on past a result
            // that has a constructor.
            _ => ty,
        }
    }
}
