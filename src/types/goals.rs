//! Deciding a relation on recursive types, where a goal can come up inside its own proof.
//!
//! Such a repeat gets an assumed answer, and every answer is cached. If the outer goal then ends
//! with the other answer, what was cached in between may rest on a false assumption.
//!
//! Invariant: only an answer that equals the assumed one can be stale. The rules are monotone, so
//! an answer that was reached in spite of the assumption stands without it.

use rustc_hash::FxHashMap;

use super::{Type, Types};
use crate::stack::deeper;

/// The two operands of a relation.
type Goal = (Type, Type);

#[derive(Clone, Copy)]
pub(super) enum Relation {
    Subtype,
    Distinguishable,
}

impl Relation {
    /// The answer to a goal that is met inside itself.
    fn assumption(self) -> bool {
        match self {
            // Coinductive: a cycle is a proof.
            Relation::Subtype => true,
            // Inductive: a cycle proves nothing.
            Relation::Distinguishable => false,
        }
    }
}

#[derive(PartialEq)]
enum State {
    /// Being decided.
    Open,
    /// Being decided, and something has taken the assumed answer.
    Assumed,
    Closed(bool),
}

/// The answers of one relation.
#[derive(Default)]
pub(super) struct Goals {
    states: FxHashMap<Goal, State>,
    /// What dispatch gave. It asks about subtypes, so it rests on the same assumptions.
    dispatched: FxHashMap<Goal, Option<Type>>,
    /// The entries of both tables that an open goal may yet prove stale, oldest first.
    provisional: Vec<Goal>,
    /// How many goals are being decided.
    depth: usize,
}

impl Goals {
    /// The answer to `goal`, if it is decided or being decided.
    fn recall(&mut self, goal: Goal, assumption: bool) -> Option<bool> {
        let state = self.states.get_mut(&goal)?;
        if let State::Closed(answer) = *state {
            return Some(answer);
        }
        *state = State::Assumed;
        Some(assumption)
    }

    /// Begins `goal`, and gives the place in `provisional` where the entries under it will start.
    fn open(&mut self, goal: Goal) -> usize {
        self.states.insert(goal, State::Open);
        self.depth += 1;
        self.provisional.len()
    }

    fn close(&mut self, goal: Goal, start: usize, answer: bool, assumption: bool) {
        self.depth -= 1;
        let was_assumed = self.states.insert(goal, State::Closed(answer)) == Some(State::Assumed);
        if answer == assumption {
            self.provisional.push(goal);
        } else if was_assumed {
            self.forget_from(start, assumption);
        }
        // With no goal open, no assumption is left to fail.
        if self.depth == 0 {
            self.provisional.clear();
        }
    }

    fn forget_from(&mut self, start: usize, assumption: bool) {
        for stale in self.provisional.drain(start..) {
            self.dispatched.remove(&stale);
            // The entry may have been one of dispatch, with a sound answer under the same key.
            if self.states.get(&stale) == Some(&State::Closed(assumption)) {
                self.states.remove(&stale);
            }
        }
    }

    pub(super) fn recall_dispatch(&self, function: Type, argument: Type) -> Option<&Option<Type>> {
        self.dispatched.get(&(function, argument))
    }

    pub(super) fn record_dispatch(&mut self, function: Type, argument: Type, result: Option<Type>) {
        self.dispatched.insert((function, argument), result);
        self.provisional.push((function, argument));
    }
}

impl Types {
    /// Decides whether `a` and `b` are in `relation`, by `rule` unless the answer is at hand.
    pub(super) fn decide(
        &mut self,
        relation: Relation,
        a: Type,
        b: Type,
        rule: fn(&mut Types, Type, Type) -> bool,
    ) -> bool {
        let goal = (a, b);
        let assumption = relation.assumption();
        if self.spend(1) {
            return assumption;
        }
        if let Some(known) = self.goals(relation).recall(goal, assumption) {
            return known;
        }
        let start = self.goals(relation).open(goal);
        self.occupy(64);
        let answer = deeper(|| rule(self, a, b));
        self.goals(relation).close(goal, start, answer, assumption);
        answer
    }

    fn goals(&mut self, relation: Relation) -> &mut Goals {
        match relation {
            Relation::Subtype => &mut self.caches.subtypes,
            Relation::Distinguishable => &mut self.caches.distinguishable,
        }
    }
}
