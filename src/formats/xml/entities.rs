//! Puts entities into a text, within limits, and keeps track of where each piece came from.
//!
//! On the way it takes out comments and declarations, and refuses what would cost the parser too
//! much stack or time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Piece, Text, WRAPPER};
use crate::formats::Reading;
use crate::source::{Diagnostic, Origin, Source, Step};
use crate::wording::nearest;

const MOST_ENTITY_DEPTH: usize = 30;
const MOST_USES: usize = 500_000;
/// The text may grow to so many bytes, and four times the size of its files.
const SPARE_BYTES: usize = 16 << 20;
const MOST_ELEMENT_DEPTH: i32 = 200;
const MOST_ATTRIBUTES: usize = 500;
const BUILT_IN: [&str; 5] = ["amp", "lt", "gt", "quot", "apos"];

#[derive(Clone)]
struct Entity {
    /// What stands between its quotes.
    value: Origin,
    is_file: bool,
}

struct Expander<'a, 'r> {
    reading: &'a mut Reading<'r>,
    out: Text,
    entities: HashMap<String, Entity>,
    /// Those that are being put in.
    open: Vec<String>,
    uses: usize,
    /// Also counts what was read and left out.
    bytes: usize,
    depth: i32,
}

pub fn expand(
    source: &Arc<Source>,
    via: Option<Arc<Step>>,
    reading: &mut Reading<'_>,
) -> Result<Text, Diagnostic> {
    // Real files use this prefix without declaring it.
    let text = format!("<{WRAPPER} xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">");
    let start = Piece { at: text.len(), source: source.clone(), from: 0, via: via.clone() };
    let out = Text { text, pieces: vec![start] };
    let mut expander = Expander {
        reading,
        out,
        entities: HashMap::new(),
        open: Vec::new(),
        uses: 0,
        bytes: 0,
        depth: 0,
    };
    expander.content(&whole(source, via))?;
    expander.out.text += &format!("</{WRAPPER}>");
    Ok(expander.out)
}

fn whole(source: &Arc<Source>, via: Option<Arc<Step>>) -> Origin {
    Origin { span: source.span(0..source.text.trim_end_matches(['\u{1A}', '\r', '\n']).len()), via }
}

fn part(of: &Origin, range: Range<usize>) -> Origin {
    Origin { span: of.span.source.span(range), via: of.via.clone() }
}

/// The place after the next `end`, for what began at `start`.
fn after(
    text: &Origin,
    start: usize,
    skip: usize,
    end: &str,
    what: &str,
) -> Result<usize, Diagnostic> {
    let found = text.span.source.text[start + skip..text.span.range.end].find(end);
    let unclosed = || {
        Diagnostic::error(format!("this {what} is never closed"))
            .at(&part(text, start..start + skip))
    };
    found.map(|at| start + skip + at + end.len()).ok_or_else(unclosed)
}

impl Expander<'_, '_> {
    fn copy(&mut self, text: &Origin, range: Range<usize>) {
        let (at, source, via) = (self.out.text.len(), text.span.source.clone(), text.via.clone());
        if !range.is_empty() {
            self.out.text += &source.text[range.clone()];
            self.out.pieces.push(Piece { at, source, from: range.start, via });
        }
    }

    fn content(&mut self, text: &Origin) -> Result<(), Diagnostic> {
        let (all, Range { start: mut at, end }) = (&text.span.source.text, text.span.range.clone());
        let mut copied = at;
        while let Some(found) = all[at..end].find(['<', '&']) {
            let (start, rest) = (at + found, &all[at + found..end]);
            let is_dropped =
                ["<!--", "<?", "<!DOCTYPE"].iter().any(|opening| rest.starts_with(opening));
            if is_dropped {
                self.copy(text, copied..start);
            }
            at = if rest.starts_with("<!--") {
                after(text, start, 4, "-->", "comment")?
            } else if rest.starts_with("<?") {
                after(text, start, 2, "?>", "declaration")?
            } else if rest.starts_with("<!DOCTYPE") {
                self.declarations(text, start + 9, true)?
            } else if rest.starts_with("<![CDATA[") {
                after(text, start, 9, "]]>", "section")?
            } else if rest.starts_with('<') {
                self.tag(text, start, &mut copied)?
            } else {
                self.reference(text, start, &mut copied, false)?
            };
            copied = if is_dropped { at } else { copied };
        }
        self.copy(text, copied..end);
        Ok(())
    }

    /// Gives the place after it. What is wrong with it is left for the parser to say.
    fn tag(
        &mut self,
        text: &Origin,
        start: usize,
        copied: &mut usize,
    ) -> Result<usize, Diagnostic> {
        let bytes = &text.span.source.text.as_bytes()[..text.span.range.end];
        let refuse = |cause: &str| Err(Diagnostic::error(cause).at(&part(text, start..start + 1)));
        let (mut at, mut quote, mut attributes) = (start + 1, None, 0);
        while let Some(&byte) = bytes.get(at) {
            match (byte, quote) {
                (b'<', _) | (b'>', None) => break,
                (b'"' | b'\'', None) => (quote, attributes) = (Some(byte), attributes + 1),
                _ if Some(byte) == quote => quote = None,
                (b'&', Some(_)) => at = self.reference(text, at, copied, true)? - 1,
                _ => {}
            }
            at += 1;
        }
        self.depth +=
            if bytes.get(start + 1) == Some(&b'/') { -1 } else { i32::from(bytes[at - 1] != b'/') };
        if bytes.get(at) != Some(&b'>') {
            refuse(if quote.is_some() {
                "a quote in this tag is never closed"
            } else {
                "this tag lacks its `>`"
            })
        } else if self.depth > MOST_ELEMENT_DEPTH {
            refuse("elements are nested more than 200 deep")
        } else if attributes > MOST_ATTRIBUTES {
            refuse("this element has more than 500 attributes")
        } else {
            Ok(at + 1)
        }
    }

    /// Puts in what the `&name;` or `%name;` at `start` stands for, and gives the place after it.
    fn reference(
        &mut self,
        text: &Origin,
        start: usize,
        copied: &mut usize,
        in_value: bool,
    ) -> Result<usize, Diagnostic> {
        let rest = &text.span.source.text[start..text.span.range.end];
        let length =
            rest[1..].find(|letter: char| !letter.is_alphanumeric() && !"_-.:".contains(letter));
        let Some(length) =
            length.filter(|length| *length > 0 && rest[1 + length..].starts_with(';'))
        else {
            return Ok(start + 1);
        };
        let (is_parameter, end) = (rest.starts_with('%'), start + length + 2);
        let (name, place) = (&rest[usize::from(!is_parameter)..=length], part(text, start..end));
        if BUILT_IN.contains(&name) {
            return Ok(end);
        }
        if !is_parameter {
            self.copy(text, *copied..start);
            *copied = end;
        }
        let value = self.value_of(name, &place, in_value)?;
        self.open.push(name.to_owned());
        match (is_parameter, in_value) {
            (true, _) => self.declarations(&value, value.span.range.start, false).map(drop)?,
            (_, true) => self.attribute_text(&value)?,
            _ => self.content(&value)?,
        }
        self.open.pop();
        Ok(end)
    }

    fn attribute_text(&mut self, value: &Origin) -> Result<(), Diagnostic> {
        let Range { start: mut at, end } = value.span.range.clone();
        let (all, mut copied) = (&value.span.source.text, at);
        while let Some(found) = all[at..end].find(['&', '"', '\'']).map(|found| at + found) {
            at = found + 1;
            if all[found..].starts_with('&') {
                at = self.reference(value, found, &mut copied, true)?;
            } else {
                self.copy(value, copied..found);
                self.out.text += if all[found..].starts_with('"') { "&quot;" } else { "&apos;" };
                copied = at;
            }
        }
        self.copy(value, copied..end);
        Ok(())
    }

    fn value_of(
        &mut self,
        name: &str,
        place: &Origin,
        in_value: bool,
    ) -> Result<Origin, Diagnostic> {
        let error = |cause: String| Diagnostic::error(cause).at(place);
        let Some(Entity { value, is_file }) = self.entities.get(name).cloned() else {
            let near = nearest(name, self.entities.keys().map(String::as_str));
            return Err(error(format!("the entity `{name}` is not declared")).suggesting(near));
        };
        if self.open.iter().any(|open| open == name) || self.open.len() >= MOST_ENTITY_DEPTH {
            return Err(error(format!(
                "the entity `{name}` holds itself, or is more than {MOST_ENTITY_DEPTH} deep"
            )));
        }
        if is_file && in_value {
            return Err(error(format!(
                "the entity `{name}` is a file, and cannot stand in an attribute"
            )));
        }
        let via =
            Some(Arc::new(Step { relation: "included from".to_owned(), origin: place.clone() }));
        let value = if is_file {
            whole(&self.reading.open(value.span.text(), &value)?, via)
        } else {
            Origin { via, ..value }
        };
        (self.uses, self.bytes) = (self.uses + 1, self.bytes + value.span.range.len());
        let files: usize = self.reading.sources.iter().map(|source| source.text.len()).sum();
        if self.uses > MOST_USES || self.bytes > SPARE_BYTES + 4 * files {
            let outermost = place.steps().last().map_or(place, |step| &step.origin);
            let error = Diagnostic::error("the entities expand to too much text");
            return Err(error
                .with_hint("the limits are 500,000 uses, and 16 MB more than four times the files")
                .at(outermost));
        }
        self.reading.progress.check().map(|()| value)
    }

    /// Reads on to the end of the text, or of the `<!DOCTYPE` that it is in. Gives the place after that.
    fn declarations(
        &mut self,
        text: &Origin,
        mut at: usize,
        in_doctype: bool,
    ) -> Result<usize, Diagnostic> {
        let (all, start, mut in_brackets) =
            (&text.span.source.text[..text.span.range.end], at, !in_doctype);
        let mut words: Vec<Range<usize>> = Vec::new();
        while let Some(letter) = all[at..].chars().next() {
            let from = at;
            at += letter.len_utf8();
            match letter {
                '<' if all[from..].starts_with("<!--") => {
                    at = after(text, from, 4, "-->", "comment")?
                }
                '"' | '\'' => {
                    at = after(text, from, 1, &all[from..at], "quote")?;
                    words.push(from..at);
                }
                '[' | ']' => {
                    in_brackets = letter == '[';
                    words.clear();
                }
                '>' if !in_brackets => return Ok(at),
                '>' => self.declare(text, &std::mem::take(&mut words))?,
                '%' if words.is_empty() && in_brackets => {
                    at = self.reference(text, from, &mut 0, false)?
                }
                _ if letter.is_whitespace() => {}
                _ => match words.last_mut().filter(|word| word.end == from) {
                    Some(word) => word.end = at,
                    None => words.push(from..at),
                },
            }
        }
        let unclosed = || {
            Diagnostic::error("this `<!DOCTYPE` is never closed").at(&part(text, start - 9..start))
        };
        if in_doctype { Err(unclosed()) } else { Ok(at) }
    }

    /// The first declaration of a name counts.
    fn declare(&mut self, text: &Origin, words: &[Range<usize>]) -> Result<(), Diagnostic> {
        let written: Vec<&str> =
            words.iter().map(|word| &text.span.source.text[word.clone()]).collect();
        let (name, rest) = match &written[..] {
            ["<!ENTITY", "%", name, rest @ ..] => (format!("%{name}"), rest),
            ["<!ENTITY", name, rest @ ..] => ((*name).to_owned(), rest),
            _ => return Ok(()),
        };
        let is_quoted = |word: &str| {
            word.len() > 1 && word.starts_with(['"', '\'']) && word.ends_with(['"', '\''])
        };
        let is_file = match rest {
            [value] if is_quoted(value) => false,
            ["SYSTEM", file] | ["PUBLIC", _, file] if is_quoted(file) => true,
            [.., "NDATA", _] => return Ok(()),
            _ => {
                let error = Diagnostic::error(
                    "an entity is declared as `<!ENTITY name SYSTEM \"file\">` or `<!ENTITY name \"text\">`",
                );
                return Err(error.at(&part(text, words[0].clone())));
            }
        };
        let Range { start, end } = words[words.len() - 1];
        self.entities
            .entry(name)
            .or_insert(Entity { value: part(text, start + 1..end - 1), is_file });
        Ok(())
    }
}
