//! The edits and queries that depend on a document's language: completion, indentation, comments,
//! numbers and includes.

use std::ops::Range;

use super::buffer::{INDENT, Selection, at_each_cursor};
use super::document::Document;
use crate::base::extension;
use crate::gem::instructions::InstructionKind;
use crate::gem::lexer::{Kind, is_word_character, length_while, long_bracket_length};
use crate::ide::{Completion, InstructionPlace, NumberLiteral, completions, literal_at};
use crate::model::Language;

/// A number in the text, which the user can step up and down.
#[derive(Clone)]
pub struct EditableNumber {
    /// The number as it was found. Its range counts bytes from the start of its line.
    literal: NumberLiteral,
    /// The byte offset of the line.
    line_start: usize,
    /// The number's current length in bytes, which changes as it is stepped.
    length: usize,
}

impl Document {
    /// Returns the instruction, and the slot of it, that a position belongs to.
    pub fn place_at(&mut self, position: usize) -> Option<InstructionPlace> {
        self.syntax.touching(&self.buffer, position).lexer.brackets.place()
    }

    /// Returns the range of the part of a word that is before the cursor, and its completions.
    pub fn completions(&mut self) -> (Range<usize>, Vec<Completion>) {
        let text = self.buffer.text();
        let cursor = self.buffer.selection().head;
        let length = text.chars_at(cursor).reversed().take_while(|c| is_word_character(*c)).count();
        let word = cursor - length..cursor;
        let state = self.syntax.before(&self.buffer, word.start);
        if state.is_in_comment_or_string || state.lexer.markup.is_some() {
            return (word, Vec::new());
        }
        let typed = text.slice(word.clone()).to_string();
        (word, completions(&state.lexer.brackets, &typed))
    }

    /// Replaces a word with a completion. Any part of the word after `word` is replaced too.
    pub fn complete(&mut self, word: Range<usize>, completion: &Completion) {
        let rest = self.buffer.text().chars_at(word.end).take_while(|c| is_word_character(*c));
        let end = word.end + rest.count();
        let next = self.buffer.text().chars_at(end).find(|c| *c != ' ');
        let has_bracket = matches!(next, Some('(' | '{'));
        let replacement = if has_bracket { completion.name.to_owned() } else { completion.text() };
        self.buffer.select(Selection { anchor: word.start, head: end });
        self.buffer.paste(&replacement);
    }

    pub fn number_at(&mut self, position: usize) -> Option<EditableNumber> {
        let (line, text, byte) = self.buffer.line_and_byte(position);
        let tokens = self.syntax.before_line(&self.buffer, line).tokens(&text);
        let literal = literal_at(tokens, &text, byte)?;
        let line_start = self.buffer.text().line_to_byte(line);
        Some(EditableNumber { length: literal.range.len(), literal, line_start })
    }

    /// Sets a number to the value that it had when it was found, plus `steps` units of its last
    /// digit.
    pub fn step_number(&mut self, number: &mut EditableNumber, steps: i64) {
        let start = number.line_start + number.literal.range.start;
        let stepped = number.literal.stepped(steps);
        self.buffer.adjust(start..start + number.length, &stepped);
        number.length = stepped.len();
    }

    /// Starts a new line with the indentation of the current one. The indentation grows if a scope
    /// or a block has just been opened.
    pub fn new_line(&mut self) {
        at_each_cursor(self, Self::new_line_at_one_cursor);
    }

    fn new_line_at_one_cursor(&mut self) {
        self.outdent_block_end();
        let selected = self.buffer.selection().range();
        let (line, text, byte) = self.buffer.line_and_byte(selected.start);
        let before = &text[..byte];
        let indentation = &before[..length_while(before, is_blank)];
        let tokens = self.syntax.before_line(&self.buffer, line).tokens(before);
        let code = tokens.iter().filter(|token| token.kind != Kind::Comment);
        let words: Vec<&str> = code.map(|token| &text[token.range.clone()]).collect();

        // The line break replaces the blanks after the cursor. But if the cursor is within the
        // indentation, those blanks are the rest of the indentation, and move down with the line.
        let (_, last_line, last_byte) = self.buffer.line_and_byte(selected.end);
        let after = &last_line[last_byte..];
        let is_in_indentation = indentation.len() == byte;
        let blank_count = if is_in_indentation { 0 } else { length_while(after, is_blank) };
        let rest_of_line = &after[blank_count..];
        // It also replaces the blank that a completion leaves after a `{`.
        let anchor = selected.start - usize::from(before.ends_with("{ "));
        self.buffer.select(Selection { anchor, head: selected.end + blank_count });

        if !opens_block(&words, &text) {
            self.buffer.paste(&format!("\n{indentation}"));
            return;
        }
        // With its `}` the text compiles, so the views follow while the user fills the scope.
        let needs_brace = words.last() == Some(&"{")
            && rest_of_line.is_empty()
            && self.syntax.lacks_closing_brace(&self.buffer);
        if needs_brace || rest_of_line.starts_with('}') {
            // The `}` gets a line of its own, and the cursor goes to an empty line above it.
            let brace = if needs_brace { "}" } else { "" };
            self.buffer.paste(&format!("\n{indentation}{INDENT}\n{indentation}{brace}"));
            self.buffer.select(Selection::at(self.buffer.line_range(line + 1).end));
        } else {
            self.buffer.paste(&format!("\n{indentation}{INDENT}"));
        }
    }

    /// Moves an `end` or an `else` that has just been typed one level out, if it is still level
    /// with the body of the block above it.
    fn outdent_block_end(&mut self) {
        let selection = self.buffer.selection();
        let (line, text, byte) = self.buffer.line_and_byte(selection.head);
        let is_at_line_end = byte == text.len() && selection.range().is_empty();
        if line == 0 || !is_at_line_end || !matches!(text.trim(), "end" | "else") {
            return;
        }
        let above = self.buffer.line_text(line - 1);
        let is_block_empty =
            matches!(above.split_whitespace().next_back(), Some("do" | "then" | "else"));
        if !is_block_empty && self.buffer.indentation(line) == self.buffer.indentation(line - 1) {
            self.buffer.outdent();
        }
    }

    /// Inserts typed text. A `}` at the start of a line is also indented.
    pub fn type_text(&mut self, typed: &str) {
        at_each_cursor(self, |document| {
            if typed != "}" || !document.type_indented_brace() {
                document.buffer.type_text(typed);
            }
        });
    }

    /// Types a `}` at the start of a line, with the indentation of the line that opened the scope.
    /// If that `}` is on the next line already, the cursor passes over it instead.
    ///
    /// Returns false, and changes nothing, if the `}` would not begin a line or close a bracket.
    fn type_indented_brace(&mut self) -> bool {
        let selected = self.buffer.selection().range();
        let (line, text, byte) = self.buffer.line_and_byte(selected.start);
        let brackets = self.syntax.before_line(&self.buffer, line).brackets;
        let Some(opening) = brackets.innermost() else { return false };
        if !text[..byte].trim().is_empty() || brackets.in_comment() {
            return false;
        }
        let opening_line = self.buffer.text().byte_to_line(opening.at);
        let closing_line = self.buffer.indentation(opening_line) + "}";
        let is_on_next_line = text.trim().is_empty()
            && selected.is_empty()
            && line + 1 < self.buffer.text().len_lines()
            && self.buffer.line_text(line + 1) == closing_line
            && !self.syntax.lacks_closing_brace(&self.buffer);
        let head =
            if is_on_next_line { self.buffer.line_range(line + 1).end } else { selected.end };
        self.buffer.select(Selection { anchor: self.buffer.position(line, 0), head });
        self.buffer.paste(&closing_line);
        true
    }

    /// Turns the selected lines into comments. If all of them are comments already, this turns them
    /// back into code.
    pub fn toggle_comment(&mut self) {
        if self.syntax.language.is_xml() {
            self.toggle_xml_comment();
        } else {
            self.toggle_line_comment();
        }
    }

    fn toggle_line_comment(&mut self) {
        let prefixes = self.comment_prefixes();
        let lines = self.selected_nonblank_lines();
        let Some(margin) = lines.iter().map(|line| length_while(line, is_blank)).min() else {
            return;
        };
        let are_all_comments = lines.iter().all(|line| uncommented(line, prefixes).is_some());
        self.buffer.change_lines(|line| {
            if are_all_comments {
                uncommented(line, prefixes).unwrap_or_else(|| line.to_owned())
            } else if line.trim().is_empty() {
                line.to_owned()
            } else {
                format!("{}{} {}", &line[..margin], prefixes[0], &line[margin..])
            }
        });
    }

    /// Returns the prefixes that begin a comment at the selection. A new comment gets the first.
    fn comment_prefixes(&mut self) -> &'static [&'static str] {
        let first_line = *self.buffer.selected_lines().start();
        let brackets = self.syntax.before_line(&self.buffer, first_line).brackets;
        let is_in_macro =
            brackets.openings().any(|byte| byte > 0 && self.buffer.text().byte(byte - 1) == b'$');
        match self.syntax.language {
            // In plain Lua, `;` does not begin a comment.
            Language::Gem if is_in_macro || extension(&self.path) == "lua" => &["--"],
            Language::Gem => &[";", "--"],
            _ => &["#"],
        }
    }

    /// Makes one comment of each line, because XML comments cannot be nested.
    fn toggle_xml_comment(&mut self) {
        let lines = self.selected_nonblank_lines();
        let are_all_comments = lines.iter().all(|line| xml_comment_text(line).is_some());
        self.buffer.change_lines(|line| {
            let (indentation, rest) = split_indentation(line);
            if are_all_comments && let Some(text) = xml_comment_text(line) {
                // If the line had a comment at its end, that comment needs its `-->` back.
                return match text.split_once(" --><!--") {
                    Some((code, comment)) => format!("{indentation}{code}<!--{comment} -->"),
                    None => format!("{indentation}{text}"),
                };
            }
            // A comment at the end of the line would end the new one early, so it stays outside.
            let (code, comment) = rest.split_at(rest.find("<!--").unwrap_or(rest.len()));
            if code.is_empty() {
                line.to_owned()
            } else {
                format!("{indentation}<!-- {code} -->{comment}")
            }
        });
    }

    fn selected_nonblank_lines(&self) -> Vec<String> {
        let lines = self
            .buffer
            .selected_blocks()
            .into_iter()
            .flatten()
            .map(|line| self.buffer.line_text(line));
        lines.filter(|line| !line.trim().is_empty()).collect()
    }

    /// Moves the cursor to the closing bracket of its pair. From there it goes to the opening one.
    pub fn go_to_matching_bracket(&mut self) {
        let Some(pair) = self.syntax.brackets(&self.buffer, usize::MAX) else { return };
        let target = match pair.closing {
            Some(closing) if self.buffer.selection().head < closing => closing,
            _ => pair.opening,
        };
        self.buffer.select(Selection::at(target));
    }

    /// If a position is in an `include`, returns the byte offset of that instruction, and the file
    /// name as it is written there.
    pub fn include_at(&mut self, position: usize) -> Option<(usize, String)> {
        let place = self.place_at(position)?;
        if !matches!(place.instruction.kind, InstructionKind::Include) {
            return None;
        }
        let start = self.buffer.text().byte_to_char(place.start);
        let (_, line, byte) = self.buffer.line_and_byte(start);
        let values =
            line[byte..].trim_start_matches(is_word_character).trim_start_matches([' ', '(']);
        let name = match values.strip_prefix(['"', '\'']) {
            Some(quoted) => quoted.split(['"', '\'']).next()?,
            None => values.split([')', ',']).next()?.trim(),
        };
        Some((place.start, name.to_owned()))
    }
}

fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t')
}

/// Splits a line after its leading white space.
fn split_indentation(line: &str) -> (&str, &str) {
    line.split_at(line.len() - line.trim_start().len())
}

/// Whether the next line should be indented further than `line`. `words` are the tokens before the
/// cursor, without comments.
fn opens_block(words: &[&str], line: &str) -> bool {
    match *words {
        // An XML start tag opens a block, unless its element ends on the same line.
        ["<", name, .., last, ">"] => {
            !["/", "!", "?"].contains(&name) && last != "/" && !line.contains("</")
        }
        ["<", _, ">"] => true,
        // The line after a macro line is GEM again, or begins with a `#` of its own.
        ["#", ..] => false,
        [.., "{" | "(" | "do" | "then" | "else" | "repeat"] => true,
        [.., ")"] => words.contains(&"function") && !words.contains(&"end"),
        _ => false,
    }
}

/// Returns a line without its comment prefix, or `None` if it is not a line comment.
fn uncommented(line: &str, prefixes: &[&str]) -> Option<String> {
    let (indentation, comment) = split_indentation(line);
    let text = prefixes.iter().find_map(|prefix| comment.strip_prefix(prefix))?;
    let is_long_comment = comment.starts_with("--") && long_bracket_length(text).is_some();
    if is_long_comment {
        return None;
    }
    Some(format!("{indentation}{}", text.strip_prefix(' ').unwrap_or(text)))
}

/// Returns the text between a `<!--` that begins a line and a `-->` that ends it.
fn xml_comment_text(line: &str) -> Option<&str> {
    Some(line.trim().strip_prefix("<!--")?.strip_suffix("-->")?.trim())
}
