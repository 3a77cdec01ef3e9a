//! `Pool[A]`: a record whose one member lists the entries that stand beside it.
//!
//! That member has the type `() -> List[(String, A)]`, so a pool merges with its entries, is
//! covariant, and is not `Data`. No relation and no engine knows a pool from any other record.
//!
//! Invariant: no source text can spell the member's label, and only the kernel's printer shows it.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Arrow, Head, Node, Origin, Type, Types};
use crate::source::Name;
use crate::stack::deeper;

/// The label of the member that lists a pool's entries.
pub const POOL_LABEL: &str = "<members>";

/// A pool in the type of an object.
#[derive(Clone)]
pub struct Pool {
    /// The labels that lead to it.
    pub path: Vec<Name>,
    pub item: Type,
    /// The last member on the path.
    pub origin: Option<Origin>,
}

/// What an object has in the place of a pool, and the pool cannot take.
#[derive(Clone)]
pub struct Unfit {
    pub pool: Pool,
    /// `None` if what is there is not even a record.
    pub entry: Option<Name>,
    pub found: Type,
}

impl Types {
    /// `List[(String, item)]`
    pub fn entry_list(&mut self, item: Type) -> Type {
        let entry = self.tuple(&[Type::STRING, item]);
        self.list(entry)
    }

    /// `Pool[item]`
    pub fn pool(&mut self, item: Type) -> Type {
        let entries = self.entry_list(item);
        let reader = self.arrow(Type::UNIT, entries, None);
        self.member(POOL_LABEL.into(), reader, None)
    }

    /// The item type, if `arrow` is a pool. It is a hole if a join or a constraint has lost it.
    pub fn pool_item(&mut self, arrow: Arrow) -> Option<Type> {
        self.as_label(arrow.param).filter(|&label| label == POOL_LABEL)?;
        Some(self.item_read_by(arrow.result).unwrap_or(Type::HOLE))
    }

    fn item_read_by(&mut self, reader: Type) -> Option<Type> {
        let entries = self.form(reader).arrows.first()?.result;
        let entry = self.form(entries).args(Head::List)?[0];
        // The join of two pools has a union of pairs.
        let mut items = Vec::new();
        for &pair in self.alternatives(entry).iter() {
            items.push(self.form(pair).args(Head::Tuple(2))?[1]);
        }
        Some(self.or(items))
    }

    /// Whether `ty` itself is a pool, whatever else it is.
    pub fn is_pool(&mut self, ty: Type) -> bool {
        let form = self.form(ty);
        form.arrows.iter().any(|&arrow| self.pool_item(arrow).is_some())
    }

    /// The pools that labels alone reach in `ty`. A cycle is not followed round.
    pub fn pools_in(&mut self, ty: Type) -> Rc<[Pool]> {
        self.pools_below(ty, &mut FxHashMap::default())
    }

    fn pools_below(&mut self, ty: Type, known: &mut FxHashMap<Type, Rc<[Pool]>>) -> Rc<[Pool]> {
        let key = self.bare(ty);
        if let Some(pools) = known.get(&key) {
            return pools.clone();
        }
        known.insert(key, Rc::default());
        let mut pools = Vec::new();
        for &arrow in &self.form(ty).arrows {
            let Some(label) = self.as_label(arrow.param) else { continue };
            if let Some(item) = self.pool_item(arrow) {
                pools.push(Pool { path: vec![], item, origin: None });
                continue;
            }
            for inner in deeper(|| self.pools_below(arrow.result, known)).iter() {
                // Members that share a type multiply the paths to a pool in it.
                self.occupy(64 + 8 * inner.path.len());
                if self.spend(1 + inner.path.len()) {
                    break;
                }
                let path = [&[label], &inner.path[..]].concat();
                pools.push(Pool { path, item: inner.item, origin: inner.origin.or(arrow.origin) });
            }
        }
        let pools: Rc<[Pool]> = pools.into();
        known.insert(key, pools.clone());
        pools
    }

    /// `ty` less the pool at `path`, and less each member that held nothing else.
    pub fn without_pool(&mut self, ty: Type, path: &[Name]) -> Type {
        let form = self.form(ty);
        let next = path.first().copied().unwrap_or_else(|| POOL_LABEL.into());
        let mut kept = Vec::new();
        for &part in &form.parts {
            match self.node(part).clone() {
                Node::Arrow(arrow) if self.as_label(arrow.param) == Some(next) => {
                    let Some(rest) = path.get(1..) else { continue };
                    let left = deeper(|| self.without_pool(arrow.result, rest));
                    if left == arrow.result || left != Type::TOP {
                        kept.push(self.arrow(arrow.param, left, arrow.origin));
                    }
                }
                _ => kept.push(part),
            }
        }
        if kept == form.parts { ty } else { self.and(kept) }
    }

    /// The pools that are `asked` for, and that an object of the `provided` members lacks and has a
    /// place for. Each comes once, with an item type that serves all who ask.
    pub fn pools_to_make(&mut self, provided: Type, asked: &[Pool]) -> Vec<Pool> {
        let mut by_path = IndexMap::<&[Name], Vec<&Pool>, FxBuildHasher>::default();
        for pool in asked {
            by_path.entry(&pool.path).or_default().push(pool);
        }
        let mut pools = Vec::new();
        for (path, askers) in by_path {
            if !self.has_place_for_pool(provided, path) {
                continue;
            }
            let mut items: Vec<Type> = askers.iter().map(|pool| pool.item).collect();
            items.retain(|&item| !self.has_hole(item));
            let item = if items.is_empty() {
                // Inference has yet to find the type, so the entries tell it.
                let entries = self.entries(provided, path);
                let types: Vec<Type> = entries.into_iter().map(|(_, ty)| ty).collect();
                if types.is_empty() { Type::NEVER } else { self.join(&types).unwrap_or(Type::TOP) }
            } else {
                self.and(items)
            };
            pools.push(Pool { item, ..askers[0].clone() });
        }
        pools
    }

    fn has_place_for_pool(&mut self, object: Type, path: &[Name]) -> bool {
        let mut holder = object;
        for &label in path {
            let Some(member) = self.project(holder, label) else { return true };
            if !self.may_hold_entries(member) {
                return false;
            }
            holder = member;
        }
        !self.is_pool(holder)
    }

    fn may_hold_entries(&mut self, ty: Type) -> bool {
        let form = self.form(ty);
        form.is_single && form.positives.is_empty()
    }

    /// The members that `object` has under `path`, in the order of their labels.
    pub fn entries(&mut self, object: Type, path: &[Name]) -> Vec<(Name, Type)> {
        let Some(holder) = self.project_path(object, path) else { return vec![] };
        let mut labels = self.labels(holder);
        labels.sort_unstable();
        let typed = |label| Some((label, self.project(holder, label)?));
        labels.into_iter().filter_map(typed).collect()
    }

    /// The first thing that `object` has under the path of `pool`, and that cannot be in it.
    pub fn unfit_entry(&mut self, object: Type, pool: &Pool) -> Option<Unfit> {
        let holder = self.project_path(object, &pool.path)?;
        if !self.may_hold_entries(holder) && !self.is_never(holder) {
            return Some(Unfit { pool: pool.clone(), entry: None, found: holder });
        }
        let entries = self.entries(holder, &[]);
        let (label, found) = entries.into_iter().find(|&(_, ty)| !self.subtype(ty, pool.item))?;
        Some(Unfit { pool: pool.clone(), entry: Some(label), found })
    }

    /// `{ path: Pool[item] }`
    pub fn holder_of(&mut self, pool: &Pool) -> Type {
        let ty = self.pool(pool.item);
        self.nested(&pool.path, ty, pool.origin)
    }

    /// The type of an object of the `provided` members, with each `required` pool that they can fill.
    pub fn with_pools(&mut self, provided: Type, required: Type) -> Type {
        let asked = self.pools_in(required);
        let mut parts = vec![provided];
        for pool in self.pools_to_make(provided, &asked) {
            if self.unfit_entry(provided, &pool).is_none() {
                parts.push(self.holder_of(&pool));
            }
        }
        if parts.len() == 1 { provided } else { self.and(parts) }
    }
}
