//! Splits a text into plain text and macros. This is the first step of parsing a template.

use std::ops::Range;

use crate::gem::lexer::{Kind, Lexer};

/// A `#` line or a `$(…)`.
pub struct Macro {
    /// This is [`Kind::MacroLine`] or [`Kind::Macro`].
    pub kind: Kind,
    pub range: Range<usize>,
    /// If the macro is inside quotes, this is the offset at which that string ends.
    pub string_end: Option<usize>,
}

/// Finds every macro in a text. A macro inside quotes counts, but one inside a comment does not.
pub fn macros(text: &str) -> Vec<Macro> {
    let mut found = Vec::new();
    if !text.contains('#') && !text.contains('$') {
        return found;
    }
    for token in Lexer::new(text) {
        match token.kind {
            Kind::MacroLine | Kind::Macro { .. } => {
                found.push(Macro { kind: token.kind, range: token.range, string_end: None });
            }
            Kind::Quoted => {
                let string_end = Some(token.range.end);
                let mut lexer = Lexer::new(&text[..token.range.end]);
                lexer.position = token.range.start;
                while let Some(distance) = text[lexer.position..token.range.end].find("$(") {
                    lexer.position += distance;
                    if let Some(inner) = lexer.next() {
                        found.push(Macro { kind: inner.kind, range: inner.range, string_end });
                    }
                }
            }
            _ => {}
        }
    }
    found
}
