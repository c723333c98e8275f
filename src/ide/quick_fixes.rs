//! Offers the cure for a diagnostic, where only one cure is likely.

use std::ops::Range;

use super::answers::{Edit, QuickFix};
use super::missing_brackets::missing_bracket;
use super::names::Occurrence;
use super::parsed_file::{Ranged, words};
use super::project::{Member, Project};
use super::vocabulary::{built_in_names, is_built_in, library_members};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, codes};
use crate::gem::instructions::Instruction;
use crate::gem::syntax::{ErrorKind, SyntaxKind};

impl Project {
    /// `diagnostic` must come from a compile of the same texts. If not, there is no fix.
    pub fn quick_fixes(&self, diagnostic: &Diagnostic) -> Vec<QuickFix> {
        let Some(location) = diagnostic.location() else { return Vec::new() };
        let span = &location.span;
        let Some(member) = self.member(span.path()) else { return Vec::new() };
        if member.file.source.text != span.source.text {
            return Vec::new();
        }
        let fix = missing_bracket(&member.file, span.range.start)
            .or_else(|| self.misspelt_instruction(member, span.range.start))
            .or_else(|| self.misspelt_variable(member, span.range.clone(), diagnostic));
        fix.into_iter().collect()
    }

    fn misspelt_instruction(&self, member: &Member, start: usize) -> Option<QuickFix> {
        let error = member.file.tree.errors.iter().find(|error| {
            error.range.start == start && matches!(error.kind, ErrorKind::UnknownInstruction { .. })
        })?;
        let word = member.file.text().get(error.range.clone())?;
        let meant = only_near_name(word, &self.callable_names(member, start))?;
        Some(respelling(member, std::slice::from_ref(&error.range), meant))
    }

    /// Finds a name in `range` that the diagnostic speaks of, and that no file sets.
    fn misspelt_variable(
        &self,
        member: &Member,
        range: Range<usize>,
        diagnostic: &Diagnostic,
    ) -> Option<QuickFix> {
        let about_names = [
            codes::UNSET_PARAMETER,
            codes::UNSET_PARAMETER_SKIPPED,
            codes::LUA_NIL_FIELD,
            codes::LUA_RUNTIME_ERROR,
            codes::LUA_UNKNOWN_FUNCTION,
        ];
        if !about_names.contains(&diagnostic.code) {
            return None;
        }
        let quoted: Vec<&str> =
            diagnostic.message.split(['`', '\'']).skip(1).step_by(2).flat_map(words).collect();
        let in_range = member
            .names
            .occurrences
            .iter()
            .filter(|name| range.contains(&name.token.range().start));
        let unknown = in_range.clone().find(|name| {
            quoted.contains(&name.token.text())
                && !name.target.global_name().is_some_and(is_built_in)
                && self.definition_of(&name.target).is_none()
        })?;
        let is_called = diagnostic.code == codes::LUA_UNKNOWN_FUNCTION;
        let meant = only_near_name(
            unknown.token.text(),
            &self.names_in_place_of(member, unknown, is_called),
        )?;
        let same = in_range.filter(|name| name.target == unknown.target);
        let ranges: Vec<Range<usize>> = same.map(|name| name.token.range()).collect();
        Some(respelling(member, &ranges, meant))
    }

    fn names_in_place_of<'a>(
        &'a self,
        member: &'a Member,
        unknown: &Occurrence,
        is_called: bool,
    ) -> Vec<&'a str> {
        let start = unknown.token.range().start;
        if unknown.token.parent().kind() == SyntaxKind::NameRef {
            let mut names: Vec<&str> = match is_called {
                true => self.callable_names(member, start),
                false => self
                    .visible_variables(member, start)
                    .iter()
                    .map(|known| known.name.token.text())
                    .collect(),
            };
            for name in built_in_names() {
                names.push(name);
            }
            return names;
        }
        // A name after `_G.` is meant to be set from outside.
        let mut table = unknown.target.clone();
        if table.fields.pop().is_none() {
            return Vec::new();
        }
        let fields = self.mentions().filter(|field| {
            field.name.defines && field.name.target == table.field(field.name.token.text())
        });
        let mut names: Vec<&str> = fields.map(|field| field.name.token.text()).collect();
        names.extend_from_slice(library_members(table.global_name().unwrap_or_default()));
        names
    }

    /// Returns the names of the files' own functions at an offset, and of all instructions.
    fn callable_names<'a>(&'a self, member: &'a Member, offset: usize) -> Vec<&'a str> {
        let variables = self.visible_variables(member, offset);
        let functions = variables.iter().filter(|known| known.name.function.is_some());
        let mut names: Vec<&str> = functions.map(|known| known.name.token.text()).collect();
        for name in Instruction::all_names() {
            names.push(name);
        }
        names
    }
}

/// Returns the name that `word` is a misspelling of, unless another is just as near.
fn only_near_name<'a>(word: &str, names: &[&'a str]) -> Option<&'a str> {
    // Of several that are equally near, `nearest` takes the first.
    let first = nearest(word, names.iter().copied())?;
    let last = nearest(word, names.iter().rev().copied())?;
    let instruction = |name| Instruction::named(name).map(Instruction::name);
    let are_synonyms = instruction(first).is_some() && instruction(first) == instruction(last);
    // `rod3` is more likely to be a variable that is still missing than a slip for `rod2`.
    let letters = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
    let is_slip = letters(word) != letters(first);
    (is_slip && (first == last || are_synonyms)).then_some(first)
}

fn respelling(member: &Member, ranges: &[Range<usize>], name: &str) -> QuickFix {
    let edit = |range: &Range<usize>| Edit {
        place: member.file.source.span(range.clone()),
        new_text: name.to_owned(),
    };
    QuickFix { title: format!("Change to `{name}`"), edits: ranges.iter().map(edit).collect() }
}
