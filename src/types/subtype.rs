//! Subtyping, `A ≤ B` (Fig. 5), decided on normal forms. `oracle` holds it to the algorithm of
//! Fig. 9.
//!
//! Invariant: the relation is coinductive, and a goal can recur only under a constructor or an
//! arrow, because the steps between those move to strictly smaller parts of a normal form.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::goals::Relation;
use super::{Arrow, Form, Head, Node, Type, Types};
use crate::source::Name;
use crate::stack::deeper;

/// An intersection with no more parts than this is searched without a table.
const FEW_PARTS: usize = 8;

impl Types {
    pub fn subtype(&mut self, a: Type, b: Type) -> bool {
        let (a, b) = (self.bare(a), self.bare(b));
        a == b || b == Type::TOP || self.decide(Relation::Subtype, a, b, Types::subtype_rule)
    }

    pub fn equivalent(&mut self, a: Type, b: Type) -> bool {
        self.subtype(a, b) && self.subtype(b, a)
    }

    fn subtype_rule(&mut self, a: Type, b: Type) -> bool {
        let (left, right) = (self.form(a), self.form(b));
        if !left.is_single {
            // A₁ ⊔ A₂ ≤ B, and ⊥ ≤ B
            self.alternatives(a).iter().all(|&alternative| self.subtype(alternative, b))
        } else if left.is_unknown {
            true
        } else if !right.is_single {
            self.is_covered(a, b)
        } else {
            // A ≤ B₁ ⊓ B₂, and A ≤ ⊤
            right.parts.iter().all(|&part| self.below_part(a, &left, part))
        }
    }

    /// `A ≤ B₁ ⊔ B₂`: each piece of `a` is below some alternative.
    fn is_covered(&mut self, a: Type, union: Type) -> bool {
        let near = self.alternatives_near(union, a);
        if near.iter().any(|&alternative| self.subtype(a, alternative)) {
            return true;
        }
        // `#t(A | B)` is below `#t(A) | #t(B)`, though it is below neither alternative.
        let Some(pieces) = self.split_for(a, &near) else { return false };
        pieces.into_iter().all(|piece| self.subtype(piece, union))
    }

    /// `a ≤ part`, where `form` is that of `a`, and `part` is neither a union nor an intersection.
    fn below_part(&mut self, a: Type, form: &Form, part: Type) -> bool {
        if form.parts.len() > FEW_PARTS && self.has_part(form, part) {
            return true;
        }
        match self.node(part).clone() {
            Node::Var(var) => form.vars.contains(&var),
            Node::Except(heads) => self.lacks(form, &heads),
            Node::Positive(head, expected) => form
                .positives
                .iter()
                .any(|(own, args)| *own == head && self.arguments_below(head, args, &expected)),
            // Lemma 4.1: A ≤ B → C exactly when disp(A, B) ≤ C.
            Node::Arrow(Arrow { param, result, .. }) => {
                let is_crowded = form.arrows.len() > FEW_PARTS && self.as_label(param).is_none();
                let function =
                    if is_crowded { self.clauses_towards(form, result).unwrap_or(a) } else { a };
                self.dispatch(function, param).is_some_and(|found| self.subtype(found, result))
            }
            Node::Forall(var, body) => {
                let shared = self.shared_var(var, &[a]);
                let argument = self.var(shared);
                let expected = self.instantiate((var, body), argument);
                self.open_at(a, shared).is_some_and(|found| self.subtype(found, expected))
            }
            // The only other parts are an error's type and a hole, which anything fits.
            _ => true,
        }
    }

    /// Whether `part` is written among the parts of `form`.
    fn has_part(&self, form: &Form, part: Type) -> bool {
        let bare_parts =
            form.bare_parts.get_or_init(|| form.parts.iter().map(|&own| self.bare(own)).collect());
        bare_parts.contains(&self.bare(part))
    }

    /// `c A ≤ c B`, argument by argument.
    fn arguments_below(&mut self, head: Head, args: &[Type], expected: &[Type]) -> bool {
        args.iter().zip(expected).enumerate().all(|(position, (&arg, &expected))| {
            if head.is_invariant_in(position) {
                self.equivalent(arg, expected)
            } else {
                self.subtype(arg, expected)
            }
        })
    }

    /// The clauses whose results can help to show `… ≤ expected`, if the others can be ruled out by
    /// their labels. With one clause from each of a thousand traits, this spares trying them all
    /// for each requirement.
    fn clauses_towards(&mut self, form: &Form, expected: Type) -> Option<Type> {
        let labels = self.labels_ahead(expected)?;
        let by_label = form.by_label_ahead.get_or_init(|| self.rows_by_label_ahead(&form.arrows));
        let keys = labels.iter().copied().map(Some).chain([None]);
        let mut clauses = Vec::new();
        for &row in keys.filter_map(|key| by_label.get(&key)).flatten() {
            let Arrow { param, result, .. } = form.arrows[row];
            clauses.push(self.arrow(param, result, None));
        }
        Some(self.and(clauses))
    }

    fn rows_by_label_ahead(&mut self, arrows: &[Arrow]) -> FxHashMap<Option<Name>, Vec<usize>> {
        let mut rows = FxHashMap::<Option<Name>, Vec<usize>>::default();
        for (row, arrow) in arrows.iter().enumerate() {
            match self.labels_ahead(arrow.result) {
                Some(labels) => {
                    for &label in labels.iter() {
                        rows.entry(Some(label)).or_default().push(row);
                    }
                }
                None => rows.entry(None).or_default().push(row),
            }
        }
        rows
    }

    /// The first labels on the ways through `ty`, if every way passes only plain arguments and then
    /// a label. For `(Int, Int) -> { eval: Int }` that is `eval`.
    fn labels_ahead(&mut self, ty: Type) -> Option<Rc<[Name]>> {
        if let Some(known) = self.caches.labels_ahead.get(&ty) {
            return known.clone();
        }
        // This is the answer for a cycle, and for each early return below.
        self.caches.labels_ahead.insert(ty, None);
        let form = self.form(ty);
        if !form.is_only_clauses() {
            return None;
        }
        let mut labels = Vec::new();
        for arrow in &form.arrows {
            let label = self.as_label(arrow.param);
            let param = self.form(arrow.param);
            // An argument is plain if no label can be mistaken for it.
            let is_plain =
                param.positives.len() == 1 && !matches!(param.head(), Some(Head::Tag(_)));
            match label {
                Some(label) if !self.is_empty(arrow.param) => labels.push(label),
                None if is_plain => {
                    labels.extend(deeper(|| self.labels_ahead(arrow.result))?.iter())
                }
                _ => return None,
            }
        }
        // Clauses that lead to the same labels would double them at each frame.
        self.spend(labels.len() / 16);
        let mut seen = FxHashSet::default();
        labels.retain(|&label| seen.insert(label));
        self.occupy(8 * labels.len());
        let labels: Rc<[Name]> = labels.into();
        self.caches.labels_ahead.insert(ty, Some(labels.clone()));
        Some(labels)
    }
}
