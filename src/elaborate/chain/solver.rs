//! Whether some value passes certain tests and fails others: DPLL, over the numbers that nodes
//! stand for.
//!
//! Invariant: it branches only on a goal that a greedy attempt could not meet. Arms that test
//! unrelated parts never cause a branch, so they cost one pass however many they are.

use std::ops::RangeInclusive;

use super::space::{NodeId, Space, Test};
use crate::stack::deeper;

/// A test, and the answer that is wanted of it.
#[derive(Clone, Copy)]
pub struct Goal<'t> {
    pub test: &'t Test,
    pub passes: bool,
}

/// A goal as a formula, with its negation pushed one level in. The goal's answer is asked of the
/// atom, or of the tests inside.
enum Formula<'t> {
    Constant(bool),
    Atom(NodeId, &'t RangeInclusive<usize>),
    And(&'t [Test]),
    Or(&'t [Test]),
}

impl<'t> Goal<'t> {
    pub fn pass(test: &'t Test) -> Goal<'t> {
        Goal { test, passes: true }
    }

    pub fn fail(test: &'t Test) -> Goal<'t> {
        Goal { test, passes: false }
    }

    /// The same answer, of another test.
    fn of(self, test: &'t Test) -> Goal<'t> {
        Goal { test, ..self }
    }

    fn formula(self) -> Formula<'t> {
        match (self.test, self.passes) {
            (Test::Absurd | Test::Take { .. } | Test::Bind { .. }, passes) => {
                Formula::Constant(passes)
            }
            (Test::Invalid(..), passes) => Formula::Constant(!passes),
            (Test::Is(node, range), _) => Formula::Atom(*node, range),
            (Test::Typed { meaning, .. }, _) => self.of(meaning).formula(),
            (Test::All(tests), true) => Formula::And(tests),
            (Test::All(tests), false) => Formula::Or(tests),
            (Test::Any(choice), true) => Formula::Or(&choice.sides),
            (Test::Any(choice), false) => Formula::And(&choice.sides),
        }
    }
}

/// The numbers that a node may still stand for, as ascending ranges.
type Domain = Vec<RangeInclusive<usize>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
    GaveUp,
}

pub struct Solver {
    domains: Vec<Domain>,
    /// The domains that have been replaced, oldest first.
    trail: Vec<(NodeId, Domain)>,
    /// The number of tests looked at so far.
    pub work: u64,
    /// The `work` after which it starts no branch.
    limit: u64,
}

impl Solver {
    pub fn new(space: &Space) -> Solver {
        let domains = space.iter().map(|node| vec![0..=node.greatest()]).collect();
        Solver { domains, trail: vec![], work: 0, limit: 0 }
    }

    /// After a `Yes`, every value within the domains meets `goals`.
    pub fn solve(&mut self, goals: Vec<Goal>, allowance: u64) -> Answer {
        self.undo(0);
        self.limit = self.work.saturating_add(allowance);
        self.search(goals)
    }

    pub fn domain(&self, node: NodeId) -> &[RangeInclusive<usize>] {
        &self.domains[node]
    }

    fn search(&mut self, goals: Vec<Goal>) -> Answer {
        let Some(mut open) = self.propagate(goals) else { return Answer::No };
        let mark = self.trail.len();
        let Some(stuck) = open.iter().position(|&goal| !self.meet_greedily(goal)) else {
            return Answer::Yes;
        };
        // What was hard to meet is met first from here on.
        let goal = open.remove(stuck);
        let Formula::Or(sides) = goal.formula() else { return Answer::GaveUp };
        for side in sides {
            self.undo(mark);
            if self.value(goal.of(side)) == Some(false) {
                continue;
            }
            if self.work > self.limit {
                return Answer::GaveUp;
            }
            let goals = [goal.of(side)].into_iter().chain(open.iter().copied()).collect();
            match deeper(|| self.search(goals)) {
                // No answer has this side, which the search of the later ones can use.
                Answer::No => open.push(Goal { test: side, passes: !goal.passes }),
                answer => return answer,
            }
        }
        Answer::No
    }

    /// Meets the goals that leave no choice, until there are none. Gives the others, unless one
    /// cannot be met.
    fn propagate<'t>(&mut self, mut open: Vec<Goal<'t>>) -> Option<Vec<Goal<'t>>> {
        loop {
            let mark = self.trail.len();
            let mut pending = std::mem::take(&mut open);
            pending.reverse();
            while let Some(goal) = pending.pop() {
                self.work += 1;
                match goal.formula() {
                    Formula::Constant(holds) => {
                        if !holds {
                            return None;
                        }
                    }
                    Formula::Atom(node, range) => {
                        if !self.restrict(node, range, goal.passes) {
                            return None;
                        }
                    }
                    Formula::And(tests) => {
                        pending.extend(tests.iter().rev().map(|test| goal.of(test)))
                    }
                    Formula::Or(sides) => match self.choices(goal, sides) {
                        Choices::Met => {}
                        Choices::None => return None,
                        Choices::One(side) => pending.push(side),
                        Choices::Several(_) => open.push(goal),
                    },
                }
            }
            if self.trail.len() == mark {
                return Some(open);
            }
        }
    }

    /// Takes the first way to meet `goal`, and never goes back.
    fn meet_greedily(&mut self, goal: Goal) -> bool {
        match goal.formula() {
            Formula::Constant(holds) => holds,
            Formula::Atom(node, range) => self.restrict(node, range, goal.passes),
            Formula::And(tests) => {
                deeper(|| tests.iter().all(|test| self.meet_greedily(goal.of(test))))
            }
            Formula::Or(sides) => match self.choices(goal, sides) {
                Choices::Met => true,
                Choices::None => false,
                Choices::One(side) | Choices::Several(side) => deeper(|| self.meet_greedily(side)),
            },
        }
    }

    fn choices<'t>(&mut self, goal: Goal<'t>, sides: &'t [Test]) -> Choices<'t> {
        let mut choices = Choices::None;
        for side in sides {
            choices = match (self.value(goal.of(side)), choices) {
                (Some(true), _) => return Choices::Met,
                (Some(false), _) => choices,
                (None, Choices::None) => Choices::One(goal.of(side)),
                (None, Choices::One(first)) => Choices::Several(first),
                (None, _) => choices,
            };
        }
        choices
    }

    /// Whether `goal` is met, if the domains settle that.
    fn value(&mut self, goal: Goal) -> Option<bool> {
        self.work += 1;
        // One false part decides a conjunction, and one true part a disjunction.
        let (tests, decisive) = match goal.formula() {
            Formula::Constant(holds) => return Some(holds),
            Formula::Atom(node, range) => {
                return self.is_within(node, range).map(|within| within == goal.passes);
            }
            Formula::And(tests) => (tests, false),
            Formula::Or(tests) => (tests, true),
        };
        deeper(|| {
            let mut value = Some(!decisive);
            for test in tests {
                match self.value(goal.of(test)) {
                    Some(found) if found == decisive => return Some(decisive),
                    Some(_) => {}
                    None => value = None,
                }
            }
            value
        })
    }

    /// Whether the number of `node` is in `range`, if its domain settles that.
    fn is_within(&self, node: NodeId, range: &RangeInclusive<usize>) -> Option<bool> {
        let domain = &self.domains[node];
        let next = domain.get(domain.partition_point(|own| own.end() < range.start()));
        if next.is_none_or(|own| own.start() > range.end()) {
            return Some(false);
        }
        let least = domain.first()?.start();
        let greatest = domain.last()?.end();
        if range.contains(least) && range.contains(greatest) { Some(true) } else { None }
    }

    /// Keeps the numbers inside `range`, or those outside it. Tells whether any are left.
    fn restrict(
        &mut self,
        node: NodeId,
        range: &RangeInclusive<usize>,
        keeps_inside: bool,
    ) -> bool {
        if let Some(is_within) = self.is_within(node, range) {
            return is_within == keeps_inside;
        }
        let mut kept = Domain::new();
        for own in &self.domains[node] {
            let (from, to) = (*own.start(), *own.end());
            if keeps_inside {
                kept.push(from.max(*range.start())..=to.min(*range.end()));
            } else {
                kept.extend(range.start().checked_sub(1).map(|below| from..=to.min(below)));
                kept.extend(range.end().checked_add(1).map(|above| from.max(above)..=to));
            }
        }
        kept.retain(|range| !range.is_empty());
        self.work += kept.len() as u64;
        self.trail.push((node, std::mem::replace(&mut self.domains[node], kept)));
        true
    }

    fn undo(&mut self, mark: usize) {
        for (node, domain) in self.trail.drain(mark..).rev() {
            self.domains[node] = domain;
        }
    }
}

/// The sides by which a goal may yet be met.
#[derive(Clone, Copy)]
enum Choices<'t> {
    Met,
    None,
    One(Goal<'t>),
    /// With the first.
    Several(Goal<'t>),
}
