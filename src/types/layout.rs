//! What a `Data` type shows of a value, as the engines read it to show, sort or compare it.

use std::rc::Rc;

use super::{Head, Type, Types};
use crate::source::Name;

#[derive(Clone)]
pub enum DataLayout {
    /// A record's members, in the order of their labels. `Top` has none.
    Members(Rc<[(Name, Type)]>),
    /// A constructor, and the types of what it holds.
    Inside(Head, Rc<[Type]>),
}

impl DataLayout {
    pub fn head(&self) -> Option<Head> {
        match self {
            DataLayout::Members(_) => None,
            DataLayout::Inside(head, _) => Some(*head),
        }
    }

    /// The type of the part at `position`. The parts of a map are its keys and values in turn, and
    /// a key has no type here, since the map keeps a snapshot of it.
    pub fn part(&self, position: usize) -> Option<Type> {
        match self {
            DataLayout::Members(members) => {
                let (_label, ty) = members[position];
                Some(ty)
            }
            DataLayout::Inside(Head::List, args) => Some(args[0]),
            DataLayout::Inside(Head::Map, args) => (position % 2 == 1).then(|| args[1]),
            DataLayout::Inside(_, args) => Some(args[position]),
        }
    }
}

impl Types {
    /// The layout of `alternative`, which is not a union.
    pub fn data_layout(&mut self, alternative: Type) -> DataLayout {
        if let Some(known) = self.caches.layouts.get(&alternative) {
            return known.clone();
        }
        let layout = match self.form(alternative).positives.first() {
            Some((head, args)) => DataLayout::Inside(*head, args.clone()),
            None => {
                let mut labels = self.labels(alternative);
                labels.sort_unstable();
                let members = labels
                    .into_iter()
                    .filter_map(|label| Some((label, self.project(alternative, label)?)));
                DataLayout::Members(members.collect())
            }
        };
        self.caches.layouts.insert(alternative, layout.clone());
        layout
    }
}
