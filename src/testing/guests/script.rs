//! What a guest program expects of its run, and whether a run meets that.

use super::directives::{Directive, Key, OpenBlocks, directive, misspelling};
use crate::source::with_newlines;
use crate::testing::golden::difference;
use crate::testing::transcript::Transcript;

pub struct Script<'t> {
    pub lines: Vec<Line<'t>>,
    args: Vec<String>,
    pub exit: Option<i32>,
}

pub struct Line<'t> {
    pub text: &'t str,
    /// As the file has it.
    pub end: &'t str,
    pub directive: Option<Directive<'t>>,
}

/// What a guest program did.
pub struct Run {
    pub status: i32,
    /// The lines of standard output. Editors trim the ends of lines, so these are trimmed too.
    pub output: Vec<String>,
    /// Standard error. Of a failure in the interpreter it has only the message, so that the source
    /// lines in the report meet no expectation.
    pub errors: String,
    whole_stderr: String,
}

impl Run {
    pub fn new(status: i32, transcript: &Transcript) -> Run {
        let stdout = with_newlines(&transcript.stdout);
        let output = stdout.lines().map(|line| line.trim_end().to_owned()).collect();
        let mut errors = with_newlines(&transcript.stderr);
        for reported in &transcript.diagnostics {
            errors += &format!("error[{}]: {}\n", reported.code, reported.message);
        }
        let whole_stderr = transcript.text[transcript.stdout.len()..].to_owned();
        Run { status, output, errors, whole_stderr }
    }

    pub fn has_error(&self, part: &str) -> bool {
        !self.errors.is_empty() && self.errors.contains(part.trim_start())
    }
}

impl<'t> Script<'t> {
    /// An error says which line has a directive that makes no sense.
    pub fn read(text: &'t str) -> Result<Script<'t>, String> {
        let mut script = Script { lines: lines(text), args: vec![], exit: None };
        for (line, number) in script.lines.iter().zip(1..) {
            let mistake = |what: &str| format!("line {number}: {what}");
            match line.directive {
                Some(Directive { rest, .. }) if directive(rest).is_some() => {
                    return Err(mistake("a line can have only one expectation"));
                }
                Some(Directive { key: Key::Args, text, .. }) => {
                    let words = shlex::split(text);
                    script.args.extend(words.ok_or(mistake("a quote in `args:` is not closed"))?);
                }
                Some(Directive { key: Key::Exit, text, .. }) => {
                    let Ok(status) = text.trim().parse::<u8>() else {
                        return Err(mistake("`expect exit:` takes a number from 0 to 255"));
                    };
                    if script.exit.replace(status.into()).is_some() {
                        return Err(mistake("this is a second `expect exit:`"));
                    }
                }
                _ => {}
            }
        }
        script.check_spelling()?;
        Ok(script)
    }

    /// A misspelt expectation would check nothing.
    fn check_spelling(&self) -> Result<(), String> {
        let expects_failure = self.has(Key::Error) || self.has(Key::Exit);
        for (line, number) in self.lines.iter().zip(1..) {
            if line.directive.is_none()
                && let Some((written, meant)) = misspelling(line.text)
                // A script may be shared with another tool, and have its words beside ours.
                && !(expects_failure && written == "expect runtime error:")
            {
                let meant = meant.keyword();
                return Err(format!("line {number}: `{written}` expects nothing; write `{meant}`"));
            }
        }
        Ok(())
    }

    /// What the interpreter is given: the `file` comes first, unless `args:` has a place for it.
    pub fn arguments(&self, file: &str) -> Vec<String> {
        const PLACE: &str = "{file}";
        let mut arguments: Vec<String> =
            self.args.iter().map(|word| word.replace(PLACE, file)).collect();
        if !self.args.iter().any(|word| word.contains(PLACE)) {
            arguments.insert(0, file.to_owned());
        }
        arguments
    }

    /// The position of each line with `key`, and its text.
    pub fn stated(&self, key: Key) -> Vec<(usize, &'t str)> {
        let mut stated = Vec::new();
        for (position, line) in self.lines.iter().enumerate() {
            if let Some(directive) = &line.directive
                && directive.key == key
            {
                stated.push((position, directive.text));
            }
        }
        stated
    }

    pub fn has(&self, key: Key) -> bool {
        !self.stated(key).is_empty()
    }

    pub fn has_expectations(&self) -> bool {
        self.has(Key::Output) || self.has(Key::Error) || self.has(Key::Exit)
    }

    /// A golden file speaks for the output of a script that has no `expect:`.
    pub fn states_output(&self, has_golden: bool) -> bool {
        self.has(Key::Output) || !has_golden
    }

    /// How `run` differs from what is expected. It is empty if the test passes.
    pub fn complaints(&self, name: &str, run: &Run, has_golden: bool) -> String {
        let mut complaints = String::new();
        let expected = self.stated(Key::Output);
        let texts: Vec<&str> = expected.iter().map(|&(_, text)| text).collect();
        if self.states_output(has_golden) && texts != run.output {
            let agreed = texts.iter().zip(&run.output).take_while(|(a, b)| a == b).count();
            if let Some((position, _)) = expected.get(agreed) {
                complaints += &format!("{name}:{}: the output differs from here\n", position + 1);
            }
            complaints += &difference(name, &joined(&texts), &joined(&run.output));
        }
        for (position, part) in self.stated(Key::Error) {
            if !run.has_error(part) {
                complaints += &format!("{name}:{}: standard error lacks `{part}`\n", position + 1);
            }
        }
        let status = run.status;
        match self.exit {
            Some(exit) if exit != status => {
                complaints += &format!("it exited with status {status}, and not {exit}\n");
            }
            None if status != 0 && !self.has(Key::Error) => {
                complaints += &format!(
                    "it exited with status {status}, and has no `expect error:` or `expect exit:`\n"
                );
            }
            _ => {}
        }
        if !complaints.is_empty() && !run.errors.is_empty() {
            complaints += &format!("its standard error:\n{}", run.whole_stderr);
        }
        complaints
    }
}

fn joined(lines: &[impl AsRef<str>]) -> String {
    lines.iter().flat_map(|line| [line.as_ref(), "\n"]).collect()
}

fn lines(mut rest: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let mut blocks = OpenBlocks::default();
    while !rest.is_empty() {
        let (text, after) = rest.split_at(rest.find(['\r', '\n']).unwrap_or(rest.len()));
        let end = ["\r\n", "\r", "\n"].into_iter().find(|end| after.starts_with(end));
        let end = end.unwrap_or_default();
        lines.push(Line { text, end, directive: blocks.read(text) });
        rest = &after[end.len()..];
    }
    lines
}
