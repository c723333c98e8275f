//! Answers the questions that the grammar can decide only by looking at later tokens.

use std::collections::HashSet;

use super::Parser;
use crate::gem::syntax::tokens::{Kind, Token};

/// Returns the names that follow `function`, `local` or `for`, and the names that are assigned to.
pub(super) fn declared_names<'a>(tokens: &[Token<'a>]) -> HashSet<&'a str> {
    let mut names = HashSet::new();
    for (index, token) in tokens.iter().enumerate() {
        let Some(next) = tokens.get(index + 1) else { break };
        if token.is("function") {
            names.insert(next.text);
        } else if token.is_any(&["local", "for"]) {
            names.insert(next.text);
            let mut rest = &tokens[index + 2..];
            while let [comma, name, after @ ..] = rest
                && comma.is(",")
            {
                names.insert(name.text);
                rest = after;
            }
        } else if next.is("=") {
            let is_field = index > 0 && tokens[index - 1].is_any(&[".", ",", "{"]);
            if !is_field {
                names.insert(token.text);
            }
        }
    }
    names
}

/// Returns, at the index of each opening bracket, the index of the bracket that closes it. For one
/// that is never closed, that is beyond the last token.
pub(super) fn closers(tokens: &[Token<'_>]) -> Vec<usize> {
    let mut closers = vec![tokens.len(); tokens.len()];
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match (token.kind, token.text) {
            (Kind::KeywordOrSign, "(" | "$(" | "{" | "[") => open.push(index),
            (Kind::KeywordOrSign, ")" | "}" | "]") if let Some(opening) = open.pop() => {
                closers[opening] = index;
            }
            _ => {}
        }
    }
    closers
}

impl Parser<'_> {
    /// Returns how far ahead the bracket is that closes the one at `peek(ahead)`.
    pub(super) fn closing_bracket(&self, ahead: usize) -> usize {
        self.closers[self.position + ahead] - self.position
    }

    pub(super) fn at_block_end(&self) -> bool {
        let next = self.peek(0);
        next.kind == Kind::End || next.is_any(&["end", "else", "elseif", "until", "}", ")"])
    }

    /// Whether the next tokens are a variable such as `a.b[i]`, followed by `=`.
    pub(super) fn at_assignment(&self) -> bool {
        let mut ahead = 0;
        while self.peek(ahead).kind == Kind::Name || self.peek(ahead).is("[") {
            if self.peek(ahead).is("[") {
                ahead = self.closing_bracket(ahead);
            }
            ahead += 1;
            if self.peek(ahead).is(".") {
                ahead += 1;
            } else if !self.peek(ahead).is("[") {
                return self.peek(ahead).is("=");
            }
        }
        false
    }

    /// Whether the `$(…)` that comes next holds statements and not an expression. It does if it is
    /// empty, or if it has something that cannot occur in an expression.
    pub(super) fn at_macro_with_statements(&self) -> bool {
        let end = self.closing_bracket(0);
        let mut ahead = 1;
        while ahead < end {
            let token = self.peek(ahead);
            let is_first = ahead == 1;
            if token.is("function") {
                let has_name = self.peek(ahead + 1).kind == Kind::Name;
                return has_name || !is_first;
            }
            let follows_call =
                token.kind == Kind::Name && !is_first && self.peek(ahead - 1).is(")");
            if follows_call || token.is_any(&["=", "local", "if", "for", "while", "do", "repeat"]) {
                return true;
            }
            if token.is_any(&["(", "{", "["]) {
                ahead = self.closing_bracket(ahead);
            }
            ahead += 1;
        }
        end == 1
    }

    /// Whether a sign comes next that has white space before it and touches a number after it, like
    /// the `-5` in `0,0 -5,10`.
    pub(super) fn at_signed_number(&self) -> bool {
        let sign = self.peek(0);
        let number = self.peek(1);
        sign.is_any(&["-", "+"])
            && self.previous().range.end < sign.range.start
            && sign.range.end == number.range.start
            && (number.kind == Kind::Number || number.is("$("))
    }

    /// Whether the `(` that comes next calls the expression before it. At the start of a line it
    /// begins something new, and so it does in a list of values such as `(a) (b)`.
    pub(super) fn parenthesis_is_call(&self, in_values: bool) -> bool {
        let gap = self.gap_before_next();
        let begins_line = gap.contains(['\n', '\r']);
        let begins_value = in_values && !gap.is_empty() && self.previous().kind != Kind::Name;
        !begins_line && !begins_value
    }

    /// Whether the next tokens are `name {` or `name(…) {`.
    pub(super) fn scope_follows(&self) -> bool {
        let after_values = if self.peek(1).is("(") { self.closing_bracket(1) + 1 } else { 1 };
        self.peek(after_values).is("{")
    }
}
