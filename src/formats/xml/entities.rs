//! Expands the entities of an XML file, within limits, and records where each piece came from.
//!
//! The same pass removes comments and declarations, and refuses text that would cost the parser
//! too much stack or time.
//!
//! In this file, `input` is the stretch of a source that is being read: a whole file, or the value
//! of an entity. Offsets count from the start of that source. `copied` is the offset up to which
//! the input has been copied to the output, or skipped.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::{ExpandedText, Segment, WRAPPER_TAG};
use crate::base::wording::nearest;
use crate::base::{ChainStep, Diagnostic, Source, SourceLocation, codes};
use crate::formats::ReadContext;

const MAX_ENTITY_DEPTH: usize = 30;
const MAX_ENTITY_USES: usize = 500_000;
/// Entities may expand to four times the size of the files, plus this many bytes.
const MAX_EXTRA_BYTES: usize = 16 << 20;
const MAX_ELEMENT_DEPTH: i32 = 200;
const MAX_ATTRIBUTES: usize = 500;

/// The entities that XML itself defines. The parser expands these.
const BUILT_IN_ENTITIES: [&str; 5] = ["amp", "lt", "gt", "quot", "apos"];
const DOCTYPE: &str = "<!DOCTYPE";

#[derive(Clone)]
struct Entity {
    /// The text between the quotes of the entity's declaration.
    value: SourceLocation,
    /// Whether `value` is the name of a file, and not the text of the entity itself.
    is_file: bool,
}

struct Expander<'a, 'r> {
    context: &'a mut ReadContext<'r>,
    output: ExpandedText,
    /// The declared entities by name. The name of a parameter entity starts with `%`.
    entities: HashMap<String, Entity>,
    /// The names of the entities that are being expanded, outermost first.
    open_entities: Vec<String>,
    entity_uses: usize,
    /// The size of all the entity values so far, including text that was read but not copied.
    expanded_bytes: usize,
    element_depth: i32,
}

pub fn expand(
    source: &Arc<Source>,
    via: Option<Arc<ChainStep>>,
    context: &mut ReadContext<'_>,
) -> Result<ExpandedText, Diagnostic> {
    // Real files use the prefix `xsi` without declaring it.
    let text = format!("<{WRAPPER_TAG} xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">");
    let first_segment =
        Segment { start: text.len(), source: source.clone(), source_start: 0, via: via.clone() };
    let mut expander = Expander {
        context,
        output: ExpandedText { text, segments: vec![first_segment], first_root_end: None },
        entities: HashMap::new(),
        open_entities: Vec::new(),
        entity_uses: 0,
        expanded_bytes: 0,
        element_depth: 0,
    };
    expander.expand_content(&whole_file(source, via))?;
    expander.output.text += &format!("</{WRAPPER_TAG}>");
    Ok(expander.output)
}

/// Returns all of a file, except the line ends and the DOS end-of-file marks at its end.
fn whole_file(source: &Arc<Source>, via: Option<Arc<ChainStep>>) -> SourceLocation {
    let length = source.text.trim_end_matches(['\u{1A}', '\r', '\n']).len();
    SourceLocation { span: source.span(0..length), via }
}

fn location_in(input: &SourceLocation, range: Range<usize>) -> SourceLocation {
    SourceLocation { span: input.span.source.span(range), via: input.via.clone() }
}

/// Skips the construct that starts with `opening` at `start`, and returns the offset after its
/// `closing`. `what` names the construct in the error if it is never closed.
fn skip_delimited(
    input: &SourceLocation,
    start: usize,
    opening: &str,
    closing: &str,
    what: &str,
) -> Result<usize, Diagnostic> {
    let inside = start + opening.len();
    match input.span.source.text[inside..input.span.range.end].find(closing) {
        Some(length) => Ok(inside + length + closing.len()),
        None => {
            let error =
                Diagnostic::error(codes::XML_SYNTAX, format!("this {what} is never closed"));
            Err(error.at(&location_in(input, start..inside)))
        }
    }
}

/// Returns the `&name;` or `%name;` at the start of `text`, which must start with `&` or `%`.
/// Returns `None` if no name and `;` follow that sign.
fn leading_reference(text: &str) -> Option<&str> {
    let ends_name = |letter: char| !letter.is_alphanumeric() && !"_-.:".contains(letter);
    let name_end = 1 + text[1..].find(ends_name)?;
    let is_reference = name_end > 1 && text[name_end..].starts_with(';');
    is_reference.then(|| &text[..=name_end])
}

impl Expander<'_, '_> {
    /// Copies a range of the input to the output.
    fn copy(&mut self, input: &SourceLocation, range: Range<usize>) {
        if range.is_empty() {
            return;
        }
        self.output.segments.push(Segment {
            start: self.output.text.len(),
            source: input.span.source.clone(),
            source_start: range.start,
            via: input.via.clone(),
        });
        self.output.text += &input.span.source.text[range];
    }

    /// Copies elements and text to the output, and expands the entities in them.
    fn expand_content(&mut self, input: &SourceLocation) -> Result<(), Diagnostic> {
        let text = &input.span.source.text;
        let Range { start: mut offset, end } = input.span.range;
        let mut copied = offset;
        while let Some(distance) = text[offset..end].find(['<', '&']) {
            let start = offset + distance;
            let rest = &text[start..end];
            let is_dropped =
                ["<!--", "<?", DOCTYPE].iter().any(|opening| rest.starts_with(opening));
            if is_dropped {
                self.copy(input, copied..start);
            }
            offset = if rest.starts_with("<!--") {
                skip_delimited(input, start, "<!--", "-->", "comment")?
            } else if rest.starts_with("<?") {
                skip_delimited(input, start, "<?", "?>", "declaration")?
            } else if rest.starts_with(DOCTYPE) {
                self.read_declarations(input, start + DOCTYPE.len(), true)?
            } else if rest.starts_with("<![CDATA[") {
                skip_delimited(input, start, "<![CDATA[", "]]>", "section")?
            } else if rest.starts_with('<') {
                self.expand_tag(input, start, &mut copied)?
            } else {
                self.expand_reference(input, start, &mut copied, false)?
            };
            if is_dropped {
                copied = offset;
            }
        }
        self.copy(input, copied..end);
        Ok(())
    }

    /// Expands the entities in the tag at `start`, and returns the offset after the tag. This checks
    /// only that the tag ends and is within the limits. The parser reports any other mistake.
    fn expand_tag(
        &mut self,
        input: &SourceLocation,
        start: usize,
        copied: &mut usize,
    ) -> Result<usize, Diagnostic> {
        let bytes = &input.span.source.text.as_bytes()[..input.span.range.end];
        let mut offset = start + 1;
        let mut open_quote = None;
        let mut attributes = 0;
        while let Some(&byte) = bytes.get(offset) {
            match (byte, open_quote) {
                (b'<', _) | (b'>', None) => break,
                (b'"' | b'\'', None) => {
                    open_quote = Some(byte);
                    attributes += 1;
                }
                _ if Some(byte) == open_quote => open_quote = None,
                (b'&', Some(_)) => {
                    offset = self.expand_reference(input, offset, copied, true)?;
                    continue;
                }
                _ => {}
            }
            offset += 1;
        }

        let is_end_tag = bytes.get(start + 1) == Some(&b'/');
        let is_self_closing = bytes[offset - 1] == b'/';
        if is_end_tag {
            self.element_depth -= 1;
            if self.element_depth == 0 {
                let end_in_output = self.output.text.len() + (offset + 1 - *copied);
                self.output.first_root_end.get_or_insert(end_in_output);
            }
        } else if !is_self_closing {
            self.element_depth += 1;
        }

        let error = if bytes.get(offset) != Some(&b'>') {
            let message = match open_quote {
                Some(_) => "a quote in this tag is never closed",
                None => "this tag lacks its `>`",
            };
            Diagnostic::error(codes::XML_SYNTAX, message)
        } else if self.element_depth > MAX_ELEMENT_DEPTH {
            let message = format!("elements are nested more than {MAX_ELEMENT_DEPTH} deep");
            Diagnostic::error(codes::LIMIT_EXCEEDED, message)
        } else if attributes > MAX_ATTRIBUTES {
            let message = format!("this element has more than {MAX_ATTRIBUTES} attributes");
            Diagnostic::error(codes::LIMIT_EXCEEDED, message)
        } else {
            return Ok(offset + 1);
        };
        Err(error.at(&location_in(input, start..start + 1)))
    }

    /// Replaces the `&name;` at `start` by the value of its entity, and returns the offset after it.
    /// A built-in entity, or an `&` that starts no reference, is left for the parser.
    fn expand_reference(
        &mut self,
        input: &SourceLocation,
        start: usize,
        copied: &mut usize,
        in_attribute: bool,
    ) -> Result<usize, Diagnostic> {
        let rest = &input.span.source.text[start..input.span.range.end];
        let Some(reference) = leading_reference(rest) else { return Ok(start + 1) };
        let end = start + reference.len();
        let name = &reference[1..reference.len() - 1];
        if BUILT_IN_ENTITIES.contains(&name) {
            return Ok(end);
        }
        self.copy(input, *copied..start);
        *copied = end;

        let value = self.entity_value(name, &location_in(input, start..end), in_attribute)?;
        self.open_entities.push(name.to_owned());
        if in_attribute {
            self.expand_attribute_text(&value)?;
        } else {
            self.expand_content(&value)?;
        }
        self.open_entities.pop();
        Ok(end)
    }

    /// Reads the declarations that the `%name;` at `start` stands for, and returns the offset after it.
    fn read_parameter_entity(
        &mut self,
        input: &SourceLocation,
        start: usize,
    ) -> Result<usize, Diagnostic> {
        let rest = &input.span.source.text[start..input.span.range.end];
        let Some(reference) = leading_reference(rest) else { return Ok(start + 1) };
        let end = start + reference.len();
        // The name keeps its `%`.
        let name = &reference[..reference.len() - 1];

        let value = self.entity_value(name, &location_in(input, start..end), false)?;
        self.open_entities.push(name.to_owned());
        self.read_declarations(&value, value.span.range.start, false)?;
        self.open_entities.pop();
        Ok(end)
    }

    /// Copies the value of an entity into an attribute. Its quotes are escaped, so that they do not
    /// end the attribute.
    fn expand_attribute_text(&mut self, input: &SourceLocation) -> Result<(), Diagnostic> {
        let text = &input.span.source.text;
        let Range { start: mut offset, end } = input.span.range;
        let mut copied = offset;
        while let Some(distance) = text[offset..end].find(['&', '"', '\'']) {
            let start = offset + distance;
            let rest = &text[start..];
            if rest.starts_with('&') {
                offset = self.expand_reference(input, start, &mut copied, true)?;
            } else {
                self.copy(input, copied..start);
                self.output.text += if rest.starts_with('"') { "&quot;" } else { "&apos;" };
                offset = start + 1;
                copied = offset;
            }
        }
        self.copy(input, copied..end);
        Ok(())
    }

    /// Returns the text that an entity stands for, and counts this use against the limits.
    fn entity_value(
        &mut self,
        name: &str,
        used_at: &SourceLocation,
        in_attribute: bool,
    ) -> Result<SourceLocation, Diagnostic> {
        let entity = self.usable_entity(name, in_attribute).map_err(|error| error.at(used_at))?;
        let step = ChainStep { relation: "included from".to_owned(), location: used_at.clone() };
        let via = Some(Arc::new(step));
        let value = if entity.is_file {
            let source = self.context.open(entity.value.span.text(), &entity.value)?;
            whole_file(&source, via)
        } else {
            SourceLocation { via, ..entity.value }
        };
        self.count_use(value.span.range.len(), used_at)?;
        self.context.check_cancelled()?;
        Ok(value)
    }

    /// Looks up an entity, and fails if it cannot be expanded here.
    fn usable_entity(&self, name: &str, in_attribute: bool) -> Result<Entity, Diagnostic> {
        let Some(entity) = self.entities.get(name) else {
            let message = format!("the entity `{name}` is not declared");
            let suggestion = nearest(name, self.entities.keys().map(String::as_str));
            return Err(
                Diagnostic::error(codes::XML_UNKNOWN_ENTITY, message).with_suggestion(suggestion)
            );
        };
        if self.open_entities.iter().any(|open| open == name) {
            let message = format!("the entity `{name}` includes itself");
            return Err(Diagnostic::error(codes::XML_RECURSIVE_ENTITY, message));
        }
        if self.open_entities.len() >= MAX_ENTITY_DEPTH {
            let message =
                format!("the entity `{name}` is nested more than {MAX_ENTITY_DEPTH} deep");
            return Err(Diagnostic::error(codes::LIMIT_EXCEEDED, message));
        }
        if entity.is_file && in_attribute {
            let message = format!("the entity `{name}` is a file, so an attribute cannot use it");
            return Err(Diagnostic::error(codes::XML_SYNTAX, message));
        }
        Ok(entity.clone())
    }

    /// Counts one use of an entity whose value has this many bytes. Fails if that passes a limit.
    fn count_use(&mut self, bytes: usize, used_at: &SourceLocation) -> Result<(), Diagnostic> {
        self.entity_uses += 1;
        self.expanded_bytes += bytes;
        let file_bytes: usize = self.context.sources.iter().map(|source| source.text.len()).sum();
        let max_bytes = MAX_EXTRA_BYTES + 4 * file_bytes;
        if self.entity_uses <= MAX_ENTITY_USES && self.expanded_bytes <= max_bytes {
            return Ok(());
        }
        let outermost_use = used_at.steps().last().map_or(used_at, |step| &step.location);
        let hint = "entities may be used 500,000 times, and may expand to four times the size of \
            the files plus 16 MB";
        let error =
            Diagnostic::error(codes::LIMIT_EXCEEDED, "the entities expand to too much text");
        Err(error.with_hint(hint).at(outermost_use))
    }

    /// Reads declarations from `start` on, and returns the offset after them. They end with the
    /// `<!DOCTYPE` if `in_doctype` is true, and otherwise with the input.
    fn read_declarations(
        &mut self,
        input: &SourceLocation,
        start: usize,
        in_doctype: bool,
    ) -> Result<usize, Diagnostic> {
        let text = &input.span.source.text[..input.span.range.end];
        let mut offset = start;
        // A `<!DOCTYPE` has its declarations between square brackets.
        let mut in_brackets = !in_doctype;
        // These are the words of the current declaration. A quoted text is one word.
        let mut words: Vec<Range<usize>> = Vec::new();
        while let Some(letter) = text[offset..].chars().next() {
            let letter_start = offset;
            offset += letter.len_utf8();
            match letter {
                '<' if text[letter_start..].starts_with("<!--") => {
                    offset = skip_delimited(input, letter_start, "<!--", "-->", "comment")?;
                }
                '"' | '\'' => {
                    let quote = &text[letter_start..offset];
                    offset = skip_delimited(input, letter_start, quote, quote, "quote")?;
                    words.push(letter_start..offset);
                }
                '[' | ']' => {
                    in_brackets = letter == '[';
                    words.clear();
                }
                '>' if !in_brackets => return Ok(offset),
                '>' => {
                    self.declare_entity(input, &words)?;
                    words.clear();
                }
                '%' if words.is_empty() && in_brackets => {
                    offset = self.read_parameter_entity(input, letter_start)?;
                }
                _ if letter.is_whitespace() => {}
                _ => match words.last_mut() {
                    Some(word) if word.end == letter_start => word.end = offset,
                    _ => words.push(letter_start..offset),
                },
            }
        }
        if in_doctype {
            let error = Diagnostic::error(codes::XML_SYNTAX, "this `<!DOCTYPE` is never closed");
            return Err(error.at(&location_in(input, start - DOCTYPE.len()..start)));
        }
        Ok(offset)
    }

    /// Records the entity that a declaration defines, and ignores any other kind of declaration.
    /// If a name is declared twice, the first declaration counts.
    fn declare_entity(
        &mut self,
        input: &SourceLocation,
        word_ranges: &[Range<usize>],
    ) -> Result<(), Diagnostic> {
        let text = &input.span.source.text;
        let words: Vec<&str> = word_ranges.iter().map(|range| &text[range.clone()]).collect();
        let (name, definition) = match &words[..] {
            ["<!ENTITY", "%", name, definition @ ..] => (format!("%{name}"), definition),
            ["<!ENTITY", name, definition @ ..] => ((*name).to_owned(), definition),
            _ => return Ok(()),
        };
        let is_file = match definition {
            [value] if is_quoted(value) => false,
            ["SYSTEM", file] | ["PUBLIC", _, file] if is_quoted(file) => true,
            // This declares data that is not XML, such as a picture.
            [.., "NDATA", _] => return Ok(()),
            _ => {
                let message = "an entity must be declared as `<!ENTITY name SYSTEM \"file\">` or \
                    `<!ENTITY name \"text\">`";
                let error = Diagnostic::error(codes::XML_SYNTAX, message);
                return Err(error.at(&location_in(input, word_ranges[0].clone())));
            }
        };
        let quoted = &word_ranges[word_ranges.len() - 1];
        let value = location_in(input, quoted.start + 1..quoted.end - 1);
        self.entities.entry(name).or_insert(Entity { value, is_file });
        Ok(())
    }
}

fn is_quoted(word: &str) -> bool {
    word.len() > 1 && word.starts_with(['"', '\'']) && word.ends_with(['"', '\''])
}
