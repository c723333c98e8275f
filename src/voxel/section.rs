//! A cross-section through the shapes as they are written, from which their outline is drawn.
//!
//! The section is an insert into a grid of samples that is far finer than the array. Margins are
//! measured in cells, so on that grid they almost vanish, while a shape of no thickness still shows
//! as a line.

use super::leaf::LeafContext;
use super::plan::{InsertPlan, Node, PlacedFill};
use super::{Voxelizer, insert};
use crate::array::{Array, Grid};
use crate::base::{Failure, Progress};
use crate::geometry::{Fold, PointProperties, Potential, Scene, Transform};

/// Where a plane of samples lies in an array.
pub struct Section {
    /// The transform from the array's indices to the indices of the samples, which lie at z = 0.
    pub to_samples: Transform,
    /// Whether the array is revolved about its x axis before it is cut.
    pub revolved: bool,
}

/// Adds the fills of a plan to a flat array of samples. `scene` is the scene that the plan was made
/// from. An edge fill counts as a whole fill, and a potential that varies counts as 1.
pub fn section(
    scene: &Scene,
    plan: &InsertPlan,
    section: &Section,
    samples: &Array,
    progress: &Progress,
) -> Result<Array, Failure> {
    let section_plan = if plan.tree.is_some() && !section.revolved {
        plan_for_volumes(plan, section, samples.grid())
    } else {
        plan_for_fills(scene, plan, section, samples.grid())
    };
    insert(&section_plan, samples, Voxelizer::Fast, progress)
}

fn plan_for_volumes(plan: &InsertPlan, section: &Section, grid: &Grid) -> InsertPlan {
    let outer = section.to_samples.around(&plan.outer);
    let mut plan = InsertPlan { grid: grid.clone(), outer, ..plan.clone() };
    for fill in &mut plan.fills {
        fill.properties.potential = fixed_or_one(&fill.properties.potential);
    }
    plan
}

fn plan_for_fills(scene: &Scene, plan: &InsertPlan, section: &Section, grid: &Grid) -> InsertPlan {
    let window = InsertPlan::window(grid);
    let mut context = LeafContext::new(&section.to_samples);
    if section.revolved {
        context = context.folded(Fold::Revolve);
    }
    let mut placed_fills = plan.fills.iter();
    let mut fills = Vec::new();
    scene.for_each_fill(&plan.outer, &mut |fill, transform| {
        // The plan may have only the first fills of the scene.
        if placed_fills.next().is_none() {
            return;
        }
        if let Some(body) = Node::place(&fill.solid, &context.around(transform), &window) {
            let potential = fixed_or_one(&fill.properties.potential);
            fills.push(PlacedFill {
                body,
                edge_only: false,
                properties: PointProperties { potential, ..fill.properties.clone() },
                location: fill.location.clone(),
            });
        }
    });
    InsertPlan { grid: grid.clone(), fills, tree: None, fractional: false, outer: plan.outer }
}

fn fixed_or_one(potential: &Potential) -> Potential {
    Potential::Fixed(potential.fixed().unwrap_or(1.0))
}
