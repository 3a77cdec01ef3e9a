//! `fbow lsp`: the Language Server Protocol over standard input and output.
//!
//! Invariant: every request gets one response, and only `exit` or the end of the input ends the server. Messages come
//! before diagnostics, so a burst of changes is checked once, and both come before tidying.

mod convert;
mod documents;
mod library;
mod publish;
mod requests;
mod transport;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use serde_json::{Value, from_value, json};

use super::reporter::Reporter;
use super::{REJECTED, SUCCESS, Status};
use crate::editor::Workspace;
use documents::Documents;
use publish::Publisher;
use requests::{Client, Refusal};
use transport::Incoming;

/// A busy server tidies for this fraction of the time that it works, which bounds its memory if it is never idle.
const TIDYING_SHARE: f64 = 0.25;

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
}

pub fn lsp(reporter: &mut Reporter) -> Status {
    let mut server = Server::default();
    match transport::listen().and_then(|inbox| server.serve(&inbox)) {
        Ok(()) if server.stage == Stage::ShutDown => SUCCESS,
        Ok(()) => REJECTED,
        Err(error) => reporter.io_error("cannot talk to the editor", &error),
    }
}

impl Server {
    fn serve(&mut self, inbox: &Receiver<Incoming>) -> io::Result<()> {
        loop {
            let is_due = self.stage == Stage::Serving && self.publisher.is_due();
            let incoming = match is_due || self.workspace.is_untidy() {
                true => inbox.recv_timeout(Duration::ZERO),
                false => inbox.recv().map_err(RecvTimeoutError::from),
            };
            let start = Instant::now();
            match incoming {
                Ok(Ok(Message::Request(request))) => self.respond(request)?,
                Ok(Ok(Message::Notification(notification))) if notification.method == notice::Exit::METHOD => break,
                Ok(Ok(Message::Notification(notification))) => {
                    self.notice(notification)?;
                    continue;
                }
                Ok(Ok(Message::Response(_))) => {}
                Ok(Err(malformed)) => transport::refuse(malformed)?,
                Err(RecvTimeoutError::Timeout) if is_due => self.guarded(Server::publish_next).unwrap_or(Ok(()))?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            self.guarded(|server| server.tidy(start.elapsed().mul_f64(TIDYING_SHARE)));
        }
        Ok(())
    }

    /// Takes one step, and more while `time` lasts.
    fn tidy(&mut self, time: Duration) {
        let start = Instant::now();
        self.workspace.tidy();
        while start.elapsed() < time && self.workspace.is_untidy() {
            self.workspace.tidy();
        }
    }

    /// A fault of the checker must not take the editor's server with it. The buffers outlive it.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Server) -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(|| work(self))).inspect_err(|_| self.workspace.forget()).ok()
    }

    fn publish_next(&mut self) -> io::Result<()> {
        self.publisher.step(&mut self.workspace, &self.documents)
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let refuse = |code: ErrorCode, message: &str| Err(Refusal(code, message.to_owned()));
        let answer = match (self.stage, method.as_str()) {
            (Stage::Uninitialized, request::Initialize::METHOD) => self.initialize(&params),
            (Stage::Uninitialized, _) => refuse(ErrorCode::ServerNotInitialized, "send `initialize` first"),
            (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
            (_, request::Initialize::METHOD) => refuse(ErrorCode::InvalidRequest, "the server is initialized already"),
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ => self.guarded(|server| server.answer(&method, params)).unwrap_or_else(|| {
                refuse(ErrorCode::InternalError, "this is a fault in fbow; please report it with the program")
            }),
        };
        transport::send(match answer {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        })
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        match method.as_str() {
            _ if self.stage != Stage::Serving => Ok(()),
            notice::Initialized::METHOD if self.client.watches_files => {
                let options = json!({ "watchers": [{ "globPattern": "**/*.bow" }] });
                let watch = json!({ "id": "files", "method": notice::DidChangeWatchedFiles::METHOD, "registerOptions": options });
                let method = request::RegisterCapability::METHOD.to_owned();
                transport::send(Request::new(0.into(), method, json!({ "registrations": [watch] })))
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
    fn apply(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        let Server { workspace, documents, .. } = self;
        let mut edited = None;
        match method {
            notice::DidOpenTextDocument::METHOD => {
                let opened = from_value::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document;
                workspace.open(edited.insert(documents.open(opened.uri, opened.version)), &opened.text);
            }
            notice::DidChangeTextDocument::METHOD => {
                let params: lsp_types::DidChangeTextDocumentParams = from_value(params)?;
                let Some(path) = documents.change(&params.text_document) else { return Ok(()) };
                for change in params.content_changes {
                    workspace.change(&path, change.range.map(Into::into), &change.text);
                }
                edited = Some(path);
            }
            notice::DidCloseTextDocument::METHOD => {
                let closed = from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document;
                documents.close(&closed.uri).inspect(|path| workspace.close(path));
            }
            notice::DidChangeWorkspaceFolders::METHOD => {
                let event = from_value::<lsp_types::DidChangeWorkspaceFoldersParams>(params)?.event;
                event.removed.iter().for_each(|folder| documents.remove_folder(&folder.uri));
                event.added.iter().for_each(|folder| documents.add_folder(&folder.uri));
                workspace.folders = documents.folders();
            }
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => workspace.files_changed(),
            _ => return Ok(()),
        }
        self.publisher.schedule(&self.documents, edited);
        Ok(())
    }
}
