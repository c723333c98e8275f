//! Converts fills to a tree of the real instrument that they describe. The tree is in millimetres,
//! has none of the margins that fit the fills to a grid, and is completed by the array's symmetry.

use std::sync::Arc;

use nalgebra::Vector2;

use super::{
    LibraryBuilder, ON_SURFACE, Placement, VolumeAttributes, VolumeLibrary, VolumeTree,
    with_tolerance,
};
use crate::base::wording::{number, numbers};
use crate::base::{Diagnostic, SourceLocation, codes};
use crate::geometry::shape::{Cuboid, Cylinder, HalfSpace, Polygon, ShapeForm, Surface};
use crate::geometry::{
    Bounds, Fill, Fills, Fold, Part, PointProperties, Potential, Solid, Transform, Vector,
};

/// The properties of an array that change the meaning of the fills in it.
pub struct ArrayContext {
    /// The size of a cell, in millimetres.
    pub cell: Vector,
    /// Whether the array is mirrored in x, y and z.
    pub mirror: [bool; 3],
    /// How the plane of a 2D array fills space. `None` for a 3D array.
    pub fold: Option<Fold>,
}

impl Fills {
    /// Returns a tree with one volume for each fill. It comes with a note for each fill in which a
    /// shape of no thickness was made one cell thick. `file` becomes the location of the root.
    pub fn as_tree(
        &self,
        context: &ArrayContext,
        to_millimetres: &Transform,
        file: SourceLocation,
    ) -> Result<(VolumeTree, Vec<Diagnostic>), Diagnostic> {
        let mut fills = Vec::new();
        let mut notes = Vec::new();
        self.for_each_fill(to_millimetres, &mut |fill, transform| {
            let (solid, was_thickened) = context.exact_solid(fill, transform);
            if was_thickened {
                notes.push(thickened_note(context.cell).at(&fill.location));
            }
            let properties = PointProperties {
                potential: fill.properties.potential.placed(to_millimetres),
                ..fill.properties.clone()
            };
            fills.push(Fill {
                solid: context.stored_part(solid),
                edge_only: fill.edge_only,
                properties,
                location: fill.location.clone(),
            });
        });
        Ok((tree_of(fills, context, file)?, notes))
    }
}

fn thickened_note(cell: Vector) -> Diagnostic {
    let is_cubic = cell.min() == cell.max();
    let sides = cell.iter().copied().take(if is_cubic { 1 } else { 3 });
    let size = numbers(sides, " × ");
    let message = format!("a shape of no thickness is taken to be one cell thick ({size} mm)");
    Diagnostic::note(codes::FLAT_SHAPE_THICKENED, message)
}

/// Makes a volume of each fill, and places it in an assembly once for each mirror image.
fn tree_of(
    fills: Vec<Fill>,
    context: &ArrayContext,
    file: SourceLocation,
) -> Result<VolumeTree, Diagnostic> {
    let mut builder = LibraryBuilder::default();
    let mut placements = Vec::new();
    let mut volume_properties = Vec::new();
    for Fill { solid, properties, location, .. } in fills {
        let name = volume_name(&properties);
        let part = Part {
            name: name.clone(),
            material: None,
            colour: None,
            is_background: !properties.electrode,
        };
        // A fill of space at 0 only erases earlier fills, so it is not a part.
        let erases = !properties.electrode && properties.potential.fixed() == Some(0.0);
        let part = if erases { None } else { Some(Arc::new(part)) };
        volume_properties.push(PointProperties { part, ..properties.clone() });

        let shared_location = Arc::new(location.clone());
        let attributes =
            VolumeAttributes { properties: Some(properties), ..VolumeAttributes::at(location) };
        let id = builder.add_solid(name, Some(with_tolerance(solid)), attributes, Vec::new())?;
        for image in context.images() {
            let placement = Placement::new(id, &image, shared_location.clone());
            placements.push(Placement { skips_overlap_check: true, ..placement });
        }
    }
    let root = builder.add_solid("world".into(), None, VolumeAttributes::at(file), placements)?;
    volume_properties.push(PointProperties::new(false, Potential::Fixed(0.0)));
    let library = Arc::new(VolumeLibrary { roots: vec![root], ..builder.library });
    Ok(VolumeTree { library, root, volume_properties, has_no_potentials: false, thin_margin: 0.0 })
}

/// Returns the user's name for a fill, or else a name such as `electrode_1`.
fn volume_name(properties: &PointProperties) -> Arc<str> {
    if let Some(name) = &properties.name {
        return name.clone();
    }
    let kind = if properties.electrode { "electrode" } else { "space" };
    let potential = properties.potential.fixed().map_or("varying".to_owned(), number);
    format!("{kind}_{potential}").into()
}

impl ArrayContext {
    /// Returns the solid that a fill stands for under `transform`, before the array's symmetry
    /// completes it. Also returns whether a shape of no thickness was made one cell thick.
    pub fn exact_solid(&self, fill: &Fill, transform: &Transform) -> (Solid, bool) {
        let to_cells = Transform::dividing_by(self.cell).around(transform);
        let mut was_thickened = false;
        let solid = without_margins(&fill.solid, &to_cells, &mut was_thickened);
        let solid = solid.transformed(transform);
        (if fill.edge_only { self.edge_of(solid) } else { solid }, was_thickened)
    }

    /// Whether the solids need a mirror image along an axis. They need none along an axis that the
    /// fold already fills in both directions.
    fn is_mirrored(&self, axis: usize) -> bool {
        let is_filled_by_fold = match self.fold {
            Some(Fold::Revolve) => axis > 0,
            Some(Fold::Flatten) => axis == 2,
            None => false,
        };
        self.mirror[axis] && !is_filled_by_fold
    }

    /// Returns every reflection of the part that the array stores. The identity comes last.
    pub fn images(&self) -> impl Iterator<Item = Transform> {
        // `flips` has one bit for each axis.
        let is_flipped = |flips: usize, axis: usize| flips >> axis & 1 == 1;
        let is_allowed = move |flips: &usize| {
            (0..3).all(|axis| self.is_mirrored(axis) || !is_flipped(*flips, axis))
        };
        (0..8).rev().filter(is_allowed).map(move |flips| {
            let signs = Vector::from_fn(|axis, _| if is_flipped(flips, axis) { -1.0 } else { 1.0 });
            Transform::dividing_by(signs)
        })
    }

    /// Returns the points of a solid that have a neighbour outside it, one cell away along an axis.
    fn edge_of(&self, solid: Solid) -> Solid {
        let axis_count = if self.fold.is_some() { 2 } else { 3 };
        // For each direction, the points whose neighbour in that direction is in the solid.
        let mut with_neighbour = Vec::new();
        for axis in 0..axis_count {
            for side in [-1.0, 1.0] {
                let step = Vector::ith(axis, side * self.cell[axis]);
                let mut parts = vec![solid.clone().transformed(&Transform::moved_by(step))];
                // Next to a mirror, the neighbour beyond it is an image of the solid.
                if self.mirror[axis] && side > 0.0 {
                    parts.push(Solid::shape(HalfSpace::new(step, step)));
                }
                with_neighbour.push(Solid::Union(parts));
            }
        }
        let interior = Solid::Intersection(with_neighbour);
        Solid::Intersection(vec![solid, interior.complement()])
    }

    /// Extrudes or revolves the solid of a 2D array, and keeps only the positive side of each
    /// mirror, which is the side that the array stores.
    fn stored_part(&self, solid: Solid) -> Solid {
        let in_space = match self.fold {
            Some(fold) => Solid::Folded(fold, Box::new(solid)),
            None => solid,
        };
        let mut parts = vec![in_space];
        for axis in 0..3 {
            if self.is_mirrored(axis) {
                parts.push(Solid::shape(HalfSpace::new(Vector::zeros(), Vector::ith(axis, -1.0))));
            }
        }
        Solid::Intersection(parts)
    }
}

/// Shrinks each margin to [`ON_SURFACE`]. It keeps its sign, which says whether the surface belongs
/// to the solid. A shape of no thickness is made one cell thick, which sets `was_thickened`.
fn without_margins(solid: &Solid, to_cells: &Transform, was_thickened: &mut bool) -> Solid {
    let mut convert = |inner: &Solid| without_margins(inner, to_cells, was_thickened);
    match solid {
        Solid::Union(parts) => Solid::Union(parts.iter().map(convert).collect()),
        Solid::Intersection(parts) => Solid::Intersection(parts.iter().map(convert).collect()),
        Solid::Complement(inner) => convert(inner).complement(),
        Solid::Transformed(transform, inner) => {
            without_margins(inner, &to_cells.around(transform), was_thickened)
                .transformed(transform)
        }
        Solid::Folded(fold, inner) => Solid::Folded(*fold, Box::new(convert(inner))),
        Solid::Margin(amount, _, inner) => {
            convert(inner).with_margin(ON_SURFACE.copysign(*amount), Surface::Fractional)
        }
        Solid::Sourced(sourced) => convert(&sourced.solid),
        Solid::Shape(shape) => {
            let half_cell = to_cells.axis_lengths().map(|length| 0.5 / length);
            let thickened = one_cell_thick(&shape.form(), half_cell);
            *was_thickened |= thickened.is_some();
            thickened.unwrap_or_else(|| solid.clone())
        }
    }
}

/// Makes a shape of no thickness one cell thick. Returns `None` for a shape that has a thickness.
/// `half_cell` is in the shape's own units.
fn one_cell_thick(form: &ShapeForm<'_>, half_cell: Vector) -> Option<Solid> {
    match *form {
        ShapeForm::Cuboid(bounds) => thickened_box(&bounds, half_cell),
        ShapeForm::Points(points) => {
            let boxes = points.iter().filter_map(|point| thickened_box(point, half_cell));
            Some(Solid::Union(boxes.collect()))
        }
        ShapeForm::Cylinder { centre, radii, ends: [low, high] }
            if low == high || radii.min() == 0.0 =>
        {
            let radii =
                [0, 1].map(|axis| if radii[axis] == 0.0 { half_cell[axis] } else { radii[axis] });
            let padding = if low == high { half_cell.z } else { 0.0 };
            Some(Solid::shape(Cylinder::new(centre.into(), radii, [low - padding, high + padding])))
        }
        ShapeForm::Polygon(ref corners) if has_no_area(corners) => {
            let following = corners.iter().cycle().skip(1);
            let mut bands = Vec::new();
            for (from, to) in corners.iter().zip(following) {
                // The outline goes out and comes back, so one of the two directions is enough.
                if (from.x, from.y) <= (to.x, to.y) {
                    bands.push(thickened_edge(*from, *to, half_cell.xy()));
                }
            }
            Some(Solid::Union(bands))
        }
        _ => None,
    }
}

/// Grows a box along each axis on which it has no size. Returns `None` if there is no such axis.
fn thickened_box(bounds: &Bounds, half_cell: Vector) -> Option<Solid> {
    let is_flat = Vector::from_fn(|axis, _| f64::from(bounds.min[axis] == bounds.max[axis]));
    let flat_axes = is_flat.sum();
    let grown = bounds.grown(half_cell.component_mul(&is_flat));
    // An infinite line is the axis that a wedge leaves out, and must stay thin.
    let is_infinite_line = flat_axes >= 2.0 && !grown.size().max().is_finite();
    if flat_axes == 0.0 || is_infinite_line {
        return None;
    }
    Some(Solid::shape(Cuboid::between(grown.min, grown.max)))
}

/// Returns a band one cell wide along an edge. An edge of no length becomes one whole cell.
fn thickened_edge(from: Vector2<f64>, to: Vector2<f64>, half_cell: Vector2<f64>) -> Solid {
    let along = (to - from).component_div(&half_cell).try_normalize(0.0).unwrap_or(Vector2::x());
    let across = Vector2::new(-along.y, along.x).component_mul(&half_cell);
    let padding = if from == to { along.component_mul(&half_cell) } else { Vector2::zeros() };
    let from = from - padding;
    let to = to + padding;
    Solid::shape(Polygon::new(&[from - across, to - across, to + across, from + across]))
}

/// Whether an outline lies on one line, or comes back the way that it went.
fn has_no_area(corners: &[Vector2<f64>]) -> bool {
    let run = corners.iter().map(|corner| corner - corners[0]).find(|run| run.norm() > 0.0);
    let is_straight =
        run.is_none_or(|run| corners.iter().all(|corner| run.perp(&(corner - corners[0])) == 0.0));
    is_straight || (1..corners.len()).all(|index| corners[index] == corners[corners.len() - index])
}
