//! A program prints what a model of the language says, which finds the faults that the engines
//! share.

use super::generator::choices::Choices;
use super::generator::orders::Order;
use super::generator::solved::{Topic, solved, stated_output};
use super::generator::{PRELUDE, Program};
use super::outcome::run;
use super::reduction::check_program;
use super::{assert_share, check_seeds};
use crate::support::Engine;

/// Each of `parts` must be in the text of a tenth of the programs.
fn check_topic(topic: Topic, usual: u64, parts: &[&str]) {
    let bodies = check_seeds(usual, |seed| {
        check_program(seed, |choices| solved(topic, choices), prints_its_answer)
    });
    assert_share(&bodies, 90, "an answer", |body| !stated_output(body).is_empty());
    for part in parts {
        assert_share(&bodies, 10, part, |body| body.contains(part));
    }
}

fn prints_its_answer(program: &Program) -> Result<String, String> {
    let trials = [
        (Engine::Reference, Order::Written),
        (Engine::Native, Order::Reversed),
        (Engine::Collecting, Order::Shuffled),
    ];
    for (engine, order) in trials {
        let text = program.draft.arrange(order);
        let outcome = run(engine, &text)?.accepted()?;
        let is_right = outcome.run.status == 0 && outcome.run.stdout == stated_output(&text);
        outcome.require(is_right, &format!("its output is wrong on {engine:?}"))?;
    }
    Ok(program.draft.arrange(Order::Written).replace(PRELUDE, ""))
}

#[test]
fn data_has_one_order() {
    check_topic(
        Topic::Ordering,
        25,
        &["}, #q)", "list.sort(", "map.keys(", "#less", "#equal", "#greater"],
    );
}

#[test]
fn repeated_updates_keep_the_latest_of_each_member() {
    check_topic(Topic::Updates, 15, &["with trait", "with (fn(_: Int)", " || ", "range(0, 40)"]);
}

#[test]
fn shares_that_the_argument_does_not_fit_change_nothing() {
    check_topic(Topic::Shares, 80, &[" || ({ u", " with ", "mix(", "=> opaque("]);
}

#[test]
fn a_match_takes_the_first_arm_that_fits() {
    check_topic(Topic::Matches, 25, &["=> \"15", " if n != ", " as ", ", ...", "{ f", "(_: "]);
}

#[test]
fn a_join_keeps_what_its_types_share() {
    check_topic(
        Topic::Joins,
        25,
        &["type T", "(fn() => x", " == ", "if n == ", "match n", "list.at(["],
    );
}

#[test]
fn an_intersection_acts_as_the_type_that_it_comes_to() {
    check_topic(Topic::Intersections, 20, &[") & (", "} & {", "match "]);
}

#[test]
fn each_alternative_of_a_union_finds_its_generic_clause() {
    check_topic(Topic::GenericClauses, 15, &["[P", ", P", "type T"]);
}

#[test]
fn type_arguments_are_inferred_from_a_merge_in_any_order() {
    check_topic(Topic::InferenceFromMerges, 10, &["apply("]);
}

#[test]
fn a_rest_takes_the_constructors_that_are_not_named() {
    check_topic(Topic::Rests, 25, &["match x", " || ", "#in(", " with fn", "[Never", "[-1]"]);
}

#[test]
fn each_language_keeps_the_open_types_that_it_was_closed_with() {
    check_topic(Topic::OpenTypes, 20, &[" || t", "(peel", "[set", "let peel", "Int -> Int"]);
}

/// The fuzzer's input may end anywhere.
#[test]
fn any_bytes_make_a_program_that_prints_its_answer() {
    let mut bodies = vec![];
    for (topic, byte) in Topic::ALL.into_iter().zip((1..).step_by(20)) {
        bodies.push(prints_its_answer(&solved(topic, Choices::from_bytes(&[byte; 10]))).unwrap());
    }
    assert_share(&bodies, 50, "an answer", |body| !stated_output(body).is_empty());
}
