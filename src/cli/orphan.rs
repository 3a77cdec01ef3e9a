//! Ending a test's process with the `fbow test` that started it, which may be killed with no chance to see to that.

use std::io;

#[cfg(unix)]
pub fn exit_with(parent: u32) -> io::Result<()> {
    const INTERVAL: std::time::Duration = std::time::Duration::from_millis(50);
    let watch = move || {
        // The system gives an orphan another parent.
        while std::os::unix::process::parent_id() == parent {
            std::thread::sleep(INTERVAL);
        }
        // Nobody is left to read the output, so nothing is flushed.
        signal_hook::low_level::exit(super::FAILED.into())
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

#[cfg(not(unix))]
pub fn exit_with(_parent: u32) -> io::Result<()> {
    Ok(())
}
