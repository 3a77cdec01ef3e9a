//! Top-like types, disjointness and consistency (*Taming the Merge Operator*, Figs. 3, 13 and 14).
//!
//! Invariant: each relation is symmetric. The four calculi with a disjoint merge all use them.

use crate::lab::budget::descend;
use crate::lab::syntax::{Term, TermForm, Type, TypeForm};
use crate::source::Name;

/// `⌉A⌈`
pub fn is_top_like(ty: &Type) -> bool {
    descend(|| match ty.view() {
        (TypeForm::Top, _) => true,
        (TypeForm::Arrow, [_, result]) | (TypeForm::Record(_), [result]) => is_top_like(result),
        (TypeForm::And, [a, b]) => is_top_like(a) && is_top_like(b),
        _ => false,
    })
}

/// `A * B`
pub fn disjoint(a: &Type, b: &Type) -> bool {
    descend(|| match (a.view(), b.view()) {
        // D-TOPL, D-TOPR
        ((TypeForm::Top, _), _) | (_, (TypeForm::Top, _)) => true,
        // D-ANDL, D-ANDR
        ((TypeForm::And, parts), _) => parts.iter().all(|part| disjoint(part, b)),
        (_, (TypeForm::And, parts)) => parts.iter().all(|part| disjoint(a, part)),
        // D-ARRARR
        ((TypeForm::Arrow, [_, a]), (TypeForm::Arrow, [_, b])) => disjoint(a, b),
        // D-RCDEQ
        ((TypeForm::Record(k), [a]), (TypeForm::Record(l), [b])) if k == l => disjoint(a, b),
        // D-RCDNEQ, D-INTARR, D-INTRCD, D-ARRRCD and their mirror images
        ((one, _), (other, _)) => one != other,
    })
}

/// `u₁ ≈ u₂`. `also` is one more rule.
pub fn consistent(u1: &Term, u2: &Term, also: fn(&Term, &Term) -> bool) -> bool {
    let are_disjoint =
        || u1.principal_type().zip(u2.principal_type()).is_some_and(|(a, b)| disjoint(&a, &b));
    descend(|| match (u1.view(), u2.view()) {
        // C-MERGEL, C-MERGER
        ((TermForm::Merge, sides), _) => sides.iter().all(|side| consistent(side, u2, also)),
        (_, (TermForm::Merge, sides)) => sides.iter().all(|side| consistent(u1, side, also)),
        // C-RCD
        ((TermForm::Record(k), [a]), (TermForm::Record(l), [b])) if k == l => {
            consistent(a, b, also)
        }
        // C-ANNO
        ((TermForm::Annotate(_), [a]), (TermForm::Annotate(_), [b])) if alike(a, b) => true,
        // C-LIT, C-ABS, C-DISJOINT
        _ => u1 == u2 || same_function(u1, u2) || also(u1, u2) || are_disjoint(),
    })
}

/// Two lambdas with the same input type and body.
pub fn same_function(one: &Term, other: &Term) -> bool {
    match (one.view(), other.view()) {
        ((TermForm::Lambda(x, a, _), [e1]), (TermForm::Lambda(y, c, _), [e2])) => {
            a == c && alike_under((*x, e1), (*y, e2))
        }
        _ => false,
    }
}

/// Equal up to the names of bound variables.
pub fn alike(one: &Term, other: &Term) -> bool {
    descend(|| match (one.view(), other.view()) {
        _ if one == other => true,
        ((TermForm::Lambda(_, _, b), _), (TermForm::Lambda(_, _, d), _)) => {
            b == d && same_function(one, other)
        }
        ((TermForm::Fix(x, a), [e1]), (TermForm::Fix(y, b), [e2])) => {
            a == b && alike_under((*x, e1), (*y, e2))
        }
        ((f, these), (g, those)) => f == g && these.iter().zip(those).all(|(a, b)| alike(a, b)),
    })
}

fn alike_under((x, e1): (Name, &Term), (y, e2): (Name, &Term)) -> bool {
    // No term can spell this name, and a body further in is smaller, so it gets another.
    let shared = Term::leaf(TermForm::Var(format!("%{}", e1.size()).as_str().into()));
    alike(&e1.substitute(x, &shared), &e2.substitute(y, &shared))
}
