//! The requests that the server answers.

use std::path::{Path, PathBuf};

use lsp_server::ErrorCode;
use lsp_types::request::{self, Request};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, Command, CompletionResponse, DocumentChanges,
    DocumentSymbolResponse, GotoDefinitionResponse, Hover, HoverContents, MarkupContent,
    MarkupKind, OneOf, OptionalVersionedTextDocumentIdentifier, PrepareRenameResponse,
    TextDocumentEdit, TextDocumentPositionParams, WorkspaceEdit,
};
use serde_json::{Value, json};

use super::client::{APPLY_FIX, Actions, Client};
use super::surrogates::Buffer;
use super::{Server, Stage, convert};
use crate::cli::{REJECTED, orphan};
use crate::editor::{Edit, Fix, Location, Point};

/// An error response.
pub struct RequestError {
    pub code: ErrorCode,
    pub message: String,
}

impl RequestError {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> RequestError {
        RequestError { code, message: message.into() }
    }
}

type Answer<R> = Result<<R as Request>::Result, RequestError>;

fn failed(reason: String) -> RequestError {
    RequestError::new(ErrorCode::RequestFailed, reason)
}

impl Server {
    pub(super) fn initialize(&mut self, params: &Value) -> Result<Value, RequestError> {
        if !params.is_object() {
            return Err(RequestError::new(
                ErrorCode::InvalidParams,
                "`initialize` takes an object",
            ));
        }
        self.client = Client::new(&params["capabilities"]);
        if let Some(editor) = params["processId"].as_u64().and_then(|number| number.try_into().ok())
        {
            // Without the watch, the end of the input still ends the server.
            let _ = orphan::exit_with(editor, REJECTED);
        }
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        for uri in folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]) {
            if let Some(uri) = uri.as_str()
                && let Ok(uri) = uri.parse()
            {
                self.documents.add_folder(&uri);
            }
        }
        self.workspace.folders = self.documents.folders();
        self.stage = Stage::Serving;
        Ok(json!({
            "serverInfo": { "name": "fbow", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": self.client.server_capabilities(),
        }))
    }

    pub(super) fn answer(&mut self, method: &str, params: Value) -> Result<Value, RequestError> {
        use request::*;
        match method {
            HoverRequest::METHOD => self.with::<HoverRequest>(params, Server::hover),
            GotoDefinition::METHOD => self.with::<GotoDefinition>(params, Server::definition),
            References::METHOD => self.with::<References>(params, Server::references),
            PrepareRenameRequest::METHOD => {
                self.with::<PrepareRenameRequest>(params, Server::prepare_rename)
            }
            Rename::METHOD => self.with::<Rename>(params, Server::rename),
            Completion::METHOD => self.with::<Completion>(params, Server::completion),
            DocumentSymbolRequest::METHOD => {
                self.with::<DocumentSymbolRequest>(params, Server::symbols)
            }
            Formatting::METHOD => self.with::<Formatting>(params, Server::formatting),
            CodeActionRequest::METHOD => self.with::<CodeActionRequest>(params, Server::actions),
            ExecuteCommand::METHOD => self.with::<ExecuteCommand>(params, Server::execute),
            _ => Err(RequestError::new(
                ErrorCode::MethodNotFound,
                format!("fbow does not answer `{method}`"),
            )),
        }
    }

    fn with<R: Request>(
        &mut self,
        params: Value,
        work: fn(&mut Server, R::Params) -> Answer<R>,
    ) -> Result<Value, RequestError> {
        let params = serde_json::from_value(params)
            .map_err(|error| RequestError::new(ErrorCode::InvalidParams, error.to_string()))?;
        serde_json::to_value(work(self, params)?)
            .map_err(|error| RequestError::new(ErrorCode::InternalError, error.to_string()))
    }

    fn place(&self, params: &TextDocumentPositionParams) -> (PathBuf, Point) {
        (self.documents.path(&params.text_document.uri), params.position.into())
    }

    fn locations(&self, found: &[Location]) -> Vec<lsp_types::Location> {
        found.iter().filter_map(|location| self.documents.location(location)).collect()
    }

    /// With versions, the editor can refuse an edit that was made for text which has changed since.
    fn edit(&self, files: Vec<(PathBuf, Vec<Edit>)>) -> WorkspaceEdit {
        if !self.client.takes_versioned_edits {
            let changes = files.into_iter().filter_map(|(path, edits)| {
                Some((self.documents.uri(&path)?, edits.into_iter().map(Into::into).collect()))
            });
            return WorkspaceEdit::new(changes.collect());
        }
        let changes = files.into_iter().filter_map(|(path, edits)| {
            let uri = self.documents.uri(&path)?;
            Some(TextDocumentEdit {
                text_document: OptionalVersionedTextDocumentIdentifier {
                    uri,
                    version: self.documents.version(&path),
                },
                edits: edits.into_iter().map(|edit| OneOf::Left(edit.into())).collect(),
            })
        });
        WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(changes.collect())),
            ..WorkspaceEdit::default()
        }
    }

    fn hover(&mut self, params: lsp_types::HoverParams) -> Answer<request::HoverRequest> {
        let (path, point) = self.place(&params.text_document_position_params);
        let kind = self.client.hover_format.clone().unwrap_or(MarkupKind::PlainText);
        let Some((range, found)) = self.workspace.hover(&path, point) else { return Ok(None) };
        let mut value = match kind {
            MarkupKind::Markdown => format!("```bowtie\n{}\n```", found.signature),
            MarkupKind::PlainText => found.signature,
        };
        if let Some(comment) = found.documentation {
            value += &format!("\n\n{comment}");
        }
        let contents = HoverContents::Markup(MarkupContent { kind, value });
        Ok(Some(Hover { contents, range: Some(range.into()) }))
    }

    fn definition(
        &mut self,
        params: lsp_types::GotoDefinitionParams,
    ) -> Answer<request::GotoDefinition> {
        let (path, point) = self.place(&params.text_document_position_params);
        let found = self.workspace.definition(&path, point);
        Ok(found.map(|found| GotoDefinitionResponse::Array(self.locations(&found))))
    }

    fn references(&mut self, params: lsp_types::ReferenceParams) -> Answer<request::References> {
        let (path, point) = self.place(&params.text_document_position);
        let found = self.workspace.references(&path, point, params.context.include_declaration);
        Ok(found.map(|found| self.locations(&found)))
    }

    fn prepare_rename(
        &mut self,
        params: TextDocumentPositionParams,
    ) -> Answer<request::PrepareRenameRequest> {
        let (path, point) = self.place(&params);
        let (range, name) = self.workspace.prepare_rename(&path, point).map_err(failed)?;
        Ok(Some(PrepareRenameResponse::RangeWithPlaceholder {
            range: range.into(),
            placeholder: name.to_string(),
        }))
    }

    fn rename(&mut self, params: lsp_types::RenameParams) -> Answer<request::Rename> {
        let (path, point) = self.place(&params.text_document_position);
        let files = self.workspace.rename(&path, point, &params.new_name).map_err(failed)?;
        Ok(Some(self.edit(files)))
    }

    fn completion(&mut self, params: lsp_types::CompletionParams) -> Answer<request::Completion> {
        let (path, point) = self.place(&params.text_document_position);
        // These also end a string and divide, where a list of names would be in the way.
        let found = match params.context.and_then(|context| context.trigger_character).as_deref() {
            Some("\"" | "/") => self.workspace.complete_path(&path, point),
            _ => self.workspace.complete(&path, point),
        };
        let items =
            found.into_iter().flatten().map(|found| convert::completion(found, &self.client));
        Ok(Some(CompletionResponse::Array(items.collect())))
    }

    fn symbols(
        &mut self,
        params: lsp_types::DocumentSymbolParams,
    ) -> Answer<request::DocumentSymbolRequest> {
        let uri = &params.text_document.uri;
        let Some(symbols) = self.workspace.symbols(&self.documents.path(uri)) else {
            return Ok(None);
        };
        if !self.client.nests_symbols {
            let flat = convert::flat(&symbols, uri, None, &self.client);
            return Ok(Some(DocumentSymbolResponse::Flat(flat)));
        }
        let nested = symbols.into_iter().map(|symbol| convert::nested(symbol, &self.client));
        Ok(Some(DocumentSymbolResponse::Nested(nested.collect())))
    }

    fn formatting(
        &mut self,
        params: lsp_types::DocumentFormattingParams,
    ) -> Answer<request::Formatting> {
        let path = self.documents.path(&params.text_document.uri);
        // The edits replace whole lines, and would put U+FFFD in its place.
        if self.documents.buffer(&path).is_some_and(Buffer::has_lone_half) {
            return Ok(None);
        }
        Ok(self.workspace.format(&path).map(|edits| edits.into_iter().map(Into::into).collect()))
    }

    fn actions(
        &mut self,
        params: lsp_types::CodeActionParams,
    ) -> Answer<request::CodeActionRequest> {
        // The empty kind is above all others.
        let has_fixes = |kind: &CodeActionKind| {
            [CodeActionKind::QUICKFIX, CodeActionKind::EMPTY].contains(kind)
        };
        if params.context.only.is_some_and(|kinds| !kinds.iter().any(has_fixes)) {
            return Ok(Some(vec![]));
        }
        let path = self.documents.path(&params.text_document.uri);
        let fixes = self.workspace.fixes(&path, params.range.into()).unwrap_or_default();
        Ok(Some(fixes.into_iter().filter_map(|fix| self.action(&path, fix)).collect()))
    }

    fn action(&self, path: &Path, fix: Fix) -> Option<CodeActionOrCommand> {
        let edit = self.edit(vec![(path.to_owned(), vec![fix.edit])]);
        match self.client.actions {
            Actions::Literals => {
                let diagnostic = convert::diagnostic(&fix.fixes, &self.documents, &self.client);
                Some(CodeActionOrCommand::CodeAction(CodeAction {
                    title: fix.title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![diagnostic]),
                    edit: Some(edit),
                    is_preferred: self.client.takes_preferred_actions.then_some(true),
                    ..CodeAction::default()
                }))
            }
            Actions::Commands => {
                Some(Command::new(fix.title, APPLY_FIX.to_owned(), Some(vec![json!(edit)])).into())
            }
            Actions::None => None,
        }
    }

    fn execute(
        &mut self,
        params: lsp_types::ExecuteCommandParams,
    ) -> Answer<request::ExecuteCommand> {
        let is_offered = self.client.actions == Actions::Commands && params.command == APPLY_FIX;
        match &params.arguments[..] {
            [edit] if is_offered && edit.is_object() => {
                let params = json!({ "edit": edit });
                self.send_request(request::ApplyWorkspaceEdit::METHOD, params)
                    .map_err(|error| failed(error.to_string()))?;
                Ok(None)
            }
            _ => Err(RequestError::new(
                ErrorCode::InvalidParams,
                format!("fbow offered no such `{}`", params.command),
            )),
        }
    }
}
