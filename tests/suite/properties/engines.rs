//! A well-typed program is accepted, passes the kernel checker, never gets stuck, and does the same on every engine.

use super::generator::{PRELUDE, program};
use super::outcome::run;
use super::{assert_share, check_seeds};
use crate::support::Engine;

#[test]
fn generated_programs_do_the_same_on_every_engine() {
    let seen = check_seeds(40, |seed| {
        let text = program(seed);
        let reference = run(Engine::Reference, &text)?;
        reference.require(reference.is_accepted(), "it is refused")?;
        for engine in [Engine::Native, Engine::Collecting] {
            let other = run(engine, &text)?;
            reference.require_both(&other, reference.run == other.run, "the engines differ")?;
        }
        Ok((text.replace(PRELUDE, ""), reference.run))
    });
    for part in [" || ", " with ", "mix[", "new trait", "override ", "; fn ", "match ", "{ z: Int }", " | "] {
        assert_share(&seen, 5, part, |(text, _)| text.contains(part));
    }
    assert_share(&seen, 50, "their end", |(_, run)| run.status == 0);
    assert_share(&seen, 50, "an effect", |(_, run)| run.stdout.contains("effect"));
    assert_share(&seen, 1, "a failure", |(_, run)| run.status == 3);
}
