//! An editor is sent only what it offers to take.

use serde_json::{Value, json};

use super::client::Editor;

const LACKING: &str = "trait ‸t implements { a: Int } {}";

fn actions(editor: &mut Editor) -> Value {
    editor.ask("codeAction", json!({ "context": { "diagnostics": [] } })).unwrap()
}

fn offering(text_document: Value, text: &str) -> Editor {
    let mut editor = Editor::offering(&[], json!({ "textDocument": text_document }));
    editor.open("main.bow", text);
    editor
}

#[test]
fn options_are_announced_only_to_an_editor_that_knows_them() {
    let plain = Editor::offering(&[], json!({})).offered.clone();
    assert_eq!([&plain["renameProvider"], &plain["codeActionProvider"]], [true, true]);
    let able = offering(
        json!({ "rename": { "prepareSupport": true }, "codeAction": { "codeActionLiteralSupport": {} } }),
        "",
    );
    assert_eq!(able.offered["renameProvider"]["prepareProvider"], true);
    assert_eq!(able.offered["codeActionProvider"]["codeActionKinds"], json!(["quickfix"]));
}

#[test]
fn a_fix_is_a_literal_a_command_or_nothing() {
    assert_eq!(actions(&mut offering(json!({}), LACKING)), json!([]));
    for is_offered in [false, true] {
        let offer = json!({ "codeAction": { "codeActionLiteralSupport": {}, "isPreferredSupport": is_offered } });
        assert_eq!(
            actions(&mut offering(offer, LACKING))[0].get("isPreferred").is_some(),
            is_offered
        );
    }

    let mut editor = Editor::offering(&[], json!({ "workspace": { "applyEdit": true } }));
    editor.open("main.bow", LACKING);
    let command = actions(&mut editor)[0].clone();
    assert_eq!(editor.offered["executeCommandProvider"]["commands"], json!([command["command"]]));
    editor.send(
        &json!({ "id": "run", "method": "workspace/executeCommand", "params": command })
            .to_string(),
    );
    let request = editor.receive();
    assert_eq!(request["method"], "workspace/applyEdit");
    assert!(editor.changed(&request["params"]["edit"])["main.bow"].contains("a = fail(\"todo\")"));
    assert_eq!(editor.receive(), json!({ "jsonrpc": "2.0", "id": "run", "result": null }));
    assert_eq!(
        editor.request("workspace/executeCommand", json!({ "command": "other" })).unwrap_err()["code"],
        -32602
    );
}

#[test]
fn other_places_are_lines_of_the_message_without_related_information() {
    let found =
        offering(json!({}), "let a = { n = 1 }\nlet b = { n = 2 }\na || b").diagnostics("main.bow");
    assert!(found[0].get("relatedInformation").is_none());
    assert!(found[0]["message"].as_str().unwrap().contains("\nmain.bow:"), "{}", found[0]);
}

#[test]
fn kinds_are_among_those_that_the_editor_knows() {
    let kind_of_parameter = |kinds: Value| {
        let mut editor = offering(
            json!({ "completion": { "completionItemKind": kinds } }),
            "fn f[Item](x: It‸) = 1",
        );
        let items = editor.ask("completion", json!({})).unwrap();
        items.as_array().unwrap().iter().find(|item| item["label"] == "Item").unwrap()["kind"]
            .clone()
    };
    assert_eq!(kind_of_parameter(json!({ "valueSet": [8, 25] })), 25);
    assert_eq!(kind_of_parameter(Value::Null), 8);
    assert_eq!(kind_of_parameter(json!({ "valueSet": [1] })), Value::Null);

    let mut editor = offering(
        json!({ "documentSymbol": { "symbolKind": { "valueSet": [12] } } }),
        "type T = Int",
    );
    assert_eq!(editor.ask("documentSymbol", json!({})).unwrap()[0]["kind"], 12);
}

#[test]
fn text_comes_in_the_format_that_the_editor_prefers() {
    for (formats, expected) in [
        (json!(["markdown", "plaintext"]), "markdown"),
        (json!(["other", "plaintext", "markdown"]), "plaintext"),
        (Value::Null, "plaintext"),
    ] {
        let hover = offering(json!({ "hover": { "contentFormat": formats } }), "let ‸x = 1")
            .ask("hover", json!({}));
        assert_eq!(hover.unwrap()["contents"]["kind"], expected);
    }
    let items =
        offering(json!({}), "/// Mine.\nlet mine = 1\nmi‸").ask("completion", json!({})).unwrap();
    assert!(items.as_array().unwrap().iter().any(|item| item["documentation"] == "Mine."));
}

#[test]
fn edits_carry_the_versions_of_open_files() {
    let offer = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut editor = Editor::offering(&[("lib.bow", "pub let old = 1")], offer);
    editor.open("main.bow", "");
    editor.open("main.bow", "import \"./lib\" { old }\n‸old");
    let latest = editor.version();
    let edit = editor.ask("rename", json!({ "newName": "fresh" })).unwrap();
    assert!(edit.get("changes").is_none());
    let documents = Vec::from_iter(
        edit["documentChanges"].as_array().unwrap().iter().map(|file| &file["textDocument"]),
    );
    assert!(
        documents.contains(&&json!({ "uri": editor.uri("main.bow"), "version": latest })),
        "{edit}"
    );
    assert!(
        documents.contains(&&json!({ "uri": editor.uri("lib.bow"), "version": null })),
        "{edit}"
    );
}
