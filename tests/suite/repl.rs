//! `fbow repl`, on a pipe and on a terminal.

use crate::support::{fbow, folder, root};

fn answers(input: &str) -> String {
    let run = fbow(root(), &[], input);
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    run.stdout
}

#[test]
fn values_are_shown_with_their_types() {
    let expected = "\"a\" : String\n{ x = [1] } : { x: List[Int] }\n<function> : Int -> Int\n(1, <…>) : (Int, Int -> Int)\n";
    assert_eq!(answers("\"a\"\n{ x = [1] }\n()\nfn(n: Int) => n\n(1, fn(n: Int) => n)"), expected);
}

#[test]
fn nothing_runs_twice_and_state_lasts() {
    let input = "var n = { print(\"once\"); 0 }\nfn next() = { n := n + 1; n }\nnext()\nnext()";
    assert_eq!(answers(input), "once\nn : Int\nnext : () -> Int\n1 : Int\n2 : Int\n");
}

#[test]
fn an_input_goes_on_over_several_lines() {
    let inputs = [
        "{\n  let a = 1\n\n  a + 2\n}",
        "1 +\n2",
        "1\n  + 2",
        "1\n  // and then\n\n  + 1\n\n  + 1",
        "/* a\n(b */ 3",
        "match \"\"\"\n  (\n\n  | // a\n  \"\"\" { \"(\\n\\n| // a\" => 3, _ => 0 }",
        "let s = \"\"\"\r\n  a\r\n\r\n  \"\"\"\r\nif s == \"a\\n\" { 3 } else { 0 }",
        "var (a,\n  b) = (1, 2)\na + b",
        "trait t {\n  let (a, b) = (1, 2)\n  sum = add()\n  fn add() = a + b\n}\n(new t).sum",
        "if false { 1 }\nelse { 3 }",
        "1 + 2 // (\r\n",
        "trait t implements { a: Int }\n{ a = 3 }\n(new t).a",
        "type T =\n  | #a(Int)\n  | #b\nmatch (#b : T) { #a(n) => n, #b => 3 }",
    ];
    for input in inputs {
        assert!(answers(input).ends_with("3 : Int\n"), "{input}");
    }
}

#[test]
fn clauses_in_a_row_overload_unless_they_clash() {
    let shown = answers(
        "fn f(n: Int) = 1\nfn f(s: String) = 2\nf(0) + f(\"\")\nfn g() = 1\nfn g() = 5\ng()",
    );
    assert!(shown.contains("3 : Int\n") && shown.ends_with("5 : Int\n"), "{shown}");
}

#[test]
fn empty_lines_and_comments_do_not_part_clauses() {
    let shown = answers("fn f(n: Int) = 1\n\n/// For text.\nfn f(s: String) = 2\nf(0) + f(\"\")");
    assert!(shown.ends_with("3 : Int\n"), "{shown}");
}

#[test]
fn output_is_ended_before_the_answer() {
    let run =
        fbow(root(), &[], "import \"std/io\"\nio.write(\"a\")\nio.write_error(\"b\"); 1\nprint(2)");
    assert_eq!((&*run.stdout, &*run.stderr), ("a\n1 : Int\n2\n", "b\n"));
}

#[test]
fn mistakes_of_the_prompt_get_their_own_help() {
    for (input, help) in [
        ("exit", "`:quit`"),
        ("quit()", "`:quit`"),
        ("help", "`:help`"),
        ("else { 2 }", "put it all in `( )`"),
        ("type T = Int\n:type T", "takes a value"),
    ] {
        assert!(fbow(root(), &[], input).stderr.contains(help), "{input}");
    }
    assert!(answers("test \"t\" { assert(false) }").contains("only checked"));
}

#[test]
fn an_error_leaves_the_earlier_definitions() {
    let input = "let x = 1\nlet x = nope\nlet x = (\n1 2)\nlet x = 2; fail(\"no\")\nlet x = nope\nfn f(a: Int) = a + x\nf(4)";
    let run = fbow(root(), &["repl", "--message-format=short"], input);
    assert!(run.status == 0 && run.stdout.ends_with("5 : Int\n"), "{}", run.stdout);
    let codes: Vec<&str> =
        run.stderr.lines().map(|line| line.split(['[', ']']).nth(1).unwrap()).collect();
    assert_eq!(codes, ["unknown-name", "syntax", "runtime", "unknown-name"]);
}

#[test]
fn a_module_runs_once_unless_its_import_is_taken_back() {
    let folder = folder(&[("m.bow", "print(\"runs\")\npub let n = 7")]);
    let input =
        "import \"./m\"; nope\n:type import \"./m\"\nimport \"./m\"\nimport \"./m\" { n }\nm.n + n";
    assert_eq!(fbow(folder.path(), &[], input).stdout, "runs\n14 : Int\n");
}

#[test]
fn load_brings_private_names_and_reads_the_file_again() {
    let folder = folder(&[("my file.bow", "type T = Int\nlet hidden: T = 1")]);
    let input = "import \"std/io\"\n:load my file.bow\n(hidden : T)\n\
                 let _ = io.write_file(\"my file.bow\", \"let hidden = 2\")\n:load my file.bow\nhidden\n:load absent.bow\nhidden";
    let run = fbow(folder.path(), &[], input);
    assert_eq!(run.stdout, "loaded `T` and `hidden`\n1 : T\nloaded `hidden`\n2 : Int\n2 : Int\n");
    assert!(run.stderr.starts_with("error[io]"), "{}", run.stderr);
}

#[test]
fn commands_look_without_running() {
    assert_eq!(answers(":type print(1)\n:t fn(n: Int) =>\n  n"), "()\nInt -> Int\n");
    assert!(answers(":core { a = 1 }").contains("λ{"));
    assert!(answers(":load examples/lox/lox.bow\n:matrix lox").contains("control.runner"));
    assert!(answers(":help").contains(":matrix"));
    assert!(fbow(root(), &[], ":lod x").stderr.contains("did you mean `:load`?"));
}

#[test]
fn quitting_and_exiting_end_the_session() {
    assert_eq!([answers(":quit\n1"), answers(":exit\n1")], ["", ""]);
    assert_eq!(fbow(root(), &[], "import \"std/io\"\nio.exit(7)\n1").status, 7);
}

#[test]
#[cfg(unix)]
fn a_terminal_has_completion_history_and_ctrl_c() {
    let folder = folder(&[]);
    let start = || {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_fbow"));
        command.env("FBOW_HISTORY", folder.path().join("history")).env("TERM", "xterm");
        rexpect::session::spawn_command(command, Some(60_000)).unwrap()
    };
    // The editor asks for bracketed paste each time that it is ready for keys.
    let press = |terminal: &mut rexpect::session::PtySession, keys: &str, awaited: &str| {
        terminal.exp_string("\x1b[?2004h").unwrap();
        terminal.send(keys).and_then(|_| terminal.flush()).unwrap();
        terminal.exp_string(awaited).unwrap();
    };
    let mut terminal = start();
    press(&mut terminal, "let record = { answer = 42,\r", "");
    press(&mut terminal, "other = 1 }\r", "record : ");
    press(&mut terminal, "reco\t.an\t\r", "42 : Int");
    press(&mut terminal, "print(6 * 7 * 100); while true {}\r", "4200");
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted").unwrap();
    press(&mut terminal, "let record = (\r", "");
    press(&mut terminal, "\x03", "");
    press(&mut terminal, "record.other + 10\r", "11 : Int");
    press(&mut terminal, "20 + 3\r", "23 : Int");
    press(&mut terminal, "\x04", "");
    terminal.exp_eof().unwrap();
    press(&mut start(), "\x1b[A\r", "23 : Int");
}
