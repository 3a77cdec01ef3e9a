//! The commands of the prompt, which start with a colon, and where an input ends.

use crate::syntax::{Ending, ending};

pub struct Command {
    pub name: &'static str,
    /// What follows the name, if anything does.
    pub argument: &'static str,
    purpose: &'static str,
}

pub const COMMANDS: [Command; 6] = [
    Command {
        name: ":type",
        argument: "EXPRESSION",
        purpose: "the type in full, without running it",
    },
    Command { name: ":core", argument: "EXPRESSION", purpose: "the kernel term that it becomes" },
    Command {
        name: ":matrix",
        argument: "EXPRESSION",
        purpose: "a trait or an object as a table of cases and operations",
    },
    Command {
        name: ":load",
        argument: "FILE",
        purpose: "run a file, and bring all its names into scope",
    },
    Command { name: ":help", argument: "", purpose: "this text" },
    Command { name: ":quit", argument: "", purpose: "leave, as Ctrl-D does" },
];

/// What other prompts call the commands.
const SYNONYMS: [(&str, &str); 2] = [(":?", ":help"), (":exit", ":quit")];

/// The command that `word` is the start of, or another name for.
pub fn find(word: &str) -> Option<&'static Command> {
    let word = SYNONYMS.iter().find(|(other, _)| *other == word).map_or(word, |(_, name)| name);
    COMMANDS.iter().find(|command| word != ":" && command.name.starts_with(word))
}

/// If `text` is a command, the word with the colon, and what follows it.
pub fn split(text: &str) -> Option<(&str, &str)> {
    let text = text.trim();
    if !text.starts_with(':') {
        return None;
    }
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    Some((word, rest.trim_start()))
}

/// Whether `text`, which ends with the line just read, needs another. A blank line ends a dangling
/// statement.
pub fn needs_more(text: &str) -> bool {
    let code = match split(text) {
        // A path is not code.
        Some((word, _)) if ":load".starts_with(word) => return false,
        Some((_, rest)) => rest,
        None => text,
    };
    match ending(code) {
        Ending::Finished => false,
        Ending::Dangling => !text.rsplit('\n').next().is_some_and(|line| line.trim().is_empty()),
        Ending::Open => true,
    }
}

pub fn help() -> String {
    let commands = COMMANDS.map(|Command { name, argument, purpose }| {
        format!("  {:<20}{purpose}\n", format!("{name} {argument}"))
    });
    format!(
        "Type an expression, a declaration or an import. An unfinished one goes on over further lines.\n\
         Tab completes names and members. Ctrl-C stops a run or drops the input, and keeps earlier definitions.\n\n{}",
        commands.concat()
    )
}
