//! Tests of the `fbow` binary, as its users meet it. `tests/README.md` says how to add one.

#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod build;
mod cases;
mod check_limits;
mod cli;
mod docs;
mod documentation;
mod engine_choice;
mod explain;
mod files;
mod formatter;
mod golden;
mod guests;
mod helps;
mod lab;
mod large_matches;
mod layers;
mod links;
mod lsp;
mod matrix;
mod messages;
#[cfg(native)]
mod native;
mod projects;
mod properties;
mod releases;
mod repl;
mod run_limits;
mod scrambler;
#[cfg(unix)]
mod signals;
mod support;
mod testing;
mod trace;
