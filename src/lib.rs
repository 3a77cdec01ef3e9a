//! The toolchain of Bowtie, a language of merges, overloading and first-class traits.
//!
//! This crate is the `fbow` command, and a small API that embeds the language. [`check`] gives a
//! [`Program`] or its [`Diagnostic`]s, and [`Program::run`] captures what the program prints.
//!
//! ```
//! let source = r#"
//!   import "std/io"
//!   let greeter = { greeting = "Hello" } || { name = io.read_all() }
//!   print("${greeter.greeting}, ${greeter.name}!")
//! "#;
//! let mut program = fbow::check("greet.bow", source).expect("the program is well typed");
//! let run = program.run(&[], "Ada");
//! assert_eq!(run.stdout, "Hello, Ada!\n");
//! assert_eq!(run.status, Ok(0));
//!
//! let errors = fbow::check("clash.bow", "let both = { size = 1 } || { size = 2 }").expect_err("the sides clash");
//! assert_eq!(errors[0].code, "not-mergeable");
//! assert_eq!(errors[0].place.as_ref().map(|place| place.line), Some(1));
//! println!("{}", errors[0]); // as `fbow check` shows it
//! ```

// Each module uses only those that are declared before it.

mod stack;

mod source;

mod diagnostics;

mod pretty;

mod syntax;

mod format;

mod modules;

mod project;

mod executable;

mod resolve;

mod types;

mod matrix;

mod kernel;

mod elaborate;

mod runtime;

mod eval;

#[cfg(native)]
mod native;

mod pipeline;

mod session;

mod documentation;

mod editor;

mod lab;

mod testing;

mod embed;

#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;

mod cli;

pub use embed::{Diagnostic, Place, Program, Run, check, check_file};

#[doc(hidden)]
pub use cli::main;
