//! The messages for a file that cannot be loaded.

use std::io;
use std::path::Path;

use super::std_modules;
use crate::diagnostics::{Code, Diagnostic, closest};
use crate::source::io_cause;
use crate::syntax::tree::Import;

pub fn unreadable_entry(path: &Path, error: &io::Error) -> Diagnostic {
    let meant = neighbour(path).filter(|_| !path.is_file());
    Diagnostic::unreadable(path, error)
        .maybe_help(meant.map(|meant| format!("did you mean `{meant}.bow`?")))
}

pub fn unknown_std(name: &str, import: &Import) -> Diagnostic {
    let meant = closest(name, std_modules());
    Diagnostic::new(Code::Import, format!("the standard library has no module `{name}`"))
        .label(import.path_span, "unknown module")
        .maybe_help(meant.map(|meant| format!("did you mean \"std/{meant}\"?")))
}

pub fn unrooted(import: &Import) -> Diagnostic {
    let written = import.path.strip_suffix(".bow").unwrap_or(&import.path);
    let root = if std_modules().any(|known| known == written) { "std" } else { "." };
    let meant = format!("{root}/{}", written.trim_start_matches('/'));
    Diagnostic::new(Code::Import, "an import path starts with `std/`, `./` or `../`")
        .label(import.path_span, "this one does not")
        .help(format!("write \"{meant}\""))
}

/// `path` is where `import` leads.
pub fn unreadable(import: &Import, path: &Path, error: &io::Error) -> Diagnostic {
    let help = match import.path.strip_suffix(".bow") {
        Some(stem) => Some(format!("leave out the extension: \"{stem}\"")),
        None => neighbour(path).map(|meant| {
            let folder = import.path.rsplit_once('/').map_or(".", |(folder, _)| folder);
            format!("did you mean \"{folder}/{meant}\"?")
        }),
    };
    let message = format!("cannot import `{}`: {}", path.display(), io_cause(error));
    Diagnostic::new(Code::Import, message).label(import.path_span, "imported here").maybe_help(help)
}

/// `files` are the names of those on the cycle, which starts and ends with the same one.
pub fn cycle(import: &Import, files: &[&str]) -> Diagnostic {
    Diagnostic::new(Code::Import, "these imports form a cycle")
        .label(import.path_span, "this import closes it")
        .note(files.join(" → "))
        .help("move what the files share into a module of its own")
}

/// The stem of the source file in the same folder whose name is closest to that of `path`.
fn neighbour(path: &Path) -> Option<String> {
    let mut stems = Vec::new();
    for entry in Path::new(".").join(path.parent()?).read_dir().ok()?.flatten() {
        if let Some(stem) = entry.file_name().to_str().and_then(|name| name.strip_suffix(".bow")) {
            stems.push(stem.to_owned());
        }
    }
    // Where only the extension is wrong, the stem itself is the answer.
    let stem = path.file_stem()?.to_str()?;
    stems.iter().find(|own| *own == stem).cloned().or_else(|| closest(stem, &stems))
}
