//! The sugar that all the calculi share: `let`, records of several fields, named operators, and
//! annotations that are left out.

use super::calculus::Calculus;
use super::env::Env;
use super::refusal::{Verdict, judge};
use super::syntax::{Operator, Signature, Term, TermForm, Type};
use crate::source::Name;

/// `term` without sugar, and with the annotations that it omits. Its types have been expanded
/// already.
pub fn desugar(calculus: &(impl Calculus + ?Sized), env: &Env, term: &Term) -> Verdict<Term> {
    judge(|| {
        if let Some(expanded) = calculus.expand(env, term)? {
            return Ok(expanded);
        }
        let inner = |env: &Env, part: &Term| desugar(calculus, env, part);
        let stated_or_synthesized = |stated: &Type, env: &Env, part: &Term| {
            if stated.is_omitted() { calculus.synthesize(env, part) } else { Ok(stated.clone()) }
        };
        match term.view() {
            (TermForm::Var(name), _) => match named_operator(*name, env) {
                Some(operator) => inner(env, &operator_function(calculus, operator, term)),
                None => Ok(term.clone()),
            },
            (TermForm::Lambda(x, a, b), [body]) => {
                let env = env.with(*x, a);
                let body = inner(&env, body)?;
                let b = stated_or_synthesized(b, &env, &body)?;
                Ok(term.becomes(TermForm::Lambda(*x, a.clone(), b), [body]))
            }
            // `let x : A = e₁ in e₂` is `(\(x : A). e₂) e₁`.
            (TermForm::Let(x, a), [value, body]) => {
                let value = inner(env, value)?;
                let a = stated_or_synthesized(a, env, &value)?;
                let lambda = term.becomes(TermForm::Lambda(*x, a, Type::omitted()), [body.clone()]);
                Ok(term.becomes(TermForm::Apply, [inner(env, &lambda)?, value]))
            }
            (TermForm::Fix(x, a), [body]) => Ok(term.with_part(0, inner(&env.with(*x, a), body)?)),
            (TermForm::Switch([(x, a), (y, b)]), [subject, left, right]) => {
                let subject = inner(env, subject)?;
                let left = inner(&env.with(*x, a), left)?;
                let right = inner(&env.with(*y, b), right)?;
                Ok(term.becomes(term.label().clone(), [subject, left, right]))
            }
            // `{a = e₁, b = e₂}` is `{a = e₁} ,, {b = e₂}`.
            (TermForm::Fields(labels), values) => {
                let records = labels
                    .iter()
                    .zip(values)
                    .map(|(label, value)| value.becomes(TermForm::Record(*label), [value.clone()]));
                let merge =
                    records.reduce(|left, right| term.becomes(TermForm::Merge, [left, right]));
                inner(env, &merge.unwrap_or_else(|| term.becomes(TermForm::Unit, [])))
            }
            (form, parts) => {
                let parts: Verdict<Vec<Term>> = parts.iter().map(|part| inner(env, part)).collect();
                Ok(term.becomes(form.clone(), parts?))
            }
        }
    })
}

/// The operator called `name`, unless a variable hides it.
fn named_operator(name: Name, env: &Env) -> Option<Operator> {
    let operator = Operator::NAMED.into_iter().find(|operator| name == operator.name())?;
    (!env.vars.contains_key(&name)).then_some(operator)
}

/// `\x. operator x`, in the place of `name`.
fn operator_function(calculus: &(impl Calculus + ?Sized), operator: Operator, name: &Term) -> Term {
    let Signature { operand, result, .. } = operator.signature();
    let [a, b] = [operand, result].map(|base| calculus.expand_type(&Type::base(base)));
    let x = "x".into();
    let body = name.becomes(TermForm::Primitive(operator), [name.becomes(TermForm::Var(x), [])]);
    name.becomes(TermForm::Lambda(x, a, b), [body])
}
