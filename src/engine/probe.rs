//! Says what is at a point of a geometry or of an array.

use rayon::prelude::*;

use super::shapes::ShapeGrid;
use super::{GridOptions, Input};
use crate::array::{Array, ArrayView};
use crate::base::wording::number;
use crate::base::{Diagnostic, Failure, Progress, sorted_without_repeats};
use crate::geometry::{ExactShapes, Vector};
use crate::voxel::{Locator, VolumeAtPoint};

/// An input in a form that can be asked about any point in space.
pub enum ProbeTarget {
    Shapes(Box<ExactShapes>),
    /// Each grid point stands for the cell around it.
    Array(Array),
}

/// The electrode, volume or region that occupies a point.
#[derive(Clone, Debug, PartialEq)]
pub struct Occupant {
    pub name: String,
    pub material: Option<String>,
    pub potential: Option<f64>,
    /// The potential is a function of position, or the value of a dataset.
    pub varies: bool,
}

/// The name of a non-electrode point of an array.
pub(super) const SPACE: &str = "space";

impl ProbeTarget {
    /// Of the options, only the initial transform and the spacing have an effect.
    pub fn new(
        input: &Input,
        options: &GridOptions,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let model = match input {
            Input::Array(array) => return Ok(Self::Array(array.clone())),
            Input::Geometry(model) => model,
        };
        let grid = ShapeGrid::of_model(model, options.spacing);
        let shapes = grid.exact_shapes(&[grid.place(model, options)])?;
        messages.extend(sorted_without_repeats(shapes.notes.clone()));
        Ok(Self::Shapes(shapes.into()))
    }

    /// Returns what is at each point, or `None` for empty space. Positions are in millimetres.
    pub fn probe(
        &self,
        points: &[Vector],
        progress: &Progress,
    ) -> Result<Vec<Option<Occupant>>, Failure> {
        match self {
            Self::Array(array) => {
                probe_all(points, progress, |point| Occupant::in_array(array, point))
            }
            Self::Shapes(shapes) => {
                let locator = Locator::new(&shapes.tree);
                probe_all(points, progress, |point| {
                    let found = locator.at(shapes.frame.inverse.apply(point))?;
                    Occupant::of_volume(shapes, found)
                })
            }
        }
    }
}

fn probe_all(
    points: &[Vector],
    progress: &Progress,
    occupant_at: impl Fn(Vector) -> Option<Occupant> + Sync,
) -> Result<Vec<Option<Occupant>>, Failure> {
    const POINTS_IN_A_BATCH: usize = 256;
    progress.begin_stage(points.len());
    let batches = points.par_chunks(POINTS_IN_A_BATCH).map(|batch| {
        progress.advance(batch.len())?;
        progress.during(|| batch.iter().map(|point| occupant_at(*point)).collect())
    });
    let batches: Vec<Vec<_>> = batches.collect::<Result<_, Failure>>()?;
    Ok(batches.into_iter().flatten().collect())
}

impl Occupant {
    pub(super) fn of_volume(shapes: &ExactShapes, found: VolumeAtPoint) -> Option<Self> {
        let properties = &shapes.tree.volume_properties[found.volume];
        let part = properties.part.as_ref()?;
        let is_plain_space = !properties.electrode && properties.potential.fixed() == Some(0.0);
        let has_potential = !shapes.tree.has_no_potentials && !is_plain_space;
        Some(Self {
            name: part.name.to_string(),
            material: part.material.as_deref().map(str::to_owned),
            potential: has_potential.then(|| shapes.potential(found.volume, found.point)),
            varies: properties.potential.fixed().is_none(),
        })
    }

    pub(super) fn in_array(array: &Array, position: Vector) -> Option<Self> {
        let view = ArrayView { array, whole: true };
        let mut cells = Vector::from_fn(|axis, _| position[axis] / view.spacing(axis));
        if array.grid().is_flat() {
            let y = if view.is_revolved() { cells.yz().norm() } else { cells.y };
            cells = Vector::new(cells.x, y, 0.0);
        }
        let nearest = cells.map(|index| index.round() as i32);
        let point = array.point(view.stored(nearest.into())?);
        let name = if point.electrode {
            format!("electrode_{}", number(point.potential))
        } else if point.potential != 0.0 {
            SPACE.to_owned()
        } else {
            return None;
        };
        Some(Self { name, material: None, potential: Some(point.potential), varies: false })
    }
}
