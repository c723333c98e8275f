//! Decides how a file must be read: as plain GEM, as GEM with macros, or as Lua.
//!
//! A file does not declare the version of SIMION that it is for, so its tokens are the only
//! evidence.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::macros::Macro;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::lexer::{Kind, Lexer, Token, is_word_character};

/// What the tokens of a file say of its dialect, in the order of how much Lua that allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// The file has only instructions, whose values are numbers and words.
    Plain,
    /// The file is plain once its macros are expanded.
    Template,
    /// The file has something that may be Lua, but may also be a typing mistake in a plain file.
    LikelyScript,
    /// The whole file is Lua.
    Script,
}

use Evidence::{LikelyScript, Plain, Script, Template};

/// The functions of Lua's own that a file can call as a statement, without defining them.
pub const LUA_STATEMENTS: [&str; 8] =
    ["print", "assert", "error", "dofile", "require", "pcall", "xpcall", "setmetatable"];

/// Whether a file could get functions from another file.
pub fn reads_other_files(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    ["include", "dofile", "require", "loadfile", "simion.import"]
        .iter()
        .any(|word| lower.contains(word))
}

/// Returns the lowest dialect that explains all of a file's text.
pub fn detect(text: &str, macros: &[Macro]) -> Evidence {
    let macro_texts: Vec<&str> = macros.iter().map(|found| &text[found.range.clone()]).collect();
    let mut dialect = if macro_texts.is_empty() { Plain } else { Template };
    let called: HashSet<&str> =
        macro_texts.iter().copied().filter_map(called_instruction).collect();
    if called.iter().any(|name| !defines_name(text, name)) {
        dialect = LikelyScript;
    }
    let macro_words = macro_texts
        .iter()
        .flat_map(|macro_text| macro_text.split(|character| !is_word_character(character)))
        .collect();
    let mut detector = Detector {
        text,
        macro_words,
        reads_other_files: OnceCell::new(),
        instruction: None,
        slot: None,
    };
    let mut tokens = Lexer::new(text)
        .filter(|token| !matches!(token.kind, Kind::Comment | Kind::MacroLine))
        .peekable();
    let mut before: Option<Token> = None;
    while dialect < Script
        && let Some(token) = tokens.next()
    {
        dialect = dialect.max(detector.read_token(before.as_ref(), &token, tokens.peek()));
        before = Some(token);
    }
    dialect
}

/// If a macro begins by calling an instruction, as `# box(0,0,w,w)` does, returns its name. SIMION
/// 8.2 allows that.
fn called_instruction(macro_text: &str) -> Option<&str> {
    let code = macro_text.trim_start_matches(['#', '$', '(', ' ', '\t']);
    let name = code.split('(').next().unwrap_or_default().trim_end();
    let is_called =
        Instruction::named(name).is_some() && macro_text[1..].contains(&format!("{name}("));
    is_called.then_some(name)
}

/// Whether a file seems to define a Lua function or variable of this name.
fn defines_name(text: &str, name: &str) -> bool {
    let forms = ["function {}", "local {}", "{} =", "{}="];
    forms.iter().any(|form| text.contains(&form.replace("{}", name)))
}

/// Reads the tokens outside the macros, and looks for signs of Lua.
struct Detector<'a> {
    text: &'a str,
    /// Every word that occurs in a macro. Any of them may be a Lua variable.
    macro_words: HashSet<&'a str>,
    reads_other_files: OnceCell<bool>,
    /// The kind of instruction that began the current statement, if an instruction did.
    instruction: Option<InstructionKind>,
    /// The number of commas since the statement's `(`. This is `None` outside the parentheses.
    slot: Option<usize>,
}

impl Detector<'_> {
    /// Takes the next token, with its neighbours, and returns the lowest dialect that explains it.
    fn read_token(
        &mut self,
        before: Option<&Token>,
        token: &Token,
        after: Option<&Token>,
    ) -> Evidence {
        let written = &self.text[token.range.clone()];
        let is_called = matches!(after.map(|after| after.kind), Some(Kind::Sign('(' | '{')));
        // A name that begins an instruction also ends a list whose `)` is missing.
        let begins_statement = token.kind == Kind::Word
            && (self.slot.is_none() || (is_called && Instruction::named(written).is_some()));
        if begins_statement {
            self.instruction = Instruction::named(written).map(|instruction| instruction.kind);
            self.slot = None;
            return self.dialect_of_statement(written, is_called, after);
        }
        match (token.kind, &mut self.slot) {
            (Kind::Sign('('), None) => self.slot = Some(0),
            (Kind::Sign(')' | '{' | '}'), _) => self.slot = None,
            (Kind::Sign(','), Some(slot)) => *slot += 1,
            (Kind::Sign('=' | '.' | ':'), None) => return LikelyScript,
            (_, None) => {}
            (_, Some(_)) => return self.dialect_of_value(before, token, after),
        }
        Plain
    }

    /// Returns the lowest dialect in which a statement can begin with this name.
    fn dialect_of_statement(&self, name: &str, is_called: bool, after: Option<&Token>) -> Evidence {
        let after = after.map(|after| after.kind);
        if matches!(name, "local" | "function") || after == Some(Kind::Sign('=')) {
            return Script;
        }
        if matches!(name, "for" | "if" | "while" | "do" | "repeat" | "return") {
            return LikelyScript;
        }
        match self.instruction {
            Some(InstructionKind::PaDefine) if after == Some(Kind::Sign('{')) => Script,
            Some(InstructionKind::Predicate) => Script,
            // Lua can pass a table or a string without parentheses.
            Some(InstructionKind::List(_) | InstructionKind::Include | InstructionKind::Mesh)
                if matches!(after, Some(Kind::Sign('{') | Kind::Quoted)) =>
            {
                LikelyScript
            }
            None if self.macro_words.contains(name) || LUA_STATEMENTS.contains(&name) => {
                LikelyScript
            }
            None if is_called
                && *self.reads_other_files.get_or_init(|| reads_other_files(self.text)) =>
            {
                LikelyScript
            }
            _ => Plain,
        }
    }

    /// Returns the lowest dialect that allows this token between an instruction's parentheses.
    fn dialect_of_value(
        &self,
        before: Option<&Token>,
        token: &Token,
        after: Option<&Token>,
    ) -> Evidence {
        let written = &self.text[token.range.clone()];
        // These are the kinds of the neighbours that have no blank between them and the token.
        let touching_before =
            before.filter(|before| before.range.end == token.range.start).map(|before| before.kind);
        let touching_after =
            after.filter(|after| after.range.start == token.range.end).map(|after| after.kind);
        let follows_value = matches!(touching_before, Some(Kind::Number(_) | Kind::Macro { .. }));
        match (self.instruction, token.kind) {
            // Only Lua passes values to an included file.
            (Some(InstructionKind::Include), _) if self.slot > Some(0) => LikelyScript,
            // In `include("part" .. n)`, Lua joins two strings.
            (Some(InstructionKind::Include), Kind::Sign('.'))
                if touching_after == Some(Kind::Sign('.'))
                    && self.text[..token.range.start].trim_end().ends_with(['"', '\'']) =>
            {
                Script
            }
            // Anything else can be part of a file name.
            (Some(InstructionKind::Include), _) => Plain,
            (Some(InstructionKind::Mesh), _)
                if self.slot == Some(0) && self.is_in_bare_mesh_name(token) =>
            {
                Plain
            }
            // A plain `pa_define` can have named values, such as `surface=auto`.
            (Some(InstructionKind::PaDefine), Kind::Sign('=')) => Plain,
            (Some(InstructionKind::PaDefine), Kind::Word)
                if after.is_some_and(|after| after.kind == Kind::Sign('=')) =>
            {
                Plain
            }
            (Some(InstructionKind::PaDefine), Kind::Word)
                if self.is_pa_define_word(written, before) =>
            {
                Plain
            }
            // The hyphen in `non-mirrored` is not a subtraction.
            (Some(InstructionKind::PaDefine), Kind::Sign('-'))
                if touching_before == Some(Kind::Word) && touching_after == Some(Kind::Word) =>
            {
                Plain
            }
            (_, Kind::Word) if self.macro_words.contains(written) || written == "function" => {
                Script
            }
            (_, Kind::Sign('*' | '/' | '^')) => Script,
            // In `-$(r)`, the sign belongs to the macro's value.
            (_, Kind::Sign('-' | '+' | '\u{2212}'))
                if matches!(touching_after, Some(Kind::Macro { .. })) && !follows_value =>
            {
                Plain
            }
            // `5-2` is a subtraction, although the lexer reads it as two numbers.
            (_, Kind::Number(_)) if follows_value && written.starts_with(['-', '+']) => {
                LikelyScript
            }
            (_, Kind::Number(_) | Kind::Quoted | Kind::Macro { .. }) => Plain,
            _ => LikelyScript,
        }
    }

    /// Whether a token is part of a file name without quotes, as in `stl(rod.stl)`.
    fn is_in_bare_mesh_name(&self, token: &Token) -> bool {
        let rest = &self.text[token.range.start..];
        let value = rest.split([',', ')', '\n']).next().unwrap_or_default();
        let value = value.trim_end().to_ascii_lowercase();
        value.ends_with(".stl") || value == "stl"
    }

    /// Whether a name in `pa_define` is a word such as `planar`, and not a Lua variable.
    ///
    /// A single letter is always a word. So `n` means "no mirror" even if a macro has a variable
    /// `n`.
    fn is_pa_define_word(&self, name: &str, before: Option<&Token>) -> bool {
        let is_named = before.is_some_and(|before| before.kind == Kind::Sign('='));
        let is_blank_separated = before.is_some_and(|before| !matches!(before.kind, Kind::Sign(_)));
        // Slots 3 to 5 are the symmetry, the mirror and the type. Slot 10 is the unit.
        let is_in_word_slot = matches!(self.slot, Some(3..=5 | 10..));
        if !(is_named || is_blank_separated || is_in_word_slot) {
            return false;
        }
        // A macro may hold the word only as a string, and then it is not a variable.
        name.len() == 1
            || !self.macro_words.contains(name)
            || self.text.contains(&format!("\"{name}\""))
            || self.text.contains(&format!("'{name}'"))
    }
}

/// Whether some text has the name of an instruction with a `(` or a `{` after it. Names of one
/// letter do not count.
pub fn looks_like_gem(text: &str) -> bool {
    Lexer::new(text).any(|token| {
        let word = &text[token.range.clone()];
        word.len() > 1
            && word.starts_with(is_word_character)
            && Instruction::named(word).is_some()
            && text[token.range.end..].trim_start().starts_with(['(', '{'])
    })
}
