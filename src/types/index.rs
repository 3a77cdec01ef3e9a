//! Finding the few clauses of a function, or alternatives of a union, that are *near* a type: those
//! that a discrimination tree cannot rule out.
//!
//! Invariant: a row that a query leaves out is distinguishable from the query, and no piece of the
//! query is below it.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::normal::Alternatives;
use super::tree::{Index, Path};
use super::{Arrow, Form, Head, Type, Types};

// These bound the work of building a tree. A tree that stops short only leaves more rows near.

/// How many splits deep a tree may be.
const LEVELS: usize = 6;
/// So few rows are not split.
const FEW_ROWS: usize = 3;
/// How many paths are tried for each split.
const PATHS_TRIED: usize = 128;

/// Rows, by the heads that their values may have at one path.
struct Partition {
    path: Vec<(Head, usize)>,
    by_head: IndexMap<Head, Vec<usize>, FxBuildHasher>,
    anywhere: Vec<usize>,
}

impl Partition {
    /// Whether every head leaves fewer than all the `rows` to consider.
    fn narrows(&self, rows: usize) -> bool {
        let largest = self.by_head.values().map(Vec::len).max();
        largest.is_some_and(|largest| largest + self.anywhere.len() < rows)
    }
}

impl Types {
    /// The positions in `form.arrows` of the clauses that may accept some of `argument`.
    pub(super) fn clauses_near(&mut self, form: &Form, argument: Type) -> Vec<usize> {
        let index = self.clause_index(form);
        self.query(index, argument)
    }

    /// The clauses of `function` whose parameter shares values with `argument`.
    pub fn overlapping_clauses(&mut self, function: Type, argument: Type) -> Vec<Arrow> {
        let form = self.form(function);
        let near = self.clauses_near(&form, argument).into_iter().map(|row| form.arrows[row]);
        near.filter(|arrow| !self.distinguishable(arrow.param, argument)).collect()
    }

    /// The alternatives of `union` that may share values with `ty`.
    pub fn alternatives_near(&mut self, union: Type, ty: Type) -> Vec<Type> {
        let alternatives = self.alternatives(union);
        let index = self.union_index(&alternatives);
        self.query(index, ty).into_iter().map(|row| alternatives[row]).collect()
    }

    /// The clauses that may accept a value, of which `heads_at` reads the heads at a path, if it
    /// can.
    pub fn clauses_for_value(
        &mut self,
        function: Type,
        mut heads_at: impl FnMut(&Path) -> Option<Vec<Head>>,
    ) -> Vec<Arrow> {
        let form = self.form(function);
        let rows = self.clause_index(&form).find(&mut heads_at);
        rows.into_iter().map(|row| form.arrows[row]).collect()
    }

    /// The alternatives that a value may belong to.
    pub fn alternatives_for_value(
        &mut self,
        union: Type,
        mut heads_at: impl FnMut(&Path) -> Option<Vec<Head>>,
    ) -> Vec<Type> {
        let alternatives = self.alternatives(union);
        let rows = self.union_index(&alternatives).find(&mut heads_at);
        rows.into_iter().map(|row| alternatives[row]).collect()
    }

    /// The rows of `index` that may share values with `ty`.
    pub(super) fn query(&mut self, index: &Index, ty: Type) -> Vec<usize> {
        if self.is_exhausted() {
            return vec![];
        }
        let rows = index.find(&mut |path| self.heads_at(ty, path));
        self.spend(rows.len() / 8);
        rows
    }

    /// Groups of rows, such that any two rows that overlap share a group.
    pub(super) fn groups(&mut self, index: &Index) -> Vec<Vec<usize>> {
        match index {
            Index::Rows(rows) => vec![rows.clone()],
            Index::Split { by_head, anywhere, .. } => {
                // A row that may have any head may overlap any other, so it joins every group.
                let shared = anywhere.all_rows();
                let mut groups: Vec<Vec<usize>> =
                    by_head.values().flat_map(|branch| self.groups(branch)).collect();
                if self.spend(groups.len() * shared.len() / 2) {
                    return vec![];
                }
                for group in &mut groups {
                    group.extend(&shared);
                    group.sort_unstable();
                }
                groups
            }
        }
    }

    fn clause_index<'f>(&mut self, form: &'f Form) -> &'f Index {
        form.index.get_or_init(|| {
            let params: Vec<Type> = form.arrows.iter().map(|arrow| arrow.param).collect();
            self.kept_index(&params)
        })
    }

    fn union_index<'a>(&mut self, alternatives: &'a Alternatives) -> &'a Index {
        alternatives.index.get_or_init(|| self.kept_index(alternatives))
    }

    /// An index that stays in a cache, and so counts against the room.
    fn kept_index(&mut self, types: &[Type]) -> Index {
        self.occupy(128 * types.len());
        self.index(types)
    }

    /// A tree whose rows are the positions in `types`.
    pub(super) fn index(&mut self, types: &[Type]) -> Index {
        self.build_index(types, (0..types.len()).collect(), LEVELS)
    }

    fn build_index(&mut self, types: &[Type], rows: Vec<usize>, levels: usize) -> Index {
        if rows.len() <= FEW_ROWS || levels == 0 {
            return Index::Rows(rows);
        }
        let Some(partition) = self.shallowest_partition(types, &rows) else {
            return Index::Rows(rows);
        };
        // Rows that are wide unions land under many heads; splitting those again would multiply
        // them.
        let placed: usize = partition.by_head.values().map(Vec::len).sum();
        let levels = if placed > 4 * rows.len() { 0 } else { levels - 1 };

        let mut branch = |rows| self.build_index(types, rows, levels);
        let by_head =
            partition.by_head.into_iter().map(|(head, rows)| (head, branch(rows))).collect();
        let anywhere = Box::new(branch(partition.anywhere));
        Index::Split { path: partition.path, by_head, anywhere }
    }

    /// Searches breadth first for a place in a value that tells some of `rows` apart.
    fn shallowest_partition(&mut self, types: &[Type], rows: &[usize]) -> Option<Partition> {
        let mut paths = VecDeque::from([Vec::new()]);
        for _ in 0..PATHS_TRIED {
            let partition = self.partition(types, rows, paths.pop_front()?);
            if partition.narrows(rows.len()) {
                return Some(partition);
            }
            for &head in partition.by_head.keys().take(PATHS_TRIED) {
                for position in 0..head.arity().min(PATHS_TRIED) {
                    paths.push_back([&partition.path[..], &[(head, position)]].concat());
                }
            }
        }
        None
    }

    fn partition(&mut self, types: &[Type], rows: &[usize], path: Vec<(Head, usize)>) -> Partition {
        let mut partition = Partition { path, by_head: IndexMap::default(), anywhere: Vec::new() };
        for &row in rows {
            match self.heads_at(types[row], &partition.path) {
                Some(heads) => {
                    for head in heads {
                        partition.by_head.entry(head).or_default().push(row);
                    }
                }
                None => partition.anywhere.push(row),
            }
        }
        partition
    }

    /// The heads at the end of `path`, or where a value leaves it. `None` means that any may occur.
    fn heads_at(&mut self, ty: Type, path: &Path) -> Option<Vec<Head>> {
        let alternatives = self.alternatives(ty);
        self.spend(1 + alternatives.len() / 8);
        let mut heads = Vec::new();
        for &alternative in alternatives.iter() {
            let form = self.form(alternative);
            let [(head, args)] = &form.positives[..] else { return None };
            if form.is_unknown {
                return None;
            }
            match path.split_first() {
                Some(((through, position), rest)) if through == head => {
                    heads.extend(self.heads_at(args[*position], rest)?)
                }
                _ => heads.push(*head),
            }
        }
        if heads.len() > 1 {
            let mut seen = FxHashSet::default();
            heads.retain(|head| seen.insert(*head));
        }
        // ⊥ has no heads, but it is below every row, so it may rule none out.
        (!heads.is_empty()).then_some(heads)
    }
}
