//! Which clauses supply a member, even through annotations and `with`.
//!
//! Invariant: tracing changes origins alone, so the result is equivalent to the type that was
//! given.

use super::{Node, Origin, Type, Types};
use crate::source::Name;
use crate::stack::deeper;

/// One clause, as far as the type of its object shows it.
#[derive(Clone, Copy)]
pub struct Supply {
    pub origin: Option<Origin>,
    /// What follows the member's label.
    pub result: Type,
}

impl Types {
    /// `ty`, which describes a trait or an object of type `actual`, with its members traced to the
    /// clauses of that. These take the place of `replaced`. The types of plain records are left as
    /// they are.
    pub fn trace_members(&mut self, ty: Type, actual: Type, replaced: Option<Type>) -> Type {
        let members = self.members(actual);
        let is_clause = |origin: Origin| origin.case.is_some() || origin.supplied_by.is_some();
        let has_clauses =
            self.form(members).arrows.iter().any(|arrow| arrow.origin.is_some_and(is_clause));
        if !has_clauses || self.has_unknown(ty) || self.has_unknown(actual) {
            return ty;
        }
        let replaces = replaced.map(|replaced| self.members(replaced));
        let is_trait = self.as_trait(ty).is_some();
        self.with_origins(ty, is_trait, members, replaces)
    }

    fn with_origins(
        &mut self,
        ty: Type,
        is_trait: bool,
        members: Type,
        replaces: Option<Type>,
    ) -> Type {
        let form = self.form(ty);
        if !form.is_single {
            return ty;
        }
        let parts = form.parts.iter().map(|&part| match self.node(part).clone() {
            Node::Arrow(arrow) if is_trait => {
                let provided = self.with_origins(arrow.result, false, members, replaces);
                self.arrow(arrow.param, provided, arrow.origin)
            }
            Node::Arrow(arrow) if self.as_label(arrow.param).is_some() => {
                let origin = arrow.origin.map(|origin| Origin {
                    supplied_by: Some(members),
                    replaces,
                    ..origin
                });
                self.arrow(arrow.param, arrow.result, origin)
            }
            _ => part,
        });
        let parts: Vec<Type> = parts.collect();
        let traced = self.and(parts);
        let is_spelled_out = form.parts == [ty] || form.parts == self.children(ty);
        if is_spelled_out { traced } else { self.shown(ty, traced) }
    }

    /// What `ty` provides if it is a trait, and otherwise `ty`.
    pub fn members(&mut self, ty: Type) -> Type {
        self.as_trait(ty).map_or(ty, |parts| self.and(parts.iter().map(|part| part.result)))
    }

    /// The members of `object` that answer `label`, as its type states them.
    pub fn stated(&mut self, object: Type, label: Name) -> Vec<Supply> {
        let label = self.label(label);
        let arrows = self.overlapping_clauses(object, label).into_iter();
        arrows.map(|arrow| Supply { origin: arrow.origin, result: arrow.result }).collect()
    }

    /// The clauses behind the member `label` of `object`. Where none is known, it is the member of
    /// a written type.
    pub fn suppliers(&mut self, object: Type, label: Name) -> Vec<Supply> {
        let (mut found, mut followed) = (Vec::new(), Vec::new());
        for supply in self.stated(object, label) {
            match supply.origin.and_then(|origin| origin.supplied_by) {
                Some(actual) if followed.contains(&actual) => {}
                Some(actual) => {
                    followed.push(actual);
                    found.extend(deeper(|| self.suppliers(actual, label)));
                }
                None => found.push(supply),
            }
        }
        found
    }
}
