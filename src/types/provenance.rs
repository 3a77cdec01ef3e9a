//! Which clauses supply a member, even through annotations and `with`.
//!
//! Invariant: tracing changes origins alone, so the result is equivalent to the type that was
//! given.

use super::{Arrow, Node, Origin, Type, Types};
use crate::source::Name;
use crate::stack::deeper;

/// One clause, as far as the type of its object shows it.
#[derive(Clone, Copy)]
pub struct Supply {
    pub origin: Option<Origin>,
    /// What follows the member's label.
    pub result: Type,
}

/// What tracing writes into the [`Origin`] of each member.
#[derive(Clone, Copy)]
struct Tracing {
    supplied_by: Type,
    replaces: Option<Type>,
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
        let tracing = Tracing { supplied_by: members, replaces };
        if self.as_trait(ty).is_some() {
            self.trace_trait(ty, tracing)
        } else {
            self.trace_object(ty, tracing)
        }
    }

    /// The trait `ty`, with what each of its parts provides traced.
    fn trace_trait(&mut self, ty: Type, tracing: Tracing) -> Type {
        self.map_clauses(ty, |types, arrow| {
            let provided = types.trace_object(arrow.result, tracing);
            Some(Arrow { result: provided, ..arrow })
        })
    }

    fn trace_object(&mut self, ty: Type, tracing: Tracing) -> Type {
        self.map_clauses(ty, |types, arrow| {
            types.as_label(arrow.param)?;
            let origin = arrow.origin.map(|origin| Origin {
                supplied_by: Some(tracing.supplied_by),
                replaces: tracing.replaces,
                ..origin
            });
            Some(Arrow { origin, ..arrow })
        })
    }

    /// `ty` with each clause for which `change` gives an equivalent one replaced by that.
    fn map_clauses(
        &mut self,
        ty: Type,
        change: impl Fn(&mut Types, Arrow) -> Option<Arrow>,
    ) -> Type {
        let form = self.form(ty);
        if !form.is_single {
            return ty;
        }
        let mut parts = form.parts.clone();
        for part in &mut parts {
            if let Node::Arrow(arrow) = *self.node(*part)
                && let Some(changed) = change(self, arrow)
            {
                *part = self.arrow(changed.param, changed.result, changed.origin);
            }
        }
        let changed = self.and(parts);
        // The normal form has unfolded any aliases, but messages should still use their names.
        let is_spelled_out = form.parts == [ty] || form.parts == self.children(ty);
        if is_spelled_out { changed } else { self.shown(ty, changed) }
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
        let mut found = Vec::new();
        let mut followed = Vec::new();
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
