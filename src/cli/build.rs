//! `fbow build`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::reporter::Reporter;
use super::{Status, entry, project};
use crate::diagnostics::{Code, Diagnostic};
use crate::executable;
use crate::modules::real_path;
use crate::pipeline::{Checked, Goal};
use crate::project::MANIFEST;
use crate::source::has_extension;

pub fn build(named: Option<&Path>, output: Option<PathBuf>, reporter: &mut Reporter) -> Status {
    let file = match project::program(named, reporter) {
        Ok(file) => file,
        Err(status) => return status,
    };
    let checked = match reporter.check(entry(&file), Goal::Program) {
        Ok(checked) => checked,
        Err(status) => return status,
    };
    let output = output.unwrap_or_else(|| default_output(&file));
    let cannot_write = format!("cannot write `{}`", output.display());

    if let Some(mistake) = mistake_in(&output, &checked) {
        let error = Diagnostic::new(Code::Io, format!("{cannot_write}: {mistake}"));
        return reporter.usage_error(&error.help("`-o` names the executable itself"));
    }

    let name = file.file_name().unwrap_or_default().to_string_lossy();
    match executable::write(&checked.modules.bundle(&name, &checked.sources), &output) {
        Ok(()) => reporter.after_writing(writeln!(io::stdout(), "Built {}", output.display())),
        Err(error) => reporter.io_error(&cannot_write, &error),
    }
}

/// Why `output` cannot be what the user meant.
fn mistake_in(output: &Path, checked: &Checked) -> Option<&'static str> {
    let real = Some(real_path(output));
    let is_module = checked.modules.all.iter().any(|module| module.path == real);
    if is_module || has_extension(output, "bow") || output.ends_with(MANIFEST) {
        Some("that names a source file")
    } else if output.to_string_lossy().ends_with(std::path::is_separator) {
        Some("that names a folder")
    } else {
        None
    }
}

/// `target/NAME` beside the entry. Every project has a `main`, so that takes its folder's name.
fn default_output(entry: &Path) -> PathBuf {
    let real = real_path(entry);
    let folder = real.parent().and_then(Path::file_name);
    let stem = entry.file_stem().filter(|stem| *stem != "main" && *stem != "-");
    let mut name = stem.or(folder).unwrap_or("main".as_ref()).to_owned();
    name.push(std::env::consts::EXE_SUFFIX);
    entry.with_file_name("target").join(name)
}
