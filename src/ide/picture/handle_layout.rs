//! Says which handles each instruction has, and how they depend on its values.

use crate::geometry::Vector;

/// A polygon with more vertices than this gets only the handle that moves all of it.
const MAX_VERTICES: usize = 2000;

/// A sum of a call's values: pairs of a slot and its factor.
pub type Terms = Vec<(usize, f64)>;

/// The kinds of handle. Where two would cover each other, the earlier kind is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HandleKind {
    /// A corner of a box, a vertex of a polygon, or an end of a rod.
    Corner,
    /// The centre of a round shape, or the origin of a `locate`.
    Centre,
    /// The middle of a box or a polygon. It moves all the corners by the same amount.
    Body,
    /// The middle of a box's side, or the end of a radius.
    Side,
    /// Turns a transform about its origin.
    Angle,
}

/// A handle, in local coordinates.
pub struct LocalHandle {
    pub kind: HandleKind,
    /// The three coordinates of the handle.
    pub position: [Terms; 3],
    /// The ways in which the handle can move. Each lists the slots that change together.
    pub moves: Vec<Terms>,
}

impl LocalHandle {
    pub fn position_with(&self, value_of: impl Fn(usize) -> f64) -> Vector {
        Vector::from_fn(|axis, _| {
            self.position[axis].iter().map(|(slot, factor)| factor * value_of(*slot)).sum()
        })
    }
}

/// Whether a slot is a radius, a width or a length, which a drag must not make negative.
pub fn is_size(instruction: &str, slot_name: &str) -> bool {
    let is_width = slot_name.ends_with('w') && instruction.starts_with("centered");
    is_width || matches!(slot_name, "r" | "rx" | "ry" | "rz" | "length")
}

/// A place along one axis of a shape, and the change of values that moves that place.
#[derive(Clone, Default)]
struct AxisPoint {
    position: Terms,
    change: Terms,
}

/// The middle, the low end and the high end of a shape along one axis. A flat shape has no ends
/// along z.
type Extent = Vec<AxisPoint>;

fn axis_point(position: &[(usize, f64)], change: &[(usize, f64)]) -> AxisPoint {
    AxisPoint { position: position.to_vec(), change: change.to_vec() }
}

/// The value of one slot, which is changed by itself.
fn slot(index: usize) -> AxisPoint {
    axis_point(&[(index, 1.0)], &[(index, 1.0)])
}

fn between(low: usize, high: usize) -> Extent {
    vec![axis_point(&[(low, 0.5), (high, 0.5)], &[(low, 1.0), (high, 1.0)]), slot(low), slot(high)]
}

/// `share` is the part of the size that lies on each side of the centre.
fn around(centre: usize, size: usize, share: f64) -> Extent {
    let end = |sign: f64| axis_point(&[(centre, 1.0), (size, sign * share)], &[(size, 1.0)]);
    vec![slot(centre), end(-1.0), end(1.0)]
}

/// The shape runs from the value of `start`, by `sign` times the value of `length`.
fn from_corner(start: usize, length: usize, sign: f64) -> Extent {
    vec![
        axis_point(&[(start, 1.0), (length, sign / 2.0)], &[(start, 1.0)]),
        axis_point(&[(start, 1.0)], &[(start, 1.0), (length, -sign)]),
        axis_point(&[(start, 1.0), (length, sign)], &[(length, 1.0)]),
    ]
}

/// Returns the handles of an instruction. `hidden` is the local axis that points at the viewer.
pub fn layout(instruction: &str, values: &[f64], hidden: usize) -> Vec<LocalHandle> {
    let flat = || vec![AxisPoint::default()];
    let boxed = |extents: [Extent; 3]| of_extents(&extents, hidden, HandleKind::Body);
    let round = |extents: [Extent; 3]| of_extents(&extents, hidden, HandleKind::Centre);
    if values.is_empty() {
        return Vec::new();
    }
    match instruction {
        "box" => boxed([between(0, 2), between(1, 3), flat()]),
        "centered_box" => boxed([around(0, 2, 0.5), around(1, 3, 0.5), flat()]),
        "corner_box" => boxed([from_corner(0, 2, 1.0), from_corner(1, 3, 1.0), flat()]),
        "box3d" => boxed([0, 1, 2].map(|axis| between(axis, axis + 3))),
        "centered_box3d" => boxed([0, 1, 2].map(|axis| around(axis, axis + 3, 0.5))),
        "corner_box3d" => boxed([0, 1, 2].map(|axis| from_corner(axis, axis + 3, 1.0))),
        "circle" | "hyperbola" => round([around(0, 2, 1.0), around(1, 3, 1.0), flat()]),
        "sphere" => round([0, 1, 2].map(|axis| around(axis, axis + 3, 1.0))),
        "cylinder" => {
            round([around(0, 3, 1.0), around(1, 4, 1.0), from_corner(2, 5, -values[5].signum())])
        }
        "parabola" => {
            let to_focus = axis_point(&[(1, 1.0), (2, 1.0)], &[(2, 1.0)]);
            round([vec![slot(0)], vec![slot(1), to_focus], flat()])
        }
        "locate" | "half_space" => round([0, 1, 2].map(|axis| vec![slot(axis)])),
        "polyline" | "points" => of_vertices(values, 2, hidden),
        "points3d" => of_vertices(values, 3, hidden),
        "cylinder3d" => of_rod(values, hidden),
        _ => Vec::new(),
    }
}

/// Returns a handle for each combination of points along the two axes. Only a box has handles at its corners.
fn of_extents(extents: &[Extent; 3], hidden: usize, middle: HandleKind) -> Vec<LocalHandle> {
    let shown = [(hidden + 1) % 3, (hidden + 2) % 3];
    let mut handles = Vec::new();
    for first in 0..extents[shown[0]].len() {
        for second in 0..extents[shown[1]].len() {
            let mut chosen = [0; 3];
            chosen[shown[0]] = first;
            chosen[shown[1]] = second;
            let mut moving: Vec<usize> = (0..3).filter(|axis| chosen[*axis] > 0).collect();
            let kind = match moving.len() {
                0 => middle,
                1 => HandleKind::Side,
                _ if middle == HandleKind::Body => HandleKind::Corner,
                _ => continue,
            };
            if moving.is_empty() {
                moving = (0..3).filter(|axis| *axis != hidden).collect();
            }
            let axis_point = |axis: usize| &extents[axis][chosen[axis]];
            let moves = moving.into_iter().map(|axis| axis_point(axis).change.clone());
            handles.push(LocalHandle {
                kind,
                position: [0, 1, 2].map(|axis| axis_point(axis).position.clone()),
                moves: moves.filter(|change| !change.is_empty()).collect(),
            });
        }
    }
    handles
}

/// Returns a handle that stands at the mean of some vertices, and moves all of them.
fn of_group(kind: HandleKind, vertices: &[usize], dimensions: usize, hidden: usize) -> LocalHandle {
    let terms = |axis: usize, factor: f64| -> Terms {
        let vertices = if axis < dimensions { vertices } else { &[] };
        vertices.iter().map(|vertex| (vertex * dimensions + axis, factor)).collect()
    };
    let moving = (0..dimensions).filter(|axis| *axis != hidden);
    LocalHandle {
        kind,
        position: [0, 1, 2].map(|axis| terms(axis, 1.0 / vertices.len() as f64)),
        moves: moving.map(|axis| terms(axis, 1.0)).collect(),
    }
}

fn of_vertices(values: &[f64], dimensions: usize, hidden: usize) -> Vec<LocalHandle> {
    let vertices: Vec<&[f64]> = values.chunks(dimensions).collect();
    let all: Vec<usize> = (0..vertices.len()).collect();
    let mut groups: Vec<Vec<usize>> = all.iter().map(|vertex| vec![*vertex]).collect();
    // A polygon that repeats its first vertex at the end must stay closed.
    if vertices.len() > 2 && vertices.first() == vertices.last() {
        let last = groups.pop().unwrap_or_default();
        groups[0].extend(last);
    }
    if groups.len() > MAX_VERTICES {
        groups.clear();
    }
    let corners =
        groups.iter().map(|group| of_group(HandleKind::Corner, group, dimensions, hidden));
    corners.chain([of_group(HandleKind::Body, &all, dimensions, hidden)]).collect()
}

/// Returns the handles of a `cylinder3d`: its ends, its middle and its radius.
fn of_rod(values: &[f64], hidden: usize) -> Vec<LocalHandle> {
    const RADIUS: usize = 6;
    let along = Vector::from_column_slice(&values[3..6]) - Vector::from_column_slice(&values[..3]);
    let sideways = along.cross(&Vector::ith(hidden, 1.0)).try_normalize(0.0);
    // Seen along its axis, the rod is a circle, and its ends cover each other.
    let mut handles = match sideways {
        Some(_) => of_vertices(&values[..RADIUS], 3, hidden),
        None => vec![of_group(HandleKind::Centre, &[0, 1], 3, hidden)],
    };
    let sideways = sideways.unwrap_or(Vector::ith((hidden + 1) % 3, 1.0));
    for sign in [-1.0, 1.0] {
        let mut handle = of_group(HandleKind::Side, &[0, 1], 3, hidden);
        for (terms, factor) in handle.position.iter_mut().zip(&sideways) {
            terms.push((RADIUS, sign * factor));
        }
        handle.moves = vec![vec![(RADIUS, 1.0)]];
        handles.push(handle);
    }
    handles
}
