//! Where two arrays differ.

use super::{Array, Extent, Point};

const EXAMPLES: usize = 10;

#[derive(Debug, Default)]
pub struct Difference {
    pub extent: Extent,
    /// The first few differing points, with what each array has there.
    pub examples: Vec<([u32; 3], Point, Point)>,
}

impl Array {
    /// Compares the points of two arrays of one size. With `electrodes_only`, the potentials of
    /// non-electrode points do not count, so a refined array can equal an unrefined one. Where
    /// both points belong to parts, those must have one name and material too.
    pub fn difference(&self, other: &Self, electrodes_only: bool) -> Difference {
        // A file stores an electrode as its potential plus twice the threshold, which rounds it.
        let rounding = 2.0 * self.max_voltage().max(other.max_voltage()) * f64::EPSILON;
        let agree = |a: Point, b: Point| match (a.electrode, b.electrode) {
            (true, true) => (a.potential - b.potential).abs() <= rounding,
            (false, false) => electrodes_only || a.potential == b.potential,
            _ => false,
        };
        let mut found = Difference::default();
        for index in 0..self.grid.row_count() {
            let (ours, theirs) = (self.row(index), other.row(index));
            let [y, z] = self.grid.row_position(index);
            for (stretch, our_ink, their_ink) in ours.beside(&theirs) {
                let uniform =
                    self.ink(our_ink).potential.and(other.ink(their_ink).potential).is_some();
                let parts = self.ink(our_ink).part.as_ref().zip(other.ink(their_ink).part.as_ref());
                let same_part = electrodes_only
                    || parts.is_none_or(|(a, b)| {
                        a.name == b.name && a.material.iter().zip(&b.material).all(|(a, b)| a == b)
                    });
                let step = if uniform { stretch.len() } else { 1 };
                for x in stretch.step_by(step) {
                    let (a, b) =
                        (self.point_in(&ours, our_ink, x), other.point_in(&theirs, their_ink, x));
                    if !(same_part && agree(a, b)) {
                        let differing = x..x + step as u32;
                        let shown = differing.clone().take(EXAMPLES - found.examples.len());
                        found.examples.extend(shown.map(|x| ([x, y, z], a, b)));
                        found.extent.add_run(differing, [y, z]);
                    }
                }
            }
        }
        found
    }
}
