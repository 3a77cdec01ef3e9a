//! What F⋈ means by the types and values that it has no form for (*A Bowtie for a Beast*, Fig. 2).

use crate::lab::syntax::{Base, Term, TermForm, Type, TypeForm};
use crate::source::Name;

/// `ty` without sums, `Bool` or records.
pub fn expand_type(ty: &Type) -> Type {
    let sum = |a: &Type, b: &Type| ty.becomes(TypeForm::Or, [a.tagged("left"), b.tagged("right")]);
    let ty = ty.map(ty.label().clone(), |_, part| expand_type(part));
    match ty.view() {
        (TypeForm::Sum, [a, b]) => sum(a, b),
        (TypeForm::Base(Base::Bool), _) => sum(&Type::top(), &Type::top()),
        (TypeForm::Record(label), [a]) => {
            ty.becomes(TypeForm::Arrow, [Type::top().tagged(*label), a.clone()])
        }
        _ => ty,
    }
}

/// `#name ()`
pub fn label(name: Name) -> Term {
    Term::new(TermForm::Con(name), [Term::leaf(TermForm::Clauses(vec![]))])
}

pub fn boolean(truth: bool) -> Term {
    label(if truth { "left" } else { "right" }.into())
}
