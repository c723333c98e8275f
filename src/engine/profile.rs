//! The potential and the field of a refined array along a straight line.

use crate::array::{Array, FieldType, Symmetry};
use crate::base::wording::numbers;
use crate::geometry::Vector;
use crate::solve::field_at;

const SAMPLES_IN_A_CELL: f64 = 2.0;
const MAX_INTERVALS: f64 = 20_000.0;

/// Samples at equal steps along a line. Those outside the array and its mirror images are left out.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldProfile {
    /// The samples, in order of distance.
    pub samples: Vec<ProfileSample>,
    /// The distance between two samples in millimetres, unless some between them were left out.
    pub step: f64,
    pub field_type: FieldType,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProfileSample {
    /// The distance from the start of the line, in millimetres.
    pub distance: f64,
    /// The position in the millimetres of the rulers.
    pub position: Vector,
    /// The potential, in volts or Mags.
    pub potential: f64,
    /// Ex, Ey and Ez, in volts or Mags for each millimetre.
    pub field: Vector,
    /// The component of the field that points along the line.
    pub field_along: f64,
    /// The strength of the field, |E|.
    pub strength: f64,
}

impl FieldProfile {
    /// Samples the line about twice in each cell. `from` and `to` are in the millimetres of the
    /// rulers, in which point (0, 0, 0) of the array lies at `origin`.
    pub fn along(array: &Array, origin: Vector, from: Vector, to: Vector) -> Self {
        let grid = array.grid();
        let line = to - from;
        let length = line.norm();
        let direction = if length > 0.0 { line / length } else { Vector::zeros() };
        let mut spacing = Vector::from(grid.spacing);
        if grid.symmetry == Symmetry::Cylindrical {
            spacing.z = spacing.y;
        }
        let cells = line.component_div(&spacing).norm();
        // Without the slack, a rounding error could add an interval and move every sample.
        let intervals = (SAMPLES_IN_A_CELL * cells * (1.0 - 1e-12)).ceil().min(MAX_INTERVALS);
        let step = length / intervals.max(1.0);
        let sample_at = |index: u32| {
            let distance = f64::from(index) * step;
            let position = from + distance * direction;
            let is_finite = position.iter().all(|coordinate| coordinate.is_finite());
            let sample = field_at(array, position - origin).filter(|_| is_finite)?;
            Some(ProfileSample {
                distance,
                position,
                potential: sample.potential,
                field: sample.field,
                field_along: sample.field.dot(&direction),
                strength: sample.field.norm(),
            })
        };
        let samples = (0..=intervals as u32).filter_map(sample_at).collect();
        Self { samples, step, field_type: grid.field }
    }

    /// Returns the unit of the potential, and the letter for the field.
    pub fn unit_and_letter(&self) -> (&'static str, char) {
        match self.field_type {
            FieldType::Electrostatic => ("V", 'E'),
            FieldType::Magnetic => ("Mags", 'H'),
        }
    }

    /// Returns a table with one line for each sample, under a heading that gives the units.
    pub fn to_csv(&self) -> String {
        let (unit, letter) = self.unit_and_letter();
        let mut text = format!("distance (mm),x (mm),y (mm),z (mm),potential ({unit})");
        for component in ["x", "y", "z", " along the line"] {
            text += &format!(",{letter}{component} ({unit}/mm)");
        }
        text += &format!(",|{letter}| ({unit}/mm)\n");
        for sample in &self.samples {
            let mut values = vec![sample.distance];
            values.extend(&sample.position);
            values.push(sample.potential);
            values.extend(&sample.field);
            values.extend([sample.field_along, sample.strength]);
            text += &numbers(values, ",");
            text.push('\n');
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::array::{ArrayBuilder, Grid, Point};

    /// Two plates that are 5 mm apart along x, at 0 and 100 V.
    fn plates(field: FieldType) -> Array {
        let grid = Grid { spacing: [0.5; 3], field, ..Grid::planar([11, 11, 1]) };
        let mut builder = ArrayBuilder::new(grid, Array::DEFAULT_MAX_VOLTAGE);
        for x in (0..121).map(|index| index % 11) {
            builder.push(Point { electrode: x % 10 == 0, potential: 10.0 * f64::from(x) }, 1);
        }
        builder.finish()
    }

    #[test]
    fn the_field_between_plates_is_uniform() {
        let origin = Vector::new(10.0, 0.0, 0.0);
        let [from, to] = [Vector::new(14.0, 0.0, 0.0), Vector::new(11.0, 4.0, 0.0)];
        let profile = FieldProfile::along(&plates(FieldType::Electrostatic), origin, from, to);
        assert_eq!(profile.samples.len(), 21);
        for sample in &profile.samples {
            assert!((sample.potential - (80.0 - 12.0 * sample.distance)).abs() < 1e-9);
            assert!((sample.field_along - 12.0).abs() < 1e-9);
        }
        assert_eq!(profile.to_csv().lines().nth(1), Some("0,14,0,0,80,-20,0,0,12,20"));
    }

    #[test]
    fn samples_outside_the_array_are_left_out() {
        let array = plates(FieldType::Magnetic);
        let along_x = |from: f64, to: f64| {
            FieldProfile::along(&array, Vector::zeros(), from * Vector::x(), to * Vector::x())
        };
        let profile = along_x(-2.0, 9.0);
        assert_eq!((profile.samples.len(), profile.samples[0].distance), (21, 2.0));
        assert!(profile.to_csv().contains("potential (Mags),Hx (Mags/mm)"));
        assert_eq!(along_x(1.0, 1.0).samples.len(), 1);
        assert!(along_x(1.0, f64::NAN).samples.is_empty());
        assert_eq!(along_x(1.0, 1e30).samples.len(), 1);
    }
}
