//! `fbow explain` and `fbow completions`. The programs that `explain` shows are run with the rest
//! of the manual.

use crate::support::{fbow, root};

#[test]
fn every_code_has_a_refused_program_and_its_repair() {
    let source = std::fs::read_to_string(root().join("src/diagnostics/mod.rs")).unwrap();
    let arms = source
        .lines()
        .filter(|line| line.trim_start().starts_with("Code::") && line.contains("=> \""));
    let codes: Vec<&str> = arms.map(|line| line.split('"').nth(1).unwrap()).collect();
    assert!(!codes.is_empty(), "no codes were found in the source");
    assert_eq!(fbow(root(), &["explain"], "").stdout.lines().collect::<Vec<_>>(), codes);
    for code in codes.into_iter().filter(|code| !["io", "internal"].contains(code)) {
        let text = fbow(root(), &["explain", code], "").stdout;
        let marker =
            if code == "runtime" { "// failure: ".to_owned() } else { format!(": {code}\n") };
        let (_, repair) = text.split_once(&marker).unwrap();
        assert!(repair.contains("// expect: ") && !text.contains("```"), "{text}");
    }
}

#[test]
fn a_code_may_be_pasted_with_its_brackets() {
    assert!(fbow(root(), &["explain", "error[no-clause]"], "").stdout.starts_with("no-clause\n"));
}

#[test]
fn a_misspelt_code_gets_a_suggestion() {
    let run = fbow(root(), &["explain", "not-mergable"], "");
    assert!(
        run.status == 2 && run.stderr.contains("did you mean `not-mergeable`?"),
        "{}",
        run.stderr
    );
    assert!(
        fbow(root(), &["explain", "missing"], "")
            .stderr
            .contains("`missing-member` or `missing-requirement`?")
    );
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let run = fbow(root(), &["completions", shell], "");
        assert!(
            run.status == 0 && run.stdout.contains("matrix") && run.stdout.contains("trace"),
            "{shell}"
        );
    }
}
