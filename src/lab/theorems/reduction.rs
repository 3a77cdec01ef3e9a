//! Progress, preservation and determinism, along the reductions of generated terms.

use std::collections::BTreeMap;

use super::generator::Generator;
use super::{calculus, terms};
use crate::lab::budget::within;
use crate::lab::calculi::bowtie::reduction::is_negative;
use crate::lab::calculi::disjointness::alike;
use crate::lab::calculi::lambda_i::{self, Variant};
use crate::lab::calculi::tdos::Tdos;
use crate::lab::calculus::{Calculus, Reduction, steps};
use crate::lab::env::Env;
use crate::lab::syntax::{Term, TermForm, Type};
use crate::lab::{NamedCalculus, parse_term};
use crate::source::Sources;

/// How often each rule fired, and each thing of interest happened.
type Tally = BTreeMap<&'static str, usize>;

const MERGE_CAST: &str = "a step drops part of a merge";
const CHOICE: &str = "a term has different steps";

/// Gives the theorem that fails, and the term.
fn follow(named: &NamedCalculus, rules: &dyn Calculus) -> Result<Tally, String> {
    let (mut tally, env) = (Tally::new(), Env::default());
    for seed in 0..terms() {
        let mut generator = Generator::new(named, rules, seed);
        let (mut term, ty) = generator.term(&env, 1 + seed as usize % 4);
        for _ in 0..60 {
            // A nondeterministic cast can have too many results to try.
            let Some(next) = within(20_000, || steps(rules, &term)).filter(|next| next.len() <= 64)
            else {
                break;
            };
            if next.is_empty() != rules.is_value(&term) {
                return Err(format!("progress, seed {seed}: {term}"));
            }
            let has_choice = next.iter().any(|other| !alike(&next[0].result, &other.result));
            if named.is_deterministic && has_choice {
                return Err(format!("determinism, seed {seed}: {term}"));
            }
            let mut results = next.iter().map(|step| &step.result);
            if let Some(wrong) = results.find(|next| !has_type(&generator, named, next, &ty)) {
                return Err(format!("preservation of {ty}, seed {seed}: {term}  -->  {wrong}"));
            }
            let Some(Reduction { rule, result: next }) =
                generator.rng.choice(next).filter(|step| step.result.size() < 2_000)
            else {
                break;
            };
            *tally.entry(rule).or_default() += 1;
            *tally.entry(MERGE_CAST).or_default() += usize::from(merges(&next) < merges(&term));
            *tally.entry(CHOICE).or_default() += usize::from(has_choice);
            term = next;
        }
    }
    Ok(tally)
}

fn has_type(generator: &Generator, named: &NamedCalculus, term: &Term, ty: &Type) -> bool {
    let (env, rules) = (Env::default(), generator.rules);
    // F⋈ cannot type the merge that its dispatch makes of ⊤ and a positive type. The next step
    // removes it.
    let is_gap = |node: &Term| matches!(node.label(), TermForm::AnnotatedMerge(sides) if !sides.iter().all(is_negative));
    match named.name {
        "tdos" => Tdos.check_exactly("", &env, term, ty).is_ok(),
        "lambda-m" => generator.accept(&env, &term.annotate(ty)).is_some(),
        _ => {
            rules.synthesize(&env, term).is_ok_and(|found| rules.subtype(&found, ty))
                || term.nodes().any(is_gap)
        }
    }
}

fn merges(term: &Term) -> usize {
    let is_wrapper =
        |node: &&Term| matches!(node.label(), TermForm::Clauses(heads) if heads.len() > 1);
    term.nodes()
        .filter(|node| {
            matches!(node.label(), TermForm::Merge | TermForm::AnnotatedMerge(_))
                || is_wrapper(node)
        })
        .count()
}

/// The theorems hold, and not for want of anything happening.
fn holds(name: &str, reached: &[&str]) {
    let named = calculus(name);
    let tally = follow(named, named.rules).unwrap_or_else(|failure| panic!("{failure}"));
    for what in reached.iter().chain([&MERGE_CAST, &"PRIM"]) {
        assert!(
            tally.get(what).is_some_and(|&count| count >= 5),
            "too few of: {what}, in {tally:?}"
        );
    }
}

#[test]
fn tdos_is_sound_and_deterministic() {
    holds("tdos", &["STEP-BETA", "STEP-ANNOV", "STEP-FIX"]);
}

#[test]
fn lambda_i_is_sound_and_deterministic() {
    holds("lambda-i", &["STEP-BETA", "STEP-ANNOV", "STEP-FIX", "STEP-TOP"]);
}

#[test]
fn lambda_i_plus_is_sound_and_deterministic() {
    holds(
        "lambda-i-plus",
        &["STEP-BCD-PAPP", "STEP-BCD-PPROJ", "STEP-BCD-MERGE", "STEP-ANNOV", "STEP-FIX"],
    );
}

#[test]
fn applicative_is_sound() {
    holds("applicative", &["STEP-APP", "STEP-PRJ", "STEP-VAL-ANN", "STEP-PV-SPLIT", CHOICE]);
}

#[test]
fn applicative_disjoint_is_sound_and_deterministic() {
    holds(
        "applicative-disjoint",
        &["STEP-APP", "STEP-PRJ", "STEP-VAL-ANN", "STEP-PV-SPLIT", "STEP-MRG"],
    );
}

#[test]
fn lambda_m_is_sound() {
    holds(
        "lambda-m",
        &["STEP-BETA", "STEP-DISPATCH", "STEP-SWITCHL", "STEP-SWITCHR", "STEP-FIX", CHOICE],
    );
}

#[test]
fn bowtie_is_sound_and_deterministic() {
    holds("bowtie", &["E-DISPATCH", "E-MERGE", "E-MERGE-TOP", "E-ANN"]);
}

/// λm is sound for Dunfield's semantics. That needs DSTEP-SPLIT in general, but not for a literal
/// result.
#[test]
fn dunfield_has_each_literal_result_of_lambda_m() {
    let (typed, untyped, mut compared) = (calculus("lambda-m"), calculus("dunfield"), 0);
    for seed in 0..terms() {
        let (term, _) = Generator::new(typed, typed.rules, seed).term(&Env::default(), 2);
        let erased = term.map_types(&|_| Type::omitted());
        if term.nodes().any(|node| matches!(node.label(), TermForm::Switch(_) | TermForm::Fix(..)))
            || merges(&term) > 3
        {
            continue;
        }
        let all = untyped.run(&erased).unwrap();
        for outcome in
            typed.run(&term).unwrap().into_iter().filter(|outcome| outcome.parse::<i64>().is_ok())
        {
            assert!(all.contains(&outcome), "{outcome} of {term}");
            compared += usize::from(all.len() > 1);
        }
    }
    assert!(compared >= 5, "{compared}");
}

#[test]
fn a_printed_term_reads_back_as_itself() {
    for named in &crate::lab::CALCULI[1..] {
        for seed in 0..terms() / 4 {
            let (term, _) = Generator::new(named, named.rules, seed).term(&Env::default(), 3);
            let text = term.to_string();
            // An operator that is not in its lambda has no spelling.
            if !text.contains('<') {
                let parsed =
                    parse_term(Sources::default().add(String::new(), "", false), &text).ok();
                let checked = parsed.and_then(|parsed| named.check(&parsed).ok());
                assert!(checked.is_some_and(|(read, _)| read == term), "{text}");
            }
        }
    }
}

#[test]
fn a_broken_rule_is_caught() {
    struct AnyMerge;
    impl Variant for AnyMerge {
        const HAS_DISJOINTNESS: bool = false;
    }
    struct BetaWithoutCast;
    impl Variant for BetaWithoutCast {
        fn beta(&self, lambda: &Term, argument: &Term, _: Option<&Type>) -> Vec<Term> {
            let (TermForm::Lambda(x, _, b), [body]) = lambda.view() else { return vec![] };
            vec![body.substitute(*x, argument).annotate(b)]
        }
    }
    struct NoStepTop;
    impl Variant for NoStepTop {
        fn contract(&self, term: &Term) -> Vec<Reduction> {
            lambda_i::contract(self, term)
                .into_iter()
                .filter(|step| step.rule != "STEP-TOP")
                .collect()
        }
    }
    let broken: [(&dyn Calculus, &str); 3] =
        [(&AnyMerge, "determinism"), (&BetaWithoutCast, "preservation"), (&NoStepTop, "progress")];
    for (rules, theorem) in broken {
        let failure = follow(calculus("lambda-i"), rules).unwrap_err();
        assert!(failure.starts_with(theorem), "{failure}");
    }
}
