//! Mergeability, `A ⋈ B` (Fig. 6), with wide merges and constrained variables.
//!
//! Invariant: the order of the sides never changes the verdict. The evaluator counts on it, since
//! no side of a merge takes priority. All sides are judged at once, so a chain of merges costs
//! about as much as its parts.
//!
//! The search goes down one frame at a time. At each level it has a list of *items*: the types that
//! the sides have after the frames so far. One side may have several, and these need not merge with
//! each other, as its type may be a free intersection.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Arrow, Form, Node, Origin, PathStep, Type, TypeVar, Types};
use crate::stack::deeper;

/// Why two sides do not merge.
#[derive(Clone, Debug)]
pub struct Clash {
    /// The frames that both sides answer.
    pub path: Vec<PathStep>,
    pub sides: [ClashSide; 2],
}

impl Clash {
    /// A clash at the current level. The path grows as the search returns.
    fn between(a: ClashSide, b: ClashSide) -> Clash {
        Clash { path: vec![], sides: [a, b] }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ClashSide {
    /// Its place among the merged types.
    pub side: usize,
    /// What it has at the end of the path.
    pub ty: Type,
    pub origin: Option<Origin>,
    /// The place of the clause whose result it is, among the clauses one level up.
    row: usize,
}

struct Search {
    /// The type variables in scope.
    scope: Vec<TypeVar>,
    /// Goals that are proved or being proved: the relation is coinductive. A goal is the side and
    /// the bare type of each item, sorted.
    assumed: IndexSet<Vec<(usize, Type)>, FxBuildHasher>,
}

/// The parts of all the items of one level, each with the item that has it.
#[derive(Default)]
struct Parts {
    all: Vec<(ClashSide, Type)>,
    vars: Vec<(ClashSide, TypeVar)>,
    quantifiers: Vec<Quantifier>,
    clauses: Vec<Clause>,
}

impl Parts {
    fn add(&mut self, item: ClashSide, form: &Form) {
        self.all.extend(form.parts.iter().map(|&part| (item, part)));
        self.vars.extend(form.vars.iter().map(|&var| (item, var)));
        self.quantifiers.extend(form.foralls.iter().map(|&(var, body)| Quantifier {
            item,
            var,
            body,
        }));
        self.clauses.extend(form.arrows.iter().map(|&arrow| Clause { item, arrow }));
    }
}

struct Quantifier {
    item: ClashSide,
    var: TypeVar,
    body: Type,
}

struct Clause {
    item: ClashSide,
    arrow: Arrow,
}

impl Clause {
    /// Its result, as an item of the next level. `row` is its own place among the clauses.
    fn result(&self, row: usize) -> ClashSide {
        // A definition is a better place to point at than a member of a written type.
        let has_definition = self.item.origin.is_some_and(|outer| outer.is_definition);
        let origin = match self.arrow.origin {
            Some(inner) if inner.is_definition || !has_definition => Some(inner),
            _ => self.item.origin,
        };
        ClashSide { side: self.item.side, ty: self.arrow.result, origin, row }
    }
}

impl Types {
    pub fn mergeable(&mut self, a: Type, b: Type, scope: &[TypeVar]) -> bool {
        self.clash(&[a, b], scope).is_none()
    }

    /// Decides `A₁ ⋈ … ⋈ Aₙ`, which means pairwise.
    pub fn clash(&mut self, sides: &[Type], scope: &[TypeVar]) -> Option<Clash> {
        let item = |(side, &ty)| ClashSide { side, ty, origin: None, row: side };
        let items: Vec<ClashSide> = sides.iter().enumerate().map(item).collect();
        let mut search = Search { scope: scope.to_vec(), assumed: IndexSet::default() };
        let mut clash = self.clash_among(&items, &mut search)?;
        // The steps were added on the way out, innermost first.
        clash.path.reverse();
        clash.sides.sort_by_key(|side| side.side);
        Some(clash)
    }

    /// Whether only frames can observe a value of `ty`.
    pub fn is_negative(&mut self, ty: Type, scope: &[TypeVar]) -> bool {
        let alternatives = self.alternatives(ty);
        if alternatives.is_empty() || (!self.has_extensions && self.has_never_operand(ty)) {
            return false;
        }
        alternatives.iter().all(|&alternative| {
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

    /// Decides one level, unless the same goal is proved or being proved.
    fn clash_among(&mut self, items: &[ClashSide], search: &mut Search) -> Option<Clash> {
        let mut items = Cow::from(items);
        if !self.has_extensions {
            // In the paper, ⊤ merges with every type.
            items.to_mut().retain(|item| !self.is_trivial(item.ty));
        }
        let is_one_side = items.iter().all(|item| item.side == items[0].side);
        if is_one_side || self.spend(4 * items.len()) {
            return None;
        }

        let mut goal: Vec<(usize, Type)> =
            items.iter().map(|item| (item.side, self.bare(item.ty))).collect();
        goal.sort_unstable();
        goal.dedup();
        let assumed_before = search.assumed.len();
        if !search.assumed.insert(goal) {
            return None;
        }
        let clash = deeper(|| self.clash_of_parts(&items, search));
        if clash.is_some() {
            // The search may go on after a clash, and what was proved on the way may rest on this
            // goal.
            search.assumed.truncate(assumed_before);
        }
        clash
    }

    /// Both `⊓` and `⊔` merge when all their parts do, and ⊤ merges with any negative type.
    fn clash_of_parts(&mut self, items: &[ClashSide], search: &mut Search) -> Option<Clash> {
        let mut parts = Parts::default();
        for &item in items {
            if !self.is_negative(item.ty, &search.scope) {
                let rival = items.iter().find(|other| other.side != item.side)?;
                return Some(Clash::between(item, *rival));
            }
            for &alternative in self.alternatives(item.ty).iter() {
                let form = self.form(alternative);
                if self.spend(form.parts.len() / 4) {
                    return None;
                }
                parts.add(item, &form);
            }
        }
        for &(item, var) in &parts.vars {
            if self.spend(parts.all.len() / 16) {
                return None;
            }
            if let Some(clash) = self.clash_of_var(item, var, &parts) {
                return Some(clash);
            }
        }
        // An arrow always merges with a quantifier, so the two kinds are judged apart.
        self.clash_of_quantifiers(&parts.quantifiers, search)
            .or_else(|| self.clash_of_clauses(&parts.clauses, search))
    }

    /// α ⋈ U when α * T and T ≤ U. If U is a variable too, the constraint of either will do.
    fn clash_of_var(&mut self, item: ClashSide, var: TypeVar, parts: &Parts) -> Option<Clash> {
        let ty = self.var(var);
        for &(other, part) in &parts.all {
            if other.side == item.side || self.constraint_covers(var, part) {
                continue;
            }
            let other_var = self.form(part).vars.first().copied();
            if !other_var.is_some_and(|other_var| self.constraint_covers(other_var, ty)) {
                return Some(Clash::between(
                    ClashSide { ty, ..item },
                    ClashSide { ty: part, ..other },
                ));
            }
        }
        None
    }

    /// ∀α.A ⋈ ∀α.B when their constraints are the same and A ⋈ B.
    fn clash_of_quantifiers(&mut self, all: &[Quantifier], search: &mut Search) -> Option<Clash> {
        let first = all.first()?;
        let rival = all.iter().find(|other| other.item.side != first.item.side)?;
        // Sameness is transitive, so each is compared with just one from another side.
        for own in all {
            let other = if own.item.side == first.item.side { rival } else { first };
            if !self.same_constraint(own.var, other.var) {
                return Some(Clash::between(own.item, other.item));
            }
        }

        let types: Vec<Type> = all.iter().map(|own| own.item.ty).collect();
        let shared = self.shared_var(first.var, &types);
        let argument = self.var(shared);
        let mut bodies = Vec::with_capacity(all.len());
        for &Quantifier { item, var, body } in all {
            bodies.push(ClashSide { ty: self.instantiate((var, body), argument), ..item });
        }
        search.scope.push(shared);
        let clash = self.clash_among(&bodies, search);
        search.scope.pop();
        clash
    }

    /// A → B ⋈ A' → B' when A ◇ A' or B ⋈ B'. In the paper, the second also needs A ≡ A'.
    fn clash_of_clauses(&mut self, clauses: &[Clause], search: &mut Search) -> Option<Clash> {
        let params: Vec<Type> = clauses.iter().map(|clause| clause.arrow.param).collect();
        let index = self.index(&params);
        // Clauses that share no group have distinguishable parameters.
        let groups = self.groups(&index);
        let mut clash =
            groups.iter().find_map(|group| self.clash_in_group(clauses, group, search))?;

        let [a, b] = clash.sides.map(|side| params[side.row]);
        clash.path.push(self.common_step(a, b));
        // The caller reads the rows as places among its own clauses.
        for side in &mut clash.sides {
            side.row = clauses[side.row].item.row;
        }
        Some(clash)
    }

    /// A clash between the results of two clauses in `group` whose parameters overlap.
    fn clash_in_group(
        &mut self,
        clauses: &[Clause],
        group: &[usize],
        search: &mut Search,
    ) -> Option<Clash> {
        if self.has_extensions {
            // Usually all the results merge, whatever the parameters are, and then no pair needs a
            // look.
            let results: Vec<ClashSide> =
                group.iter().map(|&row| clauses[row].result(row)).collect();
            let clash = self.clash_among(&results, search)?;
            let [a, b] = clash.sides.map(|side| clauses[side.row].arrow.param);
            if !self.distinguishable(a, b) {
                return Some(clash);
            }
        }
        for (position, &later) in group.iter().enumerate() {
            if self.spend(position / 64) {
                return None;
            }
            for &earlier in &group[..position] {
                if let Some(clash) = self.clash_of_pair(clauses, earlier, later, search) {
                    return Some(clash);
                }
            }
        }
        None
    }

    fn clash_of_pair(
        &mut self,
        clauses: &[Clause],
        earlier: usize,
        later: usize,
        search: &mut Search,
    ) -> Option<Clash> {
        let (a, b) = (&clauses[earlier], &clauses[later]);
        if a.item.side == b.item.side || self.distinguishable(a.arrow.param, b.arrow.param) {
            return None;
        }
        if !self.has_extensions && !self.equivalent(a.arrow.param, b.arrow.param) {
            return Some(Clash::between(a.result(earlier), b.result(later)));
        }
        self.clash_among(&[a.result(earlier), b.result(later)], search)
    }
}
