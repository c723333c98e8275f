//! Which way a file has to be read. A file does not declare its version, so its text decides.

use std::collections::HashSet;

use super::instructions::{Class, Instruction};
use super::lexer::{Kind, Lexer, Token, is_word_character};
use super::lua::template::macros;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialect {
    /// Only instructions with numbers and words.
    Plain,
    /// The same, once its macros are expanded.
    Template,
    /// It has something that Lua might explain, but which may as well be a slip in a plain file.
    LikelyScript,
    /// The whole file is Lua.
    Script,
}

use Dialect::{LikelyScript, Plain, Script, Template};

/// What a file can call as a statement without having named it anywhere.
pub const LUA_STATEMENTS: [&str; 8] =
    ["print", "assert", "error", "dofile", "require", "pcall", "xpcall", "setmetatable"];

/// Whether a file could get functions from another.
pub fn reads_other_files(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    ["include", "dofile", "require", "loadfile"].iter().any(|word| lower.contains(word))
}

pub fn dialect(text: &str) -> Dialect {
    let code: Vec<&str> = macros(text).into_iter().map(|(_, range)| &text[range]).collect();
    let words = code.iter().flat_map(|code| code.split(|character| !is_word_character(character)));
    let mut scan = Scan { text, macro_words: words.collect(), owner: None, slot: None };
    let mut found = if code.is_empty() { Plain } else { Template };
    if code.iter().any(|code| draws_directly(code, text)) {
        found = LikelyScript;
    }
    let mut tokens = Lexer::new(text)
        .filter(|token| !matches!(token.kind, Kind::Comment | Kind::MacroLine))
        .peekable();
    let mut before: Option<Token> = None;
    while let Some(token) = tokens.next().filter(|_| found < Script) {
        found = found.max(scan.sign(before.as_ref(), &token, tokens.peek()));
        before = Some(token);
    }
    found
}

/// As `# box(0,0,w,w)` does, which 8.2 allows.
fn draws_directly(code: &str, text: &str) -> bool {
    let name = code
        .trim_start_matches(['#', '$', '(', ' ', '\t'])
        .split('(')
        .next()
        .unwrap_or_default()
        .trim_end();
    let is_users = || {
        ["function {}", "local {}", "{} =", "{}="]
            .iter()
            .any(|form| text.contains(&form.replace("{}", name)))
    };
    Instruction::named(name).is_some() && code[1..].contains(&format!("{name}(")) && !is_users()
}

struct Scan<'a> {
    text: &'a str,
    macro_words: HashSet<&'a str>,
    /// The instruction that was named last.
    owner: Option<Class>,
    /// The commas passed, while inside its parentheses.
    slot: Option<usize>,
}

impl Scan<'_> {
    /// The least dialect that explains a token.
    fn sign(&mut self, before: Option<&Token>, token: &Token, after: Option<&Token>) -> Dialect {
        let written = &self.text[token.range.clone()];
        let is_called = matches!(after.map(|after| after.kind), Some(Kind::Sign('(' | '{')));
        // A name that begins an instruction also ends a list whose `)` is missing.
        if token.kind == Kind::Word
            && (self.slot.is_none() || (is_called && Instruction::named(written).is_some()))
        {
            (self.owner, self.slot) =
                (Instruction::named(written).map(|instruction| instruction.class), None);
            return self.statement(written, is_called, after);
        }
        match (token.kind, &mut self.slot) {
            (Kind::Sign('('), None) => self.slot = Some(0),
            (Kind::Sign(')' | '{' | '}'), _) => self.slot = None,
            (Kind::Sign(','), Some(slot)) => *slot += 1,
            (Kind::Sign('='), None) => return LikelyScript,
            (Kind::Sign('.' | ':'), None) => return LikelyScript,
            (_, None) => {}
            (_, Some(_)) => return self.value(before, token, after),
        }
        Plain
    }

    fn statement(&self, name: &str, is_called: bool, after: Option<&Token>) -> Dialect {
        let after = after.map(|after| after.kind);
        match self.owner {
            _ if ["local", "function"].contains(&name) || after == Some(Kind::Sign('=')) => Script,
            _ if ["for", "if", "while", "do", "repeat", "return"].contains(&name) => LikelyScript,
            Some(Class::PaDefine) if after == Some(Kind::Sign('{')) => Script,
            Some(Class::Predicate) => Script,
            Some(Class::List(_) | Class::Include | Class::Mesh)
                if matches!(after, Some(Kind::Sign('{') | Kind::Quoted)) =>
            {
                LikelyScript
            }
            None if self.macro_words.contains(name) || LUA_STATEMENTS.contains(&name) => {
                LikelyScript
            }
            None if is_called && reads_other_files(self.text) => LikelyScript,
            _ => Plain,
        }
    }

    fn value(&self, before: Option<&Token>, token: &Token, after: Option<&Token>) -> Dialect {
        let written = &self.text[token.range.clone()];
        let touching_before =
            before.filter(|before| before.range.end == token.range.start).map(|before| before.kind);
        let touching_after =
            after.filter(|after| after.range.start == token.range.end).map(|after| after.kind);
        let follows_value = matches!(touching_before, Some(Kind::Number(_) | Kind::Macro { .. }));
        match (self.owner, token.kind) {
            (Some(Class::Include), _) if self.slot > Some(0) => LikelyScript,
            (Some(Class::Include), Kind::Sign('.'))
                if touching_after == Some(Kind::Sign('.'))
                    && self.text[..token.range.start].trim_end().ends_with(['"', '\'']) =>
            {
                Script
            }
            (Some(Class::Include), _) => Plain,
            (Some(Class::Mesh), _) if self.slot == Some(0) && self.is_bare_mesh_name(token) => {
                Plain
            }
            (Some(Class::PaDefine), Kind::Sign('=')) => Plain,
            (Some(Class::PaDefine), Kind::Word)
                if after.is_some_and(|after| after.kind == Kind::Sign('=')) =>
            {
                Plain
            }
            (Some(Class::PaDefine), Kind::Word) if self.is_word_slot(written, before) => Plain,
            (Some(Class::PaDefine), Kind::Sign('-'))
                if touching_before == Some(Kind::Word) && touching_after == Some(Kind::Word) =>
            {
                Plain
            }
            (_, Kind::Word) if self.macro_words.contains(written) || written == "function" => {
                Script
            }
            (_, Kind::Sign('*' | '/' | '^')) => Script,
            (_, Kind::Sign('-' | '+' | '\u{2212}'))
                if matches!(touching_after, Some(Kind::Macro { .. })) && !follows_value =>
            {
                Plain
            }
            (_, Kind::Number(_)) if follows_value && written.starts_with(['-', '+']) => {
                LikelyScript
            }
            (_, Kind::Number(_) | Kind::Quoted | Kind::Macro { .. }) => Plain,
            _ => LikelyScript,
        }
    }

    /// As in `stl(rod.stl)`.
    fn is_bare_mesh_name(&self, token: &Token) -> bool {
        let rest = &self.text[token.range.start..];
        let value =
            rest.split([',', ')', '\n']).next().unwrap_or_default().trim_end().to_ascii_lowercase();
        value.ends_with(".stl") || value == "stl"
    }

    /// Whether a name in `pa_define` is one of its words. A single letter is, such as the `n` for
    /// no mirror, even if a macro has a variable `n`.
    fn is_word_slot(&self, name: &str, before: Option<&Token>) -> bool {
        let is_named = before.is_some_and(|before| before.kind == Kind::Sign('='));
        let blank_separated = before.is_some_and(|before| !matches!(before.kind, Kind::Sign(_)));
        let takes_word = is_named || blank_separated || matches!(self.slot, Some(3..=5 | 10..));
        takes_word
            && (name.len() == 1
                || !self.macro_words.contains(name)
                || self.text.contains(&format!("\"{name}\""))
                || self.text.contains(&format!("'{name}'")))
    }
}
