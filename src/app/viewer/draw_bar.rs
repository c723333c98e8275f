//! The row under the views that sets what is drawn, and the context menu of the views.

use eframe::egui::{self, Label, Popup, Response, RichText, Ui};

use crate::app::commands::{Command, CommandQueue, DrawCommand, FORM_COMMANDS, SHAPE_COMMANDS};
use crate::app::state::modifying::{DepthChoice, DrawTool, Modifying};
use crate::app::widgets::{Explained, Icon, drop_down, finish_menu_item, icon_button};
use crate::ide::picture::Form;

const FORMS: [(Form, &str); 4] = [
    (Form::Box, "Box"),
    (Form::Circle, "Circle"),
    (Form::Polygon, "Polygon"),
    (Form::Line, "Line"),
];

/// Each choice with its label and its tooltip.
const DEPTH_CHOICES: [(DepthChoice, &str, &str); 5] = [
    (DepthChoice::Through, "Through", "The shape runs through the whole array"),
    (DepthChoice::Depth, "Depth", "The shape has this depth, half of it on each side of the slice"),
    (
        DepthChoice::Revolve(0),
        "Revolve about x",
        "The shape turns about the line through the crosshair along x",
    ),
    (
        DepthChoice::Revolve(1),
        "Revolve about y",
        "The shape turns about the line through the crosshair along y",
    ),
    (
        DepthChoice::Revolve(2),
        "Revolve about z",
        "The shape turns about the line through the crosshair along z",
    ),
];

pub fn show(ui: &mut Ui, tool: &mut DrawTool, commands: &mut CommandQueue) {
    ui.horizontal_wrapped(|ui| {
        let gap = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 1.0);
        for (form, label) in FORMS {
            let button = egui::Button::new(label).selected(tool.form == form);
            commands.offer(ui, Command::Draw(DrawCommand::Choose(form)), button);
        }
        ui.add_space(2.0 * gap);
        ui.add_enabled_ui(!tool.cuts, |ui| electrode_controls(ui, &mut tool.electrode));
        ui.add_space(gap);
        let cut = ui.add(egui::Button::new("Cut").selected(tool.cuts));
        tool.cuts ^= cut.explained("Cut metal", "Remove the metal inside the shape").clicked();
        if !tool.is_flat {
            ui.add_space(2.0 * gap);
            depth_controls(ui, tool);
        }
    });
    let advice = Command::Draw(DrawCommand::Choose(tool.form)).tooltip();
    let advice = format!("{advice}. Ctrl turns snapping off, and Escape cancels.");
    ui.add(Label::new(RichText::new(advice).small().weak()).truncate());
    // A panel takes the height of its contents only in the next frame.
    if !ui.clip_rect().contains_rect(ui.min_rect()) {
        ui.ctx().request_repaint();
    }
}

fn electrode_controls(ui: &mut Ui, electrode: &mut f64) {
    let previous = icon_button(ui, Icon::Previous, false);
    if previous.explained("Previous electrode", "Subtract 1 from the electrode's number").clicked()
    {
        *electrode -= 1.0;
    }
    let field = egui::DragValue::new(electrode).speed(0.05).max_decimals(0).range(-1e30..=1e30);
    let field = field.prefix("Electrode ").custom_formatter(|value, _| value.to_string());
    let tooltip = "The number or the potential of the electrode. Click to type it";
    ui.add(field).explained("Electrode to draw", tooltip);
    let next = icon_button(ui, Icon::Next, false);
    if next.explained("Next electrode", "Add 1 to the electrode's number").clicked() {
        *electrode += 1.0;
    }
}

fn depth_controls(ui: &mut Ui, tool: &mut DrawTool) {
    let chosen = DEPTH_CHOICES.into_iter().find(|(choice, ..)| *choice == tool.depth_choice);
    let (_, label, tooltip) = chosen.unwrap_or(DEPTH_CHOICES[0]);
    let button = drop_down(ui, egui::Button::new(label), |ui| {
        for (choice, label, tooltip) in DEPTH_CHOICES {
            let item =
                ui.selectable_label(tool.depth_choice == choice, label).explained(label, tooltip);
            if finish_menu_item(ui, &item) {
                tool.depth_choice = choice;
            }
        }
    });
    button.explained("Depth or revolution", tooltip);
    if tool.depth_choice == DepthChoice::Depth {
        let depth = egui::DragValue::new(&mut tool.depth).speed(0.1).range(0.0..=1e6).suffix(" mm");
        let depth = depth.custom_formatter(|value, _| value.to_string());
        ui.add(depth).explained("Depth to draw", tooltip);
    }
}

/// Shows the menu of a view after a right click in it.
pub fn context_menu(
    view: &Response,
    modifying: &Modifying,
    has_shape: bool,
    commands: &mut CommandQueue,
) {
    Popup::context_menu(view).show(|ui| {
        if let Some(shape) = modifying.handles().filter(|_| has_shape) {
            ui.weak(&shape.title);
        }
        ui.add_enabled_ui(has_shape, |ui| {
            for command in SHAPE_COMMANDS {
                commands.menu_item(ui, *command);
            }
        });
        ui.separator();
        for command in &FORM_COMMANDS[1..] {
            commands.menu_item(ui, *command);
        }
    });
}
