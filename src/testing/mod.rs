//! What `fbow test` does: finding tests, running them, and judging what they print.
//!
//! Invariant: tests run in other processes and start from nothing, so none can stop or affect
//! another.

mod compare;
mod discover;
mod golden;
mod guests;
mod junit;
mod process;
mod stored;
mod transcript;

use std::collections::BTreeMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

pub use discover::discover;
pub use guests::{Greeting, Job, Reply, with_entry};
use guests::{Guest, Interpreter};
pub use junit::Junit;
pub use process::{Capture, Finished, cannot_run};
pub use transcript::Mark;
use transcript::Transcript;

pub struct Test {
    pub file: PathBuf,
    pub kind: TestKind,
}

pub enum TestKind {
    /// A `test` block.
    Block {
        /// Among the blocks of its file.
        position: usize,
        name: String,
    },
    /// The whole program, against the `.out` file beside it.
    Golden,
    /// A file that has tests, and that cannot be parsed.
    Broken,
    /// A program in the language that `interpreter` runs.
    Guest {
        interpreter: Arc<Interpreter>,
        /// Whether another suite has the file too.
        is_shared: bool,
        /// Another program whose name differs only in its extension.
        namesake: Option<PathBuf>,
    },
}

pub struct Settings {
    /// The `fbow` that runs each test.
    pub runner: PathBuf,
    /// The value of `--engine`, if one was given.
    pub engine: Option<String>,
    pub timeout: Duration,
    /// Whether the expectations of a test that fails are rewritten.
    pub update: bool,
}

pub enum Outcome {
    Passed,
    Updated,
    Failed(String),
    /// Its interpreter is refused, with these errors.
    Blocked(String),
}

impl Test {
    pub fn name(&self) -> String {
        let file = self.file.strip_prefix(".").unwrap_or(&self.file).display();
        match &self.kind {
            TestKind::Block { name, .. } => format!("{file}: {name}"),
            TestKind::Guest { interpreter, is_shared: true, .. } => {
                format!("{file}: with {}", interpreter.entry.display())
            }
            TestKind::Golden | TestKind::Broken | TestKind::Guest { .. } => file.to_string(),
        }
    }

    fn run(&self, settings: &Settings) -> Outcome {
        let TestKind::Guest { interpreter, namesake, .. } = &self.kind else {
            return self.run_bowtie(settings).unwrap_or_else(Outcome::Failed);
        };
        let guest =
            Guest { file: &self.file, interpreter, namesake: namesake.as_deref(), settings };
        match guest.test() {
            Ok(outcome) => outcome,
            Err(report) if interpreter.refusal() == Some(&report) => Outcome::Blocked(report),
            Err(report) => Outcome::Failed(report),
        }
    }

    /// An error is the report of a failed test.
    fn run_bowtie(&self, settings: &Settings) -> Result<Outcome, String> {
        let flag = match self.kind {
            TestKind::Block { position, .. } => Some(format!("--only-test={position}")),
            _ => None,
        };
        let command = settings.command(&self.file, flag);
        let finished = process::run(command, self.input().as_deref(), settings.timeout)?;
        let run = transcript_of(&finished, &self.file);
        if !run.is_complete {
            return Err(format!("fbow crashed, with status {}\n{}", finished.status, run.text));
        }
        match self.kind {
            TestKind::Golden => {
                golden::judge(&self.file.with_extension("out"), &run, settings.update)
            }
            TestKind::Block { .. } if finished.status == 0 => Ok(Outcome::Passed),
            _ if run.text.is_empty() => Err(format!("it exited with status {}", finished.status)),
            _ => Err(run.text),
        }
    }

    /// The `.in` file that a golden test reads as its standard input.
    fn input(&self) -> Option<PathBuf> {
        let input = self.file.with_extension("in");
        (matches!(self.kind, TestKind::Golden) && input.exists()).then_some(input)
    }
}

impl Settings {
    /// `fbow run` of `program`, with one more `flag`.
    fn command(&self, program: &Path, flag: Option<String>) -> Command {
        let mut command = Command::new(&self.runner);
        // In the file's own folder, no message has a path that depends on where the tests were
        // started.
        command.current_dir(folder_of(program));
        command.arg("run").arg(format!("--tested-by={}", std::process::id()));
        if let Some(engine) = &self.engine {
            command.arg(format!("--engine={engine}"));
        }
        command.args(flag).arg("--").arg(program.file_name().unwrap_or_default());
        command
    }
}

fn folder_of(file: &Path) -> &Path {
    // The parent of a bare name is empty.
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

fn transcript_of(finished: &Finished, program: &Path) -> Transcript {
    let mark = Mark::new(std::process::id());
    let clean = |text: &str| portable(text, folder_of(program));
    Transcript::read(&finished.stdout, &finished.stderr, &mark, clean)
}

/// `text` without the path of the program's `folder`, which a link among its imports can bring in.
fn portable(text: &str, folder: &Path) -> String {
    match folder.canonicalize() {
        Ok(real) if real.parent().is_some() => {
            text.replace(&format!("{}{MAIN_SEPARATOR}", real.display()), "")
        }
        _ => text.to_owned(),
    }
}

/// Who hears of the tests as they end.
pub trait Listener {
    /// The tests come in order, however they were scheduled.
    fn ended(&mut self, test: &Test, outcome: Outcome, time: Duration);

    /// So many have ended, counting those that wait for an earlier one.
    fn progressed(&mut self, count: usize);
}

/// Runs `tests` on all cores.
pub fn run_all(tests: &[Test], settings: &Settings, listener: &mut impl Listener) {
    let next = &AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|threads| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            let sender = sender.clone();
            threads.spawn(move || {
                loop {
                    let position = next.fetch_add(1, Ordering::Relaxed);
                    let Some(test) = tests.get(position) else { break };
                    let start = Instant::now();
                    let outcome = test.run(settings);
                    let _ = sender.send((position, outcome, start.elapsed()));
                }
            });
        }
        // The loop below ends when the last sender is gone.
        drop(sender);

        // A test that ends early waits here for those before it.
        let mut waiting = BTreeMap::new();
        let mut reported = 0;
        listener.progressed(0);
        for (position, outcome, time) in receiver {
            waiting.insert(position, (outcome, time));
            while let Some((outcome, time)) = waiting.remove(&reported) {
                listener.ended(&tests[reported], outcome, time);
                reported += 1;
            }
            listener.progressed(reported + waiting.len());
        }
    });
}
