//! Closed code, and the closing at which it uses an open declaration.
//!
//! That is the present closing, unless what is passed to the declaration comes from an earlier one.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Closing, Mode};
use crate::elaborate::scope::Scope;
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::source::Span;
use crate::syntax::tree::{Expr, ExprKind, Statement};
use crate::types::{ExtentId, Knowledge, OpenId, Openness, Type};

/// `scope` at an earlier closing, if one is given.
fn knowing(closing: Option<Knowledge>, scope: &Scope) -> Scope {
    let mut scope = scope.clone();
    if let Some(known) = closing {
        scope.setting.known = known;
    }
    scope
}

impl<'a> Elaborator<'a> {
    /// The scope of the closed statement that starts at `span`.
    pub(in crate::elaborate) fn closed_scope(&self, span: Span, outer: &Scope) -> Scope {
        let mut scope = outer.clone();
        scope.setting.mode = self.closed_at(span);
        scope
    }

    /// A message points at the first line of the statement, however long the rest is.
    pub(in crate::elaborate) fn closed_at(&self, statement: Span) -> Mode {
        let first_line = self.sources.text(statement).lines().next().unwrap_or_default();
        Mode::Closed(Span { end: statement.start + first_line.len() as u32, ..statement })
    }

    /// `open` with just the parts that are `known`.
    pub(super) fn close(&mut self, open: OpenId, known: &Knowledge, statement: Span) -> Type {
        let view = self.types.view(known, open, Openness::Closed);
        if self.open.closings.contains_key(&view) {
            return view;
        }
        // The open types that it leads to are closed with it.
        for &extent in self.types.extents(known, &[open]).unwrap_or_default().iter() {
            let fellow = self.types.view(known, self.types.extent(extent).open, Openness::Closed);
            self.open.closings.entry(fellow).or_insert(Closing { known: known.clone(), statement });
        }
        view
    }

    /// The call at `span`, which `elaborate` makes given the scope for its `callee`.
    pub(in crate::elaborate) fn at_closing_of(
        &mut self,
        callee: &Expr,
        args: &[&'a Expr],
        span: Span,
        scope: &Scope,
        elaborate: &dyn Fn(&mut Self, &Scope) -> Typed,
    ) -> Typed {
        let Some(extents) = self.open_head(callee, scope) else { return elaborate(self, scope) };
        // Without this memory, nested calls would try their arguments exponentially often.
        if let Some(closing) = self.call_closings.get(&span).cloned() {
            return elaborate(self, &knowing(closing, scope));
        }
        // An earlier closing can come only through a variable, and looking at those is cheap.
        let named: Vec<Type> =
            args.iter().flat_map(|arg| self.views_named(arg.span, scope)).collect();
        if !self.has_closed(&scope.setting.known, &named) {
            let views: Vec<Type> =
                args.iter().flat_map(|arg| self.views_passed(arg, scope)).collect();
            let closing = self.closing_of(&views, &extents, scope);
            self.call_closings.insert(span, closing.clone());
            return elaborate(self, &knowing(closing, scope));
        }

        let mark = self.log.mark();
        let at_present = elaborate(self, scope);
        if !self.log.has_error_since(mark) {
            return at_present;
        }
        // The type of `new t` need not name the open type, though `t` handles just its old kinds.
        let errors = self.log.take_since(mark);
        for closing in self.closings_at_declarations(args, &extents, scope) {
            self.call_closings.insert(span, None);
            let earlier = elaborate(self, &knowing(Some(closing.clone()), scope));
            if !self.log.has_error_since(mark) {
                self.call_closings.insert(span, Some(closing));
                return earlier;
            }
            self.log.take_since(mark);
        }
        self.log.append(errors);
        at_present
    }

    /// The other closings that were present where the variables in `args` were declared.
    fn closings_at_declarations(
        &mut self,
        args: &[&Expr],
        extents: &[ExtentId],
        scope: &Scope,
    ) -> Vec<Knowledge> {
        let opens: Vec<OpenId> = extents.iter().map(|&one| self.types.extent(one).open).collect();
        let mut seen = FxHashSet::from_iter([self.types.extents(&scope.setting.known, &opens)]);
        let mut closings = Vec::new();
        for used in args.iter().flat_map(|arg| self.resolutions.used_in(arg.span)) {
            if let Some(known) = self.open.known_at.get(&used).cloned()
                && seen.insert(self.types.extents(&known, &opens))
                && self.knows_all(&known, extents)
            {
                closings.push(known);
            }
        }
        closings
    }

    /// Notes what is known where the closed `statement` declares its variables.
    pub(in crate::elaborate) fn note_closing(&mut self, statement: &Statement, scope: &Scope) {
        if self.types.has_open_types() {
            for name in statement.declared_names() {
                self.open.known_at.insert(self.declaration(name), scope.setting.known.clone());
            }
        }
    }

    /// The scope for an open name that is passed on, if an earlier closing is expected of it.
    pub(in crate::elaborate) fn scope_of_name(
        &mut self,
        name: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Option<Scope> {
        let extents = self.open_name(name, scope)?;
        let views = self.types.views_in(expectation.ty()?);
        let closing = self.closing_of(&views, &extents, scope)?;
        Some(knowing(Some(closing), scope))
    }

    /// The extents of the open declaration that `callee` starts with, if this is closed code.
    fn open_head(&self, mut callee: &Expr, scope: &Scope) -> Option<Rc<[ExtentId]>> {
        if !self.types.has_open_types() {
            return None;
        }
        loop {
            callee = match &*callee.unwrapped().kind {
                ExprKind::Name(_) => return self.open_name(callee.unwrapped().span, scope),
                ExprKind::Project(_, label) if self.resolutions.is_export(label.span) => {
                    return self.open_name(label.span, scope);
                }
                ExprKind::Call(inner, _)
                | ExprKind::Instantiate(inner, _)
                | ExprKind::Project(inner, _) => inner,
                _ => return None,
            };
        }
    }

    fn open_name(&self, name: Span, scope: &Scope) -> Option<Rc<[ExtentId]>> {
        if !self.types.has_open_types() || !matches!(scope.setting.mode, Mode::Closed(_)) {
            return None;
        }
        let (var, _) = self.variable_of(self.resolutions.declaration(name)?, scope)?;
        self.open.generics.get(&var).cloned()
    }

    /// The closed types in the types of the variables that `text` uses.
    fn views_named(&mut self, text: Span, scope: &Scope) -> Vec<Type> {
        let mut views = Vec::new();
        for used in self.resolutions.used_in(text) {
            if let Some((var, Some(ty))) = self.variable_of(used, scope)
                && !self.types.spend(1)
                && !self.open.generics.contains_key(&var)
            {
                views.extend(self.types.views_in(ty));
            }
        }
        views
    }

    /// The closed types in the type of `arg`. If it has none without its parameter, as a lambda may
    /// not, its variables speak for it.
    fn views_passed(&mut self, arg: &'a Expr, scope: &Scope) -> Vec<Type> {
        // An open name has no closing of its own, and will take that of the call.
        if matches!(*arg.kind, ExprKind::Name(_) | ExprKind::Project(..))
            && self.open_head(arg, scope).is_some()
        {
            return vec![];
        }
        let mark = self.log.mark();
        let ty = self.expr(arg, Expectation::Nothing, scope).ty;
        self.log.take_since(mark);
        if self.types.has_unknown(ty) {
            self.views_named(arg.span, scope)
        } else {
            self.types.views_in(ty)
        }
    }

    /// The closing that `views` come from, unless that is the present one. A closing is
    /// of no use if it lacks what the declaration, with these `extents`, knows.
    fn closing_of(
        &mut self,
        views: &[Type],
        extents: &[ExtentId],
        scope: &Scope,
    ) -> Option<Knowledge> {
        if self.has_closed(&scope.setting.known, views) {
            return None;
        }
        let closings = views.iter().filter_map(|view| self.open.closings.get(view));
        let mut candidates: Vec<Knowledge> = closings.map(|found| found.known.clone()).collect();
        candidates.retain(|known| self.knows_all(known, extents));
        // If no closing fits them all, the first argument's is taken, and a later one is blamed.
        let fitting = candidates.iter().position(|known| self.has_closed(known, views));
        candidates.into_iter().nth(fitting.unwrap_or(0))
    }

    /// Whether each of `views` is what closing with `known` gives.
    fn has_closed(&mut self, known: &Knowledge, views: &[Type]) -> bool {
        views.iter().all(|&view| {
            self.types.as_view(view).is_none_or(|extent| {
                self.types.view(known, self.types.extent(extent).open, Openness::Closed) == view
            })
        })
    }

    fn knows_all(&mut self, known: &Knowledge, extents: &[ExtentId]) -> bool {
        extents.iter().all(|&extent| {
            let view = self.types.view(known, self.types.extent(extent).open, Openness::Closed);
            self.types.as_view(view).is_some_and(|own| self.types.includes(own, extent))
        })
    }
}
