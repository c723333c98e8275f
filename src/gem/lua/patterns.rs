//! Lua 5.1's string patterns.
//!
//! Lua's own matcher cannot be interrupted, and overflows the C stack on a long pattern, which
//! would end the whole program. This one can be stopped, and has a limit on its depth.

use std::ops::Range;

const MAX_DEPTH: usize = 200;
const MAX_CAPTURES: usize = 32;
const STEPS_BETWEEN_CHECKS: usize = 50_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Capture {
    Text(Range<usize>),
    /// `()`
    Position(usize),
    Open(usize),
}

pub struct Matcher<'a> {
    subject: &'a [u8],
    pattern: &'a [u8],
    pub captures: Vec<Capture>,
    steps: usize,
    check: &'a dyn Fn() -> mlua::Result<()>,
}

fn malformed<T>(cause: &str) -> mlua::Result<T> {
    Err(mlua::Error::runtime(format!("malformed pattern ({cause})")))
}

impl<'a> Matcher<'a> {
    /// `check` is called now and then, and its error ends the search.
    pub fn new(
        subject: &'a [u8],
        pattern: &'a [u8],
        check: &'a dyn Fn() -> mlua::Result<()>,
    ) -> Self {
        Self { subject, pattern, captures: Vec::new(), steps: 0, check }
    }

    fn spend(&mut self, steps: usize) -> mlua::Result<()> {
        self.steps += steps + 1;
        if self.steps < STEPS_BETWEEN_CHECKS {
            return Ok(());
        }
        self.steps = 0;
        (self.check)()
    }

    /// The first match that starts at or after `from`. If `plain`, no character is special.
    pub fn find(&mut self, from: usize, plain: bool) -> mlua::Result<Option<Range<usize>>> {
        let anchored = !plain && self.pattern.starts_with(b"^");
        for start in from..=if anchored { from } else { self.subject.len() } {
            self.spend(self.pattern.len() / 16)?;
            let end = if plain {
                self.subject[start..]
                    .starts_with(self.pattern)
                    .then_some(start + self.pattern.len())
            } else {
                self.rest(start, usize::from(anchored), 0)?
            };
            if let Some(end) = end {
                return Ok(Some(start..end));
            }
        }
        Ok(None)
    }

    /// Matches the pattern from `item` on against the subject from `at` on, and gives the end.
    fn rest(
        &mut self,
        mut at: usize,
        mut item: usize,
        depth: usize,
    ) -> mlua::Result<Option<usize>> {
        if depth > MAX_DEPTH {
            return Err(mlua::Error::runtime("this pattern is too complex"));
        }
        loop {
            self.spend(0)?;
            let (passed, length) = match self.pattern[item..] {
                [] => return Ok(Some(at)),
                [b'$'] => return Ok((at == self.subject.len()).then_some(at)),
                [b'(' | b')', ..] => return self.capture(at, item, depth),
                [b'%', b'b', open, close, ..] => (self.balanced(at, open, close)?, 4),
                [b'%', b'b', ..] => return malformed("`%b` needs two characters"),
                [b'%', b'f', b'[', ..] => {
                    let set = &self.pattern[item + 2..][..self.class_length(item + 2)?];
                    let byte = |at: Option<usize>| {
                        at.and_then(|at| self.subject.get(at)).copied().unwrap_or(0)
                    };
                    (
                        (!class_holds(set, byte(at.checked_sub(1)))
                            && class_holds(set, byte(Some(at))))
                        .then_some(at),
                        2 + set.len(),
                    )
                }
                [b'%', b'f', ..] => return malformed("`%f` needs a set"),
                [b'%', digit @ b'0'..=b'9', ..] => (self.repeat_of(at, digit)?, 2),
                _ => {
                    let class = &self.pattern[item..][..self.class_length(item)?];
                    if let Some(&repeat @ (b'?' | b'*' | b'+' | b'-')) =
                        self.pattern.get(item + class.len())
                    {
                        return self.repeated(at, class, repeat, item + class.len() + 1, depth);
                    }
                    (
                        self.subject
                            .get(at)
                            .filter(|byte| class_holds(class, **byte))
                            .map(|_| at + 1),
                        class.len(),
                    )
                }
            };
            let Some(passed) = passed else { return Ok(None) };
            (at, item) = (passed, item + length);
        }
    }

    fn class_length(&mut self, item: usize) -> mlua::Result<usize> {
        let class = &self.pattern[item..];
        let mut length = match class {
            [b'%'] => return malformed("it ends with `%`"),
            [b'%', ..] => return Ok(2),
            [b'[', b'^', ..] => 2,
            [b'[', ..] => 1,
            _ => return Ok(1),
        };
        // The first member of a set may be `]`.
        while let Some(byte) = class.get(length) {
            length += if *byte == b'%' { 2 } else { 1 };
            if class.get(length) == Some(&b']') {
                return self.spend(length).map(|()| length + 1);
            }
        }
        malformed("a `[` is not closed")
    }

    fn repeated(
        &mut self,
        at: usize,
        class: &[u8],
        repeat: u8,
        next: usize,
        depth: usize,
    ) -> mlua::Result<Option<usize>> {
        let (mut count, most) = (0, if repeat == b'?' { 1 } else { usize::MAX });
        loop {
            if repeat == b'-'
                && let Some(end) = self.rest(at + count, next, depth + 1)?
            {
                return Ok(Some(end));
            }
            self.spend(class.len())?;
            if count == most
                || !self.subject.get(at + count).is_some_and(|byte| class_holds(class, *byte))
            {
                break;
            }
            count += 1;
        }
        for count in (usize::from(repeat == b'+')..=count).rev().take_while(|_| repeat != b'-') {
            if let Some(end) = self.rest(at + count, next, depth + 1)? {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    fn capture(&mut self, at: usize, item: usize, depth: usize) -> mlua::Result<Option<usize>> {
        let (before, is_position) =
            (self.captures.clone(), self.pattern[item..].starts_with(b"()"));
        if self.pattern[item] == b')' {
            match self.captures.iter_mut().rfind(|capture| matches!(capture, Capture::Open(_))) {
                Some(capture @ &mut Capture::Open(start)) => *capture = Capture::Text(start..at),
                _ => return malformed("a `)` closes nothing"),
            }
        } else if self.captures.len() == MAX_CAPTURES {
            return malformed("too many captures");
        } else {
            self.captures.push(if is_position { Capture::Position(at) } else { Capture::Open(at) });
        }
        let end = self.rest(at, item + 1 + usize::from(is_position), depth + 1)?;
        if end.is_none() {
            self.captures = before;
        }
        Ok(end)
    }

    fn balanced(&mut self, at: usize, open: u8, close: u8) -> mlua::Result<Option<usize>> {
        let Some(inner) = self.subject[at..].strip_prefix(&[open]) else { return Ok(None) };
        let mut depth = 1;
        let last = inner.iter().position(|byte| {
            depth += if *byte == close { -1 } else { i32::from(*byte == open) };
            depth == 0
        });
        self.spend(last.unwrap_or(inner.len())).map(|()| last.map(|last| at + last + 2))
    }

    fn repeat_of(&mut self, at: usize, digit: u8) -> mlua::Result<Option<usize>> {
        let text = match self.captures.get(usize::from(digit).wrapping_sub(b'1'.into())) {
            Some(Capture::Text(text)) => text.clone(),
            Some(Capture::Position(_)) => return Ok(None),
            _ => return malformed("it refers to a capture that is not there"),
        };
        self.spend(text.len() / 16)?;
        Ok(self.subject[at..].starts_with(&self.subject[text.clone()]).then_some(at + text.len()))
    }
}

fn class_holds(class: &[u8], byte: u8) -> bool {
    match class {
        [b'.'] => true,
        [b'%', letter] => named_class_holds(*letter, byte),
        [b'[', b'^', members @ .., b']'] if !members.is_empty() => !set_holds(members, byte),
        [b'[', members @ .., b']'] => set_holds(members, byte),
        _ => class == [byte],
    }
}

fn set_holds(mut members: &[u8], byte: u8) -> bool {
    loop {
        let holds;
        (holds, members) = match members {
            [] => return false,
            [b'%', letter, rest @ ..] => (named_class_holds(*letter, byte), rest),
            [low, b'-', high, rest @ ..] => ((*low..=*high).contains(&byte), rest),
            [member, rest @ ..] => (*member == byte, rest),
        };
        if holds {
            return true;
        }
    }
}

fn named_class_holds(letter: u8, byte: u8) -> bool {
    let holds = match letter.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        b's' => byte.is_ascii_whitespace() || byte == 0x0B,
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        b'z' => byte == 0,
        _ => return letter == byte,
    };
    holds != letter.is_ascii_uppercase()
}
