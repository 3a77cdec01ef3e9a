//! `fbow lsp`

use std::io::ErrorKind;

use super::Status;
use super::reporter::Reporter;

pub fn lsp(reporter: &mut Reporter) -> Status {
    reporter.io_error("cannot serve", &ErrorKind::Unsupported.into())
}
