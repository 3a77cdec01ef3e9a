//! The embedded standard library as files, so that an editor can show its definitions.
//!
//! Invariant: nothing is written until a place in the library is asked for, and then only in the
//! user's cache.

use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::modules::{real_path, std_files};

#[derive(Default)]
pub struct Library(OnceCell<Option<PathBuf>>);

impl Library {
    /// `None` if there is nowhere to write.
    pub fn folder(&self) -> Option<&Path> {
        let write = || {
            // Each version of the library has its own folder, so two builds can share a cache.
            let digest = rustc_hash::FxBuildHasher.hash_one(std_files().collect::<Vec<_>>());
            let folder = cache()?.join("fbow").join(format!("{digest:016x}")).join("stdlib");
            for (name, text) in std_files() {
                keep(&folder.join(format!("{name}.bow")), text).ok()?;
            }
            Some(real_path(&folder))
        };
        self.0.get_or_init(write).as_deref()
    }
}

fn cache() -> Option<PathBuf> {
    let folder =
        |name: &str| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    folder("XDG_CACHE_HOME")
        .or_else(|| folder("LOCALAPPDATA"))
        .or_else(|| Some(folder("HOME")?.join(".cache")))
}

/// Makes `path` a read-only file with `text`, in one step, since another server may be doing the
/// same.
fn keep(path: &Path, text: &str) -> io::Result<()> {
    if std::fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(());
    }
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder)?;
    let mut fresh = tempfile::NamedTempFile::new_in(folder)?;
    fresh.write_all(text.as_bytes())?;
    let file = fresh.persist(path)?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)
}
