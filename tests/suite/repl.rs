//! `fbow repl`
