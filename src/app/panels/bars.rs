//! The menus, the row of SIMION's buttons, and the line at the foot of the window.

use std::time::Duration;

use eframe::egui::{self, Align, Layout, Ui};

use crate::app::App;
use crate::app::commands::{Command, MENUS};
use crate::app::state::examples::EXAMPLES;
use crate::app::widgets::{button, close_button};

/// A bar for anything shorter would only flicker.
const SHOW_PROGRESS_AFTER: Duration = Duration::from_millis(120);

impl App {
    pub fn menu_bar(&mut self, ui: &mut Ui) {
        egui::MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 6.0;
            for (title, groups) in MENUS {
                ui.menu_button(title, |ui| {
                    let room = ui.ctx().content_rect().height() - 50.0;
                    egui::ScrollArea::vertical()
                        .max_height(room)
                        .min_scrolled_height(room)
                        .show(ui, |ui| self.menu(ui, groups));
                });
            }
            ui.menu_button("Examples", |ui| {
                for example in EXAMPLES {
                    if button(ui, example.title, "Open an unsaved copy").clicked() {
                        self.workspace.open_example(example);
                    }
                }
            });
            ui.menu_button("Help", |ui| self.menu_item(ui, Command::About));
        });
    }

    fn menu(&mut self, ui: &mut Ui, groups: &[&[Command]]) {
        for (index, group) in groups.iter().enumerate() {
            if index > 0 {
                ui.separator();
            }
            group.iter().for_each(|command| self.menu_item(ui, *command));
        }
    }

    pub fn toolbar(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            for command in [Command::Open, Command::Select, Command::Compile] {
                self.button(ui, command);
            }
            self.check_box(ui, Command::Xref);
            self.button(ui, Command::ViewGer);
            ui.separator();
            for command in [Command::Erase, Command::Insert, Command::Double, Command::FinerGrid] {
                self.button(ui, command);
            }
            ui.separator();
            self.check_box(ui, Command::Live);
            self.button(ui, Command::SaveArray);
        });
        ui.add_space(3.0);
    }

    /// Shown at the first start.
    pub fn hint(&mut self, ui: &mut Ui) {
        const HINT: &str = "This is an example. Change a number and the picture follows; \
            click the picture to find its line. Ctrl+N starts your own.";
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.shows_hint = !close_button(ui, "Close the hint").clicked();
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(egui::Label::new(egui::RichText::new(HINT).strong()).truncate());
                });
            });
        });
        let tabs = &self.workspace.tabs.documents;
        self.shows_hint &= tabs.iter().any(|document| document.name() == EXAMPLES[0].files[0].0);
    }

    pub fn footer(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.set_min_height(22.0);
            if let Some(activity) = self.workspace.activity() {
                ui.ctx().request_repaint_after(SHOW_PROGRESS_AFTER);
                if activity.age > SHOW_PROGRESS_AFTER {
                    ui.add(
                        egui::ProgressBar::new(activity.fraction)
                            .desired_width(220.0)
                            .text(activity.label),
                    );
                    if button(ui, "Cancel", "Stop, and keep the array as it was").clicked() {
                        self.workspace.cancel();
                    }
                }
            }
            if let Some(document) = self.workspace.tabs.current().filter(|_| self.shows_editor()) {
                let (line, column) =
                    document.buffer.line_and_column(document.buffer.selection().head);
                ui.weak(format!("Line {}, column {}", line + 1, column + 1));
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                match &self.viewer.under_pointer {
                    _ if self.workspace.sheet().is_some() => ui.weak(""),
                    Some(description) => ui.add(egui::Label::new(description).truncate()),
                    None => ui.weak("Point at the array to read it"),
                }
            });
        });
    }
}
