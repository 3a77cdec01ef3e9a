//! What a trait keeps of its base, and where its defaults apply.

use super::{Layout, OpenTrait, written_clauses, written_defaults};
use crate::elaborate::clauses::first_label;
use crate::elaborate::defaults::Sites;
use crate::elaborate::problem::{Reason, TraitProblem};
use crate::elaborate::{Elaborator, Expectation};
use crate::syntax::tree::Clause;
use crate::types::Type;

impl<'a> Elaborator<'a> {
    /// `clause_types` has the type of each written clause.
    pub(super) fn layout(&mut self, open: &OpenTrait<'a>, clause_types: &[Type]) -> Layout<'a> {
        let mut overrides = Vec::new();
        for (member, &ty) in written_clauses(open.written).zip(clause_types) {
            if member.is_override {
                self.check_override(open, member.clause, ty);
                overrides.push(ty);
            }
        }
        let own = self.types.and(clause_types.iter().copied());

        // The defaults that override come first, since the others fill what is lacking after them.
        let mut defaults = Vec::new();
        let mut overriding_defaults = Vec::new();
        for default in written_defaults(open.written) {
            let sites = if default.is_override {
                self.overriding_sites(open, default.clause, own)
            } else {
                Sites::default()
            };
            for site in &sites.lacking {
                if let Some(signature) = self.signature(site) {
                    overriding_defaults.push(signature);
                }
            }
            defaults.push(sites);
        }

        let overrides = self.types.and(overrides.iter().chain(&overriding_defaults).copied());
        let inherited = open.inherited().unwrap_or(Type::TOP);
        let kept = self.types.hide(inherited, overrides, &open.scope.type_vars);

        let present = self.types.and([kept, own].into_iter().chain(overriding_defaults));
        let owner = open.head.origin.owner;
        for (default, sites) in written_defaults(open.written).zip(&mut defaults) {
            if !default.is_override {
                *sites =
                    self.default_sites(default.clause, owner, open.guide, present, &open.scope);
            }
        }
        Layout { kept, defaults }
    }

    /// An `override`, of type `ty`, must replace something. One that merges with the base does not.
    fn check_override(&mut self, open: &OpenTrait, clause: &Clause, ty: Type) {
        let label = first_label(clause);
        let inherited = open.inherited();
        let problem = TraitProblem::BadOverride { label, inherited };
        if let Some(base) = inherited
            && label.is_some_and(|label| self.types.project(base, label).is_some())
        {
            if self.types.mergeable(base, ty, &open.scope.type_vars) {
                self.refuse(clause.head_span, &[base, ty], problem);
            }
        } else {
            // The label is missing whatever `ty` is, so an error in that is no excuse.
            self.refuse(clause.head_span, inherited.as_slice(), problem);
        }
    }

    /// `override _.label = e` stands for every member that has `label` and lacks a clause for it
    /// among the trait's `own`.
    fn overriding_sites(
        &mut self,
        open: &OpenTrait<'a>,
        clause: &'a Clause,
        own: Type,
    ) -> Sites<'a> {
        let inherited = open.inherited();
        let base = inherited.unwrap_or(Type::TOP);
        let guide = if open.written.implements.is_some() {
            open.guide
        } else {
            Expectation::Type(base, Reason::Unstated)
        };
        let mark = self.log.mark();
        let mut sites = self.default_sites(clause, open.head.origin.owner, guide, own, &open.scope);

        let mut replaces_something = false;
        for site in &mut sites.lacking {
            if let Some(ty) = self.signature(site)
                && !self.types.mergeable(base, ty, &open.scope.type_vars)
            {
                site.head.origin.replaces = inherited;
                replaces_something = true;
            }
        }
        if !replaces_something && !self.log.has_error_since(mark) {
            // This error takes the place of the warning that the default is unused.
            self.log.forgive_since(mark);
            let involved = [base, guide.ty().unwrap_or(Type::TOP)];
            let problem = TraitProblem::BadOverride { label: None, inherited };
            self.refuse(clause.head_span, &involved, problem);
        }
        sites
    }
}
