//! Finding files.
//!
//! Invariant: a search meets no file or folder twice, however many links lead to it.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::composed;

/// The files that are named and the programs in the folders that are, in order, and each path that
/// cannot be read.
pub fn search(paths: &[PathBuf]) -> Vec<Result<PathBuf, (PathBuf, io::Error)>> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<PathBuf> = paths.iter().rev().cloned().collect();
    while let Some(path) = pending.pop() {
        match path.canonicalize().map(|real| seen.insert(real)) {
            Ok(false) => {}
            Ok(true) if path.is_dir() => match entries(&path) {
                Ok(inner) => pending.extend(inner.into_iter().rev()),
                Err(error) => found.push(Err((path, error))),
            },
            Ok(true) => found.push(Ok(path)),
            Err(error) => found.push(Err((path, error))),
        }
    }
    found
}

/// The programs and folders in `folder`, apart from hidden ones and what build tools make.
pub fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<PathBuf>>>()?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_built = path.join("CACHEDIR.TAG").exists() || name == "node_modules";
        !name.starts_with('.')
            && if path.is_dir() { !is_built } else { path.is_file() && name.ends_with(".bow") }
    });
    paths.sort();
    Ok(paths)
}

/// `path` as the disk spells it. Editors compose accents, and some file systems store them apart
/// from their letters.
pub fn as_stored(path: &Path) -> PathBuf {
    path.iter().fold(PathBuf::new(), |folder, step| {
        let written = folder.join(step);
        let twin = || {
            let wanted =
                composed(step.to_str().filter(|step| !step.is_ascii() && !written.exists())?);
            let mut names = Path::new(".")
                .join(&folder)
                .read_dir()
                .ok()?
                .flatten()
                .map(|entry| entry.file_name());
            names.find(|name| name.to_str().is_some_and(|name| composed(name) == wanted))
        };
        twin().map_or(written, |name| folder.join(name))
    })
}
