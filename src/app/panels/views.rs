//! The views, and the row of tools under them.

use eframe::egui::{self, Align, Key, Layout, Panel, Ui};

use super::status::StatusTab;
use crate::app::App;
use crate::app::commands::Command;
use crate::app::widgets::{Explained, Icon, icon_button};

impl App {
    pub fn view_panel(&mut self, ui: &mut Ui) {
        if let Some(model) = self.workspace.sheet() {
            return self.sheet(ui, &model);
        }
        let frame =
            egui::Frame::side_top_panel(ui.style()).inner_margin(egui::Margin::symmetric(6, 3));
        Panel::bottom("view tools")
            .frame(frame)
            .show(ui, |ui| ui.horizontal(|ui| self.view_tools(ui)));
        if self.viewer.show(ui, &mut self.workspace, self.settings.outline) {
            self.status_tab = StatusTab::Probe;
        }
    }

    fn view_tools(&mut self, ui: &mut Ui) {
        for command in [Command::Fit, Command::Outline, Command::Measure] {
            self.button(ui, command);
        }
        ui.separator();
        match self.viewer.measurement() {
            Some(measurement) => {
                ui.add(
                    egui::Label::new(egui::RichText::new(measurement).size(12.0))
                        .selectable(true)
                        .wrap(),
                );
                if self.dialog.is_none() && ui.input(|input| input.key_pressed(Key::Escape)) {
                    self.queued.push(Command::Measure);
                }
            }
            None if self.workspace.can_regrid() => {
                [Command::Regrid, Command::WholeGrid]
                    .into_iter()
                    .for_each(|command| self.button(ui, command));
            }
            None => self.fill_slider(ui),
        }
    }

    fn fill_slider(&mut self, ui: &mut Ui) {
        let (mut done, all) = self.workspace.step();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // As wide as it gets, or the slider would move under the pointer.
            let width = 52.0 + 15.0 * all.max(1).to_string().len() as f32;
            ui.add_sized([width, 21.0], egui::Label::new(format!("Fill {done} of {all}")));
            ui.spacing_mut().item_spacing.x = 2.0;
            self.offer(ui, Command::NextFill, |ui: &mut Ui| icon_button(ui, Icon::Next, false));
            self.offer(ui, Command::PreviousFill, |ui: &mut Ui| {
                icon_button(ui, Icon::Previous, false)
            });
            ui.spacing_mut().slider_width = ui.available_width() - 8.0;
            if all > 0 && ui.spacing().slider_width > 20.0 {
                let slider = egui::Slider::new(&mut done, 0..=all)
                    .show_value(false)
                    .smart_aim(false)
                    .trailing_fill(true);
                let tooltip =
                    "Show the array as it is after so many fills. Save PA always writes them all.";
                if ui.add(slider).explained("Fills", tooltip).changed() {
                    self.workspace.step_to(done);
                }
            }
        });
    }
}
