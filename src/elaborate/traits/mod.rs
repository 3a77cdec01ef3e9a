//! Traits and `new`.
//!
//! `trait extends base { ms }` is
//! `λ{#self(self : R) ↦ let super = base (#self self) in (super : kept) ‖ λ{ms}}`. Invariant: what
//! a trait requires is settled before any body is checked, so it never depends on inference.
//!
//! A trait goes through three steps:
//!
//! 1. [`open`] elaborates its headings and the heads of its members, and finds the type of `self`.
//! 2. [`inherit`] finds what is kept of the base, and where the defaults apply. That needs the
//!    types of the members, so it waits for their bodies unless they all have signatures.
//! 3. [`close`] elaborates the bodies, and merges them with the base.
//!
//! A pool is two things: to a trait, the type of its [`entries`], and to `new`, one of the [`pools`]
//! to make.

mod close;
mod entries;
mod inherit;
mod open;
mod pools;

use super::clauses::OpenClause;
use super::defaults::Sites;
use super::heads::{Closed, Head};
use super::problem::{Merging, TraitProblem};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Term, TermKind, Var};
use crate::source::Span;
use crate::syntax::tree::{Clause, Expr, Member, Trait};
use crate::types::{Arrow, Pool, Type, Unfit};

/// A trait whose headings and member heads are elaborated, and whose bodies are not.
pub struct OpenTrait<'a> {
    written: &'a Trait,
    head: Head,
    /// With the trait's parameters, and without its `self`.
    scope: Scope,
    self_var: Var,
    /// The type of `self`.
    requires: Type,
    base: Option<Base>,
    /// Where members take their types from: `implements`, or else the expected type.
    guide: Expectation,
    /// The pools that it adds to. In `guide`, its entries have taken their places.
    pools: Vec<Pool>,
    /// One for each member that is a clause.
    clauses: Vec<OpenClause<'a>>,
    /// Kept if the signature needed it, since working it out again would repeat its errors.
    layout: Option<Layout<'a>>,
}

/// The trait after `extends`.
struct Base {
    term: Term,
    span: Span,
    provides: Type,
    requires: Type,
}

/// What follows from the types of the written members.
struct Layout<'a> {
    /// What the base provides, less what is overridden.
    kept: Type,
    /// For each `_.label`, the clauses that it stands for.
    defaults: Vec<Sites<'a>>,
}

/// A clause or a `_.label`, as it is written.
#[derive(Clone, Copy)]
struct WrittenMember<'a> {
    clause: &'a Clause,
    is_override: bool,
}

impl OpenTrait<'_> {
    /// What the base provides, if there is one.
    fn inherited(&self) -> Option<Type> {
        self.base.as_ref().map(|base| base.provides)
    }
}

fn written_clauses(written: &Trait) -> impl Iterator<Item = WrittenMember<'_>> {
    written.members.iter().filter_map(|member| match *member {
        Member::Clause { is_override, ref clause } => Some(WrittenMember { clause, is_override }),
        _ => None,
    })
}

fn written_defaults(written: &Trait) -> impl Iterator<Item = WrittenMember<'_>> {
    written.members.iter().filter_map(|member| match *member {
        Member::Default { is_override, ref clause } => Some(WrittenMember { clause, is_override }),
        _ => None,
    })
}

impl<'a> Elaborator<'a> {
    pub(super) fn trait_expr(
        &mut self,
        written: &'a Trait,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let open = self.open_trait(written, None, expectation, scope);
        let Closed { clause, ty, .. } = self.close_trait(open);
        Typed::new(Term::lambda(vec![clause]), ty)
    }

    /// The type of a trait from its annotations alone. Fails with the place of the first member
    /// whose type needs its body.
    pub(super) fn trait_signature(&mut self, open: &mut OpenTrait<'a>) -> Result<Type, Span> {
        let mut own = Vec::new();
        for clause in &open.clauses {
            own.push(self.signature(clause).ok_or(clause.head.origin.span)?);
        }
        let layout = self.layout(open, &own);
        let layout = &*open.layout.insert(layout);
        for default in layout.defaults.iter().flat_map(|sites| &sites.lacking) {
            own.push(self.signature(default).ok_or(default.head.origin.span)?);
        }
        let members = self.types.and([layout.kept].into_iter().chain(own));
        // Falling short of `implements` is reported when the trait is closed.
        let provided = self.provided(open, members).unwrap_or(Type::UNKNOWN);
        Ok(self.head_type(&open.head, provided))
    }

    /// What a trait provides, given the type of its own and inherited `members`. It is `None` if
    /// they fall short of `implements`.
    fn provided(&mut self, open: &OpenTrait, members: Type) -> Option<Type> {
        // A member that did not parse could have been any.
        if open.written.is_broken() {
            return Some(Type::UNKNOWN);
        }
        let interface = match open.guide {
            Expectation::Type(interface, _) if open.written.implements.is_some() => interface,
            _ => return Some(members),
        };
        let meets_interface = self.types.subtype(members, interface);
        if self.types.has_unknown(interface) {
            return Some(Type::UNKNOWN);
        }
        if !meets_interface || self.unfit_member(open, members).is_some() {
            return None;
        }
        // Members that add nothing to the interface are printed under its name.
        if self.types.subtype(interface, members) {
            return Some(self.types.shown(interface, members));
        }
        Some(members)
    }

    /// One of `members` that is under a pool of the trait's, and does not fit it.
    fn unfit_member(&mut self, open: &OpenTrait, members: Type) -> Option<Unfit> {
        open.pools.iter().find_map(|pool| self.types.unfit_entry(members, pool))
    }

    /// `new t` is `letrec self : P = t (#self self) ‖ pools in self`.
    pub(super) fn instance(
        &mut self,
        written: &'a Expr,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let hint = match expectation.ty() {
            None | Some(Type::HOLE) => Expectation::Nothing,
            Some(object) => Expectation::Hint(self.types.trait_type(object, Type::HOLE, None)),
        };
        let mark = self.log.mark();
        let Typed { mut term, ty } = self.expr(written, hint, scope);
        // No jump may leave a `letrec`, so a trait that has one is evaluated first.
        let mut bindings = Vec::new();
        if self.may_jump_since(mark) {
            term = Term::var(self.bind("trait", Typed::new(term, ty), &mut bindings));
        }
        let Some(parts) = self.types.as_trait(ty) else {
            let problem = TraitProblem::NotATrait { keyword: "new", ty };
            return self.refuse(written.span, &[ty], problem);
        };

        let provided = self.types.and(parts.iter().map(|part| part.result));
        // The kernel's `letrec` suspends only terms of negative type.
        if !self.types.is_negative(provided, &scope.type_vars) {
            return self.refuse(written.span, &[ty], TraitProblem::NotAnObject(provided));
        }
        let Some(pools) = self.pools_for(&parts, provided, expectation, span) else {
            return Typed::error();
        };
        let self_var = self.fresh("self");
        let members = Term::new(TermKind::Apply(term, self_argument(self_var), self.call_at(span)));
        let mut object = Typed::new(members, provided);
        if !pools.is_empty() {
            let mut sides = vec![(written.span, object)];
            for pool in &pools {
                sides.push((span, self.pool_side(pool, self_var, provided, span)));
            }
            object = self.merge_of(sides, Merging::Operator, scope);
        }

        let Typed { term, ty: provided } = object;
        let unmet = parts.iter().find(|part| !self.types.subtype(provided, part.param));
        if let Some(&Arrow { param: required, origin, .. }) = unmet {
            let problem =
                TraitProblem::MissingRequirement { provided, required, origin, whole: ty };
            return self.refuse(span, &[provided, required], problem);
        }
        self.objects.push(provided);
        let knot = Term::new(TermKind::Knot(self_var, provided, term, span));
        Typed::new(knot, provided).after(bindings)
    }
}

/// `#self self`
fn self_argument(self_var: Var) -> Term {
    Term::new(TermKind::Tag("self".into(), Term::var(self_var)))
}
