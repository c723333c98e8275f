//! Replicas and divisions: copies of a volume, each of which is a slice of the mother's solid.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::builder::too_many_placements;
use super::solids::lean;
use super::{Body, Kind, Operation, Placement, Primitive};
use crate::scene::{Bounds, Transform, Vector};
use crate::source::{Diagnostic, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// x, y or z.
    Straight(usize),
    Rho,
    Phi,
    /// The angle from +z, of a sphere.
    Theta,
}

/// Where the cells begin, and how a cell about z is turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Straight cells are centred on the mother, and others begin at this radius or angle.
    Replica(f64),
    /// They begin so far from the mother's low edge. A cell about z has the mother's start angle.
    Division(f64),
    /// They begin at this coordinate. As in a replica, the x axis of a cell about z runs through
    /// its middle.
    From(f64),
    /// The same, with as much room left before them as after.
    Centred,
}

#[derive(Clone)]
pub struct Cells {
    pub axis: Axis,
    /// If one of these two is 0, it follows from the other.
    pub number: u64,
    pub width: f64,
    pub layout: Layout,
    pub origin: Arc<Origin>,
}

struct Slicer<'a> {
    mother: &'a Arc<Body>,
    bounds: Bounds,
    cells: &'a Cells,
    /// The mother's least and greatest coordinate.
    range: [f64; 2],
    start: f64,
    width: f64,
    number: u64,
    goes_round: bool,
}

/// A cell's solid, or a tool that cuts it from the mother's.
#[derive(PartialEq)]
enum Slice {
    Whole(Primitive),
    Within(Primitive, Box<Transform>),
}

impl Cells {
    /// `room` is how many placements there may be in all, and `volume_for` makes a cell's volume.
    /// Gives the share of the mother that is left over, which is below 0 if the cells reach beyond it.
    pub fn place(
        &self,
        mother: Option<&Arc<Body>>,
        room: u64,
        placements: &mut Vec<Placement>,
        volume_for: &mut dyn FnMut(Arc<Body>) -> Result<usize, Diagnostic>,
    ) -> Result<f64, Diagnostic> {
        let error = |cause: String| Diagnostic::error(cause).at(&self.origin);
        let mother =
            mother.ok_or_else(|| error("an assembly has no solid to divide".to_owned()))?;
        let slicer = Slicer::new(mother, self).map_err(error)?;
        if slicer.number.saturating_add(placements.len() as u64) > room {
            return Err(too_many_placements(&self.origin));
        }
        let mut last: Option<(Slice, usize)> = None;
        for copy in 0..slicer.number {
            let (slice, transform) = slicer.slice(copy);
            if !slicer.holds_some_of(&slice, copy) {
                continue;
            }
            let volume = match last.take() {
                Some((same, volume)) if same == slice => volume,
                _ => {
                    let unmade =
                        |cause: String| error(format!("cell {} cannot be made: {cause}", copy + 1));
                    volume_for(slice.body(mother).map_err(unmade)?)?
                }
            };
            let placement = Placement::new(volume, &transform, self.origin.clone());
            placements.push(Placement { copy: copy as i32, is_trusted: true, ..placement });
            last = Some((slice, volume));
        }
        let ([low, high], length) = (slicer.range, slicer.width * slicer.number as f64);
        let beyond = (low - slicer.start).max(slicer.start + length - high) / (high - low);
        Ok(if beyond > 1e-4 && !slicer.goes_round { -beyond } else { 1.0 - length / (high - low) })
    }

    /// `left_over` is what placing them gave.
    pub fn overreach(&self, left_over: f64, mother: &str) -> Option<Diagnostic> {
        let warning = || format!("these cells reach beyond `{mother}`, which cuts them off");
        (left_over < -1e-4).then(|| Diagnostic::warning(warning()).at(&self.origin))
    }
}

impl Slice {
    fn body(&self, mother: &Arc<Body>) -> Result<Arc<Body>, String> {
        Ok(Arc::new(match self {
            Self::Whole(primitive) => Body::primitive(primitive.clone())?,
            Self::Within(tool, to_cell) => {
                let tool = Body::primitive(tool.clone())?.into();
                Body::boolean(Operation::Intersection, tool, mother.placed(to_cell)?)?
            }
        }))
    }
}

impl<'a> Slicer<'a> {
    fn new(mother: &'a Arc<Body>, cells: &'a Cells) -> Result<Self, String> {
        let bounds = mother.solid().bounds();
        let mut range = range_of(mother.as_primitive(), &bounds, cells.axis)?;
        // Geant4 divides a tapering trd by its width halfway up.
        if let (Layout::Division(_), Axis::Straight(axis @ 0..2), Some(trd)) =
            (cells.layout, cells.axis, mother.as_primitive().filter(|one| one.kind == Kind::Trd))
        {
            range =
                [-0.25, 0.25].map(|side| side * (trd.values[2 * axis] + trd.values[2 * axis + 1]));
        }
        let goes_round = cells.axis == Axis::Phi && range[1] - range[0] >= TAU - 1e-9;
        let start = match (cells.layout, cells.axis) {
            (Layout::Replica(_), Axis::Straight(_)) | (Layout::Centred, _) => range[0],
            (Layout::From(start), Axis::Phi) if !goes_round => {
                start - TAU * ((start - range[0] + 1e-6) / TAU).floor()
            }
            (Layout::Replica(start) | Layout::From(start), _) => start,
            (Layout::Division(offset), _) => range[0] + offset,
        };
        let room = if goes_round && !matches!(cells.layout, Layout::Division(_)) {
            TAU
        } else {
            range[1] - start
        };
        // GEANT3's steps are in single precision, and it allows 0.001 cm or degree for that.
        let spare = match (cells.layout, cells.axis) {
            (Layout::Replica(_) | Layout::Division(_), _) => 0.0,
            (_, Axis::Phi | Axis::Theta) => 0.001f64.to_radians(),
            _ => 0.01f64.min(cells.width / 100.0),
        };
        let (number, width) = match (cells.number, cells.width) {
            (0, width) => (((room + spare) / width + 1e-9) as u64, width),
            (number, 0.0) => (number, room / number as f64),
            given => given,
        };
        if !(width > 0.0 && width.is_finite()) || number == 0 {
            return Err("no cell fits: check the number, the width and the offset".to_owned());
        }
        let start = match (cells.layout, cells.axis) {
            (Layout::Replica(_), Axis::Straight(_)) => -width * number as f64 / 2.0,
            (Layout::Centred, _) if cells.width != 0.0 => {
                start + (room - width * number as f64) / 2.0
            }
            _ => start,
        };
        Ok(Self { mother, bounds, cells, range, start, width, number, goes_round })
    }

    /// Geant4 refuses a cell that lies outside its mother, or has no volume.
    fn holds_some_of(&self, slice: &Slice, copy: u64) -> bool {
        let middle = self.start + self.width * (copy as f64 + 0.5);
        let is_apart =
            (middle - middle.max(self.range[0]).min(self.range[1])).abs() > self.width * 0.4999999;
        let is_wall = |row: &[f64; 3]| row[0] < row[1];
        match slice {
            _ if is_apart && matches!(self.cells.axis, Axis::Straight(_)) => false,
            Slice::Whole(one) if matches!(one.kind, Kind::Polycone | Kind::Polyhedra) => {
                one.rows(0).iter().any(is_wall)
            }
            _ => true,
        }
    }

    fn slice(&self, copy: u64) -> (Slice, Transform) {
        let (from, primitive) = (self.start + self.width * copy as f64, self.mother.as_primitive());
        match self.cells.axis {
            Axis::Straight(axis) => self.straight(axis, from, copy),
            Axis::Phi => self.sector(from),
            Axis::Rho => {
                let tool = || {
                    Slice::Within(
                        self.ring([from, from + self.width], [0.0, TAU]),
                        Box::new(Transform::identity()),
                    )
                };
                let whole = primitive.and_then(|primitive| self.shell(primitive, from, copy));
                (whole.map_or_else(tool, Slice::Whole), Transform::identity())
            }
            Axis::Theta => {
                let sphere = primitive.map(|sphere| sphere.changed(4, &[from, self.width]));
                (
                    Slice::Whole(sphere.unwrap_or_else(|| self.ring([0.0; 2], [0.0; 2]))),
                    Transform::identity(),
                )
            }
        }
    }

    /// A tube that is longer than the mother.
    fn ring(&self, [inner, outer]: [f64; 2], [start, delta]: [f64; 2]) -> Primitive {
        Primitive::new(Kind::Tube, &[inner, outer, 2.2 * self.bounds.magnitude().z, start, delta])
    }

    fn straight(&self, axis: usize, mut from: f64, copy: u64) -> (Slice, Transform) {
        let (mut width, primitive) = (self.width, self.mother.as_primitive());
        let planes = primitive.filter(|one| matches!(one.kind, Kind::Polycone | Kind::Polyhedra));
        // Geant4 divides these at their own planes, if it is told only how many there are.
        if let (Some(planes), 2, Layout::Division(0.0), 0.0) =
            (planes.map(|one| one.rows::<3>(0)), axis, self.cells.layout, self.cells.width)
            && planes.len() as u64 == self.number + 1
            && planes.is_sorted_by(|low, high| low[2] < high[2])
        {
            from = planes[copy as usize][2];
            width = planes[copy as usize + 1][2] - from;
        }
        let mut centre = Vector::ith(axis, from + width / 2.0);
        let ends = [from, from + width];
        let whole = primitive.and_then(|primitive| {
            let (values, [low, high]) = (&primitive.values, self.range);
            let at = |one: usize, other: usize, z: f64| {
                values[one] + (values[other] - values[one]) * (z - low) / (high - low)
            };
            Some(match (primitive.kind, axis) {
                (Kind::Box, _) | (Kind::Tube, 2) => primitive.changed(axis, &[width]),
                (Kind::EllipticalTube, 2) => primitive.changed(2, &[width / 2.0]),
                (Kind::Para, _) => {
                    let slopes =
                        [[0.0; 2], [libm::tan(values[3]), 0.0], lean(values[4], values[5]).into()];
                    centre += Vector::new(slopes[axis][0], slopes[axis][1], 0.0) * centre[axis];
                    primitive.changed(axis, &[width])
                }
                (Kind::Cone, 2) => {
                    let [low, high] = ends.map(|z| [at(0, 2, z), at(1, 3, z)]);
                    primitive.changed(0, &[low[0], low[1], high[0], high[1], width])
                }
                (Kind::Trd, 2) => {
                    let [x, y] = [0, 2].map(|first| ends.map(|z| at(first, first + 1, z)));
                    primitive.changed(0, &[x[0], x[1], y[0], y[1], width])
                }
                (Kind::Trap, 2) => {
                    centre += (lean(values[1], values[2]) * centre.z).push(0.0);
                    let [low_shift, high_shift] =
                        [3, 7].map(|y| values[y] * libm::tan(values[y + 3]));
                    let end = |z: f64| {
                        let shift = low_shift + (high_shift - low_shift) * (z - low) / (high - low);
                        [at(3, 7, z), at(4, 8, z), at(5, 9, z), libm::atan2(shift, at(3, 7, z))]
                    };
                    primitive.changed(0, &[width]).changed(3, ends.map(end).as_flattened())
                }
                (Kind::Trap, 1) if is_even_along_y(primitive) => {
                    centre.x += centre.y * libm::tan(values[6]);
                    let end = |x: usize| [width, at(x, x + 1, ends[0]), at(x, x + 1, ends[1])];
                    primitive.changed(3, &end(4)).changed(7, &end(8))
                }
                (Kind::Trd, _) if values[2 * axis] == values[2 * axis + 1] => {
                    primitive.changed(2 * axis, &[width; 2])
                }
                (Kind::Polycone | Kind::Polyhedra, 2) => {
                    primitive.clone().with_rows(0, &planes_between(primitive.rows(0), ends))
                }
                _ => return None,
            })
        });
        let placed = Transform::moved_by(centre);
        let tool = || {
            let size = Primitive::new(Kind::Box, (2.2 * self.bounds.magnitude()).as_slice());
            Slice::Within(size.changed(axis, &[width]), Box::new(placed.inverted()))
        };
        (whole.map_or_else(tool, Slice::Whole), placed)
    }

    fn sector(&self, from: f64) -> (Slice, Transform) {
        let keeps_start = matches!(self.cells.layout, Layout::Division(_));
        let own = [if keeps_start { self.range[0] } else { -self.width / 2.0 }, self.width];
        let placed = Transform::about_z(from - own[0]);
        let whole = self.mother.as_primitive().and_then(|primitive| {
            let cell = primitive.changed(primitive.sector_position()?, &own);
            match primitive.kind {
                Kind::CutTube => None,
                Kind::Polyhedra | Kind::GenericPolyhedra => {
                    let side = (self.range[1] - self.range[0]) / primitive.values[2];
                    let [before, sides] =
                        [from - self.range[0], self.width].map(|angle| angle / side);
                    let is_whole = |count: f64| (count - count.round()).abs() < 1e-6;
                    (is_whole(before) && is_whole(sides)).then(|| cell.changed(2, &[sides.round()]))
                }
                _ => Some(cell),
            }
        });
        let radii = [0.0, 1.1 * self.bounds.magnitude().xy().norm()];
        let tool = || Slice::Within(self.ring(radii, own), Box::new(placed.inverted()));
        (whole.map_or_else(tool, Slice::Whole), placed)
    }

    /// Where the wall's thickness changes along z, each cell keeps its share of it. Geant4 shares out
    /// all that is beyond the offset, whatever the width, except at the low end of a cone.
    fn shell(&self, primitive: &Primitive, from: f64, copy: u64) -> Option<Primitive> {
        let [low, high] = self.range;
        let share = |inner: f64, outer: f64| match self.cells.layout {
            Layout::Division(offset) => {
                let inner = (inner + offset).min(outer);
                [copy, copy + 1]
                    .map(|cells| inner + (outer - inner) * cells as f64 / self.number as f64)
            }
            _ => [from, from + self.width]
                .map(|radius| inner + (radius - low) / (high - low) * (outer - inner)),
        };
        match primitive.kind {
            Kind::Tube | Kind::CutTube | Kind::Sphere => {
                Some(primitive.changed(0, &[from, from + self.width]))
            }
            _ if matches!(self.cells.layout, Layout::Replica(_)) => None,
            Kind::Cone => {
                let [a, b, c, d] = primitive.first();
                let low_end = if a < b { [from, from + self.width] } else { [a, b] };
                Some(primitive.changed(0, [low_end, share(c, d)].as_flattened()))
            }
            Kind::Polycone | Kind::Polyhedra => {
                let plane = |&[inner, outer, z]: &[f64; 3]| {
                    let [inner, outer] = share(inner, outer);
                    [inner, outer, z]
                };
                Some(
                    primitive
                        .clone()
                        .with_rows(0, &primitive.rows(0).iter().map(plane).collect::<Vec<_>>()),
                )
            }
            _ => None,
        }
    }
}

/// Whether it is a trap whose ends have the same y and the same alpha.
fn is_even_along_y(trap: &Primitive) -> bool {
    trap.kind == Kind::Trap && trap.values[3] == trap.values[7] && trap.values[6] == trap.values[10]
}

fn range_of(
    primitive: Option<&Primitive>,
    bounds: &Bounds,
    axis: Axis,
) -> Result<[f64; 2], String> {
    let (kind, values) = primitive.map_or((None, &[][..]), |one| (Some(one.kind), &one.values));
    let first_wall =
        |walls: &[[f64; 2]]| walls.iter().copied().find(|[inner, outer]| inner < outer);
    let round = [0.0, bounds.magnitude().xy().max()];
    Ok(match (axis, kind) {
        (Axis::Straight(axis), Some(Kind::Para)) => [-values[axis] / 2.0, values[axis] / 2.0],
        (Axis::Straight(1), _) if primitive.is_some_and(is_even_along_y) => {
            [-values[3] / 2.0, values[3] / 2.0]
        }
        (Axis::Straight(axis), _) => [bounds.min[axis], bounds.max[axis]],
        (Axis::Phi, _) => {
            let [start, delta] = primitive.map_or([0.0, TAU], Primitive::sector);
            [start, start + delta]
        }
        (Axis::Rho, Some(Kind::Tube | Kind::CutTube | Kind::Sphere)) => [values[0], values[1]],
        (Axis::Rho, Some(Kind::Cone)) => first_wall(values[..4].as_chunks().0).unwrap_or(round),
        (Axis::Rho, Some(Kind::Polycone | Kind::Polyhedra)) => {
            let planes = primitive.into_iter().flat_map(|one| one.rows::<3>(0));
            first_wall(&planes.map(|plane| [plane[0], plane[1]]).collect::<Vec<_>>())
                .unwrap_or(round)
        }
        (Axis::Rho, _) => round,
        (Axis::Theta, Some(Kind::Sphere)) => [values[4], values[4] + values[5]],
        (Axis::Theta, _) => return Err("only a sphere can be divided along theta".to_owned()),
    })
}

/// The planes of a polycone's part between two heights, about the middle of those.
fn planes_between(planes: &[[f64; 3]], [from, to]: [f64; 2]) -> Vec<[f64; 3]> {
    let mut rising = planes.to_vec();
    if !rising.is_sorted_by(|low, high| low[2] <= high[2]) {
        rising.reverse();
    }
    let sliver = 1e-12 * (to - from);
    let mut kept: Vec<[f64; 3]> = Vec::new();
    for pair in rising.windows(2) {
        let (low, high) = (pair[0], pair[1]);
        let ends = [low[2].max(from), high[2].min(to)];
        if ends[1] - ends[0] > sliver {
            kept.extend(ends.map(|z| {
                let share = (z - low[2]) / (high[2] - low[2]);
                let at = |part: usize| low[part] * (1.0 - share) + high[part] * share;
                [at(0), at(1), z - (from + to) / 2.0]
            }));
        }
    }
    kept.dedup();
    kept
}
