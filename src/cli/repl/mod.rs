//! `fbow repl`

mod advice;
mod commands;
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
use commands::{COMMANDS, Command};
use lines::Lines;
use terminal::Terminal;

pub fn repl(reporter: &mut Reporter) -> Status {
    #[cfg(unix)]
    ending::prepare();
    let interrupt = Arc::new(AtomicBool::new(false));
    let mut input = Decoded::new(BufReader::with_capacity(1 << 20, Input));
    let (mut output, mut errors) = (Lines::new(io::stdout()), Lines::new(io::stderr()));
    let session = RefCell::new(Session::new(&mut Host::new(&mut input, &mut output, &mut errors)));
    let mut terminal = None;
    if io::stdin().is_terminal() {
        match Terminal::open(&session) {
            Ok(opened) => terminal = Some(opened),
            Err(error) => return reporter.io_error("cannot use the terminal", &error),
        }
        catch_ctrl_c(&interrupt);
        reporter.print(concat!(
            "Bowtie, on fbow ",
            env!("CARGO_PKG_VERSION"),
            ". Type :help for help.\n"
        ));
    }
    loop {
        let read = match &mut terminal {
            Some(terminal) => terminal.read(),
            None => piped::read(&mut input),
        };
        let text = match read {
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
        let _ = output.finish();
        let _ = errors.finish();
        advice::advise(&text, &mut session.checked.diagnostics);
        reporter.forget();
        reporter.report_all(&session.checked);
        match reply {
            Reply::Text(text) => {
                reporter.print(&text);
            }
            Reply::Exit(status) => return status,
        }
    }
}

/// Has Ctrl-C set `interrupt`. A second Ctrl-C ends a session that the first could not reach.
/// Without the handlers, the first does.
fn catch_ctrl_c(interrupt: &Arc<AtomicBool>) {
    use signal_hook::{consts::SIGINT, flag};
    // What a shell shows for a process that SIGINT ended.
    const STATUS: i32 = 130;
    let _ = flag::register_conditional_shutdown(SIGINT, STATUS, interrupt.clone());
    let _ = flag::register(SIGINT, interrupt.clone());
}

fn answer(text: &str, session: &mut Session, host: &mut Host) -> Reply {
    let Some((word, rest)) = commands::split(text) else { return session.input(text, host) };
    let Some(&Command { name, argument, .. }) = commands::find(word) else {
        let complaint = match closest(word, COMMANDS.map(|command| command.name)) {
            Some(meant) => format!("there is no command `{word}`; did you mean `{meant}`?"),
            None => format!("there is no command `{word}`; `:help` lists them"),
        };
        return complain(&complaint, host);
    };
    if rest.is_empty() && !argument.is_empty() {
        return complain(&format!("write `{name} {argument}`"), host);
    }
    match name {
        ":type" => Reply::Text(session.type_of(rest)),
        ":core" => Reply::Text(session.core(rest)),
        ":matrix" => Reply::Text(session.matrix(rest)),
        ":load" => session.load(Path::new(rest.trim_matches('"')), host),
        ":quit" => Reply::Exit(SUCCESS),
        _ => Reply::Text(commands::help()),
    }
}

fn complain(complaint: &str, host: &mut Host) -> Reply {
    let _ = host.write_error(&format!("error: {complaint}\n"));
    Reply::Text(String::new())
}
