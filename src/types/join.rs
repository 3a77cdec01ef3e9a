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

    /// A join that is a step of a larger one, whose goals so far are in `joins`.
    pub(super) fn join_below(&mut self, operands: &[Type], joins: &mut Joins) -> Option<Type> {
        let mut seen = FxHashSet::default();
        let mut operands = operands.to_vec();
        operands.retain(|&ty| seen.insert(self.bare(ty)));
        if operands.iter().any(|&ty| self.has_unknown(ty)) {
            return Some(Type::UNKNOWN);
        }
        if let Some(largest) = self.largest(&operands) {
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
            Some(goal @ Goal::Open) => {
                // Only a fine join goes round a cycle.
                if !self.refine() {
                    return None;
                }
                let knot = self.named_knot("Join".into(), &operands);
                *goal = Goal::Repeated(knot);
                joins.untied += 1;
                Some(knot)
            }
        }
    }

    /// Opens the goal `key`, works it out, and ties its knot if it came up again on the way.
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
            match joined {
                Some(body) => joined = Some(self.tie(knot, body)),
                // What leant on this join falls with it.
                None => joins.goals.truncate(position + 1),
            }
        }
        match self.precision {
            Precision::Fine => joins.goals[position] = Goal::Closed(joined),
            // A coarse join stops at a repeat, so its answer holds only under the same open goals.
            Precision::Coarse => joins.goals.truncate(position),
        }
        joined
    }

    /// The operand that is above all the others, or ⊥ if there are no operands.
    fn largest(&mut self, operands: &[Type]) -> Option<Type> {
        let mut best = Type::NEVER;
        for &ty in operands {
            if !self.subtype(ty, best) {
                best = ty;
            }
        }
        let mut candidates = [best].into_iter().chain(operands.first().copied());
        candidates.find(|&candidate| self.is_above_all(candidate, operands))
    }

    pub(super) fn is_above_all(&mut self, bound: Type, types: &[Type]) -> bool {
        types.iter().all(|&ty| self.subtype(ty, bound))
    }

    /// The join of operands of which none is above the rest.
    fn join_unrelated(&mut self, operands: &[Type], joins: &mut Joins) -> Option<Type> {
        let whole = self.or(operands.iter().copied());
        let mut by_head = IndexMap::<Option<Head>, Vec<Type>, FxBuildHasher>::default();
        for &alternative in self.alternatives(whole).iter() {
            by_head.entry(self.form(alternative).head()).or_default().push(alternative);
        }
        if !self.may_be_union(&by_head) {
            if let Some(alias) = self.join_aliases(operands, joins) {
                return Some(alias);
            }
            let alternatives: Vec<Type> = by_head.into_values().flatten().collect();
            return self.shared_parts(&alternatives, joins);
        }

        if let Ok(union) = self.union(operands) {
            return Some(union);
        }
        if let Some(alias) = self.join_aliases(operands, joins) {
            return Some(alias);
        }
        // Only alternatives with one head can overlap. Where they do, they become one.
        let mut joined = Vec::new();
        for (head, group) in by_head {
            match self.union(&group) {
                Ok(union) => joined.push(union),
                Err(_) => joined.push(self.join_under(head?, &group, joins)?),
            }
        }
        Some(self.or(joined))
    }

    /// No pattern tells an alternative without a constructor from the others, so it cannot be in a
    /// union, unless it is one rest that rules out all their constructors.
    fn may_be_union(&mut self, by_head: &IndexMap<Option<Head>, Vec<Type>, FxBuildHasher>) -> bool {
        let Some(headless) = by_head.get(&None) else { return true };
        let [only] = headless[..] else { return false };
        let form = self.form(only);
        form.is_rest() && by_head.keys().flatten().all(|&head| form.excludes(head))
    }

    /// `Tree[A]` and `Tree[B]` give `Tree[A | B]`, if that is above both.
    fn join_aliases(&mut self, operands: &[Type], joins: &mut Joins) -> Option<Type> {
        // The first recursive alias among the operands, and the arguments of each use of it.
        let mut chosen = None;
        let mut rows = Vec::new();
        for &ty in operands {
            if let Node::Alias(alias, args) = self.node(ty)
                && self.is_recursive(ty)
                && *chosen.get_or_insert(*alias) == *alias
            {
                rows.push(args.clone());
            }
        }
        let alias = chosen?;

        let mut args = Vec::new();
        for position in 0..rows[0].len() {
            let column: Vec<Type> = rows.iter().map(|row| row[position]).collect();
            args.push(self.join_below(&column, joins)?);
        }
        // The arguments may hold a knot that is not tied, and then subtyping may not see them.
        if joins.untied > 0 {
            return None;
        }
        let candidate = self.alias(alias, &args);
        self.is_above_all(candidate, operands).then_some(candidate)
    }

    /// Joins the arguments of one constructor.
    fn join_under(&mut self, head: Head, group: &[Type], joins: &mut Joins) -> Option<Type> {
        let rows = group.iter().map(|&ty| self.form(ty).args(head)).collect::<Option<Vec<_>>>()?;
        let mut args = Vec::new();
        for position in 0..rows[0].len() {
            let column: Vec<Type> = rows.iter().map(|row| row[position]).collect();
            if !head.is_invariant_in(position) {
                args.push(self.join_below(&column, joins)?);
            } else if column.iter().all(|&ty| self.equivalent(ty, column[0])) {
                args.push(column[0]);
            } else {
                return None;
            }
        }
        Some(self.positive(head, &args))
    }
}
