//! The size, spacing and symmetry of an array.

use crate::wording::{grouped, number, numbers};

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

const MAX_POINTS: u64 = 20_000_000_000;
/// Memory follows the number of rows along x, not the number of points.
const MAX_ROWS: u64 = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// x is the axis, and y the radius.
    Cylindrical,
    Planar,
}

impl Symmetry {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cylindrical => "cylindrical",
            Self::Planar => "planar",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Electrostatic,
    Magnetic,
}

impl Field {
    pub fn name(self) -> &'static str {
        match self {
            Self::Electrostatic => "electrostatic",
            Self::Magnetic => "magnetic",
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Electrostatic => "V",
            Self::Magnetic => "Mag",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// Points along each axis. A 2D array has one along z.
    pub size: [u32; 3],
    /// Millimetres a grid unit.
    pub spacing: [f64; 3],
    pub symmetry: Symmetry,
    /// A mirror plane passes through the points of index 0.
    pub mirror: [bool; 3],
    pub field: Field,
    /// The magnetic scale factor.
    pub ng: u32,
    /// The bits of a `.pa` header's flags that no other field accounts for.
    pub other_flags: u32,
}

impl Grid {
    pub const MAX_SIDE: u32 = 90_000;
    pub const DEFAULT_NG: u32 = 100;
    /// In `other_flags`: SIMION must not refine the array.
    pub const NOT_REFINABLE: u32 = 1 << 28;

    pub fn planar(size: [u32; 3]) -> Self {
        Self {
            size,
            spacing: [1.0; 3],
            symmetry: Symmetry::Planar,
            mirror: [false; 3],
            field: Field::Electrostatic,
            ng: Self::DEFAULT_NG,
            other_flags: 0,
        }
    }

    pub fn point_count(&self) -> u64 {
        self.size.iter().map(|side| u64::from(*side)).product()
    }

    pub fn row_count(&self) -> usize {
        self.size[1] as usize * self.size[2] as usize
    }

    /// The y and z of a row.
    pub fn row_position(&self, row: usize) -> [u32; 2] {
        let ny = self.size[1] as usize;
        [(row % ny) as u32, (row / ny) as u32]
    }

    pub fn holds(&self, point: [u32; 3]) -> bool {
        (0..3).all(|axis| point[axis] < self.size[axis])
    }

    pub fn is_flat(&self) -> bool {
        self.size[2] == 1
    }

    /// `xz`, or `none`.
    pub fn mirror_name(&self) -> String {
        let letters: String =
            (0..3).filter(|axis| self.mirror[*axis]).map(|axis| AXIS_NAMES[axis]).collect();
        if letters.is_empty() { "none".to_owned() } else { letters }
    }

    /// `101 × 41 × 1`
    pub fn size_name(&self) -> String {
        numbers(self.size.map(f64::from), " × ")
    }

    /// `0.5 mm`, or all three if they differ.
    pub fn spacing_name(&self) -> String {
        let cubic = self.spacing.iter().all(|side| *side == self.spacing[0]);
        format!("{} mm", numbers(self.spacing.into_iter().take(if cubic { 1 } else { 3 }), " × "))
    }

    pub fn description(&self) -> String {
        format!(
            "{} {}, mirror {}, {}, cells of {}",
            self.size_name(),
            self.symmetry.name(),
            self.mirror_name(),
            self.field.name(),
            self.spacing_name()
        )
    }

    /// Says why SIMION, or geomf, could not hold such an array.
    pub fn validate(&self) -> Result<(), String> {
        self.validate_with_cells(1e-6, 900.0)
    }

    /// A hall or a transistor can be looked at with cells that SIMION would refuse.
    pub fn validate_at_any_scale(&self) -> Result<(), String> {
        self.validate_with_cells(1e-12, 1e9)
    }

    fn validate_with_cells(&self, smallest: f64, largest: f64) -> Result<(), String> {
        for (axis, least) in [3, 3, 1].into_iter().enumerate() {
            let (name, side, spacing) = (AXIS_NAMES[axis], self.size[axis], self.spacing[axis]);
            if !(least..=Self::MAX_SIDE).contains(&side) {
                return Err(format!("n{name} is {side}, but must be from {least} to 90,000"));
            }
            if !(smallest..=largest).contains(&spacing) {
                let [spacing, smallest, largest] = [spacing, smallest, largest].map(number);
                return Err(format!(
                    "d{name} is {spacing}, but a cell must be from {smallest} to {largest} mm"
                ));
            }
        }
        if self.point_count() > MAX_POINTS {
            let (count, limit) = (grouped(self.point_count()), grouped(MAX_POINTS));
            return Err(format!("the array would have {count} points; the limit is {limit}"));
        }
        if self.row_count() as u64 > MAX_ROWS {
            return Err(format!("ny × nz is beyond the limit of {}", grouped(MAX_ROWS)));
        }
        if self.symmetry == Symmetry::Cylindrical && !self.is_flat() {
            return Err("a 3D array must be planar: a cylindrical one has nz = 1".to_owned());
        }
        if self.ng > Self::MAX_SIDE {
            return Err(format!("ng is {}, but must be at most 90,000", self.ng));
        }
        Ok(())
    }
}
