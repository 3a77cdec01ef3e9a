//! `fbow test --with`: programs in the user's language, and what their comments expect.

use std::fs;

use crate::support::{Engine, fbow, folder};

/// Each line is a command, up to a comment: `say WORDS`, `warn WORDS`, `exit N`, and a few more.
pub const INTERPRETER: &str = r##"import "std/io"
import "std/list"
import "std/result"
import "std/string"
var count = 0
let path = match list.filter(io.args(), fn(word) => string.ends_with(word, ".say")) { [path] => path, _ => fail("usage") }
var number = 0
for line in string.lines(result.unwrap(io.read_file(path))) {
  number += 1
  match string.words(string.split(string.split(line, "#")(0), "(*")(0)) {
    ["say", ...words] => print(string.join(words, " "))
    ["warn", ...words] => io.print_error("line ${number}: ${string.join(words, " ")}")
    ["exit", status] => io.exit(match string.parse_int(status) { #some(n) => n, #none => 1 })
    ["args"] => print(io.args())
    ["echo"] => io.write(io.read_all())
    ["count"] => { count += 1; print(count) }
    ["closer"] => print("*)")
    ["clock"] => print(io.clock())
    ["spin"] => while true {}
    ["flood"] => { var text = "x"; while true { text ++= text; print(text) } }
    ["log"] => result.unwrap(io.append_file("log", "once"))
    ["work"] => for _ in 0..20000000 { count += 1 }
    ["fail"] => fail("on purpose")
    _ => ()
  }
}
"##;

fn with_interpreter(files: &[(&str, &str)]) -> tempfile::TempDir {
    folder(&[&[("say.bow", INTERPRETER)], files].concat())
}

fn test(folder: &tempfile::TempDir, args: &[&str]) -> (i32, String) {
    let run = fbow(folder.path(), &[&["test", "--with", "say.bow"], args].concat(), "");
    (run.status, run.stdout + &run.stderr)
}

#[test]
fn what_is_expected_passes_on_each_engine() {
    let folder = with_interpreter(&[
        ("t/output.say", "say a # expect: a\r\nsay (* expect: *)\r\nsay b\r\n#expect: b"),
        ("t/error.say", "warn oh no # expect error: oh no\nexit 3"),
        ("t/exit.say", "exit 3 # expect exit: 3"),
        ("t/failure.say", "fail # expect error: on purpose\n# expect exit: 3"),
        ("t/args.say", "# args: -v 'a b'\nargs # expect: [\"args.say\", \"-v\", \"a b\"]"),
        ("t/placed.say", "# args: -v {file}\nargs # expect: [\"-v\", \"placed.say\"]"),
        ("t/golden.say", "echo\nwarn w\nexit 2"),
        ("t/golden.in", "in\n"),
        ("t/golden.out", "in\nline 2: w\n"),
        ("t/no_input.say", "echo # expect exit: 0"),
        ("t/README.md", "Not a test."),
    ]);
    for engine in Engine::ALL {
        let run = engine.fbow(folder.path(), &["test", "--with", "say.bow", "t"]);
        assert!(run.stdout.ends_with("\n8 passed, 0 failed\n"), "{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn each_way_to_differ_fails_and_says_how() {
    let cases = [
        ("say a # expect: b", "-b\n    +a"),
        ("say a\nsay b # expect: a", "+b"),
        ("say a # expect: a\n# expect: b", "a.say:2: the output differs from here"),
        ("say a # expect exit: 0", "+a"),
        ("say a # expect: a\nwarn no\nexit 1", "line 2: no"),
        ("# expect error: no", "standard error lacks `no`"),
        ("say no # expect error: no\n# expect: no", "standard error lacks `no`"),
        ("# expect error:", "standard error lacks"),
        ("warn no # expect error: no\nexit 1 # expect exit: 2", "status 1, and not 2"),
        ("# expect exit: 1", "status 0, and not 1"),
        ("\n# expect exit: one", "line 2: `expect exit:` takes a number"),
        ("# args: 'a\n# expect exit: 0", "not closed"),
        ("say a # expect: a\n# expect eror: no", "line 2: `expect eror:` expects nothing"),
        ("say a # expect: a\n# Expect: b", "write `expect:`"),
        ("say a # expect: a\n# expect runtime error: no", "write `expect error:`"),
        ("say a (* expect: a *) (* expect: b *)", "only one expectation"),
        // The report of the failure quotes this from the interpreter.
        ("fail # expect error: fail(", "standard error lacks"),
        ("say a", "it expects nothing"),
        ("# args: a", "it expects nothing"),
        ("flood # expect: x", "more than 16 MiB"),
    ];
    for (script, complaint) in cases {
        let (status, report) = test(&with_interpreter(&[("a.say", script)]), &["a.say"]);
        assert!(status == 1 && report.contains(complaint), "{script}\n{report}");
    }
}

#[test]
fn a_golden_file_and_comments_must_both_hold() {
    for (golden, status, verdict) in [("a\n", 2, 0), ("b\n", 2, 1), ("a\n", 3, 1)] {
        let script = format!("say a\nexit 2 # expect exit: {status}");
        let folder = with_interpreter(&[("a.say", &script), ("a.out", golden)]);
        assert_eq!(test(&folder, &["a.say"]).0, verdict, "{golden} {status}");
    }
}

#[test]
fn no_file_affects_another_and_the_report_is_in_order() {
    let names: Vec<String> = (10..30).map(|n| format!("t/{n}.say")).collect();
    let mut files: Vec<(&str, &str)> =
        names.iter().map(|name| (name.as_str(), "count # expect: 1")).collect();
    files[3].1 = "spin # expect: never";
    let (status, report) = test(&with_interpreter(&files), &["--timeout", "5", "t"]);
    let listed: Vec<&str> = report.lines().filter_map(|line| line.get(8..)).collect();
    assert_eq!(listed.into_iter().filter(|name| name.ends_with(".say")).collect::<Vec<_>>(), names);
    assert!(report.contains("FAILED  t/13.say\n    it timed out"), "{report}");
    assert!(status == 1 && report.ends_with("19 passed, 1 failed\n"), "{report}");
}

/// With no `--engine`, a test starts on the reference evaluator, and may start again.
#[cfg(native)]
#[test]
fn each_effect_happens_once() {
    let scripts =
        ["echo # expect: in\nwork\ncount # expect: 20000001\nlog", "log\nwork # expect exit: 0"];
    for script in scripts.into_iter().chain(["log # expect exit: 0"]) {
        let folder = with_interpreter(&[("a.say", script), ("a.in", "in\n")]);
        let (status, report) = test(&folder, &["a.say"]);
        assert_eq!(status, 0, "{report}");
        assert_eq!(fs::read_to_string(folder.path().join("log")).unwrap(), "once");
    }
}

#[test]
fn a_refused_interpreter_is_reported_once_and_updates_nothing() {
    let script = "# expect error: type-mismatch";
    let folder = folder(&[("say.bow", "1 + true"), ("a.say", script), ("b.say", "")]);
    let (status, report) = test(&folder, &["--update", "a.say", "b.say"]);
    assert_eq!((status, report.matches("error[").count()), (1, 1), "{report}");
    assert!(report.ends_with("0 passed, 2 failed\n"), "{report}");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn a_missing_file_is_wrong_usage() {
    assert_eq!(test(&with_interpreter(&[]), &["a.say"]).0, 2);
    assert_eq!(test(&with_interpreter(&[]), &["say.bow"]).0, 2);
    assert_eq!(test(&with_interpreter(&[("a.say", "")]), &["--update"]).0, 2);
    assert_eq!(test(&folder(&[("a.say", "# expect: a")]), &["a.say"]).0, 2);
}

#[test]
fn an_update_changes_only_expectations() {
    let cases = [
        (
            "say a  #expect: b\r\nx\nsay c # expect: c \r",
            "say a  #expect: a\r\nx\nsay c # expect: c \r",
        ),
        ("\u{feff}say a (* expect: b  *) x", "\u{feff}say a (* expect: a  *) x"),
        (
            "  say a (* expect: a *)\r\nsay b",
            "  say a (* expect: a *)\r\n  (* expect: b *)\r\nsay b",
        ),
        ("say a\nsay b # expect: b", "say a\n# expect: a\nsay b # expect: b"),
        ("x # expect: a\n# expect: b\nsay c # expect: c\n", "x\nsay c # expect: c\n"),
        ("say a\n(*\n  expect: b *)\nx", "say a\n(*\n  expect: a *)\nx"),
        ("say a # expect: a\n(*\n# expect: b *)\nx", "say a # expect: a\n(*\n *)\nx"),
        ("x # expect: a\n", "x\n# expect exit: 0\n"),
        ("exit 2 # expect exit: 1\n", "exit 2 # expect exit: 2\n"),
        ("say a # expect: a\nexit 2", "say a # expect: a\n# expect exit: 2\nexit 2"),
        ("say a # expect error: gone\n", "say a\n# expect: a\n"),
        // The new comment moves the line that it names.
        (
            "say a # expect: a\nwarn w\nexit 2",
            "say a # expect: a\n# expect error: line 3: w\nwarn w\nexit 2",
        ),
    ];
    for (old, new) in cases {
        let folder = with_interpreter(&[("a.say", old)]);
        let (status, report) = test(&folder, &["--update", "a.say"]);
        assert!(status == 0 && report.starts_with("updated"), "{old}\n{report}");
        assert_eq!(fs::read_to_string(folder.path().join("a.say")).unwrap(), new);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
        assert_eq!(test(&folder, &["a.say"]).0, 0, "{new}");
    }
}

#[test]
fn an_update_keeps_utf_16() {
    let encoded = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let folder = with_interpreter(&[]);
    let path = folder.path().join("a.say");
    fs::write(&path, encoded("\u{feff}say é # expect: e\r\n")).unwrap();
    assert_eq!(test(&folder, &["--update", "a.say"]).0, 0);
    assert_eq!(fs::read(&path).unwrap(), encoded("\u{feff}say é # expect: é\r\n"));
}

#[test]
fn an_update_that_cannot_pass_leaves_the_file() {
    for script in ["closer (* expect: a *)", "clock # expect: 0", "flood # expect: a"] {
        let folder = with_interpreter(&[("a.say", script)]);
        assert_eq!(test(&folder, &["--update", "a.say"]).0, 1, "{script}");
        assert_eq!(fs::read_to_string(folder.path().join("a.say")).unwrap(), script);
    }
}

#[test]
fn an_update_gives_a_file_with_no_expectation_a_golden_file() {
    let folder = with_interpreter(&[("a.say", "say a")]);
    assert_eq!(test(&folder, &["--update", "a.say"]).0, 0);
    assert_eq!(fs::read_to_string(folder.path().join("a.out")).unwrap(), "a\n");
    assert_eq!(fs::read_to_string(folder.path().join("a.say")).unwrap(), "say a");
}

#[test]
fn an_update_spares_a_golden_file_that_is_another_programs_too() {
    let files =
        [("say.say", "say a"), ("say.out", "mine"), ("b.say", "say b"), ("b.x.say", "say c")];
    let folder = with_interpreter(&files);
    let (_, report) = test(&folder, &["--update", "."]);
    assert!(report.ends_with("0 passed, 1 failed, 2 updated\n"), "{report}");
    assert_eq!(fs::read_to_string(folder.path().join("say.out")).unwrap(), "mine");
}

#[test]
fn the_report_can_be_junit() {
    let files = [("a.say", "say a # expect: a"), ("b.say", "say <&\u{1}> # expect: b")];
    let folder = with_interpreter(&files);
    assert_eq!(test(&folder, &["--junit", "out/report.xml", "a.say", "b.say"]).0, 1);
    let xml = fs::read_to_string(folder.path().join("out/report.xml")).unwrap();
    assert!(xml.contains(r#"<testsuite name="say.bow" tests="2" failures="1""#), "{xml}");
    assert!(xml.contains(r#"<testcase name="a.say" classname="say.bow""#), "{xml}");
    assert!(xml.contains("+&lt;&amp;\u{fffd}&gt;\n</failure>"), "{xml}");

    // With its value forgotten, the flag takes the first test.
    assert_eq!(test(&folder, &["--junit", "a.say", "b.say"]).0, 2);
    assert_eq!(fs::read_to_string(folder.path().join("a.say")).unwrap(), files[0].1);
}

#[cfg(unix)]
#[test]
fn a_terminal_shows_progress() {
    let folder = with_interpreter(&[("a.say", "say a # expect: a")]);
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_fbow"));
    command
        .current_dir(folder.path())
        .args(["test", "--with", "say.bow", "."])
        .env("TERM", "xterm");
    let mut terminal = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
    terminal.exp_string("0/1 tests").unwrap();
    terminal.exp_string("1 passed, 0 failed").unwrap();
}
