//! What a calculus must say, and the rules that all of them share: evaluation contexts and
//! primitives.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::budget::{descend, spend};
use super::env::Env;
use super::primitives::PRIM;
use super::refusal::Verdict;
use super::syntax::{Base, Term, TermForm, Type};

/// One step of evaluation.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reduction {
    /// The paper's name for the rule that does the work.
    pub rule: &'static str,
    pub result: Term,
}

/// A relation between two types.
pub struct Relation {
    pub name: &'static str,
    /// `None` if the calculus does not define it.
    pub holds: Option<bool>,
}

pub trait Calculus {
    /// `Γ ⊢ e ⇒ A`, for a term without sugar.
    fn synthesize(&self, env: &Env, term: &Term) -> Verdict<Type>;

    /// `A <: B`
    fn subtype(&self, a: &Type, b: &Type) -> bool;

    /// Each relation of disjointness between `a` and `b`.
    fn disjointness(&self, _a: &Type, _b: &Type) -> Vec<Relation> {
        vec![Relation { name: "disjoint", holds: None }]
    }

    /// A written type, without the calculus's sugar.
    fn expand_type(&self, ty: &Type) -> Type {
        ty.clone()
    }

    /// `term` without sugar, if this calculus reads its outermost form in a way of its own.
    fn expand(&self, _env: &Env, _term: &Term) -> Verdict<Option<Term>> {
        Ok(None)
    }

    fn is_value(&self, term: &Term) -> bool {
        is_plain_value(term)
    }

    /// The evaluation contexts: the part whose steps are all the steps of `term`, until that part
    /// is a value.
    fn focus(&self, term: &Term) -> Option<usize> {
        first_unevaluated(term, |part| self.is_value(part))
    }

    /// Every step of a term that has no focus, leftmost first. Steps of primitives are left out.
    fn reduce(&self, term: &Term) -> Vec<Reduction>;

    /// Each literal that `value` is, as an operand of type `base`.
    fn operand(&self, value: &Term, base: Base) -> Vec<TermForm>;

    /// The term for the result of a primitive.
    fn literal(&self, literal: TermForm) -> Term {
        Term::leaf(literal)
    }

    /// A value as `run` prints it.
    fn shown(&self, value: &Term) -> Term {
        value.clone()
    }
}

/// Literals, lambdas, and merges, records and constructors of values.
pub fn is_plain_value(term: &Term) -> bool {
    descend(|| match term.view() {
        (
            TermForm::Literal(_)
            | TermForm::Bool(_)
            | TermForm::Unit
            | TermForm::Lambda(..)
            | TermForm::Clauses(_),
            _,
        ) => true,
        (TermForm::Merge | TermForm::Record(_) | TermForm::Con(_), parts) => {
            parts.iter().all(is_plain_value)
        }
        _ => false,
    })
}

/// The parts that are evaluated before `term` itself, from left to right.
pub fn operands(term: &Term) -> &[Term] {
    match term.view() {
        (TermForm::Lambda(..) | TermForm::Fix(..) | TermForm::Clauses(_), _) => &[],
        (TermForm::If | TermForm::Switch(_), parts) => &parts[..1],
        (_, parts) => parts,
    }
}

pub fn first_unevaluated(term: &Term, is_value: impl Fn(&Term) -> bool) -> Option<usize> {
    operands(term).iter().position(|part| !is_value(part))
}

/// Every step of `term`, leftmost first.
pub fn steps(calculus: &(impl Calculus + ?Sized), term: &Term) -> Vec<Reduction> {
    descend(|| match calculus.focus(term) {
        Some(position) => steps_inside(calculus, term, position),
        None => [calculus.reduce(term), primitive_steps(calculus, term)].concat(),
    })
}

/// Every step of the part at `position`, as a step of `term`.
pub fn steps_inside(
    calculus: &(impl Calculus + ?Sized),
    term: &Term,
    position: usize,
) -> Vec<Reduction> {
    let inner = steps(calculus, &term.parts()[position]).into_iter();
    inner
        .map(|step| Reduction { rule: step.rule, result: term.with_part(position, step.result) })
        .collect()
}

fn primitive_steps(calculus: &(impl Calculus + ?Sized), term: &Term) -> Vec<Reduction> {
    let results: Vec<Term> = match term.view() {
        (TermForm::If, [condition, yes, no]) => {
            let truths = calculus.operand(condition, Base::Bool).into_iter();
            truths
                .map(|truth| if truth == TermForm::Bool(true) { yes.clone() } else { no.clone() })
                .collect()
        }
        (TermForm::Primitive(operator), operands) => {
            // A merge can be several literals at once, so there is a row for each way to choose.
            let mut rows: Vec<Vec<TermForm>> = vec![vec![]];
            for operand in operands {
                let choices = calculus.operand(operand, operator.signature().operand);
                rows = pairings(&rows, &choices, |row, choice| {
                    row.iter().chain([choice]).cloned().collect()
                });
            }
            rows.iter()
                .filter_map(|row| operator.fire(row))
                .map(|result| calculus.literal(result))
                .collect()
        }
        _ => vec![],
    };
    by(PRIM, results)
}

/// A step by `rule` to each of `results`.
pub fn by(rule: &'static str, results: impl IntoIterator<Item = Term>) -> Vec<Reduction> {
    results.into_iter().map(|result| Reduction { rule, result }).collect()
}

/// What `combine` makes of each of `left` with each of `right`, without repeats.
pub fn pairings<A, B, C: Eq + std::hash::Hash>(
    left: &[A],
    right: &[B],
    combine: impl Fn(&A, &B) -> C,
) -> Vec<C> {
    let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
    distinct(pairs.take_while(|_| !spend(1)).map(|(a, b)| combine(a, b)))
}

/// `items` in their order, without repeats.
pub fn distinct<T: Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let affordable = items.into_iter().take_while(|_| !spend(1));
    let set: IndexSet<T, FxBuildHasher> = affordable.collect();
    set.into_iter().collect()
}
