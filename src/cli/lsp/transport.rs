//! Messages in and out.
//!
//! Invariant: a malformed message costs only itself. `lsp_server` would stop reading at one, so
//! frames are cut here.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{ErrorCode, Message, Notification};
use serde_json::{Value, json};

use super::surrogates;

/// The longest header line that is read in one piece.
const LONGEST_HEADER: u64 = 4096;

pub struct Malformed {
    id: Value,
    code: ErrorCode,
    reason: String,
}

pub type Incoming = Result<Message, Malformed>;

/// The messages on standard input, which are read ahead so that the server can tell when it has
/// seen them all.
pub fn listen() -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = channel();
    std::thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        while frame(&mut input).is_some_and(|body| sender.send(parse(&body)).is_ok()) {}
    })?;
    Ok(receiver)
}

/// The body of the next message, after skipping whatever comes before a `Content-Length`.
fn frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, number)), _) => length = number.trim().parse::<u64>().ok(),
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                input.take(length).read_to_end(&mut body).ok()?;
                return Some(body);
            }
            (None, _) => {}
        }
    }
}

fn parse(body: &[u8]) -> Incoming {
    let value: Value = serde_json::from_str(&surrogates::disguise(body)).map_err(|error| {
        Malformed { id: Value::Null, code: ErrorCode::ParseError, reason: error.to_string() }
    })?;
    let id =
        Some(value["id"].clone()).filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if !id.is_null() => Err("this id is out of range"),
        Ok(message) => Ok(message),
        Err(_) => Err("this is no request, response or notification"),
    }
    .map_err(|reason| Malformed {
        id,
        code: ErrorCode::InvalidRequest,
        reason: reason.to_owned(),
    })
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

pub fn notify<N: lsp_types::notification::Notification>(params: N::Params) -> io::Result<()> {
    send(Notification::new(N::METHOD.to_owned(), params))
}

/// The id may be null, which a [`Message`] cannot say.
pub fn refuse(Malformed { id, code, reason }: Malformed) -> io::Result<()> {
    let body =
        json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": reason } })
            .to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
