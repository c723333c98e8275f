//! Finds where a ray enters and leaves each region of a geometry or of an array.

use super::probe::SPACE;
use super::{Occupant, ProbeTarget};
use crate::array::{Array, ArrayView};
use crate::base::wording::number;
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::geometry::{Bounds, ExactShapes, Line, Stretch, Vector};
use crate::voxel::{Locator, bisect_change};

/// A solid that reaches this many millimetres from the origin counts as infinite.
const INFINITE_DISTANCE: f64 = 0.99e9;

#[derive(Clone, Copy)]
pub struct Ray {
    start: Vector,
    /// A unit vector.
    direction: Vector,
}

/// The way of a ray through one region. An end is `None` if it lies at infinity.
pub struct Passage {
    pub occupant: Occupant,
    pub entry: Option<RayPoint>,
    pub exit: Option<RayPoint>,
}

/// A point on a ray. Both values are in millimetres, rounded to the digits that are known.
#[derive(Clone, Copy)]
pub struct RayPoint {
    pub distance: f64,
    pub position: [f64; 3],
}

/// Stretches of a ray with what occupies them, in order.
type Stretches = Vec<(Stretch, Occupant)>;

impl Ray {
    /// The direction may have any length but 0.
    pub fn new(start: Vector, direction: Vector) -> Result<Self, Diagnostic> {
        let largest = direction.amax();
        if largest == 0.0 {
            return Err(Diagnostic::error(codes::INVALID_RAY, "the direction cannot be 0,0,0"));
        }
        Ok(Self { start, direction: (direction / largest).normalize() })
    }

    pub fn trace(
        &self,
        target: &ProbeTarget,
        progress: &Progress,
    ) -> Result<Vec<Passage>, Failure> {
        let infinity = match target {
            // A solid that is made of primitives is finite, even if it is as large as a planet.
            ProbeTarget::Shapes(shapes) if shapes.tree.root().body.is_some() => {
                INFINITE_DISTANCE.max(10.0 * shapes.tree.root().bounds.magnitude().max())
            }
            _ => INFINITE_DISTANCE,
        };
        if self.start.amax() > infinity {
            let kilometres = number(infinity / 1e6);
            let message = format!("the ray must start within {kilometres} km of the origin");
            return Err(Diagnostic::error(codes::INVALID_RAY, message).into());
        }
        let (stretches, precision) = match target {
            ProbeTarget::Array(array) => (self.through_array(array), 1e-9),
            ProbeTarget::Shapes(shapes) => {
                progress.during(|| self.through_shapes(shapes, progress))??
            }
        };
        let rounded =
            |value: f64| number((value / precision).round() * precision).parse().unwrap_or(value);
        let point_at = |distance: f64| {
            let position = self.start + self.direction * distance;
            (position.amax() < infinity).then(|| RayPoint {
                distance: rounded(distance),
                position: position.map(rounded).into(),
            })
        };
        let passages = joined(stretches).into_iter().map(|(stretch, occupant)| Passage {
            occupant,
            entry: point_at(stretch.from),
            exit: point_at(stretch.to),
        });
        Ok(passages.collect())
    }

    /// Returns the stretches, and the precision of their ends in millimetres.
    fn through_shapes(
        &self,
        shapes: &ExactShapes,
        progress: &Progress,
    ) -> Result<(Stretches, f64), Failure> {
        let locator = Locator::new(&shapes.tree);
        let to_tree = shapes.frame.inverse;
        let found =
            locator.trace(to_tree.apply(self.start), to_tree.linear * self.direction, progress)?;
        let stretches = found
            .into_iter()
            .filter_map(|(stretch, found)| Some((stretch, Occupant::of_volume(shapes, found)?)));
        let precision = 10f64.powf((1e-6 * locator.cell).log10().round());
        Ok((stretches.collect(), precision))
    }

    /// Only electrodes count, because a refined array has another potential at every point.
    fn through_array(&self, array: &Array) -> Stretches {
        const SAMPLES_IN_A_CELL: f64 = 32.0;
        let view = ArrayView { array, whole: true };
        let corner = |index: &dyn Fn(usize) -> f64| {
            Vector::from_fn(|axis, _| index(axis) * view.spacing(axis))
        };
        let mut bounds = Bounds {
            min: corner(&|axis| f64::from(*view.range(axis).start()) - 0.5),
            max: corner(&|axis| f64::from(*view.range(axis).end()) + 0.5),
        };
        let is_infinite_along_z = array.grid().is_flat() && !view.is_revolved();
        if is_infinite_along_z {
            bounds.min.z = Bounds::UNIVERSE.min.z;
            bounds.max.z = Bounds::UNIVERSE.max.z;
        }
        let line = Line {
            origin: self.start,
            direction: self.direction,
            stretch: Stretch { from: 0.0, to: f64::MAX },
            slack: Vector::zeros(),
        };
        let Stretch { from: first, to: last } = line.inside(&bounds);
        let axes = if is_infinite_along_z { 0..2 } else { 0..3 };
        let cells_crossed: f64 =
            axes.map(|axis| self.direction[axis].abs() * (last - first) / view.spacing(axis)).sum();
        let count =
            if first < last { (cells_crossed * SAMPLES_IN_A_CELL).ceil().max(2.0) } else { 0.0 };
        let sample = |index: u64| first + (last - first) * (index as f64 + 0.5) / count;
        let metal_at = |distance: f64| {
            Occupant::in_array(array, line.at(distance)).filter(|occupant| occupant.name != SPACE)
        };
        let mut boundaries = vec![first];
        for index in 1..count as u64 {
            let (before, after) = (sample(index - 1), sample(index));
            if metal_at(before) != metal_at(after) {
                boundaries.push(bisect_change(before, after, metal_at));
            }
        }
        boundaries.push(last);
        let mut stretches = Vec::new();
        for pair in boundaries.windows(2) {
            let stretch = Stretch { from: pair[0], to: pair[1] };
            if stretch.from < stretch.to
                && let Some(occupant) = metal_at(stretch.from.midpoint(stretch.to))
            {
                stretches.push((stretch, occupant));
            }
        }
        stretches
    }
}

/// Joins stretches that touch and have the same name and material.
fn joined(stretches: Stretches) -> Stretches {
    let mut all = Stretches::new();
    for (stretch, occupant) in stretches {
        match all.last_mut() {
            Some((before, earlier))
                if before.to == stretch.from
                    && earlier.name == occupant.name
                    && earlier.material == occupant.material =>
            {
                before.to = stretch.to;
            }
            _ => all.push((stretch, occupant)),
        }
    }
    all
}
