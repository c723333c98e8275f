//! Reads the points of a PATXT file, and puts them together as an array.

use std::collections::BTreeMap;
use std::io::BufRead;

use super::header::{DataColumn, Header};
use super::lines::Lines;
use crate::array::{AXIS_NAMES, Array, ArrayBuilder, Grid, Point};
use crate::base::wording::{counted, with_commas};
use crate::base::{Diagnostic, Failure, codes};
use crate::formats::pa;

/// Equal points that follow each other along x. If the lines have no indices, a stretch may go on
/// through many rows, and its `start` is not used.
pub struct Stretch {
    start: [u32; 3],
    count: u64,
    point: Point,
}

/// Reads up to and including the line `end_points`. The stretches are in the order of the file.
pub fn read(lines: &mut Lines<'_, impl BufRead>, header: &Header) -> Result<Vec<Stretch>, Failure> {
    let mut stretches: Vec<Stretch> = Vec::new();
    loop {
        lines.advance("end_points")?;
        if lines.word(0) == "end_points" {
            return Ok(stretches);
        }
        let (position, point) = read_point(lines, header)?;
        let continues = |last: &Stretch| {
            let [x, y, z] = last.start;
            last.point == point
                && (!header.has_indices() || [x + last.count as u32, y, z] == position)
        };
        match stretches.last_mut() {
            Some(last) if continues(last) => last.count += 1,
            _ => stretches.push(Stretch { start: position, count: 1, point }),
        }
    }
}

/// Reads the current line as a point and its indices. An index that has no column is 0.
fn read_point(
    lines: &Lines<'_, impl BufRead>,
    header: &Header,
) -> Result<([u32; 3], Point), Diagnostic> {
    let column_count = header.columns.len();
    if !lines.word(column_count).is_empty() {
        let message = format!(
            "this line has too many values: each point has {}",
            counted(column_count as u64, "number")
        );
        return Err(lines.error(column_count, codes::PATXT_SYNTAX, message));
    }
    let mut position = [0; 3];
    let mut point = Point::default();
    for (index, &column) in header.columns.iter().enumerate() {
        match column {
            DataColumn::IsElectrode => point.electrode = lines.number(index)? != 0.0,
            DataColumn::Potential => point.potential = lines.number(index)?,
            DataColumn::RawValue => point = pa::decode(lines.number(index)?, header.max_voltage),
            DataColumn::Index(axis) => {
                position[axis] = lines.whole_number(index)?;
                if let Some(side) = header.size[axis]
                    && position[axis] >= side
                {
                    let message =
                        format!("this point is outside the array: n{} is {side}", AXIS_NAMES[axis]);
                    return Err(lines.error(index, codes::PATXT_SIZE_MISMATCH, message));
                }
            }
        }
    }
    if !pa::is_storable(point.potential) {
        let message = "this potential is too large for an array";
        return Err(lines.error(0, codes::PA_INVALID_POTENTIAL, message));
    }
    Ok((position, point))
}

/// Builds the array. An error has no place, which the caller adds.
pub fn assemble(header: &Header, stretches: Vec<Stretch>) -> Result<Array, Diagnostic> {
    let size = [0, 1, 2].map(|axis| side_along(axis, header, &stretches));
    let grid = Grid { size, ..header.grid.clone() };
    grid.validate()?;
    let total = grid.point_count();
    let mut builder = ArrayBuilder::new(grid, header.max_voltage);
    if header.has_indices() {
        // A point that is not listed is space at 0 V.
        let mut filled = 0;
        for (start, (end, point)) in without_overlaps(stretches, size) {
            builder.push(Point::default(), start - filled);
            builder.push(point, end - start);
            filled = end;
        }
        builder.push(Point::default(), total - filled);
    } else {
        let listed: u64 = stretches.iter().map(|stretch| stretch.count).sum();
        if listed != total {
            let message = format!(
                "the array has {} points, but {} are listed",
                with_commas(total),
                with_commas(listed)
            );
            return Err(Diagnostic::error(codes::PATXT_SIZE_MISMATCH, message));
        }
        for stretch in &stretches {
            builder.push(stretch.point, stretch.count);
        }
    }
    Ok(builder.finish())
}

/// Returns the number of points along an axis. If the header does not give it, the largest index
/// decides, and if there is no index, the default does.
fn side_along(axis: usize, header: &Header, stretches: &[Stretch]) -> u32 {
    const MIN_SIZE: [u32; 3] = [3, 3, 1];
    if let Some(side) = header.size[axis] {
        return side;
    }
    let end_of = |stretch: &Stretch| {
        let length = if axis == 0 { stretch.count as u32 } else { 1 };
        stretch.start[axis] + length
    };
    if header.has_indices()
        && let Some(needed) = stretches.iter().map(end_of).max()
    {
        return needed.max(MIN_SIZE[axis]);
    }
    header.grid.size[axis]
}

/// Sorts the stretches, and cuts them so that a point that is listed twice keeps its later value.
///
/// Points are numbered through the whole array, with x running fastest. Each key is the first point
/// of a stretch. Its value is the number after the stretch's last point, and what the points hold.
fn without_overlaps(stretches: Vec<Stretch>, size: [u32; 3]) -> BTreeMap<u64, (u64, Point)> {
    let [nx, ny, _] = size.map(u64::from);
    let mut placed = BTreeMap::<u64, (u64, Point)>::new();
    // The last stretch is placed first. Each earlier one fills only the gaps that are left in its
    // range, from its end back to its start.
    for Stretch { start, count, point } in stretches.into_iter().rev() {
        let [x, y, z] = start.map(u64::from);
        let first = x + nx * (y + ny * z);
        let mut end = first + count;
        while first < end {
            let previous = placed.range(..end).next_back();
            let taken = previous.map_or(0..0, |(from, (to, _))| *from..*to);
            if taken.end < end {
                placed.insert(taken.end.max(first), (end, point));
            }
            end = taken.start;
        }
    }
    placed
}
