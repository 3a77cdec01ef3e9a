//! Compaction: getting rid of earlier versions, in steps so short that an answer can come between
//! any two.
//!
//! An analysis only grows, so one with much garbage is replaced. It goes on answering while its
//! successor is made, a module at a time, and is then dropped a piece at a time.
//!
//! Invariant: a successor is made from the buffers as they were when it was begun, so typing cannot
//! keep it from being finished. The first update after it takes over finds what has changed since.

use std::any::Any;
use std::collections::BTreeSet;
use std::mem::{replace, take};
use std::path::PathBuf;

use super::Workspace;
use super::analysis::Analysis;
use super::index::Index;

#[derive(Default)]
pub struct Compaction {
    successor: Option<Successor>,
    /// What is left to drop.
    garbage: Vec<Box<dyn Any>>,
}

struct Successor {
    analysis: Analysis,
    /// The files that it has yet to read, each before those that it imports.
    unread: Vec<PathBuf>,
}

impl Workspace {
    /// Whether [`Workspace::compact`] has anything to do.
    pub fn needs_compaction(&self) -> bool {
        self.compaction.successor.is_some()
            || !self.compaction.garbage.is_empty()
            || self.analysis.index.has_much_garbage()
            || self.searched.has_much_garbage()
    }

    /// Takes one step towards keeping only the current version of each file. No answer changes by
    /// it.
    pub fn compact(&mut self) {
        if let Some(piece) = self.compaction.garbage.pop() {
            drop(piece);
        } else if self.searched.has_much_garbage() {
            self.compaction.discard(take(&mut self.searched));
        } else if let Some(mut successor) = self.compaction.successor.take() {
            if successor.advance() {
                self.compaction.successor = Some(successor);
            } else {
                self.hand_over(successor.analysis);
            }
        } else if self.analysis.index.has_much_garbage() {
            self.compaction.successor = Some(self.successor());
        }
    }

    /// One for the open files and what they import.
    fn successor(&self) -> Successor {
        let index = &self.analysis.index;
        let mut seen = BTreeSet::new();
        let mut wanted = BTreeSet::new();
        // The latest version of each open file counts even if it is out of date, as an importer of
        // the last edit is. That is as likely to be asked about next.
        for (position, module) in index.modules.all.iter().enumerate().rev() {
            if let Some(path) = &module.path
                && self.buffers.0.contains_key(path)
                && seen.insert(path)
            {
                wanted.extend(index.reachable(position));
            }
        }
        let paths = wanted.into_iter().filter_map(|module| index.modules.all[module].path.clone());
        let mut analysis = Analysis::default();
        analysis.follow(&self.buffers);
        Successor { analysis, unread: paths.rev().collect() }
    }

    fn hand_over(&mut self, mut successor: Analysis) {
        // Files may have been made since it read its imports.
        successor.index.retry = true;
        let mut earlier = replace(&mut self.analysis, successor);
        self.compaction.discard(take(&mut earlier.index));
        self.compaction.garbage.push(Box::new(take(&mut earlier.types)));
        self.compaction.garbage.push(Box::new(earlier));
    }
}

impl Successor {
    /// Checks a module or reads one. False if there is none left.
    fn advance(&mut self) -> bool {
        if self.analysis.check_next() {
            return true;
        }
        let Some(path) = self.unread.pop() else { return false };
        self.analysis.index.reach(&path);
        true
    }
}

impl Compaction {
    fn discard(&mut self, mut index: Index) {
        for version in take(&mut index.modules.all).into_iter().zip(take(&mut index.resolutions)) {
            self.garbage.push(Box::new(version));
        }
        self.garbage.push(Box::new(index));
    }
}
