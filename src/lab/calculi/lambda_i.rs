//! λi (*Taming the Merge Operator*, Figs. 3, 4, 6 and 8).
//!
//! Its rules are the defaults of [`Variant`]. Each of its four relatives overrides those that its
//! paper changes.

use super::disjointness::{consistent, disjoint, is_top_like};
use crate::diagnostics::{Code, closest};
use crate::lab::budget::descend;
use crate::lab::calculus::{
    Calculus, Step, by, distinct, first_unevaluated, is_plain_value, pairings, steps,
};
use crate::lab::primitives::PRIM;
use crate::lab::refusal::{Env, Refusal, Verdict, judge};
use crate::lab::syntax::{Base, Form, Shape, Term, Type};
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
        if let (Shape::And, [a, b]) = ty.view() { Some((a.clone(), b.clone())) } else { None }
    }

    /// S-TOP: the types that are above all others.
    fn is_top(&self, ty: &Type) -> bool {
        is_top_like(ty)
    }

    /// `A ▷ B → C`, as `B` and `C`.
    fn as_arrow(&self, ty: &Type) -> Option<(Type, Type)> {
        match ty.view() {
            // AD-ARR
            (Shape::Arrow, [a, b]) => Some((a.clone(), b.clone())),
            // AD-TOPARR
            (Shape::Top, _) => Some((Type::top(), Type::top())),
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
        self.check(Self::NAMES.app, env, argument, &a).map(|()| b)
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
        Term::leaf(Form::Unit)
    }

    /// The cast of a literal or a lambda under any other ordinary type.
    fn cast_leaf(&self, value: &Term, ty: &Type) -> Option<Term> {
        match (value.view(), ty.view()) {
            // TR-ARROW:  C <: A,  B <: D  ⟹  λx. e : A → B  ↪(C → D)  λx. e : A → D
            ((Form::Lambda(x, a, b), [body]), (Shape::Arrow, [c, d])) => (self.subtype(c, a)
                && self.subtype(b, d))
            .then(|| Term::new(Form::Lambda(*x, a.clone(), d.clone()), [body.clone()])),
            // TR-LIT
            (_, (Shape::Base(_), _)) => (value.principal_type()? == *ty).then(|| value.clone()),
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
            ((Form::Merge, sides), ..) => {
                distinct(sides.iter().flat_map(|side| self.cast(side, ty)))
            }
            // TR-BCD-RCD, where there are records
            ((Form::Record(k), [field]), (Shape::Record(l), [a]), _) if k == l => {
                self.cast(field, a).into_iter().map(|field| value.with_part(0, field)).collect()
            }
            _ => Vec::from_iter(self.cast_leaf(value, ty)),
        })
    }

    /// `(λx. e : A → _) v` gives `e[x ↦ v′] : result`, where `v ↪A v′`.
    fn beta(&self, lambda: &Term, argument: &Term, result: Option<&Type>) -> Vec<Term> {
        let (Form::Lambda(x, a, b), [body]) = lambda.view() else { return vec![] };
        self.cast(argument, a)
            .iter()
            .map(|value| body.substitute(*x, value).annotate(result.unwrap_or(b)))
            .collect()
    }

    /// The rules that do the work, on a term whose operands are values.
    fn contract(&self, term: &Term) -> Vec<Step> {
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
pub fn contract(calculus: &impl Variant, term: &Term) -> Vec<Step> {
    match term.view() {
        (Form::Apply, [function, _]) if *function.label() == Form::Unit => {
            by("STEP-TOP", [function.clone()])
        }
        (Form::Apply, [function, argument]) => {
            by("STEP-BETA", calculus.beta(function, argument, None))
        }
        (Form::Annotate(ty), [value]) => by("STEP-ANNOV", calculus.cast(value, ty)),
        (Form::Fix(x, ty), [body]) => by("STEP-FIX", [body.substitute(*x, term).annotate(ty)]),
        _ => vec![],
    }
}

pub fn not_applicable(rule: &'static str, function: &Term, ty: &Type) -> Refusal {
    let help = (*ty.label() == Shape::And)
        .then_some("choose a part with an annotation, as in `(f : Int -> Int) 1`");
    Refusal::unusable(rule, function, ty, "cannot be applied").help(help)
}

fn not_projectable(rule: &'static str, record: &Term, ty: &Type, label: Name) -> Refusal {
    let (mut labels, mut pending) = (Vec::new(), vec![ty]);
    while let Some(part) = pending.pop() {
        match part.view() {
            (Shape::And, parts) => pending.extend(parts),
            (Shape::Record(own), _) => labels.push(&**own),
            _ => {}
        }
    }
    let help = match labels.contains(&&*label) {
        true => Some(format!(
            "every part is projected, so choose one first, as in `(e : {{{label} : A}}).{label}`"
        )),
        false => closest(&label, labels).map(|meant| format!("did you mean `{meant}`?")),
    };
    Refusal::unusable(rule, record, ty, &format!("cannot be projected at `{label}`")).help(help)
}

impl<V: Variant> Calculus for V {
    /// Fig. 4
    fn synthesize(&self, env: &Env, term: &Term) -> Verdict<Type> {
        judge(|| match term.view() {
            // TYP-VAR
            (Form::Var(name), _) => env.lookup(V::NAMES.var, *name, term),
            // TYP-ABS:  Γ, x : A ⊢ e ⇐ B  ⟹  λx. e : A → B ⇒ A → B
            (Form::Lambda(x, a, b), [body]) => {
                self.check(V::NAMES.abs, &env.with(*x, a), body, b).map(|()| a.to(b))
            }
            (Form::Apply, [function, argument]) => self.type_application(env, function, argument),
            // TYP-MERGE:  e₁ ⇒ A,  e₂ ⇒ B,  A * B  ⟹  e₁ ,, e₂ ⇒ A & B
            // TYP-MERGEV:  the same for closed terms, with v₁ ≈ v₂ for A * B
            (Form::Merge, [left, right]) => {
                let (a, b) = (self.synthesize(env, left)?, self.synthesize(env, right)?);
                if !V::HAS_DISJOINTNESS
                    || disjoint(&a, &b)
                    || term.free().is_empty() && self.are_consistent(left, right)
                {
                    return Ok(a.and(&b));
                }
                let reason = format!("{} and {} are not disjoint", a.quoted(), b.quoted());
                let refusal = Refusal::new(V::NAMES.merge, Code::NotMergeable, reason)
                    .typed(right, &b)
                    .typed(left, &a);
                Err(refusal.help(Some(
                    "hide the overlap on one side with an annotation, as in `(1 : Top) ,, 2`",
                )))
            }
            // TYP-ANNO:  e ⇐ A  ⟹  (e : A) ⇒ A
            (Form::Annotate(a), [inner]) => {
                self.check(V::NAMES.anno, env, inner, a).map(|()| a.clone())
            }
            // TYP-FIX:  Γ, x : A ⊢ e ⇐ A  ⟹  fix x. e : A ⇒ A
            (Form::Fix(x, a), [body]) => {
                self.check_fix(&env.with(*x, a), body, a).map(|()| a.clone())
            }
            // TYP-BCD-RCD and TYP-BCD-PROJ, where there are records
            (Form::Record(label), [field]) => Ok(self.synthesize(env, field)?.in_record(*label)),
            (Form::Project(label), [record]) => {
                let found = self.synthesize(env, record)?;
                self.type_projection(&found, *label)
                    .ok_or_else(|| not_projectable(V::NAMES.proj, record, &found, *label))
            }
            (Form::Primitive(operator), operands) => {
                let (_, operand, result) = operator.signature();
                operands
                    .iter()
                    .try_for_each(|one| self.check(PRIM, env, one, &Type::base(operand)))?;
                Ok(Type::base(result))
            }
            (Form::If, [condition, yes, no]) => {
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
            ((Shape::And, parts), ..) => parts.iter().any(|part| self.subtype(part, b)),
            // S-ARR
            ((Shape::Arrow, [a1, a2]), (Shape::Arrow, [b1, b2]), _) => {
                self.subtype(b1, a1) && self.subtype(a2, b2)
            }
            // S-BCD-RCD, where there are records
            ((Shape::Record(k), [a]), (Shape::Record(l), [b]), _) => k == l && self.subtype(a, b),
            // S-Z
            _ => a == b,
        })
    }

    fn disjointness(&self, a: &Type, b: &Type) -> Vec<(&'static str, Option<bool>)> {
        vec![("disjoint", V::HAS_DISJOINTNESS.then(|| disjoint(a, b)))]
    }

    fn expand(&self, _: &Env, term: &Term) -> Verdict<Option<Term>> {
        Ok((*term.label() == Form::Unit).then(|| self.expand_unit(term)))
    }

    fn is_value(&self, term: &Term) -> bool {
        self.is_finished(term)
    }

    /// STEP-APPL, STEP-APPR, STEP-MERGEL, STEP-MERGER and STEP-ANNO
    fn focus(&self, term: &Term) -> Option<usize> {
        match term.view() {
            (Form::Merge, sides)
                if V::PARALLEL_MERGE.is_some() && !sides.iter().any(|side| self.is_value(side)) =>
            {
                None
            }
            (Form::Annotate(_), [inner]) if !self.steps_under_annotation(inner) => None,
            _ => first_unevaluated(term, |part| self.is_value(part)),
        }
    }

    fn reduce(&self, term: &Term) -> Vec<Step> {
        match (term.view(), V::PARALLEL_MERGE) {
            ((Form::Merge, [left, right]), Some(both)) if !self.is_value(left) => {
                let merged = |(one, left): &Step, (other, right): &Step| {
                    (if one == other { *one } else { both }, left.merge(right))
                };
                pairings(&steps(self, left), &steps(self, right), merged)
            }
            _ => self.contract(term),
        }
    }

    fn operand(&self, value: &Term, base: Base) -> Vec<Form> {
        self.cast(value, &Type::base(base))
            .iter()
            .map(|literal| self.bare(literal).label().clone())
            .collect()
    }

    fn shown(&self, value: &Term) -> Term {
        self.bare(value)
    }
}
