//! Explains the word under the pointer, and the call around the cursor.

use std::path::Path;

use super::answers::{Hover, Signature};
use super::names::{Target, Variable};
use super::parsed_file::{Ranged, child, is_code, is_function, own_token};
use super::project::{Member, Mention, Project};
use super::slots::{argument_at, slot_at};
use crate::base::canonical_path;
use crate::gem::instructions::Instruction;
use crate::gem::syntax::{SyntaxKind, SyntaxNode};
use crate::model::Model;

impl Project {
    /// Explains an instruction or a variable. `last_compile` supplies the variable's value.
    pub fn hover(&self, file: &Path, offset: usize, last_compile: Option<&Model>) -> Option<Hover> {
        let member = self.member_at(file, offset)?;
        let token = member.file.word_at(offset)?;
        let range = token.range();
        if token.kind() == SyntaxKind::InstructionName {
            let instruction = Instruction::named(token.text())?;
            let help = instruction.help.to_owned();
            return Some(Hover { range, code: instruction.signature(), help, value: None });
        }
        let target = &member.names.at(offset)?.target;
        let value = last_compile.and_then(|model| recorded_value(member, target, model));
        let Some(definition) = self.likely_definition(target) else {
            // A parameter has a value, although no file sets it.
            let code = token.text().to_owned();
            return value.is_some().then_some(Hover { range, code, help: String::new(), value });
        };
        let mut help = definition.comment().to_owned();
        if definition.member.index != member.index {
            let place = definition.place().short_name();
            help = format!("{help}\n\nDefined in `{place}`.").trim_start().to_owned();
        }
        Some(Hover { range, code: definition.line(), help, value })
    }

    /// Returns the form of the innermost call that has the offset among its values.
    pub fn signature(&self, file: &Path, offset: usize) -> Option<Signature> {
        let member = self.member_at(file, offset)?;
        let open_nodes = member.file.open_nodes(offset);
        let mut lists = open_nodes
            .take_while(|node| node.kind() != SyntaxKind::Scope && !is_function(node))
            .filter(|node| offset <= node.range().end || has_brackets(node));
        lists.find_map(|list| match list.kind() {
            SyntaxKind::Arguments => self.function_signature(member, list, offset),
            _ => instruction_signature(list, offset),
        })
    }

    fn function_signature(
        &self,
        member: &Member,
        arguments: &SyntaxNode,
        offset: usize,
    ) -> Option<Signature> {
        own_token(arguments, SyntaxKind::LeftParen)?;
        let callee = member.file.code_before(arguments.range().start)?;
        let name = member.names.at(callee.range().start).filter(|name| name.token == *callee)?;
        let definition = self.likely_definition(&name.target)?;
        let function = definition.name.function.as_ref()?;
        let mut parameters = parameter_names(function);
        // A colon stands for a first parameter, both in a definition and in a call.
        let has_colon = |mention: &SyntaxNode| own_token(mention, SyntaxKind::Colon).is_some();
        match (has_colon(definition.name.token.parent()), has_colon(callee.parent())) {
            (true, false) => parameters.insert(0, "self"),
            (false, true) if !parameters.is_empty() => drop(parameters.remove(0)),
            _ => {}
        }
        let mut label = format!("{}(", callee.text());
        let mut slots = Vec::new();
        for parameter in &parameters {
            if !slots.is_empty() {
                label += ", ";
            }
            slots.push(label.len()..label.len() + parameter.len());
            label += parameter;
        }
        label += ")";
        let mut position = argument_at(arguments, offset);
        if parameters.last() == Some(&"...") {
            position = position.min(parameters.len() - 1);
        }
        let active_slot = (position < slots.len()).then_some(position);
        Some(Signature { label, slots, active_slot, help: definition.comment().to_owned() })
    }
}

impl<'a> Mention<'a> {
    /// Returns the line that the name is on, without its `#`.
    pub fn line(&self) -> String {
        let file = &self.member.file;
        let start = self.name.token.range().start;
        let line = file.line_around(start);
        let first = file.tokens_in(line.clone()).iter().find(|token| is_code(token));
        file.excerpt(first.map_or(start, |token| token.range().start)..line.end)
    }

    /// Returns the comment on the line above the name, or an empty text.
    pub fn comment(&self) -> &'a str {
        self.member.file.comment_above(self.name.token.range().start).unwrap_or_default()
    }
}

/// Returns the names of a function's parameters, and its `...` if it has one.
pub fn parameter_names(function: &SyntaxNode) -> Vec<&str> {
    let Some(list) = child(function, SyntaxKind::ParameterList) else { return Vec::new() };
    let tokens = list.descendants_with_tokens().filter_map(|element| element.into_token());
    let names =
        tokens.filter(|token| matches!(token.kind(), SyntaxKind::Name | SyntaxKind::Ellipsis));
    names.map(|token| token.text()).collect()
}

/// Whether a list begins with a bracket, which the list in `include "a"` does not.
fn has_brackets(list: &SyntaxNode) -> bool {
    let first = list.first_token().map(|token| token.kind());
    matches!(first, Some(SyntaxKind::LeftParen | SyntaxKind::LeftBrace))
}

fn instruction_signature(list: &SyntaxNode, offset: usize) -> Option<Signature> {
    let (instruction, active_slot) = slot_at(list, offset)?;
    let label = instruction.signature();
    let mut slots = Vec::new();
    let mut start = instruction.name().len() + "(".len();
    for _ in instruction.slots {
        let end = start + label.get(start..)?.find([',', ')'])?;
        slots.push(start..end);
        start = end + ", ".len();
    }
    Some(Signature { label, slots, active_slot, help: instruction.help.to_owned() })
}

/// Returns the value that a global, or a local outside every block, had at the end of a compile.
fn recorded_value(member: &Member, target: &Target, model: &Model) -> Option<String> {
    let recorded = &model.extras.variables;
    let (values, variable) = match &target.variable {
        Variable::Global(name) => (&recorded.globals, name),
        Variable::Local { index, .. } => {
            let local = member.names.locals.get(*index).filter(|local| local.lasts_to_end)?;
            let mut files = recorded.locals.iter();
            let (_, values) =
                files.find(|(path, _)| canonical_path(path) == member.canonical_path)?;
            (values, &local.name)
        }
    };
    let parts: Vec<&str> =
        std::iter::once(variable).chain(&target.fields).map(String::as_str).collect();
    values.get(&parts.join(".")).cloned()
}
