//! Gives each token of a file a class, from its place in the syntax tree.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;

use super::answers::TokenClass;
use super::names::{Target, Variable};
use super::parsed_file::Ranged;
use super::project::{Member, Project};
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxToken};

impl TokenClass {
    pub fn of_instruction(instruction: &Instruction) -> Self {
        match instruction.kind {
            InstructionKind::PaDefine | InstructionKind::Include => Self::FileInstruction,
            InstructionKind::PointKind { .. } => Self::PointKindInstruction,
            InstructionKind::Fill { .. } | InstructionKind::Test { .. } => Self::FillInstruction,
            InstructionKind::Transform(_) => Self::TransformInstruction,
            _ => Self::ShapeInstruction,
        }
    }
}

impl Project {
    /// Returns the class of each token, in reading order. A comment or a string can have several
    /// lines.
    pub fn highlights(&self, file: &Path) -> Vec<(Range<usize>, TokenClass)> {
        let Some(member) = self.member(file) else { return Vec::new() };
        let definitions = self.mentions().filter(|mention| mention.name.function.is_some());
        let functions: HashSet<&Target> = definitions.map(|mention| &mention.name.target).collect();
        let tokens = member.file.tokens.iter().filter(|token| !token.range().is_empty());
        tokens.map(|token| (token.range(), class(member, token, &functions))).collect()
    }
}

fn class(member: &Member, token: &SyntaxToken, functions: &HashSet<&Target>) -> TokenClass {
    match token.kind() {
        Kind::Comment => TokenClass::Comment,
        Kind::Number => TokenClass::Number,
        Kind::String | Kind::FileName => TokenClass::String,
        Kind::Keyword => TokenClass::Keyword,
        Kind::Hash | Kind::MacroOpen | Kind::MacroClose => TokenClass::MacroSign,
        Kind::Word if token.parent().kind() == Kind::Key => TokenClass::Field,
        Kind::Word | Kind::Unknown => TokenClass::Word,
        Kind::InstructionName => {
            Instruction::named(token.text()).map_or(TokenClass::Word, TokenClass::of_instruction)
        }
        Kind::Name => name_class(member, token, functions),
        _ => TokenClass::Sign,
    }
}

fn name_class(member: &Member, token: &SyntaxToken, functions: &HashSet<&Target>) -> TokenClass {
    let name = member.names.at(token.range().start).filter(|name| name.token == *token);
    let target = name.map(|name| &name.target);
    let is_called =
        token.parent().next_sibling().is_some_and(|next| next.kind() == Kind::Arguments);
    if is_called || target.is_some_and(|target| functions.contains(target)) {
        return TokenClass::Function;
    }
    if matches!(token.parent().kind(), Kind::Field | Kind::TableKey) {
        return TokenClass::Field;
    }
    match target.map(|target| &target.variable) {
        Some(Variable::Local { index, .. }) if member.names.locals[*index].is_parameter => {
            TokenClass::Parameter
        }
        _ => TokenClass::Variable,
    }
}
