//! The theorems about types.

use super::generator::Generator;
use super::{calculus, terms};
use crate::lab::CALCULI;
use crate::lab::calculus::Calculus;
use crate::lab::env::Env;
use crate::lab::syntax::{Type, TypeForm};

#[test]
fn subtyping_is_reflexive_and_transitive() {
    // The first calculus borrows the subtyping of another.
    for named in &CALCULI[1..] {
        let (rules, mut chains) = (named.rules, 0);
        for seed in 0..terms() {
            let mut generator = Generator::new(named, rules, seed);
            let mut family = vec![
                generator.ty(2).and(&generator.ty(2)).and(&generator.ty(2).and(&generator.ty(2))),
            ];
            for latest in 0..4 {
                family.push(generator.wider(&family[latest]));
            }
            let below: Vec<Vec<bool>> = family
                .iter()
                .map(|a| family.iter().map(|b| rules.subtype(a, b)).collect())
                .collect();
            for (a, b, c) in (0..125)
                .map(|n| (n / 25, n / 5 % 5, n % 5))
                .filter(|&(a, b, c)| below[a][b] && below[b][c])
            {
                assert!(
                    below[a][a] && below[a][c],
                    "{}: {}, {}, {}",
                    named.name,
                    family[a],
                    family[b],
                    family[c]
                );
                chains += u64::from(
                    !below[b][a] && !below[c][b] && !rules.subtype(&Type::top(), &family[c]),
                );
            }
        }
        assert!(chains >= terms() / 50, "{}: only {chains} strict chains", named.name);
    }
}

/// `A ⋈ B` and `A ◇ B`
fn disjointness(rules: &dyn Calculus, a: &Type, b: &Type) -> (bool, bool) {
    let relations = rules.disjointness(a, b);
    (relations[0].holds.unwrap(), relations[1].holds.unwrap())
}

#[test]
fn no_inhabited_types_are_both_mergeable_and_distinguishable() {
    let named = calculus("bowtie");
    let (mut mergeable, mut distinguishable) = (0, 0);
    for seed in 0..terms() {
        // With no recursion, a type that has a closed term has a value.
        let mut generator = Generator::new(named, named.rules, seed);
        let [(_, a), (_, b)] = [1, 2].map(|depth| generator.term(&Env::default(), depth));
        let (merges, differs) = disjointness(named.rules, &a, &b);
        assert!(!(merges && differs), "{a} and {b}");
        mergeable += u64::from(merges);
        distinguishable += u64::from(differs);
    }
    assert!(mergeable.min(distinguishable) >= terms() / 20, "{mergeable}, {distinguishable}");
    assert_eq!(
        disjointness(named.rules, &Type::top(), &Type::leaf(TypeForm::Bot)),
        (true, true),
        "⊥ is not inhabited"
    );
}

/// Fig. 6, followed literally.
fn mergeable(rules: &dyn Calculus, a: &Type, b: &Type) -> bool {
    let from_left = |a: &Type, b: &Type| match (a.view(), b.view()) {
        ((TypeForm::Top, _), _) | ((TypeForm::Arrow, _), (TypeForm::Forall(_), _)) => true,
        ((TypeForm::And | TypeForm::Or, parts), _) => {
            parts.iter().all(|part| mergeable(rules, part, b))
        }
        ((TypeForm::Forall(_), [a]), (TypeForm::Forall(_), [b])) => mergeable(rules, a, b),
        ((TypeForm::Arrow, [a1, a2]), (TypeForm::Arrow, [b1, b2])) => {
            let (_, distinguishable) = disjointness(rules, a1, b1);
            distinguishable
                || rules.subtype(a1, b1) && rules.subtype(b1, a1) && mergeable(rules, a2, b2)
        }
        _ => false,
    };
    from_left(a, b) || from_left(b, a)
}

#[test]
fn without_extensions_the_kernel_merges_what_the_paper_does() {
    let (named, mut merged) = (calculus("bowtie"), 0);
    for seed in 0..10 * terms() {
        let mut generator = Generator::new(named, named.rules, seed);
        let a = generator.ty(3);
        let b = if seed % 2 == 0 { generator.ty(3) } else { generator.wider(&a) };
        let (found, _) = disjointness(named.rules, &a, &b);
        assert_eq!(found, mergeable(named.rules, &a, &b), "{a} and {b}");
        merged += u64::from(found && a.size().min(b.size()) > 1);
    }
    assert!(merged >= terms() / 4, "{merged}");
}
