//! Explains why a fill did not write a point that lies inside its shapes.

use super::leaf::LeafContext;
use super::plan::{InsertPlan, Node};
use crate::base::SourceLocation;
use crate::geometry::{Bounds, Fill, Scene, Solid, Transform, Vector};

/// The reason why a fill left a point empty.
#[derive(Clone, Debug)]
pub struct CutAway {
    /// The fill that would have written the point.
    pub fill: SourceLocation,
    /// The instruction that cut the point out. `None` if the point lies in the hollow of an edge
    /// fill.
    pub cut: Option<SourceLocation>,
}

/// Finds the last fill of the plan that would have written a point, had the point not been cut out
/// of it. `scene` is the scene that the plan was made from.
pub fn cut_away_at(scene: &Scene, plan: &InsertPlan, point: [u32; 3]) -> Option<CutAway> {
    let point = Vector::from(point.map(f64::from));
    let query = PointQuery { point, window: InsertPlan::window(&plan.grid) };
    let mut placed_fills = plan.fills.iter();
    let mut found = None;
    scene.for_each_fill(&plan.outer, &mut |fill: &Fill, transform: &Transform| {
        // The plan may have only the first fills of the scene.
        let Some(placed) = placed_fills.next() else { return };
        let erases = !fill.properties.electrode && fill.properties.potential.fixed() == Some(0.0);
        if erases || placed.writes(&plan.grid, point, Node::contains_in_window) {
            return;
        }
        let cut = match query.classify(&fill.solid, &LeafContext::new(transform)) {
            Membership::Outside => return,
            Membership::Inside(_) => None,
            Membership::CutBy(cut) => Some(cut.clone()),
        };
        found = Some(CutAway { fill: fill.location.clone(), cut });
    });
    found
}

/// Does what [`cut_away_at`] does for the exact shapes, at an empty position between the points.
pub fn cut_from_shapes_at(scene: &Scene, plan: &InsertPlan, position: Vector) -> Option<CutAway> {
    // Margins are measured in cells, so cells this small keep them out of the result.
    const CELL: f64 = 1e-6;
    let to_small_cells = Transform::dividing_by(Vector::repeat(CELL));
    let point = position / CELL;
    let query = PointQuery { point, window: Bounds::around([point]).grown(Vector::repeat(1.0)) };
    let mut placed_fills = plan.fills.iter();
    let mut found = None;
    scene.for_each_fill(&to_small_cells.around(&plan.outer), &mut |fill, transform| {
        if placed_fills.next().is_some()
            && let Membership::CutBy(cut) =
                query.classify(&fill.solid, &LeafContext::new(transform))
        {
            found = Some(CutAway { fill: fill.location.clone(), cut: Some(cut.clone()) });
        }
    });
    found
}

/// Whether a point is inside a solid.
#[derive(Clone, Copy)]
enum Membership<'a> {
    /// The point is inside. If the solid is itself a cut, such as a `notin`, this has its location.
    Inside(Option<&'a SourceLocation>),
    /// The point would be inside, but this cut removes it.
    CutBy(&'a SourceLocation),
    Outside,
}

impl Membership<'_> {
    /// Orders the cases from inside to outside.
    fn rank(&self) -> u8 {
        match self {
            Self::Inside(_) => 0,
            Self::CutBy(_) => 1,
            Self::Outside => 2,
        }
    }
}

/// Tests one point against the solids of the scene. Unlike placed solids, they record where each
/// cut is written.
struct PointQuery {
    point: Vector,
    window: Bounds,
}

impl PointQuery {
    fn classify<'a>(&self, solid: &'a Solid, context: &LeafContext) -> Membership<'a> {
        let classify_part = |part: &'a Solid| self.classify(part, context);
        match solid {
            Solid::Shape(_) => match Node::place(solid, context, &self.window) {
                Some(node) if node.contains_in_window(self.point) => Membership::Inside(None),
                _ => Membership::Outside,
            },
            Solid::Union(parts) => {
                let innermost = parts.iter().map(classify_part).min_by_key(Membership::rank);
                innermost.unwrap_or(Membership::Outside)
            }
            Solid::Intersection(parts) => {
                let outermost = parts.iter().map(classify_part).max_by_key(Membership::rank);
                outermost.unwrap_or(Membership::Inside(None))
            }
            Solid::Complement(inner) => match classify_part(inner) {
                Membership::Inside(cut) => cut.map_or(Membership::Outside, Membership::CutBy),
                _ => Membership::Inside(None),
            },
            Solid::Sourced(part) => match classify_part(&part.solid) {
                Membership::Inside(_) => Membership::Inside(part.cuts.then_some(&part.location)),
                other => other,
            },
            Solid::Transformed(transform, inner) => {
                self.classify(inner, &context.around(transform))
            }
            Solid::Folded(fold, inner) => self.classify(inner, &context.folded(*fold)),
            Solid::Margin(amount, surface, inner) => {
                self.classify(inner, &context.with_margin(*amount, *surface))
            }
        }
    }
}
