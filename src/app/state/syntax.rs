//! Finds the brackets and comments that are open at any place in a buffer. A cache keeps the cost
//! from growing with the length of the text.

use ropey::Rope;

use super::buffer::Buffer;
use crate::gem::lexer::{Kind, Token};
use crate::ide::BracketState;
use crate::ide::markup::MarkupLexer;
use crate::model::Language;

const LINES_PER_CHECKPOINT: usize = 32;

/// The lexer's state after reading a text up to some place.
#[derive(Clone, Default)]
pub struct LexerState {
    /// Brackets are tracked only in GEM. In any other language, none is ever open.
    pub brackets: BracketState,
    /// The lexer for a language other than GEM.
    pub markup: Option<MarkupLexer>,
}

impl LexerState {
    /// Returns the tokens of the next line. This tracks long comments, but not brackets.
    pub fn tokens(&mut self, line: &str) -> Vec<Token> {
        match &mut self.markup {
            Some(markup) => markup.tokens(line),
            None => self.brackets.tokens(line),
        }
    }

    /// Reads a token of a line that begins at the byte `offset`. If the token closes a bracket,
    /// this returns the byte offset of that bracket.
    fn read_token(&mut self, line: &str, offset: usize, token: &Token) -> Option<usize> {
        if self.markup.is_some() {
            return None;
        }
        self.brackets.take(line, offset, token).map(|closed| closed.at)
    }

    /// Reads the whole of the next line, which begins at the byte `offset`.
    fn read_line(&mut self, line: &str, offset: usize) {
        match &mut self.markup {
            Some(markup) => {
                markup.tokens(line);
            }
            None => self.brackets.take_line(line, offset),
        }
    }
}

/// The lexer's state at a position, which may be in the middle of a line.
pub struct StateAtPosition {
    pub lexer: LexerState,
    pub is_in_comment_or_string: bool,
}

/// The positions of two brackets that belong together.
#[derive(Clone, Copy)]
pub struct BracketPair {
    pub opening: usize,
    /// `None` if the bracket is not closed within the lines that were searched.
    pub closing: Option<usize>,
}

/// A document's language, and the cache of its lexer states.
pub struct Syntax {
    pub language: Language,
    /// The state before every [`LINES_PER_CHECKPOINT`]th line, as far as `text` has been read.
    checkpoints: Vec<LexerState>,
    /// The text that the checkpoints are for.
    text: Rope,
}

impl Syntax {
    pub fn new(language: Language) -> Self {
        Self { language, checkpoints: Vec::new(), text: Rope::new() }
    }

    /// Returns the state at the start of a line, which is counted from 0.
    pub fn before_line(&mut self, buffer: &Buffer, line: usize) -> LexerState {
        self.drop_stale_checkpoints(buffer.text());
        if self.checkpoints.is_empty() {
            let markup = (self.language != Language::Gem).then(|| MarkupLexer::new(self.language));
            self.checkpoints.push(LexerState { brackets: BracketState::default(), markup });
        }
        let nearest = (line / LINES_PER_CHECKPOINT).min(self.checkpoints.len() - 1);
        let mut state = self.checkpoints[nearest].clone();
        for earlier in nearest * LINES_PER_CHECKPOINT..line {
            state.read_line(&buffer.line_text(earlier), buffer.text().line_to_byte(earlier));
            if earlier + 1 == self.checkpoints.len() * LINES_PER_CHECKPOINT {
                self.checkpoints.push(state.clone());
            }
        }
        state
    }

    /// Drops the checkpoints after the first place at which the text has changed.
    fn drop_stale_checkpoints(&mut self, text: &Rope) {
        if self.text.is_instance(text) {
            return;
        }
        // The two ropes share the chunks that an edit has left alone, so few bytes are compared.
        let pairs = self.text.chunks().zip(text.chunks());
        let unchanged = pairs.take_while(|(old, new)| std::ptr::eq(*old, *new) || old == new);
        let unchanged_bytes: usize = unchanged.map(|(old, _)| old.len()).sum();
        let last_valid_line = text.byte_to_line(unchanged_bytes.saturating_sub(1));
        self.checkpoints.truncate(last_valid_line / LINES_PER_CHECKPOINT + 1);
        self.text = text.clone();
    }

    /// Returns the state after the tokens that begin before a position.
    pub fn before(&mut self, buffer: &Buffer, position: usize) -> StateAtPosition {
        self.read_to(buffer, position, false)
    }

    /// Does what [`Self::before`] does, but also reads a name or a value that begins exactly at the
    /// position.
    pub fn touching(&mut self, buffer: &Buffer, position: usize) -> StateAtPosition {
        self.read_to(buffer, position, true)
    }

    fn read_to(
        &mut self,
        buffer: &Buffer,
        position: usize,
        reads_touching: bool,
    ) -> StateAtPosition {
        let (line, text, byte) = buffer.line_and_byte(position);
        let line_start = buffer.text().line_to_byte(line);
        let mut lexer = self.before_line(buffer, line);
        let mut is_in_comment_or_string = lexer.brackets.in_comment() && byte == 0;
        for token in lexer.tokens(&text) {
            let is_value = matches!(token.kind, Kind::Word | Kind::Number(_) | Kind::Sign('$'));
            let is_touching = is_value && token.range.start == byte;
            if token.range.start < byte || (reads_touching && is_touching) {
                lexer.read_token(&text, line_start, &token);
                is_in_comment_or_string =
                    matches!(token.kind, Kind::Comment | Kind::Quoted) && byte <= token.range.end;
            }
        }
        StateAtPosition { lexer, is_in_comment_or_string }
    }

    /// Whether a `{` is still open at the end of the text. This reads the whole text, so do not
    /// call it for every key.
    pub fn lacks_closing_brace(&mut self, buffer: &Buffer) -> bool {
        let end = buffer.text().len_chars();
        self.before(buffer, end).lexer.brackets.has_open_scope()
    }

    /// Returns the pair of brackets that the cursor touches, or else the pair around the cursor.
    /// The search for the closing bracket ends after `max_lines` lines.
    pub fn brackets(&mut self, buffer: &Buffer, max_lines: usize) -> Option<BracketPair> {
        let rope = buffer.text();
        let cursor = buffer.selection().head;
        let previous = cursor.checked_sub(1).map(|position| rope.char(position));
        let inside = match (previous, rope.get_char(cursor)) {
            (_, Some(')' | '}')) => cursor,
            (Some(')' | '}'), _) => cursor - 1,
            (_, Some('(' | '{')) => cursor + 1,
            _ => cursor,
        };
        let opening_byte = self.before(buffer, inside).lexer.brackets.innermost()?.at;
        let opening = rope.byte_to_char(opening_byte);
        let first_line = rope.char_to_line(inside);
        let mut lexer = self.before_line(buffer, first_line);
        for line in (first_line..rope.len_lines()).take(max_lines) {
            let text = buffer.line_text(line);
            let line_start = rope.line_to_byte(line);
            for token in lexer.tokens(&text) {
                if lexer.read_token(&text, line_start, &token) == Some(opening_byte) {
                    let closing = rope.byte_to_char(line_start + token.range.start);
                    return Some(BracketPair { opening, closing: Some(closing) });
                }
            }
            if lexer.brackets.openings().all(|byte| byte != opening_byte) {
                break;
            }
        }
        Some(BracketPair { opening, closing: None })
    }
}
