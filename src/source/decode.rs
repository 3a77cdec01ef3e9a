//! Bytes to text: UTF-8, with or without a byte-order mark, and UTF-16 with one.

use std::fmt;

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
