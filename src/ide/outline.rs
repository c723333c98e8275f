//! The structure of a file: its outline, and the parts of it that can be folded away.

use std::ops::Range;
use std::path::Path;

use super::answers::{Fold, FoldKind, Symbol, SymbolKind};
use super::explanations::parameter_names;
use super::includes::{first_value, is_include};
use super::names::targets_and_values;
use super::parsed_file::{ParsedFile, Ranged, child, instruction_of, is_function};
use super::project::Project;
use crate::gem::instructions::InstructionKind;
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxNode};

impl Project {
    /// Returns the electrodes, includes and named functions of a file, nested as they are written.
    pub fn outline(&self, file: &Path) -> Vec<Symbol> {
        let Some(member) = self.member(file) else { return Vec::new() };
        symbols_in(&member.file, &member.file.tree.root)
    }

    /// Returns the folds in the order of their starts. At most one starts on each line.
    pub fn folds(&self, file: &Path) -> Vec<Fold> {
        let Some(member) = self.member(file) else { return Vec::new() };
        let file = &member.file;
        let blocks = file.tree.root.descendants().filter(|node| can_fold(node));
        let mut folds: Vec<Fold> =
            blocks.map(|node| Fold { range: node.range(), kind: FoldKind::Block }).collect();
        folds.extend(
            comment_runs(file).into_iter().map(|range| Fold { range, kind: FoldKind::Comment }),
        );
        folds.retain(|fold| !file.is_one_line(fold.range.clone()));
        folds.sort_by_key(|fold| fold.range.start);
        folds.dedup_by_key(|fold| file.source.line_at(fold.range.start));
        folds
    }
}

fn symbols_in(file: &ParsedFile, node: &SyntaxNode) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for inner in node.children() {
        let children = symbols_in(file, inner);
        let symbol = electrode(file, inner)
            .or_else(|| include(file, inner))
            .or_else(|| function(file, inner));
        match symbol {
            Some(symbol) => symbols.push(Symbol { children, ..symbol }),
            None => symbols.extend(children),
        }
    }
    symbols
}

fn electrode(file: &ParsedFile, call: &SyntaxNode) -> Option<Symbol> {
    let instruction = instruction_of(call)?;
    if !matches!(instruction.kind, InstructionKind::PointKind { .. }) {
        return None;
    }
    let values = child(call, Kind::ValueList).map(|list| file.excerpt(list.range()));
    let start = call.range().start;
    let comment = file.comment_beside(start).or_else(|| file.comment_above(start));
    Some(Symbol {
        name: format!("{}{}", instruction.name(), values.unwrap_or_default()),
        detail: comment.unwrap_or_default().to_owned(),
        kind: SymbolKind::Electrode,
        range: call.range(),
        name_range: call.first_token()?.range(),
        children: Vec::new(),
    })
}

fn include(file: &ParsedFile, call: &SyntaxNode) -> Option<Symbol> {
    let value = first_value(call).filter(|_| is_include(call))?;
    let written = file.excerpt(value.range());
    let is_one_token = file.tokens_in(value.range()).len() == 1;
    let name = if is_one_token { written.trim_matches(['"', '\'', ' ']) } else { &written };
    (!name.is_empty()).then(|| Symbol {
        name: name.to_owned(),
        detail: String::new(),
        kind: SymbolKind::Include,
        range: call.range(),
        name_range: value.range(),
        children: Vec::new(),
    })
}

/// Returns the symbol of `function f()`, `local function f()` or `f = function()`.
fn function(file: &ParsedFile, node: &SyntaxNode) -> Option<Symbol> {
    let (function, name_range) = match node.kind() {
        Kind::LocalFunction | Kind::FunctionStatement => {
            let is_name = |part: &&SyntaxNode| {
                matches!(part.kind(), Kind::NameDef | Kind::NameRef | Kind::Field)
            };
            let start = node.children().find(is_name)?.range().start;
            (node, start..node.children().filter(is_name).last()?.range().end)
        }
        Kind::LocalStatement | Kind::Assignment | Kind::TableEntry => {
            let (targets, values) = targets_and_values(node);
            let function = values.first()?.node.filter(|value| is_function(value))?;
            (function, targets.first()?.range())
        }
        _ => return None,
    };
    Some(Symbol {
        name: file.excerpt(name_range.clone()),
        detail: format!("({})", parameter_names(function).join(", ")),
        kind: SymbolKind::Function,
        range: node.range(),
        name_range,
        children: Vec::new(),
    })
}

fn can_fold(node: &SyntaxNode) -> bool {
    use Kind::{
        Arguments, Call, DoStatement, ForStatement, IfStatement, InlineMacro, RepeatStatement,
        Table, WhileStatement,
    };
    let is_statement = matches!(
        node.kind(),
        IfStatement | ForStatement | WhileStatement | RepeatStatement | DoStatement
    );
    is_statement
        || is_function(node)
        || matches!(node.kind(), Call | Table | Arguments | InlineMacro)
}

/// Returns the range of each run of comments that have neighbouring lines to themselves.
fn comment_runs(file: &ParsedFile) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for token in file.tokens.iter().filter(|token| token.kind() == Kind::Comment) {
        let range = token.range();
        if !file.begins_line(range.start) {
            continue;
        }
        match runs.last_mut() {
            Some(run) if file.source.line_at(run.end) + 1 == file.source.line_at(range.start) => {
                run.end = range.end;
            }
            _ => runs.push(range),
        }
    }
    runs
}
