//! Code that is accepted, and cannot mean what it seems to.
//!
//! Invariant: these checks only add warnings. No type and no term depends on them.

use indexmap::IndexMap;

use super::problem::{Lint, Reason};
use super::scope::Scope;
use super::{Elaborator, Expectation};
use crate::source::{Name, Span};
use crate::syntax::tree::Clause;
use crate::types::{Type, TypeVar};

/// How many members deep two types are compared, since they may be recursive.
const DEPTH: usize = 3;

impl Elaborator<'_> {
    /// Only a negative type merges with anything.
    pub(super) fn lint_constraint(&mut self, param: Name, constraint: Type, span: Span) {
        let alternatives = self.types.alternatives(constraint);
        if alternatives.is_empty()
            || alternatives.iter().any(|&one| self.types.form(one).head().is_some())
        {
            self.refuse(span, &[constraint], Lint::UnmetConstraint { param, constraint });
        }
    }

    /// Looks for a member that two `parts` of an intersection give types with no value in common.
    pub(super) fn lint_intersection(&mut self, parts: &[Type], span: Span) {
        if let Some(lint) = self.empty_member(parts, DEPTH) {
            self.refuse(span, parts, lint);
        }
    }

    fn empty_member(&mut self, parts: &[Type], depth: usize) -> Option<Lint> {
        let mut by_label = IndexMap::<Name, Vec<Type>>::new();
        for &part in parts {
            for label in self.types.labels(part) {
                by_label.entry(label).or_default().push(part);
            }
        }
        for (label, holders) in by_label.into_iter().filter(|(_, holders)| holders.len() > 1) {
            let mut members: Vec<Type> =
                holders.iter().filter_map(|&ty| self.types.project(ty, label)).collect();
            members.retain(|&member| !self.types.is_empty(member));
            let Some((&first, others)) = members.split_first() else { continue };
            if let Some(&other) =
                others.iter().find(|&&other| self.types.distinguishable(first, other))
            {
                return Some(Lint::EmptyMember { label, types: [first, other] });
            }
            if depth > 1
                && let Some(found) = self.empty_member(&members, depth - 1)
            {
                return Some(found);
            }
        }
        None
    }

    /// `old with new` hides all that a type variable in `new` might have, whether or not it has it.
    pub(super) fn lint_update(
        &mut self,
        old: Type,
        kept: Type,
        new: Type,
        span: Span,
        scope: &Scope,
    ) {
        let [old, kept, new] = [old, kept, new].map(|ty| self.types.members(ty));
        if let Some(lint) = self.lost_members(old, kept, new, DEPTH, scope) {
            self.refuse(span, &[old, new], lint);
        }
    }

    fn lost_members(
        &mut self,
        old: Type,
        kept: Type,
        new: Type,
        depth: usize,
        scope: &Scope,
    ) -> Option<Lint> {
        if self.types.free_vars(new).is_empty() || !self.types.is_negative(new, &scope.type_vars) {
            return None;
        }
        let vars = self.types.form(new).vars.clone();
        let Some(&var) = vars.first() else {
            let depth = depth.checked_sub(1)?;
            return self.types.labels(new).into_iter().find_map(|label| {
                let old = self.types.project(old, label)?;
                let new = self.types.project(new, label)?;
                let kept = self.types.project(kept, label).unwrap_or(Type::TOP);
                self.lost_members(old, kept, new, depth, scope)
            });
        };
        // What would be kept if the variables had no members, and is not, is lost to them alone.
        let as_empty: Vec<(TypeVar, Type)> = vars.iter().map(|&var| (var, Type::TOP)).collect();
        let known = self.types.substitute(new, &as_empty);
        let unreplaced = self.types.hide(old, known, &scope.type_vars);
        let mut lost = Vec::new();
        for label in self.types.labels(unreplaced) {
            if self.types.project(kept, label).is_none()
                && let Some(member) = self.types.project(unreplaced, label)
            {
                lost.push(self.types.member(label, member, None));
            }
        }
        if lost.is_empty() {
            return None;
        }
        Some(Lint::LostMembers { var, lost: self.types.and(lost) })
    }

    /// A `with` does nothing if what it has `kept` of its left side is all that the expected type
    /// shows.
    pub(super) fn lint_idle_update(
        &mut self,
        kept: Type,
        new: Type,
        expectation: Expectation,
        span: Span,
    ) {
        let Expectation::Type(expected, reason) = expectation else { return };
        let is_stated =
            matches!(reason, Reason::Annotation(_) | Reason::Variable(_) | Reason::Parameter(_));
        if is_stated
            && !self.types.has_hole(expected)
            && self.hides_all(expected, new, DEPTH)
            && self.types.subtype(kept, expected)
        {
            self.refuse(span, &[expected, new], Lint::IdleUpdate { new, expected, reason });
        }
    }

    /// Whether `expected` is certain to answer nothing that `new` does.
    fn hides_all(&mut self, expected: Type, new: Type, depth: usize) -> bool {
        if !self.has_plain_clauses(expected) || !self.has_plain_clauses(new) {
            return false;
        }
        self.types.form(new).arrows.iter().all(|clause| {
            if self.types.overlapping_clauses(expected, clause.param).is_empty() {
                return true;
            }
            let label = self.types.as_label(clause.param);
            let shown = label.and_then(|label| self.types.project(expected, label));
            depth > 1 && shown.is_some_and(|shown| self.hides_all(shown, clause.result, depth - 1))
        })
    }

    /// Whether `ty` is a record or a function, and no type argument can change what it answers.
    fn has_plain_clauses(&mut self, ty: Type) -> bool {
        let form = self.types.form(ty);
        form.is_single
            && form.vars.is_empty()
            && form.foralls.is_empty()
            && !form.arrows.is_empty()
            && form.arrows.iter().all(|clause| self.types.free_vars(clause.param).is_empty())
    }

    /// A member named `let` or `var` may have been meant as a private pattern.
    pub(super) fn lint_member(&mut self, clause: &Clause, declared: Type) {
        let Some((label, parameters)) = clause.as_keyword_member() else { return };
        let is_declared = self.types.project(declared, label.name).is_some();
        let is_spaced = label.span.end < parameters.span.start;
        let is_idle = !is_declared
            && clause.result.is_none()
            && !self.resolutions.uses_any(clause.body.span, parameters.span);
        if is_spaced || is_idle {
            let lint = Lint::KeywordMember { keyword: label.name, is_declared, is_spaced };
            self.report(label.span, lint);
        }
    }
}
