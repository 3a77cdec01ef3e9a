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
    Pool(Type),
    Var(TypeVar),
    /// A cycle that passes through no tag or collection.
    Endless(Type),
}

/// A depth-first search that stops at each tag and collection, and takes up what is under it later.
/// So a type that is met while it is `open` is on a cycle that passes through neither.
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
                self.walk_data_part(part, walk)?;
            }
        }
        walk.open.remove(&key);
        walk.done.insert(key);
        Ok(())
    }

    fn walk_data_part(&mut self, part: Type, walk: &mut Walk) -> Result<(), NotData> {
        match self.node(part).clone() {
            Node::Var(var) => walk.vars.push(var),
            Node::Positive(Head::Tuple(_), items) => {
                for &item in items.iter() {
                    deeper(|| self.walk_data(item, walk))?;
                }
            }
            Node::Positive(Head::Array | Head::Cell | Head::Descriptor, _) => {
                return Err(NotData::Mutable(part));
            }
            Node::Positive(_, args) => walk.guarded.extend(args.iter()),
            Node::Arrow(arrow) if self.pool_item(arrow).is_some() => {
                return Err(NotData::Pool(part));
            }
            Node::Arrow(arrow) if self.as_label(arrow.param).is_some() => {
                deeper(|| self.walk_data(arrow.result, walk))?
            }
            Node::Arrow(_) | Node::Forall(..) => return Err(NotData::Function(part)),
            _ => {}
        }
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
        let mut holders = FxHashMap::<Type, Option<Type>>::default();
        let mut pending = vec![(ty, None)];
        while let Some((next, holder)) = pending.pop() {
            let known = self.caches.self_describing.get(&next).copied();
            if known == Some(true) || holders.contains_key(&next) {
                continue;
            }
            holders.insert(next, holder);
            for &alternative in self.alternatives(next).iter() {
                let form = self.form(alternative);
                if let Some((_, args)) = form.positives.first()
                    && known != Some(false)
                {
                    pending.extend(args.iter().map(|&arg| (arg, Some(next))));
                } else {
                    // This type needs describing, and so does each that holds it.
                    for outer in std::iter::successors(Some(next), |inner| holders[inner]) {
                        self.caches.self_describing.insert(outer, false);
                    }
                    return false;
                }
            }
        }
        self.caches.self_describing.extend(holders.into_keys().map(|part| (part, true)));
        true
    }

    /// A member of `ty` that its supertype `wider` does not show.
    pub fn dropped_member(&mut self, ty: Type, wider: Type) -> Option<Name> {
        // What the two types have at the same place in a value.
        let mut pending = vec![(ty, wider)];
        let mut seen = FxHashSet::default();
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
                        match self.form(other).args(*head) {
                            Some(shown) => {
                                pending.extend(args.iter().copied().zip(shown.iter().copied()))
                            }
                            // Without the constructor, it shows nothing of what that holds.
                            None => pending.extend(args.iter().map(|&arg| (arg, Type::TOP))),
                        }
                    }
                    for label in self.labels(alternative) {
                        let Some(shown) = self.project(other, label) else { return Some(label) };
                        if let Some(member) = self.project(alternative, label) {
                            pending.push((member, shown));
                        }
                    }
                }
            }
        }
        None
    }
}
