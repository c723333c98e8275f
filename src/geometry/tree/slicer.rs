//! Works out the solid and the position of each cell of a replica or a division.
//!
//! Where it can, the slicer gives a cell the mother's kind of primitive with other values. The
//! indices of those values are the ones that [`Kind`] lists.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::solids::lean;
use super::{Axis, Body, Cells, Kind, Layout, Operation, Primitive};
use crate::geometry::{Bounds, ShapeError, Transform, Vector};

/// The cells of one mother, once their number, width and start are known.
pub struct Slicer<'a> {
    mother: &'a Arc<Body>,
    /// A box around the mother.
    bounds: Bounds,
    cells: &'a Cells,
    /// The mother's least and greatest coordinate along the axis.
    pub range: [f64; 2],
    /// The coordinate at which the first cell begins.
    pub start: f64,
    pub width: f64,
    pub number: u64,
    /// The axis is phi, and the mother goes all the way round.
    pub is_full_turn: bool,
}

/// The solid of one cell.
#[derive(PartialEq)]
pub enum Slice {
    /// The cell is this primitive.
    Primitive(Primitive),
    /// The cell is the part of the mother that lies in this primitive. The transform goes from the
    /// mother's coordinates to the cell's.
    Intersection(Primitive, Box<Transform>),
}

impl Slice {
    pub fn body(&self, mother: &Arc<Body>) -> Result<Arc<Body>, ShapeError> {
        let body = match self {
            Self::Primitive(primitive) => Body::primitive(primitive.clone())?,
            Self::Intersection(cutter, to_cell) => {
                let cutter = Body::primitive(cutter.clone())?.into();
                Body::boolean(Operation::Intersection, cutter, mother.placed(to_cell)?)?
            }
        };
        Ok(Arc::new(body))
    }
}

impl<'a> Slicer<'a> {
    pub fn new(mother: &'a Arc<Body>, cells: &'a Cells) -> Result<Self, ShapeError> {
        let bounds = mother.solid().bounds();
        let is_division = matches!(cells.layout, Layout::Division(_));
        let mut range = range_along(cells.axis, mother.as_primitive(), &bounds)?;
        // Geant4 divides a tapering trd by its width at half height.
        if is_division
            && let Axis::Straight(axis @ 0..2) = cells.axis
            && let Some(trd) = mother.as_primitive()
            && trd.kind == Kind::Trd
        {
            let sum_of_ends = trd.values[2 * axis] + trd.values[2 * axis + 1];
            range = [-0.25 * sum_of_ends, 0.25 * sum_of_ends];
        }
        let is_full_turn = cells.axis == Axis::Phi && range[1] - range[0] >= TAU - 1e-9;
        let start = match (cells.layout, cells.axis) {
            (Layout::Replica(_), Axis::Straight(_)) | (Layout::Centred, _) => range[0],
            // Bring the angle into the turn that begins at the mother's start angle.
            (Layout::From(start), Axis::Phi) if !is_full_turn => {
                start - TAU * ((start - range[0] + 1e-6) / TAU).floor()
            }
            (Layout::Replica(start) | Layout::From(start), _) => start,
            (Layout::Division(offset), _) => range[0] + offset,
        };
        let available = if is_full_turn && !is_division { TAU } else { range[1] - start };
        let (number, width) = number_and_width(cells, available)?;
        // Centred cells can only be positioned once their total length is known.
        let start = match (cells.layout, cells.axis) {
            (Layout::Replica(_), Axis::Straight(_)) => -width * number as f64 / 2.0,
            (Layout::Centred, _) if cells.width != 0.0 => {
                start + (available - width * number as f64) / 2.0
            }
            _ => start,
        };
        Ok(Self { mother, bounds, cells, range, start, width, number, is_full_turn })
    }

    /// Returns false for a cell that lies outside its mother or has no volume. Geant4 would refuse
    /// such a cell.
    pub fn is_worth_placing(&self, slice: &Slice, copy: u64) -> bool {
        let middle = self.start + self.width * (copy as f64 + 0.5);
        let nearest_in_mother = middle.max(self.range[0]).min(self.range[1]);
        let is_outside = (middle - nearest_in_mother).abs() > self.width * 0.4999999;
        if is_outside && matches!(self.cells.axis, Axis::Straight(_)) {
            return false;
        }
        match slice {
            Slice::Primitive(cell) if has_planes(cell) => {
                cell.rows(0).iter().any(|[inner, outer, _]| inner < outer)
            }
            _ => true,
        }
    }

    /// Returns the solid of a cell, and the transform from the cell's coordinates to the mother's.
    pub fn slice(&self, copy: u64) -> (Slice, Transform) {
        let from = self.start + self.width * copy as f64;
        match self.cells.axis {
            Axis::Straight(axis) => self.straight_slice(axis, from, copy),
            Axis::Phi => self.phi_slice(from),
            Axis::Rho => (self.rho_slice(from, copy), Transform::identity()),
            Axis::Theta => {
                // `new` has checked that the mother is a sphere.
                let cell = match self.mother.as_primitive() {
                    Some(sphere) => sphere.changed(4, &[from, self.width]),
                    None => self.long_tube([0.0; 2], [0.0; 2]),
                };
                (Slice::Primitive(cell), Transform::identity())
            }
        }
    }

    /// Returns a tube that is longer than the mother.
    fn long_tube(&self, [inner, outer]: [f64; 2], [start, delta]: [f64; 2]) -> Primitive {
        Primitive::new(Kind::Tube, &[inner, outer, 2.2 * self.bounds.magnitude().z, start, delta])
    }

    fn straight_slice(&self, axis: usize, from: f64, copy: u64) -> (Slice, Transform) {
        let (from, width) = self.span_between_planes(axis, copy).unwrap_or((from, self.width));
        let mut centre = Vector::ith(axis, from + width / 2.0);
        let mother = self.mother.as_primitive();
        let cell =
            mother.and_then(|mother| self.straight_cell(mother, axis, from, width, &mut centre));
        let to_mother = Transform::moved_by(centre);
        let slice = match cell {
            Some(cell) => Slice::Primitive(cell),
            None => {
                let around = Primitive::new(Kind::Box, (2.2 * self.bounds.magnitude()).as_slice());
                Slice::Intersection(around.changed(axis, &[width]), Box::new(to_mother.inverted()))
            }
        };
        (slice, to_mother)
    }

    /// Geant4 divides a polycone or a polyhedra at its own planes, if it is given only a number of
    /// cells that matches them. Returns the start and the width of a cell in that case.
    fn span_between_planes(&self, axis: usize, copy: u64) -> Option<(f64, f64)> {
        let mother = self.mother.as_primitive().filter(|mother| has_planes(mother))?;
        let planes = mother.rows::<3>(0);
        let is_cut_at_planes = axis == 2
            && self.cells.layout == Layout::Division(0.0)
            && self.cells.width == 0.0
            && planes.len() as u64 == self.number + 1
            && planes.is_sorted_by(|low, high| low[2] < high[2]);
        if !is_cut_at_planes {
            return None;
        }
        let from = planes[copy as usize][2];
        let to = planes[copy as usize + 1][2];
        Some((from, to - from))
    }

    /// Returns a straight cell as a primitive of the mother's kind, or `None` if it is not one.
    /// If the mother leans, this moves the cell's `centre` off the axis to follow it.
    fn straight_cell(
        &self,
        mother: &Primitive,
        axis: usize,
        from: f64,
        width: f64,
        centre: &mut Vector,
    ) -> Option<Primitive> {
        let values = &mother.values;
        let ends = [from, from + width];
        let [low, high] = self.range;
        // Interpolates from the value at the mother's low end to the value at its high end.
        let interpolate = |at_low: f64, at_high: f64, position: f64| {
            at_low + (at_high - at_low) * (position - low) / (high - low)
        };
        let value_at = |low_index: usize, high_index: usize, position: f64| {
            interpolate(values[low_index], values[high_index], position)
        };
        let cell = match (mother.kind, axis) {
            (Kind::Box, _) | (Kind::Tube, 2) => mother.changed(axis, &[width]),
            (Kind::EllipticalTube, 2) => mother.changed(2, &[width / 2.0]),
            (Kind::Para, _) => {
                let [_, _, _, alpha, theta, phi] = mother.first();
                let slopes = [[0.0; 2], [libm::tan(alpha), 0.0], lean(theta, phi).into()];
                *centre += Vector::new(slopes[axis][0], slopes[axis][1], 0.0) * centre[axis];
                mother.changed(axis, &[width])
            }
            (Kind::Cone, 2) => {
                let [bottom, top] = ends.map(|z| [value_at(0, 2, z), value_at(1, 3, z)]);
                mother.changed(0, &[bottom[0], bottom[1], top[0], top[1], width])
            }
            (Kind::Trd, 2) => {
                let x = ends.map(|z| value_at(0, 1, z));
                let y = ends.map(|z| value_at(2, 3, z));
                mother.changed(0, &[x[0], x[1], y[0], y[1], width])
            }
            (Kind::Trap, 2) => {
                *centre += (lean(values[1], values[2]) * centre.z).push(0.0);
                // Alpha does not change linearly along z, but the shear `y * tan(alpha)` does.
                let low_shear = values[3] * libm::tan(values[6]);
                let high_shear = values[7] * libm::tan(values[10]);
                let end = |z: f64| {
                    let y = value_at(3, 7, z);
                    let alpha = libm::atan2(interpolate(low_shear, high_shear, z), y);
                    [y, value_at(4, 8, z), value_at(5, 9, z), alpha]
                };
                mother.changed(0, &[width]).changed(3, ends.map(end).as_flattened())
            }
            (Kind::Trap, 1) if is_uniform_along_y(mother) => {
                centre.x += centre.y * libm::tan(values[6]);
                let end = |x_index: usize| {
                    let [near, far] = ends.map(|y| value_at(x_index, x_index + 1, y));
                    [width, near, far]
                };
                mother.changed(3, &end(4)).changed(7, &end(8))
            }
            (Kind::Trd, _) if values[2 * axis] == values[2 * axis + 1] => {
                mother.changed(2 * axis, &[width; 2])
            }
            (Kind::Polycone | Kind::Polyhedra, 2) => {
                mother.clone().with_rows(0, &planes_between(mother.rows(0), ends))
            }
            _ => return None,
        };
        Some(cell)
    }

    fn phi_slice(&self, from: f64) -> (Slice, Transform) {
        let is_division = matches!(self.cells.layout, Layout::Division(_));
        let own_start = if is_division { self.range[0] } else { -self.width / 2.0 };
        let sector = [own_start, self.width];
        let to_mother = Transform::about_z(from - own_start);
        let cell =
            self.mother.as_primitive().and_then(|mother| self.phi_cell(mother, from, sector));
        let slice = match cell {
            Some(cell) => Slice::Primitive(cell),
            None => {
                let radii = [0.0, 1.1 * self.bounds.magnitude().xy().norm()];
                Slice::Intersection(self.long_tube(radii, sector), Box::new(to_mother.inverted()))
            }
        };
        (slice, to_mother)
    }

    /// Returns a cell along phi as a primitive of the mother's kind, or `None` if it is not one.
    fn phi_cell(&self, mother: &Primitive, from: f64, sector: [f64; 2]) -> Option<Primitive> {
        let cell = mother.changed(mother.sector_position()?, &sector);
        match mother.kind {
            Kind::CutTube => None,
            // The cell must begin and end at corners of the mother.
            Kind::Polyhedra | Kind::GenericPolyhedra => {
                let side_angle = (self.range[1] - self.range[0]) / mother.values[2];
                let sides_before = (from - self.range[0]) / side_angle;
                let sides = self.width / side_angle;
                let is_whole = |count: f64| (count - count.round()).abs() < 1e-6;
                (is_whole(sides_before) && is_whole(sides))
                    .then(|| cell.changed(2, &[sides.round()]))
            }
            _ => Some(cell),
        }
    }

    fn rho_slice(&self, from: f64, copy: u64) -> Slice {
        match self.mother.as_primitive().and_then(|mother| self.rho_cell(mother, from, copy)) {
            Some(cell) => Slice::Primitive(cell),
            None => {
                let cutter = self.long_tube([from, from + self.width], [0.0, TAU]);
                Slice::Intersection(cutter, Box::new(Transform::identity()))
            }
        }
    }

    /// Returns a cell along rho as a primitive of the mother's kind, or `None` if it is not one.
    ///
    /// Where the thickness of the mother's wall changes along z, each cell keeps the same fraction
    /// of it. A Geant4 division shares out all of the wall beyond the offset, whatever the width,
    /// except at the low end of a cone.
    fn rho_cell(&self, mother: &Primitive, from: f64, copy: u64) -> Option<Primitive> {
        let [low, high] = self.range;
        let radii = [from, from + self.width];
        let share_of_wall = |inner: f64, outer: f64| match self.cells.layout {
            Layout::Division(offset) => {
                let inner = (inner + offset).min(outer);
                [copy, copy + 1]
                    .map(|cells| inner + (outer - inner) * cells as f64 / self.number as f64)
            }
            _ => radii.map(|radius| inner + (radius - low) / (high - low) * (outer - inner)),
        };
        match mother.kind {
            Kind::Tube | Kind::CutTube | Kind::Sphere => Some(mother.changed(0, &radii)),
            _ if matches!(self.cells.layout, Layout::Replica(_)) => None,
            Kind::Cone => {
                let [low_inner, low_outer, high_inner, high_outer] = mother.first();
                let low_end = if low_inner < low_outer { radii } else { [low_inner, low_outer] };
                let high_end = share_of_wall(high_inner, high_outer);
                Some(mother.changed(0, [low_end, high_end].as_flattened()))
            }
            Kind::Polycone | Kind::Polyhedra => {
                let plane = |&[inner, outer, z]: &[f64; 3]| {
                    let [inner, outer] = share_of_wall(inner, outer);
                    [inner, outer, z]
                };
                let planes: Vec<[f64; 3]> = mother.rows(0).iter().map(plane).collect();
                Some(mother.clone().with_rows(0, &planes))
            }
            _ => None,
        }
    }
}

/// Completes the number or the width of the cells, so that they fit in the length `available`.
fn number_and_width(cells: &Cells, available: f64) -> Result<(u64, f64), ShapeError> {
    // GEANT3's steps are in single precision, and it allows 0.001 cm or degree for that.
    let tolerance = match (cells.layout, cells.axis) {
        (Layout::Replica(_) | Layout::Division(_), _) => 0.0,
        (_, Axis::Phi | Axis::Theta) => 0.001f64.to_radians(),
        _ => 0.01f64.min(cells.width / 100.0),
    };
    let (number, width) = match (cells.number, cells.width) {
        (0, width) => (((available + tolerance) / width + 1e-9) as u64, width),
        (number, 0.0) => (number, available / number as f64),
        given => given,
    };
    let has_width = width > 0.0 && width.is_finite();
    if !has_width || number == 0 {
        return Err(ShapeError::NoCellFits);
    }
    Ok((number, width))
}

/// Whether the rows of a primitive are planes: an inner radius, an outer radius and z.
fn has_planes(primitive: &Primitive) -> bool {
    matches!(primitive.kind, Kind::Polycone | Kind::Polyhedra)
}

/// Whether a primitive is a trap whose two ends have the same y and the same alpha.
fn is_uniform_along_y(trap: &Primitive) -> bool {
    trap.kind == Kind::Trap && trap.values[3] == trap.values[7] && trap.values[6] == trap.values[10]
}

/// Returns the least and the greatest coordinate of a mother along an axis. `primitive` is `None`
/// if the mother is not a single primitive.
fn range_along(
    axis: Axis,
    primitive: Option<&Primitive>,
    bounds: &Bounds,
) -> Result<[f64; 2], ShapeError> {
    let kind = primitive.map(|primitive| primitive.kind);
    let values = primitive.map_or(&[][..], |primitive| &primitive.values);
    let all_radii = [0.0, bounds.magnitude().xy().max()];
    // Of several pairs of an inner and an outer radius, the first that has a thickness counts.
    let first_wall = |walls: &[[f64; 2]]| {
        walls.iter().copied().find(|[inner, outer]| inner < outer).unwrap_or(all_radii)
    };
    Ok(match (axis, kind) {
        (Axis::Straight(axis), Some(Kind::Para)) => [-values[axis] / 2.0, values[axis] / 2.0],
        (Axis::Straight(1), _) if primitive.is_some_and(is_uniform_along_y) => {
            [-values[3] / 2.0, values[3] / 2.0]
        }
        (Axis::Straight(axis), _) => [bounds.min[axis], bounds.max[axis]],
        (Axis::Phi, _) => {
            let [start, delta] = primitive.map_or([0.0, TAU], Primitive::sector);
            [start, start + delta]
        }
        (Axis::Rho, Some(Kind::Tube | Kind::CutTube | Kind::Sphere)) => [values[0], values[1]],
        (Axis::Rho, Some(Kind::Cone)) => first_wall(values[..4].as_chunks().0),
        (Axis::Rho, Some(Kind::Polycone | Kind::Polyhedra)) => {
            let planes = primitive.into_iter().flat_map(|primitive| primitive.rows::<3>(0));
            let walls: Vec<[f64; 2]> = planes.map(|&[inner, outer, _]| [inner, outer]).collect();
            first_wall(&walls)
        }
        (Axis::Rho, _) => all_radii,
        (Axis::Theta, Some(Kind::Sphere)) => [values[4], values[4] + values[5]],
        (Axis::Theta, _) => return Err(ShapeError::ThetaNeedsSphere),
    })
}

/// Returns the planes of the part of a polycone that lies between two heights. Their z is measured
/// from the middle of those heights.
fn planes_between(planes: &[[f64; 3]], [from, to]: [f64; 2]) -> Vec<[f64; 3]> {
    let mut rising = planes.to_vec();
    if !rising.is_sorted_by(|low, high| low[2] <= high[2]) {
        rising.reverse();
    }
    let min_thickness = 1e-12 * (to - from);
    let mut kept: Vec<[f64; 3]> = Vec::new();
    for pair in rising.windows(2) {
        let low = pair[0];
        let high = pair[1];
        let ends = [low[2].max(from), high[2].min(to)];
        if ends[1] - ends[0] > min_thickness {
            for z in ends {
                let fraction = (z - low[2]) / (high[2] - low[2]);
                let radius = |index: usize| low[index] * (1.0 - fraction) + high[index] * fraction;
                kept.push([radius(0), radius(1), z - (from + to) / 2.0]);
            }
        }
    }
    kept.dedup();
    kept
}
