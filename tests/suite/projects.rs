//! `fbow.toml`

use crate::guests::INTERPRETER;
use crate::support::{fbow, folder};

const MANIFEST: &str = r#"entry = "say.bow"
[[suite]]
files = ["tests/**/*"]
[[suite]]
entry = "other.bow"
files = ["tests/a.say"]
"#;

fn project() -> tempfile::TempDir {
    folder(&[
        ("p [1]/fbow.toml", MANIFEST),
        ("p [1]/say.bow", INTERPRETER),
        ("p [1]/other.bow", "test \"own\" {}\nprint(\"a\")"),
        ("p [1]/tests/a.say", "say a # expect: a"),
        ("p [1]/tests/deep/b.say", "say b"),
        ("p [1]/tests/deep/b.out", "b"),
    ])
}

#[test]
fn paths_choose_among_the_tests_of_a_project() {
    let project = project();
    let names = |folder: &str, args: &[&str]| {
        let run = fbow(&project.path().join(folder), &[&["test"], args].concat(), "");
        assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
        let names = run.stdout.lines().filter_map(|line| line.strip_prefix("ok      "));
        names.collect::<Vec<_>>().join(", ")
    };
    assert_eq!(
        names("p [1]", &[]),
        "other.bow: own, tests/a.say: with say.bow, tests/deep/b.say, tests/a.say: with other.bow"
    );
    assert_eq!(names("", &["--filter", "deep"]), "p [1]/tests/deep/b.say");
    assert_eq!(names("p [1]/tests/deep", &[]), "b.say");
    assert_eq!(names("p [1]", &["other.bow"]), "other.bow: own");
    for path in ["tests/deep", "./tests/deep/b.say", "tests/deep/b.out"] {
        assert_eq!(names("p [1]", &[path]), "tests/deep/b.say");
    }
}

#[test]
fn run_takes_the_entry_of_the_project() {
    let project = project();
    assert_eq!(fbow(project.path(), &["run", "p [1]", "p [1]/tests/a.say"], "").stdout, "a\n");
    assert!(fbow(&project.path().join("p [1]/tests"), &["run"], "").stderr.contains("usage"));

    let mistaken = fbow(&project.path().join("p [1]"), &["run", "tests/a.say"], "");
    assert!(mistaken.stderr.contains("`fbow run . tests/a.say`"), "{}", mistaken.stderr);
    for command in ["run", "build"] {
        assert_eq!(fbow(project.path(), &[command], "").status, 2);
    }
}

#[test]
fn a_mistake_in_the_manifest_has_its_place() {
    let cases = [
        ("entry = say.bow", "1:9: error[syntax]"),
        ("\nentyr = \"say.bow\"", "2:1: error[syntax]: unknown field `entyr`"),
        ("[suite]\nfiles = []", "1:1: error[syntax]"),
        ("[[suite]]\nfiles = \"*.say\"", "2:9: error[syntax]"),
        ("[[suite]]\nentry = \"say.bow\"", "1:1: error[syntax]: missing field `files`"),
        ("[[suite]]\nfiles = [\"*.say\"]", "2:9: error[syntax]: this suite has no entry"),
        ("entry = \"say\"\n[[suite]]\nfiles = [\"*.say\"]", "1:9: error[io]: there is no file"),
        ("entry = \"say.bow\"\n[[suite]]\nfiles = [\"*.sya\"]", "3:10: error[io]: no file matches"),
        ("entry = \"say.bow\"\n[[suite]]\nfiles = [\"[a\"]", "3:10: error[syntax]"),
        ("entry = \"é", "1:11: error[syntax]"),
    ];
    for (manifest, message) in cases {
        let folder = folder(&[("fbow.toml", manifest), ("say.bow", ""), ("a.say", "")]);
        let run = fbow(folder.path(), &["test", "--message-format=short"], "");
        let is_placed = run.stderr.starts_with(&format!("fbow.toml:{message}"));
        assert!(run.status == 2 && is_placed, "{manifest}\n{}", run.stderr);
        assert_eq!(fbow(folder.path(), &["test"], "").status, 2, "{manifest}");
    }
}

#[test]
fn following_the_help_mends_a_manifest() {
    let cases = [
        ("run", "", "`entry = \"main.bow\"`", "entry = \"main.bow\""),
        ("run", "entry = \"main\"", "\"main.bow\"?", "entry = \"main.bow\""),
        (
            "test",
            "[[suite]]\nfiles = [\"tests/*.lox\"]",
            "`entry = \"main.bow\"` to the suite",
            "[[suite]]\nentry = \"main.bow\"\nfiles = [\"tests/*.lox\"]",
        ),
        (
            "test",
            "entry = \"main.bow\"\nsuite = \"tests/*.lox\"",
            "`[[suite]]` over `files = [\"tests/*.lox\"]`",
            "entry = \"main.bow\"\n[[suite]]\nfiles = [\"tests/*.lox\"]",
        ),
    ];
    for (command, before, help, after) in cases {
        let run = |manifest| {
            let files = [
                ("fbow.toml", manifest),
                ("main.bow", "print(1)"),
                ("tests/a.lox", "// expect: 1"),
            ];
            fbow(folder(&files).path(), &[command], "")
        };
        assert!(run(before).stderr.contains(help), "{}", run(before).stderr);
        assert_eq!(run(after).status, 0, "{after}");
    }
}
