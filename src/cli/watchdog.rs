//! The limit on time. Compiled code never looks up from its work, so another thread ends the process.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use super::FAILED;
use super::reporter::Reporter;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Sources;

/// Standard output, with a buffer that the watchdog can reach.
#[derive(Clone)]
pub struct Output(Arc<Mutex<BufWriter<Stdout>>>);

impl Output {
    pub fn new() -> Output {
        // A terminal sees each line as it is printed.
        let size = if io::stdout().is_terminal() { 0 } else { 1 << 14 };
        Output(Arc::new(Mutex::new(BufWriter::with_capacity(size, io::stdout()))))
    }

    fn lock(&self) -> MutexGuard<'_, BufWriter<Stdout>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.lock().flush()
    }
}

/// After `limit`, lets out what has been printed, reports, and exits.
pub fn watch(limit: Duration, output: Output, mut reporter: Reporter) -> io::Result<()> {
    const PATIENCE: Duration = Duration::from_secs(1);
    let (done, waiting) = mpsc::channel();
    let report = move || {
        thread::sleep(limit);
        let mut output = output.lock();
        let _ = output.flush();
        let message = format!("out of time: the program ran longer than the limit of {} s", limit.as_secs_f64());
        let error = Diagnostic::new(Code::Runtime, message).help("`fbow run --timeout SECONDS` sets the limit");
        reporter.report(&error, &Sources::default());
        let _ = done.send(());
        // The lock is kept, so that nothing is printed after the message.
        thread::sleep(PATIENCE);
    };
    // A reader that takes nothing holds up the report, and must not hold up the end.
    let exit = move || {
        let _ = waiting.recv_timeout(limit.saturating_add(PATIENCE));
        std::process::exit(FAILED.into())
    };
    thread::Builder::new().spawn(report)?;
    thread::Builder::new().spawn(exit).map(drop)
}
