//! Open types, and what a place in a program knows of them.
//!
//! An open union or record is a growing set of *parts*: one for each constructor or label. A part
//! is written over *placeholders*, which are variables that stand for the open types themselves. So
//! it means the same whatever else is added, and `view` can put any set of parts together.
//!
//! Invariant: parts that have one key and equivalent types are one part. So two places agree on a
//! key exactly if they know the same [`PartId`] for it.

use std::cell::OnceCell;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::view::{ExtentId, Openness};
use super::{Connective, Head, Node, Type, TypeVar, Types};
use crate::source::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OpenId(u32);

/// Parts are numbered in the order in which they were first declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PartId(u32);

pub struct OpenType {
    pub name: Name,
    /// `Or` for a union, and `And` for a record.
    pub connective: Connective,
    pub placeholder: TypeVar,
    /// What its own declaration gives it, which is known wherever it can be named.
    base: Rc<Known>,
    /// Every part that any file has given it.
    parts_by_key: FxHashMap<Head, Vec<PartId>>,
}

/// One kind of an open union, or one member of an open record.
#[derive(Clone, Copy)]
pub struct Part {
    /// The constructor, or the label as a tag.
    pub key: Head,
    pub ty: Type,
    /// Where it was first declared.
    pub span: Span,
}

/// A part, with the declaration through which it has become known.
#[derive(Clone, Copy)]
pub struct Addition {
    pub open: OpenId,
    pub part: PartId,
    pub span: Span,
}

/// What is known of each open type at one place. It is persistent, and cheap to copy.
#[derive(Clone, Default)]
pub struct Knowledge(im::OrdMap<OpenId, Rc<Known>>);

#[derive(Clone, Default)]
pub(super) struct Known {
    pub parts: im::OrdMap<Head, Addition>,
    /// Whether an extension had an error, so that there may be more parts than these.
    pub is_broken: bool,
    pub extent: OnceCell<ExtentId>,
}

/// Two additions that give one key different types.
pub struct Disagreement {
    pub earlier: Addition,
    pub later: Addition,
}

#[derive(Default)]
pub(super) struct OpenTypes {
    all: Vec<OpenType>,
    parts: Vec<Part>,
}

impl Types {
    /// An open type with no parts yet.
    pub fn declare_open(&mut self, name: Name, connective: Connective) -> OpenId {
        let open = OpenId(self.opens.all.len() as u32);
        // An open record is negative, whatever is added to it.
        let constraint = (connective == Connective::And).then_some(Type::TOP);
        let placeholder = self.fresh_var(name, constraint);
        self.mark_as_placeholder(placeholder, open);
        self.opens.all.push(OpenType {
            name,
            connective,
            placeholder,
            base: Rc::default(),
            parts_by_key: FxHashMap::default(),
        });
        open
    }

    pub fn has_open_types(&self) -> bool {
        !self.opens.all.is_empty()
    }

    pub fn open_type(&self, open: OpenId) -> &OpenType {
        &self.opens.all[open.0 as usize]
    }

    pub fn part(&self, part: PartId) -> Part {
        self.opens.parts[part.0 as usize]
    }

    /// The first part that any file has given `open` for `key`.
    pub fn declared_part(&self, open: OpenId, key: Head) -> Option<Part> {
        Some(self.part(*self.open_type(open).parts_by_key.get(&key)?.first()?))
    }

    /// For each open union, a closing with the kinds among `heads` that any file has given it.
    pub fn closings_with(&mut self, heads: &[Head]) -> Vec<Type> {
        let mut closings = Vec::new();
        for open in (0..self.opens.all.len() as u32).map(OpenId) {
            let mut knowledge = Knowledge::default();
            for head in heads {
                let parts = self.open_type(open).parts_by_key.get(head);
                if let Some(&part) = parts.and_then(|parts| parts.first()) {
                    self.learn(&mut knowledge, Addition { open, part, span: self.part(part).span });
                }
            }
            if self.open_type(open).connective == Connective::Or {
                closings.push(self.view(&knowledge, open, Openness::Closed));
            }
        }
        closings
    }

    /// What `ty`, written at `span`, adds to `open`; or else the piece of it that has no key.
    pub fn additions(&mut self, open: OpenId, ty: Type, span: Span) -> Result<Vec<Addition>, Type> {
        let connective = self.open_type(open).connective;
        let pieces = match connective {
            Connective::Or => self.alternatives(ty).to_vec(),
            Connective::And if self.form(ty).is_single => self.form(ty).parts.clone(),
            Connective::And => return Err(ty),
        };
        let mut by_key = IndexMap::<Head, Vec<Type>>::new();
        for piece in pieces {
            let key = self.key_of(connective, piece).ok_or(piece)?;
            by_key.entry(key).or_default().push(piece);
        }
        let mut additions = Vec::new();
        for (key, pieces) in by_key {
            let ty = self.combine(connective, pieces);
            let part = self.intern_part(open, Part { key, ty, span });
            additions.push(Addition { open, part, span });
        }
        Ok(additions)
    }

    /// The constructor of an alternative of a union, or the label of a member of a record.
    pub(super) fn key_of(&mut self, connective: Connective, piece: Type) -> Option<Head> {
        match (connective, self.node(piece)) {
            (Connective::Or, _) => self.form(piece).head(),
            (Connective::And, &Node::Arrow(arrow)) => self.as_label(arrow.param).map(Head::Tag),
            (Connective::And, _) => None,
        }
    }

    fn intern_part(&mut self, open: OpenId, part: Part) -> PartId {
        let namesakes = self.open_type(open).parts_by_key.get(&part.key).cloned();
        for known in namesakes.unwrap_or_default() {
            if self.equivalent(self.part(known).ty, part.ty) {
                return known;
            }
        }
        let id = PartId(self.opens.parts.len() as u32);
        self.opens.parts.push(part);
        self.opens.all[open.0 as usize].parts_by_key.entry(part.key).or_default().push(id);
        id
    }

    /// Makes what `knowledge` has of `open` its base.
    pub fn define_open(&mut self, open: OpenId, knowledge: &Knowledge) {
        self.opens.all[open.0 as usize].base = self.known(knowledge, open);
    }

    pub(super) fn known(&self, knowledge: &Knowledge, open: OpenId) -> Rc<Known> {
        knowledge.0.get(&open).unwrap_or(&self.open_type(open).base).clone()
    }

    /// Adds a part to `knowledge`, unless that has another for the same key.
    pub fn learn(&mut self, knowledge: &mut Knowledge, later: Addition) -> Option<Disagreement> {
        self.spend(1);
        let key = self.part(later.part).key;
        let known = self.known(knowledge, later.open);
        match known.parts.get(&key) {
            Some(earlier) if earlier.part == later.part => None,
            Some(&earlier) => {
                self.give_up_on(knowledge, later.open);
                // Whoever broke it has had a message.
                (!known.is_broken).then_some(Disagreement { earlier, later })
            }
            None => {
                let parts = known.parts.update(key, later);
                let wider = Known { parts, is_broken: known.is_broken, extent: OnceCell::new() };
                knowledge.0.insert(later.open, Rc::new(wider));
                None
            }
        }
    }

    /// Adds all that `other` has to `knowledge`.
    pub fn learn_all(&mut self, knowledge: &mut Knowledge, other: &Knowledge) -> Vec<Disagreement> {
        let mut disagreements = Vec::new();
        for (&open, theirs) in &other.0 {
            match knowledge.0.get(&open) {
                Some(own) if Rc::ptr_eq(own, theirs) => {}
                Some(_) => {
                    if theirs.is_broken {
                        self.give_up_on(knowledge, open);
                    }
                    for &addition in theirs.parts.values() {
                        disagreements.extend(self.learn(knowledge, addition));
                    }
                }
                // Theirs has the base, which is all that was known.
                None => {
                    knowledge.0.insert(open, theirs.clone());
                }
            }
        }
        disagreements
    }

    /// After an error in an extension: from here on `open` is the type that fits everywhere.
    pub fn give_up_on(&mut self, knowledge: &mut Knowledge, open: OpenId) {
        let parts = self.known(knowledge, open).parts.clone();
        knowledge
            .0
            .insert(open, Rc::new(Known { parts, is_broken: true, extent: OnceCell::new() }));
    }
}
