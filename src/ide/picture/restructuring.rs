//! Deletes or duplicates the shape at the cursor, or gives it to another electrode.

use std::ops::Range;

use super::calls::{
    calls_around, has_base_level, is_cut, is_shape, is_transform, kind_of, shapes_in,
};
use super::style::{NewCall, Style};
use super::{PictureError, TextChange};
use crate::base::Span;
use crate::gem::instructions::InstructionKind;
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxNode};
use crate::ide::parsed_file::{ParsedFile, Ranged, child, closer};

/// A shape or a transform in a text.
pub struct ShapeAtCursor {
    file: ParsedFile,
    /// The offset of the call.
    start: usize,
}

/// Neighbouring nodes of one scope.
type Siblings<'a> = Vec<&'a SyntaxNode>;

impl ShapeAtCursor {
    pub(super) fn new(file: ParsedFile, start: usize) -> Self {
        Self { file, start }
    }

    /// Returns the place of a range in the shape's text.
    pub fn place(&self, range: Range<usize>) -> Span {
        self.file.source.span(range)
    }

    fn call(&self) -> &SyntaxNode {
        calls_around(&self.file, self.start).first().copied().unwrap_or(&self.file.tree.root)
    }

    /// Returns the piece of metal, or the hole, that the shape is part of. The shapes of one test
    /// are intersected, so they make one piece together.
    fn piece(&self) -> &SyntaxNode {
        let is_test =
            |node: &&SyntaxNode| matches!(kind_of(node), Some(InstructionKind::Test { .. }));
        self.call().ancestors().find(is_test).unwrap_or(self.call())
    }

    /// Removes the piece, and every scope around it that would be left with no metal.
    pub fn delete(&self) -> TextChange {
        let range = self.with_own_lines(range_of(&removed_with(self.piece())));
        TextChange { cursor: range.start, edits: vec![(range, String::new())] }
    }

    /// Puts a copy of the piece after it, with the holes that are cut in that piece alone. A copy
    /// that one handle could not move gets a `locate` around it.
    pub fn duplicate(&self) -> TextChange {
        let mut nodes = with_own_cuts(self.piece());
        if let Some(fill) = owner(nodes[0]).filter(|owner| is_fill(owner) && fills_scope(&nodes)) {
            nodes = vec![fill];
        }
        let range = range_of(&nodes);
        let file = &self.file;
        let style = Style::of(file);
        let shapes: Vec<&SyntaxNode> = nodes.iter().flat_map(|node| shapes_in(node)).collect();
        let has_lua =
            |shape: &SyntaxNode| shape.descendants().any(|node| node.kind() == Kind::NameRef);
        let (copy, cursor) = match shapes[..] {
            _ if is_transform(nodes[0]) => (file.text()[range.clone()].to_owned(), 0),
            [only] if !has_lua(only) => {
                (file.text()[range.clone()].to_owned(), only.range().start - range.start)
            }
            _ => (self.wrapped(range.clone(), &NewCall::new("locate", [0.0; 3]), &style), 0),
        };
        let (offset, gap) = if self.has_own_lines(&range) {
            let gap = format!("{}{}", file.line_break(), file.indentation(range.start));
            (file.line_around(range.end).end, gap)
        } else {
            (range.end, " ".to_owned())
        };
        TextChange {
            cursor: offset + gap.len() + cursor,
            edits: vec![(offset..offset, gap + &copy)],
        }
    }

    /// Gives the fill of the shape to another electrode. If the enclosing `electrode` has nothing
    /// else, its number is rewritten. Otherwise the fill gets an `electrode` of its own, in its
    /// place, because the order of the fills must stay.
    pub fn with_electrode(&self, potential: f64) -> Result<TextChange, PictureError> {
        let call = self.call();
        let is_point_kind =
            |node: &&SyntaxNode| matches!(kind_of(node), Some(InstructionKind::PointKind { .. }));
        let nodes = match call.ancestors().find(|node| is_fill(node)) {
            Some(fill) => vec![fill],
            None if has_base_level(call) => return Err(PictureError::NoShape),
            None if call.ancestors().any(|node| is_point_kind(&node)) => implicit_fill(call),
            None => return Err(PictureError::ElectrodeIsElsewhere),
        };
        let electrode = call.ancestors().find(is_point_kind);
        let has_nothing_else = |electrode: &&SyntaxNode| {
            let mut around = nodes[0].ancestors().skip(1).take_while(|node| node != electrode);
            matches!(kind_of(electrode), Some(InstructionKind::PointKind { electrode: true }))
                && fills_scope(&nodes)
                && around.all(|node| node.kind() != Kind::Call || fills_scope(&[node]))
        };
        let value = (electrode.filter(has_nothing_else))
            .and_then(|electrode| child(child(electrode, Kind::ValueList)?, Kind::Value));
        let (range, text) = match value {
            Some(value) => (value.range(), potential.to_string()),
            None => {
                let wrapper = NewCall::new("electrode", [potential]);
                let range = range_of(&nodes);
                (range.clone(), self.wrapped(range, &wrapper, &Style::of(&self.file)))
            }
        };
        Ok(TextChange { cursor: range.start, edits: vec![(range, text)] })
    }

    /// Returns the text of a range inside the scope of a new call.
    fn wrapped(&self, range: Range<usize>, wrapper: &NewCall, style: &Style) -> String {
        let file = &self.file;
        let text = &file.text()[range.clone()];
        if file.is_one_line(range.clone()) {
            let [before, after] = style.around_one_line(wrapper);
            return [&before, text, &after].concat();
        }
        let line_break = file.line_break();
        let outer = file.indentation(range.start);
        let mut wrapped = format!("{}{line_break}{outer}", style.opening(wrapper));
        for line in text.split_inclusive(line_break) {
            // A macro line must keep its `#` in the first column.
            if !line.starts_with('#') && !line.trim().is_empty() {
                wrapped += &style.indent;
            }
            wrapped += line;
        }
        format!("{wrapped}{line_break}{outer}}}")
    }

    /// Whether no other code is on the lines of a range.
    fn has_own_lines(&self, range: &Range<usize>) -> bool {
        let rest_of_line = range.end..self.file.line_around(range.end).end;
        self.file.begins_line(range.start) && self.file.code_in(rest_of_line).is_empty()
    }

    /// Widens a range to its whole lines if it has them to itself, or else by the blanks before it.
    fn with_own_lines(&self, range: Range<usize>) -> Range<usize> {
        let source = &self.file.source;
        if self.has_own_lines(&range) {
            let next_line = source.line_range(source.line_at(range.end) + 1);
            return self.file.line_around(range.start).start..next_line.start;
        }
        if self.file.begins_line(range.start) {
            let after = source.text[range.end..].trim_start_matches([' ', '\t']);
            return range.start..source.text.len() - after.len();
        }
        source.text[..range.start].trim_end_matches([' ', '\t']).len()..range.end
    }
}

fn range_of(nodes: &[&SyntaxNode]) -> Range<usize> {
    nodes[0].range().start..nodes[nodes.len() - 1].range().end
}

fn is_fill(node: &SyntaxNode) -> bool {
    matches!(kind_of(node), Some(InstructionKind::Fill { .. }))
}

/// Whether a node is a `notin`, or a transform that has nothing but those.
fn only_cuts(node: &SyntaxNode) -> bool {
    let scope = child(node, Kind::Scope).filter(|_| is_transform(node));
    is_cut(node)
        || scope
            .is_some_and(|scope| scope.first_child().is_some() && scope.children().all(only_cuts))
}

/// Whether a node may add metal to the fill that it is in. Lua's statements may.
fn may_add(node: &SyntaxNode) -> bool {
    let is_declaration = matches!(
        node.kind(),
        Kind::LocalStatement | Kind::LocalFunction | Kind::FunctionStatement | Kind::Assignment
    );
    !only_cuts(node) && !has_base_level(node) && !is_declaration
}

/// Returns the call or the loop whose whole body a node is in, if its text is complete.
fn owner(node: &SyntaxNode) -> Option<&SyntaxNode> {
    let body = node.parent()?;
    let owner = body.parent()?;
    let is_loop = matches!(owner.kind(), Kind::ForStatement | Kind::WhileStatement);
    (is_loop || (owner.kind() == Kind::Call && closer(body).is_some())).then_some(owner)
}

/// Whether these nodes are all that their scope has.
fn fills_scope(nodes: &[&SyntaxNode]) -> bool {
    nodes[0].parent().is_some_and(|scope| scope.children().count() == nodes.len())
}

/// Returns a node with the `notin`s that cut nothing else. Without the node, they would be cut out
/// of the whole of space.
fn with_own_cuts(node: &SyntaxNode) -> Siblings<'_> {
    if !may_add(node) {
        return vec![node];
    }
    // In a `fill`, every `notin` cuts every `within`.
    if let Some(scope) = node.parent().filter(|_| owner(node).is_some_and(is_fill)) {
        let is_alone = scope.children().all(|other| other == node || !may_add(other));
        return if is_alone { scope.children().collect() } else { vec![node] };
    }
    let mut nodes = vec![node];
    if !node.prev_sibling().is_some_and(may_add) {
        let following = std::iter::successors(node.next_sibling(), |other| other.next_sibling());
        nodes.extend(following.take_while(|other| only_cuts(other)));
    }
    nodes
}

/// Returns what must be deleted together with a node.
fn removed_with(node: &SyntaxNode) -> Siblings<'_> {
    let nodes = with_own_cuts(node);
    match owner(node) {
        Some(owner) if fills_scope(&nodes) => removed_with(owner),
        _ => nodes,
    }
}

/// Returns the nodes that make one fill with a shape that has no `fill` around it.
fn implicit_fill(shape: &SyntaxNode) -> Siblings<'_> {
    let is_in_same_fill = |node: &&SyntaxNode| {
        node.kind() == Kind::Call
            && !has_base_level(node)
            && (is_shape(node) || child(node, Kind::Scope).is_some())
    };
    let mut node = shape;
    while let Some(outer) = owner(node).filter(is_in_same_fill) {
        node = outer;
    }
    // A group is shapes and then cuts. Without any cut, each shape is a fill of its own.
    let mut group: Siblings<'_> = Vec::new();
    for sibling in node.parent().into_iter().flat_map(SyntaxNode::children) {
        let continues = only_cuts(sibling)
            || (may_add(sibling) && !group.last().is_some_and(|last| only_cuts(last)));
        if !continues && group.contains(&node) {
            break;
        }
        if !continues {
            group.clear();
        }
        if only_cuts(sibling) || may_add(sibling) {
            group.push(sibling);
        }
    }
    if group.iter().any(|member| only_cuts(member)) { group } else { vec![node] }
}
