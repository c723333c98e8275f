//! Runs the Lua in GEM files.
//!
//! A file with macros is a [`template`]: running it gives plain text for the parser. A file in the
//! syntax of SIMION 8.2 is a [`script`]: running it gives the tree of calls directly. Both are
//! first rewritten as plain Lua, which runs in the [`sandbox`] with a time [`budget`].

mod budget;
mod chunks;
mod errors;
mod function;
mod host;
mod loops;
mod math;
mod operators;
mod parameters;
mod patterns;
mod runtime;
mod sandbox;
pub mod script;
pub mod template;
#[cfg(test)]
mod tests;
mod variables;

use mlua::Value;

pub use host::{Host, HostState, LoadSettings};
pub use runtime::Runtime;

use crate::base::{Code, Diagnostic};

/// Returns the value if it is a number. Unlike Lua itself, this does not convert a string.
fn as_number(value: &Value) -> Option<f64> {
    match value {
        Value::Integer(integer) => Some(*integer as f64),
        Value::Number(number) => Some(*number),
        _ => None,
    }
}

/// Makes an error for a callback to raise in Lua. If the file does not catch the error, it is
/// reported at the line that was running.
fn lua_error(code: Code, message: impl Into<String>) -> mlua::Error {
    mlua::Error::external(Diagnostic::error(code, message))
}
