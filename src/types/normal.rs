//! The normal form that the relations work on: a flat union of flat intersections, one level deep.
//!
//! Invariant: only the top of a type is normalised. Unions under tags and tuples stay put until a
//! clause needs them apart, which is what keeps wide types cheap.

use std::cell::OnceCell;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::index::Index;
use super::{Head, Node, Origin, Type, TypeVar, Types};
use crate::source::Name;
use crate::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arrow {
    pub param: Type,
    pub result: Type,
    pub origin: Option<Origin>,
}

/// The alternatives of a type. None of them is a union or `Never`.
pub struct Alternatives {
    list: Vec<Type>,
    pub(super) index: OnceCell<Index>,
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
    pub is_unknown: bool,
    /// Every part, in the order written. `Top` has none.
    pub parts: Vec<Type>,
    /// `c A & c B` counts as the one entry `c (A & B)`. An invariant argument has an entry for each
    /// of its spellings, which agree on the other arguments. With the extensions, all entries have
    /// the same head.
    pub positives: Vec<(Head, Rc<[Type]>)>,
    pub vars: Vec<TypeVar>,
    pub arrows: Vec<Arrow>,
    pub foralls: Vec<(TypeVar, Type)>,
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

    /// The constructor, if the type asks nothing else of a value. Not every `#x` is an `A & #x`.
    fn only_constructor(&self) -> Option<(Head, Rc<[Type]>)> {
        let asks_more =
            !self.vars.is_empty() || !self.arrows.is_empty() || !self.foralls.is_empty();
        match &self.positives[..] {
            [only] if !asks_more => Some(only.clone()),
            _ => None,
        }
    }

    /// The arguments of the constructor `head`.
    pub fn args(&self, head: Head) -> Option<Rc<[Type]>> {
        self.positives.iter().find(|(found, _)| *found == head).map(|(_, args)| args.clone())
    }
}

impl Types {
    /// `ty` without the aliases and display names at its top.
    pub fn resolve(&mut self, mut ty: Type) -> Type {
        loop {
            ty = match self.node(ty) {
                Node::Alias(..) => self.unfold(ty),
                Node::Shown { real, .. } => *real,
                _ => return ty,
            };
        }
    }

    /// The body of an alias, at its arguments.
    pub fn unfold(&mut self, ty: Type) -> Type {
        let Node::Alias(alias, args) = self.node(ty).clone() else { return ty };
        if let Some(&body) = self.caches.unfolded.get(&ty) {
            return body;
        }
        let info = &mut self.aliases[alias.0 as usize];
        info.was_unfolded = true;
        let (body, map): (Type, Vec<_>) =
            (info.body, info.params.iter().copied().zip(args.iter().copied()).collect());
        let body = self.substitute(body, &map);
        self.caches.unfolded.insert(ty, body);
        body
    }

    pub fn alternatives(&mut self, ty: Type) -> Rc<Alternatives> {
        // Past a limit no type has parts, even one that had, so that every walk over types ends.
        if self.is_exhausted() {
            return Rc::new(Alternatives { list: vec![Type::UNKNOWN], index: OnceCell::new() });
        }
        if let Some(known) = self.caches.alternatives.get(&ty) {
            return known.clone();
        }
        let list = deeper(|| self.find_alternatives(ty));
        self.occupy(128 + 4 * list.len());
        let found = Rc::new(Alternatives { list, index: OnceCell::new() });
        self.caches.alternatives.insert(ty, found.clone());
        found
    }

    fn find_alternatives(&mut self, ty: Type) -> Vec<Type> {
        let resolved = self.resolve(ty);
        let list = match self.node(resolved).clone() {
            Node::Never => vec![],
            Node::Or(_) => {
                // Nested unions are walked here, so that a tall stack of aliases is not flattened
                // at every level.
                let (mut list, mut seen, mut pending) =
                    (vec![], FxHashSet::default(), vec![resolved]);
                while let Some(next) = pending.pop() {
                    let inner = self.resolve(next);
                    match self.node(inner) {
                        _ if !seen.insert(self.bare(next)) => {}
                        Node::Or(parts) => pending.extend(parts.iter().rev()),
                        _ => list.extend_from_slice(&self.alternatives(next)),
                    }
                }
                list
            }
            Node::And(parts) => self.distribute(&parts).unwrap_or_else(|| vec![Type::UNKNOWN]),
            _ => vec![resolved],
        };
        // A type that is its own only alternative keeps its name.
        if list == [resolved] { vec![ty] } else { list }
    }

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
        let (mut seen, mut pending) = (FxHashSet::default(), vec![alternative]);
        let mut by_head = IndexMap::<Head, Vec<Rc<[Type]>>, FxBuildHasher>::default();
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
                Node::Top | Node::Never | Node::Or(_) | Node::Alias(..) | Node::Shown { .. } => {
                    continue;
                }
                Node::Unknown | Node::Hole => form.is_unknown = true,
                Node::Var(var) => form.vars.push(var),
                Node::Arrow(arrow) => form.arrows.push(arrow),
                Node::Forall(var, body) => form.foralls.push((var, body)),
                Node::Positive(head, args) => by_head.entry(head).or_default().push(args),
            }
            form.parts.push(part);
        }
        for (head, rows) in by_head {
            self.add_positives(&mut form, head, rows);
        }
        form
    }

    /// All the parts with one head describe the same value, so what it holds has the covariant
    /// arguments of each.
    fn add_positives(&mut self, form: &mut Form, head: Head, mut rows: Vec<Rc<[Type]>>) {
        if rows.len() > 1 {
            let met = |position: usize| {
                (!head.is_invariant_in(position))
                    .then(|| self.and(rows.iter().map(|row| row[position])))
            };
            let met: Vec<Option<Type>> = (0..rows[0].len()).map(met).collect();
            if !head.is_invariant_in(0) {
                rows.truncate(1);
            }
            for row in &mut rows {
                *row = row.iter().zip(&met).map(|(&own, met)| met.unwrap_or(own)).collect();
            }
            let mut seen = FxHashSet::default();
            rows.retain(|row| seen.insert(row.first().map(|&arg| self.bare(arg))));
        }
        form.positives.extend(rows.into_iter().map(|row| (head, row)));
    }

    pub fn is_never(&mut self, ty: Type) -> bool {
        self.alternatives(ty).is_empty()
    }

    pub fn is_top(&mut self, ty: Type) -> bool {
        let form = self.form(ty);
        form.is_single && form.parts.is_empty()
    }

    /// The name of `ty`, if it is one tag with no payload.
    pub fn as_label(&mut self, ty: Type) -> Option<Name> {
        let (Head::Tag(name), payload) = self.form(ty).only_constructor()? else { return None };
        let is_unit = payload[0] == Type::UNIT
            || matches!(self.form(payload[0]).only_constructor(), Some((Head::Tuple(0), _)));
        is_unit.then_some(name)
    }

    /// The labels that `ty` answers, in the order written.
    pub fn labels(&mut self, ty: Type) -> Vec<Name> {
        let mut labels = IndexSet::<Name, FxBuildHasher>::default();
        for arrow in &self.form(ty).arrows {
            for &alternative in self.alternatives(arrow.param).iter() {
                labels.extend(self.as_label(alternative));
            }
        }
        labels.into_iter().collect()
    }

    /// Whether `ty` is a function of anything but labels.
    pub fn takes_arguments(&mut self, ty: Type) -> bool {
        self.form(ty).arrows.iter().any(|arrow| self.as_label(arrow.param).is_none())
    }

    /// The `R` of a trait's parameter, `#self(R)`.
    pub fn requirement(&mut self, param: Type) -> Option<Type> {
        let (head, payload) = self.form(param).only_constructor()?;
        (head == Head::Tag("self".into()) && self.as_label(param).is_none()).then(|| payload[0])
    }

    /// The parts of a trait, each as an arrow from what it requires to what it provides.
    pub fn as_trait(&mut self, ty: Type) -> Option<Vec<Arrow>> {
        let form = self.form(ty);
        if form.arrows.is_empty() || form.arrows.len() != form.parts.len() {
            return None;
        }
        form.arrows
            .iter()
            .map(|arrow| Some(Arrow { param: self.requirement(arrow.param)?, ..*arrow }))
            .collect()
    }

    /// `Trait[provided, required]`
    pub fn trait_type(&mut self, provided: Type, required: Type, origin: Option<Origin>) -> Type {
        let param = self.tag("self".into(), required);
        self.arrow(param, provided, origin)
    }

    /// The item type, if every value of `ty` is a list.
    pub fn list_item(&mut self, ty: Type) -> Option<Type> {
        let form = self.form(ty);
        match form.args(Head::List) {
            Some(args) => Some(args[0]),
            None if form.is_unknown => Some(Type::UNKNOWN),
            None => self.is_never(ty).then_some(Type::NEVER),
        }
    }
}
