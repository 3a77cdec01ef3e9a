//! Subtyping, `A ≤ B` (Fig. 5), decided on normal forms. `oracle` holds it to the algorithm of Fig.
//! 9.
//!
//! Invariant: the relation is coinductive, and a goal can recur only under a constructor or an
//! arrow, because the steps between those move to strictly smaller parts of a normal form.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Form, Node, Type, Types};
use crate::source::Name;
use crate::stack::deeper;

type Goal = (Type, Type);

enum State {
    /// Being decided. The flag tells whether anything has leant on the assumed answer.
    Open(bool),
    Closed(bool),
}

/// The answers of a relation on recursive types, where a repeated goal gets an assumed answer.
#[derive(Default)]
pub struct Goals {
    states: FxHashMap<Goal, State>,
    /// What dispatch gave, which leans on the same assumptions.
    pub(super) dispatched: FxHashMap<Goal, Option<Type>>,
    /// The entries made since the outermost open goal began.
    pub(super) provisional: Vec<Goal>,
    open: usize,
}

impl Types {
    /// Decides `goal` by `rule`, at most once. If the assumption proves wrong, what leant on it is
    /// forgotten.
    pub(super) fn decide(
        &mut self,
        goals: fn(&mut Types) -> &mut Goals,
        goal: Goal,
        assumed: bool,
        rule: fn(&mut Types, Type, Type) -> bool,
    ) -> bool {
        if self.spend(1) {
            return assumed;
        }
        let table = goals(self);
        match table.states.get_mut(&goal) {
            Some(State::Closed(answer)) => return *answer,
            Some(State::Open(is_leant_on)) => {
                *is_leant_on = true;
                return assumed;
            }
            None => table.states.insert(goal, State::Open(false)),
        };
        let mark = table.provisional.len();
        table.open += 1;
        self.occupy(64);
        let answer = deeper(|| rule(self, goal.0, goal.1));
        let table = goals(self);
        table.open -= 1;
        let was = table.states.insert(goal, State::Closed(answer));
        if answer == assumed {
            table.provisional.push(goal);
        } else if matches!(was, Some(State::Open(true))) {
            for stale in table.provisional.drain(mark..) {
                table.dispatched.remove(&stale);
                if matches!(table.states.get(&stale), Some(State::Closed(kept)) if *kept == assumed)
                {
                    table.states.remove(&stale);
                }
            }
        }
        if table.open == 0 {
            table.provisional.clear();
        }
        answer
    }

    pub fn subtype(&mut self, a: Type, b: Type) -> bool {
        let (a, b) = (self.bare(a), self.bare(b));
        a == b
            || b == Type::TOP
            || self.decide(|types| &mut types.caches.subtypes, (a, b), true, Types::subtype_rule)
    }

    pub fn equivalent(&mut self, a: Type, b: Type) -> bool {
        self.subtype(a, b) && self.subtype(b, a)
    }

    fn subtype_rule(&mut self, a: Type, b: Type) -> bool {
        let (left, right) = (self.form(a), self.form(b));
        if !left.is_single {
            // A₁ ⊔ A₂ ≤ B, and ⊥ ≤ B
            self.alternatives(a).iter().all(|&alternative| self.subtype(alternative, b))
        } else if left.is_unknown {
            true
        } else if !right.is_single {
            self.is_covered(a, b)
        } else {
            // A ≤ B₁ ⊓ B₂, and A ≤ ⊤
            right.parts.iter().all(|&part| self.below_part(a, &left, part))
        }
    }

    /// `A ≤ B₁ ⊔ B₂`: each piece of `a` is below some alternative.
    fn is_covered(&mut self, a: Type, union: Type) -> bool {
        let near = self.alternatives_near(union, a);
        near.iter().any(|&alternative| self.subtype(a, alternative))
            || self
                .split_for(a, &near)
                .is_some_and(|pieces| pieces.into_iter().all(|piece| self.subtype(piece, union)))
    }

    fn below_part(&mut self, a: Type, left: &Form, part: Type) -> bool {
        const FEW_PARTS: usize = 8;
        if left.parts.len() > FEW_PARTS {
            let parts = left
                .bare_parts
                .get_or_init(|| left.parts.iter().map(|&part| self.bare(part)).collect());
            if parts.contains(&self.bare(part)) {
                return true;
            }
        }
        match self.node(part).clone() {
            Node::Var(var) => left.vars.contains(&var),
            Node::Positive(head, wanted) => left.positives.iter().any(|(found, args)| {
                *found == head
                    && args.iter().zip(wanted.iter()).enumerate().all(
                        |(position, (&arg, &wanted))| {
                            self.subtype(arg, wanted)
                                && (!head.is_invariant_in(position) || self.subtype(wanted, arg))
                        },
                    )
            }),
            // Lemma 4.1: A ≤ B → C exactly when disp(A, B) ≤ C.
            Node::Arrow(Arrow { param, result, .. }) => {
                let is_crowded = left.arrows.len() > FEW_PARTS && self.as_label(param).is_none();
                let function =
                    if is_crowded { self.clauses_towards(left, result).unwrap_or(a) } else { a };
                self.dispatch(function, param).is_some_and(|found| self.subtype(found, result))
            }
            Node::Forall(var, body) => {
                let shared = self.shared_var(var, &[a]);
                let argument = self.var(shared);
                let wanted = self.instantiate((var, body), argument);
                self.open_at(a, shared).is_some_and(|found| self.subtype(found, wanted))
            }
            _ => true,
        }
    }

    /// The clauses whose results can help to show `… ≤ wanted`, if the others can be ruled out by
    /// their labels. With one clause from each of a thousand traits, this spares trying them all
    /// for each requirement.
    fn clauses_towards(&mut self, form: &Form, wanted: Type) -> Option<Type> {
        let labels = self.labels_ahead(wanted)?;
        let rows = form.by_label_ahead.get_or_init(|| {
            let mut rows = FxHashMap::<Option<Name>, Vec<usize>>::default();
            for (row, arrow) in form.arrows.iter().enumerate() {
                match self.labels_ahead(arrow.result) {
                    Some(labels) => labels
                        .iter()
                        .for_each(|&label| rows.entry(Some(label)).or_default().push(row)),
                    None => rows.entry(None).or_default().push(row),
                }
            }
            rows
        });
        let keys = labels.iter().copied().map(Some).chain([None]);
        let arrows = keys.filter_map(|key| rows.get(&key)).flatten().map(|&row| form.arrows[row]);
        let parts: Vec<Type> =
            arrows.map(|arrow| self.arrow(arrow.param, arrow.result, None)).collect();
        Some(self.and(parts))
    }

    /// The first labels on the ways through `ty`, if every way passes only plain arguments and then
    /// a label.
    fn labels_ahead(&mut self, ty: Type) -> Option<Rc<[Name]>> {
        if let Some(known) = self.caches.labels_ahead.get(&ty) {
            return known.clone();
        }
        self.caches.labels_ahead.insert(ty, None);
        let form = self.form(ty);
        if form.arrows.is_empty() || form.arrows.len() != form.parts.len() {
            return None;
        }
        let mut labels = Vec::new();
        for arrow in &form.arrows {
            match (self.as_label(arrow.param), self.form(arrow.param).head()) {
                (Some(label), _) if !self.distinguishable(arrow.param, arrow.param) => {
                    labels.push(label)
                }
                (None, Some(head))
                    if !matches!(head, super::Head::Tag(_))
                        && self.form(arrow.param).positives.len() == 1 =>
                {
                    labels.extend(deeper(|| self.labels_ahead(arrow.result))?.iter());
                }
                _ => return None,
            }
        }
        // Clauses that lead to the same labels would double them at each frame.
        let mut seen = FxHashSet::default();
        self.spend(labels.len() / 16);
        labels.retain(|&label| seen.insert(label));
        self.occupy(8 * labels.len());
        let labels: Rc<[Name]> = labels.into();
        self.caches.labels_ahead.insert(ty, Some(labels.clone()));
        Some(labels)
    }
}
