//! λm (*Type Soundness with Unrestricted Merges*, Figs. 1 and 4 to 7): any merge, with unions.
//!
//! Invariant: a term has no principal type, so typing gives candidates. Every type of the term is
//! above one of them.

use crate::lab::budget::{descend, spend};
use crate::lab::calculus::{Calculus, Reduction, by, distinct, pairings};
use crate::lab::env::Env;
use crate::lab::primitives::PRIM;
use crate::lab::refusal::{Refusal, Verdict, judge};
use crate::lab::sugar::desugar;
use crate::lab::syntax::{Base, Term, TermForm, Type, TypeForm};

pub struct LambdaM;

impl Calculus for LambdaM {
    fn synthesize(&self, env: &Env, term: &Term) -> Verdict<Type> {
        self.candidates(env, term)?.into_iter().next().ok_or_else(Refusal::over_budget)
    }

    /// Fig. 1
    fn subtype(&self, a: &Type, b: &Type) -> bool {
        descend(|| match (a.view(), b.view()) {
            // S-TOP, S-BOT
            (_, (TypeForm::Top, _)) | ((TypeForm::Bot, _), _) => true,
            // S-ORA, S-ANDA
            ((TypeForm::Or, parts), _) => parts.iter().all(|part| self.subtype(part, b)),
            (_, (TypeForm::And, parts)) => parts.iter().all(|part| self.subtype(a, part)),
            // S-ANDB, S-ANDC, S-ORB and S-ORC
            ((TypeForm::And, _), _) | (_, (TypeForm::Or, _)) => {
                operands_of(a, TypeForm::And).iter().any(|part| self.subtype(part, b))
                    || operands_of(b, TypeForm::Or).iter().any(|part| self.subtype(a, part))
            }
            // S-ARROW
            ((TypeForm::Arrow, [a1, a2]), (TypeForm::Arrow, [b1, b2])) => {
                self.subtype(b1, a1) && self.subtype(a2, b2)
            }
            // S-INT
            _ => a == b,
        })
    }

    /// `e : A` is `(λx. x : A → A) e`.
    fn expand(&self, env: &Env, term: &Term) -> Verdict<Option<Term>> {
        let (TermForm::Annotate(a), [inner]) = term.view() else { return Ok(None) };
        let identity = Term::new(
            TermForm::Lambda("x".into(), a.clone(), a.clone()),
            [Term::leaf(TermForm::Var("x".into()))],
        );
        Ok(Some(term.becomes(TermForm::Apply, [identity, desugar(self, env, inner)?])))
    }

    /// Fig. 6
    fn reduce(&self, term: &Term) -> Vec<Reduction> {
        let bind = |x, ty: &Type, value: &Term, body: &Term| -> Vec<Term> {
            self.cast(value, ty).iter().map(|value| body.substitute(x, value)).collect()
        };
        match term.view() {
            (TermForm::Apply, [function, argument]) => match function.view() {
                (TermForm::Lambda(x, a, _), [body]) => by("STEP-BETA", bind(*x, a, argument, body)),
                (TermForm::Merge, sides) => by("STEP-DISPATCH", self.dispatch(sides, argument)),
                _ => vec![],
            },
            (TermForm::Switch([(x, a), (y, b)]), [value, e1, e2]) => [
                by("STEP-SWITCHL", bind(*x, a, value, e1)),
                by("STEP-SWITCHR", bind(*y, b, value, e2)),
            ]
            .concat(),
            (TermForm::Fix(x, _), [body]) => by("STEP-FIX", [body.substitute(*x, term)]),
            _ => vec![],
        }
    }

    fn operand(&self, value: &Term, base: Base) -> Vec<TermForm> {
        self.cast(value, &Type::base(base)).iter().map(|literal| literal.label().clone()).collect()
    }
}

impl LambdaM {
    /// Fig. 4, from left to right. T-SUB is used only where a rule asks for a type.
    fn candidates(&self, env: &Env, term: &Term) -> Verdict<Vec<Type>> {
        judge(|| match term.view() {
            (TermForm::Var(name), _) => Ok(vec![env.lookup("T-VAR", *name, term)?]),
            (TermForm::Lambda(x, a, b), [body]) => {
                self.check("T-ABS", &env.with(*x, a), body, b)?;
                Ok(vec![a.to(b)])
            }
            (TermForm::Fix(x, a), [body]) => {
                self.check("T-FIX", &env.with(*x, a), body, a)?;
                Ok(vec![a.clone()])
            }
            (TermForm::Apply, [function, argument]) => {
                let functions = self.candidates(env, function)?;
                let arguments = self.candidates(env, argument)?;
                let offers =
                    distinct(pairings(&functions, &arguments, |f, c| self.offers(f, c)).concat());
                match (&offers[..], &functions[..], &arguments[..]) {
                    ([], [f, ..], [c, ..]) => {
                        Err(Refusal::not_accepted("T-APP", (function, f), (argument, c)))
                    }
                    _ => Ok(offers),
                }
            }
            // T-MERG
            (TermForm::Merge, [e1, e2]) => {
                Ok(pairings(&self.candidates(env, e1)?, &self.candidates(env, e2)?, Type::and))
            }
            (TermForm::Switch([(x, a), (y, b)]), [subject, e1, e2]) => {
                self.check("T-SWITCH", env, subject, &a.or(b))?;
                let left = self.candidates(&env.with(*x, a), e1)?;
                let right = self.candidates(&env.with(*y, b), e2)?;
                Ok(pairings(&left, &right, Type::join))
            }
            (TermForm::If, [condition, e1, e2]) => {
                self.check(PRIM, env, condition, &Type::base(Base::Bool))?;
                Ok(pairings(&self.candidates(env, e1)?, &self.candidates(env, e2)?, Type::join))
            }
            (TermForm::Primitive(operator), operands) => {
                let signature = operator.signature();
                for operand in operands {
                    self.check(PRIM, env, operand, &Type::base(signature.operand))?;
                }
                Ok(vec![Type::base(signature.result)])
            }
            // T-INT
            _ => Ok(Vec::from_iter(term.principal_type())),
        })
    }

    /// `Γ ⊢ e : A`
    pub fn check(
        &self,
        rule: &'static str,
        env: &Env,
        term: &Term,
        expected: &Type,
    ) -> Verdict<()> {
        let candidates = self.candidates(env, term)?;
        match candidates.first() {
            _ if candidates.iter().any(|found| self.subtype(found, expected)) => Ok(()),
            Some(first) => Err(Refusal::mismatch(rule, term, first, expected)),
            None => Err(Refusal::over_budget()),
        }
    }

    /// The least types `B` with `function <: argument → B`.
    fn offers(&self, function: &Type, argument: &Type) -> Vec<Type> {
        descend(|| match function.view() {
            (TypeForm::Arrow, [a, b]) if self.subtype(argument, a) => vec![b.clone()],
            (TypeForm::And, parts) => {
                parts.iter().flat_map(|part| self.offers(part, argument)).collect()
            }
            (TypeForm::Or, [f, g]) => {
                pairings(&self.offers(f, argument), &self.offers(g, argument), Type::join)
            }
            (TypeForm::Bot, _) => vec![function.clone()],
            _ => vec![],
        })
    }

    /// `v →A v′` (Fig. 5), with the results of all derivations.
    fn cast(&self, value: &Term, ty: &Type) -> Vec<Term> {
        descend(|| match (value.view(), ty.view()) {
            // CST-TOP
            (_, (TypeForm::Top, _)) => vec![value.clone()],
            // CST-ORL, CST-ORR
            (_, (TypeForm::Or, parts)) => {
                distinct(parts.iter().flat_map(|part| self.cast(value, part)))
            }
            // CST-MERG
            (_, (TypeForm::And, [a, b])) => {
                pairings(&self.cast(value, a), &self.cast(value, b), Term::merge)
            }
            // CST-MERGL, CST-MERGR
            ((TermForm::Merge, sides), _) => {
                distinct(sides.iter().flat_map(|side| self.cast(side, ty)))
            }
            // CST-INT, CST-ARROW
            _ if value.principal_type().is_some_and(|own| self.subtype(&own, ty)) => {
                vec![value.clone()]
            }
            _ => vec![],
        })
    }

    /// APD-MLEFT, APD-MRIGHT and APD-BOTH (Fig. 7)
    fn dispatch(&self, sides: &[Term], argument: &Term) -> Option<Term> {
        let dynamic = argument.principal_type()?;
        let fitting = sides.iter().filter(|side| self.subtype(&dynamic, &input_type(side)));
        fitting.map(|side| side.apply(argument)).reduce(|left, right| left.merge(&right))
    }
}

/// `⌊v⌋λ`
fn input_type(value: &Term) -> Type {
    let found = descend(|| match value.view() {
        (TermForm::Lambda(_, a, _), _) => Some(a.clone()),
        (TermForm::Merge, [v1, v2]) => Some(input_type(v1).or(&input_type(v2))),
        _ => None,
    });
    found.unwrap_or_else(|| Type::leaf(TypeForm::Bot))
}

/// The operands of a nest of `operator`; none, if `ty` is something else. Trying them one by one
/// spares the many orders in which the binary rules could reach the same pair.
fn operands_of(ty: &Type, operator: TypeForm) -> Vec<&Type> {
    if *ty.label() != operator {
        return vec![];
    }
    let mut found = Vec::new();
    let mut pending = vec![ty];
    while let Some(next) = pending.pop() {
        if *next.label() == operator { pending.extend(next.parts()) } else { found.push(next) }
    }
    spend(found.len());
    found
}
