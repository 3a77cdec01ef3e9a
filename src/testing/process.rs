//! Running one test's process, within limits of time and output.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::source::io_cause;

const MAX_OUTPUT: u64 = 16 << 20;

pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Gives the reason if the process did not come to an end of its own.
pub fn run(
    mut command: Command,
    input: Option<&Path>,
    timeout: Duration,
) -> Result<Finished, String> {
    let trouble = |error: std::io::Error| format!("cannot run it: {}", io_cause(&error));
    let input = match input {
        Some(path) => Stdio::from(std::fs::File::open(path).map_err(trouble)?),
        None => Stdio::null(),
    };
    command.stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(trouble)?;

    // Each pipe has a reader of its own, since a full one would stop the program.
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    let (waited, streams) = std::thread::scope(|threads| {
        let readers = [threads.spawn(|| drain(stdout)), threads.spawn(|| drain(stderr))];
        let waited = child.wait_timeout(timeout);
        let has_ended = matches!(waited, Ok(Some(_)));
        if !has_ended && child.kill().is_ok() {
            let _ = child.wait();
        }
        (waited, readers.map(|reader| reader.join().unwrap_or_default()))
    });

    let exit = waited.map_err(trouble)?;
    if streams.iter().any(|stream| stream.len() as u64 > MAX_OUTPUT) {
        return Err(format!("it printed more than {} MiB", MAX_OUTPUT >> 20));
    }
    let Some(exit) = exit else {
        let seconds = timeout.as_secs_f64();
        return Err(format!("it timed out after {seconds} s; `--timeout` allows more"));
    };
    let status = exit.code().ok_or("it was killed by a signal")?;
    let [stdout, stderr] = streams.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ok(Finished { status, stdout, stderr })
}

/// Past the limit the pipe is closed, which ends the program.
fn drain(stream: Option<impl Read>) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Some(stream) = stream {
        let _ = stream.take(MAX_OUTPUT + 1).read_to_end(&mut bytes);
    }
    bytes
}
