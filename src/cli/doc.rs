//! `fbow doc`

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::Status;
use super::reporter::Reporter;

pub fn doc(_modules: &[PathBuf], _html: Option<&Path>, reporter: &mut Reporter) -> Status {
    reporter.io_error("cannot document", &ErrorKind::Unsupported.into())
}
