//! Warns of the parameters that the user has set and that nothing reads. `sandbox.lua` reports
//! each read.

use std::collections::HashSet;

use super::Host;
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::gem::lexer::is_word_character;

/// What Lua has done with the parameters.
#[derive(Default)]
pub struct ParameterUse {
    /// The parameters that were read, named as the user typed them.
    pub read: HashSet<String>,
    /// The names that were looked for in a table of parameters, and were not there.
    pub missing: HashSet<String>,
    /// Whether there is a function of position, which can read a parameter after the compile.
    pub may_be_read_later: bool,
}

impl Host {
    /// Returns a warning for each parameter that was not read. Call it after the file has run.
    pub fn unread_parameter_warnings(&self) -> Vec<Diagnostic> {
        let state = self.state();
        let usage = &state.parameter_use;
        let has_unrun_code =
            usage.may_be_read_later || state.log.diagnostics.iter().any(Diagnostic::is_error);
        let is_mentioned = |name: &str| {
            let key = name.rsplit('.').next().unwrap_or(name);
            state.log.sources.iter().any(|source| {
                source.text.split(|letter| !is_word_character(letter)).any(|word| word == key)
            })
        };
        let mut wanted: Vec<&str> =
            usage.missing.iter().chain(&state.unset_names).map(String::as_str).collect();
        wanted.sort_unstable();

        let mut warnings = Vec::new();
        for name in self.options.defines.keys() {
            if usage.read.contains(name) || (has_unrun_code && is_mentioned(name)) {
                continue;
            }
            let message = format!("the parameter `{name}` has no effect, because nothing reads it");
            let mut warning = Diagnostic::warning(codes::LUA_UNREAD_PARAMETER, message);
            let bare_name = name.trim_start_matches("_G.").trim_start_matches("var.");
            if is_mentioned(name) {
                warning = warning.with_hint(format!(
                    "if the file sets this name itself, write `_G.{bare_name} or` before its value"
                ));
            }
            let others = wanted.iter().copied().filter(|other| *other != bare_name);
            warnings.push(warning.with_suggestion(nearest(bare_name, others)));
        }
        warnings
    }
}
