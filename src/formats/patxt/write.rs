//! Writes PATXT in three steps: the header, the rows of points, and the closing lines.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;

use crate::array::{AXIS_NAMES, Array, Grid, Point};
use crate::base::Failure;
use crate::formats::pa;

/// Writes everything up to the first point.
pub fn write_header(grid: &Grid, max_voltage: f64, output: &mut File) -> Result<(), Failure> {
    let mut out = BufWriter::new(output);
    writeln!(out, "begin_potential_array\nbegin_header")?;
    writeln!(out, "    mode {}\n    symmetry {}", pa::mode(grid), grid.symmetry.name())?;
    writeln!(out, "    max_voltage {max_voltage}")?;
    for (axis, side) in AXIS_NAMES.iter().zip(grid.size) {
        writeln!(out, "    n{axis} {side}")?;
    }
    for (axis, mirrored) in AXIS_NAMES.iter().zip(grid.mirror) {
        writeln!(out, "    mirror_{axis} {}", u8::from(mirrored))?;
    }
    writeln!(out, "    field_type {}\n    ng {}", grid.field.name(), grid.ng)?;
    if grid.spacing != [1.0; 3] {
        for (axis, cell) in AXIS_NAMES.iter().zip(grid.spacing) {
            writeln!(out, "    d{axis}_mm {cell}")?;
        }
    }
    writeln!(out, "    fast_adjustable 0\n    data_format x y z is_electrode potential")?;
    writeln!(out, "end_header\nbegin_points")?;
    Ok(out.flush()?)
}

/// Appends one line for each point of some rows.
pub fn write_rows(array: &Array, rows: Range<usize>, output: &mut File) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 18, output);
    for index in rows {
        let row = array.row(index);
        let [y, z] = array.grid().row_position(index);
        for (stretch, class) in row.stretches() {
            for x in stretch {
                let Point { electrode, potential } = array.point_in(&row, class, x);
                writeln!(out, "{x} {y} {z} {} {potential}", u8::from(electrode))?;
            }
        }
    }
    Ok(out.flush()?)
}

/// Writes everything after the last point.
pub fn write_end(output: &mut File) -> Result<(), Failure> {
    Ok(output.write_all(b"end_points\nend_potential_array\n")?)
}
