//! The size, spacing and symmetry of an array.

use crate::base::wording::{number, numbers, with_commas};
use crate::base::{Diagnostic, codes};
use crate::geometry::{Bounds, Vector};

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

const MAX_POINTS: u64 = 20_000_000_000;
/// Rows have their own limit, because memory grows with the rows along x and not with the points.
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
pub enum FieldType {
    Electrostatic,
    Magnetic,
}

impl FieldType {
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

/// Everything that defines an array, apart from its points.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// The number of points along each axis. A 2D array has one point along z.
    pub size: [u32; 3],
    /// The size of a cell along each axis, in millimetres.
    pub spacing: [f64; 3],
    pub symmetry: Symmetry,
    /// Whether each axis is mirrored. The mirror plane passes through the points of index 0.
    pub mirror: [bool; 3],
    pub field: FieldType,
    /// The magnetic scale factor.
    pub ng: u32,
    /// The bits of a `.pa` header's flags that no other field accounts for.
    pub other_flags: u32,
}

impl Grid {
    pub const MAX_SIDE: u32 = 90_000;
    pub const DEFAULT_NG: u32 = 100;
    /// The bit of `other_flags` which tells SIMION not to refine the array.
    pub const NOT_REFINABLE: u32 = 1 << 28;

    /// Returns the bit of `other_flags` which says that an axis is mirrored with a change of sign.
    pub fn sign_change_flag(axis: usize) -> u32 {
        1 << (29 + axis)
    }

    /// Whether the mirror across an axis changes the sign of the potential.
    pub fn changes_sign(&self, axis: usize) -> bool {
        self.other_flags & Self::sign_change_flag(axis) != 0 && self.size[axis] > 1
    }

    pub fn planar(size: [u32; 3]) -> Self {
        Self {
            size,
            spacing: [1.0; 3],
            symmetry: Symmetry::Planar,
            mirror: [false; 3],
            field: FieldType::Electrostatic,
            ng: Self::DEFAULT_NG,
            other_flags: 0,
        }
    }

    pub fn point_count(&self) -> u64 {
        self.size.iter().map(|side| u64::from(*side)).product()
    }

    /// Returns the box from the first point to the last, in indices.
    pub fn index_bounds(&self) -> Bounds {
        let last_point = Vector::from(self.size.map(|side| f64::from(side - 1)));
        Bounds::between(Vector::zeros(), last_point)
    }

    /// Returns the box from the first point to the last, in millimetres from the first point.
    pub fn bounds_in_millimetres(&self) -> Bounds {
        let last_point = self.index_bounds().max.component_mul(&Vector::from(self.spacing));
        Bounds::between(Vector::zeros(), last_point)
    }

    pub fn row_count(&self) -> usize {
        self.size[1] as usize * self.size[2] as usize
    }

    /// Returns the y and z of a row.
    pub fn row_position(&self, row: usize) -> [u32; 2] {
        let ny = self.size[1] as usize;
        [(row % ny) as u32, (row / ny) as u32]
    }

    /// Whether the grid has a point with these indices.
    pub fn holds(&self, point: [u32; 3]) -> bool {
        (0..3).all(|axis| point[axis] < self.size[axis])
    }

    /// Returns the number of a point in the order of a file.
    pub fn index_of(&self, point: [u32; 3]) -> u64 {
        let [nx, ny, _] = self.size.map(u64::from);
        let [x, y, z] = point.map(u64::from);
        x + nx * (y + ny * z)
    }

    /// Returns the point that has this number, and the next point along an axis. Returns `None` if
    /// there is no next point.
    pub fn ends_of_link(&self, index: u64, axis: usize) -> Option<[[u32; 3]; 2]> {
        let lower = self.indices_of(index);
        let mut upper = lower;
        upper[axis] += 1;
        self.holds(upper).then_some([lower, upper])
    }

    /// Returns the point that has an index. It undoes [`Self::index_of`].
    pub fn indices_of(&self, index: u64) -> [u32; 3] {
        let width = u64::from(self.size[0]);
        let [y, z] = self.row_position((index / width) as usize);
        [(index % width) as u32, y, z]
    }

    /// Whether an axis is mirrored, with or without a change of sign.
    pub fn is_reflected(&self, axis: usize) -> bool {
        self.mirror[axis] || self.other_flags & Self::sign_change_flag(axis) != 0
    }

    /// Whether the grid is 2D.
    pub fn is_flat(&self) -> bool {
        self.size[2] == 1
    }

    /// Returns the mirrored axes as text, such as `xz` or `none`.
    pub fn mirror_name(&self) -> String {
        let letters: String =
            (0..3).filter(|axis| self.mirror[*axis]).map(|axis| AXIS_NAMES[axis]).collect();
        if letters.is_empty() { "none".to_owned() } else { letters }
    }

    /// Returns the size as text, such as `101 × 41 × 1`.
    pub fn size_name(&self) -> String {
        numbers(self.size.map(f64::from), " × ")
    }

    /// Returns the cell size as text, such as `0.5 mm`. It gives all three sides if they differ.
    pub fn spacing_name(&self) -> String {
        let cubic = self.spacing.iter().all(|side| *side == self.spacing[0]);
        let sides_shown = if cubic { 1 } else { 3 };
        format!("{} mm", numbers(self.spacing.into_iter().take(sides_shown), " × "))
    }

    /// Describes the grid in one line for the user.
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

    /// Checks that SIMION, and geomf, can hold an array with this grid.
    pub fn validate(&self) -> Result<(), GridError> {
        self.validate_with_cells(1e-6, 900.0)
    }

    /// As [`Self::validate`], but allows cells that SIMION would refuse. A detector hall needs
    /// larger cells, and a transistor needs smaller ones.
    pub fn validate_at_any_scale(&self) -> Result<(), GridError> {
        self.validate_with_cells(1e-12, 1e9)
    }

    fn validate_with_cells(&self, smallest: f64, largest: f64) -> Result<(), GridError> {
        for (axis, least) in [3, 3, 1].into_iter().enumerate() {
            let points = self.size[axis];
            if !(least..=Self::MAX_SIDE).contains(&points) {
                return Err(GridError::PointsAlongAxis { axis, points, least });
            }
            let spacing = self.spacing[axis];
            if !(smallest..=largest).contains(&spacing) {
                return Err(GridError::CellSize { axis, spacing, smallest, largest });
            }
        }
        if self.point_count() > MAX_POINTS {
            return Err(GridError::TooManyPoints(self.point_count()));
        }
        if self.row_count() as u64 > MAX_ROWS {
            return Err(GridError::TooManyRows);
        }
        if self.symmetry == Symmetry::Cylindrical && !self.is_flat() {
            return Err(GridError::CylindricalIn3d);
        }
        if self.ng > Self::MAX_SIDE {
            return Err(GridError::NgTooLarge(self.ng));
        }
        Ok(())
    }
}

/// The reason why a grid is not valid.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum GridError {
    #[error("n{} is {points}, but must be from {least} to 90,000", AXIS_NAMES[*axis])]
    PointsAlongAxis { axis: usize, points: u32, least: u32 },
    #[error(
        "d{} is {}, but a cell must be from {} to {} mm",
        AXIS_NAMES[*axis], number(*spacing), number(*smallest), number(*largest)
    )]
    CellSize { axis: usize, spacing: f64, smallest: f64, largest: f64 },
    #[error("the array would have {} points; the limit is {}", with_commas(*.0), with_commas(MAX_POINTS))]
    TooManyPoints(u64),
    #[error("ny × nz is beyond the limit of {}", with_commas(MAX_ROWS))]
    TooManyRows,
    #[error("a 3D array must be planar: a cylindrical one has nz = 1")]
    CylindricalIn3d,
    #[error("ng is {0}, but must be at most 90,000")]
    NgTooLarge(u32),
}

impl GridError {
    /// Makes an error that first says what could not be done, such as "cannot double".
    pub fn after(self, context: &str) -> Diagnostic {
        Diagnostic::error(codes::INVALID_GRID, format!("{context}: {self}"))
    }
}

impl From<GridError> for Diagnostic {
    fn from(error: GridError) -> Self {
        Self::error(codes::INVALID_GRID, error.to_string())
    }
}
