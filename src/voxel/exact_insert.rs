//! The exact shapes of one insert, as `probe` sees them, but placed on the array's indices.

use super::leaf::LeafContext;
use super::locate::Locator;
use super::plan::{InsertPlan, Node};
use super::section::AxisLine;
use crate::array::ClassId;
use crate::geometry::shape::Surface;
use crate::geometry::tree::{ArrayContext, ON_SURFACE};
use crate::geometry::{Bounds, BoxTree, Fold, Scene, Stretch, Transform, Vector};

/// Answers which fill of a plan is at any position in the stored part of its array.
pub struct ExactInsert<'a> {
    pub plan: &'a InsertPlan,
    /// The class of the plan's first fill. The other fills have the classes that follow it.
    pub first_class: ClassId,
    pub(super) content: Content<'a>,
}

pub(super) enum Content<'a> {
    /// The body of each fill, without the margins that fit it to a grid, and an index of them.
    Fills(Vec<Node>, BoxTree),
    Volumes(Locator<'a>),
}

impl<'a> ExactInsert<'a> {
    /// `scene` is the scene that the plan was made from. The plan may have only its first fills.
    pub fn new(scene: &Scene, plan: &'a InsertPlan, first_class: ClassId) -> Self {
        let content = match &plan.tree {
            Some(tree) => Content::Volumes(Locator::new(tree)),
            None => {
                let bodies = exact_bodies(scene, plan);
                let bounds: Vec<Bounds> = bodies.iter().map(|body| body.bounds).collect();
                Content::Fills(bodies, BoxTree::new(&bounds))
            }
        };
        Self { plan, first_class, content }
    }

    /// Returns the index of the fill that has a position, which is given in the array's indices.
    pub fn fill_at(&self, position: Vector) -> Option<usize> {
        match &self.content {
            Content::Volumes(locator) => {
                Some(locator.at(self.plan.outer.inverse.apply(position))?.volume)
            }
            Content::Fills(bodies, index) => {
                let mut last = None;
                let try_fill = |fill: usize| {
                    if Some(fill) > last && bodies[fill].contains_in_window(position) {
                        last = Some(fill);
                    }
                };
                index.for_each(|bounds| bounds.contains(position), try_fill);
                last
            }
        }
    }

    /// Whether a stretch of a fill is a skin that is not meant as an ideal grid.
    ///
    /// A cut that spares its own surface leaves a skin where it shares a face with the fill. The
    /// skin is an ideal grid if the array has it too: if it lies in a layer of points, or if the
    /// margins give it a thickness.
    pub(super) fn is_stray_skin(&self, fill: usize, line: &AxisLine, stretch: Stretch) -> bool {
        /// This allows for a line that crosses the skin at a shallow angle.
        const MAX_CROSSING: f64 = 500.0 * ON_SURFACE;
        /// This is far less than any margin that gives a thickness, in cells.
        const STEP: f64 = 0.01;
        let Content::Fills(_, index) = &self.content else { return false };
        let middle = stretch.from.midpoint(stretch.to);
        if stretch.to - stretch.from > MAX_CROSSING
            || (middle - middle.round()).abs() < ON_SURFACE * 2.0
        {
            return false;
        }
        let has_with_margins = |point: Vector| {
            let holds = |fill: usize| self.plan.fills[fill].body.contains_in_window(point);
            let is_near = |bounds: &Bounds| bounds.grown(Vector::repeat(2.0)).contains(point);
            holds(fill) && !index.any(is_near, |other| other > fill && holds(other))
        };
        ![middle - STEP, middle + STEP].into_iter().any(|t| has_with_margins(line.at(t)))
    }
}

fn exact_bodies(scene: &Scene, plan: &InsertPlan) -> Vec<Node> {
    let array = ArrayContext {
        cell: Vector::repeat(1.0),
        mirror: plan.grid.mirror,
        fold: plan.grid.is_flat().then_some(Fold::Flatten),
    };
    let window = InsertPlan::window(&plan.grid);
    let context =
        LeafContext::new(&Transform::identity()).with_margin(ON_SURFACE, Surface::Fractional);
    let mut bodies = Vec::new();
    scene.for_each_fill(&plan.outer, &mut |fill, transform| {
        if let Some(placed) = plan.fills.get(bodies.len()) {
            let (solid, _) = array.exact_solid(fill, transform);
            // The plan has placed the same shapes, so their transforms are not too extreme.
            bodies.push(
                Node::place(&solid, &context, &window).unwrap_or_else(|| placed.body.clone()),
            );
        }
    });
    bodies
}
