//! The dispatch table of a selector: the method for each shape that it has met.
//!
//! Invariant: no two shapes share an entry, so a lookup is one probe. The table doubles until that
//! holds.

use std::mem::offset_of;

use crate::native::memory::Header;

/// Where the id is in the [key](Header::key) of a header.
const ID_SHIFT: u32 = 8;

/// Compiled code has its address, and reads its first two fields.
#[repr(C)]
pub struct DispatchTable {
    /// For the offset of an entry, in bytes.
    mask: usize,
    /// The address of `entries`.
    start: usize,
    /// Their number is a power of two.
    entries: Vec<MethodEntry>,
    /// Where a call goes for a shape that has no entry.
    pub miss_stub: usize,
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct MethodEntry {
    /// The key of a header. That is never zero, which marks an empty entry.
    key: usize,
    code: usize,
}

impl DispatchTable {
    /// The offsets that compiled code reads.
    pub const MASK: usize = offset_of!(DispatchTable, mask);
    pub const START: usize = offset_of!(DispatchTable, start);
    pub const ENTRY_KEY: usize = offset_of!(MethodEntry, key);
    pub const ENTRY_CODE: usize = offset_of!(MethodEntry, code);
    /// A key that is shifted right by this, and masked, is the offset of its entry in bytes.
    pub const KEY_SHIFT: i64 = (ID_SHIFT - size_of::<MethodEntry>().ilog2()) as i64;

    /// It is boxed, since it must not move.
    pub fn new(miss_stub: usize) -> Box<DispatchTable> {
        let entries = vec![MethodEntry::default()];
        Box::new(DispatchTable { mask: 0, start: entries.as_ptr() as usize, entries, miss_stub })
    }

    pub fn address(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    pub fn get(&self, header: Header) -> Option<usize> {
        let key = header.key() as usize;
        let entry = self.entries[self.position(key)];
        (entry.key == key).then_some(entry.code)
    }

    pub fn insert(&mut self, header: Header, code: usize) {
        let key = header.key() as usize;
        // Short and long strings have one id and two keys, and so take turns in one entry.
        let is_taken =
            |entry: MethodEntry| entry.key != 0 && entry.key >> ID_SHIFT != key >> ID_SHIFT;
        while is_taken(self.entries[self.position(key)]) {
            self.double();
        }
        self.put(MethodEntry { key, code });
        self.mask = size_of::<MethodEntry>() * (self.entries.len() - 1);
        self.start = self.entries.as_ptr() as usize;
    }

    fn double(&mut self) {
        let wider = vec![MethodEntry::default(); 2 * self.entries.len()];
        for entry in std::mem::replace(&mut self.entries, wider) {
            if entry.key != 0 {
                self.put(entry);
            }
        }
    }

    fn put(&mut self, entry: MethodEntry) {
        let position = self.position(entry.key);
        self.entries[position] = entry;
    }

    fn position(&self, key: usize) -> usize {
        (key >> ID_SHIFT) % self.entries.len()
    }
}
