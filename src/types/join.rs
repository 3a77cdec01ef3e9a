//! Joins: the one type that inference gives to several branches, items or bounds.
//!
//! Invariant: a join is well formed, and above each of its operands. A join that comes back to
//! itself is a recursive type, which no relation may see until it is tied.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Head, Node, Precision, Type, Types};
use crate::stack::deeper;

/// The joins that one join has needed so far.
#[derive(Default)]
pub(super) struct Joins {
    /// By their sorted operands, oldest first.
    goals: IndexMap<Vec<Type>, Goal, FxBuildHasher>,
    /// How many goals are open.
    depth: usize,
    /// How many of those have a knot.
    untied: usize,
}

#[derive(Clone, Copy)]
enum Goal {
    Open,
    /// Open, and met again inside itself, where this knot stands for it.
    Repeated(Type),
    Closed(Option<Type>),
}

impl Types {
    /// The larger type; else the union, where that is well formed; else the frames that all answer.
    pub fn join(&mut self, operands: &[Type]) -> Option<Type> {
        self.join_below(operands, &mut Joins::default())
    }

    /// `ty` if it is well formed at the top, or else the join of its alternatives.
    pub fn tidy(&mut self, ty: Type) -> Option<Type> {
        if self.is_well_formed(ty) {
            return Some(ty);
        }
        let alternatives = self.alternatives(ty);
        self.join(&alternatives).filter(|&joined| self.is_well_formed(joined))
    }

    pub(super) fn join_below(&mut self, operands: &[Type], joins: &mut Joins) -> Option<Type> {
        let mut seen = FxHashSet::default();
        let operands: Vec<Type> =
            operands.iter().copied().filter(|&ty| seen.insert(self.bare(ty))).collect();
        if operands.iter().any(|&ty| self.has_unknown(ty)) {
            return Some(Type::UNKNOWN);
        }
        let largest = operands
            .iter()
            .fold(Type::NEVER, |best, &ty| if self.subtype(ty, best) { best } else { ty });
        if let Some(largest) =
            self.bound_among([largest].iter().chain(&operands).take(2), &operands)
        {
            return Some(largest);
        }
        if self.spend(8 * operands.len() + joins.depth / 8) {
            return None;
        }
        let mut key: Vec<Type> = seen.into_iter().collect();
        key.sort_unstable();
        match joins.goals.get_mut(&key) {
            None => self.join_afresh(key, &operands, joins),
            Some(Goal::Closed(joined)) => *joined,
            Some(Goal::Repeated(knot)) => Some(*knot),
            Some(goal @ Goal::Open) => self.refine().then(|| {
                let knot = self.named_knot("Join".into(), &operands);
                *goal = Goal::Repeated(knot);
                joins.untied += 1;
                knot
            }),
        }
    }

    fn join_afresh(
        &mut self,
        key: Vec<Type>,
        operands: &[Type],
        joins: &mut Joins,
    ) -> Option<Type> {
        let (position, _) = joins.goals.insert_full(key, Goal::Open);
        joins.depth += 1;
        let mut joined = deeper(|| self.join_unrelated(operands, joins));
        joins.depth -= 1;
        if let Goal::Repeated(knot) = joins.goals[position] {
            joins.untied -= 1;
            joined = joined.map(|body| self.tie(knot, body));
            if joined.is_none() {
                // What leant on this join falls with it.
                joins.goals.truncate(position + 1);
            }
        }
        match self.precision {
            Precision::Fine => joins.goals[position] = Goal::Closed(joined),
            // A coarse join stops at a repeat, so its answer holds only under the same open goals.
            Precision::Coarse => joins.goals.truncate(position),
        }
        joined
    }

    /// The first of `candidates` that is above all `operands`.
    fn bound_among<'a>(
        &mut self,
        mut candidates: impl Iterator<Item = &'a Type>,
        operands: &[Type],
    ) -> Option<Type> {
        candidates
            .find(|&&candidate| operands.iter().all(|&ty| self.subtype(ty, candidate)))
            .copied()
    }

    fn join_unrelated(&mut self, operands: &[Type], joins: &mut Joins) -> Option<Type> {
        let whole = self.or(operands.iter().copied());
        let mut groups = IndexMap::<Option<Head>, Vec<Type>, FxBuildHasher>::default();
        for &alternative in self.alternatives(whole).iter() {
            groups.entry(self.form(alternative).head()).or_default().push(alternative);
        }
        if groups.contains_key(&None) {
            return self.join_aliases(operands, joins).or_else(|| {
                self.shared_parts(&groups.into_values().flatten().collect::<Vec<Type>>(), joins)
            });
        }
        if let Ok(union) = self.union(operands) {
            return Some(union);
        }
        if let Some(alias) = self.join_aliases(operands, joins) {
            return Some(alias);
        }
        let mut joined = Vec::new();
        for (head, group) in groups {
            match self.union(&group) {
                Ok(union) => joined.push(union),
                Err(_) => joined.push(self.join_under(head?, &group, joins)?),
            }
        }
        Some(self.or(joined))
    }

    /// `Tree[A]` and `Tree[B]` give `Tree[A | B]`, if that is above both.
    fn join_aliases(&mut self, operands: &[Type], joins: &mut Joins) -> Option<Type> {
        let instances = operands.iter().filter_map(|&ty| match self.node(ty) {
            Node::Alias(alias, args) if self.is_recursive(ty) => Some((*alias, args.clone())),
            _ => None,
        });
        let instances: Vec<_> = instances.collect();
        let (alias, first) = instances.first()?;
        let mut args = Vec::new();
        for position in 0..first.len() {
            let column = instances
                .iter()
                .filter(|(other, _)| other == alias)
                .map(|(_, args)| args[position]);
            args.push(self.join_below(&column.collect::<Vec<Type>>(), joins)?);
        }
        if joins.untied > 0 {
            return None;
        }
        let candidate = self.alias(*alias, &args);
        self.bound_among([candidate].iter(), operands)
    }

    /// Joins the arguments of one constructor.
    fn join_under(&mut self, head: Head, group: &[Type], joins: &mut Joins) -> Option<Type> {
        let rows = group.iter().map(|&ty| self.form(ty).args(head)).collect::<Option<Vec<_>>>()?;
        let mut args = Vec::new();
        for position in 0..rows[0].len() {
            let column: Vec<Type> = rows.iter().map(|row| row[position]).collect();
            args.push(match head.is_invariant_in(position) {
                true => {
                    column.iter().all(|&ty| self.equivalent(ty, column[0])).then_some(column[0])?
                }
                false => self.join_below(&column, joins)?,
            });
        }
        Some(self.positive(head, &args))
    }
}
