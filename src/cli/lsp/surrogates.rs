//! Halves of UTF-16 surrogate pairs, which an editor's strings can hold and Rust's cannot.
//!
//! Invariant: a buffer here has the same UTF-16 code units as the editor's, so positions mean the
//! same to both. A half is carried through the JSON parser in disguise, since a later change may
//! bring the other half.

use std::ops::Range;

use lsp_types::Position;

/// Noncharacters, which Unicode sets aside for a program's own use. The half follows, less
/// [`SHIFT`].
const DISGUISE: &str = "\u{fdd0}\u{fdef}";
const SHIFT: u16 = 0xd000;

const HIGH: Range<u16> = 0xd800..0xdc00;
const LOW: Range<u16> = 0xdc00..0xe000;

/// `json` as text that a strict parser takes. Any other byte that is not UTF-8 becomes U+FFFD.
pub fn disguise(json: &[u8]) -> String {
    let mut text = Vec::with_capacity(json.len());
    let mut rest = json;
    while !rest.is_empty() {
        let (length, half) = match (escaped_unit(rest), rest) {
            (Some(unit), _)
                if HIGH.contains(&unit) && escaped_unit(&rest[6..]).is_some_and(is_low) =>
            {
                (12, None)
            }
            (Some(unit), _) => (6, Some(unit).filter(|&unit| HIGH.contains(&unit) || is_low(unit))),
            // The second backslash of `\\` starts no escape.
            (None, [b'\\', _, ..]) => (2, None),
            // Some editors encode a half as if it were a character.
            (None, [0xed, middle @ 0xa0..0xc0, last @ 0x80..0xc0, ..]) => {
                (3, Some(SHIFT | u16::from(middle & 0x3f) << 6 | u16::from(last & 0x3f)))
            }
            (None, _) => (1, None),
        };
        match half {
            Some(half) => text.extend(format!("{DISGUISE}\\u{:04x}", half - SHIFT).bytes()),
            None => text.extend(&rest[..length]),
        }
        rest = &rest[length..];
    }
    String::from_utf8_lossy(&text).into_owned()
}

fn is_low(unit: u16) -> bool {
    LOW.contains(&unit)
}

/// Reads `\uXXXX`.
fn escaped_unit(json: &[u8]) -> Option<u16> {
    let digits = json.strip_prefix(b"\\u")?.get(..4)?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// The text of a document, as the editor has it.
pub struct Buffer(Vec<u16>);

impl Buffer {
    pub fn new(disguised: &str) -> Buffer {
        let mut pieces = disguised.split(DISGUISE);
        let mut units: Vec<u16> = pieces.next().unwrap_or_default().encode_utf16().collect();
        for piece in pieces {
            let mut rest = piece.encode_utf16().peekable();
            match rest.next_if(|unit| (HIGH.start - SHIFT..LOW.end - SHIFT).contains(unit)) {
                Some(shifted) => units.push(shifted + SHIFT),
                None => units.extend(DISGUISE.encode_utf16()),
            }
            units.extend(rest);
        }
        Buffer(units)
    }

    /// Replaces `range`, or all of the text.
    pub fn change(&mut self, range: Option<lsp_types::Range>, disguised: &str) {
        let replaced = range.map_or(0..self.0.len(), |range| {
            let start = self.offset(range.start);
            let end = self.offset(range.end);
            start.min(end)..start.max(end)
        });
        self.0.splice(replaced, Buffer::new(disguised).0);
    }

    /// A lone half becomes U+FFFD, which is as wide.
    pub fn text(&self) -> String {
        String::from_utf16_lossy(&self.0)
    }

    pub fn has_lone_half(&self) -> bool {
        char::decode_utf16(self.0.iter().copied()).any(|decoded| decoded.is_err())
    }

    /// Lines may end with `\n`, `\r\n` or `\r`. A position past the end of its line or of the text
    /// means that end.
    fn offset(&self, position: Position) -> usize {
        const CR: u16 = b'\r' as u16;
        const LF: u16 = b'\n' as u16;
        let line_end = |start: usize| {
            let length = self.0[start..].iter().position(|&unit| unit == CR || unit == LF);
            length.map(|length| start + length)
        };
        let mut start = 0;
        for _ in 0..position.line {
            let Some(end) = line_end(start) else { return self.0.len() };
            start = end + if self.0[end..].starts_with(&[CR, LF]) { 2 } else { 1 };
        }
        let end = line_end(start).unwrap_or(self.0.len());
        end.min(start.saturating_add(position.character as usize))
    }
}
