//! `match`, and the patterns of `let`, `for` and parameters, as kernel terms.
//!
//! Invariant: the body and the guard of an arm occur once in the term. An arm that several paths
//! reach is a function.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::chain::Link;
use super::decisions::{ArmPattern, Decisions, Plan, Reaching, Subtree, Tree};
use super::patterns::{Pat, PatKind, Plain, as_plain};
use super::problem::{Joining, MatchProblem, PatternUse, TypeProblem};
use super::scope::{Scope, Variable};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Binding, Clause, Primitive, Term};
use crate::source::{Literal, Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{self, Expr, Ident};
use crate::types::Type;

pub type Names = Vec<Variable>;

/// An arm, with its guard and its body elaborated.
struct Arm {
    names: Names,
    guard: Option<Term>,
    body: Term,
    /// The values of `names` on each way to the arm.
    ways: Vec<Vec<Term>>,
}

impl Arm {
    /// Whether several paths of a tree reach it.
    fn is_shared(&self) -> bool {
        self.ways.len() > 1
    }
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
        let value = self.expr(subject, Expectation::Nothing, scope);
        let subject_type = value.ty;
        let mut bindings = Vec::new();
        let var = self.bind("subject", value, &mut bindings);
        let patterns = written.iter().map(|arm| ArmPattern {
            pattern: self.pattern(&arm.pattern, scope),
            is_guarded: arm.guard.is_some(),
        });
        let patterns: Vec<ArmPattern> = patterns.collect();
        let (plan, found) = self.decide(var, subject_type, &patterns, PatternUse::Arm);
        self.report_missing(&found, span.to(subject.span), subject_type);

        let mut arms = Vec::new();
        let mut branches = Vec::new();
        for (position, arm) in written.iter().enumerate() {
            let pattern = &patterns[position].pattern;
            if !found.is_broken && !found.arms[position].is_vacuous {
                self.report_unreached(pattern, &found, position, subject_type);
            }
            let (names, ways) = self.variables(pattern, &found, position);
            let inner = scope.with(&names);
            let is_shared = ways.len() > 1 || matches!(plan, Plan::Chain(_));
            let mut relays = Vec::new();
            let guard = arm.guard.as_ref().map(|guard| {
                if !is_shared {
                    return self.condition(guard, &inner);
                }
                let shared = self.shared_guard(guard, &inner, &mut bindings);
                relays = shared.relays;
                shared.test
            });
            let body = self.expr(&arm.body, expectation, &inner).after(relays);
            branches.push((arm.body.span, body.ty));
            arms.push(Arm { names, guard, body: body.term, ways });
        }
        let result = self.joined(&branches, expectation, span, Joining::Branches);
        let term = match plan {
            Plan::Tree(tree) => {
                for arm in arms.iter_mut().filter(|arm| arm.is_shared()) {
                    self.share(arm, result, &mut bindings);
                }
                emit(&tree, &arms, result)
            }
            Plan::Chain(chain) => {
                let reached = arms.iter().enumerate().filter(|(_, arm)| !arm.ways.is_empty());
                let links = reached.map(|(arm, Arm { names, guard, body, .. })| Link {
                    arm,
                    names,
                    guard: guard.clone(),
                    body: body.clone(),
                });
                self.emit_chain(&chain, var, links.collect(), result)
            }
        };
        Typed::new(term, result).after(bindings)
    }

    /// Makes the body and the guard of `arm` functions of its variables, for each way to call.
    fn share(&mut self, arm: &mut Arm, result: Type, bindings: &mut Vec<Binding>) {
        let parameter = names_pattern(&arm.names);
        let param = parameter.ty(self.types);
        let mut function_of = |body: &Term, result: Type| {
            let lambda = Term::lambda(vec![Clause::new(parameter.clone(), result, body.clone())]);
            let function = Typed::new(lambda, self.types.arrow(param, result, None));
            Term::var(self.bind("arm", function, bindings))
        };
        arm.body = function_of(&arm.body, result);
        if let Some(guard) = &mut arm.guard {
            *guard = function_of(guard, Type::BOOL);
        }
    }

    /// Adds the bindings that take `value` apart by a pattern that must cover it.
    pub(super) fn destructure(
        &mut self,
        pattern: &Rc<Pat>,
        mut value: Typed,
        bindings: &mut Vec<Binding>,
    ) -> Names {
        let annotation = pattern.annotation().map(|(ty, _)| ty);
        // A plain name whose annotation holds needs no tests.
        if let Some(plain) = as_plain(pattern)
            && annotation.is_none_or(|ty| self.types.subtype(value.ty, ty))
        {
            if let Some(ty) = annotation {
                value.ty = self.types.trace_members(ty, value.ty, None);
            }
            let ty = value.ty;
            let Plain::Name(name) = plain else {
                self.bind("_", value, bindings);
                return Names::new();
            };
            let var = self.bind(name.name, value, bindings);
            return vec![self.variable(name, var, ty)];
        }
        let ty = value.ty;
        let subject = self.bind("subject", value, bindings);
        let arm = ArmPattern { pattern: pattern.clone(), is_guarded: false };
        let (plan, mut found) = self.decide(subject, ty, &[arm], PatternUse::Binding);
        self.report_missing(&found, pattern.span, ty);
        // If the pattern fits no value, nothing gives its variables a type.
        found.is_broken |= !found.missing.is_empty() && found.arms[0].ways.is_empty();
        let (names, ways) = self.variables(pattern, &found, 0);
        match plan {
            Plan::Tree(tree) => self.bind_by_tree(&tree, &names, &ways, bindings),
            Plan::Chain(chain) => {
                let whole = names_pattern(&names);
                let body = Term::tuple(names.iter().map(|name| Term::var(name.var)).collect());
                let result = whole.ty(self.types);
                let link = Link { arm: 0, names: &names, guard: None, body };
                let values = self.emit_chain(&chain, subject, vec![link], result);
                bindings.push(Binding::Let(whole, values));
            }
        }
        names
    }

    /// Binds `names` to the values that the tree of one pattern finds for them.
    fn bind_by_tree(
        &mut self,
        mut tree: &Subtree,
        names: &Names,
        ways: &[Vec<Term>],
        bindings: &mut Vec<Binding>,
    ) {
        while let Tree::Let(binding, next) = &*tree.0 {
            bindings.push(binding.clone());
            tree = next;
        }
        if let (Tree::Arm { .. }, [values]) = (&*tree.0, ways) {
            bindings.extend(lets(names, values));
            return;
        }
        // The tree branches, so each path gives the variables' values as a tuple.
        let whole = names_pattern(names);
        let result = whole.ty(self.types);
        let values = emit_with(tree, result, &|_, way, _| Term::tuple(ways[way].clone()));
        bindings.push(Binding::Let(whole, values));
    }

    /// Warns of an arm that no value reaches, or else of each side of a `p | q` in it that none
    /// takes.
    fn report_unreached(&mut self, pattern: &Pat, found: &Decisions, arm: usize, subject: Type) {
        let stray = found.arms[arm].stray;
        if found.arms[arm].ways.is_empty() {
            let problem = MatchProblem::Unreachable { stray, is_whole_arm: true };
            self.refuse(pattern.span, &[subject], problem);
            return;
        }
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            let is_choice = matches!(pattern.kind, PatKind::Or(_));
            for child in pattern.children() {
                if is_choice && !found.reached_sides.contains(&child.span) {
                    let stray = stray.filter(|stray| child.mentions(stray.tag));
                    let problem = MatchProblem::Unreachable { stray, is_whole_arm: false };
                    self.refuse(child.span, &[subject], problem);
                } else {
                    pending.push(child);
                }
            }
        }
    }

    fn report_missing(&mut self, found: &Decisions, span: Span, subject: Type) {
        if !found.missing.is_empty() && !found.is_broken {
            let examples = found.missing.clone();
            let problem = MatchProblem::NotExhaustive {
                examples,
                open: found.missing_rest,
                usage: found.usage,
            };
            self.refuse(span, &[subject], problem);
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
        let mut by_name: Vec<FxHashMap<Name, &Reaching>> = Vec::new();
        for way in &found.arms[arm].ways {
            // Reversed, so that of a repeated name the first counts.
            by_name.push(way.iter().rev().map(|one| (one.name, one)).collect());
        }
        let mut names = Vec::new();
        let mut ways = vec![Vec::new(); by_name.len()];
        for name in pattern.names() {
            let reaching: Vec<&Reaching> =
                by_name.iter().filter_map(|way| way.get(&name.name).copied()).collect();
            for (way, one) in ways.iter_mut().zip(&reaching) {
                way.push(one.value.term.clone());
            }
            let ty =
                if found.is_broken { Type::UNKNOWN } else { self.variable_type(name, &reaching) };
            let var = self.fresh(name.name);
            names.push(self.variable(name, var, ty));
        }
        (names, ways)
    }

    /// The join of what reaches a variable. The type that its place had before any test stands in
    /// if that is no wider, or if there is no join.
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
                let problem = TypeProblem::NoJoin(operands, Joining::Variable(name.name));
                self.refuse(name.span, &types, problem).ty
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
        let is_shared = arms[arm].is_shared();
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
        Tree::Arm { arm, way, otherwise } => leaf(*arm, *way, otherwise.as_ref().map(inner)),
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
