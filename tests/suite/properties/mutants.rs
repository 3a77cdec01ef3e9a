//! A program with a random mistake is refused for a stated reason, or else runs soundly and alike
//! on both engines.

use std::path::Path;

use super::generator::compositions::composition;
use super::generator::orders::Order;
use super::generator::secrets::secrets;
use super::generator::{PRELUDE, program};
use super::mutations::mutant;
use super::outcome::Outcome;
use super::{assert_share, check_seeds};
use crate::scrambler::pieces;
use crate::support::{Engine, files, root};

/// Gives the codes that the mutant is refused with, which do not depend on the speed of the
/// machine.
fn check_mutant(folder: &Path, text: &str) -> Result<Vec<String>, String> {
    let capped =
        Outcome::of(Engine::Reference, folder, &["run", "--timeout=1", "--max-heap=64M"], text);
    // A mutant may never end, and the engines need not reach a limit at the same point.
    let is_cut_short = capped.met_a_limit();
    // The time may have run out before the verdict.
    let reference = if is_cut_short {
        Outcome::of(Engine::Reference, folder, &["check"], text)
    } else {
        capped
    }
    .sound()?;
    if reference.is_accepted() && !is_cut_short {
        let native = Outcome::of(Engine::Native, folder, &["run"], text);
        reference.require_both(&native, reference.run == native.run, "the engines differ")?;
    }
    Ok(reference.codes().into_iter().filter(|&code| code != "runtime").map(str::to_owned).collect())
}

fn assert_variety(verdicts: &[Vec<String>]) {
    assert_share(verdicts, 8, "a run", Vec::is_empty);
    assert_share(verdicts, 40, "a refusal by the checker", |found| {
        found.iter().any(|code| code != "syntax")
    });
    for code in ["syntax", "unknown-name", "type-mismatch", "no-clause", "not-mergeable"] {
        assert_share(verdicts, 1, code, |found| found.iter().any(|one| one == code));
    }
}

#[test]
fn mutants_of_generated_programs_are_refused_or_run_soundly() {
    let verdicts = check_seeds(150, |seed| {
        let original = match seed % 5 {
            0 => program(seed),
            1 => secrets(seed).padded,
            // Every third composition has no flaw.
            _ => composition(3 * seed).0.arrange(Order::Shuffled),
        };
        check_mutant(root(), &format!("{PRELUDE}{}", mutant(&original.replace(PRELUDE, ""), seed)))
    });
    assert_variety(&verdicts);
}

/// Leaves out the programs that reach outside themselves, cannot be cut into tokens, or count high
/// to take long.
fn is_fit_to_mutate(text: &str) -> bool {
    let is_high = |token: &&str| {
        token.replace('_', "").parse().is_ok_and(|n: u64| (10_000..1_000_000_000).contains(&n))
    };
    !text.contains("std/io")
        && !text.contains("// error: syntax")
        && !pieces(text).iter().any(is_high)
}

#[test]
fn mutants_of_the_cases_are_refused_or_run_soundly() {
    let paths = [files("tests/cases", "bow"), files("patterns", "bow")].concat();
    let mut cases: Vec<_> =
        paths.iter().map(|path| (path, std::fs::read_to_string(path).unwrap())).collect();
    cases.retain(|(_, text)| is_fit_to_mutate(text));
    assert!(cases.len() > paths.len() / 2);
    let verdicts = check_seeds(cases.len() as u64, |seed| {
        let (path, text) = &cases[seed as usize % cases.len()];
        // A new case leaves the mutants of the others as they are.
        let own_seed = (seed / cases.len() as u64) << 32 | text.bytes().map(u64::from).sum::<u64>();
        let verdict = check_mutant(path.parent().unwrap(), &mutant(text, own_seed));
        // One that was refused before says nothing about the mutations.
        let counts = !text.contains("// error:");
        verdict
            .map(|codes| counts.then_some(codes))
            .map_err(|complaint| format!("from {}: {complaint}", path.display()))
    });
    let verdicts: Vec<Vec<String>> = verdicts.into_iter().flatten().collect();
    assert_variety(&verdicts);
}
