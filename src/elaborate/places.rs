//! What a `match` knows, on one path through its tests, of the parts of its subject.

use std::rc::Rc;

use super::patterns::Part;
use super::{Elaborator, Typed};
use crate::kernel::{Primitive, Term, TermKind, Var};
use crate::source::{Literal, Span};
use crate::stack::deeper;
use crate::types::{Head, Type, tagged};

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
    pub parts: im::OrdMap<Part, PlaceId>,
    /// The literal that it equals.
    pub literal: Option<Literal>,
    pub excluded: im::HashSet<Literal>,
    /// The least and the greatest length that a list may have.
    pub lengths: (usize, usize),
}

impl Place {
    pub fn new(var: Var, ty: Type) -> Place {
        let (parts, excluded) = Default::default();
        Place {
            var,
            ty,
            original: ty,
            opened: None,
            parts,
            literal: None,
            excluded,
            lengths: (0, usize::MAX),
        }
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
            Part::Item(_) => self.types.list_item(holder),
            Part::After(_) => self.types.list_item(holder).map(|item| self.types.list(item)),
        }
    }

    /// Asks `holder`, of type `ty`, for a `part` that it has.
    pub(super) fn part_term(&mut self, holder: Var, ty: Type, part: Part, span: Span) -> Term {
        let (primitive, position) = match part {
            Part::Member(label) => {
                return Term::new(TermKind::Apply(
                    Term::var(holder),
                    Term::label(label),
                    self.call_at(span),
                ));
            }
            Part::Item(position) => (Primitive::ListAt, position),
            Part::After(count) => (Primitive::ListDrop, count),
        };
        let item = self.types.list_item(ty).unwrap_or(Type::UNKNOWN);
        Term::primitive(
            primitive,
            &[item],
            vec![Term::var(holder), Term::literal(Literal::Int(position as i64))],
        )
    }

    /// The value at `id`. If tests have narrowed its insides, it is built again, so that its type
    /// shows that.
    pub(super) fn value_at(&mut self, places: &Places, id: PlaceId) -> Typed {
        let place = &places[id];
        let whole = Typed::new(Term::var(place.var), place.ty);
        let Some((head, inner)) = &place.opened else { return whole };
        let values: Vec<Typed> =
            inner.iter().map(|&child| deeper(|| self.value_at(places, child))).collect();
        let is_constructor_alone = self.types.form(place.ty).parts.len() <= 1;
        if !is_constructor_alone
            || inner.iter().zip(&values).all(|(&child, value)| value.ty == places[child].original)
        {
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
        match places[0].opened {
            None if !self.types.form(places[0].ty).is_single
                && places[0].ty != places[0].original =>
            {
                self.alternative_examples(places[0].ty)
            }
            _ => vec![self.example(places, 0, 6)],
        }
    }

    fn example(&mut self, places: &Places, id: PlaceId, depth: usize) -> String {
        const WIDTH: usize = 12;
        let place = &places[id];
        let Some(depth) = depth.checked_sub(1) else { return "…".to_owned() };
        let list = |items: &mut dyn Iterator<Item = String>| {
            let items = items
                .take(WIDTH + 1)
                .enumerate()
                .map(|(i, item)| if i < WIDTH { item } else { "…".to_owned() });
            items.collect::<Vec<String>>().join(", ")
        };
        if let Some((head, inner)) = &place.opened {
            let items = list(&mut inner.iter().map(|&child| self.example(places, child, depth)));
            return match head {
                Head::Tag(name) if self.types.as_label(place.ty).is_some() => tagged(*name, "()"),
                Head::Tag(name) => tagged(*name, &items),
                _ => format!("({items})"),
            };
        }
        if place.lengths != (0, usize::MAX) {
            let mut items =
                (0..place.lengths.0).map(|position| match place.parts.get(&Part::Item(position)) {
                    Some(&item) => self.example(places, item, depth),
                    None => "_".to_owned(),
                });
            let rest = if place.lengths.1 == usize::MAX { ", ..._" } else { "" };
            return format!("[{}{rest}]", list(&mut items));
        }
        if !place.parts.is_empty() {
            let mut members = place.parts.iter().filter_map(|(part, &member)| match part {
                Part::Member(label) => {
                    Some(format!("{label} = {}", self.example(places, member, depth)))
                }
                _ => None,
            });
            return format!("{{ {} }}", list(&mut members));
        }
        match place.literal.clone().or_else(|| other_literal(&place.excluded)) {
            Some(literal) => literal.to_string(),
            None if place.ty == place.original && id != 0 => "_".to_owned(),
            None => self
                .alternative_examples(place.ty)
                .into_iter()
                .next()
                .unwrap_or_else(|| "_".to_owned()),
        }
    }

    fn alternative_examples(&mut self, ty: Type) -> Vec<String> {
        let mut examples = Vec::new();
        for &alternative in self.types.alternatives(ty).iter() {
            let form = self.types.form(alternative);
            examples.push(match (form.positives.first(), self.types.as_label(alternative)) {
                _ if self.types.is_empty(alternative) => continue,
                (_, Some(label)) => tagged(label, "()"),
                (Some((Head::Tag(name), payload)), _) => match self.types.form(payload[0]).head() {
                    Some(Head::Tuple(length)) if length <= 8 => {
                        tagged(*name, &vec!["_"; length].join(", "))
                    }
                    _ => tagged(*name, "_"),
                },
                _ => format!("_: {}", self.types.text(alternative)),
            });
        }
        examples
    }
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
