//! Traits and `new`.
//!
//! `trait extends base { ms }` is
//! `λ{#self(self : R) ↦ let super = base (#self self) in (super : kept) ‖ λ{ms}}`. Invariant: what
//! a trait requires is settled before any body is checked, so it never depends on inference.

use std::rc::Rc;

use super::clauses::{OpenClause, first_frames, first_label};
use super::defaults::Sites;
use super::heads::{Closed, Head};
use super::merges::Update;
use super::problem::{Merging, Reason, TraitProblem};
use super::scope::{Meaning, Scope};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Term, TermKind, Var};
use crate::resolve::Declaration;
use crate::source::{Name, Span};
use crate::syntax::tree::{Clause, Expr, Member, Trait};
use crate::types::{Arrow, Origin, Type};

/// A trait whose headings and member heads are elaborated, and whose bodies are not.
pub struct OpenTrait<'a> {
    written: &'a Trait,
    head: Head,
    /// With the trait's parameters, and without its `self`.
    scope: Scope,
    this: (Var, Type),
    base: Option<Base>,
    /// Where members take their types from: `implements`, or else the expected type.
    guide: Expectation,
    /// One for each member that is a clause.
    clauses: Vec<OpenClause<'a>>,
    layout: Option<Layout<'a>>,
}

struct Base {
    term: Term,
    span: Span,
    provides: Type,
    requires: Type,
}

/// What follows from the types of the written members.
struct Layout<'a> {
    kept: Type,
    /// For each `_.label`, the clauses that it stands for.
    defaults: Vec<Sites<'a>>,
}

impl OpenTrait<'_> {
    fn written_clauses(&self) -> impl Iterator<Item = (bool, &Clause)> {
        written_clauses(self.written)
    }
}

/// Each clause, and whether it is an override.
fn written_clauses(written: &Trait) -> impl Iterator<Item = (bool, &Clause)> {
    written.members.iter().filter_map(|member| match member {
        Member::Clause { is_override, clause } => Some((*is_override, clause)),
        _ => None,
    })
}

/// Each `_.label`, and whether it is an override.
fn written_defaults(written: &Trait) -> impl Iterator<Item = (bool, &Clause)> {
    written.members.iter().filter_map(|member| match member {
        Member::Default { is_override, clause } => Some((*is_override, clause)),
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

    pub(super) fn open_trait(
        &mut self,
        written: &'a Trait,
        name: Option<Name>,
        expectation: Expectation,
        outer: &Scope,
    ) -> OpenTrait<'a> {
        let mut head =
            Head::new(Origin { owner: name, ..Origin::definition(written.name_span) }, expectation);
        self.extend_head(&mut head, &written.frames, outer);
        let mut scope = head.enter(outer);
        self.push_expected_params(&mut head, &mut scope);
        let expected = head.rest.ty().and_then(|ty| self.trait_parts(ty));

        let base = written.extends.as_ref().map(|base| self.base(base, &scope));
        let inherited = base.as_ref().map_or(Type::TOP, |base| base.provides);
        let interface = written.implements.as_ref().map(|ty| (self.ty(ty, &scope), ty.span));
        let guide = match interface {
            Some((ty, span)) => Expectation::Type(ty, Reason::Annotation(span)),
            None => head.rest.part(expected.map(|(provides, _)| provides)),
        };
        let clauses = self.open_members(written, name, guide, inherited, &scope);

        let mut required: Vec<Type> =
            written.requires.iter().map(|ty| self.ty(ty, &scope)).collect();
        required.extend(base.as_ref().map(|base| base.requires));
        if self.resolutions.uses_self(written) {
            let (mut annotated, mut overrides) = (Vec::new(), Vec::new());
            for ((is_override, _), open) in
                written_clauses(written).zip(&clauses).filter(|(_, open)| open.is_annotated)
            {
                annotated.extend(self.signature(open));
                overrides.extend(annotated.last().filter(|_| is_override));
            }
            let overrides = self.types.and(overrides);
            required.extend(interface.map(|(ty, _)| ty));
            required.push(self.types.hide(inherited, overrides, &scope.type_vars));
            required.extend(annotated);
            let is_open_to_hint = written.requires.is_none() && interface.is_none();
            required.extend(
                expected
                    .map(|(_, requires)| requires)
                    .filter(|&ty| is_open_to_hint && !self.types.has_hole(ty)),
            );
            required.extend(written.is_broken().then_some(Type::UNKNOWN));
        }
        let this = (self.fresh("self"), self.types.and(required));
        head.push(kernel::Pattern::Tag(
            "self".into(),
            Box::new(kernel::Pattern::var(this.0, this.1)),
        ));
        OpenTrait { written, head, scope, this, base, guide, clauses, layout: None }
    }

    /// What a trait of type `ty` provides and requires.
    fn trait_parts(&mut self, ty: Type) -> Option<(Type, Type)> {
        if ty == Type::UNKNOWN {
            return Some((ty, ty));
        }
        let parts = self.types.as_trait(ty)?;
        Some((
            self.types.and(parts.iter().map(|part| part.result)),
            self.types.and(parts.iter().map(|part| part.param)),
        ))
    }

    fn base(&mut self, written: &'a Expr, scope: &Scope) -> Base {
        let Typed { term, ty } = self.expr(written, Expectation::Nothing, scope);
        let (provides, requires) = self.trait_parts(ty).unwrap_or_else(|| {
            self.refuse(written.span, &[ty], TraitProblem::NotATrait { keyword: "extends", ty });
            (Type::UNKNOWN, Type::UNKNOWN)
        });
        Base { term, span: written.span, provides, requires }
    }

    fn open_members(
        &mut self,
        written: &'a Trait,
        name: Option<Name>,
        guide: Expectation,
        inherited: Type,
        scope: &Scope,
    ) -> Vec<OpenClause<'a>> {
        let counts = first_frames(written_clauses(written).map(|(_, clause)| clause));
        let has_defaults =
            written.members.iter().any(|member| matches!(member, Member::Default { .. }));
        let open = |(is_override, clause): (bool, &'a Clause)| {
            let label = first_label(clause);
            let is_guided = guide.ty().is_some_and(|ty| self.leads(ty, &clause.frames));
            let is_inherited =
                label.is_some_and(|label| self.types.project(inherited, label).is_some());
            let expectation = match is_override {
                true if !is_inherited => Expectation::ANYTHING,
                true if !is_guided || !matches!(guide, Expectation::Type(..)) => {
                    Expectation::Type(inherited, Reason::Unstated)
                }
                _ => guide,
            };
            let is_shared = counts[&label] > 1 || (!is_override && (is_inherited || has_defaults));
            let mut open = self.open_clause(clause, name, expectation, is_shared, scope);
            open.head.origin.replaces = is_override.then_some(inherited);
            open
        };
        written_clauses(written).map(open).collect()
    }

    /// The type of a trait if that is known without its bodies, or else a member that has no type.
    pub(super) fn trait_signature(&mut self, open: &mut OpenTrait<'a>) -> Result<Type, Span> {
        let signature = |this: &mut Self, clause: &OpenClause| {
            this.signature(clause).ok_or(clause.head.origin.span)
        };
        let mut own = open
            .clauses
            .iter()
            .map(|clause| signature(self, clause))
            .collect::<Result<Vec<Type>, Span>>()?;
        let layout = self.layout(open, &own);
        let layout = &*open.layout.insert(layout);
        for default in layout.defaults.iter().flat_map(|sites| &sites.lacking) {
            own.push(signature(self, default)?);
        }
        let whole = self.types.and([layout.kept].into_iter().chain(own));
        let provided = self.provided(open, whole).unwrap_or(Type::UNKNOWN);
        Ok(self.head_type(&open.head, provided))
    }

    fn layout(&mut self, open: &OpenTrait<'a>, own: &[Type]) -> Layout<'a> {
        let (inherited, vars) =
            (open.base.as_ref().map(|base| base.provides), &open.scope.type_vars);
        let mut overrides = Vec::new();
        for ((_, clause), &ty) in
            open.written_clauses().zip(own).filter(|((is_override, _), _)| *is_override)
        {
            let label = first_label(clause);
            let is_inherited = inherited
                .zip(label)
                .is_some_and(|(base, label)| self.types.project(base, label).is_some());
            if !is_inherited || inherited.is_some_and(|base| self.types.mergeable(base, ty, vars)) {
                let involved =
                    [inherited.unwrap_or(Type::TOP), if is_inherited { ty } else { Type::TOP }];
                self.refuse(
                    clause.head_span,
                    &involved,
                    TraitProblem::BadOverride { label, inherited },
                );
            }
            overrides.push(ty);
        }
        // The defaults that override come first, since the others fill what is lacking after them.
        let (owner, own) = (open.head.origin.owner, self.types.and(own.iter().copied()));
        let (mut defaults, mut replacing) = (Vec::new(), Vec::new());
        for (is_override, clause) in written_defaults(open.written) {
            let sites = if is_override {
                self.overriding_sites(open, clause, own)
            } else {
                Sites::default()
            };
            replacing.extend(sites.lacking.iter().filter_map(|site| self.signature(site)));
            defaults.push(sites);
        }
        let overrides = self.types.and(overrides.iter().chain(&replacing).copied());
        let kept = self.types.hide(inherited.unwrap_or(Type::TOP), overrides, vars);
        let present = self.types.and([kept, own].into_iter().chain(replacing));
        for ((is_override, clause), sites) in written_defaults(open.written).zip(&mut defaults) {
            if !is_override {
                *sites = self.default_sites(clause, owner, open.guide, present, &open.scope);
            }
        }
        Layout { kept, defaults }
    }

    /// `override _.label = e` stands for every member that has `label` and lacks a clause for it
    /// among the trait's `own`.
    fn overriding_sites(
        &mut self,
        open: &OpenTrait<'a>,
        clause: &'a Clause,
        own: Type,
    ) -> Sites<'a> {
        let inherited = open.base.as_ref().map(|base| base.provides);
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
            if self
                .signature(site)
                .is_some_and(|ty| !self.types.mergeable(base, ty, &open.scope.type_vars))
            {
                site.head.origin.replaces = inherited;
                replaces_something = true;
            }
        }
        if !replaces_something && !self.log.has_error_since(mark) {
            self.log.forgive_since(mark);
            let involved = [base, guide.ty().unwrap_or(Type::TOP)];
            self.refuse(
                clause.head_span,
                &involved,
                TraitProblem::BadOverride { label: None, inherited },
            );
        }
        sites
    }

    /// What a trait with the members `whole` provides. It is `None` if they fall short of
    /// `implements`.
    fn provided(&mut self, open: &OpenTrait, whole: Type) -> Option<Type> {
        match open.guide {
            _ if open.written.is_broken() => Some(Type::UNKNOWN),
            Expectation::Type(interface, _) if open.written.implements.is_some() => {
                match self.types.subtype(whole, interface) {
                    _ if self.types.has_unknown(interface) => Some(Type::UNKNOWN),
                    true if self.types.subtype(interface, whole) => {
                        Some(self.types.shown(interface, whole))
                    }
                    true => Some(whole),
                    false => None,
                }
            }
            _ => Some(whole),
        }
    }

    pub(super) fn close_trait(&mut self, mut open: OpenTrait<'a>) -> Closed {
        let (mut scope, mut bindings, (this, required)) =
            (open.scope.clone(), Vec::new(), open.this);
        scope.values.insert(Declaration::self_of(open.written), Meaning::Value(this, required));
        scope.siblings = open
            .written_clauses()
            .filter_map(|(_, clause)| first_label(clause))
            .collect::<Rc<[Name]>>();
        let parent = open.base.as_ref().map(|base| {
            let value = Typed::new(base.term.clone().apply(self_argument(this)), base.provides);
            let parent = self.bind("super", value, &mut bindings);
            scope
                .values
                .insert(Declaration::super_of(open.written), Meaning::Value(parent, base.provides));
            (base.span, Term::var(parent))
        });

        let declared = self
            .types
            .and(open.guide.ty().into_iter().chain(open.base.as_ref().map(|base| base.provides)));
        let (mut closed, mut clauses, mut default_scopes) =
            (Vec::new(), open.clauses.iter(), Vec::new());
        for member in &open.written.members {
            match member {
                Member::Clause { clause: written, .. } => {
                    closed.extend(clauses.next().map(|clause| self.close_clause(clause, &scope)));
                    self.lint_member(written, declared);
                }
                Member::Default { .. } => default_scopes.push(scope.clone()),
                Member::Private(statement) => {
                    self.run(std::slice::from_ref(statement), &mut scope, &mut bindings)
                }
                Member::Broken => {}
            }
        }
        let own: Vec<Type> = closed.iter().map(|closed| closed.ty).collect();
        let layout = open.layout.take().unwrap_or_else(|| self.layout(&open, &own));
        for (sites, scope) in layout.defaults.iter().zip(&default_scopes) {
            closed.extend(self.close_defaults(sites, scope));
        }

        let has_members = !closed.is_empty();
        let (lambda, ty) = self.lambda_of(closed, Merging::Clauses, &scope);
        let members = Typed::new(Term::new(TermKind::Lambda(lambda)), ty);
        let object = match parent.map(|(span, parent)| (span, Typed::new(parent, layout.kept))) {
            Some(parent) if has_members => self.merge_of(
                vec![parent, (open.written.name_span, members)],
                Merging::Inherited,
                &scope,
            ),
            Some((_, parent)) => parent,
            None => members,
        };
        if let Some(base) = open.base.as_ref().filter(|base| base.provides != layout.kept) {
            self.updates.push(Update {
                keyword: "override",
                left: base.span,
                old: base.provides,
                new: object.ty,
            });
        }
        let provided = self.provided(&open, object.ty).unwrap_or_else(|| {
            if let Expectation::Type(interface, Reason::Annotation(promised)) = open.guide {
                let problem = TraitProblem::MissingMember {
                    name: open.head.origin.owner,
                    provided: object.ty,
                    interface,
                    promised,
                    whole: self.types.trait_type(object.ty, interface, Some(open.head.origin)),
                };
                self.refuse(open.written.name_span, &[object.ty], problem);
            }
            Type::UNKNOWN
        });
        self.close_head(&open.head, Typed::new(object.term, provided).after(bindings))
    }

    /// `new t` is `letrec self : P = t (#self self) in self`.
    pub(super) fn instance(
        &mut self,
        written: &'a Expr,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let hint = expectation
            .ty()
            .filter(|&ty| ty != Type::HOLE)
            .map(|ty| self.types.trait_type(ty, Type::HOLE, None));
        let Typed { term, ty } = self.expr(written, Expectation::Nothing.part(hint), scope);
        let Some(parts) = self.types.as_trait(ty) else {
            return self.refuse(
                written.span,
                &[ty],
                TraitProblem::NotATrait { keyword: "new", ty },
            );
        };
        let provided = self.types.and(parts.iter().map(|part| part.result));
        if !self.types.is_negative(provided, &scope.type_vars) {
            return self.refuse(written.span, &[ty], TraitProblem::NotAnObject(provided));
        }
        if let Some(&Arrow { param: required, origin, .. }) =
            parts.iter().find(|part| !self.types.subtype(provided, part.param))
        {
            return self.refuse(
                span,
                &[provided, required],
                TraitProblem::MissingRequirement { provided, required, origin, whole: ty },
            );
        }
        self.objects.push(provided);
        let this = self.fresh("self");
        let object = Term::new(TermKind::Apply(term, self_argument(this), self.call_at(span)));
        Typed::new(Term::new(TermKind::Knot(this, provided, object, span)), provided)
    }
}

fn self_argument(this: Var) -> Term {
    Term::new(TermKind::Tag("self".into(), Term::var(this)))
}
