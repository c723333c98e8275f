//! The buttons and sliders that control the views.

use eframe::egui::{self, Align, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::panes::Pane;
use super::{SLICE_HELP, SOLID_HELP, Viewer};
use crate::app::state::display::DisplayData;
use crate::app::widgets::{Explained, Icon, button, icon_button};
use crate::array::{AXIS_NAMES, ArrayView};
use crate::render::Plane;
use crate::render::camera::Cut;

impl Viewer {
    /// Shows the row above a view: its title, and its controls unless this is a screenshot.
    pub(super) fn header(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        pane: Pane,
        array_view: ArrayView<'_>,
        is_screenshot: bool,
    ) {
        let (title, help) = match pane {
            Pane::Solid => ("3D", SOLID_HELP),
            Pane::Slice(plane) => (plane.name(), SLICE_HELP),
        };
        let row = UiBuilder::new().id_salt(title).max_rect(area.shrink2(vec2(6.0, 0.0)));
        let ui = &mut ui.new_child(row.layout(Layout::left_to_right(Align::Center)));
        ui.label(RichText::new(title).strong()).on_hover_text(help);
        if is_screenshot {
            if let Pane::Slice(plane) = pane {
                let across = plane.axes()[2];
                ui.weak(format!("at {} = {}", AXIS_NAMES[across], self.cuts.layers[across]));
            }
            return;
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            self.maximise_button(ui, pane, title);
            match pane {
                Pane::Slice(plane) => self.layer_slider(ui, plane.axes()[2], array_view, "layer"),
                Pane::Solid => self.camera_buttons(ui),
            }
        });
    }

    fn maximise_button(&mut self, ui: &mut Ui, pane: Pane, title: &str) {
        if self.maximised == Some(pane) {
            if button(ui, "All Views", "Show the other views again").clicked() {
                self.maximised = None;
            }
        } else {
            let maximise = icon_button(ui, Icon::Maximise, false);
            if maximise.explained(&format!("Maximise {title}"), "Show only this view").clicked() {
                self.maximised = Some(pane);
            }
        }
    }

    fn camera_buttons(&mut self, ui: &mut Ui) {
        let camera = &mut self.solid.camera;
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.spacing_mut().button_padding.x = 5.0;
        let ortho = ui.toggle_value(&mut camera.orthographic, RichText::new("Ortho").small());
        ortho.explained("Ortho", "Draw without perspective");
        for plane in [Plane::Xz, Plane::Zy, Plane::Xy] {
            // A narrow view leaves these out. The View menu and the axis gizmo do the same job.
            if ui.available_width() > 30.0 {
                let button = ui.selectable_label(false, RichText::new(plane.name()).small());
                let tooltip = "Look at this plane as its slice shows it. Click again to look from \
                    the other side";
                if button.explained(&format!("Look at {}", plane.name()), tooltip).clicked() {
                    camera.face(plane);
                }
            }
        }
    }

    /// Shows a number field and a slider for the crosshair's layer along an axis. They fill the
    /// rest of a row that is laid out from the right. `role` is part of their accessible names.
    fn layer_slider(&mut self, ui: &mut Ui, axis: usize, array_view: ArrayView<'_>, role: &str) {
        let range = array_view.range(axis);
        if range.start() == range.end() {
            return;
        }
        let letter = AXIS_NAMES[axis];
        let tooltip = format!(
            "The crosshair's {letter}, in grid units. The slice and the cut across {letter} move \
            with it"
        );
        let layer = &mut self.cuts.layers[axis];
        let field = egui::DragValue::new(layer)
            .range(range.clone())
            .speed(0.2)
            .prefix(format!("{letter} "));
        ui.add_sized([58.0, 21.0], field).explained(&format!("{letter} {role}"), &tooltip);
        ui.spacing_mut().slider_width = ui.available_width() - 8.0;
        if ui.spacing().slider_width > 20.0 {
            ui.add(egui::Slider::new(layer, range).show_value(false).smart_aim(false))
                .explained(&format!("{letter} {role} slider"), &tooltip);
        }
    }

    /// Shows the side panel's controls for the crosshair and the cuts.
    pub fn cut_controls(&mut self, ui: &mut Ui, display: &DisplayData) {
        let array_view = self.array_view(display);
        for axis in (0..3).filter(|axis| *array_view.range(*axis).end() > 0) {
            ui.horizontal(|ui| {
                self.cut_buttons(ui, axis);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.layer_slider(ui, axis, array_view, "cut");
                });
            });
        }
        ui.horizontal(|ui| {
            self.corner_checkbox(ui);
            if display.array.grid().mirror.contains(&true) {
                let tooltip = "Add the mirror images, and turn a cylindrical array about its axis";
                ui.checkbox(&mut self.shows_whole, "Show whole").explained("Show whole", tooltip);
            }
        });
    }

    /// Shows one button for each side of an axis that can be cut away.
    fn cut_buttons(&mut self, ui: &mut Ui, axis: usize) {
        let letter = AXIS_NAMES[axis];
        let current = &mut self.cuts.sides[axis];
        let choices = [(Cut::KeepAbove, "−", "below"), (Cut::KeepBelow, "+", "above")];
        for (cut, sign, removed) in choices {
            let label = RichText::new(format!("{sign}{letter}")).monospace();
            let tooltip = format!("In the 3D view, cut away everything {removed} this layer");
            let button = ui.add(egui::Button::new(label).selected(*current == cut));
            if button.explained(&format!("Cut {removed} {letter}"), &tooltip).clicked() {
                *current = if *current == cut { Cut::None } else { cut };
            }
        }
    }

    fn corner_checkbox(&mut self, ui: &mut Ui) {
        let tooltip = "Cut away only the corner that lies beyond all the cuts";
        let checkbox = ui.checkbox(&mut self.cuts.corner, "Corner only");
        let was_turned_on =
            checkbox.explained("Corner only", tooltip).changed() && self.cuts.corner;
        let cut_count = self.cuts.sides.iter().filter(|side| **side != Cut::None).count();
        // A corner needs at least two cuts, so the missing ones are turned on.
        if was_turned_on && cut_count < 2 {
            for side in &mut self.cuts.sides {
                if *side == Cut::None {
                    *side = Cut::KeepBelow;
                }
            }
        }
    }
}
