//! Lua that we generate, and the way from its lines back to what the user wrote.

use std::ops::Range;
use std::sync::Arc;

use crate::gem::lexer::{is_blank, is_minus};
use crate::source::{Origin, Source, Span, Step};

const NAME_PREFIX: &str = "gem#";

/// Lua text in which each line stands for some text of one source.
pub struct Generated {
    pub code: String,
    pub source: Arc<Source>,
    lines: Vec<Range<usize>>,
}

impl Generated {
    pub fn new(source: &Arc<Source>) -> Self {
        Self { code: String::new(), source: source.clone(), lines: vec![Range::default()] }
    }

    /// Begins a line that stands for `range`.
    pub fn line_for(&mut self, range: Range<usize>) {
        self.code.push('\n');
        self.lines.push(range);
    }

    /// What a line, counted from 0, stands for.
    pub fn written(&self, line: usize) -> Option<Range<usize>> {
        self.lines.get(line).cloned()
    }

    /// Widens what the present line stands for.
    pub fn extend_to(&mut self, end: usize) {
        self.lines.last_mut().into_iter().for_each(|line| line.end = line.end.max(end));
    }

    /// Adds the user's own Lua, line for line.
    pub fn copy(&mut self, range: Range<usize>, convert: fn(&str) -> String) {
        let source = self.source.clone();
        let first = source.line_at(range.start);
        for line in first..=source.line_at(range.end) {
            let whole = source.line_range(line);
            let part = whole.start.max(range.start)
                ..whole.end.min(range.end).max(whole.start.max(range.start));
            let text = &source.text[part.clone()];
            if line > first {
                self.line_for(part.end - text.trim_start().len()..part.end);
            }
            self.code += &convert(text);
        }
    }
}

/// Outside quotes, no-break spaces and typeset minus signs become the ones that Lua knows.
pub fn with_plain_signs(code: &str) -> String {
    let (mut quote, mut escaped) = (None, false);
    let plain = |character: char| {
        match quote {
            None if matches!(character, '"' | '\'') => quote = Some(character),
            None if is_minus(character) => return '-',
            None if is_blank(character) && !character.is_ascii_whitespace() => return ' ',
            Some(open) if character == open && !escaped => quote = None,
            _ => {}
        }
        escaped = character == '\\' && !escaped;
        character
    };
    code.chars().map(plain).collect()
}

struct Chunk {
    source: Arc<Source>,
    lines: Vec<Range<usize>>,
    via: Option<Arc<Step>>,
}

#[derive(Default)]
pub struct Chunks(Vec<Chunk>);

impl Chunks {
    /// Gives the name to load it under, by which Lua's messages will call it.
    pub fn add(&mut self, generated: &mut Generated, via: Option<Arc<Step>>) -> String {
        self.0.push(Chunk {
            source: generated.source.clone(),
            lines: std::mem::take(&mut generated.lines),
            via,
        });
        format!("={NAME_PREFIX}{}", self.0.len() - 1)
    }

    pub fn place(&self, name: &str, line: usize) -> Option<Origin> {
        let chunk = self.0.get(name.strip_prefix(NAME_PREFIX)?.parse::<usize>().ok()?)?;
        let range = chunk.lines.get(line.checked_sub(1)?).or(chunk.lines.last())?;
        Some(Origin { span: chunk.source.span(range.clone()), via: chunk.via.clone() })
    }

    /// Reads `gem#3:17: rest`.
    pub fn place_in<'a>(&self, text: &'a str) -> Option<(Origin, &'a str)> {
        let (name, rest) = text.trim_start().split_once(':')?;
        let (line, rest) = rest.split_once(':')?;
        Some((self.place(name, line.parse().ok()?)?, rest.trim_start()))
    }

    /// The line of the source that a line of the generated code lies in.
    pub fn source_line(&self, origin: &Origin, line: usize) -> Option<usize> {
        let chunk = self.0.iter().rfind(|chunk| Arc::ptr_eq(&chunk.source, &origin.span.source))?;
        Some(chunk.source.line_at(chunk.lines.get(line.checked_sub(1)?)?.start))
    }

    /// The calls that are under way in the present file, innermost first.
    pub fn callers(&self, lua: &mlua::Lua) -> Vec<Span> {
        const MOST_LEVELS: usize = 24;
        let mut spans = Vec::new();
        for level in 0..MOST_LEVELS {
            let frame = lua.inspect_stack(level, |frame| {
                let source = frame.source();
                let place = source
                    .short_src
                    .zip(frame.current_line())
                    .and_then(|(name, line)| self.place(&name, line));
                (source.what == "main" && place.is_some(), place)
            });
            let Some((is_file, place)) = frame else { break };
            spans.extend(place.map(|place| place.span));
            if is_file {
                break;
            }
        }
        spans
    }
}

/// Puts calls, innermost first, in front of a chain.
pub fn called_from(
    callers: impl DoubleEndedIterator<Item = Span>,
    via: Option<Arc<Step>>,
) -> Option<Arc<Step>> {
    callers.rev().fold(via, |via, span| {
        Some(Arc::new(Step { relation: "called from".to_owned(), origin: Origin { span, via } }))
    })
}
