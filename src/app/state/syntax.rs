//! The nesting at any place of a buffer, at a cost that does not grow with the text.

use ropey::Rope;

use super::buffer::Buffer;
use super::markup::Markup;
use crate::gem::assist::Nesting;
use crate::gem::lexer::{Kind, Token};
use crate::language::Language;

const LINES_BETWEEN_MARKS: usize = 32;

/// What is in force at a place. In another language than GEM, no bracket is ever open.
#[derive(Clone, Default)]
pub struct Context {
    nesting: Nesting,
    pub markup: Option<Markup>,
}

impl std::ops::Deref for Context {
    type Target = Nesting;

    fn deref(&self) -> &Nesting {
        &self.nesting
    }
}

impl Context {
    pub fn tokens(&mut self, line: &str) -> Vec<Token> {
        match &mut self.markup {
            Some(markup) => markup.tokens(line),
            None => self.nesting.tokens(line),
        }
    }

    fn take(&mut self, line: &str, offset: usize, token: &Token) -> Option<usize> {
        if self.markup.is_some() {
            None
        } else {
            self.nesting.take(line, offset, token).map(|closed| closed.at)
        }
    }

    fn take_line(&mut self, line: &str, offset: usize) {
        match &mut self.markup {
            Some(markup) => drop(markup.tokens(line)),
            None => self.nesting.take_line(line, offset),
        }
    }
}

pub struct Syntax {
    pub language: Language,
    /// The nesting before every so many lines of `text`, as far as it has been read.
    marks: Vec<Context>,
    text: Rope,
}

/// An opening bracket, and the one that closes it if that is near enough. Both are positions.
pub type Brackets = (usize, Option<usize>);

impl Syntax {
    pub fn new(language: Language) -> Self {
        Self { language, marks: Vec::new(), text: Rope::new() }
    }

    pub fn before_line(&mut self, buffer: &Buffer, line: usize) -> Context {
        self.forget_changed(buffer.text());
        if self.marks.is_empty() {
            let markup = (self.language != Language::Gem).then(|| Markup::new(self.language));
            self.marks.push(Context { nesting: Nesting::default(), markup });
        }
        let known = (line / LINES_BETWEEN_MARKS).min(self.marks.len() - 1);
        let mut nesting = self.marks[known].clone();
        for read in known * LINES_BETWEEN_MARKS..line {
            nesting.take_line(&buffer.line_text(read), buffer.text().line_to_byte(read));
            if read + 1 == self.marks.len() * LINES_BETWEEN_MARKS {
                self.marks.push(nesting.clone());
            }
        }
        nesting
    }

    /// Ropes share the chunks that an edit has left alone, so few bytes are compared.
    fn forget_changed(&mut self, text: &Rope) {
        if !self.text.is_instance(text) {
            let pairs = self.text.chunks().zip(text.chunks());
            let same = pairs.take_while(|(old, new)| std::ptr::eq(*old, *new) || old == new);
            let bytes: usize = same.map(|(old, _)| old.len()).sum();
            self.marks
                .truncate(text.byte_to_line(bytes.saturating_sub(1)) / LINES_BETWEEN_MARKS + 1);
            self.text = text.clone();
        }
    }

    /// After the tokens that begin before a position. Also says whether that is in a comment or a
    /// string. With `touching`, a name or a value that begins just there counts too.
    pub fn at(&mut self, buffer: &Buffer, position: usize, touching: bool) -> (Context, bool) {
        let (line, text, byte) = buffer.line_and_byte(position);
        let (mut nesting, offset) =
            (self.before_line(buffer, line), buffer.text().line_to_byte(line));
        let mut is_prose = nesting.in_comment() && byte == 0;
        let is_value =
            |token: &Token| matches!(token.kind, Kind::Word | Kind::Number(_) | Kind::Sign('$'));
        for token in nesting.tokens(&text) {
            if token.range.start < byte
                || (token.range.start == byte && touching && is_value(&token))
            {
                nesting.take(&text, offset, &token);
                is_prose =
                    matches!(token.kind, Kind::Comment | Kind::Quoted) && byte <= token.range.end;
            }
        }
        (nesting, is_prose)
    }

    /// It reads to the end of the text, so it is for rare keys only.
    pub fn lacks_closing_brace(&mut self, buffer: &Buffer) -> bool {
        self.at(buffer, buffer.text().len_chars(), false).0.has_open_scope()
    }

    /// The pair that the cursor touches, or else the one around it.
    pub fn brackets(&mut self, buffer: &Buffer, most_lines: usize) -> Option<Brackets> {
        let (rope, cursor) = (buffer.text(), buffer.selection().head);
        let inside = match (cursor.checked_sub(1).map(|at| rope.char(at)), rope.get_char(cursor)) {
            (_, Some(')' | '}')) => cursor,
            (Some(')' | '}'), _) => cursor - 1,
            (_, Some('(' | '{')) => cursor + 1,
            _ => cursor,
        };
        let opening = self.at(buffer, inside, false).0.innermost()?.at;
        let first = rope.char_to_line(inside);
        let mut nesting = self.before_line(buffer, first);
        for line in (first..rope.len_lines()).take(most_lines) {
            let (text, offset) = (buffer.line_text(line), rope.line_to_byte(line));
            for token in nesting.tokens(&text) {
                if nesting.take(&text, offset, &token) == Some(opening) {
                    let closing = rope.byte_to_char(offset + token.range.start);
                    return Some((rope.byte_to_char(opening), Some(closing)));
                }
            }
            if nesting.openings().all(|at| at != opening) {
                break;
            }
        }
        Some((rope.byte_to_char(opening), None))
    }
}
