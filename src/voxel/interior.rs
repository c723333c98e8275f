//! Finds a point well inside a fill, a volume or a region of an array.
//!
//! The centre of a box will not do, because a ring or a set of rods has nothing there. So the
//! search follows lines along the axes. It moves a point to the middle of its *chord*, which is the
//! stretch of such a line that lies inside. The point whose shortest chord is longest wins.

use std::cmp::Reverse;

use super::Locator;
use super::plan::{Node, NodeKind};
use super::trace::add_node_crossings;
use crate::array::{Array, ClassId, Extent};
use crate::base::{Failure, Progress};
use crate::geometry::tree::VolumeTree;
use crate::geometry::{Bounds, Line, Stretch, Vector};

/// The number of places in a box through which lines are tried.
const SEEDS_IN_BOX: usize = 12;
/// The search of a box ends once it has this many points to choose from. A line through a mesh is
/// slow to follow.
const CANDIDATES: usize = 4;
/// The limit on the boxes of single shapes that are searched, if a whole fill's box gives nothing.
const MAX_BOXES: usize = 64;
/// The limit on the points of an array from which the search starts.
const MAX_GRID_SEEDS: usize = 256;

/// A point inside something.
#[derive(Clone, Copy, Debug)]
pub struct InnerPoint {
    pub point: Vector,
    /// The length of the shortest chord through the point.
    pub thickness: f64,
}

/// Moves a point to the middle of its chord along each of the first `axes` axes in turn. `chord_at`
/// gives the chord through a point along an axis, as a range of that coordinate.
fn centred(
    mut point: Vector,
    axes: usize,
    chord_at: impl Fn(Vector, usize) -> Option<Stretch>,
) -> Option<InnerPoint> {
    let mut thickness = f64::INFINITY;
    // The first round may start on a surface, so only the second round measures.
    for round in 0..2 {
        for axis in 0..axes {
            let chord = chord_at(point, axis)?;
            point[axis] = chord.from.midpoint(chord.to);
            if round == 1 {
                thickness = thickness.min(chord.to - chord.from);
            }
        }
    }
    Some(InnerPoint { point, thickness })
}

/// Returns the point with the greatest thickness. Of nearly equal ones, it returns the first.
fn thickest(points: impl IntoIterator<Item = InnerPoint>) -> Option<InnerPoint> {
    let better = |best: InnerPoint, next: InnerPoint| {
        if next.thickness > 1.01 * best.thickness { next } else { best }
    };
    points.into_iter().reduce(better)
}

/// Searches the lines through a box. `chords` gives all the chords on the line through a point
/// along an axis.
fn search_box(
    bounds: &Bounds,
    axes: usize,
    chords: impl Fn(Vector, usize) -> Vec<Stretch>,
) -> Option<InnerPoint> {
    let chord_at = |point: Vector, axis: usize| {
        chords(point, axis).into_iter().find(|chord| (chord.from..=chord.to).contains(&point[axis]))
    };
    let length = |chord: &Stretch| chord.to - chord.from;
    let on_line = |(mut point, axis): (Vector, usize)| {
        let chords = chords(point, axis);
        let longest = chords.iter().max_by(|a, b| length(a).total_cmp(&length(b)))?;
        point[axis] = longest.from.midpoint(longest.to);
        centred(point, axes, chord_at)
    };
    let seeds = bounds.spread_points().take(SEEDS_IN_BOX);
    let lines = seeds.flat_map(|seed| (0..axes).map(move |axis| (seed, axis)));
    thickest(lines.filter_map(on_line).take(CANDIDATES))
}

/// Adds a stretch to some chords, and joins it to the last one if they meet.
fn add_chord(chords: &mut Vec<Stretch>, next: Stretch) {
    match chords.last_mut() {
        Some(last) if last.to >= next.from => last.to = next.to,
        _ => chords.push(next),
    }
}

/// Finds a point that is in `body` and in none of `covers`. Only the first `axes` axes are followed.
pub fn inside_node(body: &Node, covers: &[&Node], axes: usize) -> Option<InnerPoint> {
    let chords = |mut origin: Vector, axis: usize| {
        origin[axis] = 0.0;
        let stretch = Stretch { from: body.bounds.min[axis], to: body.bounds.max[axis] };
        let line =
            Line { origin, direction: Vector::ith(axis, 1.0), stretch, slack: Vector::zeros() };
        let mut crossings = vec![stretch.from, stretch.to];
        for node in covers.iter().chain([&body]) {
            add_node_crossings(node, &line, &mut crossings);
        }
        crossings.sort_unstable_by(f64::total_cmp);
        crossings.dedup();
        let mut chords = Vec::new();
        for pair in crossings.windows(2) {
            let middle = line.at(pair[0].midpoint(pair[1]));
            let holds = |node: &Node| node.contains_in_window(middle);
            if holds(body) && !covers.iter().any(|cover| holds(cover)) {
                add_chord(&mut chords, Stretch { from: pair[0], to: pair[1] });
            }
        }
        chords
    };
    boxes_of(body).iter().find_map(|bounds| search_box(bounds, axes, chords))
}

/// Returns the box of a node, and then those of its parts. Lines through the whole box may miss a
/// few thin wires that lie far apart.
fn boxes_of(body: &Node) -> Vec<Bounds> {
    let mut boxes = Vec::new();
    let mut pending = vec![(body, body.bounds)];
    while boxes.len() < MAX_BOXES
        && let Some((node, outer)) = pending.pop()
    {
        let bounds = node.bounds.intersection(&outer);
        if bounds.is_empty() {
            continue;
        }
        if !boxes.contains(&bounds) {
            boxes.push(bounds);
        }
        if let NodeKind::Union(parts) | NodeKind::Intersection(parts) = &node.kind {
            pending.extend(parts.iter().rev().map(|part| (part, bounds)));
        }
    }
    boxes
}

/// Finds a point in a volume's own matter, in the volume's own coordinates. If the volume is an
/// assembly, or its daughters fill it, the point is in one of the daughters.
pub fn inside_volume(tree: &VolumeTree, id: usize, progress: &Progress) -> Option<Vector> {
    let alone = VolumeTree { root: id, ..tree.clone() };
    let locator = Locator::new(&alone);
    let volume = alone.root();
    let bounds = volume.view_bounds();
    let chords = |mut from: Vector, axis: usize| {
        let start = bounds.min[axis] - locator.cell;
        from[axis] = start;
        let passages = locator.trace(from, Vector::ith(axis, 1.0), progress).unwrap_or_default();
        let mut chords = Vec::new();
        for (stretch, _) in passages.iter().filter(|(_, found)| found.volume == id) {
            let to = (start + stretch.to).min(bounds.max[axis] + locator.cell);
            if start + stretch.from <= to {
                add_chord(&mut chords, Stretch { from: start + stretch.from, to });
            }
        }
        chords
    };
    if let Some(node) = locator.node(id) {
        let in_millimetres = |cells: &Bounds| {
            let part = Bounds { min: cells.min * locator.cell, max: cells.max * locator.cell };
            Some(part.intersection(&bounds)).filter(|part| !part.is_empty())
        };
        let boxes = boxes_of(node);
        let mut boxes = boxes.iter().filter_map(in_millimetres);
        if let Some(inner) = boxes.find_map(|part| search_box(&part, 3, chords)) {
            return Some(inner.point);
        }
    }
    let placement = volume.placements.first()?;
    Some(placement.forward.apply(inside_volume(tree, placement.volume as usize, progress)?))
}

/// Finds a grid point whose class `is_wanted`. All such points must lie in `extent`.
pub fn inside_points(
    array: &Array,
    extent: &Extent,
    is_wanted: impl Fn(ClassId) -> bool,
    progress: &Progress,
) -> Result<Option<InnerPoint>, Failure> {
    let grid = array.grid();
    let chord_at = |point: Vector, axis: usize| {
        let start = <[f64; 3]>::from(point).map(|coordinate| coordinate as u32);
        let is_inside = |index: &u32| {
            let mut other = start;
            other[axis] = *index;
            is_wanted(array.row_at(other[1], other[2]).class_at(other[0]))
        };
        let first = (extent.min[axis]..=start[axis]).rev().take_while(is_inside).last()?;
        let last = (start[axis]..=extent.max[axis]).take_while(is_inside).last()?;
        let to = f64::from(last) + 0.5;
        // A chord that reaches a mirror plane goes on in the image.
        let from = if first == 0 && grid.mirror[axis] { -to } else { f64::from(first) - 0.5 };
        Some(Stretch { from, to })
    };
    let axes = if grid.is_flat() { 2 } else { 3 };
    let mut found = Vec::new();
    for seed in grid_seeds(array, extent, &is_wanted, progress)? {
        progress.check()?;
        found.extend(centred(seed.map(f64::from).into(), axes, chord_at));
    }
    Ok(thickest(found).map(|inner| InnerPoint { point: inner.point.map(f64::floor), ..inner }))
}

/// Returns the middles of some runs whose class `is_wanted`, spread evenly over all such runs.
fn grid_seeds(
    array: &Array,
    extent: &Extent,
    is_wanted: impl Fn(ClassId) -> bool,
    progress: &Progress,
) -> Result<Vec<[u32; 3]>, Failure> {
    // A run's rank is a hash of its number, so that no pattern in the geometry can bias the choice.
    let mut ranked = std::collections::BinaryHeap::new();
    let mut rank = 0u64;
    for z in extent.min[2]..=extent.max[2] {
        progress.check()?;
        for y in extent.min[1]..=extent.max[1] {
            for (xs, _) in array.row_at(y, z).stretches().filter(|(_, class)| is_wanted(*class)) {
                rank = rank.wrapping_add(0x9E37_79B9_7F4A_7C15);
                ranked.push(Reverse((rank, [xs.start.midpoint(xs.end - 1), y, z])));
                if ranked.len() > MAX_GRID_SEEDS {
                    ranked.pop();
                }
            }
        }
    }
    Ok(ranked.into_iter().map(|Reverse((_, point))| point).collect())
}
