//! Finds the blocks that can be folded: by brackets and Lua's keywords in GEM, and by indentation
//! in the other languages.
//!
//! A block is given as the lines that folding it hides. The line before them is its *header*.

use std::cmp::Reverse;
use std::ops::Range;

use super::buffer::{Buffer, cells_of};
use super::document::Document;
use super::syntax::LexerState;
use crate::gem::lexer::{Kind, Token};

/// This many lines are read to decide whether a line gets a marker in the gutter.
const LINES_FOR_MARKER: usize = 6;

impl Document {
    /// Folds the innermost open block at each cursor.
    pub fn fold(&mut self) {
        let blocks = self.all_blocks();
        let mut chosen = Vec::new();
        for line in self.cursor_lines() {
            let around = blocks.iter().rfind(|hidden| {
                let header = hidden.start - 1;
                (header..hidden.end).contains(&line) && !self.buffer.is_folded(header)
            });
            chosen.extend(around.cloned());
        }
        self.buffer.fold(&chosen);
    }

    /// Opens the fold at each cursor.
    pub fn unfold(&mut self) {
        for line in self.cursor_lines() {
            self.buffer.unfold(line);
        }
    }

    pub fn fold_all(&mut self) {
        let blocks = self.all_blocks();
        self.buffer.fold(&blocks);
    }

    /// Folds or opens the block that has this line as its header. Returns false if there is none.
    pub fn toggle_fold(&mut self, line: usize) -> bool {
        if self.buffer.is_folded(line) {
            self.buffer.unfold(line);
            return true;
        }
        let block = self.all_blocks().into_iter().find(|hidden| hidden.start == line + 1);
        self.buffer.fold(block.as_slice());
        block.is_some()
    }

    fn cursor_lines(&self) -> Vec<usize> {
        let text = self.buffer.text();
        self.buffer.selections().iter().map(|selection| text.char_to_line(selection.head)).collect()
    }

    fn all_blocks(&mut self) -> Vec<Range<usize>> {
        let lexer = self.syntax.before_line(&self.buffer, 0);
        blocks(&self.buffer, 0..self.buffer.text().len_lines(), lexer)
    }
}

/// Whether a line seems to begin a block. `lexer` is the state before the line.
pub fn begins_block(buffer: &Buffer, line: usize, lexer: &LexerState) -> bool {
    let end = (line + LINES_FOR_MARKER).min(buffer.text().len_lines());
    blocks(buffer, line..end, lexer.clone()).first().is_some_and(|hidden| hidden.start == line + 1)
}

/// Returns the blocks that begin in some lines, in order. Of those with one header, only the
/// largest counts. If the text goes on after the lines, an open block ends with them.
fn blocks(buffer: &Buffer, lines: Range<usize>, lexer: LexerState) -> Vec<Range<usize>> {
    let mut blocks = match lexer.markup {
        Some(_) => indented_blocks(buffer, lines),
        None => bracketed_blocks(buffer, lines, lexer),
    };
    blocks.retain(|hidden| !hidden.is_empty());
    blocks.sort_by_key(|hidden| (hidden.start, Reverse(hidden.end)));
    blocks.dedup_by_key(|hidden| hidden.start);
    blocks
}

fn indented_blocks(buffer: &Buffer, lines: Range<usize>) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    // The header of each open block, and its indentation.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut text_end = lines.start;
    for line in lines {
        if buffer.text().line(line).chars().all(char::is_whitespace) {
            continue;
        }
        let indentation: usize = buffer.indentation(line).chars().map(cells_of).sum();
        while let Some((header, _)) = open.pop_if(|(_, outer)| *outer >= indentation) {
            blocks.push(header + 1..text_end);
        }
        open.push((line, indentation));
        text_end = line + 1;
    }
    blocks.extend(open.iter().map(|(header, _)| header + 1..text_end));
    blocks
}

fn bracketed_blocks(
    buffer: &Buffer,
    lines: Range<usize>,
    mut lexer: LexerState,
) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    // Lua's blocks need not nest with GEM's brackets, so each has its own stack of headers.
    let mut brackets = Vec::new();
    let mut lua_blocks = Vec::new();
    for line in lines.clone() {
        let text = buffer.line_text(line);
        let tokens = lexer.tokens(&text);
        let words: Vec<&str> = tokens.iter().filter_map(|token| code_of(token, &text)).collect();
        for (index, word) in words.iter().enumerate() {
            let closed = match *word {
                "}" | ")" => brackets.pop(),
                "end" | "until" | "else" | "elseif" => lua_blocks.pop(),
                _ => None,
            };
            match *word {
                "{" | "(" => brackets.push(line),
                "do" | "if" | "function" | "repeat" | "else" | "elseif" => lua_blocks.push(line),
                _ => {}
            }
            if let Some(header) = closed {
                // The last line stays in view, unless it is only more of the block's contents.
                let is_contents = index + 1 == words.len()
                    && !matches!(words[0], "}" | ")" | "#" | "end" | "until" | "else");
                blocks.push(header + 1..line + usize::from(is_contents));
            }
        }
    }
    if lines.end < buffer.text().len_lines() {
        blocks.extend(brackets.iter().chain(&lua_blocks).map(|header| header + 1..lines.end));
    }
    blocks
}

/// Returns the text of a token, unless it is a comment or a part of a name such as `end.gem`.
fn code_of<'a>(token: &Token, line: &'a str) -> Option<&'a str> {
    let is_in_name = token.kind == Kind::Word && line[token.range.end..].starts_with('.');
    (token.kind != Kind::Comment && !is_in_name).then(|| &line[token.range.clone()])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::state::buffer::Selection;

    #[test]
    fn blocks_follow_brackets_keywords_and_indentation() {
        let gem =
            "e(1) { ; }\n# if a then\nfill{\nbox()}\n# else\ninclude(end.gem)\n# end\n}\n{\n\n";
        let xml = "<gdml>\n  <solids>\n\n    <box/>\n  </solids>\n\n</gdml>";
        for (name, text, expected) in
            [("a.gem", gem, vec![1..7, 2..4, 3..4, 5..6]), ("a.gdml", xml, vec![1..5, 2..4])]
        {
            assert_eq!(Document::unsaved(name.into(), text).all_blocks(), expected);
        }
    }

    #[test]
    fn folding_again_takes_the_next_block_outward() {
        let mut document = Document::unsaved("a.gem".into(), "a {\nb {\nc\n}\n}");
        document.buffer.select(Selection::at(8));
        document.fold();
        document.fold();
        assert_eq!(document.buffer.folds(), [1..4, 2..3]);
        assert_eq!(document.buffer.selection(), Selection::at(3));
        document.unfold();
        assert_eq!(document.buffer.row_count(), 4);
    }
}
