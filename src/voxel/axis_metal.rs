//! Warns of metal one point thick that a cut leaves on the axis, or on a mirror plane.
//!
//! Unless `surface` is `none`, a `notin` does not remove the points on its own surface. So a hollow
//! that ends exactly on the axis leaves a wire there, which is hard to see and spoils the field.

use super::plan::{InsertPlan, Node, NodeKind, PlacedFill};
use crate::array::{AXIS_NAMES, Extent, Symmetry};
use crate::base::wording::numbers;
use crate::base::{Diagnostic, codes};
use crate::geometry::Vector;

/// The most positions that are tried along each direction of a plane.
const SAMPLES: u32 = 32;

/// Returns the warnings for a plan. `extents` has the points of each fill in the finished array.
pub fn axis_metal_warnings(plan: &InsertPlan, extents: &[Extent]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (index, (fill, extent)) in plan.steps().iter().zip(extents).enumerate() {
        if !fill.properties.electrode || fill.edge_only || !has_cut(&fill.body) {
            continue;
        }
        for axis in (0..3).filter(|axis| plan.grid.mirror[*axis] && extent.min[*axis] == 0) {
            let mut points = samples_on_plane(extent, axis).into_iter();
            if let Some(point) = points.find(|point| is_left_by_cut(plan, index, *point, axis)) {
                warnings.push(warning(plan, fill, point, axis));
            }
        }
    }
    warnings
}

fn has_cut(node: &Node) -> bool {
    match &node.kind {
        NodeKind::Leaf(_) => false,
        NodeKind::Union(parts) | NodeKind::Intersection(parts) => parts.iter().any(has_cut),
        NodeKind::Complement(_) => true,
    }
}

/// Whether a node would contain a point if nothing were cut out of it.
fn contains_without_cuts(node: &Node, point: Vector) -> bool {
    match &node.kind {
        NodeKind::Leaf(leaf) => leaf.contains(point),
        NodeKind::Union(parts) => parts.iter().any(|part| contains_without_cuts(part, point)),
        NodeKind::Intersection(parts) => {
            parts.iter().all(|part| contains_without_cuts(part, point))
        }
        NodeKind::Complement(_) => true,
    }
}

/// Returns grid points that are spread over an extent, on the plane where `axis` is 0.
fn samples_on_plane(extent: &Extent, axis: usize) -> Vec<Vector> {
    let [xs, ys, zs] = [0, 1, 2].map(|direction| {
        let first = extent.min[direction];
        let last = if direction == axis { first } else { extent.max[direction] };
        (first..=last).step_by(((last - first) / SAMPLES + 1) as usize)
    });
    let mut points = Vec::new();
    for z in zs {
        for y in ys.clone() {
            points.extend(xs.clone().map(|x| Vector::from([x, y, z].map(f64::from))));
        }
    }
    points
}

/// Whether a fill's own cut leaves it one point thick around `point`, in the finished array. The
/// point's neighbours on the plane must be so too, unless the fill ends there. The tip of a cone is
/// no mistake.
fn is_left_by_cut(plan: &InsertPlan, index: usize, point: Vector, axis: usize) -> bool {
    let body = &plan.fills[index].body;
    let outward = Vector::ith(axis, 1.0);
    let is_thin = |on_plane: Vector| {
        let beside = on_plane + outward;
        body.contains(on_plane) && !body.contains(beside) && contains_without_cuts(body, beside)
    };
    let directions = (0..3).filter(|other| *other != axis && plan.grid.size[*other] > 1);
    let mut steps = directions.flat_map(|other| [-2.0, 2.0].map(|step| Vector::ith(other, step)));
    let is_thin_or_ends =
        |near: Vector| is_thin(near) || !contains_without_cuts(body, near + outward);
    if !is_thin(point) || !steps.all(|step| is_thin_or_ends(point + step)) {
        return false;
    }
    let last_writer = |point: Vector| {
        plan.fills.iter().rposition(|fill| fill.writes(&plan.grid, point, Node::contains_in_window))
    };
    let is_metal_beside =
        last_writer(point + outward).is_some_and(|other| plan.fills[other].properties.electrode);
    last_writer(point) == Some(index) && !is_metal_beside
}

fn warning(plan: &InsertPlan, fill: &PlacedFill, point: Vector, axis: usize) -> Diagnostic {
    let name = AXIS_NAMES[axis];
    let place = if plan.grid.symmetry == Symmetry::Cylindrical && axis == 1 {
        "along the axis".to_owned()
    } else {
        format!("on the mirror plane {name} = 0")
    };
    let message = format!("this fill leaves metal one point thick {place}");
    let hint = format!(
        "one such point is ({}); to remove the metal, extend the `notin` below {name} = 0",
        numbers(point.iter().copied(), ", ")
    );
    Diagnostic::warning(codes::METAL_LEFT_ON_AXIS, message)
        .with_hint(hint)
        .at(&fill.location)
        .with_position(plan.position_of(point))
}
