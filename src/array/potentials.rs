//! Questions about the potentials that an array holds.

use std::collections::HashSet;

use super::{Array, PointClass};

impl PointClass {
    /// Whether the points are empty space whose potentials came with the array, and have so many
    /// values that they may be a solved field.
    pub fn is_field(&self) -> bool {
        !self.electrode && self.in_field && !self.from_doubling
    }
}

impl Array {
    /// Returns how far a file may round the potential of an electrode. It stores the potential plus
    /// twice the threshold.
    pub fn rounding_error(&self) -> f64 {
        2.0 * self.max_voltage() * f64::EPSILON
    }

    /// Whether the space between the electrodes holds a smooth field, as it does after Refine.
    ///
    /// Double also leaves many potentials in empty space. But it repeats a few values along the
    /// metal, and leaves most of the space at 0.
    pub fn has_smooth_field(&self) -> bool {
        let mut space_points = 0;
        let mut field_points = 0;
        let mut field_values = 0;
        for (class, extent) in self.classes.iter().zip(self.class_extents()) {
            if class.is_field() && class.potential.is_none() && extent.points > 0 {
                return true;
            }
            if !class.electrode {
                space_points += extent.points;
            }
            if class.is_field() {
                field_points += extent.points;
                field_values += u64::from(extent.points > 0);
            }
        }
        let fills_much_space = 4 * field_points > space_points;
        let seldom_repeats = 3 * field_values > field_points;
        fills_much_space || seldom_repeats
    }

    /// Returns every potential that an electrode point has, in rising order.
    pub fn electrode_potentials(&self) -> Vec<f64> {
        let mut found = HashSet::new();
        // Adding zero makes -0 into 0.
        let mut add = |potential: f64| found.insert((potential + 0.0).to_bits());
        let mut any_varies = false;
        for (class, extent) in self.classes.iter().zip(self.class_extents()) {
            match class.potential {
                _ if !class.electrode || extent.points == 0 => {}
                Some(potential) => _ = add(potential),
                None => any_varies = true,
            }
        }
        let rows_to_search = if any_varies { self.grid.row_count() } else { 0 };
        for row in self.rows(0..rows_to_search) {
            for (xs, id) in row.stretches() {
                let class = self.class(id);
                if class.electrode && class.potential.is_none() {
                    for x in xs {
                        add(row.values[x as usize]);
                    }
                }
            }
        }
        let mut potentials: Vec<f64> = found.into_iter().map(f64::from_bits).collect();
        potentials.sort_by(f64::total_cmp);
        potentials
    }
}

/// Returns the shortest number that a file stores in the same way as this electrode's potential. So
/// a potential that was read as 0.10000000000582 is written as 0.1.
pub fn as_typed(potential: f64, max_voltage: f64) -> f64 {
    let stored = |value: f64| value + 2.0 * max_voltage;
    let rounded = |decimals: usize| format!("{potential:.decimals$e}").parse().ok();
    let mut candidates = (0..16).filter_map(rounded);
    let shortest = candidates.find(|candidate| stored(*candidate) == stored(potential));
    // Adding zero makes -0 into 0.
    shortest.unwrap_or(potential) + 0.0
}
