//! Finds the least distance between each two electrodes that face each other.
//! `docs/clearance.md` describes the method and its limits.
//!
//! Only the part of space that the array stores is searched. A mirror image has the potential of
//! its original, and is never nearer to a stored point than that original is. In the same way, two
//! rings or two prisms are nearest in the plane of their 2D array.

mod cells;
mod descent;
mod face;
mod faces_of_tree;
mod facing;
mod feature;
mod nearest;
mod patches;
mod points;
mod shapes;

use super::BuiltArray;
use super::shapes::{ShapeGrid, can_join};
use crate::base::{Cancelled, Diagnostic, Failure, Progress, codes, sorted_without_repeats};
use crate::geometry::{Bounds, Vector};
use faces_of_tree::Obstacle;
use points::PointElectrodes;
use shapes::ShapeElectrodes;

/// The narrowest gap between two electrodes. Lengths are in millimetres, and positions are in the
/// coordinates of `probe`.
#[derive(Clone, Debug, PartialEq)]
pub struct Clearance {
    /// The potentials of the two electrodes, in rising order.
    pub between: [f64; 2],
    pub distance: f64,
    /// The end of the gap on the first electrode.
    pub from: Vector,
    /// The end of the gap on the second electrode.
    pub to: Vector,
}

/// Whether the clearances were measured on the exact shapes or on the grid points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeasuredOn {
    Shapes,
    Points,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Clearances {
    pub measured_on: MeasuredOn,
    /// The smallest comes first. The list is empty only if there are fewer than two electrodes.
    pub pairs: Vec<Clearance>,
}

/// A segment from one electrode to another.
#[derive(Clone, Copy, Debug)]
struct Gap {
    distance: f64,
    ends: [Vector; 2],
}

/// For each electrode, boxes that are spread over all its surface.
type Sketch = Vec<Vec<Bounds>>;

/// Electrodes that can be measured. They are numbered from 0, in the order of their potentials.
trait Electrodes: Sync {
    fn potentials(&self) -> &[f64];

    fn bounds(&self, electrode: usize) -> &Bounds;

    /// Returns one or more rough forms of the electrodes, which are quick to search.
    fn sketches(&self) -> Vec<Sketch>;

    /// Returns the distance from a point to an electrode, or `None` if it is not below `limit`.
    fn distance_from(&self, point: Vector, electrode: usize, limit: f64) -> Option<f64>;

    /// Returns the narrowest gap between two electrodes, or `None` if it is not below `limit`.
    fn gap(
        &self,
        pair: [usize; 2],
        limit: f64,
        progress: &Progress,
    ) -> Result<Option<Gap>, Cancelled>;
}

/// Measures the gaps between the electrodes of an array. It uses the exact shapes if all of the
/// array was made from them, and otherwise the points.
pub fn clearances(
    built: &BuiltArray,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Clearances, Failure> {
    messages.extend(notes_of_varying_potentials(built));
    if built.base.array.is_blank() && !built.inserts.is_empty() {
        match of_shapes(built, progress, messages)? {
            Ok(pairs) => return Ok(Clearances { measured_on: MeasuredOn::Shapes, pairs }),
            Err(obstacle) => messages.push(obstacle.note()),
        }
    }
    let electrodes = PointElectrodes::new(built, progress)?;
    Ok(Clearances { measured_on: MeasuredOn::Points, pairs: list(&electrodes, progress)? })
}

fn of_shapes(
    built: &BuiltArray,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Result<Vec<Clearance>, Obstacle>, Failure> {
    if !can_join(&built.inserts) {
        return Ok(Err(Obstacle::SeveralTrees));
    }
    let shapes = ShapeGrid::of_base(&built.base).exact_shapes(&built.inserts)?;
    let stored = built.array.grid().bounds_in_millimetres();
    let region = Bounds { min: stored.min + built.origin(), max: stored.max + built.origin() };
    let electrodes = match ShapeElectrodes::new(&shapes, region, progress)? {
        Ok(electrodes) => electrodes,
        Err(obstacle) => return Ok(Err(obstacle)),
    };
    messages.extend(sorted_without_repeats(shapes.notes.clone()));
    messages.extend(electrodes.note_of_missing(built));
    list(&electrodes, progress).map(Ok)
}

fn list(electrodes: &impl Electrodes, progress: &Progress) -> Result<Vec<Clearance>, Failure> {
    let mut pairs = Vec::new();
    for (pair, Gap { distance, ends: [from, to] }) in facing::gaps(electrodes, progress)? {
        let between = pair.map(|electrode| electrodes.potentials()[electrode]);
        pairs.push(Clearance { between, distance: without_noise(distance), from, to });
    }
    pairs.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    Ok(pairs)
}

/// Rounds to nine significant digits, so that equal gaps are equal and stay in the order of their
/// potentials.
fn without_noise(distance: f64) -> f64 {
    format!("{distance:.8e}").parse().unwrap_or(distance)
}

/// Returns the different values in rising order. 0 and -0 count as one.
fn sorted_potentials(potentials: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut potentials: Vec<f64> = potentials.map(|potential| potential + 0.0).collect();
    potentials.sort_unstable_by(f64::total_cmp);
    potentials.dedup();
    potentials
}

/// Names each electrode that is left out because it has no single potential.
fn notes_of_varying_potentials(built: &BuiltArray) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    for class in built.array.classes() {
        if !class.electrode || class.listed_potential().is_some() {
            continue;
        }
        let electrode = match &class.name {
            Some(name) => format!("the electrode `{name}`"),
            None => "an electrode".to_owned(),
        };
        let message = format!("{electrode} has no clearances, because its potential varies");
        let note = Diagnostic::note(codes::CLEARANCE_ELECTRODE_LEFT_OUT, message);
        notes.push(match &class.location {
            Some(location) => note.at(location),
            None => note,
        });
    }
    sorted_without_repeats(notes)
}
