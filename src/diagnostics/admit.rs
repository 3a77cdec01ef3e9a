//! Bytes as a source file, or the reason that they are not one.

use super::{Code, Diagnostic};
use crate::source::{FileId, MAX_FILE_SIZE, Sources, Span, Undecodable, decode};

/// What a message shows in the place of bytes that are no character.
const REPLACEMENT: char = '\u{fffd}';

/// Adds `bytes` to `sources` as the file `name`.
pub fn admit(name: &str, bytes: &[u8], sources: &mut Sources) -> Result<FileId, Box<Diagnostic>> {
    if bytes.len() > MAX_FILE_SIZE {
        let message = format!("`{name}` is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
        return Err(Diagnostic::new(Code::Limit, message).into());
    }
    // An ASCII character in UTF-16 is valid UTF-8 too, so decoding would not object.
    if let [0, 1..0x80, ..] | [1..0x80, 0, ..] = bytes {
        let span = add_up_to_fault(name, "", sources);
        let error =
            Diagnostic::new(Code::Syntax, "this file seems to be UTF-16 without a byte-order mark");
        return Err(error.label(span, "a zero byte is here").help("save it as UTF-8").into());
    }
    match decode(bytes) {
        Ok(text) => Ok(sources.add(name.to_owned(), &text, false)),
        Err((before, bad)) => {
            let span = add_up_to_fault(name, &before, sources);
            let error = Diagnostic::new(Code::Syntax, bad.to_string());
            Err(error.label(span, "this is no character").help(Undecodable::ADVICE).into())
        }
    }
}

/// Adds the text `before` a fault as a file, so that a message can show it, and gives the place of
/// the fault.
fn add_up_to_fault(name: &str, before: &str, sources: &mut Sources) -> Span {
    let file = sources.add(name.to_owned(), &format!("{before}{REPLACEMENT}"), false);
    let end = sources.file(file).text().len();
    Span::new(file, end - REPLACEMENT.len_utf8(), end)
}
