//! `fbow fmt`

use std::io::ErrorKind;
use std::path::PathBuf;

use super::Status;
use super::reporter::Reporter;

pub fn fmt(_paths: &[PathBuf], _check: bool, reporter: &mut Reporter) -> Status {
    reporter.io_error("cannot format", &ErrorKind::Unsupported.into())
}
