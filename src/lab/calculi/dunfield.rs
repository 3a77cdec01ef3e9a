//! Dunfield's untyped semantics, as *Taming the Merge Operator* gives it in Fig. 1, without
//! DSTEP-SPLIT.

use super::lambda_m::LambdaM;
use crate::lab::calculus::{Calculus, Reduction, by, first_unevaluated, operands, steps_inside};
use crate::lab::env::Env;
use crate::lab::refusal::Verdict;
use crate::lab::sugar::desugar;
use crate::lab::syntax::{Base, Term, TermForm, Type};

pub struct Dunfield;

impl Calculus for Dunfield {
    /// All that can be wrong is a variable that nothing binds.
    fn synthesize(&self, env: &Env, term: &Term) -> Verdict<Type> {
        let Some(&name) = term.free().iter().find(|name| !env.vars.contains_key(*name)) else {
            return Ok(Type::omitted());
        };
        env.lookup("scope", name, term.free_occurrence(name))
    }

    fn subtype(&self, a: &Type, b: &Type) -> bool {
        LambdaM.subtype(a, b)
    }

    /// Erasure (Fig. 9).
    fn expand_type(&self, _: &Type) -> Type {
        Type::omitted()
    }

    fn expand(&self, env: &Env, term: &Term) -> Verdict<Option<Term>> {
        if let (TermForm::Annotate(_), [inner]) = term.view() {
            desugar(self, env, inner).map(Some)
        } else {
            Ok(None)
        }
    }

    /// A merge can step even when it is a value, so nothing at or after one is the only part that
    /// can.
    fn focus(&self, term: &Term) -> Option<usize> {
        let is_merge = |term: &Term| *term.label() == TermForm::Merge;
        let position =
            first_unevaluated(term, |part| self.is_value(part)).filter(|_| !is_merge(term))?;
        (!term.parts()[..position].iter().any(is_merge)).then_some(position)
    }

    fn reduce(&self, term: &Term) -> Vec<Reduction> {
        let mut steps = match term.view() {
            (TermForm::Merge, [left, right]) => {
                vec![
                    Reduction { rule: "DSTEP-UNMERGEL", result: left.clone() },
                    Reduction { rule: "DSTEP-UNMERGER", result: right.clone() },
                ]
            }
            (TermForm::Fix(x, _), [body]) => by("DSTEP-FIX", [body.substitute(*x, term)]),
            _ => vec![],
        };
        // DSTEP-APPL, DSTEP-APPR, DSTEP-MERGEL, DSTEP-MERGER: a part steps if those before it are
        // values.
        for (position, part) in operands(term).iter().enumerate() {
            steps.extend(steps_inside(self, term, position));
            if !self.is_value(part) {
                return steps;
            }
        }
        if let (TermForm::Apply, [function, argument]) = term.view()
            && let (TermForm::Lambda(x, ..), [body]) = function.view()
        {
            steps.push(Reduction { rule: "DSTEP-BETA", result: body.substitute(*x, argument) });
        }
        steps
    }

    fn operand(&self, value: &Term, base: Base) -> Vec<TermForm> {
        let is_literal = matches!(value.label(), TermForm::Literal(_) | TermForm::Bool(_));
        let fits = is_literal && value.principal_type() == Some(Type::base(base));
        if fits { vec![value.label().clone()] } else { vec![] }
    }
}
