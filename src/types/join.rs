//! Joins: the one type that inference gives to several branches, items or bounds.
//!
//! Invariant: a join is well formed, and above each of its operands.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Head, Node, Type, Types};
use crate::stack::deeper;

impl Types {
    /// The larger type; else the union, where that is well formed; else the members that records share.
    pub fn join(&mut self, operands: &[Type]) -> Option<Type> {
        self.join_below(operands, &mut Vec::new())
    }

    /// `ty` if it is well formed at the top, or else the join of its alternatives.
    pub fn tidy(&mut self, ty: Type) -> Option<Type> {
        if self.is_well_formed(ty) {
            return Some(ty);
        }
        let alternatives = self.alternatives(ty);
        self.join(&alternatives).filter(|&joined| self.is_well_formed(joined))
    }

    fn join_below(&mut self, operands: &[Type], above: &mut Vec<Vec<Type>>) -> Option<Type> {
        let mut seen = FxHashSet::default();
        let operands: Vec<Type> = operands.iter().copied().filter(|&ty| seen.insert(self.bare(ty))).collect();
        if operands.iter().any(|&ty| self.has_unknown(ty)) {
            return Some(Type::UNKNOWN);
        }
        let largest = operands.iter().fold(Type::NEVER, |best, &ty| if self.subtype(ty, best) { best } else { ty });
        if let Some(largest) = self.bound_among([largest].iter().chain(&operands).take(2), &operands) {
            return Some(largest);
        }
        let mut goal: Vec<Type> = seen.into_iter().collect();
        goal.sort_unstable();
        if self.spend(8 * operands.len() + above.len() / 8) || above.contains(&goal) {
            return None;
        }
        above.push(goal);
        let joined = deeper(|| self.join_unrelated(&operands, above));
        above.pop();
        joined
    }

    /// The first of `candidates` that is above all `operands`.
    fn bound_among<'a>(&mut self, mut candidates: impl Iterator<Item = &'a Type>, operands: &[Type]) -> Option<Type> {
        candidates.find(|&&candidate| operands.iter().all(|&ty| self.subtype(ty, candidate))).copied()
    }

    fn join_unrelated(&mut self, operands: &[Type], above: &mut Vec<Vec<Type>>) -> Option<Type> {
        let whole = self.or(operands.iter().copied());
        let mut groups = IndexMap::<Option<Head>, Vec<Type>, FxBuildHasher>::default();
        for &alternative in self.alternatives(whole).iter() {
            groups.entry(self.form(alternative).head()).or_default().push(alternative);
        }
        if groups.contains_key(&None) {
            return self
                .join_aliases(operands, above)
                .or_else(|| self.shared_parts(&groups.into_values().flatten().collect::<Vec<Type>>(), above));
        }
        if let Ok(union) = self.union(operands) {
            return Some(union);
        }
        if let Some(alias) = self.join_aliases(operands, above) {
            return Some(alias);
        }
        let mut joined = Vec::new();
        for (head, group) in groups {
            match self.union(&group) {
                Ok(union) => joined.push(union),
                Err(_) => joined.push(self.join_under(head?, &group, above)?),
            }
        }
        Some(self.or(joined))
    }

    /// `Tree[A]` and `Tree[B]` give `Tree[A | B]`, if that is above both.
    fn join_aliases(&mut self, operands: &[Type], above: &mut Vec<Vec<Type>>) -> Option<Type> {
        let instances = operands.iter().filter_map(|&ty| match self.node(ty) {
            Node::Alias(alias, args) if self.is_recursive(ty) => Some((*alias, args.clone())),
            _ => None,
        });
        let instances: Vec<_> = instances.collect();
        let (alias, first) = instances.first()?;
        let mut args = Vec::new();
        for position in 0..first.len() {
            let column = instances.iter().filter(|(other, _)| other == alias).map(|(_, args)| args[position]);
            args.push(self.join_below(&column.collect::<Vec<Type>>(), above)?);
        }
        let candidate = self.alias(*alias, &args);
        self.bound_among([candidate].iter(), operands)
    }

    /// Joins the arguments of one constructor.
    fn join_under(&mut self, head: Head, group: &[Type], above: &mut Vec<Vec<Type>>) -> Option<Type> {
        let rows = group.iter().map(|&ty| self.form(ty).args(head)).collect::<Option<Vec<_>>>()?;
        let mut args = Vec::new();
        for position in 0..rows[0].len() {
            let column: Vec<Type> = rows.iter().map(|row| row[position]).collect();
            args.push(match head.is_invariant_in(position) {
                true => column.iter().all(|&ty| self.equivalent(ty, column[0])).then_some(column[0])?,
                false => self.join_below(&column, above)?,
            });
        }
        Some(self.positive(head, &args))
    }

    /// The members that all the types have, each at its join, and any other part that all are below.
    fn shared_parts(&mut self, types: &[Type], above: &mut Vec<Vec<Type>>) -> Option<Type> {
        let (mut parts, mut labels) = (Vec::new(), FxHashSet::default());
        for &part in &self.form(types[0]).parts {
            let member = match *self.node(part) {
                Node::Arrow(arrow) => self.as_label(arrow.param).map(|label| (label, arrow.origin)),
                _ => None,
            };
            match member {
                Some((label, origin)) if labels.insert(label) => {
                    let column: Option<Vec<Type>> = types.iter().map(|&ty| self.project(ty, label)).collect();
                    let joined = column.and_then(|column| self.join_below(&column, above));
                    parts.extend(joined.map(|joined| self.member(label, joined, origin)));
                }
                Some(_) => {}
                None => parts.extend(self.bound_among([part].iter(), types)),
            }
        }
        (!parts.is_empty()).then(|| self.and(parts))
    }
}
