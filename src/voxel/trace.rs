//! Where a ray passes from one region into another.
//!
//! Each shape says near which places the ray may cross it. Its own point test, by halving, then
//! says exactly where. Between two such places one point speaks for all.

use std::collections::VecDeque;

use super::leaf::Leaf;
use super::locate::{Found, Locator};
use super::plan::{Kind, Node};
use crate::progress::Progress;
use crate::scene::{Bounds, Cover, Crossing, Line, Stretch, Vector};
use crate::source::Diagnostic;

/// In cells. Anything thinner is the tolerance of two faces that meet.
const THINNEST: f64 = 1e-6;
/// How often one shape is asked to look closer, as where the ray runs along its surface.
const MOST_LOOKS: usize = 2000;
const MOST_VISITS: u32 = 2_000_000;

impl Locator<'_> {
    /// `direction` is a unit vector. Gives each stretch that is in a volume, and its middle.
    pub fn trace(
        &self,
        from: Vector,
        direction: Vector,
        progress: &Progress,
    ) -> Result<Vec<(Stretch, Found)>, Diagnostic> {
        let ray = Line {
            origin: from,
            direction,
            stretch: Stretch { from: 0.0, to: f64::MAX },
            slack: Vector::zeros(),
        };
        let mut places = vec![0.0];
        self.collect(self.tree.root, ray, &mut places, &mut 0, progress)?;
        places.sort_unstable_by(f64::total_cmp);
        places.dedup_by(|next, kept| *next - *kept < THINNEST * self.cell + 1e-14 * *kept);
        let between = places.windows(2).filter_map(|pair| {
            Some((
                Stretch { from: pair[0], to: pair[1] },
                self.at(ray.at(pair[0].midpoint(pair[1])))?,
            ))
        });
        Ok(between.collect())
    }

    fn collect(
        &self,
        id: usize,
        mut ray: Line,
        places: &mut Vec<f64>,
        visits: &mut u32,
        progress: &Progress,
    ) -> Result<(), Diagnostic> {
        *visits += 1;
        if *visits > MOST_VISITS {
            let error = Diagnostic::error("the ray passes more than 2,000,000 placements");
            return Err(error.with_hint("--part takes one volume"));
        }
        let volume = self.volume(id);
        ray.stretch = ray.inside(&volume.bounds.grown(self.spare()));
        if ray.stretch.is_empty() || volume.bounds.is_empty() {
            return Ok(());
        }
        if let Some(node) = self.node(id) {
            let in_cells = Line {
                origin: ray.origin / self.cell,
                direction: ray.direction / self.cell,
                ..ray
            };
            add_crossings(node, &in_cells, places);
            // Where a solid has no end, its bounds stand in for one.
            places.extend(Some(ray.stretch.to).filter(|end| node.contains(in_cells.at(*end))));
            places
                .extend(Some(ray.stretch.from).filter(|start| node.contains(in_cells.at(*start))));
        }
        let mut near = Vec::new();
        volume.index.for_each(
            |bounds: &Bounds| !ray.inside(&bounds.grown(self.spare())).is_empty(),
            |at| near.push(at),
        );
        for placement in near.into_iter().map(|at| &volume.placements[at]) {
            let back = placement.forward.inverted();
            let inner = Line {
                origin: back.apply(ray.origin),
                direction: back.linear * ray.direction,
                ..ray
            };
            self.collect(placement.volume as usize, inner, places, visits, progress)?;
        }
        progress.check()
    }
}

fn add_crossings(node: &Node, line: &Line, places: &mut Vec<f64>) {
    let stretch = line.inside(&node.reach.grown(Vector::repeat(THINNEST)));
    if stretch.is_empty() || node.reach.is_empty() {
        return;
    }
    let line = Line { stretch, ..*line };
    match &node.kind {
        Kind::Leaf(leaf) => {
            let holds = |t: f64| leaf.contains(line.at(t));
            for pair in
                samples(leaf, &line).windows(2).filter(|pair| holds(pair[0]) != holds(pair[1]))
            {
                places.push(change_between(pair[0], pair[1], holds));
            }
        }
        Kind::Union(parts) | Kind::Intersection(parts) => {
            parts.iter().for_each(|part| add_crossings(part, &line, places))
        }
        Kind::Complement(inner) => add_crossings(inner, &line, places),
    }
}

/// Places on a line, in order, with at most one crossing between each and the next.
fn samples(leaf: &Leaf, line: &Line) -> Vec<f64> {
    const STEPS: f64 = 64.0;
    let shortest = THINNEST / line.direction.norm();
    let (mut samples, mut doubts) =
        (vec![line.stretch.from, line.stretch.to], VecDeque::from([line.stretch]));
    let mut crossing = Crossing::default();
    for _ in 0..MOST_LOOKS {
        let Some(Stretch { from, to }) = doubts.pop_front() else { break };
        let step = (to - from) / STEPS;
        let whole = Stretch { from: 0.0, to: STEPS };
        crossing.marks.clear();
        leaf.cross(
            &Line { origin: line.at(from), direction: line.direction * step, ..*line },
            whole,
            &mut crossing,
        );
        let mut ends: Vec<f64> =
            crossing.marks.iter().flat_map(|(part, _)| [part.from, part.to]).collect();
        ends.extend([0.0, STEPS / 2.0, STEPS]);
        ends.sort_unstable_by(f64::total_cmp);
        ends.dedup();
        for pair in ends.windows(2) {
            let middle = pair[0].midpoint(pair[1]);
            samples.push(from + middle * step);
            let last =
                crossing.marks.iter().rfind(|(part, _)| part.from <= middle && middle <= part.to);
            if last.is_some_and(|(_, cover)| *cover == Cover::InDoubt)
                && (pair[1] - pair[0]) * step > shortest
            {
                doubts
                    .push_back(Stretch { from: from + pair[0] * step, to: from + pair[1] * step });
            }
        }
    }
    samples.sort_unstable_by(f64::total_cmp);
    samples
}

/// Where an answer changes between two places at which it differs.
pub fn change_between<T: PartialEq>(
    mut before: f64,
    mut after: f64,
    answer: impl Fn(f64) -> T,
) -> f64 {
    let first = answer(before);
    for _ in 0..80 {
        let middle = before.midpoint(after);
        if middle <= before || middle >= after {
            break;
        }
        *(if answer(middle) == first { &mut before } else { &mut after }) = middle;
    }
    after
}
