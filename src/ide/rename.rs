//! Renames a variable. A wrong rename could silently change the geometry, so any doubt refuses it.
//!
//! The last check parses the changed files again. Each must have the same tree as before, and each
//! name in it must refer to the same variable.

use std::ops::Range;
use std::path::Path;

use super::answers::{Edit, Place, RenameError};
use super::names::{Names, Target, Variable};
use super::parsed_file::{ParsedFile, Ranged, is_name_character, words};
use super::project::{Member, Mention, Project};
use super::slots::pa_define_slot_at;
use super::vocabulary::{PA_DEFINE_WORDS, is_built_in, words_of_slot};
use crate::base::{Source, extension, file_name};
use crate::gem::KEYWORDS;
use crate::gem::instructions::Instruction;
use crate::gem::syntax::{ErrorKind, SyntaxKind as Kind, SyntaxToken};

impl Project {
    /// Returns the range of the name at the offset, if it can be renamed.
    pub fn prepare_rename(&self, file: &Path, offset: usize) -> Result<Range<usize>, RenameError> {
        Ok(self.renameable(file, offset)?.name.token.range())
    }

    /// Renames a variable here, and in the other geometries that share one of its files.
    ///
    /// `others` is given the places of the name in this project. It returns each other project that
    /// reads one of them, with that place.
    pub fn rename_with_others(
        &self,
        file: &Path,
        offset: usize,
        new_name: &str,
        others: impl FnOnce(&[Place]) -> Vec<(Self, Place)>,
    ) -> Result<Vec<Edit>, RenameError> {
        let mut edits = self.rename(file, offset, new_name)?;
        let places: Vec<Place> = edits.iter().map(|edit| edit.place.clone()).collect();
        for (project, shared) in others(&places) {
            edits.extend(project.rename(shared.path(), shared.range.start, new_name)?);
        }
        edits.sort_by_cached_key(|edit| edit.place.order_key());
        edits.dedup_by_key(|edit| edit.place.order_key());
        Ok(edits)
    }

    /// Renames a variable in the files of this project alone.
    pub(super) fn rename(
        &self,
        file: &Path,
        offset: usize,
        new_name: &str,
    ) -> Result<Vec<Edit>, RenameError> {
        let mention = self.renameable(file, offset)?;
        let target = &mention.name.target;
        if new_name == mention.name.token.text() {
            return Ok(Vec::new());
        }
        check_new_name(new_name, target)?;
        let is_global = target.global_name().is_some();
        if is_global && self.mentions_of(&Target::global(new_name)).next().is_some() {
            return Err(RenameError::Conflict(new_name.to_owned()));
        }
        let mut edits = Vec::new();
        for member in self.members_in_reach(target) {
            let uses = member.names.occurrences.iter().filter(|name| name.target == *target);
            let ranges: Vec<Range<usize>> = uses.map(|name| name.token.range()).collect();
            check_same_meaning(member, &ranges, target, new_name)?;
            for range in ranges {
                edits.push(Edit {
                    place: member.file.source.span(range),
                    new_text: new_name.to_owned(),
                });
            }
        }
        Ok(edits)
    }

    /// Returns the name at the offset, if all of its uses are known.
    fn renameable(&self, file: &Path, offset: usize) -> Result<Mention<'_>, RenameError> {
        let mention = self.mention_at(file, offset).ok_or(RenameError::NotAVariable)?;
        let target = &mention.name.target;
        let name = mention.name.token.text();
        if !target.fields.is_empty() {
            return Err(RenameError::NotAVariable);
        }
        let is_global = target.global_name().is_some();
        let is_declared =
            |mention: Mention<'_>| mention.name.token.parent().kind() == Kind::NameDef;
        let is_defined = match is_global {
            true => self.definition_of(target).is_some(),
            false => self.mentions_of(target).any(is_declared),
        };
        if !is_defined {
            return Err(RenameError::NotDefinedHere(name.to_owned()));
        }
        // A use that runs before the file sets the global would mean the built-in one.
        if name == "mm" || (is_global && is_built_in(name)) {
            return Err(RenameError::ReservedName(name.to_owned()));
        }
        let is_number = self.is_always_a_number(target);
        for member in self.members_in_reach(target) {
            let doubt = doubt_about_syntax(member, name)
                .or_else(|| doubt_about_bare_words(&member.file, name, is_number))
                .or_else(|| is_global.then(|| self.doubt_about_globals(member, name)).flatten());
            if let Some(doubt) = doubt {
                let file = file_name(&member.file.source.path);
                return Err(RenameError::Uncertain(format!("`{file}` {doubt}")));
            }
        }
        if is_global && !self.is_complete {
            return Err(RenameError::Uncertain("not all of the files could be read".to_owned()));
        }
        Ok(mention)
    }

    /// Returns the files that can use a variable.
    fn members_in_reach(&self, target: &Target) -> &[Member] {
        match target.variable {
            Variable::Local { file, .. } => &self.members[file..=file],
            Variable::Global(_) => &self.members,
        }
    }

    /// Whether each value that a variable is given begins with a number, or has one as its default.
    fn is_always_a_number(&self, target: &Target) -> bool {
        self.mentions_of(target).filter(|mention| mention.name.defines).all(|mention| {
            let file = &mention.member.file;
            let after = file.tokens_in(mention.name.token.range().end..usize::MAX);
            let [equals, value @ ..] = after else { return false };
            let is_override = |token: &&SyntaxToken| {
                matches!(token.kind(), Kind::Name | Kind::Dot) || token.text() == "or"
            };
            let default = value.iter().find(|token| !is_override(token));
            equals.kind() == Kind::Equals
                && default.is_some_and(|token| token.kind() == Kind::Number)
        })
    }

    /// Says how a file could use a global without naming it in its code.
    fn doubt_about_globals(&self, member: &Member, name: &str) -> Option<String> {
        if member.includes.iter().any(|include| include.is_computed) {
            return Some("reads a file whose name is computed".to_owned());
        }
        let has_name = |token: &SyntaxToken| {
            token.kind() == Kind::String && words(token.text()).any(|word| word == name)
        };
        let is_in_string =
            || self.members.iter().any(|other| other.file.tokens.iter().any(has_name));
        let mut may_run_strings = false;
        for occurrence in &member.names.occurrences {
            let next = member.file.code_from(occurrence.token.range().end);
            let has_field = next.is_some_and(|token| token.kind() == Kind::Dot);
            match occurrence.target.global_name() {
                Some("_G") if has_field => {}
                Some(way @ ("_G" | "getfenv" | "setfenv")) => {
                    return Some(format!("can reach any global through `{way}`"));
                }
                Some("load" | "loadstring" | "_put") => may_run_strings = true,
                _ => {}
            }
        }
        (may_run_strings && is_in_string()).then(|| format!("may run a string that has `{name}`"))
    }
}

fn check_new_name(name: &str, target: &Target) -> Result<(), RenameError> {
    let is_name = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(is_name_character);
    if !is_name || KEYWORDS.contains(&name) {
        return Err(RenameError::InvalidName(name.to_owned()));
    }
    // A short word such as `x` is refused only where it would be mistaken.
    let is_long_word =
        name.len() > 3 && pa_define_words().any(|word| word.eq_ignore_ascii_case(name));
    let is_reserved = is_long_word
        || Instruction::named(name).is_some()
        || matches!(name, "mm" | "_G" | "arg")
        || name.starts_with("__gem")
        || (target.global_name().is_some() && is_built_in(name));
    if is_reserved { Err(RenameError::ReservedName(name.to_owned())) } else { Ok(()) }
}

fn pa_define_words() -> impl Iterator<Item = &'static str> {
    PA_DEFINE_WORDS.into_iter().flat_map(|(_, words)| words.iter().copied())
}

/// Says why the tree of a file may not show the uses or the scope of a name.
fn doubt_about_syntax(member: &Member, name: &str) -> Option<String> {
    let file = &member.file;
    let has_name = |token: &&SyntaxToken| words(token.text()).any(|word| word == name);
    let is_lua_file = extension(&file.source.path) == "lua";
    let mut is_named = false;
    for token in file.tokens.iter().filter(has_name) {
        let line = file.source.line_at(token.range().start);
        // The tree reads a file as GEM, in which `;` begins a comment.
        let is_misread = match token.kind() {
            Kind::Comment => is_lua_file && token.text().starts_with(';'),
            Kind::String => false,
            Kind::InstructionName | Kind::Word if is_lua_file => true,
            Kind::InstructionName => Instruction::named(name).is_none(),
            _ => token.parent().kind() == Kind::Error,
        };
        if is_misread {
            return Some(format!("has `{name}` on line {line} in text that is not understood"));
        }
        is_named |= token.kind() == Kind::Name;
    }
    let error = file.tree.errors.iter().find(|error| match error.kind {
        ErrorKind::Unclosed { closer: "}", .. } => is_named && file.is_script(),
        ErrorKind::Unclosed { closer, .. } => is_named && closer != ")",
        ErrorKind::ClosesNothing => is_named,
        ErrorKind::TooDeep => true,
        _ => false,
    })?;
    Some(format!("has a syntax error on line {}", file.source.line_at(error.range.start)))
}

/// In a script, a bare name in `pa_define` or `include` is a variable or a word, depending on the
/// value that it has when it runs. A number is never taken for a word.
fn doubt_about_bare_words(file: &ParsedFile, name: &str, is_number: bool) -> Option<String> {
    if !file.is_script() {
        return None;
    }
    let could_be_word = pa_define_words().any(|word| word.starts_with(&name.to_ascii_lowercase()));
    let doubtful = file.tokens.iter().find(|token| match token.kind() {
        Kind::Word if is_bare_use(token, name) => !(is_number && is_in_word_slot(token)),
        Kind::FileName => !is_number && is_bare_use(token, name),
        Kind::Name => {
            token.text() == name && (could_be_word || is_number) && is_in_word_slot(token)
        }
        _ => false,
    })?;
    let line = file.source.line_at(doubtful.range().start);
    Some(format!("has `{name}` on line {line}, where it may be a word or a variable"))
}

/// Whether a word or a file name would read the variable `name`, if a script had one.
fn is_bare_use(token: &SyntaxToken, name: &str) -> bool {
    match token.kind() {
        Kind::Word => {
            token.parent().kind() != Kind::Key && words(token.text()).any(|word| word == name)
        }
        Kind::FileName => {
            let stem = token.text().split('.').next();
            stem == Some(name) && extension(Path::new(token.text())) != "gem"
        }
        _ => false,
    }
}

/// Whether a token stands alone in a slot of `pa_define` that takes a word.
fn is_in_word_slot(token: &SyntaxToken) -> bool {
    let value = token.ancestors().find(|node| node.kind() != Kind::NameRef);
    let list = value.filter(|value| value.kind() == Kind::Value).and_then(|value| value.parent());
    let slot = list.and_then(|list| pa_define_slot_at(list, token.range().start));
    slot.is_some_and(|slot| !words_of_slot(slot).is_empty())
}

/// Checks that a file is read in the same way after `ranges` are replaced with the new name.
fn check_same_meaning(
    member: &Member,
    ranges: &[Range<usize>],
    target: &Target,
    new_name: &str,
) -> Result<(), RenameError> {
    let old = &member.file;
    let reserved = RenameError::ReservedName(new_name.to_owned());
    if old.is_script() && old.tokens.iter().any(|token| is_bare_use(token, new_name)) {
        return Err(reserved);
    }
    if ranges.is_empty() {
        return Ok(());
    }
    let mut text = String::new();
    let mut copied_to = 0;
    for range in ranges {
        text.extend([&old.text()[copied_to..range.start], new_name]);
        copied_to = range.end;
    }
    text += &old.text()[copied_to..];
    let new = ParsedFile::new(Source::new(old.source.path.clone(), text.into()));
    let kinds = |file: &ParsedFile| -> Vec<Kind> {
        file.tree.root.descendants_with_tokens().map(|element| element.kind()).collect()
    };
    let is_read_alike = new.tree.dialect == old.tree.dialect
        && new.tree.errors.len() == old.tree.errors.len()
        && kinds(&new) == kinds(old);
    if !is_read_alike {
        let file = file_name(&old.source.path);
        return Err(RenameError::ChangesReading(file));
    }
    let renamed = match &target.variable {
        Variable::Global(_) => Variable::Global(new_name.to_owned()),
        local => local.clone(),
    };
    let expected = member.names.occurrences.iter().map(|name| &name.target.variable);
    let expected =
        expected.map(|variable| if *variable == target.variable { &renamed } else { variable });
    let new_names = Names::of(&new, member.index);
    let found = new_names.occurrences.iter().map(|name| &name.target.variable);
    if found.eq(expected) { Ok(()) } else { Err(RenameError::Conflict(new_name.to_owned())) }
}
