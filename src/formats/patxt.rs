//! PATXT, SIMION's array as text. `docs/arrays.md` has the keys.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use super::pa;
use crate::array::{AXIS_NAMES, Array, ArrayBuilder, Field, Grid, Point, Symmetry};
use crate::progress::Progress;
use crate::source::Diagnostic;
use crate::wording::{counted, grouped, nearest};

const MAX_LINE_BYTES: u64 = 1 << 16;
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
const COLUMNS: [&str; 6] = ["x", "y", "z", "is_electrode", "potential", "raw_value"];
const IS_ELECTRODE: usize = 3;
const POTENTIAL: usize = 4;
const RAW_VALUE: usize = 5;

pub fn write_header(grid: &Grid, max_voltage: f64, output: &mut File) -> Result<(), Diagnostic> {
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

pub fn write_rows(array: &Array, rows: Range<usize>, output: &mut File) -> Result<(), Diagnostic> {
    let mut out = BufWriter::with_capacity(1 << 18, output);
    for index in rows {
        let (row, [y, z]) = (array.row(index), array.grid().row_position(index));
        for (stretch, ink) in row.stretches() {
            for x in stretch {
                let Point { electrode, potential } = array.point_in(&row, ink, x);
                writeln!(out, "{x} {y} {z} {} {potential}", u8::from(electrode))?;
            }
        }
    }
    Ok(out.flush()?)
}

pub fn write_end(output: &mut File) -> Result<(), Diagnostic> {
    Ok(output.write_all(b"end_points\nend_potential_array\n")?)
}

pub fn read(file: File, path: &Path, progress: &Progress) -> Result<Array, Diagnostic> {
    progress.begin_stage(file.metadata()?.len() as usize);
    let input = encoding_rs_io::DecodeReaderBytes::new(file);
    let mut lines =
        Lines { input: BufReader::new(input), path, progress, text: String::new(), number: 0 };
    lines.expect("begin_potential_array")?;
    let header = Header::read(&mut lines)?;
    let stretches = read_points(&mut lines, &header)?;
    let array = assemble(&header, stretches).map_err(|cause| lines.error(0, cause))?;
    lines.expect("end_potential_array")?;
    Ok(array)
}

/// Up to a line end of any kind, or a little past the limit. Gives the bytes that it has passed.
fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> std::io::Result<usize> {
    loop {
        let ready = input.fill_buf()?;
        let end = ready.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        let taken = end.map_or(ready.len(), |end| end + 1);
        line.extend_from_slice(&ready[..taken]);
        input.consume(taken);
        if line.ends_with(b"\r") && input.fill_buf()?.starts_with(b"\n") {
            input.consume(1);
            return Ok(line.len() + 1);
        } else if end.is_some() || taken == 0 || line.len() as u64 >= MAX_LINE_BYTES {
            return Ok(line.len());
        }
    }
}

/// The lines that hold words, without their comments.
struct Lines<'a, R> {
    input: R,
    path: &'a Path,
    progress: &'a Progress,
    text: String,
    number: usize,
}

impl<R: BufRead> Lines<'_, R> {
    /// `awaited` is named if the file ends first.
    fn advance(&mut self, awaited: &str) -> Result<(), Diagnostic> {
        let mut bytes = Vec::new();
        loop {
            bytes.clear();
            let length = read_line(&mut self.input, &mut bytes)?;
            self.progress.advance(length)?;
            self.number += 1;
            self.text.clear();
            self.text.push_str(&String::from_utf8_lossy(&bytes));
            self.text.truncate(self.text.find(['#', '\u{1A}']).unwrap_or(self.text.len()));
            if !self.text.is_ascii() {
                self.text = self.text.replace(['\u{2212}', '\u{2013}'], "-");
            }
            match length as u64 {
                0 => return Err(self.error(0, format!("the file ends before `{awaited}`"))),
                MAX_LINE_BYTES.. => return Err(self.error(0, "this line is too long for PATXT")),
                _ if self.word(0).is_empty() => {}
                _ => return Ok(()),
            }
        }
    }

    fn expect(&mut self, word: &str) -> Result<(), Diagnostic> {
        self.advance(word)?;
        if self.word(0) == word { Ok(()) } else { Err(self.error(0, format!("expected `{word}`"))) }
    }

    fn word(&self, index: usize) -> &str {
        self.text.split_whitespace().nth(index).unwrap_or_default()
    }

    fn error(&self, word: usize, cause: impl Into<String>) -> Diagnostic {
        let start =
            self.text.split_whitespace().nth(word).map_or(self.text.trim_end().len(), |word| {
                word.as_ptr() as usize - self.text.as_ptr() as usize
            });
        Diagnostic::error(cause).on_line(
            self.path,
            self.number,
            self.text[..start].chars().count() + 1,
        )
    }

    fn number(&self, index: usize) -> Result<f64, Diagnostic> {
        let value = self.word(index).parse().ok().filter(|value: &f64| value.abs() < 1e300);
        value.ok_or_else(|| {
            self.error(index, format!("expected a number, found `{}`", self.word(index)))
        })
    }

    fn whole(&self, index: usize) -> Result<u32, Diagnostic> {
        let value = self.number(index)?;
        let fits = value.fract() == 0.0 && (0.0..=Grid::MAX_SIDE.into()).contains(&value);
        fits.then_some(value as u32)
            .ok_or_else(|| self.error(index, "expected a whole number from 0 to 90,000"))
    }

    fn choice<T: Copy>(
        &self,
        options: [T; 2],
        name: fn(T) -> &'static str,
    ) -> Result<T, Diagnostic> {
        let found =
            options.into_iter().find(|option| name(*option).eq_ignore_ascii_case(self.word(1)));
        found.ok_or_else(|| {
            self.error(1, format!("expected `{}` or `{}`", name(options[0]), name(options[1])))
        })
    }
}

struct Header {
    grid: Grid,
    /// Where the header gives none, the points decide.
    size: [Option<u32>; 3],
    max_voltage: f64,
    /// Indices into [`COLUMNS`].
    columns: Vec<usize>,
}

impl Header {
    /// Reads up to and with `begin_points`.
    fn read(lines: &mut Lines<'_, impl BufRead>) -> Result<Self, Diagnostic> {
        let mut header = Self {
            grid: Grid::planar([100, 100, 1]),
            size: [None; 3],
            max_voltage: Array::DEFAULT_MAX_VOLTAGE,
            columns: (0..=POTENTIAL).collect(),
        };
        loop {
            lines.advance("begin_points")?;
            match lines.word(0) {
                "begin_header" | "end_header" => {}
                "begin_points" => break,
                _ => header.read_key(lines)?,
            }
        }
        header.grid.mirror[1] |= header.grid.symmetry == Symmetry::Cylindrical;
        Ok(header)
    }

    fn read_key(&mut self, lines: &Lines<'_, impl BufRead>) -> Result<(), Diagnostic> {
        let key = lines.word(0);
        let axis = usize::from(key.contains('y')) + 2 * usize::from(key.contains('z'));
        match key {
            "mode" if [-1.0, -2.0].contains(&lines.number(1)?) => {}
            "mode" => return Err(lines.error(1, "the mode must be -1 or -2")),
            "symmetry" => {
                self.grid.symmetry =
                    lines.choice([Symmetry::Planar, Symmetry::Cylindrical], Symmetry::name)?;
            }
            "field_type" => {
                self.grid.field =
                    lines.choice([Field::Electrostatic, Field::Magnetic], Field::name)?;
            }
            "max_voltage" => {
                self.max_voltage = lines.number(1)?;
                pa::check_max_voltage(self.max_voltage).map_err(|cause| lines.error(1, cause))?;
            }
            "nx" | "ny" | "nz" => self.size[axis] = Some(lines.whole(1)?),
            "mirror_x" | "mirror_y" | "mirror_z" => {
                self.grid.mirror[axis] = lines.number(1)? != 0.0
            }
            "dx_mm" | "dy_mm" | "dz_mm" => self.grid.spacing[axis] = lines.number(1)?,
            "ng" => self.grid.ng = lines.whole(1)?,
            // In a binary array only the file's name says this.
            "fast_adjustable" => drop(lines.number(1)?),
            "data_format" => self.read_columns(lines)?,
            _ => {
                return Err(lines
                    .error(0, format!("unknown key `{key}`"))
                    .suggesting(nearest(key, KEYS)));
            }
        }
        Ok(())
    }

    fn read_columns(&mut self, lines: &Lines<'_, impl BufRead>) -> Result<(), Diagnostic> {
        self.columns.clear();
        for (index, name) in lines.text.split_whitespace().enumerate().skip(1) {
            match COLUMNS.iter().position(|known| *known == name) {
                Some(column) if !self.columns.contains(&column) => self.columns.push(column),
                Some(_) => {
                    return Err(lines.error(index, format!("the column `{name}` is there twice")));
                }
                None if name.starts_with("field_") => {
                    return Err(
                        lines.error(index, "field columns are not supported, only potentials")
                    );
                }
                None => {
                    let error = lines.error(index, format!("unknown column `{name}`"));
                    return Err(error.suggesting(nearest(name, COLUMNS)));
                }
            }
        }
        Ok(())
    }

    fn has_indices(&self) -> bool {
        self.columns.iter().any(|column| *column < 3)
    }
}

/// Equal points that follow each other along x, or through the whole array if lines have no indices.
struct Stretch {
    start: [u32; 3],
    count: u64,
    point: Point,
}

fn read_points(
    lines: &mut Lines<'_, impl BufRead>,
    header: &Header,
) -> Result<Vec<Stretch>, Diagnostic> {
    let mut stretches: Vec<Stretch> = Vec::new();
    loop {
        lines.advance("end_points")?;
        if lines.word(0) == "end_points" {
            return Ok(stretches);
        }
        if !lines.word(header.columns.len()).is_empty() {
            let expected = counted(header.columns.len() as u64, "number");
            return Err(lines.error(header.columns.len(), format!("a point has only {expected}")));
        }
        let (mut start, mut point) = ([0; 3], Point::default());
        for (index, &column) in header.columns.iter().enumerate() {
            match column {
                IS_ELECTRODE => point.electrode = lines.number(index)? != 0.0,
                POTENTIAL => point.potential = lines.number(index)?,
                RAW_VALUE => point = pa::decode(lines.number(index)?, header.max_voltage),
                axis => {
                    start[axis] = lines.whole(index)?;
                    if let Some(side) = header.size[axis].filter(|side| start[axis] >= *side) {
                        let cause = format!(
                            "this point is outside the array: n{} is {side}",
                            COLUMNS[axis]
                        );
                        return Err(lines.error(index, cause));
                    }
                }
            }
        }
        if !pa::is_storable(point.potential) {
            return Err(lines.error(0, "this potential is too large for an array"));
        }
        let follows = |last: &Stretch| {
            let [x, y, z] = last.start;
            last.point == point && (!header.has_indices() || [x + last.count as u32, y, z] == start)
        };
        match stretches.last_mut() {
            Some(last) if follows(last) => last.count += 1,
            _ => stretches.push(Stretch { start, count: 1, point }),
        }
    }
}

fn assemble(header: &Header, stretches: Vec<Stretch>) -> Result<Array, String> {
    let mut grid = header.grid.clone();
    for (axis, least) in [3, 3, 1].into_iter().enumerate() {
        let after = |stretch: &Stretch| {
            stretch.start[axis] + if axis == 0 { stretch.count as u32 } else { 1 }
        };
        let needed = stretches.iter().filter(|_| header.has_indices()).map(after).max();
        grid.size[axis] =
            header.size[axis].or(needed.map(|side| side.max(least))).unwrap_or(grid.size[axis]);
    }
    grid.validate()?;
    let (total, [nx, ny, _]) = (grid.point_count(), grid.size.map(u64::from));
    let mut builder = ArrayBuilder::new(grid, header.max_voltage);
    if !header.has_indices() {
        let listed: u64 = stretches.iter().map(|stretch| stretch.count).sum();
        if listed != total {
            return Err(format!(
                "the array has {} points, but {} are listed",
                grouped(total),
                grouped(listed)
            ));
        }
        stretches.iter().for_each(|stretch| builder.push(stretch.point, stretch.count));
        return Ok(builder.finish());
    }
    // A point that is listed twice takes its later value, so the lines are laid down last first.
    let mut laid = std::collections::BTreeMap::<u64, (u64, Point)>::new();
    for Stretch { start, count, point } in stretches.into_iter().rev() {
        let [x, y, z] = start.map(u64::from);
        let first = x + nx * (y + ny * z);
        let mut end = first + count;
        while first < end {
            let (taken_from, taken_to) =
                laid.range(..end).next_back().map_or((0, 0), |(at, (to, _))| (*at, *to));
            if taken_to < end {
                laid.insert(taken_to.max(first), (end, point));
            }
            end = taken_from;
        }
    }
    let mut done = 0;
    for (start, (end, point)) in laid {
        builder.push(Point::default(), start - done);
        builder.push(point, end - start);
        done = end;
    }
    builder.push(Point::default(), total - done);
    Ok(builder.finish())
}
