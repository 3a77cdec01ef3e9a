//! Calls and projections, with the inference of their type arguments.
//!
//! Invariant: an argument whose type does not depend on the clause is elaborated once, however many
//! are tried.

use super::generics::Scheme;
use super::overloads::Overloads;
use super::problem::{CallProblem, Joining, Reason, TypeProblem};
use super::scope::{Meaning, Scope};
use super::solver::{Solution, Solver};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Term, TermKind};
use crate::source::Span;
use crate::syntax::tree::{Expr, ExprKind, Ident};
use crate::types::{Arrow, Head, Type, TypeVar};

/// A call of a function that has several clauses.
pub struct PartialCall {
    pub function: Type,
    pub argument: Type,
    pub result: Type,
}

struct Call<'c> {
    function: Typed,
    /// The type arguments that come after a `_`.
    given: Vec<Option<Type>>,
    callee: Span,
    span: Span,
    expectation: Expectation,
    scope: &'c Scope,
}

impl<'c> Call<'c> {
    fn overloads(&'c self, schemes: &'c [Scheme]) -> Overloads<'c> {
        Overloads {
            function: &self.function,
            schemes,
            given: &self.given,
            span: self.span,
            scope: self.scope,
        }
    }
}

#[derive(Clone)]
struct Argument<'a> {
    expr: Option<&'a Expr>,
    span: Span,
    /// `None` until it is elaborated.
    value: Option<Typed>,
    /// Whether it waits for what the other arguments say: an unannotated lambda, or a generic or
    /// overloaded function.
    is_late: bool,
}

impl<'a> Elaborator<'a> {
    pub(super) fn call(
        &mut self,
        callee: &'a Expr,
        args: Vec<&'a Expr>,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        if let Some(typed) = self.primitive_call(callee, &args, scope) {
            return typed;
        }
        let (function, given) = match &*callee.kind {
            ExprKind::Instantiate(generic, written) => {
                self.partly_instantiated(generic, written, scope)
            }
            _ => (self.expr(callee, Expectation::Nothing, scope), vec![]),
        };
        let args = args.into_iter().map(|arg| Argument {
            expr: Some(arg),
            span: arg.span,
            value: None,
            is_late: false,
        });
        let call = Call { function, given, callee: callee.span, span, expectation, scope };
        self.apply(&call, args.collect()).unwrap_or_else(|argument| {
            let (callee, function) = (call.callee, call.function.ty);
            match self.schemes(function).is_empty() {
                true => self.refuse(callee, &[function], CallProblem::NotCallable(function)),
                false => self.refuse(
                    span,
                    &[function, argument],
                    CallProblem::NoClause { callee, function, argument },
                ),
            }
        })
    }

    pub(super) fn project(
        &mut self,
        holder: &'a Expr,
        label: Ident,
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        if let ExprKind::Name(name) = &*holder.kind
            && let Some(Meaning::Module(module)) =
                scope.values.get(name).map(|declared| declared.meaning)
        {
            return self
                .exported_value(module, label)
                .map_or_else(Typed::error, |declared| self.value(label, &declared));
        }
        let call = Call {
            function: self.expr(holder, Expectation::Nothing, scope),
            given: vec![],
            callee: holder.span,
            span,
            expectation,
            scope,
        };
        let (ty, value) =
            (call.function.ty, Typed::new(Term::label(label.name), self.types.label(label.name)));
        let types = &mut *self.types;
        let first_clause = || {
            types
                .overlapping_clauses(ty, value.ty)
                .iter()
                .find_map(|clause| Some(clause.origin?.span))
        };
        let definition = *self.members.entry((ty, label.name)).or_insert_with(first_clause);
        let member = match self.types.dispatch(ty, value.ty) {
            Some(_) => self.finish(&call, call.function.clone(), value).ok(),
            None if self.types.form(ty).foralls.is_empty() => None,
            None => {
                let mark = self.log.mark();
                let member = self.apply(
                    &call,
                    vec![Argument {
                        expr: None,
                        span: label.span,
                        value: Some(value),
                        is_late: false,
                    }],
                );
                let has_failed = self.log.has_error_since(mark);
                self.log.take_since(mark);
                member.ok().filter(|_| !has_failed)
            }
        };
        self.log.label(
            label.span,
            member.as_ref().map_or(Type::UNKNOWN, |member| member.ty),
            definition,
            Some(ty),
        );
        member.unwrap_or_else(|| {
            let problem = CallProblem::NoMember {
                holder: Some(holder.span),
                ty,
                label: label.name,
                scope: scope.clone(),
            };
            self.refuse(label.span, &[ty], problem)
        })
    }

    /// Gives the type of the argument if no clause accepts it.
    fn apply(&mut self, call: &Call, mut args: Vec<Argument<'a>>) -> Result<Typed, Type> {
        let mut schemes = self.schemes(call.function.ty);
        schemes.retain(|scheme| scheme.vars.len() >= call.given.len());
        if let [scheme] = &schemes[..]
            && let [only] = self.types.form(scheme.body).arrows[..]
            && self.types.as_label(only.param).is_none()
        {
            return Ok(self.apply_only_clause(call, scheme, only, args));
        }
        let is_never = self.types.is_never(call.function.ty);
        for arg in &mut args {
            match schemes.is_empty() {
                true => self.elaborate_argument(
                    arg,
                    if is_never { Expectation::Hint(Type::NEVER) } else { Expectation::ANYTHING },
                    call.scope,
                ),
                false => self.start_argument(arg, Expectation::Nothing, true, call.scope),
            }
        }
        if is_never {
            let argument = self.argument_tuple(&args);
            return self.finish(call, call.function.clone(), argument);
        }
        let mut first_failure = None;
        for scheme in schemes.iter() {
            let (mark, probe) = (self.log.mark(), self.known_types(&args, Type::TOP));
            let has_nothing_to_infer =
                scheme.vars.is_empty() && args.iter().all(|arg| !arg.is_late);
            let mut clauses = if has_nothing_to_infer {
                vec![]
            } else {
                self.types.overlapping_clauses(scheme.body, probe)
            };
            if self.types.is_empty(probe) {
                clauses.clone_from(&self.types.form(scheme.body).arrows);
            }
            let mut solver = self.solver_for(scheme, &clauses, call);
            let (finished, solutions) =
                self.infer(scheme, &clauses, &mut solver, &args, call.scope);
            let (instance, argument) =
                (self.solved(scheme, &solutions), self.argument_tuple(&finished));
            let accepted = self.types.dispatch(instance, argument.ty).map(|_| {
                let function = self.instantiate_all(
                    call.function.clone(),
                    scheme,
                    &solutions,
                    call.span,
                    call.scope,
                );
                self.finish(call, function, argument)
            });
            let shares_type_args = clauses.len() > 1 && !scheme.vars.is_empty();
            let alone = std::slice::from_ref(scheme);
            match accepted {
                Some(Ok(shared)) if !self.log.has_error_since(mark) => {
                    let is_better = |this: &mut Self, own: Type| {
                        this.improves(own, shared.ty, call.expectation) && this.types.refine()
                    };
                    let own = if shares_type_args {
                        self.try_apart(call, alone, &finished, is_better)
                    } else {
                        None
                    };
                    return Ok(own.unwrap_or(shared));
                }
                Some(Ok(result)) if first_failure.is_none() => {
                    first_failure = Some((result, self.log.take_since(mark)))
                }
                _ => drop(self.log.take_since(mark)),
            }
            if shares_type_args
                && let Some(own) = self.try_apart(call, alone, &args, |this, _| this.types.refine())
            {
                return Ok(own);
            }
        }
        // The alternatives of a union may need different numbers of type arguments.
        // And one with no values needs a clause too, which has had no say in the inference so far.
        let known = self.known_types(&args, Type::HOLE);
        if schemes.len() > 1
            || schemes.iter().any(|scheme| !self.clauses_for_empty(scheme, known).is_empty())
        {
            let mark = self.log.mark();
            match self.apply_apart(call, &schemes, &args) {
                Some(result) if first_failure.is_none() || !self.log.has_error_since(mark) => {
                    return Ok(result);
                }
                _ => drop(self.log.take_since(mark)),
            }
        }
        let Some((result, log)) = first_failure else {
            return self.blame_piece(call, &schemes, known);
        };
        self.log.append(log);
        Ok(result)
    }

    /// Refuses `argument` as a call with only its first refused piece would be, since generic
    /// clauses may take the rest.
    fn blame_piece(
        &mut self,
        call: &Call,
        schemes: &[Scheme],
        argument: Type,
    ) -> Result<Typed, Type> {
        if schemes.iter().all(|scheme| scheme.vars.is_empty()) {
            return Err(argument);
        }
        let piece = self
            .refused_piece(call.overloads(schemes), argument)
            .filter(|&piece| self.is_finer(piece, argument));
        let value = Typed::new(Term::unit(), piece.ok_or(argument)?);
        let mark = self.log.mark();
        self.apply(
            call,
            vec![Argument { expr: None, span: call.span, value: Some(value), is_late: false }],
        )?;
        if self.log.has_error_since(mark) { Ok(Typed::error()) } else { Err(argument) }
    }

    /// The call with each clause at type arguments of its own, if they accept all of the argument
    /// between them.
    fn apply_apart(
        &mut self,
        call: &Call,
        schemes: &[Scheme],
        given: &[Argument<'a>],
    ) -> Option<Typed> {
        let mark = self.log.mark();
        let overloads = call.overloads(schemes);
        let mut args = given.to_vec();
        if given.iter().any(|arg| arg.is_late) {
            let (probe, known) =
                (self.known_types(given, Type::TOP), self.known_types(given, Type::HOLE));
            let (apart, mut solver) = self.clauses_apart(overloads, probe, known);
            let clauses = self.types.form(apart.body).arrows.clone();
            let solutions;
            (args, solutions) = self.infer(&apart, &clauses, &mut solver, given, call.scope);
            if self.log.has_error_since(mark) {
                // An error inside a lambda is the one to report, if the other arguments fit.
                let instance = self.solved(&apart, &solutions);
                return self.types.dispatch(instance, known).map(|_| Typed::error());
            }
        }
        let argument = self.argument_tuple(&args);
        let wanted = Arrow {
            param: argument.ty,
            result: call.expectation.ty().unwrap_or(Type::HOLE),
            origin: None,
        };
        let adapter = self.adapter(overloads, &[wanted])?;
        self.finish(call, adapter, argument).ok()
    }

    /// The same, if it has no error and its type `is_wanted`. Otherwise it leaves no trace.
    fn try_apart(
        &mut self,
        call: &Call,
        schemes: &[Scheme],
        args: &[Argument<'a>],
        is_wanted: impl FnOnce(&mut Self, Type) -> bool,
    ) -> Option<Typed> {
        let mark = self.log.mark();
        let earlier_calls = self.partial_calls.len();
        let result = self.apply_apart(call, schemes, args);
        let result =
            result.filter(|result| !self.log.has_error_since(mark) && is_wanted(self, result.ty));
        if result.is_none() {
            self.log.take_since(mark);
            self.partial_calls.truncate(earlier_calls);
        }
        result
    }

    /// Whether a result of type `own` is better than one of type `shared`.
    fn improves(&mut self, own: Type, shared: Type, expectation: Expectation) -> bool {
        match expectation {
            Expectation::Type(expected, _) if !self.types.subtype(shared, expected) => {
                self.types.subtype(own, expected)
            }
            _ => self.is_finer(own, shared),
        }
    }

    /// With one clause, each argument is checked against its own parameter, and is blamed if it
    /// does not fit.
    fn apply_only_clause(
        &mut self,
        call: &Call,
        scheme: &Scheme,
        clause: Arrow,
        mut args: Vec<Argument<'a>>,
    ) -> Typed {
        let (count, reason) = (args.len(), Reason::Parameter(call.callee));
        let takes = if let Some(Head::Tuple(length)) = self.types.form(clause.param).head() {
            length
        } else {
            1
        };
        let mut solver = self.solver_for(scheme, &[clause], call);
        for position in 0..count {
            let param = self.parameter_at(&[clause], position, count);
            if takes == count && !solver.is_open(param, self.types) {
                self.elaborate_argument(
                    &mut args[position],
                    Expectation::Type(param, reason),
                    call.scope,
                );
            } else {
                let hint = solver.hint(param, &[], self.types);
                let may_be_called = self.types.takes_arguments(param);
                self.start_argument(
                    &mut args[position],
                    Expectation::Hint(hint),
                    may_be_called,
                    call.scope,
                );
                let known = self.known_types(&args, Type::HOLE);
                solver.constrain(known, clause.param, self.types);
            }
        }
        let mut cautious = solver.clone();
        cautious.prefers_upper = true;

        let mark = self.log.mark();
        let result = self.attempt(call, scheme, clause, solver.clone(), &args, takes);
        if !self.log.has_error_since(mark) || solver.solve(self.types) == cautious.solve(self.types)
        {
            return result;
        }
        self.log.take_since(mark);
        self.attempt(call, scheme, clause, cautious, &args, takes)
    }

    fn attempt(
        &mut self,
        call: &Call,
        scheme: &Scheme,
        clause: Arrow,
        mut solver: Solver,
        args: &[Argument<'a>],
        takes: usize,
    ) -> Typed {
        let mark = self.log.mark();
        let (mut args, solutions) = self.infer(scheme, &[clause], &mut solver, args, call.scope);
        let instance = self.solved(scheme, &solutions);
        let (clauses, count, given) =
            (self.types.form(instance).arrows.clone(), args.len(), self.argument_tuple(&args).ty);
        if self.types.dispatch(instance, given).is_none() {
            let is_one_tuple =
                count == 1 && self.types.form(given).head() == Some(Head::Tuple(takes));
            if takes != count
                && !is_one_tuple
                && self.arguments_of(clause.param, Head::Tuple(count), count).is_empty()
            {
                self.log.forgive_since(mark);
                let problem = CallProblem::Arity {
                    callee: call.callee,
                    function: call.function.ty,
                    expected: takes,
                    given: count,
                };
                return self.refuse(call.span, &[], problem);
            }
            // An argument may fit once it knows its parameter. If not, that is where the error is.
            for (position, arg) in args.iter_mut().enumerate() {
                let param = self.parameter_at(&clauses, position, count);
                if arg.value.as_ref().is_some_and(|value| !self.types.subtype(value.ty, param)) {
                    self.elaborate_argument(
                        arg,
                        Expectation::Type(param, Reason::Parameter(call.callee)),
                        call.scope,
                    );
                }
            }
        }
        let argument = self.argument_tuple(&args);
        if self.log.has_error_since(mark) && !scheme.vars.is_empty() {
            return Typed::error();
        }
        let function =
            self.instantiate_all(call.function.clone(), scheme, &solutions, call.span, call.scope);
        self.finish(call, function, argument).unwrap_or_else(|found| {
            let expected = clauses.first().map_or(Type::UNKNOWN, |clause| clause.param);
            self.refuse(
                call.span,
                &[found, expected],
                TypeProblem::Mismatch { found, expected, reason: Reason::Parameter(call.callee) },
            )
        })
    }

    fn solver_for(&mut self, scheme: &Scheme, clauses: &[Arrow], call: &Call) -> Solver {
        let mut solver = scheme.solver(&call.given);
        if let ([only], Some(expected)) = (clauses, call.expectation.ty()) {
            solver.expect(only.result, expected, self.types);
        }
        solver
    }

    /// Elaborates the late arguments, again if their results widen their own parameters, and
    /// solves.
    fn infer(
        &mut self,
        scheme: &Scheme,
        clauses: &[Arrow],
        solver: &mut Solver,
        given: &[Argument<'a>],
        scope: &Scope,
    ) -> (Vec<Argument<'a>>, Vec<Solution>) {
        const RECHECKS: usize = 2;
        self.constrain_arguments(solver, clauses, given);
        let (before, mark, mut args) = (solver.clone(), self.log.mark(), given.to_vec());
        let late = (0..given.len()).filter(|&position| given[position].is_late);
        let late: Vec<(usize, Type)> = late
            .map(|position| (position, self.parameter_at(clauses, position, given.len())))
            .collect();
        for round in 0..=RECHECKS {
            self.types.spend(128);
            let (mut waiting, mut hints) = (late.clone(), Vec::new());
            while !waiting.is_empty() {
                let ready = waiting.iter().position(|&(_, param)| {
                    self.inputs(param).iter().all(|&input| {
                        let known = solver.hint(input, &[], self.types);
                        !self.types.has_hole(known)
                    })
                });
                let (position, param) = waiting.remove(ready.unwrap_or(0));
                let needed: Vec<TypeVar> = self
                    .inputs(param)
                    .into_iter()
                    .flat_map(|ty| self.types.free_vars(ty).to_vec())
                    .collect();
                let (hint, start) = (solver.hint(param, &needed, self.types), self.log.mark());
                self.finish_argument(&mut args[position], hint, param, scope);
                // A lambda that is given a function, as by `escape`, shows its type by what it
                // passes to it.
                let mut passed = self.log.passed_for_never(start);
                passed.retain(|&ty| {
                    self.types.free_vars(ty).iter().all(|var| scope.type_vars.contains(var))
                });
                solver.raise(&needed, &passed, self.types);
                self.constrain_arguments(solver, clauses, &args);
                hints.push((param, needed, hint));
            }
            let (solutions, argument) =
                (solver.solve(self.types), self.known_types(&args, Type::HOLE));
            let instance = self.solved(scheme, &solutions);
            solver.forget_errors(&before, self.types);
            if round == RECHECKS
                || (self.types.dispatch(instance, argument).is_some()
                    && !self.log.has_error_since(mark))
                || hints
                    .iter()
                    .all(|(param, needed, hint)| solver.hint(*param, needed, self.types) == *hint)
            {
                return (args, solutions);
            }
            self.log.take_since(mark);
            solver.widen_from(&before);
            args = given.to_vec();
        }
        (args, solver.solve(self.types))
    }

    /// The types that a function passed as `param` is given.
    fn inputs(&mut self, param: Type) -> Vec<Type> {
        let arrows = self.types.form(param).arrows.clone();
        let members = arrows
            .iter()
            .filter(|arrow| self.types.as_label(arrow.param).is_some())
            .map(|arrow| arrow.result);
        let members: Vec<Type> = members.collect();
        let inner = members.into_iter().flat_map(|member| self.types.form(member).arrows.clone());
        inner.chain(arrows).map(|arrow| arrow.param).collect()
    }

    fn constrain_arguments(&mut self, solver: &mut Solver, clauses: &[Arrow], args: &[Argument]) {
        let known = self.known_types(args, Type::HOLE);
        clauses.iter().for_each(|clause| solver.constrain(known, clause.param, self.types));
    }

    /// What `clauses` ask of one of `count` arguments.
    fn parameter_at(&mut self, clauses: &[Arrow], position: usize, count: usize) -> Type {
        let params = clauses.iter().map(|clause| {
            match self.arguments_of(clause.param, Head::Tuple(count), count) {
                _ if count == 1 => clause.param,
                rows if rows.is_empty() => Type::HOLE,
                rows => self.types.or(rows.iter().map(|row| row[position])),
            }
        });
        let params: Vec<Type> = params.collect();
        if params.is_empty() { Type::UNKNOWN } else { self.types.and(params) }
    }

    fn elaborate_argument(
        &mut self,
        arg: &mut Argument<'a>,
        expectation: Expectation,
        scope: &Scope,
    ) {
        arg.value = match (arg.expr, arg.value.take()) {
            (Some(expr), _) => Some(self.expr(expr, expectation, scope)),
            (None, value) => value.map(|value| self.fit(value, expectation, arg.span, scope)),
        };
    }

    /// Elaborates an argument, unless it has to wait. An overloaded function waits only if it
    /// `may_be_called`.
    fn start_argument(
        &mut self,
        arg: &mut Argument<'a>,
        expectation: Expectation,
        may_be_called: bool,
        scope: &Scope,
    ) {
        if arg.expr.is_some_and(Expr::has_untyped_parameter) {
            return arg.is_late = true;
        }
        self.elaborate_argument(arg, expectation, scope);
        let ty = arg.value.as_ref().map_or(Type::TOP, |value| value.ty);
        let form = self.types.form(ty);
        let is_overloaded =
            may_be_called && form.arrows.len() > 1 && self.types.takes_arguments(ty);
        arg.is_late = is_overloaded || !form.foralls.is_empty();
    }

    fn finish_argument(&mut self, arg: &mut Argument<'a>, hint: Type, param: Type, scope: &Scope) {
        arg.is_late = false;
        match arg.value.take() {
            Some(value) if self.types.form(param).arrows.is_empty() => arg.value = Some(value),
            Some(value) => {
                // Its result is for it to say.
                let inputs = self
                    .types
                    .form(hint)
                    .arrows
                    .clone()
                    .into_iter()
                    .map(|arrow| self.types.arrow(arrow.param, Type::HOLE, None));
                let inputs: Vec<Type> = inputs.collect();
                let loose = self.types.and(inputs);
                let is_generic_wanted = !self.types.form(hint).foralls.is_empty();
                arg.value = Some(if is_generic_wanted {
                    value
                } else {
                    self.specialize(value, loose, arg.span, scope)
                });
            }
            None => {
                self.elaborate_argument(arg, Expectation::Hint(hint), scope);
            }
        }
    }

    /// The type of the arguments together, with `blank` for each that waits.
    fn known_types(&mut self, args: &[Argument], blank: Type) -> Type {
        let known = |arg: &Argument| {
            arg.value
                .as_ref()
                .filter(|_| !arg.is_late || blank == Type::TOP)
                .map_or(blank, |value| value.ty)
        };
        self.types.tuple(&args.iter().map(known).collect::<Vec<Type>>())
    }

    fn argument_tuple(&mut self, args: &[Argument]) -> Typed {
        self.tuple_of(
            args.iter().map(|arg| arg.value.clone().unwrap_or_else(Typed::error)).collect(),
        )
    }

    /// `function argument`, once there is nothing left to infer.
    fn finish(&mut self, call: &Call, function: Typed, argument: Typed) -> Result<Typed, Type> {
        let result = self.types.dispatch(function.ty, argument.ty).ok_or(argument.ty)?;
        let has_clauses = self.types.form(function.ty).arrows.len() > 1;
        if has_clauses && self.types.has_unknown(argument.ty) {
            return Ok(Typed::error());
        }
        if has_clauses {
            self.partial_calls.push(PartialCall {
                function: function.ty,
                argument: argument.ty,
                result,
            });
        }
        let place = self
            .place(call.span)
            .map(|span| kernel::Call { span, is_leaf: self.is_leaf(&call.function) });
        let term = Term::new(TermKind::Apply(function.term, argument.term, place));
        if self.types.is_well_formed(result) {
            return Ok(Typed::new(term, result));
        }
        let results: Vec<(Span, Type)> =
            self.types.alternatives(result).iter().map(|&ty| (call.span, ty)).collect();
        let expectation = if let Expectation::Discard = call.expectation {
            Expectation::Discard
        } else {
            call.expectation.as_hint()
        };
        match call.expectation {
            Expectation::Type(expected, _) if !self.types.subtype(result, expected) => {
                Ok(Typed::new(term, result))
            }
            _ => Ok(Typed::new(
                term,
                self.joined(&results, expectation, call.span, Joining::Results),
            )),
        }
    }
}
