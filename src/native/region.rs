//! Address space from the operating system. It costs nothing until it is touched.

use std::ops::Range;

pub struct Region {
    start: usize,
    size: usize,
}

/// Address space for machine code. No page of it is ever writable and executable at once.
pub struct CodeRegion(Region);

/// Bytes of code, and where they go.
pub struct Patch {
    pub address: usize,
    pub bytes: Vec<u8>,
}

const PAGE: usize = 4096;
/// So little memory that it is not worth large pages, nor giving back.
const SMALL: usize = 256 * PAGE;

impl Region {
    /// Readable and writable. `None` if the system refuses.
    pub fn data(size: usize) -> Option<Region> {
        Region::new(size, libc::PROT_READ | libc::PROT_WRITE)
    }

    fn new(size: usize, protection: i32) -> Option<Region> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping, at an address of the system's choosing, overlaps
        // nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), size, protection, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Region { start: start as usize, size })
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn end(&self) -> usize {
        self.start + self.size
    }

    /// Overwrites the first bytes, so that a stale pointer into them shows.
    ///
    /// # Safety
    ///
    /// Nothing that is there is used again.
    pub unsafe fn poison(&mut self, count: usize) {
        // SAFETY: the range is inside the mapping, which is writable.
        unsafe { std::ptr::write_bytes(self.start as *mut u8, 0xd8, count.min(self.size)) }
    }

    /// Asks for large pages past its start, which is all that a short program touches.
    pub fn prefer_large_pages(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the range is inside the mapping, and the advice changes no content.
        unsafe {
            libc::madvise(
                (self.start + SMALL) as *mut libc::c_void,
                self.size.saturating_sub(SMALL),
                libc::MADV_HUGEPAGE,
            )
        };
    }

    /// Gives back the pages at these offsets, which then read as zeros.
    ///
    /// # Safety
    ///
    /// Nothing that is there is used again.
    pub unsafe fn release(&mut self, offsets: Range<usize>) {
        let from = offsets.start.next_multiple_of(PAGE);
        let below = offsets.end.min(self.size);
        if below > from + SMALL {
            // SAFETY: the range is inside the mapping, which stays valid.
            unsafe {
                libc::madvise(
                    (self.start + from) as *mut libc::c_void,
                    below - from,
                    libc::MADV_DONTNEED,
                )
            };
        }
    }
}

impl CodeRegion {
    pub fn new(size: usize) -> Option<CodeRegion> {
        Region::new(size, libc::PROT_NONE).map(CodeRegion)
    }

    pub fn addresses(&self) -> Range<usize> {
        self.0.start..self.0.end()
    }

    /// Makes the pages of `patches` writable, applies them in order, and makes the pages
    /// executable. `None` if one does not fit, or if the system refuses.
    ///
    /// # Safety
    ///
    /// Whatever is run in these pages afterwards is as sound as the code that it replaces or calls.
    pub unsafe fn write(&mut self, patches: &[Patch]) -> Option<()> {
        // Neighbouring pages are changed together, since each change is a system call.
        let mut runs: Vec<Range<usize>> = patches.iter().map(Patch::pages).collect();
        runs.sort_by_key(|run| run.start);
        runs.dedup_by(|later, earlier| {
            let is_joined = later.start <= earlier.end;
            if is_joined {
                earlier.end = earlier.end.max(later.end);
            }
            is_joined
        });
        self.protect(&runs, libc::PROT_READ | libc::PROT_WRITE)?;
        for Patch { address, bytes } in patches {
            // SAFETY: the range is inside the mapping and writable, as `protect` has seen to. No
            // reference points there.
            unsafe {
                std::ptr::copy_nonoverlapping(bytes.as_ptr(), *address as *mut u8, bytes.len())
            }
        }
        self.protect(&runs, libc::PROT_READ | libc::PROT_EXEC)
    }

    fn protect(&mut self, runs: &[Range<usize>], protection: i32) -> Option<()> {
        if runs.iter().any(|run| run.start < self.0.start || run.end > self.0.end()) {
            return None;
        }
        // SAFETY: each range is inside the mapping, and no code runs there until `write` returns.
        let change = |run: &Range<usize>| unsafe {
            libc::mprotect(run.start as *mut _, run.len(), protection)
        };
        runs.iter().all(|run| change(run) == 0).then_some(())
    }
}

impl Patch {
    fn pages(&self) -> Range<usize> {
        self.address / PAGE * PAGE..(self.address + self.bytes.len()).next_multiple_of(PAGE)
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and its owner is done with it.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.size) };
    }
}
