//! Gives each token of one line a class, without the rest of the file. An editor can so colour the
//! lines in view at a cost that does not grow with the file.

use std::ops::Range;

use super::BracketState;
use super::answers::TokenClass;
use super::vocabulary::PA_DEFINE_WORDS;
use crate::gem::KEYWORDS;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::lexer::{Kind, Token};

/// Returns the class of each token of the next line. `state` is the state at the start of the
/// line. Call this in place of [`BracketState::tokens`], and with the same state for each line.
pub fn line_classes(state: &mut BracketState, line: &str) -> Vec<(Range<usize>, TokenClass)> {
    let tokens = state.tokens(line);
    let mut reader = LineReader { line, tokens: &tokens, macro_depth: 0, instruction: None };
    (0..tokens.len()).map(|index| (tokens[index].range.clone(), reader.class(index))).collect()
}

struct LineReader<'a> {
    line: &'a str,
    tokens: &'a [Token],
    /// The number of parentheses that are open in a `$(…)`, including its own.
    macro_depth: usize,
    /// The instruction whose values are being read.
    instruction: Option<InstructionKind>,
}

impl<'a> LineReader<'a> {
    /// Returns the text of the token at a distance from `index`. A comment counts as no token.
    fn text(&self, index: usize, distance: isize) -> &'a str {
        let token = index.checked_add_signed(distance).and_then(|index| self.tokens.get(index));
        let code = token.filter(|token| token.kind != Kind::Comment);
        code.map_or("", |token| &self.line[token.range.clone()])
    }

    fn is_macro_line(&self) -> bool {
        self.text(0, 0) == "#"
    }

    fn class(&mut self, index: usize) -> TokenClass {
        let is_in_file_name =
            self.macro_depth == 0 && matches!(self.instruction, Some(InstructionKind::Include));
        match self.tokens[index].kind {
            Kind::Comment => TokenClass::Comment,
            Kind::Quoted => TokenClass::String,
            Kind::Sign(sign @ ('#' | '$' | '(' | ')' | '{' | '}' | ',')) => {
                self.sign_class(index, sign)
            }
            _ if is_in_file_name => TokenClass::String,
            Kind::Number(_) => TokenClass::Number,
            Kind::Word => self.word_class(index),
            _ => TokenClass::Sign,
        }
    }

    fn sign_class(&mut self, index: usize, sign: char) -> TokenClass {
        let is_macro_sign = match sign {
            '#' => index == 0,
            '$' => self.text(index, 1) == "(",
            '(' if self.macro_depth > 0 || self.text(index, -1) == "$" => {
                self.macro_depth += 1;
                self.macro_depth == 1
            }
            ')' if self.macro_depth > 0 => {
                self.macro_depth -= 1;
                self.macro_depth == 0
            }
            '(' => false,
            ',' if matches!(self.instruction, Some(InstructionKind::PaDefine)) => false,
            _ if self.macro_depth > 0 => false,
            _ => {
                self.instruction = None;
                false
            }
        };
        if is_macro_sign { TokenClass::MacroSign } else { TokenClass::Sign }
    }

    fn word_class(&mut self, index: usize) -> TokenClass {
        let word = self.text(index, 0);
        let before = self.text(index, -1);
        let after = self.text(index, 1);
        let is_in_macro = self.macro_depth > 0 || self.is_macro_line();
        if KEYWORDS.contains(&word) {
            return TokenClass::Keyword;
        }
        if word.starts_with("0x") || word.starts_with("0X") {
            return TokenClass::Number;
        }
        // Two dots join strings.
        let is_field = before == ":" || (before == "." && self.text(index, -2) != ".");
        let is_called = after.starts_with(['(', '{', '"', '\'']);
        let begins_statement = match before {
            "" | "#" | "{" | "}" | ")" | "do" | "then" | "else" | "end" | "repeat" => true,
            _ => before.starts_with(['"', '\'']),
        };
        // The bracket of an instruction can be on the next line.
        let may_be_instruction = match is_in_macro {
            true => self.macro_depth == 0 && begins_statement && is_called,
            false => {
                !is_field
                    && before != "function"
                    && (is_called || (begins_statement && after.is_empty()))
            }
        };
        if may_be_instruction && let Some(instruction) = Instruction::named(word) {
            let has_quotes =
                [after, self.text(index, 2)].iter().any(|text| text.starts_with(['"', '\'']));
            self.instruction = (!has_quotes).then_some(instruction.kind);
            return TokenClass::of_instruction(instruction);
        }
        let is_in_pa_define =
            !is_in_macro && matches!(self.instruction, Some(InstructionKind::PaDefine));
        if is_called {
            TokenClass::Function
        } else if is_field || (is_in_pa_define && after == "=") {
            TokenClass::Field
        } else if is_in_pa_define && begins_like_pa_define_word(word) {
            TokenClass::Word
        } else {
            TokenClass::Variable
        }
    }
}

/// Whether a word is one of those of `pa_define`, a part of one, or a half of `non-mirrored`.
fn begins_like_pa_define_word(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let mut known = PA_DEFINE_WORDS.iter().flat_map(|(_, words)| *words).chain(&["mirrored"]);
    known.any(|known| known.starts_with(&word))
}
