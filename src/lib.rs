#![allow(dead_code)]
mod diagnostics;
mod eval;
mod kernel;
mod modules;
mod source;
mod stack;
mod syntax;
mod types;
