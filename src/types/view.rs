//! An open type as an ordinary one: the parts that are known, and a rest for the others.
//!
//! - An *extent* is one set of parts of one open type. It has the rest that goes with that set.
//! - A *view* is an alias for `parts | ρ` or `parts & ρ`. Its parameters are the rests of all the
//!   open types that its parts lead to. Open code gives it those rests, and closed code gives it
//!   `Never` and `Top`.
//! - A *remainder* is an alias for what its argument has beyond an extent. It is what a user passes
//!   for the rest of an open declaration.
//!
//! A view at the remainders of a wider view is that wider view. `fold` sees this without unfolding
//! either, so that using a declaration costs as much as the declaration knows, and not as much as
//! its user does. Otherwise a language of n features would take n² steps to check. `view_laws`
//! holds it to the relations.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::alias::Role;
use super::open::{Knowledge, OpenId, Part, PartId};
use super::{AliasId, Connective, Head, Node, Type, TypeVar, Types};
use crate::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExtentId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ViewId(usize);

/// Whether a view has room for more parts than are known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Openness {
    Open,
    Closed,
}

pub struct Extent {
    pub open: OpenId,
    /// Sorted.
    pub parts: Rc<[PartId]>,
    pub rest: TypeVar,
    keys: FxHashSet<Head>,
    /// The open types that its parts name.
    mentions: Vec<OpenId>,
    remainder: AliasId,
}

/// The extents that make up a view, by open type. Each stands for one parameter.
type Extents = Rc<[ExtentId]>;

#[derive(Default)]
pub(super) struct Views {
    extents: IndexMap<(OpenId, Rc<[PartId]>), Extent, FxBuildHasher>,
    /// The alias of each view, by its own extent and all that it leads to.
    aliases: IndexMap<(ExtentId, Extents), AliasId, FxBuildHasher>,
}

/// A view, at some arguments.
struct Instance {
    own: ExtentId,
    extents: Extents,
    args: Rc<[Type]>,
}

impl Instance {
    fn arguments(&self) -> impl Iterator<Item = (ExtentId, Type)> {
        self.extents.iter().copied().zip(self.args.iter().copied())
    }
}

impl Types {
    pub fn extent(&self, extent: ExtentId) -> &Extent {
        &self.views.extents[extent.0]
    }

    /// The extents of `opens`, and of all that their parts lead to. `None` after an error in one.
    pub fn extents(&mut self, knowledge: &Knowledge, opens: &[OpenId]) -> Option<Extents> {
        let mut reached = BTreeMap::new();
        let mut pending = opens.to_vec();
        while let Some(open) = pending.pop() {
            if reached.contains_key(&open) {
                continue;
            }
            let known = self.known(knowledge, open);
            if known.is_broken || self.spend(1) {
                return None;
            }
            let extent = *known.extent.get_or_init(|| {
                self.intern_extent(open, known.parts.values().map(|known| known.part).collect())
            });
            reached.insert(open, extent);
            pending.extend(&self.extent(extent).mentions);
        }
        Some(reached.into_values().collect())
    }

    fn intern_extent(&mut self, open: OpenId, mut parts: Vec<PartId>) -> ExtentId {
        self.spend(parts.len());
        parts.sort_unstable();
        let key = (open, Rc::<[PartId]>::from(parts));
        if let Some(known) = self.views.extents.get_index_of(&key) {
            return ExtentId(known);
        }
        let id = ExtentId(self.views.extents.len());
        let parts: Vec<Part> = key.1.iter().map(|&part| self.part(part)).collect();
        self.occupy(64 * parts.len());

        let free = parts.iter().flat_map(|part| self.free_vars(part.ty));
        let mut mentions: Vec<OpenId> = free.filter_map(|&var| self.open_of(var)).collect();
        mentions.sort_unstable();
        mentions.dedup();

        let keys: Vec<Head> = parts.iter().map(|part| part.key).collect();
        let rest = self.rest_without(open, &keys);
        self.mark_as_rest(rest, open, id);
        let name = self.open_type(open).name;
        let remainder = self.declare_special_alias(name, &[], Role::Remainder(id));
        let keys = keys.into_iter().collect();
        let extent = Extent { open, parts: key.1.clone(), rest, keys, mentions, remainder };
        self.views.extents.insert(key, extent);
        id
    }

    /// `ρ ◇ keys` for a union, and `ρ * { l: Never, … }` for a record.
    fn rest_without(&mut self, open: OpenId, keys: &[Head]) -> TypeVar {
        let name = self.open_type(open).name;
        if self.open_type(open).connective == Connective::Or {
            let except = self.except(keys.iter().copied());
            return self.fresh_rest(name, except);
        }
        let mut absent = Vec::new();
        for key in keys {
            if let Head::Tag(label) = *key {
                absent.push(self.member(label, Type::NEVER, None));
            }
        }
        let absent = self.and(absent);
        self.fresh_var(name, Some(absent))
    }

    /// What `open` is, where `knowledge` is what is known.
    pub fn view(&mut self, knowledge: &Knowledge, open: OpenId, openness: Openness) -> Type {
        let Some(extents) = self.extents(knowledge, &[open]) else { return Type::UNKNOWN };
        let alias = self.view_alias(knowledge, open, &extents);
        let mut args = Vec::new();
        for &extent in extents.iter() {
            let Extent { open, rest, .. } = *self.extent(extent);
            args.push(match openness {
                Openness::Open => self.var(rest),
                Openness::Closed => self.no_more_parts(open),
            });
        }
        self.alias(alias, &args)
    }

    /// The rest that adds nothing to `open`.
    pub fn no_more_parts(&self, open: OpenId) -> Type {
        match self.open_type(open).connective {
            Connective::Or => Type::NEVER,
            Connective::And => Type::TOP,
        }
    }

    fn view_alias(&mut self, knowledge: &Knowledge, open: OpenId, extents: &Extents) -> AliasId {
        let position = extents.partition_point(|&extent| self.extent(extent).open < open);
        let own = extents[position];
        let key = (own, extents.clone());
        if let Some(&known) = self.views.aliases.get(&key) {
            return known;
        }
        let rests: Vec<TypeVar> = extents.iter().map(|&extent| self.extent(extent).rest).collect();
        let role = Role::View(ViewId(self.views.aliases.len()));
        let alias = self.declare_special_alias(self.open_type(open).name, &rests, role);
        // It is entered before its body is made, since its parts may lead back to it.
        self.views.aliases.insert(key, alias);

        let mut meanings = Vec::new();
        for mentioned in self.extent(own).mentions.clone() {
            let view = deeper(|| self.view(knowledge, mentioned, Openness::Open));
            meanings.push((self.open_type(mentioned).placeholder, view));
        }
        let mut pieces = Vec::new();
        for &part in self.extent(own).parts.clone().iter() {
            pieces.push(self.substitute(self.part(part).ty, &meanings));
        }
        pieces.push(self.var(self.extent(own).rest));
        let body = self.combine(self.open_type(open).connective, pieces);
        let is_recursive = extents.iter().any(|&one| self.extent(one).mentions.contains(&open));
        self.define_alias(alias, body, is_recursive);
        alias
    }

    /// What `whole` has beyond `extent`.
    pub fn remainder_beyond(&mut self, extent: ExtentId, whole: Type) -> Type {
        self.alias(self.extent(extent).remainder, &[whole])
    }

    /// A remainder, worked out. Substitution commutes with this, since the rest of `whole` lacks
    /// the keys that are taken out.
    pub(super) fn unfold_remainder(&mut self, extent: ExtentId, whole: Type) -> Type {
        let connective = self.open_type(self.extent(extent).open).connective;
        let mut pieces = match connective {
            Connective::Or => self.alternatives(whole).to_vec(),
            Connective::And => self.form(whole).parts.clone(),
        };
        self.spend(pieces.len());
        pieces.retain(|&piece| {
            let key = self.key_of(connective, piece);
            key.is_none_or(|key| !self.extent(extent).keys.contains(&key))
        });
        self.combine(connective, pieces)
    }

    /// The extent and the argument of `ty`, if it is a remainder.
    pub fn as_remainder(&self, ty: Type) -> Option<(ExtentId, Type)> {
        let Node::Alias(alias, args) = self.node(ty) else { return None };
        let Role::Remainder(extent) = self.role(*alias) else { return None };
        Some((extent, args[0]))
    }

    fn as_instance(&self, ty: Type) -> Option<Instance> {
        let Node::Alias(alias, args) = self.node(ty) else { return None };
        let Role::View(view) = self.role(*alias) else { return None };
        self.instance(view, args.clone())
    }

    fn instance(&self, view: ViewId, args: Rc<[Type]>) -> Option<Instance> {
        let ((own, extents), _) = self.views.aliases.get_index(view.0)?;
        Some(Instance { own: *own, extents: extents.clone(), args })
    }

    /// The parts that `ty` is made of, if it is an open type.
    pub fn as_view(&self, ty: Type) -> Option<ExtentId> {
        Some(self.as_instance(ty)?.own)
    }

    /// If `argument` is a remainder that was made for `var`, the only piece of it that could break
    /// the bound of `var`: the rest of the view that it was taken from.
    pub(super) fn rest_beyond_remainder(&self, var: TypeVar, argument: Type) -> Option<Type> {
        let (extent, whole) = self.as_remainder(argument)?;
        let Extent { open, rest, .. } = *self.extent(extent);
        let whole = self.as_instance(whole)?;
        let is_its_own = self.constraint(var) == self.constraint(rest)
            && self.exclusion(var) == self.exclusion(rest)
            && self.extent(whole.own).open == open;
        let (_, outer_rest) = whole.arguments().find(|&(extent, _)| extent == whole.own)?;
        is_its_own.then_some(outer_rest)
    }

    /// The wider view that `view` is at `args`, if those are its remainders of that one, and of the
    /// views that that one leads to.
    pub(super) fn fold(&mut self, view: ViewId, args: &[Type]) -> Option<Type> {
        let narrow = self.instance(view, args.into())?;
        let mut wholes = Vec::new();
        for (extent, arg) in narrow.arguments() {
            let (taken, whole) = self.as_remainder(arg)?;
            if taken != extent || !self.includes(self.as_view(whole)?, extent) {
                return None;
            }
            wholes.push(whole);
        }
        let own = narrow.extents.iter().position(|&extent| extent == narrow.own)?;
        let wide = self.as_instance(wholes[own])?;
        for &whole in &wholes {
            let fellow = self.as_instance(whole)?;
            self.spend(fellow.extents.len() * wide.extents.len() / 16);
            if !fellow.arguments().all(|argument| wide.arguments().any(|own| own == argument)) {
                return None;
            }
        }
        Some(wholes[own])
    }

    /// Whether `wide` has all the parts of `narrow`, and is of the same open type.
    pub fn includes(&mut self, wide: ExtentId, narrow: ExtentId) -> bool {
        if wide == narrow {
            return true;
        }
        self.spend(self.extent(narrow).parts.len() / 8);
        let (wide, narrow) = (self.extent(wide), self.extent(narrow));
        wide.open == narrow.open
            && narrow.parts.iter().all(|part| wide.parts.binary_search(part).is_ok())
    }

    /// The open types that `ty` names, as it sees them.
    pub fn views_in(&mut self, ty: Type) -> Vec<Type> {
        // A language's object is large, and is passed to open code again and again.
        if let Some(known) = self.caches.views.get(&ty) {
            return known.clone();
        }
        let mut views = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![self.bare(ty)];
        while let Some(next) = pending.pop() {
            if !self.has_view(next) || !seen.insert(next) || self.spend(1) {
                continue;
            }
            match self.as_view(next) {
                Some(_) => views.push(next),
                None => pending.extend(self.children(next).into_iter().rev()),
            }
        }
        self.caches.views.insert(ty, views.clone());
        views
    }
}
