//! Strings. A short one holds its length and its bytes. A long one that was appended to is a length
//! and a buffer, which it shares with the strings that it is a prefix of, so that building a string
//! piece by piece takes linear time.
//!
//! Invariant: only this module makes an object whose id is that of strings, and a byte that some
//! string includes is never written again.

use std::cmp::Ordering;

use super::heap::{Heap, Made};
use super::value::Value;
use super::word::{Header, Id};
use crate::runtime::Fault;

/// A concatenation of this many bytes or more gets a buffer, with room to grow.
const LONG: usize = 256;

/// The offset of the first byte of text in its holder: after the header and the length.
const BYTES: usize = 16;

/// Where the bytes of a string are.
#[derive(Clone, Copy)]
struct Bytes<'h> {
    /// The string itself, or its buffer. All its fields are raw.
    holder: Value<'h>,
    length: usize,
}

impl<'h> Value<'h> {
    #[inline]
    fn bytes(self) -> Option<Bytes<'h>> {
        if let Some(long) = self.layout::<1, 1>(Id::STRING) {
            return Some(Bytes { holder: long.words[0].get(), length: long.raw[0].get() as usize });
        }
        let length = self.raw_field(0).filter(|_| self.id() == Id::STRING)?;
        Some(Bytes { holder: self, length: length as usize })
    }

    /// The text of a string. Any other value has none.
    #[inline]
    pub fn text(self) -> &'h str {
        self.bytes().map_or("", Bytes::text)
    }

    /// Most keys are short, or differ early, so their first eight bytes are compared as a number.
    #[inline(always)]
    pub fn compare_text(self, other: Value<'h>) -> Ordering {
        let (Some(a), Some(b)) = (self.bytes(), other.bytes()) else { return Ordering::Equal };
        match a.first_eight().cmp(&b.first_eight()) {
            Ordering::Equal if a.length.min(b.length) <= 8 => a.length.cmp(&b.length),
            Ordering::Equal => a.text().cmp(b.text()),
            decided => decided,
        }
    }

    /// Adds `text` after the bytes that this holder has, if there is room.
    fn append_text(self, text: &str) -> bool {
        let [used, room @ ..] = self.raw_cells() else { return false };
        let length = used.get() as usize;
        if length + text.len() > 8 * room.len() {
            return false;
        }
        let end = (self.word().0 as usize + BYTES + length) as *mut u8;
        // SAFETY: the range is inside the object, and no string includes it yet.
        unsafe { std::ptr::copy_nonoverlapping(text.as_ptr(), end, text.len()) };
        used.set((length + text.len()) as u64);
        true
    }
}

impl<'h> Bytes<'h> {
    #[inline]
    fn start(self) -> *const u8 {
        (self.holder.word().0 as usize + BYTES) as *const u8
    }

    #[inline]
    fn text(self) -> &'h str {
        // SAFETY: by the invariant the holder has these bytes, which were copied from whole `str`s
        // and do not change. It does not move while the heap is borrowed.
        unsafe {
            std::str::from_utf8_unchecked(std::slice::from_raw_parts(self.start(), self.length))
        }
    }

    /// As a number that sorts as they do, with zeros after the end.
    #[inline]
    fn first_eight(self) -> u64 {
        if self.length == 0 {
            return 0;
        }
        // SAFETY: a holder with any text has at least one whole field of it.
        let field = unsafe { self.start().cast::<u64>().read() };
        u64::from_be(field) & (u64::MAX << (64 - 8 * self.length.min(8)))
    }
}

impl Heap {
    pub fn string(&self, text: &str) -> Made<'_> {
        self.text_with_room(&[text], text.len())
    }

    pub fn strings<'t>(&self, texts: impl IntoIterator<Item = &'t str>) -> Made<'_> {
        let strings = texts
            .into_iter()
            .map(|text| self.string(text))
            .collect::<Result<Vec<Value>, Fault>>()?;
        self.list(&strings)
    }

    fn text_with_room(&self, parts: &[&str], room: usize) -> Made<'_> {
        let string = self.allocate(
            Header::new(Id::STRING, Header::ALL_RAW, 1 + room.div_ceil(8)),
            &[0],
            [],
        )?;
        for part in parts {
            string.append_text(part);
        }
        Ok(string)
    }

    pub fn concat_strings<'h>(&'h self, front: Value<'h>, back: Value<'h>) -> Made<'h> {
        let Some(bytes) = front.bytes() else { return Err(Fault::Stuck) };
        let parts = [bytes.text(), back.text()];
        let length = crate::runtime::text_length(parts[0].len() + parts[1].len())?;
        if length < LONG {
            return self.text_with_room(&parts, length);
        }
        // Only the longest string of a buffer can grow in place.
        let is_at_end =
            bytes.holder != front && bytes.holder.raw_field(0) == Some(bytes.length as u64);
        let has_grown = is_at_end && bytes.holder.append_text(parts[1]);
        let buffer = if has_grown {
            bytes.holder
        } else {
            self.text_with_room(&parts, length + bytes.length / 2)?
        };
        self.allocate(Header::new(Id::STRING, 1, 2), &[length as u64], [buffer])
    }
}
