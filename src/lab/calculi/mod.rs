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
use super::syntax::{Form, Shape, Term, Type, miscased_type};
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

pub struct Entry {
    pub name: &'static str,
    pub rules: &'static (dyn Calculus + Sync),
    pub is_deterministic: bool,
    features: &'static [Feature],
}

const fn entry(
    name: &'static str,
    rules: &'static (dyn Calculus + Sync),
    is_deterministic: bool,
    features: &'static [Feature],
) -> Entry {
    Entry { name, rules, is_deterministic, features }
}

pub static CALCULI: [Entry; 8] = [
    entry("dunfield", &dunfield::Dunfield, false, &[Unit, Fix, Untyped]),
    entry("tdos", &tdos::Tdos, true, &[Unit, Fix]),
    entry("lambda-i", &lambda_i::LambdaI, true, &[Unit, Fix]),
    entry("lambda-i-plus", &lambda_i_plus::LambdaIPlus, true, &[Unit, Fix, Records]),
    entry("applicative", &Applicative(applicative::Unrestricted), false, &[Unit, Records]),
    entry(
        "applicative-disjoint",
        &Applicative(applicative_disjoint::Disjoint),
        true,
        &[Unit, Records],
    ),
    entry("lambda-m", &lambda_m::LambdaM, false, &[Fix, Unions]),
    entry("bowtie", &bowtie::Bowtie, true, &[Unit, Records, Unions, Clauses]),
];

impl Entry {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    pub(super) fn check_forms(&self, term: &Term) -> Verdict<()> {
        term.nodes().try_for_each(|node| {
            let needed = match node.label() {
                Form::Lambda(_, a, b) if a.is_omitted() && !b.is_omitted() => {
                    let refusal = Refusal::new("syntax", Code::Syntax, "the annotation of a lambda must be an arrow");
                    let help = "a type after the body belongs to the lambda; to annotate the body, write `\\x. (e : A) : B -> C`";
                    return Err(refusal.at(b.span(), "not an arrow").help(Some(help)));
                }
                Form::Lambda(_, a, _) if a.is_omitted() => Some((Untyped, "lambda without a type")),
                Form::Fix(_, a) if a.is_omitted() && self.has(Fix) => Some((Untyped, "`fix` without a type")),
                Form::Fix(..) => Some((Fix, "`fix`")),
                Form::Unit => Some((Unit, "`()`")),
                Form::Fields(_) | Form::Project(_) => Some((Records, "records")),
                Form::Switch(_) => Some((Unions, "`switch`")),
                Form::Con(_) => Some((Clauses, "constructors")),
                Form::Instantiate(_) => Some((Clauses, "type application")),
                Form::Clauses(_) => Some((Clauses, "clauses or type abstraction")),
                _ => None,
            };
            self.require(needed, node.span()).map_err(|refusal| refusal.help(taken_annotation(needed, node)))?;
            node.label().annotations().into_iter().try_for_each(|ty| self.check_shapes(ty, &[]))
        })
    }

    /// The features `lent` count as the calculus's own.
    pub(super) fn check_shapes(&self, ty: &Type, lent: &[Feature]) -> Verdict<()> {
        ty.nodes().try_for_each(|node| {
            let needed = match node.label() {
                Shape::Record(_) => Some((Records, "records")),
                Shape::Or => Some((Unions, "unions")),
                Shape::Bot => Some((Unions, "`Bot`")),
                Shape::Sum | Shape::Con(_) => Some((Clauses, "constructors or sums")),
                Shape::Var(_) | Shape::Forall(_) => Some((Clauses, "type variables")),
                _ => None,
            };
            let verdict =
                self.require(needed.filter(|(feature, _)| !lent.contains(feature)), node.span());
            verdict.map_err(|refusal| refusal.help(node.label().variable().and_then(miscased_type)))
        })
    }

    fn require(&self, needed: Option<(Feature, &str)>, span: Option<Span>) -> Verdict<()> {
        let Some((feature, what)) = needed.filter(|(feature, _)| !self.has(*feature)) else {
            return Ok(());
        };
        let help = match feature {
            Untyped => "write `\\x. e : A -> B`, `\\(x : A). e` or `fix x. e : A`".to_owned(),
            _ => format!(
                "these have it: {}",
                listing(CALCULI.iter().filter(|other| other.has(feature)).map(|other| other.name))
            ),
        };
        let refusal =
            Refusal::new("syntax", Code::Syntax, format!("`{}` has no {what}", self.name));
        Err(refusal.at(span, "not a form of this calculus").help(Some(help)))
    }
}

/// A help for a binder that has no type because the binder inside it took the one that follows them
/// both.
fn taken_annotation(needed: Option<(Feature, &str)>, binder: &Term) -> Option<&'static str> {
    let mut bodies = std::iter::successors(binder.parts().last(), |body| body.parts().last());
    let ends_with = |body: &Term| {
        body.span().map(|span| span.range().end) == binder.span().map(|span| span.range().end)
    };
    let is_typed = |body: &Term| matches!(body.label(), Form::Lambda(_, _, ty) | Form::Fix(_, ty) if !ty.is_omitted());
    (matches!(needed, Some((Untyped, _))) && bodies.any(|body| is_typed(body) && ends_with(body))).then_some(
        "the type at the end belongs to the innermost binder; give each its own, as in `fix f. (\\x. e : A -> B) : A -> B`",
    )
}
