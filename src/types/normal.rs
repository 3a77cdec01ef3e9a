//! The normal form that the relations work on: a flat union of flat intersections, one level deep.
//!
//! Invariant: only the top of a type is normalised. Unions under tags and tuples stay put until a
//! clause needs them apart, which is what keeps wide types cheap.

use std::cell::OnceCell;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::tree::Index;
use super::{Arrow, Head, Node, Type, TypeVar, Types};
use crate::source::Name;
use crate::stack::deeper;

/// The alternatives of a type. None of them is a union or `Never`.
pub struct Alternatives {
    list: Vec<Type>,
    pub(super) index: OnceCell<Index>,
}

impl Alternatives {
    fn new(list: Vec<Type>) -> Rc<Alternatives> {
        Rc::new(Alternatives { list, index: OnceCell::new() })
    }
}

impl std::ops::Deref for Alternatives {
    type Target = [Type];

    fn deref(&self) -> &[Type] {
        &self.list
    }
}

/// The parts of one alternative, sorted by kind.
#[derive(Default)]
pub struct Form {
    /// False for a union and for `Never`, which have no parts.
    pub is_single: bool,
    /// Whether a part is an error's type or a hole.
    pub is_unknown: bool,
    /// Every part, in the order written. `Top` has none.
    pub parts: Vec<Type>,
    /// `c A & c B` counts as the one entry `c (A & B)`. An invariant argument has an entry for each
    /// of its spellings, which agree on the other arguments. With the extensions, all entries have
    /// the same head.
    pub positives: Vec<(Head, Rc<[Type]>)>,
    pub vars: Vec<TypeVar>,
    /// For each rest, the constructors that it rules out, sorted.
    pub excluded: Vec<Rc<[Head]>>,
    pub arrows: Vec<Arrow>,
    pub foralls: Vec<(TypeVar, Type)>,

    // The tables below are made when they are first needed.
    pub(super) bare_parts: OnceCell<FxHashSet<Type>>,
    /// Over the parameters of `arrows`.
    pub(super) index: OnceCell<Index>,
    /// The arrows that lead to each label; under `None`, those that may lead anywhere.
    pub(super) by_label_ahead: OnceCell<FxHashMap<Option<Name>, Vec<usize>>>,
}

impl Form {
    pub fn head(&self) -> Option<Head> {
        self.positives.first().map(|(head, _)| *head)
    }

    /// The arguments of the constructor `head`.
    pub fn args(&self, head: Head) -> Option<Rc<[Type]>> {
        self.positives.iter().find(|(found, _)| *found == head).map(|(_, args)| args.clone())
    }

    /// Whether it has a clause or a quantifier.
    pub(super) fn answers_frames(&self) -> bool {
        !self.arrows.is_empty() || !self.foralls.is_empty()
    }

    /// Whether it has clauses, and no other parts.
    pub(super) fn is_only_clauses(&self) -> bool {
        !self.arrows.is_empty() && self.arrows.len() == self.parts.len()
    }

    /// The constructor, if the type asks nothing else of a value. Not every `#x` is an `A & #x`.
    pub(super) fn only_constructor(&self) -> Option<(Head, Rc<[Type]>)> {
        let asks_more = !self.vars.is_empty() || self.answers_frames();
        match &self.positives[..] {
            [only] if !asks_more => Some(only.clone()),
            _ => None,
        }
    }
}

impl Types {
    /// The outer level of the normal form: `ty` as a flat union.
    pub fn alternatives(&mut self, ty: Type) -> Rc<Alternatives> {
        // Past a limit no type has parts, even one that had, so that every walk over types ends.
        if self.is_exhausted() {
            return Alternatives::new(vec![Type::UNKNOWN]);
        }
        if let Some(known) = self.caches.alternatives.get(&ty) {
            return known.clone();
        }
        let list = deeper(|| self.find_alternatives(ty));
        self.occupy(128 + 4 * list.len());
        let found = Alternatives::new(list);
        self.caches.alternatives.insert(ty, found.clone());
        found
    }

    fn find_alternatives(&mut self, ty: Type) -> Vec<Type> {
        let resolved = self.resolve(ty);
        let list = match self.node(resolved).clone() {
            Node::Never => vec![],
            Node::Or(_) => self.alternatives_of_union(resolved),
            Node::And(parts) => self.distribute(&parts).unwrap_or_else(|| vec![Type::UNKNOWN]),
            _ => vec![resolved],
        };
        // A type that is its own only alternative keeps its name.
        if list == [resolved] { vec![ty] } else { list }
    }

    /// Nested unions are all walked here, so that a tall stack of aliases is not flattened at every
    /// level.
    fn alternatives_of_union(&mut self, union: Type) -> Vec<Type> {
        let mut list = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![union];
        while let Some(operand) = pending.pop() {
            let resolved = self.resolve(operand);
            if !seen.insert(self.bare(operand)) {
                continue;
            }
            match self.node(resolved) {
                // Reversed, so that they come off the stack in the order written.
                Node::Or(operands) => pending.extend(operands.iter().rev()),
                _ => list.extend_from_slice(&self.alternatives(operand)),
            }
        }
        list
    }

    /// The inner level of the normal form: the parts of `ty`, if it has just one alternative.
    pub fn form(&mut self, ty: Type) -> Rc<Form> {
        if self.is_exhausted() {
            return Rc::new(self.find_form(Type::UNKNOWN));
        }
        if let Some(known) = self.caches.forms.get(&ty) {
            return known.clone();
        }
        let form = Rc::new(match self.alternatives(ty)[..] {
            [only] => self.find_form(only),
            _ => Form::default(),
        });
        self.occupy(256 + 4 * form.parts.len() + 64 * form.arrows.len());
        self.caches.forms.insert(ty, form.clone());
        form
    }

    fn find_form(&mut self, alternative: Type) -> Form {
        let mut form = Form { is_single: true, ..Form::default() };
        let mut by_head = IndexMap::<Head, Vec<Rc<[Type]>>, FxBuildHasher>::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![alternative];
        while let Some(next) = pending.pop() {
            let part = self.resolve(next);
            if !seen.insert(self.bare(part)) {
                continue;
            }
            match self.node(part).clone() {
                Node::And(parts) => {
                    pending.extend(parts.iter().rev());
                    continue;
                }
                // `Top` adds nothing, and the others are gone from a resolved alternative.
                Node::Top | Node::Never | Node::Or(_) | Node::Alias(..) | Node::Shown { .. } => {
                    continue;
                }
                Node::Unknown | Node::Hole => form.is_unknown = true,
                Node::Var(var) => {
                    form.vars.push(var);
                    form.excluded.extend(self.excluded_heads(var));
                }
                Node::Except(heads) => form.excluded.push(heads),
                Node::Arrow(arrow) => form.arrows.push(arrow),
                Node::Forall(var, body) => form.foralls.push((var, body)),
                Node::Positive(head, args) => by_head.entry(head).or_default().push(args),
            }
            form.parts.push(part);
        }
        for (head, mut rows) in by_head {
            if rows.len() > 1 {
                self.meet_arguments(head, &mut rows);
            }
            form.positives.extend(rows.into_iter().map(|args| (head, args)));
        }
        form
    }

    /// `rows` are the arguments of several parts with one `head`. All describe the same value, so
    /// what it holds has the covariant arguments of each.
    fn meet_arguments(&mut self, head: Head, rows: &mut Vec<Rc<[Type]>>) {
        // For each position, the intersection of its column, unless it is invariant.
        let mut met = vec![None; rows[0].len()];
        for (position, met) in met.iter_mut().enumerate() {
            if !head.is_invariant_in(position) {
                *met = Some(self.and(rows.iter().map(|row| row[position])));
            }
        }
        // Only a first argument is ever invariant, so the rows now differ there or not at all.
        if !head.is_invariant_in(0) {
            rows.truncate(1);
        }
        for row in rows.iter_mut() {
            *row = row.iter().zip(&met).map(|(&own, met)| met.unwrap_or(own)).collect();
        }
        let mut seen = FxHashSet::default();
        rows.retain(|row| seen.insert(row.first().map(|&arg| self.bare(arg))));
    }
}
