//! The theorems about types.

use super::generator::Generator;
use super::{calculus, terms};
use crate::lab::CALCULI;
use crate::lab::calculus::Calculus;
use crate::lab::refusal::Env;
use crate::lab::syntax::{Shape, Type};

#[test]
fn subtyping_is_reflexive_and_transitive() {
    // The first calculus borrows the subtyping of another.
    for entry in &CALCULI[1..] {
        let (rules, mut chains) = (entry.rules, 0);
        for seed in 0..terms() {
            let mut generator = Generator::new(entry, rules, seed);
            let mut family = vec![
                generator.ty(2).and(&generator.ty(2)).and(&generator.ty(2).and(&generator.ty(2))),
            ];
            (0..4).for_each(|step| family.push(generator.wider(&family[step])));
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
                    entry.name,
                    family[a],
                    family[b],
                    family[c]
                );
                chains += u64::from(
                    !below[b][a] && !below[c][b] && !rules.subtype(&Type::top(), &family[c]),
                );
            }
        }
        assert!(chains >= terms() / 50, "{}: only {chains} strict chains", entry.name);
    }
}

/// `A ⋈ B` and `A ◇ B`
fn disjointness(rules: &dyn Calculus, a: &Type, b: &Type) -> (bool, bool) {
    let relations = rules.disjointness(a, b);
    (relations[0].1.unwrap(), relations[1].1.unwrap())
}

#[test]
fn no_inhabited_types_are_both_mergeable_and_distinguishable() {
    let entry = calculus("bowtie");
    let (mut mergeable, mut distinguishable) = (0, 0);
    for seed in 0..terms() {
        // With no recursion, a type that has a closed term has a value.
        let mut generator = Generator::new(entry, entry.rules, seed);
        let [a, b] = [1, 2].map(|depth| generator.term(&Env::default(), depth).1);
        let (merges, differs) = disjointness(entry.rules, &a, &b);
        assert!(!(merges && differs), "{a} and {b}");
        (mergeable, distinguishable) =
            (mergeable + u64::from(merges), distinguishable + u64::from(differs));
    }
    assert!(mergeable.min(distinguishable) >= terms() / 20, "{mergeable}, {distinguishable}");
    assert_eq!(
        disjointness(entry.rules, &Type::top(), &Type::leaf(Shape::Bot)),
        (true, true),
        "⊥ is not inhabited"
    );
}

/// Fig. 6, followed literally.
fn mergeable(rules: &dyn Calculus, a: &Type, b: &Type) -> bool {
    let from_left = |a: &Type, b: &Type| match (a.view(), b.view()) {
        ((Shape::Top, _), _) | ((Shape::Arrow, _), (Shape::Forall(_), _)) => true,
        ((Shape::And | Shape::Or, parts), _) => parts.iter().all(|part| mergeable(rules, part, b)),
        ((Shape::Forall(_), [a]), (Shape::Forall(_), [b])) => mergeable(rules, a, b),
        ((Shape::Arrow, [a1, a2]), (Shape::Arrow, [b1, b2])) => {
            disjointness(rules, a1, b1).1
                || rules.subtype(a1, b1) && rules.subtype(b1, a1) && mergeable(rules, a2, b2)
        }
        _ => false,
    };
    from_left(a, b) || from_left(b, a)
}

#[test]
fn without_extensions_the_kernel_merges_what_the_paper_does() {
    let (entry, mut merged) = (calculus("bowtie"), 0);
    for seed in 0..10 * terms() {
        let mut generator = Generator::new(entry, entry.rules, seed);
        let a = generator.ty(3);
        let b = if seed % 2 == 0 { generator.ty(3) } else { generator.wider(&a) };
        let found = disjointness(entry.rules, &a, &b).0;
        assert_eq!(found, mergeable(entry.rules, &a, &b), "{a} and {b}");
        merged += u64::from(found && a.size().min(b.size()) > 1);
    }
    assert!(merged >= terms() / 4, "{merged}");
}
