//! Choosing among clauses, or among the sides of a merge, by what tells them apart.
//!
//! Invariant: a well-typed frame fits some row, so whatever all the remaining rows ask for is not
//! tested.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::values::Val;
use super::{Ctx, Specializer};
use crate::kernel::Primitive;
use crate::native::catalog::{Numbered, Rep};
use crate::native::ir::{BlockId, End, Op, Operand};
use crate::native::memory::{Id, Immediate};
use crate::stack::deeper;
use crate::types::{Head, Type, Types};

/// One way in which a clause or a side may accept an argument.
#[derive(Clone, Copy)]
pub struct Row {
    pub owner: usize,
    pub param: Type,
    pub result: Type,
}

/// What a pattern of some type asks of a value: nothing, or one of these heads with the tests of
/// its arguments.
pub type Test = Option<Vec<(Head, Vec<usize>)>>;

/// Equal tests have equal numbers.
#[derive(Default)]
pub struct Tests {
    numbered: Numbered<Test>,
    known: FxHashMap<(Type, usize), usize>,
}

impl Tests {
    /// The test of `ty`, as far as `unfoldings` of recursive types go.
    pub fn of(&mut self, ty: Type, unfoldings: usize, types: &mut Types) -> usize {
        if let Some(&known) = self.known.get(&(ty, unfoldings)) {
            return known;
        }
        let test =
            unfoldings.checked_sub(usize::from(types.enters_cycle(ty))).and_then(|unfoldings| {
                let mut heads = Vec::new();
                for &alternative in types.alternatives(ty).iter() {
                    let form = types.form(alternative);
                    let (head, args) = form.positives.first()?;
                    if form.positives.iter().all(|(other, _)| other == head) {
                        let args = args.iter().filter(|_| head.is_transparent());
                        heads.push((
                            *head,
                            args.map(|&arg| deeper(|| self.of(arg, unfoldings, types))).collect(),
                        ));
                    }
                }
                heads.sort();
                Some(heads)
            });
        let number = self.numbered.number(test);
        self.known.insert((ty, unfoldings), number);
        number
    }

    pub fn get(&self, number: usize) -> Rc<Test> {
        self.numbered.get(number)
    }

    fn any(&mut self) -> usize {
        self.numbered.number(None)
    }
}

/// A row, and what it still asks of each column.
type Line = (usize, Vec<usize>);

struct Choice<'r> {
    rows: &'r [Row],
    subject: &'r Val,
    /// The rows that fit together, and the block for that case.
    outcomes: IndexMap<Vec<usize>, BlockId, FxBuildHasher>,
    has_branched: bool,
    /// The rows that fit, if the run need not be asked.
    settled: Option<Vec<usize>>,
}

type Reach<'a, S> = dyn FnMut(&mut S, &[Row], Ctx) -> Option<Val> + 'a;

impl Specializer<'_, '_> {
    /// Whether what is known of the head of `value` allows it to have type `ty`.
    pub(super) fn may_fit(&mut self, value: &Val, ty: Type) -> bool {
        let test = self.world.tests.of(ty, 1, self.world.types);
        match (&*self.world.tests.get(test), self.head(value)) {
            (Some(heads), Some(head)) => heads.iter().any(|(own, _)| Some(*own) == head),
            _ => true,
        }
    }

    /// Runs `reach` once for each set of rows that `subject` may fit. One row stands for all those
    /// of a sole owner.
    pub(super) fn choose(
        &mut self,
        rows: &[Row],
        subject: &Val,
        ctx: Ctx,
        reach: &mut Reach<Self>,
    ) -> Option<Val> {
        let mut choice = Choice {
            rows,
            subject,
            outcomes: IndexMap::default(),
            has_branched: false,
            settled: None,
        };
        let mark = self.out.mark();
        self.start(&(0..rows.len()).collect::<Vec<usize>>(), 1, &mut choice);
        let selected = |chosen: &[usize]| chosen.iter().map(|&row| rows[row]).collect::<Vec<Row>>();
        if let Some(chosen) = choice.settled {
            return reach(self, &selected(&chosen), ctx);
        }
        self.out.leave(mark);
        self.joined(ctx, |this, ctx| {
            for (chosen, block) in choice.outcomes {
                this.path(block, ctx, |this| reach(this, &selected(&chosen), ctx));
            }
        })
    }

    fn start(&mut self, rows: &[usize], unfoldings: usize, choice: &mut Choice) {
        let is_contested =
            rows.iter().any(|&row| choice.rows[row].owner != choice.rows[rows[0]].owner);
        let line = |&row: &usize| {
            (
                row,
                is_contested
                    .then(|| {
                        self.world.tests.of(choice.rows[row].param, unfoldings, self.world.types)
                    })
                    .into_iter()
                    .collect(),
            )
        };
        let lines = rows.iter().map(line).collect();
        self.decide(lines, vec![choice.subject.clone()], unfoldings, choice);
    }

    fn decide(
        &mut self,
        lines: Vec<Line>,
        mut columns: Vec<Val>,
        unfoldings: usize,
        choice: &mut Choice,
    ) {
        let Some((first, tests)) = lines.first() else { return self.out.end(End::Stuck) };
        let owner = choice.rows[*first].owner;
        if lines.iter().all(|(row, _)| choice.rows[*row].owner == owner) {
            return self
                .conclude(vec![choice.rows.partition_point(|row| row.owner < owner)], choice);
        }
        let Some(column) = (0..tests.len())
            .find(|&column| lines.iter().any(|(_, own)| own[column] != tests[column]))
        else {
            let mut rows: Vec<usize> = lines.iter().map(|(row, _)| *row).collect();
            rows.dedup();
            let params: Vec<Type> = rows.iter().map(|&row| choice.rows[row].param).collect();
            return match self.world.types.can_tell_apart(&params) {
                true => deeper(|| self.start(&rows, unfoldings + 1, choice)),
                false => self.conclude(rows, choice),
            };
        };

        let (value, any) = (columns.remove(column), self.world.tests.any());
        let (mut cases, mut others) =
            (IndexMap::<Head, Vec<Line>, FxBuildHasher>::default(), Vec::<Line>::new());
        for (row, mut tests) in lines {
            match &*self.world.tests.get(tests.remove(column)) {
                Some(heads) => heads.iter().for_each(|(head, inner)| {
                    cases.entry(*head).or_default().push((row, [&tests[..], inner].concat()))
                }),
                None => others.push((row, tests)),
            }
        }
        for (head, lines) in &mut cases {
            let inner = vec![any; head.arity()];
            lines.extend(others.iter().map(|(row, tests)| (*row, [&tests[..], &inner].concat())));
            lines.sort_by_key(|(row, _)| *row);
        }
        let mut cases: Vec<(Option<Head>, Vec<Line>)> =
            cases.into_iter().map(|(head, lines)| (Some(head), lines)).collect();
        cases.extend((!others.is_empty()).then_some((None, others)));
        if let Some(known) = self.head(&value) {
            let position = cases.iter().position(|(head, _)| *head == known || head.is_none());
            cases = position.map(|position| cases.swap_remove(position)).into_iter().collect();
        }
        pool_largest(&mut cases, choice.rows);
        let blocks = self.branch_on(&value, &mut cases, choice);
        for (position, (head, lines)) in cases.into_iter().enumerate() {
            let mark = self.out.mark();
            blocks.get(position).into_iter().for_each(|&block| _ = self.out.enter(block));
            let mut columns = columns.clone();
            if lines.iter().any(|(row, _)| choice.rows[*row].owner != choice.rows[lines[0].0].owner)
            {
                columns.extend(self.open(&value, head, &lines));
            }
            deeper(|| self.decide(lines, columns, unfoldings, choice));
            if choice.has_branched {
                self.out.leave(mark);
            }
        }
    }

    /// The arguments of `value`, whose tests are the last of each line.
    fn open(&mut self, value: &Val, head: Option<Head>, lines: &[Line]) -> Vec<Val> {
        let (length, skip) =
            (head.map_or(0, Head::arity), |tests: &[usize], length: usize| tests.len() - length);
        if lines
            .iter()
            .all(|(_, tests)| tests[skip(tests, length)..] == lines[0].1[skip(tests, length)..])
        {
            return vec![Val::UNIT; length];
        }
        if let Some(Head::Tuple(length)) = head {
            return self.items(value, length);
        }
        let tests: Vec<Rc<Test>> = lines
            .iter()
            .filter_map(|(_, tests)| Some(self.world.tests.get(*tests.last()?)))
            .collect();
        let heads = tests
            .iter()
            .map(|test| Some((**test).as_ref()?.iter().map(|(head, _)| *head)))
            .collect::<Option<Vec<_>>>();
        let mut heads: Option<Vec<Head>> = heads.map(|heads| heads.into_iter().flatten().collect());
        heads.iter_mut().for_each(Vec::dedup);
        vec![self.payload(value, heads.as_deref())]
    }

    /// Ends the block with a test of the head of `value`, unless there is one case. The last case
    /// takes what is left.
    fn branch_on(
        &mut self,
        value: &Val,
        cases: &mut [(Option<Head>, Vec<Line>)],
        choice: &mut Choice,
    ) -> Vec<BlockId> {
        if cases.len() < 2 {
            cases.is_empty().then(|| self.out.end(End::Stuck));
            return vec![];
        }
        choice.has_branched = true;
        let unit = self.world.tests.of(Type::UNIT, 1, self.world.types);
        let is_label = |(head, lines): &(Option<Head>, Vec<Line>)| {
            matches!(head, Some(Head::Tag(_)))
                && lines.iter().all(|(_, tests)| tests.last() == Some(&unit))
        };
        cases.sort_by_key(|case| (case.0.is_none(), !is_label(case)));
        let blocks: Vec<BlockId> = cases.iter().map(|_| self.out.block()).collect();
        let ids = cases.iter().filter_map(|(head, _)| Some(self.world.catalog.head_id((*head)?)));
        let ids: Vec<_> = ids.zip(blocks.iter().copied()).take(cases.len() - 1).collect();
        let word = self.operand(value, Rep::Word);
        // A few labels are compared one by one, and a number is most likely an immediate.
        let labels = cases[..ids.len()].iter().take_while(|case| is_label(case)).count();
        let compared = if labels <= 3 { labels } else { 0 };
        let default = blocks[cases.len() - 1];
        for (position, &(id, block)) in ids.iter().enumerate() {
            let fits = match id {
                _ if position < compared => self.out.pure(
                    Op::Inline(Primitive::Equal),
                    &[word, Operand::Immediate(Immediate::new(id, 0))],
                    Rep::Bool,
                ),
                Id::INT | Id::FLOAT => self.out.pure(Op::IsImmediate(id), &[word], Rep::Bool),
                _ => continue,
            };
            let next = self.out.block();
            self.out.end(End::Branch(fits, block, next));
            self.out.enter(next);
        }
        let end = match &ids[compared..] {
            [] => End::Jump(default),
            others => {
                End::Switch(self.out.pure(Op::Id, &[word], Rep::Int), others.to_vec(), default)
            }
        };
        self.out.end(end);
        blocks
    }

    fn conclude(&mut self, rows: Vec<usize>, choice: &mut Choice) {
        if !choice.has_branched {
            return choice.settled = Some(rows);
        }
        let block = *choice.outcomes.entry(rows).or_insert_with(|| self.out.block());
        self.out.end(End::Jump(block));
    }
}

/// If several heads all lead to one owner, and no other case is the default, they become it
/// together.
fn pool_largest(cases: &mut Vec<(Option<Head>, Vec<Line>)>, rows: &[Row]) {
    let sole_owner = |lines: &[Line]| {
        Some(rows[lines.first()?.0].owner)
            .filter(|&owner| lines.iter().all(|(row, _)| rows[*row].owner == owner))
    };
    let mut counts = IndexMap::<usize, usize, FxBuildHasher>::default();
    cases
        .iter()
        .filter_map(|(_, lines)| sole_owner(lines))
        .for_each(|owner| *counts.entry(owner).or_default() += 1);
    let largest = counts
        .into_iter()
        .max_by_key(|&(_, count)| count)
        .filter(|&(_, count)| count > 1)
        .map(|(owner, _)| owner);
    if largest.is_some() && cases.iter().all(|(head, _)| head.is_some()) {
        let pooled: Vec<_> =
            cases.extract_if(.., |(_, lines)| sole_owner(lines) == largest).collect();
        cases.extend(pooled.into_iter().take(1).map(|(_, lines)| (None, lines)));
    }
}
