//! Diagnostics, as buffers and files change.

use serde_json::json;

use super::client::{Editor, framed};
use crate::support::root;

#[test]
fn they_come_and_go_with_the_text() {
    let mut editor = Editor::with("let = 1\nprint(missing)");
    assert_eq!(editor.problems("main.bow"), ["syntax let", "unknown-name missing"]);
    editor.open("main.bow", "print(1)");
    assert!(editor.problems("main.bow").is_empty());
    editor.open("main.bow", "other");
    assert_eq!(editor.problems("main.bow"), ["unknown-name other"]);
    editor.close("main.bow");
    assert!(editor.diagnostics("main.bow").is_empty());
}

#[test]
fn labels_help_and_severity_are_kept() {
    let mut editor = Editor::with("let count: Int = \"one\"\ncuont\nmatch 1 { _ => 1, 2 => 2 }");
    let found = editor.diagnostics("main.bow");
    assert_eq!(
        editor.places(&json!([found[0]["relatedInformation"][0]["location"]])),
        ["main.bow:1 Int"]
    );
    assert!(found[1]["message"].as_str().unwrap().ends_with("\nhelp: did you mean `count`?"));
    assert_eq!(
        found.iter().map(|one| one["severity"].as_i64().unwrap()).collect::<Vec<i64>>(),
        [1, 1, 2]
    );
}

#[test]
fn importers_follow_an_unsaved_buffer_and_then_the_disk() {
    let files =
        [("lib.bow", "pub let n = 1"), ("middle.bow", "import \"./lib\"\npub let n = lib.n")];
    let mut editor = Editor::start(&files);
    editor.open("main.bow", "import \"./middle\" { n }\nlet m: Int = n");
    assert!(editor.problems("main.bow").is_empty());
    editor.open("lib.bow", "pub let n = 'c'");
    assert_eq!(editor.problems("main.bow"), ["type-mismatch n"]);
    editor.close("lib.bow");
    assert!(editor.problems("main.bow").is_empty());

    std::fs::write(editor.folder.path().join("lib.bow"), "pub let n = missing").unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    while editor.problems("lib.bow") != ["unknown-name missing"] {}
    editor.close("main.bow");
    assert!(editor.problems("lib.bow").is_empty());
}

#[test]
fn a_failed_import_is_tried_again() {
    let mut editor = Editor::with("import \"./unsaved\"\nimport \"./saved\"");
    assert_eq!(editor.problems("main.bow").len(), 2);
    editor.open("unsaved.bow", "");
    assert_eq!(editor.problems("main.bow"), ["import \"./saved\""]);
    std::fs::write(editor.folder.path().join("saved.bow"), "").unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert!(editor.problems("main.bow").is_empty());
}

#[test]
fn a_cycle_is_reported_until_it_is_broken() {
    let mut editor = Editor::start(&[("other.bow", "import \"./main\"")]);
    editor.open("main.bow", "import \"./other\"");
    assert_eq!(editor.problems("other.bow"), ["import \"./main\""]);
    editor.open("main.bow", "");
    assert!(editor.problems("other.bow").is_empty());
}

#[test]
fn positions_count_utf16_whatever_the_line_ends() {
    for text in [
        "let a = \"🎀é\"; wrong",
        "\u{feff}let a = 1; wrong",
        "\u{feff}// 🎀\r\n\r\n\"🎀\" ++ wrong\r\n",
    ] {
        assert_eq!(Editor::with(text).problems("main.bow"), ["unknown-name wrong"], "{text}");
    }
}

#[test]
fn changes_may_be_incremental() {
    let mut editor = Editor::with("let a = 1\r\nprint(\"🎀\" ++ b)\r\n");
    editor.diagnostics("main.bow");
    let change = |line: u32, from: u32, to: u32, text: &str| {
        let range = json!({ "start": { "line": line, "character": from }, "end": { "line": line, "character": to } });
        json!({ "range": range, "text": text })
    };
    let changes = [change(1, 14, 15, "a"), change(0, 8, 99, "\"\""), change(9, 0, 0, "last")];
    let document = json!({ "uri": editor.uri("main.bow"), "version": 9 });
    editor.notify(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": changes }),
    );
    let found = editor.diagnostics("main.bow");
    assert_eq!(
        (found.len(), &found[0]["range"]["start"]),
        (1, &json!({ "line": 2, "character": 0 }))
    );
}

#[test]
fn a_burst_of_changes_is_not_checked_one_by_one() {
    let mut editor = Editor::with("");
    editor.diagnostics("main.bow");
    let change = |version: usize| {
        let document = json!({ "uri": editor.uri("main.bow"), "version": 10 + version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": format!("import \"std/parse\"; v{version}") }] });
        framed(&json!({ "method": "textDocument/didChange", "params": params }).to_string())
    };
    editor.write((1..=200).map(change).collect::<String>().as_bytes());
    let is_last = |editor: &mut Editor| {
        editor.diagnostics("main.bow")[0]["message"].as_str().unwrap().contains("v200")
    };
    assert!((0..100).any(|_| is_last(&mut editor)));
}

#[test]
fn any_uri_will_do() {
    let mut editor = Editor::start(&[("lib.bow", "pub let n = 1"), ("a b/é#%.bow", "oops")]);
    editor.open("untitled:Untitled-1", "import \"./lib\"\nlib.n + m");
    assert_eq!(editor.problems("untitled:Untitled-1"), ["unknown-name m"]);
    editor.open("a b/[1].bow", "import \"./é#%\" as other\nwrong");
    assert_eq!(editor.problems("a b/[1].bow"), ["unknown-name wrong"]);
    assert_eq!(editor.problems("a b/é#%.bow"), ["unknown-name oops"]);
}

#[cfg(unix)]
#[test]
fn a_file_that_is_open_under_two_names_has_two_buffers() {
    let mut editor = Editor::start(&[("real.bow", "")]);
    std::os::unix::fs::symlink("real.bow", editor.folder.path().join("link.bow")).unwrap();
    editor.open("link.bow", "one");
    editor.open("real.bow", "other");
    assert_eq!(
        [editor.problems("link.bow"), editor.problems("real.bow")],
        [["unknown-name one"], ["unknown-name other"]]
    );
}

#[test]
fn only_the_standard_library_has_primitives() {
    let mut editor = Editor::start(&[]);
    for name in ["prelude", "list"] {
        let path = root().join(format!("stdlib/{name}.bow"));
        let (uri, text) =
            (format!("file://{}", path.display()), std::fs::read_to_string(path).unwrap());
        editor.open(&uri, &format!("{text}\nedited"));
        assert_eq!(editor.problems(&uri), ["unknown-name edited"]);
    }
    editor.open("main.bow", "primitive.write(\"\")");
    assert_eq!(editor.problems("main.bow"), ["unknown-name primitive"]);
}
