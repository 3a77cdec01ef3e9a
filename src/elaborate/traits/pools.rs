//! The pools that `new` makes.
//!
//! Each is one more side of the object, inside its knot, so that entries may use `self`:
//! `let cell = … in λ{#m ↦ λ{#<members> ↦ λ{() ↦ [("x", self.m.x), …]}}}`. The cell keeps the list
//! from the first time that it is read.

use rustc_hash::FxHashSet;

use crate::elaborate::problem::{PoolProblem, Problem};
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Clause, Pattern, Primitive, Term, TermKind, Var};
use crate::source::{Literal, Name, Span};
use crate::types::{Arrow, Head, Origin, POOL_LABEL, Pool, Type};

impl Elaborator<'_> {
    /// The pools to make for an object of the trait `parts`, which together give `provided`. It is
    /// `None` after an error at `span`.
    pub(super) fn pools_for(
        &mut self,
        parts: &[Arrow],
        provided: Type,
        expectation: Expectation,
        span: Span,
    ) -> Option<Vec<Pool>> {
        let mut wanted: Vec<Type> = parts.iter().map(|part| part.param).collect();
        match expectation {
            Expectation::Type(expected, _) => wanted.push(expected),
            // This is a generic parameter. Any other hint may be for a merge of which the object is
            // one side, and only one side can have the pool.
            Expectation::Hint(hint) if self.types.has_hole(hint) => wanted.push(hint),
            _ => {}
        }
        let wanted = self.types.and(wanted);
        let mut asked = self.types.pools_in(wanted).to_vec();
        // Many traits ask for the same pool, whose entries are to be checked once.
        let mut seen = FxHashSet::default();
        asked.retain(|pool| seen.insert((pool.path.clone(), self.types.bare(pool.item))));

        let pools = self.types.pools_to_make(provided, &asked);
        let made: FxHashSet<&[Name]> = pools.iter().map(|pool| &pool.path[..]).collect();
        for pool in &asked {
            let problem = if made.contains(&pool.path[..]) {
                self.refused_entry(parts, provided, pool)
            } else {
                self.late_entry(parts, provided, pool)
            };
            if let Some(problem) = problem {
                self.refuse(span, &[provided, pool.item], Problem::Pool(problem));
                return None;
            }
        }
        Some(pools)
    }

    fn refused_entry(
        &mut self,
        parts: &[Arrow],
        provided: Type,
        pool: &Pool,
    ) -> Option<PoolProblem> {
        // Such an item type is yet to be inferred from the entries.
        if self.types.has_hole(pool.item) {
            return None;
        }
        let unfit = self.types.unfit_entry(provided, pool)?;
        Some(PoolProblem::UnfitInObject { unfit, parts: parts.to_vec() })
    }

    /// An entry that one trait puts beside a finished pool of another's, which would not list it.
    fn late_entry(&mut self, parts: &[Arrow], provided: Type, pool: &Pool) -> Option<PoolProblem> {
        let holder = self.types.project_path(provided, &pool.path)?;
        if !self.types.is_pool(holder) {
            return None;
        }
        parts.iter().find_map(|part| {
            let own = self.types.project_path(part.result, &pool.path)?;
            let entry = *self.types.labels(own).first()?;
            let problem = PoolProblem::Late { pool: pool.clone(), entry, parts: parts.to_vec() };
            (!self.types.is_pool(own)).then_some(problem)
        })
    }

    /// The side that gives `pool` to `object`, whose other members are `provided`, for the `new` at `span`.
    pub(super) fn pool_side(
        &mut self,
        pool: &Pool,
        object: Var,
        provided: Type,
        span: Span,
    ) -> Typed {
        let entries = self.entry_list(pool, object, provided);
        let mut bindings = Vec::new();
        let mut side = self.computed_once(entries, &mut bindings);
        let labels = pool.path.iter().copied().chain([POOL_LABEL.into()]);
        for label in labels.rev() {
            let clause = Clause::new(Pattern::label(label), side.ty, side.term);
            side = Typed::new(Term::lambda(vec![clause]), self.types.member(label, side.ty, None));
        }
        let origin = Some(Origin { owner: Some("new".into()), ..Origin::definition(span) });
        let ty = self.types.holder_of(&Pool { origin, ..pool.clone() });
        Typed::new(side.term, ty).after(bindings)
    }

    /// `let entries = self.m in [("x", entries.x), …]`
    fn entry_list(&mut self, pool: &Pool, object: Var, provided: Type) -> Typed {
        let mut bindings = Vec::new();
        let mut items = Vec::new();
        if let Some(ty) = self.types.project_path(provided, &pool.path) {
            let select = |holder: Term, &label: &Name| holder.apply(Term::label(label));
            let holder = pool.path.iter().fold(Term::var(object), select);
            let holder = self.bind("entries", Typed::new(holder, ty), &mut bindings);
            for (label, _) in self.types.entries(ty, &[]) {
                let name = Term::literal(Literal::String((*label).into()));
                items.push(Term::tuple(vec![name, select(Term::var(holder), &label)]));
            }
        }
        let entry = self.types.tuple(&[Type::STRING, pool.item]);
        Typed::new(Term::list(entry, items, self.types), self.types.list(entry)).after(bindings)
    }

    /// A function of `()` that computes `value` at its first call, and keeps it in a cell.
    fn computed_once(&mut self, value: Typed, bindings: &mut Vec<Binding>) -> Typed {
        let ty = value.ty;
        let none = Name::from("none");
        let some = Name::from("some");
        let states = [self.types.label(none), self.types.tag(some, ty)];
        let state = self.types.or(states);
        let empty = Term::primitive(Primitive::CellMake, &[state], vec![Term::label(none)]);
        let empty = Typed::new(empty, self.types.positive(Head::Cell, &[state]));
        let cell = Term::var(self.bind("kept", empty, bindings));

        let mut steps = Vec::new();
        let computed = Term::var(self.bind("computed", value, &mut steps));
        let full = Term::new(TermKind::Tag(some, computed.clone()));
        let store = Term::primitive(Primitive::CellSet, &[state], vec![cell.clone(), full]);
        steps.push(Binding::discard(store));
        let first_time = Clause::new(Pattern::label(none), ty, Term::block(steps, computed));

        let known = self.fresh("known");
        let pattern = Pattern::Tag(some, Box::new(Pattern::var(known, ty)));
        let later = Clause::new(pattern, ty, Term::var(known));

        let content = Term::primitive(Primitive::CellGet, &[state], vec![cell]);
        let body = Term::lambda(vec![first_time, later]).apply(content);
        let function = Term::lambda(vec![Clause::new(Pattern::Tuple(vec![]), ty, body)]);
        Typed::new(function, self.types.arrow(Type::UNIT, ty, None))
    }

    /// `members(pool)`, for the prelude, which cannot spell the label either.
    pub(in crate::elaborate) fn pool_members(&mut self, pool: Term, item: Type) -> Typed {
        let entries = pool.apply(Term::label(POOL_LABEL.into())).apply(Term::unit());
        Typed::new(entries, self.types.entry_list(item))
    }
}
