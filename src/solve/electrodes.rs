//! The electrodes of a `.pa#`, in the groups that fast adjust can set.

use std::collections::BTreeMap;

use crate::array::{Array, is_electrode_number};

/// In its own solution, a numbered electrode has this potential.
pub const BASIS_VOLTS: f64 = 10_000.0;

/// The electrodes that one solution belongs to. The scalable group comes first, as in a `.pa0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Group {
    /// Every electrode whose potential is neither 0 nor an electrode number.
    Scalable,
    Number(u32),
}

impl Group {
    /// Returns the group of an entry in the table of a `.pa0`.
    pub fn of_entry(entry: u32) -> Self {
        if entry == 0 { Self::Scalable } else { Self::Number(entry) }
    }

    pub fn entry(self) -> u32 {
        match self {
            Self::Scalable => 0,
            Self::Number(number) => number,
        }
    }
}

pub struct Electrodes {
    /// The index of the first point of each group that has points.
    pub first_points: BTreeMap<Group, u64>,
    /// How much a potential may have been rounded when it was stored in a file.
    rounding: f64,
}

impl Electrodes {
    pub fn of(array: &Array) -> Self {
        let rounding = 4.0 * f64::EPSILON * array.max_voltage();
        let mut electrodes = Self { first_points: BTreeMap::new(), rounding };
        let width = u64::from(array.grid().size[0]);
        for (row, first_point) in
            array.rows(0..array.grid().row_count()).zip((0..).step_by(width as usize))
        {
            for (stretch, class) in
                row.stretches().filter(|(_, class)| array.class(*class).electrode)
            {
                let count = if array.class(class).potential.is_some() { 1 } else { stretch.len() };
                for x in stretch.take(count) {
                    if let Some(group) =
                        electrodes.group_of(array.point_in(&row, class, x).potential)
                    {
                        electrodes.first_points.entry(group).or_insert(first_point + u64::from(x));
                    }
                }
            }
        }
        electrodes
    }

    /// Returns `None` for an electrode at 0, which always stays there.
    pub fn group_of(&self, potential: f64) -> Option<Group> {
        let whole = potential.round();
        match (potential - whole).abs() <= self.rounding {
            true if whole == 0.0 => None,
            true if is_electrode_number(whole) => Some(Group::Number(whole as u32)),
            _ => Some(Group::Scalable),
        }
    }

    /// Returns the potential that an electrode has in the solution of a group.
    pub fn in_solution_of(&self, group: Group, potential: f64) -> f64 {
        match self.group_of(potential) {
            own if own != Some(group) => 0.0,
            Some(Group::Scalable) => potential,
            _ => BASIS_VOLTS,
        }
    }

    /// Returns the potential that an electrode has under some voltages. A number that is not among
    /// them is at 0, and the scalable group keeps its potentials.
    pub fn under(&self, voltages: &BTreeMap<u32, f64>, potential: f64) -> f64 {
        match self.group_of(potential) {
            Some(Group::Number(number)) => voltages.get(&number).copied().unwrap_or_default(),
            Some(Group::Scalable) => potential,
            None => 0.0,
        }
    }
}
