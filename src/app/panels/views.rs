//! The panel in the middle: the views or a plot, and the row of tools under them.

use std::path::PathBuf;

use eframe::egui::{self, Align, Key, Label, Layout, Panel, RichText, Ui, Vec2};

use super::plot::PlotView;
use super::{badge, field_line};
use crate::app::commands::{Command, CommandQueue, DrawCommand, FieldCommand, Request};
use crate::app::image_export::{ImageOptions, ImageWriter, OffscreenViews};
use crate::app::state::Workspace;
use crate::app::state::settings::Settings;
use crate::app::state::shape_picture::SliceContent;
use crate::app::viewer::{ViewHabits, Viewer, draw_bar};
use crate::app::widgets::{Explained, Icon, drop_down, icon_button};
use crate::base::extension;

pub struct ViewPanel {
    pub viewer: Viewer,
    pub(super) plot: PlotView,
    /// The size of the views in the last frame.
    size: Vec2,
    /// What the user chose for the last saved image.
    image_options: Option<ImageOptions>,
    image: Option<ImageStage>,
}

/// How far Save Image has come.
enum ImageStage {
    Requested(PathBuf, ImageOptions),
    Drawing(Box<OffscreenViews>),
    Writing(ImageWriter),
}

impl ViewPanel {
    pub fn new(viewer: Viewer) -> Self {
        Self {
            viewer,
            plot: PlotView::default(),
            size: Vec2::ONE,
            image_options: None,
            image: None,
        }
    }

    #[cfg(test)]
    pub fn is_working(&self) -> bool {
        self.viewer.is_working() || self.image.is_some()
    }

    /// Returns the options that the Save Image dialog starts with.
    pub fn image_options(&self) -> ImageOptions {
        let max_side = self.viewer.gpu().device.limits().max_texture_dimension_2d;
        let size = [self.size.x, self.size.y].map(|points| (2.0 * points).round() as u32);
        self.image_options.unwrap_or(ImageOptions { size, max_side, is_white: false })
    }

    /// Starts to save an image, which takes a few frames.
    pub fn save_image(&mut self, path: PathBuf, options: ImageOptions) {
        self.image_options = Some(options);
        self.image = Some(ImageStage::Requested(path, options));
    }

    /// Returns whether the user has selected something in a view.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        commands: &mut CommandQueue,
        settings: &Settings,
    ) -> bool {
        self.viewer.take_finished();
        let plot_or_table = workspace.plot_or_table();
        let frame =
            egui::Frame::side_top_panel(ui.style()).inner_margin(egui::Margin::symmetric(6, 3));
        Panel::bottom("view tools").frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                badge::badge(ui, workspace);
                if plot_or_table.is_none() {
                    self.tools(ui, workspace, commands);
                }
            });
        });
        if let Some(lines) = self.viewer.measurement_text().filter(|_| plot_or_table.is_none()) {
            Panel::bottom("measurement")
                .frame(frame)
                .show(ui, |ui| measurement(ui, lines, commands));
        }
        if self.viewer.modifying.is_drawing() && plot_or_table.is_none() {
            let tool = &mut self.viewer.modifying.tool;
            Panel::bottom("drawing").frame(frame).show(ui, |ui| draw_bar::show(ui, tool, commands));
        }
        if workspace.field.line.is_some() && plot_or_table.is_none() {
            let height = (0.4 * ui.available_height()).min(240.0);
            let panel = Panel::bottom("field plot").frame(frame).exact_size(height);
            panel.show(ui, |ui| field_line::show(ui, &self.viewer, workspace, commands));
        }
        let area = ui.available_rect_before_wrap();
        self.size = area.size().max(Vec2::ONE);
        let mut has_selected = false;
        match plot_or_table {
            Some(model) => self.plot.show(ui, &model),
            None => {
                let habits = ViewHabits {
                    content: if settings.outline {
                        SliceContent::Both
                    } else {
                        SliceContent::Points
                    },
                    cuts_follow_clicks: settings.cuts_follow_clicks,
                };
                has_selected = self.viewer.show(ui, workspace, habits, !commands.has_dialog());
                let modifying = &self.viewer.modifying;
                // Without Light Up there are no handles, so the command itself looks for a shape.
                let has_shape = modifying.has_current_handles()
                    || workspace.inspection.highlight_off
                    || modifying.is_drawing();
                for view in self.viewer.view_responses(ui) {
                    draw_bar::context_menu(&view, modifying, has_shape, commands);
                }
            }
        }
        self.viewer.modifying.update(workspace);
        badge::notices(ui, area, workspace, Some(commands));
        self.image = self.image.take().and_then(|stage| self.advance(stage, ui, workspace));
        has_selected
    }

    /// Takes the next step of Save Image. Returns `None` when it has ended.
    fn advance(
        &mut self,
        stage: ImageStage,
        ui: &Ui,
        workspace: &mut Workspace,
    ) -> Option<ImageStage> {
        ui.ctx().request_repaint_after_secs(0.03);
        Some(match stage {
            ImageStage::Requested(..) if workspace.is_working() => stage,
            ImageStage::Requested(path, options) if extension(&path) == "svg" => {
                let writer = ImageWriter::of_figure(path, options, &self.viewer, workspace, ui);
                ImageStage::Writing(workspace.status.ok_or_report(writer)?)
            }
            ImageStage::Requested(path, options) => {
                let views = OffscreenViews::new(path, options, &self.viewer, self.size, ui);
                ImageStage::Drawing(Box::new(views))
            }
            ImageStage::Drawing(mut views) => {
                let image = views.advance(|ui, viewer, scheme| {
                    let area = ui.available_rect_before_wrap();
                    match workspace.plot_or_table() {
                        Some(model) => self.plot.show(ui, &model),
                        None => viewer.show_for_image(ui, workspace, scheme),
                    }
                    // A picture that is not current must say so.
                    badge::notices(ui, area, workspace, None);
                });
                let Some(image) = image else { return Some(ImageStage::Drawing(views)) };
                let image = workspace.status.ok_or_report(image)?;
                ImageStage::Writing(ImageWriter::of_image(views.path, image, &workspace.wake))
            }
            ImageStage::Writing(writer) if writer.report_if_finished(&mut workspace.status) => {
                return None;
            }
            ImageStage::Writing(_) => stage,
        })
    }

    fn tools(&mut self, ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue) {
        /// With less room than this, the choice of what the slices show is a menu.
        const ROOM_FOR_BUTTONS: f32 = 440.0;
        // Narrow buttons leave room for the fill slider.
        ui.spacing_mut().button_padding.x = 5.0;
        ui.spacing_mut().item_spacing.x = 4.0;
        let choices = SliceContent::ALL.map(Command::Show);
        if ui.available_width() >= ROOM_FOR_BUTTONS {
            ui.scope(|ui| {
                ui.spacing_mut().item_spacing.x = 1.0;
                for command in choices {
                    commands.button(ui, command);
                }
            });
        } else {
            let shown =
                self.viewer.content().map_or("Mixed", |content| Command::Show(content).label());
            let button = drop_down(ui, egui::Button::new(shown), |ui| {
                for command in choices {
                    commands.menu_item(ui, command);
                }
            });
            button.explained("What the slices show", "Show the points, the exact shapes, or both");
        }
        commands.button(ui, Command::Fit);
        commands.button(ui, Command::Measure);
        commands.button(ui, Command::Draw(DrawCommand::Toggle));
        commands.button(ui, Command::Field(FieldCommand::Toggle));
        if workspace.inspection.fills_shown().1 > 0 {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                fill_slider(ui, workspace, commands);
            });
        }
    }
}

/// Shows the distance, and under it what the ends have snapped to.
fn measurement(ui: &mut Ui, [distance, ends]: [String; 2], commands: &mut CommandQueue) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.add(Label::new(RichText::new(distance).size(12.5)).selectable(true).truncate());
    ui.add(Label::new(RichText::new(ends).small().weak()).truncate());
    if !commands.has_dialog() && ui.input(|input| input.key_pressed(Key::Escape)) {
        commands.push(Request::Run(Command::Measure));
    }
}

fn fill_slider(ui: &mut Ui, workspace: &mut Workspace, commands: &mut CommandQueue) {
    let (mut shown, all) = workspace.inspection.fills_shown();
    // The label has the width of its longest text, or the slider would move under the pointer.
    let width = 52.0 + 15.0 * all.max(1).to_string().len() as f32;
    // In a narrow window the label gives way to the slider. A notice on the views then has the count.
    if ui.available_width() > width + 100.0 {
        ui.add_sized([width, 21.0], egui::Label::new(format!("Fill {shown} of {all}")));
    } else if ui.available_width() > 110.0 {
        ui.label("Fill");
    }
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
