//! What a golden file holds a program to, and what `fbow test --update` writes and keeps.

use std::fs;

use crate::support::{Engine, check_all, fbow, folder};

const IO: &str = "import \"std/io\"\n";
/// A line that has a warning.
const WARNED: &str = "fn f(x: Int) = match x { _ => 1, 2 => 2 }\n";

/// The golden file that `--update` makes for `program`.
fn golden(program: &str) -> String {
    let folder = folder(&[("a.bow", program)]);
    let run = fbow(folder.path(), &["test", "--update", "a.bow"], "");
    assert_eq!(run.status, 0, "{}", run.stdout);
    fs::read_to_string(folder.path().join("a.out")).unwrap()
}

fn passes(program: &str, golden: &str) -> bool {
    let folder = folder(&[("a.bow", program), ("a.out", golden)]);
    let [native, reference] =
        [Engine::Native, Engine::Reference].map(|engine| engine.fbow(folder.path(), &["test"]));
    assert!(
        native.status == reference.status && native.status <= 1,
        "{}{}",
        native.stdout,
        reference.stdout
    );
    native.status == 0
}

#[test]
fn a_golden_file_is_what_run_prints() {
    let program = format!("{IO}{WARNED}io.write(\"out\")\nio.print_error(\"own\")\nfail(\"stop\")");
    let run = fbow(folder(&[("a.bow", &program)]).path(), &["run", "a.bow"], "");
    assert_eq!(golden(&program), run.stdout + &run.stderr);
}

#[test]
fn our_wording_and_drawing_do_not_matter() {
    let warned = format!("{IO}{WARNED}print(1)\nio.print_error(\"own\")");
    let cases = [
        (
            "nope",
            "error[unknown-name]: other words\n   ╭─[ a.bow:1:1 ]\n 1 │ other\n───╯\n  note: a\n    b\n  help: c\n",
        ),
        ("nope", "error[unknown-name]: other\nwords\n --> a.bow:1:1\n  |\n1 | nope\n  | ^^^^\n"),
        ("nope", "error[unknown-name]: other words\r\n  at a.bow:1:1: see b.bow:2:2\r\n"),
        (
            "a\nb",
            "error[unknown-name]: b\n  at a.bow:2:1: b\n\nerror[unknown-name]: a\n  at a.bow:1:1: a\n",
        ),
        (
            "print(1)\n1 / 0",
            "1\nerror[runtime]: no\n  at a.bow:2:1: here\n  in `g()` at a.bow:9:9\n",
        ),
        ("fail(\"a\\nb\")", "error[runtime]: a\nb\n  at a.bow:1:1: here\n  note: more\n"),
        (
            &warned,
            "1\nwarning[unreachable]: dead\n  ╭─[ a.bow:2:34 ]\n  │\n──╯\n  help: a\n    b\nown\n",
        ),
    ];
    check_all(&cases, |(program, golden)| {
        passes(program, golden).then_some(()).ok_or(golden.to_string())
    });
}

#[test]
fn a_warning_that_the_file_lacks_is_ignored() {
    let endings = [
        "",
        "io.write(\"open\")",
        "io.print_error(\"own\")",
        "io.print_error(\"own\")\nfail(\"no\")",
        "nope",
    ];
    let other = WARNED.replace("fn f", "fn g");
    check_all(&endings, |ending| {
        let program = |first: &str, second: &str| format!("{IO}{first}{second}{ending}");
        let stored = [program("\n", "\n"), program(WARNED, "\n"), program("\n", &other)]
            .map(|old| golden(&old));
        let failing = stored.into_iter().find(|golden| !passes(&program(WARNED, &other), golden));
        failing.map_or(Ok(()), Err)
    });
}

#[test]
fn a_change_of_behaviour_fails() {
    let warned = |rest: &str| format!("{WARNED}{rest}");
    let lookalike =
        |word: &str| format!("io.print_error(\"error[runtime]: {word}\\n  at a.bow:2:1: here\")");
    let changes: [(&str, &str); 21] = [
        ("print(1); 1 / 0", "print(2); 1 / 0"),
        ("nope", " nope"),
        ("nope", "\nnope"),
        ("nope", "fail(\"nope\")"),
        ("nope", "nope\nnope"),
        ("nope\nnope", "nope"),
        ("1 / 0", "1 / 1"),
        ("1 / 1", "1 / 0"),
        ("fail(\"a\")", "fail(\"b\")"),
        ("fail(\"a\\nb\")", "fail(\"a\")"),
        ("fail(\"a\\n  b\")", "fail(\"a\")"),
        ("fail(\"a\")", "fail(\"a\\nb\")"),
        ("assert_eq(1, 2)", "assert_eq(1, 3)"),
        ("io.print_error(\"a\"); 1 / 0", "io.print_error(\"b\"); 1 / 0"),
        (&lookalike("a"), &lookalike("b")),
        ("", "io.print_error(\"warning[unreachable]: mine\")"),
        ("print(\"warning[unreachable]: mine\")", WARNED),
        (WARNED, ""),
        (&warned("io.print_error(\"  indented\")"), WARNED),
        (&warned("io.print_error(\"\")"), WARNED),
        (&warned("io.print_error(\"a\"); 1 / 0"), &warned("io.print_error(\"b\"); 1 / 0")),
    ];
    check_all(&changes, |(old, new)| {
        let stored = golden(&format!("{IO}{old}"));
        let is_sound =
            passes(&format!("{IO}{old}"), &stored) && !passes(&format!("{IO}{new}"), &stored);
        is_sound.then_some(()).ok_or(format!("{old}\nagainst\n{new}"))
    });
    assert!(!passes("nope", &(golden("nope") + "a line after it\n")));
    assert!(!passes("nope", &golden("nope").replace("a.bow", "b.bow")));
}

#[test]
fn update_leaves_a_file_that_passes() {
    let stored = "error[unknown-name]: other words\n  at a.bow:2:1: here";
    let folder = folder(&[("a.bow", &format!("{WARNED}nope")), ("a.out", stored)]);
    assert!(
        fbow(folder.path(), &["test", "--update"], "").stdout.ends_with("1 passed, 0 failed\n")
    );
    assert_eq!(fs::read_to_string(folder.path().join("a.out")).unwrap(), stored);
}

#[test]
fn one_update_is_enough_for_any_output() {
    let texts = [
        r"\u{feff}a",
        r"\u{feff}\u{feff}",
        r"\u{fffe}",
        r"a\r",
        r"a\r\r\nb\n\r",
        r"\u{0}a\u{0}",
        "",
        r"\n\n",
    ];
    let olds: [Option<&[u8]>; 5] =
        [None, Some(b"x\r"), Some(b"\xef\xbb\xbfx\r\n"), Some(b"\xff\xfex\0"), Some(b"\xe9")];
    let folder = folder(&[]);
    let mut names = Vec::new();
    for text in texts {
        for old in olds {
            let path = folder.path().join(format!("{}.bow", names.len()));
            fs::write(&path, format!("{IO}io.write(\"{text}\")")).unwrap();
            if let Some(old) = old {
                fs::write(path.with_extension("out"), old).unwrap();
            }
            names.push(path.to_str().unwrap().to_owned());
        }
    }
    // The search meets each file in its folder before it meets it by name.
    let args = ["test", "--update", "."].into_iter().chain(names.iter().map(String::as_str));
    let report = fbow(folder.path(), &Vec::from_iter(args), "").stdout;
    assert!(report.ends_with("0 passed, 0 failed, 40 updated\n"), "{report}");
    let report = fbow(folder.path(), &["test"], "").stdout;
    assert!(report.ends_with("40 passed, 0 failed\n"), "{report}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 80, "a draft was left behind");
}

#[test]
fn a_first_zero_width_space_is_output_like_any_other() {
    let program = "print(\"\\u{feff}a\")";
    assert!(!passes("print(\"a\")", &golden(program)));
    assert!(!passes(program, "a\n"));
    assert!(passes(program, "\u{feff}a\n"));
}

#[test]
fn what_is_not_a_bow_file_is_refused_before_anything_is_written() {
    let files = [
        ("notes.lisp", "(print 1)"),
        ("notes.out", "1\n"),
        ("a.bow", "print(1)"),
        ("a.in", "2"),
        ("a.out", "old\n"),
        ("script", "test \"t\" {}"),
    ];
    let folder = folder(&files);
    for args in
        ["--update a.bow notes.lisp", "--update . a.in", "--update script", "notes.lisp", "a.in"]
    {
        let run =
            fbow(folder.path(), &Vec::from_iter(["test"].into_iter().chain(args.split(' '))), "");
        assert!(
            run.status == 2 && run.stderr.contains("is not a .bow file"),
            "{args}: {}",
            run.stderr
        );
    }
    assert_eq!(fbow(folder.path(), &["test", "--update", "notes.out"], "").status, 2);
    assert_eq!(fbow(folder.path(), &["test", "script"], "").status, 0);
    for (name, text) in files {
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), files.len());
}

#[test]
fn update_keeps_a_binary_file() {
    let folder = folder(&[("a.bow", "print(1)")]);
    let binary = b"\x7fELF\x02\0\0\xff";
    fs::write(folder.path().join("a.out"), binary).unwrap();
    assert_eq!(fbow(folder.path(), &["test", "--update"], "").status, 1);
    assert_eq!(fs::read(folder.path().join("a.out")).unwrap(), binary);
}

#[cfg(unix)]
#[test]
fn a_new_golden_file_is_made_like_any_other_file() {
    let folder = folder(&[("a.bow", "print(1)"), ("b.bow", "print(2)"), ("kept/other", "")]);
    let here = folder.path();
    std::os::unix::fs::symlink("kept/b.out", here.join("b.out")).unwrap();
    assert_eq!(fbow(here, &["test", "--update", "a.bow", "b.bow"], "").status, 0);
    let permissions = |name| here.join(name).metadata().unwrap().permissions();
    assert_eq!(permissions("a.out"), permissions("a.bow"));
    assert_eq!(fs::read_to_string(here.join("kept/b.out")).unwrap(), "2\n");
}
