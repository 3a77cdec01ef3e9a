//! Formatting and the quick fix.

use serde_json::{Value, json};

use super::client::Editor;
use crate::support::{fbow, folder};

fn format(editor: &mut Editor) -> Value {
    editor.ask("formatting", json!({ "options": { "tabSize": 8, "insertSpaces": false } })).unwrap()
}

fn actions(editor: &mut Editor) -> Value {
    editor.ask("codeAction", json!({ "context": { "diagnostics": [] } })).unwrap()
}

/// `text` after its one fix, which must check.
fn fixed(text: &str) -> String {
    let mut editor = Editor::with(text);
    let actions = actions(&mut editor);
    assert_eq!(actions.as_array().unwrap().len(), 1, "{text}");
    let fixed = editor.changed(&actions[0]["edit"])["main.bow"].clone();
    let run = fbow(folder(&[("main.bow", &fixed)]).path(), &["check", "main.bow"], "");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{fixed}");
    fixed
}

#[test]
fn formatting_changes_only_the_lines_that_need_it() {
    for (text, expected, count) in [
        ("let a=1\nlet b = 2\nprint( \"🎀\" )", "let a = 1\nlet b = 2\nprint(\"🎀\")\n", 2),
        ("\u{feff}let a=1\r\nlet b = 2\r\n", "\u{feff}let a = 1\r\nlet b = 2\r\n", 1),
        ("let a = 1\n", "let a = 1\n", 0),
    ] {
        let mut editor = Editor::with(text);
        let edits = format(&mut editor);
        assert_eq!(
            (editor.edited("main.bow", &edits).as_str(), edits.as_array().unwrap().len()),
            (expected, count)
        );
    }
    assert_eq!(format(&mut Editor::with("let a=1\rlet b = 2\r"))[0]["newText"], "let a = 1\r");
    assert_eq!(format(&mut Editor::with("let  = 1")), Value::Null);
}

#[test]
fn the_fix_adds_a_clause_for_each_missing_cell() {
    let start = "type Num[E] = { lit: Int -> E, add: (E, E) -> E }\r\n\
                 trait ‸t implements Num[{ eval: Int }] & Num[{ size: Int }] {\r\n  lit(n).eval = n // Kept.\r\n";
    let added = ["add(a, b).eval", "lit(a).size", "add(a, b).size"]
        .map(|head| format!("  {head} = fail(\"todo\")\r\n"));
    assert_eq!(
        fixed(&format!("{start}}}\r\n")),
        format!("{}{}}}\r\n", start.replace('‸', ""), added.concat())
    );
}

#[test]
fn the_fix_checks_whatever_the_members_are() {
    for (interface, members, head) in [
        ("{ name: String, run: () -> () }", "", "run()"),
        ("{ a: Int, b: Int }", " a = 1 ", "b"),
        ("{ f: (Int -> Int) & (String -> String) }", "", "f(a: String)"),
        ("{ f: (Int -> Int) & (String -> String) }", " f(n: Int) = n ", "f(a: String)"),
        ("{ id: [A] -> A -> A, show: [K: Data] -> K -> String }", "", "show(a)"),
        ("{ if: (Int, Int) -> Int -> Int }", "", "if(a, b)(c)"),
        ("{ from: Int -> Stream, all: Stream }", "", "from(a).tail"),
        ("{ inner: { x: Int, y: Int } }", " inner.x = 1 ", "inner.y"),
        ("{ part: Trait[{ x: Int }], any: Top }", "", "part"),
    ] {
        let text = format!(
            "type Stream = {{ head: Int, tail: Stream }}\ntrait ‸t implements {interface} {{{members}}}"
        );
        let found = fixed(&text);
        assert!(found.contains(&format!("\n  {head} = fail(\"todo\")\n")), "{found}");
    }
}

#[test]
fn the_fix_leaves_out_what_is_inherited_and_keeps_the_indentation() {
    let text = "trait base { a = 1 }\nfn f() = {\n  trait extends base implements { a: Int, b: Int } {‸}\n}";
    assert!(fixed(text).ends_with("b: Int } {\n    b = fail(\"todo\")\n  }\n}"));
}

#[test]
fn there_is_no_fix_where_nothing_is_missing() {
    for text in [
        "trait ‸t implements { a: Int } { a: String = \"\" }",
        "trait t implements { a: Int } {}\n\n‸print(1)",
    ] {
        assert_eq!(actions(&mut Editor::with(text)), json!([]), "{text}");
    }
}
