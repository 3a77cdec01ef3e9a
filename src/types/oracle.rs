//! Figure 9 of *A Bowtie for a Beast*, followed literally, and the property tests that hold the
//! fast relations to it.
//!
//! The language adds one rule, in [`met`]: an intersection of different constructors is ⊥.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Type, TypeVar, Types};

/// A type as the paper writes it: a tree, with nothing interned or flattened.
#[derive(Clone, Debug, PartialEq)]
enum Written {
    Top,
    Bot,
    Int,
    /// The variable of the nearest quantifier, or a free one.
    Var,
    Con(u8, Box<Written>),
    Pair(Box<Written>, Box<Written>),
    Arrow(Box<Written>, Box<Written>),
    Forall(Box<Written>),
    And(Box<Written>, Box<Written>),
    Or(Box<Written>, Box<Written>),
}

use Written::{And, Arrow, Bot, Con, Forall, Int, Or, Pair, Top, Var};

/// The two halves of a type, if it splits.
type Split = Option<(Written, Written)>;

/// `split`, with each half put back under the form that it was found in.
fn both(split: Split, around: impl Fn(Box<Written>) -> Written) -> Split {
    split.map(|(a, b)| (around(a.into()), around(b.into())))
}

/// The rules that the two splits share: under a constructor, a tuple or a quantifier.
fn split_under(ty: &Written, split: fn(&Written) -> Split) -> Split {
    match ty {
        Forall(a) => both(split(a), Forall),
        Con(c, a) => both(split(a), |a| Con(*c, a)),
        Pair(a, b) => both(split(a), |a| Pair(a, b.clone()))
            .or_else(|| both(split(b), |b| Pair(a.clone(), b))),
        _ => None,
    }
}

fn split_union(ty: &Written) -> Split {
    match ty {
        Or(a, b) => Some((*a.clone(), *b.clone())),
        And(a, b) => both(split_union(a), |a| And(a, b.clone()))
            .or_else(|| both(split_union(b), |b| And(a.clone(), b))),
        _ => split_under(ty, split_union),
    }
}

fn split_intersection(ty: &Written) -> Split {
    match ty {
        And(a, b) => Some((*a.clone(), *b.clone())),
        // The paper has no tuples. Ours meet position by position.
        Pair(a, b) if **a != Top && **b != Top => {
            Some((Pair(a.clone(), Top.into()), Pair(Top.into(), b.clone())))
        }
        Arrow(a, b) => both(split_intersection(b), |b| Arrow(a.clone(), b))
            .or_else(|| both(split_union(a), |a| Arrow(a, b.clone()))),
        Or(a, b) => both(split_intersection(a), |a| Or(a, b.clone()))
            .or_else(|| both(split_intersection(b), |b| Or(a.clone(), b))),
        _ => split_under(ty, split_intersection),
    }
}

/// `ty`, which does not split as a union, with its parts that have one constructor or a quantifier
/// made into one.
fn met(ty: &Written) -> Written {
    let and = |a: &Written, b: &Written| Box::new(And(a.clone().into(), b.clone().into()));
    let (mut positive, mut generic, mut others) = (Top, Top, Top);
    let mut pending = vec![ty];
    while let Some(part) = pending.pop() {
        match part {
            And(a, b) => pending.extend([&**a, &**b]),
            Bot => return Bot,
            Int | Con(..) | Pair(..) => {
                positive = match (&positive, part) {
                    (Top, _) | (Int, Int) => part.clone(),
                    (Con(c, a), Con(d, b)) if c == d => Con(*c, and(a, b)),
                    (Pair(a1, a2), Pair(b1, b2)) => Pair(and(a1, b1), and(a2, b2)),
                    _ => return Bot,
                }
            }
            Forall(body) => {
                generic = if let Forall(earlier) = &generic {
                    Forall(and(earlier, body))
                } else {
                    part.clone()
                }
            }
            _ => others = if others == Top { part.clone() } else { *and(&others, part) },
        }
    }
    [positive, generic, others]
        .into_iter()
        .filter(|part| *part != Top)
        .reduce(|a, b| *and(&a, &b))
        .unwrap_or(Top)
}

/// The two invertible rules come first.
fn subtype(a: &Written, b: &Written) -> bool {
    if let Some((b1, b2)) = split_intersection(b) {
        return subtype(a, &b1) && subtype(a, &b2);
    }
    if let Some((a1, a2)) = split_union(a) {
        return subtype(&a1, b) && subtype(&a2, b);
    }
    let a = &met(a);
    let directly = match (a, b) {
        (Bot, _) | (_, Top) => true,
        (Con(c, a), Con(d, b)) => c == d && subtype(a, b),
        (Pair(a1, a2), Pair(b1, b2)) => subtype(a1, b1) && subtype(a2, b2),
        (Arrow(a1, a2), Arrow(b1, b2)) => subtype(b1, a1) && subtype(a2, b2),
        // Lemma 4.1. Two results may meet at ⊥, which neither arrow shows alone.
        (And(..), Arrow(b1, b2)) => dispatch(a, b1).is_some_and(|result| subtype(&result, b2)),
        (Forall(a), Forall(b)) => subtype(a, b),
        _ => a == b,
    };
    directly
        || split_intersection(a).is_some_and(|(a1, a2)| subtype(&a1, b) || subtype(&a2, b))
        || split_union(b).is_some_and(|(b1, b2)| subtype(a, &b1) || subtype(a, &b2))
}

fn dispatch(function: &Written, argument: &Written) -> Option<Written> {
    let or = |a: Option<Written>, b: Option<Written>| Some(Or(a?.into(), b?.into()));
    if let Some((b1, b2)) = split_union(argument) {
        return or(dispatch(function, &b1), dispatch(function, &b2));
    }
    match function {
        Bot => Some(Bot),
        Arrow(param, result) => subtype(argument, param).then(|| *result.clone()),
        Or(a1, a2) => or(dispatch(a1, argument), dispatch(a2, argument)),
        And(a1, a2) => match (dispatch(a1, argument), dispatch(a2, argument)) {
            (Some(c1), Some(c2)) => Some(And(c1.into(), c2.into())),
            (c1, c2) => c1.or(c2),
        },
        _ => None,
    }
}

/// `A ◇ B`, as the paper's appendix decides it.
fn distinguishable(a: &Written, b: &Written) -> bool {
    let from_left = |a: &Written, b: &Written| match (a, split_union(a)) {
        (Bot, _) => true,
        (_, Some((a1, a2))) => distinguishable(&a1, b) && distinguishable(&a2, b),
        (And(a1, a2), _) => distinguishable(a1, b) || distinguishable(a2, b),
        _ => false,
    };
    if split_union(a).is_some() {
        return from_left(a, b);
    }
    if split_union(b).is_some() {
        return from_left(b, a);
    }
    let (a, b) = (&met(a), &met(b));
    match (a, b) {
        (Con(c, a), Con(d, b)) => c != d || distinguishable(a, b),
        (Pair(a1, a2), Pair(b1, b2)) => distinguishable(a1, b1) || distinguishable(a2, b2),
        (Int, Int) => false,
        (Int | Con(..) | Pair(..), Int | Con(..) | Pair(..)) => true,
        _ => from_left(a, b) || from_left(b, a),
    }
}

fn intern(ty: &Written, var: TypeVar, types: &mut Types) -> Type {
    let mut pair = |a: &Written, b: &Written| [intern(a, var, types), intern(b, var, types)];
    match ty {
        Top => Type::TOP,
        Bot => Type::NEVER,
        Int => Type::INT,
        Var => types.var(var),
        Con(c, a) => {
            let payload = intern(a, var, types);
            types.tag(format!("c{c}").as_str().into(), payload)
        }
        Forall(body) => {
            let bound = types.fresh_var("B".into(), None);
            let body = intern(body, bound, types);
            types.forall(bound, body)
        }
        Pair(a, b) | Arrow(a, b) | And(a, b) | Or(a, b) => match (ty, pair(a, b)) {
            (Pair(..), parts) => types.tuple(&parts),
            (Arrow(..), [a, b]) => types.arrow(a, b, None),
            (And(..), parts) => types.and(parts),
            (_, parts) => types.or(parts),
        },
    }
}

fn any_type() -> impl Strategy<Value = Written> {
    let label = (0..3u8).prop_map(|c| Con(c, Top.into()));
    let leaf =
        prop_oneof![1 => Just(Top), 1 => Just(Bot), 3 => Just(Int), 1 => Just(Var), 6 => label];
    leaf.prop_recursive(3, 10, 2, |inner| {
        let two = |make: fn(Box<Written>, Box<Written>) -> Written| {
            (inner.clone(), inner.clone()).prop_map(move |(a, b)| make(a.into(), b.into()))
        };
        prop_oneof![
            2 => (0..2u8, inner.clone()).prop_map(|(c, a)| Con(c, a.into())),
            1 => inner.clone().prop_map(|a| Forall(a.into())),
            2 => two(Pair),
            3 => two(Arrow),
            3 => two(And),
            3 => two(Or),
        ]
    })
}

/// An overloaded function, wide enough to have an index.
fn any_function() -> impl Strategy<Value = Written> {
    let arrow = (any_type(), any_type()).prop_map(|(a, b)| Arrow(a.into(), b.into()));
    prop::collection::vec(arrow, 1..6)
        .prop_map(|arrows| arrows.into_iter().fold(Top, |a, b| And(a.into(), b.into())))
}

/// A type and a regrouping of it, which random pairs would rarely be.
fn related_pair() -> impl Strategy<Value = (Written, Written)> {
    (any_type(), any_type(), 0..5u8).prop_map(|(a, other, how)| {
        match (how, split_union(&a), split_intersection(&a)) {
            (0, Some((a1, a2)), _) => (a, Or(a2.into(), a1.into())),
            (1, _, Some((a1, a2))) => (And(a2.into(), a1.into()), a),
            (2, Some((a1, _)), _) => (a, Or(a1.into(), other.into())),
            (3, _, Some((a1, _))) => (And(a1.into(), other.into()), a),
            _ => (a, other),
        }
    })
}

fn interned<const N: usize>(written: [&Written; N]) -> (Types, [Type; N]) {
    let mut types = Types::default();
    let var = types.fresh_var("A".into(), None);
    let all = written.map(|ty| intern(ty, var, &mut types));
    (types, all)
}

/// `R = { next: R, own: own, both: both }`, where `R` also takes the place of the free variable.
fn recursive(own: Type, both: Type, types: &mut Types) -> Type {
    let knot = types.named_knot("R".into(), &[]);
    let members = [("next", knot), ("own", own), ("both", both)].map(|(label, ty)| {
        let map: Vec<(TypeVar, Type)> =
            types.free_vars(ty).iter().map(|&var| (var, knot)).collect();
        let member = types.substitute(ty, &map);
        types.member(label.into(), member, None)
    });
    let body = types.and(members);
    types.tie(knot, body)
}

proptest! {
    #![proptest_config(Config {
        cases: 10_000,
        rng_seed: RngSeed::Fixed(9),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn subtyping_agrees((a, b) in related_pair()) {
        let (mut types, [x, y]) = interned([&a, &b]);
        prop_assert_eq!(types.subtype(x, y), subtype(&a, &b));
        prop_assert_eq!(types.subtype(y, x), subtype(&b, &a));
    }

    #[test]
    fn distinguishability_agrees(a in any_type(), b in any_type()) {
        let (mut types, [x, y]) = interned([&a, &b]);
        prop_assert_eq!(types.distinguishable(x, y), distinguishable(&a, &b));
    }

    #[test]
    fn dispatch_agrees(function in any_function(), argument in any_type()) {
        let literal = dispatch(&function, &argument);
        let result = literal.as_ref().unwrap_or(&Top);
        let (mut types, [f, x, expected]) = interned([&function, &argument, result]);
        let fast = types.dispatch(f, x);
        prop_assert_eq!(fast.is_some(), literal.is_some());
        prop_assert!(fast.is_none_or(|found| types.equivalent(found, expected)));
    }

    #[test]
    fn mergeability_ignores_the_order_of_the_sides(a in any_function(), b in any_function()) {
        let (mut types, [x, y]) = interned([&a, &b]);
        prop_assert_eq!(types.mergeable(x, y, &[]), types.mergeable(y, x, &[]));
    }

    #[test]
    fn a_join_is_a_well_formed_supertype_in_either_order(a in any_function(), b in any_function()) {
        let (mut types, [x, y]) = interned([&a, &b]);
        if types.is_well_formed(x) && types.is_well_formed(y) {
            let (joined, swapped) = (types.join(&[x, y]), types.join(&[y, x]));
            prop_assert_eq!(joined.is_some(), swapped.is_some());
            if let Some((joined, swapped)) = joined.zip(swapped) {
                prop_assert!(types.is_well_formed(joined) && types.is_above_all(joined, &[x, y]));
                prop_assert!(types.equivalent(joined, swapped));
            }
        }
    }

    #[test]
    fn a_join_of_recursive_types_is_a_well_formed_supertype(
        a in any_type(),
        b in any_type(),
        c in any_type(),
    ) {
        let (mut types, [a, b, c]) = interned([&a, &b, &c]);
        let (x, y) = (recursive(a, c, &mut types), recursive(b, c, &mut types));
        if types.is_well_formed(x) && types.is_well_formed(y) {
            let joined = types.join(&[x, y]).unwrap_or(Type::TOP);
            // `next` leads back to the same two types, so there is always that much to share.
            prop_assert!(types.project(joined, "next".into()).is_some());
            prop_assert!(types.is_well_formed(joined) && types.is_above_all(joined, &[x, y]));
        }
    }

    #[test]
    fn what_hiding_keeps_is_a_supertype_that_merges(a in any_function(), b in any_function()) {
        let (mut types, [x, y]) = interned([&a, &b]);
        let kept = types.hide(x, y, &[]);
        prop_assert!(types.subtype(x, kept));
        if types.is_well_formed(x) && types.is_well_formed(y) {
            prop_assert!(types.mergeable(kept, y, &[]));
        }
    }
}

#[test]
fn different_constructors_meet_at_never_only_with_the_extensions() {
    for (mut types, is_never) in [(Types::default(), true), (Types::without_extensions(), false)] {
        let numbers = types.or([Type::INT, Type::FLOAT]);
        let both = types.and([numbers, Type::STRING]);
        assert_eq!(types.subtype(both, Type::NEVER), is_never);
        assert_eq!(types.distinguishable(both, Type::TOP), is_never);
    }
}
