//! What the benchmarks share.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::Duration;

pub type Outcome<T> = Result<T, Box<dyn Error>>;

/// In MiB, as Linux reports it.
pub fn peak_memory(mut command: Command) -> Outcome<f64> {
    let (mut child, mut peak) = (command.stdout(Stdio::null()).spawn()?, 0.0);
    while child.try_wait()?.is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let reading = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
        peak = reading.unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok(peak / 1024.0)
}
