//! Reads and writes the protocol's messages.
//!
//! The reader of `lsp_server` gives up at the first message that it cannot parse. This one answers
//! such a message with an error, and goes on to the next.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde_json::{Value, json};

use super::uris;

/// A header line that is longer than this is not part of the protocol.
const MAX_HEADER_BYTES: u64 = 4096;

/// One message from the client.
pub enum Incoming {
    Message(Message),
    /// The message was not understood. This is the error that answers it.
    Malformed(Value),
}

/// Reads one message. Returns `None` at the end of the input. After an error, the start of the next
/// message cannot be found.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let Some(length) = read_header(input)? else { return Ok(None) };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    if (body.len() as u64) < length {
        return Ok(None);
    }
    // An editor may pass on the bytes of a file that it could not decode.
    Ok(Some(parse(&String::from_utf8_lossy(&body))))
}

/// Reads the lines before a message, and returns the length that they give.
fn read_header(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line);
        let missing_length = || io::Error::other("a message has no valid `Content-Length` header");
        if line.trim().is_empty() {
            return length.map(Some).ok_or_else(missing_length);
        }
        let (name, value) = line.split_once(':').ok_or_else(missing_length)?;
        if name.eq_ignore_ascii_case("Content-Length") {
            length = value.trim().parse().ok();
        }
    }
}

fn parse(body: &str) -> Incoming {
    let mut value: Value = match serde_json::from_str(body) {
        Ok(value) => value,
        Err(error) => return malformed(&Value::Null, ErrorCode::ParseError, &error.to_string()),
    };
    repair_uris(&mut value);
    let id = value.get("id").cloned();
    let Some(method) = value["method"].as_str().map(str::to_owned) else {
        return match serde_json::from_value(value) {
            Ok(response) => Incoming::Message(Message::Response(response)),
            Err(_) => {
                let id = id.unwrap_or_default();
                malformed(&id, ErrorCode::InvalidRequest, "the message names no method")
            }
        };
    };
    let params = value["params"].take();
    match id.map(serde_json::from_value::<RequestId>) {
        None => Incoming::Message(Notification { method, params }.into()),
        Some(Ok(id)) => Incoming::Message(Request { id, method, params }.into()),
        Some(Err(_)) => {
            let message = "an id must be a string or an integer of 32 bits";
            malformed(&Value::Null, ErrorCode::InvalidRequest, message)
        }
    }
}

fn malformed(id: &Value, code: ErrorCode, message: &str) -> Incoming {
    let error = json!({"code": code as i32, "message": message});
    Incoming::Malformed(json!({"jsonrpc": "2.0", "id": id, "error": error}))
}

/// Escapes what some editors leave unescaped in a URI, because `lsp_types` would refuse it.
fn repair_uris(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            for (name, field) in fields {
                match field {
                    Value::String(uri) if name == "uri" => *uri = uris::repaired(uri),
                    _ => repair_uris(field),
                }
            }
        }
        Value::Array(items) => {
            for item in items {
                repair_uris(item);
            }
        }
        _ => {}
    }
}

/// Writes a message that the types of `lsp_server` cannot hold, such as one whose id is `null`.
pub fn write_json(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
