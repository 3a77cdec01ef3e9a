//! Ending with the process that this one serves, which may be killed with no chance to see to that.

use std::io;
use std::time::Duration;

use super::Status;

/// Ends this process, with `status`, once `parent` is no longer its parent.
pub fn exit_with_parent(parent: u32, status: Status) -> io::Result<()> {
    exit_when(move || has_left(parent), Duration::from_millis(50), status)
}

/// The same for any process, which need not have started this one itself.
pub fn exit_with(process: u32, status: Status) -> io::Result<()> {
    exit_when(move || has_ended(process), Duration::from_millis(250), status)
}

fn exit_when(
    is_due: impl Fn() -> bool + Send + 'static,
    interval: Duration,
    status: Status,
) -> io::Result<()> {
    let watch = move || {
        while !is_due() {
            std::thread::sleep(interval);
        }
        // Nobody is left to read the output, so nothing is flushed.
        signal_hook::low_level::exit(status.into())
    };
    std::thread::Builder::new().spawn(watch)?;
    Ok(())
}

/// The system gives an orphan another parent.
#[cfg(unix)]
fn has_left(parent: u32) -> bool {
    std::os::unix::process::parent_id() != parent
}

#[cfg(unix)]
fn has_ended(process: u32) -> bool {
    let Ok(number) = i32::try_from(process) else { return false };
    // With no signal to send, `kill` only looks the process up.
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(number), None)
        == Err(nix::errno::Errno::ESRCH)
}

#[cfg(not(unix))]
fn has_left(_parent: u32) -> bool {
    false
}

#[cfg(not(unix))]
fn has_ended(_process: u32) -> bool {
    false
}
