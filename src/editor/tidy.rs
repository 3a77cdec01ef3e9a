//! Getting rid of earlier versions, in steps so short that an answer can come between any two.
//!
//! An analysis only grows, so a cluttered one is replaced. It goes on answering while its successor
//! is made, a module at a time, and is then dropped a piece at a time.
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
pub struct Chores {
    successor: Option<Successor>,
    /// What is left to drop.
    remains: Vec<Box<dyn Any>>,
}

struct Successor {
    analysis: Analysis,
    /// The files that it has yet to read, each before those that it imports.
    unread: Vec<PathBuf>,
}

impl Workspace {
    /// Whether [`Workspace::tidy`] has anything to do.
    pub fn is_untidy(&self) -> bool {
        let Chores { successor, remains } = &self.chores;
        successor.is_some()
            || !remains.is_empty()
            || self.analysis.index.is_cluttered()
            || self.searched.is_cluttered()
    }

    /// Takes one step towards keeping only the current version of each file. No answer changes by
    /// it.
    pub fn tidy(&mut self) {
        if let Some(piece) = self.chores.remains.pop() {
            drop(piece);
        } else if self.searched.is_cluttered() {
            self.chores.discard(take(&mut self.searched));
        } else if let Some(mut successor) = self.chores.successor.take() {
            match successor.advance() {
                true => self.chores.successor = Some(successor),
                false => self.hand_over(successor.analysis),
            }
        } else if self.analysis.index.is_cluttered() {
            self.chores.successor = Some(self.successor());
        }
    }

    /// One for the open files and what they import.
    fn successor(&self) -> Successor {
        let index = &self.analysis.index;
        let path = |module: usize| index.modules.all[module].path.as_ref();
        let is_open =
            |&module: &usize| path(module).is_some_and(|path| self.buffers.0.contains_key(path));
        // An importer of the latest edit is out of date, and is as likely to be wanted next.
        let latest = (0..index.files.len()).rev().filter(is_open);
        let mut seen = BTreeSet::new();
        let open = latest.filter(|&module| seen.insert(path(module)));
        let wanted: BTreeSet<usize> = open.flat_map(|module| index.reachable(module)).collect();
        let unread = wanted.into_iter().rev().filter_map(path).cloned().collect();
        let mut analysis = Analysis::default();
        analysis.follow(&self.buffers);
        Successor { analysis, unread }
    }

    fn hand_over(&mut self, mut successor: Analysis) {
        // Files may have been made since it read its imports.
        successor.index.retry = true;
        let mut earlier = replace(&mut self.analysis, successor);
        self.chores.discard(take(&mut earlier.index));
        self.chores.remains.push(Box::new(take(&mut earlier.types)));
        self.chores.remains.push(Box::new(earlier));
    }
}

impl Successor {
    /// Checks a module or reads one, unless there is none left.
    fn advance(&mut self) -> bool {
        self.analysis.check_next()
            || self.unread.pop().map(|path| self.analysis.index.reach(&path)).is_some()
    }
}

impl Chores {
    fn discard(&mut self, mut index: Index) {
        let versions = take(&mut index.modules.all).into_iter().zip(take(&mut index.files));
        self.remains.extend(versions.map(|version| Box::new(version) as Box<dyn Any>));
        self.remains.push(Box::new(index));
    }
}
