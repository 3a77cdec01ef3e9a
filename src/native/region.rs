//! Address space from the operating system. It costs nothing until it is touched.

use std::ops::Range;

pub struct Region {
    start: usize,
    size: usize,
}

const PAGE: usize = 4096;

impl Region {
    pub fn data(size: usize) -> Option<Region> {
        Region::new(size, libc::PROT_READ | libc::PROT_WRITE)
    }

    pub fn code(size: usize) -> Option<Region> {
        Region::new(size, libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC)
    }

    fn new(size: usize, protection: i32) -> Option<Region> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping, at an address of the system's choosing, overlaps nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), size, protection, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Region { start: start as usize, size })
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn end(&self) -> usize {
        self.start + self.size
    }

    /// Copies `bytes` to `address`, if they fit.
    pub fn write(&mut self, address: usize, bytes: &[u8]) -> Option<()> {
        (address >= self.start && address + bytes.len() <= self.end()).then(|| {
            // SAFETY: the range is inside the mapping, which is writable and which no reference points into.
            unsafe { std::ptr::copy_nonoverlapping(bytes.as_ptr(), address as *mut u8, bytes.len()) }
        })
    }

    /// Overwrites the first bytes, so that a stale pointer into them shows.
    pub fn spoil(&mut self, count: usize) {
        // SAFETY: as in `write`.
        unsafe { std::ptr::write_bytes(self.start as *mut u8, 0xd8, count.min(self.size)) }
    }

    /// Past its start, which is all that a short program touches.
    pub fn prefer_large_pages(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the range is inside the mapping, and the advice changes no content.
        unsafe {
            libc::madvise(
                (self.start + 256 * PAGE) as *mut libc::c_void,
                self.size.saturating_sub(256 * PAGE),
                libc::MADV_HUGEPAGE,
            )
        };
    }

    /// Gives back the pages at these offsets, whose content is no longer needed.
    pub fn release(&mut self, offsets: Range<usize>) {
        let (from, below) = (offsets.start.next_multiple_of(PAGE), offsets.end.min(self.size));
        if below > from + 256 * PAGE {
            // SAFETY: the range is inside the mapping, which stays valid.
            unsafe { libc::madvise((self.start + from) as *mut libc::c_void, below - from, libc::MADV_DONTNEED) };
        }
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and its owner is done with it.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.size) };
    }
}
