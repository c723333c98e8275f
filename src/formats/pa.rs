//! SIMION's binary array. `docs/arrays.md` has the layout.

use std::fs::File;
use std::io::{BufReader, Read, Seek, Write};
use std::ops::Range;

use crate::array::{Array, ArrayBuilder, Field, Grid, Point, Symmetry};
use crate::progress::Progress;
use crate::source::Diagnostic;
use crate::wording::{grouped, number};

const MODE_UNIT_CELLS: i32 = -1;
const MODE_SIZED_CELLS: i32 = -2;
const MAGNETIC: u32 = 1 << 3;
const NG_SHIFT: u32 = 4;
const NG_MASK: u32 = (1 << 17) - 1;
const KNOWN_FLAGS: u32 = (1 << 21) - 1;
const BLOCK_BYTES: usize = 1 << 18;

pub fn mode(grid: &Grid) -> i32 {
    if grid.spacing == [1.0; 3] { MODE_UNIT_CELLS } else { MODE_SIZED_CELLS }
}

pub fn decode(stored: f64, max_voltage: f64) -> Point {
    let electrode = stored > max_voltage;
    Point { electrode, potential: if electrode { stored - 2.0 * max_voltage } else { stored } }
}

fn encode(point: Point, max_voltage: f64) -> f64 {
    if point.electrode { point.potential + 2.0 * max_voltage } else { point.potential }
}

/// Whatever follows the points, such as the table of a `.pa0`, is not needed.
pub fn read(file: File, progress: &Progress) -> Result<Array, Diagnostic> {
    let length = file.metadata()?.len();
    let mut input = BufReader::with_capacity(BLOCK_BYTES, file);
    let (grid, max_voltage, header_length) = read_header(&mut input)?;
    let needed = header_length + 8 * grid.point_count();
    if length < needed {
        return Err(Diagnostic::error(format!(
            "the array is cut short: its {} points need {} bytes, and the file has {}",
            grid.size_name(),
            grouped(needed),
            grouped(length)
        )));
    }
    progress.begin_stage(grid.row_count());
    let mut builder = ArrayBuilder::new(grid.clone(), max_voltage);
    let mut row = vec![[0u8; 8]; grid.size[0] as usize];
    for index in 0..grid.row_count() {
        input.read_exact(row.as_flattened_mut())?;
        for equal in row.chunk_by(|a, b| a == b) {
            let stored = f64::from_le_bytes(equal[0]);
            let point = decode(stored, max_voltage);
            if !is_storable(point.potential) {
                let [y, z] = grid.row_position(index);
                return Err(Diagnostic::error(format!(
                    "a point at y = {y}, z = {z} holds {}",
                    number(stored)
                )));
            }
            builder.push(point, equal.len() as u64);
        }
        progress.advance(1)?;
    }
    Ok(builder.finish())
}

fn take<const N: usize>(input: &mut impl Read) -> Result<[u8; N], Diagnostic> {
    let mut bytes = [0; N];
    input
        .read_exact(&mut bytes)
        .map_err(|_| Diagnostic::error("the array is cut short in its header"))?;
    Ok(bytes)
}

/// The grid, the threshold, and the header's length.
fn read_header(input: &mut impl Read) -> Result<(Grid, f64, u64), Diagnostic> {
    let damaged =
        |cause: String| Diagnostic::error(format!("the array's header is not valid: {cause}"));
    let mode = i32::from_le_bytes(take(input)?);
    if mode != MODE_UNIT_CELLS && mode != MODE_SIZED_CELLS {
        return Err(Diagnostic::error(format!(
            "this is not an array from SIMION 7 or later: its mode is {mode}, not -1 or -2"
        )));
    }
    let symmetry = match i32::from_le_bytes(take(input)?) {
        0 => Symmetry::Cylindrical,
        1 => Symmetry::Planar,
        other => return Err(damaged(format!("the symmetry is {other}, not 0 or 1"))),
    };
    let max_voltage = f64::from_le_bytes(take(input)?);
    check_max_voltage(max_voltage).map_err(damaged)?;
    let size = [take(input)?, take(input)?, take(input)?].map(u32::from_le_bytes);
    let flags = u32::from_le_bytes(take(input)?);
    let (spacing, length) = match mode {
        MODE_SIZED_CELLS => {
            ([take(input)?, take(input)?, take(input)?].map(f64::from_le_bytes), 56)
        }
        _ => ([1.0; 3], 32),
    };
    let grid = Grid {
        size,
        spacing,
        symmetry,
        mirror: [0, 1, 2].map(|axis| flags & (1 << axis) != 0),
        field: if flags & MAGNETIC == 0 { Field::Electrostatic } else { Field::Magnetic },
        ng: (flags >> NG_SHIFT) & NG_MASK,
        other_flags: flags & !KNOWN_FLAGS,
    };
    grid.validate().map_err(damaged)?;
    Ok((grid, max_voltage, length))
}

/// Whether a threshold that is valid can lie above it.
pub fn is_storable(potential: f64) -> bool {
    potential.abs() < 1e299
}

pub fn check_max_voltage(max_voltage: f64) -> Result<(), String> {
    if max_voltage > 0.0 && max_voltage < 1e300 {
        return Ok(());
    }
    Err(format!("max_voltage is {}, but must be a positive number", number(max_voltage)))
}

pub fn write_header(grid: &Grid, max_voltage: f64, output: &mut File) -> Result<(), Diagnostic> {
    let mirrors: u32 = (0..3).map(|axis| u32::from(grid.mirror[axis]) << axis).sum();
    let magnetic = if grid.field == Field::Magnetic { MAGNETIC } else { 0 };
    let mut bytes = Vec::new();
    bytes.extend(mode(grid).to_le_bytes());
    bytes.extend(i32::from(grid.symmetry == Symmetry::Planar).to_le_bytes());
    bytes.extend(max_voltage.to_le_bytes());
    bytes.extend(grid.size.map(u32::to_le_bytes).as_flattened());
    bytes.extend((mirrors | magnetic | grid.ng << NG_SHIFT | grid.other_flags).to_le_bytes());
    if mode(grid) == MODE_SIZED_CELLS {
        bytes.extend(grid.spacing.map(f64::to_le_bytes).as_flattened());
    }
    reserve(output, bytes.len() as u64 + 8 * grid.point_count())?;
    Ok(output.write_all(&bytes)?)
}

/// A disk that is too full then shows at once, and the writing is faster.
#[cfg(target_os = "linux")]
fn reserve(file: &File, length: u64) -> std::io::Result<()> {
    use rustix::fs::{FallocateFlags, fallocate};
    use rustix::io::Errno;
    match fallocate(file, FallocateFlags::KEEP_SIZE, 0, length) {
        Err(full @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) => Err(full.into()),
        // Not every file system can.
        _ => Ok(()),
    }
}

#[cfg(not(target_os = "linux"))]
fn reserve(_file: &File, _length: u64) -> std::io::Result<()> {
    Ok(())
}

pub fn write_rows(
    array: &Array,
    rows: Range<usize>,
    max_voltage: f64,
    output: &mut File,
) -> Result<(), Diagnostic> {
    const BLOCK_POINTS: usize = BLOCK_BYTES / 8;
    let width = array.grid().size[0] as usize;
    // The block stays in the cache, and ends where a block of the file does: a system copies whole,
    // aligned pages much faster than parts of them.
    let mut block = vec![0u64; BLOCK_POINTS + width];
    let mut limit = BLOCK_POINTS - (output.stream_position()? / 8) as usize % BLOCK_POINTS;
    let mut filled = 0;
    for row in array.rows(rows) {
        for (stretch, ink) in row.stretches() {
            let stored =
                |x: u32| encode(array.point_in(&row, ink, x), max_voltage).to_bits().to_le();
            let points = &mut block[filled + stretch.start as usize..filled + stretch.end as usize];
            match array.ink(ink).potential {
                Some(_) => points.fill(stored(stretch.start)),
                None => points.iter_mut().zip(stretch).for_each(|(point, x)| *point = stored(x)),
            }
        }
        filled += width;
        while filled >= limit {
            output.write_all(bytemuck::cast_slice(&block[..limit]))?;
            block.copy_within(limit..filled, 0);
            (filled, limit) = (filled - limit, BLOCK_POINTS);
        }
    }
    Ok(output.write_all(bytemuck::cast_slice(&block[..filled]))?)
}
