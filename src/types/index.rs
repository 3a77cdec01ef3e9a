//! A discrimination tree over a list of types: the clauses of a function, or the alternatives of a
//! union.
//!
//! Invariant: a row that a query leaves out is distinguishable from the query, and no piece of the
//! query is below it.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::normal::Alternatives;
use super::{Arrow, Form, Head, Type, Types};

/// The way to a place inside a value: through which constructor, into which argument.
pub type Path = [(Head, usize)];

pub enum Index {
    Rows(Vec<usize>),
    Split {
        path: Vec<(Head, usize)>,
        by_head: IndexMap<Head, Index, FxBuildHasher>,
        anywhere: Box<Index>,
    },
}

/// Reads the heads that a query may have at a path, or gives `None` if it may have any.
type Probe<'a> = dyn FnMut(&Path) -> Option<Vec<Head>> + 'a;

impl Index {
    fn find(&self, probe: &mut Probe) -> Vec<usize> {
        let mut rows = Vec::new();
        self.collect(probe, &mut rows);
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    fn collect(&self, probe: &mut Probe, rows: &mut Vec<usize>) {
        match self {
            Index::Rows(here) => rows.extend(here),
            Index::Split { path, by_head, anywhere } => {
                match probe(path) {
                    Some(heads) => heads
                        .iter()
                        .filter_map(|head| by_head.get(head))
                        .for_each(|i| i.collect(probe, rows)),
                    None => by_head.values().for_each(|inner| inner.collect(probe, rows)),
                }
                anywhere.collect(probe, rows);
            }
        }
    }
}

impl Types {
    /// Groups of rows, such that any two rows that overlap share a group.
    pub(super) fn groups(&mut self, index: &Index) -> Vec<Vec<usize>> {
        match index {
            Index::Rows(rows) => vec![rows.clone()],
            Index::Split { by_head, anywhere, .. } => {
                let shared = anywhere.find(&mut |_| None);
                let mut groups: Vec<Vec<usize>> =
                    by_head.values().flat_map(|inner| self.groups(inner)).collect();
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

    fn clause_index<'f>(&mut self, form: &'f Form) -> &'f Index {
        form.index.get_or_init(|| {
            self.kept_index(&form.arrows.iter().map(|arrow| arrow.param).collect::<Vec<Type>>())
        })
    }

    fn union_index<'a>(&mut self, alternatives: &'a Alternatives) -> &'a Index {
        alternatives.index.get_or_init(|| self.kept_index(alternatives))
    }

    fn kept_index(&mut self, types: &[Type]) -> Index {
        self.occupy(128 * types.len());
        self.index(types)
    }

    pub(super) fn query(&mut self, index: &Index, ty: Type) -> Vec<usize> {
        if self.is_exhausted() {
            return vec![];
        }
        let rows = index.find(&mut |path| self.heads_at(ty, path));
        self.spend(rows.len() / 8);
        rows
    }

    pub(super) fn index(&mut self, types: &[Type]) -> Index {
        const LEVELS: usize = 6;
        self.build_index(types, (0..types.len()).collect(), LEVELS)
    }

    /// Splits `rows` at the shallowest place that tells some of them apart.
    fn build_index(&mut self, types: &[Type], rows: Vec<usize>, levels: usize) -> Index {
        const FEW_ROWS: usize = 3;
        const PATHS_TRIED: usize = 128;
        let mut paths = VecDeque::from([Vec::new()]);
        for _ in 0..if rows.len() > FEW_ROWS && levels > 0 { PATHS_TRIED } else { 0 } {
            let Some(path) = paths.pop_front() else { break };
            let mut buckets = IndexMap::<Head, Vec<usize>, FxBuildHasher>::default();
            let mut anywhere = Vec::new();
            for &row in &rows {
                match self.heads_at(types[row], &path) {
                    Some(heads) => heads
                        .into_iter()
                        .for_each(|head| buckets.entry(head).or_default().push(row)),
                    None => anywhere.push(row),
                }
            }
            if buckets
                .values()
                .map(Vec::len)
                .max()
                .is_some_and(|largest| largest + anywhere.len() < rows.len())
            {
                // Rows that are wide unions land in many buckets; splitting those again would
                // multiply them.
                let is_spread = buckets.values().map(Vec::len).sum::<usize>() > 4 * rows.len();
                let levels = if is_spread { 0 } else { levels - 1 };
                let by_head = buckets
                    .into_iter()
                    .map(|(head, rows)| (head, self.build_index(types, rows, levels)))
                    .collect();
                return Index::Split {
                    path,
                    by_head,
                    anywhere: Box::new(self.build_index(types, anywhere, levels)),
                };
            }
            for &head in buckets.keys().take(PATHS_TRIED) {
                let arity = head.arity().min(PATHS_TRIED);
                paths.extend((0..arity).map(|position| [&path[..], &[(head, position)]].concat()));
            }
        }
        Index::Rows(rows)
    }

    /// The heads at the end of `path`, or where a value leaves it. `None` means that any may occur.
    fn heads_at(&mut self, ty: Type, path: &Path) -> Option<Vec<Head>> {
        let alternatives = self.alternatives(ty);
        self.spend(1 + alternatives.len() / 8);
        let mut heads = Vec::new();
        for &alternative in alternatives.iter() {
            let form = self.form(alternative);
            let ([(head, args)], false) = (&form.positives[..], form.is_unknown) else {
                return None;
            };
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
        (!heads.is_empty()).then_some(heads)
    }
}
