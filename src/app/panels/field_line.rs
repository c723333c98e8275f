//! The panel under the views that plots the field along a line, and chooses that line.

use eframe::egui::{self, Align, Label, Layout, RichText, Ui};

use super::field_plot;
use crate::app::commands::{Command, CommandQueue, FieldCommand, Request};
use crate::app::state::Workspace;
use crate::app::state::display::DisplayData;
use crate::app::viewer::Viewer;
use crate::app::widgets::{Explained, close_button};
use crate::array::{AXIS_NAMES, ArrayView, Symmetry};
use crate::base::wording::brief;
use crate::geometry::Vector;

pub fn show(ui: &mut Ui, viewer: &Viewer, workspace: &mut Workspace, commands: &mut CommandQueue) {
    let Some(display) = workspace.inspection.display().cloned() else { return };
    let picture = workspace.field_picture().cloned();
    let Some(line) = &mut workspace.field.line else { return };
    let measured = match viewer.measurement.as_ref().map(|measurement| measurement.ends()) {
        Some([from, to]) => Some([from.position, to.position]),
        _ => None,
    };
    let grid = display.array.grid();
    let axis_count = if grid.is_flat() { 2 } else { 3 };
    let axis = line.axis.filter(|axis| *axis < axis_count).unwrap_or_else(|| main_axis(&display));
    let ends = measured.unwrap_or_else(|| through_crosshair(&display, viewer.crosshair, axis));
    let ends = ends.map(|end| display.to_millimetres(end));
    ui.horizontal(|ui| {
        if measured.is_none() {
            ui.label("Along");
            ui.scope(|ui| {
                ui.spacing_mut().item_spacing.x = 1.0;
                for (choice, name) in AXIS_NAMES.into_iter().enumerate().take(axis_count) {
                    let button = egui::Button::new(name.to_string()).selected(choice == axis);
                    let tooltip = "Plot along this axis, through the crosshair. For any other line, use Measure";
                    if ui.add(button).explained(&format!("Plot along {name}"), tooltip).clicked() {
                        line.axis = Some(choice);
                    }
                }
            });
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if close_button(ui, "Close the plot").clicked() {
                commands.push(Request::Run(Command::Field(FieldCommand::Plot)));
            }
            commands.offer(ui, Command::Field(FieldCommand::SavePlot), egui::Button::new("Save CSV…"));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let [from, to] = ends.map(|end| describe(end, axis_count));
                ui.add(Label::new(RichText::new(format!("from {from} to {to} mm")).weak()).truncate());
            });
        });
    });
    match picture.and_then(|picture| line.follow(&picture, ends, &workspace.wake)) {
        Some(profile) => field_plot::show(ui, profile),
        None => _ = ui.centered_and_justified(|ui| ui.weak("There is no field to plot.")),
    }
}

/// Returns the axis of a cylindrical array, or else the longest side.
fn main_axis(display: &DisplayData) -> usize {
    let array_view = ArrayView { array: &display.array, whole: true };
    let size = array_view.to_millimetres(array_view.frame().size());
    match display.array.grid() {
        grid if grid.symmetry == Symmetry::Cylindrical => 0,
        grid if grid.is_flat() => size.xy().imax(),
        _ => size.imax(),
    }
}

/// Returns the ends, in indices, of the line that crosses the whole array along an axis.
fn through_crosshair(display: &DisplayData, crosshair: Vector, axis: usize) -> [Vector; 2] {
    let (first, last) = ArrayView { array: &display.array, whole: true }.range(axis).into_inner();
    [first, last].map(|index| {
        let mut end = crosshair.map(f64::round);
        end[axis] = index.into();
        end
    })
}

fn describe(position: Vector, axis_count: usize) -> String {
    let count = if position.z == 0.0 { axis_count } else { 3 };
    let coordinates: Vec<String> = position.iter().take(count).map(|at| brief(*at, 4)).collect();
    format!("({})", coordinates.join(", "))
}
