//! What `fbow test` does: finding tests, running them, and judging what they print.
//!
//! Invariant: each test has a process of its own, so none can stop or affect another.

mod compare;
mod discover;
mod golden;
mod process;
mod stored;
mod transcript;

use std::collections::BTreeMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

pub use discover::discover;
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
}

pub struct Settings {
    /// The `fbow` that runs each test.
    pub runner: PathBuf,
    /// The value of `--engine`, if one was given.
    pub engine: Option<String>,
    pub timeout: Duration,
    /// Whether a golden file that fails is rewritten.
    pub update: bool,
}

pub enum Outcome {
    Passed,
    Updated,
    Failed(String),
}

impl Test {
    pub fn name(&self) -> String {
        let file = self.file.strip_prefix(".").unwrap_or(&self.file).display();
        match &self.kind {
            TestKind::Block { name, .. } => format!("{file}: {name}"),
            TestKind::Golden | TestKind::Broken => file.to_string(),
        }
    }

    /// An error is the report of a failed test.
    fn run(&self, settings: &Settings) -> Result<Outcome, String> {
        let input = self.input();
        let finished = process::run(self.command(settings), input.as_deref(), settings.timeout)?;
        let mark = Mark::new(std::process::id());
        let clean = |text: &str| portable(text, self.folder());
        let run = Transcript::read(&finished.stdout, &finished.stderr, &mark, clean);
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

    fn command(&self, settings: &Settings) -> Command {
        let mut command = Command::new(&settings.runner);
        // In the file's own folder, no message has a path that depends on where the tests were
        // started.
        command.current_dir(self.folder());
        command.arg("run").arg(format!("--tested-by={}", std::process::id()));
        if let Some(engine) = &settings.engine {
            command.arg(format!("--engine={engine}"));
        }
        if let TestKind::Block { position, .. } = self.kind {
            command.arg(format!("--only-test={position}"));
        }
        command.arg("--").arg(self.file.file_name().unwrap_or_default());
        command
    }

    fn folder(&self) -> &Path {
        // The parent of a bare name is empty.
        self.file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
    }

    /// The `.in` file that a golden test reads as its standard input.
    fn input(&self) -> Option<PathBuf> {
        let input = self.file.with_extension("in");
        (matches!(self.kind, TestKind::Golden) && input.exists()).then_some(input)
    }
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

/// Runs `tests` on all cores, and gives their outcomes to `report` in order.
pub fn run_all(tests: &[Test], settings: &Settings, mut report: impl FnMut(&Test, Outcome)) {
    let next = &AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|threads| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            let sender = sender.clone();
            threads.spawn(move || {
                loop {
                    let position = next.fetch_add(1, Ordering::Relaxed);
                    let Some(test) = tests.get(position) else { break };
                    let outcome = test.run(settings).unwrap_or_else(Outcome::Failed);
                    let _ = sender.send((position, outcome));
                }
            });
        }
        // The loop below ends when the last sender is gone.
        drop(sender);

        // A test that ends early waits here for those before it.
        let mut waiting = BTreeMap::new();
        let mut reported = 0;
        for (position, outcome) in receiver {
            waiting.insert(position, outcome);
            while let Some(outcome) = waiting.remove(&reported) {
                report(&tests[reported], outcome);
                reported += 1;
            }
        }
    });
}
