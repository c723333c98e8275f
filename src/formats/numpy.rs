//! Writes NumPy's `.npy` and `.npz` files. Arrays are indexed `[x, y, z]`.

use std::io::{BufWriter, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::columns::{Column, Columns};
use crate::base::{Failure, Progress, write_whole};
use crate::model::Curves;

/// NumPy's name for a little-endian `f64`, quoted as it is in a header.
const FLOAT_DTYPE: &str = "'<f8'";

/// Writes one array of records, with the fields `electrode` and `potential`.
pub fn write_npy(columns: &Columns<'_>, path: &Path, progress: &Progress) -> Result<(), Failure> {
    let record = [Column::Electrode, Column::Potential];
    let fields = record.map(|column| format!("('{}', {})", column.name(), dtype_of(column)));
    let dtype = format!("[{}]", fields.join(", "));
    write_whole(path, |file| {
        file.write_all(&header(&dtype, &shape_of(columns)))?;
        columns.write(&record, file, progress)
    })
}

/// Writes an archive with one array for each column, and three small arrays that describe them.
pub fn write_npz(columns: &Columns<'_>, path: &Path, progress: &Progress) -> Result<(), Failure> {
    let small_arrays = [
        string_array(&columns.region_names()),
        float_array(&columns.array.grid().spacing),
        float_array(columns.origin.as_slice()),
    ];
    let names = [Column::ALL.map(Column::name), ["region_names", "spacing_mm", "origin_mm"]];
    write_archive(path, names.as_flattened(), |index, out| match Column::ALL.get(index) {
        Some(&column) => {
            out.write_all(&header(dtype_of(column), &shape_of(columns)))?;
            columns.write(&[column], out, progress)
        }
        None => Ok(out.write_all(&small_arrays[index - Column::ALL.len()])?),
    })
}

/// Writes a plot as an archive of two arrays: `values[row, column]`, and the columns' `names`.
pub fn write_curves(curves: &Curves, path: &Path) -> Result<(), Failure> {
    let names: Vec<String> = curves.columns.iter().map(|column| column.name.clone()).collect();
    let mut values = header(FLOAT_DTYPE, &[curves.rows(), names.len()]);
    for column in &curves.columns {
        values.extend(column.values.iter().flat_map(|value| value.to_le_bytes()));
    }
    let arrays = [values, string_array(&names)];
    write_archive(path, &["values", "names"], |index, out| Ok(out.write_all(&arrays[index])?))
}

/// Writes an `.npz` file. `write_entry` is called with the index of each name, to write that array.
fn write_archive(
    path: &Path,
    names: &[&str],
    mut write_entry: impl FnMut(usize, &mut dyn Write) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let options = SimpleFileOptions::default().compression_level(Some(1)).large_file(true);
    write_whole(path, |file| {
        let mut archive = ZipWriter::new(BufWriter::new(file));
        for (index, name) in names.iter().enumerate() {
            archive.start_file(format!("{name}.npy"), options).map_err(std::io::Error::from)?;
            write_entry(index, &mut archive)?;
        }
        let mut out = archive.finish().map_err(std::io::Error::from)?;
        Ok(out.flush()?)
    })
}

fn dtype_of(column: Column) -> &'static str {
    match column {
        Column::Electrode => "'|b1'",
        Column::Potential => FLOAT_DTYPE,
        Column::Region => "'<i4'",
    }
}

fn shape_of(columns: &Columns<'_>) -> [usize; 3] {
    columns.array.grid().size.map(|side| side as usize)
}

/// Returns the header of an `.npy` file. Spaces pad it to a multiple of 64 bytes.
fn header(dtype: &str, shape: &[usize]) -> Vec<u8> {
    const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";
    /// The length of the text follows the version, as a `u16`.
    const BYTES_BEFORE_TEXT: usize = MAGIC_AND_VERSION.len() + 2;
    let shape: String = shape.iter().map(|side| format!("{side}, ")).collect();
    let fields = format!("{{'descr': {dtype}, 'fortran_order': True, 'shape': ({shape}), }}");
    let header_length = (BYTES_BEFORE_TEXT + fields.len() + 1).next_multiple_of(64);
    let text_length = header_length - BYTES_BEFORE_TEXT;
    let text = format!("{fields:width$}\n", width = text_length - 1);
    [MAGIC_AND_VERSION, &(text_length as u16).to_le_bytes(), text.as_bytes()].concat()
}

/// Returns a whole `.npy` file that holds a list of numbers.
fn float_array(values: &[f64]) -> Vec<u8> {
    let mut bytes = header(FLOAT_DTYPE, &[values.len()]);
    bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    bytes
}

/// Returns a whole `.npy` file that holds a list of strings. Each string is in UTF-32, and zeros
/// pad it to the length of the longest.
fn string_array(values: &[String]) -> Vec<u8> {
    let longest = values.iter().map(|text| text.chars().count()).max().unwrap_or_default().max(1);
    let mut bytes = header(&format!("'<U{longest}'"), &[values.len()]);
    for text in values {
        let padded = text.chars().map(u32::from).chain(std::iter::repeat(0)).take(longest);
        bytes.extend(padded.flat_map(u32::to_le_bytes));
    }
    bytes
}
