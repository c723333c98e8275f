//! The menus, the row of SIMION's buttons, and the line at the foot of the window.

use std::path::PathBuf;
use std::time::Duration;

use eframe::egui::{self, Align, Layout, Ui};

use crate::app::commands::{Command, CommandQueue, MENUS};
use crate::app::state::Workspace;
use crate::app::state::examples::EXAMPLES;
use crate::app::viewer::Viewer;
use crate::app::widgets::{button, close_button, name};
use crate::base::file_name;

/// A progress bar for a shorter job would only flicker.
const SHOW_PROGRESS_AFTER: Duration = Duration::from_millis(120);

pub fn menu_bar(
    ui: &mut Ui,
    workspace: &mut Workspace,
    commands: &mut CommandQueue,
    recent: &[PathBuf],
) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        for (title, groups) in MENUS {
            ui.menu_button(title, |ui| {
                let height = ui.ctx().content_rect().height() - 50.0;
                let area =
                    egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height);
                area.show(ui, |ui| menu(ui, groups, workspace, commands, recent));
            });
        }
        ui.menu_button("Examples", |ui| {
            for example in EXAMPLES {
                if button(ui, example.title, "Open an unsaved copy of this example").clicked() {
                    workspace.open_example(example);
                }
            }
        });
        ui.menu_button("Help", |ui| commands.menu_item(ui, Command::About));
    });
}

fn menu(
    ui: &mut Ui,
    groups: &[&[Command]],
    workspace: &mut Workspace,
    commands: &mut CommandQueue,
    recent: &[PathBuf],
) {
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        for &command in *group {
            if command == Command::Recent {
                let submenu =
                    ui.menu_button(command.label(), |ui| recent_files(ui, recent, workspace));
                name(&submenu.response, command.label());
            } else {
                commands.menu_item(ui, command);
            }
        }
    }
}

fn recent_files(ui: &mut Ui, recent: &[PathBuf], workspace: &mut Workspace) {
    if recent.is_empty() {
        ui.weak("No files yet.");
    }
    for path in recent {
        if button(ui, &file_name(path), &path.display().to_string()).clicked() {
            workspace.open(path);
        }
    }
}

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
