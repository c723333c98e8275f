//! The New Array dialog.

use eframe::egui::{self, DragValue, Ui};

use super::heading;
use crate::app::widgets::{Explained, button};
use crate::app::{App, theme};
use crate::array::{AXIS_NAMES, Field, Grid, Symmetry};
use crate::wording::counted;

impl App {
    pub(super) fn ask_for_grid(&mut self, ui: &mut Ui, grid: &mut Grid) {
        heading(ui, "New Array");
        egui::Grid::new("grid").spacing([12.0, 8.0]).show(ui, |ui| fields(ui, grid));
        let mut chosen = Grid { other_flags: 0, ..grid.clone() };
        if chosen.symmetry == Symmetry::Cylindrical {
            (chosen.size[2], chosen.spacing[2], chosen.mirror[1]) = (1, chosen.spacing[1], true);
        }
        chosen.mirror[2] &= !chosen.is_flat();
        if chosen.field == Field::Electrostatic {
            chosen.ng = Grid::DEFAULT_NG;
        }
        let verdict = chosen.validate();
        match &verdict {
            Ok(()) => ui.weak(format!(
                "{}: {}",
                counted(chosen.point_count(), "point"),
                chosen.description()
            )),
            Err(cause) => ui.colored_label(theme::of(ui).error, cause),
        };
        ui.horizontal(|ui| {
            if ui
                .add_enabled(verdict.is_ok(), egui::Button::new("Create"))
                .explained("Create", "Replace the array; Undo Array Change brings it back")
                .clicked()
            {
                self.workspace.new_array(chosen);
                ui.close();
            }
            if button(ui, "Cancel", "Keep the array").clicked() {
                ui.close();
            }
        });
    }
}

fn fields(ui: &mut Ui, grid: &mut Grid) {
    ui.label("Symmetry");
    ui.radio_value(&mut grid.symmetry, Symmetry::Planar, "Planar")
        .explained("Planar", "A 3D array, or with one point along z a 2D one");
    ui.radio_value(&mut grid.symmetry, Symmetry::Cylindrical, "Cylindrical")
        .explained("Cylindrical", "A 2D array that is turned about x");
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
    ui.radio_value(&mut grid.field, Field::Electrostatic, "Electrostatic")
        .explained("Electrostatic", "Potentials are in volts");
    ui.radio_value(&mut grid.field, Field::Magnetic, "Magnetic")
        .explained("Magnetic", "Potentials are in Mags");
    if grid.field == Field::Magnetic {
        ui.add(DragValue::new(&mut grid.ng).range(1..=Grid::MAX_SIDE).prefix("ng  "))
            .explained("ng", "The magnetic scale factor");
    }
    ui.end_row();
}
