//! Making a script's expectations say what a run did.
//!
//! Invariant: only comments that are expectations change. Every other byte stays.

use similar::{Algorithm, capture_diff_slices};

use super::directives::{Directive, Key};
use super::script::{Run, Script};

pub fn rewritten(script: &Script, run: &Run, has_golden: bool) -> String {
    let edits = script.lines.iter().map(|_| Edit::default()).collect();
    let mut rewriter = Rewriter { script, edits };
    let states_output = script.states_output(has_golden);
    if states_output {
        rewriter.update_output(&run.output);
    }
    let expects_error = rewriter.update_errors(run);

    let status = run.status.to_string();
    if let Some(&(position, _)) = script.stated(Key::Exit).first() {
        if script.exit != Some(run.status) {
            rewriter.replace(position, &status);
        }
    } else if !expects_error {
        let first_error = run.errors.lines().map(str::trim).find(|line| !line.is_empty());
        // A script that is left with no expectation would not pass.
        let is_silent = states_output && run.output.is_empty();
        match first_error {
            Some(error) if run.status != 0 => rewriter.append(Key::Error, error),
            _ if run.status != 0 || is_silent => rewriter.append(Key::Exit, &status),
            _ => {}
        }
    }
    rewriter.finish()
}

struct Rewriter<'s, 't> {
    script: &'s Script<'t>,
    /// One for each line.
    edits: Vec<Edit>,
}

#[derive(Default)]
struct Edit {
    before: Vec<String>,
    change: Change,
    after: Vec<String>,
}

#[derive(Default)]
enum Change {
    #[default]
    Keep,
    Replace(String),
    Remove,
}

impl Rewriter<'_, '_> {
    /// An expectation that still holds stays on its line, whatever comes or goes around it.
    fn update_output(&mut self, output: &[String]) {
        let (positions, old): (Vec<usize>, Vec<&str>) =
            self.script.stated(Key::Output).into_iter().unzip();
        let new: Vec<&str> = output.iter().map(String::as_str).collect();
        // With as many lines as before, each is most likely from the same statement.
        let runs = if old.len() == new.len() {
            vec![(0..old.len(), 0..new.len())]
        } else {
            let operations = capture_diff_slices(Algorithm::Myers, &old, &new);
            operations.iter().map(|step| (step.old_range(), step.new_range())).collect()
        };
        let mut latest = None;
        for (old_range, new_range) in runs {
            let mut texts = new[new_range].iter();
            for index in old_range {
                latest = Some(positions[index]);
                match texts.next() {
                    Some(text) if *text == old[index] => {}
                    Some(text) => self.replace(positions[index], text),
                    None => self.remove(positions[index]),
                }
            }
            for text in texts {
                match (latest, positions.first()) {
                    (Some(position), _) => self.insert_after(position, Key::Output, text),
                    (None, Some(&first)) => {
                        let comment = self.comment(first, Key::Output, text);
                        self.edits[first].before.extend(comment);
                    }
                    (None, None) => self.append(Key::Output, text),
                }
            }
        }
    }

    /// An error that is gone gives way to the likest line that nothing expects. Tells whether any
    /// error is still expected.
    fn update_errors(&mut self, run: &Run) -> bool {
        let (kept, gone): (Vec<_>, Vec<_>) =
            self.script.stated(Key::Error).into_iter().partition(|(_, part)| run.has_error(part));
        let mut unexpected: Vec<&str> = run.errors.lines().map(str::trim).collect();
        unexpected
            .retain(|line| !line.is_empty() && !kept.iter().any(|(_, part)| line.contains(part)));
        let expects_error = !kept.is_empty() || (!gone.is_empty() && !unexpected.is_empty());
        for (position, part) in gone {
            let distance = |&index: &usize| strsim::levenshtein(part, unexpected[index]);
            match (0..unexpected.len()).min_by_key(distance) {
                Some(index) => self.replace(position, unexpected.remove(index)),
                None => self.remove(position),
            }
        }
        expects_error
    }

    fn replace(&mut self, position: usize, text: &str) {
        if let Some(old) = &self.script.lines[position].directive {
            let line = format!("{}{}{}", old.code, written(old, old.key, text), old.rest);
            self.edits[position].change = Change::Replace(line);
        }
    }

    fn remove(&mut self, position: usize) {
        if let Some(old) = &self.script.lines[position].directive {
            let left = format!("{}{}", old.code, old.rest);
            self.edits[position].change = match left.trim_end() {
                "" => Change::Remove,
                left => Change::Replace(left.to_owned()),
            };
        }
    }

    fn append(&mut self, key: Key, text: &str) {
        if let Some(last) = self.script.lines.iter().rposition(|line| line.directive.is_some()) {
            self.insert_after(last, key, text);
        }
    }

    fn insert_after(&mut self, position: usize, key: Key, text: &str) {
        let comment = self.comment(position, key, text);
        self.edits[position].after.extend(comment);
    }

    /// A line with only a comment, which is marked and indented like the one at `position`.
    fn comment(&self, position: usize, key: Key, text: &str) -> Option<String> {
        let line = &self.script.lines[position];
        let indentation = &line.text[..line.text.len() - line.text.trim_start().len()];
        Some(format!("{indentation}{}", written(line.directive.as_ref()?, key, text)))
    }

    fn finish(self) -> String {
        let lines = &self.script.lines;
        let usual_end = lines.iter().map(|line| line.end).find(|end| !end.is_empty());
        let usual_end = usual_end.unwrap_or("\n");
        let mut whole = String::new();
        for (line, Edit { before, change, after }) in lines.iter().zip(self.edits) {
            let own = match change {
                Change::Keep => Some(line.text.to_owned()),
                Change::Replace(text) => Some(text),
                Change::Remove => None,
            };
            let texts: Vec<String> = before.into_iter().chain(own).chain(after).collect();
            if !texts.is_empty() {
                // The last line may have no end.
                whole += &texts.join(if line.end.is_empty() { usual_end } else { line.end });
                whole += line.end;
            }
        }
        whole
    }
}

/// A comment with the markers of `model`.
fn written(model: &Directive, key: Key, text: &str) -> String {
    let space = if text.is_empty() { "" } else { " " };
    format!("{}{}{space}{text}{}", model.opening, key.keyword(), model.closing)
}
