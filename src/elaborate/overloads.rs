//! Generic clauses, each at type arguments of its own.
//!
//! A type frame goes to all the generic clauses of a function at once, and to none of the plain
//! ones. Where that will not do, the function is wrapped in an *adapter*, which sends each piece of
//! the argument its own way: `let f = e in λ{(x : #none) ↦ f x, (x : #some Int) ↦ f [Int] x}`.
//! Invariant: an adapter is a plain overloaded function, and making one reports nothing.

use super::generics::{Scheme, SchemeVar};
use super::scope::Scope;
use super::solver::{Solution, Solver};
use super::{Elaborator, Typed};
use crate::kernel::{Clause, Pattern, Term};
use crate::source::Span;
use crate::types::{Arrow, Origin, Type, TypeVar};

/// A function whose type arguments are to be inferred.
#[derive(Clone, Copy)]
pub struct Overloads<'c> {
    pub function: &'c Typed,
    /// The ways to use it, in the order in which they are tried.
    pub schemes: &'c [Scheme],
    /// The type arguments that are written out.
    pub given: &'c [Option<Type>],
    pub span: Span,
    pub scope: &'c Scope,
}

/// The clauses that take one piece of an argument at the same type arguments.
struct Route {
    solutions: Vec<Solution>,
    type_args: Vec<(TypeVar, Type)>,
    results: Vec<Type>,
    origin: Option<Origin>,
}

/// One clause of an adapter.
struct Forward {
    clause: Clause,
    ty: Type,
}

impl Elaborator<'_> {
    /// An adapter that accepts the parameter of each `expected` clause. Their results are hints.
    pub(super) fn adapter(&mut self, overloads: Overloads, expected: &[Arrow]) -> Option<Typed> {
        let is_known = self.is_known(overloads.function.ty)
            && expected.iter().all(|arrow| self.is_known(arrow.param));
        if !is_known {
            return None;
        }
        // Every clause of the adapter calls the function, which must be evaluated only once.
        let mut bindings = Vec::new();
        let held = self.bind("overloads", overloads.function.clone(), &mut bindings);
        let function = Typed::new(Term::var(held), overloads.function.ty);
        let overloads = Overloads { function: &function, ..overloads };

        let mut forwards = Vec::new();
        for arrow in expected {
            let refused = self.forward_all(overloads, arrow.param, arrow.result, &mut forwards);
            if !refused.is_empty() {
                return None;
            }
        }
        let types: Vec<Type> = forwards.iter().map(|forward| forward.ty).collect();
        if self.types.clash(&types, &overloads.scope.type_vars).is_some() {
            return None;
        }
        let lambda = Term::lambda(forwards.into_iter().map(|forward| forward.clause).collect());
        Some(Typed::new(lambda, self.types.and(types)).after(bindings))
    }

    /// A piece of `argument` that no clause accepts.
    pub(super) fn refused_piece(&mut self, overloads: Overloads, argument: Type) -> Option<Type> {
        if !self.is_known(overloads.function.ty) || !self.is_known(argument) {
            return None;
        }
        self.forward_all(overloads, argument, Type::HOLE, &mut Vec::new()).first().copied()
    }

    fn is_known(&self, ty: Type) -> bool {
        !self.types.has_unknown(ty) && !self.types.has_hole(ty)
    }

    /// Adds each piece of `argument` to `forwards` at the first scheme that accepts it, and gives
    /// those that none does.
    fn forward_all(
        &mut self,
        overloads: Overloads,
        argument: Type,
        expected: Type,
        forwards: &mut Vec<Forward>,
    ) -> Vec<Type> {
        let mut waiting = vec![argument];
        for scheme in overloads.schemes {
            waiting = self.forward_pieces(overloads, scheme, &waiting, expected, forwards);
        }
        waiting
    }

    /// Adds to `forwards` the pieces of `arguments` that `scheme` accepts, and gives the others.
    fn forward_pieces(
        &mut self,
        overloads: Overloads,
        scheme: &Scheme,
        arguments: &[Type],
        expected: Type,
        forwards: &mut Vec<Forward>,
    ) -> Vec<Type> {
        let form = self.types.form(scheme.body);
        let shapes: Vec<Type> =
            form.arrows.iter().map(|clause| scheme.with_holes(clause.param, self.types)).collect();
        let pieces = self.pieces_for(arguments, &shapes);

        let routes = self.routes(overloads, scheme, &shapes, &pieces, expected);

        let mut refused = Vec::new();
        for (piece, routes) in pieces.into_iter().zip(routes) {
            let count = forwards.len();
            for route in &routes {
                if let Some(forward) = self.forward(overloads, scheme, piece, route) {
                    forwards.push(forward);
                }
            }
            if forwards.len() == count {
                refused.push(piece);
            }
        }
        refused
    }

    /// For each of `pieces`, the ways in which clauses of `scheme` take it. Each clause is solved
    /// alone, from the pieces that fit its shape: its parameter, with holes for the variables.
    fn routes(
        &mut self,
        overloads: Overloads,
        scheme: &Scheme,
        shapes: &[Type],
        pieces: &[Type],
        expected: Type,
    ) -> Vec<Vec<Route>> {
        let form = self.types.form(scheme.body);
        let mut routes: Vec<Vec<Route>> = pieces.iter().map(|_| Vec::new()).collect();
        for (clause, &shape) in form.arrows.iter().zip(shapes) {
            if self.types.is_exhausted() {
                break;
            }
            let own: Vec<usize> =
                (0..pieces.len()).filter(|&at| self.types.subtype(pieces[at], shape)).collect();
            if own.is_empty() {
                continue;
            }
            let mut solver = scheme.solver(overloads.given);
            solver.expect(clause.result, expected, self.types);
            for &at in &own {
                solver.constrain(pieces[at], clause.param, self.types);
            }
            solver.ignore_never_if_constrained(self.types);
            let solutions = solver.solve(self.types);
            let type_args = scheme.arguments(&solutions, self.types);
            let param = self.types.substitute(clause.param, &type_args);
            let result = self.types.substitute(clause.result, &type_args);
            for at in own {
                // The solver only proposes, so the piece may still not fit.
                if !self.types.subtype(pieces[at], param) {
                    continue;
                }
                match routes[at].iter_mut().find(|route| route.type_args == type_args) {
                    Some(route) => route.results.push(result),
                    None => routes[at].push(Route {
                        solutions: solutions.clone(),
                        type_args: type_args.clone(),
                        results: vec![result],
                        origin: clause.origin,
                    }),
                }
            }
        }
        routes
    }

    /// `arguments`, split as far as parameters of these `shapes` tell their alternatives apart.
    fn pieces_for(&mut self, arguments: &[Type], shapes: &[Type]) -> Vec<Type> {
        let clauses: Vec<Type> =
            shapes.iter().map(|&shape| self.types.arrow(shape, Type::TOP, None)).collect();
        let function = self.types.and(clauses);
        arguments
            .iter()
            .flat_map(|&argument| self.types.dispatched_pieces(function, argument))
            .collect()
    }

    /// `(x : piece) ↦ f [A₁] … [Aₙ] x`, unless the type arguments break their bounds.
    fn forward(
        &mut self,
        overloads: Overloads,
        scheme: &Scheme,
        piece: Type,
        route: &Route,
    ) -> Option<Forward> {
        let Overloads { function, span, scope, .. } = overloads;
        let mark = self.log.mark();
        let instance =
            self.instantiate_all(function.clone(), scheme, &route.solutions, span, scope);
        // Making an adapter reports nothing. A broken bound shows in the type of the instance.
        self.log.take_since(mark);

        let result = self.types.and(route.results.iter().copied());
        let ty = self.types.arrow(piece, result, route.origin);
        if self.types.has_unknown(instance.ty)
            || !self.types.subtype(instance.ty, ty)
            || !self.types.is_well_formed(ty)
        {
            return None;
        }
        let argument = self.fresh("argument");
        let call = instance.term.apply(Term::var(argument));
        let clause = Clause::new(Pattern::var(argument, piece), result, call);
        Some(Forward { clause, ty })
    }

    /// The clauses of `scheme` that `argument` reaches only by alternatives with no values, such as
    /// `#ok(Never)`.
    pub(super) fn clauses_for_empty(&mut self, scheme: &Scheme, argument: Type) -> Vec<Arrow> {
        let mut clauses = self.types.form(scheme.body).arrows.clone();
        clauses.retain(|clause| {
            let shape = scheme.with_holes(clause.param, self.types);
            self.types.distinguishable(argument, shape) && self.types.reaches(argument, shape)
        });
        clauses
    }

    /// One scheme for the clauses that an argument reaches, in which no two share a variable, and
    /// its solver. For a deferred lambda, `widest` has `Top` and `known` has a hole.
    pub(super) fn clauses_apart(
        &mut self,
        overloads: Overloads,
        widest: Type,
        known: Type,
    ) -> (Scheme, Solver) {
        let mut vars = Vec::new();
        let mut unknowns = Vec::new();
        let mut clauses = Vec::new();
        for scheme in overloads.schemes {
            let mut reached = self.types.overlapping_clauses(scheme.body, widest);
            reached.extend(self.clauses_for_empty(scheme, known));
            for clause in reached {
                let mut renaming: Vec<(TypeVar, Type)> = Vec::new();
                for (position, &scheme_var) in scheme.vars.iter().enumerate() {
                    let SchemeVar { var: shared, is_data } = scheme_var;
                    // A constraint may mention the variables before its own.
                    let constraint = self.types.constraint(shared);
                    let constraint = constraint.map(|ty| self.types.substitute(ty, &renaming));
                    let own = self.types.fresh_like(shared, constraint);
                    renaming.push((shared, self.types.var(own)));
                    vars.push(SchemeVar { var: own, is_data });
                    let written = overloads.given.get(position).copied().flatten();
                    unknowns.push((own, written));
                }
                let ty = self.types.arrow(clause.param, clause.result, clause.origin);
                clauses.push(self.types.substitute(ty, &renaming));
            }
        }
        (Scheme { vars, body: self.types.and(clauses) }, Solver::new(unknowns))
    }

    /// Whether `own` says all that `shared` does, and more.
    pub(super) fn is_finer(&mut self, own: Type, shared: Type) -> bool {
        self.types.subtype(own, shared) && !self.types.subtype(shared, own)
    }
}
