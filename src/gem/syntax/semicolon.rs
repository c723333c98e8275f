//! Decides what a `;` on a `#` line means. It is Lua's separator in `# a = 1; b = 2`, but begins a
//! comment in `# a = 1 ; the gap`.
//!
//! Code that is taken for a comment would be lost in silence. So a text is a comment only if it
//! cannot be Lua, or if it is a word with a unit, such as `gap (mm)`.

use super::tokens::{Kind, Token, plain_lua_tokens};
use crate::gem::lexer::{is_blank, line_length};

const UNITS: [&str; 9] = ["mm", "cm", "um", "gu", "deg", "degrees", "inch", "inches", "volts"];

/// Whether the `;` at the start of `text` begins a comment. `among_values` says whether it is in a
/// table or a list of values, where a bare value can follow it.
pub fn begins_comment(text: &str, among_values: bool) -> bool {
    let rest = text.trim_start_matches([';', ' ', '\t']);
    // A later `;` is decided by itself.
    let line = &rest[..line_length(rest)];
    let tokens: Vec<Token<'_>> =
        plain_lua_tokens(line).take_while(|token| !token.is(";")).collect();
    // The line may end a long string or a long comment that an earlier line began.
    if line.trim_end_matches(is_blank).ends_with("]]") {
        return false;
    }
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        let begins_statement = match index.checked_sub(1).map(|before| &tokens[before]) {
            None => !among_values,
            Some(before) if before.is_any(&["do", "then", "else", "repeat"]) => true,
            Some(before) => {
                let ends_value =
                    before.kind != Kind::KeywordOrSign || before.is_any(&[")", "]", "end"]);
                ends_value && matches!(token.kind, Kind::Name | Kind::Number)
            }
        };
        if depth == 0 && begins_statement && !can_begin_statement(&tokens[index..]) {
            return true;
        }
        if token.is_any(&["(", "$(", "[", "{"]) {
            depth += 1;
        } else if token.is_any(&[")", "]", "}"]) {
            depth -= 1;
        }
    }
    false
}

/// Whether some tokens can begin with a statement, or with the end of a block.
fn can_begin_statement(tokens: &[Token<'_>]) -> bool {
    let has = |choices: &[&str]| tokens.iter().any(|token| token.is_any(choices));
    match tokens {
        [name, open, unit, close] if name.kind == Kind::Name && open.is("(") && close.is(")") => {
            !UNITS.contains(&unit.text)
        }
        [name, next, ..] if name.kind == Kind::Name => {
            let continues = next.is_any(&["=", ",", ".", ":", "[", "(", "{"]);
            let has_effect = has(&["=", "(", "{"]) || tokens.iter().any(is_closed_string);
            is_closed_string(next) || (continues && has_effect)
        }
        [first, ..] => match first.text {
            "if" | "elseif" => has(&["then", "(", "==", "~=", "<", ">", "<=", ">="]),
            "for" | "while" => has(&["do", "=", "("]),
            "function" => has(&["("]),
            "(" => tokens
                .windows(2)
                .any(|pair| pair[0].is(")") && pair[1].is_any(&["(", ".", ":", "["])),
            "local" | "do" | "repeat" | "until" | "return" | "break" | "else" | "end" | "$("
            | "}" | ")" => true,
            _ => false,
        },
        [] => true,
    }
}

/// Whether a token is a whole string. The apostrophe in `the rod's radius` begins one that never
/// ends.
fn is_closed_string(token: &Token<'_>) -> bool {
    token.kind == Kind::Text && token.text.len() > 1 && token.text.ends_with(['"', '\'', ']'])
}
