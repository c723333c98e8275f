//! Finds the least distance between each two electrodes that face each other.

use super::BuiltArray;
use crate::base::{Diagnostic, Failure, Progress};
use crate::geometry::Vector;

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

/// What stands for the electrodes in a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeasuredOn {
    Shapes,
    Points,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Clearances {
    pub measured_on: MeasuredOn,
    /// The smallest comes first.
    pub pairs: Vec<Clearance>,
}

/// Measures the gaps between the electrodes of an array. So far, it looks only along x.
pub fn clearances(
    built: &BuiltArray,
    progress: &Progress,
    _messages: &mut Vec<Diagnostic>,
) -> Result<Clearances, Failure> {
    let array = &built.array;
    let grid = array.grid();
    let mut pairs: Vec<Clearance> = Vec::new();
    for index in 0..grid.row_count() {
        progress.check()?;
        let [y, z] = grid.row_position(index);
        let position = |x: u32| {
            let cells = Vector::new(x.into(), y.into(), z.into());
            built.origin() + cells.component_mul(&Vector::from(grid.spacing))
        };
        let mut last: Option<(f64, Vector)> = None;
        for (xs, class) in array.row(index).stretches() {
            let class = array.class(class);
            let Some(potential) = class.potential.filter(|_| class.electrode) else { continue };
            if let Some(before) = last.filter(|before| before.0 != potential) {
                let here = (potential, position(xs.start));
                let (low, high) =
                    if before.0 < potential { (before, here) } else { (here, before) };
                let distance = (high.1 - low.1).norm();
                let between = [low.0, high.0];
                pairs.retain(|pair| pair.between != between || pair.distance <= distance);
                if pairs.iter().all(|pair| pair.between != between) {
                    pairs.push(Clearance { between, distance, from: low.1, to: high.1 });
                }
            }
            last = Some((potential, position(xs.end - 1)));
        }
    }
    pairs.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    Ok(Clearances { measured_on: MeasuredOn::Points, pairs })
}
