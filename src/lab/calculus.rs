//! What a calculus must say, and the rules that all of them share: sugar, evaluation contexts and
//! primitives.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::budget::{descend, spend};
use super::primitives::{Operator, PRIM};
use super::refusal::{Env, Verdict, judge};
use super::syntax::{Base, Form, Term, Type};

/// A rule, and the term that it gives.
pub type Step = (&'static str, Term);

pub trait Calculus {
    /// `Γ ⊢ e ⇒ A`, for a term without sugar.
    fn synthesize(&self, env: &Env, term: &Term) -> Verdict<Type>;

    /// `A <: B`
    fn subtype(&self, a: &Type, b: &Type) -> bool;

    /// Each relation of disjointness, and whether it holds, if the calculus defines it.
    fn disjointness(&self, _a: &Type, _b: &Type) -> Vec<(&'static str, Option<bool>)> {
        vec![("disjoint", None)]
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
    fn reduce(&self, term: &Term) -> Vec<Step>;

    /// Each literal that `value` is, as an operand of type `base`.
    fn operand(&self, value: &Term, base: Base) -> Vec<Form>;

    /// The term for the result of a primitive.
    fn literal(&self, literal: Form) -> Term {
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
            Form::Literal(_) | Form::Bool(_) | Form::Unit | Form::Lambda(..) | Form::Clauses(_),
            _,
        ) => true,
        (Form::Merge | Form::Record(_) | Form::Con(_), parts) => parts.iter().all(is_plain_value),
        _ => false,
    })
}

/// The parts that are evaluated before `term` itself, from left to right.
pub fn operands(term: &Term) -> &[Term] {
    match term.view() {
        (Form::Lambda(..) | Form::Fix(..) | Form::Clauses(_), _) => &[],
        (Form::If | Form::Switch(_), parts) => &parts[..1],
        (_, parts) => parts,
    }
}

pub fn first_unevaluated(term: &Term, is_value: impl Fn(&Term) -> bool) -> Option<usize> {
    operands(term).iter().position(|part| !is_value(part))
}

/// Every step of `term`, leftmost first.
pub fn steps(calculus: &(impl Calculus + ?Sized), term: &Term) -> Vec<Step> {
    descend(|| match calculus.focus(term) {
        Some(position) => steps_inside(calculus, term, position),
        None => [calculus.reduce(term), primitive_steps(calculus, term)].concat(),
    })
}

pub fn steps_inside(
    calculus: &(impl Calculus + ?Sized),
    term: &Term,
    position: usize,
) -> Vec<Step> {
    let inner = steps(calculus, &term.parts()[position]).into_iter();
    inner.map(|(rule, part)| (rule, term.with_part(position, part))).collect()
}

fn primitive_steps(calculus: &(impl Calculus + ?Sized), term: &Term) -> Vec<Step> {
    let results: Vec<Term> = match term.view() {
        (Form::If, [condition, yes, no]) => {
            let truths = calculus.operand(condition, Base::Bool).into_iter();
            truths
                .map(|truth| if truth == Form::Bool(true) { yes.clone() } else { no.clone() })
                .collect()
        }
        (Form::Primitive(operator), operands) => {
            let choices =
                operands.iter().map(|operand| calculus.operand(operand, operator.signature().1));
            let rows = choices.fold(vec![vec![]], |rows, choices| {
                pairings(&rows, &choices, |row: &Vec<Form>, choice| {
                    row.iter().chain([choice]).cloned().collect()
                })
            });
            rows.iter()
                .filter_map(|row| operator.fire(row))
                .map(|result| calculus.literal(result))
                .collect()
        }
        _ => vec![],
    };
    by(PRIM, results)
}

pub fn by(rule: &'static str, results: impl IntoIterator<Item = Term>) -> Vec<Step> {
    results.into_iter().map(|result| (rule, result)).collect()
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

pub fn distinct<T: Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    Vec::from_iter(
        items.into_iter().take_while(|_| !spend(1)).collect::<IndexSet<T, FxBuildHasher>>(),
    )
}

/// `term` without sugar, and with the annotations that it omits. Its types have been expanded
/// already.
pub fn desugar(calculus: &(impl Calculus + ?Sized), env: &Env, term: &Term) -> Verdict<Term> {
    judge(|| {
        if let Some(expanded) = calculus.expand(env, term)? {
            return Ok(expanded);
        }
        let inner = |env: &Env, part: &Term| desugar(calculus, env, part);
        let stated_or = |ty: &Type, env: &Env, part: &Term| match ty.is_omitted() {
            true => calculus.synthesize(env, part),
            false => Ok(ty.clone()),
        };
        match term.view() {
            (Form::Var(name), _) => {
                match Operator::NAMED.iter().find(|operator| *name == operator.name()) {
                    Some(operator) if !env.vars.contains_key(name) => {
                        let ((_, a, b), x) = (operator.signature(), "x".into());
                        let [a, b] = [a, b].map(|base| calculus.expand_type(&Type::base(base)));
                        let body = term
                            .becomes(Form::Primitive(*operator), [term.becomes(Form::Var(x), [])]);
                        inner(env, &term.becomes(Form::Lambda(x, a, b), [body]))
                    }
                    _ => Ok(term.clone()),
                }
            }
            (Form::Lambda(x, a, b), [body]) => {
                let env = env.with(*x, a);
                let body = inner(&env, body)?;
                Ok(term.becomes(Form::Lambda(*x, a.clone(), stated_or(b, &env, &body)?), [body]))
            }
            (Form::Let(x, a), [value, body]) => {
                let value = inner(env, value)?;
                let lambda = Form::Lambda(*x, stated_or(a, env, &value)?, Type::omitted());
                Ok(term.becomes(
                    Form::Apply,
                    [inner(env, &term.becomes(lambda, [body.clone()]))?, value],
                ))
            }
            (Form::Fix(x, a), [body]) => Ok(term.with_part(0, inner(&env.with(*x, a), body)?)),
            (Form::Switch([(x, a), (y, b)]), [subject, left, right]) => {
                let parts = [
                    inner(env, subject)?,
                    inner(&env.with(*x, a), left)?,
                    inner(&env.with(*y, b), right)?,
                ];
                Ok(term.becomes(term.label().clone(), parts))
            }
            (Form::Fields(labels), values) => {
                let records = labels
                    .iter()
                    .zip(values)
                    .map(|(label, value)| value.becomes(Form::Record(*label), [value.clone()]));
                let merge = records.reduce(|left, right| term.becomes(Form::Merge, [left, right]));
                inner(env, &merge.unwrap_or_else(|| term.becomes(Form::Unit, [])))
            }
            (form, parts) => {
                let parts =
                    parts.iter().map(|part| inner(env, part)).collect::<Verdict<Vec<Term>>>()?;
                Ok(term.becomes(form.clone(), parts))
            }
        }
    })
}
