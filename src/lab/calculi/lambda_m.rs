//! λm (*Type Soundness with Unrestricted Merges*, Figs. 1 and 4 to 7): any merge, with unions.
//!
//! Invariant: a term has no principal type, so typing gives candidates. Every type of the term is
//! above one of them.

use crate::lab::budget::descend;
use crate::lab::calculus::{Calculus, Step, by, desugar, distinct, pairings};
use crate::lab::primitives::PRIM;
use crate::lab::refusal::{Env, Refusal, Verdict, judge};
use crate::lab::syntax::{Base, Form, Shape, Term, Type};

pub struct LambdaM;

impl Calculus for LambdaM {
    fn synthesize(&self, env: &Env, term: &Term) -> Verdict<Type> {
        self.candidates(env, term)?.into_iter().next().ok_or_else(Refusal::over_budget)
    }

    /// Fig. 1
    fn subtype(&self, a: &Type, b: &Type) -> bool {
        descend(|| match (a.view(), b.view()) {
            // S-TOP, S-BOT
            (_, (Shape::Top, _)) | ((Shape::Bot, _), _) => true,
            // S-ORA, S-ANDA
            ((Shape::Or, parts), _) => parts.iter().all(|part| self.subtype(part, b)),
            (_, (Shape::And, parts)) => parts.iter().all(|part| self.subtype(a, part)),
            // S-ANDB, S-ANDC, S-ORB and S-ORC
            ((Shape::And, _), _) | (_, (Shape::Or, _)) => {
                operands_of(a, Shape::And).iter().any(|part| self.subtype(part, b))
                    || operands_of(b, Shape::Or).iter().any(|part| self.subtype(a, part))
            }
            // S-ARROW
            ((Shape::Arrow, [a1, a2]), (Shape::Arrow, [b1, b2])) => {
                self.subtype(b1, a1) && self.subtype(a2, b2)
            }
            // S-INT
            _ => a == b,
        })
    }

    /// `e : A` is `(λx. x : A → A) e`.
    fn expand(&self, env: &Env, term: &Term) -> Verdict<Option<Term>> {
        let (Form::Annotate(a), [inner]) = term.view() else { return Ok(None) };
        let identity = Term::new(
            Form::Lambda("x".into(), a.clone(), a.clone()),
            [Term::leaf(Form::Var("x".into()))],
        );
        Ok(Some(term.becomes(Form::Apply, [identity, desugar(self, env, inner)?])))
    }

    /// Fig. 6
    fn reduce(&self, term: &Term) -> Vec<Step> {
        let bind = |x, ty: &Type, value: &Term, body: &Term| -> Vec<Term> {
            self.cast(value, ty).iter().map(|value| body.substitute(x, value)).collect()
        };
        match term.view() {
            (Form::Apply, [function, argument]) => match function.view() {
                (Form::Lambda(x, a, _), [body]) => by("STEP-BETA", bind(*x, a, argument, body)),
                (Form::Merge, sides) => by("STEP-DISPATCH", self.dispatch(sides, argument)),
                _ => vec![],
            },
            (Form::Switch([(x, a), (y, b)]), [value, e1, e2]) => [
                by("STEP-SWITCHL", bind(*x, a, value, e1)),
                by("STEP-SWITCHR", bind(*y, b, value, e2)),
            ]
            .concat(),
            (Form::Fix(x, _), [body]) => by("STEP-FIX", [body.substitute(*x, term)]),
            _ => vec![],
        }
    }

    fn operand(&self, value: &Term, base: Base) -> Vec<Form> {
        self.cast(value, &Type::base(base)).iter().map(|literal| literal.label().clone()).collect()
    }
}

impl LambdaM {
    /// Fig. 4, from left to right. T-SUB is used only where a rule asks for a type.
    fn candidates(&self, env: &Env, term: &Term) -> Verdict<Vec<Type>> {
        judge(|| match term.view() {
            (Form::Var(name), _) => Ok(vec![env.lookup("T-VAR", *name, term)?]),
            (Form::Lambda(x, a, b), [body]) => {
                self.check("T-ABS", &env.with(*x, a), body, b).map(|()| vec![a.to(b)])
            }
            (Form::Fix(x, a), [body]) => {
                self.check("T-FIX", &env.with(*x, a), body, a).map(|()| vec![a.clone()])
            }
            (Form::Apply, [function, argument]) => {
                let (functions, arguments) =
                    (self.candidates(env, function)?, self.candidates(env, argument)?);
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
            (Form::Merge, [e1, e2]) => {
                Ok(pairings(&self.candidates(env, e1)?, &self.candidates(env, e2)?, Type::and))
            }
            (Form::Switch([(x, a), (y, b)]), [subject, e1, e2]) => {
                self.check("T-SWITCH", env, subject, &a.or(b))?;
                Ok(pairings(
                    &self.candidates(&env.with(*x, a), e1)?,
                    &self.candidates(&env.with(*y, b), e2)?,
                    Type::join,
                ))
            }
            (Form::If, [condition, e1, e2]) => {
                self.check(PRIM, env, condition, &Type::base(Base::Bool))?;
                Ok(pairings(&self.candidates(env, e1)?, &self.candidates(env, e2)?, Type::join))
            }
            (Form::Primitive(operator), operands) => {
                let (_, operand, result) = operator.signature();
                operands
                    .iter()
                    .try_for_each(|one| self.check(PRIM, env, one, &Type::base(operand)))?;
                Ok(vec![Type::base(result)])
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
            (Shape::Arrow, [a, b]) if self.subtype(argument, a) => vec![b.clone()],
            (Shape::And, parts) => {
                parts.iter().flat_map(|part| self.offers(part, argument)).collect()
            }
            (Shape::Or, [f, g]) => {
                pairings(&self.offers(f, argument), &self.offers(g, argument), Type::join)
            }
            (Shape::Bot, _) => vec![function.clone()],
            _ => vec![],
        })
    }

    /// `v →A v′` (Fig. 5), with the results of all derivations.
    fn cast(&self, value: &Term, ty: &Type) -> Vec<Term> {
        descend(|| match (value.view(), ty.view()) {
            // CST-TOP
            (_, (Shape::Top, _)) => vec![value.clone()],
            // CST-ORL, CST-ORR
            (_, (Shape::Or, parts)) => {
                distinct(parts.iter().flat_map(|part| self.cast(value, part)))
            }
            // CST-MERG
            (_, (Shape::And, [a, b])) => {
                pairings(&self.cast(value, a), &self.cast(value, b), Term::merge)
            }
            // CST-MERGL, CST-MERGR
            ((Form::Merge, sides), _) => {
                distinct(sides.iter().flat_map(|side| self.cast(side, ty)))
            }
            // CST-INT, CST-ARROW
            _ => Vec::from_iter(
                value.principal_type().filter(|own| self.subtype(own, ty)).map(|_| value.clone()),
            ),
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
        (Form::Lambda(_, a, _), _) => Some(a.clone()),
        (Form::Merge, [v1, v2]) => Some(input_type(v1).or(&input_type(v2))),
        _ => None,
    });
    found.unwrap_or_else(|| Type::leaf(Shape::Bot))
}

/// The operands of a nest of `operator`; none, if `ty` is something else. Trying them one by one
/// spares the many orders in which the binary rules could reach the same pair.
fn operands_of(ty: &Type, operator: Shape) -> Vec<&Type> {
    let (mut found, mut pending) =
        (Vec::new(), Vec::from_iter((*ty.label() == operator).then_some(ty)));
    while let Some(next) = pending.pop() {
        if *next.label() == operator { pending.extend(next.parts()) } else { found.push(next) }
    }
    crate::lab::budget::spend(found.len());
    found
}
