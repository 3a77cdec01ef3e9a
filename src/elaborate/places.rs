//! What a `match` knows, on one path through its tests, of the parts of its subject.

use std::rc::Rc;

use super::patterns::Part;
use super::{Elaborator, Typed};
use crate::kernel::{Primitive, Term, TermKind, Var};
use crate::source::{Literal, Span};
use crate::stack::deeper;
use crate::types::{Head, OpenId, Type, tagged};

/// An example shows this many levels of a value, and this many items at each.
const EXAMPLE_DEPTH: usize = 6;
const EXAMPLE_WIDTH: usize = 12;

/// A longer payload is shown as one `_`.
const MOST_WILDCARDS: usize = 8;

const SUBJECT: PlaceId = 0;

/// A position in [`Places`]. The subject is the first.
pub type PlaceId = usize;
pub type Places = im::Vector<Place>;

#[derive(Clone)]
pub struct Place {
    /// Holds the value, at type `ty`.
    pub var: Var,
    pub ty: Type,
    /// Its type before any test.
    pub original: Type,
    /// The constructor that it was opened at, and the places of the arguments.
    pub opened: Option<(Head, Rc<[PlaceId]>)>,
    /// The members and items that have been taken from it. No item has two places.
    pub parts: im::OrdMap<Part, PlaceId>,
    /// The literal that it equals.
    pub literal: Option<Literal>,
    /// The literals that it does not equal.
    pub excluded: im::HashSet<Literal>,
    pub lengths: Lengths,
}

/// The lengths that a list may have, with both ends included.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Lengths {
    pub least: usize,
    pub most: usize,
}

impl Lengths {
    const ANY: Lengths = Lengths { least: 0, most: usize::MAX };
}

impl Place {
    pub fn new(var: Var, ty: Type) -> Place {
        Place {
            var,
            ty,
            original: ty,
            opened: None,
            parts: im::OrdMap::new(),
            literal: None,
            excluded: im::HashSet::new(),
            lengths: Lengths::ANY,
        }
    }

    /// An item that has been taken and may be the same as `part`, and the length at which it is.
    pub fn overlap(&self, part: Part) -> Option<(PlaceId, usize)> {
        let Lengths { least, most } = self.lengths;
        self.parts.iter().find_map(|(&taken, &place)| {
            let length = part.meets_at(taken)?;
            (least..=most).contains(&length).then_some((place, length))
        })
    }
}

/// A type, divided by a test for another.
#[derive(Default)]
pub struct Pieces {
    pub inside: Vec<Type>,
    pub outside: Vec<Type>,
    pub untestable: Vec<Type>,
}

impl Elaborator<'_> {
    pub(super) fn pieces(&mut self, whole: Type, tested: Type) -> Pieces {
        let mut pieces = Pieces::default();
        // A stack, filled in reverse so that the pieces keep the order of the alternatives.
        let mut pending: Vec<Type> = self.types.alternatives(whole).iter().rev().copied().collect();
        while let Some(piece) = pending.pop() {
            if self.types.distinguishable(piece, tested) {
                pieces.outside.push(piece);
            } else if self.types.subtype(piece, tested) {
                pieces.inside.push(piece);
            } else if let Some(smaller) = self.types.split(piece, tested) {
                pending.extend(smaller.into_iter().rev());
            } else {
                pieces.untestable.push(piece);
            }
        }
        pieces
    }

    /// The type of each argument of `head`, over all the alternatives of `ty`.
    pub(super) fn argument_types(&mut self, ty: Type, head: Head) -> Vec<Type> {
        let alternatives = self.arguments_of(ty, head, head.arity());
        (0..head.arity())
            .map(|position| self.types.or(alternatives.iter().map(|args| args[position])))
            .collect()
    }

    pub(super) fn part_type(&mut self, holder: Type, part: Part) -> Option<Type> {
        match part {
            Part::Member(label) => self.types.project(holder, label),
            Part::Item(_) | Part::FromEnd(_) => self.types.list_item(holder),
            Part::Between { .. } => self.types.list_item(holder).map(|item| self.types.list(item)),
        }
    }

    /// Asks `holder`, of type `ty`, for a `part` that it has.
    pub(super) fn part_term(&mut self, holder: Var, ty: Type, part: Part, span: Span) -> Term {
        let whole = Term::var(holder);
        match part {
            Part::Member(label) => {
                Term::new(TermKind::Apply(whole, Term::label(label), self.call_at(span)))
            }
            Part::Item(position) => self.on_list(Primitive::ListAt, ty, vec![whole, int(position)]),
            Part::FromEnd(after) => {
                let position = self.length_less(holder, ty, after + 1);
                self.on_list(Primitive::ListAt, ty, vec![whole, position])
            }
            Part::Between { before, after: 0 } => {
                self.on_list(Primitive::ListDrop, ty, vec![whole, int(before)])
            }
            Part::Between { before, after } => {
                let end = self.length_less(holder, ty, after);
                let front = self.on_list(Primitive::ListTake, ty, vec![whole, end]);
                self.on_list(Primitive::ListDrop, ty, vec![front, int(before)])
            }
        }
    }

    /// A `primitive` for lists of type `ty`.
    fn on_list(&mut self, primitive: Primitive, ty: Type, args: Vec<Term>) -> Term {
        let item = self.types.list_item(ty).unwrap_or(Type::UNKNOWN);
        Term::primitive(primitive, &[item], args)
    }

    /// The length of `list`, of type `ty`, without `count` of its items.
    fn length_less(&mut self, list: Var, ty: Type, count: usize) -> Term {
        let length = self.on_list(Primitive::ListLength, ty, vec![Term::var(list)]);
        Term::primitive(Primitive::IntSubtract, &[], vec![length, int(count)])
    }

    /// The value at `id`. If tests have narrowed its insides, it is built again, so that its type
    /// shows that.
    pub(super) fn value_at(&mut self, places: &Places, id: PlaceId) -> Typed {
        let place = &places[id];
        let whole = Typed::new(Term::var(place.var), place.ty);
        let Some((head, inner)) = &place.opened else { return whole };
        let values: Vec<Typed> =
            inner.iter().map(|&child| deeper(|| self.value_at(places, child))).collect();
        // Building it again would lose the other parts of an intersection.
        let is_intersection = self.types.form(place.ty).parts.len() > 1;
        let is_narrowed =
            inner.iter().zip(&values).any(|(&child, value)| value.ty != places[child].original);
        if is_intersection || !is_narrowed {
            return whole;
        }
        let (terms, types): (Vec<Term>, Vec<Type>) =
            values.into_iter().map(|value| (value.term, value.ty)).unzip();
        let items = Term::tuple(terms);
        let term =
            if let Head::Tag(name) = head { Term::new(TermKind::Tag(*name, items)) } else { items };
        Typed::new(term, self.types.positive(*head, &types))
    }

    /// Patterns for some of the values that the subject may still be.
    pub(super) fn examples(&mut self, places: &Places) -> Vec<String> {
        let subject = &places[SUBJECT];
        if subject.opened.is_none()
            && !self.types.form(subject.ty).is_single
            && subject.ty != subject.original
        {
            return self.alternative_examples(subject.ty);
        }
        vec![self.example(places, SUBJECT, EXAMPLE_DEPTH)]
    }

    /// An open union whose rest is why the subject may still be some value.
    pub(super) fn untested_rest(&mut self, places: &Places) -> Option<OpenId> {
        let mut narrowed = places
            .iter()
            .enumerate()
            .filter(|&(id, place)| id == SUBJECT || place.ty != place.original);
        narrowed.find_map(|(_, place)| self.open_rest_in(place.ty))
    }

    fn example(&mut self, places: &Places, id: PlaceId, depth: usize) -> String {
        let place = &places[id];
        let Some(depth) = depth.checked_sub(1) else { return "…".to_owned() };
        if let Some((head, inner)) = &place.opened {
            let items = abridged(inner.iter().map(|&child| self.example(places, child, depth)));
            return match head {
                Head::Tag(name) if self.types.as_label(place.ty).is_some() => tagged(*name, "()"),
                Head::Tag(name) => tagged(*name, &items),
                _ => format!("({items})"),
            };
        }
        let has_items = place.parts.keys().any(|part| !matches!(part, Part::Member(_)));
        if place.lengths != Lengths::ANY || has_items {
            return self.list_example(places, place, depth);
        }
        if !place.parts.is_empty() {
            return self.record_example(places, place, depth);
        }
        if let Some(literal) = place.literal.clone().or_else(|| other_literal(&place.excluded)) {
            return literal.to_string();
        }
        // No test has narrowed this part, so any value will do.
        if place.ty == place.original && id != SUBJECT {
            return "_".to_owned();
        }
        let first = self.alternative_examples(place.ty).into_iter().next();
        first.unwrap_or_else(|| "_".to_owned())
    }

    /// The shortest list that `list` may be, with a `..._` if it may go on growing there.
    fn list_example(&mut self, places: &Places, list: &Place, depth: usize) -> String {
        let Lengths { least, most } = list.lengths;
        let mut leading = 0;
        let mut trailing = 0;
        for part in list.parts.keys() {
            match *part {
                Part::Item(before) => leading = leading.max(before + 1),
                Part::FromEnd(after) => trailing = trailing.max(after + 1),
                Part::Member(_) | Part::Between { .. } => {}
            }
        }
        let mut item = |position: usize| {
            let from_start = list.parts.get(&Part::Item(position));
            match from_start.or(list.parts.get(&Part::FromEnd(least - 1 - position))) {
                Some(&item) => self.example(places, item, depth),
                None => "_".to_owned(),
            }
        };
        let are_ends_apart = trailing == 0 || leading + trailing <= least;
        if most != Lengths::ANY.most || !are_ends_apart {
            return format!("[{}]", abridged((0..least).map(item)));
        }
        let rest = least - trailing;
        let mut pieces = vec![
            abridged((0..rest).map(&mut item)),
            "..._".to_owned(),
            abridged((rest..least).map(&mut item)),
        ];
        pieces.retain(|piece| !piece.is_empty());
        format!("[{}]", pieces.join(", "))
    }

    fn record_example(&mut self, places: &Places, record: &Place, depth: usize) -> String {
        let members = record.parts.iter().filter_map(|(part, &member)| {
            let Part::Member(label) = part else { return None };
            Some(format!("{label} = {}", self.example(places, member, depth)))
        });
        format!("{{ {} }}", abridged(members))
    }

    /// A pattern for each alternative of `ty` that has values.
    fn alternative_examples(&mut self, ty: Type) -> Vec<String> {
        let alternatives = self.types.alternatives(ty);
        alternatives.iter().filter_map(|&one| self.alternative_example(one)).collect()
    }

    fn alternative_example(&mut self, alternative: Type) -> Option<String> {
        let form = self.types.form(alternative);
        let label = self.types.as_label(alternative);
        if self.types.is_empty(alternative) {
            return None;
        }
        if let Some(label) = label {
            return Some(tagged(label, "()"));
        }
        if self.open_rest_in(alternative).is_some() {
            return Some("_".to_owned());
        }
        let Some((Head::Tag(name), payload)) = form.positives.first() else {
            return Some(format!("_: {}", self.types.text(alternative)));
        };
        let wildcards = match self.types.form(payload[0]).head() {
            Some(Head::Tuple(length)) if length <= MOST_WILDCARDS => length,
            _ => 1,
        };
        Some(tagged(*name, &vec!["_"; wildcards].join(", ")))
    }
}

fn int(count: usize) -> Term {
    Term::literal(Literal::Int(count as i64))
}

/// The first `items`, between commas, and `…` if there are more.
fn abridged(items: impl Iterator<Item = String>) -> String {
    let mut shown: Vec<String> = items.take(EXAMPLE_WIDTH + 1).collect();
    if let Some(excess) = shown.get_mut(EXAMPLE_WIDTH) {
        *excess = "…".to_owned();
    }
    shown.join(", ")
}

/// A literal of the same type as those `excluded`, and not among them.
fn other_literal(excluded: &im::HashSet<Literal>) -> Option<Literal> {
    let like = excluded.iter().next()?;
    let nth = |n: u32| match like {
        Literal::Int(_) => Some(Literal::Int(n.into())),
        Literal::Float(_) => Some(Literal::Float(n.into())),
        Literal::Char(_) => char::from_u32('a' as u32 + n).map(Literal::Char),
        Literal::String(_) => Some(Literal::String("a".repeat(n as usize).into())),
    };
    (0..=u32::from(char::MAX)).filter_map(nth).find(|literal| !excluded.contains(literal))
}
