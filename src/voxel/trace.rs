//! Finds where a ray passes from one volume into another.
//!
//! Each shape first marks roughly where the ray may cross it. Bisection with the shape's point test
//! then finds the exact crossing. The volume cannot change between two crossings, so one point is
//! enough to identify it. A crossing is given as its distance along the ray.

use std::collections::VecDeque;

use super::leaf::Leaf;
use super::locate::{Locator, VolumeAtPoint};
use super::plan::{Node, NodeKind};
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::geometry::{Bounds, Cover, Crossing, Line, Stretch, Vector};

/// The thinnest layer that is reported, in cells. A thinner layer is only the tolerance between two
/// faces that meet.
const MIN_THICKNESS: f64 = 1e-6;
/// The limit on the stretches that are examined for one shape. A ray that runs along the surface of
/// the shape stays in doubt, and would need ever more of them.
const MAX_REFINEMENTS: usize = 2000;
/// The limit on the placements that one ray may visit.
const MAX_VISITS: u32 = 2_000_000;

impl Locator<'_> {
    /// Returns each stretch of a ray that lies in a volume, with what is found at the middle of the
    /// stretch. `direction` must be a unit vector.
    pub fn trace(
        &self,
        from: Vector,
        direction: Vector,
        progress: &Progress,
    ) -> Result<Vec<(Stretch, VolumeAtPoint)>, Failure> {
        let ray = Line {
            origin: from,
            direction,
            stretch: Stretch { from: 0.0, to: f64::MAX },
            slack: Vector::zeros(),
        };
        let mut crossings = vec![0.0];
        self.add_volume_crossings(self.tree.root, ray, &mut crossings, &mut 0, progress)?;
        crossings.sort_unstable_by(f64::total_cmp);
        crossings.dedup_by(|next, kept| *next - *kept < MIN_THICKNESS * self.cell + 1e-14 * *kept);
        let stretches = crossings.windows(2).filter_map(|pair| {
            let found = self.at(ray.at(pair[0].midpoint(pair[1])))?;
            Some((Stretch { from: pair[0], to: pair[1] }, found))
        });
        Ok(stretches.collect())
    }

    /// Adds the crossings with a volume and with all its descendants. `ray` is in the volume's own
    /// coordinates.
    fn add_volume_crossings(
        &self,
        id: usize,
        mut ray: Line,
        crossings: &mut Vec<f64>,
        visits: &mut u32,
        progress: &Progress,
    ) -> Result<(), Failure> {
        *visits += 1;
        if *visits > MAX_VISITS {
            let message = "the ray passes more than 2,000,000 placements";
            let error = Diagnostic::error(codes::TRACE_TOO_MANY_PLACEMENTS, message)
                .with_hint("trace through one volume only")
                .with_command_hint("use --part to trace through one volume only");
            return Err(error.into());
        }
        let volume = self.volume(id);
        ray.stretch = ray.inside(&volume.bounds.grown(self.padding()));
        if ray.stretch.is_empty() || volume.bounds.is_empty() {
            return Ok(());
        }
        if let Some(node) = self.node(id) {
            let in_cells = Line {
                origin: ray.origin / self.cell,
                direction: ray.direction / self.cell,
                ..ray
            };
            add_node_crossings(node, &in_cells, crossings);
            // An infinite solid is taken to end at the bounds of its volume.
            for end in [ray.stretch.to, ray.stretch.from] {
                if node.contains(in_cells.at(end)) {
                    crossings.push(end);
                }
            }
        }
        let is_on_ray = |bounds: &Bounds| !ray.inside(&bounds.grown(self.padding())).is_empty();
        let mut near = Vec::new();
        volume.index.for_each(is_on_ray, |index| near.push(index));
        for index in near {
            let placement = &volume.placements[index];
            let to_daughter = placement.forward.inverted();
            let inner = Line {
                origin: to_daughter.apply(ray.origin),
                direction: to_daughter.linear * ray.direction,
                ..ray
            };
            self.add_volume_crossings(
                placement.volume as usize,
                inner,
                crossings,
                visits,
                progress,
            )?;
        }
        progress.check()
    }
}

/// Adds the crossings with every shape of a solid, including any that lie inside the solid.
pub(super) fn add_node_crossings(node: &Node, line: &Line, crossings: &mut Vec<f64>) {
    let stretch = line.inside(&node.bounds.grown(Vector::repeat(MIN_THICKNESS)));
    if stretch.is_empty() || node.bounds.is_empty() {
        return;
    }
    let line = Line { stretch, ..*line };
    match &node.kind {
        NodeKind::Leaf(leaf) => {
            let is_inside = |t: f64| leaf.contains(line.at(t));
            for pair in samples(leaf, &line).windows(2) {
                if is_inside(pair[0]) != is_inside(pair[1]) {
                    crossings.push(bisect_change(pair[0], pair[1], is_inside));
                }
            }
        }
        NodeKind::Union(parts) | NodeKind::Intersection(parts) => {
            for part in parts {
                add_node_crossings(part, &line, crossings);
            }
        }
        NodeKind::Complement(inner) => add_node_crossings(inner, &line, crossings),
    }
}

/// Returns sorted parameters of a line, with at most one crossing of the shape between each and the
/// next. A stretch that the shape leaves in doubt is split and examined again.
fn samples(leaf: &Leaf, line: &Line) -> Vec<f64> {
    const STEPS: f64 = 64.0;
    let shortest = MIN_THICKNESS / line.direction.norm();
    let mut samples = vec![line.stretch.from, line.stretch.to];
    let mut doubts = VecDeque::from([line.stretch]);
    let mut crossing = Crossing::default();
    for _ in 0..MAX_REFINEMENTS {
        let Some(Stretch { from, to }) = doubts.pop_front() else { break };
        // The stretch is rescaled, so that its parameter runs from 0 to `STEPS`.
        let step = (to - from) / STEPS;
        let rescaled = Line { origin: line.at(from), direction: line.direction * step, ..*line };
        crossing.marks.clear();
        leaf.cross(&rescaled, Stretch { from: 0.0, to: STEPS }, &mut crossing);

        let mut ends: Vec<f64> =
            crossing.marks.iter().flat_map(|(part, _)| [part.from, part.to]).collect();
        ends.extend([0.0, STEPS / 2.0, STEPS]);
        ends.sort_unstable_by(f64::total_cmp);
        ends.dedup();
        for pair in ends.windows(2) {
            let middle = pair[0].midpoint(pair[1]);
            samples.push(from + middle * step);
            let last_mark =
                crossing.marks.iter().rfind(|(part, _)| part.from <= middle && middle <= part.to);
            let is_in_doubt = last_mark.is_some_and(|(_, cover)| *cover == Cover::InDoubt);
            if is_in_doubt && (pair[1] - pair[0]) * step > shortest {
                let doubt = Stretch { from: from + pair[0] * step, to: from + pair[1] * step };
                doubts.push_back(doubt);
            }
        }
    }
    samples.sort_unstable_by(f64::total_cmp);
    samples
}

/// Finds by bisection where the result of `value_at` changes. The result must differ at `before`
/// and `after`.
pub fn bisect_change<T: PartialEq>(
    mut before: f64,
    mut after: f64,
    value_at: impl Fn(f64) -> T,
) -> f64 {
    let first = value_at(before);
    for _ in 0..80 {
        let middle = before.midpoint(after);
        if middle <= before || middle >= after {
            break;
        }
        if value_at(middle) == first {
            before = middle;
        } else {
            after = middle;
        }
    }
    after
}
