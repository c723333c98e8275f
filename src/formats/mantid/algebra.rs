//! How a shape's primitives are combined: a blank intersects, `:` unites, and `#` takes the
//! complement. As in Mantid, it goes from left to right with no precedence.

use std::collections::HashMap;
use std::iter::Peekable;

use crate::scene::Solid;
use crate::source::Diagnostic;
use crate::wording::nearest;

const MOST_DEPTH: u32 = 150;
const MOST_WORDS: usize = 200_000;
const SIGNS: [char; 4] = ['(', ')', ':', '#'];

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split_whitespace().flat_map(|word| word.split_inclusive(SIGNS));
    let parted = pieces
        .flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(SIGNS).len())));
    parted.filter(|word| !word.is_empty())
}

pub fn solid(text: &str, primitives: &HashMap<&str, Solid>) -> Result<Solid, Diagnostic> {
    if words(text).count() > MOST_WORDS {
        return Err(Diagnostic::error("the algebra has more than 200,000 terms"));
    }
    let mut parser = Parser { words: words(text).peekable(), primitives };
    let term = parser.sequence(0)?;
    match parser.words.next() {
        Some(_) => Err(Diagnostic::error("a `)` in the algebra closes nothing")),
        None => Ok(term.solid),
    }
}

struct Term {
    solid: Solid,
    depth: u32,
    /// It is to be united with what stands before it.
    adds: bool,
}

struct Parser<'a, W: Iterator> {
    words: Peekable<W>,
    primitives: &'a HashMap<&'a str, Solid>,
}

fn check(depth: u32) -> Result<u32, Diagnostic> {
    let too_deep =
        || Diagnostic::error(format!("the algebra is nested more than {MOST_DEPTH} deep"));
    (depth <= MOST_DEPTH).then_some(depth).ok_or_else(too_deep)
}

impl<'a, W: Iterator<Item = &'a str>> Parser<'a, W> {
    fn sequence(&mut self, level: u32) -> Result<Term, Diagnostic> {
        let mut all = self.term(level)?;
        while self.words.peek().is_some_and(|word| *word != ")") {
            let next = self.term(level)?;
            match (&mut all.solid, next.adds) {
                (Solid::Union(parts), true) | (Solid::Intersection(parts), false) => {
                    parts.push(next.solid)
                }
                (_, adds) => {
                    let parts = vec![all.solid, next.solid];
                    all.solid = if adds { Solid::Union(parts) } else { Solid::Intersection(parts) };
                    all.depth += 1;
                }
            }
            all.depth = check(all.depth.max(next.depth + 1))?;
        }
        Ok(all)
    }

    fn term(&mut self, level: u32) -> Result<Term, Diagnostic> {
        let inner = check(level + 1)?;
        match self.words.next() {
            Some(":") => Ok(Term { adds: true, ..self.term(inner)? }),
            Some("#") => {
                let term = self.term(inner)?;
                Ok(Term { solid: term.solid.complement(), depth: term.depth + 1, ..term })
            }
            Some("(") => {
                let term = self.sequence(inner)?;
                self.words
                    .next()
                    .map(|_| term)
                    .ok_or_else(|| Diagnostic::error("a `(` in the algebra is never closed"))
            }
            Some(")") | None => Err(Diagnostic::error("the algebra lacks the id of a primitive")),
            Some(id) => match self.primitives.get(id) {
                Some(solid) => Ok(Term { solid: solid.clone(), depth: 0, adds: false }),
                None => Err(Diagnostic::error(format!("no primitive has the id `{id}`"))
                    .suggesting(nearest(id, self.primitives.keys().copied()))),
            },
        }
    }
}
