//! `match`, and the patterns of `let`, `for` and parameters, as kernel terms.
//!
//! Invariant: the body and the guard of an arm occur once in the term. An arm that several paths
//! reach is a function.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::chain::Link;
use super::decisions::{Decisions, Plan, Reaching, Subtree, Tree};
use super::patterns::{Pat, PatKind, plain_name};
use super::problem::{Joining, MatchProblem, Reason, TypeProblem};
use super::scope::{Scope, Variable};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Binding, Clause, Primitive, Term};
use crate::source::{Literal, Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{self, Expr, Ident};
use crate::types::Type;

pub type Names = Vec<Variable>;

struct Arm {
    names: Names,
    guard: Option<Term>,
    body: Term,
    /// The values of `names` on each way to the arm.
    ways: Vec<Vec<Term>>,
}

impl<'a> Elaborator<'a> {
    pub(super) fn matching(
        &mut self,
        subject: &'a Expr,
        written: &'a [tree::Arm],
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let (value, mut bindings) = (self.expr(subject, Expectation::Nothing, scope), Vec::new());
        let subject_type = value.ty;
        let var = self.bind("subject", value, &mut bindings);
        let patterns: Vec<(Rc<Pat>, bool)> = written
            .iter()
            .map(|arm| (self.pattern(&arm.pattern, scope), arm.guard.is_some()))
            .collect();
        let (plan, found) = self.decide(var, subject_type, &patterns, false);
        self.report_missing(&found, span.to(subject.span), subject_type, true);

        let (mut arms, mut branches) = (Vec::new(), Vec::new());
        for (position, (arm, (pattern, _))) in written.iter().zip(&patterns).enumerate() {
            if !found.is_broken && !found.is_vacuous[position] {
                self.report_unreached(pattern, &found, position, subject_type);
            }
            let (names, ways) = self.variables(pattern, &found, position);
            let inner = scope.with(&names);
            let guard = arm.guard.as_ref().map(|guard| {
                self.expr(guard, Expectation::Type(Type::BOOL, Reason::Condition), &inner).term
            });
            let body = self.expr(&arm.body, expectation, &inner);
            branches.push((arm.body.span, body.ty));
            arms.push(Arm { names, guard, body: body.term, ways });
        }
        let result = self.joined(&branches, expectation, span, Joining::Branches);
        let tree = match plan {
            Plan::Tree(tree) => tree,
            Plan::Chain(chain) => {
                let reached = arms.iter().enumerate().filter(|(_, arm)| !arm.ways.is_empty());
                let links = reached.map(|(arm, Arm { names, guard, body, .. })| Link {
                    arm,
                    names,
                    guard: guard.clone(),
                    body: body.clone(),
                });
                return Typed::new(self.emit_chain(&chain, var, links.collect(), result), result)
                    .after(bindings);
            }
        };
        for arm in arms.iter_mut().filter(|arm| arm.ways.len() > 1) {
            let parameter = names_pattern(&arm.names);
            let mut share = |term: &mut Term, result: Type| {
                let param = parameter.ty(self.types);
                let lambda =
                    Term::lambda(vec![Clause::new(parameter.clone(), result, term.clone())]);
                let function = Typed::new(lambda, self.types.arrow(param, result, None));
                *term = Term::var(self.bind("arm", function, &mut bindings));
            };
            share(&mut arm.body, result);
            arm.guard.iter_mut().for_each(|guard| share(guard, Type::BOOL));
        }
        Typed::new(emit(&tree, &arms, result), result).after(bindings)
    }

    /// Adds the bindings that take `value` apart by a pattern that must cover it.
    pub(super) fn destructure(
        &mut self,
        pattern: &Rc<Pat>,
        mut value: Typed,
        bindings: &mut Vec<Binding>,
    ) -> Names {
        let annotation = pattern.annotation().map(|(ty, _)| ty);
        if let Some(name) = plain_name(pattern)
            .filter(|_| annotation.is_none_or(|ty| self.types.subtype(value.ty, ty)))
        {
            value.ty =
                annotation.map_or(value.ty, |ty| self.types.trace_members(ty, value.ty, None));
            let (ty, var) =
                (value.ty, self.bind(name.map_or("_".into(), |name| name.name), value, bindings));
            return name.into_iter().map(|name| self.variable(name, var, ty)).collect();
        }
        let (ty, subject) = (value.ty, self.bind("subject", value, bindings));
        let (plan, mut found) = self.decide(subject, ty, &[(pattern.clone(), false)], true);
        self.report_missing(&found, pattern.span, ty, false);
        found.is_broken |= !found.missing.is_empty() && found.ways[0].is_empty();
        let (names, ways) = self.variables(pattern, &found, 0);

        let tree = match plan {
            Plan::Tree(tree) => tree,
            Plan::Chain(chain) => {
                let whole = names_pattern(&names);
                let body = Term::tuple(names.iter().map(|name| Term::var(name.var)).collect());
                let result = whole.ty(self.types);
                let link = Link { arm: 0, names: &names, guard: None, body };
                bindings.push(Binding::Let(
                    whole,
                    self.emit_chain(&chain, subject, vec![link], result),
                ));
                return names;
            }
        };
        let mut rest = &tree;
        while let Tree::Let(binding, next) = &*rest.0 {
            bindings.push(binding.clone());
            rest = next;
        }
        if let (Tree::Arm(..), [values]) = (&*rest.0, &ways[..]) {
            bindings.extend(lets(&names, values));
        } else {
            // Each path gives the variables' values as a tuple.
            let whole = names_pattern(&names);
            let result = whole.ty(self.types);
            let term = emit_with(rest, result, &|_, way, _| Term::tuple(ways[way].clone()));
            bindings.push(Binding::Let(whole, term));
        }
        names
    }

    /// Warns of an arm that no value reaches, or else of each side of a `p | q` in it that none
    /// takes.
    fn report_unreached(&mut self, pattern: &Pat, found: &Decisions, arm: usize, subject: Type) {
        let stray = found.strays[arm];
        if found.ways[arm].is_empty() {
            self.refuse(
                pattern.span,
                &[subject],
                MatchProblem::Unreachable { stray, is_whole_arm: true },
            );
            return;
        }
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            for child in pattern.children() {
                if matches!(pattern.kind, PatKind::Or(_))
                    && !found.reached_sides.contains(&child.span)
                {
                    let stray = stray.filter(|&(tag, _)| child.mentions(tag));
                    self.refuse(
                        child.span,
                        &[subject],
                        MatchProblem::Unreachable { stray, is_whole_arm: false },
                    );
                } else {
                    pending.push(child);
                }
            }
        }
    }

    fn report_missing(&mut self, found: &Decisions, span: Span, subject: Type, is_match: bool) {
        if !found.missing.is_empty() && !found.is_broken {
            self.refuse(
                span,
                &[subject],
                MatchProblem::NotExhaustive { examples: found.missing.clone(), is_match },
            );
        }
    }

    /// The variables of an arm, each at the join of the types that reach it, and their values on
    /// each way.
    fn variables(
        &mut self,
        pattern: &Pat,
        found: &Decisions,
        arm: usize,
    ) -> (Names, Vec<Vec<Term>>) {
        let (mut names, mut ways) = (Vec::new(), vec![Vec::new(); found.ways[arm].len()]);
        let by_name =
            found.ways[arm].iter().map(|way| way.iter().rev().map(|one| (one.name, one)).collect());
        let by_name: Vec<FxHashMap<Name, &Reaching>> = by_name.collect();
        for name in pattern.names() {
            let reaching: Vec<&Reaching> =
                by_name.iter().filter_map(|way| way.get(&name.name).copied()).collect();
            ways.iter_mut().zip(&reaching).for_each(|(way, one)| way.push(one.value.term.clone()));
            let ty =
                if found.is_broken { Type::UNKNOWN } else { self.variable_type(name, &reaching) };
            let var = self.fresh(name.name);
            names.push(self.variable(name, var, ty));
        }
        (names, ways)
    }

    fn variable_type(&mut self, name: Ident, reaching: &[&Reaching]) -> Type {
        let types: Vec<Type> = reaching.iter().map(|one| one.value.ty).collect();
        let original = reaching.first().map(|first| first.original);
        let original =
            original.filter(|&original| types.iter().all(|&ty| self.types.subtype(ty, original)));
        match (self.types.join(&types), original) {
            (Some(joined), Some(original))
                if joined != original && self.types.subtype(original, joined) =>
            {
                original
            }
            (Some(ty), _) | (None, Some(ty)) => ty,
            (None, None) => {
                let operands = types.iter().map(|&ty| (name.span, ty)).collect();
                self.refuse(
                    name.span,
                    &types,
                    TypeProblem::NoJoin(operands, Joining::Variable(name.name)),
                )
                .ty
            }
        }
    }
}

pub fn names_pattern(names: &Names) -> kernel::Pattern {
    kernel::Pattern::tuple(
        names.iter().map(|name| kernel::Pattern::var(name.var, name.ty)).collect(),
    )
}

/// Stands where no value comes.
pub fn absurd() -> Term {
    Term::primitive(Primitive::Fail, &[], vec![Term::literal(Literal::String("no value".into()))])
}

fn lets(names: &Names, values: &[Term]) -> Vec<Binding> {
    names
        .iter()
        .zip(values)
        .map(|(&Variable { var, ty, .. }, value)| {
            Binding::Let(kernel::Pattern::var(var, ty), value.clone())
        })
        .collect()
}

fn emit(tree: &Subtree, arms: &[Arm], result: Type) -> Term {
    emit_with(tree, result, &|arm, way, otherwise| {
        let Arm { names, guard, body, ways } = &arms[arm];
        let is_shared = ways.len() > 1;
        let enter = |term: &Term| {
            if is_shared {
                term.clone().apply(Term::tuple(ways[way].clone()))
            } else {
                term.clone()
            }
        };
        let term = match guard.as_ref().zip(otherwise) {
            Some((guard, otherwise)) => enter(guard).branch(enter(body), otherwise, result),
            None => enter(body),
        };
        Term::block(if is_shared { vec![] } else { lets(names, &ways[way]) }, term)
    })
}

/// `leaf` makes the term for an arm, a way to it, and what follows if its guard fails.
fn emit_with(
    tree: &Subtree,
    result: Type,
    leaf: &dyn Fn(usize, usize, Option<Term>) -> Term,
) -> Term {
    let inner = |tree: &Subtree| deeper(|| emit_with(tree, result, leaf));
    match &*tree.0 {
        Tree::Absurd => absurd(),
        Tree::Arm(arm, way, otherwise) => leaf(*arm, *way, otherwise.as_ref().map(inner)),
        Tree::Let(binding, rest) => Term::block(vec![binding.clone()], inner(rest)),
        Tree::If(test, yes, no) => test.clone().branch(inner(yes), inner(no), result),
        Tree::Narrow(var, cases) => {
            let clauses = cases
                .iter()
                .map(|(pattern, case)| Clause::new(pattern.clone(), result, inner(case)));
            Term::lambda(clauses.collect()).apply(Term::var(*var))
        }
    }
}
