//! A copying collector, after Cheney.
//!
//! Invariant: the only object whose header and fields a collection changes is a suspension that has
//! its value, which gives way to that value.

use super::heap::{Heap, NURSERY};
use super::verifier;
use super::word::{Header, Id, Word};
use crate::runtime::Fault;

/// While the allowance between collections is under this, it is ten times the work of one.
const CHEAP_MEMORY: usize = 128 << 20;
/// A space that has used more than this is given back whole, once it has been left.
const LARGE_SPACE: usize = 64 << 20;

/// Moves what roots point at, during a collection.
pub struct Visitor {
    /// Where the next copy goes.
    top: usize,
}

impl Heap {
    /// Keeps what is held, pinned or visited by `frames`, and makes room for `needed` more bytes.
    /// `frames` tells how many bytes it had to look through.
    ///
    /// # Safety
    ///
    /// `frames` visits every word that compiled code will use again.
    pub unsafe fn collect(
        &mut self,
        needed: usize,
        frames: impl FnOnce(&mut Visitor) -> usize,
    ) -> Result<(), Fault> {
        let mut visitor = Visitor { top: self.spare.start() };
        let roots = self.roots.get_mut();
        roots.forget_addresses();
        for root in roots.all() {
            // SAFETY: a root holds a value from before this collection, and is visited once.
            root.set(unsafe { visitor.moved(root.get()) });
        }
        let scanned = 8 * roots.count() + frames(&mut visitor);
        let mut scan = self.spare.start();
        while scan < visitor.top {
            // SAFETY: whole copies lie end to end from `scan` to the top, and their words are still
            // as they were.
            scan = unsafe { visitor.scan(scan) };
        }

        let used = self.top.get() - self.start;
        let live = visitor.top - self.spare.start();
        // Collections take a bounded share of the time, and a smaller one while memory is cheap.
        let work = live + scanned;
        let allowance = NURSERY.max((10 * work).min(CHEAP_MEMORY)).max(3 * work / 2);
        if self.stress > 0 {
            self.stress -= 1;
            // SAFETY: the heap is borrowed by no value, and all that is live has left this space.
            unsafe { self.current.poison(used) };
        }
        // A small space keeps the pages that its next turn is likely to use.
        let kept = if used > LARGE_SPACE { 0 } else { live + allowance };
        // SAFETY: the heap is borrowed by no value, and all that is live has left this space.
        unsafe { self.current.release(kept..used) };
        std::mem::swap(&mut self.current, &mut self.spare);
        self.start = self.current.start();
        self.top.set(visitor.top);
        let furthest = self.start + self.max + self.max / 4;
        self.limit =
            if self.stress > 0 { 0 } else { (visitor.top + needed + allowance).min(furthest) };
        verifier::after_collection(self);
        self.could_hold((live + needed) / 8)
    }
}

impl Visitor {
    /// Updates the words of the copy at `address`, and gives the address after it.
    ///
    /// # Safety
    ///
    /// `address` is that of a copy which has not been scanned.
    #[inline]
    unsafe fn scan(&mut self, address: usize) -> usize {
        let object = address as *mut Word;
        // SAFETY: the copy is whole, and its header says which of its fields are words.
        unsafe {
            let header = Header(object.read().0);
            for position in header.raw()..header.size() {
                let field = object.add(1 + position);
                field.write(self.moved(field.read()));
            }
            address + 8 * (1 + header.size())
        }
    }

    /// What `word` is after the collection.
    ///
    /// # Safety
    ///
    /// `word` was a value just before the collection began.
    #[inline]
    pub unsafe fn moved(&mut self, mut word: Word) -> Word {
        const SUSPENSION: Header = Header::new(Id::SUSPENSION, 0, 0);
        while word.is_address() {
            verifier::check_address(word);
            let old = word.0 as *mut u64;
            // SAFETY: an object starts with its header or, once it is copied, with its new address.
            let header = Header(unsafe { old.read() });
            // A header is odd, so this is a forwarding address.
            if header.0 & 1 == 0 {
                return Word(header.0);
            }
            verifier::check_header(word, header);
            if header.key() == SUSPENSION.key() {
                // SAFETY: a suspension's first field is its state.
                let state = Word(unsafe { old.add(1).read() });
                // This ends, since `Suspension::finish` makes no cycle.
                if state.is_address() {
                    word = state;
                    continue;
                }
            }
            let new = self.top as *mut u64;
            let length = 1 + header.size();
            // SAFETY: the spare space is as large as the current one, and each object is copied
            // once, since its header is then replaced by its new address.
            unsafe {
                if length <= 4 {
                    // Volatile, or the loop would be turned into the call that it is there to save.
                    for i in 0..length {
                        new.add(i).write_volatile(old.add(i).read());
                    }
                } else {
                    std::ptr::copy_nonoverlapping(old, new, length);
                }
                old.write(new as u64);
            }
            self.top += 8 * length;
            return Word(new as u64);
        }
        word
    }
}
