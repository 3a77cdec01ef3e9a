//! A program's standard input and output. A signal or the time limit may end the process from
//! another thread, and what has been printed must still come out.

use std::io::{self, BufWriter, IsTerminal, Read, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

type Buffer = BufWriter<Stdout>;

static BUFFER: LazyLock<Mutex<Buffer>> = LazyLock::new(|| {
    // A terminal sees each line as it is printed.
    let size = if io::stdout().is_terminal() { 0 } else { 1 << 14 };
    Mutex::new(BufWriter::with_capacity(size, io::stdout()))
});

/// Set while [`Output::finish`] waits for the lock, which a program that prints in a loop would
/// otherwise keep taking.
static IS_WANTED: AtomicBool = AtomicBool::new(false);

pub struct Input;

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = io::stdin().read(bytes)?;
        // Ctrl-C ends the writer of a pipe too, and the program must not take that for the end of
        // its input.
        #[cfg(unix)]
        if count == 0 {
            super::signals::settle();
        }
        Ok(count)
    }
}

/// It has a buffer that another thread can let out.
pub struct Output;

impl Output {
    /// Lets out what has been printed. Nothing more is, while the result is kept.
    pub fn finish() -> MutexGuard<'static, Buffer> {
        IS_WANTED.store(true, Ordering::Relaxed);
        let mut buffer = BUFFER.lock().unwrap_or_else(PoisonError::into_inner);
        IS_WANTED.store(false, Ordering::Relaxed);
        let _ = buffer.flush();
        buffer
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock().write(bytes)
    }

    /// Under one lock, so that the end never comes in the middle of a text.
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        lock().write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        lock().flush()
    }
}

fn lock() -> MutexGuard<'static, Buffer> {
    while IS_WANTED.load(Ordering::Relaxed) {
        std::thread::yield_now();
    }
    BUFFER.lock().unwrap_or_else(PoisonError::into_inner)
}
