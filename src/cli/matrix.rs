//! `fbow matrix`

use std::path::Path;

use super::arguments::MatrixFormat;
use super::reporter::Reporter;
use super::{REJECTED, Status, entry};
use crate::pipeline::{self, Goal};
use crate::resolve::is_type_name;

/// A program with errors still has its matrix shown, since that is when one is most wanted.
pub fn matrix(file: &Path, name: &str, format: MatrixFormat, reporter: &mut Reporter) -> Status {
    let mut checked = match entry(file) {
        Ok(entry) => pipeline::check(&entry, Goal::Program),
        Err(error) => return reporter.io_error("cannot read standard input", &error),
    };
    let status = reporter.report_all(&checked);
    if status > REJECTED {
        return status;
    }
    let matrix = checked.matrix(name);
    if let Some(error) = checked.diagnostics.first_mut()
        && is_type_name(name.into())
    {
        error.help = Some(
            "name a trait or an object; only the name of a type starts with a capital".to_owned(),
        );
    }
    let status = status.max(reporter.report_all(&checked));
    let Some(matrix) = matrix else { return status.max(REJECTED) };
    let text = match format {
        MatrixFormat::Text => matrix.text(&checked.sources),
        MatrixFormat::Svg => matrix.svg(name, &checked.sources),
        MatrixFormat::Json => format!("{:#}\n", matrix.json(name, &checked.sources)),
    };
    status.max(reporter.print(&text))
}
