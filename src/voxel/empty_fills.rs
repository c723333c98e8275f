//! Explains why a fill has no point in the finished array.

use super::fast;
use super::plan::{Node, NodeKind, PlacedFill};
use crate::array::Grid;
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::geometry::{Bounds, Vector};

/// Makes the warning for a fill that has no point in the array. Each cause has its own code.
pub fn explain_empty_fill(
    fill: &PlacedFill,
    grid: &Grid,
    progress: &Progress,
) -> Result<Diagnostic, Failure> {
    let array = grid.index_bounds();
    let in_array = fill.body.bounds.intersection(&array);
    let warning = if fast::writes_any(fill, grid, progress)? {
        let message = "this fill is wholly overwritten by later fills";
        Diagnostic::warning(codes::FILL_OVERWRITTEN, message)
            .with_hint("each point takes the last fill that contains it")
    } else if in_array.is_empty() && has_shapes_apart(&fill.body, &array) {
        let message = "this fill writes no point: the shapes of its `within` do not meet";
        Diagnostic::warning(codes::FILL_SHAPES_APART, message).with_hint(
            "a `within` holds only what lies in all its shapes; to join shapes, give each its own `within`",
        )
    } else if in_array.is_empty() {
        let message = "this fill writes no point: it lies outside the array";
        Diagnostic::warning(codes::FILL_OUTSIDE_ARRAY, message)
            .with_hint("check its position, and that the shapes of each `within` overlap")
    } else if is_thinner_than_cell(&in_array, array.max) || contains_any_sample(fill, &in_array) {
        let message =
            "this fill writes no point: it is thinner than a cell, and falls between the points";
        Diagnostic::warning(codes::FILL_THINNER_THAN_CELL, message)
            .with_hint("make it thicker, or the cells smaller")
    } else {
        let message = "this fill writes no point: nothing of it is left inside the array";
        Diagnostic::warning(codes::FILL_CUT_AWAY, message)
            .with_hint("check whether a `notin` cuts all of it away")
    };
    Ok(warning.at(&fill.location))
}

/// Whether a node has an intersection whose shapes all reach into the array, but do not meet there.
fn has_shapes_apart(node: &Node, array: &Bounds) -> bool {
    let is_in_array = |node: &Node| !node.bounds.intersection(array).is_empty();
    match &node.kind {
        NodeKind::Intersection(parts) if parts.iter().all(is_in_array) => !is_in_array(node),
        NodeKind::Intersection(parts) | NodeKind::Union(parts) => {
            parts.iter().any(|part| has_shapes_apart(part, array))
        }
        NodeKind::Leaf(_) | NodeKind::Complement(_) => false,
    }
}

/// Whether a box is thinner than a cell along an axis on which the array has more than one point.
fn is_thinner_than_cell(bounds: &Bounds, last_point: Vector) -> bool {
    let widths = bounds.max - bounds.min;
    (0..3).any(|axis| widths[axis] < 1.0 && last_point[axis] > 0.0)
}

/// Looks for the fill between the grid's points, at positions that are spread evenly over a box.
fn contains_any_sample(fill: &PlacedFill, bounds: &Bounds) -> bool {
    const SAMPLES: usize = 5000;
    // The centre often lies on a surface, where a cut may leave a film of no thickness.
    bounds.spread_points().skip(1).take(SAMPLES).any(|point| fill.body.contains_in_window(point))
}
