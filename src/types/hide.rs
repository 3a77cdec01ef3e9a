//! Taking parts out of a type: what `with`, `without` and `override` keep.
//!
//! Invariant: each result is a supertype of the type that it came from, so an annotation is all it
//! takes to hide.

use rustc_hash::FxHashMap;

use super::{Arrow, Form, Node, Type, TypeVar, Types};
use crate::stack::deeper;

struct Hiding {
    scope: Vec<TypeVar>,
    /// The pairs of results that are being worked on.
    open: FxHashMap<(Type, Type), OpenGoal>,
}

#[derive(Default)]
struct OpenGoal {
    /// What a repeat of the goal stands for. With no knot, nothing is left of a repeat.
    knot: Option<Type>,
    is_repeated: bool,
}

/// What becomes of a variable that does not merge with the other type.
#[derive(Clone, Copy, PartialEq)]
enum ClashingVars {
    Keep,
    Hide,
}

impl Types {
    /// `a`, less the parts that are not mergeable with `b`, at any depth. Variables at the top
    /// stay.
    pub fn hide(&mut self, a: Type, b: Type, scope: &[TypeVar]) -> Type {
        if !self.form(a).is_single {
            return a;
        }
        let mut hiding = Hiding { scope: scope.to_vec(), open: FxHashMap::default() };
        self.hide_parts(a, b, ClashingVars::Keep, &mut hiding)
    }

    fn hide_parts(&mut self, a: Type, b: Type, vars: ClashingVars, hiding: &mut Hiding) -> Type {
        let (form, rival) = (self.form(a), self.form(b));
        let rival_vars: Vec<Type> = rival.vars.iter().map(|&var| self.var(var)).collect();
        let rival_vars = self.and(rival_vars);
        let mut kept = Vec::new();
        for &part in &form.parts {
            let node = self.node(part).clone();
            // A variable has no parts, so a clash with one hides the whole of `part`.
            let is_hidden_whole = match node {
                Node::Var(_) => {
                    vars == ClashingVars::Hide && !self.mergeable(part, b, &hiding.scope)
                }
                Node::Arrow(_) | Node::Forall(..) => {
                    !rival.vars.is_empty() && !self.mergeable(part, rival_vars, &hiding.scope)
                }
                _ => false,
            };
            if is_hidden_whole {
                continue;
            }
            match node {
                Node::Arrow(arrow) => match self.hide_in_clause(arrow, b, hiding) {
                    Some(clauses) => kept.extend(clauses),
                    None => kept.push(part),
                },
                Node::Forall(var, _) if !rival.foralls.is_empty() => {
                    kept.extend(self.hide_in_quantifier(part, var, b, &rival, hiding));
                }
                _ => kept.push(part),
            }
        }
        // A type that loses nothing keeps its name.
        if kept == form.parts { a } else { self.and(kept) }
    }

    /// The clauses that are left of `arrow`, if `b` hides any of it. Its parameter is split, since
    /// `b` may answer only some pieces.
    fn hide_in_clause(&mut self, arrow: Arrow, b: Type, hiding: &mut Hiding) -> Option<Vec<Type>> {
        let mut left = Vec::new();
        for (piece, theirs) in self.pieces_against(arrow.param, b) {
            let result = match theirs {
                Some(theirs) => self.hide_below(arrow.result, theirs, hiding),
                None => Some(arrow.result),
            };
            left.push((piece, result));
        }
        if left.iter().all(|&(_, result)| result == Some(arrow.result)) {
            return None;
        }
        let mut clauses = Vec::new();
        for (piece, result) in left {
            if let Some(result) = result {
                clauses.push(self.arrow(piece, result, arrow.origin));
            }
        }
        Some(clauses)
    }

    /// What is left of `quantifier`, which binds `var`, if anything. `rival` is the form of `b`.
    fn hide_in_quantifier(
        &mut self,
        quantifier: Type,
        var: TypeVar,
        b: Type,
        rival: &Form,
        hiding: &mut Hiding,
    ) -> Option<Type> {
        // Quantifiers with different constraints never merge.
        if !rival.foralls.iter().all(|&(theirs, _)| self.same_constraint(var, theirs)) {
            return None;
        }
        let shared = self.shared_var(var, &[b]);
        let (mine, theirs) = self.open_at(quantifier, shared).zip(self.open_at(b, shared))?;
        hiding.scope.push(shared);
        let body = self.hide_below(mine, theirs, hiding);
        hiding.scope.pop();
        Some(self.forall(shared, body?))
    }

    /// What is left of the result `a` beside the result `b`, if anything.
    fn hide_below(&mut self, a: Type, b: Type, hiding: &mut Hiding) -> Option<Type> {
        // Only negative types merge, so no supertype of `a` would help.
        if !self.is_negative(a, &hiding.scope) || !self.is_negative(b, &hiding.scope) {
            return None;
        }
        if self.spend(8) {
            return None;
        }
        if self.mergeable(a, b, &hiding.scope) {
            return Some(a);
        }
        let goal = (self.bare(a), self.bare(b));
        if let Some(open) = hiding.open.get_mut(&goal) {
            open.is_repeated = true;
            return open.knot;
        }

        // First see whether anything is left apart from the cycle. If so, what is left is recursive
        // too, and a second pass builds it around a knot.
        hiding.open.insert(goal, OpenGoal::default());
        let mut left = deeper(|| self.hide_parts(a, b, ClashingVars::Hide, hiding));
        let is_cyclic = hiding.open.get(&goal).is_some_and(|open| open.is_repeated);
        if is_cyclic && left != Type::TOP {
            let knot = self.knot(a, &[a, b]);
            hiding.open.insert(goal, OpenGoal { knot: Some(knot), is_repeated: false });
            let body = deeper(|| self.hide_parts(a, b, ClashingVars::Hide, hiding));
            left = self.tie(knot, body);
        }
        hiding.open.remove(&goal);
        (left != Type::TOP).then_some(left)
    }

    /// `param` in pieces, each with the results of the clauses of `function` that overlap it.
    pub fn pieces_against(&mut self, param: Type, function: Type) -> Vec<(Type, Option<Type>)> {
        let clauses = self.overlapping_clauses(function, param);
        if clauses.is_empty() {
            return vec![(param, None)];
        }
        for clause in &clauses {
            if !self.subtype(param, clause.param)
                && let Some(pieces) = self.split(param, clause.param)
            {
                let split_further = |piece| deeper(|| self.pieces_against(piece, function));
                return pieces.into_iter().flat_map(split_further).collect();
            }
        }
        let results = self.and(clauses.iter().map(|clause| clause.result));
        vec![(param, Some(results))]
    }

    /// The parts of `a` that `b` replaces and satisfies, which `a with b` keeps at their old types.
    pub fn satisfied_parts(&mut self, a: Type, b: Type, scope: &[TypeVar]) -> Type {
        self.satisfied_below(a, b, scope, &mut Vec::new())
    }

    /// `above` holds the pairs passed on the way down, so that a cycle is followed only once.
    fn satisfied_below(
        &mut self,
        a: Type,
        b: Type,
        scope: &[TypeVar],
        above: &mut Vec<(Type, Type)>,
    ) -> Type {
        if self.spend(8 + above.len() / 16) || above.contains(&(a, b)) {
            return Type::TOP;
        }
        above.push((a, b));
        let mut found = Vec::new();
        for &part in &self.form(a).parts {
            match self.node(part).clone() {
                Node::Arrow(Arrow { param, result, origin }) => {
                    for (piece, _) in self.pieces_against(param, b) {
                        if let Some(theirs) = self.dispatch(b, piece)
                            && let Some(old) = self.satisfied_result(result, theirs, scope, above)
                        {
                            found.push(self.arrow(piece, old, origin));
                        }
                    }
                }
                Node::Forall(..) if self.subtype(b, part) && !self.mergeable(part, b, scope) => {
                    found.push(part)
                }
                _ => {}
            }
        }
        above.pop();
        self.and(found)
    }

    /// As much of the result `old` as the result `new` replaces and satisfies, if any.
    fn satisfied_result(
        &mut self,
        old: Type,
        new: Type,
        scope: &[TypeVar],
        above: &mut Vec<(Type, Type)>,
    ) -> Option<Type> {
        // Results that merge stand side by side, so nothing is replaced.
        if self.mergeable(old, new, scope) {
            return None;
        }
        if self.subtype(new, old) {
            return Some(old);
        }
        let satisfied = deeper(|| self.satisfied_below(old, new, scope, above));
        (satisfied != Type::TOP).then_some(satisfied)
    }

    /// The `R` of `whole ≤ known & R`: what remains of `whole` after hiding `known`.
    pub fn remainder(&mut self, whole: Type, known: Type) -> Type {
        // `hide` keeps the variables at the top, so those that `known` has are taken out first.
        let (form, taken) = (self.form(whole), self.form(known));
        let mut parts = form.parts.clone();
        parts
            .retain(|&part| !matches!(self.node(part), Node::Var(var) if taken.vars.contains(var)));
        let rest = if parts.len() == form.parts.len() { whole } else { self.and(parts) };

        let scope = [self.free_vars(whole), self.free_vars(known)].concat();
        self.hide(rest, known, &scope)
    }
}
