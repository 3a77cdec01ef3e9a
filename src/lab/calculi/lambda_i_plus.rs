//! λi⁺ (*Taming the Merge Operator*, Figs. 11 and 13 to 17): λi with records and distributive
//! subtyping.

use super::disjointness::consistent;
use super::lambda_i::{self, Variant};
use crate::lab::budget::descend;
use crate::lab::calculus::{Reduction, by, pairings};
use crate::lab::syntax::{Term, TermForm, Type, TypeForm};
use crate::source::Name;

pub struct LambdaIPlus;

/// What a value is applied to: `vl` in the papers.
#[derive(Clone, Copy)]
pub enum Selector<'t> {
    Value(&'t Term),
    Label(Name),
}

/// `B ◁ A ▷ C`: SP-AND, SP-ARROW and SP-RCD
pub fn split(ty: &Type) -> Option<(Type, Type)> {
    descend(|| match ty.view() {
        (TypeForm::And, [a, b]) => Some((a.clone(), b.clone())),
        (TypeForm::Arrow, [a, b]) => split(b).map(|(c, d)| (a.to(&c), a.to(&d))),
        (TypeForm::Record(label), [b]) => {
            split(b).map(|(c, d)| (c.in_record(*label), d.in_record(*label)))
        }
        _ => None,
    })
}

impl Variant for LambdaIPlus {
    const PARALLEL_MERGE: Option<&'static str> = Some("STEP-BCD-MERGE");

    fn split(&self, ty: &Type) -> Option<(Type, Type)> {
        split(ty)
    }

    fn as_arrow(&self, ty: &Type) -> Option<(Type, Type)> {
        descend(|| match ty.view() {
            // AD-ANDARR:  A ▷ A₁ → A₂,  B ▷ B₁ → B₂  ⟹  A & B ▷ A₁ & B₁ → A₂ & B₂
            (TypeForm::And, [a, b]) => {
                let ((a1, a2), (b1, b2)) = (self.as_arrow(a)?, self.as_arrow(b)?);
                Some((a1.and(&b1), a2.and(&b2)))
            }
            _ => lambda_i::LambdaI.as_arrow(ty),
        })
    }

    /// `A ▷ {l : C}`: AD-RCD, AD-TOPRCD and AD-ANDRCD
    fn type_projection(&self, ty: &Type, label: Name) -> Option<Type> {
        descend(|| match ty.view() {
            (TypeForm::Record(own), [a]) if *own == label => Some(a.clone()),
            (TypeForm::Top, _) => Some(Type::top()),
            (TypeForm::And, [a, b]) => {
                Some(self.type_projection(a, label)?.and(&self.type_projection(b, label)?))
            }
            _ => None,
        })
    }

    /// TYP-BCD-MERGEV takes pre-values, which are the terms that have a principal type.
    fn are_consistent(&self, left: &Term, right: &Term) -> bool {
        left.principal_type().is_some()
            && right.principal_type().is_some()
            && consistent(left, right, |_, _| false)
    }

    fn contract(&self, term: &Term) -> Vec<Reduction> {
        match term.view() {
            (TermForm::Apply, [function, argument]) => {
                by("STEP-BCD-PAPP", self.apply(function, Selector::Value(argument)))
            }
            (TermForm::Project(label), [record]) => {
                by("STEP-BCD-PPROJ", self.apply(record, Selector::Label(*label)))
            }
            _ => lambda_i::contract(self, term),
        }
    }
}

impl LambdaIPlus {
    /// Parallel application, `v • vl ↪ e`
    fn apply(&self, value: &Term, selector: Selector) -> Vec<Term> {
        descend(|| match (value.view(), selector) {
            // PAPP-ABS
            ((TermForm::Lambda(..), _), Selector::Value(argument)) => {
                self.beta(value, argument, None)
            }
            // PAPP-PROJ
            ((TermForm::Record(own), [field]), Selector::Label(label)) if *own == label => {
                vec![field.clone()]
            }
            // PAPP-TOP
            ((TermForm::Unit, _), _) => vec![value.clone()],
            // PAPP-MERGE
            ((TermForm::Merge, [v1, v2]), _) => {
                pairings(&self.apply(v1, selector), &self.apply(v2, selector), Term::merge)
            }
            _ => vec![],
        })
    }
}
