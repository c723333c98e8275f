//! Reads and writes SIMION's binary array. `docs/arrays.md` has the layout.

use std::fs::File;
use std::io::{BufReader, Read, Seek, Write};
use std::ops::Range;

use crate::array::{Array, ArrayBuilder, FieldType, Grid, Point, Symmetry};
use crate::base::wording::{number, with_commas};
use crate::base::{Diagnostic, Failure, Progress, codes};

/// In this mode every cell is 1 mm, and the header has no cell size.
const MODE_UNIT_CELLS: i32 = -1;
/// In this mode the header ends with the cell size along each axis.
const MODE_SIZED_CELLS: i32 = -2;

// The header's flags. Bits 0 to 2 are the mirrors.
const MAGNETIC: u32 = 1 << 3;
const NG_SHIFT: u32 = 4;
const NG_MASK: u32 = (1 << 17) - 1;
const KNOWN_FLAGS: u32 = (1 << 21) - 1;

/// How much is read or written at a time.
const BLOCK_BYTES: usize = 1 << 18;

/// Returns the mode that the header of an array with this grid has.
pub fn mode(grid: &Grid) -> i32 {
    if grid.spacing == [1.0; 3] { MODE_UNIT_CELLS } else { MODE_SIZED_CELLS }
}

/// Turns a stored number into a point. A number above `max_voltage` is an electrode, whose
/// potential was raised by twice `max_voltage`.
pub fn decode(stored: f64, max_voltage: f64) -> Point {
    let electrode = stored > max_voltage;
    Point { electrode, potential: if electrode { stored - 2.0 * max_voltage } else { stored } }
}

fn encode(point: Point, max_voltage: f64) -> f64 {
    if point.electrode { point.potential + 2.0 * max_voltage } else { point.potential }
}

/// Whether an array can hold this potential. That needs a valid `max_voltage` above it.
pub fn is_storable(potential: f64) -> bool {
    potential.abs() < 1e299
}

/// A header's `max_voltage` is not positive, or is far too large.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("max_voltage is {}, but must be a positive number", number(*.0))]
pub struct MaxVoltageError(f64);

pub fn check_max_voltage(max_voltage: f64) -> Result<(), MaxVoltageError> {
    if max_voltage > 0.0 && max_voltage < 1e300 {
        return Ok(());
    }
    Err(MaxVoltageError(max_voltage))
}

/// Reads an array. Whatever follows the points, such as the table of a `.pa0`, is ignored.
pub fn read(file: File, progress: &Progress) -> Result<Array, Failure> {
    let file_length = file.metadata()?.len();
    let mut input = BufReader::with_capacity(BLOCK_BYTES, file);
    let header = read_header(&mut input)?;
    check_file_length(&header, file_length)?;
    let Header { grid, max_voltage, .. } = header;
    progress.begin_stage(grid.row_count());
    let mut builder = ArrayBuilder::new(grid.clone(), max_voltage);
    let mut row = vec![[0u8; 8]; grid.size[0] as usize];
    for index in 0..grid.row_count() {
        input.read_exact(row.as_flattened_mut())?;
        for equal_points in row.chunk_by(|a, b| a == b) {
            let stored = f64::from_le_bytes(equal_points[0]);
            let point = decode(stored, max_voltage);
            if !is_storable(point.potential) {
                let [y, z] = grid.row_position(index);
                let message = format!(
                    "a point at y = {y}, z = {z} holds {}, which is not a usable potential",
                    number(stored)
                );
                return Err(Diagnostic::error(codes::PA_INVALID_POTENTIAL, message).into());
            }
            builder.push(point, equal_points.len() as u64);
        }
        progress.advance(1)?;
    }
    Ok(builder.finish())
}

struct Header {
    grid: Grid,
    max_voltage: f64,
    /// The size of the header itself, in bytes.
    length: u64,
}

/// Reads the header, and returns its size in bytes.
pub fn header_length(input: &mut impl Read) -> Result<u64, Diagnostic> {
    Ok(read_header(input)?.length)
}

fn read_header(input: &mut impl Read) -> Result<Header, Diagnostic> {
    let mode = i32::from_le_bytes(take(input)?);
    if mode != MODE_UNIT_CELLS && mode != MODE_SIZED_CELLS {
        let message = format!(
            "this is not an array from SIMION 7 or later: its mode is {mode}, not -1 or -2"
        );
        return Err(Diagnostic::error(codes::PA_UNKNOWN_MODE, message));
    }
    let symmetry = match i32::from_le_bytes(take(input)?) {
        0 => Symmetry::Cylindrical,
        1 => Symmetry::Planar,
        other => return Err(invalid_header(format!("the symmetry is {other}, not 0 or 1"))),
    };
    let max_voltage = f64::from_le_bytes(take(input)?);
    check_max_voltage(max_voltage).map_err(invalid_header)?;
    let size = [take(input)?, take(input)?, take(input)?].map(u32::from_le_bytes);
    let flags = u32::from_le_bytes(take(input)?);
    let mut spacing = [1.0; 3];
    let mut length = 32;
    if mode == MODE_SIZED_CELLS {
        spacing = [take(input)?, take(input)?, take(input)?].map(f64::from_le_bytes);
        length = 56;
    }
    let grid = Grid {
        size,
        spacing,
        symmetry,
        mirror: [0, 1, 2].map(|axis| flags & (1 << axis) != 0),
        field: if flags & MAGNETIC == 0 { FieldType::Electrostatic } else { FieldType::Magnetic },
        ng: (flags >> NG_SHIFT) & NG_MASK,
        other_flags: flags & !KNOWN_FLAGS,
    };
    grid.validate().map_err(invalid_header)?;
    Ok(Header { grid, max_voltage, length })
}

/// Reads the next `N` bytes of the header.
fn take<const N: usize>(input: &mut impl Read) -> Result<[u8; N], Diagnostic> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map_err(|_| {
        Diagnostic::error(codes::PA_TRUNCATED, "the array is cut short in its header")
    })?;
    Ok(bytes)
}

fn invalid_header(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(codes::PA_INVALID_HEADER, format!("the array's header is not valid: {cause}"))
}

/// Checks that the file is long enough for all its points, before any memory is spent on them.
fn check_file_length(header: &Header, file_length: u64) -> Result<(), Diagnostic> {
    let needed = header.length + 8 * header.grid.point_count();
    if file_length >= needed {
        return Ok(());
    }
    let message = format!(
        "the array is cut short: its {} points need {} bytes, and the file has {}",
        header.grid.size_name(),
        with_commas(needed),
        with_commas(file_length)
    );
    Err(Diagnostic::error(codes::PA_TRUNCATED, message))
}

/// Writes the header, and reserves disk space for the points that will follow it.
pub fn write_header(grid: &Grid, max_voltage: f64, output: &mut File) -> Result<(), Failure> {
    let mirrors: u32 = (0..3).map(|axis| u32::from(grid.mirror[axis]) << axis).sum();
    let magnetic = if grid.field == FieldType::Magnetic { MAGNETIC } else { 0 };
    let flags = mirrors | magnetic | (grid.ng << NG_SHIFT) | grid.other_flags;
    let mut bytes = Vec::new();
    bytes.extend(mode(grid).to_le_bytes());
    bytes.extend(i32::from(grid.symmetry == Symmetry::Planar).to_le_bytes());
    bytes.extend(max_voltage.to_le_bytes());
    bytes.extend(grid.size.map(u32::to_le_bytes).as_flattened());
    bytes.extend(flags.to_le_bytes());
    if mode(grid) == MODE_SIZED_CELLS {
        bytes.extend(grid.spacing.map(f64::to_le_bytes).as_flattened());
    }
    reserve(output, bytes.len() as u64 + 8 * grid.point_count())?;
    Ok(output.write_all(&bytes)?)
}

/// Reserves disk space for a file. A full disk is then reported at once, and writing is faster.
#[cfg(target_os = "linux")]
fn reserve(file: &File, length: u64) -> std::io::Result<()> {
    use rustix::fs::{FallocateFlags, fallocate};
    use rustix::io::Errno;
    match fallocate(file, FallocateFlags::KEEP_SIZE, 0, length) {
        Err(full @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) => Err(full.into()),
        // Other errors are ignored, because not every file system can reserve space.
        _ => Ok(()),
    }
}

#[cfg(not(target_os = "linux"))]
fn reserve(_file: &File, _length: u64) -> std::io::Result<()> {
    Ok(())
}

/// Appends the points of some rows.
pub fn write_rows(
    array: &Array,
    rows: Range<usize>,
    max_voltage: f64,
    output: &mut File,
) -> Result<(), Failure> {
    const BLOCK_POINTS: usize = BLOCK_BYTES / 8;
    let width = array.grid().size[0] as usize;
    // The buffer is small enough to stay in the CPU's cache. Each write ends at a multiple of the
    // block size in the file, because a system copies whole, aligned pages much faster than parts.
    let mut buffer = vec![0u64; BLOCK_POINTS + width];
    let mut write_size = BLOCK_POINTS - (output.stream_position()? / 8) as usize % BLOCK_POINTS;
    let mut filled = 0;
    for row in array.rows(rows) {
        for (stretch, class) in row.stretches() {
            let stored =
                |x: u32| encode(array.point_in(&row, class, x), max_voltage).to_bits().to_le();
            let points =
                &mut buffer[filled + stretch.start as usize..filled + stretch.end as usize];
            let has_fixed_potential = array.class(class).potential.is_some();
            if has_fixed_potential {
                points.fill(stored(stretch.start));
            } else {
                for (point, x) in points.iter_mut().zip(stretch) {
                    *point = stored(x);
                }
            }
        }
        filled += width;
        while filled >= write_size {
            output.write_all(bytemuck::cast_slice(&buffer[..write_size]))?;
            buffer.copy_within(write_size..filled, 0);
            filled -= write_size;
            write_size = BLOCK_POINTS;
        }
    }
    Ok(output.write_all(bytemuck::cast_slice(&buffer[..filled]))?)
}
