//! The buttons and sliders that steer the views.

use eframe::egui::{self, Align, Color32, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::{HEADER_HEIGHT, Pane, SLICE_HELP, SOLID_HELP, Viewer};
use crate::app::state::Workspace;
use crate::app::state::scenery::Scenery;
use crate::app::theme;
use crate::app::widgets::{Explained, Icon, icon_button};
use crate::array::{AXIS_NAMES, Shown};
use crate::picture::Plane;
use crate::picture::camera::Cut;

impl Viewer {
    pub(super) fn header(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        pane: Pane,
        shown: Shown<'_>,
        bare: bool,
    ) {
        let (title, help) = match pane {
            Pane::Solid => ("3D", SOLID_HELP),
            Pane::Slice(plane) => (plane.name(), SLICE_HELP),
        };
        let row = UiBuilder::new().id_salt(title).max_rect(area.shrink2(vec2(6.0, 0.0)));
        let ui = &mut ui.new_child(row.layout(Layout::left_to_right(Align::Center)));
        ui.label(RichText::new(title).strong()).on_hover_text(help);
        match pane {
            Pane::Slice(plane) if bare => {
                let across = plane.axes()[2];
                ui.weak(format!("at {} = {}", AXIS_NAMES[across], self.cuts.layers[across]));
            }
            _ if bare => {}
            _ => drop(ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let large = self.maximised == Some(pane);
                let button = if large {
                    ui.button("All Views")
                } else {
                    icon_button(ui, Icon::Maximise, false)
                };
                let (label, tooltip) = match large {
                    true => ("All Views".to_owned(), "Show the other views again"),
                    false => (format!("Maximise {title}"), "Show only this view"),
                };
                if button.explained(&label, tooltip).clicked() {
                    self.maximised = (!large).then_some(pane);
                }
                match pane {
                    Pane::Slice(plane) => self.layer_slider(ui, plane.axes()[2], shown, "layer"),
                    Pane::Solid => self.standard_views(ui),
                }
            })),
        }
    }

    fn standard_views(&mut self, ui: &mut Ui) {
        let camera = &mut self.solid.camera;
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.spacing_mut().button_padding.x = 5.0;
        let ortho = ui.toggle_value(&mut camera.orthographic, RichText::new("Ortho").small());
        ortho.explained("Ortho", "Draw without perspective");
        for plane in [Plane::Xz, Plane::Zy, Plane::Xy] {
            // In a narrow view, the View menu and the axes do this.
            if ui.available_width() > 30.0 {
                let button = ui.selectable_label(false, RichText::new(plane.name()).small());
                let tooltip = "Look at this plane as its slice does; again, from the other side";
                if button.explained(&format!("Look at {}", plane.name()), tooltip).clicked() {
                    camera.face(plane);
                }
            }
        }
    }

    /// Fills the rest of a row that is laid out from the right.
    fn layer_slider(&mut self, ui: &mut Ui, axis: usize, shown: Shown<'_>, purpose: &str) {
        let (range, letter) = (shown.range(axis), AXIS_NAMES[axis]);
        if range.start() == range.end() {
            return;
        }
        let tooltip =
            format!("The crosshair's {letter} in grid units, which its slice and its cut follow");
        let layer = &mut self.cuts.layers[axis];
        let value = egui::DragValue::new(layer)
            .range(range.clone())
            .speed(0.2)
            .prefix(format!("{letter} "));
        ui.add_sized([58.0, 21.0], value).explained(&format!("{letter} {purpose}"), &tooltip);
        ui.spacing_mut().slider_width = ui.available_width() - 8.0;
        if ui.spacing().slider_width > 20.0 {
            ui.add(egui::Slider::new(layer, range).show_value(false).smart_aim(false))
                .explained(&format!("{letter} {purpose} slider"), &tooltip);
        }
    }

    pub fn cut_controls(&mut self, ui: &mut Ui, scenery: &Scenery) {
        let shown = self.shown(scenery);
        for axis in (0..3).filter(|axis| *shown.range(*axis).end() > 0) {
            ui.horizontal(|ui| {
                let (letter, side) = (AXIS_NAMES[axis], &mut self.cuts.sides[axis]);
                for (cut, sign, word) in
                    [(Cut::KeepAbove, "−", "below"), (Cut::KeepBelow, "+", "above")]
                {
                    let label = RichText::new(format!("{sign}{letter}")).monospace();
                    let tooltip = format!("In the 3D view, take away what lies {word} this layer");
                    let button = ui.add(egui::Button::new(label).selected(*side == cut));
                    if button.explained(&format!("Cut {word} {letter}"), &tooltip).clicked() {
                        *side = if *side == cut { Cut::None } else { cut };
                    }
                }
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.layer_slider(ui, axis, shown, "cut")
                });
            });
        }
        ui.horizontal(|ui| {
            let corner = ui.checkbox(&mut self.cuts.corner, "Corner only");
            let tooltip = "Take away only what lies beyond all the cuts at once";
            let is_single = self.cuts.sides.iter().filter(|side| **side != Cut::None).count() < 2;
            if corner.explained("Corner only", tooltip).changed() && self.cuts.corner && is_single {
                let missing = self.cuts.sides.iter_mut().filter(|side| **side == Cut::None);
                missing.for_each(|side| *side = Cut::KeepBelow);
            }
            if scenery.array.grid().mirror.contains(&true) {
                let tooltip = "Add the mirror images, and turn a cylindrical array about its axis";
                ui.checkbox(&mut self.whole, "Show whole").explained("Show whole", tooltip);
            }
        });
    }
}

/// Says so, over the picture, if that is not all that the text makes.
pub fn notices(ui: &mut Ui, area: Rect, workspace: &Workspace) {
    const AMBER: Color32 = Color32::from_rgb(240, 196, 84);
    let below_header = area.with_min_y(area.top() + HEADER_HEIGHT + 19.0).shrink2(vec2(10.0, 0.0));
    let ui = &mut ui
        .new_child(UiBuilder::new().max_rect(below_header).layout(Layout::top_down(Align::Center)));
    let notice = |ui: &mut Ui, text: String, colour: Color32, ground: Color32| {
        let text = RichText::new(format!("  {text}  ")).color(colour).background_color(ground);
        ui.add(egui::Label::new(text).truncate());
    };
    if let Some(cause) = &workspace.stale {
        notice(ui, format!("Stale picture ({cause})"), Color32::BLACK, AMBER);
        ui.painter().rect_stroke(area, 0.0, (2.0, AMBER), egui::StrokeKind::Inside);
    }
    let ((done, all), colours) = (workspace.step(), theme::of(ui));
    if done < all {
        notice(
            ui,
            format!("Only {done} of {all} fills are shown"),
            colours.strong,
            colours.selection,
        );
    }
}
