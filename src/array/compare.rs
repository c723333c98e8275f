//! Where two arrays differ.

use super::{Array, Extent, Point, PointClass};

const MAX_EXAMPLES: usize = 10;

/// The result of comparing two arrays.
#[derive(Debug, Default)]
pub struct Difference {
    /// How many points differ, and where they lie.
    pub extent: Extent,
    /// The first few differing points, with what each array has there.
    pub examples: Vec<([u32; 3], Point, Point)>,
}

impl Array {
    /// Compares the points of two arrays of one size. With `electrodes_only`, the potentials of
    /// non-electrode points do not count, so a refined array can equal an unrefined one. Where
    /// both points belong to parts, the parts must also have the same name and material, unless
    /// `electrodes_only` is set.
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
            let ours = self.row(index);
            let theirs = other.row(index);
            let [y, z] = self.grid.row_position(index);
            for (xs, our_id, their_id) in ours.beside(&theirs) {
                let our_class = self.class(our_id);
                let their_class = other.class(their_id);
                let same_part = electrodes_only || parts_agree(our_class, their_class);
                // If both potentials are fixed, one comparison serves the whole range.
                let is_uniform = our_class.potential.is_some() && their_class.potential.is_some();
                let step = if is_uniform { xs.len() } else { 1 };
                for x in xs.step_by(step) {
                    let a = self.point_in(&ours, our_id, x);
                    let b = other.point_in(&theirs, their_id, x);
                    if !(same_part && agree(a, b)) {
                        let differing = x..x + step as u32;
                        let listed = differing.clone().take(MAX_EXAMPLES - found.examples.len());
                        found.examples.extend(listed.map(|x| ([x, y, z], a, b)));
                        found.extent.add_run(differing, [y, z]);
                    }
                }
            }
        }
        found
    }
}

/// Whether the parts of two classes have the same name and material. A part or a material that
/// only one of the classes has is not compared.
fn parts_agree(ours: &PointClass, theirs: &PointClass) -> bool {
    let (Some(ours), Some(theirs)) = (&ours.part, &theirs.part) else { return true };
    ours.name == theirs.name && ours.material.iter().zip(&theirs.material).all(|(a, b)| a == b)
}
