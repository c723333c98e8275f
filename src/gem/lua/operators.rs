//! Rewrites Lua's `^` and `%` as calls to functions in `sandbox.lua`, so that they give the same
//! bits on every system.
//!
//! Lua's own `^` calls the C library's `pow`. Its `%` is a product and a difference, which a C
//! compiler may fuse into one operation with one rounding. `r ^ 2` becomes:
//!
//! ```lua
//! (("").__gem_power("r", nil, r, 2))
//! ```
//!
//! The function is reached through a string, so that `setfenv` cannot hide it. The first two
//! arguments name the operands, for an error message.

use std::collections::BTreeSet;

use crate::gem::syntax::tokens::{Kind, Token, plain_lua_tokens};

/// The limit on the steps to either end of an operand. It keeps the time for a file linear.
const MAX_STEPS: usize = 500;

/// Returns the rewritten code, in which every line keeps its number. `code` must be valid Lua.
///
/// Returns `None` if the code has neither operator, or if an operand is too long to follow.
pub fn rewrite(code: &str) -> Option<String> {
    if !code.contains(['^', '%']) {
        return None;
    }
    let tokens: Vec<Token<'_>> = plain_lua_tokens(code).collect();
    let operands = Operands { partners: bracket_partners(&tokens)?, tokens: &tokens };
    // Each edit has the offset of a token's start or end, and the text to insert there.
    let mut openings = Vec::new();
    let mut edits = Vec::new();
    let mut separators = BTreeSet::new();
    for (index, operator) in tokens.iter().enumerate() {
        let (function, first) = match operator.text {
            "^" => ("power", operands.start_of_simple(index.checked_sub(1)?)?),
            "%" => ("modulo", operands.start_of_product(index.checked_sub(1)?)?),
            _ => continue,
        };
        let last = operands.end_of_power(index + 1)?;
        let left_name = quoted_name(&tokens[first..index]);
        let right_name = quoted_name(&tokens[index + 1..=last]);
        let opening = format!("((\"\").__gem_{function}({left_name},{right_name},");
        openings.push((tokens[first].range.start, opening));
        edits.push((tokens[last].range.end, "))".to_owned()));
        // A statement that begins with `(` must not become a call of the result.
        if operands.is(last + 1, &["("]) {
            separators.insert(tokens[last].range.end);
        }
    }
    if edits.is_empty() {
        return None;
    }
    edits.extend(separators.into_iter().map(|offset| (offset, ";".to_owned())));
    // Of two calls that begin at the same token, the one for the later operator is the outer one.
    edits.extend(openings.into_iter().rev());
    edits.sort_by_key(|(offset, _)| *offset);

    let mut with_commas = code.to_owned();
    for operator in tokens.iter().filter(|token| token.is_any(&["^", "%"])) {
        with_commas.replace_range(operator.range.clone(), ",");
    }
    let mut result = String::new();
    let mut copied_to = 0;
    for (offset, text) in edits {
        result.extend([&with_commas[copied_to..offset], &text]);
        copied_to = offset;
    }
    Some(result + &with_commas[copied_to..])
}

/// Returns the name of an operand such as `r` or `var.r` as a Lua string, and otherwise `nil`.
fn quoted_name(operand: &[Token<'_>]) -> String {
    match operand {
        [name] | [.., Token { text: ".", .. }, name] if name.kind == Kind::Name => {
            format!("\"{}\"", name.text)
        }
        _ => "nil".to_owned(),
    }
}

/// Returns, for each bracket, the index of the bracket that matches it.
fn bracket_partners(tokens: &[Token<'_>]) -> Option<Vec<usize>> {
    let mut partners = vec![0; tokens.len()];
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if token.is_any(&["(", "[", "{"]) {
            open.push(index);
        } else if token.is_any(&[")", "]", "}"]) {
            let opening = open.pop()?;
            partners[opening] = index;
            partners[index] = opening;
        }
    }
    open.is_empty().then_some(partners)
}

/// Finds the ends of operands. All positions are indexes of tokens.
///
/// A simple expression has no operator outside its brackets, like `2` or `a.b[i + 1](x)`.
struct Operands<'a> {
    tokens: &'a [Token<'a>],
    partners: Vec<usize>,
}

impl Operands<'_> {
    fn is(&self, index: usize, choices: &[&str]) -> bool {
        self.tokens.get(index).is_some_and(|token| token.is_any(choices))
    }

    fn ends_expression(&self, index: usize) -> bool {
        self.tokens[index].kind != Kind::KeywordOrSign
            || self.is(index, &[")", "]", "}", "nil", "true", "false", "..."])
    }

    /// Returns the start of the simple expression that ends at `last`.
    fn start_of_simple(&self, mut last: usize) -> Option<usize> {
        for _ in 0..MAX_STEPS {
            if !self.ends_expression(last) {
                return None;
            }
            let first = if self.is(last, &[")", "]", "}"]) { self.partners[last] } else { last };
            let before = first.checked_sub(1)?;
            if self.is(before, &[".", ":"]) {
                last = before.checked_sub(1)?;
            } else if self.ends_expression(before) {
                // An operand never begins a statement, so this is a call or an index.
                last = before;
            } else {
                return Some(first);
            }
        }
        None
    }

    /// Returns the start of the expression that ends at `last`, and has no operator that binds less
    /// tightly than `*`.
    fn start_of_product(&self, last: usize) -> Option<usize> {
        let mut first = self.start_of_simple(last)?;
        for _ in 0..MAX_STEPS {
            let before = first.checked_sub(1)?;
            let is_negation =
                self.is(before, &["-"]) && !self.ends_expression(before.checked_sub(1)?);
            if is_negation || self.is(before, &["not", "#"]) {
                first = before;
            } else if self.is(before, &["*", "/", "%", "^"]) {
                first = self.start_of_simple(before.checked_sub(1)?)?;
            } else {
                return Some(first);
            }
        }
        None
    }

    /// Returns the end of the simple expression that begins at `first`.
    fn end_of_simple(&self, first: usize) -> Option<usize> {
        let token = self.tokens.get(first)?;
        let mut last = if token.is_any(&["(", "{"]) { self.partners[first] } else { first };
        if token.kind != Kind::Name && !token.is("(") {
            return self.ends_expression(last).then_some(last);
        }
        for _ in 0..MAX_STEPS {
            let next = last + 1;
            if self.is(next, &[".", ":"]) {
                last = next + 1;
            } else if self.is(next, &["(", "[", "{"]) {
                last = self.partners[next];
            } else if self.tokens.get(next).is_some_and(|next| next.kind == Kind::Text) {
                last = next;
            } else {
                return (last < self.tokens.len()).then_some(last);
            }
        }
        None
    }

    /// Returns the end of the expression that begins at `first`, and has no binary operator but `^`.
    fn end_of_power(&self, mut first: usize) -> Option<usize> {
        for _ in 0..MAX_STEPS {
            if self.is(first, &["-", "not", "#"]) {
                first += 1;
                continue;
            }
            let last = self.end_of_simple(first)?;
            if !self.is(last + 1, &["^"]) {
                return Some(last);
            }
            first = last + 2;
        }
        None
    }
}
