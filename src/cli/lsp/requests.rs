//! The requests that the server answers, and what it and the editor tell each other that they can do.

use std::path::PathBuf;

use lsp_server::ErrorCode;
use lsp_types::request::{self, Request};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CompletionResponse, DocumentSymbolResponse,
    GotoDefinitionResponse, Hover, HoverContents, PrepareRenameResponse, TextDocumentPositionParams, WorkspaceEdit,
};
use serde_json::{Value, json};

use super::{Server, Stage, convert};
use crate::editor::{Edit, Location, Point};

/// An error response.
pub struct Refusal(pub ErrorCode, pub String);

type Answer<R> = Result<<R as Request>::Result, Refusal>;

/// What the editor can do.
#[derive(Default)]
pub struct Client {
    pub watches_files: bool,
    nests_symbols: bool,
    has_markdown_hover: bool,
    has_markdown_completion: bool,
}

fn failed(reason: String) -> Refusal {
    Refusal(ErrorCode::RequestFailed, reason)
}

impl Server {
    /// Reads only what it needs, so that no editor is turned away for the rest.
    pub(super) fn initialize(&mut self, params: &Value) -> Result<Value, Refusal> {
        if !params.is_object() {
            return Err(Refusal(ErrorCode::InvalidParams, "`initialize` takes an object".to_owned()));
        }
        let (workspace, text) = (&params["capabilities"]["workspace"], &params["capabilities"]["textDocument"]);
        let has_markdown = |formats: &Value| formats.as_array().is_none_or(|all| all.contains(&json!("markdown")));
        self.client = Client {
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            nests_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            has_markdown_hover: has_markdown(&text["hover"]["contentFormat"]),
            has_markdown_completion: has_markdown(&text["completion"]["completionItem"]["documentationFormat"]),
        };
        let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        for uri in folders.chain([&params["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok()) {
            self.documents.add_folder(&uri);
        }
        self.workspace.folders = self.documents.folders();
        self.stage = Stage::Serving;
        Ok(json!({
            "serverInfo": { "name": "fbow", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": "utf-16",
                "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "completionProvider": { "triggerCharacters": ["."] },
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": { "codeActionKinds": [CodeActionKind::QUICKFIX] },
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        }))
    }

    pub(super) fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        use request::*;
        match method {
            HoverRequest::METHOD => self.with::<HoverRequest>(params, Server::hover),
            GotoDefinition::METHOD => self.with::<GotoDefinition>(params, Server::definition),
            References::METHOD => self.with::<References>(params, Server::references),
            PrepareRenameRequest::METHOD => self.with::<PrepareRenameRequest>(params, Server::prepare_rename),
            Rename::METHOD => self.with::<Rename>(params, Server::rename),
            Completion::METHOD => self.with::<Completion>(params, Server::completion),
            DocumentSymbolRequest::METHOD => self.with::<DocumentSymbolRequest>(params, Server::symbols),
            Formatting::METHOD => self.with::<Formatting>(params, Server::formatting),
            CodeActionRequest::METHOD => self.with::<CodeActionRequest>(params, Server::actions),
            _ => Err(Refusal(ErrorCode::MethodNotFound, format!("fbow does not answer `{method}`"))),
        }
    }

    fn with<R: Request>(
        &mut self,
        params: Value,
        work: fn(&mut Server, R::Params) -> Answer<R>,
    ) -> Result<Value, Refusal> {
        let params =
            serde_json::from_value(params).map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))?;
        serde_json::to_value(work(self, params)?).map_err(|error| Refusal(ErrorCode::InternalError, error.to_string()))
    }

    fn place(&self, params: &TextDocumentPositionParams) -> (PathBuf, Point) {
        (self.documents.path(&params.text_document.uri), params.position.into())
    }

    fn locations(&self, found: &[Location]) -> Vec<lsp_types::Location> {
        found.iter().filter_map(|location| self.documents.location(location)).collect()
    }

    fn edit(&self, files: Vec<(PathBuf, Vec<Edit>)>) -> WorkspaceEdit {
        let changes = files.into_iter().filter_map(|(path, edits)| {
            Some((self.documents.uri(&path)?, edits.into_iter().map(Into::into).collect()))
        });
        WorkspaceEdit::new(changes.collect())
    }

    fn hover(&mut self, params: lsp_types::HoverParams) -> Answer<request::HoverRequest> {
        let ((path, point), is_markdown) =
            (self.place(&params.text_document_position_params), self.client.has_markdown_hover);
        Ok(self.workspace.hover(&path, point).map(|(range, found)| {
            let mut text = if is_markdown { format!("```bowtie\n{}\n```", found.signature) } else { found.signature };
            text.extend(found.documentation.map(|comment| format!("\n\n{comment}")));
            Hover { contents: HoverContents::Markup(convert::markup(text, is_markdown)), range: Some(range.into()) }
        }))
    }

    fn definition(&mut self, params: lsp_types::GotoDefinitionParams) -> Answer<request::GotoDefinition> {
        let (path, point) = self.place(&params.text_document_position_params);
        Ok(self.workspace.definition(&path, point).map(|found| GotoDefinitionResponse::Array(self.locations(&found))))
    }

    fn references(&mut self, params: lsp_types::ReferenceParams) -> Answer<request::References> {
        let (path, point) = self.place(&params.text_document_position);
        let found = self.workspace.references(&path, point, params.context.include_declaration);
        Ok(found.map(|found| self.locations(&found)))
    }

    fn prepare_rename(&mut self, params: TextDocumentPositionParams) -> Answer<request::PrepareRenameRequest> {
        let (path, point) = self.place(&params);
        let (range, name) = self.workspace.prepare_rename(&path, point).map_err(failed)?;
        Ok(Some(PrepareRenameResponse::RangeWithPlaceholder { range: range.into(), placeholder: name.to_string() }))
    }

    fn rename(&mut self, params: lsp_types::RenameParams) -> Answer<request::Rename> {
        let (path, point) = self.place(&params.text_document_position);
        let files = self.workspace.rename(&path, point, &params.new_name).map_err(failed)?;
        Ok(Some(self.edit(files)))
    }

    fn completion(&mut self, params: lsp_types::CompletionParams) -> Answer<request::Completion> {
        let (path, point) = self.place(&params.text_document_position);
        let found = self.workspace.complete(&path, point).into_iter().flatten();
        let items = found.map(|found| convert::completion(found, self.client.has_markdown_completion));
        Ok(Some(CompletionResponse::Array(items.collect())))
    }

    fn symbols(&mut self, params: lsp_types::DocumentSymbolParams) -> Answer<request::DocumentSymbolRequest> {
        let uri = &params.text_document.uri;
        Ok(self.workspace.symbols(&self.documents.path(uri)).map(|symbols| match self.client.nests_symbols {
            true => DocumentSymbolResponse::Nested(symbols.into_iter().map(convert::nested).collect()),
            false => DocumentSymbolResponse::Flat(convert::flat(&symbols, uri, None)),
        }))
    }

    fn formatting(&mut self, params: lsp_types::DocumentFormattingParams) -> Answer<request::Formatting> {
        let edits = self.workspace.format(&self.documents.path(&params.text_document.uri));
        Ok(edits.map(|edits| edits.into_iter().map(Into::into).collect()))
    }

    fn actions(&mut self, params: lsp_types::CodeActionParams) -> Answer<request::CodeActionRequest> {
        if params.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
            return Ok(Some(vec![]));
        }
        let path = self.documents.path(&params.text_document.uri);
        let actions = self.workspace.fixes(&path, params.range.into()).into_iter().flatten().map(|fix| {
            CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![convert::diagnostic(&fix.fixes, &self.documents)]),
                edit: Some(self.edit(vec![(path.clone(), vec![fix.edit])])),
                is_preferred: Some(true),
                ..CodeAction::default()
            })
        });
        Ok(Some(actions.collect()))
    }
}
