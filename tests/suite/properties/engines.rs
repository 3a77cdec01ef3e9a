//! A well-typed program is accepted, passes the kernel checker, never gets stuck, and does the same
//! on every engine.

use super::generator::orders::Order;
use super::generator::{PRELUDE, Program, free};
use super::outcome::run;
use super::reduction::check_program;
use super::{assert_share, check_seeds};
use crate::support::{Engine, Run};

struct Seen {
    body: String,
    run: Run,
}

#[test]
fn generated_programs_do_the_same_on_every_engine() {
    let seen = check_seeds(200, |seed| check_program(seed, free, on_every_engine));
    let merges = [" || ", " with ", "mix[", "new trait", "override ", "(#self(", "with trait"];
    let others = [
        "; fn ",
        "match ",
        " | ",
        " & ",
        "apply(",
        "[A: Data](x",
        "#true(",
        "litter := ",
        "list.sort(",
        "return ",
        " += ",
        "Pool[",
        "this.",
    ];
    for part in merges.iter().chain(&others) {
        assert_share(&seen, 2, part, |one| one.body.contains(part));
    }
    assert_share(&seen, 75, "their end", |one| one.run.status == 0);
    assert_share(&seen, 20, "an effect", |one| one.run.stdout.contains("effect"));
    assert_share(&seen, 15, "a failure that is caught", |one| one.run.stdout.contains("failure"));
    assert_share(&seen, 1, "a knot that cannot be tied", |one| {
        one.run.stderr.contains("needs itself")
    });
    assert_share(&seen, 1, "a failure", |one| one.run.status == 3);
}

fn on_every_engine(program: &Program) -> Result<Seen, String> {
    let text = program.draft.arrange(Order::Written);
    let reference = run(Engine::Reference, &text)?.accepted()?;
    for engine in [Engine::Native, Engine::Collecting] {
        let other = run(engine, &text)?;
        reference.require_both(
            &other,
            reference.run == other.run,
            &format!("it differs on {engine:?}"),
        )?;
    }
    Ok(Seen { body: text.replace(PRELUDE, ""), run: reference.run })
}
