//! `Data`: the types whose values can be shown and compared.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Head, Node, Type, TypeVar, Types};
use crate::source::Name;
use crate::stack::deeper;

/// The part of a type that keeps it from being `Data`.
#[derive(Clone, Copy, Debug)]
pub enum NotData {
    Function(Type),
    Mutable(Type),
    Var(TypeVar),
    /// A cycle that passes through no tag or collection.
    Endless(Type),
}

#[derive(Default)]
struct Walk {
    /// Types under a tag or a collection, where a cycle may start afresh.
    guarded: Vec<Type>,
    open: FxHashSet<Type>,
    done: FxHashSet<Type>,
    vars: Vec<TypeVar>,
}

impl Types {
    /// The variables that must be `Data` for `ty` to be so.
    pub fn data_vars(&mut self, ty: Type) -> Result<Vec<TypeVar>, NotData> {
        let mut walk = Walk { guarded: vec![ty], ..Walk::default() };
        while let Some(next) = walk.guarded.pop() {
            self.walk_data(next, &mut walk)?;
        }
        walk.vars.sort_unstable();
        walk.vars.dedup();
        Ok(walk.vars)
    }

    fn walk_data(&mut self, ty: Type, walk: &mut Walk) -> Result<(), NotData> {
        let key = self.bare(ty);
        if walk.done.contains(&key) || self.spend(1) {
            return Ok(());
        }
        if !walk.open.insert(key) {
            return Err(NotData::Endless(ty));
        }
        for &alternative in self.alternatives(ty).iter() {
            for &part in &self.form(alternative).parts {
                match self.node(part).clone() {
                    Node::Var(var) => walk.vars.push(var),
                    Node::Positive(Head::Tuple(_), items) => {
                        items.iter().try_for_each(|&item| deeper(|| self.walk_data(item, walk)))?;
                    }
                    Node::Positive(Head::Array | Head::Cell | Head::Descriptor, _) => {
                        return Err(NotData::Mutable(part));
                    }
                    Node::Positive(_, args) => walk.guarded.extend(args.iter()),
                    Node::Arrow(arrow) if self.as_label(arrow.param).is_some() => {
                        deeper(|| self.walk_data(arrow.result, walk))?
                    }
                    Node::Arrow(_) | Node::Forall(..) => return Err(NotData::Function(part)),
                    _ => {}
                }
            }
        }
        walk.open.remove(&key);
        walk.done.insert(key);
        Ok(())
    }

    /// Whether a `Data` value of `ty` can be read without its type: there is no record and no `Top`
    /// in it.
    pub fn is_self_describing(&mut self, ty: Type) -> bool {
        if let Some(&known) = self.caches.self_describing.get(&ty) {
            return known;
        }
        // Each type that is reached, with the one that it was reached from. The walk settles them
        // too, or a run that asks at each level of a deep type would be quadratic.
        let (mut pending, mut reached) =
            (vec![(ty, None)], FxHashMap::<Type, Option<Type>>::default());
        while let Some((next, from)) = pending.pop() {
            let known = self.caches.self_describing.get(&next).copied();
            if known == Some(true) || reached.contains_key(&next) {
                continue;
            }
            reached.insert(next, from);
            for &alternative in self.alternatives(next).iter() {
                match self.form(alternative).positives.first().filter(|_| known.is_none()) {
                    Some((_, args)) => pending.extend(args.iter().map(|&arg| (arg, Some(next)))),
                    None => {
                        let path = std::iter::successors(Some(next), |inner| reached[inner]);
                        self.caches.self_describing.extend(path.map(|outer| (outer, false)));
                        return false;
                    }
                }
            }
        }
        self.caches.self_describing.extend(reached.into_keys().map(|part| (part, true)));
        true
    }

    /// A member of `ty` that its supertype `wider` does not show.
    pub fn dropped_member(&mut self, ty: Type, wider: Type) -> Option<Name> {
        let (mut pending, mut seen) = (vec![(ty, wider)], FxHashSet::default());
        while let Some((ty, wider)) = pending.pop() {
            if self.bare(ty) == self.bare(wider) || !seen.insert((ty, wider)) || self.spend(1) {
                continue;
            }
            for &alternative in self.alternatives(ty).iter() {
                let form = self.form(alternative);
                for other in self.alternatives_near(wider, alternative) {
                    if self.distinguishable(alternative, other) {
                        continue;
                    }
                    for (head, args) in &form.positives {
                        let theirs = self.form(other).args(*head);
                        pending.extend(
                            (0..args.len())
                                .map(|i| (args[i], theirs.as_ref().map_or(Type::TOP, |t| t[i]))),
                        );
                    }
                    for label in self.labels(alternative) {
                        let Some(kept) = self.project(other, label) else { return Some(label) };
                        pending
                            .extend(self.project(alternative, label).map(|member| (member, kept)));
                    }
                }
            }
        }
        None
    }
}
