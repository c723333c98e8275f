//! The row of SIMION's buttons, the first hint, and the line at the foot of the window.

use std::time::Duration;

use eframe::egui::{self, Align, Layout, Ui};

use crate::app::commands::{Command, CommandQueue};
use crate::app::editor::Editor;
use crate::app::state::Workspace;
use crate::app::state::examples::EXAMPLES;
use crate::app::viewer::Viewer;
use crate::app::widgets::{button, close_button};

/// A progress bar for a shorter job would only flicker.
const SHOW_PROGRESS_AFTER: Duration = Duration::from_millis(120);

pub fn toolbar(ui: &mut Ui, commands: &mut CommandQueue) {
    ui.horizontal_wrapped(|ui| {
        for command in [Command::Open, Command::Select, Command::Compile] {
            commands.button(ui, command);
        }
        commands.check_box(ui, Command::Xref);
        commands.button(ui, Command::ViewGer);
        ui.separator();
        for command in [Command::Erase, Command::Insert, Command::Double, Command::FinerGrid] {
            commands.button(ui, command);
        }
        ui.separator();
        commands.check_box(ui, Command::Live);
        commands.button(ui, Command::SaveArray);
    });
    ui.add_space(3.0);
}

/// Shows the hint of the first start. Returns whether it should stay.
pub fn first_hint(ui: &mut Ui, workspace: &Workspace) -> bool {
    const HINT: &str = "This is an example. Change a number, and the picture follows. \
        Click the picture to find the line that drew it. Ctrl+N starts your own file.";
    let mut is_closed = false;
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            is_closed = close_button(ui, "Close the hint").clicked();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(egui::RichText::new(HINT).strong()).wrap());
            });
        });
    });
    let (example_name, _) = EXAMPLES[0].files[0];
    !is_closed && workspace.tabs.documents.iter().any(|document| document.name() == example_name)
}

pub fn footer(ui: &mut Ui, workspace: &mut Workspace, viewer: &Viewer, shows_editor: bool) {
    ui.horizontal(|ui| {
        ui.set_min_height(22.0);
        if let Some(activity) = workspace.activity() {
            ui.ctx().request_repaint_after(SHOW_PROGRESS_AFTER);
            if activity.age > SHOW_PROGRESS_AFTER {
                ui.add(
                    egui::ProgressBar::new(activity.fraction)
                        .desired_width(220.0)
                        .text(activity.label),
                );
                if button(ui, "Cancel", "Stop, and keep the array as it was").clicked() {
                    workspace.cancel();
                }
            }
        }
        if shows_editor && let Some(document) = workspace.tabs.current() {
            let (line, column) = document.buffer.line_and_column(document.buffer.selection().head);
            ui.weak(format!("Line {}, column {}", line + 1, column + 1));
            if ui.memory(|memory| memory.has_focus(Editor::id())) {
                let keys = Command::NextPanel.key_names(ui.ctx()).concat();
                ui.add_space(12.0);
                ui.weak(format!("{keys} leaves the editor"));
            }
        }
        if workspace.plot_or_table().is_none() {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                match &viewer.under_pointer {
                    Some(description) => ui.add(egui::Label::new(description).truncate()),
                    None => ui.weak("Point at the array to read it"),
                }
            });
        }
    });
}
