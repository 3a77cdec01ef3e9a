//! Reduction and pattern matching (*A Bowtie for a Beast*, Figs. 3 and 4). The paper leaves its
//! rules unnamed.

use crate::lab::budget::descend;
use crate::lab::calculus::{Step, by, pairings};
use crate::lab::syntax::{Copattern, Form, Pattern, Shape, Term, Test, Type};
use crate::source::Name;

/// Fig. 3, for a term whose operands are values.
pub fn contract(term: &Term) -> Vec<Step> {
    match term.view() {
        // F[λM] ↦ disp(M, F)
        (Form::Apply | Form::Instantiate(_), [function, ..]) => {
            by("E-DISPATCH", dispatch(function, term))
        }
        // (v : A) ↦ v
        (Form::Annotate(_), [value]) => by("E-ANN", [value.clone()]),
        (Form::AnnotatedMerge(types), values) => {
            vec![match types.iter().position(|ty| !is_negative(ty)) {
                // (v₁ : A₁⁻) ‖ (v₂ : A₂⁻) ↦ λ{* ↪ A₁⁻ ↦ v₁, * ↪ A₂⁻ ↦ v₂}
                None => {
                    let heads = types.iter().map(|ty| (Copattern::Wrapper, ty.clone()));
                    ("E-MERGE", Term::new(Form::Clauses(heads.collect()), values.to_vec()))
                }
                // Dispatch can make a merge that the paper does not reduce. Its other side is
                // ⊤-like.
                Some(positive) => ("E-MERGE-TOP", values[positive].clone()),
            }]
        }
        _ => vec![],
    }
}

/// `A⁻`
pub fn is_negative(ty: &Type) -> bool {
    descend(|| match ty.view() {
        (Shape::Arrow | Shape::Forall(_) | Shape::Top, _) => true,
        (Shape::And | Shape::Or, parts) => parts.iter().all(is_negative),
        _ => false,
    })
}

/// `disp(M, F)`: the merge of every clause that matches, from the left. The `frame` has `function`
/// in its hole. There is a result for each way of matching, which a well-typed term has just one
/// of.
fn dispatch(function: &Term, frame: &Term) -> Vec<Term> {
    let (Form::Clauses(heads), bodies) = function.view() else { return vec![] };
    let each =
        heads.iter().zip(bodies).map(|((head, result), body)| answers(head, result, body, frame));
    let matching: Vec<Vec<(Term, Type)>> = each.filter(|answers| !answers.is_empty()).collect();
    if let [only] = &matching[..] {
        return only.iter().map(|(body, result)| body.annotate(result)).collect();
    }
    let merge = |(e1, b1): &(Term, Type), (e2, b2): &(Term, Type)| {
        (
            Term::new(Form::AnnotatedMerge([b1.clone(), b2.clone()]), [e1.clone(), e2.clone()]),
            b1.and(b2),
        )
    };
    let merged = matching.into_iter().reduce(|left, right| pairings(&left, &right, merge));
    merged.into_iter().flatten().map(|(merge, _)| merge).collect()
}

/// `F / p̂ ⇒ σ ↪ B`, as `σ(body)` and `B`.
fn answers(head: &Copattern, result: &Type, body: &Term, frame: &Term) -> Vec<(Term, Type)> {
    match (head, frame.view()) {
        (Copattern::Value(pattern), (Form::Apply, [_, value])) => {
            let substituted = match_value(value, pattern).into_iter().map(|bindings| {
                let bound = bindings.into_iter().filter(|(x, _)| pattern.binds(*x));
                bound.fold(body.clone(), |body, (x, value)| body.substitute(x, &value))
            });
            substituted.map(|body| (body, result.clone())).collect()
        }
        (Copattern::Type(a), (Form::Instantiate(ty), _)) => {
            vec![(body.substitute_type(*a, ty), result.substitute(*a, ty))]
        }
        (Copattern::Wrapper, _) => Vec::from_iter(
            match_wrapper(frame, result).map(|b| (frame.with_part(0, body.clone()), b)),
        ),
        _ => vec![],
    }
}

/// Each `σ` with `v / p ⇒ σ`.
fn match_value(value: &Term, pattern: &Pattern) -> Vec<Vec<(Name, Term)>> {
    descend(|| match (value.view(), pattern.view()) {
        (_, (Test::Var(x, ty), _)) if fits(value, ty) => {
            vec![Vec::from_iter(x.map(|x| (x, value.clone())))]
        }
        ((Form::Con(c), [inner]), (Test::Con(d), [p])) if c == d => match_value(inner, p),
        (_, (Test::Or, sides)) => sides.iter().flat_map(|side| match_value(value, side)).collect(),
        (_, (Test::And, [p1, p2])) => {
            pairings(&match_value(value, p1), &match_value(value, p2), |a, b| [&a[..], b].concat())
        }
        _ => vec![],
    })
}

/// `v / (x : A)`. A negative type matches any value.
fn fits(value: &Term, ty: &Type) -> bool {
    descend(|| match (value.view(), ty.view()) {
        (_, (Shape::Arrow | Shape::Forall(_) | Shape::Top, _)) => true,
        (_, (Shape::And, parts)) => parts.iter().all(|part| fits(value, part)),
        (_, (Shape::Or, parts)) => parts.iter().any(|part| fits(value, part)),
        ((Form::Con(c), [inner]), (Shape::Con(d), [a])) => c == d && fits(inner, a),
        ((Form::Literal(_), _), _) => value.principal_type().as_ref() == Some(ty),
        _ => false,
    })
}

/// `F / (* ↪ A) ⇒ σ ↪ B`, as `B`.
fn match_wrapper(frame: &Term, ty: &Type) -> Option<Type> {
    descend(|| match (frame.view(), ty.view()) {
        ((Form::Apply, [_, value]), (Shape::Arrow, [a, b])) => fits(value, a).then(|| b.clone()),
        ((Form::Instantiate(argument), _), (Shape::Forall(a), [b])) => {
            Some(b.substitute(*a, argument))
        }
        (_, (Shape::And, parts)) => {
            parts.iter().filter_map(|part| match_wrapper(frame, part)).reduce(|a, b| a.and(&b))
        }
        (_, (Shape::Or, [a1, a2])) => {
            Some(match_wrapper(frame, a1)?.or(&match_wrapper(frame, a2)?))
        }
        _ => None,
    })
}
