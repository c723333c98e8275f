//! Generated Lua, and the maps that lead from its lines back to the text that the user wrote.
//!
//! A chunk is Lua's word for a piece of code that is compiled as a unit. Here it is one file.

use std::ops::Range;
use std::sync::Arc;

use crate::base::{ChainStep, Source, SourceLocation, Span};
use crate::gem::lexer::{is_blank, is_minus};

/// A chunk's name is this prefix and then its index, as in `gem#3`.
const NAME_PREFIX: &str = "gem#";

/// Lua code that was generated from one source file.
///
/// Lua reports only line numbers, so each line of the code is mapped to a range of the source.
pub struct GeneratedCode {
    pub code: String,
    pub source: Arc<Source>,
    /// The source range of each line of the code.
    line_map: Vec<Range<usize>>,
}

impl GeneratedCode {
    pub fn new(source: &Arc<Source>) -> Self {
        Self { code: String::new(), source: source.clone(), line_map: vec![Range::default()] }
    }

    /// Begins a new line of code, which is mapped to `source_range`.
    pub fn begin_line(&mut self, source_range: Range<usize>) {
        self.code.push('\n');
        self.line_map.push(source_range);
    }

    /// Returns the source range of a line of the code. Lines count from 0.
    pub fn source_range(&self, line: usize) -> Option<Range<usize>> {
        self.line_map.get(line).cloned()
    }

    /// Widens the source range of the current line, so that it reaches at least to `end`.
    pub fn extend_line_to(&mut self, end: usize) {
        if let Some(range) = self.line_map.last_mut() {
            range.end = range.end.max(end);
        }
    }

    /// Appends a range of the source, line by line. Each line passes through `convert`.
    pub fn copy_source(&mut self, range: Range<usize>, convert: fn(&str) -> String) {
        let source = self.source.clone();
        let first_line = source.line_at(range.start);
        for line in first_line..=source.line_at(range.end) {
            let whole_line = source.line_range(line);
            let start = whole_line.start.max(range.start);
            let end = whole_line.end.min(range.end).max(start);
            let text = &source.text[start..end];
            if line > first_line {
                let after_indent = end - text.trim_start().len();
                self.begin_line(after_indent..end);
            }
            self.code += &convert(text);
        }
    }
}

/// Replaces no-break spaces and typographic minus signs by the ASCII ones that Lua accepts. Text in
/// quotes is not changed.
pub fn with_ascii_signs(code: &str) -> String {
    let mut open_quote = None;
    let mut escaped = false;
    let convert = |character: char| {
        match open_quote {
            None if matches!(character, '"' | '\'') => open_quote = Some(character),
            None if is_minus(character) => return '-',
            None if is_blank(character) && !character.is_ascii_whitespace() => return ' ',
            Some(quote) if character == quote && !escaped => open_quote = None,
            _ => {}
        }
        escaped = character == '\\' && !escaped;
        character
    };
    code.chars().map(convert).collect()
}

/// What is kept of a [`GeneratedCode`] after Lua has compiled it.
struct Chunk {
    source: Arc<Source>,
    line_map: Vec<Range<usize>>,
    /// The includes that led to the file.
    via: Option<Arc<ChainStep>>,
}

/// Every chunk that a compile has loaded.
#[derive(Default)]
pub struct Chunks(Vec<Chunk>);

impl Chunks {
    /// Takes the line map out of `generated` and keeps it. Returns the name to load the code under,
    /// which Lua's messages will then use.
    pub fn add(&mut self, generated: &mut GeneratedCode, via: Option<Arc<ChainStep>>) -> String {
        let index = self.0.len();
        let line_map = std::mem::take(&mut generated.line_map);
        self.0.push(Chunk { source: generated.source.clone(), line_map, via });
        // The `=` tells Lua to show the rest of the name as it is.
        format!("={NAME_PREFIX}{index}")
    }

    /// Returns the source location of a line, counted from 1, in the chunk with this name.
    fn location(&self, name: &str, line: usize) -> Option<SourceLocation> {
        let index: usize = name.strip_prefix(NAME_PREFIX)?.parse().ok()?;
        let chunk = self.0.get(index)?;
        let range = chunk.line_map.get(line.checked_sub(1)?).or(chunk.line_map.last())?;
        Some(SourceLocation { span: chunk.source.span(range.clone()), via: chunk.via.clone() })
    }

    /// Splits a message such as `gem#3:17: rest` into its source location and the rest.
    pub fn split_location<'a>(&self, message: &'a str) -> Option<(SourceLocation, &'a str)> {
        let (name, rest) = message.trim_start().split_once(':')?;
        let (line, rest) = rest.split_once(':')?;
        let location = self.location(name, line.parse().ok()?)?;
        Some((location, rest.trim_start()))
    }

    /// Converts a line number in the code that was generated from `source` to one in the source.
    pub fn source_line(&self, source: &Arc<Source>, generated_line: usize) -> Option<usize> {
        let chunk = self.0.iter().rfind(|chunk| Arc::ptr_eq(&chunk.source, source))?;
        let range = chunk.line_map.get(generated_line.checked_sub(1)?)?;
        Some(source.line_at(range.start))
    }

    /// Returns the line that is running, and then the line of each call that led to it. The list
    /// ends at the top level of the current file.
    pub fn call_stack(&self, lua: &mlua::Lua) -> Vec<Span> {
        const MAX_LEVELS: usize = 24;
        let mut spans = Vec::new();
        for level in 0..MAX_LEVELS {
            let frame = lua.inspect_stack(level, |frame| {
                let function = frame.source();
                let name_and_line = function.short_src.zip(frame.current_line());
                let location = name_and_line.and_then(|(name, line)| self.location(&name, line));
                (location, function.what == "main")
            });
            let Some((location, is_top_level)) = frame else { break };
            // Callbacks and the sandbox's own functions have no location.
            let Some(location) = location else { continue };
            spans.push(location.span);
            if is_top_level {
                break;
            }
        }
        spans
    }
}

/// Adds a call as the innermost step of a chain.
pub fn called_from(caller: Span, via: Option<Arc<ChainStep>>) -> Arc<ChainStep> {
    let location = SourceLocation { span: caller, via };
    Arc::new(ChainStep { relation: "called from".to_owned(), location })
}
