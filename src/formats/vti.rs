//! VTK image data, for ParaView: an XML head, and then the numbers as they are.

use std::io::Write;
use std::path::Path;

use super::columns::{Column, Columns};
use super::write_whole;
use crate::progress::Progress;
use crate::source::Diagnostic;

pub fn write(columns: &Columns<'_>, path: &Path, progress: &Progress) -> Result<(), Diagnostic> {
    let length = |column: Column| column.bytes() * columns.array.grid().point_count();
    write_whole(path, |file| {
        file.write_all(head(columns, length).as_bytes())?;
        for column in Column::ALL {
            file.write_all(&length(column).to_le_bytes())?;
            columns.write(&[column], file, progress)?;
        }
        Ok(file.write_all(b"\n  </AppendedData>\n</VTKFile>\n")?)
    })
}

fn head(columns: &Columns<'_>, length: impl Fn(Column) -> u64) -> String {
    let (grid, names) = (columns.array.grid(), columns.region_names());
    let extent = grid.size.map(|side| format!("0 {}", side - 1)).join(" ");
    let [origin, spacing] = [columns.origin.into(), grid.spacing]
        .map(|parts: [f64; 3]| parts.map(|part| (part + 0.0).to_string()).join(" "));
    // VTK wants each string as the numbers of its bytes, and then a 0.
    let letters: Vec<String> = names
        .iter()
        .flat_map(|name| name.bytes().chain([0]))
        .map(|byte| byte.cast_signed().to_string())
        .collect();
    let (mut arrays, mut offset) = (String::new(), 0);
    for (column, kind) in Column::ALL.into_iter().zip(["UInt8", "Float64", "Int32"]) {
        arrays += &format!(
            r#"        <DataArray type="{kind}" Name="{}" format="appended" offset="{offset}"/>{}"#,
            column.name(),
            '\n'
        );
        offset += 8 + length(column);
    }
    format!(
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
    <FieldData>
      <Array type="String" Name="region_names" NumberOfTuples="{}" format="ascii">{}</Array>
    </FieldData>
    <Piece Extent="{extent}">
      <PointData Scalars="potential">
{arrays}      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
_"#,
        names.len(),
        letters.join(" ")
    )
}
