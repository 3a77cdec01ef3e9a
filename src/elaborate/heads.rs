//! The frames of a clause, with the types that they take from an expected type.

use std::rc::Rc;

use super::patterns::{Pat, PatKind};
use super::problem::{FormProblem, Reason, TypeProblem};
use super::scope::{Scope, TypeParam, Variable};
use super::this::Received;
use super::type_exprs::{ParamBounds, Pass};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Binding, Clause, Copattern, Term};
use crate::source::{Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{self, Frame, Ident};
use crate::types::{self, Arrow, Origin, Type};

/// Frames that are waiting for their body.
#[derive(Clone)]
pub struct Head {
    steps: Vec<Step>,
    type_params: Vec<TypeParam>,
    names: Vec<Variable>,
    pub origin: Origin,
    /// What is expected after the frames so far.
    pub rest: Expectation,
}

/// One frame, as the kernel takes it.
#[derive(Clone)]
struct Step {
    copattern: Copattern,
    /// The bindings that take its argument apart.
    bindings: Vec<Binding>,
    label: Option<WrittenLabel>,
}

/// A label in the source. It is logged when the head is closed, since only then has it a type.
#[derive(Clone, Copy)]
struct WrittenLabel {
    span: Span,
    /// What was expected before it.
    holder: Option<Type>,
}

/// The type parameter that an expected type starts with.
struct ExpectedParam {
    name: Name,
    bounds: ParamBounds,
}

/// A finished clause.
pub struct Closed {
    pub clause: Clause,
    pub ty: Type,
    pub span: Span,
}

impl Step {
    fn new(copattern: Copattern) -> Step {
        Step { copattern, bindings: vec![], label: None }
    }
}

impl Head {
    pub fn new(origin: Origin, rest: Expectation) -> Head {
        Head { steps: vec![], type_params: vec![], names: vec![], origin, rest }
    }

    pub fn push(&mut self, pattern: kernel::Pattern) {
        self.steps.push(Step::new(Copattern::Value(pattern)));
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
                        let inherited = self.expected_param(head.rest).map(|param| param.bounds);
                        let param = self.type_param(Pass::Check, param, inherited, &mut scope);
                        self.push_type_param(head, param);
                    }
                }
                Frame::Label(label) => {
                    self.push_expected_params(head, &mut scope);
                    self.push_label(head, *label);
                }
                Frame::Value(pattern) => {
                    self.push_expected_params(head, &mut scope);
                    self.push_parameters(head, pattern, &frames[position + 1..], &scope);
                }
            }
        }
    }

    /// Whether a clause `label(parameters)` would get the types that it leaves out from
    /// `expectation`. Nothing is reported.
    pub(super) fn gives_types(
        &mut self,
        expectation: Expectation,
        label: Ident,
        parameters: &tree::Pattern,
        scope: &Scope,
    ) -> bool {
        // The type of an error has every member, which says nothing of this one.
        let Some(holder) = expectation.ty().filter(|&ty| !self.types.form(ty).is_unknown) else {
            return false;
        };
        if !self.answers(holder, &[Frame::Label(label)]) {
            return false;
        }
        let mark = self.log.mark();
        let mut scope = scope.clone();
        let mut head = Head::new(Origin::definition(label.span), expectation);
        self.push_expected_params(&mut head, &mut scope);
        self.push_label(&mut head, label);
        self.push_expected_params(&mut head, &mut scope);
        self.push_parameters(&mut head, parameters, &[], &scope);
        let is_accepted = !self.log.has_error_since(mark) && !self.types.is_exhausted();
        self.log.take_since(mark);
        is_accepted
    }

    fn push_label(&mut self, head: &mut Head, label: Ident) {
        let holder = head.rest.ty();
        head.steps.push(Step {
            label: Some(WrittenLabel { span: label.span, holder }),
            ..Step::new(Copattern::Value(kernel::Pattern::label(label.name)))
        });
        let member = holder.and_then(|ty| self.types.project(ty, label.name));
        head.rest = head.rest.part(member);
    }

    /// The quantifier that is expected next. Of several, it has the bounds that all have.
    fn expected_param(&mut self, expectation: Expectation) -> Option<ExpectedParam> {
        let form = self.types.form(expectation.ty()?);
        let &(first, _) = form.foralls.first()?;
        let all_agree =
            form.foralls.iter().all(|&(other, _)| self.types.same_constraint(first, other));
        let constraint = self.types.constraint(first);
        let constraint = constraint.filter(|&ty| all_agree && !self.types.has_hole(ty));
        let is_data = form
            .foralls
            .iter()
            .all(|&(var, body)| self.types.after_descriptor(var, body).is_some());
        let exclusion = self.types.exclusion(first).filter(|_| all_agree);
        let bounds = ParamBounds { constraint, exclusion, is_data };
        Some(ExpectedParam { name: self.types.var_name(first), bounds })
    }

    /// A clause need not repeat the type parameters of the type that it is checked against.
    pub(super) fn push_expected_params(&mut self, head: &mut Head, scope: &mut Scope) {
        while head.rest.ty().is_some_and(|ty| self.types.form(ty).arrows.is_empty())
            && let Some(expected) = self.expected_param(head.rest)
            && !self.types.spend(1 + head.steps.len())
        {
            let param = self.unnamed_param(expected.name, expected.bounds);
            scope.declare_param(param);
            self.push_type_param(head, param);
        }
    }

    /// A `Data` parameter takes two frames: the type, and then its descriptor.
    fn push_type_param(&mut self, head: &mut Head, param: TypeParam) {
        let mut rest = None;
        if let Some(expected) = head.rest.ty() {
            rest = self.types.open_at(expected, param.var);
            // The type of an error is passed on, so that the later frames add no errors to it.
            if rest.is_none() && self.types.form(expected).is_unknown {
                rest = Some(expected);
            }
        }
        head.type_params.push(param);
        head.steps.push(Step::new(Copattern::Type(param.var)));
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
        let candidates = match head.rest.ty() {
            Some(expected) => self.candidates(expected, &pattern, later),
            None => vec![],
        };
        let hint = self.parameter_hint(written, &candidates, head.rest);

        let mut bindings = Vec::new();
        let parameter = self.parameter(&pattern, hint, &mut head.names, &mut bindings);
        let param = parameter.ty(self.types);
        head.steps.push(Step { copattern: Copattern::Value(parameter), bindings, label: None });

        let result = self.expected_result(candidates, param);
        head.rest = match hint {
            Some(Type::UNKNOWN) => Expectation::ANYTHING,
            _ => head.rest.part(result),
        };
    }

    /// The type that the `written` parameters take where they have no annotation.
    fn parameter_hint(
        &mut self,
        written: &tree::Pattern,
        candidates: &[Arrow],
        expectation: Expectation,
    ) -> Option<Type> {
        let hint = if candidates.is_empty() {
            expectation.ty().filter(|&ty| ty == Type::UNKNOWN || self.types.is_never(ty))
        } else {
            let params: Vec<Type> = candidates.iter().map(|arrow| arrow.param).collect();
            self.types.join(&params)
        };
        let (expected, reason) = match expectation {
            Expectation::Type(ty, reason) if !self.types.is_top(ty) => (ty, reason),
            Expectation::Hint(ty) if self.types.takes_arguments(ty) => (ty, Reason::Unstated),
            _ => return hint,
        };
        // The fault is that the clause fits nothing expected, and not that a name has no type.
        if hint.is_none() && candidates.is_empty() && written.has_untyped_name() {
            let problem = TypeProblem::UnexpectedClause { expected, reason };
            return Some(self.refuse(written.span, &[expected], problem).ty);
        }
        hint
    }

    /// A clause that takes `param` must give what each function asks whose place it takes, or else
    /// each that it has a share in.
    fn expected_result(&mut self, mut candidates: Vec<Arrow>, param: Type) -> Option<Type> {
        if candidates.is_empty() {
            return None;
        }
        prefer(&mut candidates, |arrow| self.types.subtype(arrow.param, param));
        Some(self.types.and(candidates.iter().map(|arrow| arrow.result)))
    }

    /// The functions in `expected` that a clause with `pattern` and the `later` frames may be meant
    /// for.
    fn candidates(&mut self, expected: Type, pattern: &Pat, later: &[Frame]) -> Vec<Arrow> {
        let shape = self.shape(pattern, Type::TOP);
        let mut arrows = match self.types.form(expected).arrows[..] {
            // A type with no values overlaps nothing, so the search would miss this one.
            [only] if self.types.is_empty(only.param) => vec![only],
            _ => self.types.overlapping_clauses(expected, shape),
        };
        // Where only some quantifiers of `expected` are `Data`, their descriptors stand among the
        // parameters.
        arrows.retain(|arrow| self.types.form(arrow.param).head() != Some(types::Head::Descriptor));
        prefer(&mut arrows, |arrow| self.answers(arrow.result, later));
        // A pattern that fits anything overlaps every label, but is taken for a parameter first.
        if shape == Type::TOP {
            prefer(&mut arrows, |arrow| self.types.as_label(arrow.param).is_none());
        }
        // Several parameters cannot stand for one record or function.
        if let PatKind::Tuple(_) = pattern.kind {
            arrows.retain(|arrow| {
                let form = self.types.form(arrow.param);
                let has_clauses_or_vars = !form.arrows.is_empty() || !form.vars.is_empty();
                !form.positives.is_empty() || form.is_unknown || !has_clauses_or_vars
            });
        }
        arrows
    }

    /// Whether a value of `ty` answers frames like these.
    pub(super) fn answers(&mut self, ty: Type, frames: &[Frame]) -> bool {
        let Some((frame, later)) = frames.split_first() else { return true };
        let form = self.types.form(ty);
        if form.is_unknown || self.types.spend(1) {
            return true;
        }
        deeper(|| match frame {
            // A clause need not write its type parameters, so they are skipped on both sides.
            Frame::Types(_) => self.answers(ty, later),
            _ if form.arrows.is_empty() && !form.foralls.is_empty() => {
                form.foralls.iter().any(|&(var, body)| {
                    let body = self.types.after_descriptor(var, body).unwrap_or(body);
                    self.answers(body, frames)
                })
            }
            Frame::Label(label) => {
                self.types.project(ty, label.name).is_some_and(|next| self.answers(next, later))
            }
            Frame::Value(_) => form.arrows.iter().any(|arrow| self.answers(arrow.result, later)),
        })
    }

    /// The frames of `head` before its last label, for `this` to send again.
    pub(super) fn received_frames(&mut self, head: &mut Head) -> Rc<[Received]> {
        let last_label = head.steps.iter().rposition(|step| step.label.is_some());
        let before = &mut head.steps[..last_label.unwrap_or(0)];
        before.iter_mut().map(|step| self.received(&mut step.copattern)).collect()
    }

    /// The type of a clause with this head, if its body has type `result`.
    pub(super) fn head_type(&mut self, head: &Head, result: Type) -> Type {
        let mut ty = result;
        for step in head.steps.iter().rev() {
            ty = self.step_type(step, ty, head.origin);
        }
        ty
    }

    fn step_type(&mut self, step: &Step, result: Type, origin: Origin) -> Type {
        match &step.copattern {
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
        // This stands only if the head has no frames.
        let mut clause = Clause::new(kernel::Pattern::Var(None, Type::UNKNOWN), ty, term.clone());
        for step in head.steps.iter().rev() {
            if let Some(label) = step.label {
                self.log.defining_label(label.span, ty, label.holder);
            }
            clause = Clause {
                copattern: step.copattern.clone(),
                result: ty,
                body: Term::block(step.bindings.clone(), term),
                place: self.place(head.origin.span),
            };
            ty = self.step_type(step, ty, head.origin);
            term = Term::lambda(vec![clause.clone()]);
        }
        Closed { clause, ty, span: head.origin.span }
    }
}

/// Keeps the `arrows` that pass `test`, unless none does.
fn prefer(arrows: &mut Vec<Arrow>, test: impl FnMut(&Arrow) -> bool) {
    let preferred: Vec<Arrow> = arrows.iter().copied().filter(test).collect();
    if !preferred.is_empty() {
        *arrows = preferred;
    }
}
