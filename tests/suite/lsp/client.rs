//! As much of an editor as the tests need. It counts positions in its own way, apart from the
//! server's code.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::support::{command, folder};

/// Only so that a server that never answers fails its test.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Editor {
    pub folder: tempfile::TempDir,
    /// The diagnostics that have arrived and have not been waited for.
    pub published: Vec<Value>,
    /// The capabilities of the server.
    pub offered: Value,
    server: Child,
    inbox: Receiver<Value>,
    buffers: BTreeMap<String, String>,
    /// The document that was opened last, and the place of its `‸`.
    cursor: Value,
    count: i64,
}

impl Editor {
    /// A server that has heard nothing yet, in a folder with these files.
    pub fn spawn(files: &[(&str, &str)]) -> Editor {
        let folder = folder(files);
        let mut command = command(folder.path(), &["lsp"]);
        let mut server =
            command.env("XDG_CACHE_HOME", folder.path().join(".cache")).spawn().unwrap();
        let (mut output, (sender, inbox)) =
            (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0
                && output.read_line(&mut header).unwrap() > 0
            {
                let mut body =
                    vec![
                        0;
                        header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()
                    ];
                output.read_exact(&mut body).unwrap();
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        Editor {
            folder,
            published: vec![],
            offered: Value::Null,
            server,
            inbox,
            buffers: BTreeMap::new(),
            cursor: Value::Null,
            count: 0,
        }
    }

    pub fn start(files: &[(&str, &str)]) -> Editor {
        let text = json!({
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
            "completion": { "completionItem": { "documentationFormat": ["markdown"] } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "hover": { "contentFormat": ["markdown"] },
            "publishDiagnostics": { "relatedInformation": true },
            "rename": { "prepareSupport": true },
        });
        Editor::offering(files, json!({ "textDocument": text }))
    }

    pub fn offering(files: &[(&str, &str)], capabilities: Value) -> Editor {
        let mut editor = Editor::spawn(files);
        let answer = editor.request(
            "initialize",
            json!({ "rootUri": editor.uri(""), "capabilities": capabilities }),
        );
        editor.offered = answer.unwrap()["capabilities"].clone();
        editor.notify("initialized", json!({}));
        editor
    }

    /// Right after `open`, the version of that document.
    pub fn version(&self) -> i64 {
        self.count
    }

    /// With `text` open as `main.bow`.
    pub fn with(text: &str) -> Editor {
        let mut editor = Editor::start(&[]);
        editor.open("main.bow", text);
        editor
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        let escaped = utf8_percent_encode(name, NON_ALPHANUMERIC)
            .to_string()
            .replace("%2F", "/")
            .replace("%2E", ".");
        if name.contains(':') {
            name.to_owned()
        } else {
            format!("file://{}/{escaped}", self.folder.path().display())
        }
    }

    pub fn name(&self, uri: &str) -> String {
        percent_decode_str(uri.strip_prefix(&self.uri("")).unwrap_or(uri))
            .decode_utf8()
            .unwrap()
            .into_owned()
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.write(framed(body).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The next message that is not diagnostics.
    pub fn receive(&mut self) -> Value {
        loop {
            match self.inbox.recv_timeout(PATIENCE).unwrap() {
                news if news["method"] == "textDocument/publishDiagnostics" => {
                    self.published.push(news["params"].clone())
                }
                message => return message,
            }
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        self.count += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params })
                .to_string(),
        );
        let response = self.receive();
        assert_eq!(response["id"], self.count, "{response}");
        response.get("result").cloned().ok_or(response["error"].clone())
    }

    /// A `textDocument` request at the cursor, with `more` parameters.
    pub fn ask(&mut self, method: &str, mut more: Value) -> Result<Value, Value> {
        more.as_object_mut().unwrap().extend(self.cursor.as_object().unwrap().clone());
        self.request(&format!("textDocument/{method}"), more)
    }

    /// Opens a document, or replaces its text.
    pub fn open(&mut self, name: &str, marked: &str) {
        let (uri, text) = (self.uri(name), marked.replace('‸', ""));
        let before: Vec<&str> = marked.split('‸').next().unwrap().split('\n').collect();
        let position = json!({ "line": before.len() - 1, "character": before.last().unwrap().encode_utf16().count() });
        let range = json!({ "start": position, "end": position });
        self.cursor =
            json!({ "textDocument": { "uri": uri }, "position": position, "range": range });
        self.count += 1;
        let document =
            json!({ "uri": uri, "version": self.count, "languageId": "bowtie", "text": text });
        match self.buffers.insert(name.to_owned(), text.clone()) {
            None => self.notify("textDocument/didOpen", json!({ "textDocument": document })),
            Some(_) => self.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
            ),
        }
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Waits for the next diagnostics of `name`, which are for the latest `open` if they have a
    /// version.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        loop {
            if let Some(at) =
                self.published.iter().position(|params| params["uri"] == self.uri(name))
            {
                return self.published.remove(at)["diagnostics"].as_array().unwrap().clone();
            }
            self.published.push(self.inbox.recv_timeout(PATIENCE).unwrap()["params"].clone());
        }
    }

    /// The next diagnostics of `name`, each as its code and the text that it marks.
    pub fn problems(&mut self, name: &str) -> Vec<String> {
        let (found, text) = (self.diagnostics(name), self.text(name));
        found
            .iter()
            .map(|one| {
                format!("{} {}", one["code"].as_str().unwrap(), &text[bytes(&text, &one["range"])])
            })
            .collect()
    }

    pub fn text(&self, name: &str) -> String {
        let saved = || std::fs::read_to_string(self.folder.path().join(name)).unwrap();
        self.buffers.get(name).cloned().unwrap_or_else(saved)
    }

    /// Each location as `file:line text`.
    pub fn places(&self, locations: &Value) -> Vec<String> {
        let place = |location: &Value| {
            let (name, range) = (self.name(location["uri"].as_str().unwrap()), &location["range"]);
            let (text, line) = (self.text(&name), range["start"]["line"].as_u64().unwrap() + 1);
            format!("{name}:{line} {}", &text[bytes(&text, range)])
        };
        locations.as_array().into_iter().flatten().map(place).collect()
    }

    /// The text of `name` after `edits`.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let (old, mut text) = (self.text(name), self.text(name));
        for edit in edits.as_array().unwrap().iter().rev() {
            text.replace_range(bytes(&old, &edit["range"]), edit["newText"].as_str().unwrap());
        }
        text
    }

    /// The new text of each file that a workspace edit changes.
    pub fn changed(&self, edit: &Value) -> BTreeMap<String, String> {
        let files = edit["changes"].as_object().unwrap().iter();
        files.map(|(uri, edits)| (self.name(uri), self.edited(&self.name(uri), edits))).collect()
    }

    /// Waits for the server to end by itself.
    pub fn status(&mut self) -> i32 {
        wait_timeout::ChildExt::wait_timeout(&mut self.server, PATIENCE)
            .unwrap()
            .unwrap()
            .code()
            .unwrap()
    }

    pub fn hang_up(&mut self) {
        self.server.stdin = None;
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

pub fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |position: &Value| {
        let [line, column] =
            ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        start
            + String::from_utf16(&text[start..].encode_utf16().take(column).collect::<Vec<u16>>())
                .unwrap()
                .len()
    };
    offset(&range["start"])..offset(&range["end"])
}
