//! Says which calls belong together: a `notin` with the shapes that it cuts, and a shape with the
//! scopes that have nothing else.

use std::ops::Range;

use super::calls::{has_fill_or_electrode, is_cut, is_shape, is_transform, kind_of};
use crate::gem::instructions::InstructionKind;
use crate::gem::syntax::{SyntaxKind as Kind, SyntaxNode};
use crate::ide::parsed_file::{Ranged, child, closer};

/// Neighbouring nodes of one scope.
type Siblings<'a> = Vec<&'a SyntaxNode>;

pub fn range_of(nodes: &[&SyntaxNode]) -> Range<usize> {
    nodes[0].range().start..nodes[nodes.len() - 1].range().end
}

pub fn is_fill(node: &SyntaxNode) -> bool {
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
pub fn may_add(node: &SyntaxNode) -> bool {
    let is_declaration = matches!(
        node.kind(),
        Kind::LocalStatement | Kind::LocalFunction | Kind::FunctionStatement | Kind::Assignment
    );
    !only_cuts(node) && !has_fill_or_electrode(node) && !is_declaration
}

/// Returns the call or the loop whose whole body a node is in, if its text is complete.
fn owner(node: &SyntaxNode) -> Option<&SyntaxNode> {
    let body = node.parent()?;
    let owner = body.parent()?;
    let is_loop = matches!(owner.kind(), Kind::ForStatement | Kind::WhileStatement);
    (is_loop || (owner.kind() == Kind::Call && closer(body).is_some())).then_some(owner)
}

/// Whether these nodes are all that their scope has.
pub fn is_whole_scope(nodes: &[&SyntaxNode]) -> bool {
    nodes[0].parent().is_some_and(|scope| scope.children().count() == nodes.len())
}

/// Returns a node with the `notin`s that cut nothing else. Without the node, they would be cut out
/// of the whole of space.
pub fn with_own_cuts(node: &SyntaxNode) -> Siblings<'_> {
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
pub fn removed_with(node: &SyntaxNode) -> Siblings<'_> {
    let nodes = with_own_cuts(node);
    match owner(node) {
        Some(owner) if is_whole_scope(&nodes) => removed_with(owner),
        _ => nodes,
    }
}

/// Returns the nodes that make one fill with a shape that has no `fill` around it.
pub fn implicit_fill(shape: &SyntaxNode) -> Siblings<'_> {
    let is_in_same_fill = |node: &&SyntaxNode| {
        node.kind() == Kind::Call
            && !has_fill_or_electrode(node)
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

/// Returns the parts of a fill, in reading order, that add metal and do not hold `piece`.
pub fn other_metal<'a>(piece: &'a SyntaxNode, fill: &SyntaxNode) -> Siblings<'a> {
    let mut others = Vec::new();
    for node in piece.ancestors().take_while(|node| *node != fill) {
        let scope =
            node.parent().filter(|parent| matches!(parent.kind(), Kind::Scope | Kind::Block));
        others.extend(
            scope
                .into_iter()
                .flat_map(SyntaxNode::children)
                .filter(|other| *other != node && may_add(other)),
        );
    }
    others.sort_by_key(|other| other.range().start);
    others
}

/// Outside a `fill`, a `notin` also ends a group of shapes. This returns the shapes that a later
/// `notin` would cut if this one were deleted.
pub fn shapes_exposed_by(cut: &SyntaxNode) -> Option<Siblings<'_>> {
    let is_solid = |node: &SyntaxNode| {
        node.kind() == Kind::Call
            && !is_transform(node)
            && !matches!(kind_of(node), Some(InstructionKind::PointKind { .. }))
    };
    if !only_cuts(cut) || cut.ancestors().skip(1).any(is_solid) {
        return None;
    }
    let earlier = std::iter::successors(cut.prev_sibling(), |node| node.prev_sibling());
    let mut shapes: Siblings<'_> = earlier.take_while(|node| may_add(node)).collect();
    shapes.reverse();
    let later = std::iter::successors(cut.next_sibling(), |node| node.next_sibling());
    let mut later = later.take_while(|node| !has_fill_or_electrode(node));
    let is_cut_later = later.next().is_some_and(|next| !only_cuts(next)) && later.any(only_cuts);
    (is_cut_later && !shapes.is_empty()).then_some(shapes)
}
