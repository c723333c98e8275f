//! Finds calls in a syntax tree, and the runs that the compiler made of them.

use super::Picture;
use crate::gem::instructions::{Instruction, InstructionKind};
use crate::gem::placement::PlacedCall;
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxNode};
use crate::ide::parsed_file::{ParsedFile, Ranged, instruction_of};

/// Returns what kind of instruction a node is, or `None` if it is not a call.
pub fn kind_of(node: &SyntaxNode) -> Option<InstructionKind> {
    Some(instruction_of(node)?.kind)
}

pub fn is_shape(node: &SyntaxNode) -> bool {
    instruction_of(node).is_some_and(Instruction::is_shape)
}

pub fn is_transform(node: &SyntaxNode) -> bool {
    matches!(kind_of(node), Some(InstructionKind::Transform(_)))
}

/// Returns the shapes in a node, at any depth.
pub fn shapes_in(node: &SyntaxNode) -> impl Iterator<Item = &SyntaxNode> {
    node.descendants().filter(|inner| is_shape(inner))
}

/// Whether a node is or has an instruction that must be outside every fill.
pub fn has_fill_or_electrode(node: &SyntaxNode) -> bool {
    node.descendants().filter_map(instruction_of).any(Instruction::is_base_level)
}

/// Returns the calls that the cursor is in or just after, innermost first.
pub fn calls_around(file: &ParsedFile, cursor: usize) -> Vec<&SyntaxNode> {
    let Some(token) = file.code_before(cursor + 1) else { return Vec::new() };
    let is_around = |node: &&SyntaxNode| node.kind() == Kind::Call && cursor <= node.range().end;
    token.ancestors().filter(is_around).collect()
}

/// Returns the shapes, or the one transform, that the cursor may be pointing at.
///
/// The cursor points at a transform if it is on the transform's first line. Otherwise it points at
/// the shapes of the innermost call around it, or failing that at the only shape on its line. An
/// electrode or a transform with several shapes is too wide a choice.
pub fn candidates_at(file: &ParsedFile, cursor: usize) -> Vec<&SyntaxNode> {
    if let Some(&call) = calls_around(file, cursor).first() {
        if is_transform(call) && file.is_one_line(call.range().start..cursor) {
            return vec![call];
        }
        let shapes: Vec<&SyntaxNode> = shapes_in(call).collect();
        let is_solid = !is_transform(call)
            && !matches!(kind_of(call), Some(InstructionKind::PointKind { .. }));
        if shapes.len() == 1 || (is_solid && !shapes.is_empty()) {
            return shapes;
        }
    }
    let names = file
        .tokens_in(file.line_around(cursor))
        .iter()
        .filter(|token| token.kind() == Kind::InstructionName);
    let calls = names.map(|name| name.parent());
    let shapes: Vec<&SyntaxNode> = calls.filter(|call| is_shape(call)).collect();
    if shapes.len() == 1 { shapes } else { Vec::new() }
}

/// Whether a node is a `notin`.
pub fn is_cut(node: &SyntaxNode) -> bool {
    matches!(kind_of(node), Some(InstructionKind::Test { cuts: true, .. }))
}

impl Picture<'_> {
    /// Returns the first `limit` runs of a call.
    pub(super) fn runs_of(
        &self,
        file: &ParsedFile,
        call: &SyntaxNode,
        limit: usize,
    ) -> Vec<PlacedCall> {
        let start = call.range().start;
        self.calls
            .find(limit, &|_, name| name.range.start == start && name.path() == file.source.path)
    }
}
