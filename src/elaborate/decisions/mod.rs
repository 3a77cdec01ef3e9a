//! Ordered patterns to a tree of unordered tests.
//!
//! Invariant: each step serves the first row that can still fit, and no path asks for the same
//! thing twice. The cases of a [`Tree::Narrow`] are distinguishable, so they can be the clauses of
//! one λ. A tree can be exponential in its patterns, so one that outgrows them is given up for a
//! [`Chain`].

mod rows;
mod splits;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::chain::Chain;
use super::patterns::{Pat, PatKind, head_of};
use super::places::{Place, PlaceId, Places};
use super::problem::{CallProblem, MatchProblem, PatternUse, Reason, StrayTag, TypeProblem};
use super::{Elaborator, Typed};
use crate::kernel::{self, Binding, Term, Var};
use crate::source::{Name, Span};
use crate::stack::{deeper, drop_deep};
use crate::types::{Head, OpenId, Type};
use rows::{Bound, Row, Rows};

/// The work that a tree may take: this much, and more for each piece of its patterns. Looking at a
/// test counts as one.
const ALLOWANCE: usize = 8192;
const ALLOWANCE_PER_PIECE: usize = 64;
const BRANCH_COST: usize = 8;

/// No more examples of missing values are sought once there are this many.
const ENOUGH_EXAMPLES: usize = 64;

/// More rows than this are sorted by head before any type is tested, which keeps a long list of
/// typed arms linear.
const FEW_ROWS: usize = 8;

/// What an arm asks of a value.
pub struct ArmPattern {
    pub pattern: Rc<Pat>,
    pub is_guarded: bool,
}

pub enum Plan {
    Tree(Subtree),
    Chain(Chain),
}

#[derive(Default)]
pub enum Tree {
    /// No value comes here.
    #[default]
    Absurd,
    Arm {
        arm: usize,
        /// The position of this way among those that reach the arm.
        way: usize,
        /// What follows if its guard fails.
        otherwise: Option<Subtree>,
    },
    Let(Binding, Subtree),
    /// Sends the variable to the one case whose pattern it fits.
    Narrow(Var, Vec<(kernel::Pattern, Subtree)>),
    If(Term, Subtree, Subtree),
}

/// A tree may be deeper than the stack, so this takes care in dropping it.
pub struct Subtree(pub Box<Tree>);

impl Drop for Subtree {
    fn drop(&mut self) {
        drop_deep(&mut *self.0);
    }
}

/// The value of a variable on one way to its arm, and the type that its place had before any test.
pub struct Reaching {
    pub name: Name,
    pub value: Typed,
    pub original: Type,
}

/// What has been found of one arm.
pub struct ArmFacts {
    pub is_guarded: bool,
    /// The variables on each way that reaches it.
    pub ways: Vec<Vec<Reaching>>,
    pub stray: Option<StrayTag>,
    /// Whether it waited for a value of `Never`.
    pub is_vacuous: bool,
}

/// What has been found while the tests were planned.
pub struct Decisions {
    pub usage: PatternUse,
    pub arms: Vec<ArmFacts>,
    /// Values that no arm takes, as patterns.
    pub missing: Vec<String>,
    /// An open union whose rest is in one of those.
    pub missing_rest: Option<OpenId>,
    /// Whether an error has cut a path short.
    pub is_broken: bool,
    /// The sides of `p | q` by which some value reaches an arm.
    pub reached_sides: FxHashSet<Span>,
    /// The work that is left to the tree.
    allowance: usize,
}

impl Decisions {
    fn new(arms: &[ArmPattern], usage: PatternUse) -> Decisions {
        let size: usize = arms.iter().map(|arm| arm.pattern.size()).sum();
        let facts = arms.iter().map(|arm| ArmFacts {
            is_guarded: arm.is_guarded,
            ways: vec![],
            stray: None,
            is_vacuous: false,
        });
        Decisions {
            usage,
            arms: facts.collect(),
            missing: vec![],
            missing_rest: None,
            is_broken: false,
            reached_sides: FxHashSet::default(),
            allowance: ALLOWANCE + ALLOWANCE_PER_PIECE * size,
        }
    }

    /// Takes `work` from the allowance, and tells whether that is used up.
    fn spend(&mut self, work: usize) -> bool {
        self.allowance = self.allowance.saturating_sub(work);
        self.allowance == 0
    }
}

impl Elaborator<'_> {
    /// Plans the tests that send `subject`, of type `ty`, to the first of `arms` that it fits.
    pub(super) fn decide(
        &mut self,
        subject: Var,
        ty: Type,
        arms: &[ArmPattern],
        usage: PatternUse,
    ) -> (Plan, Decisions) {
        let mark = self.log.mark();
        let mut found = Decisions::new(arms, usage);
        let rows = arms.iter().enumerate().map(|(position, arm)| Row::new(position, &arm.pattern));
        let tree = self.subtree(rows.collect(), Places::unit(Place::new(subject, ty)), &mut found);
        if found.allowance > 0 {
            return (Plan::Tree(tree), found);
        }
        self.log.forgive_since(mark);
        let (chain, found) = self.chain(subject, ty, arms, Decisions::new(arms, usage));
        (Plan::Chain(chain), found)
    }

    fn subtree(&mut self, rows: Rows, places: Places, found: &mut Decisions) -> Subtree {
        if found.spend(BRANCH_COST) {
            return Subtree(Box::default());
        }
        // What a branch costs is mostly the term that is made of it.
        self.types.spend(64);
        let tree = deeper(|| self.tree(rows, places, found));
        found.is_broken |= tree.is_none();
        Subtree(Box::new(tree.unwrap_or_default()))
    }

    /// The next test of the first row that can still fit. Gives nothing after an error, or when the
    /// allowance runs out.
    fn tree(&mut self, mut rows: Rows, places: Places, found: &mut Decisions) -> Option<Tree> {
        let first = loop {
            let Some(row) = rows.pop_front() else { return Some(self.no_arm(&places, found)) };
            let mut advanced = self.advance(row, None, &places, found)?.into_iter();
            if let Some(first) = advanced.next() {
                for other in advanced.rev() {
                    rows.push_front(other);
                }
                break first;
            }
        };
        let Some((id, test)) = first.tests.first().cloned() else {
            return Some(self.leaf(&first, rows, places, found));
        };
        rows.push_front(first);
        self.split(id, &test, rows, places, found)
    }

    /// The node that brings `test`, of the value at `id`, nearer to an answer.
    fn split(
        &mut self,
        id: PlaceId,
        test: &Pat,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let ty = places[id].ty;
        if self.types.form(ty).is_unknown {
            return None;
        }
        match &test.kind {
            PatKind::Part(part, _) => self.take_part(id, *part, test.span, rows, places, found),
            _ if self.types.is_never(ty) => {
                // Rows that wait for a value of `Never` are not to blame for it.
                for row in &rows {
                    found.arms[row.arm].is_vacuous = true;
                }
                Some(Tree::Absurd)
            }
            // A type with a rest in it names no heads to split by.
            PatKind::Typed(_, tested, _)
                if rows.len() <= FEW_ROWS || self.has_one_head(ty) || self.has_rest(*tested) =>
            {
                self.split_by_type(id, *tested, test.span, rows, places, found)
            }
            _ if !self.has_one_head(ty) || !self.may_have_head(ty, head_of(test)) => {
                self.split_by_head(id, test.span, rows, places, found)
            }
            PatKind::Literal(literal) => {
                Some(self.split_by_literal(id, literal, rows, places, found))
            }
            PatKind::Length { least, .. } => self.split_by_length(id, *least, rows, places, found),
            _ => self.open(id, test, rows, places, found),
        }
    }

    /// The end of a path on which no row is left. Its values are missing, if it has any.
    fn no_arm(&mut self, places: &Places, found: &mut Decisions) -> Tree {
        if found.missing.len() < ENOUGH_EXAMPLES
            && !places.iter().any(|place| self.types.is_empty(place.ty))
        {
            found.missing.extend(self.examples(places));
            found.missing_rest = found.missing_rest.or(self.untested_rest(places));
        }
        Tree::Absurd
    }

    /// The end of a path on which `row` has passed all its tests.
    fn leaf(&mut self, row: &Row, rest: Rows, places: Places, found: &mut Decisions) -> Tree {
        let mut variables = Vec::new();
        for &Bound { name, place, annotation } in &row.bound {
            let mut value = self.value_at(&places, place);
            value.ty = annotation.unwrap_or(value.ty);
            let original = annotation.unwrap_or(places[place].original);
            variables.push(Reaching { name, value, original });
        }
        found.reached_sides.extend(&row.sides);
        let facts = &mut found.arms[row.arm];
        let way = facts.ways.len();
        facts.ways.push(variables);
        let otherwise =
            if facts.is_guarded { Some(self.subtree(rest, places, found)) } else { None };
        Tree::Arm { arm: row.arm, way, otherwise }
    }

    fn has_rest(&mut self, ty: Type) -> bool {
        self.types.alternatives(ty).iter().any(|&one| self.types.form(one).is_rest())
    }

    fn may_have_head(&mut self, ty: Type, head: Option<Head>) -> bool {
        self.types.alternatives(ty).iter().any(|&one| self.types.form(one).head() == head)
    }

    /// Whether `ty` needs no narrowing before it is opened. The alternatives under one tag open
    /// together.
    fn has_one_head(&mut self, ty: Type) -> bool {
        let alternatives = self.types.alternatives(ty);
        let first = alternatives.first().and_then(|&first| self.types.form(first).head());
        alternatives.len() == 1
            || (matches!(first, Some(Head::Tag(_)))
                && alternatives.iter().all(|&one| self.types.form(one).head() == first))
    }

    pub(super) fn refuse_member(&mut self, span: Span, ty: Type, label: Name) {
        self.refuse(
            span,
            &[ty],
            CallProblem::NoMember { holder: None, ty, label, scope: Box::default() },
        );
    }

    /// No pattern can look inside `alternative`, or tell whether it has the type `tested`. Where
    /// the pattern must fit, its type is an annotation, and so this is a mismatch.
    pub(super) fn refuse_test(
        &mut self,
        span: Span,
        alternative: Type,
        tested: Option<Type>,
        found: &Decisions,
    ) {
        let involved = [alternative, tested.unwrap_or(Type::TOP)];
        match tested.filter(|_| found.usage == PatternUse::Binding) {
            Some(expected) => {
                let problem = TypeProblem::Mismatch {
                    found: alternative,
                    expected,
                    reason: Reason::Unstated,
                };
                self.refuse(span, &involved, problem)
            }
            None => self.refuse(span, &involved, MatchProblem::Untestable { alternative, tested }),
        };
    }
}
