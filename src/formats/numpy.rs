//! NumPy's `.npy` and `.npz`. Arrays are indexed `[x, y, z]`.

use std::io::{BufWriter, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::columns::{Column, Columns};
use super::write_whole;
use crate::curves::Curves;
use crate::progress::Progress;
use crate::source::Diagnostic;

const TYPES: [&str; 3] = ["'|b1'", "'<f8'", "'<i4'"];

fn head(kind: &str, shape: &[usize]) -> Vec<u8> {
    const START: &[u8] = b"\x93NUMPY\x01\x00";
    let shape: String = shape.iter().map(|side| format!("{side}, ")).collect();
    let fields = format!("{{'descr': {kind}, 'fortran_order': True, 'shape': ({shape}), }}");
    let length = (START.len() + 2 + fields.len() + 1).next_multiple_of(64) - START.len() - 2;
    [START, &(length as u16).to_le_bytes(), format!("{fields:0$}\n", length - 1).as_bytes()]
        .concat()
}

fn shape_of(columns: &Columns<'_>) -> [usize; 3] {
    columns.array.grid().size.map(|side| side as usize)
}

fn numbers(values: &[f64]) -> Vec<u8> {
    head("'<f8'", &[values.len()])
        .into_iter()
        .chain(values.iter().flat_map(|value| value.to_le_bytes()))
        .collect()
}

fn texts(values: &[String]) -> Vec<u8> {
    let longest = values.iter().map(|text| text.chars().count()).max().unwrap_or_default().max(1);
    let letters = values
        .iter()
        .flat_map(|text| text.chars().map(u32::from).chain(std::iter::repeat(0)).take(longest));
    head(&format!("'<U{longest}'"), &[values.len()])
        .into_iter()
        .chain(letters.flat_map(u32::to_le_bytes))
        .collect()
}

/// One array of records, with the fields `electrode` and `potential`.
pub fn write_npy(
    columns: &Columns<'_>,
    path: &Path,
    progress: &Progress,
) -> Result<(), Diagnostic> {
    let both = [Column::Electrode, Column::Potential];
    let fields =
        both.map(|column| format!("('{}', {})", column.name(), TYPES[column as usize])).join(", ");
    write_whole(path, |file| {
        file.write_all(&head(&format!("[{fields}]"), &shape_of(columns)))?;
        columns.write(&both, file, progress)
    })
}

/// Calls `fill` for each name, to write that array.
fn write_archive(
    path: &Path,
    names: &[&str],
    mut fill: impl FnMut(usize, &mut dyn Write) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let options = SimpleFileOptions::default().compression_level(Some(1)).large_file(true);
    write_whole(path, |file| {
        let mut archive = ZipWriter::new(BufWriter::new(file));
        for (at, name) in names.iter().enumerate() {
            archive.start_file(format!("{name}.npy"), options).map_err(std::io::Error::from)?;
            fill(at, &mut archive)?;
        }
        Ok(archive.finish().map_err(std::io::Error::from)?.flush()?)
    })
}

pub fn write_npz(
    columns: &Columns<'_>,
    path: &Path,
    progress: &Progress,
) -> Result<(), Diagnostic> {
    let small = [
        texts(&columns.region_names()),
        numbers(&columns.array.grid().spacing),
        numbers(columns.origin.as_slice()),
    ];
    let names = [Column::ALL.map(Column::name), ["region_names", "spacing_mm", "origin_mm"]];
    write_archive(path, names.as_flattened(), |at, out| match Column::ALL.get(at) {
        Some(column) => {
            out.write_all(&head(TYPES[at], &shape_of(columns)))?;
            columns.write(&[*column], out, progress)
        }
        None => Ok(out.write_all(&small[at - Column::ALL.len()])?),
    })
}

/// `values[row, column]`, and the columns' `names`.
pub fn write_curves(curves: &Curves, path: &Path) -> Result<(), Diagnostic> {
    let names: Vec<String> = curves.columns.iter().map(|column| column.name.clone()).collect();
    let values = curves
        .columns
        .iter()
        .flat_map(|column| &column.values)
        .flat_map(|value| value.to_le_bytes());
    let arrays = [
        head("'<f8'", &[curves.rows(), names.len()]).into_iter().chain(values).collect(),
        texts(&names),
    ];
    write_archive(path, &["values", "names"], |at, out| Ok(out.write_all(&arrays[at])?))
}
