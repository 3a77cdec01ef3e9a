//! What is missing from a chain, which of its arms are reached, and at which types.
//!
//! Invariant: where the solver gives up, a value is taken to exist. That can cost a warning or
//! leave a type wider, and never lets a wrong program in. Only the search for a missing case may
//! use all of the checker's steps.

use super::solver::{Answer, Goal, Solver};
use super::space::{Case, Choice, Flaw, Lowering, Measure, NodeId, Space, Test, add_node};
use super::{Chain, lists};
use crate::elaborate::decisions::{ArmPattern, Decisions, Reaching};
use crate::elaborate::places::{Lengths, Place, PlaceId, Places};
use crate::elaborate::{Elaborator, Typed};
use crate::kernel::{Term, Var};
use crate::source::Span;
use crate::stack::deeper;
use crate::types::Type;

/// How many tests the solver looks at for one of the checker's steps.
const WORK_PER_STEP: u64 = 16;

/// The solver's work, in one `match`, after which only the search for a missing case may branch.
const SPARE_WORK: u64 = 40_000_000;

/// How many combinations of its items a tuple may have, and still narrow to just those that are
/// left.
const MOST_COMBINATIONS: usize = 64;

/// A node that may still be in several of its cases.
struct Fork {
    node: NodeId,
    positions: Vec<usize>,
}

/// The questions about one `match`.
struct Survey<'c> {
    space: &'c Space,
    solver: Solver,
    found: Decisions,
    arm: usize,
    /// That no earlier arm without a guard fits.
    earlier: Vec<Goal<'c>>,
    /// What the tests before the current one have shown.
    before: Vec<Goal<'c>>,
    /// That the arm passes, by the sides that enclose the current test.
    around: Vec<Goal<'c>>,
}

impl Elaborator<'_> {
    pub(in crate::elaborate) fn chain(
        &mut self,
        subject: Var,
        ty: Type,
        arms: &[ArmPattern],
        mut found: Decisions,
    ) -> (Chain, Decisions) {
        let mut space = Space::new();
        let mut tests = Vec::new();
        let root = add_node(&mut space, ty);
        let reaches = lists::reaches(arms.iter().map(|arm| &*arm.pattern).collect());
        for (arm, ArmPattern { pattern, .. }) in arms.iter().enumerate() {
            let mut work = Lowering { space: &mut space, reaches: &reaches, stray: None };
            tests.push(self.test_of(pattern, root, &mut work));
            found.arms[arm].stray = work.stray;
        }

        let solver = Solver::new(&space);
        let mut survey = Survey {
            space: &space,
            solver,
            found,
            arm: 0,
            earlier: vec![],
            before: vec![],
            around: vec![],
        };
        for (arm, test) in tests.iter().enumerate() {
            survey.arm = arm;
            survey.around = vec![Goal::pass(test)];
            let is_reached = self.is_possible(&mut survey, &[]);
            if is_reached {
                // One way with no variables, so that an arm that binds none still counts as reached.
                survey.found.arms[arm].ways.push(vec![]);
            }
            self.visit(test, is_reached, &mut survey);
            if !survey.found.arms[arm].is_guarded {
                survey.earlier.push(Goal::fail(test));
            }
        }
        self.find_missing(subject, &mut survey);
        let found = survey.found;
        (Chain { space, tests }, found)
    }

    /// Solves `goals`, and takes the work from the checker's steps.
    fn run_solver(&mut self, solver: &mut Solver, goals: Vec<Goal>, allowance: u64) -> Answer {
        if self.types.is_exhausted() {
            return Answer::GaveUp;
        }
        let before = solver.work;
        let answer = solver.solve(goals, allowance);
        self.types.spend(1 + ((solver.work - before) / WORK_PER_STEP) as usize);
        answer
    }

    /// Whether a value that the earlier arms leave may meet `goals`.
    fn may_come(&mut self, survey: &mut Survey, goals: &[&[Goal]]) -> bool {
        let goals = [&goals.concat()[..], &survey.earlier].concat();
        // No one question takes all that is left.
        let allowance = SPARE_WORK.saturating_sub(survey.solver.work) / 4;
        self.run_solver(&mut survey.solver, goals, allowance) != Answer::No
    }

    /// Whether a value may pass the arm by way of the current test, and meet `more`.
    fn is_possible(&mut self, survey: &mut Survey, more: &[Goal]) -> bool {
        let around = survey.around.clone();
        self.may_come(survey, &[more, &around])
    }

    /// Finds the errors in `test` and, if a value `is_passing` through it, the sides and the types
    /// that it reaches.
    fn visit<'c>(&mut self, test: &'c Test, is_passing: bool, survey: &mut Survey<'c>) {
        let before = survey.before.len();
        let around = survey.around.len();
        match test {
            Test::Absurd => survey.found.arms[survey.arm].is_vacuous = true,
            Test::Is(..) | Test::Take { .. } => {}
            Test::Typed { meaning, .. } => self.visit(meaning, false, survey),
            Test::All(tests) => {
                for test in tests {
                    deeper(|| self.visit(test, is_passing, survey));
                    survey.before.push(Goal::pass(test));
                }
            }
            Test::Any(choice) => self.visit_sides(choice, is_passing, survey),
            &Test::Bind { name, node, annotation } if is_passing => {
                let ty =
                    annotation.unwrap_or_else(|| self.narrowed(node, &[], &mut vec![], survey));
                let original = annotation.unwrap_or(survey.space[node].ty);
                // A chain finds the values of its variables when it is emitted.
                let value = Typed::new(Term::unit(), ty);
                survey.found.arms[survey.arm].ways.push(vec![Reaching { name, value, original }]);
            }
            Test::Bind { .. } => {}
            &Test::Invalid(span, flaw) => self.report_flaw(span, flaw, survey),
        }
        survey.before.truncate(before);
        survey.around.truncate(around);
    }

    fn visit_sides<'c>(&mut self, choice: &'c Choice, is_passing: bool, survey: &mut Survey<'c>) {
        for (position, side) in choice.sides.iter().enumerate() {
            survey.around.push(Goal::pass(side));
            let is_passing = is_passing && self.is_possible(survey, &[]);
            if is_passing && let Some(&span) = choice.spans.get(position) {
                survey.found.reached_sides.insert(span);
            }
            deeper(|| self.visit(side, is_passing, survey));
            survey.around.pop();
            // When a guard fails, the next side gets its turn.
            if !survey.found.arms[survey.arm].is_guarded {
                survey.before.push(Goal::fail(side));
                survey.around.push(Goal::fail(side));
            }
        }
    }

    /// A flaw is an error only if a value can come as far as it.
    fn report_flaw(&mut self, span: Span, flaw: Flaw, survey: &mut Survey) {
        let before = survey.before.clone();
        if !self.may_come(survey, &[&before]) {
            return;
        }
        survey.found.is_broken = true;
        match flaw {
            Flaw::Reported => {}
            Flaw::NoMember { ty, label } => self.refuse_member(span, ty, label),
            Flaw::Untestable { alternative, tested } => {
                self.refuse_test(span, alternative, tested, &survey.found);
            }
        }
    }

    /// The type of the values at `node` that reach the current test and meet `given`. Adds the
    /// `forks` in it.
    fn narrowed(
        &mut self,
        node: NodeId,
        given: &[Goal],
        forks: &mut Vec<Fork>,
        survey: &mut Survey,
    ) -> Type {
        let space = survey.space;
        let first_fork = forks.len();
        let mut positions = Vec::new();
        let mut kept = Vec::new();
        let mut are_untested_possible = None;
        for (position, case) in space[node].cases().iter().enumerate() {
            let test = Test::Is(node, position..=position);
            let given = [given, &[Goal::pass(&test)]].concat();
            let is_possible = match case.inside {
                Some(_) => self.is_possible(survey, &given),
                // No arm can tell apart the cases that none mentions.
                None => {
                    *are_untested_possible.get_or_insert_with(|| self.is_possible(survey, &given))
                }
            };
            if is_possible {
                positions.push(position);
                kept.push(deeper(|| self.narrowed_case(case, &given, forks, survey)));
            }
        }
        if positions.len() > 1 {
            forks.insert(first_fork, Fork { node, positions });
        }
        let is_whole = space[node].cases().iter().map(|case| case.ty).eq(kept.iter().copied());
        if is_whole { space[node].ty } else { self.types.or(kept) }
    }

    fn narrowed_case(
        &mut self,
        case: &Case,
        given: &[Goal],
        forks: &mut Vec<Fork>,
        survey: &mut Survey,
    ) -> Type {
        // Building a type again would lose what it has besides its constructor.
        let head = case.transparent_head().filter(|_| self.types.form(case.ty).parts.len() <= 1);
        let inside = case.inside.as_deref().filter(|_| head.is_some()).unwrap_or_default();
        let first_fork = forks.len();
        let args: Vec<Type> =
            inside.iter().map(|&child| self.narrowed(child, given, forks, survey)).collect();
        let is_whole = inside.iter().zip(&args).all(|(&child, &arg)| survey.space[child].ty == arg);
        let product = match head {
            Some(head) if !is_whole => self.types.positive(head, &args),
            _ => case.ty,
        };

        // Earlier arms may have taken a combination of items, and left each item possible on its
        // own.
        let own = &forks[first_fork..];
        let combinations =
            own.iter().fold(1, |count: usize, fork| count.saturating_mul(fork.positions.len()));
        if inside.len() < 2
            || own.len() < 2
            || combinations > MOST_COMBINATIONS
            || survey.solver.work > SPARE_WORK
        {
            return product;
        }
        let mut pieces = Vec::new();
        for &position in &own[0].positions {
            let test = Test::Is(own[0].node, position..=position);
            let given = [given, &[Goal::pass(&test)]].concat();
            pieces.push(self.narrowed_case(case, &given, &mut vec![], survey));
        }
        let union = self.types.or(pieces);
        if self.types.subtype(product, union) { product } else { union }
    }

    fn find_missing(&mut self, subject: Var, survey: &mut Survey) {
        if survey.found.is_broken || self.types.is_empty(survey.space[0].ty) {
            return;
        }
        let empty = self.empty_cases(survey.space);
        let goals = empty.iter().map(Goal::fail).chain(survey.earlier.iter().copied()).collect();
        let allowance = self.types.fuel().saturating_mul(WORK_PER_STEP);
        match self.run_solver(&mut survey.solver, goals, allowance) {
            Answer::No => {}
            Answer::GaveUp => {
                // The match may not be exhaustive, so the program is refused for its cost.
                self.types.spend(usize::MAX);
            }
            Answer::Yes => {
                let mut places = Places::new();
                add_example(0, subject, survey, &mut places);
                survey.found.missing = self.examples(&places);
                survey.found.missing_rest = self.untested_rest(&places);
            }
        }
    }

    /// The tests for cases that have no values, and so need no arm. A node whose cases are all
    /// empty is left alone, since it must stand for some number.
    fn empty_cases(&mut self, space: &Space) -> Vec<Test> {
        let mut tests = Vec::new();
        for (id, node) in space.iter().enumerate() {
            let cases = node.cases();
            if cases.len() < 2 {
                continue;
            }
            let empty =
                (0..cases.len()).filter(|&position| self.types.is_empty(cases[position].ty));
            let empty: Vec<usize> = empty.collect();
            if empty.len() < cases.len() {
                tests.extend(empty.into_iter().map(|position| Test::Is(id, position..=position)));
            }
        }
        tests
    }
}

/// One part of a missing value.
struct Example {
    place: PlaceId,
    /// Whether not every value would do there.
    is_restricted: bool,
}

/// Adds a place for `id`, with a value that the solver has left to it.
fn add_example(id: NodeId, var: Var, survey: &Survey, places: &mut Places) -> Example {
    let node = &survey.space[id];
    // The position is taken before those of the parts, so that the subject is the first.
    let position = places.len();
    let mut place = Place::new(var, node.ty);
    places.push_back(place.clone());
    let first = survey.solver.domain(id).first().cloned().unwrap_or(0..=0);
    let mut is_restricted = first != (0..=node.greatest());
    match &node.measure {
        Measure::Case(cases) if is_restricted || cases.len() == 1 => {
            let case = &cases[*first.start()];
            let mut children = Vec::new();
            for &child in case.inside.as_deref().unwrap_or_default() {
                let example = deeper(|| add_example(child, var, survey, places));
                is_restricted |= example.is_restricted;
                children.push(example.place);
            }
            match children[..] {
                [] => {}
                _ if let Some(head) = case.transparent_head() => {
                    place.opened = Some((head, children.into()))
                }
                [value, ..] => place = Place { original: node.ty, ..places[value].clone() },
            }
            place.ty = case.ty;
        }
        Measure::Literal(literals) if is_restricted => match first.start().checked_sub(1) {
            Some(position) => place.literal = Some(literals[position].clone()),
            None => place.excluded = literals.iter().cloned().collect(),
        },
        Measure::Length => place.lengths = Lengths { least: *first.start(), most: *first.end() },
        _ => {}
    }
    for (&part, &child) in &node.parts {
        let example = deeper(|| add_example(child, var, survey, places));
        if example.is_restricted {
            place.parts.insert(part, example.place);
            is_restricted = true;
        }
    }
    places[position] = place;
    Example { place: position, is_restricted }
}
