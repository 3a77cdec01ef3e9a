//! Strings. A short one holds its length and its bytes. A long one that was appended to is a length and a buffer, which
//! it shares with the strings that it is a prefix of, so that building a string piece by piece takes linear time.

use super::heap::Heap;
use super::word::{Header, Id, Word};
use crate::runtime::Fault;

const LONG: usize = 256;

impl Word {
    fn text_holder(self) -> Word {
        if self.header().raw() < self.size() { self.field(1) } else { self }
    }

    /// The text of a string. It must not be kept past a collection.
    pub fn text<'a>(self) -> &'a str {
        let bytes = (self.text_holder().0 + 16) as *const u8;
        // SAFETY: these bytes were copied from whole `str`s, and appending writes only beyond them.
        unsafe { std::str::from_utf8_unchecked(std::slice::from_raw_parts(bytes, self.count(0))) }
    }

    /// Most keys are short, or differ early, so their first eight bytes are compared as a number.
    #[inline(always)]
    pub fn compare_text(self, other: Word) -> std::cmp::Ordering {
        let start = |string: Word| match string.count(0) {
            0 => 0,
            length => string.text_holder().field(1).0.swap_bytes() & (u64::MAX << (64 - 8 * length.min(8))),
        };
        let lengths = (self.count(0), other.count(0));
        start(self).cmp(&start(other)).then_with(|| {
            if lengths.0.min(lengths.1) <= 8 { lengths.0.cmp(&lengths.1) } else { self.text().cmp(other.text()) }
        })
    }

    /// Adds `text` after the bytes that a buffer holds, if there is room.
    fn append_text(self, text: &str) -> bool {
        let used = self.count(0);
        let fits = used + text.len() <= 8 * (self.size() - 1);
        if fits {
            // SAFETY: the range is inside the object, and no string includes it yet.
            unsafe { std::ptr::copy_nonoverlapping(text.as_ptr(), (self.0 as *mut u8).add(16 + used), text.len()) };
            self.set(0, Word((used + text.len()) as u64));
        }
        fits
    }
}

impl Heap {
    pub fn string(&mut self, text: &str) -> Result<Word, Fault> {
        self.text_with_room(&[text], text.len())
    }

    pub fn strings<'t>(&mut self, texts: impl IntoIterator<Item = &'t str>) -> Result<Word, Fault> {
        let strings = texts.into_iter().map(|text| self.string(text)).collect::<Result<Vec<Word>, Fault>>()?;
        self.list(&strings)
    }

    fn text_with_room(&mut self, parts: &[&str], room: usize) -> Result<Word, Fault> {
        let string = self.reserve(Header::new(Id::STRING, Header::ALL_RAW, 1 + room.div_ceil(8)))?;
        string.set(0, Word(0));
        parts.iter().for_each(|part| _ = string.append_text(part));
        Ok(string)
    }

    pub fn concat_strings(&mut self, front: Word, back: Word) -> Result<Word, Fault> {
        let (parts, holder) = ([front.text(), back.text()], front.text_holder());
        let length = crate::runtime::text_length(parts[0].len() + parts[1].len())?;
        let buffer = match length {
            ..LONG => return self.text_with_room(&parts, length),
            _ if holder != front && holder.count(0) == front.count(0) && holder.append_text(parts[1]) => holder,
            _ => self.text_with_room(&parts, length + length.min(parts[0].len()) / 2)?,
        };
        self.object(Id::STRING, 1, [Word(length as u64), buffer])
    }
}
