//! Running one test's process, within limits of time and output.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use wait_timeout::ChildExt;

use crate::source::io_cause;

const MAX_OUTPUT: u64 = 16 << 20;

#[derive(Serialize, Deserialize)]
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
    let input = match input {
        Some(path) => Stdio::from(std::fs::File::open(path).map_err(cannot_run)?),
        None => Stdio::null(),
    };
    command.stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(cannot_run)?;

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

    let exit = waited.map_err(cannot_run)?;
    if streams.iter().any(|stream| stream.len() as u64 > MAX_OUTPUT) {
        return Err(too_much_output());
    }
    let exit = exit.ok_or_else(|| timed_out(timeout))?;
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

/// A stream that is kept in memory. Past the limit it acts as a closed pipe.
#[derive(Default)]
pub struct Capture {
    bytes: Vec<u8>,
    has_overflowed: bool,
}

impl Capture {
    pub fn into_text(self) -> Result<String, String> {
        if self.has_overflowed {
            return Err(too_much_output());
        }
        Ok(String::from_utf8_lossy(&self.bytes).into_owned())
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_overflowed |= (self.bytes.len() + bytes.len()) as u64 > MAX_OUTPUT;
        if self.has_overflowed {
            Err(ErrorKind::BrokenPipe.into())
        } else {
            self.bytes.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn cannot_run(error: io::Error) -> String {
    format!("cannot run it: {}", io_cause(&error))
}

pub fn timed_out(timeout: Duration) -> String {
    format!("it timed out after {} s; `--timeout` allows more", timeout.as_secs_f64())
}

fn too_much_output() -> String {
    format!("it printed more than {} MiB", MAX_OUTPUT >> 20)
}
