//! The New Array dialog.

use eframe::egui::{self, DragValue, Ui};

use super::widgets::{CANCEL, answer, heading, make_default};
use crate::app::state::array_editor::ArrayEditor;
use crate::app::theme;
use crate::app::widgets::Explained;
use crate::array::{AXIS_NAMES, FieldType, Grid, Symmetry};
use crate::base::wording::counted;

pub fn ask_for_grid(ui: &mut Ui, typed: &mut Grid, array: &mut ArrayEditor) {
    heading(ui, "New Array");
    egui::Grid::new("grid").spacing([12.0, 8.0]).show(ui, |ui| fields(ui, typed));
    let grid = without_hidden_values(typed);
    let validity = grid.validate();
    match validity {
        Ok(()) => {
            ui.weak(format!("{}: {}", counted(grid.point_count(), "point"), grid.description()))
        }
        Err(cause) => ui.colored_label(theme::of(ui).error, cause.to_string()),
    };
    ui.horizontal(|ui| {
        let create = ui.add_enabled(validity.is_ok(), egui::Button::new("Create"));
        make_default(&create);
        if create.explained("Create", "Replace the array. Undo brings the old one back").clicked() {
            array.new_array(grid);
            ui.close();
        }
        answer(ui, &[CANCEL]);
    });
}

/// The dialog keeps the values of the fields that it hides, but they must not reach the array.
fn without_hidden_values(typed: &Grid) -> Grid {
    let mut grid = Grid { other_flags: 0, ..typed.clone() };
    if grid.symmetry == Symmetry::Cylindrical {
        grid.size[2] = 1;
        grid.spacing[2] = grid.spacing[1];
        grid.mirror[1] = true;
    }
    grid.mirror[2] &= !grid.is_flat();
    if grid.field == FieldType::Electrostatic {
        grid.ng = Grid::DEFAULT_NG;
    }
    grid
}

fn fields(ui: &mut Ui, grid: &mut Grid) {
    ui.label("Symmetry");
    ui.radio_value(&mut grid.symmetry, Symmetry::Planar, "Planar")
        .explained("Planar", "A 3D array. With one point along z, it is a 2D array");
    ui.radio_value(&mut grid.symmetry, Symmetry::Cylindrical, "Cylindrical")
        .explained("Cylindrical", "A 2D array that is revolved about the x axis");
    ui.end_row();

    let planar = grid.symmetry == Symmetry::Planar;
    let axes = || AXIS_NAMES.into_iter().enumerate().take(if planar { 3 } else { 2 });
    ui.label("Points");
    for (axis, letter) in axes() {
        let count = DragValue::new(&mut grid.size[axis])
            .range(1..=Grid::MAX_SIDE)
            .prefix(format!("{letter}  "));
        ui.add(count).explained(&format!("n{letter}"), "The number of points along this axis");
    }
    ui.end_row();

    ui.label("Cell (mm)");
    for (axis, letter) in axes() {
        let cell =
            DragValue::new(&mut grid.spacing[axis]).speed(0.01).range(1e-6..=900.0).max_decimals(9);
        ui.add(cell.prefix(format!("{letter}  ")))
            .explained(&format!("d{letter}"), "Millimetres from one point to the next");
    }
    ui.end_row();

    ui.label("Mirror");
    let optional = [true, planar, planar && !grid.is_flat()];
    for (axis, letter) in axes().filter(|(axis, _)| optional[*axis]) {
        ui.checkbox(&mut grid.mirror[axis], letter)
            .explained(&format!("mirror {letter}"), "Store only the positive side of this axis");
    }
    ui.end_row();

    ui.label("Type");
    ui.radio_value(&mut grid.field, FieldType::Electrostatic, "Electrostatic")
        .explained("Electrostatic", "Potentials are in volts");
    ui.radio_value(&mut grid.field, FieldType::Magnetic, "Magnetic")
        .explained("Magnetic", "Potentials are in Mags");
    if grid.field == FieldType::Magnetic {
        ui.add(DragValue::new(&mut grid.ng).range(1..=Grid::MAX_SIDE).prefix("ng  "))
            .explained("ng", "The magnetic scale factor");
    }
    ui.end_row();
}
