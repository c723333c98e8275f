//! Tracks which brackets are open at a place in GEM text, and which instruction each belongs to.
//!
//! The text is read a line at a time. An editor can store the state at some lines, and so never has
//! to read far to reach the cursor.

use std::ops::Range;

use crate::gem::KEYWORDS;
use crate::gem::begins_comment;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::lexer::{Kind, Lexer, Token, length_while, long_bracket_length};

/// This is deeper than any file that compiles. It limits the cost of cloning a [`BracketState`].
const MAX_OPEN_BRACKETS: usize = 256;

/// The keywords of Lua after which a new statement can begin.
const BLOCK_KEYWORDS: [&str; 5] = ["do", "then", "else", "end", "repeat"];

/// The state after reading a text up to some place. Offsets are bytes from the start of the text.
#[derive(Clone, Default)]
pub struct BracketState {
    /// The open brackets, outermost first.
    brackets: Vec<OpenBracket>,
    /// The name that a bracket would belong to, if one came next.
    callee: Option<Callee>,
    /// Inside a long comment or a long string, its kind and the text that will end it, such as `]]`.
    long_token: Option<(Kind, String)>,
    /// Whether the last token was an operator or the like, which no instruction can follow.
    in_expression: bool,
}

/// The name of an instruction or a Lua function, which brackets can follow.
#[derive(Clone, Copy)]
struct Callee {
    /// The offset of the name.
    start: usize,
    /// This is `None` if the name is not an instruction.
    instruction: Option<&'static Instruction>,
    /// Whether the `( )` after the name has been read.
    has_values: bool,
}

/// A `(` or a `{` that has not been closed yet.
#[derive(Clone)]
pub struct OpenBracket {
    sign: char,
    /// The offset of the bracket.
    pub at: usize,
    callee: Option<Callee>,
    /// Whether the bracket holds a list of values. If not, it is a scope and holds instructions.
    holds_values: bool,
    /// The slot of the current value, going by its position.
    slot: usize,
    last_token: LastToken,
    /// This is `Some` if the current value has a key, as in `surface=auto`. Inside is the slot of
    /// that name, or `None` if there is no such slot.
    key_slot: Option<Option<usize>>,
}

/// What came last in a list of values.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LastToken {
    /// The opening bracket, a comma, an operator or a keyword. None of these can end a value.
    Other,
    /// A name. It may turn out to be a key, so this holds the slot of that name, if there is one.
    Name { slot: Option<usize> },
    /// A number, a string or a closing bracket, which ends at this offset.
    Value { end: usize },
}

/// The instruction that a place in the text belongs to.
#[derive(Clone, Copy)]
pub struct InstructionPlace {
    pub instruction: &'static Instruction,
    /// The offset of the instruction's name.
    pub start: usize,
    /// The slot, if the place is among the values. It is past the last slot if there are too many.
    pub slot: Option<usize>,
}

impl OpenBracket {
    fn instruction(&self) -> Option<&'static Instruction> {
        self.callee?.instruction
    }

    /// Moves to the next slot if the term at `start` begins a new value.
    ///
    /// Blanks separate values as commas do, but they do not split an expression. So `1 2` and
    /// `1 -2` are two values each, but `1-2` and `a -2` are one.
    fn begin_term(&mut self, start: usize, has_sign: bool) {
        let is_new_value = match self.last_token {
            LastToken::Other => false,
            LastToken::Name { .. } => !has_sign,
            LastToken::Value { end } => !has_sign || end < start,
        };
        if is_new_value {
            self.next_slot();
        }
    }

    fn next_slot(&mut self) {
        // A value with a key does not use up a position.
        if self.key_slot.is_none() {
            self.slot += 1;
        }
        self.key_slot = None;
        self.last_token = LastToken::Other;
    }

    fn slot_named(&self, name: &str) -> Option<usize> {
        self.instruction()?.slots.iter().position(|slot| slot.name.eq_ignore_ascii_case(name))
    }

    /// Takes a token in a list of values, to keep count of the slots. `after` is the rest of its
    /// line.
    fn take_value_token(&mut self, kind: Kind, written: &str, after: &str, range: &Range<usize>) {
        match (kind, self.last_token) {
            (Kind::Sign(','), _) => self.next_slot(),
            (Kind::Sign('='), LastToken::Name { slot }) => {
                self.key_slot = Some(slot);
                self.last_token = LastToken::Other;
            }
            (Kind::Sign('$'), _) => {
                self.begin_term(range.start, false);
                self.last_token = LastToken::Other;
            }
            (Kind::Sign('-' | '+'), _) if after.starts_with("$(") => {
                self.begin_term(range.start, true);
                self.last_token = LastToken::Other;
            }
            (Kind::Word, _) if !KEYWORDS.contains(&written) => {
                self.begin_term(range.start, false);
                self.last_token = LastToken::Name { slot: self.slot_named(written) };
            }
            (Kind::Number(_) | Kind::Quoted, _) => {
                self.begin_term(range.start, written.starts_with(['-', '+']));
                self.last_token = LastToken::Value { end: range.end };
            }
            _ => self.last_token = LastToken::Other,
        }
    }

    /// Returns the place inside this bracket, or `None` if the bracket is not an instruction's.
    fn place(&self) -> Option<InstructionPlace> {
        let callee = self.callee?;
        let instruction = callee.instruction?;
        let slot = match instruction.kind {
            _ if !self.holds_values => None,
            InstructionKind::List(_) => Some(self.slot % instruction.slots.len()),
            // The values after the file name are passed to the included file, so there are never
            // too many.
            InstructionKind::Include => Some(0),
            _ => self.key_slot.unwrap_or(Some(self.slot)),
        };
        Some(InstructionPlace { instruction, start: callee.start, slot })
    }
}

/// Whether a text opens more braces than it closes.
fn has_open_brace(text: &str) -> bool {
    text.matches('{').count() > text.matches('}').count()
}

impl BracketState {
    /// Returns the tokens of the next line. A macro is split into tokens too, and its `#` or `$` is
    /// a sign. This keeps track of long comments, but only [`Self::take`] keeps track of brackets.
    pub fn tokens(&mut self, line: &str) -> Vec<Token> {
        let mut tokens = Vec::new();
        let mut lexer = Lexer::new(line);
        if let Some((kind, closing)) = self.long_token.clone() {
            match line.find(&closing) {
                Some(at) => {
                    lexer.position = at + closing.len();
                    self.long_token = None;
                }
                None => lexer.position = line.len(),
            }
            tokens.push(Token { kind, range: 0..lexer.position });
        }
        let mut macro_end = 0;
        while let Some(mut token) = lexer.next() {
            let start = token.range.start;
            if let Some(length) = long_bracket_length(&line[start..]) {
                lexer.position = start + length;
                token = Token { kind: Kind::Quoted, range: start..lexer.position };
            }
            let written = &line[token.range.clone()];
            // If there is a sign, it becomes a token of its own, and the text after it is read
            // again.
            let sign = match token.kind {
                Kind::MacroLine | Kind::Macro { .. } => {
                    macro_end = macro_end.max(token.range.end);
                    written.chars().next()
                }
                // In a macro, `;` can separate Lua statements.
                Kind::Comment
                    if start < macro_end
                        && written.starts_with(';')
                        && !begins_comment(written, has_open_brace(&line[..start])) =>
                {
                    Some(';')
                }
                Kind::Comment | Kind::Quoted => {
                    self.long_token = missing_end(written).map(|end| (token.kind, end));
                    None
                }
                _ => None,
            };
            if let Some(sign) = sign {
                lexer.position = start + 1;
                tokens.push(Token { kind: Kind::Sign(sign), range: start..start + 1 });
            } else {
                tokens.push(token);
            }
        }
        tokens
    }

    /// Reads the whole of the next line, which begins at `offset`.
    pub fn take_line(&mut self, line: &str, offset: usize) {
        for token in self.tokens(line) {
            self.take(line, offset, &token);
        }
    }

    /// Reads the next token of a line that begins at `offset`. Returns the bracket that the token
    /// closes, if it closes one.
    pub fn take(&mut self, line: &str, offset: usize, token: &Token) -> Option<OpenBracket> {
        if token.kind == Kind::Comment {
            return None;
        }
        let written = &line[token.range.clone()];
        let after = &line[token.range.end..];
        let range = offset + token.range.start..offset + token.range.end;
        let callee = self.callee.take();
        let could_begin_instruction = self.could_begin_instruction();
        self.in_expression = match token.kind {
            Kind::Word => KEYWORDS.contains(&written) && !BLOCK_KEYWORDS.contains(&written),
            Kind::Sign(sign) => !matches!(sign, '{' | '}' | ')' | ']' | ';'),
            _ => false,
        };
        match token.kind {
            Kind::Sign(sign @ ('(' | '{')) => self.open(sign, range.start, callee),
            Kind::Sign(')') => return self.close('(', range.end),
            Kind::Sign('}') => return self.close('{', range.end),
            _ => {
                if let Some(bracket) = self.brackets.last_mut()
                    && bracket.holds_values
                {
                    bracket.take_value_token(token.kind, written, after, &range);
                }
            }
        }
        if token.kind == Kind::Word && !KEYWORDS.contains(&written) {
            // The `p` in `pa_define(9,9,9,p)` and the `scale` in `local scale` are not
            // instructions.
            let is_called = after.trim_start().starts_with(['(', '{']);
            let may_be_instruction = is_called || could_begin_instruction;
            let instruction = if may_be_instruction { Instruction::named(written) } else { None };
            self.callee = Some(Callee { start: range.start, instruction, has_values: false });
        }
        None
    }

    fn open(&mut self, sign: char, at: usize, callee: Option<Callee>) {
        // A name can have a scope after its values, but not a second list of values.
        let callee = callee.filter(|callee| sign == '{' || !callee.has_values);
        let instruction = callee.and_then(|callee| callee.instruction);
        let is_scope = sign == '{' && instruction.is_some_and(Instruction::has_scope);
        if self.brackets.len() == MAX_OPEN_BRACKETS {
            self.brackets.remove(0);
        }
        self.brackets.push(OpenBracket {
            sign,
            at,
            callee,
            holds_values: !is_scope,
            slot: 0,
            last_token: LastToken::Other,
            key_slot: None,
        });
    }

    /// Closes the innermost bracket that `opening` opened, and returns it. The closing bracket ends
    /// at the offset `end`.
    ///
    /// This also closes the lists inside that bracket, because the user may not have typed their
    /// `)` yet. A `)` never closes anything outside the innermost scope.
    fn close(&mut self, opening: char, end: usize) -> Option<OpenBracket> {
        let index = self
            .brackets
            .iter()
            .rposition(|bracket| bracket.sign == opening || !bracket.holds_values)?;
        if self.brackets[index].sign != opening {
            return None;
        }
        let closed = self.brackets[index].clone();
        self.brackets.truncate(index);
        self.callee = match closed.callee {
            Some(callee) if opening == '(' => Some(Callee { has_values: true, ..callee }),
            _ => None,
        };
        if let Some(outer) = self.brackets.last_mut() {
            outer.last_token = LastToken::Value { end };
        }
        Some(closed)
    }

    pub fn innermost(&self) -> Option<&OpenBracket> {
        self.brackets.last()
    }

    /// Whether any `{` is open.
    pub fn has_open_scope(&self) -> bool {
        self.brackets.iter().any(|bracket| bracket.sign == '{')
    }

    /// Returns the offset of each open bracket.
    pub fn openings(&self) -> impl Iterator<Item = usize> {
        self.brackets.iter().map(|bracket| bracket.at)
    }

    /// Whether a long comment is still open at the end of the last line that was split into tokens.
    pub fn in_comment(&self) -> bool {
        matches!(self.long_token, Some((Kind::Comment, _)))
    }

    /// Whether the last token was the name of an instruction.
    pub fn follows_name(&self) -> bool {
        self.callee.is_some_and(|callee| callee.instruction.is_some() && !callee.has_values)
    }

    /// Whether the next token could be the name of an instruction.
    pub fn could_begin_instruction(&self) -> bool {
        !self.in_expression && self.brackets.last().is_none_or(|bracket| !bracket.holds_values)
    }

    /// Returns the kind of each instruction whose scope is open, innermost first.
    pub fn scopes(&self) -> impl Iterator<Item = InstructionKind> {
        let scopes = self.brackets.iter().rev().filter(|bracket| !bracket.holds_values);
        scopes.filter_map(|scope| Some(scope.instruction()?.kind))
    }

    /// Returns the instruction whose name or values have just been read. If there is none, returns
    /// the innermost instruction that has an open bracket.
    pub fn place(&self) -> Option<InstructionPlace> {
        if let Some(Callee { instruction: Some(instruction), start, .. }) = self.callee {
            return Some(InstructionPlace { instruction, start, slot: None });
        }
        self.brackets.iter().rev().find_map(OpenBracket::place)
    }
}

/// If a long comment or a long string is not closed, returns the text that would close it, such as
/// `]]` or `]=]`.
fn missing_end(token: &str) -> Option<String> {
    let rest = token.strip_prefix("--").unwrap_or(token).strip_prefix('[')?;
    let level = length_while(rest, |character| character == '=');
    let content = rest[level..].strip_prefix('[')?;
    let closing = format!("]{}]", &rest[..level]);
    if content.contains(&closing) { None } else { Some(closing) }
}
