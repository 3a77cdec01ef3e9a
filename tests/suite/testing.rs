//! `fbow test` and `fbow new`, and the Bowtie tests of this repository.

use std::fs;

use crate::support::{Engine, fbow, folder, root};

fn test(folder: &tempfile::TempDir, args: &[&str]) -> (i32, String) {
    let run = fbow(folder.path(), &[&["test"], args].concat(), "");
    (run.status, run.stdout + &run.stderr)
}

#[test]
fn the_library_the_patterns_and_the_examples_pass() {
    for engine in Engine::ALL {
        let run =
            engine.fbow(root(), &["test", "--timeout", "120", "stdlib", "patterns", "examples"]);
        let complaints: Vec<&str> =
            run.stdout.lines().filter(|line| !line.starts_with("ok")).collect();
        assert_eq!(run.status, 0, "{engine:?}: {}\n{}", complaints.join("\n"), run.stderr);
    }
}

#[test]
fn failures_are_shown_and_stop_nothing_else() {
    let blocks = "import \"std/io\"\nvar n = 0\n\
        test \"differs\" { print(\"before\"); assert_eq([1], [2]) }\n\
        test \"exits\" { io.exit(0) }\n\
        test \"changes n\" { n := 1 }\n\
        test \"sees its own n\" { assert_eq(n, 0) }\n\
        fail(\"after the tests\")";
    let folder = folder(&[
        ("blocks.bow", blocks),
        ("broken.bow", "test \"never closed\" {"),
        ("inner/wrong.bow", "print(1)\nprint(2)"),
        ("inner/wrong.out", "1\n3\n"),
        ("untested.bow", "nope"),
        (".hidden/a.bow", "test \"skipped\" { fail(\"no\") }"),
    ]);
    let (status, report) = test(&folder, &[]);
    assert_eq!(status, 1);
    insta::assert_snapshot!(report);
}

#[test]
fn an_endless_test_is_stopped() {
    let folder = folder(&[
        ("a.bow", "test \"endless\" { while true {} }"),
        ("b.bow", "while true {}"),
        ("b.out", "old"),
    ]);
    let (status, report) = test(&folder, &["--timeout", "1", "--update"]);
    assert_eq!((status, report.matches("timed out").count()), (1, 2), "{report}");
    assert_eq!(fs::read_to_string(folder.path().join("b.out")).unwrap(), "old");
}

#[test]
fn a_golden_file_holds_output_and_then_diagnostics() {
    let program = "import \"std/io\"\nprint(io.read_line())\nfail(\"stop\")";
    let folder =
        folder(&[("deep/a.bow", program), ("deep/a.in", "line\n"), ("deep/refused.bow", "1 || 2")]);
    let absolute = folder.path().join("deep/a.bow");
    assert_eq!(test(&folder, &["--update", absolute.to_str().unwrap(), "deep/refused.bow"]).0, 0);
    let golden = fs::read_to_string(folder.path().join("deep/a.out")).unwrap();
    assert!(
        golden.starts_with("#some(\"line\")\nerror[runtime]: stop\n")
            && golden.contains("[ a.bow:3:1 ]"),
        "{golden}"
    );
    assert!(test(&folder, &[]).1.ends_with("2 passed, 0 failed\n"));
}

#[test]
fn update_rewrites_golden_files_and_creates_none_for_a_folder() {
    let folder = folder(&[("a.bow", "print(1)"), ("a.out", "2\n"), ("b.bow", "print(1)")]);
    assert_eq!(
        test(&folder, &["--update"]),
        (0, "updated a.bow\n\n0 passed, 0 failed, 1 updated\n".to_owned())
    );
    assert_eq!(fs::read_to_string(folder.path().join("a.out")).unwrap(), "1\n");
    assert!(!folder.path().join("b.out").exists());
}

#[test]
fn line_ends_in_a_golden_file_do_not_matter() {
    for golden in ["1\r\n2\r\n", "1\r2\r", "1\n2", "\u{feff}1\n2\n"] {
        assert_eq!(
            test(&folder(&[("a.bow", "print(1); print(2)"), ("a.out", golden)]), &[]).0,
            0,
            "{golden:?}"
        );
    }
}

#[test]
fn a_filter_selects_and_no_tests_is_not_success() {
    let folder = folder(&[
        ("a.bow", "test \"one\" {}\ntest \"two\" { fail(\"no\") }"),
        ("empty/b.bow", "print(1)"),
    ]);
    assert_eq!(
        test(&folder, &["--filter", "one"]),
        (0, "ok      a.bow: one\n\n1 passed, 0 failed\n".to_owned())
    );
    for args in [&["--filter", "three"][..], &["empty"], &["empty/b.bow"]] {
        let (status, report) = test(&folder, args);
        assert!(status == 1 && report.starts_with("no tests found"), "{report}");
    }
    assert_eq!(test(&folder, &["absent"]).0, 2);
}

#[test]
fn a_new_project_passes_its_tests() {
    let folder = folder(&[]);
    assert_eq!(fbow(folder.path(), &["new", "my/lang"], "").status, 0);
    assert!(test(&folder, &["my"]).1.ends_with("3 passed, 0 failed\n"));
}

#[test]
fn new_overwrites_nothing() {
    let folder = folder(&[("printing.bow", "mine")]);
    assert_eq!(fbow(folder.path(), &["new", "."], "").status, 2);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(folder.path().join("printing.bow")).unwrap(), "mine");
}

#[test]
fn each_public_name_of_the_library_has_a_comment_and_is_in_a_test() {
    let (tests, modules): (Vec<_>, Vec<_>) = (crate::support::files("stdlib", "bow").into_iter())
        .partition(|path| path.starts_with(root().join("stdlib/tests")));
    let tests: String = tests.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let words: Vec<&str> = tests.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    for path in modules {
        let (text, mut named) = (fs::read_to_string(&path).unwrap(), Vec::new());
        for (before, line) in
            text.lines().zip(text.lines().skip(1)).filter(|(_, line)| line.starts_with("pub "))
        {
            let name = line.split(|c: char| !c.is_alphanumeric() && c != '_').nth(2).unwrap();
            assert!(
                before.starts_with("///") || named.contains(&name),
                "{}: `{name}` has no comment",
                path.display()
            );
            assert!(words.contains(&name), "{}: `{name}` is in no test", path.display());
            named.push(name);
        }
    }
}
