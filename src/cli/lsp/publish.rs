//! Keeping the editor's diagnostics current, one open file at a time, so that requests can come in
//! between.
//!
//! Invariant: once nothing is due, the editor shows the diagnostics of the open files and their
//! imports, and no others.

use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};

use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{Diagnostic, PublishDiagnosticsParams, Uri};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use super::client::Client;
use super::documents::Documents;
use super::{convert, transport};
use crate::editor::Workspace;

#[derive(Default)]
pub struct Publisher {
    /// The open files that this round has yet to check. `None` between rounds.
    waiting: Option<VecDeque<PathBuf>>,
    /// The files that this round has come to.
    reached: FxHashSet<PathBuf>,
    shown: FxHashMap<PathBuf, PublishDiagnosticsParams>,
}

impl Publisher {
    pub fn is_due(&self) -> bool {
        self.waiting.is_some()
    }

    /// Starts a round, with the file that was `edited`.
    pub fn schedule(&mut self, documents: &Documents, edited: Option<PathBuf>) {
        let others = documents.paths().filter(|&path| Some(path) != edited.as_ref()).cloned();
        self.waiting = Some(edited.iter().cloned().chain(others).collect());
        self.reached.clear();
    }

    pub fn step(
        &mut self,
        workspace: &mut Workspace,
        documents: &Documents,
        client: &Client,
    ) -> io::Result<()> {
        let Some(open) = self.waiting.as_mut().and_then(VecDeque::pop_front) else {
            return self.finish(documents);
        };
        if self.reached.contains(&open) {
            return Ok(());
        }
        for (path, findings) in workspace.diagnostics(&open) {
            let Some(uri) = documents.uri(&path) else { continue };
            if !self.reached.insert(path.clone()) {
                continue;
            }
            let diagnostics = findings
                .iter()
                .map(|finding| convert::diagnostic(finding, documents, client))
                .collect();
            self.show(&path, uri, diagnostics, documents)?;
        }
        Ok(())
    }

    /// Says nothing if there is no news: each version of an open file is, and a clean file that is
    /// not open is none.
    fn show(
        &mut self,
        path: &Path,
        uri: Uri,
        diagnostics: Vec<Diagnostic>,
        documents: &Documents,
    ) -> io::Result<()> {
        let version = documents.version(path);
        let params = PublishDiagnosticsParams { uri, diagnostics, version };
        match self.shown.insert(path.to_owned(), params.clone()) {
            Some(earlier) if earlier == params => return Ok(()),
            Some(earlier) if earlier.uri != params.uri && !earlier.diagnostics.is_empty() => {
                clear(earlier.uri, documents)?
            }
            None if version.is_none() && params.diagnostics.is_empty() => return Ok(()),
            _ => {}
        }
        publish(&params, documents)
    }

    /// Clears the files that nothing open leads to any more.
    fn finish(&mut self, documents: &Documents) -> io::Result<()> {
        self.waiting = None;
        for (_, shown) in self.shown.extract_if(|path, _| !self.reached.contains(path)) {
            if shown.version.is_some() || !shown.diagnostics.is_empty() {
                clear(shown.uri, documents)?;
            }
        }
        Ok(())
    }
}

fn clear(uri: Uri, documents: &Documents) -> io::Result<()> {
    publish(&PublishDiagnosticsParams { uri, diagnostics: vec![], version: None }, documents)
}

fn publish(params: &PublishDiagnosticsParams, documents: &Documents) -> io::Result<()> {
    let mut params = json!(params);
    documents.spellings.restore(&mut params);
    transport::send(Notification { method: PublishDiagnostics::METHOD.to_owned(), params })
}
