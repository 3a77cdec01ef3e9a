//! Commands, flags, exit statuses and streams.

use std::io::{BufRead, BufReader};

use serde_json::Value;

use crate::support::{command, fbow, folder, root};

const ECHO: &str = "import \"std/io\"\nprint(io.args())";

#[test]
fn the_example_in_the_readme_runs() {
    let run = fbow(root(), &["run", "examples/expression_problem/main.bow"], "");
    let golden =
        std::fs::read_to_string(root().join("examples/expression_problem/main.out")).unwrap();
    assert_eq!((run.status, run.stdout, run.stderr), (0, golden, String::new()));
}

#[test]
fn a_program_comes_from_a_file_a_text_or_standard_input() {
    let folder = folder(&[("echo.bow", ECHO)]);
    for (args, input) in [(&["echo.bow"][..], ""), (&["-e", ECHO], ""), (&["-"], ECHO)] {
        let run = fbow(folder.path(), &[&["run"], args, &["a", "--help", "-e"]].concat(), input);
        assert_eq!(
            (run.status, run.stdout.as_str()),
            (0, "[\"a\", \"--help\", \"-e\"]\n"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn flags_after_the_file_belong_to_the_program() {
    let run = fbow(
        folder(&[("echo.bow", ECHO)]).path(),
        &["run", "echo.bow", "--message-format", "-1"],
        "",
    );
    assert_eq!(run.stdout, "[\"--message-format\", \"-1\"]\n");
}

#[test]
fn a_program_reads_standard_input_and_files() {
    let program = "import \"std/io\"\nprint((io.read_line(), io.read_line(), io.read_line(), io.read_file(\"a.txt\")))";
    let run = fbow(folder(&[("a.txt", "text")]).path(), &["run", "-e", program], "one\r\ntwo");
    assert_eq!(run.stdout, "(#some(\"one\"), #some(\"two\"), #none, #ok(\"text\"))\n");
}

#[test]
fn the_exit_status_tells_what_happened() {
    let folder = folder(&[
        ("good.bow", "print(1)"),
        ("bad.bow", "print(1)\nnope"),
        ("fails.bow", "print(1)\nfail(\"no\")"),
    ]);
    let expectations = [
        ("run good.bow", 0, "1\n"),
        ("run bad.bow", 1, ""),
        ("run absent.bow", 2, ""),
        ("run .", 2, ""),
        ("run", 2, ""),
        ("frobnicate", 2, ""),
        ("run fails.bow", 3, "1\n"),
        ("check good.bow fails.bow", 0, ""),
        ("check bad.bow good.bow", 1, ""),
        ("check bad.bow absent.bow", 2, ""),
        ("core bad.bow", 1, ""),
    ];
    for (line, status, stdout) in expectations {
        let run = fbow(folder.path(), &line.split(' ').collect::<Vec<_>>(), "");
        assert_eq!(
            (run.status, run.stdout.as_str(), run.stderr.is_empty()),
            (status, stdout, status == 0),
            "{line}"
        );
    }
}

#[test]
fn an_error_in_a_shared_module_is_shown_once() {
    let folder =
        folder(&[("a.bow", "import \"./c\""), ("b.bow", "import \"./c\""), ("c.bow", "nope")]);
    let run = fbow(folder.path(), &["check", "--message-format", "short", "a.bow", "b.bow"], "");
    assert_eq!(run.stderr, "c.bow:1:1: error[unknown-name]: unknown name `nope`\n");
}

#[test]
fn json_has_one_object_a_line() {
    let run =
        fbow(root(), &["--message-format", "json", "run", "-e", "let é = 1; é + prnt\nnope"], "");
    let lines: Vec<Value> =
        run.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.len(), 2);
    insta::assert_snapshot!(serde_json::to_string_pretty(&lines[0]).unwrap());
}

#[test]
fn there_is_no_colour_off_a_terminal() {
    assert!(!fbow(root(), &["run", "-e", "1 + \"a\""], "").stderr.contains('\x1b'));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = command(root(), &["run", "-e", "while true { print(1) }"]).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((line.as_str(), output.status.code(), output.stderr.len()), ("1\n", Some(0), 0));
}

#[test]
fn core_prints_the_kernel_terms() {
    let program = "trait a { x = 1 }\nlet o = new a with trait { y = 2 }\nmatch o.x { 0 => #zero, n => #other(n) }";
    insta::assert_snapshot!(fbow(root(), &["core", "-"], program).stdout);
}

#[test]
fn core_aligns_a_block_with_the_bindings_before_it() {
    let printed = fbow(root(), &["core", "-"], "let n = { let a = 1; { let b = a; b } }").stdout;
    assert!(printed.contains("\n  let a: Int = 1\n  {\n    let b"), "{printed}");
}

#[test]
fn a_program_writes_files_and_standard_error_and_chooses_its_status() {
    let program = "import \"std/io\"\nio.write_file(\"a\", \"1\"); io.append_file(\"a\", \"2\")\n\
        io.write(\"out\"); io.print_error(7); attempt(fn() => io.exit(65)); print(0)";
    let folder = folder(&[("a", "old")]);
    let run = fbow(folder.path(), &["run", "-e", program], "");
    assert_eq!((run.status, run.stdout.as_str(), run.stderr.as_str()), (65, "out", "7\n"));
    assert_eq!(std::fs::read_to_string(folder.path().join("a")).unwrap(), "12");
}

#[test]
fn installing_from_git_finds_only_one_package() {
    let is_searched = |path: &std::path::Path| {
        !path.iter().any(|part| part == "target" || part.as_encoded_bytes()[0] == b'.')
    };
    let all = crate::support::files("", "toml");
    let visible = all
        .iter()
        .map(|path| path.strip_prefix(crate::support::root()).unwrap())
        .filter(|path| is_searched(path));
    assert_eq!(Vec::from_iter(visible.filter(|path| path.ends_with("Cargo.toml"))), ["Cargo.toml"]);
}
