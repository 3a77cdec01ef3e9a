//! What a type leaves out of a value is as good as absent.

use super::generator::secrets::{FRESH, SECRET, secrets};
use super::outcome::run;
use super::{assert_share, check_seeds};
use crate::support::Engine;

#[test]
fn a_value_with_hidden_parts_acts_as_one_without_them() {
    let seen = check_seeds(20, |seed| {
        let programs = secrets(seed);
        let lean = run(Engine::Reference, &programs.lean)?;
        lean.require(lean.run.stdout.contains(FRESH), "nothing is merged")?;
        for engine in [Engine::Reference, Engine::Native] {
            let padded = run(engine, &programs.padded)?;
            let is_same = padded.run.stdout == format!("{SECRET}\n{}", lean.run.stdout)
                && padded.failure() == lean.failure();
            lean.require_both(&padded, is_same, "a hidden part makes a difference")?;
        }
        Ok((programs.padded, lean.run))
    });
    assert_share(&seen, 75, "their end", |(_, run)| run.status == 0);
    assert_share(&seen, 40, "a comparison", |(_, run)| {
        run.stdout.starts_with("(true, false, false)\n")
    });
    assert_share(&seen, 40, "a merge that is shown", |(_, run)| {
        run.stdout.contains(&format!("secret = \"{FRESH}\""))
    });
    assert_share(&seen, 40, "an inner secret", |(text, _)| text.matches(SECRET).count() > 1);
    assert_share(&seen, 10, "a hidden overload", |(text, _)| text.contains("('s')"));
}

#[test]
fn a_hidden_part_cannot_be_selected() {
    let counts = check_seeds(20, |seed| {
        let text = secrets(seed).prying;
        let thefts: Vec<usize> = text
            .lines()
            .zip(1..)
            .filter(|(line, _)| line.contains("stolen"))
            .map(|(_, at)| at)
            .collect();
        let outcome = run(Engine::Reference, &text)?;
        let refusals = outcome
            .errors()
            .map(|(line, code, _)| line.filter(|_| ["no-clause", "type-mismatch"].contains(&code)));
        outcome.require(
            refusals.eq(thefts.iter().copied().map(Some)),
            &format!("expected errors on lines {thefts:?}"),
        )?;
        Ok(thefts.len())
    });
    assert_share(&counts, 100, "a selection", |&count| count > 0);
    assert_share(&counts, 40, "an inner selection", |&count| count > 1);
}
