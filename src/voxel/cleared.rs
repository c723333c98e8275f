//! Why a point that a fill's shapes hold was not written.

use super::leaf::Frame;
use super::plan::{Node, Plan};
use crate::scene::{Bounds, Fill, Scene, Solid, Transform, Vector};
use crate::source::Origin;

#[derive(Clone, Debug)]
pub struct Cleared {
    /// The fill that would have written the point.
    pub fill: Origin,
    /// What cut it out. Nothing if it lies in the hollow of an edge fill.
    pub cut: Option<Origin>,
}

/// Of the last fill of the plan that would have written something there. `scene` is the plan's.
pub fn cleared_at(scene: &Scene, plan: &Plan, point: [u32; 3]) -> Option<Cleared> {
    let point = Vector::from(point.map(f64::from));
    let question = Question { point, window: Plan::window(&plan.grid) };
    let (mut found, mut placed) = (None, plan.fills.iter());
    scene.for_each_fill(&plan.outer, &mut |fill: &Fill, transform: &Transform| {
        let Some(placed) = placed.next() else { return };
        let erases = !fill.paint.electrode && fill.paint.potential.fixed() == Some(0.0);
        if erases || placed.writes(&plan.grid, point, Node::holds) {
            return;
        }
        let cut = match question.ask(&fill.solid, &Frame::new(transform)) {
            Answer::Outside => return,
            Answer::Inside(_) => None,
            Answer::CutBy(cut) => Some(cut.clone()),
        };
        found = Some(Cleared { fill: fill.origin.clone(), cut });
    });
    found
}

#[derive(Clone, Copy)]
enum Answer<'a> {
    /// With the cut that the solid is, if it is one.
    Inside(Option<&'a Origin>),
    /// It would be inside, but for this.
    CutBy(&'a Origin),
    Outside,
}

struct Question {
    point: Vector,
    window: Bounds,
}

impl Question {
    fn ask<'a>(&self, solid: &'a Solid, frame: &Frame) -> Answer<'a> {
        let rank = |answer: &Answer<'_>| match answer {
            Answer::Inside(_) => 0,
            Answer::CutBy(_) => 1,
            Answer::Outside => 2,
        };
        let ask_part = |part: &'a Solid| self.ask(part, frame);
        match solid {
            Solid::Shape(_) => match Node::place(solid, frame, &self.window) {
                Some(node) if node.holds(self.point) => Answer::Inside(None),
                _ => Answer::Outside,
            },
            Solid::Union(parts) => {
                parts.iter().map(ask_part).min_by_key(rank).unwrap_or(Answer::Outside)
            }
            Solid::Intersection(parts) => {
                parts.iter().map(ask_part).max_by_key(rank).unwrap_or(Answer::Inside(None))
            }
            Solid::Complement(inner) => match ask_part(inner) {
                Answer::Inside(cut) => cut.map_or(Answer::Outside, Answer::CutBy),
                _ => Answer::Inside(None),
            },
            Solid::Written(part) => match ask_part(&part.solid) {
                Answer::Inside(_) => Answer::Inside(part.cuts.then_some(&part.origin)),
                other => other,
            },
            Solid::Transformed(transform, inner) => self.ask(inner, &frame.around(transform)),
            Solid::Folded(fold, inner) => self.ask(inner, &frame.folded(*fold)),
            Solid::Margin(amount, surface, inner) => {
                self.ask(inner, &frame.with_margin(*amount, *surface))
            }
        }
    }
}
