//! The headings of a trait, the heads of its members, and the type of its `self`.

use super::entries::{Contribution, Entries};
use super::{Base, OpenTrait, WrittenMember, written_clauses, written_defaults};
use crate::elaborate::clauses::{OpenClause, Sharing, count_first_labels, first_label};
use crate::elaborate::heads::Head;
use crate::elaborate::problem::{Barrier, Reason, TraitProblem};
use crate::elaborate::scope::Scope;
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::kernel::Pattern;
use crate::resolve::privates;
use crate::source::Name;
use crate::syntax::tree::{Expr, Statement, Trait};
use crate::types::{Origin, Type};

/// The two sides of a trait's type.
#[derive(Clone, Copy)]
struct TraitType {
    provides: Type,
    requires: Type,
}

/// What is known of a trait before any of its members is looked at.
struct Headings {
    /// What the surroundings expect of it.
    expected: Option<TraitType>,
    /// What its base provides, or `Top` if it has none.
    inherited: Type,
    /// The type after `implements`.
    interface: Option<Type>,
    guide: Expectation,
    entries: Entries,
}

impl<'a> Elaborator<'a> {
    pub(in crate::elaborate) fn open_trait(
        &mut self,
        written: &'a Trait,
        name: Option<Name>,
        expectation: Expectation,
        outer: &Scope,
    ) -> OpenTrait<'a> {
        let origin = Origin { owner: name, ..Origin::definition(written.name_span) };
        let mut head = Head::new(origin, expectation);
        self.extend_head(&mut head, &written.frames, outer);
        let mut scope = head.enter(outer);
        scope.targets = scope.targets.behind(Barrier::Trait);
        self.push_expected_params(&mut head, &mut scope);

        let expected = head.rest.ty().and_then(|ty| self.as_trait_type(ty));
        let base = written.extends.as_ref().map(|base| self.base(base, &scope));
        let inherited = base.as_ref().map_or(Type::TOP, |base| base.provides);
        let mut interface = None;
        let mut guide = head.rest.part(expected.map(|expected| expected.provides));
        if let Some(implements) = &written.implements {
            let ty = self.ty(implements, &scope);
            interface = Some(ty);
            guide = Expectation::Type(ty, Reason::Annotation(implements.span));
        }
        self.find_keyword_members(written, guide, &scope);
        let entries = self.open_pools(written, name, inherited, &mut guide);
        let headings = Headings { expected, inherited, interface, guide, entries };
        let clauses = self.open_members(written, name, &headings, &scope);

        let mut required = Vec::new();
        if let Some(requires) = &written.requires {
            required.push(self.ty(requires, &scope));
        }
        if let Some(base) = &base {
            required.push(base.requires);
        }
        if self.resolutions.uses_self(written) {
            required.extend(self.implied_requirements(written, &headings, &clauses, &scope));
        }
        let self_var = self.fresh("self");
        let requires = self.types.and(required);
        head.push(Pattern::Tag("self".into(), Box::new(Pattern::var(self_var, requires))));
        let pools = headings.entries.pools;
        OpenTrait {
            written,
            head,
            scope,
            self_var,
            requires,
            base,
            guide,
            pools,
            clauses,
            layout: None,
        }
    }

    fn as_trait_type(&mut self, ty: Type) -> Option<TraitType> {
        if ty == Type::UNKNOWN {
            return Some(TraitType { provides: ty, requires: ty });
        }
        let parts = self.types.as_trait(ty)?;
        let provides = self.types.and(parts.iter().map(|part| part.result));
        let requires = self.types.and(parts.iter().map(|part| part.param));
        Some(TraitType { provides, requires })
    }

    fn base(&mut self, written: &'a Expr, scope: &Scope) -> Base {
        let span = written.span;
        let Typed { term, ty } = self.expr(written, Expectation::Nothing, scope);
        let Some(TraitType { provides, requires }) = self.as_trait_type(ty) else {
            self.refuse(span, &[ty], TraitProblem::NotATrait { keyword: "extends", ty });
            return Base { term, span, provides: Type::UNKNOWN, requires: Type::UNKNOWN };
        };
        Base { term, span, provides, requires }
    }

    /// Notes each `let (…) = e` that was parsed as private, although `guide` gives its names types.
    fn find_keyword_members(&mut self, written: &Trait, guide: Expectation, scope: &Scope) {
        for (label, parameters) in
            privates(&written.members).filter_map(Statement::as_keyword_member)
        {
            if self.gives_types(guide, label, parameters, scope) {
                self.keyword_members.insert(label.span);
            }
        }
    }

    fn open_members(
        &mut self,
        written: &'a Trait,
        name: Option<Name>,
        headings: &Headings,
        scope: &Scope,
    ) -> Vec<OpenClause<'a>> {
        let Headings { inherited, guide, .. } = *headings;
        let counts = count_first_labels(written_clauses(written).map(|member| member.clause));
        let has_defaults = written_defaults(written).next().is_some();

        let mut clauses = Vec::new();
        for WrittenMember { clause, is_override } in written_clauses(written) {
            let label = first_label(clause);
            let is_guided = guide.ty().is_some_and(|ty| self.answers(ty, &clause.frames));
            let is_inherited =
                label.is_some_and(|label| self.types.project(inherited, label).is_some());

            let mut expectation = if !is_override {
                guide
            } else if !is_inherited {
                // It replaces nothing, which `layout` reports.
                Expectation::ANYTHING
            } else if is_guided && matches!(guide, Expectation::Type(..)) {
                guide
            } else {
                Expectation::Type(inherited, Reason::Unstated)
            };
            // The base or a default may give the rest of a member that is not an override.
            let may_be_completed = !is_override && (is_inherited || has_defaults);
            let mut is_shared = counts[&label] > 1 || may_be_completed;
            match headings.entries.contributions.get(&clause.head_span) {
                Some(Contribution::WholeEntry) => is_shared = has_defaults && !is_override,
                Some(Contribution::Computed) => expectation = expectation.as_hint(),
                None => {}
            }
            let sharing = if is_shared { Sharing::Shared } else { Sharing::Alone };

            let mut open = self.open_clause(clause, name, expectation, sharing, scope);
            open.head.origin.replaces = is_override.then_some(inherited);
            clauses.push(open);
        }
        clauses
    }

    /// What a trait that mentions `self` requires without saying so: its interface, what it
    /// inherits, and its annotated members. The types of the others would depend on inference.
    fn implied_requirements(
        &mut self,
        written: &Trait,
        headings: &Headings,
        clauses: &[OpenClause],
        scope: &Scope,
    ) -> Vec<Type> {
        let mut annotated = Vec::new();
        let mut overrides = Vec::new();
        for (member, open) in written_clauses(written).zip(clauses) {
            if open.is_annotated
                && let Some(signature) = self.signature(open)
            {
                annotated.push(signature);
                if member.is_override {
                    overrides.push(signature);
                }
            }
        }
        let overrides = self.types.and(overrides);

        let mut required = Vec::new();
        if let Some(interface) = headings.interface {
            required.push(interface);
        }
        required.push(self.types.hide(headings.inherited, overrides, &scope.type_vars));
        required.extend(annotated);
        required.extend(&headings.entries.required);

        // The expected type speaks for `self` only where the trait's own headings do not.
        let describes_self = written.requires.is_some() || headings.interface.is_some();
        if !describes_self
            && let Some(expected) = headings.expected
            && !self.types.has_hole(expected.requires)
        {
            required.push(expected.requires);
        }
        // `self` may be asked for a member that did not parse.
        if written.is_broken() {
            required.push(Type::UNKNOWN);
        }
        required
    }
}
