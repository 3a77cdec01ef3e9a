//! The calculus of *A Type-Directed Operational Semantics for a Calculus with a Merge Operator*,
//! Figs. 2 to 5.
//!
//! It came before λi, and has the same subtyping. But it has no TYP-SUB, and no `()` at a function
//! type.

use super::lambda_i::{self, Names, Variant, not_applicable};
use crate::diagnostics::Code;
use crate::lab::budget::descend;
use crate::lab::calculus::{Calculus, Reduction, by};
use crate::lab::env::Env;
use crate::lab::refusal::{Refusal, Verdict};
use crate::lab::syntax::{Term, TermForm, Type, TypeForm};

pub struct Tdos;

impl Variant for Tdos {
    const NAMES: Names = Names {
        var: "ETYP-VAR",
        abs: "ETYP-ABS",
        app: "ETYP-APP",
        anno: "ETYP-ANNO",
        fix: "ETYP-FIX",
        merge: "ETYP-MERGE",
        ..lambda_i::NAMES
    };

    /// ETYP-APP:  e₁ : A → B,  e₂ : A  ⟹  e₁ e₂ : B
    fn type_application(&self, env: &Env, function: &Term, argument: &Term) -> Verdict<Type> {
        let found = self.synthesize(env, function)?;
        let (TypeForm::Arrow, [a, b]) = found.view() else {
            return Err(not_applicable(Self::NAMES.app, function, &found));
        };
        match function.label() {
            // By ETYP-ABS, a lambda also has a type whose input is that of the argument.
            TermForm::Lambda(..) => self.check(Self::NAMES.app, env, argument, a)?,
            _ => self.check_exactly(Self::NAMES.app, env, argument, a)?,
        }
        Ok(b.clone())
    }

    /// ETYP-FIX:  Γ, x : A ⊢ e : A  ⟹  (fix x. e : A) : A
    fn check_fix(&self, env: &Env, body: &Term, ty: &Type) -> Verdict<()> {
        self.check_exactly(Self::NAMES.fix, env, body, ty)
    }

    fn top_value(&self, ty: &Type) -> Term {
        match ty.view() {
            // TREDUCE-TOPARR
            (TypeForm::Arrow, [_, b]) => Term::new(
                TermForm::Lambda("x".into(), Type::top(), b.clone()),
                [Term::leaf(TermForm::Unit)],
            ),
            // TREDUCE-TOP
            _ => Term::leaf(TermForm::Unit),
        }
    }

    fn contract(&self, term: &Term) -> Vec<Reduction> {
        match term.view() {
            (TermForm::Fix(x, _), [body]) => by("STEP-FIX", [body.substitute(*x, term)]),
            _ => lambda_i::contract(self, term),
        }
    }
}

impl Tdos {
    /// `Γ ⊢ e : A`
    pub fn check_exactly(
        &self,
        rule: &'static str,
        env: &Env,
        term: &Term,
        expected: &Type,
    ) -> Verdict<()> {
        let least = self.synthesize(env, term)?;
        if self.also_has(term, &least, expected) {
            return Ok(());
        }
        let reason = format!("expected exactly {}, found {}", expected.quoted(), least.quoted());
        let help = format!("only an annotation widens a type here: write `(… : {expected})`");
        let help = (expected.size() < 20 && self.subtype(&least, expected)).then_some(help);
        Err(Refusal::new(rule, Code::TypeMismatch, reason).typed(term, &least).help(help))
    }

    /// Whether a term whose least type is `least` has the type `ty`.
    fn also_has(&self, term: &Term, least: &Type, ty: &Type) -> bool {
        descend(|| match (term.view(), least.view(), ty.view()) {
            // ETYP-ABS:  C <: A  ⟹  (λx. e : A → D) : C → D
            ((TermForm::Lambda(_, a, d), _), _, (TypeForm::Arrow, [c, result])) => {
                self.subtype(c, a) && d == result
            }
            ((TermForm::Merge, [e1, e2]), (_, [a1, a2]), (TypeForm::And, [b1, b2])) => {
                self.also_has(e1, a1, b1) && self.also_has(e2, a2, b2)
            }
            _ => least == ty,
        })
    }
}
