//! `||`, `with` and `without`: one kernel merge, with its sides annotated at what they keep.

use super::problem::{CallProblem, Merging, Problem};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Term, TermKind};
use crate::source::{Name, Span};
use crate::syntax::tree::{Binary, Expr, ExprKind, Ident};
use crate::types::Type;

/// A `with` that has hidden a part of its left side, or an `override` a part of its base.
#[derive(Clone, Copy)]
pub struct Update {
    pub keyword: &'static str,
    pub left: Span,
    /// The type of the left side.
    pub old: Type,
    /// The type of the whole.
    pub new: Type,
}

impl<'a> Elaborator<'a> {
    /// A chain of `||` is one merge, so that its cost is that of its sides.
    pub(super) fn merge(
        &mut self,
        mut left: &'a Expr,
        right: &'a Expr,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let mut operands = vec![right];
        while let ExprKind::Binary(Binary::Merge, _, earlier, last) = &*left.kind {
            operands.push(last);
            left = earlier;
        }
        operands.push(left);
        let mut sides = Vec::new();
        for side in operands.into_iter().rev() {
            sides.push((side.span, self.expr(side, expectation.as_hint(), scope)));
        }
        self.merge_of(sides, Merging::Operator, scope)
    }

    pub(super) fn merge_of(
        &mut self,
        sides: Vec<(Span, Typed)>,
        merging: Merging,
        scope: &Scope,
    ) -> Typed {
        let types: Vec<(Span, Type)> = sides.iter().map(|(span, side)| (*span, side.ty)).collect();
        let sides = sides.into_iter().map(|(_, side)| (side.term, side.ty)).collect();
        Typed::new(Term::new(TermKind::Merge(sides)), self.merged_type(&types, merging, scope))
    }

    /// The intersection of `sides`, which must be mergeable.
    pub(super) fn merged_type(
        &mut self,
        sides: &[(Span, Type)],
        merging: Merging,
        scope: &Scope,
    ) -> Type {
        let types: Vec<Type> = sides.iter().map(|(_, ty)| *ty).collect();
        let Some(clash) = self.types.clash(&types, &scope.type_vars) else {
            return self.types.and(types);
        };
        let clashing = clash.sides.map(|side| sides[side.side]);
        let [(_, first), (second_place, second)] = clashing;
        self.refuse(second_place, &[first, second], Problem::Clash(clash, clashing, merging)).ty
    }

    /// `left with right`
    pub(super) fn update(
        &mut self,
        left: &'a Expr,
        right: &'a Expr,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let old = self.expr(left, expectation.as_hint(), scope);
        let mut new = self.expr(right, Expectation::Hint(old.ty), scope);
        if self.types.has_unknown(old.ty) || self.types.has_unknown(new.ty) {
            return Typed::error();
        }
        let vars = &scope.type_vars;
        let kept = self.types.hide(old.ty, new.ty, vars);
        self.lint_update(old.ty, kept, new.ty, left.span, scope);
        self.lint_idle_update(kept, new.ty, expectation, right.span);
        if self.types.is_negative(new.ty, vars) {
            let satisfied = self.types.satisfied_parts(old.ty, new.ty, vars);
            let others = self.types.hide(new.ty, satisfied, vars);
            let visible = self.types.and([satisfied, others]);
            new.ty = self.types.trace_members(visible, new.ty, Some(old.ty));
        }
        let sides = vec![(left.span, Typed::new(old.term, kept)), (right.span, new)];
        let merged = self.merge_of(sides, Merging::With, scope);
        // An update that changes no type keeps the old one as it was written.
        if merged.ty != Type::UNKNOWN && self.types.equivalent(merged.ty, old.ty) {
            return Typed::new(merged.term, self.types.trace_members(old.ty, merged.ty, None));
        }
        if kept != old.ty {
            self.updates.push(Update {
                keyword: "with",
                left: left.span,
                old: old.ty,
                new: merged.ty,
            });
        }
        merged
    }

    /// `inner without a.b`, of a record or of what a trait provides.
    pub(super) fn without(&mut self, inner: &'a Expr, written: &[Ident], scope: &Scope) -> Typed {
        let Typed { term, ty } = self.expr(inner, Expectation::Nothing, scope);
        let parts = self.types.as_trait(ty);
        let record = self.types.members(ty);
        if !self.has_path(record, written, inner.span, scope) {
            return Typed::error();
        }
        let path: Vec<Name> = written.iter().map(|label| label.name).collect();
        // No member merges with one of a positive type, so hiding for this rival hides all of it.
        let mut rival = self.types.nested(&path, Type::UNIT, None);
        if parts.is_some() {
            rival = self.types.trait_type(rival, Type::TOP, None);
        }
        let mut kept = self.types.hide(ty, rival, &scope.type_vars);

        // A record with nothing left is still there, and a trait with nothing left is still a trait.
        let leading = &path[..path.len().saturating_sub(1)];
        let left = self.types.members(kept);
        if kept == Type::TOP || self.types.project_path(left, leading).is_none() {
            let mut emptied = self.types.nested(leading, Type::TOP, None);
            if let Some(mut parts) = parts {
                if !leading.is_empty() {
                    parts.retain(|part| self.types.project_path(part.result, &path).is_some());
                }
                let required = self.types.and(parts.iter().map(|part| part.param));
                let origin = parts.first().and_then(|part| part.origin);
                emptied = self.types.trait_type(emptied, required, origin);
            }
            kept = self.types.and([kept, emptied]);
        }
        Typed::new(Term::new(TermKind::Annotate(term, kept)), kept)
    }

    /// Reports the first label of `path` that leads nowhere in `record`, which is written at `span`.
    fn has_path(&mut self, record: Type, path: &[Ident], span: Span, scope: &Scope) -> bool {
        let mut ty = record;
        let mut holder = Some(span);
        for &Ident { name: label, span } in path {
            let member = self.types.project(ty, label).filter(|_| ty != Type::UNKNOWN);
            let Some(member) = member else {
                let problem =
                    CallProblem::NoMember { holder, ty, label, scope: Box::new(scope.clone()) };
                self.refuse(span, &[ty], problem);
                return false;
            };
            ty = member;
            holder = None;
        }
        true
    }
}
