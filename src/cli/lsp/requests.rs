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
pub struct Refusal(pub ErrorCode, pub String);

type Answer<R> = Result<<R as Request>::Result, Refusal>;

fn failed(reason: String) -> Refusal {
    Refusal(ErrorCode::RequestFailed, reason)
}

impl Server {
    pub(super) fn initialize(&mut self, params: &Value) -> Result<Value, Refusal> {
        if !params.is_object() {
            return Err(Refusal(
                ErrorCode::InvalidParams,
                "`initialize` takes an object".to_owned(),
            ));
        }
        self.client = Client::new(&params["capabilities"]);
        if let Some(editor) = params["processId"].as_u64().and_then(|number| number.try_into().ok())
        {
            // Without the watch, the end of the input still ends the server.
            let _ = orphan::exit_with(editor, REJECTED);
        }
        let folders = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        for uri in folders.chain([&params["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok())
        {
            self.documents.add_folder(&uri);
        }
        self.workspace.folders = self.documents.folders();
        self.stage = Stage::Serving;
        Ok(json!({
            "serverInfo": { "name": "fbow", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": self.client.server_capabilities(),
        }))
    }

    pub(super) fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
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
            _ => {
                Err(Refusal(ErrorCode::MethodNotFound, format!("fbow does not answer `{method}`")))
            }
        }
    }

    fn with<R: Request>(
        &mut self,
        params: Value,
        work: fn(&mut Server, R::Params) -> Answer<R>,
    ) -> Result<Value, Refusal> {
        let params = serde_json::from_value(params)
            .map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))?;
        serde_json::to_value(work(self, params)?)
            .map_err(|error| Refusal(ErrorCode::InternalError, error.to_string()))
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
        Ok(self.workspace.hover(&path, point).map(|(range, found)| {
            let mut value = match kind {
                MarkupKind::Markdown => format!("```bowtie\n{}\n```", found.signature),
                MarkupKind::PlainText => found.signature,
            };
            value.extend(found.documentation.map(|comment| format!("\n\n{comment}")));
            Hover {
                contents: HoverContents::Markup(MarkupContent { kind, value }),
                range: Some(range.into()),
            }
        }))
    }

    fn definition(
        &mut self,
        params: lsp_types::GotoDefinitionParams,
    ) -> Answer<request::GotoDefinition> {
        let (path, point) = self.place(&params.text_document_position_params);
        Ok(self
            .workspace
            .definition(&path, point)
            .map(|found| GotoDefinitionResponse::Array(self.locations(&found))))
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
            return Ok(Some(DocumentSymbolResponse::Flat(convert::flat(
                &symbols,
                uri,
                None,
                &self.client,
            ))));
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
            Actions::Literals => Some(CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![convert::diagnostic(
                    &fix.fixes,
                    &self.documents,
                    &self.client,
                )]),
                edit: Some(edit),
                is_preferred: self.client.takes_preferred_actions.then_some(true),
                ..CodeAction::default()
            })),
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
                let sent = self.ask(request::ApplyWorkspaceEdit::METHOD, json!({ "edit": edit }));
                sent.map(|()| None).map_err(|error| failed(error.to_string()))
            }
            _ => Err(Refusal(
                ErrorCode::InvalidParams,
                format!("fbow offered no such `{}`", params.command),
            )),
        }
    }
}
