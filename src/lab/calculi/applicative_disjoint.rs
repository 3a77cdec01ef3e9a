//! The second calculus of *Applicative Intersection Types*, §5: disjoint merges, whose sides step
//! together.

use super::applicative::Restriction;
use super::disjointness::{consistent, is_top_like, same_function};
use crate::lab::budget::descend;
use crate::lab::syntax::{Term, TermForm, Type};

pub struct Disjoint;

impl Restriction for Disjoint {
    const IS_DISJOINT: bool = true;

    fn is_top(ty: &Type) -> bool {
        is_top_like(ty)
    }

    fn are_consistent(left: &Term, right: &Term) -> bool {
        is_annotated(left)
            && is_annotated(right)
            && consistent(left, right, annotate_the_same_function)
    }
}

/// `u ::= e : A | {l = u} | u ,, u`
fn is_annotated(term: &Term) -> bool {
    descend(|| match term.view() {
        (TermForm::Annotate(_), _) => true,
        (TermForm::Record(_) | TermForm::Merge, parts) => parts.iter().all(is_annotated),
        _ => false,
    })
}

fn annotate_the_same_function(one: &Term, other: &Term) -> bool {
    match (one.view(), other.view()) {
        ((TermForm::Annotate(_), [f]), (TermForm::Annotate(_), [g])) => same_function(f, g),
        _ => false,
    }
}
