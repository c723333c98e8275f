//! Parses plain GEM text, whether it is a file or the expansion of a template.
//!
//! The parser recovers from an error and reads on, so that one compile reports every error once.

mod counts;
mod events;
mod values;

use std::ops::Range;

use super::{ErrorKind, SyntaxError, SyntaxKind};
use crate::base::wording::nearest;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::lexer::{Kind, Lexer, Token, is_blank};
pub use counts::TokenCounts;
pub use events::{Content, Events, Key, TreeEvents};

/// The limit on scopes within scopes.
pub const MAX_DEPTH: usize = 200;

/// A text with more errors than this is not GEM, and reading on would only cost memory.
const MAX_ERRORS: usize = 10_000;

/// Sends the tree of a text to `events`, and returns its syntax errors. `depth` is the number of
/// scopes that are open around the file.
pub fn parse(
    text: &str,
    counts: &TokenCounts,
    depth: usize,
    events: &mut impl Events,
) -> Vec<SyntaxError> {
    let mut parser = Parser {
        text,
        events,
        lexer: Lexer::new(text),
        next: None,
        previous_end: 0,
        depth,
        unclosed_braces: counts.unclosed_braces,
        errors: Vec::new(),
    };
    parser.advance();
    parser.parse_calls(false);
    while let Some(brace) = parser.next.clone() {
        parser.events.begin(SyntaxKind::Error);
        parser.add_token();
        parser.events.end(SyntaxKind::Error);
        parser.errors.push(SyntaxError::closes_nothing("}", brace.range));
        parser.parse_calls(false);
    }
    parser.errors
}

/// Several methods take `in_fill`, which is true anywhere inside a fill, a `within` or a `notin`.
/// Those that read calls return whether they skipped some text because of an error.
struct Parser<'a, E> {
    text: &'a str,
    events: &'a mut E,
    lexer: Lexer<'a>,
    /// The next token that is not a comment. This is `None` at the end of the text.
    next: Option<Token>,
    /// The offset at which the latest token that was read ends.
    previous_end: usize,
    /// The number of open scopes.
    depth: usize,
    /// The number of missing `}` that no error accounts for yet. It is negative if `{` are missing.
    unclosed_braces: isize,
    errors: Vec<SyntaxError>,
}

impl<E: Events> Parser<'_, E> {
    /// Returns the next token, and moves past it.
    fn advance(&mut self) -> Option<Token> {
        if self.next.is_some() {
            self.previous_end = self.lexer.position;
        }
        if self.errors.len() > MAX_ERRORS {
            self.lexer.position = self.text.len();
        }
        let following = self.lexer.find(|token| token.kind != Kind::Comment);
        std::mem::replace(&mut self.next, following)
    }

    /// Adds the next token to the tree, and moves past it.
    fn add_token(&mut self) -> Option<Token> {
        let token = self.advance()?;
        self.events.token(token_kind(token.kind), token.range.clone());
        Some(token)
    }

    /// Drops the next token, and reads on from a byte offset.
    fn resume_at(&mut self, position: usize) {
        self.lexer.position = position;
        self.advance();
    }

    fn next_kind(&self) -> Option<Kind> {
        self.next.as_ref().map(|token| token.kind)
    }

    /// Adds the next token and returns it, but only if it is this sign.
    fn take(&mut self, sign: char) -> Option<Token> {
        if self.next_kind() == Some(Kind::Sign(sign)) { self.add_token() } else { None }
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
    fn parse_calls(&mut self, in_fill: bool) -> bool {
        let mut has_skipped_text = false;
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
                    self.parse_call(token, instruction, in_fill);
                }
                _ => {
                    self.events.begin(SyntaxKind::Error);
                    self.skip_stray_text(token, in_fill);
                    self.events.end(SyntaxKind::Error);
                    has_skipped_text = true;
                }
            }
        }
        has_skipped_text
    }

    /// Reports a token that cannot begin a call. Then skips to the next call or `}`, or to the end
    /// of the next scope.
    fn skip_stray_text(&mut self, first: Token, in_fill: bool) {
        if first.kind == Kind::Sign('{') {
            let message = "this `{` has no instruction before it".to_owned();
            self.errors.push(SyntaxError::unexpected(first.range, message));
            self.parse_scope(in_fill);
            return;
        }
        self.errors.push(stray_text_error(self.text, first.kind, first.range));
        self.add_token();
        while let Some(kind) = self.next_kind() {
            if self.is_at_call() || kind == Kind::Sign('}') {
                break;
            }
            if kind == Kind::Sign('{') {
                self.parse_scope(false);
                break;
            }
            self.add_token();
        }
    }

    /// Reads a call with its values and its scope. `name` is the next token, and `named` is the
    /// instruction of that name.
    fn parse_call(&mut self, name: Token, named: Option<&'static Instruction>, in_fill: bool) {
        self.advance();
        let errors_before = self.errors.len();
        let instruction = named.or_else(|| self.guess_instruction(name.range.clone()));
        let kind = instruction.map(|instruction| instruction.kind);
        self.events.begin_call(name.range.clone(), instruction);

        let has_values = self.next_kind() == Some(Kind::Sign('('));
        if has_values {
            self.parse_value_list(matches!(kind, Some(InstructionKind::Include)));
        }
        if self.errors.len() == errors_before
            && let Some(instruction) = instruction
        {
            self.check_brackets(instruction, name.range, has_values);
        }
        let mut has_error = self.errors.len() > errors_before;

        let is_fill_or_test =
            matches!(kind, Some(InstructionKind::Fill { .. } | InstructionKind::Test { .. }));
        let in_fill = in_fill || is_fill_or_test;
        if self.next_kind() == Some(Kind::Sign('{')) {
            has_error |= self.parse_scope(in_fill);
        } else if self.unclosed_braces < 0 && instruction.is_some_and(Instruction::has_scope) {
            // The file has a `}` too many, so only the `{` of this scope is missing.
            self.unclosed_braces += 1;
            self.events.begin(SyntaxKind::Scope);
            self.parse_nested_calls(in_fill);
            self.take('}');
            self.events.end(SyntaxKind::Scope);
        }
        self.events.end_call(has_error);
    }

    /// Reports an unknown name. Returns the instruction that was probably meant, so that the rest
    /// of the call can be read.
    fn guess_instruction(&mut self, range: Range<usize>) -> Option<&'static Instruction> {
        let name = &self.text[range.clone()];
        let suggestion = nearest(name, Instruction::all_names());
        self.errors.push(SyntaxError::unknown_instruction(name, range, suggestion));
        Instruction::named(suggestion?)
    }

    /// Reports a call that lacks its `( )` or its `{ }`, or that has a `{ }` which it should not
    /// have. The parser is just past the call's values, if there are any.
    fn check_brackets(&mut self, instruction: &Instruction, name: Range<usize>, has_values: bool) {
        let needs_scope = instruction.has_scope();
        let has_scope = self.next_kind() == Some(Kind::Sign('{'));
        let text = self.text;
        let error = |problem| SyntaxError::wrong_brackets(&text[name.clone()], name, problem);
        if !needs_scope && !has_values {
            self.errors.push(error("needs its values in `( )`"));
            self.skip_bare_values();
        } else if needs_scope && !has_scope {
            self.errors.push(error("needs a scope in `{ }`"));
        } else if !needs_scope && has_scope {
            self.errors.push(error("takes no scope in `{ }`"));
        }
    }

    /// Skips values that have no parentheses, up to the next word or brace.
    fn skip_bare_values(&mut self) {
        self.events.begin(SyntaxKind::Error);
        while !matches!(self.next_kind(), None | Some(Kind::Word | Kind::Sign('{' | '}'))) {
            self.add_token();
        }
        self.events.end(SyntaxKind::Error);
    }

    /// Reads `{`, the calls after it, and `}`.
    fn parse_scope(&mut self, in_fill: bool) -> bool {
        self.events.begin(SyntaxKind::Scope);
        let open = self.take('{');
        let has_skipped_text = self.parse_nested_calls(in_fill);
        let is_closed = self.take('}').is_some();
        if !is_closed
            && self.unclosed_braces > 0
            && let Some(open) = open
        {
            self.unclosed_braces -= 1;
            self.errors.push(SyntaxError::unclosed("{", open.range, "}", self.previous_end));
        }
        self.events.end(SyntaxKind::Scope);
        has_skipped_text
    }

    /// Reads calls one scope deeper. If that is too deep, it skips the rest of the text.
    fn parse_nested_calls(&mut self, in_fill: bool) -> bool {
        if self.depth >= MAX_DEPTH {
            let end = self.text.len();
            let range = self.next.as_ref().map_or(end..end, |next| next.range.clone());
            let message = format!("scopes are nested more than {MAX_DEPTH} deep");
            self.errors.push(SyntaxError::new(ErrorKind::TooDeep, range, message));
            // The scopes that are still open need no errors of their own.
            self.unclosed_braces = 0;
            self.resume_at(end);
            return true;
        }
        self.depth += 1;
        let has_skipped_text = self.parse_calls(in_fill);
        self.depth -= 1;
        has_skipped_text
    }
}

/// Makes the error for a token that cannot begin a call.
pub(super) fn stray_text_error(text: &str, kind: Kind, range: Range<usize>) -> SyntaxError {
    let written = &text[range.clone()];
    let is_word = kind == Kind::Word;
    let suggestion = is_word.then(|| nearest(written, Instruction::all_names())).flatten();
    // These signs begin comments in other languages.
    let may_be_comment = is_word || matches!(kind, Kind::Sign('/' | '%' | '!' | '*'));
    SyntaxError {
        kind: ErrorKind::Unexpected { suggestion },
        range,
        message: format!("expected an instruction, found `{written}`"),
        hint: may_be_comment.then(|| "a comment begins with `;`".to_owned()),
    }
}

/// Returns the kind that a token of plain text has in the tree.
pub(super) fn token_kind(kind: Kind) -> SyntaxKind {
    match kind {
        Kind::Word => SyntaxKind::Word,
        Kind::Number(_) => SyntaxKind::Number,
        Kind::Quoted => SyntaxKind::String,
        Kind::Macro { .. } => SyntaxKind::MacroOpen,
        Kind::Sign('(') => SyntaxKind::LeftParen,
        Kind::Sign(')') => SyntaxKind::RightParen,
        Kind::Sign('{') => SyntaxKind::LeftBrace,
        Kind::Sign('}') => SyntaxKind::RightBrace,
        Kind::Sign(',') => SyntaxKind::Comma,
        Kind::Sign('=') => SyntaxKind::Equals,
        _ => SyntaxKind::Unknown,
    }
}
