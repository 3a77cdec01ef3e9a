//! Type application, written or inferred, with the constraints and `Data` descriptors that go with
//! it.

mod schemes;
mod specialize;

use super::problem::{CallProblem, Joining, OpenProblem, TypeProblem};
use super::scope::Scope;
use super::solver::Solution;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Term, TermKind};
use crate::source::Span;
use crate::syntax::tree::{Expr, TypeExpr};
use crate::types::{Head, Node, NotData, Type, TypeVar};

pub use schemes::{Scheme, SchemeVar};

/// A type of which some parts take a descriptor, as the instance of a `[K: Data]` does.
struct AfterDescriptor {
    /// What those parts give.
    described: Type,
    /// The other parts, or `Top`.
    others: Type,
}

impl<'a> Elaborator<'a> {
    /// `callee[A, _]`, with no arguments after it. Only the expected type can tell what `_` is.
    pub(super) fn type_call(
        &mut self,
        callee: &'a Expr,
        args: &[Option<TypeExpr>],
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let (function, given) = self.partly_instantiated(callee, args, scope);
        let schemes = self.openings(function.ty);
        let scheme = schemes.iter().find(|scheme| scheme.vars.len() == given.len());
        let Some(scheme) = scheme.filter(|_| !given.is_empty()) else { return function };
        let mut solver = scheme.solver(&given);
        if let Some(expected) = expectation.ty() {
            solver.constrain(scheme.body, expected, self.types);
        }
        let solutions = solver.solve(self.types);
        self.instantiate_all(function, scheme, &solutions, callee.span, scope)
    }

    /// `callee` at its type arguments up to the first `_`, and the arguments from there on.
    pub(super) fn partly_instantiated(
        &mut self,
        callee: &'a Expr,
        args: &[Option<TypeExpr>],
        scope: &Scope,
    ) -> (Typed, Vec<Option<Type>>) {
        let mut function = self.expr(callee, Expectation::Nothing, scope);
        let whole = function.ty;
        let most = self.openings(whole).last().map_or(0, |scheme| scheme.vars.len());
        let mut later = Vec::new();
        for (accepted, written) in args.iter().enumerate() {
            let argument = written.as_ref().map(|ty| self.ty(ty, scope));
            let span = written.as_ref().map_or(callee.span, |ty| ty.span);
            if accepted >= most && !self.types.is_never(whole) {
                let problem = CallProblem::NotGeneric { callee: callee.span, ty: whole, accepted };
                return (self.refuse(span, &[function.ty], problem), vec![]);
            }
            match argument {
                Some(argument) if later.is_empty() => {
                    function = self.instantiate(function, argument, span, scope)
                }
                _ => later.push(argument),
            }
        }
        (function, later)
    }

    /// `function [argument]`, followed by the descriptor of `argument` if the function takes one.
    fn instantiate(&mut self, function: Typed, argument: Type, span: Span, scope: &Scope) -> Typed {
        let Some(ty) = self.types.dispatch_type(function.ty, argument, &scope.type_vars) else {
            if let Some(&(var, _)) = self.types.form(function.ty).foralls.first() {
                self.meets_constraint(var, self.types.constraint(var), argument, span, scope);
            }
            return Typed::error();
        };
        let instance = Typed::new(Term::new(TermKind::TypeApply(function.term, argument)), ty);
        let Some(AfterDescriptor { described, others }) = self.after_descriptor(ty) else {
            return instance;
        };
        if others == Type::TOP {
            let Some(descriptor) = self.describe(argument, span, scope) else {
                return Typed::error();
            };
            return Typed::new(instance.term.apply(descriptor), described);
        }
        // Of a merge, only some sides may want `Data`. The others are there even if `argument` is
        // not.
        let mark = self.log.mark();
        let descriptor = self
            .describe(argument, span, scope)
            .filter(|_| self.types.mergeable(described, others, &scope.type_vars));
        self.log.take_since(mark);
        let Some(descriptor) = descriptor else { return Typed::new(instance.term, others) };
        let mut bindings = Vec::new();
        let both = Term::var(self.bind("instance", instance, &mut bindings));
        let sides = vec![(both.clone().apply(descriptor), described), (both, others)];
        Typed::new(Term::new(TermKind::Merge(sides)), self.types.and([described, others]))
            .after(bindings)
    }

    fn after_descriptor(&mut self, ty: Type) -> Option<AfterDescriptor> {
        let form = self.types.form(ty);
        let (mut results, mut others) = (Vec::new(), Vec::new());
        for &part in &form.parts {
            match self.types.node(part).clone() {
                Node::Arrow(arrow)
                    if self.types.form(arrow.param).head() == Some(Head::Descriptor) =>
                {
                    results.push(arrow.result);
                }
                _ => others.push(part),
            }
        }
        if results.is_empty() {
            return None;
        }
        Some(AfterDescriptor { described: self.types.and(results), others: self.types.and(others) })
    }

    /// Whether `argument` is mergeable with the `constraint` of `var`, or lacks what the rest `var`
    /// rules out. If not, that is reported.
    pub(super) fn meets_constraint(
        &mut self,
        var: TypeVar,
        constraint: Option<Type>,
        argument: Type,
        span: Span,
        scope: &Scope,
    ) -> bool {
        if self.types.exclusion(var).is_some() && !self.types.admits(var, argument, &[]) {
            self.refuse(span, &[argument], OpenProblem::Overlap { param: var, argument });
            return false;
        }
        let Some(constraint) = constraint else { return true };
        let Some(clash) = self.types.clash(&[argument, constraint], &scope.type_vars) else {
            return true;
        };
        let param = self.types.var_name(var);
        self.refuse(
            span,
            &[argument, constraint],
            TypeProblem::Constraint { param, argument, constraint, clash },
        );
        false
    }

    /// The descriptor of `ty`, which must be `Data`.
    pub(super) fn describe(&mut self, ty: Type, span: Span, scope: &Scope) -> Option<Term> {
        let descriptors = self.types.data_vars(ty).and_then(|vars| {
            let held = |var: TypeVar| {
                scope.descriptors.get(&var).map(|&held| (var, held)).ok_or(NotData::Var(var))
            };
            vars.into_iter().map(held).collect::<Result<Vec<_>, NotData>>()
        });
        match descriptors {
            Ok(descriptors) => Some(Term::new(TermKind::Describe(ty, descriptors))),
            Err(part) => {
                self.refuse(span, &[ty], TypeProblem::NotData { ty, part });
                None
            }
        }
    }

    /// A join that values are compared or shown at must not hide a member of any of them.
    pub(super) fn keeps_members(&mut self, operands: &[Type], joined: Type, span: Span) -> bool {
        for &from in operands {
            if let Some(label) = self.types.dropped_member(from, joined) {
                let to = operands.iter().copied().find(|&other| other != from).unwrap_or(joined);
                self.refuse(span, &[from, joined], TypeProblem::DroppedMember { label, from, to });
                return false;
            }
        }
        true
    }

    /// Applies `function` to the type arguments that were inferred for it.
    pub(super) fn instantiate_all(
        &mut self,
        mut function: Typed,
        scheme: &Scheme,
        solutions: &[Solution],
        span: Span,
        scope: &Scope,
    ) -> Typed {
        for (&param, solution) in scheme.vars.iter().zip(solutions) {
            match solution {
                Solution::Conflict(bounds) => {
                    return self.refuse_conflict(param, bounds, span, scope);
                }
                Solution::Found { ty, lower }
                    if param.is_data && !self.keeps_members(lower, *ty, span) =>
                {
                    return Typed::error();
                }
                _ if function.ty == Type::UNKNOWN => break,
                _ => {
                    let argument = solution.or_default(param.var, self.types);
                    function = self.instantiate(function, argument, span, scope);
                }
            }
        }
        function
    }

    /// Reports that the lower `bounds` of `param` have no join. For `Data`, that is worded as a
    /// comparison, unless one of them is not `Data` at all.
    fn refuse_conflict(
        &mut self,
        param: SchemeVar,
        bounds: &[Type],
        span: Span,
        scope: &Scope,
    ) -> Typed {
        if !param.is_data {
            let operands = bounds.iter().map(|&ty| (span, ty)).collect();
            let joining = Joining::TypeArgument(self.types.var_name(param.var));
            return self.refuse(span, bounds, TypeProblem::NoJoin(operands, joining));
        }
        if bounds.iter().all(|&ty| self.describe(ty, span, scope).is_some()) {
            let sides = [(span, bounds[0]), (span, bounds[bounds.len() - 1])];
            self.refuse(span, bounds, TypeProblem::Incomparable(sides));
        }
        Typed::error()
    }
}
