//! What the run of a random program comes to, and the complaints about it.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{Engine, Run, folder, root};

pub struct Outcome {
    pub run: Run,
    engine: Engine,
    text: String,
}

/// Runs a program that imports only the library, which must go soundly and end.
pub fn run(engine: Engine, text: &str) -> Result<Outcome, String> {
    // This only turns a hang into a complaint, so it is far more than a program needs.
    let timeout =
        format!("--timeout={}", std::env::var("FBOW_TIMEOUT").unwrap_or("120".to_owned()));
    let outcome = Outcome::of(engine, root(), &["run", &timeout], text);
    outcome.require(!outcome.met_a_limit(), "it does not end")?;
    outcome.sound()
}

impl Outcome {
    pub fn of(engine: Engine, folder: &Path, args: &[&str], text: &str) -> Outcome {
        let run =
            engine.fbow_reading(folder, &[args, &["--message-format=short", "-"]].concat(), text);
        Outcome { run, engine, text: text.to_owned() }
    }

    /// No program may get past the elaborator and then be refused by the kernel, get stuck, or
    /// crash the process.
    pub fn sound(self) -> Result<Outcome, String> {
        let codes = self.codes();
        let fits_status = match self.run.status {
            0 => codes.is_empty(),
            1 => !codes.is_empty() && !codes.contains("runtime") && self.run.stdout.is_empty(),
            3 => codes == ["runtime"].into(),
            _ => false,
        };
        let is_sound =
            fits_status && !codes.contains("internal") && !self.run.stderr.contains("panicked");
        self.require(is_sound, &format!("it goes wrong on {:?}", self.engine))?;
        Ok(self)
    }

    pub fn accepted(self) -> Result<Outcome, String> {
        let first = self.errors().next().map_or("", |(_, code, _)| code);
        self.require(self.is_accepted(), &format!("it is refused with `{first}`"))?;
        Ok(self)
    }

    pub fn met_a_limit(&self) -> bool {
        let limits = ["out of time", "out of memory", "stack overflow"];
        let is_named = limits
            .iter()
            .any(|limit| self.run.stderr.contains(&format!("error[runtime]: {limit}")));
        // On a busy machine, the watchdog may end the process before its message is out.
        is_named || self.run.status == 3 && self.run.stderr.is_empty()
    }

    pub fn is_accepted(&self) -> bool {
        self.run.status != 1
    }

    /// The line, if it has one, and the code and text of each error.
    pub fn errors(&self) -> impl Iterator<Item = (Option<usize>, &str, &str)> {
        self.run.stderr.lines().filter_map(|line| {
            let (place, rest) = line.split_once("error[")?;
            let (code, message) = rest.split_once("]: ")?;
            Some((place.split(':').nth(1).and_then(|number| number.parse().ok()), code, message))
        })
    }

    pub fn codes(&self) -> BTreeSet<&str> {
        self.errors().map(|(_, code, _)| code).collect()
    }

    /// Why the run failed, if it did.
    pub fn failure(&self) -> Option<&str> {
        self.errors().find(|(_, code, _)| *code == "runtime").map(|(_, _, message)| message)
    }

    pub fn require(&self, holds: bool, complaint: &str) -> Result<(), String> {
        if holds { Ok(()) } else { Err(format!("{complaint}\n{}", self.keep())) }
    }

    pub fn require_both(
        &self,
        other: &Outcome,
        holds: bool,
        complaint: &str,
    ) -> Result<(), String> {
        self.require(holds, complaint).map_err(|first| format!("{first}\n{}", other.keep()))
    }

    /// Leaves the program and its output in a folder, and says where.
    fn keep(&self) -> String {
        let folder = folder(&[("main.bow", &self.text), ("main.out", &self.run.stdout)]).keep();
        format!(
            "{}: status {} on {:?}\n{}",
            folder.display(),
            self.run.status,
            self.engine,
            self.run.stderr
        )
    }
}
