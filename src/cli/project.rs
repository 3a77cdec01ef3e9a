//! Which program `fbow run`, `fbow build` and `fbow test --with` mean.

use std::path::{Path, PathBuf};

use super::reporter::Reporter;
use super::{Status, USAGE};
use crate::diagnostics::{Code, Diagnostic};
use crate::project::{MANIFEST, Project, manifest_around};
use crate::source::Sources;

/// The file that is named, or else the entry of the project that a folder is in: the one that is
/// named, or the current one.
pub fn program(named: Option<&Path>, reporter: &mut Reporter) -> Result<PathBuf, Status> {
    let folder = named.unwrap_or(Path::new("."));
    let manifest = if folder.is_dir() { manifest_around(folder) } else { None };
    if let (Some(file), None) = (named, &manifest) {
        return Ok(file.to_owned());
    }
    let Some(manifest) = manifest else {
        let message = format!("no FILE is named, and there is no `{MANIFEST}` here or above");
        let help = "name a program, such as `main.bow`, or start a project with `fbow new DIR`";
        return Err(reporter.usage_error(&Diagnostic::new(Code::Io, message).help(help)));
    };
    let mut sources = Sources::default();
    let entry = Project::read(&manifest, &mut sources).and_then(|project| project.entry());
    entry.map_err(|error| {
        reporter.report(&error, &sources);
        USAGE
    })
}

/// After `file` is refused: it may be a guest program, which was meant for the project's entry.
pub fn advise_on_guest(file: &Path, reporter: &Reporter) {
    let is_bowtie = file.extension().is_none_or(|extension| extension == "bow");
    if !is_bowtie && manifest_around(Path::new(".")).is_some() {
        let file = file.display();
        reporter.advise(&format!("to give it to the project's entry, write `fbow run . {file}`"));
    }
}
