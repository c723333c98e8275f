//! Writes VTK image data, for ParaView: an XML header, and then the numbers as raw bytes.

use std::io::Write;
use std::path::Path;

use super::columns::{Column, Columns};
use crate::base::{Failure, Progress, write_whole};

/// Writes all three columns. The data of each comes after its length, which is a `u64`.
pub fn write(columns: &Columns<'_>, path: &Path, progress: &Progress) -> Result<(), Failure> {
    write_whole(path, |file| {
        file.write_all(header(columns).as_bytes())?;
        for column in Column::ALL {
            file.write_all(&byte_length(columns, column).to_le_bytes())?;
            columns.write(&[column], file, progress)?;
        }
        Ok(file.write_all(b"\n  </AppendedData>\n</VTKFile>\n")?)
    })
}

fn byte_length(columns: &Columns<'_>, column: Column) -> u64 {
    column.bytes_per_point() * columns.array.grid().point_count()
}

/// Returns the XML up to the `_` that marks the start of the raw bytes.
fn header(columns: &Columns<'_>) -> String {
    let grid = columns.array.grid();
    let extent = grid.size.map(|side| format!("0 {}", side - 1)).join(" ");
    let origin = vector_text(columns.origin.into());
    let spacing = vector_text(grid.spacing);
    let names = columns.region_names();
    let name_count = names.len();
    let name_bytes = string_bytes(&names);
    let arrays = data_array_tags(columns);
    format!(
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
    <FieldData>
      <Array type="String" Name="region_names" NumberOfTuples="{name_count}" format="ascii">{name_bytes}</Array>
    </FieldData>
    <Piece Extent="{extent}">
      <PointData Scalars="potential">
{arrays}      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
_"#
    )
}

fn vector_text(components: [f64; 3]) -> String {
    // Adding 0 turns -0 into 0.
    components.map(|component| (component + 0.0).to_string()).join(" ")
}

/// Spells strings as VTK wants them: the number of each byte, and a 0 after each string.
fn string_bytes(strings: &[String]) -> String {
    let bytes = strings.iter().flat_map(|string| string.bytes().chain([0]));
    let numbers: Vec<String> = bytes.map(|byte| byte.cast_signed().to_string()).collect();
    numbers.join(" ")
}

/// Returns one line for each column, which says where its data starts among the raw bytes.
fn data_array_tags(columns: &Columns<'_>) -> String {
    let mut tags = String::new();
    let mut offset = 0;
    for column in Column::ALL {
        let name = column.name();
        let vtk_type = match column {
            Column::Electrode => "UInt8",
            Column::Potential => "Float64",
            Column::Region => "Int32",
        };
        tags += &format!(
            "        <DataArray type=\"{vtk_type}\" Name=\"{name}\" \
             format=\"appended\" offset=\"{offset}\"/>\n"
        );
        offset += 8 + byte_length(columns, column);
    }
    tags
}
