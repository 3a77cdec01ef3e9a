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
    let input = input
        .map_or(Ok(Stdio::null()), |path| std::fs::File::open(path).map(Stdio::from))
        .map_err(trouble)?;
    let mut child = command
        .stdin(input)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(trouble)?;
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    let (status, streams) = std::thread::scope(|threads| {
        let readers = [threads.spawn(|| drain(stdout)), threads.spawn(|| drain(stderr))];
        let status = child.wait_timeout(timeout);
        if !matches!(status, Ok(Some(_))) {
            let _ = child.kill().and_then(|()| child.wait());
        }
        (status, readers.map(|reader| reader.join().unwrap_or_default()))
    });
    match status.map_err(trouble)?.map(|status| status.code()) {
        _ if streams.iter().any(|stream| stream.len() as u64 > MAX_OUTPUT) => {
            Err(format!("it printed more than {} MiB", MAX_OUTPUT >> 20))
        }
        None => {
            Err(format!("it timed out after {} s; `--timeout` allows more", timeout.as_secs_f64()))
        }
        Some(None) => Err("it was killed by a signal".to_owned()),
        Some(Some(status)) => {
            let [stdout, stderr] =
                streams.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
            Ok(Finished { status, stdout, stderr })
        }
    }
}

/// Past the limit the pipe is closed, which ends the program.
fn drain(stream: Option<impl Read>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = stream.map(|stream| stream.take(MAX_OUTPUT + 1).read_to_end(&mut bytes));
    bytes
}
