//! The views of the array: one in 3D and three slices, which share one layer on each axis.

mod canvas;
mod slice_view;
mod solid_view;

use std::sync::Arc;

use eframe::egui::{self, Align, Align2, Layout, Rect, RichText, Ui, UiBuilder, vec2};
use eframe::egui_wgpu::RenderState;

use super::panels::name;
use super::state::{Picture, Workspace};
use super::theme;
use crate::array::AXIS_NAMES;
use crate::picture::camera::{Camera, Cut};
use crate::picture::gpu::Gpu;
use crate::picture::{Plane, Shown};
use crate::source::Severity;
use crate::wording::{number, numbers};
use canvas::Graphics;
use slice_view::SliceView;
use solid_view::SolidView;

pub const MOUSE_HELP: &str = "3D view: drag to orbit; right-drag or Shift-drag to pan.\n\
    Slices: drag to pan; click to move the other slices there.\n\
    In both, the wheel zooms and a double click resets.";
const HEADER_HEIGHT: f32 = 26.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pane {
    Solid,
    Slice(Plane),
}

/// What every view draws from.
pub struct Scene<'a> {
    graphics: &'a Graphics,
    picture: &'a Picture,
    shown: Shown<'a>,
    /// Changes whenever `picture` or `shown` does.
    version: u64,
}

pub struct Viewer {
    graphics: Graphics,
    pub solid: SolidView,
    /// By the axis that each cuts across.
    slices: [SliceView; 3],
    /// The shown index of each slice and cut.
    pub layers: [i32; 3],
    pub cuts: [Cut; 3],
    whole: bool,
    maximised: Option<Pane>,
    pub under_pointer: Option<String>,
    /// The picture of the last frame, and its subject.
    seen: Option<(Arc<Picture>, u64)>,
    version: u64,
}

impl Viewer {
    pub fn new(egui: RenderState) -> Self {
        Self {
            graphics: Graphics { gpu: Gpu::new(egui.device.clone(), egui.queue.clone()), egui },
            solid: SolidView::default(),
            slices: Plane::ACROSS.map(SliceView::new),
            layers: [0; 3],
            cuts: [Cut::None, Cut::None, Cut::KeepBelow],
            whole: true,
            maximised: None,
            under_pointer: None,
            seen: None,
            version: 0,
        }
    }

    pub fn max_volume_side(&self) -> u32 {
        self.graphics.gpu.max_volume_side()
    }

    pub fn reset_cameras(&mut self) {
        self.solid.camera = Camera::default();
        self.slices.iter_mut().for_each(SliceView::reset);
    }

    /// Keeps the layers at their place in the array when its size changes.
    fn follow(&mut self, picture: &Arc<Picture>, subject: u64) {
        let shown = Shown { array: &picture.array, whole: self.whole };
        match self.seen.replace((picture.clone(), subject)) {
            Some((old, _)) if Arc::ptr_eq(&old, picture) => {}
            Some((old, old_subject)) if old_subject == subject => {
                self.version += 1;
                let before = Shown { array: &old.array, ..shown };
                for axis in (0..3).filter(|axis| *before.range(*axis).end() > 0) {
                    let growth =
                        f64::from(*shown.range(axis).end()) / f64::from(*before.range(axis).end());
                    self.layers[axis] = (f64::from(self.layers[axis]) * growth).round() as i32;
                }
                if *before.range(2).end() == 0 {
                    self.layers[2] = shown.middle(&picture.summary)[2];
                }
            }
            _ => {
                self.version += 1;
                self.layers = shown.middle(&picture.summary);
                self.reset_cameras();
            }
        }
        self.layers = [0, 1, 2].map(|axis| {
            self.layers[axis].clamp(*shown.range(axis).start(), *shown.range(axis).end())
        });
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let area = ui.available_rect_before_wrap();
        ui.painter().rect_filled(area, 0.0, ui.visuals().panel_fill);
        let Some(picture) = &workspace.picture else {
            ui.centered_and_justified(|ui| ui.weak("No array yet."));
            return;
        };
        self.follow(picture, workspace.subject);
        let shown = Shown { array: &picture.array, whole: self.whole };
        let mut pointed = None;
        for (pane, tile) in self.tiles(area, shown) {
            let (header, body) = tile.split_top_bottom_at_y(tile.top() + HEADER_HEIGHT);
            self.header(
                &mut ui.new_child(UiBuilder::new().max_rect(header.shrink2(vec2(6.0, 0.0)))),
                pane,
                shown,
            );
            let scene = Scene { graphics: &self.graphics, picture, shown, version: self.version };
            pointed = pointed.or(match pane {
                Pane::Solid => self.solid.show(ui, body, &scene, self.cuts, self.layers),
                Pane::Slice(plane) => {
                    self.slices[plane.axes()[2]].show(ui, body, &scene, &mut self.layers)
                }
            });
        }
        let description = pointed.and_then(|position| describe(shown, position));
        if description != self.under_pointer {
            // The footer has been drawn already.
            ui.ctx().request_repaint();
            self.under_pointer = description;
        }
        if let Some(cause) = &workspace.stale {
            stale_notice(ui, area, cause);
        }
    }

    fn tiles(&self, area: Rect, shown: Shown<'_>) -> Vec<(Pane, Rect)> {
        let tiles = if let Some(pane) = self.maximised {
            vec![(pane, area)]
        } else if shown.range(2) == (0..=0) {
            // The other two slices of a single layer would be mere lines.
            let (top, bottom) = area.split_top_bottom_at_fraction(0.6);
            vec![(Pane::Slice(Plane::Xy), top), (Pane::Solid, bottom)]
        } else {
            let (top, bottom) = area.split_top_bottom_at_fraction(0.56);
            let ((first, second), (third, fourth)) =
                (top.split_left_right_at_fraction(0.5), bottom.split_left_right_at_fraction(0.5));
            vec![
                (Pane::Solid, first),
                (Pane::Slice(Plane::Xy), second),
                (Pane::Slice(Plane::Zy), third),
                (Pane::Slice(Plane::Xz), fourth),
            ]
        };
        tiles
            .into_iter()
            .map(|(pane, tile)| (pane, tile.shrink2(vec2(2.0, 0.0))))
            .filter(|(_, tile)| tile.height() > 2.0 * HEADER_HEIGHT)
            .collect()
    }

    fn header(&mut self, ui: &mut Ui, pane: Pane, shown: Shown<'_>) {
        let title = match pane {
            Pane::Solid => "3D",
            Pane::Slice(plane) => plane.name(),
        };
        ui.horizontal_centered(|ui| {
            ui.label(RichText::new(title).strong()).on_hover_text(MOUSE_HELP);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let large = self.maximised == Some(pane);
                let button = ui
                    .add(egui::Button::selectable(large, "").min_size(vec2(21.0, 21.0)))
                    .on_hover_text("Show only this view, or all again");
                let icon = Rect::from_center_size(button.rect.center(), vec2(11.0, 9.0));
                ui.painter().rect_stroke(icon, 1.0, (1.0, theme::TEXT), egui::StrokeKind::Middle);
                name(&button, &format!("Maximise {title}"));
                if button.clicked() {
                    self.maximised = (!large).then_some(pane);
                }
                if let Pane::Slice(plane) = pane {
                    self.layer_slider(ui, plane.axes()[2], shown, "layer");
                }
            });
        });
    }

    /// Fills the rest of a row that is laid out from the right. Says whether it was moved.
    fn layer_slider(&mut self, ui: &mut Ui, axis: usize, shown: Shown<'_>, purpose: &str) -> bool {
        let (range, letter) = (shown.range(axis), AXIS_NAMES[axis]);
        if range.start() == range.end() {
            return false;
        }
        let value = egui::DragValue::new(&mut self.layers[axis])
            .range(range.clone())
            .speed(0.2)
            .prefix(format!("{letter} "));
        let typed = ui.add_sized([58.0, 21.0], value).on_hover_text("The layer, in grid units");
        name(&typed, &format!("{letter} {purpose}"));
        ui.spacing_mut().slider_width = (ui.available_width() - 8.0).max(20.0);
        let slid = ui.add(
            egui::Slider::new(&mut self.layers[axis], range).show_value(false).smart_aim(false),
        );
        name(&slid, &format!("{letter} {purpose} slider"));
        typed.changed() || slid.changed()
    }

    pub fn cut_controls(&mut self, ui: &mut Ui, picture: &Picture) {
        let shown = Shown { array: &picture.array, whole: self.whole };
        for axis in (0..3).filter(|axis| *shown.range(*axis).end() > 0) {
            ui.horizontal(|ui| {
                let letter = AXIS_NAMES[axis];
                for (cut, sign, side) in
                    [(Cut::KeepAbove, "−", "below"), (Cut::KeepBelow, "+", "above")]
                {
                    let label = RichText::new(format!("{sign}{letter}")).monospace();
                    let button = ui.add(egui::Button::new(label).selected(self.cuts[axis] == cut));
                    name(&button, &format!("Cut {side} {letter}"));
                    if button
                        .on_hover_text(format!("Take away what lies {side} this layer"))
                        .clicked()
                    {
                        self.cuts[axis] = if self.cuts[axis] == cut { Cut::None } else { cut };
                    }
                }
                let moved = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.layer_slider(ui, axis, shown, "cut")
                });
                if moved.inner && self.cuts[axis] == Cut::None {
                    self.cuts[axis] = Cut::KeepBelow;
                }
            });
        }
        if picture.array.grid().mirror.contains(&true) {
            let tooltip = "Add the mirror images, and turn a cylindrical array about its axis";
            self.version += u64::from(
                ui.checkbox(&mut self.whole, "Show whole").on_hover_text(tooltip).changed(),
            );
        }
    }
}

/// From the wheel or a pinch.
fn zoom_factor(ui: &Ui) -> f64 {
    ui.input(|input| f64::from(input.zoom_delta() * (input.smooth_scroll_delta.y / 450.0).exp()))
}

/// `x 50  y 12  z 50 gu (12.5, 3, 12.5 mm) · electrode 1 V · ring.gem:7`
fn describe(shown: Shown<'_>, position: [i32; 3]) -> Option<String> {
    let ([x, y, z], stored) = (position, shown.stored(position)?);
    let point = shown.array.point(stored);
    let ink = shown.array.ink(shown.array.row_at(stored[1], stored[2]).ink_at(stored[0]));
    Some(format!(
        "x {x}  y {y}  z {z} gu ({} mm) · {} {} {}{}",
        numbers((0..3).map(|axis| f64::from(position[axis]) * shown.spacing(axis)), ", "),
        if point.electrode { "electrode" } else { "non-electrode" },
        number(point.potential),
        shown.array.grid().field.unit(),
        ink.origin
            .as_ref()
            .map(|origin| format!(" · {}", origin.span.short_name()))
            .unwrap_or_default()
    ))
}

fn stale_notice(ui: &mut Ui, area: Rect, cause: &str) {
    let colour = theme::severity(Severity::Warning);
    ui.painter().rect_stroke(area, 0.0, (2.0, colour), egui::StrokeKind::Inside);
    let place = Align2::CENTER_TOP.align_size_within_rect(
        vec2(area.width() - 20.0, 24.0),
        area.with_min_y(area.top() + HEADER_HEIGHT + 4.0),
    );
    ui.new_child(UiBuilder::new().max_rect(place).layout(Layout::top_down(Align::Center))).add(
        egui::Label::new(
            RichText::new(format!("  Stale picture ({cause})  "))
                .color(egui::Color32::BLACK)
                .background_color(colour),
        )
        .truncate(),
    );
}
