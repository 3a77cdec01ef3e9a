//! The commands and their flags. The comments here are the text of `--help`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::lab;
use crate::pipeline::Engine;
use crate::runtime::LEAST_HEAP;

#[derive(Parser)]
#[command(
    version,
    about,
    after_help = "Exit status: 0 success, 1 rejected, 2 wrong usage or unreadable file, 3 failure at run time."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// How errors and warnings are written to standard error
    #[arg(long, global = true, value_enum, value_name = "FORMAT", default_value_t = MessageFormat::Human)]
    pub message_format: MessageFormat,
    /// What runs programs and tests [default: native where it can be had, and otherwise reference]
    #[arg(long, global = true, value_enum)]
    pub engine: Option<EngineName>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check a program, then run it
    #[command(
        override_usage = "fbow run [OPTIONS] [FILE] [ARGS]...\n       fbow run [OPTIONS] -e <TEXT> [ARGS]..."
    )]
    Run(RunArguments),
    /// Check programs without running them
    Check {
        /// The programs, or `-` for standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Run `test` blocks, golden `.out` files, and guest programs through their interpreter
    Test(TestArguments),
    /// Write a program as one executable, which needs neither fbow nor the sources
    Build {
        /// The program, or a project's folder [default: the entry in fbow.toml]
        file: Option<PathBuf>,
        /// The executable [default: target/NAME beside the program]
        #[arg(short, long, value_name = "PATH")]
        output: Option<PathBuf>,
    },
    /// Make a project with a small interpreter and its tests
    New {
        /// The folder; files in it are never overwritten
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Try definitions and expressions one at a time; this is what `fbow` alone does
    Repl,
    /// Show a trait or an object as a table of cases and operations
    Matrix {
        /// The program, or `-` for standard input
        file: PathBuf,
        /// A top-level trait or object, or an expression such as `a || b`
        name: String,
        /// How the table is written
        #[arg(long, value_enum, default_value_t = MatrixFormat::Text)]
        format: MatrixFormat,
    },
    /// Print the public signatures and comments of modules
    Doc {
        /// Files, folders, standard modules such as `std/list`, or `std` for all of those
        #[arg(value_name = "MODULE", required = true)]
        modules: Vec<PathBuf>,
        /// Write linked pages to this folder instead
        #[arg(long, value_name = "DIR")]
        html: Option<PathBuf>,
    },
    /// Say what an error code means, with a refused program and its repair
    Explain {
        /// Such as `not-mergeable`; without one, the codes are listed
        code: Option<String>,
    },
    /// Serve an editor over standard input and output
    Lsp {
        /// Some editors pass this, and there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Format source files in place
    Fmt {
        /// Change nothing, and list the files that are not formatted
        #[arg(long)]
        check: bool,
        /// Files, folders to search, or `-` to format standard input to standard output
        #[arg(value_name = "PATH", required = true)]
        paths: Vec<PathBuf>,
    },
    /// Print the kernel terms that a program becomes
    Core {
        /// The program, or `-` for standard input
        file: PathBuf,
    },
    /// Check, run and compare terms in eight calculi with a merge operator
    #[command(
        subcommand,
        after_help = "Exit status: 0 success, 1 rejected, 2 wrong usage, 3 out of fuel."
    )]
    Lab(LabCommand),
}

#[derive(Subcommand)]
pub enum LabCommand {
    /// Print the type of a term
    Check(LabArguments),
    /// Print the value of a term, or each outcome if the calculus is nondeterministic
    Run(LabArguments),
    /// Print each step of a term with its rule, going left at a choice
    Trace(LabArguments),
    /// Print a row for each calculus, with the type and outcomes or the rule that rejects the term
    Compare(LabTerm),
    /// Print the subtyping and disjointness between two types
    Relate {
        #[arg(value_parser = calculus())]
        calculus: &'static lab::NamedCalculus,
        /// A type, such as 'Int & Bool'
        a: String,
        /// Another type
        b: String,
    },
}

#[derive(Args)]
pub struct LabArguments {
    #[arg(value_parser = calculus())]
    pub calculus: &'static lab::NamedCalculus,
    #[command(flatten)]
    pub term: LabTerm,
}

#[derive(Args)]
pub struct LabTerm {
    /// A file with one term, or `-` for standard input
    #[arg(required_unless_present = "eval", conflicts_with = "eval")]
    pub file: Option<PathBuf>,
    /// The term itself
    #[arg(short, long, value_name = "TERM", allow_hyphen_values = true)]
    pub eval: Option<String>,
}

fn calculus() -> impl TypedValueParser<Value = &'static lab::NamedCalculus> {
    PossibleValuesParser::new(lab::CALCULI.iter().map(|calculus| calculus.name)).try_map(|name| {
        lab::CALCULI.iter().find(|calculus| calculus.name == name).ok_or("no such calculus")
    })
}

#[derive(Args)]
pub struct RunArguments {
    /// Run this text instead of a file
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    pub eval: Option<String>,
    /// Write each dispatch to standard error; this uses the reference evaluator
    #[arg(long)]
    pub trace: bool,
    /// Fail once the program keeps more data than this, such as 512M or 4G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = heap_size)]
    pub max_heap: Option<usize>,
    /// Fail if checking and running take longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Run the statements before the test at this position, and then that test
    #[arg(long, hide = true)]
    pub only_test: Option<usize>,
    /// Report to the `fbow test` with this process number, and end with it
    #[arg(long, hide = true)]
    pub tested_by: Option<u32>,
    /// Run the program once for each guest program that `fbow test` sends
    #[arg(long, hide = true, requires = "tested_by")]
    pub guests: bool,
    /// The program, a project's folder or `-` for standard input, and then its own arguments
    /// [default: the entry in fbow.toml]
    #[arg(value_name = "FILE", trailing_var_arg = true)]
    pub words: Vec<OsString>,
}

#[derive(Args)]
pub struct TestArguments {
    /// Files, or folders to search
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// Give each file to this interpreter, and check the `expect:` comments in it
    #[arg(long, value_name = "ENTRY", requires = "paths")]
    pub with: Option<PathBuf>,
    /// Also write the report to this file, as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Rewrite the expectations that fail, and create a golden file for each named file with none
    #[arg(long)]
    pub update: bool,
    /// Run only the tests with this text in their file's path or their name
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Fail a test that takes longer than this
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
}

fn heap_size(text: &str) -> Result<usize, &'static str> {
    match parse_size::Config::new().with_binary().parse_size(text).map(usize::try_from) {
        Ok(Ok(size)) if size >= LEAST_HEAP => Ok(size),
        _ => Err("write a size of at least 1M, with its unit, such as 512M or 4G"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const ADVICE: &str = "write a number of seconds, such as 10 or 0.5";
    match text.strip_suffix('s').unwrap_or(text).parse::<f64>() {
        Ok(number) if number > 0.0 => Duration::try_from_secs_f64(number).map_err(|_| ADVICE),
        _ => Err(ADVICE),
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MessageFormat {
    /// With the source lines
    Human,
    /// One line each
    Short,
    /// One JSON object a line
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MatrixFormat {
    Text,
    Svg,
    Json,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum EngineName {
    /// Compile to machine code, or fail where that cannot be done
    Native,
    /// Follow the paper's rules, slowly
    Reference,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Engine {
        match name {
            EngineName::Native => Engine::Native,
            EngineName::Reference => Engine::Reference,
        }
    }
}
