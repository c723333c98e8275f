//! Find and replace. A search looks for plain text or a regular expression, within one line.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use regex::{Captures, Regex, RegexBuilder};

use super::buffer::{Buffer, Selection};
use crate::gem::lexer::{length_while, line_length};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Search {
    /// The text to find.
    pub wanted: String,
    /// If false, letters match in either case.
    pub match_case: bool,
    /// Whether `wanted` is a regular expression.
    pub is_regex: bool,
}

type Compiled = Result<Rc<Regex>, regex::Error>;

thread_local! {
    /// The editor searches each row in each frame, so the last search is kept compiled.
    static LAST_COMPILED: RefCell<Option<(Search, Compiled)>> = const { RefCell::new(None) };
}

impl Search {
    fn compiled(&self) -> Compiled {
        LAST_COMPILED.with_borrow_mut(|last| {
            last.take_if(|(search, _)| *search != *self);
            let (_, compiled) = last.get_or_insert_with(|| {
                let pattern =
                    if self.is_regex { self.wanted.clone() } else { regex::escape(&self.wanted) };
                let regex = RegexBuilder::new(&pattern).case_insensitive(!self.match_case).build();
                (self.clone(), regex.map(Rc::new))
            });
            compiled.clone()
        })
    }

    /// Says what is wrong with the pattern, if it cannot be used.
    pub fn problem(&self) -> Option<String> {
        let cause = match self.compiled().err()? {
            // The lines before the last repeat the pattern.
            regex::Error::Syntax(text) => text.lines().last()?.replace("error: ", ""),
            _ => "it is too large".to_owned(),
        };
        Some(format!("This pattern cannot be used: {cause}."))
    }

    /// Returns the byte range of each match. A match of a regular expression may be empty.
    pub fn matches_in(&self, text: &str) -> Vec<Range<usize>> {
        let mut matches = Vec::new();
        self.for_each_line(text, |regex, start, line| {
            let found = regex.find_iter(line);
            matches.extend(found.map(|found| start + found.start()..start + found.end()));
        });
        matches
    }

    /// Returns the byte range of each match, and the text that replaces it.
    fn replacements_in(&self, buffer: &Buffer, replacement: &str) -> Vec<(Range<usize>, String)> {
        let ending = buffer.new_line_ending();
        let mut replacements = Vec::new();
        self.for_each_line(&buffer.text().to_string(), |regex, start, line| {
            for groups in regex.captures_iter(line) {
                let Some(found) = groups.get(0) else { continue };
                let new = if self.is_regex {
                    expanded(replacement, &groups, &ending)
                } else {
                    replacement.to_owned()
                };
                replacements.push((start + found.start()..start + found.end(), new));
            }
        });
        replacements
    }

    /// Calls `visit` with the byte offset and the text of each line, if there is anything to find.
    fn for_each_line(&self, text: &str, mut visit: impl FnMut(&Regex, usize, &str)) {
        let Some(regex) = self.compiled().ok().filter(|_| !self.wanted.is_empty()) else { return };
        let mut start = 0;
        loop {
            let end = start + line_length(&text[start..]);
            visit(&regex, start, &text[start..end]);
            start = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
            if start >= text.len() {
                return;
            }
        }
    }

    /// Selects the next match, and wraps around at the end of the text. With `may_stay`, a match
    /// that begins where the selection begins counts as the next one.
    pub fn select_next(&self, buffer: &mut Buffer, backward: bool, may_stay: bool) {
        let text = buffer.text();
        let matches = self.matches_in(&text.to_string());
        if matches.is_empty() {
            return;
        }
        let selected = selected_bytes(buffer);
        let from = if backward || may_stay { selected.start } else { selected.end };
        let next = matches.partition_point(|found| found.start < from);
        let index = if backward {
            next + matches.len() - 1
        } else {
            // An empty match at the cursor would be found again and again.
            next + usize::from(!may_stay && matches.get(next) == Some(&selected))
        };
        let found = &matches[index % matches.len()];
        let anchor = text.byte_to_char(found.start);
        let head = text.byte_to_char(found.end);
        buffer.select(Selection { anchor, head });
    }

    /// Replaces the selection if it is a match, and then selects the next match.
    pub fn replace(&self, buffer: &mut Buffer, replacement: &str) {
        let selected = selected_bytes(buffer);
        let replacements = self.replacements_in(buffer, replacement);
        let found = replacements.iter().find(|(bytes, _)| *bytes == selected);
        if let Some((_, new)) = found {
            buffer.select(buffer.selection());
            buffer.paste(new);
        }
        self.select_next(buffer, false, found.is_none());
    }

    /// Replaces every match, as one undo step. Returns the number of matches.
    pub fn replace_all(&self, buffer: &mut Buffer, replacement: &str) -> usize {
        let replacements = self.replacements_in(buffer, replacement);
        if replacements.is_empty() {
            return 0;
        }
        let old_text = buffer.text().to_string();
        let mut new_text = String::new();
        let mut copied_to = 0;
        for (found, new) in &replacements {
            new_text.push_str(&old_text[copied_to..found.start]);
            new_text.push_str(new);
            copied_to = found.end;
        }
        new_text.push_str(&old_text[copied_to..]);
        buffer.replace_all(&new_text);
        replacements.len()
    }
}

fn selected_bytes(buffer: &Buffer) -> Range<usize> {
    let selected = buffer.selection().range();
    buffer.text().char_to_byte(selected.start)..buffer.text().char_to_byte(selected.end)
}

/// Fills in `$1`, `${1}`, `${name}`, `$$`, `\n`, `\t` and `\\`. Any other `$` stays, as in `$(r)`.
fn expanded(replacement: &str, groups: &Captures<'_>, line_ending: &str) -> String {
    let escapes = [("$$", "$"), ("\\n", line_ending), ("\\t", "\t"), ("\\\\", "\\")];
    let mut result = String::new();
    let mut rest = replacement;
    while let Some(first) = rest.chars().next() {
        let escape = escapes.iter().find(|(written, _)| rest.starts_with(written));
        let length = if let Some((written, meaning)) = escape {
            result.push_str(meaning);
            written.len()
        } else if let Some((name, length)) = group_reference(rest) {
            let group = name.parse().map_or_else(|_| groups.name(name), |index| groups.get(index));
            result.push_str(group.map_or("", |group| group.as_str()));
            length
        } else {
            result.push(first);
            first.len_utf8()
        };
        rest = &rest[length..];
    }
    result
}

/// If a text begins with a reference to a group, returns the group's name or number, and the length
/// of the reference.
fn group_reference(text: &str) -> Option<(&str, usize)> {
    if let Some(braced) = text.strip_prefix("${") {
        let (name, _) = braced.split_once('}')?;
        return Some((name, name.len() + "${}".len()));
    }
    let after = text.strip_prefix('$')?;
    let digits = length_while(after, |character| character.is_ascii_digit());
    (digits > 0).then(|| (&after[..digits], digits + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(wanted: &str) -> Search {
        Search { wanted: wanted.into(), match_case: false, is_regex: true }
    }

    #[test]
    fn a_replacement_uses_the_groups() {
        for (text, wanted, replacement, expected) in [
            ("Box(1,2)", r"box\((\d),(?<y>\d)\)", "${y}*$1mm $(r) $$1", "2*1mm $(r) $1"),
            ("é\r\n\r\nb\r\n", "^", ";", ";é\r\n;\r\n;b\r\n"),
            ("a \r\nb", r"\s+", r"\n", "a\r\n\r\nb"),
            ("éa", "x*", "-", "-é-a-"),
        ] {
            let mut buffer = Buffer::new(text);
            pattern(wanted).replace_all(&mut buffer, replacement);
            assert_eq!(buffer.text(), expected);
        }
    }

    #[test]
    fn replace_moves_on_from_an_empty_match() {
        let mut buffer = Buffer::new("a\nb\nc");
        for _ in 0..3 {
            pattern("$").replace(&mut buffer, ";");
        }
        assert_eq!(buffer.text(), "a;\nb;\nc");
    }

    #[test]
    fn a_bad_pattern_is_explained_and_is_good_as_plain_text() {
        let search = pattern("box(");
        assert_eq!(search.problem().unwrap(), "This pattern cannot be used: unclosed group.");
        assert!(search.matches_in("box(").is_empty());
        assert_eq!(Search { is_regex: false, ..search }.matches_in("box( BOX("), [0..4, 5..9]);
    }
}
