//! Decision trees that choose among clauses, or among the sides of a merge, by an argument.
//!
//! This is the usual compilation of a pattern matrix, with a row for each candidate and a column
//! for each part of the argument. It differs in that rows have no order: a leaf is *all* the
//! candidates that fit, and testing stops as soon as those left belong to one clause or side.
//!
//! Invariant: a well-typed frame fits some row, so whatever all the remaining rows ask for is not
//! tested.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::head_tests::{HeadTest, TestId};
use super::values::{KnownHead, Val};
use super::{Ctx, Specializer};
use crate::kernel::Primitive;
use crate::native::catalog::Rep;
use crate::native::ir::{BlockId, Op, Operand, Terminator};
use crate::native::memory::{Id, Immediate};
use crate::stack::deeper;
use crate::types::{Head, Type};

/// Up to this many labels are compared one by one. More go through a switch.
const FEW_LABELS: usize = 3;

/// One way in which a clause or a side may accept an argument. A list of them is sorted by owner.
#[derive(Clone, Copy)]
pub struct Candidate {
    /// The position of the clause or side.
    pub owner: usize,
    pub param: Type,
    pub result: Type,
}

/// A row of the matrix.
struct Row {
    candidate: usize,
    /// What it still asks of each column.
    tests: Vec<TestId>,
}

/// The rows that remain if a column has some head.
struct Case {
    /// `None` for the default, which takes every other head.
    head: Option<Head>,
    rows: Vec<Row>,
}

/// The state of one decision tree. A *leaf* is the positions of the candidates that fit together.
struct Tree<'c> {
    candidates: &'c [Candidate],
    subject: &'c Val,
    has_branched: bool,
    /// The block of each leaf. Paths with the same leaf share it.
    leaves: IndexMap<Vec<usize>, BlockId, FxBuildHasher>,
    /// The one leaf, if it was reached with no test at run time.
    static_leaf: Option<Vec<usize>>,
}

/// Compiles what is done with the candidates that fit.
type CompileLeaf<'a, S> = dyn FnMut(&mut S, &[Candidate], Ctx) -> Option<Val> + 'a;

impl Row {
    /// This row with columns added at its end.
    fn extended(&self, tests: &[TestId]) -> Row {
        Row { candidate: self.candidate, tests: [&self.tests[..], tests].concat() }
    }

    fn last_tests(&self, count: usize) -> &[TestId] {
        &self.tests[self.tests.len() - count..]
    }
}

impl Tree<'_> {
    /// The clause or side that all of `rows` belong to, if there is just one.
    fn sole_owner(&self, rows: &[Row]) -> Option<usize> {
        let owner_of = |row: &Row| self.candidates[row.candidate].owner;
        let owner = owner_of(rows.first()?);
        rows.iter().all(|row| owner_of(row) == owner).then_some(owner)
    }

    /// Cases that lead to the same owner as the default need no tests. If there is no default, the
    /// most cases that all lead to one owner become it.
    fn make_default(&self, cases: &mut Vec<Case>) {
        if let Some(default) = cases.iter().find(|case| case.head.is_none()) {
            if let Some(owner) = self.sole_owner(&default.rows) {
                cases.retain(|case| {
                    case.head.is_none() || self.sole_owner(&case.rows) != Some(owner)
                });
            }
            return;
        }
        let mut counts = IndexMap::<usize, usize, FxBuildHasher>::default();
        for owner in cases.iter().filter_map(|case| self.sole_owner(&case.rows)) {
            *counts.entry(owner).or_default() += 1;
        }
        let Some((owner, 2..)) = counts.into_iter().max_by_key(|&(_, count)| count) else { return };
        let pooled: Vec<Case> =
            cases.extract_if(.., |case| self.sole_owner(&case.rows) == Some(owner)).collect();
        // They all have the same leaf, so the rows of any will do.
        if let Some(first) = pooled.into_iter().next() {
            cases.push(Case { head: None, rows: first.rows });
        }
    }
}

impl Specializer<'_, '_> {
    /// Whether what is known of the head of `value` allows it to have type `ty`.
    pub(super) fn may_fit(&mut self, value: &Val, ty: Type) -> bool {
        let test = self.world.tests.of(ty, 1, self.world.types);
        let head = match self.head(value) {
            KnownHead::Unknown => return true,
            KnownHead::Negative => None,
            KnownHead::Positive(head) => Some(head),
        };
        let test = self.world.tests.get(test);
        test.passes_whole(head) || test.alternatives().iter().any(|one| head == Some(one.head))
    }

    /// Tests `subject`, and runs `compile_leaf` once for each set of candidates that it may fit. If
    /// those have one owner, its first candidate stands for them all.
    pub(super) fn choose(
        &mut self,
        candidates: &[Candidate],
        subject: &Val,
        ctx: Ctx,
        compile_leaf: &mut CompileLeaf<Self>,
    ) -> Option<Val> {
        let mut tree = Tree {
            candidates,
            subject,
            has_branched: false,
            leaves: IndexMap::default(),
            static_leaf: None,
        };
        let mark = self.out.mark();
        let all: Vec<usize> = (0..candidates.len()).collect();
        self.start_matrix(&all, 1, &mut tree);

        let chosen =
            |leaf: &[usize]| -> Vec<Candidate> { leaf.iter().map(|&at| candidates[at]).collect() };
        // With no branch there is no join, so a virtual result stays virtual.
        if let Some(leaf) = tree.static_leaf {
            return compile_leaf(self, &chosen(&leaf), ctx);
        }
        self.out.leave_path(mark);
        self.with_join(ctx, |this, ctx| {
            for (leaf, block) in tree.leaves {
                this.fill_block(block, ctx, |this| compile_leaf(this, &chosen(&leaf), ctx));
            }
        })
    }

    /// Decides among the candidates at `positions`, from a matrix whose one column is the subject.
    fn start_matrix(&mut self, positions: &[usize], unfoldings: usize, tree: &mut Tree) {
        let mut rows: Vec<Row> =
            positions.iter().map(|&candidate| Row { candidate, tests: vec![] }).collect();
        // A sole owner is chosen untested, so its tests are not worked out.
        if tree.sole_owner(&rows).is_none() {
            for row in &mut rows {
                let param = tree.candidates[row.candidate].param;
                row.tests.push(self.world.tests.of(param, unfoldings, self.world.types));
            }
        }
        self.decide(rows, vec![tree.subject.clone()], unfoldings, tree);
    }

    /// Emits the subtree for `rows`. `columns` has the value of each column.
    fn decide(
        &mut self,
        rows: Vec<Row>,
        mut columns: Vec<Val>,
        unfoldings: usize,
        tree: &mut Tree,
    ) {
        let Some(first) = rows.first() else { return self.out.end(Terminator::Stuck) };
        if let Some(owner) = tree.sole_owner(&rows) {
            let first_of_owner = tree.candidates.partition_point(|other| other.owner < owner);
            return self.reach_leaf(vec![first_of_owner], tree);
        }
        let differs =
            |&column: &usize| rows.iter().any(|row| row.tests[column] != first.tests[column]);
        let Some(column) = (0..first.tests.len()).find(differs) else {
            return self.decide_among_alike(&rows, unfoldings, tree);
        };

        let value = columns.remove(column);
        let mut cases = self.split_by_head(rows, column);
        let known = self.head(&value);
        if known != KnownHead::Unknown {
            // The default is last, so it is taken only if no other case is.
            let is_taken =
                |case: &Case| case.head.is_none_or(|own| known == KnownHead::Positive(own));
            cases = Vec::from_iter(cases.into_iter().find(is_taken));
        }
        tree.make_default(&mut cases);
        let blocks = match cases.len() {
            0 => return self.out.end(Terminator::Stuck),
            1 => vec![],
            _ => {
                tree.has_branched = true;
                self.branch_on_head(&value, &mut cases)
            }
        };
        for (position, case) in cases.into_iter().enumerate() {
            let mark = self.out.mark();
            if let Some(&block) = blocks.get(position) {
                self.out.enter(block);
            }
            let mut columns = columns.clone();
            if tree.sole_owner(&case.rows).is_none() {
                columns.extend(self.inner_columns(&value, &case));
            }
            deeper(|| self.decide(case.rows, columns, unfoldings, tree));
            if tree.has_branched {
                self.out.leave_path(mark);
            }
        }
    }

    /// `rows` all ask the same. Either their types differ further in, past a recursive type that
    /// must be unfolded once more, or they all fit.
    fn decide_among_alike(&mut self, rows: &[Row], unfoldings: usize, tree: &mut Tree) {
        let mut positions: Vec<usize> = rows.iter().map(|row| row.candidate).collect();
        positions.dedup();
        let params: Vec<Type> = positions.iter().map(|&at| tree.candidates[at].param).collect();
        if self.world.types.can_tell_apart(&params) {
            deeper(|| self.start_matrix(&positions, unfoldings + 1, tree));
        } else {
            self.reach_leaf(positions, tree);
        }
    }

    /// A case for each head that `column` is tested for, and then the default if there is one. The
    /// column is taken out, and those of what is inside the head are added at the end.
    fn split_by_head(&mut self, rows: Vec<Row>, column: usize) -> Vec<Case> {
        let any = self.world.tests.any();
        let mut by_head = IndexMap::<Head, Vec<Row>, FxBuildHasher>::default();
        // The rows that take heads which they do not name, each with its test.
        let mut wildcards = Vec::new();
        for mut row in rows {
            let test = self.world.tests.get(row.tests.remove(column));
            for one in test.alternatives() {
                by_head.entry(one.head).or_default().push(row.extended(&one.inside));
            }
            // A head that a rest rules out must not go to the default, where the rest's row is.
            if let HeadTest::OneOfOrOther { excluded, .. } = &*test {
                for &head in excluded {
                    by_head.entry(head).or_default();
                }
            }
            if test.passes_whole(None) {
                wildcards.push((row, test));
            }
        }
        let mut cases = Vec::new();
        for (head, mut rows) in by_head {
            let inside = vec![any; head.arity()];
            for (row, test) in &wildcards {
                if test.passes_whole(Some(head)) {
                    rows.push(row.extended(&inside));
                }
            }
            rows.sort_by_key(|row| row.candidate);
            // With no row, no well-typed frame has this head.
            if !rows.is_empty() {
                cases.push(Case { head: Some(head), rows });
            }
        }
        if !wildcards.is_empty() {
            let rows = wildcards.into_iter().map(|(row, _)| row).collect();
            cases.push(Case { head: None, rows });
        }
        cases
    }

    /// What is inside `value`, which has the head of `case`: the values of the added columns.
    fn inner_columns(&mut self, value: &Val, case: &Case) -> Vec<Val> {
        let count = case.head.map_or(0, Head::arity);
        // Columns in which all rows agree are never tested, so any value will do for them.
        if case.rows.iter().all(|row| row.last_tests(count) == case.rows[0].last_tests(count)) {
            return vec![Val::UNIT; count];
        }
        if let Some(Head::Tuple(length)) = case.head {
            return self.items(value, length);
        }
        let heads = self.payload_heads(&case.rows);
        vec![self.payload(value, heads.as_deref())]
    }

    /// The heads that the last column of `rows` allows. `None` if some row allows any.
    fn payload_heads(&self, rows: &[Row]) -> Option<Vec<Head>> {
        let mut heads = Vec::new();
        for &test in rows.iter().filter_map(|row| row.tests.last()) {
            let test = self.world.tests.get(test);
            if test.passes_whole(None) {
                return None;
            }
            heads.extend(test.alternatives().iter().map(|one| one.head));
        }
        heads.dedup();
        Some(heads)
    }

    /// Ends the block with a test of the head of `value`. Puts two or more `cases` in the order in
    /// which they are tested, and gives a block for each. The last takes what is left, untested.
    fn branch_on_head(&mut self, value: &Val, cases: &mut [Case]) -> Vec<BlockId> {
        let unit = self.world.tests.of(Type::UNIT, 1, self.world.types);
        let is_label = |case: &Case| {
            matches!(case.head, Some(Head::Tag(_)))
                && case.rows.iter().all(|row| row.tests.last() == Some(&unit))
        };
        // Labels come first, and the default last.
        cases.sort_by_key(|case| (case.head.is_none(), !is_label(case)));
        let blocks: Vec<BlockId> = cases.iter().map(|_| self.out.block()).collect();
        let tested = &cases[..cases.len() - 1];
        let default = blocks[tested.len()];
        let mut targets: Vec<(Id, BlockId)> = Vec::new();
        for (case, &block) in tested.iter().zip(&blocks) {
            if let Some(head) = case.head {
                targets.push((self.world.catalog.head_id(head), block));
            }
        }

        let word = self.operand(value, Rep::Word);
        let labels = tested.iter().take_while(|case| is_label(case)).count();
        let compared = if labels <= FEW_LABELS { labels } else { 0 };
        for (position, &(id, block)) in targets.iter().enumerate() {
            let fits = if position < compared {
                let label = Operand::Immediate(Immediate::new(id, 0));
                self.out.pure(Op::Inline(Primitive::Equal), &[word, label], Rep::Bool)
            } else if matches!(id, Id::INT | Id::FLOAT) {
                // A number is most likely an immediate. A boxed one is left to the switch.
                self.out.pure(Op::IsImmediate(id), &[word], Rep::Bool)
            } else {
                continue;
            };
            let next = self.out.block();
            self.out.end(Terminator::Branch(fits, block, next));
            self.out.enter(next);
        }
        let switched = &targets[compared..];
        if switched.is_empty() {
            self.out.end(Terminator::Jump(default));
        } else {
            let id = self.out.pure(Op::Id, &[word], Rep::Int);
            self.out.end(Terminator::Switch(id, switched.to_vec(), default));
        }
        blocks
    }

    fn reach_leaf(&mut self, leaf: Vec<usize>, tree: &mut Tree) {
        if tree.has_branched {
            let block = *tree.leaves.entry(leaf).or_insert_with(|| self.out.block());
            self.out.end(Terminator::Jump(block));
        } else {
            tree.static_leaf = Some(leaf);
        }
    }
}
