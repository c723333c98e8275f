//! Collects the instructions of a running script into a tree.

use mlua::Value as LuaValue;

use crate::base::{SourceLocation, codes};
use crate::gem::call::{Argument, Call, Value};
use crate::gem::load::IncludeContext;
use crate::gem::lua::host::Output;
use crate::gem::lua::{HostState, lua_error};

/// The instructions that a script has produced so far.
#[derive(Default)]
pub struct Recorder {
    /// The complete instructions that are outside every scope.
    top_level: Vec<Call>,
    /// The instructions whose scopes are open, innermost last.
    pub(super) open_scopes: Vec<Call>,
    /// The instructions whose values are being computed, innermost last. There can be several,
    /// because a value can call a function that has instructions of its own.
    pending: Vec<PendingCall>,
}

/// An instruction whose list of values is not complete yet.
pub(super) struct PendingCall {
    pub call: Call,
    /// Whether a value has been added since the last comma. If not, the next comma skips a value.
    pub has_value_since_comma: bool,
    /// The key of the next value, such as the `dx` of `dx=0.5`.
    pub next_key: Option<String>,
    /// The values of an include after the file name. The included file receives them as `...`.
    pub include_arguments: Vec<LuaValue>,
}

impl Recorder {
    /// Adds a complete instruction to the innermost open scope.
    pub(super) fn add(&mut self, call: Call) {
        match self.open_scopes.last_mut() {
            Some(scope) => scope.body.push(call),
            None => self.top_level.push(call),
        }
    }

    /// Closes the innermost `count` scopes, or all of them if fewer are open.
    pub(super) fn close_scopes(&mut self, count: usize) {
        for _ in 0..count {
            let Some(scope) = self.open_scopes.pop() else { break };
            self.add(scope);
        }
    }

    /// Returns the tree. A scope that an error has left open is closed and marked as damaged.
    pub(super) fn into_calls(mut self) -> Vec<Call> {
        while let Some(mut scope) = self.open_scopes.pop() {
            scope.has_error = true;
            self.add(scope);
        }
        self.top_level
    }
}

impl HostState {
    /// Returns the recorder of the running file, or an error if no script is running.
    pub(super) fn recorder(&mut self) -> mlua::Result<&mut Recorder> {
        let message = match self.running.last_mut().map(|file| &mut file.output) {
            Some(Output::Calls(recorder)) => return Ok(recorder),
            Some(Output::Text(_)) => {
                "a function written in the syntax of SIMION 8.2 cannot add geometry when a macro \
                 calls it"
            }
            None => "a function of position cannot add geometry",
        };
        Err(lua_error(codes::LUA_OUTPUT_NOT_ALLOWED, message))
    }

    /// Returns the nesting of the running script, including the scopes that it has open.
    pub(super) fn current_nesting(&mut self) -> mlua::Result<IncludeContext> {
        let open_scopes = self.recorder()?.open_scopes.len();
        Ok(self.running.last().map(|file| file.nesting.deeper(open_scopes)).unwrap_or_default())
    }

    /// Makes `call` the instruction that the following values are added to.
    pub(super) fn begin_call(&mut self, call: Call) -> mlua::Result<()> {
        self.recorder()?.pending.push(PendingCall {
            call,
            has_value_since_comma: false,
            next_key: None,
            include_arguments: Vec::new(),
        });
        self.log.admit(1, 0).map_err(mlua::Error::external)
    }

    /// Returns the instruction that values are being added to.
    pub(super) fn pending_call(&mut self) -> mlua::Result<&mut PendingCall> {
        let pending = self.recorder()?.pending.last_mut();
        pending.ok_or_else(|| mlua::Error::runtime("no instruction is waiting for values"))
    }

    /// Ends the list of values of the pending instruction, and returns that instruction.
    pub(super) fn take_pending_call(&mut self) -> mlua::Result<PendingCall> {
        let pending = self.recorder()?.pending.pop();
        pending.ok_or_else(|| mlua::Error::runtime("no instruction was begun"))
    }

    /// Returns the location of a value. It shares the chain of the pending instruction.
    pub(super) fn value_location(&mut self, site: usize) -> mlua::Result<SourceLocation> {
        let span = self.site(site)?.span.clone();
        Ok(SourceLocation { span, via: self.pending_call()?.call.location.via.clone() })
    }

    /// Adds an argument to the pending instruction.
    pub(super) fn push_argument(
        &mut self,
        value: Value,
        location: &SourceLocation,
    ) -> mlua::Result<()> {
        // A long word takes as much memory as many numbers, so it counts as several values.
        let weight = if let Value::Word(word) = &value { 1 + word.len() / 64 } else { 1 };
        let pending = self.pending_call()?;
        let key = pending.next_key.take();
        pending.call.arguments.push(Argument { key, value, span: location.span.clone() });
        pending.has_value_since_comma = true;
        self.log.admit(0, weight).map_err(mlua::Error::external)
    }
}
