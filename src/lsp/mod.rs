//! The language server. It turns the protocol's messages into questions for `ide` and jobs for
//! `engine`, and their answers back into messages.
//!
//! One thread reads the input, and each compile has a thread of its own. Everything else happens in
//! [`serve`], one message at a time, so an answer always describes the text that the client had
//! when it asked.

mod checks;
mod client;
mod diagnostics;
mod documents;
#[cfg(test)]
mod grammar;
mod job;
mod positions;
mod requests;
mod server;
mod transport;
mod uris;

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use crate::model::CompileOptions;
use server::Server;
use transport::Incoming;

/// How a session ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The client asked for a shutdown first, as the protocol demands.
    Orderly,
    Abrupt,
}

enum Event {
    Incoming(Incoming),
    /// The input has ended, or cannot be read any further.
    InputEnded(io::Result<()>),
    JobHasResult,
}

/// Serves one client on standard input and output, until it says `exit` or goes away.
pub fn serve(options: CompileOptions) -> io::Result<Ending> {
    let (sender, events) = channel();
    let job_sender = sender.clone();
    let wake = Arc::new(move || drop(job_sender.send(Event::JobHasResult)));
    std::thread::Builder::new().spawn(move || read_input(&sender))?;

    let mut server = Server::new(options, wake);
    while !server.has_exited() {
        let handled = match events.recv_timeout(server.time_to_wait()) {
            Ok(Event::Incoming(Incoming::Message(message))) => server.handle(message),
            Ok(Event::Incoming(Incoming::Malformed(error))) => {
                transport::write_json(&mut io::stdout().lock(), &error)
            }
            Ok(Event::InputEnded(result)) => return result.map(|()| server.ending()),
            Ok(Event::JobHasResult) | Err(_) => Ok(()),
        };
        match handled.and_then(|()| server.advance_checks()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => break,
            result => result?,
        }
    }
    Ok(server.ending())
}

fn read_input(events: &Sender<Event>) {
    let mut input = io::stdin().lock();
    loop {
        let event = match transport::read(&mut input) {
            Ok(Some(incoming)) => Event::Incoming(incoming),
            Ok(None) => Event::InputEnded(Ok(())),
            Err(error) => Event::InputEnded(Err(error)),
        };
        let is_last = matches!(event, Event::InputEnded(_));
        if events.send(event).is_err() || is_last {
            return;
        }
    }
}
