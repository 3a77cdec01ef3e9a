//! Type application, written or inferred, with the constraints and `Data` descriptors that go with
//! it.

use std::collections::VecDeque;
use std::rc::Rc;

use super::overloads::Overloads;
use super::problem::{CallProblem, Joining, TypeProblem};
use super::scope::Scope;
use super::solver::{Solution, Solver};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Term, TermKind};
use crate::source::Span;
use crate::syntax::tree::{Expr, TypeExpr};
use crate::types::{Arrow, Head, Node, NotData, Type, TypeVar, Types};

/// One way to use a value: after these type arguments, it is `body`.
#[derive(Clone)]
pub struct Scheme {
    /// Each variable, and whether it must be `Data`. They occur in no other type.
    pub vars: Vec<(TypeVar, bool)>,
    pub body: Type,
}

impl Scheme {
    /// `given` has the arguments that are written out.
    pub fn solver(&self, given: &[Option<Type>]) -> Solver {
        Solver::new(
            self.vars
                .iter()
                .enumerate()
                .map(|(position, (var, _))| (*var, given.get(position).copied().flatten())),
        )
    }

    /// `ty` with a hole for each variable.
    pub fn shape(&self, ty: Type, types: &mut Types) -> Type {
        let blanks: Vec<(TypeVar, Type)> =
            self.vars.iter().map(|&(var, _)| (var, Type::HOLE)).collect();
        types.substitute(ty, &blanks)
    }

    /// Each variable with the type that `solutions` give it.
    pub fn arguments(&self, solutions: &[Solution], types: &Types) -> Vec<(TypeVar, Type)> {
        self.vars
            .iter()
            .zip(solutions)
            .map(|(&(var, _), solution)| (var, solution.or_default(var, types)))
            .collect()
    }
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
        let Some(scheme) = schemes
            .iter()
            .find(|scheme| scheme.vars.len() == given.len())
            .filter(|_| !given.is_empty())
        else {
            return function;
        };
        let mut solver = scheme.solver(&given);
        expectation
            .ty()
            .into_iter()
            .for_each(|expected| solver.constrain(scheme.body, expected, self.types));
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
        let (whole, mut later) = (function.ty, Vec::new());
        let most = self.openings(whole).last().map_or(0, |scheme| scheme.vars.len());
        for (accepted, written) in args.iter().enumerate() {
            let (argument, span) = (
                written.as_ref().map(|ty| self.ty(ty, scope)),
                written.as_ref().map_or(callee.span, |ty| ty.span),
            );
            match argument {
                _ if accepted >= most && !self.types.is_never(whole) => {
                    return (
                        self.refuse(
                            span,
                            &[function.ty],
                            CallProblem::NotGeneric { callee: callee.span, ty: whole, accepted },
                        ),
                        vec![],
                    );
                }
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
        let Some((described, others)) = self.after_descriptor(ty) else { return instance };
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

    /// If some parts of `ty` take a descriptor: what they give, and the other parts.
    fn after_descriptor(&mut self, ty: Type) -> Option<(Type, Type)> {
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
        (!results.is_empty()).then(|| (self.types.and(results), self.types.and(others)))
    }

    pub(super) fn meets_constraint(
        &mut self,
        var: TypeVar,
        constraint: Option<Type>,
        argument: Type,
        span: Span,
        scope: &Scope,
    ) -> bool {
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
        let dropped = operands
            .iter()
            .find_map(|&from| Some((from, self.types.dropped_member(from, joined)?)));
        if let Some((from, label)) = dropped {
            let to = operands.iter().copied().find(|&other| other != from).unwrap_or(joined);
            self.refuse(span, &[from, joined], TypeProblem::DroppedMember { label, from, to });
        }
        dropped.is_none()
    }

    /// The plain clauses of `function`, then its generic ones, fewest type parameters first.
    pub(super) fn schemes(&mut self, function: Type) -> Vec<Scheme> {
        self.openings(function)
            .iter()
            .filter(|scheme| !self.types.form(scheme.body).arrows.is_empty())
            .cloned()
            .collect()
    }

    /// `function` after each number of type arguments that it takes.
    fn openings(&mut self, function: Type) -> Rc<[Scheme]> {
        const MOST_PARAMETERS: usize = 256;
        if let Some(known) = self.schemes.get(&function) {
            return known.clone();
        }
        let (mut schemes, mut pending) =
            (Vec::new(), VecDeque::from([Scheme { vars: vec![], body: function }]));
        while let Some(scheme) =
            pending.pop_front().filter(|scheme| scheme.vars.len() <= MOST_PARAMETERS)
        {
            for bound in self.types.distinct_quantifiers(scheme.body) {
                self.types.spend(8 + scheme.vars.len());
                let var =
                    self.types.fresh_var(self.types.var_name(bound), self.types.constraint(bound));
                let Some(body) = self.types.open_at(scheme.body, var) else { continue };
                let (body, is_data) = match self.after_descriptor(body) {
                    Some((described, others)) => {
                        (self.types.and([described, others]), others == Type::TOP)
                    }
                    None => (body, false),
                };
                pending.push_back(Scheme {
                    vars: [&scheme.vars[..], &[(var, is_data)]].concat(),
                    body,
                });
            }
            schemes.push(scheme);
        }
        self.schemes.entry(function).or_insert(schemes.into()).clone()
    }

    /// `scheme` at its `solutions`.
    pub(super) fn solved(&mut self, scheme: &Scheme, solutions: &[Solution]) -> Type {
        let arguments = scheme.arguments(solutions, self.types);
        self.types.substitute(scheme.body, &arguments)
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
        for (&(var, is_data), solution) in scheme.vars.iter().zip(solutions) {
            match solution {
                Solution::Conflict(bounds) if is_data => {
                    if bounds.iter().all(|&ty| self.describe(ty, span, scope).is_some()) {
                        self.refuse(
                            span,
                            bounds,
                            TypeProblem::Incomparable([
                                (span, bounds[0]),
                                (span, bounds[bounds.len() - 1]),
                            ]),
                        );
                    }
                    return Typed::error();
                }
                Solution::Conflict(bounds) => {
                    let operands = bounds.iter().map(|&ty| (span, ty)).collect();
                    return self.refuse(
                        span,
                        bounds,
                        TypeProblem::NoJoin(
                            operands,
                            Joining::TypeArgument(self.types.var_name(var)),
                        ),
                    );
                }
                Solution::Found(ty, given) if is_data && !self.keeps_members(given, *ty, span) => {
                    return Typed::error();
                }
                _ if function.ty == Type::UNKNOWN => break,
                _ => {
                    function = self.instantiate(
                        function,
                        solution.or_default(var, self.types),
                        span,
                        scope,
                    )
                }
            }
        }
        function
    }

    /// Infers the type arguments of a generic value that meets a plain function type.
    pub(super) fn specialize(
        &mut self,
        value: Typed,
        expected: Type,
        span: Span,
        scope: &Scope,
    ) -> Typed {
        let wanted = self.types.form(expected);
        if self.types.form(value.ty).foralls.is_empty()
            || wanted.arrows.is_empty()
            || !wanted.foralls.is_empty()
            || self.types.as_trait(expected).is_some()
        {
            return value;
        }
        let schemes = self.schemes(value.ty);
        let overloads = Overloads { function: &value, schemes: &schemes, given: &[], span, scope };
        for scheme in &schemes {
            let mut solver = scheme.solver(&[]);
            solver.constrain(scheme.body, expected, self.types);
            let solutions = solver.solve(self.types);
            let shared = self.solved(scheme, &solutions);
            let fits = self.types.subtype(shared, expected);
            // Finer results matter only if the expected type leaves them open.
            if !scheme.vars.is_empty()
                && self.types.form(scheme.body).arrows.len() > 1
                && (!fits || self.types.has_hole(expected))
                && let Some(own) = self.adapted(
                    Overloads { schemes: std::slice::from_ref(scheme), ..overloads },
                    expected,
                )
                && (!fits || self.has_finer_results(own.ty, shared, &wanted.arrows))
                && self.types.refine()
            {
                return own;
            }
            if fits {
                return self.instantiate_all(value, scheme, &solutions, span, scope);
            }
        }
        let adapted = if schemes.len() > 1 { self.adapted(overloads, expected) } else { None };
        adapted.unwrap_or(value)
    }

    /// An adapter that has the type `expected`.
    fn adapted(&mut self, overloads: Overloads, expected: Type) -> Option<Typed> {
        let wanted = self.types.form(expected);
        self.adapter(overloads, &wanted.arrows)
            .filter(|adapter| self.types.subtype(adapter.ty, expected))
    }

    /// Whether the function `own` has finer results than `shared`, for the parameters of `wanted`.
    fn has_finer_results(&mut self, own: Type, shared: Type, wanted: &[Arrow]) -> bool {
        let [own, shared] = [own, shared].map(|function| {
            let results = wanted
                .iter()
                .map(|arrow| self.types.dispatch(function, arrow.param).unwrap_or(Type::TOP));
            let results: Vec<Type> = results.collect();
            self.types.tuple(&results)
        });
        self.is_finer(own, shared)
    }
}
