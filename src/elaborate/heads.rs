//! The frames of a clause, with the types that they take from an expected type.

use super::patterns::{Pat, PatKind};
use super::problem::{FormProblem, Reason, TypeProblem};
use super::scope::{Scope, TypeParam, Variable};
use super::type_exprs::Pass;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Binding, Clause, Copattern, Term};
use crate::source::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Frame};
use crate::types::{Arrow, Origin, Type};

/// Frames that are waiting for their body.
#[derive(Clone)]
pub struct Head {
    /// Each copattern, with the bindings that take its argument apart.
    steps: Vec<(Copattern, Vec<Binding>)>,
    type_params: Vec<TypeParam>,
    names: Vec<Variable>,
    /// The step and the place of each written label, and what was expected before it.
    labels: Vec<(usize, Span, Option<Type>)>,
    pub origin: Origin,
    /// What is expected after the frames so far.
    pub rest: Expectation,
}

/// A finished clause.
pub struct Closed {
    pub clause: Clause,
    pub ty: Type,
    pub span: Span,
}

impl Head {
    pub fn new(origin: Origin, rest: Expectation) -> Head {
        Head { steps: vec![], type_params: vec![], names: vec![], labels: vec![], origin, rest }
    }

    pub fn push(&mut self, pattern: kernel::Pattern) {
        self.steps.push((Copattern::Value(pattern), vec![]));
    }

    pub fn frame_count(&self) -> usize {
        self.steps.len()
    }

    /// The scope of the body.
    pub fn enter(&self, outer: &Scope) -> Scope {
        outer.with(&self.names).with_params(&self.type_params)
    }
}

impl Elaborator<'_> {
    pub(super) fn extend_head(&mut self, head: &mut Head, frames: &[Frame], outer: &Scope) {
        let mut scope = head.enter(outer);
        for (position, frame) in frames.iter().enumerate() {
            match frame {
                Frame::Types(params) if params.is_empty() => {
                    self.report(head.origin.span, FormProblem::NoTypeParameters);
                    head.push(kernel::Pattern::Var(None, Type::UNKNOWN));
                }
                Frame::Types(params) => {
                    self.check_type_params(params);
                    for param in params {
                        let inherited = self.expected_bound(head.rest).map(|(_, bound)| bound);
                        let param = self.type_param(Pass::Check, param, inherited, &mut scope);
                        self.push_type_param(head, param);
                    }
                }
                Frame::Label(label) => {
                    self.push_expected_params(head, &mut scope);
                    head.labels.push((head.steps.len(), label.span, head.rest.ty()));
                    head.push(kernel::Pattern::label(label.name));
                    head.rest = head
                        .rest
                        .part(head.rest.ty().and_then(|ty| self.types.project(ty, label.name)));
                }
                Frame::Value(pattern) => {
                    self.push_expected_params(head, &mut scope);
                    self.push_parameters(head, pattern, &frames[position + 1..], &scope);
                }
            }
        }
    }

    /// The name of the quantifier that is expected next, and its constraint and `Data` bound. Of
    /// several quantifiers, these are the bounds that all have.
    fn expected_bound(
        &mut self,
        expectation: Expectation,
    ) -> Option<(crate::source::Name, (Option<Type>, bool))> {
        let form = self.types.form(expectation.ty()?);
        let &(var, _) = form.foralls.first()?;
        let is_shared =
            form.foralls.iter().all(|&(other, _)| self.types.same_constraint(var, other));
        let constraint = self
            .types
            .constraint(var)
            .filter(|&constraint| is_shared && !self.types.has_hole(constraint));
        let is_data = form
            .foralls
            .iter()
            .all(|&(var, body)| self.types.after_descriptor(var, body).is_some());
        Some((self.types.var_name(var), (constraint, is_data)))
    }

    /// A clause need not repeat the type parameters of the type that it is checked against.
    pub(super) fn push_expected_params(&mut self, head: &mut Head, scope: &mut Scope) {
        while head.rest.ty().is_some_and(|ty| self.types.form(ty).arrows.is_empty())
            && let Some((name, (constraint, is_data))) = self.expected_bound(head.rest)
            && !self.types.spend(1 + head.steps.len())
        {
            let param = self.unnamed_param(name, constraint, is_data);
            scope.declare_param(param);
            self.push_type_param(head, param);
        }
    }

    fn push_type_param(&mut self, head: &mut Head, param: TypeParam) {
        let pass_on = |this: &mut Self, ty: Type| this.types.form(ty).is_unknown.then_some(ty);
        let mut rest = head
            .rest
            .ty()
            .and_then(|ty| self.types.open_at(ty, param.var).or_else(|| pass_on(self, ty)));
        head.type_params.push(param);
        head.steps.push((Copattern::Type(param.var), vec![]));
        if let Some(var) = param.descriptor {
            let descriptor = self.types.descriptor(param.ty);
            head.push(kernel::Pattern::var(var, descriptor));
            rest = rest.and_then(|ty| self.types.dispatch(ty, descriptor));
        }
        head.rest = head.rest.part(rest);
    }

    fn push_parameters(
        &mut self,
        head: &mut Head,
        written: &tree::Pattern,
        later: &[Frame],
        scope: &Scope,
    ) {
        let pattern = self.irrefutable(written, scope);
        let candidates = head
            .rest
            .ty()
            .map(|expected| self.candidates(expected, &pattern, later))
            .unwrap_or_default();
        let params: Vec<Type> = candidates.iter().map(|arrow| arrow.param).collect();
        let mut hint = match (&params[..], head.rest.ty()) {
            ([], Some(ty)) if ty == Type::UNKNOWN || self.types.is_never(ty) => Some(ty),
            ([], _) => None,
            _ => self.types.join(&params),
        };
        let demand = match head.rest {
            Expectation::Type(ty, reason) => Some((ty, reason)).filter(|_| !self.types.is_top(ty)),
            Expectation::Hint(ty) if self.types.takes_arguments(ty) => Some((ty, Reason::Unstated)),
            _ => None,
        };
        if let (None, Some((expected, reason))) = (hint, demand)
            && params.is_empty()
            && written.has_untyped_name()
        {
            hint = Some(
                self.refuse(
                    written.span,
                    &[expected],
                    TypeProblem::UnexpectedClause { expected, reason },
                )
                .ty,
            );
        }

        let mut bindings = Vec::new();
        let parameter = self.parameter(&pattern, hint, &mut head.names, &mut bindings);
        let param = parameter.ty(self.types);
        head.steps.push((Copattern::Value(parameter), bindings));

        // The clause must give what each function asks whose place it takes, or else each that it
        // has a share in.
        let whole: Vec<&Arrow> =
            candidates.iter().filter(|arrow| self.types.subtype(arrow.param, param)).collect();
        let served = if whole.is_empty() { candidates.iter().collect() } else { whole };
        let result =
            (!served.is_empty()).then(|| self.types.and(served.iter().map(|arrow| arrow.result)));
        head.rest = if hint == Some(Type::UNKNOWN) {
            Expectation::ANYTHING
        } else {
            head.rest.part(result)
        };
    }

    /// The functions in `expected` that a clause with `pattern` and the `later` frames may be meant
    /// for.
    fn candidates(&mut self, expected: Type, pattern: &Pat, later: &[Frame]) -> Vec<Arrow> {
        let shape = self.shape(pattern, Type::TOP);
        let mut arrows = match self.types.form(expected).arrows[..] {
            [only] if self.types.is_empty(only.param) => vec![only],
            _ => self.types.overlapping_clauses(expected, shape),
        };
        // Where only some quantifiers of `expected` are `Data`, their descriptors stand among the
        // parameters.
        arrows.retain(|arrow| {
            self.types.form(arrow.param).head() != Some(crate::types::Head::Descriptor)
        });
        let mut prefer = |test: &mut dyn FnMut(&Arrow) -> bool| {
            let preferred: Vec<Arrow> =
                arrows.iter().copied().filter(|arrow| test(arrow)).collect();
            if !preferred.is_empty() {
                arrows = preferred;
            }
        };
        prefer(&mut |arrow| self.leads(arrow.result, later));
        prefer(&mut |arrow| shape != Type::TOP || self.types.as_label(arrow.param).is_none());
        // Several parameters cannot stand for one record or function.
        if let PatKind::Tuple(_) = pattern.kind {
            arrows.retain(|arrow| {
                let form = self.types.form(arrow.param);
                !form.positives.is_empty()
                    || form.is_unknown
                    || form.arrows.is_empty() && form.vars.is_empty()
            });
        }
        arrows
    }

    /// Whether a value of `ty` answers frames like these.
    pub(super) fn leads(&mut self, ty: Type, frames: &[Frame]) -> bool {
        let Some((frame, later)) = frames.split_first() else { return true };
        let form = self.types.form(ty);
        if form.is_unknown || self.types.spend(1) {
            return true;
        }
        deeper(|| match frame {
            Frame::Types(_) => self.leads(ty, later),
            _ if form.arrows.is_empty() && !form.foralls.is_empty() => {
                form.foralls.iter().any(|&(var, body)| {
                    self.leads(self.types.after_descriptor(var, body).unwrap_or(body), frames)
                })
            }
            Frame::Label(label) => {
                self.types.project(ty, label.name).is_some_and(|next| self.leads(next, later))
            }
            Frame::Value(_) => form.arrows.iter().any(|arrow| self.leads(arrow.result, later)),
        })
    }

    /// The type of a clause with this head, if its body has type `result`.
    pub(super) fn head_type(&mut self, head: &Head, result: Type) -> Type {
        head.steps
            .iter()
            .rev()
            .fold(result, |result, (copattern, _)| self.step_type(copattern, result, head.origin))
    }

    fn step_type(&mut self, copattern: &Copattern, result: Type, origin: Origin) -> Type {
        match copattern {
            Copattern::Type(var) => self.types.forall(*var, result),
            Copattern::Value(pattern) => {
                let param = pattern.ty(self.types);
                self.types.arrow(param, result, Some(origin))
            }
        }
    }

    /// `λ{q₁ ↦ λ{q₂ ↦ … body}}`, without its outermost braces.
    pub(super) fn close_head(&mut self, head: &Head, body: Typed) -> Closed {
        let Typed { mut term, mut ty } = body;
        let mut clause = Clause::new(kernel::Pattern::Var(None, Type::UNKNOWN), ty, term.clone());
        let mut labels = head.labels.iter().rev().peekable();
        for (step, (copattern, bindings)) in head.steps.iter().enumerate().rev() {
            if let Some(&(_, span, expected)) = labels.next_if(|label| label.0 == step) {
                self.log.label(span, ty, Some(span), expected);
            }
            let (body, place) = (Term::block(bindings.clone(), term), self.place(head.origin.span));
            clause = Clause { copattern: copattern.clone(), result: ty, body, place };
            ty = self.step_type(copattern, ty, head.origin);
            term = Term::lambda(vec![clause.clone()]);
        }
        Closed { clause, ty, span: head.origin.span }
    }
}
