//! The inside of a triangle mesh.
//!
//! A ray from a point inside leaves the surface more often than it enters, also where bodies
//! overlap. If the triangles do not all face one way, only an odd number of crossings can tell. The
//! margin is a true offset, measured in grid units.

mod repair;
mod triangle;

use super::{Form, Margin, Shape};
use crate::scene::{Bounds, BoxTree, Cover, Crossing, Line, Stretch, Vector};
use triangle::Triangle;

#[derive(Debug)]
pub struct Mesh {
    triangles: Vec<Triangle>,
    tree: BoxTree,
    inside: Inside,
    /// How many holes and cracks had to be closed.
    pub holes: usize,
}

/// What the crossings of a ray must come to.
#[derive(Debug, PartialEq, Eq)]
enum Inside {
    AnyTurn,
    Odd,
    Nowhere,
}

impl Mesh {
    /// With `body_near`, only the connected part that is nearest to that point.
    pub fn new(triangles: &[[Vector; 3]], body_near: Option<Vector>) -> Self {
        let mut surface = repair::Surface::new(triangles);
        body_near.into_iter().for_each(|point| surface.keep_body_near(point));
        let (triangles, holes) = surface.closed();
        let inside =
            if holes == 0 && surface.is_oriented() { Inside::AnyTurn } else { Inside::Odd };
        Self { holes, ..Self::indexed(triangles, inside) }
    }

    /// For a surface whose triangles face any way.
    pub fn by_parity(triangles: impl Iterator<Item = [Vector; 3]>) -> Self {
        Self { inside: Inside::Odd, ..Self::new(&triangles.collect::<Vec<_>>(), None) }
    }

    /// It is nothing but its margin. A triangle may be a line or a point.
    pub fn open(triangles: impl Iterator<Item = [Vector; 3]>) -> Self {
        Self::indexed(triangles.map(Triangle::of_surface).collect(), Inside::Nowhere)
    }

    fn indexed(triangles: Vec<Triangle>, inside: Inside) -> Self {
        let tree = BoxTree::new(&triangles.iter().map(Triangle::bounds).collect::<Vec<_>>());
        Self { triangles, tree, inside, holes: 0 }
    }

    pub fn triangles(&self) -> impl Iterator<Item = [Vector; 3]> {
        self.triangles.iter().map(|triangle| triangle.corners)
    }

    fn encloses(&self, point: Vector) -> bool {
        if self.inside == Inside::Nowhere {
            return false;
        }
        let on_ray = |Bounds { min, max }: &Bounds| {
            (min.y..=max.y).contains(&point.y)
                && (min.z..=max.z).contains(&point.z)
                && max.x > point.x
        };
        let mut turns = 0;
        self.tree.for_each(on_ray, |index| turns += self.triangles[index].hit_from(point));
        if self.inside == Inside::AnyTurn { turns != 0 } else { turns % 2 != 0 }
    }

    fn is_near_surface(&self, point: Vector, margin: &Margin) -> bool {
        let near = |bounds: &Bounds| bounds.grown(margin.by.abs()).contains(point);
        self.tree.any(near, |index| {
            let triangle = &self.triangles[index];
            triangle.is_surface
                && near(&triangle.bounds())
                && triangle.distance_squared(point, margin.axis_lengths)
                    <= margin.amount * margin.amount
        })
    }
}

impl Shape for Mesh {
    fn form(&self) -> Form<'_> {
        Form::Mesh(self)
    }

    fn contains(&self, point: Vector, margin: &Margin) -> bool {
        self.bounds(margin).contains(point)
            && if self.is_near_surface(point, margin) {
                margin.amount > 0.0
            } else {
                self.encloses(point)
            }
    }

    fn bounds(&self, margin: &Margin) -> Bounds {
        self.tree.bounds().grown(margin.by.abs())
    }

    fn suits_thick_lines(&self) -> bool {
        false
    }

    /// Between two stretches that are near the surface, one point speaks for all.
    fn cross(&self, line: &Line, margin: &Margin, crossing: &mut Crossing) {
        let rounding = 1e-11 * (self.tree.bounds().magnitude().sum() + line.origin.abs().sum());
        let reach = (margin.by.abs() * (1.0 + 1e-6) + line.slack).add_scalar(rounding);
        let (mut doubts, swept): (Vec<Stretch>, _) =
            (Vec::new(), line.bounds(line.stretch).grown(reach));
        let near =
            |bounds: &Bounds| swept.meets(bounds) && !line.inside(&bounds.grown(reach)).is_empty();
        self.tree.for_each(near, |index| {
            doubts.extend(
                Some(self.triangles[index].stretch_near(line, reach))
                    .filter(|near| !near.is_empty()),
            );
        });
        doubts.sort_unstable_by(|a, b| a.from.total_cmp(&b.from));
        doubts.dedup_by(|next, kept| {
            let overlaps = next.from <= kept.to;
            kept.to = if overlaps { kept.to.max(next.to) } else { kept.to };
            overlaps
        });
        let starts = [line.stretch.from].into_iter().chain(doubts.iter().map(|doubt| doubt.to));
        for (from, to) in starts.zip(doubts.iter().map(|doubt| doubt.from).chain([line.stretch.to]))
        {
            let middle = line.at((from + to) / 2.0);
            if self.tree.bounds().contains(middle) && self.encloses(middle) {
                crossing.mark(Stretch { from, to }, Cover::Inside);
            }
        }
        doubts.into_iter().for_each(|doubt| crossing.mark(doubt, Cover::InDoubt));
    }
}
