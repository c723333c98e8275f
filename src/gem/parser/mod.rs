//! Parses plain GEM text into a tree of calls.
//!
//! The parser recovers from an error and reads on, so that one compile reports every error once.

mod arguments;

use std::ops::Range;

use super::call::Call;
use super::instructions::{Instruction, InstructionKind};
use super::lexer::{Kind, Lexer, Token, is_blank, is_word_character};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, SourceLocation, codes};

/// The limit on scopes within scopes.
pub const MAX_DEPTH: usize = 200;

/// A text with more errors than this is not GEM, and reading on would only cost memory.
const MAX_ERRORS: usize = 10_000;

/// What a text contains. Counting needs no memory, so limits can be checked before parsing.
#[derive(Default)]
pub struct TokenCounts {
    /// The number of words, which is at least the number of instructions.
    pub words: usize,
    /// An estimate of the number of values that are not words, including the skipped ones.
    pub values: usize,
    /// The number of `{` minus the number of `}`.
    unclosed_braces: isize,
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

/// Returns the calls in a text, and its syntax errors.
///
/// `locate` gives the place where a range of the text was written, which differs from the range if
/// macros made the text. `depth` is the number of scopes that are open around the file.
pub fn parse(
    text: &str,
    counts: &TokenCounts,
    locate: &dyn Fn(Range<usize>) -> SourceLocation,
    depth: usize,
) -> (Vec<Call>, Vec<Diagnostic>) {
    let mut parser = Parser {
        text,
        locate,
        lexer: Lexer::new(text),
        next: None,
        depth,
        unclosed_braces: counts.unclosed_braces,
        errors: Vec::new(),
    };
    parser.advance();
    let mut calls = parser.parse_calls(false).calls;
    while let Some(brace) = parser.advance() {
        parser.syntax_error(brace.range, "this `}` closes nothing");
        calls.extend(parser.parse_calls(false).calls);
    }
    (calls, parser.errors)
}

/// The contents of a scope or of a file.
struct Body {
    calls: Vec<Call>,
    /// Whether some text was skipped because of an error.
    has_skipped_text: bool,
}

/// Several methods take `in_fill`, which is true anywhere inside a fill, a `within` or a `notin`.
struct Parser<'a> {
    text: &'a str,
    locate: &'a dyn Fn(Range<usize>) -> SourceLocation,
    lexer: Lexer<'a>,
    /// The next token that is not a comment. This is `None` at the end of the text.
    next: Option<Token>,
    /// The number of open scopes.
    depth: usize,
    /// The number of missing `}` that no error accounts for yet. It is negative if `{` are missing.
    unclosed_braces: isize,
    errors: Vec<Diagnostic>,
}

impl Parser<'_> {
    /// Returns the next token, and moves past it.
    fn advance(&mut self) -> Option<Token> {
        if self.errors.len() > MAX_ERRORS {
            self.lexer.position = self.text.len();
        }
        let following = self.lexer.find(|token| token.kind != Kind::Comment);
        std::mem::replace(&mut self.next, following)
    }

    /// Drops the next token, and reads on from a byte offset.
    fn resume_at(&mut self, position: usize) {
        self.lexer.position = position;
        self.advance();
    }

    fn next_kind(&self) -> Option<Kind> {
        self.next.as_ref().map(|token| token.kind)
    }

    /// Returns the next token and moves past it, but only if it is this sign.
    fn take(&mut self, sign: char) -> Option<Token> {
        if self.next_kind() == Some(Kind::Sign(sign)) { self.advance() } else { None }
    }

    fn location(&self, range: Range<usize>) -> SourceLocation {
        (self.locate)(range)
    }

    fn syntax_error(&mut self, range: Range<usize>, message: &str) {
        self.errors.push(Diagnostic::error(codes::GEM_SYNTAX, message).at(&self.location(range)));
    }

    /// Returns the first character after the next token that is not a blank.
    fn character_after_next(&self) -> Option<char> {
        self.text[self.next.as_ref()?.range.end..].chars().find(|character| !is_blank(*character))
    }

    /// Whether the next token is a name with a `(` or a `{` after it.
    fn is_at_call(&self) -> bool {
        self.next_kind() == Some(Kind::Word)
            && matches!(self.character_after_next(), Some('(' | '{'))
    }

    /// Reads calls until the next token is a `}` or the text ends.
    fn parse_calls(&mut self, in_fill: bool) -> Body {
        let mut body = Body { calls: Vec::new(), has_skipped_text: false };
        while let Some(token) = self.next.clone() {
            let instruction = Instruction::named(&self.text[token.range.clone()]);
            // If a `}` is missing, it probably belongs before the first instruction that is not
            // allowed in this scope.
            let is_brace_missing_here = in_fill
                && self.unclosed_braces > 0
                && instruction.is_some_and(Instruction::is_base_level);
            if is_brace_missing_here {
                break;
            }
            match token.kind {
                Kind::Sign('}') => break,
                Kind::Word if instruction.is_some() || self.is_at_call() => {
                    body.calls.push(self.parse_call(token, in_fill));
                }
                Kind::Sign('{') => {
                    self.syntax_error(token.range, "this `{` has no instruction before it");
                    self.parse_scope(in_fill);
                    body.has_skipped_text = true;
                }
                _ => {
                    self.skip_stray_text(token);
                    body.has_skipped_text = true;
                }
            }
        }
        body
    }

    /// Reports a token that cannot begin a call. Then skips to the next call or `}`, or to the end
    /// of the next scope.
    fn skip_stray_text(&mut self, first: Token) {
        const COMMENT_HINT: &str = "a comment begins with `;`";
        let written = &self.text[first.range.clone()];
        let message = format!("expected an instruction, found `{written}`");
        let error = Diagnostic::error(codes::GEM_SYNTAX, message);
        let error = match first.kind {
            // A suggestion, if there is one, replaces the first hint.
            Kind::Word => error
                .with_hint(COMMENT_HINT)
                .with_suggestion(nearest(written, Instruction::all_names())),
            // These signs begin comments in other languages.
            Kind::Sign('/' | '%' | '!' | '*') => error.with_hint(COMMENT_HINT),
            _ => error,
        };
        self.errors.push(error.at(&self.location(first.range)));
        self.advance();
        while let Some(kind) = self.next_kind() {
            if self.is_at_call() || kind == Kind::Sign('}') {
                break;
            }
            if kind == Kind::Sign('{') {
                self.parse_scope(false);
                break;
            }
            self.advance();
        }
    }

    /// Reads a call with its values and its scope. `name` is the next token.
    fn parse_call(&mut self, name: Token, in_fill: bool) -> Call {
        self.advance();
        let errors_before = self.errors.len();
        let location = self.location(name.range.clone());
        let written = &self.text[name.range];
        let instruction = self.find_instruction(written, &location);
        let mut call = Call::new(instruction, location);

        let open = self.take('(');
        let has_values = open.is_some();
        if let Some(open) = open {
            call.arguments = match call.kind() {
                Some(InstructionKind::Include) => self.parse_include_arguments(open),
                _ => self.parse_arguments(open),
            };
        }
        if self.errors.len() == errors_before {
            self.check_brackets(&call, written, has_values);
        }
        call.has_error = self.errors.len() > errors_before;

        let is_fill_or_test = matches!(
            call.kind(),
            Some(InstructionKind::Fill { .. } | InstructionKind::Test { .. })
        );
        let in_fill = in_fill || is_fill_or_test;
        if self.next_kind() == Some(Kind::Sign('{')) {
            let body = self.parse_scope(in_fill);
            call.body = body.calls;
            call.has_error |= body.has_skipped_text;
        } else if self.unclosed_braces < 0 && instruction.is_some_and(Instruction::has_scope) {
            // The file has a `}` too many, so only the `{` of this scope is missing.
            self.unclosed_braces += 1;
            call.body = self.parse_nested_calls(in_fill).calls;
            self.take('}');
        }
        call
    }

    /// Looks a name up. If it is unknown, reports that and returns the instruction that was
    /// probably meant, so that the rest of the call can be read.
    fn find_instruction(
        &mut self,
        name: &str,
        location: &SourceLocation,
    ) -> Option<&'static Instruction> {
        if let Some(instruction) = Instruction::named(name) {
            return Some(instruction);
        }
        let suggestion = nearest(name, Instruction::all_names());
        let message = format!("unknown instruction `{name}`");
        let error = Diagnostic::error(codes::GEM_UNKNOWN_INSTRUCTION, message);
        self.errors.push(error.with_suggestion(suggestion).at(location));
        Instruction::named(suggestion?)
    }

    /// Reports a call that lacks its `( )` or its `{ }`, or that has a `{ }` which it should not
    /// have. The parser is just past the call's values, if there are any.
    fn check_brackets(&mut self, call: &Call, name: &str, has_values: bool) {
        let Some(instruction) = call.instruction else { return };
        let needs_scope = instruction.has_scope();
        let has_scope = self.next_kind() == Some(Kind::Sign('{'));
        let syntax_error = |message: String| call.error(codes::GEM_SYNTAX, message);
        if !needs_scope && !has_values {
            self.errors.push(syntax_error(format!("`{name}` needs its values in `( )`")));
            self.skip_bare_values();
        } else if needs_scope && !has_scope {
            self.errors.push(syntax_error(format!("`{name}` needs a scope in `{{ }}`")));
        } else if !needs_scope && has_scope {
            self.errors.push(syntax_error(format!("`{name}` takes no scope in `{{ }}`")));
        }
    }

    /// Skips values that have no parentheses, up to the next word or brace.
    fn skip_bare_values(&mut self) {
        while !matches!(self.next_kind(), None | Some(Kind::Word | Kind::Sign('{' | '}'))) {
            self.advance();
        }
    }

    /// Reads `{`, the calls after it, and `}`.
    fn parse_scope(&mut self, in_fill: bool) -> Body {
        let open = self.take('{');
        let body = self.parse_nested_calls(in_fill);
        let is_closed = self.take('}').is_some();
        if !is_closed
            && self.unclosed_braces > 0
            && let Some(open) = open
        {
            self.unclosed_braces -= 1;
            self.syntax_error(open.range, "this `{` is never closed");
        }
        body
    }

    /// Reads calls one scope deeper. If that is too deep, it skips the rest of the text.
    fn parse_nested_calls(&mut self, in_fill: bool) -> Body {
        if self.depth >= MAX_DEPTH {
            let end = self.text.len();
            let range = self.next.as_ref().map_or(end..end, |next| next.range.clone());
            let message = format!("scopes are nested more than {MAX_DEPTH} deep");
            let error = Diagnostic::error(codes::LIMIT_EXCEEDED, message);
            self.errors.push(error.at(&self.location(range)));
            // The scopes that are still open need no errors of their own.
            self.unclosed_braces = 0;
            self.resume_at(end);
            return Body { calls: Vec::new(), has_skipped_text: true };
        }
        self.depth += 1;
        let body = self.parse_calls(in_fill);
        self.depth -= 1;
        body
    }
}

/// Whether some text has the name of an instruction with a `(` or a `{` after it. Names of one
/// letter do not count.
pub fn looks_like_gem(text: &str) -> bool {
    Lexer::new(text).any(|token| {
        let word = &text[token.range.clone()];
        word.len() > 1
            && word.starts_with(is_word_character)
            && Instruction::named(word).is_some()
            && text[token.range.end..].trim_start().starts_with(['(', '{'])
    })
}
