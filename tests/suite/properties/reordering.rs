//! The order of clauses, members, disjoint arms, alternatives and the sides of a merge changes
//! nothing.

use super::generator::compositions::composition;
use super::generator::free;
use super::generator::orders::{Draft, Order};
use super::outcome::{Outcome, run};
use super::reduction::check_program;
use super::{assert_share, check_seeds};
use crate::support::Engine;

/// The outcome of `draft`, which must be the same in each order.
fn in_any_order(draft: &Draft, seed: u64) -> Result<Outcome, String> {
    let engine = [Engine::Reference, Engine::Native][seed as usize % 2];
    let written = run(engine, &draft.arrange(Order::Written))?;
    for order in [Order::Reversed, Order::Shuffled] {
        let other = run(engine, &draft.arrange(order))?;
        let [a, b] = [&written, &other].map(|one| (one.codes(), one.failure(), &one.run.stdout));
        written.require_both(&other, a == b, &format!("it differs when {order:?}"))?;
    }
    Ok(written)
}

#[test]
fn generated_programs_do_the_same_in_any_order() {
    let drafts = check_seeds(40, |seed| {
        check_program(seed, free, |program| {
            in_any_order(&program.draft, seed)?.accepted()?;
            Ok(program.draft.clone())
        })
    });
    let lists = [
        ("merged values", "; ", " || "),
        ("merged traits", "new ", " || "),
        ("clauses", "fn { ", ", "),
        ("declared clauses", "{ ", "; "),
        ("fields", "; { ", ", "),
        ("members", "trait { ", ", "),
        ("arms", ") { ", ", "),
        ("alternatives", "(", " | "),
    ];
    for (what, before, separator) in lists {
        assert_share(&drafts, 10, what, |draft| draft.reorders(before, separator));
    }
}

#[test]
fn a_composition_is_accepted_or_refused_in_any_order() {
    let seen = check_seeds(36, |seed| {
        let (draft, code) = composition(seed);
        let outcome = in_any_order(&draft, seed)?;
        let is_right = code.map_or(outcome.is_accepted(), |code| outcome.codes() == [code].into());
        outcome.require(is_right, &format!("expected {}", code.unwrap_or("no error")))?;
        Ok((code, draft.arrange(Order::Written) != draft.arrange(Order::Reversed)))
    });
    assert_share(&seen, 100, "a second order", |(_, is_reordered)| *is_reordered);
    assert_share(&seen, 25, "a run", |(code, _)| code.is_none());
    assert_share(&seen, 20, "a clash", |(code, _)| *code == Some("not-mergeable"));
}
