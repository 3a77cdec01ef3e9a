//! Cuts a failing program down. It prunes the generator's choices, not the text, so the program
//! stays well typed.

use super::generator::Program;
use super::generator::choices::Choices;

/// Checks the program of `seed`. With `FBOW_REDUCE` set, a complaint is about the least program
/// found that draws it.
pub fn check_program<T>(
    seed: u64,
    make: impl Fn(Choices) -> Program,
    check: impl Fn(&Program) -> Result<T, String>,
) -> Result<T, String> {
    let program = make(Choices::seeded(seed));
    check(&program).map_err(|complaint| match std::env::var_os("FBOW_REDUCE") {
        Some(_) => reduce(program, complaint, make, |program| check(program).err()),
        None => complaint,
    })
}

/// Two complaints are the same if their first lines are.
fn reduce(
    mut program: Program,
    mut complaint: String,
    make: impl Fn(Choices) -> Program,
    complain: impl Fn(&Program) -> Option<String>,
) -> String {
    let mut next = 0;
    while let Some(part) = program.trail.parts.get(next) {
        let smaller = make(Choices::pruning(&program.trail, part.clone()));
        if smaller.draft.size() < program.draft.size()
            && let Some(other) = complain(&smaller)
            && other.lines().next() == complaint.lines().next()
        {
            program = smaller;
            complaint = other;
        }
        next += 1;
    }
    complaint
}

#[test]
fn a_program_is_cut_down_to_what_draws_the_complaint() {
    use super::generator::orders::Order;
    use super::generator::{PRELUDE, free};

    let complain = |program: &Program| {
        let text = program.draft.arrange(Order::Written).replace(PRELUDE, "");
        text.contains(" with ").then(|| format!("it updates\n{text}"))
    };
    let programs = (0..).map(|seed| free(Choices::seeded(seed)));
    let failing = programs.filter_map(|program| Some((complain(&program)?, program)));
    let (mut before, mut after) = (0, 0);
    for (complaint, program) in failing.take(5) {
        before += complaint.len();
        let reduced = reduce(program, complaint, free, complain);
        assert!(reduced.contains(" with "));
        after += reduced.len();
    }
    assert!(5 * after < before, "{before} bytes became {after}");
}
