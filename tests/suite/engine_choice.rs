//! An engine that is asked for by name runs the program, or nothing does.

use std::path::Path;
use std::process::Output;

use crate::support::{fbow, folder};

/// Runs fbow with too little address space for the native engine.
#[cfg(all(native, target_os = "linux"))]
fn without_native(folder: &Path, args: &[&str]) -> Output {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -v 64000; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_fbow")]);
    shell.args(args).current_dir(folder).output().unwrap()
}

#[cfg(not(native))]
fn without_native(folder: &Path, args: &[&str]) -> Output {
    crate::support::command(folder, args).output().unwrap()
}

#[cfg(any(not(native), target_os = "linux"))]
#[test]
fn only_the_default_falls_back() {
    let folder = folder(&[("a.bow", "print(1)"), ("a.out", "1\n")]);
    let outcome = |args: &[&str]| {
        let output = without_native(folder.path(), args);
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    };
    assert_eq!(outcome(&["run", "a.bow"]), (0, "1\n".to_owned()));
    assert_eq!(outcome(&["test"]).0, 0);

    let refusal = "error[io]: cannot start the native engine";
    let (status, text) = outcome(&["run", "--engine=native", "a.bow"]);
    assert!(status == 2 && text.starts_with(refusal), "{text}");
    let (status, text) = outcome(&["test", "--engine=native", "--update"]);
    assert!(status != 0 && text.contains(refusal), "{text}");
    assert_eq!(std::fs::read_to_string(folder.path().join("a.out")).unwrap(), "1\n");
}

#[test]
fn a_trace_is_given_whatever_the_engine() {
    let run = fbow(
        folder(&[]).path(),
        &["run", "--engine=native", "--trace", "-e", "print({ a = 1 }.a)"],
        "",
    );
    assert!(run.status == 0 && run.stdout == "1\n" && !run.stderr.is_empty(), "{}", run.stderr);
}
