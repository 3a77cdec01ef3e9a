//! The toolchain of Bowtie, a language of merges, overloading and first-class traits.
//!
//! Each module uses only those that are declared before it.

mod stack;

mod source;

mod diagnostics;

mod syntax;

mod format;

mod modules;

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

mod cli;

#[doc(hidden)]
pub use cli::main;
