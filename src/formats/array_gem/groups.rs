//! Sorts the points of an array into the groups that one `electrode` or `non_electrode` writes.

use super::{MAX_SHAPES, too_many_shapes};
use crate::array::{Array, BLANK, ClassId, Point, PointClass, as_typed};
use crate::base::{Failure, Progress};

/// Which potentials of non-electrode points are kept. Those of a function never are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpacePotentials {
    Fixed,
    FixedExceptField,
}

/// The points that a GEM text must give.
pub struct Groups {
    /// Each class is one group with a fixed potential. Empty space at 0 comes first, then the
    /// electrodes, and then the other non-electrode points.
    pub array: Array,
    /// Some non-electrode points had a potential that is not kept, and are now at 0.
    pub has_lost_potentials: bool,
}

impl Groups {
    pub fn of(array: &Array, space: SpacePotentials, progress: &Progress) -> Result<Self, Failure> {
        let electrodes = array.electrode_potentials();
        let mut space_potentials = Vec::new();
        let mut has_lost_potentials = false;
        let kept_potential = |class: &PointClass| {
            class.potential.filter(|_| space == SpacePotentials::Fixed || !class.is_field())
        };
        for (class, extent) in array.classes().iter().zip(array.class_extents()) {
            match kept_potential(class) {
                _ if class.electrode || extent.points == 0 => {}
                Some(0.0) => {}
                Some(potential) => space_potentials.push(potential),
                None => has_lost_potentials = true,
            }
        }
        space_potentials.sort_by(f64::total_cmp);
        space_potentials.dedup();
        if electrodes.len() + space_potentials.len() > MAX_SHAPES / 2 {
            return Err(too_many_shapes().into());
        }

        let group_of = |Point { electrode, potential }: Point| {
            let (potentials, first_id) = if electrode {
                (&electrodes, 1)
            } else {
                (&space_potentials, 1 + electrodes.len())
            };
            // Adding zero makes -0 into 0.
            let found = potentials.binary_search_by(|other| other.total_cmp(&(potential + 0.0)));
            found.map_or(BLANK, |index| (first_id + index) as ClassId)
        };
        let classes = classes_of(&electrodes, &space_potentials, array.max_voltage());
        let grouped = array.with_converted_rows(classes, progress, |row, new_row| {
            for (xs, id) in row.stretches() {
                let class = array.class(id);
                if !class.electrode && kept_potential(class).is_none() {
                    new_row.extend_to(xs.end, BLANK);
                } else if class.potential.is_some() {
                    new_row.extend_to(xs.end, group_of(array.point_in(&row, id, xs.start)));
                } else {
                    for x in xs {
                        new_row.extend_to(x + 1, group_of(array.point_in(&row, id, x)));
                    }
                }
            }
        })?;
        Ok(Self { array: grouped, has_lost_potentials })
    }
}

fn classes_of(electrodes: &[f64], space_potentials: &[f64], max_voltage: f64) -> Vec<PointClass> {
    let mut classes = vec![PointClass::new(false, Some(0.0))];
    for potential in electrodes {
        classes.push(PointClass::new(true, Some(as_typed(*potential, max_voltage))));
    }
    for potential in space_potentials {
        classes.push(PointClass::new(false, Some(*potential)));
    }
    classes
}
