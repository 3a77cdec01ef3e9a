//! `fbow repl`

mod advice;
#[cfg(unix)]
mod ending;
mod lines;
mod piped;
mod terminal;

use std::cell::RefCell;
use std::io::{self, BufReader, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::reporter::Reporter;
use super::streams::Input;
use super::{SUCCESS, Status};
use crate::diagnostics::closest;
use crate::runtime::Host;
use crate::session::{Reply, Session};
use crate::source::Decoded;
use lines::Lines;

/// Each command, what follows it, and what it does.
const COMMANDS: [(&str, &str, &str); 6] = [
    (":type", "EXPRESSION", "the type in full, without running it"),
    (":core", "EXPRESSION", "the kernel term that it becomes"),
    (":matrix", "EXPRESSION", "a trait or an object as a table of cases and operations"),
    (":load", "FILE", "run a file, and bring all its names into scope"),
    (":help", "", "this text"),
    (":quit", "", "leave, as Ctrl-D does"),
];

/// What other prompts call the commands.
const SYNONYMS: [(&str, &str); 2] = [(":?", ":help"), (":exit", ":quit")];

pub fn repl(reporter: &mut Reporter) -> Status {
    #[cfg(unix)]
    ending::prepare();
    let interrupt = Arc::new(AtomicBool::new(false));
    let is_terminal = io::stdin().is_terminal();
    let mut input = Decoded::new(BufReader::with_capacity(1 << 20, Input));
    let (mut output, mut errors) = (Lines::new(io::stdout()), Lines::new(io::stderr()));
    let session = RefCell::new(Session::new(&mut Host::new(&mut input, &mut output, &mut errors)));
    let mut terminal = match is_terminal.then(|| terminal::Terminal::open(&session)).transpose() {
        Ok(terminal) => terminal,
        Err(error) => return reporter.io_error("cannot use the terminal", &error),
    };
    if is_terminal {
        // A second Ctrl-C ends a session that the first could not reach. Without the handlers, the
        // first does.
        let _ = signal_hook::flag::register_conditional_shutdown(
            signal_hook::consts::SIGINT,
            130,
            interrupt.clone(),
        );
        let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt.clone());
        reporter.print(concat!(
            "Bowtie, on fbow ",
            env!("CARGO_PKG_VERSION"),
            ". Type :help for help.\n"
        ));
    }
    loop {
        let text = match terminal
            .as_mut()
            .map_or_else(|| piped::read(&mut input), terminal::Terminal::read)
        {
            Ok(Some(text)) => text,
            Ok(None) => return SUCCESS,
            Err(error) => return reporter.io_error("cannot read standard input", &error),
        };
        interrupt.store(false, Ordering::Relaxed);
        let mut host =
            Host { interrupt: Some(&interrupt), ..Host::new(&mut input, &mut output, &mut errors) };
        let session = &mut *session.borrow_mut();
        session.checked.diagnostics.clear();
        let reply = answer(&text, session, &mut host);
        let _ = output.finish().and(errors.finish());
        advice::advise(&text, &mut session.checked.diagnostics);
        reporter.forget();
        reporter.report_all(&session.checked);
        match reply {
            Reply::Text(text) => drop(reporter.print(&text)),
            Reply::Exit(status) => return status,
        }
    }
}

fn answer(text: &str, session: &mut Session, host: &mut Host) -> Reply {
    let Some((word, rest)) = command(text) else { return session.input(text, host) };
    let word = SYNONYMS.iter().find(|(other, _)| *other == word).map_or(word, |(_, name)| name);
    let known = COMMANDS.iter().find(|(name, ..)| word.len() > 1 && name.starts_with(word));
    let complaint = match known {
        Some((name, argument, _)) if rest.is_empty() && !argument.is_empty() => {
            format!("write `{name} {argument}`")
        }
        Some((":type", ..)) => return Reply::Text(session.type_of(rest)),
        Some((":core", ..)) => return Reply::Text(session.core(rest)),
        Some((":matrix", ..)) => return Reply::Text(session.matrix(rest)),
        Some((":load", ..)) => return session.load(Path::new(rest.trim_matches('"')), host),
        Some((":quit", ..)) => return Reply::Exit(SUCCESS),
        Some(_) => return Reply::Text(help()),
        None => match closest(word, COMMANDS.map(|(name, ..)| name)) {
            Some(meant) => format!("there is no command `{word}`; did you mean `{meant}`?"),
            None => format!("there is no command `{word}`; `:help` lists them"),
        },
    };
    let _ = host.write_error(&format!("error: {complaint}\n"));
    Reply::Text(String::new())
}

/// The word with the colon, and what follows it.
fn command(text: &str) -> Option<(&str, &str)> {
    let text = Some(text.trim()).filter(|text| text.starts_with(':'))?;
    Some(
        text.split_once(char::is_whitespace)
            .map_or((text, ""), |(word, rest)| (word, rest.trim_start())),
    )
}

/// Whether `text`, which ends with the line just read, needs another. A blank line ends a dangling
/// statement.
fn needs_more(text: &str) -> bool {
    use crate::syntax::{Ending, ending};
    let code = match command(text) {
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

fn help() -> String {
    let commands = COMMANDS
        .map(|(name, argument, does)| format!("  {:<20}{does}\n", format!("{name} {argument}")));
    format!(
        "Type an expression, a declaration or an import. An unfinished one goes on over further lines.\n\
         Tab completes names and members. Ctrl-C stops a run or drops the input, and keeps earlier definitions.\n\n{}",
        commands.concat()
    )
}
