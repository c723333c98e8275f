//! The panel in the middle: the views or a plot, and the row of tools under them.

use eframe::egui::{self, Align, Key, Layout, Panel, Ui};

use super::badge;
use super::plot::PlotView;
use crate::app::commands::{Command, CommandQueue, Request};
use crate::app::state::Workspace;
use crate::app::viewer::Viewer;
use crate::app::widgets::{Explained, Icon, icon_button};

/// Under views that are narrower than this, the tools take two rows.
const MIN_WIDTH_OF_ONE_ROW: f32 = 500.0;

pub struct ViewPanel {
    pub viewer: Viewer,
    pub(super) plot: PlotView,
}

impl ViewPanel {
    pub fn new(viewer: Viewer) -> Self {
        Self { viewer, plot: PlotView::default() }
    }

    /// Returns whether a point of the array was clicked.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        commands: &mut CommandQueue,
        shows_outline: bool,
    ) -> bool {
        let plot_or_table = workspace.plot_or_table();
        let frame =
            egui::Frame::side_top_panel(ui.style()).inner_margin(egui::Margin::symmetric(6, 3));
        Panel::bottom("view tools").frame(frame).show(ui, |ui| {
            let has_tools = plot_or_table.is_none();
            let is_narrow = ui.available_width() < MIN_WIDTH_OF_ONE_ROW;
            ui.horizontal(|ui| {
                badge::badge(ui, workspace.array.freshness());
                if has_tools {
                    for command in [Command::Fit, Command::Outline, Command::Measure] {
                        commands.button(ui, command);
                    }
                }
                if has_tools && !is_narrow {
                    ui.separator();
                    self.tools(ui, workspace, commands);
                }
            });
            if has_tools && is_narrow {
                ui.horizontal(|ui| self.tools(ui, workspace, commands));
            }
        });
        let area = ui.available_rect_before_wrap();
        let mut was_clicked = false;
        match plot_or_table {
            Some(model) => {
                self.viewer.advance_screenshot(ui, &mut workspace.status);
                self.plot.show(ui, &model);
            }
            None => was_clicked = self.viewer.show(ui, workspace, shows_outline),
        }
        // These are in a saved image too, because a picture that is not current must say so.
        badge::notices(ui, area, workspace, commands);
        was_clicked
    }

    fn tools(&mut self, ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue) {
        if let Some(measurement) = self.viewer.measurement() {
            ui.add(
                egui::Label::new(egui::RichText::new(measurement).size(12.0))
                    .selectable(true)
                    .wrap(),
            );
            if !commands.has_dialog() && ui.input(|input| input.key_pressed(Key::Escape)) {
                commands.push(Request::Run(Command::Measure));
            }
        } else if workspace.array.can_regrid() {
            commands.button(ui, Command::Regrid);
            commands.button(ui, Command::WholeGrid);
        } else {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                fill_slider(ui, workspace, commands);
            });
        }
    }
}

fn fill_slider(ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue) {
    let (mut shown, all) = workspace.inspection.fills_shown();
    // The label has the width of its longest text, or the slider would move under the pointer.
    let width = 52.0 + 15.0 * all.max(1).to_string().len() as f32;
    ui.add_sized([width, 21.0], egui::Label::new(format!("Fill {shown} of {all}")));
    ui.spacing_mut().item_spacing.x = 2.0;
    commands.offer(ui, Command::NextFill, |ui: &mut Ui| icon_button(ui, Icon::Next, false));
    commands.offer(ui, Command::PreviousFill, |ui: &mut Ui| icon_button(ui, Icon::Previous, false));
    ui.spacing_mut().slider_width = ui.available_width() - 8.0;
    if all > 0 && ui.spacing().slider_width > 20.0 {
        let slider = egui::Slider::new(&mut shown, 0..=all)
            .show_value(false)
            .smart_aim(false)
            .trailing_fill(true);
        let tooltip =
            "Show the array as it is after this many fills. Save PA always writes all of them";
        if ui.add(slider).explained("Fills", tooltip).changed() {
            workspace.step_to_fill(shown);
        }
    }
}
