//! Dimensions that a daughter inherits from its mother.
//!
//! A negative dimension means "as large as fits in the mother, at the daughter's position". All
//! lengths here are full lengths in millimetres, and not GEANT3's half lengths.

use crate::geometry::Vector;
use crate::geometry::tree::{Body, Kind};

/// The space that a mother has for a daughter at some position.
#[derive(Clone, Copy)]
pub struct SpaceInMother<'a> {
    pub mother: &'a Body,
    /// The position of the daughter's centre in the mother.
    pub offset: Vector,
}

impl SpaceInMother<'_> {
    /// Returns the greatest length along z that fits.
    pub fn length(&self) -> f64 {
        let bounds = self.mother.solid().bounds();
        let [low, high] = match self.mother_primitive() {
            (Some(Kind::CutTube), values) => [-values[2] / 2.0, values[2] / 2.0],
            _ => [bounds.min.z, bounds.max.z],
        };
        2.0 * (high - self.offset.z).min(self.offset.z - low)
    }

    /// Returns the width or radius that fits, for a daughter that is `length` long.
    ///
    /// `role` says which dimension is wanted, as in [`super::shapes::Shape`]. If the daughter has
    /// one value for both its ends, the result fits at both.
    pub fn transverse(&self, role: &str, length: f64) -> f64 {
        let [at_low_end, at_high_end] = [-0.5, 0.5].map(|side| {
            let z = side * length;
            let is_low_end = side < 0.0;
            match &role[..1] {
                "r" => self.radii(z, is_low_end)[0],
                "R" => self.radii(z, is_low_end)[1],
                _ => self.width(role, z),
            }
        });
        match role.as_bytes() {
            [_, b'1', ..] => at_low_end,
            [_, b'2', ..] => at_high_end,
            b"r" => at_low_end.max(at_high_end),
            _ => at_low_end.min(at_high_end),
        }
    }

    /// Returns the inner and the outer radius that fit at the height `z` in the daughter.
    ///
    /// If the mother has a step at that height, `above_step` chooses the side of the step.
    pub fn radii(&self, z: f64, above_step: bool) -> [f64; 2] {
        let [inner, outer] = match self.mother_primitive() {
            (Some(Kind::Tube | Kind::CutTube | Kind::Sphere | Kind::Hype), values) => {
                [values[0], values[1]]
            }
            (Some(Kind::Cone), values) => [
                self.interpolate(values[0], values[2], z),
                self.interpolate(values[1], values[3], z),
            ],
            (Some(Kind::Polycone | Kind::Polyhedra), _) => self.polycone_radii(z, above_step),
            _ => return [0.0, self.width("x", z).min(self.width("y", z)) / 2.0],
        };
        [inner, outer - self.offset.xy().norm()]
    }

    /// Returns the radii of a mother that is made of z planes, or zeros beyond its ends.
    fn polycone_radii(&self, z: f64, above_step: bool) -> [f64; 2] {
        let Some(primitive) = self.mother.as_primitive() else { return [0.0; 2] };
        let height = self.offset.z + z;
        let nudged_height = height + if above_step { 1e-9 } else { -1e-9 };
        for pair in primitive.rows::<3>(0).windows(2) {
            let [low_inner, low_outer, low_z] = pair[0];
            let [high_inner, high_outer, high_z] = pair[1];
            if (low_z < nudged_height) != (high_z < nudged_height) {
                let fraction = (height - low_z) / (high_z - low_z);
                return [
                    low_inner + (high_inner - low_inner) * fraction,
                    low_outer + (high_outer - low_outer) * fraction,
                ];
            }
        }
        [0.0; 2]
    }

    /// Returns the width along x or y that fits at the height `z` in the daughter.
    fn width(&self, role: &str, z: f64) -> f64 {
        let (kind, values) = self.mother_primitive();
        let axis = usize::from(role.starts_with('y'));
        // The arguments are the indices of the mother's width at its low end and at its high end.
        let between = |low: usize, high: usize| self.interpolate(values[low], values[high], z);
        let mother_width = match kind {
            Some(Kind::Trd) => between(2 * axis, 2 * axis + 1),
            Some(Kind::Trap) if axis == 1 => between(3, 7),
            Some(Kind::Trap) if role.ends_with('-') => between(4, 8),
            Some(Kind::Trap) if role.ends_with('+') => between(5, 9),
            Some(Kind::Trap) => between(4, 8).min(between(5, 9)),
            Some(Kind::Para) => values[axis],
            _ => self.mother_size()[axis],
        };
        // A daughter that is moved along z in a leaning mother is moved sideways to follow the
        // lean, so its offset takes no width away.
        let follows_lean = matches!(kind, Some(Kind::Trap | Kind::Para)) && self.offset.z != 0.0;
        if follows_lean { mother_width } else { mother_width - 2.0 * self.offset[axis].abs() }
    }

    /// Interpolates between the values at the mother's two ends, to the height `z` in the daughter.
    fn interpolate(&self, low: f64, high: f64, z: f64) -> f64 {
        let fraction = (0.5 + (self.offset.z + z) / self.mother_size().z).clamp(0.0, 1.0);
        low + (high - low) * fraction
    }

    fn mother_size(&self) -> Vector {
        self.mother.solid().bounds().size()
    }

    /// Returns the mother's kind and values. The kind is `None` if the mother is not a primitive.
    fn mother_primitive(&self) -> (Option<Kind>, &[f64]) {
        match self.mother.as_primitive() {
            Some(primitive) => (Some(primitive.kind), &primitive.values),
            None => (None, &[]),
        }
    }
}
