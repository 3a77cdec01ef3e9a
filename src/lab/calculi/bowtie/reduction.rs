//! Reduction and pattern matching (*A Bowtie for a Beast*, Figs. 3 and 4). The paper leaves its
//! rules unnamed.

use crate::lab::budget::descend;
use crate::lab::calculus::{Reduction, by, pairings};
use crate::lab::syntax::{Copattern, Pattern, PatternForm, Term, TermForm, Type, TypeForm};
use crate::source::Name;

/// Fig. 3, for a term whose operands are values.
pub fn contract(term: &Term) -> Vec<Reduction> {
    match term.view() {
        // F[λM] ↦ disp(M, F)
        (TermForm::Apply | TermForm::Instantiate(_), [function, ..]) => {
            by("E-DISPATCH", dispatch(function, term))
        }
        // (v : A) ↦ v
        (TermForm::Annotate(_), [value]) => by("E-ANN", [value.clone()]),
        (TermForm::AnnotatedMerge(types), values) => {
            match types.iter().position(|ty| !is_negative(ty)) {
                // (v₁ : A₁⁻) ‖ (v₂ : A₂⁻) ↦ λ{* ↪ A₁⁻ ↦ v₁, * ↪ A₂⁻ ↦ v₂}
                None => {
                    let heads = types.iter().map(|ty| (Copattern::Wrapper, ty.clone()));
                    by("E-MERGE", [Term::new(TermForm::Clauses(heads.collect()), values.to_vec())])
                }
                // Dispatch can make a merge that the paper does not reduce. Its other side is
                // ⊤-like.
                Some(positive) => by("E-MERGE-TOP", [values[positive].clone()]),
            }
        }
        _ => vec![],
    }
}

/// `A⁻`
pub fn is_negative(ty: &Type) -> bool {
    descend(|| match ty.view() {
        (TypeForm::Arrow | TypeForm::Forall(_) | TypeForm::Top, _) => true,
        (TypeForm::And | TypeForm::Or, parts) => parts.iter().all(is_negative),
        _ => false,
    })
}

/// What a clause gives for a frame that it matches.
#[derive(PartialEq, Eq, Hash)]
struct Answer {
    body: Term,
    ty: Type,
}

impl Answer {
    /// `(e₁ : B₁) ‖ (e₂ : B₂)`
    fn merge(&self, other: &Answer) -> Answer {
        let form = TermForm::AnnotatedMerge([self.ty.clone(), other.ty.clone()]);
        let body = Term::new(form, [self.body.clone(), other.body.clone()]);
        Answer { body, ty: self.ty.and(&other.ty) }
    }
}

/// `disp(M, F)`: the merge of every clause that matches, from the left. The `frame` has `function`
/// in its hole. There is a result for each way of matching, which a well-typed term has just one
/// of.
fn dispatch(function: &Term, frame: &Term) -> Vec<Term> {
    let (TermForm::Clauses(heads), bodies) = function.view() else { return vec![] };
    let each =
        heads.iter().zip(bodies).map(|((head, result), body)| answers(head, result, body, frame));
    let matching: Vec<Vec<Answer>> = each.filter(|answers| !answers.is_empty()).collect();
    if let [only] = &matching[..] {
        return only.iter().map(|answer| answer.body.annotate(&answer.ty)).collect();
    }
    let merged = matching.into_iter().reduce(|left, right| pairings(&left, &right, Answer::merge));
    merged.into_iter().flatten().map(|answer| answer.body).collect()
}

/// `F / p̂ ⇒ σ ↪ B`, as `σ(body)` and `B`.
fn answers(head: &Copattern, result: &Type, body: &Term, frame: &Term) -> Vec<Answer> {
    match (head, frame.view()) {
        (Copattern::Value(pattern), (TermForm::Apply, [_, value])) => {
            let substituted = match_value(value, pattern).into_iter().map(|bindings| {
                // One side of an or-pattern may name more than the whole binds.
                let bound = bindings.into_iter().filter(|(x, _)| pattern.binds(*x));
                bound.fold(body.clone(), |body, (x, value)| body.substitute(x, &value))
            });
            substituted.map(|body| Answer { body, ty: result.clone() }).collect()
        }
        (Copattern::Type(a), (TermForm::Instantiate(ty), _)) => {
            vec![Answer { body: body.substitute_type(*a, ty), ty: result.substitute(*a, ty) }]
        }
        // A wrapper passes the frame on to its body.
        (Copattern::Wrapper, _) => match match_wrapper(frame, result) {
            Some(ty) => vec![Answer { body: frame.with_part(0, body.clone()), ty }],
            None => vec![],
        },
        _ => vec![],
    }
}

/// Each `σ` with `v / p ⇒ σ`.
fn match_value(value: &Term, pattern: &Pattern) -> Vec<Vec<(Name, Term)>> {
    descend(|| match (value.view(), pattern.view()) {
        (_, (PatternForm::Var(x, ty), _)) if fits(value, ty) => {
            vec![Vec::from_iter(x.map(|x| (x, value.clone())))]
        }
        ((TermForm::Con(c), [inner]), (PatternForm::Con(d), [p])) if c == d => {
            match_value(inner, p)
        }
        (_, (PatternForm::Or, sides)) => {
            sides.iter().flat_map(|side| match_value(value, side)).collect()
        }
        (_, (PatternForm::And, [p1, p2])) => {
            pairings(&match_value(value, p1), &match_value(value, p2), |a, b| [&a[..], b].concat())
        }
        _ => vec![],
    })
}

/// `v / (x : A)`. A negative type matches any value.
fn fits(value: &Term, ty: &Type) -> bool {
    descend(|| match (value.view(), ty.view()) {
        (_, (TypeForm::Arrow | TypeForm::Forall(_) | TypeForm::Top, _)) => true,
        (_, (TypeForm::And, parts)) => parts.iter().all(|part| fits(value, part)),
        (_, (TypeForm::Or, parts)) => parts.iter().any(|part| fits(value, part)),
        ((TermForm::Con(c), [inner]), (TypeForm::Con(d), [a])) => c == d && fits(inner, a),
        ((TermForm::Literal(_), _), _) => value.principal_type().as_ref() == Some(ty),
        _ => false,
    })
}

/// `F / (* ↪ A) ⇒ σ ↪ B`, as `B`.
fn match_wrapper(frame: &Term, ty: &Type) -> Option<Type> {
    descend(|| match (frame.view(), ty.view()) {
        ((TermForm::Apply, [_, value]), (TypeForm::Arrow, [a, b])) => {
            fits(value, a).then(|| b.clone())
        }
        ((TermForm::Instantiate(argument), _), (TypeForm::Forall(a), [b])) => {
            Some(b.substitute(*a, argument))
        }
        (_, (TypeForm::And, parts)) => {
            parts.iter().filter_map(|part| match_wrapper(frame, part)).reduce(|a, b| a.and(&b))
        }
        (_, (TypeForm::Or, [a1, a2])) => {
            Some(match_wrapper(frame, a1)?.or(&match_wrapper(frame, a2)?))
        }
        _ => None,
    })
}
