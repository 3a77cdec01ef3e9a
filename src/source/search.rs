//! Finding files.
//!
//! Invariant: a search meets no file or folder twice, however many links lead to it.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::composed;

#[derive(Debug)]
pub struct Unreadable {
    pub path: PathBuf,
    pub error: io::Error,
}

/// The files that are named and the programs in the folders that are, in order, and each path that
/// cannot be read.
pub fn search(paths: &[PathBuf]) -> Vec<Result<PathBuf, Unreadable>> {
    search_for(paths, is_program)
}

/// The same, for the files in folders that are wanted.
pub fn search_for(
    paths: &[PathBuf],
    is_wanted: impl Fn(&Path) -> bool,
) -> Vec<Result<PathBuf, Unreadable>> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    // Reversed, so that they come off the stack in order.
    let mut pending: Vec<PathBuf> = paths.iter().rev().cloned().collect();
    while let Some(path) = pending.pop() {
        let real = match path.canonicalize() {
            Ok(real) => real,
            Err(error) => {
                found.push(Err(Unreadable { path, error }));
                continue;
            }
        };
        if !seen.insert(real) {
            continue;
        }
        if !path.is_dir() {
            found.push(Ok(path));
            continue;
        }
        match wanted_entries(&path, &is_wanted) {
            Ok(inner) => pending.extend(inner.into_iter().rev()),
            Err(error) => found.push(Err(Unreadable { path, error })),
        }
    }
    found
}

/// The programs and folders in `folder`, apart from hidden ones and what build tools make.
pub fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    wanted_entries(folder, &is_program)
}

fn is_program(path: &Path) -> bool {
    has_extension(path, "bow")
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension == wanted)
}

fn wanted_entries(folder: &Path, is_wanted: &impl Fn(&Path) -> bool) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if is_searched(&path, is_wanted) {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

fn is_searched(path: &Path, is_wanted: impl Fn(&Path) -> bool) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.starts_with('.') {
        false
    } else if path.is_dir() {
        name != "node_modules" && !path.join("CACHEDIR.TAG").exists()
    } else {
        path.is_file() && is_wanted(path)
    }
}

/// A `real` path as messages show it: from the current folder, if it is in that.
pub fn nearby(real: &Path) -> PathBuf {
    let current = Path::new(".").canonicalize().ok();
    current.and_then(|current| real.strip_prefix(current).ok()).unwrap_or(real).to_owned()
}

/// `path` as the disk spells it. Editors compose accents, and some file systems store them apart
/// from their letters.
pub fn as_stored(path: &Path) -> PathBuf {
    let mut stored = PathBuf::new();
    for step in path {
        match other_spelling(&stored, step) {
            Some(name) => stored.push(name),
            None => stored.push(step),
        }
    }
    stored
}

/// The name in `folder` that Unicode counts as the same as `written`, if that itself is not there.
fn other_spelling(folder: &Path, written: &OsStr) -> Option<OsString> {
    let written = written.to_str()?;
    if written.is_ascii() || folder.join(written).exists() {
        return None;
    }
    let wanted = composed(written);
    // An empty path cannot be read, and stands for the current folder.
    let entries = Path::new(".").join(folder).read_dir().ok()?;
    let mut names = entries.flatten().map(|entry| entry.file_name());
    names.find(|name| name.to_str().is_some_and(|name| composed(name) == wanted))
}
