//! The command line: the only code that touches the terminal.

mod arguments;
mod build;
mod doc;
mod explain;
mod fmt;
mod guests;
mod lab;
mod lsp;
mod matrix;
mod new;
mod orphan;
mod project;
mod repl;
mod report;
mod reporter;
mod run;
#[cfg(unix)]
mod signals;
mod streams;
mod test;
mod watchdog;

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, FromArgMatches};

use crate::executable;
use crate::modules::Entry;
use crate::pipeline::{Engine, Goal};
use crate::source::read_source;
use arguments::{Arguments, Command};
use reporter::Reporter;

/// An exit status. Of several files, the highest counts.
type Status = u8;

const SUCCESS: Status = 0;
const REJECTED: Status = 1;
const USAGE: Status = 2;
const FAILED: Status = 3;

/// Runs the `fbow` command with the arguments of this process, or the program that `fbow build` put
/// in its executable.
pub fn main() -> ExitCode {
    let status = executable::own_program().map_or_else(command, run::run_built);
    #[cfg(unix)]
    signals::settle();
    ExitCode::from(status)
}

fn command() -> Status {
    let color = if reporter::is_terminal_dumb() { ColorChoice::Never } else { ColorChoice::Auto };
    let matches = Arguments::command().color(color).get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let mut reporter = Reporter::new(arguments.message_format);
    let engine_name = arguments.engine;
    let engine = engine_name.map_or(Engine::Fastest, Engine::from);
    match arguments.command.unwrap_or(Command::Repl) {
        Command::Run(arguments) => run::run(arguments, engine, &mut reporter),
        Command::Check { files } => check(&files, &mut reporter),
        Command::Test(arguments) => test::test(&arguments, engine_name, &mut reporter),
        Command::Build { file, output } => build::build(file.as_deref(), output, &mut reporter),
        Command::New { folder } => new::new(&folder, &mut reporter),
        Command::Repl => repl::repl(&mut reporter),
        Command::Matrix { file, name, format } => {
            matrix::matrix(&file, &name, format, &mut reporter)
        }
        Command::Doc { modules, html } => doc::doc(&modules, html.as_deref(), &mut reporter),
        Command::Explain { code } => explain::explain(code.as_deref(), &mut reporter),
        Command::Lsp { .. } => lsp::lsp(&mut reporter),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "fbow", &mut script);
            reporter.print(&String::from_utf8_lossy(&script))
        }
        Command::Lab(command) => lab::lab(command, &mut reporter),
        Command::Fmt { check, paths } => fmt::fmt(&paths, check, &mut reporter),
        Command::Core { file } => match reporter.check(entry(&file), Goal::Program) {
            Ok(mut checked) => reporter.print(&checked.core().unwrap_or_default()),
            Err(status) => status,
        },
    }
}

fn check(files: &[PathBuf], reporter: &mut Reporter) -> Status {
    let mut status = SUCCESS;
    let mut latest = None;
    for file in files {
        latest = match reporter.check(entry(file), Goal::Program) {
            Ok(checked) => Some(checked),
            Err(failure) => {
                status = status.max(failure);
                None
            }
        };
    }
    // The process is about to end, which frees it faster.
    std::mem::forget(latest);
    status
}

/// A file, or standard input for `-`.
fn entry(path: &Path) -> io::Result<Entry> {
    if path != Path::new("-") {
        return Ok(Entry::File(path.to_owned()));
    }
    Ok(Entry::Text { name: "<stdin>".to_owned(), bytes: read_source(io::stdin())? })
}
