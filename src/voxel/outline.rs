//! A section through the shapes as they are written.
//!
//! Margins are measured in cells. So on a grid of samples far finer than the array's they all but
//! vanish, while a shape of no thickness still shows as a line.

use super::leaf::Frame;
use super::plan::{Node, PlacedFill, Plan};
use super::{Voxelizer, insert};
use crate::array::{Array, Grid};
use crate::progress::Progress;
use crate::scene::{Fold, Paint, Potential, Scene, Transform};
use crate::source::Diagnostic;

/// How samples lie in an array.
pub struct Section {
    /// From the array's indices to the samples', which lie in the plane z = 0.
    pub to_samples: Transform,
    /// The array is turned about its x axis first.
    pub revolved: bool,
}

/// Adds the fills of a plan to a flat array of samples. `scene` is the plan's. An edge fill counts
/// as a whole one, and a potential that varies as 1.
pub fn section(
    scene: &Scene,
    plan: &Plan,
    section: &Section,
    samples: &Array,
    progress: &Progress,
) -> Result<Array, Diagnostic> {
    let (grid, mut fills): (&Grid, Vec<PlacedFill>) = (samples.grid(), Vec::new());
    if plan.tree.is_some() && !section.revolved {
        let mut plan = Plan {
            grid: grid.clone(),
            outer: section.to_samples.around(&plan.outer),
            ..plan.clone()
        };
        for PlacedFill { paint, .. } in &mut plan.fills {
            paint.potential = Potential::Fixed(paint.potential.fixed().unwrap_or(1.0));
        }
        return insert(&plan, samples, Voxelizer::Fast, progress);
    }
    let (window, mut placed) = (Plan::window(grid), plan.fills.iter());
    let mut frame = Frame::new(&section.to_samples);
    if section.revolved {
        frame = frame.folded(Fold::Revolve);
    }
    scene.for_each_fill(&plan.outer, &mut |fill, transform| {
        let body = Node::place(&fill.solid, &frame.around(transform), &window);
        if let (Some(_), Some(body)) = (placed.next(), body) {
            let potential = Potential::Fixed(fill.paint.potential.fixed().unwrap_or(1.0));
            let paint = Paint { potential, ..fill.paint.clone() };
            fills.push(PlacedFill { body, edge_only: false, paint, origin: fill.origin.clone() });
        }
    });
    let plan = Plan { grid: grid.clone(), fills, tree: None, fractional: false, outer: plan.outer };
    insert(&plan, samples, Voxelizer::Fast, progress)
}
