//! `_.label = e`: one clause for each member of the interface that lacks one.

use rustc_hash::FxHashSet;

use super::clauses::{OpenClause, Sharing, first_label};
use super::heads::{Closed, Head};
use super::problem::TraitProblem;
use super::scope::Scope;
use super::{Elaborator, Expectation};
use crate::kernel::Pattern;
use crate::source::Name;
use crate::stack::deeper;
use crate::syntax::tree::Clause;
use crate::types::{Origin, Type};

/// The places where one `_.label` applies.
#[derive(Default)]
pub struct Sites<'a> {
    /// Those that have no clause, each with the default opened there.
    pub lacking: Vec<OpenClause<'a>>,
    /// A place that has a clause already. If none lacks one, the body is checked there, so that its
    /// errors show.
    spare: Option<OpenClause<'a>>,
}

struct Search<'s> {
    label: Name,
    scope: &'s Scope,
    found: Vec<Site>,
}

struct Site {
    /// The frames that lead to the label.
    head: Head,
    /// Whether a clause answers them already.
    is_answered: bool,
}

/// One value frame that leads towards the label.
struct Way {
    param: Type,
    result: Type,
}

impl<'a> Elaborator<'a> {
    /// The members of the trait's interface, `guide`, where `clause` applies, given those that are
    /// `present`.
    pub(super) fn default_sites(
        &mut self,
        clause: &'a Clause,
        owner: Option<Name>,
        guide: Expectation,
        present: Type,
        scope: &Scope,
    ) -> Sites<'a> {
        let Some(label) = first_label(clause) else { return Sites::default() };
        let interface = guide.ty().unwrap_or(Type::TOP);
        let mut sites = Sites::default();
        for case in self.types.labels(interface) {
            let Some(member) = self.types.project(interface, case) else { continue };
            let Some(distance) = self.frames_to(member, label) else { continue };
            let origin = Origin { owner, case: Some(case), ..Origin::definition(clause.head_span) };
            let mut head = Head::new(origin, guide.part(Some(member)));
            head.push(Pattern::label(case));
            let present = self.types.project(present, case).unwrap_or(Type::TOP);
            let mut search = Search { label, scope, found: vec![] };
            self.find_sites(head, present, distance, &mut search);
            for Site { head, is_answered } in search.found {
                if !is_answered {
                    sites.lacking.push(self.open_clause_after(head, clause, Sharing::Alone, scope));
                } else if sites.spare.is_none() {
                    sites.spare = Some(self.open_clause_after(head, clause, Sharing::Alone, scope));
                }
            }
        }
        if sites.lacking.is_empty() && sites.spare.is_none() {
            self.refuse(clause.head_span, &[interface], TraitProblem::UnusedDefault(label));
        }
        sites
    }

    pub(super) fn close_defaults(&mut self, sites: &Sites<'a>, scope: &Scope) -> Vec<Closed> {
        if let (Some(spare), []) = (&sites.spare, &sites.lacking[..]) {
            self.close_clause(spare, scope);
        }
        sites.lacking.iter().map(|open| self.close_clause(open, scope)).collect()
    }

    /// The fewest value frames after which `ty` has `label`.
    pub(super) fn frames_to(&mut self, ty: Type, label: Name) -> Option<usize> {
        let mut level = vec![ty];
        let mut seen = FxHashSet::default();
        for distance in 0.. {
            let mut next = Vec::new();
            while let Some(ty) = level.pop() {
                let form = self.types.form(ty);
                if !form.is_single || form.is_unknown || !seen.insert(self.types.bare(ty)) {
                    continue;
                }
                if self.has_member(ty, label) {
                    return Some(distance);
                }
                // A type frame, with its descriptor, adds nothing to the distance.
                for &(var, body) in &form.foralls {
                    level.push(self.types.after_descriptor(var, body).unwrap_or(body));
                }
                next.extend(form.arrows.iter().map(|arrow| arrow.result));
            }
            if next.is_empty() || self.types.spend(next.len()) {
                break;
            }
            level = next;
        }
        None
    }

    /// A function of any argument does not count as having every member.
    fn has_member(&mut self, ty: Type, label: Name) -> bool {
        let label = self.types.label(label);
        self.types.overlapping_clauses(ty, label).iter().any(|clause| {
            self.types.subtype(label, clause.param) && !self.types.subtype(Type::TOP, clause.param)
        })
    }

    /// Follows each way of `distance` frames from `head`, beside what is `present` after the same
    /// frames.
    fn find_sites(
        &mut self,
        mut head: Head,
        mut present: Type,
        distance: usize,
        search: &mut Search,
    ) {
        let mut scope = head.enter(search.scope);
        let outer = scope.type_vars.len();
        self.push_expected_params(&mut head, &mut scope);
        for &var in &scope.type_vars[outer..] {
            present = self.types.open_at(present, var).unwrap_or(Type::TOP);
            if scope.descriptors.contains_key(&var) {
                let described = self.types.var(var);
                let descriptor = self.types.descriptor(described);
                present = self.types.dispatch(present, descriptor).unwrap_or(Type::TOP);
            }
        }
        let Some(expected) = head.rest.ty() else { return };
        if self.types.spend(1) {
            return;
        }
        let Some(distance) = distance.checked_sub(1) else {
            if self.has_member(expected, search.label) {
                let is_answered = self.types.project(present, search.label).is_some();
                search.found.push(Site { head, is_answered });
            }
            return;
        };
        for Way { param, result } in self.ways_to(expected, search.label, distance) {
            for (piece, theirs) in self.types.pieces_against(param, present) {
                // The ways multiply at each frame, and each ends in a clause of its own.
                self.types.occupy(256 * (1 + head.frame_count()));
                let mut next = head.clone();
                next.push(Pattern::Var(None, piece));
                next.rest = head.rest.part(Some(result));
                deeper(|| self.find_sites(next, theirs.unwrap_or(Type::TOP), distance, search));
            }
        }
    }

    /// The clauses of `function` whose results are `distance` frames from `label`. Those that
    /// overlap share one way, at the wider parameter.
    fn ways_to(&mut self, function: Type, label: Name, distance: usize) -> Vec<Way> {
        let mut ways: Vec<Way> = Vec::new();
        for arrow in &self.types.form(function).arrows {
            if self.frames_to(arrow.result, label) != Some(distance) {
                continue;
            }
            let mut way = Way { param: arrow.param, result: arrow.result };
            let mut place = ways.len();
            // The wider parameter may overlap ways that neither of the two did.
            while let Some(at) =
                ways.iter().position(|other| !self.types.distinguishable(other.param, way.param))
            {
                let other = ways.remove(at);
                way.param = self.types.join(&[other.param, way.param]).unwrap_or(Type::TOP);
                way.result = self.types.and([other.result, way.result]);
                place = place.min(at);
            }
            ways.insert(place, way);
        }
        ways
    }
}
