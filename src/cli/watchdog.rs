//! The limit on time. Compiled code never looks up from its work, so another thread ends the
//! process.

use std::io;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::FAILED;
use super::reporter::Reporter;
use super::streams::Output;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Sources;

/// After `limit`, lets out what has been printed, reports, and exits.
pub fn watch(limit: Duration, mut reporter: Reporter) -> io::Result<()> {
    const PATIENCE: Duration = Duration::from_secs(1);
    let (done, waiting) = mpsc::channel();
    let report = move || {
        thread::sleep(limit);
        let _output = Output::finish();
        let message = format!(
            "out of time: the program ran longer than the limit of {} s",
            limit.as_secs_f64()
        );
        let error = Diagnostic::new(Code::Runtime, message)
            .help("`fbow run --timeout SECONDS` sets the limit");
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
    thread::Builder::new().spawn(exit)?;
    Ok(())
}
