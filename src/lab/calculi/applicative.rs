//! The first calculus of *Applicative Intersection Types*, Figs. 2 to 6: any merge, and only the
//! parts that fit are used.
//!
//! Invariant: a value is built from raw values `p`, each annotated with an ordinary type.

use super::lambda_i::{self, Names, Variant};
use super::lambda_i_plus::{Selector, split};
use crate::lab::budget::descend;
use crate::lab::calculus::{Calculus, Reduction, by, pairings};
use crate::lab::env::Env;
use crate::lab::refusal::{Refusal, Verdict};
use crate::lab::syntax::{Term, TermForm, Type, TypeForm};
use crate::source::{Literal, Name};

/// The rules that §5 changes to make the second calculus.
pub trait Restriction {
    const IS_DISJOINT: bool;

    /// The types that are above all others.
    fn is_top(ty: &Type) -> bool;

    /// Whether two closed terms whose types overlap may be merged.
    fn are_consistent(left: &Term, right: &Term) -> bool;
}

pub struct Unrestricted;

impl Restriction for Unrestricted {
    const IS_DISJOINT: bool = false;

    fn is_top(ty: &Type) -> bool {
        *ty.label() == TypeForm::Top
    }

    fn are_consistent(_: &Term, _: &Term) -> bool {
        true
    }
}

pub struct Applicative<R>(pub R);

fn is_raw(term: &Term) -> bool {
    matches!(term.label(), TermForm::Literal(_) | TermForm::Bool(_) | TermForm::Lambda(..))
}

/// `1 : A`
fn one_at(ty: &Type) -> Term {
    Term::leaf(TermForm::Literal(Literal::Int(1))).annotate(ty)
}

impl<R: Restriction> Variant for Applicative<R> {
    const NAMES: Names = Names {
        var: "T-VAR",
        abs: "T-LAM",
        app: "T-APP",
        anno: "T-ANN",
        merge: "T-MRG",
        proj: "T-PROJ",
        ..lambda_i::NAMES
    };
    const HAS_DISJOINTNESS: bool = R::IS_DISJOINT;
    const PARALLEL_MERGE: Option<&'static str> =
        if R::IS_DISJOINT { Some("STEP-MRG") } else { None };

    fn split(&self, ty: &Type) -> Option<(Type, Type)> {
        split(ty)
    }

    fn is_top(&self, ty: &Type) -> bool {
        R::is_top(ty)
    }

    fn are_consistent(&self, left: &Term, right: &Term) -> bool {
        R::are_consistent(left, right)
    }

    /// T-APP:  e₁ ⇒ A,  e₂ ⇒ B,  A ≪ B = C  ⟹  e₁ e₂ ⇒ C
    fn type_application(&self, env: &Env, function: &Term, argument: &Term) -> Verdict<Type> {
        let (a, b) = (self.synthesize(env, function)?, self.synthesize(env, argument)?);
        let refusal = || Refusal::not_accepted(Self::NAMES.app, (function, &a), (argument, &b));
        self.select(&a, Selection::Argument(&b)).ok_or_else(refusal)
    }

    /// T-PROJ:  e ⇒ A,  A ≪ l = C  ⟹  e.l ⇒ C
    fn type_projection(&self, ty: &Type, label: Name) -> Option<Type> {
        self.select(ty, Selection::Label(label))
    }

    /// CT-TOP
    fn top_value(&self, ty: &Type) -> Term {
        one_at(ty)
    }

    fn cast_leaf(&self, value: &Term, ty: &Type) -> Option<Term> {
        let (TermForm::Annotate(known), [raw]) = value.view() else { return None };
        match (raw.view(), ty.view()) {
            _ if !self.subtype(known, ty) => None,
            // CT-LAM:  E <: C → O  ⟹  (λx. e : A → B) : E  ↪(C → O)  (λx. e : A → O) : C → O
            ((TermForm::Lambda(x, a, _), [body]), (TypeForm::Arrow, [_, o])) => Some(
                Term::new(TermForm::Lambda(*x, a.clone(), o.clone()), [body.clone()]).annotate(ty),
            ),
            // CT-INT:  A <: Int  ⟹  i : A  ↪Int  i : Int
            _ => Some(raw.annotate(ty)),
        }
    }

    fn is_finished(&self, term: &Term) -> bool {
        descend(|| match term.view() {
            (TermForm::Annotate(ty), [raw]) => is_raw(raw) && split(ty).is_none(),
            (TermForm::Merge | TermForm::Record(_), parts) => {
                parts.iter().all(|part| self.is_finished(part))
            }
            _ => false,
        })
    }

    /// STEP-ANN
    fn steps_under_annotation(&self, inner: &Term) -> bool {
        !is_raw(inner)
    }

    /// Fig. 6
    fn contract(&self, term: &Term) -> Vec<Reduction> {
        let annotated = || term.principal_type().map(|ty| term.annotate(&ty));
        match term.view() {
            (TermForm::Literal(_) | TermForm::Bool(_), _) => by("STEP-INT-ANN", annotated()),
            (TermForm::Lambda(..), _) => by("STEP-ARR-ANN", annotated()),
            (TermForm::Annotate(ty), [raw]) if is_raw(raw) => by(
                "STEP-PV-SPLIT",
                split(ty).map(|(a1, a2)| raw.annotate(&a1).merge(&raw.annotate(&a2))),
            ),
            (TermForm::Annotate(ty), [value]) => by("STEP-VAL-ANN", self.cast(value, ty)),
            (TermForm::Apply, [function, argument]) => {
                by("STEP-APP", self.dispatch(function, Selector::Value(argument)))
            }
            (TermForm::Project(label), [record]) => {
                by("STEP-PRJ", self.dispatch(record, Selector::Label(*label)))
            }
            _ => vec![],
        }
    }

    fn expand_unit(&self, unit: &Term) -> Term {
        unit.becomes(TermForm::Annotate(Type::top()), one_at(&Type::top()).parts().to_vec())
    }

    fn bare(&self, value: &Term) -> Term {
        match value.view() {
            (TermForm::Annotate(ty), _) if self.is_top(ty) => Term::leaf(TermForm::Unit),
            (TermForm::Annotate(_), [raw]) => raw.clone(),
            (form, _) => value.map(form.clone(), |_, part| self.bare(part)),
        }
    }
}

/// A selector in a type: the type of an argument, or a label.
#[derive(Clone, Copy)]
enum Selection<'t> {
    Argument(&'t Type),
    Label(Name),
}

impl<R: Restriction> Applicative<R> {
    /// Applicative subtyping, `A ≪ S` (Fig. 3)
    fn select(&self, ty: &Type, selection: Selection) -> Option<Type> {
        descend(|| match (ty.view(), selection) {
            ((TypeForm::Arrow, [a1, a2]), Selection::Argument(b)) => {
                self.subtype(b, a1).then(|| a2.clone())
            }
            ((TypeForm::Record(own), [a]), Selection::Label(label)) => {
                (*own == label).then(|| a.clone())
            }
            // The outputs compose as in Fig. 1a.
            ((TypeForm::And, parts), _) => parts
                .iter()
                .filter_map(|part| self.select(part, selection))
                .reduce(|a, b| a.and(&b)),
            _ => None,
        })
    }

    /// `ty(v) ≪ ty(vl)`
    fn output(&self, value: &Term, selector: Selector) -> Option<Type> {
        let ty = value.principal_type()?;
        match selector {
            Selector::Value(argument) => {
                self.select(&ty, Selection::Argument(&argument.principal_type()?))
            }
            Selector::Label(label) => self.select(&ty, Selection::Label(label)),
        }
    }

    /// Applicative dispatching, `v • vl ↪ e` (Fig. 5)
    fn dispatch(&self, value: &Term, selector: Selector) -> Vec<Term> {
        descend(|| match (value.view(), selector) {
            // Only §5 has top-like types that can be applied or projected.
            ((TermForm::Annotate(ty), _), _) if self.is_top(ty) => {
                Vec::from_iter(self.output(value, selector).map(|b| one_at(&b)))
            }
            // APP-LAM
            ((TermForm::Annotate(ty), [lambda]), Selector::Value(argument)) => {
                self.beta(lambda, argument, ty.parts().last())
            }
            // APP-PROJ
            ((TermForm::Record(own), [field]), Selector::Label(label)) if *own == label => {
                vec![field.clone()]
            }
            ((TermForm::Merge, [v1, v2]), _) => {
                match [v1, v2].map(|side| self.output(side, selector).is_some()) {
                    // APP-MRG-L, APP-MRG-R and APP-MRG-P
                    [true, false] => self.dispatch(v1, selector),
                    [false, true] => self.dispatch(v2, selector),
                    [true, true] => pairings(
                        &self.dispatch(v1, selector),
                        &self.dispatch(v2, selector),
                        Term::merge,
                    ),
                    [false, false] => vec![],
                }
            }
            _ => vec![],
        })
    }
}
