//! The engines agree on generated programs. `FBOW_SEEDS=N` tries N of them.

use crate::generator::program;
use crate::support::{Engine, check_all, folder};

#[test]
fn generated_programs_do_the_same_on_every_engine() {
    let count = std::env::var("FBOW_SEEDS").map_or(120, |count| count.parse().unwrap());
    check_all(&(0..count).collect::<Vec<u64>>(), |&seed| {
        let text = program(seed);
        let folder = folder(&[("main.bow", &text)]);
        let [reference, others @ ..] =
            Engine::ALL.map(|engine| engine.fbow(folder.path(), &["run", "--message-format=short", "main.bow"]));
        let complaint = match others.iter().find(|run| **run != reference) {
            _ if ![0, 3].contains(&reference.status) || reference.stderr.contains("internal") => {
                format!("refused: {}", reference.stderr)
            }
            Some(run) => format!("the engines differ: status {}, {}", run.status, run.stderr),
            None => return Ok(()),
        };
        Err(format!("seed {seed}, in {}: {complaint}", folder.keep().display()))
    });
}

#[test]
fn generated_programs_have_what_they_are_for() {
    let programs: Vec<String> = (0..50).map(program).collect();
    for part in [" || ", " with ", "mix[", "new trait", "match ", "{ z: Int }", "note(", " | "] {
        let count = programs.iter().filter(|text| text.lines().skip(5).any(|line| line.contains(part))).count();
        assert!(count >= 5, "only {count} programs have `{part}`");
    }
}
