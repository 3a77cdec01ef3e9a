//! Which URI is which file.
//!
//! Invariant: an open document is answered for under the URI that the editor gave it, however that is spelled.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use lsp_types::{Uri, VersionedTextDocumentIdentifier};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use super::library::Library;
use crate::editor::{Location, Source};
use crate::modules::real_path;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Default)]
pub struct Documents {
    /// The URI and the version of each open file, by its real path.
    open: IndexMap<PathBuf, (Uri, i32)>,
    /// Each folder of the workspace as the editor names it, and its real path.
    folders: IndexMap<PathBuf, PathBuf>,
    library: Library,
}

impl Documents {
    /// A file that is open already, through a link, keeps its buffer, and the new one gets a name beside it.
    pub fn open(&mut self, uri: Uri, version: i32) -> PathBuf {
        let mut path = self.path(&uri);
        if self.open.get(&path).is_some_and(|(known, _)| *known != uri) {
            path.set_file_name(unlikely_name(&uri));
        }
        self.open.insert(path.clone(), (uri, version));
        path
    }

    /// `None` if the document is not open.
    pub fn change(&mut self, document: &VersionedTextDocumentIdentifier) -> Option<PathBuf> {
        let path = self.path(&document.uri);
        self.open.get_mut(&path)?.1 = document.version;
        Some(path)
    }

    pub fn close(&mut self, uri: &Uri) -> Option<PathBuf> {
        self.open.shift_remove_entry(&self.path(uri)).map(|(path, _)| path)
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.open.keys()
    }

    /// `None` if the file is not open.
    pub fn version(&self, path: &Path) -> Option<i32> {
        self.open.get(path).map(|(_, version)| *version)
    }

    pub fn add_folder(&mut self, uri: &Uri) {
        self.folders.extend(file_path(uri).map(|path| (path.clone(), real_path(&path))));
    }

    pub fn remove_folder(&mut self, uri: &Uri) {
        file_path(uri).and_then(|path| self.folders.shift_remove(&path));
    }

    pub fn folders(&self) -> Vec<PathBuf> {
        self.folders.values().cloned().collect()
    }

    /// A document that has no file gets an unlikely name in the first folder, where its imports start.
    pub fn path(&self, uri: &Uri) -> PathBuf {
        if let Some((path, _)) = self.open.iter().find(|(_, (known, _))| known == uri) {
            return path.clone();
        }
        real_path(&file_path(uri).unwrap_or_else(|| {
            let folder = self.folders.values().next().cloned().or_else(|| std::env::current_dir().ok());
            folder.unwrap_or_default().join(unlikely_name(uri))
        }))
    }

    pub fn uri(&self, path: &Path) -> Option<Uri> {
        if let Some((uri, _)) = self.open.get(path) {
            return Some(uri.clone());
        }
        let named = self.folders.iter().find_map(|(named, real)| Some(named.join(path.strip_prefix(real).ok()?)));
        file_uri(named.as_deref().unwrap_or(path))
    }

    pub fn location(&self, Location { source, range }: &Location) -> Option<lsp_types::Location> {
        let uri = match source {
            Source::File(path) => self.uri(path)?,
            Source::Std(name) => self.uri(&self.library.folder()?.join(name))?,
        };
        Some(lsp_types::Location { uri, range: (*range).into() })
    }
}

fn unlikely_name(uri: &Uri) -> String {
    percent_encode(uri.as_str().as_bytes(), NON_ALPHANUMERIC).to_string()
}

/// `None` unless `uri` names a file on this machine.
fn file_path(uri: &Uri) -> Option<PathBuf> {
    let is_local = uri.authority().is_none_or(|host| matches!(host.as_str(), "" | "localhost"));
    let is_file = uri.scheme().is_some_and(|scheme| scheme.as_str().eq_ignore_ascii_case("file"));
    let bytes: Vec<u8> = percent_decode_str(uri.path().as_str()).collect();
    #[cfg(unix)]
    let path = PathBuf::from(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes));
    #[cfg(not(unix))]
    let path = PathBuf::from(String::from_utf8(bytes).ok()?.trim_start_matches('/'));
    (is_file && is_local && path.is_absolute()).then_some(path)
}

fn file_uri(path: &Path) -> Option<Uri> {
    #[cfg(unix)]
    let bytes = path.as_os_str().as_encoded_bytes();
    #[cfg(not(unix))]
    let bytes = &format!("/{}", path.to_str()?.trim_start_matches(r"\\?\").replace('\\', "/")).into_bytes();
    format!("file://{}", percent_encode(bytes, ESCAPED)).parse().ok()
}
