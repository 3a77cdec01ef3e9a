//! The nodes of a decision tree, one for each kind of question about a place.

use indexmap::IndexMap;

use super::rows::{Row, Rows};
use super::{Decisions, Tree};
use crate::elaborate::Elaborator;
use crate::elaborate::patterns::{Part, Pat, PatKind, constructor, head_of};
use crate::elaborate::places::{Lengths, Pieces, Place, PlaceId, Places};
use crate::elaborate::problem::StrayTag;
use crate::kernel::{self, Binding, Primitive, Term};
use crate::source::{Literal, Span};
use crate::stack::deeper;
use crate::types::{Head, Type};

/// One case of a [`Tree::Narrow`], and the rows that go on in it.
struct Case {
    ty: Type,
    rows: Rows,
}

/// The alternatives of a type that have one head.
#[derive(Default)]
struct Group {
    alternatives: Vec<Type>,
    /// The positions of the rows that ask for that head.
    rows: Vec<usize>,
}

impl Elaborator<'_> {
    fn narrow(
        &mut self,
        id: PlaceId,
        cases: Vec<Case>,
        places: &Places,
        found: &mut Decisions,
    ) -> Tree {
        let mut branches = Vec::new();
        for Case { ty, rows } in cases {
            let var = self.fresh(places[id].var.name);
            let narrowed = places.update(id, Place { var, ty, ..places[id].clone() });
            branches.push((kernel::Pattern::var(var, ty), self.subtree(rows, narrowed, found)));
        }
        Tree::Narrow(places[id].var, branches)
    }

    /// Parts the values at `id` that have the type `tested` from those that do not.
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
        let cases =
            cases.map(|pieces| Case { ty: self.types.or(pieces), rows: rows.clone() }).collect();
        Some(self.narrow(id, cases, &places, found))
    }

    /// Sends the value at `id` to a case for its head. The heads that no row asks for share one.
    pub(super) fn split_by_head(
        &mut self,
        id: PlaceId,
        span: Span,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let ty = places[id].ty;
        let mut groups = IndexMap::<Head, Group>::new();
        let mut rests = Vec::new();
        for &alternative in self.types.alternatives(ty).iter() {
            let form = self.types.form(alternative);
            match form.head() {
                Some(head) => groups.entry(head).or_default().alternatives.push(alternative),
                None if form.is_rest() => rests.push(alternative),
                None => {
                    self.refuse_test(span, alternative, None, found);
                    return None;
                }
            }
        }
        let rows = self.advance_all(rows, id, &places, found)?;
        for &rest in &rests {
            if let Some(span) = self.test_of_rest(&rows, id, rest) {
                self.refuse_test(span, rest, None, found);
                return None;
            }
        }
        let anywhere = self.sort_rows(&rows, id, &mut groups, &places, found);
        // Each case gets its own copy of the rows that fit any.
        let asked_for = groups.values().filter(|group| !group.rows.is_empty()).count();
        if found.spend(asked_for * anywhere.len() / 4) {
            return None;
        }

        let rows_at = |own: &[usize]| {
            let mut positions = [own, &anywhere].concat();
            positions.sort_unstable();
            positions.into_iter().map(|position| rows[position].clone()).collect::<Rows>()
        };
        let mut cases = Vec::new();
        let mut others = Vec::new();
        for (head, Group { alternatives, rows: own }) in groups {
            if own.is_empty() {
                others.extend(alternatives);
            } else if matches!(head, Head::Tag(_)) {
                cases.push(Case { ty: self.types.or(alternatives), rows: rows_at(&own) });
            } else {
                cases.extend(alternatives.into_iter().map(|ty| Case { ty, rows: rows_at(&own) }));
            }
        }
        others.extend(rests);
        if !others.is_empty() {
            cases.push(Case { ty: self.types.or(others), rows: rows_at(&[]) });
        }
        if cases.len() == 1 {
            return self.tree(cases.remove(0).rows, places, found);
        }
        Some(self.narrow(id, cases, &places, found))
    }

    /// The place of a test at `id` for a head that `rest` does not rule out, and so may have.
    fn test_of_rest(&mut self, rows: &[Row], id: PlaceId, rest: Type) -> Option<Span> {
        let rest = self.types.form(rest);
        let mut tests = rows.iter().filter_map(|row| row.tests.iter().find(|(at, _)| *at == id));
        let (_, test) = tests.find(|(_, test)| {
            let heads = self.heads_tested(test).unwrap_or_default();
            heads.into_iter().any(|head| !rest.excludes(head))
        })?;
        Some(test.span)
    }

    /// Adds each row to the `groups` of the heads that it asks for at `id`. Gives the positions of
    /// the rows that ask for none.
    fn sort_rows(
        &mut self,
        rows: &[Row],
        id: PlaceId,
        groups: &mut IndexMap<Head, Group>,
        places: &Places,
        found: &mut Decisions,
    ) -> Vec<usize> {
        let mut anywhere = Vec::new();
        for (position, row) in rows.iter().enumerate() {
            let test = row.tests.iter().find(|(at, _)| *at == id).map(|(_, test)| test);
            let Some(heads) = test.and_then(|test| self.heads_tested(test)) else {
                anywhere.push(position);
                continue;
            };
            for head in heads {
                if let Some(group) = groups.get_mut(&head) {
                    // A type may have the same head in several alternatives.
                    if group.rows.last() != Some(&position) {
                        group.rows.push(position);
                    }
                } else if let Head::Tag(tag) = head {
                    found.arms[row.arm].stray =
                        Some(StrayTag { tag, matched: places[id].original });
                }
            }
        }
        anywhere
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
        let first = places.len();
        let mut patterns = Vec::new();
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
        let value = Term::var(places[id].var);
        let constant = Term::literal(literal.clone());
        let test = Term::compare(Primitive::Equal, Type::of(literal), value, constant);
        let mut equal = places.clone();
        equal[id].literal = Some(literal.clone());
        let mut unequal = places;
        unequal[id].excluded.insert(literal.clone());
        Tree::If(test, self.subtree(rows.clone(), equal, found), self.subtree(rows, unequal, found))
    }

    /// Asks whether the list at `id` is shorter than `length` or, once it is known not to be,
    /// whether it has just that length.
    pub(super) fn split_by_length(
        &mut self,
        id: PlaceId,
        length: usize,
        rows: Rows,
        places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let Place { var, ty, lengths: Lengths { least, most }, .. } = places[id];
        let bound = if least < length { length } else { length + 1 };
        let item = self.types.list_item(ty)?;
        let actual = Term::primitive(Primitive::ListLength, &[item], vec![Term::var(var)]);
        let limit = Term::literal(Literal::Int(bound as i64));
        let test = Term::compare(Primitive::Less, Type::INT, actual, limit);
        let mut shorter = places.clone();
        shorter[id].lengths = Lengths { least, most: bound - 1 };
        let mut longer = places;
        longer[id].lengths = Lengths { least: bound, most };
        let if_shorter = self.subtree(rows.clone(), shorter, found);
        Some(Tree::If(test, if_shorter, self.subtree(rows, longer, found)))
    }

    /// Gives a place to one `part` of the record or the list at `id`.
    pub(super) fn take_part(
        &mut self,
        id: PlaceId,
        part: Part,
        span: Span,
        rows: Rows,
        mut places: Places,
        found: &mut Decisions,
    ) -> Option<Tree> {
        let Place { var, ty, lengths, .. } = places[id];
        // What is known of an item holds from either end, so the two must share a place.
        if let Some((same, length)) = places[id].overlap(part) {
            if lengths.least < lengths.most {
                return self.split_by_length(id, length, rows, places, found);
            }
            places[id].parts.insert(part, same);
            return deeper(|| self.tree(rows, places, found));
        }
        let Some(part_type) = self.part_type(ty, part) else {
            if let Part::Member(label) = part {
                self.refuse_member(span, ty, label);
            }
            return None;
        };
        let value = self.part_term(var, ty, part, span);
        let inner = self.fresh("part");
        let position = places.len();
        places[id].parts.insert(part, position);
        places.push_back(Place::new(inner, part_type));
        let binding = Binding::Let(kernel::Pattern::var(inner, part_type), value);
        Some(Tree::Let(binding, self.subtree(rows, places, found)))
    }
}
