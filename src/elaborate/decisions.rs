//! Ordered patterns to a tree of unordered tests.
//!
//! Invariant: each step serves the first row that can still fit, and no path asks for the same
//! thing twice. The cases of a [`Tree::Narrow`] are distinguishable, so they can be the clauses of
//! one λ. A tree can be exponential in its patterns, so one that outgrows them is given up for a
//! [`Chain`].

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::chain::Chain;
use super::patterns::{Part, Pat, PatKind, constructor, head_of};
use super::places::{Pieces, Place, PlaceId, Places};
use super::problem::{CallProblem, MatchProblem, Reason, TypeProblem};
use super::scope::Scope;
use super::{Elaborator, Typed};
use crate::kernel::{self, Binding, Primitive, Term, Var};
use crate::source::{Literal, Name, Span};
use crate::stack::{deeper, drop_deep};
use crate::types::{Head, Type};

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

#[derive(Clone)]
struct Row {
    arm: usize,
    tests: Vec<(PlaceId, Rc<Pat>)>,
    bound: Vec<(Name, PlaceId, Option<Type>)>,
    /// The side that it has taken of each `p | q`.
    sides: Vec<Span>,
}

type Rows = im::Vector<Row>;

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

    /// `row` without the tests that `places` settle. A choice becomes several rows when it is next,
    /// or at `focus`.
    fn advance(
        &mut self,
        row: Row,
        focus: Option<PlaceId>,
        places: &Places,
        found: &mut Decisions,
    ) -> Option<Vec<Row>> {
        let (mut done, mut rows) = (Vec::new(), Vec::new());
        rows.push((
            row.tests.iter().rev().cloned().collect::<Vec<(PlaceId, Rc<Pat>)>>(),
            Row { tests: vec![], ..row },
        ));
        'rows: while let Some((mut pending, mut row)) = rows.pop() {
            while let Some((id, test)) = pending.pop() {
                if self.is_out_of_fuel(test.span) || found.spend(1) {
                    return None;
                }
                let place = &places[id];
                let fits = match &test.kind {
                    PatKind::Any | PatKind::All(_) => Some(true),
                    PatKind::Bind(name, inner) => {
                        row.bound.push((name.name, id, inner.annotation().map(|(ty, _)| ty)));
                        Some(true)
                    }
                    PatKind::Or(sides) if row.tests.is_empty() || focus == Some(id) => {
                        let with = |side: &Rc<Pat>| {
                            let mut row = row.clone();
                            row.sides.push(side.span);
                            (pending.iter().cloned().chain([(id, side.clone())]).collect(), row)
                        };
                        rows.extend(sides.iter().rev().map(with));
                        continue 'rows;
                    }
                    PatKind::Or(_) => None,
                    PatKind::Typed(_, Type::UNKNOWN, _) => return None,
                    PatKind::Typed(inner, ty, _) if self.types.subtype(place.ty, *ty) => {
                        match &inner.kind {
                            PatKind::Bind(name, rest) => {
                                row.bound.push((name.name, id, Some(*ty)));
                                pending.push((id, rest.clone()));
                            }
                            _ => pending.push((id, inner.clone())),
                        }
                        continue;
                    }
                    PatKind::Typed(_, ty, _) => {
                        self.types.distinguishable(place.ty, *ty).then_some(false)
                    }
                    PatKind::Literal(literal) if place.excluded.contains(literal) => Some(false),
                    PatKind::Literal(literal) => {
                        place.literal.as_ref().map(|known| known == literal)
                    }
                    &PatKind::Length(length, is_exact) => match place.lengths {
                        (least, most) if most < length || (is_exact && least > length) => {
                            Some(false)
                        }
                        (least, most) if least < length || (is_exact && most > length) => None,
                        _ => self.types.form(place.ty).args(Head::List).map(|_| true),
                    },
                    PatKind::Part(part, inner) => match place.parts.get(part) {
                        Some(&child) => {
                            pending.push((child, inner.clone()));
                            continue;
                        }
                        None => None,
                    },
                    PatKind::Tag(..) | PatKind::Tuple(_) => match &place.opened {
                        Some((head, inner)) if Some(*head) == head_of(&test) => {
                            pending.extend(
                                inner.iter().copied().zip(test.children().iter().cloned()).rev(),
                            );
                            continue;
                        }
                        opened => opened.as_ref().map(|_| false),
                    },
                };
                match fits {
                    Some(true) => pending
                        .extend(test.children().iter().rev().map(|inner| (id, inner.clone()))),
                    Some(false) => continue 'rows,
                    None => row.tests.push((id, test)),
                }
            }
            done.push(row);
        }
        Some(done)
    }

    fn advance_all(
        &mut self,
        rows: Rows,
        focus: PlaceId,
        places: &Places,
        found: &mut Decisions,
    ) -> Option<Vec<Row>> {
        let advanced = rows.into_iter().map(|row| self.advance(row, Some(focus), places, found));
        Some(advanced.collect::<Option<Vec<Vec<Row>>>>()?.concat())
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

    fn narrow(
        &mut self,
        id: PlaceId,
        cases: Vec<(Type, Rows)>,
        places: &Places,
        found: &mut Decisions,
    ) -> Tree {
        let cases = cases.into_iter().map(|(ty, rows)| {
            let var = self.fresh(places[id].var.name);
            let narrowed = places.update(id, Place { var, ty, ..places[id].clone() });
            (kernel::Pattern::var(var, ty), self.subtree(rows, narrowed, found))
        });
        Tree::Narrow(places[id].var, cases.collect())
    }

    fn split_by_type(
        &mut self,
        id: PlaceId,
        tested: Type,
        span: Span,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let Pieces { inside, outside, untestable } = self.pieces(places[id].ty, tested);
        if let Some(&piece) = untestable.first() {
            self.refuse_test(span, piece, Some(tested), found);
            return None;
        }
        let cases = [inside, outside].into_iter().filter(|pieces| !pieces.is_empty());
        let cases = cases.map(|pieces| (self.types.or(pieces), rows.clone())).collect();
        Some(self.narrow(id, cases, &places, found))
    }

    fn split_by_head(
        &mut self,
        id: PlaceId,
        span: Span,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let ty = places[id].ty;
        let mut cases = IndexMap::<Head, (Vec<Type>, Vec<usize>)>::new();
        for &alternative in self.types.alternatives(ty).iter() {
            let Some(head) = self.types.form(alternative).head() else {
                self.refuse_test(span, alternative, None, found);
                return None;
            };
            cases.entry(head).or_default().0.push(alternative);
        }
        let (rows, mut anywhere) = (self.advance_all(rows, id, &places, found)?, Vec::new());
        for (position, row) in rows.iter().enumerate() {
            let test = row.tests.iter().find(|(at, _)| *at == id).map(|(_, test)| test);
            let Some(heads) = test.and_then(|test| self.heads_tested(test)) else {
                anywhere.push(position);
                continue;
            };
            for head in heads {
                match (cases.get_mut(&head), head) {
                    (Some((_, own)), _) if own.last() != Some(&position) => own.push(position),
                    (None, Head::Tag(name)) => {
                        found.strays[row.arm] = Some((name, places[id].original))
                    }
                    _ => {}
                }
            }
        }
        // Each case gets its own copy of the rows that fit any.
        if found
            .spend(cases.values().filter(|(_, own)| !own.is_empty()).count() * anywhere.len() / 4)
        {
            return None;
        }
        let rows_at = |own: &[usize]| {
            let mut positions = [own, &anywhere].concat();
            positions.sort_unstable();
            positions.into_iter().map(|position| rows[position].clone()).collect::<Rows>()
        };
        let (mut narrowed, mut others) = (Vec::new(), Vec::new());
        for (head, (alternatives, own)) in cases {
            match head {
                _ if own.is_empty() => others.extend(alternatives),
                Head::Tag(_) => narrowed.push((self.types.or(alternatives), rows_at(&own))),
                _ => narrowed.extend(
                    alternatives.into_iter().map(|alternative| (alternative, rows_at(&own))),
                ),
            }
        }
        narrowed.extend((!others.is_empty()).then(|| (self.types.or(others), rows_at(&[]))));
        match <[(Type, Rows); 1]>::try_from(narrowed) {
            Ok([(_, rows)]) => self.tree(rows, places, found),
            Err(narrowed) => Some(self.narrow(id, narrowed, &places, found)),
        }
    }

    /// The heads that a value needs one of to pass `test`, if there are any.
    fn heads_tested(&mut self, test: &Pat) -> Option<Vec<Head>> {
        match test.kind {
            PatKind::Typed(_, ty, _) => {
                self.types.alternatives(ty).iter().map(|&one| self.types.form(one).head()).collect()
            }
            _ => head_of(test).map(|head| vec![head]),
        }
    }

    /// Gives places to the arguments of a tag or a tuple. Tests of its type come first, while it is
    /// still whole.
    fn open(
        &mut self,
        id: PlaceId,
        test: &Pat,
        rows: Rows,
        mut places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let (head, _) = constructor(test)?;
        let rows = self.advance_all(rows, id, &places, found)?;
        let typed = rows.iter().flat_map(|row| &row.tests).find_map(|(at, test)| match test.kind {
            PatKind::Typed(_, ty, _) if *at == id => Some((ty, test.span)),
            _ => None,
        });
        if let Some((tested, span)) = typed {
            return self.split_by_type(id, tested, span, rows.into(), places, found);
        }
        let (mut patterns, first) = (Vec::new(), places.len());
        for ty in self.argument_types(places[id].ty, head) {
            let var = self.fresh("part");
            places.push_back(Place::new(var, ty));
            patterns.push(kernel::Pattern::var(var, ty));
        }
        places[id].opened = Some((head, (first..places.len()).collect()));
        let inner = kernel::Pattern::tuple(patterns);
        let pattern = if let Head::Tag(name) = head {
            kernel::Pattern::Tag(name, Box::new(inner))
        } else {
            inner
        };
        let binding = Binding::Let(pattern, Term::var(places[id].var));
        Some(Tree::Let(binding, self.subtree(rows.into(), places, found)))
    }

    fn split_by_literal(
        &mut self,
        id: PlaceId,
        literal: &Literal,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Tree {
        let (mut equal, mut unequal) = (places.clone(), places);
        equal[id].literal = Some(literal.clone());
        unequal[id].excluded.insert(literal.clone());
        let test = Term::compare(
            Primitive::Equal,
            Type::of(literal),
            Term::var(equal[id].var),
            Term::literal(literal.clone()),
        );
        Tree::If(test, self.subtree(rows.clone(), equal, found), self.subtree(rows, unequal, found))
    }

    fn split_by_length(
        &mut self,
        id: PlaceId,
        wanted: usize,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let Place { var, ty, lengths: (least, most), .. } = places[id];
        let bound = if least < wanted { wanted } else { wanted + 1 };
        let length = Term::primitive(
            Primitive::ListLength,
            &[self.types.list_item(ty)?],
            vec![Term::var(var)],
        );
        let test = Term::compare(
            Primitive::Less,
            Type::INT,
            length,
            Term::literal(Literal::Int(bound as i64)),
        );
        let (mut shorter, mut longer) = (places.clone(), places);
        (shorter[id].lengths, longer[id].lengths) = ((least, bound - 1), (bound, most));
        Some(Tree::If(
            test,
            self.subtree(rows.clone(), shorter, found),
            self.subtree(rows, longer, found),
        ))
    }

    fn take_part(
        &mut self,
        id: PlaceId,
        part: Part,
        span: Span,
        rows: Rows,
        mut places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let Place { var, ty, .. } = places[id];
        let Some(part_type) = self.part_type(ty, part) else {
            if let Part::Member(label) = part {
                self.refuse_member(span, ty, label);
            }
            return None;
        };
        let value = Typed::new(self.part_term(var, ty, part, span), part_type);
        let (inner, position) = (self.fresh("part"), places.len());
        places[id].parts.insert(part, position);
        places.push_back(Place::new(inner, value.ty));
        Some(Tree::Let(
            Binding::Let(kernel::Pattern::var(inner, value.ty), value.term),
            self.subtree(rows, places, found),
        ))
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
