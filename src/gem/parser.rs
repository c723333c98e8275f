//! From GEM text to a tree of calls. After an error it finds its feet and reads on, so that one
//! compile reports every error once.

use std::ops::Range;

use super::call::{Argument, Call, Value};
use super::instructions::{Class, Instruction};
use super::lexer::{Kind, Lexer, Token, is_blank, is_word_character, length_while};
use crate::source::{Diagnostic, Origin};
use crate::wording::nearest;

pub const MAX_DEPTH: usize = 200;

/// After this many, the text is no GEM, and reading on would only cost memory.
const MAX_ERRORS: usize = 10_000;

/// What a text holds, counted without storing any of it.
#[derive(Default)]
pub struct Census {
    pub words: usize,
    /// No fewer than there are, with the skipped ones.
    pub values: usize,
    unclosed: isize,
}

impl Census {
    pub fn of(text: &str) -> Self {
        let (mut census, mut after_comma) = (Self::default(), false);
        for token in Lexer::new(text) {
            match token.kind {
                Kind::Word => census.words += 1,
                Kind::Sign('{') => census.unclosed += 1,
                Kind::Sign('}') => census.unclosed -= 1,
                Kind::Comment | Kind::Sign('(' | ')') => {}
                Kind::Sign(',') => census.values += usize::from(after_comma),
                _ => census.values += 1,
            }
            after_comma =
                token.kind == Kind::Sign(',') || (after_comma && token.kind == Kind::Comment);
        }
        census
    }
}

/// `locate` says where some of the text was written, and `depth` how many scopes are open around the file.
pub fn parse(
    text: &str,
    census: &Census,
    locate: &dyn Fn(Range<usize>) -> Origin,
    depth: usize,
) -> (Vec<Call>, Vec<Diagnostic>) {
    let mut parser = Parser {
        text,
        locate,
        lexer: Lexer::new(text),
        next: None,
        depth,
        unclosed: census.unclosed,
        errors: Vec::new(),
    };
    parser.advance();
    let mut calls = parser.calls(false).0;
    while let Some(brace) = parser.advance() {
        parser.report(brace.range, "this `}` closes nothing");
        calls.extend(parser.calls(false).0);
    }
    (calls, parser.errors)
}

struct Parser<'a> {
    text: &'a str,
    locate: &'a dyn Fn(Range<usize>) -> Origin,
    lexer: Lexer<'a>,
    next: Option<Token>,
    depth: usize,
    /// How many more `{` than `}` the file has that no error accounts for yet.
    unclosed: isize,
    errors: Vec<Diagnostic>,
}

impl Parser<'_> {
    fn advance(&mut self) -> Option<Token> {
        if self.errors.len() > MAX_ERRORS {
            self.lexer.position = self.text.len();
        }
        let following = self.lexer.find(|token| token.kind != Kind::Comment);
        std::mem::replace(&mut self.next, following)
    }

    fn resume_at(&mut self, position: usize) {
        self.lexer.position = position;
        self.advance();
    }

    fn take(&mut self, sign: char) -> Option<Token> {
        if self.next.as_ref()?.kind == Kind::Sign(sign) { self.advance() } else { None }
    }

    fn origin(&self, range: Range<usize>) -> Origin {
        (self.locate)(range)
    }

    fn report(&mut self, range: Range<usize>, cause: impl Into<String>) {
        self.errors.push(Diagnostic::error(cause).at(&self.origin(range)));
    }

    /// The character after the next token, past any blanks.
    fn character_after_next(&self) -> Option<char> {
        self.text[self.next.as_ref()?.range.end..].chars().find(|character| !is_blank(*character))
    }

    /// Whether the next token is a name that begins an instruction.
    fn at_instruction(&self) -> bool {
        self.next.as_ref().is_some_and(|token| token.kind == Kind::Word)
            && matches!(self.character_after_next(), Some('(' | '{'))
    }

    /// Reads up to a `}` or the end. Also says whether some text was not understood.
    fn calls(&mut self, in_fill: bool) -> (Vec<Call>, bool) {
        let (mut calls, mut skipped) = (Vec::new(), false);
        while let Some(token) = self.next.clone() {
            let known = Instruction::named(&self.text[token.range.clone()]);
            match token.kind {
                Kind::Sign('}') => break,
                // The likely place of a missing brace is before the first thing that cannot be here.
                _ if in_fill
                    && self.unclosed > 0
                    && known.is_some_and(Instruction::is_base_level) =>
                {
                    break;
                }
                Kind::Word if known.is_some() || self.at_instruction() => {
                    calls.push(self.call(token, in_fill))
                }
                Kind::Sign('{') => {
                    self.report(token.range, "this `{` has no instruction before it");
                    self.scope(in_fill);
                    skipped = true;
                }
                _ => {
                    self.skip_stray_text(token);
                    skipped = true;
                }
            }
        }
        (calls, skipped)
    }

    fn skip_stray_text(&mut self, first: Token) {
        let written = &self.text[first.range.clone()];
        let error = Diagnostic::error(format!("expected an instruction, found `{written}`"));
        let error = match first.kind {
            Kind::Word => error
                .with_hint("a comment begins with `;`")
                .suggesting(nearest(written, Instruction::all_names())),
            Kind::Sign('/' | '%' | '!' | '*') => error.with_hint("a comment begins with `;`"),
            _ => error,
        };
        self.errors.push(error.at(&self.origin(first.range)));
        self.advance();
        while let Some(token) = &self.next {
            if self.at_instruction() || token.kind == Kind::Sign('}') {
                break;
            } else if token.kind == Kind::Sign('{') {
                self.scope(false);
                break;
            }
            self.advance();
        }
    }

    fn call(&mut self, name: Token, in_fill: bool) -> Call {
        self.advance();
        let errors_before = self.errors.len();
        let origin = self.origin(name.range.clone());
        let written = &self.text[name.range];
        let instruction = Instruction::named(written).or_else(|| {
            let near = nearest(written, Instruction::all_names());
            let error = Diagnostic::error(format!("unknown instruction `{written}`"));
            self.errors.push(error.suggesting(near).at(&origin));
            Instruction::named(near?)
        });
        let mut call = Call::new(instruction, origin);
        let class = call.class();
        match self.take('(') {
            Some(open) if matches!(class, Some(Class::Include)) => {
                call.arguments = self.file_name(open)
            }
            Some(open) => call.arguments = self.arguments(open),
            None if instruction.is_some_and(|one| !one.has_scope())
                && self.errors.len() == errors_before =>
            {
                self.errors.push(call.error(format!("`{written}` needs its values in `( )`")));
                while self
                    .next
                    .as_ref()
                    .is_some_and(|token| !matches!(token.kind, Kind::Word | Kind::Sign('{' | '}')))
                {
                    self.advance();
                }
            }
            None => {}
        }
        let has_brace = self.next.as_ref().is_some_and(|token| token.kind == Kind::Sign('{'));
        match instruction.filter(|_| self.errors.len() == errors_before).map(Instruction::has_scope)
        {
            Some(true) if !has_brace => {
                self.errors.push(call.error(format!("`{written}` needs a scope in `{{ }}`")))
            }
            Some(false) if has_brace => {
                self.errors.push(call.error(format!("`{written}` takes no scope in `{{ }}`")))
            }
            _ => {}
        }
        call.damaged = self.errors.len() > errors_before;
        let in_fill = in_fill || matches!(class, Some(Class::Fill { .. } | Class::Test { .. }));
        if has_brace {
            let (body, skipped) = self.scope(in_fill);
            (call.body, call.damaged) = (body, call.damaged || skipped);
        } else if self.unclosed < 0 && instruction.is_some_and(Instruction::has_scope) {
            // Only the `{` is missing.
            self.unclosed += 1;
            call.body = self.body(in_fill).0;
            self.take('}');
        }
        call
    }

    fn scope(&mut self, in_fill: bool) -> (Vec<Call>, bool) {
        let open = self.take('{');
        let body = self.body(in_fill);
        if let (None, Some(open)) = (self.take('}'), open.filter(|_| self.unclosed > 0)) {
            self.unclosed -= 1;
            self.report(open.range, "this `{` is never closed");
        }
        body
    }

    fn body(&mut self, in_fill: bool) -> (Vec<Call>, bool) {
        if self.depth >= MAX_DEPTH {
            let here = self
                .next
                .as_ref()
                .map_or(self.text.len()..self.text.len(), |next| next.range.clone());
            self.report(here, format!("scopes are nested more than {MAX_DEPTH} deep"));
            self.unclosed = 0;
            self.resume_at(self.text.len());
            return (Vec::new(), true);
        }
        self.depth += 1;
        let body = self.calls(in_fill);
        self.depth -= 1;
        body
    }

    /// Values are separated by commas or blanks, and a comma with no value before it skips one.
    fn arguments(&mut self, open: Token) -> Vec<Argument> {
        let (mut arguments, mut after_value) = (Vec::new(), false);
        loop {
            match self.next.clone() {
                Some(Token { kind: Kind::Sign(')'), .. }) => {
                    self.advance();
                    break;
                }
                Some(Token { kind: Kind::Sign(','), range }) => {
                    if !after_value {
                        arguments.push(Argument {
                            key: None,
                            value: Value::Skipped,
                            span: self.origin(range).span,
                        });
                    }
                    after_value = false;
                    self.advance();
                }
                Some(token)
                    if !matches!(token.kind, Kind::Sign('{' | '}')) && !self.at_instruction() =>
                {
                    arguments.push(self.argument(token));
                    after_value = true;
                }
                _ => break self.report(open.range, "this `(` is never closed"),
            }
        }
        arguments
    }

    fn argument(&mut self, mut token: Token) -> Argument {
        let mut key = None;
        if token.kind == Kind::Word && self.character_after_next() == Some('=') {
            key = Some(self.text[token.range.clone()].to_ascii_lowercase());
            self.advance();
            self.advance();
            match self.next.clone().filter(|next| !matches!(next.kind, Kind::Sign(_))) {
                Some(value) => token = value,
                None => {
                    return Argument {
                        key,
                        value: Value::Skipped,
                        span: self.origin(token.range).span,
                    };
                }
            }
        }
        // All that touches is one value, so `non-mirrored` is a word and `1.2.3` is no number.
        let ends = |character: char| {
            is_blank(character) || matches!(character, ',' | ')' | '{' | '}' | ';')
        };
        let end = token.range.end
            + length_while(&self.text[token.range.end..], |character| !ends(character));
        let written = &self.text[token.range.start..end];
        let value = match token.kind {
            Kind::Number(number) if end == token.range.end => Value::Number(number),
            _ if written.trim_start_matches(['+', '-']) == "inf" => {
                Value::Number(if written.starts_with('-') {
                    f64::NEG_INFINITY
                } else {
                    f64::INFINITY
                })
            }
            Kind::Quoted => Value::Word(unquoted(written)),
            _ => Value::Word(written.to_owned()),
        };
        self.resume_at(end);
        Argument { key, value, span: self.origin(token.range.start..end).span }
    }

    /// A bare name may hold blanks, signs and pairs of parentheses.
    fn file_name(&mut self, open: Token) -> Vec<Argument> {
        let Some(first) = self.next.clone().filter(|first| first.kind != Kind::Quoted) else {
            return self.arguments(open);
        };
        let rest = &self.text[first.range.start..];
        let mut depth = 0;
        let length = rest.find(|character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth < 0 || matches!(character, ';' | '\n' | '\r' | '{' | '}')
        });
        let name =
            rest[..length.unwrap_or(rest.len())].trim_end_matches(|c| is_blank(c) || c == ',');
        let range = first.range.start..first.range.start + name.len();
        self.resume_at(range.end);
        let named = Argument {
            key: None,
            value: Value::Word(name.to_owned()),
            span: self.origin(range).span,
        };
        let mut arguments = self.arguments(open);
        if !name.is_empty() {
            arguments.insert(0, named);
        }
        arguments
    }
}

/// A doubled backslash is one, as in Lua. A single one stays, as in a Windows path.
fn unquoted(written: &str) -> String {
    let inner = &written[1..];
    inner.strip_suffix(&written[..1]).unwrap_or(inner).replace("\\\\", "\\")
}

/// Whether some text holds an instruction followed by its `(` or `{`.
pub fn looks_like_gem(text: &str) -> bool {
    Lexer::new(text).any(|token| {
        let word = &text[token.range.clone()];
        word.len() > 1
            && word.starts_with(is_word_character)
            && Instruction::named(word).is_some()
            && text[token.range.end..].trim_start().starts_with(['(', '{'])
    })
}
