//! Tests that are programs in the user's own language, which the user's interpreter runs.

mod directives;
mod discover;
mod interpreter;
mod rewrite;
mod script;

use std::path::Path;

use super::golden::{self, trouble};
use super::process::cannot_run;
use super::transcript::Transcript;
use super::{Outcome, Settings, folder_of, transcript_of};
use crate::source::{Storage, decode_verbatim, replace};
use script::{Run, Script};

pub use discover::{in_projects, place_of, with_entry};
pub use interpreter::{Greeting, Interpreter, Job, Reply};

const NO_EXPECTATION: &str =
    "it expects nothing: write `expect: TEXT` in a comment, or let `--update` make a golden file";

/// A new comment moves the lines below it, and messages name those, so an update may take several
/// rounds.
const MOST_ROUNDS: usize = 3;

pub struct Guest<'a> {
    pub file: &'a Path,
    pub interpreter: &'a Interpreter,
    /// Another program that has the same golden file.
    pub namesake: Option<&'a Path>,
    pub settings: &'a Settings,
}

/// One run, as inline expectations see it and as a golden file does.
struct Observed {
    run: Run,
    transcript: Transcript,
}

impl Guest<'_> {
    /// An error is the report of a failed test.
    pub fn test(&self) -> Result<Outcome, String> {
        let bytes = std::fs::read(self.file).map_err(|error| trouble("read", self.file, &error))?;
        let text = decode_verbatim(&bytes);
        let script = Script::read(&text)?;
        let is_inline = script.has_expectations();
        let golden = self.file.with_extension("out");
        if !is_inline && !golden.exists() && !self.settings.update {
            return Err(NO_EXPECTATION.to_owned());
        }

        let mut observed = self.run(&script)?;
        let mut outcome = Outcome::Passed;
        if is_inline && let Some(complaints) = self.complaints(&script, &observed) {
            if !self.settings.update {
                return Err(complaints);
            }
            observed = self.update(&bytes, observed).map_err(|reason| {
                format!("{}\nit is not updated, since {reason}", complaints.trim_end())
            })?;
            outcome = Outcome::Updated;
        }
        if is_inline && !self.has_golden() {
            return Ok(outcome);
        }
        if let Some(namesake) = self.namesake {
            let (golden_name, namesake) = (golden.display(), namesake.display());
            let clash = format!("`{namesake}` has `{golden_name}` too, so it is never updated");
            let verdict = golden::judge(&golden, &observed.transcript, false);
            return verdict.map_err(|report| format!("{}\n{clash}", report.trim_end()));
        }
        match golden::judge(&golden, &observed.transcript, self.settings.update)? {
            Outcome::Passed => Ok(outcome),
            other => Ok(other),
        }
    }

    /// Whether there is a golden file that is surely this program's.
    fn has_golden(&self) -> bool {
        self.namesake.is_none() && self.file.with_extension("out").exists()
    }

    /// In the file's own folder, so that no message depends on where the tests were started.
    fn run(&self, script: &Script) -> Result<Observed, String> {
        let folder = std::path::absolute(folder_of(self.file)).map_err(cannot_run)?;
        let name = self.file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let input = self.file.with_extension("in");
        let job = Job {
            folder: folder.into(),
            args: script.arguments(&name),
            input: input.file_name().filter(|_| input.exists()).map(Into::into),
        };
        let finished = self.interpreter.run(&job, self.settings)?;
        let transcript = transcript_of(&finished, &self.interpreter.entry);
        if transcript.has_our_trouble() {
            return Err(format!("fbow could not run the interpreter\n{}", transcript.text));
        }
        Ok(Observed { run: Run::new(finished.status, &transcript), transcript })
    }

    fn complaints(&self, script: &Script, observed: &Observed) -> Option<String> {
        let name = self.file.strip_prefix(".").unwrap_or(self.file).display().to_string();
        Some(script.complaints(&name, &observed.run, self.has_golden()))
            .filter(|complaints| !complaints.is_empty())
    }

    /// Rewrites the file so that it passes, and gives its last run. Otherwise it is as it was.
    fn update(&self, old: &[u8], observed: Observed) -> Result<Observed, String> {
        if Storage::of(old).encode_verbatim(&decode_verbatim(old)) != old {
            return Err("it is not UTF-8 or UTF-16".to_owned());
        }
        self.rewrite_until_passing(old, observed).inspect_err(|_| {
            if std::fs::read(self.file).is_ok_and(|now| now != old) {
                // This wrote the file a moment ago. If it fails now, the report says enough.
                let _ = replace(self.file, old);
            }
        })
    }

    fn rewrite_until_passing(&self, old: &[u8], mut last: Observed) -> Result<Observed, String> {
        let mut text = decode_verbatim(old);
        for _ in 0..MOST_ROUNDS {
            text = rewrite::rewritten(&Script::read(&text)?, &last.run, self.has_golden());
            replace(self.file, &Storage::of(old).encode_verbatim(&text))
                .map_err(|error| format!("fbow {}", trouble("write", self.file, &error)))?;
            let script = Script::read(&text)?;
            let next = self.run(&script)?;
            // We know nothing of the language, so only the run can tell that these are comments.
            if !is_same_but_for_numbers(&last.run, &next.run) {
                return Err("it runs differently with the new comments".to_owned());
            }
            if self.complaints(&script, &next).is_none() {
                return Ok(next);
            }
            last = next;
        }
        Err("its output changes from run to run, or does not fit in such a comment".to_owned())
    }
}

/// Standard error is left out, since it may quote a line with its comment.
fn is_same_but_for_numbers(a: &Run, b: &Run) -> bool {
    let words = |run: &Run| run.output.join("\n").replace(|c: char| c.is_ascii_digit(), "");
    a.status == b.status && words(a) == words(b)
}
