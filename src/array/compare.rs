//! Where two arrays differ.

use super::{Array, Extent, Point, PointClass};

const MAX_EXAMPLES: usize = 10;

/// What a comparison may overlook.
#[derive(Clone, Copy, Debug, Default)]
pub struct Leniency {
    /// Parts, and the potentials of non-electrode points, are not compared. So a refined array can
    /// equal an unrefined one.
    pub electrodes_only: bool,
    /// Potentials that differ by no more than this count as equal.
    pub tolerance: f64,
}

/// The result of comparing two arrays.
#[derive(Debug, Default)]
pub struct Difference {
    /// How many points differ, and where they lie.
    pub extent: Extent,
    /// The first few differing points, with what each array has there.
    pub examples: Vec<([u32; 3], Point, Point)>,
}

impl Array {
    /// Compares the points of two arrays of one size. Where both points belong to parts, the parts
    /// must also have the same name and material.
    pub fn difference(&self, other: &Self, leniency: Leniency) -> Difference {
        let Leniency { electrodes_only, tolerance } = leniency;
        // A file stores an electrode as its potential plus twice the threshold, which rounds it.
        let rounding = 2.0 * self.max_voltage().max(other.max_voltage()) * f64::EPSILON;
        let agree = |a: Point, b: Point| match (a.electrode, b.electrode) {
            (true, true) => are_close(a.potential, b.potential, tolerance + rounding),
            (false, false) => electrodes_only || are_close(a.potential, b.potential, tolerance),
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

/// Whether two potentials differ by no more than `tolerance`, apart from what is lost when SIMION
/// prints one of them with 16 digits.
fn are_close(a: f64, b: f64, tolerance: f64) -> bool {
    /// Half a unit in the 16th digit, and then the rounding to the nearest `f64`.
    const PRINTING_ERROR: f64 = 5e-16 + f64::EPSILON / 2.0;
    a == b || (a - b).abs() <= tolerance + PRINTING_ERROR * a.abs().min(b.abs())
}

/// Whether the parts of two classes have the same name and material. A part or a material that
/// only one of the classes has is not compared.
fn parts_agree(ours: &PointClass, theirs: &PointClass) -> bool {
    let (Some(ours), Some(theirs)) = (&ours.part, &theirs.part) else { return true };
    ours.name == theirs.name && ours.material.iter().zip(&theirs.material).all(|(a, b)| a == b)
}
