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
use super::places::{Place, Places};
use super::problem::{CallProblem, MatchProblem, Reason, TypeProblem};
use super::scope::Scope;
use super::{Elaborator, Typed};
use crate::kernel::{self, Binding, Term, Var};
use crate::source::{Name, Span};
use crate::stack::{deeper, drop_deep};
use crate::types::{Head, Type};
use rows::{Row, Rows};

/// The work that a tree may take: this much, and more for each piece of its patterns. Looking at a
/// test counts as one.
const ALLOWANCE: usize = 8192;
const ALLOWANCE_PER_PIECE: usize = 64;
const BRANCH_COST: usize = 8;

pub enum Plan {
    Tree(Subtree),
    Chain(Chain),
}

#[derive(Default)]
pub enum Tree {
    /// No value comes here.
    #[default]
    Absurd,
    /// An arm, the position of this way among those that reach it, and what follows if its guard
    /// fails.
    Arm(usize, usize, Option<Subtree>),
    Let(Binding, Subtree),
    Narrow(Var, Vec<(kernel::Pattern, Subtree)>),
    If(Term, Subtree, Subtree),
}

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

pub struct Decisions {
    pub is_guarded: Vec<bool>,
    /// Whether the one pattern is meant to fit every value.
    must_cover: bool,
    /// For each arm, the ways that reach it.
    pub ways: Vec<Vec<Vec<Reaching>>>,
    pub missing: Vec<String>,
    /// For each arm, a tag in it that the matched type lacks.
    pub strays: Vec<Option<(Name, Type)>>,
    /// For each arm, whether it waited for a value of `Never`.
    pub is_vacuous: Vec<bool>,
    /// Whether an error has cut a path short.
    pub is_broken: bool,
    /// The sides of `p | q` by which some value reaches an arm.
    pub reached_sides: FxHashSet<Span>,
    /// The work that is left to the tree.
    allowance: usize,
}

impl Decisions {
    fn new(arms: &[(Rc<Pat>, bool)], must_cover: bool) -> Decisions {
        let size: usize = arms.iter().map(|(pattern, _)| pattern.size()).sum();
        Decisions {
            is_guarded: arms.iter().map(|(_, is_guarded)| *is_guarded).collect(),
            must_cover,
            ways: arms.iter().map(|_| vec![]).collect(),
            missing: vec![],
            strays: vec![None; arms.len()],
            is_vacuous: vec![false; arms.len()],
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
    /// Each arm is a pattern, and whether it has a guard.
    pub(super) fn decide(
        &mut self,
        subject: Var,
        ty: Type,
        arms: &[(Rc<Pat>, bool)],
        must_cover: bool,
    ) -> (Plan, Decisions) {
        let (mut found, mark) = (Decisions::new(arms, must_cover), self.log.mark());
        let rows = arms.iter().enumerate().map(|(arm, (pattern, _))| Row {
            arm,
            tests: vec![(0, pattern.clone())],
            bound: vec![],
            sides: vec![],
        });
        let tree = self.subtree(rows.collect(), Places::unit(Place::new(subject, ty)), &mut found);
        if found.allowance > 0 {
            return (Plan::Tree(tree), found);
        }
        self.log.forgive_since(mark);
        let (chain, found) = self.chain(subject, ty, arms, Decisions::new(arms, must_cover));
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

    fn tree(&mut self, mut rows: Rows, places: Places, found: &mut Decisions) -> Option<Tree> {
        let first = loop {
            let Some(row) = rows.pop_front() else {
                if found.missing.len() < 64
                    && !places.iter().any(|place| self.types.is_empty(place.ty))
                {
                    found.missing.extend(self.examples(&places));
                }
                return Some(Tree::Absurd);
            };
            let mut advanced = self.advance(row, None, &places, found)?.into_iter();
            if let Some(first) = advanced.next() {
                advanced.rev().for_each(|other| rows.push_front(other));
                break first;
            }
        };
        let Some((id, test)) = first.tests.first().cloned() else {
            return Some(self.leaf(&first, rows, places, found));
        };
        rows.push_front(first);
        let ty = places[id].ty;
        if self.types.form(ty).is_unknown {
            return None;
        }
        match &test.kind {
            PatKind::Part(part, _) => self.take_part(id, *part, test.span, rows, places, found),
            _ if self.types.is_never(ty) => Some(self.unreached(rows, found)),
            // Sorting many rows by head first keeps a long list of typed arms linear.
            PatKind::Typed(_, tested, _) if rows.len() <= 8 || self.has_one_head(ty) => {
                self.split_by_type(id, *tested, test.span, rows, places, found)
            }
            _ if !self.has_one_head(ty)
                || self
                    .types
                    .alternatives(ty)
                    .iter()
                    .all(|&one| self.types.form(one).head() != head_of(&test)) =>
            {
                self.split_by_head(id, test.span, rows, places, found)
            }
            PatKind::Literal(literal) => {
                Some(self.split_by_literal(id, literal, rows, places, found))
            }
            PatKind::Length(least, _) => self.split_by_length(id, *least, rows, places, found),
            _ => self.open(id, &test, rows, places, found),
        }
    }

    fn leaf(&mut self, row: &Row, rest: Rows, places: Places, found: &mut Decisions) -> Tree {
        let way = row.bound.iter().map(|&(name, id, annotation)| {
            let value = self.value_at(&places, id);
            let original = annotation.unwrap_or(places[id].original);
            Reaching {
                name,
                value: Typed { ty: annotation.unwrap_or(value.ty), ..value },
                original,
            }
        });
        found.reached_sides.extend(&row.sides);
        let position = found.ways[row.arm].len();
        found.ways[row.arm].push(way.collect());
        Tree::Arm(
            row.arm,
            position,
            found.is_guarded[row.arm].then(|| self.subtree(rest, places, found)),
        )
    }

    /// Rows that wait for a value of `Never` are not to blame for it.
    fn unreached(&mut self, rows: Rows, found: &mut Decisions) -> Tree {
        rows.iter().for_each(|row| found.is_vacuous[row.arm] = true);
        Tree::Absurd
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
            CallProblem::NoMember { holder: None, ty, label, scope: Scope::default() },
        );
    }

    /// No pattern can look inside `alternative`, or tell whether it has the type `tested`.
    pub(super) fn refuse_test(
        &mut self,
        span: Span,
        alternative: Type,
        tested: Option<Type>,
        found: &Decisions,
    ) {
        let involved = [alternative, tested.unwrap_or(Type::TOP)];
        match tested.filter(|_| found.must_cover) {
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
