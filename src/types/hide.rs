//! Taking parts out of a type: what `with`, `without` and `override` keep.
//!
//! Invariant: each result is a supertype of the type that it came from, so an annotation is all it
//! takes to hide.

use rustc_hash::FxHashMap;

use super::{Arrow, Node, Type, TypeVar, Types};
use crate::stack::deeper;

struct Hiding {
    scope: Vec<TypeVar>,
    /// The goals being worked on: what a repeat stands for, and whether there was one.
    open: FxHashMap<(Type, Type), (Type, bool)>,
}

impl Types {
    /// `a`, less the parts that are not mergeable with `b`, at any depth. Variables at the top
    /// stay.
    pub fn hide(&mut self, a: Type, b: Type, scope: &[TypeVar]) -> Type {
        if !self.form(a).is_single {
            return a;
        }
        self.hide_parts(
            a,
            b,
            true,
            &mut Hiding { scope: scope.to_vec(), open: FxHashMap::default() },
        )
    }

    fn hide_parts(&mut self, a: Type, b: Type, is_top: bool, hiding: &mut Hiding) -> Type {
        let (form, rival) = (self.form(a), self.form(b));
        let rival_vars: Vec<Type> = rival.vars.iter().map(|&var| self.var(var)).collect();
        let rival_vars = self.and(rival_vars);
        let mut kept = Vec::new();
        for &part in &form.parts {
            match self.node(part).clone() {
                Node::Var(_) if !is_top && !self.mergeable(part, b, &hiding.scope) => {}
                Node::Arrow(_) | Node::Forall(..)
                    if !rival.vars.is_empty()
                        && !self.mergeable(part, rival_vars, &hiding.scope) => {}
                Node::Arrow(arrow) => {
                    let pieces = self.pieces_against(arrow.param, b);
                    let results: Vec<Option<Type>> = (pieces.iter())
                        .map(|(_, theirs)| {
                            theirs.map_or(Some(arrow.result), |theirs| {
                                self.hide_below(arrow.result, theirs, hiding)
                            })
                        })
                        .collect();
                    if results.iter().all(|&result| result == Some(arrow.result)) {
                        kept.push(part);
                        continue;
                    }
                    for (&(piece, _), result) in pieces.iter().zip(results) {
                        kept.extend(result.map(|result| self.arrow(piece, result, arrow.origin)));
                    }
                }
                Node::Forall(var, _) if !rival.foralls.is_empty() => {
                    if rival.foralls.iter().all(|&(theirs, _)| self.same_constraint(var, theirs)) {
                        let shared = self.shared_var(var, &[b]);
                        hiding.scope.push(shared);
                        let bodies = self.open_at(part, shared).zip(self.open_at(b, shared));
                        let body =
                            bodies.and_then(|(mine, theirs)| self.hide_below(mine, theirs, hiding));
                        hiding.scope.pop();
                        kept.extend(body.map(|body| self.forall(shared, body)));
                    }
                }
                _ => kept.push(part),
            }
        }
        if kept == form.parts { a } else { self.and(kept) }
    }

    /// What is left of a result, if anything.
    fn hide_below(&mut self, a: Type, b: Type, hiding: &mut Hiding) -> Option<Type> {
        if !self.is_negative(a, &hiding.scope)
            || !self.is_negative(b, &hiding.scope)
            || self.spend(8)
        {
            return None;
        }
        if self.mergeable(a, b, &hiding.scope) {
            return Some(a);
        }
        let goal = (self.bare(a), self.bare(b));
        if let Some((stand_in, is_repeated)) = hiding.open.get_mut(&goal) {
            *is_repeated = true;
            return Some(*stand_in).filter(|&ty| ty != Type::TOP);
        }
        // First see whether anything is left apart from the cycle. If so, what is left is recursive
        // too.
        hiding.open.insert(goal, (Type::TOP, false));
        let mut left = deeper(|| self.hide_parts(a, b, false, hiding));
        if left != Type::TOP && hiding.open.get(&goal).is_some_and(|(_, is_repeated)| *is_repeated)
        {
            let knot = self.knot(a, &[a, b]);
            hiding.open.insert(goal, (knot, false));
            let body = deeper(|| self.hide_parts(a, b, false, hiding));
            left = self.tie(knot, body);
        }
        hiding.open.remove(&goal);
        Some(left).filter(|&ty| ty != Type::TOP)
    }

    /// `param` in pieces, each with the results of the clauses of `function` that overlap it.
    pub fn pieces_against(&mut self, param: Type, function: Type) -> Vec<(Type, Option<Type>)> {
        let clauses = self.overlapping_clauses(function, param);
        let split = clauses.iter().find_map(|clause| match self.subtype(param, clause.param) {
            true => None,
            false => self.split(param, clause.param),
        });
        match split {
            Some(pieces) => pieces
                .into_iter()
                .flat_map(|piece| deeper(|| self.pieces_against(piece, function)))
                .collect(),
            None if clauses.is_empty() => vec![(param, None)],
            None => vec![(param, Some(self.and(clauses.iter().map(|clause| clause.result))))],
        }
    }

    /// The parts of `a` that `b` replaces and satisfies, which `a with b` keeps at their old types.
    pub fn satisfied_parts(&mut self, a: Type, b: Type, scope: &[TypeVar]) -> Type {
        self.satisfied_below(a, b, scope, &mut Vec::new())
    }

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
                        let Some(theirs) = self.dispatch(b, piece) else { continue };
                        if self.mergeable(result, theirs, scope) {
                            continue;
                        }
                        let is_whole = self.subtype(theirs, result);
                        let old = if is_whole {
                            result
                        } else {
                            deeper(|| self.satisfied_below(result, theirs, scope, above))
                        };
                        if is_whole || old != Type::TOP {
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

    /// The `R` of `whole ≤ known & R`: what remains of `whole` after hiding `known`.
    pub fn remainder(&mut self, whole: Type, known: Type) -> Type {
        let (form, taken) = (self.form(whole), self.form(known));
        let is_taken = |types: &Types, part: Type| matches!(types.node(part), Node::Var(var) if taken.vars.contains(var));
        let parts: Vec<Type> =
            form.parts.iter().copied().filter(|&part| !is_taken(self, part)).collect();
        let rest = if parts.len() == form.parts.len() { whole } else { self.and(parts) };
        let scope = [self.free_vars(whole), self.free_vars(known)].concat();
        self.hide(rest, known, &scope)
    }
}
