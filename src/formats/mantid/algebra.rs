//! Parses the `<algebra>` that combines the primitives of a shape.
//!
//! A space means intersection, `:` means union, and `#` means complement. As in Mantid, the
//! operators apply from left to right, with no precedence.

use std::collections::HashMap;
use std::iter::Peekable;

use crate::base::wording::{nearest, with_commas};
use crate::base::{Diagnostic, codes};
use crate::geometry::Solid;

const MAX_DEPTH: u32 = 150;
const MAX_TOKENS: usize = 200_000;
pub const SYMBOLS: [char; 4] = ['(', ')', ':', '#'];

/// Splits an algebra into ids and symbols.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace()
        .flat_map(|word| word.split_inclusive(SYMBOLS))
        .flat_map(|piece| {
            let (id, symbol) = piece.split_at(piece.trim_end_matches(SYMBOLS).len());
            [id, symbol]
        })
        .filter(|token| !token.is_empty())
}

/// Returns the solid that an algebra describes. `primitives` has the solid of each id.
pub fn parse(text: &str, primitives: &HashMap<&str, Solid>) -> Result<Solid, Diagnostic> {
    if tokens(text).count() > MAX_TOKENS {
        let message = format!("the algebra has more than {} terms", with_commas(MAX_TOKENS as u64));
        return Err(Diagnostic::error(codes::LIMIT_EXCEEDED, message));
    }
    let mut parser = Parser { tokens: tokens(text).peekable(), primitives };
    let term = parser.sequence(0)?;
    match parser.tokens.next() {
        Some(_) => Err(syntax_error("a `)` in the algebra has no matching `(`")),
        None => Ok(term.solid),
    }
}

/// A part of the algebra that has been parsed.
struct Term {
    solid: Solid,
    /// How deeply the operations in `solid` are nested.
    depth: u32,
    /// True if the term is united with what comes before it, and false if it is intersected.
    is_united: bool,
}

/// A recursive-descent parser. The `level` that its methods take is the depth of the recursion.
struct Parser<'a, T: Iterator> {
    tokens: Peekable<T>,
    primitives: &'a HashMap<&'a str, Solid>,
}

fn syntax_error(message: &str) -> Diagnostic {
    Diagnostic::error(codes::MANTID_ALGEBRA_SYNTAX, message)
}

fn check_depth(depth: u32) -> Result<(), Diagnostic> {
    if depth > MAX_DEPTH {
        let message = format!("the algebra is nested more than {MAX_DEPTH} deep");
        return Err(Diagnostic::error(codes::LIMIT_EXCEEDED, message));
    }
    Ok(())
}

impl<'a, T: Iterator<Item = &'a str>> Parser<'a, T> {
    /// Reads terms up to a `)` or the end of the text, and combines them from left to right.
    fn sequence(&mut self, level: u32) -> Result<Term, Diagnostic> {
        let mut combined = self.term(level)?;
        while self.tokens.peek().is_some_and(|token| *token != ")") {
            let next = self.term(level)?;
            match (&mut combined.solid, next.is_united) {
                // A run of the same operation stays one list, so it does not nest.
                (Solid::Union(parts), true) | (Solid::Intersection(parts), false) => {
                    parts.push(next.solid);
                }
                _ => {
                    let parts = vec![combined.solid, next.solid];
                    combined.solid = if next.is_united {
                        Solid::Union(parts)
                    } else {
                        Solid::Intersection(parts)
                    };
                    combined.depth += 1;
                }
            }
            combined.depth = combined.depth.max(next.depth + 1);
            check_depth(combined.depth)?;
        }
        Ok(combined)
    }

    /// Reads an id or a sequence in brackets, with any `:` and `#` before it.
    fn term(&mut self, level: u32) -> Result<Term, Diagnostic> {
        let inner_level = level + 1;
        check_depth(inner_level)?;
        match self.tokens.next() {
            Some(":") => Ok(Term { is_united: true, ..self.term(inner_level)? }),
            Some("#") => {
                let term = self.term(inner_level)?;
                Ok(Term { solid: term.solid.complement(), depth: term.depth + 1, ..term })
            }
            Some("(") => {
                let term = self.sequence(inner_level)?;
                match self.tokens.next() {
                    Some(_) => Ok(term),
                    None => Err(syntax_error("a `(` in the algebra is never closed")),
                }
            }
            Some(")") | None => Err(syntax_error("the algebra lacks the id of a primitive")),
            Some(id) => self.primitive(id),
        }
    }

    fn primitive(&self, id: &str) -> Result<Term, Diagnostic> {
        let Some(solid) = self.primitives.get(id) else {
            let message = format!("no primitive has the id `{id}`");
            let suggestion = nearest(id, self.primitives.keys().copied());
            return Err(
                Diagnostic::error(codes::MANTID_UNKNOWN_ID, message).with_suggestion(suggestion)
            );
        };
        Ok(Term { solid: solid.clone(), depth: 0, is_united: false })
    }
}
