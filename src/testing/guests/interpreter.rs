//! The processes that run a suite's interpreter, and the lines of JSON that they speak.
//!
//! A process checks the interpreter once, and then takes one job at a time. There is one for each
//! thread that needs it. Only a process can be stopped, so one that runs out of time is replaced.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::testing::Settings;
use crate::testing::process::{Finished, cannot_run, timed_out};

/// A process's first line: the interpreter's errors, if it is refused.
pub type Greeting = Result<(), String>;

#[derive(Serialize, Deserialize)]
pub struct Job {
    /// Where it runs, as an absolute path.
    pub folder: OsString,
    pub args: Vec<String>,
    /// The file in that folder that is standard input.
    pub input: Option<OsString>,
}

/// The answer to a job, or why it did not come to an end of its own.
pub type Reply = Result<Finished, String>;

pub struct Interpreter {
    pub entry: PathBuf,
    refusal: OnceLock<String>,
    idle: Mutex<Vec<Worker>>,
}

impl Interpreter {
    pub fn new(entry: &Path) -> Interpreter {
        Interpreter { entry: entry.to_owned(), refusal: OnceLock::new(), idle: Mutex::default() }
    }

    /// The errors in the interpreter, once a job has met them.
    pub fn refusal(&self) -> Option<&str> {
        self.refusal.get().map(String::as_str)
    }

    pub fn run(&self, job: &Job, settings: &Settings) -> Reply {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut worker = match waiting {
            Some(worker) => worker,
            None => self.start(settings)?,
        };
        worker.send(job)?;
        let reply = worker.receive(settings.timeout)?;
        idle().push(worker);
        reply
    }

    fn start(&self, settings: &Settings) -> Result<Worker, String> {
        if let Some(refusal) = self.refusal() {
            return Err(refusal.to_owned());
        }
        let mut command = settings.command(&self.entry, Some("--guests".to_owned()));
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().map_err(cannot_run)?;
        let stdout = child.stdout.take();
        let (sender, lines) = mpsc::channel();
        let mut worker = Worker { child, lines };
        // A pipe cannot be read with a time limit, and a channel can.
        let forward = move || {
            let lines = stdout.into_iter().flat_map(|stdout| BufReader::new(stdout).lines());
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        };
        std::thread::Builder::new().spawn(forward).map_err(cannot_run)?;

        // Checking has limits of its own, and is no part of a test's time.
        match worker.receive::<Greeting>(Duration::MAX)? {
            Ok(()) => Ok(worker),
            Err(errors) => {
                let refusal = format!("`{}` is refused\n{errors}", self.entry.display());
                Err(self.refusal.get_or_init(|| refusal).clone())
            }
        }
    }
}

struct Worker {
    child: Child,
    lines: Receiver<String>,
}

const CRASHED: &str = "fbow crashed, or was killed";

impl Worker {
    fn send(&mut self, job: &Job) -> Result<(), String> {
        let line = serde_json::to_string(job).map_err(|error| cannot_run(error.into()))?;
        let stdin = self.child.stdin.as_mut().ok_or(CRASHED)?;
        writeln!(stdin, "{line}").map_err(|_| CRASHED.to_owned())
    }

    fn receive<T: DeserializeOwned>(&mut self, timeout: Duration) -> Result<T, String> {
        match self.lines.recv_timeout(timeout) {
            Ok(line) => serde_json::from_str(&line).map_err(|_| {
                "it wrote to standard output as a file, which a guest test cannot".to_owned()
            }),
            Err(RecvTimeoutError::Timeout) => Err(timed_out(timeout)),
            Err(RecvTimeoutError::Disconnected) => Err(CRASHED.to_owned()),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
