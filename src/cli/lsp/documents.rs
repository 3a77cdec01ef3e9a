//! Which URI is which file.
//!
//! Invariant: an open document is answered for under the URI that the editor gave it, however that
//! is spelled.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};

use super::library::Library;
use super::surrogates::Buffer;
use super::uris::{self, Spellings};
use crate::editor::{Location, Source};
use crate::modules::real_path;

#[derive(Default)]
pub struct Documents {
    pub spellings: Spellings,
    /// By their real paths.
    open: IndexMap<PathBuf, Document>,
    /// Each folder of the workspace as the editor names it, and its real path.
    folders: IndexMap<PathBuf, PathBuf>,
    /// What the editor's URIs call this machine. Those of files that are not open say the same.
    host: String,
    library: Library,
}

struct Document {
    uri: Uri,
    version: i32,
    buffer: Buffer,
}

impl Documents {
    /// A file that is open already, through a link, keeps its buffer, and the new one gets a name
    /// beside it.
    pub fn open(
        &mut self,
        TextDocumentItem { uri, version, text, .. }: TextDocumentItem,
    ) -> PathBuf {
        let mut path = self.path(&uri);
        if self.open.get(&path).is_some_and(|known| known.uri != uri) {
            path.set_file_name(unlikely_name(&uri));
        }
        self.learn_host(&uri);
        self.open.insert(path.clone(), Document { uri, version, buffer: Buffer::new(&text) });
        path
    }

    /// `None` if the document is not open.
    pub fn change(&mut self, params: DidChangeTextDocumentParams) -> Option<PathBuf> {
        let path = self.path(&params.text_document.uri);
        let document = self.open.get_mut(&path)?;
        document.version = params.text_document.version;
        for change in params.content_changes {
            document.buffer.change(change.range, &change.text);
        }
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
        self.open.get(path).map(|document| document.version)
    }

    /// `None` if the file is not open.
    pub fn buffer(&self, path: &Path) -> Option<&Buffer> {
        self.open.get(path).map(|document| &document.buffer)
    }

    pub fn add_folder(&mut self, uri: &Uri) {
        self.learn_host(uri);
        self.folders.extend(uris::path(uri).map(|path| (path.clone(), real_path(&path))));
    }

    fn learn_host(&mut self, uri: &Uri) {
        if let Some(host) = uris::local_host(uri) {
            self.host = host.to_owned();
        }
    }

    pub fn remove_folder(&mut self, uri: &Uri) {
        uris::path(uri).and_then(|path| self.folders.shift_remove(&path));
    }

    pub fn folders(&self) -> Vec<PathBuf> {
        self.folders.values().cloned().collect()
    }

    /// A document that has no file gets an unlikely name in the first folder, where its imports
    /// start.
    pub fn path(&self, uri: &Uri) -> PathBuf {
        if let Some((path, _)) = self.open.iter().find(|(_, known)| known.uri == *uri) {
            return path.clone();
        }
        real_path(&uris::path(uri).unwrap_or_else(|| {
            let folder =
                self.folders.values().next().cloned().or_else(|| std::env::current_dir().ok());
            folder.unwrap_or_default().join(unlikely_name(uri))
        }))
    }

    pub fn uri(&self, path: &Path) -> Option<Uri> {
        if let Some(document) = self.open.get(path) {
            return Some(document.uri.clone());
        }
        let named = self
            .folders
            .iter()
            .find_map(|(named, real)| Some(named.join(path.strip_prefix(real).ok()?)));
        uris::of_file(&self.host, named.as_deref().unwrap_or(path))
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
