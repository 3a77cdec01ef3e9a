//! Bytes to text and back: UTF-8, with or without a byte-order mark, and UTF-16 with one.
//!
//! Invariant: decoded text has `\n` for each line end, whether that was `\n`, `\r\n` or `\r`.

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, BufRead, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Bytes that are not text in a supported encoding.
#[derive(Clone, Debug)]
pub struct Undecodable {
    line: usize,
    encoding: &'static Encoding,
}

impl Undecodable {
    pub const ADVICE: &str = "it may be in a legacy code page; save it as UTF-8";
}

impl fmt::Display for Undecodable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let encoding = if self.encoding == UTF_8 { "UTF-8" } else { "UTF-16" };
        write!(f, "line {} is not valid {encoding}", self.line)
    }
}

impl From<Undecodable> for io::Error {
    fn from(bad: Undecodable) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, format!("{bad}: {}", Undecodable::ADVICE))
    }
}

/// The text, or as much of it as comes before the first bad byte.
pub fn decode(bytes: &[u8]) -> Result<String, (String, Undecodable)> {
    let is_last = true;
    match Decoder::new().feed(bytes, is_last) {
        (text, None) => Ok(text),
        (before, Some(bad)) => Err((before, bad)),
    }
}

/// The text with its line ends as they are, and with U+FFFD for bad bytes.
pub fn decode_verbatim(bytes: &[u8]) -> String {
    let (text, ..) = UTF_8.decode(bytes);
    text.into_owned()
}

/// `text` with `\n` for each line end.
pub fn with_newlines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

struct Decoder {
    inner: encoding_rs::Decoder,
    line: usize,
    /// Whether a `\n` that comes next is the second half of a line end.
    is_after_return: bool,
}

impl Decoder {
    fn new() -> Decoder {
        Decoder { inner: UTF_8.new_decoder(), line: 1, is_after_return: false }
    }

    /// The text of `bytes` up to the first bad one, and what is wrong there.
    fn feed(&mut self, bytes: &[u8], is_last: bool) -> (String, Option<Undecodable>) {
        let room = self.inner.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut raw = String::with_capacity(room.unwrap_or_default());
        let (result, _) = self.inner.decode_to_string_without_replacement(bytes, &mut raw, is_last);
        let text = match raw.strip_prefix('\n') {
            Some(rest) if self.is_after_return => with_newlines(rest),
            _ => with_newlines(&raw),
        };
        if !raw.is_empty() {
            self.is_after_return = raw.ends_with('\r');
        }
        self.line += text.bytes().filter(|&byte| byte == b'\n').count();
        let bad = Undecodable { line: self.line, encoding: self.inner.encoding() };
        (text, (result != DecoderResult::InputEmpty).then_some(bad))
    }
}

/// The UTF-8 of a stream, which is decoded as it arrives. Reading fails from the first bad byte on.
pub struct Decoded<R> {
    input: R,
    decoder: Decoder,
    text: VecDeque<u8>,
    bad: Option<Undecodable>,
}

impl<R: BufRead> Decoded<R> {
    pub fn new(input: R) -> Decoded<R> {
        Decoded { input, decoder: Decoder::new(), text: VecDeque::new(), bad: None }
    }

    /// What can be read without waiting.
    pub fn buffer(&self) -> &[u8] {
        // The text is only ever replaced whole and taken from the front, so it does not wrap.
        let (text, _wrapped) = self.text.as_slices();
        text
    }
}

impl<R: BufRead> BufRead for Decoded<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.text.is_empty() {
            if let Some(bad) = &self.bad {
                return Err(bad.clone().into());
            }
            let bytes = self.input.fill_buf()?;
            let length = bytes.len();
            let is_last = length == 0;
            let (text, bad) = self.decoder.feed(bytes, is_last);
            self.input.consume(length);
            self.text = text.into_bytes().into();
            self.bad = bad;
            if is_last && self.bad.is_none() {
                // A terminal can give more after the end.
                self.decoder = Decoder::new();
                break;
            }
        }
        Ok(self.buffer())
    }

    fn consume(&mut self, amount: usize) {
        self.text.consume(amount);
    }
}

impl<R: BufRead> Read for Decoded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.text.read(buffer)
    }
}

/// How a text is stored: its encoding, its byte-order mark and its line ends.
#[derive(Clone, Copy)]
pub struct Storage {
    /// The encoding that the mark names, if there is one.
    marked: Option<&'static Encoding>,
    line_end: &'static str,
}

impl Storage {
    /// If the line ends are mixed, the first one counts.
    pub fn of(bytes: &[u8]) -> Storage {
        let (text, ..) = UTF_8.decode(bytes);
        let rest = text.find(['\r', '\n']).map_or("", |at| &text[at..]);
        let line_end = ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end));
        Storage {
            marked: Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
            line_end: line_end.unwrap_or("\n"),
        }
    }

    /// The bytes of `text`, whose lines end with `\n`.
    pub fn encode(self, text: &str) -> Vec<u8> {
        self.encode_verbatim(&text.replace('\n', self.line_end))
    }

    /// The bytes of `text`, with its line ends as they are.
    pub fn encode_verbatim(self, text: &str) -> Vec<u8> {
        // Without a mark before it, a first U+FEFF would be read as one, and lost.
        let needs_mark = self.marked.is_some() || text.starts_with('\u{feff}');
        let mark = if needs_mark { "\u{feff}" } else { "" };
        let text = [mark, text].concat();
        match self.marked {
            Some(encoding) if encoding == UTF_16LE => {
                text.encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
            Some(encoding) if encoding == UTF_16BE => {
                text.encode_utf16().flat_map(u16::to_be_bytes).collect()
            }
            _ => text.into_bytes(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_gives_the_same_text_however_it_is_cut() {
        let text = "é🎀\n\nlast";
        for stored in ["\n", "\r\n", "\r", "\u{feff}\r\n"]
            .map(str::as_bytes)
            .into_iter()
            .chain([&b"\xff\xfe\r\0\n\0"[..]])
        {
            let bytes = Storage::of(stored).encode(text);
            for size in 1..=bytes.len() {
                let stream = Decoded::new(io::BufReader::with_capacity(size, &bytes[..]));
                assert_eq!(
                    io::read_to_string(stream).unwrap(),
                    text,
                    "{bytes:?} in pieces of {size}"
                );
            }
        }
    }
}
