//! Counts the tokens of a plain text before it is parsed.

use crate::gem::lexer::{Kind, Lexer};

/// What a text contains. Counting needs no memory, so limits can be checked before parsing.
#[derive(Default)]
pub struct TokenCounts {
    /// The number of words, which is at least the number of instructions.
    pub words: usize,
    /// An estimate of the number of values that are not words, including the skipped ones.
    pub values: usize,
    /// The number of `{` minus the number of `}`.
    pub(super) unclosed_braces: isize,
}

impl TokenCounts {
    pub fn of(text: &str) -> Self {
        let mut counts = Self::default();
        let mut follows_comma = false;
        for token in Lexer::new(text) {
            match token.kind {
                Kind::Comment => continue,
                Kind::Word => counts.words += 1,
                Kind::Sign('{') => counts.unclosed_braces += 1,
                Kind::Sign('}') => counts.unclosed_braces -= 1,
                Kind::Sign('(' | ')') => {}
                // Two commas in a row have a skipped value between them.
                Kind::Sign(',') => counts.values += usize::from(follows_comma),
                _ => counts.values += 1,
            }
            follows_comma = token.kind == Kind::Sign(',');
        }
        counts
    }
}
