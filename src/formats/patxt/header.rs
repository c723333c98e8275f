//! Reads the header of a PATXT file. Its keys may come in any order, and none is required.

use std::io::BufRead;

use super::lines::Lines;
use crate::array::{Array, FieldType, Grid, Symmetry};
use crate::base::wording::nearest;
use crate::base::{Diagnostic, Failure, codes};
use crate::formats::pa;

const KEYS: [&str; 16] = [
    "mode",
    "symmetry",
    "max_voltage",
    "nx",
    "ny",
    "nz",
    "mirror_x",
    "mirror_y",
    "mirror_z",
    "field_type",
    "ng",
    "dx_mm",
    "dy_mm",
    "dz_mm",
    "fast_adjustable",
    "data_format",
];

/// The meaning of one number on a point's line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DataColumn {
    /// The point's index along this axis.
    Index(usize),
    IsElectrode,
    Potential,
    /// The point as a binary array stores it.
    RawValue,
}

/// The columns that `data_format` can list.
const COLUMNS: [(&str, DataColumn); 6] = [
    ("x", DataColumn::Index(0)),
    ("y", DataColumn::Index(1)),
    ("z", DataColumn::Index(2)),
    ("is_electrode", DataColumn::IsElectrode),
    ("potential", DataColumn::Potential),
    ("raw_value", DataColumn::RawValue),
];

/// The columns of a file that has no `data_format`.
const DEFAULT_COLUMNS: [DataColumn; 5] = [
    DataColumn::Index(0),
    DataColumn::Index(1),
    DataColumn::Index(2),
    DataColumn::IsElectrode,
    DataColumn::Potential,
];

pub struct Header {
    /// The size in this grid is only a default. It is used if neither `size` nor the points give
    /// one.
    pub grid: Grid,
    /// `nx`, `ny` and `nz`. Each is `None` if the header leaves it out.
    pub size: [Option<u32>; 3],
    pub max_voltage: f64,
    pub columns: Vec<DataColumn>,
}

impl Header {
    /// Reads up to and including the line `begin_points`.
    pub fn read(lines: &mut Lines<'_, impl BufRead>) -> Result<Self, Failure> {
        let mut header = Self {
            grid: Grid::planar([100, 100, 1]),
            size: [None; 3],
            max_voltage: Array::DEFAULT_MAX_VOLTAGE,
            columns: DEFAULT_COLUMNS.to_vec(),
        };
        loop {
            lines.advance("begin_points")?;
            match lines.word(0) {
                "begin_header" | "end_header" => {}
                "begin_points" => break,
                _ => header.read_key(lines)?,
            }
        }
        if header.grid.symmetry == Symmetry::Cylindrical {
            header.grid.mirror[1] = true;
        }
        Ok(header)
    }

    /// Whether each point's line says where the point is. If not, the lines list all points in
    /// order.
    pub fn has_indices(&self) -> bool {
        self.columns.iter().any(|column| matches!(column, DataColumn::Index(_)))
    }

    fn read_key(&mut self, lines: &Lines<'_, impl BufRead>) -> Result<(), Diagnostic> {
        let key = lines.word(0);
        match key {
            "mode" => {
                if ![-1.0, -2.0].contains(&lines.number(1)?) {
                    let message = "the mode must be -1 or -2";
                    return Err(lines.error(1, codes::PATXT_BAD_VALUE, message));
                }
            }
            "symmetry" => {
                let options = [Symmetry::Planar, Symmetry::Cylindrical];
                self.grid.symmetry = lines.choice(options, Symmetry::name)?;
            }
            "field_type" => {
                let options = [FieldType::Electrostatic, FieldType::Magnetic];
                self.grid.field = lines.choice(options, FieldType::name)?;
            }
            "max_voltage" => {
                self.max_voltage = lines.number(1)?;
                pa::check_max_voltage(self.max_voltage)
                    .map_err(|cause| lines.error(1, codes::PATXT_BAD_VALUE, cause.to_string()))?;
            }
            "nx" | "ny" | "nz" => self.size[axis_in(key)] = Some(lines.whole_number(1)?),
            "mirror_x" | "mirror_y" | "mirror_z" => {
                self.grid.mirror[axis_in(key)] = lines.number(1)? != 0.0;
            }
            "dx_mm" | "dy_mm" | "dz_mm" => self.grid.spacing[axis_in(key)] = lines.number(1)?,
            "ng" => self.grid.ng = lines.whole_number(1)?,
            "fast_adjustable" => {
                // The value is checked but not kept. In a binary array only the file's name says
                // this.
                lines.number(1)?;
            }
            "data_format" => self.columns = read_columns(lines)?,
            _ => {
                let error =
                    lines.error(0, codes::PATXT_UNKNOWN_NAME, format!("unknown key `{key}`"));
                return Err(error.with_suggestion(nearest(key, KEYS)));
            }
        }
        Ok(())
    }
}

/// Returns the axis that a key such as `ny` or `dz_mm` is about.
fn axis_in(key: &str) -> usize {
    if key.contains('z') {
        2
    } else if key.contains('y') {
        1
    } else {
        0
    }
}

/// Reads the names that follow `data_format`.
fn read_columns(lines: &Lines<'_, impl BufRead>) -> Result<Vec<DataColumn>, Diagnostic> {
    let mut columns = Vec::new();
    for (index, name) in lines.words().enumerate().skip(1) {
        let Some(&(_, column)) = COLUMNS.iter().find(|(known, _)| *known == name) else {
            return Err(lines.at_word(index, unknown_column(name)));
        };
        if columns.contains(&column) {
            let message = format!("the column `{name}` is listed twice");
            return Err(lines.error(index, codes::PATXT_BAD_VALUE, message));
        }
        columns.push(column);
    }
    Ok(columns)
}

fn unknown_column(name: &str) -> Diagnostic {
    if name.starts_with("field_") {
        let message = "field columns are not supported, only potentials";
        return Diagnostic::error(codes::PATXT_UNSUPPORTED, message);
    }
    Diagnostic::error(codes::PATXT_UNKNOWN_NAME, format!("unknown column `{name}`"))
        .with_suggestion(nearest(name, COLUMNS.map(|(known, _)| known)))
}
