//! The server's life, and what it makes of bad messages.

use serde_json::{Value, json};

use super::client::{Editor, framed};

#[test]
fn requests_are_served_between_initialize_and_shutdown() {
    let mut editor = Editor::spawn(&[]);
    assert_eq!(editor.request("textDocument/hover", json!({})).unwrap_err()["code"], -32002);
    let answer = editor.request("initialize", json!({ "capabilities": {} })).unwrap();
    assert_eq!(answer["capabilities"]["positionEncoding"], "utf-16");
    assert_eq!(
        editor.request("initialize", json!({ "capabilities": {} })).unwrap_err()["code"],
        -32600
    );
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(editor.request("textDocument/hover", json!({})).unwrap_err()["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.status(), 0);
}

#[test]
fn an_end_without_shutdown_is_a_failure() {
    let (mut told, mut left) = (Editor::start(&[]), Editor::start(&[]));
    told.notify("exit", Value::Null);
    left.hang_up();
    assert_eq!((told.status(), left.status()), (1, 1));
}

#[test]
fn bad_messages_get_errors_and_stop_nothing() {
    let mut editor = Editor::with("let ‸x = 1");
    assert_eq!(editor.request("textDocument/unheard", json!({})).unwrap_err()["code"], -32601);
    assert_eq!(
        editor.request("textDocument/hover", json!({ "position": 1 })).unwrap_err()["code"],
        -32602
    );
    for (body, id, code) in [
        ("{ not json", Value::Null, -32700),
        ("[]", Value::Null, -32600),
        (r#"{ "id": 7, "method": 7 }"#, json!(7), -32600),
        (r#"{ "id": 1.5, "method": "shutdown" }"#, json!(1.5), -32600),
    ] {
        editor.send(body);
        let response = editor.receive();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)), "{body}");
    }
    editor.notify("textDocument/didChange", json!(3));
    assert_eq!(editor.receive()["method"], "window/logMessage");
    editor.notify("$/unheard", Value::Null);
    editor.write(b"no header\r\n\r\n\xff");
    assert!(editor.ask("hover", json!({})).unwrap().is_object());
}

#[test]
fn places_that_do_not_exist_have_no_answer() {
    let mut editor = Editor::with("print(1)\n");
    for name in ["main.bow", "absent.bow"] {
        let place = json!({ "textDocument": { "uri": editor.uri(name) }, "position": { "line": 99, "character": 99 } });
        assert_eq!(editor.request("textDocument/hover", place), Ok(Value::Null));
    }
}

#[test]
fn an_editor_that_can_watch_files_is_asked_to() {
    let mut editor = Editor::spawn(&[]);
    let capabilities =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    editor.request("initialize", json!({ "capabilities": capabilities })).unwrap();
    editor.notify("initialized", json!({}));
    assert_eq!(
        editor.receive()["params"]["registrations"][0]["method"],
        "workspace/didChangeWatchedFiles"
    );
}

#[test]
fn deep_programs_are_answered() {
    let mut editor = Editor::with(&format!("let x = 1\nlet y = ‸x{}", " + x".repeat(20_000)));
    assert!(editor.problems("main.bow").is_empty());
    assert!(editor.ask("prepareRename", json!({})).is_ok());
}

#[test]
fn a_cancelled_request_is_refused_and_no_other() {
    let mut editor = Editor::with(&format!("let x = 1\nlet y = x{}", " + x".repeat(20_000)));
    let place = json!({ "textDocument": { "uri": editor.uri("main.bow") }, "position": { "line": 0, "character": 4 } });
    let hover = |id: Value| json!({ "id": id, "method": "textDocument/hover", "params": place });
    let cancel = |id: Value| json!({ "method": "$/cancelRequest", "params": { "id": id } });
    // The first request keeps the server busy while the others arrive.
    let burst =
        [hover(json!(1)), hover(json!("2")), cancel(json!(3)), hover(json!(2)), cancel(json!("2"))];
    editor.write(burst.map(|message| framed(&message.to_string())).concat().as_bytes());
    assert!(editor.receive()["result"].is_object());
    assert_eq!(editor.receive()["error"]["code"], -32800);
    assert!(editor.receive()["result"].is_object());
    for id in [json!("2"), json!(3)] {
        editor.send(&hover(id).to_string());
        assert!(editor.receive()["result"].is_object());
    }
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_process_of_its_editor() {
    let mut process =
        std::process::Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut editor = Editor::spawn(&[]);
    editor.request("initialize", json!({ "processId": process.id(), "capabilities": {} })).unwrap();
    editor.open("main.bow", "let ‸x = 1");
    assert!(editor.ask("hover", json!({})).unwrap().is_object());
    process.wait().unwrap();
    assert_eq!(editor.status(), 1);
}
