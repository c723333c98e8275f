//! Suggests what could be written at the cursor: instructions, words, Lua's names and files.

use std::collections::HashSet;
use std::path::Path;

use super::answers::{Completions, Suggestion, SuggestionKind};
use super::completion::instruction_completions;
use super::names::Target;
use super::parsed_file::{ParsedFile, Ranged, instruction_of, is_function, is_name_character};
use super::project::{Member, Mention, Project};
use super::slots::{pa_define_slot_at, slot_at};
use super::vocabulary::{built_in_names, is_built_in_function, library_members, words_of_slot};
use crate::base::extension;
use crate::gem::KEYWORDS;
use crate::gem::instructions::InstructionKind;
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxNode};

impl Project {
    pub fn completions(&self, file: &Path, offset: usize) -> Completions {
        let Some(member) = self.member_at(file, offset) else { return Completions::default() };
        let file = &member.file;
        if let Some(files) = self.file_completions(file, offset) {
            return files;
        }
        let start = file.text()[..offset].trim_end_matches(is_name_character).len();
        let typed = &file.text()[start..offset];
        let is_number = typed.starts_with(|first: char| first.is_ascii_digit());
        let mut items = Vec::new();
        if !is_number && !is_in_comment_or_string(file, offset) && !declares_name(file, start) {
            items = self.suggestions(member, start, typed);
        }
        let mut seen = HashSet::new();
        items.retain(|item| seen.insert(item.insert.clone()));
        Completions { replace: start..offset, items }
    }

    /// Returns the suggestions for the word `typed`, which begins at `start`.
    fn suggestions(&self, member: &Member, start: usize, typed: &str) -> Vec<Suggestion> {
        let file = &member.file;
        let lower_case = typed.to_ascii_lowercase();
        let fits = |item: &Suggestion| item.label.to_ascii_lowercase().starts_with(&lower_case);
        let before = file.code_before(start);
        if let Some(dot) = before.filter(|token| matches!(token.kind(), Kind::Dot | Kind::Colon)) {
            let Some(table) = member.names.at(dot.range().start) else { return Vec::new() };
            return self.fields(member, &table.target, start).into_iter().filter(fits).collect();
        }
        let container = file.open_nodes(start).find(|node| is_container(node));
        let is_in_macro = file.is_on_macro_line(start) || is_in_inline_macro(file, start);
        let mut items = Vec::new();
        if !is_in_macro
            && let Some(slot) = container.and_then(|list| pa_define_slot_at(list, start))
        {
            items.extend(words_of_slot(slot).iter().map(|word| plain(word, SuggestionKind::Word)));
        }
        let is_lua = is_in_macro || file.is_script();
        if is_lua {
            let variables = self.visible_variables(member, start).into_iter();
            let others = variables.filter(|variable| !variable.is_at(member, start));
            items.extend(others.map(|variable| defined(variable, SuggestionKind::Variable)));
        }
        items.retain(fits);
        let holds_statements =
            container.is_none_or(|node| node.kind() == Kind::Scope || is_function(node));
        if holds_statements && !is_in_macro && !continues_expression(file, start) {
            items.extend(instructions(file, start, &lower_case));
        }
        if is_lua {
            let keywords = KEYWORDS.iter().map(|word| plain(word, SuggestionKind::Keyword));
            items.extend(keywords.chain(built_in_names().map(built_in)).filter(fits));
        }
        items
    }

    /// Returns the fields of a table that any file names, except the one being typed at `start`.
    fn fields(&self, member: &Member, table: &Target, start: usize) -> Vec<Suggestion> {
        let mut fields: Vec<Mention<'_>> = self
            .mentions()
            .filter(|field| field.name.target == table.field(field.name.token.text()))
            .filter(|field| !field.is_at(member, start))
            .collect();
        let library = library_members(table.global_name().unwrap_or_default());
        if !library.is_empty() || table.global_name() == Some("_G") {
            fields.retain(|field| field.name.defines);
        }
        fields.sort_by_key(|field| !field.name.defines);
        let mut seen = HashSet::new();
        fields.retain(|field| seen.insert(field.name.token.text()));
        let own = fields.into_iter().map(|field| defined(field, SuggestionKind::Field));
        own.chain(library.iter().copied().map(built_in)).collect()
    }

    /// Returns the files and folders that fit, if the cursor is in the name of a file to read.
    fn file_completions(&self, file: &ParsedFile, offset: usize) -> Option<Completions> {
        let list = file.open_nodes(offset).find(|node| is_container(node))?;
        let wanted_extension = match slot_at(list, offset)?.0.kind {
            InstructionKind::Include => "gem",
            InstructionKind::Mesh => "stl",
            _ => return None,
        };
        let written = file.text().get(list.range().start..offset)?;
        let typed = written.trim_start_matches(['(', ' ', '\t']);
        let typed = typed.strip_prefix(['"', '\'']).unwrap_or(typed);
        if typed.contains([',', '"', '\'', '$', ';', '\n', '\r']) {
            return None;
        }
        let (folder, name) = typed.split_at(typed.rfind(['/', '\\']).map_or(0, |slash| slash + 1));
        let own_folder = file.source.path.parent().unwrap_or(Path::new(""));
        let folder = own_folder.join(folder.replace('\\', "/"));
        let mut items = Vec::new();
        for entry in self.files.names_in(&folder) {
            let path = folder.join(&entry);
            let fits = entry.to_lowercase().starts_with(&name.to_lowercase());
            if !fits || entry.starts_with('.') || path == file.source.path {
                continue;
            }
            if extension(&path) == wanted_extension {
                items.push(plain(&entry, SuggestionKind::File));
            } else if !self.files.names_in(&path).is_empty() {
                items.push(plain(&format!("{entry}/"), SuggestionKind::Folder));
            }
        }
        Some(Completions { replace: offset - name.len()..offset, items })
    }
}

impl Mention<'_> {
    fn is_at(&self, member: &Member, start: usize) -> bool {
        self.member.index == member.index && self.name.token.range().start == start
    }
}

fn plain(word: &str, kind: SuggestionKind) -> Suggestion {
    let label = word.to_owned();
    Suggestion { insert: label.clone(), label, kind, detail: String::new(), help: String::new() }
}

fn built_in(name: &str) -> Suggestion {
    let is_function = is_built_in_function(name);
    plain(name, if is_function { SuggestionKind::Function } else { SuggestionKind::Variable })
}

/// Makes the suggestion for one of the files' own names. It is of `kind`, unless it is a function.
fn defined(mention: Mention<'_>, kind: SuggestionKind) -> Suggestion {
    let kind = if mention.name.function.is_some() { SuggestionKind::Function } else { kind };
    let help = mention.comment().to_owned();
    Suggestion { detail: mention.line(), help, ..plain(mention.name.token.text(), kind) }
}

/// Returns the instructions that fit `typed`, and that are allowed in the scopes around `start`.
fn instructions(file: &ParsedFile, start: usize, typed: &str) -> Vec<Suggestion> {
    // A function can be called from any scope.
    let nodes = file.open_nodes(start).take_while(|node| !is_function(node));
    let calls = nodes.filter(|node| node.kind() == Kind::Scope).filter_map(|scope| scope.parent());
    let scopes: Vec<_> = calls.filter_map(instruction_of).map(|named| named.kind).collect();
    let mut items = Vec::new();
    for completion in instruction_completions(&scopes, typed) {
        let Some(instruction) = completion.instruction else { continue };
        items.push(Suggestion {
            label: completion.name.to_owned(),
            insert: completion.text(),
            kind: SuggestionKind::Instruction,
            detail: instruction.signature(),
            help: instruction.help.to_owned(),
        });
    }
    items
}

/// Whether a node has brackets or a body, and so decides what can be written in it.
fn is_container(node: &SyntaxNode) -> bool {
    use Kind::{
        Arguments, Index, InlineMacro, ParameterList, Parenthesised, Scope, Table, ValueList,
    };
    let first = node.first_token().map(|token| token.kind());
    match node.kind() {
        Scope | Table | Index | Parenthesised | InlineMacro | ParameterList => true,
        ValueList => first != Some(Kind::String),
        Arguments => first == Some(Kind::LeftParen),
        _ => is_function(node),
    }
}

fn is_in_inline_macro(file: &ParsedFile, offset: usize) -> bool {
    let line = file.tokens_in(file.line_around(offset).start..offset);
    let last_sign =
        line.iter().rfind(|token| matches!(token.kind(), Kind::MacroOpen | Kind::MacroClose));
    last_sign.is_some_and(|sign| sign.kind() == Kind::MacroOpen)
        || file.open_nodes(offset).any(|node| node.kind() == Kind::InlineMacro)
}

fn is_in_comment_or_string(file: &ParsedFile, offset: usize) -> bool {
    let last = file.tokens_before(offset).last();
    last.is_some_and(|token| {
        matches!(token.kind(), Kind::Comment | Kind::String) && offset <= token.range().end
    })
}

/// Whether the word at `start` is a new name, for which there is nothing to suggest.
fn declares_name(file: &ParsedFile, start: usize) -> bool {
    let follows_keyword = file.code_before(start).is_some_and(|token| {
        token.kind() == Kind::Keyword && matches!(token.text(), "for" | "function" | "local")
    });
    let is_declared = file.word_at(start).is_some_and(|word| word.parent().kind() == Kind::NameDef);
    let container = file.open_nodes(start).find(|node| is_container(node));
    follows_keyword
        || is_declared
        || container.is_some_and(|node| node.kind() == Kind::ParameterList)
}

/// Whether the code before `start` needs a value to follow it.
fn continues_expression(file: &ParsedFile, start: usize) -> bool {
    const KEYWORDS_BEFORE_VALUES: [&str; 9] =
        ["and", "elseif", "if", "in", "not", "or", "return", "until", "while"];
    file.code_before(start).is_some_and(|token| match token.kind() {
        Kind::Operator | Kind::Equals | Kind::Comma => true,
        Kind::Keyword => KEYWORDS_BEFORE_VALUES.contains(&token.text()),
        _ => false,
    })
}
