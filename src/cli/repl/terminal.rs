//! Inputs from a person: line editing, history and completion.

use std::cell::RefCell;
use std::io;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::commands::{COMMANDS, needs_more};
use crate::modules::std_modules;
use crate::session::Session;

pub struct Terminal<'s> {
    editor: Editor<Completion<'s>, FileHistory>,
    history: Option<PathBuf>,
}

struct Completion<'s> {
    session: &'s RefCell<Session>,
}

impl<'s> Terminal<'s> {
    pub fn open(session: &'s RefCell<Session>) -> io::Result<Terminal<'s>> {
        let config =
            Config::builder().completion_type(CompletionType::List).max_history_size(1_000);
        let mut editor = config
            .and_then(|config| Editor::with_config(config.build()))
            .map_err(io::Error::other)?;
        editor.set_helper(Some(Completion { session }));
        let history = std::env::var_os("FBOW_HISTORY").map(PathBuf::from);
        let history = history.or_else(|| Some(std::env::home_dir()?.join(".fbow_history")));
        if let Some(path) = &history {
            // A session works without its history.
            let _ = editor.load_history(path);
        }
        Ok(Terminal { editor, history })
    }

    pub fn read(&mut self) -> io::Result<Option<String>> {
        let mut lines: Vec<String> = Vec::new();
        while lines.is_empty() || needs_more(&lines.join("\n")) {
            match self.editor.readline(if lines.is_empty() { "> " } else { "| " }) {
                Ok(line) => lines.push(line),
                Err(ReadlineError::Interrupted) => lines.clear(),
                Err(ReadlineError::Eof) if lines.is_empty() => return Ok(None),
                Err(ReadlineError::Eof) => break,
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    lines.clear()
                }
                Err(error) => return Err(io::Error::other(error)),
            }
        }
        let text = lines.join("\n");
        let _ = self.editor.add_history_entry(&text);
        if let Some(path) = &self.history {
            let _ = self.editor.append_history(path);
        }
        Ok(Some(text))
    }
}

impl Completer for Completion<'_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..cursor].trim_end_matches(unicode_ident::is_xid_continue);
        let (start, mut words): (usize, Vec<String>) = if before == ":" {
            (0, COMMANDS.map(|command| command.name.to_owned()).into())
        } else if before.starts_with(":l") {
            let (start, files) = FilenameCompleter::new().complete_path(line, cursor)?;
            (start, files.into_iter().map(|file| file.replacement).collect())
        } else if let Some(path) =
            before.strip_prefix("import \"").filter(|path| !path.contains('"'))
        {
            (before.len() - path.len(), std_modules().map(|name| format!("std/{name}")).collect())
        } else {
            let names = self.session.borrow_mut().completions(before.strip_suffix('.').map(holder));
            (before.len(), names.iter().map(|name| name.to_string()).collect())
        };
        words.retain(|word| word.starts_with(&line[start..cursor]));
        words.sort();
        Ok((start, words))
    }
}

/// The chain of names and frames at the end of `text`.
fn holder(text: &str) -> &str {
    // The text is read backwards, so a closing bracket leads in.
    let mut depth = 0;
    for (offset, c) in text.char_indices().rev() {
        match c {
            ')' | ']' | '}' => depth += 1,
            '(' | '[' | '{' if depth > 0 => depth -= 1,
            _ if depth > 0 || c == '.' || unicode_ident::is_xid_continue(c) => {}
            _ => return &text[offset + c.len_utf8()..],
        }
    }
    text
}

impl rustyline::Helper for Completion<'_> {}
impl rustyline::highlight::Highlighter for Completion<'_> {}
impl rustyline::validate::Validator for Completion<'_> {}
impl rustyline::hint::Hinter for Completion<'_> {
    type Hint = String;
}
