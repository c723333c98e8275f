//! The Field section of the side panel: the voltages, and what the colours show.

use eframe::egui::{self, DragValue, Label, RichText, Ui};

use super::legend::{region_colour, swatch};
use crate::app::commands::{Command, CommandQueue, FieldCommand, Request};
use crate::app::state::Workspace;
use crate::app::state::display::DisplayData;
use crate::app::state::field::voltages_for;
use crate::app::widgets::Explained;
use crate::base::wording::number;
use crate::engine::Voltages;
use crate::render::gpu::Quantity;
use crate::render::palette::Visibility;

const ROW_HEIGHT: f32 = 21.0;
/// A longer list of voltages scrolls.
const MAX_LIST_HEIGHT: f32 = 160.0;

pub fn show(
    ui: &mut Ui,
    display: &DisplayData,
    workspace: &mut Workspace,
    commands: &mut CommandQueue,
) {
    match voltages_for(&display.snapshot, workspace.field.voltages.chosen()) {
        Some(voltages) => voltage_list(ui, &voltages, display, workspace),
        None if display.snapshot.is_refined() => _ = ui.weak("This is the array's own field."),
        None => _ = ui.weak("The electrodes keep their potentials."),
    }
    ui.horizontal(|ui| {
        ui.label("Colours");
        ui.spacing_mut().item_spacing.x = 1.0;
        for (quantity, label, tooltip) in [
            (Quantity::Potential, "Potential", "Let the colours show the potential"),
            (Quantity::Strength, "Strength", "Let the colours show the strength of the field"),
        ] {
            let button = egui::Button::new(label).selected(workspace.field.quantity == quantity);
            if ui.add(button).explained(&format!("Colours: {label}"), tooltip).clicked() {
                workspace.field.quantity = quantity;
            }
        }
    });
    strongest_link(ui, workspace, commands);
    ui.horizontal_wrapped(|ui| {
        commands.button(ui, Command::Field(FieldCommand::Plot));
        commands.button(ui, Command::Field(FieldCommand::RefineAndSave));
    });
}

/// The link is named by its text, so that a screen reader gives the value too.
fn strongest_link(ui: &mut Ui, workspace: &Workspace, commands: &mut CommandQueue) {
    let Some(picture) = workspace.field_picture() else {
        ui.weak("Strongest: –");
        return;
    };
    let strength = picture.describe_strength(picture.map.strength_scale.most);
    let remark = if picture.is_coarse() { " (coarse)" } else { "" };
    let text = format!("Strongest: {strength}{remark}");
    let command = Command::Field(FieldCommand::GoToStrongest);
    if ui.link(&text).explained(&text, command.tooltip()).clicked() {
        commands.push(Request::Run(command));
    }
}

fn voltage_list(
    ui: &mut Ui,
    voltages: &Voltages,
    display: &DisplayData,
    workspace: &mut Workspace,
) {
    let area = egui::ScrollArea::vertical().id_salt("voltages").max_height(MAX_LIST_HEIGHT);
    let area = area.min_scrolled_height(MAX_LIST_HEIGHT).auto_shrink([false, true]);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        area.show_rows(ui, ROW_HEIGHT, voltages.len(), |ui, rows| {
            for (electrode, volts) in voltages.iter().take(rows.end).skip(rows.start) {
                let row = ui.horizontal(|ui| voltage_row(ui, *electrode, *volts, display));
                if let Some(volts) = row.inner {
                    workspace.field.voltages.set(*electrode, volts);
                }
            }
        });
    });
}

/// Returns the new voltage, if the user has changed it.
fn voltage_row(ui: &mut Ui, electrode: u32, mut volts: f64, display: &DisplayData) -> Option<f64> {
    let mut regions = display.all_regions.electrodes();
    let region = regions.find(|region| region.potential == Some(electrode.into()));
    swatch(ui, region.map(|region| region_colour(ui, region, display)), Visibility::Solid);
    ui.add_sized([18.0, ROW_HEIGHT], Label::new(electrode.to_string()));
    let speed = (volts.abs() / 200.0).max(0.5);
    let field = DragValue::new(&mut volts)
        .speed(speed)
        .custom_formatter(|value, _| number(value))
        .suffix(format!(" {}", display.array.grid().field.unit()))
        .update_while_editing(false);
    let tooltip =
        "Drag, or click and type, to set this electrode's voltage. The text does not change";
    let field = ui.add_sized([76.0, ROW_HEIGHT], field);
    let has_changed =
        field.explained(&format!("Voltage of electrode {electrode}"), tooltip).changed();
    if let Some(name) = region.and_then(|region| region.name.as_deref()) {
        ui.add(Label::new(RichText::new(name).weak()).truncate());
    }
    has_changed.then_some(volts)
}
