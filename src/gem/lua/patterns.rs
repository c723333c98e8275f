//! Matches the string patterns of Lua 5.1.
//!
//! Lua's own matcher cannot be interrupted. It also overflows the C stack on a long pattern, which
//! would end the whole program. This matcher can be stopped, and its depth is limited.
//!
//! In this file, `at` is an offset in the subject (the string that is searched), and `item` is an
//! offset in the pattern. A class is a part of a pattern that matches one byte, such as `a`, `.`,
//! `%d` or `[a-z]`.

use std::ops::Range;

const MAX_DEPTH: usize = 200;
const MAX_CAPTURES: usize = 32;
const STEPS_BETWEEN_CHECKS: usize = 50_000;
/// Comparing this many bytes counts as one step.
const BYTES_PER_STEP: usize = 16;

/// What a pair of parentheses in the pattern has matched.
#[derive(Clone, Debug, PartialEq)]
pub enum Capture {
    Text(Range<usize>),
    /// An empty pair, `()`, captures its offset.
    Position(usize),
    /// The capture begins at this offset, and its `)` has not been reached.
    Open(usize),
}

/// One search for a pattern in a subject.
pub struct Matcher<'a> {
    subject: &'a [u8],
    pattern: &'a [u8],
    pub captures: Vec<Capture>,
    steps_since_check: usize,
    check: &'a dyn Fn() -> mlua::Result<()>,
}

/// The offset in the subject at which a match ends, or `None` if there is no match.
type MatchEnd = Option<usize>;

fn malformed(cause: &str) -> mlua::Error {
    mlua::Error::runtime(format!("malformed pattern ({cause})"))
}

impl<'a> Matcher<'a> {
    /// Creates a matcher. It calls `check` from time to time, and an error from that ends the
    /// search.
    pub fn new(
        subject: &'a [u8],
        pattern: &'a [u8],
        check: &'a dyn Fn() -> mlua::Result<()>,
    ) -> Self {
        Self { subject, pattern, captures: Vec::new(), steps_since_check: 0, check }
    }

    /// Counts one step of work and `extra` more, and calls `check` when it is due.
    fn count_steps(&mut self, extra: usize) -> mlua::Result<()> {
        self.steps_since_check += extra + 1;
        if self.steps_since_check < STEPS_BETWEEN_CHECKS {
            return Ok(());
        }
        self.steps_since_check = 0;
        (self.check)()
    }

    /// Returns the first match that starts at or after `from`. If `plain` is true, no character of
    /// the pattern is special.
    pub fn find(&mut self, from: usize, plain: bool) -> mlua::Result<Option<Range<usize>>> {
        let anchored = !plain && self.pattern.starts_with(b"^");
        let first_item = if anchored { 1 } else { 0 };
        let last_start = if anchored { from } else { self.subject.len() };
        for start in from..=last_start {
            self.count_steps(self.pattern.len() / BYTES_PER_STEP)?;
            let end = if plain {
                self.match_bytes(start, self.pattern)
            } else {
                self.match_rest(start, first_item, 0)?
            };
            if let Some(end) = end {
                return Ok(Some(start..end));
            }
        }
        Ok(None)
    }

    /// Matches the rest of the pattern, from `item` on, against the subject from `at` on.
    fn match_rest(
        &mut self,
        mut at: usize,
        mut item: usize,
        depth: usize,
    ) -> mlua::Result<MatchEnd> {
        if depth > MAX_DEPTH {
            return Err(mlua::Error::runtime("this pattern is too complex"));
        }
        loop {
            self.count_steps(0)?;
            let (end, item_length) = match self.pattern[item..] {
                [] => return Ok(Some(at)),
                [b'$'] => return Ok((at == self.subject.len()).then_some(at)),
                [b'(' | b')', ..] => return self.match_parenthesis(at, item, depth),
                [b'%', b'b', open, close, ..] => (self.match_balanced(at, open, close)?, 4),
                [b'%', b'b', ..] => return Err(malformed("`%b` needs two characters")),
                [b'%', b'f', b'[', ..] => {
                    let set = self.class_at(item + 2)?;
                    (self.match_frontier(at, set), 2 + set.len())
                }
                [b'%', b'f', ..] => return Err(malformed("`%f` needs a set")),
                [b'%', digit @ b'0'..=b'9', ..] => (self.match_back_reference(at, digit)?, 2),
                _ => {
                    let class = self.class_at(item)?;
                    let after_class = item + class.len();
                    if let Some(&quantifier @ (b'?' | b'*' | b'+' | b'-')) =
                        self.pattern.get(after_class)
                    {
                        return self.match_repeated(at, class, quantifier, after_class + 1, depth);
                    }
                    (self.class_matches_at(class, at).then_some(at + 1), class.len())
                }
            };
            let Some(end) = end else { return Ok(None) };
            at = end;
            item += item_length;
        }
    }

    /// Returns the class that begins at `item`.
    fn class_at(&mut self, item: usize) -> mlua::Result<&'a [u8]> {
        let rest = &self.pattern[item..];
        let mut length = match rest {
            [b'%'] => return Err(malformed("it ends with `%`")),
            [b'%', ..] => return Ok(&rest[..2]),
            [b'[', b'^', ..] => 2,
            [b'[', ..] => 1,
            _ => return Ok(&rest[..1]),
        };
        // A member is passed before the test for `]`, because the first member may be `]` itself.
        while let Some(byte) = rest.get(length) {
            length += if *byte == b'%' { 2 } else { 1 };
            if rest.get(length) == Some(&b']') {
                self.count_steps(length)?;
                return Ok(&rest[..=length]);
            }
        }
        Err(malformed("a `[` is not closed"))
    }

    fn class_matches_at(&self, class: &[u8], at: usize) -> bool {
        self.subject.get(at).is_some_and(|byte| class_contains(class, *byte))
    }

    fn match_bytes(&self, at: usize, bytes: &[u8]) -> MatchEnd {
        self.subject[at..].starts_with(bytes).then_some(at + bytes.len())
    }

    /// Matches a class that has a quantifier, and then the rest of the pattern from `next_item` on.
    fn match_repeated(
        &mut self,
        at: usize,
        class: &[u8],
        quantifier: u8,
        next_item: usize,
        depth: usize,
    ) -> mlua::Result<MatchEnd> {
        if quantifier == b'-' {
            return self.match_shortest(at, class, next_item, depth);
        }
        let min_count = if quantifier == b'+' { 1 } else { 0 };
        let max_count = if quantifier == b'?' { 1 } else { usize::MAX };
        let mut longest = 0;
        loop {
            self.count_steps(class.len())?;
            if longest == max_count || !self.class_matches_at(class, at + longest) {
                break;
            }
            longest += 1;
        }
        for count in (min_count..=longest).rev() {
            if let Some(end) = self.match_rest(at + count, next_item, depth + 1)? {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    /// Repeats a class as few times as are needed for the rest of the pattern to match.
    fn match_shortest(
        &mut self,
        mut at: usize,
        class: &[u8],
        next_item: usize,
        depth: usize,
    ) -> mlua::Result<MatchEnd> {
        loop {
            if let Some(end) = self.match_rest(at, next_item, depth + 1)? {
                return Ok(Some(end));
            }
            self.count_steps(class.len())?;
            if !self.class_matches_at(class, at) {
                return Ok(None);
            }
            at += 1;
        }
    }

    /// Opens or closes a capture, and matches the rest of the pattern. If that does not match, the
    /// captures are restored.
    fn match_parenthesis(
        &mut self,
        at: usize,
        item: usize,
        depth: usize,
    ) -> mlua::Result<MatchEnd> {
        let saved_captures = self.captures.clone();
        let is_position = self.pattern[item..].starts_with(b"()");
        if self.pattern[item] == b')' {
            match self.captures.iter_mut().rfind(|capture| matches!(capture, Capture::Open(_))) {
                Some(capture @ &mut Capture::Open(start)) => *capture = Capture::Text(start..at),
                _ => return Err(malformed("a `)` closes nothing")),
            }
        } else if self.captures.len() == MAX_CAPTURES {
            return Err(malformed("too many captures"));
        } else {
            self.captures.push(if is_position { Capture::Position(at) } else { Capture::Open(at) });
        }
        let item_length = if is_position { 2 } else { 1 };
        let end = self.match_rest(at, item + item_length, depth + 1)?;
        if end.is_none() {
            self.captures = saved_captures;
        }
        Ok(end)
    }

    /// Matches `%b()`: the text from an opening bracket to the bracket that closes it.
    fn match_balanced(&mut self, at: usize, open: u8, close: u8) -> mlua::Result<MatchEnd> {
        let Some(inside) = self.subject[at..].strip_prefix(&[open]) else { return Ok(None) };
        let mut depth = 1;
        let inside_length = inside.iter().position(|byte| {
            if *byte == close {
                depth -= 1;
            } else if *byte == open {
                depth += 1;
            }
            depth == 0
        });
        self.count_steps(inside_length.unwrap_or(inside.len()))?;
        Ok(inside_length.map(|length| at + length + 2))
    }

    /// Matches `%f[set]`: the boundary between a byte that is not in the set and one that is. Both
    /// ends of the subject count as a zero byte.
    fn match_frontier(&self, at: usize, set: &[u8]) -> MatchEnd {
        let previous = self.subject[..at].last().copied().unwrap_or(0);
        let next = self.subject.get(at).copied().unwrap_or(0);
        (!class_contains(set, previous) && class_contains(set, next)).then_some(at)
    }

    /// Matches `%1` to `%9`: a copy of the text of an earlier capture.
    fn match_back_reference(&mut self, at: usize, digit: u8) -> mlua::Result<MatchEnd> {
        let index = usize::from(digit).wrapping_sub(b'1'.into());
        let range = match self.captures.get(index) {
            Some(Capture::Text(range)) => range.clone(),
            Some(Capture::Position(_)) => return Ok(None),
            _ => return Err(malformed("it refers to a capture that is not there")),
        };
        self.count_steps(range.len() / BYTES_PER_STEP)?;
        Ok(self.match_bytes(at, &self.subject[range]))
    }
}

fn class_contains(class: &[u8], byte: u8) -> bool {
    match class {
        [b'.'] => true,
        [b'%', letter] => named_class_contains(*letter, byte),
        [b'[', b'^', members @ .., b']'] if !members.is_empty() => !set_contains(members, byte),
        [b'[', members @ .., b']'] => set_contains(members, byte),
        _ => class == [byte],
    }
}

/// Whether a byte is in a set. `members` is the text between the set's brackets.
fn set_contains(mut members: &[u8], byte: u8) -> bool {
    loop {
        let (is_match, rest) = match members {
            [] => return false,
            [b'%', letter, rest @ ..] => (named_class_contains(*letter, byte), rest),
            [low, b'-', high, rest @ ..] => ((*low..=*high).contains(&byte), rest),
            [member, rest @ ..] => (*member == byte, rest),
        };
        if is_match {
            return true;
        }
        members = rest;
    }
}

/// Whether a byte is in a class such as `%d`. An upper-case letter names the complement of the
/// class, and any other character after `%` matches itself.
fn named_class_contains(letter: u8, byte: u8) -> bool {
    let is_member = match letter.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        // Unlike Rust, Lua counts the vertical tab as white space.
        b's' => byte.is_ascii_whitespace() || byte == 0x0B,
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        b'z' => byte == 0,
        _ => return letter == byte,
    };
    if letter.is_ascii_uppercase() { !is_member } else { is_member }
}
