//! Which brackets are open at a place in a text. It reads a line at a time, so an editor can keep
//! its state here and there and never read far.

use std::ops::Range;

use crate::gem::KEYWORDS;
use crate::gem::instructions::{Class, Instruction};
use crate::gem::lexer::{Kind, Lexer, Token, length_while};
use crate::source::Source;

/// Beyond what compiles. It bounds the cost of a copy.
const MOST_OPEN: usize = 256;

/// Offsets are bytes from the start of the text.
#[derive(Clone, Default)]
pub struct Nesting {
    open: Vec<Open>,
    /// The name that a bracket here would belong to.
    head: Option<Head>,
    /// What would end the long comment that this is in.
    comment_end: Option<String>,
    /// An operator or the like has come, so no instruction can.
    in_expression: bool,
}

#[derive(Clone, Copy)]
struct Head {
    start: usize,
    instruction: Option<&'static Instruction>,
    has_values: bool,
}

#[derive(Clone)]
pub struct Open {
    sign: char,
    pub at: usize,
    head: Option<Head>,
    /// It holds values, and not instructions.
    lists: bool,
    slot: usize,
    last: Last,
    /// The slot that the present value is named for, as by `surface=`.
    key: Option<Option<usize>>,
}

/// What came last in a list of values.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Nothing,
    /// With the slot of that name.
    Name(Option<usize>),
    /// With its end.
    Literal(usize),
}

/// The instruction that a place is in, and the slot if it is among the values.
#[derive(Clone, Copy)]
pub struct Place {
    pub instruction: &'static Instruction,
    pub start: usize,
    pub slot: Option<usize>,
}

impl Open {
    fn instruction(&self) -> Option<&'static Instruction> {
        self.head?.instruction
    }

    /// Blanks part values as commas do, but not the terms of an expression.
    fn begin_value(&mut self, start: usize, signed: bool) {
        let is_next = match self.last {
            Last::Nothing => false,
            Last::Name(_) => !signed,
            Last::Literal(end) => !signed || end < start,
        };
        if is_next {
            self.next_slot();
        }
    }

    fn next_slot(&mut self) {
        // A named value takes up no slot.
        self.slot += usize::from(self.key.take().is_none());
        self.last = Last::Nothing;
    }
}

impl Nesting {
    /// The tokens of the next line, with macros opened up: their `#` and `$` are signs.
    pub fn tokens(&mut self, line: &str) -> Vec<Token> {
        let (mut tokens, mut lexer) = (Vec::new(), Lexer::new(line));
        if let Some(closing) = &self.comment_end {
            let end = line.find(closing).map(|at| at + closing.len());
            lexer.position = end.unwrap_or(line.len());
            tokens.push(Token { kind: Kind::Comment, range: 0..lexer.position });
            self.comment_end.take_if(|_| end.is_some());
        }
        let mut macro_end = 0;
        while let Some(token) = lexer.next() {
            let (start, written) = (token.range.start, &line[token.range.clone()]);
            let sign = match token.kind {
                Kind::MacroLine | Kind::Macro { .. } => {
                    macro_end = macro_end.max(token.range.end);
                    written.chars().next()
                }
                // In a macro it is Lua's separator.
                Kind::Comment if start < macro_end && written.starts_with(';') => Some(';'),
                Kind::Comment => {
                    self.comment_end = missing_comment_end(written);
                    None
                }
                _ => None,
            };
            tokens.push(sign.map_or(token, |sign| {
                lexer.position = start + 1;
                Token { kind: Kind::Sign(sign), range: start..start + 1 }
            }));
        }
        tokens
    }

    pub fn take_line(&mut self, line: &str, offset: usize) {
        for token in self.tokens(line) {
            self.take(line, offset, &token);
        }
    }

    /// Gives the bracket that the token closes. `offset` is the line's.
    pub fn take(&mut self, line: &str, offset: usize, token: &Token) -> Option<Open> {
        let (written, range) =
            (&line[token.range.clone()], offset + token.range.start..offset + token.range.end);
        if token.kind == Kind::Comment {
            return None;
        }
        let (head, could_begin) = (self.head.take(), self.could_begin_instruction());
        self.in_expression = match token.kind {
            Kind::Word => {
                KEYWORDS.contains(&written)
                    && !["do", "then", "else", "end", "repeat"].contains(&written)
            }
            Kind::Sign(sign) => !matches!(sign, '{' | '}' | ')' | ']' | ';'),
            _ => false,
        };
        match token.kind {
            Kind::Sign(sign @ ('(' | '{')) => self.open(sign, range.start, head),
            Kind::Sign(')') => return self.close('(', range.end),
            Kind::Sign('}') => return self.close('{', range.end),
            _ => self.count_value(token.kind, written, &line[token.range.end..], &range),
        }
        if token.kind == Kind::Word && !KEYWORDS.contains(&written) {
            // In `pa_define(9,9,9,p,n)` and `local scale`, they are not instructions.
            let is_called = line[token.range.end..].trim_start().starts_with(['(', '{']);
            let instruction = Instruction::named(written).filter(|_| is_called || could_begin);
            self.head = Some(Head { start: range.start, instruction, has_values: false });
        }
        None
    }

    fn open(&mut self, sign: char, at: usize, head: Option<Head>) {
        let head = head.filter(|head| sign == '{' || !head.has_values);
        let is_scope = head.and_then(|head| head.instruction).is_some_and(Instruction::has_scope);
        if self.open.len() == MOST_OPEN {
            self.open.remove(0);
        }
        let lists = sign == '(' || !is_scope;
        self.open.push(Open { sign, at, head, lists, slot: 0, last: Last::Nothing, key: None });
    }

    /// A `}` also ends the lists whose `)` has not been typed yet.
    fn close(&mut self, sign: char, end: usize) -> Option<Open> {
        let at = self.open.iter().rposition(|open| open.sign == sign || !open.lists)?;
        let closed = self.open.get(at).filter(|open| open.sign == sign)?.clone();
        self.open.truncate(at);
        self.head =
            closed.head.filter(|_| sign == '(').map(|head| Head { has_values: true, ..head });
        self.open.last_mut().into_iter().for_each(|outer| outer.last = Last::Literal(end));
        Some(closed)
    }

    fn count_value(&mut self, kind: Kind, written: &str, after: &str, range: &Range<usize>) {
        let Some(list) = self.open.last_mut().filter(|open| open.lists) else { return };
        match (kind, list.last) {
            (Kind::Sign(','), _) => list.next_slot(),
            (Kind::Sign('='), Last::Name(named)) => {
                (list.key, list.last) = (Some(named), Last::Nothing);
            }
            (Kind::Sign('$'), _) => {
                list.begin_value(range.start, false);
                list.last = Last::Nothing;
            }
            (Kind::Sign('-' | '+'), _) if after.starts_with("$(") => {
                list.begin_value(range.start, true);
                list.last = Last::Nothing;
            }
            (Kind::Word, _) if !KEYWORDS.contains(&written) => {
                list.begin_value(range.start, false);
                let mut slots = list.instruction().into_iter().flat_map(|one| one.slots);
                let named = slots.position(|slot| slot.name.eq_ignore_ascii_case(written));
                list.last = Last::Name(named);
            }
            (Kind::Number(_) | Kind::Quoted, _) => {
                list.begin_value(range.start, written.starts_with(['-', '+']));
                list.last = Last::Literal(range.end);
            }
            _ => list.last = Last::Nothing,
        }
    }

    pub fn innermost(&self) -> Option<&Open> {
        self.open.last()
    }

    pub fn has_open_scope(&self) -> bool {
        self.open.iter().any(|open| open.sign == '{')
    }

    /// Where each open bracket is.
    pub fn openings(&self) -> impl Iterator<Item = usize> {
        self.open.iter().map(|open| open.at)
    }

    pub fn in_comment(&self) -> bool {
        self.comment_end.is_some()
    }

    /// Whether the last token named an instruction.
    pub fn follows_name(&self) -> bool {
        self.head.is_some_and(|head| head.instruction.is_some() && !head.has_values)
    }

    pub fn could_begin_instruction(&self) -> bool {
        !self.in_expression && self.open.last().is_none_or(|open| !open.lists)
    }

    /// The classes of the scopes that are open, innermost first.
    pub fn scopes(&self) -> impl Iterator<Item = Class> {
        let scopes = self.open.iter().rev().filter(|open| !open.lists);
        scopes.filter_map(|open| Some(open.instruction()?.class))
    }

    /// The instruction that was just named, or else the innermost one that is open.
    pub fn place(&self) -> Option<Place> {
        let named = self.head.and_then(|head| {
            Some(Place { instruction: head.instruction?, start: head.start, slot: None })
        });
        named.or_else(|| {
            self.open.iter().rev().find_map(|open| {
                let (instruction, start) = (open.instruction()?, open.head?.start);
                let slot = match instruction.class {
                    _ if !open.lists => None,
                    Class::List(_) => Some(open.slot % instruction.slots.len()),
                    // What follows the name is for the included file.
                    Class::Include => Some(0),
                    _ => open.key.unwrap_or(Some(open.slot)),
                };
                Some(Place { instruction, start, slot })
            })
        })
    }
}

/// The `]]` or `]=]` that a long comment still lacks.
fn missing_comment_end(comment: &str) -> Option<String> {
    let rest = comment.strip_prefix("--[")?;
    let level = length_while(rest, |character| character == '=');
    let closing = format!("]{}]", &rest[..level]);
    (!rest[level..].strip_prefix('[')?.contains(&closing)).then_some(closing)
}

/// What the cursor may be taken to be in, smallest first: each instruction or call around it, from
/// its name to its end, and its line if that is one of Lua's.
pub fn extents_around(source: &Source, cursor: usize) -> Vec<Range<usize>> {
    let (mut nesting, mut extents) = (Nesting::default(), Vec::<Range<usize>>::new());
    let cursor_line = source.line_at(cursor);
    for number in 1..=source.line_at(source.text.len()) {
        let range = source.line_range(number);
        let line = &source.text[range.clone()];
        let tokens = nesting.tokens(line);
        let first = tokens.first().map(|first| &line[first.range.clone()]);
        if number == cursor_line && matches!(first, Some("#" | "for" | "while" | "repeat")) {
            extents.push(range.clone());
        }
        for token in tokens {
            let end = range.start + token.range.end;
            let Some(Open { head: Some(head), lists, .. }) =
                nesting.take(line, range.start, &token)
            else {
                continue;
            };
            // Just after a `)` is where the cursor stands once a shape has been typed.
            if (head.start..end + usize::from(lists)).contains(&cursor) {
                extents.retain(|values| values.start != head.start || values.end > end);
                extents.push(head.start..end);
            }
        }
        let began_before = |open: &Open| open.head.is_some_and(|head| head.start <= cursor);
        let awaits_scope = nesting.head.is_some_and(|head| head.start <= cursor);
        if number >= cursor_line && !awaits_scope && !nesting.open.iter().any(began_before) {
            break;
        }
    }
    extents.sort_by_key(ExactSizeIterator::len);
    extents
}
