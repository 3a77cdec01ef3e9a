//! Rename, and its refusals.

use serde_json::json;

use super::client::Editor;

#[test]
fn every_occurrence_is_renamed_and_no_other() {
    let mut editor = Editor::start(&[]);
    for (text, new, expected) in [
        ("let ‸a = 1\nlet a = a + 1\na", "b", "let b = 1\nlet a = b + 1\na"),
        ("var a = 1\n(a) := ‸a + 1\n\"🎀${a}\"", "é", "var é = 1\n(é) := é + 1\n\"🎀${é}\""),
        (
            "fn f(n: Int) = 1\nfn f(c: Char) = 2\n‸f(1)",
            "g",
            "fn g(n: Int) = 1\nfn g(c: Char) = 2\ng(1)",
        ),
        ("match v { #a(x) | #b(‸x) => x }", "y", "match v { #a(y) | #b(y) => y }"),
        ("let { a } = { a = 1 }\n‸a", "b", "let { a = b } = { a = 1 }\nb"),
        (
            "fn f[‸A, B * A](a: A): A = a\ntype A = Int",
            "C",
            "fn f[C, B * C](a: C): C = a\ntype A = Int",
        ),
        (
            "let t: ‸T = #nil\ntype T = #nil | #cons(T)",
            "L",
            "let t: L = #nil\ntype L = #nil | #cons(L)",
        ),
        ("type ‸T = Int\ntype U = (Missing, T)", "V", "type V = Int\ntype U = (Missing, V)"),
        (
            "trait t(‸p: Int) { let q = p, p = p + q }",
            "r",
            "trait t(r: Int) { let q = r, p = r + q }",
        ),
        ("var (‸a, c) = (1, 2)\na := c", "b", "var (b, c) = (1, 2)\nb := c"),
        ("let ‸a = 1\n\"\"\"\n  a ${a}\n  \"\"\"", "b", "let b = 1\n\"\"\"\n  a ${b}\n  \"\"\""),
        ("trait t { f = ‸f(), fn f() = 1 }", "g", "trait t { f = g(), fn g() = 1 }"),
        ("trait t { let (‸a, c) = (1, 2), m = a }", "b", "trait t { let (b, c) = (1, 2), m = b }"),
        (
            "trait t implements { let: Int -> Int } { let (‸a) = a }",
            "b",
            "trait t implements { let: Int -> Int } { let (b) = b }",
        ),
        ("trait ‸t { a: Int = self.a }\nnew t", "u", "trait u { a: Int = self.a }\nnew u"),
        (
            "import \"std/set\"\nlet s: set.Set[Int] = ‸set.x",
            "m",
            "import \"std/set\" as m\nlet s: m.Set[Int] = m.x",
        ),
        ("let ‸a = 1\nlet = 2\na", "b", "let b = 1\nlet = 2\nb"),
    ] {
        editor.open("main.bow", text);
        assert!(editor.ask("prepareRename", json!({})).is_ok(), "{text}");
        let edit = editor.ask("rename", json!({ "newName": new })).unwrap();
        assert_eq!(editor.changed(&edit)["main.bow"], expected);
    }
}

#[test]
fn a_rename_reaches_every_importer() {
    let mut editor = Editor::start(&[
        ("lib.bow", "pub fn old() = 1"),
        ("far/closed.bow", "import \"../lib\" as l\r\nl.old()\r\n"),
        ("unrelated.bow", "let old = 1\nold old"),
    ]);
    editor.open("unsaved.bow", "import \"./lib\" { old }");
    editor.open("main.bow", "import \"./lib\" { old }\n‸old()");
    let edit = editor.ask("rename", json!({ "newName": "fresh" })).unwrap();
    let expected = [
        ("far/closed.bow", "import \"../lib\" as l\r\nl.fresh()\r\n"),
        ("lib.bow", "pub fn fresh() = 1"),
        ("main.bow", "import \"./lib\" { fresh }\nfresh()"),
        ("unsaved.bow", "import \"./lib\" { fresh }"),
    ];
    assert_eq!(
        editor.changed(&edit),
        expected.map(|(name, text)| (name.to_owned(), text.to_owned())).into()
    );
}

#[test]
fn a_rename_that_would_change_the_program_is_refused() {
    let mut editor =
        Editor::start(&[("user.bow", "import \"./main\" { shared }\nfn f(taken: Int) = shared")]);
    for (text, new, reason) in [
        ("let ‸a = 1", "a b", "not a name"),
        ("let ‸a = 1", "", "not a name"),
        ("let ‸a = 1", "_", "not a name"),
        ("let ‸a = 1", "match", "keyword"),
        ("let ‸a = 1", "A", "capital"),
        ("type ‸A = Int", "a", "capital"),
        ("let ‸a = 1\nfn f(b: Int) = a", "b", "`a` at main.bow:2:16"),
        ("let ‸a = 1\nprint(2)", "print", "`print` at main.bow:2:1"),
        ("let ‸a = 1\nb", "b", "`b` at main.bow:2:1"),
        ("type ‸A = Char\nlet n: Int = 1", "Int", "`Int` at main.bow:2:8"),
        ("fn f(‸a: Int, b: Int) = 1", "b", "declared twice"),
        ("fn ‸f(n: Int) = 1\nfn g(c: Char) = 2", "g", "declared twice"),
        ("pub let ‸a = 1\npub let b = 2", "b", "exports another"),
        ("pub let ‸shared = 1", "taken", "user.bow:2:20"),
        ("let ‸a = 1\nprint(a +)", "b", "syntax error"),
        ("let ‸a = 1\nprint(\"${a})", "b", "syntax error"),
        ("let ‸a = 1\n/* open\nprint(a)", "b", "syntax error"),
    ] {
        editor.open("main.bow", text);
        let error = editor.ask("rename", json!({ "newName": new })).unwrap_err();
        assert!(error["message"].as_str().unwrap().contains(reason), "{text}: {error}");
    }
}

#[test]
fn what_cannot_be_renamed_is_refused_at_once() {
    let mut editor = Editor::start(&[]);
    for (text, reason) in [
        ("‸print(1)", "standard library"),
        ("import \"std/list\"\nlist.‸map", "standard library"),
        ("let n: ‸Int = 1", "built in"),
        ("#‸none", "standard library"),
        ("trait t { a: Int = ‸self.a }", "keyword"),
        ("‸1", "no name"),
    ] {
        editor.open("main.bow", text);
        for method in ["prepareRename", "rename"] {
            let error = editor.ask(method, json!({ "newName": "other" })).unwrap_err();
            assert!(error["message"].as_str().unwrap().contains(reason), "{text}: {error}");
        }
    }
}
