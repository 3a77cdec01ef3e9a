//! Completion inside the path of an import: standard modules, and files and folders.

use std::collections::BTreeSet;
use std::path::Path;

use super::describe::Description;
use super::{Category, Completion, Range};
use crate::modules::{Buffers, real_path, std_modules};
use crate::source::entries;

/// What has been typed of a path, if `line` ends inside that of an import. The text is used and not
/// the tree, since a string that is being typed is often not closed.
pub fn typed_path(line: &str) -> Option<&str> {
    let typed = line.trim_start().strip_prefix("import")?.trim_start().strip_prefix('"')?;
    (!typed.contains('"')).then_some(typed)
}

/// The paths that the file at `importer` could have in place of `typed`, which is at `range`. Each
/// is whole, since editors do not agree on where a word starts in a path.
pub fn completions(
    typed: &str,
    range: Range,
    importer: &Path,
    buffers: &Buffers,
) -> Vec<Completion> {
    let folder = typed.rfind('/').map_or("", |slash| &typed[..=slash]);
    let mut paths = BTreeSet::new();
    let standard = std_modules().map(|name| format!("std/{name}"));
    paths.extend(standard.filter(|path| path.starts_with(folder)));
    if folder.is_empty() {
        paths.extend(listing("./", importer, buffers));
        paths.insert("../".to_owned());
    } else if folder.starts_with("./") || folder.starts_with("../") {
        paths.extend(listing(folder, importer, buffers));
    }
    paths.iter().map(|path| completion(path, range)).collect()
}

/// The modules in `folder`, and the folders there with a `/` after each.
fn listing(folder: &str, importer: &Path, buffers: &Buffers) -> Vec<String> {
    let Some(home) = importer.parent() else { return vec![] };
    let real = real_path(&home.join(folder));
    let saved = entries(&real).unwrap_or_default();
    let open = buffers.0.keys().filter(|path| path.parent() == Some(&real));

    let mut paths = Vec::new();
    for path in saved.iter().chain(open).filter(|path| *path != importer) {
        let Some(name) = path.file_name().and_then(|name| name.to_str()) else { continue };
        // As they would be written in a string.
        let name = name.replace('\\', "\\\\").replace('"', "\\\"").replace("${", "\\${");
        if path.is_dir() {
            paths.push(format!("{folder}{name}/"));
        } else if let Some(stem) = name.strip_suffix(".bow") {
            paths.push(format!("{folder}{stem}"));
        }
    }
    paths
}

fn completion(path: &str, range: Range) -> Completion {
    let (category, signature) = if path.ends_with('/') {
        (Category::Folder, "folder")
    } else {
        (Category::Module, "module")
    };
    Completion {
        name: path.into(),
        category,
        description: Description { signature: signature.to_owned(), documentation: None },
        replaces: Some(range),
    }
}
