//! Bytes as a source file, or the reason that they are not one.

use super::{Code, Diagnostic};
use crate::source::{FileId, MAX_FILE_SIZE, Sources, Span, Undecodable, decode};

pub fn admit(name: &str, bytes: &[u8], sources: &mut Sources) -> Result<FileId, Box<Diagnostic>> {
    if bytes.len() > MAX_FILE_SIZE {
        let message = format!("`{name}` is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
        return Err(Diagnostic::new(Code::Limit, message).into());
    }
    if let [0, 1..0x80, ..] | [1..0x80, 0, ..] = bytes {
        let file = sources.add(name.to_owned(), "\u{fffd}", false);
        let error =
            Diagnostic::new(Code::Syntax, "this file seems to be UTF-16 without a byte-order mark");
        return Err(error
            .label(Span::new(file, 0, 3), "a zero byte is here")
            .help("save it as UTF-8")
            .into());
    }
    decode(bytes).map(|text| sources.add(name.to_owned(), &text, false)).map_err(|(before, bad)| {
        let file = sources.add(name.to_owned(), &format!("{before}\u{fffd}"), false);
        let end = sources.file(file).text().len();
        let error = Diagnostic::new(Code::Syntax, bad.to_string())
            .label(Span::new(file, end - '\u{fffd}'.len_utf8(), end), "this is no character");
        error.help(Undecodable::ADVICE).into()
    })
}
