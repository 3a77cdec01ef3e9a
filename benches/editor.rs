//! How long the language server takes to answer on `examples/lox`: `cargo bench --bench editor`.
//!
//! Times are those that an editor sees, from writing a message to having read the answer. The files
//! on disk stay as they are.

use std::error::Error;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

type Outcome<T> = Result<T, Box<dyn Error>>;

const ROUNDS: usize = 50;

/// The longest file, the one that imports everything, and one that nearly everything imports.
const FEATURE: &str = "features/functions.bow";
const MAIN: &str = "main.bow";
const CORE: &str = "core/values.bow";

struct Editor {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    count: i32,
}

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/lox").join(name)
}

fn uri(name: &str) -> String {
    format!("file://{}", utf8_percent_encode(&path(name).to_string_lossy(), NON_ALPHANUMERIC))
        .replace("%2F", "/")
}

/// The parameters of a request just after the first `before` in the text of [`FEATURE`].
fn after(text: &str, before: &str) -> Outcome<Value> {
    let lines: Vec<&str> = text
        [..text.find(before).ok_or("the example has changed")? + before.len()]
        .lines()
        .collect();
    let column = lines.last().map_or(0, |line| line.encode_utf16().count());
    Ok(json!({
        "textDocument": { "uri": uri(FEATURE) },
        "position": { "line": lines.len() - 1, "character": column },
        "context": { "includeDeclaration": true, "triggerKind": 1 },
        "options": { "tabSize": 2, "insertSpaces": true },
    }))
}

impl Editor {
    fn notify(&mut self, method: &str, params: Value) -> Outcome<()> {
        Ok(Message::from(Notification::new(method.to_owned(), params)).write(&mut self.input)?)
    }

    fn read(&mut self) -> Outcome<Message> {
        Ok(Message::read(&mut self.output)?.ok_or("the server has ended")?)
    }

    /// An empty answer is an error, since it would be quick for the wrong reason.
    fn request(&mut self, method: &str, params: &Value) -> Outcome<()> {
        self.count += 1;
        Message::from(Request::new(self.count.into(), method.to_owned(), params))
            .write(&mut self.input)?;
        loop {
            if let Message::Response(response) = self.read()? {
                let result = response.response_result.map_err(|error| error.message)?;
                let is_empty = result.is_null() || result == json!([]);
                return if is_empty {
                    Err(format!("`{method}` found nothing").into())
                } else {
                    Ok(())
                };
            }
        }
    }

    fn set(&mut self, method: &str, name: &str, text: &str) -> Outcome<()> {
        self.count += 1;
        let document = json!({ "uri": uri(name), "version": self.count, "languageId": "bowtie", "text": text });
        self.notify(
            method,
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        )
    }

    /// Changes a file to `text` and a line that it has not had before.
    fn change(&mut self, name: &str, text: &str) -> Outcome<()> {
        self.set("textDocument/didChange", name, &format!("{text}let  edit = {}\n", self.count))
    }

    /// Waits for the diagnostics of the latest version of `name`.
    fn diagnostics(&mut self, name: &str) -> Outcome<()> {
        loop {
            if let Message::Notification(Notification { params, .. }) = self.read()?
                && params["uri"] == uri(name)
                && params["version"] == self.count
            {
                return if params["diagnostics"] == json!([]) {
                    Ok(())
                } else {
                    Err(params.to_string().into())
                };
            }
        }
    }

    fn measure(
        &mut self,
        name: &str,
        rounds: usize,
        mut work: impl FnMut(&mut Editor) -> Outcome<()>,
    ) -> Outcome<()> {
        let mut times = Vec::<Duration>::new();
        for _ in 0..rounds {
            let start = Instant::now();
            work(self)?;
            times.push(start.elapsed());
        }
        times.sort();
        let [median, worst] =
            [times[rounds / 2], times[rounds - 1]].map(|time| time.as_secs_f64() * 1e3);
        Ok(writeln!(std::io::stdout(), "| {name} | {median:.1} ms | {worst:.1} ms |")?)
    }
}

fn main() -> Outcome<()> {
    let mut server = Command::new(env!("CARGO_BIN_EXE_fbow"))
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (input, output) =
        server.stdin.take().zip(server.stdout.take()).ok_or("the server has no pipes")?;
    let mut editor = Editor { input, output: BufReader::new(output), count: 0 };
    editor.request("initialize", &json!({ "rootUri": uri(""), "capabilities": {} }))?;
    let read = |name: &str| std::fs::read_to_string(path(name));
    let (feature, main, core) = (read(FEATURE)?, read(MAIN)?, read(CORE)?);

    writeln!(std::io::stdout(), "| Action | Median | Worst |\n|---|---|---|")?;
    for (name, text) in [(FEATURE, &feature), (MAIN, &main), (CORE, &core)] {
        editor.measure(&format!("open `{name}` → diagnostics"), 1, |editor| {
            editor.set("textDocument/didOpen", name, text)?;
            editor.diagnostics(name)
        })?;
    }
    editor.change(FEATURE, &feature)?;
    editor.change(MAIN, &main)?;
    editor.diagnostics(MAIN)?;
    for (method, before) in [
        ("hover", "self.exp"),
        ("definition", "self.exp"),
        ("references", ", Val"),
        ("formatting", "import"),
    ] {
        let params = after(&feature, before)?;
        editor.measure(method, ROUNDS, |editor| {
            editor.request(&format!("textDocument/{method}"), &params)
        })?;
    }
    let typing = feature.replacen("self.expect(", "print(self.\nself.expect(", 1);
    let params = after(&typing, "print(self.")?;
    editor.measure("change → completion after `self.`", ROUNDS, |editor| {
        editor.change(FEATURE, &typing)?;
        editor.request("textDocument/completion", &params)
    })?;
    for (name, text) in [(FEATURE, &feature), (MAIN, &main), (CORE, &core)] {
        editor.measure(&format!("change `{name}` → diagnostics"), ROUNDS, |editor| {
            editor.change(name, text)?;
            editor.diagnostics(name)
        })?;
    }
    // The change to `MAIN` makes the server say when it has come to that file.
    editor.measure(
        &format!("change `{CORE}` → diagnostics of all that imports it"),
        ROUNDS,
        |editor| {
            editor.change(CORE, &core)?;
            editor.change(MAIN, &main)?;
            editor.diagnostics(MAIN)
        },
    )?;
    drop(editor);
    server.wait()?;
    Ok(())
}
