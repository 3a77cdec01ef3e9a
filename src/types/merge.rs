//! Mergeability, `A ⋈ B` (Fig. 6), with wide merges and constrained variables.
//!
//! Invariant: the order of the sides never changes the verdict. The evaluator counts on it, since
//! no side of a merge takes priority. All sides are judged at once, so a chain of merges costs
//! about as much as its parts.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Arrow, Node, Origin, PathStep, Type, TypeVar, Types};
use crate::stack::deeper;

/// Why two sides do not merge.
#[derive(Clone, Debug)]
pub struct Clash {
    /// The frames that both sides answer.
    pub path: Vec<PathStep>,
    pub sides: [ClashSide; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct ClashSide {
    /// Its place among the merged types.
    pub side: usize,
    /// What it has at the end of the path.
    pub ty: Type,
    pub origin: Option<Origin>,
    /// Its place among the items of the enclosing search.
    item: usize,
}

struct Search {
    /// The type variables in scope.
    scope: Vec<TypeVar>,
    /// Goals that are proved or being proved: the relation is coinductive.
    assumed: IndexSet<Vec<(usize, Type)>, FxBuildHasher>,
}

impl Types {
    pub fn mergeable(&mut self, a: Type, b: Type, scope: &[TypeVar]) -> bool {
        self.clash(&[a, b], scope).is_none()
    }

    /// Decides `A₁ ⋈ … ⋈ Aₙ`, which means pairwise.
    pub fn clash(&mut self, sides: &[Type], scope: &[TypeVar]) -> Option<Clash> {
        let items = sides.iter().enumerate().map(|(side, &ty)| ClashSide {
            side,
            ty,
            origin: None,
            item: side,
        });
        let mut search = Search { scope: scope.to_vec(), assumed: IndexSet::default() };
        let mut clash = self.clash_among(&items.collect::<Vec<ClashSide>>(), &mut search)?;
        clash.path.reverse();
        clash.sides.sort_by_key(|side| side.side);
        Some(clash)
    }

    /// Whether only frames can observe a value of `ty`.
    pub fn is_negative(&mut self, ty: Type, scope: &[TypeVar]) -> bool {
        let alternatives = self.alternatives(ty);
        !alternatives.is_empty()
            && (self.has_extensions || !self.has_never_operand(ty))
            && alternatives.iter().all(|&alternative| {
                let form = self.form(alternative);
                form.positives.is_empty()
                    && form.vars.iter().all(|&var| self.is_negative_var(var, scope))
            })
    }

    /// The paper goes by how a type is written, so that `A ⊔ ⊥` is not negative.
    fn has_never_operand(&self, ty: Type) -> bool {
        match self.node(ty) {
            Node::And(parts) | Node::Or(parts) => {
                parts.iter().any(|&part| deeper(|| self.has_never_operand(part)))
            }
            _ => ty == Type::NEVER,
        }
    }

    /// Whether `ty` is made of ⊤ alone.
    fn is_trivial(&mut self, ty: Type) -> bool {
        self.is_negative(ty, &[])
            && self.alternatives(ty).iter().all(|&alternative| self.is_top(alternative))
    }

    /// A variable is negative if it has a constraint, or is a part of one that is in scope.
    fn is_negative_var(&mut self, var: TypeVar, scope: &[TypeVar]) -> bool {
        self.constraint(var).is_some()
            || scope.iter().any(|&other| {
                self.constraint(other).is_some_and(|ty| self.form(ty).vars.contains(&var))
            })
    }

    /// Items of one side need not merge with each other, as its type may be a free intersection.
    fn clash_among(&mut self, items: &[ClashSide], search: &mut Search) -> Option<Clash> {
        // In the paper, ⊤ merges with every type.
        let items = &match self.has_extensions {
            true => Cow::from(items),
            false => items.iter().copied().filter(|item| !self.is_trivial(item.ty)).collect(),
        };
        if items.iter().all(|item| item.side == items[0].side) || self.spend(4 * items.len()) {
            return None;
        }
        let mut goal: Vec<(usize, Type)> =
            items.iter().map(|item| (item.side, self.bare(item.ty))).collect();
        goal.sort_unstable();
        goal.dedup();
        let mark = search.assumed.len();
        if !search.assumed.insert(goal) {
            return None;
        }
        let clash = deeper(|| self.clash_of_parts(items, search));
        if clash.is_some() {
            search.assumed.truncate(mark);
        }
        clash
    }

    fn clash_of_parts(&mut self, items: &[ClashSide], search: &mut Search) -> Option<Clash> {
        let here = |a: ClashSide, b: ClashSide| Some(Clash { path: vec![], sides: [a, b] });
        let (mut arrows, mut foralls, mut vars, mut parts) = (vec![], vec![], vec![], vec![]);
        // Both `⊓` and `⊔` merge when all their parts do, and ⊤ merges with any negative type.
        for &item in items {
            if !self.is_negative(item.ty, &search.scope) {
                return here(item, *items.iter().find(|other| other.side != item.side)?);
            }
            for &alternative in self.alternatives(item.ty).iter() {
                let form = self.form(alternative);
                if self.spend(form.parts.len() / 4) {
                    return None;
                }
                arrows.extend(form.arrows.iter().map(|&arrow| (item, arrow)));
                foralls.extend(form.foralls.iter().map(|&forall| (item, forall)));
                vars.extend(form.vars.iter().map(|&var| (item, var)));
                parts.extend(form.parts.iter().map(|&part| (item, part)));
            }
        }

        // α ⋈ U when α * T and T ≤ U.
        for &(item, var) in &vars {
            if self.spend(parts.len() / 16) {
                return None;
            }
            let ty = self.var(var);
            for &(other, part) in parts.iter().filter(|(other, _)| other.side != item.side) {
                let is_covered = self.constraint_covers(var, part)
                    || self
                        .form(part)
                        .vars
                        .first()
                        .is_some_and(|&theirs| self.constraint_covers(theirs, ty));
                if !is_covered {
                    return here(ClashSide { ty, ..item }, ClashSide { ty: part, ..other });
                }
            }
        }
        // An arrow always merges with a quantifier.
        self.clash_of_foralls(&foralls, search).or_else(|| self.clash_of_arrows(&arrows, search))
    }

    /// ∀α.A ⋈ ∀α.B when their constraints are the same and A ⋈ B.
    fn clash_of_foralls(
        &mut self,
        foralls: &[(ClashSide, (TypeVar, Type))],
        search: &mut Search,
    ) -> Option<Clash> {
        let &(first, (var, _)) = foralls.first()?;
        let &(rival, (rival_var, _)) = foralls.iter().find(|(item, _)| item.side != first.side)?;
        for &(item, (bound, _)) in foralls {
            let (other, other_var) =
                if item.side == first.side { (rival, rival_var) } else { (first, var) };
            if !self.same_constraint(bound, other_var) {
                return Some(Clash { path: vec![], sides: [item, other] });
            }
        }
        let shared =
            self.shared_var(var, &foralls.iter().map(|(item, _)| item.ty).collect::<Vec<Type>>());
        let argument = self.var(shared);
        let bodies = foralls
            .iter()
            .map(|&(item, forall)| ClashSide { ty: self.instantiate(forall, argument), ..item });
        let bodies: Vec<ClashSide> = bodies.collect();
        search.scope.push(shared);
        let clash = self.clash_among(&bodies, search);
        search.scope.pop();
        clash
    }

    /// A → B ⋈ A' → B' when A ◇ A' or B ⋈ B'. In the paper, the second also needs A ≡ A'.
    fn clash_of_arrows(
        &mut self,
        arrows: &[(ClashSide, Arrow)],
        search: &mut Search,
    ) -> Option<Clash> {
        let params: Vec<Type> = arrows.iter().map(|(_, arrow)| arrow.param).collect();
        let result = |row: usize| {
            let (item, arrow) = arrows[row];
            // A definition is a better place to point at than a member of a written type.
            let is_better = |new: &Origin| {
                new.is_definition || !item.origin.is_some_and(|old| old.is_definition)
            };
            ClashSide {
                side: item.side,
                ty: arrow.result,
                origin: arrow.origin.filter(is_better).or(item.origin),
                item: row,
            }
        };
        let index = self.index(&params);
        let mut clash = self.groups(&index).into_iter().find_map(|group| {
            if self.has_extensions {
                // Usually all the results merge, whatever the parameters are.
                let clash = self.clash_among(
                    &group.iter().map(|&row| result(row)).collect::<Vec<ClashSide>>(),
                    search,
                )?;
                if !self.distinguishable(params[clash.sides[0].item], params[clash.sides[1].item]) {
                    return Some(clash);
                }
            }
            for (position, &b) in group.iter().enumerate() {
                if self.spend(position / 64) {
                    break;
                }
                for &a in &group[..position] {
                    let clash = match arrows[a].0.side == arrows[b].0.side
                        || self.distinguishable(params[a], params[b])
                    {
                        true => None,
                        false if !self.has_extensions && !self.equivalent(params[a], params[b]) => {
                            Some(Clash { path: vec![], sides: [result(a), result(b)] })
                        }
                        false => self.clash_among(&[result(a), result(b)], search),
                    };
                    if clash.is_some() {
                        return clash;
                    }
                }
            }
            None
        })?;
        let [a, b] = clash.sides.map(|side| side.item);
        clash.path.push(self.common_step(params[a], params[b]));
        for side in &mut clash.sides {
            side.item = arrows[side.item].0.item;
        }
        Some(clash)
    }
}
