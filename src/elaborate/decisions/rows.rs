//! The rows of a match: what each arm has still to test, given what a path knows.

use std::rc::Rc;

use super::Decisions;
use crate::elaborate::Elaborator;
use crate::elaborate::patterns::{Pat, PatKind, head_of};
use crate::elaborate::places::{Lengths, Place, PlaceId, Places};
use crate::source::{Name, Span};
use crate::types::{Head, Type};

/// One way in which an arm may yet be reached.
#[derive(Clone)]
pub struct Row {
    pub arm: usize,
    /// The patterns that places have still to fit, in the order in which they are written.
    pub tests: Vec<(PlaceId, Rc<Pat>)>,
    pub bound: Vec<Bound>,
    /// The side that it has taken of each `p | q`.
    pub sides: Vec<Span>,
}

pub type Rows = im::Vector<Row>;

/// A variable of a pattern, and where its value is.
#[derive(Clone, Copy)]
pub struct Bound {
    pub name: Name,
    pub place: PlaceId,
    pub annotation: Option<Type>,
}

impl Row {
    /// The whole `pattern`, for the subject.
    pub fn new(arm: usize, pattern: &Rc<Pat>) -> Row {
        Row { arm, tests: vec![(0, pattern.clone())], bound: vec![], sides: vec![] }
    }
}

/// A row whose tests are being looked through. Those that stay open go back into it.
#[derive(Clone)]
struct Sifting {
    row: Row,
    /// The tests not yet looked at, with the next one last.
    pending: Vec<(PlaceId, Rc<Pat>)>,
}

/// What a path knows of one test.
enum Verdict {
    Passes,
    Fails,
    Open,
}

impl Elaborator<'_> {
    /// `row` without the tests that `places` settle, or no row if one of them fails. A `p | q`
    /// becomes several rows when it is next, or at `focus`.
    pub(super) fn advance(
        &mut self,
        mut row: Row,
        focus: Option<PlaceId>,
        places: &Places,
        found: &mut Decisions,
    ) -> Option<Vec<Row>> {
        let mut pending = std::mem::take(&mut row.tests);
        pending.reverse();
        let mut waiting = vec![Sifting { row, pending }];
        let mut done = Vec::new();
        'rows: while let Some(mut current) = waiting.pop() {
            while let Some((id, test)) = current.pending.pop() {
                if self.is_out_of_fuel(test.span) || found.spend(1) {
                    return None;
                }
                match &test.kind {
                    PatKind::Typed(_, Type::UNKNOWN, _) => return None,
                    PatKind::Or(sides) if current.row.tests.is_empty() || focus == Some(id) => {
                        for side in sides.iter().rev() {
                            let mut choice = current.clone();
                            choice.row.sides.push(side.span);
                            choice.pending.push((id, side.clone()));
                            waiting.push(choice);
                        }
                        continue 'rows;
                    }
                    _ => {}
                }
                match self.verdict(&test, &places[id]) {
                    Verdict::Passes => current.enter(&test, id, &places[id]),
                    Verdict::Fails => continue 'rows,
                    Verdict::Open => current.row.tests.push((id, test)),
                }
            }
            done.push(current.row);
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
        let mut advanced = Vec::new();
        for row in rows {
            advanced.extend(self.advance(row, Some(focus), places, found)?);
        }
        Some(advanced)
    }

    /// Whether the value at `place` passes `test` itself, leaving aside the patterns inside it.
    fn verdict(&mut self, test: &Pat, place: &Place) -> Verdict {
        match &test.kind {
            PatKind::Any | PatKind::All(_) | PatKind::Bind(..) => Verdict::Passes,
            PatKind::Typed(_, ty, _) if self.types.subtype(place.ty, *ty) => Verdict::Passes,
            PatKind::Typed(_, ty, _) if self.types.distinguishable(place.ty, *ty) => Verdict::Fails,
            PatKind::Literal(literal) if place.excluded.contains(literal) => Verdict::Fails,
            PatKind::Literal(literal) => match &place.literal {
                Some(known) if known == literal => Verdict::Passes,
                Some(_) => Verdict::Fails,
                None => Verdict::Open,
            },
            &PatKind::Length { least: length, is_exact } => {
                let Lengths { least, most } = place.lengths;
                if most < length || (is_exact && least > length) {
                    Verdict::Fails
                } else if least < length || (is_exact && most > length) {
                    Verdict::Open
                } else if self.types.form(place.ty).args(Head::List).is_some() {
                    Verdict::Passes
                } else {
                    // Any length will do, but the value may be no list at all.
                    Verdict::Open
                }
            }
            PatKind::Part(part, _) if place.parts.contains_key(part) => Verdict::Passes,
            PatKind::Tag(..) | PatKind::Tuple(_) => match &place.opened {
                Some((head, _)) if Some(*head) == head_of(test) => Verdict::Passes,
                Some(_) => Verdict::Fails,
                None => Verdict::Open,
            },
            PatKind::Or(_) | PatKind::Typed(..) | PatKind::Part(..) => Verdict::Open,
        }
    }
}

impl Sifting {
    /// Goes on to the patterns inside `test`, which the value at `id` has passed.
    fn enter(&mut self, test: &Pat, id: PlaceId, place: &Place) {
        let children = test.children().iter().cloned();
        match (&test.kind, &place.opened) {
            (PatKind::Bind(name, inner), _) => {
                self.bind(name.name, id, inner.annotation().map(|(ty, _)| ty), inner);
            }
            (PatKind::Typed(inner, ty, _), _) if let PatKind::Bind(name, rest) = &inner.kind => {
                self.bind(name.name, id, Some(*ty), rest);
            }
            (PatKind::Part(part, inner), _) => {
                self.pending.push((place.parts[part], inner.clone()))
            }
            (PatKind::Tag(..) | PatKind::Tuple(_), Some((_, arguments))) => {
                self.pending.extend(arguments.iter().copied().zip(children).rev());
            }
            _ => self.pending.extend(children.rev().map(|child| (id, child))),
        }
    }

    fn bind(&mut self, name: Name, place: PlaceId, annotation: Option<Type>, rest: &Rc<Pat>) {
        self.row.bound.push(Bound { name, place, annotation });
        self.pending.push((place, rest.clone()));
    }
}
