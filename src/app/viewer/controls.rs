//! The buttons and sliders that control the views.

use eframe::egui::{self, Align, Layout, Rect, RichText, SliderClamping, Ui, UiBuilder, vec2};

use super::panes::Pane;
use super::{SLICE_HELP, SOLID_HELP, Viewer};
use crate::app::commands::Command;
use crate::app::state::display::DisplayData;
use crate::app::state::shape_picture::SliceContent;
use crate::app::widgets::{Explained, Icon, button, drop_down, icon_button};
use crate::array::AXIS_NAMES;
use crate::base::wording::{brief, number};
use crate::geometry::Vector;
use crate::render::Plane;
use crate::render::camera::Cut;

impl Viewer {
    /// Shows the row above a view: its title, and its controls unless the frame is for an image.
    pub(super) fn header(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        pane: Pane,
        display: &DisplayData,
        is_for_image: bool,
    ) {
        let title = match pane {
            Pane::Solid => "3D",
            Pane::Slice(plane) => plane.name(),
        };
        let row = UiBuilder::new().id_salt(title).max_rect(area.shrink2(vec2(6.0, 0.0)));
        let ui = &mut ui.new_child(row.layout(Layout::left_to_right(Align::Center)));
        match pane {
            Pane::Slice(plane) if !is_for_image => self.slice_menu(ui, plane, display),
            _ => _ = ui.label(RichText::new(title).strong()).on_hover_text(SOLID_HELP),
        }
        if is_for_image {
            if let Pane::Slice(plane) = pane {
                ui.weak(self.plane_name(plane.axes()[2], display).unwrap_or_default());
            }
            return;
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            self.maximise_button(ui, pane, title);
            match pane {
                Pane::Slice(plane) => self.layer_slider(ui, plane.axes()[2], display, "layer"),
                Pane::Solid => self.camera_buttons(ui),
            }
        });
    }

    /// Says where the slice across an axis lies, unless it is the plane of a 2D array.
    pub fn plane_name(&self, axis: usize, display: &DisplayData) -> Option<String> {
        let layer = self.slices[axis].layer(self.crosshair, display);
        let millimetres = display.to_millimetres(Vector::repeat(layer))[axis];
        let name = format!("at {} = {} mm", AXIS_NAMES[axis], number(millimetres));
        has_layers(axis, display).then_some(name)
    }

    /// Shows a slice's title as a menu of what the slice shows.
    fn slice_menu(&mut self, ui: &mut Ui, plane: Plane, display: &DisplayData) {
        let array_view = self.array_view(display);
        let slice = &mut self.slices[plane.axes()[2]];
        let title = RichText::new(plane.name()).strong();
        let title = egui::Button::new(title).frame_when_inactive(false);
        ui.spacing_mut().button_padding.x = 2.0;
        let response = drop_down(ui, title, |ui| {
            ui.add_enabled_ui(display.has_shapes(), |ui| {
                for content in SliceContent::ALL {
                    let command = Command::Show(content);
                    let label = format!("{} in {}", command.label(), plane.name());
                    let choice = ui.radio_value(&mut slice.content, content, command.label());
                    choice.explained(&label, command.tooltip());
                }
            });
            ui.separator();
            let checkbox = ui.checkbox(&mut slice.frame.is_stretched, "Stretch");
            let label = format!("Stretch {}", plane.name());
            if checkbox.explained(&label, Command::Stretch.tooltip()).changed() {
                slice.frame.fit(&display.visible_bounds(array_view.whole), array_view);
            }
        });
        response.explained(&format!("{} menu", plane.name()), SLICE_HELP);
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

    /// Shows a number field and a slider for the crosshair along an axis. They fill the rest of a
    /// row that is laid out from the right. `role` is part of their accessible names.
    fn layer_slider(&mut self, ui: &mut Ui, axis: usize, display: &DisplayData, role: &str) {
        if !has_layers(axis, display) {
            return;
        }
        let array_view = self.array_view(display);
        let slice = &self.slices[axis];
        // The shapes have no layers, so their plane is given in millimetres.
        let is_length = slice.content_for(display) == SliceContent::Shapes;
        let shown = |index: f64| {
            if is_length { display.to_millimetres(Vector::repeat(index))[axis] } else { index }
        };
        let (first, last) = array_view.range(axis).into_inner();
        let range = shown(first.into())..=shown(last.into());
        let (step, unit, width) = if is_length {
            (slice.step_in_millimetres(array_view), "millimetres", 92.0)
        } else {
            (1.0, "grid units", 58.0)
        };
        let letter = AXIS_NAMES[axis];
        let tooltip = format!(
            "The crosshair's {letter}, in {unit}. The slice and the cut across {letter} move with it"
        );
        let before = shown(slice.layer(self.crosshair, display));
        let mut value = before;
        let field = egui::DragValue::new(&mut value)
            .range(range.clone())
            .clamp_existing_to_range(false)
            .speed(0.2 * step)
            .max_decimals(if is_length { 12 } else { 0 })
            .custom_formatter(|value, _| brief(value, 7))
            .prefix(format!("{letter} "))
            .suffix(if is_length { " mm" } else { "" });
        let field =
            ui.add_sized([width, 21.0], field).explained(&format!("{letter} {role}"), &tooltip);
        let mut is_dragged = field.dragged();
        ui.spacing_mut().slider_width = ui.available_width() - 8.0;
        if ui.spacing().slider_width > 20.0 {
            let slider = egui::Slider::new(&mut value, range).clamping(SliderClamping::Edits);
            let slider = ui.add(slider.show_value(false).smart_aim(false));
            is_dragged |= slider.explained(&format!("{letter} {role} slider"), &tooltip).changed();
        }
        if value == before {
            return;
        }
        if is_dragged || !is_length {
            value = (value / step).round() * step;
        }
        self.crosshair[axis] =
            if is_length { display.to_indices(Vector::repeat(value))[axis] } else { value };
        self.keep_crosshair_in_array(display);
    }

    /// Shows the side panel's controls for the crosshair and the cuts.
    pub fn cut_controls(&mut self, ui: &mut Ui, display: &DisplayData) {
        for axis in (0..3).filter(|axis| has_layers(*axis, display)) {
            ui.horizontal(|ui| {
                self.cut_buttons(ui, axis);
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.layer_slider(ui, axis, display, "cut");
                });
            });
        }
        ui.horizontal_wrapped(|ui| {
            self.corner_checkbox(ui);
            if self.array_view(display).is_revolved() {
                let mut is_open = self.cuts.sides[2] != Cut::None;
                let checkbox = ui.checkbox(&mut is_open, "Cut open");
                checkbox.explained("Cut open", "In the 3D view, cut the model along its axis");
                self.cuts.sides[2] = if is_open { Cut::KeepBelow } else { Cut::None };
            }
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

/// Whether the crosshair can move along an axis. In a 2D array, it stays at z = 0.
fn has_layers(axis: usize, display: &DisplayData) -> bool {
    axis < 2 || !display.array.grid().is_flat()
}
