//! The edits and questions that need to know the language.

use std::ops::Range;

use super::buffer::{INDENT, Selection};
use super::document::Document;
use crate::gem::assist::{Completion, Literal, Place, completions, literal_at};
use crate::gem::instructions::Class;
use crate::gem::lexer::{Kind, is_word_character, length_while, long_bracket_length};
use crate::language::Language;
use crate::source::extension;

/// A number in the text, and the byte at which its line begins.
#[derive(Clone)]
pub struct Number {
    literal: Literal,
    line_start: usize,
    /// How long it is now, which changes as it is stepped.
    length: usize,
}

impl Document {
    pub fn place_at(&mut self, position: usize) -> Option<Place> {
        self.syntax.at(&self.buffer, position, true).0.place()
    }

    /// The part of a word that is before the cursor, and what it could go on to.
    pub fn completions(&mut self) -> (Range<usize>, Vec<Completion>) {
        let (text, cursor) = (self.buffer.text(), self.buffer.selection().head);
        let typed = text.chars_at(cursor).reversed().take_while(|c| is_word_character(*c)).count();
        let word = cursor - typed..cursor;
        let typed = text.slice(word.clone()).to_string();
        let (nesting, is_prose) = self.syntax.at(&self.buffer, word.start, false);
        (
            word,
            if is_prose || nesting.markup.is_some() {
                Vec::new()
            } else {
                completions(&nesting, &typed)
            },
        )
    }

    pub fn complete(&mut self, word: Range<usize>, completion: &Completion) {
        let rest = self.buffer.text().chars_at(word.end).take_while(|c| is_word_character(*c));
        let end = word.end + rest.count();
        let next = self.buffer.text().chars_at(end).find(|c| *c != ' ');
        let has_bracket = matches!(next, Some('(' | '{'));
        self.buffer.select(Selection { anchor: word.start, head: end });
        self.buffer.paste(&if has_bracket {
            completion.name.to_owned()
        } else {
            completion.text()
        });
    }

    pub fn number_at(&mut self, position: usize) -> Option<Number> {
        let (line, text, byte) = self.buffer.line_and_byte(position);
        let literal =
            literal_at(self.syntax.before_line(&self.buffer, line).tokens(&text), &text, byte)?;
        let line_start = self.buffer.text().line_to_byte(line);
        Some(Number { length: literal.range.len(), literal, line_start })
    }

    /// Sets it so many steps of its last digit from what it was when it was found.
    pub fn step_number(&mut self, number: &mut Number, steps: i64) {
        let (start, new) =
            (number.line_start + number.literal.range.start, number.literal.stepped(steps));
        self.buffer.adjust(start..start + number.length, &new);
        number.length = new.len();
    }

    /// Keeps the indentation, and adds to it where a scope or a block has just been opened.
    pub fn new_line(&mut self) {
        self.outdent_block_end();
        let selected = self.buffer.selection().range();
        let (line, text, byte) = self.buffer.line_and_byte(selected.start);
        let indentation = &text[..length_while(&text[..byte], |c| matches!(c, ' ' | '\t'))];
        let tokens = self.syntax.before_line(&self.buffer, line).tokens(&text[..byte]);
        let code = tokens.iter().filter(|token| token.kind != Kind::Comment);
        let words: Vec<&str> = code.map(|token| &text[token.range.clone()]).collect();
        let opens = match words[..] {
            ["<", name, .., before, ">"] => {
                !["/", "!", "?"].contains(&name) && before != "/" && !text.contains("</")
            }
            ["<", _, ">"] => true,
            // What follows a macro's line is GEM again, or has a `#` of its own.
            ["#", ..] => false,
            [.., "{" | "(" | "do" | "then" | "else" | "repeat"] => true,
            [.., ")"] => words.contains(&"function") && !words.contains(&"end"),
            _ => false,
        };
        let (_, last_line, last_byte) = self.buffer.line_and_byte(selected.end);
        let rest = &last_line[last_byte..];
        // In a line's indentation, all of that goes down with the line.
        let blanks = length_while(rest, |c| matches!(c, ' ' | '\t') && indentation.len() < byte);
        // Completion leaves this blank.
        let anchor = selected.start - usize::from(text[..byte].ends_with("{ "));
        self.buffer.select(Selection { anchor, head: selected.end + blanks });
        let inner = format!("\n{indentation}{}", if opens { INDENT } else { "" });
        // With its `}` the text compiles, so the picture follows while the scope is being filled.
        let is_unclosed = opens
            && words.last() == Some(&"{")
            && rest.len() == blanks
            && self.syntax.lacks_closing_brace(&self.buffer);
        if is_unclosed || (opens && rest[blanks..].starts_with('}')) {
            self.buffer
                .paste(&format!("{inner}\n{indentation}{}", if is_unclosed { "}" } else { "" }));
            self.buffer.select(Selection::at(self.buffer.line_range(line + 1).end));
        } else {
            self.buffer.paste(&inner);
        }
    }

    /// Moves a finished `end` or `else` out, if it is still level with the block above it.
    fn outdent_block_end(&mut self) {
        let (line, text, byte) = self.buffer.line_and_byte(self.buffer.selection().head);
        if line > 0
            && byte == text.len()
            && self.buffer.selection().range().is_empty()
            && matches!(text.trim(), "end" | "else")
        {
            let above = self.buffer.line_text(line - 1);
            let is_opening =
                matches!(above.split_whitespace().next_back(), Some("do" | "then" | "else"));
            if !is_opening && self.buffer.indentation(line) == self.buffer.indentation(line - 1) {
                self.buffer.indent(true);
            }
        }
    }

    pub fn type_text(&mut self, typed: &str) {
        if typed != "}" || self.close_scope().is_none() {
            self.buffer.type_text(typed);
        }
    }

    /// A `}` at the start of a line goes under the line that opened it. If it is on the next line
    /// already, the cursor only passes it.
    fn close_scope(&mut self) -> Option<()> {
        let selected = self.buffer.selection().range();
        let (line, text, byte) = self.buffer.line_and_byte(selected.start);
        let nesting = self.syntax.before_line(&self.buffer, line);
        let open = nesting
            .innermost()
            .filter(|_| text[..byte].trim().is_empty() && !nesting.in_comment())?;
        let closing = self.buffer.indentation(self.buffer.text().byte_to_line(open.at)) + "}";
        let is_there = text.trim().is_empty()
            && selected.is_empty()
            && line + 1 < self.buffer.text().len_lines()
            && self.buffer.line_text(line + 1) == closing
            && !self.syntax.lacks_closing_brace(&self.buffer);
        let head = if is_there { self.buffer.line_range(line + 1).end } else { selected.end };
        self.buffer.select(Selection { anchor: self.buffer.position(line, 0), head });
        self.buffer.paste(&closing);
        Some(())
    }

    /// Comments the selected lines out, or in again if all of them are comments.
    pub fn toggle_comment(&mut self) {
        if self.syntax.language.is_xml() {
            return self.toggle_xml_comment();
        }
        let nesting = self.syntax.before_line(&self.buffer, *self.buffer.selected_lines().start());
        let in_macro =
            nesting.openings().any(|at| at > 0 && self.buffer.text().byte(at - 1) == b'$');
        // In plain Lua, `;` is no comment.
        let marks: &[&str] = match self.syntax.language {
            Language::Gem if in_macro || extension(&self.path) == "lua" => &["--"],
            Language::Gem => &[";", "--"],
            _ => &["#"],
        };
        let lines: Vec<String> =
            self.buffer.selected_lines().map(|line| self.buffer.line_text(line)).collect();
        let written = || lines.iter().filter(|line| !line.trim().is_empty());
        let uncommented = |line: &str| {
            let (blanks, rest) = line.split_at(line.len() - line.trim_start().len());
            let rest = marks.iter().find_map(|mark| rest.strip_prefix(mark))?;
            if line.trim_start().starts_with("--") && long_bracket_length(rest).is_some() {
                return None;
            }
            Some(format!("{blanks}{}", rest.strip_prefix(' ').unwrap_or(rest)))
        };
        let all_comments = written().all(|line| uncommented(line).is_some());
        let margin = written().map(|line| length_while(line, |c| matches!(c, ' ' | '\t'))).min();
        self.buffer.change_lines(|line| match margin {
            Some(_) if all_comments => uncommented(line).unwrap_or_else(|| line.to_owned()),
            Some(margin) if !line.trim().is_empty() => {
                format!("{}{} {}", &line[..margin], marks[0], &line[margin..])
            }
            _ => line.to_owned(),
        });
    }

    /// Line by line, since XML's comments cannot be nested.
    fn toggle_xml_comment(&mut self) {
        let inner = |line: &str| {
            Some(line.trim().strip_prefix("<!--")?.strip_suffix("-->")?.trim().to_owned())
        };
        let lines = self.buffer.selected_lines().map(|line| self.buffer.line_text(line));
        let all_comments =
            lines.filter(|line| !line.trim().is_empty()).all(|line| inner(&line).is_some());
        self.buffer.change_lines(|line| {
            let (blanks, rest) = line.split_at(line.len() - line.trim_start().len());
            // A comment at the end of the line would end ours early, so it stays outside.
            let (code, remark) = rest.split_at(rest.find("<!--").unwrap_or(rest.len()));
            match inner(line) {
                Some(inner) if all_comments => format!(
                    "{blanks}{}",
                    inner.replacen(" --><!--", "<!--", 1)
                        + if inner.contains(" --><!--") { " -->" } else { "" }
                ),
                _ if code.is_empty() => line.to_owned(),
                _ => format!("{blanks}<!-- {code} -->{remark}"),
            }
        });
    }

    pub fn go_to_matching_bracket(&mut self) {
        if let Some((opening, closing)) = self.syntax.brackets(&self.buffer, usize::MAX) {
            let at_closing = closing.is_none_or(|closing| self.buffer.selection().head >= closing);
            self.buffer.select(Selection::at(closing.filter(|_| !at_closing).unwrap_or(opening)));
        }
    }

    /// The byte at which the include at a position begins, and the name in it as it is written.
    pub fn include_at(&mut self, position: usize) -> Option<(usize, String)> {
        let place = self.place_at(position)?;
        let text = self.buffer.text();
        let (_, line, byte) = self.buffer.line_and_byte(text.byte_to_char(place.start));
        let values =
            line[byte..].trim_start_matches(is_word_character).trim_start_matches([' ', '(']);
        let name = match values.strip_prefix(['"', '\'']) {
            Some(quoted) => quoted.split(['"', '\'']).next()?,
            None => values.split([')', ',']).next()?.trim(),
        };
        matches!(place.instruction.class, Class::Include).then(|| (place.start, name.to_owned()))
    }
}
