//! Putting the sides of an inner merge in its place, so that a value that is updated a million
//! times is no deeper.
//!
//! At run time an annotation only says which runs of frames a side answers. An inner side is
//! reached by the runs that both its own annotation and the outer one answer, so it can stand
//! beside the outer sides with a type that answers just those. All types here are closed and
//! erased.
//!
//! Invariant: a frame reaches the same clauses with or without this, and at the same moment. A side
//! that no frame can reach alone still matters, if it is all that keeps another side's share
//! suspended.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Type, Types};
use crate::stack::deeper;

/// How many levels of nested merges an engine opens when it makes one. Each update adds one level.
pub const FLATTENING_ROUNDS: usize = 4;

/// How many frames, or constructors, deep a type is followed to show that a side can be dropped.
const DEPTH: usize = 8;

/// A side of a merge that is being made.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct MergeSide {
    pub ty: Type,
    /// If its value is a merge too, the annotations of that.
    pub inner: Option<Vec<Type>>,
}

/// A side of the flat merge, and where its value comes from.
#[derive(Clone, Copy)]
pub struct FlatSide {
    pub ty: Type,
    /// Its place among the sides that were given.
    pub outer: usize,
    /// If that side was opened, its place among the sides of that.
    pub inner: Option<usize>,
}

/// The state of one goal of `restrict`.
#[derive(Clone, Copy)]
enum Restriction {
    Open,
    /// Open, and met again inside itself, where this knot stands for it.
    Repeated(Type),
    Closed(Type),
}

type Restrictions = FxHashMap<(Type, Type), Restriction>;

impl Types {
    /// The sides of a merge that answers as `sides` do. They are sorted, so that the order of
    /// updates leaves no trace.
    pub fn flatten(&mut self, sides: &[MergeSide]) -> Vec<FlatSide> {
        let mut flat = Vec::new();
        for (outer, side) in sides.iter().enumerate() {
            match side.inner.as_ref().and_then(|inner| self.divide(side.ty, inner)) {
                Some(parts) => {
                    for (inner, ty) in parts.into_iter().enumerate() {
                        flat.push(FlatSide { ty, outer, inner: Some(inner) });
                    }
                }
                None => flat.push(FlatSide { ty: self.bare(side.ty), outer, inner: None }),
            }
        }
        // A side at ⊤ answers no frame.
        flat.retain(|side| !self.is_top(side.ty));
        self.drop_idle_sides(&mut flat);
        flat.sort_by_key(|side| side.ty);
        flat
    }

    /// What each of the `inner` annotations still answers, under the annotation `outer`.
    fn divide(&mut self, outer: Type, inner: &[Type]) -> Option<Vec<Type>> {
        let whole = self.and(inner.iter().copied());
        if self.bare(whole) == self.bare(outer) {
            return Some(inner.iter().map(|&ty| self.bare(ty)).collect());
        }
        // A share that its argument did not fit can be a merge of anything.
        if !self.subtype(whole, outer) {
            return None;
        }
        inner.iter().map(|&ty| self.restrict_once(ty, outer)).collect()
    }

    /// `restrict`, with a cache. A recursive answer is a new alias, so without one each update
    /// would have a new type.
    fn restrict_once(&mut self, inner: Type, outer: Type) -> Option<Type> {
        let (inner, outer) = (self.bare(inner), self.bare(outer));
        if let Some(&known) = self.caches.restricted.get(&(inner, outer)) {
            return known;
        }
        let restricted = self.restrict(inner, outer, &mut Restrictions::default());
        self.caches.restricted.insert((inner, outer), restricted);
        restricted
    }

    /// A type that answers the runs of frames that both `inner` and `outer` do.
    fn restrict(&mut self, inner: Type, outer: Type, goals: &mut Restrictions) -> Option<Type> {
        // A subtype answers all that its supertype does.
        if self.subtype(inner, outer) {
            return Some(self.bare(outer));
        }
        if self.subtype(outer, inner) {
            return Some(self.bare(inner));
        }
        let goal = (self.bare(inner), self.bare(outer));
        match goals.get(&goal) {
            Some(&(Restriction::Closed(known) | Restriction::Repeated(known))) => {
                return Some(known);
            }
            Some(Restriction::Open) => {
                let knot = self.knot(inner, &[inner, outer]);
                goals.insert(goal, Restriction::Repeated(knot));
                return Some(knot);
            }
            None => {}
        }
        goals.insert(goal, Restriction::Open);
        let mut result = deeper(|| self.restrict_parts(inner, outer, goals))?;
        if let Some(&Restriction::Repeated(knot)) = goals.get(&goal) {
            result = self.tie(knot, result);
        }
        goals.insert(goal, Restriction::Closed(result));
        Some(result)
    }

    fn restrict_parts(
        &mut self,
        inner: Type,
        outer: Type,
        goals: &mut Restrictions,
    ) -> Option<Type> {
        let own = self.form(inner);
        let shown = self.form(outer);
        // What a variable answers depends on its argument.
        if !own.vars.is_empty() || !shown.vars.is_empty() {
            return None;
        }
        let mut parts = Vec::new();
        for arrow in &own.arrows {
            for filter in self.overlapping_clauses(outer, arrow.param) {
                let param = self.common_param(filter.param, arrow.param);
                let result = self.restrict(arrow.result, filter.result, goals)?;
                parts.push(self.arrow(param, result, None));
            }
        }
        // A type frame reaches every quantifier, whatever its constraint.
        for &forall in &own.foralls {
            for &(filter_var, filter_body) in &shown.foralls {
                let var = self.shared_var(filter_var, &[inner, outer]);
                let argument = self.var(var);
                let own_body = self.instantiate(forall, argument);
                let shown_body = self.instantiate((filter_var, filter_body), argument);
                let body = self.restrict(own_body, shown_body, goals)?;
                parts.push(self.forall(var, body));
            }
        }
        let restricted = self.and(parts);
        Some(self.bare(restricted))
    }

    /// `a & b`, as one of the two if that will do, so that parameters do not grow.
    fn common_param(&mut self, a: Type, b: Type) -> Type {
        if self.subtype(a, b) {
            a
        } else if self.subtype(b, a) {
            b
        } else {
            self.meet(a, b)
        }
    }

    /// Drops each side that has nothing to give, if two others answer all that it does. With only
    /// one other, that one's share would run at once, where now it waits to be needed.
    fn drop_idle_sides(&mut self, sides: &mut Vec<FlatSide>) {
        for position in (0..sides.len()).rev() {
            let ty = sides[position].ty;
            if !self.leads_only_to_top(ty) {
                continue;
            }
            let mut others: Vec<Type> = sides.iter().map(|side| side.ty).collect();
            others.remove(position);
            if self.is_answered_twice(ty, &others, DEPTH) {
                sides.remove(position);
            }
        }
    }

    /// Whether `ty` has nothing to give: no run of frames ends at a constructor, a variable or a
    /// union.
    fn leads_only_to_top(&mut self, ty: Type) -> bool {
        let mut pending = vec![ty];
        let mut seen = FxHashSet::default();
        while let Some(next) = pending.pop() {
            if !seen.insert(self.bare(next)) {
                continue;
            }
            let form = self.form(next);
            if !form.is_single || form.arrows.len() + form.foralls.len() < form.parts.len() {
                return false;
            }
            pending.extend(form.arrows.iter().map(|arrow| arrow.result));
            pending.extend(form.foralls.iter().map(|&(_, body)| body));
        }
        true
    }

    /// Whether each run of frames that `ty` answers is answered by at least two of `others`.
    fn is_answered_twice(&mut self, ty: Type, others: &[Type], depth: usize) -> bool {
        let subtypes = others.iter().filter(|&&other| self.subtype(other, ty));
        if subtypes.take(2).count() == 2 {
            return true;
        }
        if others.len() < 2 || depth == 0 {
            return false;
        }
        let form = self.form(ty);
        for arrow in &form.arrows {
            for &argument in self.alternatives(arrow.param).iter() {
                let results: Vec<Type> =
                    others.iter().filter_map(|&other| self.sure_result(other, argument)).collect();
                if !self.is_answered_twice(arrow.result, &results, depth - 1) {
                    return false;
                }
            }
        }
        form.foralls.iter().all(|&(var, body)| {
            let bodies: Vec<Type> =
                others.iter().filter_map(|&other| self.open_at(other, var)).collect();
            self.is_answered_twice(body, &bodies, depth - 1)
        })
    }

    /// The results of the clauses of `function` that match whatever the pattern `argument` does.
    fn sure_result(&mut self, function: Type, argument: Type) -> Option<Type> {
        let mut clauses = self.overlapping_clauses(function, argument);
        clauses.retain(|clause| self.matches_all(clause.param, argument, DEPTH));
        (!clauses.is_empty()).then(|| self.and(clauses.iter().map(|clause| clause.result)))
    }

    /// Whether the pattern `wide` matches all that `narrow` does. A negative pattern matches
    /// anything.
    fn matches_all(&mut self, wide: Type, narrow: Type, depth: usize) -> bool {
        if self.subtype(narrow, wide) {
            return true;
        }
        let pattern = self.form(wide);
        if !pattern.is_single || depth == 0 {
            return false;
        }
        let Some((head, args)) = pattern.positives.first() else { return !pattern.is_rest() };
        let Some(found) = self.form(narrow).args(*head) else { return false };
        !head.is_transparent()
            || args.iter().zip(found.iter()).all(|(&a, &b)| self.matches_all(a, b, depth - 1))
    }
}
