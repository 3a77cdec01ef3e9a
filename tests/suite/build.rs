//! `fbow build`, and the executables that it writes.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{fbow, folder};

/// The status, standard output and standard error.
fn execute(path: &Path, args: &[&str], input: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(path);
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code(), text(output.stdout), text(output.stderr))
}

#[test]
fn an_executable_needs_no_source_and_passes_everything_through() {
    let main = r#"import "std/io"
import "../shared/state"
import "./parts/bump"
fn warned(n: Int) = match n { _ => 0, 1 => 1 }
bump.bump()
print((state.next(), io.args(), io.read_all()))
io.print_error("done")
if io.args() == [] { bump.divide(0) }
io.exit(7)"#;
    let bump = "import \"../../shared/state\"\npub fn bump() = { let _ = state.next() }\n\
        pub fn divide(n: Int) = print(1 / n)";
    let state = "var count = 0\npub fn next() = { count += 1; count }";
    let sources = folder(&[
        ("app/main.bow", main),
        ("app/parts/bump.bow", bump),
        ("shared/state.bow", state),
    ]);
    let elsewhere = folder(&[]);
    let path = elsewhere.path().join("new/folder/app");
    let entry = sources.path().join("app/main.bow");
    let args = ["build", entry.to_str().unwrap(), "-o", path.to_str().unwrap()];
    let built = fbow(sources.path(), &args, "");
    assert!(built.status == 0 && built.stderr.contains("warning"), "{}", built.stderr);
    drop(sources);

    let printed = r#"(2, ["--help", "--", "run", ""], "in")"#;
    assert_eq!(
        execute(&path, &["--help", "--", "run", ""], "in"),
        (Some(7), format!("{printed}\n"), "done\n".to_owned())
    );
    let (status, _, stderr) = execute(&path, &[], "");
    assert!(status == Some(3) && stderr.contains("[ parts/bump.bow:3:"), "{stderr}");
}

#[test]
fn only_an_accepted_program_replaces_a_file() {
    let folder = folder(&[("good.bow", "print(1)"), ("bad.bow", "1 + true"), ("app", "old")]);
    for output in ["app", "new/app"] {
        assert_eq!(fbow(folder.path(), &["build", "bad.bow", "-o", output], "").status, 1);
    }
    for output in ["good.bow", "bad.bow", ".", "new/"] {
        assert_eq!(fbow(folder.path(), &["build", "good.bow", "-o", output], "").status, 2);
    }
    assert_eq!(fs::read_to_string(folder.path().join("app")).unwrap(), "old");

    assert_eq!(fbow(folder.path(), &["build", "good.bow", "-o", "app"], "").status, 0);
    assert_eq!(execute(&folder.path().join("app"), &[], "").1, "1\n");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn a_new_project_builds() {
    let folder = folder(&[]);
    assert_eq!(fbow(folder.path(), &["new", "."], "").status, 0);
    assert_eq!(fbow(folder.path(), &["build"], "").status, 0);
    assert_eq!(execute(&folder.path().join("target/calc"), &[], "1 + 2").1, "(1 + 2) is 3\n");
}
