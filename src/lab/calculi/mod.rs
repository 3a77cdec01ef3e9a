//! The calculi, and the forms that each has. A file here holds the rules that set one calculus
//! apart.

pub mod applicative;
pub mod applicative_disjoint;
pub mod bowtie;
pub mod disjointness;
pub mod dunfield;
pub mod lambda_i;
pub mod lambda_i_plus;
pub mod lambda_m;
pub mod tdos;

use super::calculus::Calculus;
use super::refusal::{Refusal, Verdict};
use super::syntax::{Term, TermForm, Type, TypeForm, miscased_type};
use super::tree::Label;
use crate::diagnostics::{Code, listing};
use crate::source::Span;

/// A form that not every calculus has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    Unit,
    Fix,
    Records,
    /// With `Bot` and `switch`.
    Unions,
    /// With constructors, sums and quantifiers.
    Clauses,
    /// `\x. e` and `fix x. e`, with no type.
    Untyped,
}

use Feature::{Clauses, Fix, Records, Unions, Unit, Untyped};
use applicative::Applicative;

/// A calculus as the command line offers it: its rules, and the forms that may be written in it.
pub struct NamedCalculus {
    pub name: &'static str,
    pub rules: &'static (dyn Calculus + Sync),
    pub is_deterministic: bool,
    features: &'static [Feature],
}

pub static CALCULI: [NamedCalculus; 8] = [
    NamedCalculus {
        name: "dunfield",
        rules: &dunfield::Dunfield,
        is_deterministic: false,
        features: &[Unit, Fix, Untyped],
    },
    NamedCalculus {
        name: "tdos",
        rules: &tdos::Tdos,
        is_deterministic: true,
        features: &[Unit, Fix],
    },
    NamedCalculus {
        name: "lambda-i",
        rules: &lambda_i::LambdaI,
        is_deterministic: true,
        features: &[Unit, Fix],
    },
    NamedCalculus {
        name: "lambda-i-plus",
        rules: &lambda_i_plus::LambdaIPlus,
        is_deterministic: true,
        features: &[Unit, Fix, Records],
    },
    NamedCalculus {
        name: "applicative",
        rules: &Applicative(applicative::Unrestricted),
        is_deterministic: false,
        features: &[Unit, Records],
    },
    NamedCalculus {
        name: "applicative-disjoint",
        rules: &Applicative(applicative_disjoint::Disjoint),
        is_deterministic: true,
        features: &[Unit, Records],
    },
    NamedCalculus {
        name: "lambda-m",
        rules: &lambda_m::LambdaM,
        is_deterministic: false,
        features: &[Fix, Unions],
    },
    NamedCalculus {
        name: "bowtie",
        rules: &bowtie::Bowtie,
        is_deterministic: true,
        features: &[Unit, Records, Unions, Clauses],
    },
];

impl NamedCalculus {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// Refuses the first form in `term` that this calculus lacks.
    pub(super) fn check_term_forms(&self, term: &Term) -> Verdict<()> {
        for node in term.nodes() {
            self.check_outermost_form(node)?;
            for ty in node.label().annotations() {
                self.check_type_forms(ty, &[])?;
            }
        }
        Ok(())
    }

    fn check_outermost_form(&self, term: &Term) -> Verdict<()> {
        let (feature, what) = match term.label() {
            TermForm::Lambda(_, a, b) if a.is_omitted() && !b.is_omitted() => {
                return Err(not_an_arrow(b));
            }
            TermForm::Lambda(_, a, _) if a.is_omitted() => (Untyped, "lambda without a type"),
            TermForm::Fix(_, a) if a.is_omitted() && self.has(Fix) => {
                (Untyped, "`fix` without a type")
            }
            TermForm::Fix(..) => (Fix, "`fix`"),
            TermForm::Unit => (Unit, "`()`"),
            TermForm::Fields(_) | TermForm::Project(_) => (Records, "records"),
            TermForm::Switch(_) => (Unions, "`switch`"),
            TermForm::Con(_) => (Clauses, "constructors"),
            TermForm::Instantiate(_) => (Clauses, "type application"),
            TermForm::Clauses(_) => (Clauses, "clauses or type abstraction"),
            _ => return Ok(()),
        };
        if self.has(feature) {
            return Ok(());
        }
        let refusal = self.lacks(feature, what, term.span());
        if feature == Untyped && has_lost_its_annotation(term) {
            let help = "the type at the end belongs to the innermost binder; give each its own, as in `fix f. (\\x. e : A -> B) : A -> B`";
            return Err(refusal.help(Some(help)));
        }
        Err(refusal)
    }

    /// The same for a type. The features `lent` count as the calculus's own.
    pub(super) fn check_type_forms(&self, ty: &Type, lent: &[Feature]) -> Verdict<()> {
        for node in ty.nodes() {
            let (feature, what) = match node.label() {
                TypeForm::Record(_) => (Records, "records"),
                TypeForm::Or => (Unions, "unions"),
                TypeForm::Bot => (Unions, "`Bot`"),
                TypeForm::Sum | TypeForm::Con(_) => (Clauses, "constructors or sums"),
                TypeForm::Var(_) | TypeForm::Forall(_) => (Clauses, "type variables"),
                _ => continue,
            };
            if !self.has(feature) && !lent.contains(&feature) {
                let help = node.label().variable().and_then(miscased_type);
                return Err(self.lacks(feature, what, node.span()).help(help));
            }
        }
        Ok(())
    }

    /// The refusal of the form `what`, which is a part of `feature`.
    fn lacks(&self, feature: Feature, what: &str, span: Option<Span>) -> Refusal {
        let help = if feature == Untyped {
            "write `\\x. e : A -> B`, `\\(x : A). e` or `fix x. e : A`".to_owned()
        } else {
            let others = CALCULI.iter().filter(|other| other.has(feature));
            format!("these have it: {}", listing(others.map(|other| other.name)))
        };
        let refusal =
            Refusal::new("syntax", Code::Syntax, format!("`{}` has no {what}", self.name));
        refusal.at(span, "not a form of this calculus").help(Some(help))
    }
}

fn not_an_arrow(annotation: &Type) -> Refusal {
    let refusal =
        Refusal::new("syntax", Code::Syntax, "the annotation of a lambda must be an arrow");
    let help = "a type after the body belongs to the lambda; to annotate the body, write `\\x. (e : A) : B -> C`";
    refusal.at(annotation.span(), "not an arrow").help(Some(help))
}

/// Whether `binder` has no type because a binder inside it took the one that follows them both.
fn has_lost_its_annotation(binder: &Term) -> bool {
    let end = |term: &Term| term.span().map(|span| span.end);
    let is_typed = |body: &Term| match body.label() {
        TermForm::Lambda(_, _, ty) | TermForm::Fix(_, ty) => !ty.is_omitted(),
        _ => false,
    };
    let mut bodies = std::iter::successors(binder.parts().last(), |body| body.parts().last());
    bodies.any(|body| is_typed(body) && end(body) == end(binder))
}
