//! `fbow lsp`: the Language Server Protocol over standard input and output.
//!
//! Invariant: every request gets one response, and only `exit`, the end of the input or the end of
//! the editor ends the server. Messages come before diagnostics, so a burst of changes is checked
//! once, and both come before compaction.

mod client;
mod convert;
mod documents;
mod inbox;
mod library;
mod publish;
mod requests;
mod surrogates;
mod transport;
mod uris;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use serde_json::{Value, from_value, json};

use super::reporter::Reporter;
use super::{REJECTED, SUCCESS, Status};
use crate::editor::Workspace;
use client::Client;
use documents::Documents;
use inbox::Inbox;
use publish::Publisher;
use requests::RequestError;

/// A busy server compacts for this fraction of the time that it works, which bounds its memory if it
/// is never idle.
const COMPACTION_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Uninitialized,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    client: Client,
    workspace: Workspace,
    documents: Documents,
    publisher: Publisher,
    /// How many requests the server has made of the editor.
    requests_sent: i32,
}

pub fn lsp(reporter: &mut Reporter) -> Status {
    let mut server = Server::default();
    match transport::listen().and_then(|messages| server.serve(Inbox::new(messages))) {
        Ok(()) if server.stage == Stage::ShutDown => SUCCESS,
        Ok(()) => REJECTED,
        Err(error) => reporter.io_error("cannot talk to the editor", &error),
    }
}

impl Server {
    fn serve(&mut self, mut inbox: Inbox) -> io::Result<()> {
        loop {
            let is_due = self.stage == Stage::Serving && self.publisher.is_due();
            let incoming = inbox.next(is_due || self.workspace.needs_compaction());
            let start = Instant::now();
            match incoming {
                Ok(Ok(Message::Request(request))) => self.respond(request, &mut inbox)?,
                Ok(Ok(Message::Notification(notification)))
                    if notification.method == notice::Exit::METHOD =>
                {
                    break;
                }
                Ok(Ok(Message::Notification(notification))) => {
                    self.handle_notification(notification)?;
                    continue;
                }
                Ok(Ok(Message::Response(_))) => {}
                Ok(Err(malformed)) => transport::refuse(malformed)?,
                Err(RecvTimeoutError::Timeout) if is_due => {
                    if let Some(published) = self.guarded(Server::publish_next) {
                        published?;
                    }
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            self.guarded(|server| server.compact(start.elapsed().mul_f64(COMPACTION_SHARE)));
        }
        Ok(())
    }

    /// Takes one step, and more while `time` lasts.
    fn compact(&mut self, time: Duration) {
        let start = Instant::now();
        self.workspace.compact();
        while start.elapsed() < time && self.workspace.needs_compaction() {
            self.workspace.compact();
        }
    }

    /// A fault of the checker must not take the editor's server with it. The buffers outlive it.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Server) -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(|| work(self))).inspect_err(|_| self.workspace.forget()).ok()
    }

    fn publish_next(&mut self) -> io::Result<()> {
        self.publisher.step(&mut self.workspace, &self.documents, &self.client)
    }

    fn respond(
        &mut self,
        Request { id, method, mut params }: Request,
        inbox: &mut Inbox,
    ) -> io::Result<()> {
        uris::repair(&mut params);
        let refuse = |code: ErrorCode, message: &str| Err(RequestError::new(code, message));
        let answer = match (self.stage, method.as_str()) {
            (Stage::Uninitialized, request::Initialize::METHOD) => self.initialize(&params),
            (Stage::Uninitialized, _) => {
                refuse(ErrorCode::ServerNotInitialized, "send `initialize` first")
            }
            (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
            (_, request::Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "the server is initialized already")
            }
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ if inbox.is_cancelled(&id) => refuse(ErrorCode::RequestCanceled, "cancelled"),
            _ => match self.guarded(|server| server.answer(&method, params)) {
                None => refuse(
                    ErrorCode::InternalError,
                    "this is a fault in fbow; please report it with the program",
                ),
                // A command has had its effect by now. Any other answer need not be sent.
                Some(_) if method != request::ExecuteCommand::METHOD && inbox.is_cancelled(&id) => {
                    refuse(ErrorCode::RequestCanceled, "cancelled")
                }
                Some(answer) => answer,
            },
        };
        transport::send(match answer {
            Ok(mut result) => {
                self.documents.spellings.restore(&mut result);
                Response { id, response_result: Ok(result) }
            }
            Err(RequestError { code, message }) => Response::new_err(id, code as i32, message),
        })
    }

    /// Sends a request, whose response is of no use to the server.
    fn send_request(&mut self, method: &str, mut params: Value) -> io::Result<()> {
        self.documents.spellings.restore(&mut params);
        self.requests_sent = self.requests_sent.wrapping_add(1);
        transport::send(Request {
            id: self.requests_sent.into(),
            method: method.to_owned(),
            params,
        })
    }

    fn handle_notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> io::Result<()> {
        match method.as_str() {
            _ if self.stage != Stage::Serving => Ok(()),
            notice::Initialized::METHOD if self.client.watches_files => {
                let options = json!({ "watchers": [{ "globPattern": "**/*.bow" }] });
                let watch = json!({
                    "id": "files",
                    "method": notice::DidChangeWatchedFiles::METHOD,
                    "registerOptions": options,
                });
                self.send_request(
                    request::RegisterCapability::METHOD,
                    json!({ "registrations": [watch] }),
                )
            }
            _ => self.apply(&method, params).or_else(|error| {
                let message = format!("ignored a malformed `{method}`: {error}");
                transport::notify::<notice::LogMessage>(lsp_types::LogMessageParams {
                    typ: lsp_types::MessageType::ERROR,
                    message,
                })
            }),
        }
    }

    /// Follows a change to the buffers, the disk or the workspace.
    fn apply(&mut self, method: &str, mut params: Value) -> serde_json::Result<()> {
        let Server { workspace, documents, .. } = self;
        if method == notice::DidOpenTextDocument::METHOD
            && let Some(spelling) = params["textDocument"]["uri"].as_str()
        {
            documents.spellings.learn(spelling);
        }
        uris::repair(&mut params);
        let mut edited = None;
        match method {
            notice::DidOpenTextDocument::METHOD => {
                let opened =
                    from_value::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document;
                edited = Some(documents.open(opened));
            }
            notice::DidChangeTextDocument::METHOD => {
                let Some(path) = documents.change(from_value(params)?) else { return Ok(()) };
                edited = Some(path);
            }
            notice::DidCloseTextDocument::METHOD => {
                let closed =
                    from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document;
                if let Some(path) = documents.close(&closed.uri) {
                    workspace.close(&path);
                }
            }
            notice::DidChangeWorkspaceFolders::METHOD => {
                let event = from_value::<lsp_types::DidChangeWorkspaceFoldersParams>(params)?.event;
                for folder in &event.removed {
                    documents.remove_folder(&folder.uri);
                }
                for folder in &event.added {
                    documents.add_folder(&folder.uri);
                }
                workspace.folders = documents.folders();
            }
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => {
                workspace.files_changed()
            }
            _ => return Ok(()),
        }
        if let Some(path) = &edited
            && let Some(buffer) = documents.buffer(path)
        {
            workspace.open(path, &buffer.text());
        }
        self.publisher.schedule(&self.documents, edited);
        Ok(())
    }
}
