//! What the editor says that it can do, and what the server offers in return.
//!
//! Invariant: nothing that the protocol makes optional is sent to an editor that did not offer to
//! take it.

use lsp_types::{CodeActionKind, CompletionItemKind, MarkupKind, SymbolKind, TextDocumentSyncKind};
use serde_json::{Value, from_value, json};

/// The command that stands for a code action where the editor takes only commands. Its argument is
/// the edit.
pub const APPLY_FIX: &str = "fbow.applyFix";

/// An editor that lists no kinds of completion or of symbol knows those of the first version of the
/// protocol.
const FIRST_KINDS: std::ops::RangeInclusive<i32> = 1..=18;

#[derive(Default)]
pub struct Client {
    pub watches_files: bool,
    pub nests_symbols: bool,
    pub takes_related_information: bool,
    pub takes_versioned_edits: bool,
    pub takes_preferred_actions: bool,
    pub actions: Actions,
    pub hover_format: Option<MarkupKind>,
    pub completion_format: Option<MarkupKind>,
    pub completion_kinds: Vec<CompletionItemKind>,
    pub symbol_kinds: Vec<SymbolKind>,
    prepares_rename: bool,
}

/// The form in which the editor takes a code action.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Actions {
    Literals,
    /// It runs a command, and the server then asks it to apply the edit.
    Commands,
    #[default]
    None,
}

impl Client {
    /// Reads only what it needs, so that no editor is turned away for the rest.
    pub fn new(capabilities: &Value) -> Client {
        let workspace = &capabilities["workspace"];
        let text = &capabilities["textDocument"];
        let actions = if text["codeAction"]["codeActionLiteralSupport"].is_object() {
            Actions::Literals
        } else if workspace["applyEdit"] == true {
            Actions::Commands
        } else {
            Actions::None
        };
        Client {
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            nests_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            takes_related_information: text["publishDiagnostics"]["relatedInformation"] == true,
            takes_versioned_edits: workspace["workspaceEdit"]["documentChanges"] == true,
            takes_preferred_actions: text["codeAction"]["isPreferredSupport"] == true,
            actions,
            hover_format: preferred_format(&text["hover"]["contentFormat"]),
            completion_format: preferred_format(
                &text["completion"]["completionItem"]["documentationFormat"],
            ),
            completion_kinds: from_value(kinds(&text["completion"]["completionItemKind"]))
                .unwrap_or_default(),
            symbol_kinds: from_value(kinds(&text["documentSymbol"]["symbolKind"]))
                .unwrap_or_default(),
            prepares_rename: text["rename"]["prepareSupport"] == true,
        }
    }

    pub fn server_capabilities(&self) -> Value {
        let mut capabilities = json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": true,
            "completionProvider": { "triggerCharacters": [".", "\"", "/"] },
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
            "codeActionProvider": true,
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        });
        if self.prepares_rename {
            capabilities["renameProvider"] = json!({ "prepareProvider": true });
        }
        match self.actions {
            Actions::Literals => {
                capabilities["codeActionProvider"] =
                    json!({ "codeActionKinds": [CodeActionKind::QUICKFIX] });
            }
            Actions::Commands => {
                capabilities["executeCommandProvider"] = json!({ "commands": [APPLY_FIX] })
            }
            Actions::None => {}
        }
        capabilities
    }
}

/// The editor lists its formats best first.
fn preferred_format(formats: &Value) -> Option<MarkupKind> {
    formats.as_array()?.iter().find_map(|format| from_value(format.clone()).ok())
}

fn kinds(offer: &Value) -> Value {
    match &offer["valueSet"] {
        listed @ Value::Array(_) => listed.clone(),
        _ => FIRST_KINDS.collect(),
    }
}
