//! λi (*Taming the Merge Operator*, Figs. 3, 4, 6 and 8).
//!
//! Its rules are the defaults of [`Variant`]. Each of its four relatives overrides those that its
//! paper changes.

use super::disjointness::{consistent, disjoint, is_top_like};
use crate::diagnostics::{Code, closest};
use crate::lab::budget::descend;
use crate::lab::calculus::{
    Calculus, Reduction, Relation, by, distinct, first_unevaluated, is_plain_value, pairings, steps,
};
use crate::lab::env::Env;
use crate::lab::primitives::PRIM;
use crate::lab::refusal::{Refusal, Verdict, judge};
use crate::lab::syntax::{Base, Term, TermForm, Type, TypeForm};
use crate::source::Name;

pub struct LambdaI;

impl Variant for LambdaI {}

/// What a paper calls its typing rules.
pub struct Names {
    pub var: &'static str,
    pub abs: &'static str,
    pub app: &'static str,
    pub anno: &'static str,
    pub fix: &'static str,
    pub merge: &'static str,
    pub proj: &'static str,
}

pub const NAMES: Names = Names {
    var: "TYP-VAR",
    abs: "TYP-ABS",
    app: "TYP-APP",
    anno: "TYP-ANNO",
    fix: "TYP-FIX",
    merge: "TYP-MERGE",
    proj: "TYP-BCD-PROJ",
};

pub trait Variant: Sized {
    const NAMES: Names = NAMES;
    const HAS_DISJOINTNESS: bool = true;
    /// The rule that steps both sides of a merge at once, if there is one.
    const PARALLEL_MERGE: Option<&'static str> = None;

    /// The two halves of a type that is not ordinary.
    fn split(&self, ty: &Type) -> Option<(Type, Type)> {
        if let (TypeForm::And, [a, b]) = ty.view() { Some((a.clone(), b.clone())) } else { None }
    }

    /// S-TOP: the types that are above all others.
    fn is_top(&self, ty: &Type) -> bool {
        is_top_like(ty)
    }

    /// `A ▷ B → C`, as `B` and `C`.
    fn as_arrow(&self, ty: &Type) -> Option<(Type, Type)> {
        match ty.view() {
            // AD-ARR
            (TypeForm::Arrow, [a, b]) => Some((a.clone(), b.clone())),
            // AD-TOPARR
            (TypeForm::Top, _) => Some((Type::top(), Type::top())),
            _ => None,
        }
    }

    /// The type of `e.l`, where `e` has type `ty`.
    fn type_projection(&self, _ty: &Type, _label: Name) -> Option<Type> {
        None
    }

    /// TYP-APP:  e₁ ⇒ C,  C ▷ A → B,  e₂ ⇐ A  ⟹  e₁ e₂ ⇒ B
    fn type_application(&self, env: &Env, function: &Term, argument: &Term) -> Verdict<Type> {
        let found = self.synthesize(env, function)?;
        let (a, b) = self
            .as_arrow(&found)
            .ok_or_else(|| not_applicable(Self::NAMES.app, function, &found))?;
        self.check(Self::NAMES.app, env, argument, &a)?;
        Ok(b)
    }

    /// The premise of TYP-FIX.
    fn check_fix(&self, env: &Env, body: &Term, ty: &Type) -> Verdict<()> {
        self.check(Self::NAMES.fix, env, body, ty)
    }

    /// TYP-SUB:  e ⇒ A,  A <: B  ⟹  e ⇐ B
    fn check(&self, rule: &'static str, env: &Env, term: &Term, expected: &Type) -> Verdict<()> {
        let found = self.synthesize(env, term)?;
        if self.subtype(&found, expected) {
            Ok(())
        } else {
            Err(Refusal::mismatch(rule, term, &found, expected))
        }
    }

    /// The last premise of TYP-MERGEV, for closed terms.
    fn are_consistent(&self, left: &Term, right: &Term) -> bool {
        is_plain_value(left) && is_plain_value(right) && consistent(left, right, |_, _| false)
    }

    /// TR-TOP: what every value becomes under an ordinary type that is above all others.
    fn top_value(&self, _ty: &Type) -> Term {
        Term::leaf(TermForm::Unit)
    }

    /// The cast of a literal or a lambda under any other ordinary type.
    fn cast_leaf(&self, value: &Term, ty: &Type) -> Option<Term> {
        match (value.view(), ty.view()) {
            // TR-ARROW:  C <: A,  B <: D  ⟹  λx. e : A → B  ↪(C → D)  λx. e : A → D
            ((TermForm::Lambda(x, a, b), [body]), (TypeForm::Arrow, [c, d])) => {
                let fits = self.subtype(c, a) && self.subtype(b, d);
                fits.then(|| Term::new(TermForm::Lambda(*x, a.clone(), d.clone()), [body.clone()]))
            }
            // TR-LIT
            (_, (TypeForm::Base(_), _)) => (value.principal_type()? == *ty).then(|| value.clone()),
            _ => None,
        }
    }

    /// `v ↪A v′`, with the results of all derivations.
    fn cast(&self, value: &Term, ty: &Type) -> Vec<Term> {
        descend(|| match (value.view(), ty.view(), self.split(ty)) {
            // TR-AND
            (_, _, Some((a, b))) => {
                pairings(&self.cast(value, &a), &self.cast(value, &b), Term::merge)
            }
            // TR-TOP
            _ if self.is_top(ty) => vec![self.top_value(ty)],
            // TR-MERGEVL, TR-MERGEVR
            ((TermForm::Merge, sides), ..) => {
                distinct(sides.iter().flat_map(|side| self.cast(side, ty)))
            }
            // TR-BCD-RCD, where there are records
            ((TermForm::Record(k), [field]), (TypeForm::Record(l), [a]), _) if k == l => {
                self.cast(field, a).into_iter().map(|field| value.with_part(0, field)).collect()
            }
            _ => Vec::from_iter(self.cast_leaf(value, ty)),
        })
    }

    /// `(λx. e : A → _) v` gives `e[x ↦ v′] : result`, where `v ↪A v′`.
    fn beta(&self, lambda: &Term, argument: &Term, result: Option<&Type>) -> Vec<Term> {
        let (TermForm::Lambda(x, a, b), [body]) = lambda.view() else { return vec![] };
        self.cast(argument, a)
            .iter()
            .map(|value| body.substitute(*x, value).annotate(result.unwrap_or(b)))
            .collect()
    }

    /// The rules that do the work, on a term whose operands are values.
    fn contract(&self, term: &Term) -> Vec<Reduction> {
        contract(self, term)
    }

    fn is_finished(&self, term: &Term) -> bool {
        is_plain_value(term)
    }

    /// Whether STEP-ANNO may step `inner` under its annotation.
    fn steps_under_annotation(&self, _inner: &Term) -> bool {
        true
    }

    fn expand_unit(&self, unit: &Term) -> Term {
        unit.clone()
    }

    /// A value without the annotations that only reduction needs.
    fn bare(&self, value: &Term) -> Term {
        value.clone()
    }
}

/// Fig. 8, without its congruence rules.
pub fn contract(calculus: &impl Variant, term: &Term) -> Vec<Reduction> {
    match term.view() {
        (TermForm::Apply, [function, _]) if *function.label() == TermForm::Unit => {
            by("STEP-TOP", [function.clone()])
        }
        (TermForm::Apply, [function, argument]) => {
            by("STEP-BETA", calculus.beta(function, argument, None))
        }
        (TermForm::Annotate(ty), [value]) => by("STEP-ANNOV", calculus.cast(value, ty)),
        (TermForm::Fix(x, ty), [body]) => by("STEP-FIX", [body.substitute(*x, term).annotate(ty)]),
        _ => vec![],
    }
}

pub fn not_applicable(rule: &'static str, function: &Term, ty: &Type) -> Refusal {
    let help = (*ty.label() == TypeForm::And)
        .then_some("choose a part with an annotation, as in `(f : Int -> Int) 1`");
    Refusal::unusable(rule, function, ty, "cannot be applied").help(help)
}

fn not_disjoint(rule: &'static str, [left, right]: [&Term; 2], [a, b]: [&Type; 2]) -> Refusal {
    let reason = format!("{} and {} are not disjoint", a.quoted(), b.quoted());
    let help = "hide the overlap on one side with an annotation, as in `(1 : Top) ,, 2`";
    Refusal::new(rule, Code::NotMergeable, reason).typed(right, b).typed(left, a).help(Some(help))
}

fn not_projectable(rule: &'static str, record: &Term, ty: &Type, label: Name) -> Refusal {
    let mut labels = Vec::new();
    let mut pending = vec![ty];
    while let Some(part) = pending.pop() {
        match part.view() {
            (TypeForm::And, parts) => pending.extend(parts),
            (TypeForm::Record(own), _) => labels.push(&**own),
            _ => {}
        }
    }
    let help = if labels.contains(&&*label) {
        Some(format!(
            "every part is projected, so choose one first, as in `(e : {{{label} : A}}).{label}`"
        ))
    } else {
        closest(&label, labels).map(|meant| format!("did you mean `{meant}`?"))
    };
    Refusal::unusable(rule, record, ty, &format!("cannot be projected at `{label}`")).help(help)
}

impl<V: Variant> Calculus for V {
    /// Fig. 4
    fn synthesize(&self, env: &Env, term: &Term) -> Verdict<Type> {
        judge(|| match term.view() {
            // TYP-VAR
            (TermForm::Var(name), _) => env.lookup(V::NAMES.var, *name, term),
            // TYP-ABS:  Γ, x : A ⊢ e ⇐ B  ⟹  λx. e : A → B ⇒ A → B
            (TermForm::Lambda(x, a, b), [body]) => {
                self.check(V::NAMES.abs, &env.with(*x, a), body, b)?;
                Ok(a.to(b))
            }
            (TermForm::Apply, [function, argument]) => {
                self.type_application(env, function, argument)
            }
            // TYP-MERGE:  e₁ ⇒ A,  e₂ ⇒ B,  A * B  ⟹  e₁ ,, e₂ ⇒ A & B
            // TYP-MERGEV:  the same for closed terms, with v₁ ≈ v₂ for A * B
            (TermForm::Merge, [left, right]) => {
                let (a, b) = (self.synthesize(env, left)?, self.synthesize(env, right)?);
                let may_merge = !V::HAS_DISJOINTNESS
                    || disjoint(&a, &b)
                    || (term.free().is_empty() && self.are_consistent(left, right));
                if !may_merge {
                    return Err(not_disjoint(V::NAMES.merge, [left, right], [&a, &b]));
                }
                Ok(a.and(&b))
            }
            // TYP-ANNO:  e ⇐ A  ⟹  (e : A) ⇒ A
            (TermForm::Annotate(a), [inner]) => {
                self.check(V::NAMES.anno, env, inner, a)?;
                Ok(a.clone())
            }
            // TYP-FIX:  Γ, x : A ⊢ e ⇐ A  ⟹  fix x. e : A ⇒ A
            (TermForm::Fix(x, a), [body]) => {
                self.check_fix(&env.with(*x, a), body, a)?;
                Ok(a.clone())
            }
            // TYP-BCD-RCD and TYP-BCD-PROJ, where there are records
            (TermForm::Record(label), [field]) => {
                Ok(self.synthesize(env, field)?.in_record(*label))
            }
            (TermForm::Project(label), [record]) => {
                let found = self.synthesize(env, record)?;
                self.type_projection(&found, *label)
                    .ok_or_else(|| not_projectable(V::NAMES.proj, record, &found, *label))
            }
            (TermForm::Primitive(operator), operands) => {
                let signature = operator.signature();
                for operand in operands {
                    self.check(PRIM, env, operand, &Type::base(signature.operand))?;
                }
                Ok(Type::base(signature.result))
            }
            (TermForm::If, [condition, yes, no]) => {
                self.check(PRIM, env, condition, &Type::base(Base::Bool))?;
                let (a, b) = (self.synthesize(env, yes)?, self.synthesize(env, no)?);
                let reason =
                    "the branches have different types, and there are no unions to join them";
                if a == b {
                    Ok(a)
                } else {
                    Err(Refusal::new(PRIM, Code::TypeMismatch, reason).typed(no, &b).typed(yes, &a))
                }
            }
            // TYP-TOP, TYP-LIT
            _ => term.principal_type().ok_or_else(Refusal::over_budget),
        })
    }

    /// Fig. 3; and Fig. 11, where more types split.
    fn subtype(&self, a: &Type, b: &Type) -> bool {
        descend(|| match (a.view(), b.view(), self.split(b)) {
            // S-ANDR
            (_, _, Some((b1, b2))) => self.subtype(a, &b1) && self.subtype(a, &b2),
            // S-TOP
            _ if self.is_top(b) => true,
            // S-ANDL1, S-ANDL2
            ((TypeForm::And, parts), ..) => parts.iter().any(|part| self.subtype(part, b)),
            // S-ARR
            ((TypeForm::Arrow, [a1, a2]), (TypeForm::Arrow, [b1, b2]), _) => {
                self.subtype(b1, a1) && self.subtype(a2, b2)
            }
            // S-BCD-RCD, where there are records
            ((TypeForm::Record(k), [a]), (TypeForm::Record(l), [b]), _) => {
                k == l && self.subtype(a, b)
            }
            // S-Z
            _ => a == b,
        })
    }

    fn disjointness(&self, a: &Type, b: &Type) -> Vec<Relation> {
        vec![Relation { name: "disjoint", holds: V::HAS_DISJOINTNESS.then(|| disjoint(a, b)) }]
    }

    fn expand(&self, _: &Env, term: &Term) -> Verdict<Option<Term>> {
        Ok((*term.label() == TermForm::Unit).then(|| self.expand_unit(term)))
    }

    fn is_value(&self, term: &Term) -> bool {
        self.is_finished(term)
    }

    /// STEP-APPL, STEP-APPR, STEP-MERGEL, STEP-MERGER and STEP-ANNO
    fn focus(&self, term: &Term) -> Option<usize> {
        match term.view() {
            (TermForm::Merge, sides)
                if V::PARALLEL_MERGE.is_some() && !sides.iter().any(|side| self.is_value(side)) =>
            {
                None
            }
            (TermForm::Annotate(_), [inner]) if !self.steps_under_annotation(inner) => None,
            _ => first_unevaluated(term, |part| self.is_value(part)),
        }
    }

    fn reduce(&self, term: &Term) -> Vec<Reduction> {
        match (term.view(), V::PARALLEL_MERGE) {
            ((TermForm::Merge, [left, right]), Some(both)) if !self.is_value(left) => {
                let merged = |left: &Reduction, right: &Reduction| Reduction {
                    rule: if left.rule == right.rule { left.rule } else { both },
                    result: left.result.merge(&right.result),
                };
                pairings(&steps(self, left), &steps(self, right), merged)
            }
            _ => self.contract(term),
        }
    }

    fn operand(&self, value: &Term, base: Base) -> Vec<TermForm> {
        self.cast(value, &Type::base(base))
            .iter()
            .map(|literal| self.bare(literal).label().clone())
            .collect()
    }

    fn shown(&self, value: &Term) -> Term {
        self.bare(value)
    }
}
