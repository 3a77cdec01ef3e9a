//! Which file a URI names, and that a buffer stays the editor's.

use serde_json::json;

use super::client::{Editor, framed};

const IMPORTER: &str = "import \"./lib\"\nlet here = lib.‸n\nwrong";

#[test]
fn a_uri_keeps_its_spelling_however_little_is_escaped() {
    for name in ["[id]", "a b", "é🎀", "a|^{`}", "100%", "%5B]", "[#?"] {
        let lib = format!("{}/lib.bow", name.replace("%5B", "["));
        let mut editor = Editor::start(&[(&lib, "pub let n = 1")]);
        let uri = format!("{}{name}/main.bow", editor.uri(""));
        editor.open(&uri, IMPORTER);
        assert_eq!(editor.problems(&uri), ["unknown-name wrong"], "{name}");
        editor.open(&uri, "let ‸a = 1\na");
        assert!(editor.problems(&uri).is_empty());
        assert_eq!(editor.ask("definition", json!({})).unwrap()[0]["uri"], uri);
        assert!(
            editor.ask("rename", json!({ "newName": "b" })).unwrap()["changes"][&uri].is_array()
        );
        editor.close(&uri);
        assert!(editor.diagnostics(&uri).is_empty());
    }
}

#[cfg(unix)]
#[test]
fn each_name_of_this_machine_leads_to_its_files() {
    let own = nix::unistd::gethostname().unwrap().into_string().unwrap();
    for host in ["localhost", "LocalHost", "[::1]", &own] {
        let mut editor = Editor::start(&[("lib.bow", "pub let n = 1")]);
        let folder = format!("file://{host}{}", editor.folder.path().display());
        let uri = format!("{folder}/[main].bow");
        editor.open(&uri, IMPORTER);
        assert_eq!(editor.problems(&uri), ["unknown-name wrong"], "{host}");
        assert_eq!(
            editor.ask("definition", json!({})).unwrap()[0]["uri"],
            format!("{folder}/lib.bow")
        );
    }
}

#[test]
fn a_document_on_another_host_imports_only_what_is_open_there() {
    for start in ["file://elsewhere.invalid", "remote://elsewhere.invalid"] {
        let mut editor = Editor::start(&[("lib.bow", "pub let n = 1")]);
        let folder = format!("{start}{}", editor.folder.path().display());
        let [main, lib] = ["main", "lib"].map(|name| format!("{folder}/{name}.bow"));
        editor.open(&main, IMPORTER);
        assert_eq!(editor.diagnostics(&main)[0]["code"], "import");
        editor.open(&lib, "pub let n = 2");
        editor.open(&main, IMPORTER);
        assert_eq!(editor.ask("definition", json!({})).unwrap()[0]["uri"], lib);
    }
}

/// Replaces some columns of the first line with `text`, which is JSON that no Rust string need be
/// able to hold.
fn change(editor: &mut Editor, columns: std::ops::Range<u32>, text: &[u8]) {
    let range = json!({ "start": { "line": 0, "character": columns.start }, "end": { "line": 0, "character": columns.end } });
    let document = json!({ "uri": editor.uri("main.bow"), "version": 9 });
    let params = json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": "‸".repeat(text.len()) }] });
    let body = json!({ "method": "textDocument/didChange", "params": params }).to_string();
    // Bytes of the same length stand in for the text while the message is framed.
    let mut message = framed(&body.replace('‸', "\0")).into_bytes();
    for (slot, byte) in message.iter_mut().filter(|byte| **byte == 0).zip(text) {
        *slot = *byte;
    }
    editor.write(&message);
}

/// The buffer, which is one line that is not formatted, as formatting rewrites it.
fn formatted(editor: &mut Editor) -> Option<String> {
    let edits = editor
        .ask("formatting", json!({ "options": { "tabSize": 2, "insertSpaces": true } }))
        .unwrap();
    edits[0]["newText"].as_str().map(str::to_owned)
}

#[test]
fn halves_of_a_surrogate_pair_may_come_and_go_one_at_a_time() {
    for half in [&br"\ud83c"[..], br"\uD83C", b"\xed\xa0\xbc"] {
        let mut editor = Editor::with("\"ab\"");
        change(&mut editor, 2..2, half);
        assert_eq!(formatted(&mut editor), None);
        change(&mut editor, 3..3, br"\udf80");
        assert_eq!(formatted(&mut editor).unwrap(), "\"a🎀b\"\n");
        change(&mut editor, 3..4, br"\udf81\ud83c\udf80\\\\ud83c");
        assert_eq!(formatted(&mut editor).unwrap(), "\"a🎁🎀\\\\ud83cb\"\n");
        change(&mut editor, 1..3, b"");
        change(&mut editor, 1..2, b"c");
        assert_eq!(formatted(&mut editor).unwrap(), "\"c🎀\\\\ud83cb\"\n");
    }
}
