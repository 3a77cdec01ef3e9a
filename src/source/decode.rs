//! Bytes to text and back: UTF-8, with or without a byte-order mark, and UTF-16 with one.

use std::fmt;

const UTF8: &[u8] = &[0xef, 0xbb, 0xbf];
const UTF16_LE: &[u8] = &[0xff, 0xfe];
const UTF16_BE: &[u8] = &[0xfe, 0xff];

/// Bytes that are not text in a supported encoding.
#[derive(Debug)]
pub struct Undecodable {
    /// The text up to the first bad byte.
    pub before: String,
    encoding: &'static str,
}

impl fmt::Display for Undecodable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {} is not valid {}", self.before.matches('\n').count() + 1, self.encoding)
    }
}

pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => match std::str::from_utf8(rest) {
            Ok(text) => Ok(text.to_owned()),
            Err(error) => {
                let before = String::from_utf8_lossy(&rest[..error.valid_up_to()]).into_owned();
                Err(Undecodable { before, encoding: "UTF-8" })
            }
        },
    }
}

/// How a text is stored: its encoding, its byte-order mark and its line ends.
#[derive(Clone, Copy)]
pub struct Storage {
    mark: &'static [u8],
    line_end: &'static str,
}

impl Storage {
    /// Of `bytes`, which decode to `text`. If the line ends are mixed, the first one counts.
    pub fn of(bytes: &[u8], text: &str) -> Storage {
        let mark = [UTF16_LE, UTF16_BE, UTF8].into_iter().find(|mark| bytes.starts_with(mark));
        let rest = text.find(['\r', '\n']).map_or("", |at| &text[at..]);
        let line_end = ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end));
        Storage { mark: mark.unwrap_or_default(), line_end: line_end.unwrap_or("\n") }
    }

    /// The bytes of `text`, whose lines end with `\n`.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let (text, mut bytes) = (text.replace('\n', self.line_end), self.mark.to_vec());
        match self.mark {
            UTF16_LE => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            UTF16_BE => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            _ => bytes.extend(text.as_bytes()),
        }
        bytes
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(c) => text.push(c),
            Err(_) => return Err(Undecodable { before: text, encoding: "UTF-16" }),
        }
    }
    if odd.is_empty() { Ok(text) } else { Err(Undecodable { before: text, encoding: "UTF-16" }) }
}
