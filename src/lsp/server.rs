//! The state of a session, and what each message does to it.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    self, DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument,
    Exit, LogMessage, Notification as _, PublishDiagnostics,
};
use lsp_types::{LogMessageParams, MessageType};
use serde_json::Value;

use super::Ending;
use super::checks::Checks;
use super::client::Client;
use super::diagnostics::Publisher;
use super::documents::Documents;
use super::job::Waker;
use super::requests::{Answer, Session, refusal};
use crate::model::CompileOptions;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The client has not sent `initialize` yet.
    Starting,
    Running,
    /// The client has sent `shutdown`, and only `exit` may follow.
    ShutDown,
}

pub struct Server {
    phase: Phase,
    has_exited: bool,
    client: Client,
    documents: Documents,
    checks: Checks,
    publisher: Publisher,
}

impl Server {
    pub fn new(options: CompileOptions, wake: Waker) -> Self {
        Self {
            phase: Phase::Starting,
            has_exited: false,
            client: Client::default(),
            documents: Documents::default(),
            checks: Checks::new(options, wake),
            publisher: Publisher::default(),
        }
    }

    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    pub fn ending(&self) -> Ending {
        if self.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt }
    }

    pub fn time_to_wait(&self) -> Duration {
        if self.phase != Phase::Running {
            return Duration::MAX;
        }
        self.checks.time_to_wait(&self.documents)
    }

    pub fn handle(&mut self, message: Message) -> io::Result<()> {
        match message {
            Message::Request(request) => {
                let id = request.id.clone();
                let response_result = without_panic(|| self.answer(request));
                send(Response { id, response_result })
            }
            Message::Notification(notification) => {
                let method = notification.method.clone();
                match self.take_note(notification) {
                    Ok(()) => Ok(()),
                    Err(error) => log(MessageType::ERROR, format!("{method} was ignored: {error}")),
                }
            }
            // The server sends no requests.
            Message::Response(_) => Ok(()),
        }
    }

    fn answer(&mut self, request: Request) -> Answer<Value> {
        match (self.phase, request.method.as_str()) {
            (Phase::Starting, "initialize") => {
                self.client = Client::new(&request.params["capabilities"]);
                self.documents.unit = self.client.unit;
                self.phase = Phase::Running;
                Ok(self.client.greeting())
            }
            (Phase::Starting, _) => {
                Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first"))
            }
            (Phase::Running, "initialize") => {
                Err(refusal(ErrorCode::InvalidRequest, "the server is initialized already"))
            }
            (Phase::Running, "shutdown") => {
                self.checks.stop();
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Running, _) => {
                let Self { client, documents, checks, .. } = &*self;
                Session { client, documents, checks }.answer(request)
            }
            (Phase::ShutDown, _) => {
                Err(refusal(ErrorCode::InvalidRequest, "the server has been shut down"))
            }
        }
    }

    fn take_note(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<()> {
        self.has_exited |= method == Exit::METHOD;
        if self.phase != Phase::Running {
            return Ok(());
        }
        let changed_file = match method.as_str() {
            DidOpenTextDocument::METHOD => {
                Some(self.documents.open(parse::<DidOpenTextDocument>(params)?.text_document))
            }
            DidChangeTextDocument::METHOD => {
                let params = parse::<DidChangeTextDocument>(params)?;
                let document = params.text_document;
                self.documents.change(&document.uri, document.version, &params.content_changes)
            }
            DidSaveTextDocument::METHOD => {
                self.checks.look_at_disk(&self.documents);
                None
            }
            DidCloseTextDocument::METHOD => {
                self.documents.close(&parse::<DidCloseTextDocument>(params)?.text_document.uri)
            }
            _ => None,
        };
        if let Some(key) = changed_file {
            self.checks.file_changed(&key, &self.documents);
            self.publisher.resend(&key);
        }
        Ok(())
    }

    /// Starts the compiles that are due, and publishes the results of those that have ended.
    pub fn advance_checks(&mut self) -> io::Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        for printed in self.checks.advance(&self.documents) {
            log(MessageType::LOG, printed)?;
        }
        if self.checks.take_news() {
            for update in self.publisher.updates(&self.checks, &self.documents, &self.client) {
                notify::<PublishDiagnostics>(update)?;
            }
        }
        Ok(())
    }
}

/// Turns a panic into an error, so that a fault in one request does not end the session.
fn without_panic(answer: impl FnOnce() -> Answer<Value>) -> Answer<Value> {
    catch_unwind(AssertUnwindSafe(answer)).unwrap_or_else(|_| {
        Err(refusal(ErrorCode::InternalError, "a fault in geomf stopped this request"))
    })
}

fn parse<N: notification::Notification>(params: Value) -> serde_json::Result<N::Params> {
    serde_json::from_value(params)
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

fn notify<N: notification::Notification>(params: N::Params) -> io::Result<()> {
    send(Notification::new(N::METHOD.to_owned(), params))
}

/// Adds a text to the client's log.
fn log(typ: MessageType, message: String) -> io::Result<()> {
    notify::<LogMessage>(LogMessageParams { typ, message })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let error = without_panic(|| panic!("on purpose")).unwrap_err();
        assert_eq!(error.code, ErrorCode::InternalError as i32);
    }
}
