//! The grammar of the dialects that have Lua in them: scripts and templates.
//!
//! It follows Lua's grammar far enough to know every statement, block and name. Lua itself checks
//! the rest of the syntax.
//!
//! This file has the basic steps of reading tokens. The grammar is in [`statements`] and
//! [`expressions`], with [`instructions`] for scripts and [`template`] for templates. Each method
//! is named after what it reads.

mod expressions;
mod instructions;
mod look_ahead;
mod statements;
mod template;
mod template_tokens;

use std::collections::HashSet;
use std::ops::Range;

use super::dialect::reads_other_files;
use super::element::{Builder, Element, Mark, Meaning};
use super::macros::Macro;
use super::tokens::{Kind, OPERATORS, Token, tokens_and_marks};
use super::{ErrorKind, SyntaxError, SyntaxKind, plain};
use crate::gem::instructions::Instruction;
use crate::gem::lexer;

/// The limit on nested blocks and expressions in a script. It is lower than Lua's own limit.
const MAX_SCRIPT_DEPTH: usize = 180;
/// A template can nest Lua up to Lua's own limit, and scopes as well.
const MAX_TEMPLATE_DEPTH: usize = 200 + plain::MAX_DEPTH;
/// The parser gives up after this many errors.
const MAX_ERRORS: usize = 200;

/// A parsed script or template.
pub struct Parsed {
    pub root: Element,
    pub marks: Vec<Mark>,
    pub findings: Vec<Finding>,
}

/// Something that the parser has to report.
pub enum Finding {
    Error(SyntaxError),
    /// A value has a name, but its instruction takes values only by position.
    IgnoredValue(Range<usize>, &'static Instruction),
}

/// Parses a text as a script.
pub fn parse_script(text: &str) -> Parsed {
    let (tokens, marks) = tokens_and_marks(text);
    let mut parser = Parser::new(text, tokens);
    parser.declared_names = look_ahead::declared_names(&parser.tokens);
    parser.reads_other_files = reads_other_files(text);
    parser.file();
    Parsed { root: parser.builder.finish(text), marks, findings: parser.findings }
}

/// Parses a text that has these macros as a template.
pub fn parse_template(text: &str, macros: &[Macro]) -> Parsed {
    let split = template_tokens::split(text, macros);
    let mut parser = Parser::new(text, split.tokens);
    parser.pieces = split.pieces;
    if let Some(range) = split.unclosed_macro {
        let line_end = range.start + lexer::line_length(&text[range.start..]);
        parser.report(SyntaxError::unclosed("$(", range, ")", line_end));
        parser.is_silent = true;
    }
    parser.file();
    parser.report_unmatched_brackets();
    Parsed { root: parser.builder.finish(text), marks: split.marks, findings: parser.findings }
}

/// What surrounds the statement that is being read.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The statement is in an instruction's list of values, where a bare expression adds a value.
    in_values: bool,
    /// The list of values belongs to `pa_define`, which also takes keys and bare words.
    in_pa_define: bool,
    /// The statement is in a branch or a function, so it may never run.
    may_not_run: bool,
}

/// An error has been reported, and the rest of the statement cannot be read.
struct Abandoned;

type Reading = Result<(), Abandoned>;

/// A recursive descent parser. After an error, it reads on from the next statement.
struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    /// For each token of a template, its kind if it is a piece of plain text. A script has none.
    pieces: Vec<Option<lexer::Kind>>,
    /// For each opening bracket, the index of the token that closes it.
    closers: Vec<usize>,
    /// The index of the next token to read.
    position: usize,
    builder: Builder,
    findings: Vec<Finding>,
    error_count: usize,
    /// Any further error would only be a consequence of one that has been reported.
    is_silent: bool,
    depth: usize,
    /// The names that a script declares anywhere, and the parameters of the functions that are
    /// open.
    declared_names: HashSet<&'a str>,
    /// The file may load other files, so a name that it does not declare can still be a function.
    reads_other_files: bool,
    /// The number of values that have been read since the latest instruction's name.
    value_count: usize,
    unmatched: Vec<template::Unmatched>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, tokens: Vec<Token<'a>>) -> Self {
        Self {
            text,
            closers: look_ahead::closers(&tokens),
            tokens,
            pieces: Vec::new(),
            position: 0,
            builder: Builder::default(),
            findings: Vec::new(),
            error_count: 0,
            is_silent: false,
            depth: 0,
            declared_names: HashSet::new(),
            reads_other_files: false,
            value_count: 0,
            unmatched: Vec::new(),
        }
    }

    fn is_template(&self) -> bool {
        !self.pieces.is_empty()
    }

    fn file(&mut self) {
        loop {
            let _ = self.statements(Context::default());
            let next = self.peek(0);
            if next.kind == Kind::End {
                return;
            }
            self.report(SyntaxError::closes_nothing(next.text, next.range.clone()));
            self.add_as_error();
        }
    }

    /// Returns the token that is `ahead` places after the next one. Beyond the last token, it
    /// returns the end token.
    fn peek(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> &Token<'a> {
        &self.tokens[self.position.saturating_sub(1)]
    }

    /// Returns the white space and comments between the previous token and the next one.
    fn gap_before_next(&self) -> &'a str {
        let start = self.previous().range.end;
        &self.text[start..self.peek(0).range.start.max(start)]
    }

    /// Adds the next `count` tokens to the tree as one token.
    fn add_joined(&mut self, count: usize, kind: SyntaxKind) {
        if self.peek(0).kind != Kind::End {
            self.builder.token(kind, self.peek(0).range.start..self.peek(count - 1).range.end);
            self.position += count;
        }
    }

    fn add_as(&mut self, kind: SyntaxKind) {
        self.add_joined(1, kind);
    }

    /// Adds the next token to the tree.
    fn add(&mut self) {
        self.add_as(self.piece(0).map_or_else(|| token_kind(self.peek(0)), plain::token_kind));
    }

    /// Adds the next token in a node of its own.
    fn add_in(&mut self, node: SyntaxKind, token: SyntaxKind) {
        let start = self.builder.checkpoint();
        self.add_as(token);
        self.wrap(start, node);
    }

    fn add_as_error(&mut self) {
        self.add_in(SyntaxKind::Error, token_kind(self.peek(0)));
    }

    /// Adds the next token if it is this keyword or sign, and returns whether it was.
    fn add_if(&mut self, fixed: &str) -> bool {
        let found = self.peek(0).is(fixed);
        if found {
            self.add();
        }
        found
    }

    /// Adds the next token, which must be this keyword or sign.
    fn expect(&mut self, fixed: &str) -> Reading {
        if self.add_if(fixed) { Ok(()) } else { self.fail(self.unexpected(&format!("`{fixed}`"))) }
    }

    /// Adds the next token, which must be a name.
    fn name(&mut self) -> Reading {
        if self.peek(0).kind != Kind::Name {
            return self.fail(self.unexpected("a name"));
        }
        self.add();
        Ok(())
    }

    /// Adds the next token if it is the `closer` that ends `opening`, and reports an error if not.
    fn close(&mut self, opening: &Token<'_>, closer: &'static str) {
        if !self.peek(0).is(closer) {
            let (range, expected_at) = (opening.range.clone(), self.previous().range.end);
            let error = SyntaxError::unclosed(opening.text, range, closer, expected_at);
            let line = line_number(self.text, self.peek(0).range.start);
            let cause = self.unexpected(&format!("`{closer}`")).message;
            self.report(SyntaxError { hint: Some(format!("on line {line}: {cause}")), ..error });
        } else if opening.is("$(") {
            self.add_as(SyntaxKind::MacroClose);
        } else {
            self.add();
        }
    }

    fn wrap(&mut self, checkpoint: usize, kind: SyntaxKind) {
        self.builder.wrap(checkpoint, kind, Meaning::Ordinary);
    }

    /// Makes a node of all that `read` adds, even if it fails.
    fn node(&mut self, kind: SyntaxKind, read: impl FnOnce(&mut Self) -> Reading) -> Reading {
        let start = self.builder.checkpoint();
        let result = read(self);
        self.wrap(start, kind);
        result
    }

    /// Reads one or more items that are separated by commas.
    fn comma_list(&mut self, mut read_item: impl FnMut(&mut Self) -> Reading) -> Reading {
        read_item(self)?;
        while self.add_if(",") {
            read_item(self)?;
        }
        Ok(())
    }

    /// Calls `read` one level deeper, unless that would pass the limit on nesting.
    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Reading) -> Reading {
        let limit = if self.is_template() { MAX_TEMPLATE_DEPTH } else { MAX_SCRIPT_DEPTH };
        if self.depth == limit {
            let message = format!("this is nested more than {limit} deep");
            self.report(SyntaxError::new(ErrorKind::TooDeep, self.peek(0).range.clone(), message));
            self.give_up();
            return Err(Abandoned);
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Skips the rest of the text.
    fn give_up(&mut self) {
        self.position = self.tokens.len() - 1;
        self.is_silent = true;
    }

    fn report(&mut self, error: SyntaxError) {
        self.error_count += 1;
        if !self.is_silent {
            self.findings.push(Finding::Error(error));
        }
        if self.error_count >= MAX_ERRORS {
            self.give_up();
        }
    }

    fn fail(&mut self, error: SyntaxError) -> Reading {
        self.report(error);
        Err(Abandoned)
    }

    /// Returns the error for a next token that is not what the grammar expects.
    fn unexpected(&self, expected: &str) -> SyntaxError {
        let next = self.peek(0);
        let found = match next.kind {
            Kind::End => "the end of the file".to_owned(),
            _ if self.piece(0).is_some() => format!("`{}`", &self.text[next.range.clone()]),
            _ => format!("`{}`", next.text),
        };
        SyntaxError::unexpected(next.range.clone(), format!("expected {expected}, found {found}"))
    }
}

/// Returns the number of the line that has an offset. Lines count from 1.
fn line_number(text: &str, offset: usize) -> usize {
    let ends_line = |(at, sign): &(usize, &str)| *sign == "\n" || !text[at + 1..].starts_with('\n');
    1 + text[..offset].match_indices(['\n', '\r']).filter(ends_line).count()
}

fn token_kind(token: &Token<'_>) -> SyntaxKind {
    match (token.kind, token.text) {
        (Kind::Name, _) => SyntaxKind::Name,
        (Kind::Number, _) => SyntaxKind::Number,
        (Kind::Text, _) => SyntaxKind::String,
        (_, "(") => SyntaxKind::LeftParen,
        (_, ")") => SyntaxKind::RightParen,
        (_, ",") => SyntaxKind::Comma,
        (_, "{") => SyntaxKind::LeftBrace,
        (_, "}") => SyntaxKind::RightBrace,
        (_, "[") => SyntaxKind::LeftBracket,
        (_, "]") => SyntaxKind::RightBracket,
        (_, "$(") => SyntaxKind::MacroOpen,
        (_, "=") => SyntaxKind::Equals,
        (_, ".") => SyntaxKind::Dot,
        (_, ":") => SyntaxKind::Colon,
        (_, "...") => SyntaxKind::Ellipsis,
        (_, text) if text.starts_with(lexer::is_word_character) => SyntaxKind::Keyword,
        (_, text) if text == "#" || OPERATORS.contains(&text) => SyntaxKind::Operator,
        _ => SyntaxKind::Unknown,
    }
}
