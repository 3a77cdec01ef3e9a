//! What records and functions have in common, which is their join.
//!
//! Invariant: no relation is asked of a joined result, since it may lean on a cycle that is not
//! tied yet.

use rustc_hash::FxHashSet;

use super::join::Joins;
use super::{Node, Origin, Type, TypeVar, Types};
use crate::source::Name;

impl Types {
    /// The frames that all of `types` answer, each at the join of the results, and any other part
    /// that all are below.
    pub(super) fn shared_parts(&mut self, types: &[Type], joins: &mut Joins) -> Option<Type> {
        let has_functions =
            types.iter().any(|&ty| self.takes_arguments(ty) || !self.form(ty).foralls.is_empty());
        let joins_functions = has_functions && self.refine();
        // What plain records share, the first has. A function can answer a label without naming it.
        let sources = if joins_functions { types } else { &types[..1] };

        let mut parts = Vec::new();
        // The parts that are taken over as they are. Unlike joined ones, relations may see these.
        let mut bounds = Vec::new();
        let mut labels = FxHashSet::default();
        let mut tried = FxHashSet::default();
        for (position, &source) in sources.iter().enumerate() {
            for &part in &self.form(source).parts {
                if let Node::Arrow(arrow) = *self.node(part)
                    && let Some(label) = self.as_label(arrow.param)
                {
                    if labels.insert(label) {
                        parts.extend(self.shared_member(types, label, arrow.origin, joins));
                    }
                } else if tried.insert(self.bare(part)) && self.is_above_all(part, types) {
                    let is_implied =
                        position > 0 && bounds.iter().any(|&bound| self.subtype(bound, part));
                    if !is_implied {
                        bounds.push(part);
                        parts.push(part);
                    }
                }
            }
        }
        if joins_functions {
            let known = self.and(bounds);
            for param in self.shared_parameters(types) {
                parts.extend(self.shared_clause(types, param, known, joins));
            }
            for var in self.distinct_quantifiers(types[0]) {
                parts.extend(self.shared_quantifier(types, var, known, joins));
            }
        }
        (!parts.is_empty()).then(|| self.and(parts))
    }

    /// `{ label: R }`, where `R` joins that member of each of `types`.
    fn shared_member(
        &mut self,
        types: &[Type],
        label: Name,
        origin: Option<Origin>,
        joins: &mut Joins,
    ) -> Option<Type> {
        let members =
            types.iter().map(|&ty| self.project(ty, label)).collect::<Option<Vec<Type>>>()?;
        let joined = self.join_below(&members, joins)?;
        Some(self.member(label, joined, origin))
    }

    /// `param -> R`, where `R` joins what each of `types` gives, unless `known` says as much.
    fn shared_clause(
        &mut self,
        types: &[Type],
        param: Type,
        known: Type,
        joins: &mut Joins,
    ) -> Option<Type> {
        let results =
            types.iter().map(|&ty| self.dispatch(ty, param)).collect::<Option<Vec<Type>>>()?;
        let known = self.dispatch(known, param);
        let joined = self.joined_results(&results, known, joins)?;
        Some(self.arrow(param, joined, None))
    }

    /// The same for a type frame with the constraint of `var`.
    fn shared_quantifier(
        &mut self,
        types: &[Type],
        var: TypeVar,
        known: Type,
        joins: &mut Joins,
    ) -> Option<Type> {
        let shared = self.shared_var(var, types);
        let bodies =
            types.iter().map(|&ty| self.open_at(ty, shared)).collect::<Option<Vec<Type>>>()?;
        let known = self.open_at(known, shared);
        let joined = self.joined_results(&bodies, known, joins)?;
        Some(self.forall(shared, joined))
    }

    /// The join of `results`, unless their bound `known` is one of them, and so is least already.
    fn joined_results(
        &mut self,
        results: &[Type],
        known: Option<Type>,
        joins: &mut Joins,
    ) -> Option<Type> {
        if known.is_some_and(|known| results.iter().any(|&result| self.subtype(known, result))) {
            return None;
        }
        let mut operands = Vec::new();
        for &result in results {
            // Dispatch on a union can give a union that is not well formed.
            if self.is_well_formed(result) {
                operands.push(result);
            } else {
                operands.extend_from_slice(&self.alternatives(result));
            }
        }
        self.join_below(&operands, joins)
    }

    /// The arguments, other than labels, that some clause of each of `types` takes.
    fn shared_parameters(&mut self, types: &[Type]) -> Vec<Type> {
        let mut shared = vec![Type::TOP];
        for &ty in types {
            let mut narrowed = Vec::new();
            let mut seen = FxHashSet::default();
            for own in self.parameters(ty) {
                for &earlier in &shared {
                    if self.spend(8) {
                        return vec![];
                    }
                    if let Some(both) = self.common_argument(earlier, own)
                        && seen.insert(self.sorted_parts(both))
                    {
                        narrowed.push(both);
                    }
                }
            }
            shared = narrowed;
        }
        shared
    }

    /// A key that intersections of the same parts share, in whatever order they were met.
    fn sorted_parts(&mut self, ty: Type) -> Vec<Type> {
        let form = self.form(ty);
        let mut parts = if form.is_single { form.parts.clone() } else { vec![ty] };
        for part in &mut parts {
            *part = self.bare(*part);
        }
        parts.sort_unstable();
        parts
    }

    /// The parameters of the clauses of `function`, other than labels.
    fn parameters(&mut self, function: Type) -> Vec<Type> {
        // `new` meets all the requirements of a merged trait at once, so one arrow does for all its
        // parts.
        if let Some(parts) = self.as_trait(function) {
            let required = self.and(parts.iter().map(|part| part.param));
            return vec![self.tag("self".into(), required)];
        }
        let form = self.form(function);
        form.arrows
            .iter()
            .map(|arrow| arrow.param)
            .filter(|&param| self.as_label(param).is_none())
            .collect()
    }

    /// The type of what fits both `a` and `b`, unless plainly nothing does.
    fn common_argument(&mut self, a: Type, b: Type) -> Option<Type> {
        if self.subtype(a, b) {
            return Some(a);
        }
        if self.subtype(b, a) {
            return Some(b);
        }
        if self.distinguishable(a, b) {
            return None;
        }
        let both = self.meet(a, b);
        // What has a constructor answers no frames.
        let has_values = self.alternatives(both).iter().any(|&alternative| {
            let form = self.form(alternative);
            form.positives.is_empty() || !form.answers_frames()
        });
        has_values.then_some(both)
    }
}
