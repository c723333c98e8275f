//! The start of a file that is drawn on an array which has no text.

use crate::array::{AXIS_NAMES, FieldType, Grid};

/// Returns a comment and a `pa_define` for a grid.
pub fn text_for_grid(grid: &Grid, comment: &str) -> String {
    let [nx, ny, nz] = grid.size;
    let mirrored = AXIS_NAMES.into_iter().zip(grid.mirror).filter(|(_, is_mirrored)| *is_mirrored);
    let letters: String = mirrored.map(|(letter, _)| letter).collect();
    let mirror = if letters.is_empty() { "none" } else { &letters };
    let mut values = format!("{nx}, {ny}, {nz}, {}, {mirror}", grid.symmetry.name());
    let [dx, dy, dz] = grid.spacing;
    if grid.field != FieldType::Electrostatic || grid.spacing != [1.0; 3] {
        values += &format!(", {}, {}, {dx}", grid.field.name(), grid.ng);
    }
    if dx != dy || dy != dz {
        values += &format!(", {dy}, {dz}");
    }
    format!("; {comment}\npa_define({values})\n")
}
