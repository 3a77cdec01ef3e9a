//! What a checked build verifies: each header that is read, and the whole heap after each
//! collection.
//!
//! A check that fails is a fault of the engine, and ends the process before a wrong answer can come
//! of it.

use std::cell::Cell;

use super::heap::Heap;
use super::word::{Header, Word};
use crate::native::region::Region;

/// A build with debug assertions, as the tests and the fuzzers use, is checked.
pub const IS_CHECKED: bool = cfg!(debug_assertions);

thread_local! {
    /// Where the space that values point into starts and ends. A value has no other way to find its
    /// heap.
    static SPACE: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

pub(super) fn set_space(space: &Region) {
    if IS_CHECKED {
        SPACE.set((space.start(), space.end()));
    }
}

#[inline]
pub(super) fn check_address(object: Word) {
    if IS_CHECKED {
        let (start, end) = SPACE.get();
        assert!(
            (start..end).contains(&(object.0 as usize)),
            "{object:x?} is outside the current space"
        );
    }
}

#[inline]
pub(super) fn check_header(object: Word, header: Header) {
    if IS_CHECKED {
        let (_, end) = SPACE.get();
        assert!(is_header(header, end - object.0 as usize), "{object:x?} starts with {header:x?}");
    }
}

pub(super) fn after_collection(heap: &Heap) {
    if IS_CHECKED {
        set_space(&heap.current);
        assert_eq!(verify(heap), Ok(()));
    }
}

/// Whether `header` could start an object that has `room` bytes.
fn is_header(header: Header, room: usize) -> bool {
    header.0 & 1 == 1 && header.size() < room / 8
}

/// The space holds whole objects end to end, and each address in them or in a root is the start of
/// one.
fn verify(heap: &Heap) -> Result<(), String> {
    // SAFETY: the words up to the top are mapped, and nothing writes to them before this returns.
    let space = unsafe {
        std::slice::from_raw_parts(heap.start as *const u64, (heap.top.get() - heap.start) / 8)
    };
    let mut is_start = vec![false; space.len()];
    let mut position = 0;
    while let Some(&bits) = space.get(position) {
        if !is_header(Header(bits), 8 * (space.len() - position)) {
            return Err(format!("word {position} should be a header, and is {bits:#x}"));
        }
        is_start[position] = true;
        position += 1 + Header(bits).size();
    }

    let check = |word: Word| {
        let position = (word.0 as usize).wrapping_sub(heap.start) / 8;
        if word.is_address() && is_start.get(position) != Some(&true) {
            return Err(format!("{word:x?} is not the address of an object"));
        }
        Ok(())
    };
    let mut rest = space;
    while let [header, after @ ..] = rest {
        let (fields, later) = after.split_at(Header(*header).size());
        for &field in &fields[Header(*header).raw()..] {
            check(Word(field))?;
        }
        rest = later;
    }
    heap.roots.borrow().all().try_for_each(|root| check(root.get()))
}

#[cfg(test)]
mod tests {
    use super::super::{Id, Value};
    use super::*;

    fn heap() -> Heap {
        // SAFETY: each test has one heap.
        unsafe { Heap::new(1 << 20, 0) }.unwrap()
    }

    fn overwrite(object: Value, position: usize, bits: u64) {
        // SAFETY: the tests stay inside their objects, and then only verify the heap.
        unsafe { (object.word().0 as *mut u64).add(position).write(bits) }
    }

    #[test]
    fn a_pointer_into_the_middle_of_an_object_is_found() {
        let heap = heap();
        let text = heap.string("some text").unwrap();
        let pair = heap.object(Id::PAIR, [text, text]).unwrap();
        assert_eq!(verify(&heap), Ok(()));
        overwrite(pair, 2, text.word().0 + 8);
        assert!(verify(&heap).unwrap_err().contains("not the address of an object"));
    }

    #[test]
    fn an_object_that_runs_past_the_top_is_found() {
        let heap = heap();
        let pair = heap.object(Id::PAIR, [Value::UNIT; 2]).unwrap();
        overwrite(pair, 0, Header::new(Id::PAIR, 0, 3).0);
        assert!(verify(&heap).unwrap_err().contains("should be a header"));
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "outside the current space")]
    fn a_word_that_the_collector_was_not_told_of_is_found() {
        let mut heap = heap();
        let stale = heap.string("left behind").unwrap().word();
        // SAFETY: there is no compiled code.
        unsafe { heap.collect(0, |_| 0) }.unwrap();
        // SAFETY: this breaks the contract on purpose. The old space is still mapped, and the check
        // comes first.
        unsafe { heap.value(stale) }.header();
    }

    #[test]
    fn a_value_is_read_only_as_its_header_allows() {
        let heap = heap();
        let big = heap.int(i64::MAX - 7).unwrap();
        assert_eq!((big.field(0), big.field(1), big.raw_field(1)), (None, None, None));
        assert_eq!((Value::small(5).field(0), Value::small(5).header()), (None, None));
        assert_eq!(big.text(), "");
        assert!(heap.object(Id::STRING, [Value::small(1 << 40)]).is_err());
    }
}
