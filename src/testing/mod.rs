//! What `fbow test` does: finding tests, running them, and judging what they print.
//!
//! Invariant: each test has a process of its own, so none can stop or affect another.

mod compare;
mod discover;
mod golden;
mod process;
mod stored;
mod transcript;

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
    pub kind: Kind,
}

pub enum Kind {
    /// A `test` block: its position among those of its file, and its name.
    Block(usize, String),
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
            Kind::Block(_, name) => format!("{file}: {name}"),
            Kind::Golden | Kind::Broken => file.to_string(),
        }
    }

    fn run(&self, settings: &Settings) -> Result<Outcome, String> {
        // In the file's own folder, no message has a path that depends on where the tests were
        // started.
        let folder = self
            .file
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(".".as_ref());
        let mut command = Command::new(&settings.runner);
        command.current_dir(folder).arg("run").arg(format!("--tested-by={}", std::process::id()));
        if let Some(engine) = &settings.engine {
            command.arg(format!("--engine={engine}"));
        }
        if let Kind::Block(position, _) = self.kind {
            command.arg(format!("--only-test={position}"));
        }
        command.arg("--").arg(self.file.file_name().unwrap_or_default());
        let input = matches!(self.kind, Kind::Golden)
            .then(|| self.file.with_extension("in"))
            .filter(|input| input.exists());
        let finished = process::run(command, input.as_deref(), settings.timeout)?;
        let mark = Mark::new(std::process::id());
        let run = Transcript::read(&finished.stdout, &finished.stderr, &mark, |text| {
            portable(text, folder)
        });
        match self.kind {
            _ if !run.is_complete => {
                Err(format!("fbow crashed, with status {}\n{}", finished.status, run.text))
            }
            Kind::Golden => golden::judge(&self.file.with_extension("out"), &run, settings.update),
            Kind::Block(..) if finished.status == 0 => Ok(Outcome::Passed),
            _ if run.text.is_empty() => Err(format!("it exited with status {}", finished.status)),
            _ => Err(run.text),
        }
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
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    std::thread::scope(|threads| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            let (sender, next) = (sender.clone(), &next);
            threads.spawn(move || {
                let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for position in taken.take_while(|&position| position < tests.len()) {
                    let _ = sender.send((
                        position,
                        tests[position].run(settings).unwrap_or_else(Outcome::Failed),
                    ));
                }
            });
        }
        drop(sender);
        let (mut waiting, mut reported) = (std::collections::BTreeMap::new(), 0);
        for (position, outcome) in receiver {
            waiting.insert(position, outcome);
            while let Some(outcome) = waiting.remove(&reported) {
                report(&tests[reported], outcome);
                reported += 1;
            }
        }
    });
}
