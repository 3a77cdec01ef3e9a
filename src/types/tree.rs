//! A discrimination tree: it sorts the *rows* of a list of types by the constructors that their
//! values have. This is the data structure alone. `index` builds it from types, and queries it.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::node::Head;

/// The way to a place inside a value: through which constructor, into which argument.
pub type Path = [(Head, usize)];

pub enum Index {
    /// Rows that are not told apart any further.
    Rows(Vec<usize>),
    Split {
        path: Vec<(Head, usize)>,
        /// A row is under each head that its values may have at `path`.
        by_head: IndexMap<Head, Index, FxBuildHasher>,
        /// The rows whose values may have any head there.
        anywhere: Box<Index>,
    },
}

/// Reads the heads that a query may have at a path, or gives `None` if it may have any.
type Probe<'a> = dyn FnMut(&Path) -> Option<Vec<Head>> + 'a;

impl Index {
    /// The rows that `probe` does not rule out, in order.
    pub(super) fn find(&self, probe: &mut Probe) -> Vec<usize> {
        let mut rows = Vec::new();
        self.collect(probe, &mut rows);
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    pub(super) fn all_rows(&self) -> Vec<usize> {
        self.find(&mut |_| None)
    }

    fn collect(&self, probe: &mut Probe, rows: &mut Vec<usize>) {
        match self {
            Index::Rows(here) => rows.extend(here),
            Index::Split { path, by_head, anywhere } => {
                if let Some(heads) = probe(path) {
                    for branch in heads.iter().filter_map(|head| by_head.get(head)) {
                        branch.collect(probe, rows);
                    }
                } else {
                    for branch in by_head.values() {
                        branch.collect(probe, rows);
                    }
                }
                anywhere.collect(probe, rows);
            }
        }
    }
}
