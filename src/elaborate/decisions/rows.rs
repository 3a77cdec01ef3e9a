//! The rows of a match: what each arm has still to test, given what a path knows.

use std::rc::Rc;

use super::Decisions;
use crate::elaborate::Elaborator;
use crate::elaborate::patterns::{Pat, PatKind, head_of};
use crate::elaborate::places::{PlaceId, Places};
use crate::source::{Name, Span};
use crate::types::{Head, Type};

#[derive(Clone)]
pub struct Row {
    pub arm: usize,
    pub tests: Vec<(PlaceId, Rc<Pat>)>,
    pub bound: Vec<(Name, PlaceId, Option<Type>)>,
    /// The side that it has taken of each `p | q`.
    pub sides: Vec<Span>,
}

pub type Rows = im::Vector<Row>;

impl Elaborator<'_> {
    /// `row` without the tests that `places` settle. A choice becomes several rows when it is next,
    /// or at `focus`.
    pub(super) fn advance(
        &mut self,
        row: Row,
        focus: Option<PlaceId>,
        places: &Places,
        found: &mut Decisions,
    ) -> Option<Vec<Row>> {
        let (mut done, mut rows) = (Vec::new(), Vec::new());
        rows.push((
            row.tests.iter().rev().cloned().collect::<Vec<(PlaceId, Rc<Pat>)>>(),
            Row { tests: vec![], ..row },
        ));
        'rows: while let Some((mut pending, mut row)) = rows.pop() {
            while let Some((id, test)) = pending.pop() {
                if self.is_out_of_fuel(test.span) || found.spend(1) {
                    return None;
                }
                let place = &places[id];
                let fits = match &test.kind {
                    PatKind::Any | PatKind::All(_) => Some(true),
                    PatKind::Bind(name, inner) => {
                        row.bound.push((name.name, id, inner.annotation().map(|(ty, _)| ty)));
                        Some(true)
                    }
                    PatKind::Or(sides) if row.tests.is_empty() || focus == Some(id) => {
                        let with = |side: &Rc<Pat>| {
                            let mut row = row.clone();
                            row.sides.push(side.span);
                            (pending.iter().cloned().chain([(id, side.clone())]).collect(), row)
                        };
                        rows.extend(sides.iter().rev().map(with));
                        continue 'rows;
                    }
                    PatKind::Or(_) => None,
                    PatKind::Typed(_, Type::UNKNOWN, _) => return None,
                    PatKind::Typed(inner, ty, _) if self.types.subtype(place.ty, *ty) => {
                        match &inner.kind {
                            PatKind::Bind(name, rest) => {
                                row.bound.push((name.name, id, Some(*ty)));
                                pending.push((id, rest.clone()));
                            }
                            _ => pending.push((id, inner.clone())),
                        }
                        continue;
                    }
                    PatKind::Typed(_, ty, _) => {
                        self.types.distinguishable(place.ty, *ty).then_some(false)
                    }
                    PatKind::Literal(literal) if place.excluded.contains(literal) => Some(false),
                    PatKind::Literal(literal) => {
                        place.literal.as_ref().map(|known| known == literal)
                    }
                    &PatKind::Length(length, is_exact) => match place.lengths {
                        (least, most) if most < length || (is_exact && least > length) => {
                            Some(false)
                        }
                        (least, most) if least < length || (is_exact && most > length) => None,
                        _ => self.types.form(place.ty).args(Head::List).map(|_| true),
                    },
                    PatKind::Part(part, inner) => match place.parts.get(part) {
                        Some(&child) => {
                            pending.push((child, inner.clone()));
                            continue;
                        }
                        None => None,
                    },
                    PatKind::Tag(..) | PatKind::Tuple(_) => match &place.opened {
                        Some((head, inner)) if Some(*head) == head_of(&test) => {
                            pending.extend(
                                inner.iter().copied().zip(test.children().iter().cloned()).rev(),
                            );
                            continue;
                        }
                        opened => opened.as_ref().map(|_| false),
                    },
                };
                match fits {
                    Some(true) => pending
                        .extend(test.children().iter().rev().map(|inner| (id, inner.clone()))),
                    Some(false) => continue 'rows,
                    None => row.tests.push((id, test)),
                }
            }
            done.push(row);
        }
        Some(done)
    }

    pub(super) fn advance_all(
        &mut self,
        rows: Rows,
        focus: PlaceId,
        places: &Places,
        found: &mut Decisions,
    ) -> Option<Vec<Row>> {
        let advanced = rows.into_iter().map(|row| self.advance(row, Some(focus), places, found));
        Some(advanced.collect::<Option<Vec<Vec<Row>>>>()?.concat())
    }
}
