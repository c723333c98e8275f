//! Fills as the instrument that they stand for: in millimetres, without the margins that fit them
//! to a grid, and made whole by the array's symmetry.

use std::sync::Arc;

use nalgebra::Vector2;

use super::{Builder, Library, ON_SURFACE, Placement, Traits, Tree, with_tolerance};
use crate::part::Part;
use crate::scene::shape::{Cuboid, Cylinder, Form, HalfSpace, Polygon, Surface};
use crate::scene::{Bounds, Fill, Fold, Paint, Scene, Solid, Transform, Unit, Vector};
use crate::source::{Diagnostic, Origin};
use crate::wording::{number, numbers};

/// What an array adds to the fills that are inserted into it.
pub struct Setting {
    /// Millimetres a cell.
    pub cell: Vector,
    pub mirror: [bool; 3],
    /// How a flat array's plane fills space.
    pub fold: Option<Fold>,
    pub initial: Transform,
}

impl Scene {
    /// Also gives a note for each fill in which a shape of no thickness was made one cell thick.
    pub fn as_tree(
        &self,
        setting: &Setting,
        file: Origin,
    ) -> Result<(Tree, Vec<Diagnostic>), Diagnostic> {
        if let Some(tree) = &self.tree {
            return Ok((Tree::clone(tree), Vec::new()));
        }
        let to_millimetres = match self.unit {
            Unit::Millimetre => setting.initial,
            Unit::GridUnit => {
                Transform::into_cells(setting.cell).inverted().around(&setting.initial)
            }
        };
        let (mut fills, mut notes) = (Vec::new(), Vec::new());
        self.for_each_fill(&to_millimetres, &mut |fill, transform| {
            let mut thickened = false;
            let solid = exact(
                &fill.solid,
                &Transform::into_cells(setting.cell).around(transform),
                &mut thickened,
            );
            if thickened {
                let sides = setting
                    .cell
                    .iter()
                    .copied()
                    .take(if setting.cell.min() == setting.cell.max() { 1 } else { 3 });
                let note = format!(
                    "a shape of no thickness is taken to be one cell thick ({} mm)",
                    numbers(sides, " × ")
                );
                notes.push(Diagnostic::note(note).at(&fill.origin));
            }
            let paint = Paint {
                potential: fill.paint.potential.placed(&to_millimetres),
                ..fill.paint.clone()
            };
            fills.push(Fill {
                solid: setting.whole(solid.transformed(transform), fill.edge_only),
                paint,
                ..fill.clone()
            });
        });
        let (mut builder, mut placements, mut paints) =
            (Builder::default(), Vec::new(), Vec::new());
        for Fill { solid, paint, origin, .. } in fills {
            let (name, place) = (name_of(&paint), Arc::new(origin.clone()));
            let part = Part {
                name: name.clone(),
                material: None,
                colour: None,
                is_backdrop: !paint.electrode,
            };
            let erases = !paint.electrode && paint.potential.fixed() == Some(0.0);
            paints.push(Paint { part: (!erases).then(|| part.into()), ..paint.clone() });
            let traits = Traits { paint: Some(paint), ..Traits::at(origin) };
            let id = builder.add_solid(name, Some(with_tolerance(solid)), traits, Vec::new())?;
            let image = |image: Transform| Placement {
                is_trusted: true,
                ..Placement::new(id, &image, place.clone())
            };
            placements.extend(setting.images().map(image));
        }
        let root = builder.add_solid("world".into(), None, Traits::at(file), placements)?;
        paints.push(Paint::new(false, crate::scene::Potential::Fixed(0.0)));
        let library = Arc::new(Library { tops: vec![root], ..builder.library });
        Ok((Tree { library, root, paints, lacks_potentials: false, thin_margin: 0.0 }, notes))
    }
}

fn name_of(paint: &Paint) -> Arc<str> {
    let kind = if paint.electrode { "electrode" } else { "space" };
    let potential = paint.potential.fixed().map_or("varying".to_owned(), number);
    paint.name.clone().unwrap_or_else(|| format!("{kind}_{potential}").into())
}

impl Setting {
    fn is_mirrored(&self, axis: usize) -> bool {
        self.mirror[axis]
            && !(axis > 0 && self.fold == Some(Fold::Revolve))
            && !(axis == 2 && self.fold.is_some())
    }

    /// Each way of reflecting the stored part, with that part itself last.
    pub fn images(&self) -> impl Iterator<Item = Transform> {
        let is_flipped = |flips: usize, axis: usize| flips >> axis & 1 == 1;
        (0..8)
            .rev()
            .filter(move |flips| {
                (0..3).all(|axis| self.is_mirrored(axis) || !is_flipped(*flips, axis))
            })
            .map(move |flips| {
                Transform::into_cells(Vector::from_fn(|axis, _| {
                    if is_flipped(flips, axis) { -1.0 } else { 1.0 }
                }))
            })
    }

    /// The part of a solid on the stored side of each mirror, filling space.
    fn whole(&self, mut solid: Solid, edge_only: bool) -> Solid {
        if edge_only {
            let axes = if self.fold.is_some() { 0..2 } else { 0..3 };
            let steps = axes.flat_map(|axis| [-1.0, 1.0].map(|side| (axis, side)));
            let has_neighbour = |(axis, side): (usize, f64)| {
                let step = Vector::ith(axis, side * self.cell[axis]);
                let moved = solid.clone().transformed(&Transform::moved_by(step));
                // Next to a mirror, the neighbour beyond it is an image.
                let by_mirror = (self.mirror[axis] && side > 0.0)
                    .then(|| Solid::shape(HalfSpace::new(step, step)));
                Solid::Union([moved].into_iter().chain(by_mirror).collect())
            };
            let interior = Solid::Intersection(steps.map(has_neighbour).collect());
            solid = Solid::Intersection(vec![solid, interior.complement()]);
        }
        let whole = match self.fold {
            Some(fold) => Solid::Folded(fold, Box::new(solid)),
            None => solid,
        };
        let sides = (0..3).filter(|axis| self.is_mirrored(*axis));
        let sides = sides
            .map(|axis| Solid::shape(HalfSpace::new(Vector::zeros(), Vector::ith(axis, -1.0))));
        Solid::Intersection([whole].into_iter().chain(sides).collect())
    }
}

/// Margins keep only their sign, which says whom the surface belongs to.
fn exact(solid: &Solid, to_cells: &Transform, thickened: &mut bool) -> Solid {
    let mut each =
        |parts: &[Solid]| parts.iter().map(|part| exact(part, to_cells, thickened)).collect();
    match solid {
        Solid::Union(parts) => Solid::Union(each(parts)),
        Solid::Intersection(parts) => Solid::Intersection(each(parts)),
        Solid::Complement(inner) => exact(inner, to_cells, thickened).complement(),
        Solid::Transformed(transform, inner) => {
            exact(inner, &to_cells.around(transform), thickened).transformed(transform)
        }
        Solid::Folded(fold, inner) => {
            Solid::Folded(*fold, Box::new(exact(inner, to_cells, thickened)))
        }
        Solid::Margin(amount, _, inner) => exact(inner, to_cells, thickened)
            .with_margin(ON_SURFACE.copysign(*amount), Surface::Fractional),
        Solid::Written(written) => exact(&written.solid, to_cells, thickened),
        Solid::Shape(shape) => {
            let thick =
                one_cell_thick(&shape.form(), to_cells.axis_lengths().map(|length| 0.5 / length));
            *thickened |= thick.is_some();
            thick.unwrap_or_else(|| solid.clone())
        }
    }
}

/// Nothing for a shape that has a thickness. `half` is half a cell in its own units.
fn one_cell_thick(form: &Form<'_>, half: Vector) -> Option<Solid> {
    let widened = |bounds: &Bounds| {
        let flat = Vector::from_fn(|axis, _| f64::from(bounds.min[axis] == bounds.max[axis]));
        let Bounds { min, max } = bounds.grown(half.component_mul(&flat));
        // A line that is endless both ways is the axis that a wedge leaves out.
        (flat.sum() > 0.0 && (flat.sum() < 2.0 || (max - min).max().is_finite()))
            .then(|| Solid::shape(Cuboid::between(min, max)))
    };
    match *form {
        Form::Cuboid(bounds) => widened(&bounds),
        Form::Points(points) => Some(Solid::Union(points.iter().filter_map(widened).collect())),
        Form::Cylinder { centre, radii, ends: [low, high] }
            if low == high || radii.min() == 0.0 =>
        {
            let radii =
                [0, 1].map(|axis| if radii[axis] == 0.0 { half[axis] } else { radii[axis] });
            let spare = if low == high { half.z } else { 0.0 };
            Some(Solid::shape(Cylinder::new(centre.into(), radii, [low - spare, high + spare])))
        }
        Form::Polygon(ref corners) if has_no_area(corners) => {
            let following = corners.iter().cycle().skip(1);
            let mut edges: Vec<_> = corners.iter().zip(following).collect();
            let is_forward =
                |from: &Vector2<f64>, to: &Vector2<f64>| (from.x, from.y) <= (to.x, to.y);
            edges.retain(|(from, to)| is_forward(from, to));
            let band = |(from, to): (&Vector2<f64>, &Vector2<f64>)| {
                let along = (to - from)
                    .component_div(&half.xy())
                    .try_normalize(0.0)
                    .unwrap_or(Vector2::x());
                let across = Vector2::new(-along.y, along.x).component_mul(&half.xy());
                let spare =
                    if from == to { along.component_mul(&half.xy()) } else { Vector2::zeros() };
                let (from, to) = (from - spare, to + spare);
                Solid::shape(Polygon::new(&[
                    from - across,
                    to - across,
                    to + across,
                    from + across,
                ]))
            };
            Some(Solid::Union(edges.into_iter().map(band).collect()))
        }
        _ => None,
    }
}

/// Whether an outline lies on one line, or comes back the way that it went.
fn has_no_area(corners: &[Vector2<f64>]) -> bool {
    let run = corners.iter().map(|corner| corner - corners[0]).find(|run| run.norm() > 0.0);
    let is_straight =
        run.is_none_or(|run| corners.iter().all(|corner| run.perp(&(corner - corners[0])) == 0.0));
    is_straight || (1..corners.len()).all(|at| corners[at] == corners[corners.len() - at])
}
