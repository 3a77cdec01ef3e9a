//! The nodes of a decision tree, one for each kind of question about a place.

use indexmap::IndexMap;

use super::rows::Rows;
use super::{Decisions, Tree};
use crate::elaborate::patterns::{Part, Pat, PatKind, constructor, head_of};
use crate::elaborate::places::{Pieces, Place, PlaceId, Places};
use crate::elaborate::{Elaborator, Typed};
use crate::kernel::{self, Binding, Primitive, Term};
use crate::source::{Literal, Span};
use crate::types::{Head, Type};

impl Elaborator<'_> {
    fn narrow(
        &mut self,
        id: PlaceId,
        cases: Vec<(Type, Rows)>,
        places: &Places,
        found: &mut Decisions,
    ) -> Tree {
        let cases = cases.into_iter().map(|(ty, rows)| {
            let var = self.fresh(places[id].var.name);
            let narrowed = places.update(id, Place { var, ty, ..places[id].clone() });
            (kernel::Pattern::var(var, ty), self.subtree(rows, narrowed, found))
        });
        Tree::Narrow(places[id].var, cases.collect())
    }

    pub(super) fn split_by_type(
        &mut self,
        id: PlaceId,
        tested: Type,
        span: Span,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let Pieces { inside, outside, untestable } = self.pieces(places[id].ty, tested);
        if let Some(&piece) = untestable.first() {
            self.refuse_test(span, piece, Some(tested), found);
            return None;
        }
        let cases = [inside, outside].into_iter().filter(|pieces| !pieces.is_empty());
        let cases = cases.map(|pieces| (self.types.or(pieces), rows.clone())).collect();
        Some(self.narrow(id, cases, &places, found))
    }

    pub(super) fn split_by_head(
        &mut self,
        id: PlaceId,
        span: Span,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let ty = places[id].ty;
        let mut cases = IndexMap::<Head, (Vec<Type>, Vec<usize>)>::new();
        for &alternative in self.types.alternatives(ty).iter() {
            let Some(head) = self.types.form(alternative).head() else {
                self.refuse_test(span, alternative, None, found);
                return None;
            };
            cases.entry(head).or_default().0.push(alternative);
        }
        let (rows, mut anywhere) = (self.advance_all(rows, id, &places, found)?, Vec::new());
        for (position, row) in rows.iter().enumerate() {
            let test = row.tests.iter().find(|(at, _)| *at == id).map(|(_, test)| test);
            let Some(heads) = test.and_then(|test| self.heads_tested(test)) else {
                anywhere.push(position);
                continue;
            };
            for head in heads {
                match (cases.get_mut(&head), head) {
                    (Some((_, own)), _) if own.last() != Some(&position) => own.push(position),
                    (None, Head::Tag(name)) => {
                        found.strays[row.arm] = Some((name, places[id].original))
                    }
                    _ => {}
                }
            }
        }
        // Each case gets its own copy of the rows that fit any.
        if found
            .spend(cases.values().filter(|(_, own)| !own.is_empty()).count() * anywhere.len() / 4)
        {
            return None;
        }
        let rows_at = |own: &[usize]| {
            let mut positions = [own, &anywhere].concat();
            positions.sort_unstable();
            positions.into_iter().map(|position| rows[position].clone()).collect::<Rows>()
        };
        let (mut narrowed, mut others) = (Vec::new(), Vec::new());
        for (head, (alternatives, own)) in cases {
            match head {
                _ if own.is_empty() => others.extend(alternatives),
                Head::Tag(_) => narrowed.push((self.types.or(alternatives), rows_at(&own))),
                _ => narrowed.extend(
                    alternatives.into_iter().map(|alternative| (alternative, rows_at(&own))),
                ),
            }
        }
        narrowed.extend((!others.is_empty()).then(|| (self.types.or(others), rows_at(&[]))));
        match <[(Type, Rows); 1]>::try_from(narrowed) {
            Ok([(_, rows)]) => self.tree(rows, places, found),
            Err(narrowed) => Some(self.narrow(id, narrowed, &places, found)),
        }
    }

    /// The heads that a value needs one of to pass `test`, if there are any.
    fn heads_tested(&mut self, test: &Pat) -> Option<Vec<Head>> {
        match test.kind {
            PatKind::Typed(_, ty, _) => {
                self.types.alternatives(ty).iter().map(|&one| self.types.form(one).head()).collect()
            }
            _ => head_of(test).map(|head| vec![head]),
        }
    }

    /// Gives places to the arguments of a tag or a tuple. Tests of its type come first, while it is
    /// still whole.
    pub(super) fn open(
        &mut self,
        id: PlaceId,
        test: &Pat,
        rows: Rows,
        mut places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let (head, _) = constructor(test)?;
        let rows = self.advance_all(rows, id, &places, found)?;
        let typed = rows.iter().flat_map(|row| &row.tests).find_map(|(at, test)| match test.kind {
            PatKind::Typed(_, ty, _) if *at == id => Some((ty, test.span)),
            _ => None,
        });
        if let Some((tested, span)) = typed {
            return self.split_by_type(id, tested, span, rows.into(), places, found);
        }
        let (mut patterns, first) = (Vec::new(), places.len());
        for ty in self.argument_types(places[id].ty, head) {
            let var = self.fresh("part");
            places.push_back(Place::new(var, ty));
            patterns.push(kernel::Pattern::var(var, ty));
        }
        places[id].opened = Some((head, (first..places.len()).collect()));
        let inner = kernel::Pattern::tuple(patterns);
        let pattern = if let Head::Tag(name) = head {
            kernel::Pattern::Tag(name, Box::new(inner))
        } else {
            inner
        };
        let binding = Binding::Let(pattern, Term::var(places[id].var));
        Some(Tree::Let(binding, self.subtree(rows.into(), places, found)))
    }

    pub(super) fn split_by_literal(
        &mut self,
        id: PlaceId,
        literal: &Literal,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Tree {
        let (mut equal, mut unequal) = (places.clone(), places);
        equal[id].literal = Some(literal.clone());
        unequal[id].excluded.insert(literal.clone());
        let test = Term::compare(
            Primitive::Equal,
            Type::of(literal),
            Term::var(equal[id].var),
            Term::literal(literal.clone()),
        );
        Tree::If(test, self.subtree(rows.clone(), equal, found), self.subtree(rows, unequal, found))
    }

    pub(super) fn split_by_length(
        &mut self,
        id: PlaceId,
        wanted: usize,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let Place { var, ty, lengths: (least, most), .. } = places[id];
        let bound = if least < wanted { wanted } else { wanted + 1 };
        let length = Term::primitive(
            Primitive::ListLength,
            &[self.types.list_item(ty)?],
            vec![Term::var(var)],
        );
        let test = Term::compare(
            Primitive::Less,
            Type::INT,
            length,
            Term::literal(Literal::Int(bound as i64)),
        );
        let (mut shorter, mut longer) = (places.clone(), places);
        (shorter[id].lengths, longer[id].lengths) = ((least, bound - 1), (bound, most));
        Some(Tree::If(
            test,
            self.subtree(rows.clone(), shorter, found),
            self.subtree(rows, longer, found),
        ))
    }

    pub(super) fn take_part(
        &mut self,
        id: PlaceId,
        part: Part,
        span: Span,
        rows: Rows,
        mut places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let Place { var, ty, .. } = places[id];
        let Some(part_type) = self.part_type(ty, part) else {
            if let Part::Member(label) = part {
                self.refuse_member(span, ty, label);
            }
            return None;
        };
        let value = Typed::new(self.part_term(var, ty, part, span), part_type);
        let (inner, position) = (self.fresh("part"), places.len());
        places[id].parts.insert(part, position);
        places.push_back(Place::new(inner, value.ty));
        Some(Tree::Let(
            Binding::Let(kernel::Pattern::var(inner, value.ty), value.term),
            self.subtree(rows, places, found),
        ))
    }
}
