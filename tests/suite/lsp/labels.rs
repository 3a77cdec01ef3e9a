//! References and rename for labels and tags.

use serde_json::json;

use super::client::Editor;

fn references(editor: &mut Editor, with_declarations: bool) -> Vec<String> {
    let context = json!({ "context": { "includeDeclaration": with_declarations } });
    let found = editor.ask("references", context).unwrap();
    editor.places(&found)
}

#[test]
fn a_label_is_found_in_types_records_clauses_and_patterns() {
    let mut editor = Editor::with(
        "type T = { size: Int }
trait t implements T { size = 1 }
let r = { size = 2 }
let { size } = r
print(size + r.‸size + r(#size))
r without size",
    );
    let all = [1, 2, 3, 4, 5].map(|line| format!("main.bow:{line} size"));
    let rest = ["main.bow:5 #size".to_owned(), "main.bow:6 size".to_owned()];
    assert_eq!(references(&mut editor, true), [&all[..], &rest].concat());
    assert_eq!(references(&mut editor, false), [&all[3..], &rest].concat());
}

#[test]
fn every_mention_of_a_label_is_renamed_and_no_variable() {
    let mut editor = Editor::start(&[]);
    for (text, new, expected) in [
        ("let a = { ‸a = 1 }\na.a", "b", "let a = { b = 1 }\na.b"),
        ("let { a } = { ‸a = 1 }\na", "b", "let { b = a } = { b = 1 }\na"),
        (
            "let r = { a = 1 }\n\"🎀${r.‸a}\" ++ show(r(#a))",
            "é",
            "let r = { é = 1 }\n\"🎀${r.é}\" ++ show(r(#é))",
        ),
        (
            "type T = #‸leaf | #node(T)\nfn f(#leaf) = 1\nmatch #leaf { #leaf => 1 }",
            "#tip",
            "type T = #tip | #node(T)\nfn f(#tip) = 1\nmatch #tip { #tip => 1 }",
        ),
        (
            "trait t { lit(n: Int).‸eval = n, _.eval = 0 }",
            "run",
            "trait t { lit(n: Int).run = n, _.run = 0 }",
        ),
        ("let r = { ‸a = 1 }\nr.a", "if", "let r = { if = 1 }\nr.if"),
        ("let r = { if = 1 }\nif true { r.‸if }", "a", "let r = { a = 1 }\nif true { r.a }"),
        (
            "import \"std/list\"\n{ ‸length = list.length([1]) }",
            "total",
            "import \"std/list\"\n{ total = list.length([1]) }",
        ),
    ] {
        editor.open("main.bow", text);
        assert!(editor.ask("prepareRename", json!({})).is_ok(), "{text}");
        let edit = editor.ask("rename", json!({ "newName": new })).unwrap();
        assert_eq!(editor.changed(&edit)["main.bow"], expected);
    }
}

#[test]
fn a_label_is_renamed_in_each_file_that_shares_a_program() {
    let mut editor = Editor::start(&[
        ("util.bow", "pub let one = 1"),
        ("reader.bow", "pub fn read(r: { old: Int }) = r.old"),
        ("joins.bow", "import \"./main\"\nimport \"./reader\"\nreader.read(main.r)"),
        ("far/second.bow", "import \"../reader\"\r\nreader.read({ old = 2 })\r\n"),
        ("unrelated.bow", "import \"./util\"\n{ old = util.one, fresh = 2 }"),
    ]);
    editor.open("main.bow", "import \"./util\"\npub let r = { ‸old = util.one }");
    let edit = editor.ask("rename", json!({ "newName": "fresh" })).unwrap();
    let expected = [
        ("far/second.bow", "import \"../reader\"\r\nreader.read({ fresh = 2 })\r\n"),
        ("main.bow", "import \"./util\"\npub let r = { fresh = util.one }"),
        ("reader.bow", "pub fn read(r: { fresh: Int }) = r.fresh"),
    ];
    assert_eq!(
        editor.changed(&edit),
        expected.map(|(name, text)| (name.to_owned(), text.to_owned())).into()
    );
}

#[test]
fn a_rename_that_could_change_the_program_is_refused() {
    let mut editor = Editor::start(&[("user.bow", "import \"./main\"\n#taken")]);
    for (text, new, reason) in [
        ("{ ‸a = 1 } with { b = 2 }", "b", "already, at main.bow:1:18"),
        ("{ ‸a = 1 }", "taken", "already, at user.bow:2:1"),
        ("#‸a", "some", "already, at prelude.bow"),
        ("#‸some(1)", "just", "the standard library uses `some` too"),
        ("#‸true", "yes", "built in"),
        ("#‸a", "self", "built in"),
        ("{ ‸a = 1 }", "a b", "not a name"),
        ("trait t {\n  b = 1\n  ‸a(n: Int) = n\n}", "extends", "cannot be written as a label"),
        ("let r = { ‸a = 1 }\nprint(r.a +)", "b", "syntax error"),
        ("let r = #‸a\nprint(#a +)", "b", "syntax error"),
    ] {
        editor.open("main.bow", text);
        let error = editor.ask("rename", json!({ "newName": new })).unwrap_err();
        assert!(error["message"].as_str().unwrap().contains(reason), "{text}: {error}");
    }
}

#[test]
fn a_rename_waits_for_an_import_that_may_be_of_its_file() {
    for import in ["\"./lib\" { Row bob }", "\"./lib\" { Row", "\"./lib", "\"./lob\" { Row, bob }"]
    {
        let user = format!("import {import}\nfn age(r: Row) = r.age + bob.age");
        let mut editor = Editor::start(&[("user.bow", &user)]);
        for lib in ["pub type Row = { ‸age: Int }", "pub let ‸bob = { age = 1 }"] {
            editor.open("lib.bow", lib);
            let error = editor.ask("rename", json!({ "newName": "other" })).unwrap_err();
            let message = error["message"].as_str().unwrap();
            assert!(message.contains("the import at user.bow:1:1"), "{import}: {message}");
        }
    }
}
