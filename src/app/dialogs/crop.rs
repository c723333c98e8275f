//! The dialog that crops an array, or extends it with empty space.

use eframe::egui::{self, DragValue, Ui};

use super::edit_widgets::{confirm_edit, show_consequences};
use super::widgets::heading;
use crate::app::state::ArraySnapshot;
use crate::app::state::array_editor::ArrayEditor;
use crate::app::theme;
use crate::app::widgets::{Explained, button};
use crate::array::{AXIS_NAMES, Crop, Extent, Grid, Symmetry};
use crate::base::wording::{counted, number};
use crate::engine::{ArrayEdit, cropped_field_warning, is_refined, symmetry_warnings};
use crate::geometry::Vector;

/// The number of empty points that Around the Metal leaves on each side, where the array has them.
const SPARE_POINTS: i32 = 2;

pub struct CropDialog {
    crop: Crop,
    grid: Grid,
    /// The position of the array's first point, in millimetres.
    origin: Vector,
    metal: Extent,
    is_refined: bool,
}

impl CropDialog {
    pub fn for_array(snapshot: &ArraySnapshot) -> Self {
        let grid = snapshot.array().grid().clone();
        let mut metal = Extent::default();
        for region in snapshot.summary.electrodes() {
            metal.add(&region.extent);
        }
        let is_refined = snapshot.summary.has_field() && is_refined(snapshot.array());
        Self { crop: Crop::whole(&grid), grid, origin: snapshot.built.origin(), metal, is_refined }
    }

    pub fn show(&mut self, ui: &mut Ui, array: &mut ArrayEditor) {
        heading(ui, "Crop or Extend the Array");
        ui.label("Give the first and the last point to keep. Points beyond the array are added as empty space.");
        egui::Grid::new("crop").spacing([12.0, 8.0]).show(ui, |ui| self.fields(ui));
        ui.horizontal(|ui| self.presets(ui));
        let edit = match self.crop.grid_from(&self.grid) {
            Ok(grid) => {
                ui.weak(format!(
                    "{}: {}",
                    counted(grid.point_count(), "point"),
                    grid.description()
                ));
                let is_changed = self.crop != Crop::whole(&self.grid);
                let mut consequences = symmetry_warnings(&self.grid, &grid);
                if is_changed && self.is_refined {
                    consequences.push(cropped_field_warning(self.crop.extends(&self.grid)));
                }
                show_consequences(ui, &consequences);
                is_changed.then_some(ArrayEdit::Crop(self.crop))
            }
            Err(cause) => {
                ui.colored_label(theme::of(ui).error, format!("Cannot crop: {cause}."));
                None
            }
        };
        confirm_edit(ui, edit, array);
    }

    fn fields(&mut self, ui: &mut Ui) {
        for title in ["", "First", "Last", "The array has", "Kept, in mm"] {
            ui.weak(title);
        }
        ui.end_row();
        let axes = if self.grid.symmetry == Symmetry::Cylindrical { 2 } else { 3 };
        for (axis, letter) in AXIS_NAMES.into_iter().enumerate().take(axes) {
            ui.label(letter);
            index_field(ui, &mut self.crop.first[axis], &format!("First {letter}"));
            index_field(ui, &mut self.crop.last[axis], &format!("Last {letter}"));
            ui.label(format!("0 to {}", self.grid.size[axis] - 1));
            let position =
                |index: i32| number(self.origin[axis] + f64::from(index) * self.grid.spacing[axis]);
            ui.label(format!(
                "{} to {}",
                position(self.crop.first[axis]),
                position(self.crop.last[axis])
            ));
            ui.end_row();
        }
    }

    fn presets(&mut self, ui: &mut Ui) {
        if button(ui, "Whole Array", "Go back to the array's own first and last points").clicked() {
            self.crop = Crop::whole(&self.grid);
        }
        let label = "Around the Metal";
        let around = ui.add_enabled(self.metal.points > 0, egui::Button::new(label));
        let tooltip =
            "Keep the electrodes, two more points on each side, and any mirror plane or axis";
        if around.explained(label, tooltip).clicked() {
            self.crop = Crop::around(&self.metal, SPARE_POINTS, &self.grid);
        }
    }
}

fn index_field(ui: &mut Ui, index: &mut i32, label: &str) {
    let limit = Grid::MAX_SIDE as i32;
    let field = DragValue::new(index).range(-limit..=2 * limit);
    ui.add_sized([64.0, 21.0], field)
        .explained(label, "The index of a grid point. It may be negative");
}
