//! The 3D view.

use std::sync::Arc;

use eframe::egui::{self, Align2, FontId, PointerButton, Rect, Response, Sense, Ui, vec2};
use eframe::wgpu::DeviceType;
use nalgebra::Vector2;

use super::canvas::{Canvas, Graphics};
use super::handles::{Stage, axis_gizmo};
use super::measure::Measure;
use super::{Pointing, Subject};
use crate::app::editor::Editor;
use crate::app::theme;
use crate::app::widgets::name;
use crate::picture::camera::{Camera, Cuts, View};
use crate::picture::gpu::{DRAG_DETAIL, Gpu, VolumeTextures};
use crate::picture::palette::{EMPTY, Scheme};
use crate::picture::volume::Volume;

/// How long a picture must have stood before a software adapter draws it finer, in seconds.
const REST: f64 = 0.6;

/// All that the picture depends on: the two uploads by their numbers, the colours and the view.
type Content = ([u64; 2], Scheme, View);

#[derive(Default)]
pub struct SolidView {
    pub camera: Camera,
    array: Upload,
    marks: Upload,
    canvas: Canvas<Content>,
    /// With the time of its last change, or of the last key.
    content: Option<(Content, f64)>,
    is_fine: bool,
}

#[derive(Default)]
struct Upload {
    held: Option<(Arc<Volume>, VolumeTextures)>,
    count: u64,
}

impl Upload {
    fn renew(&mut self, gpu: &Gpu, volume: Option<&Arc<Volume>>) {
        if self.held.as_ref().map(|(held, _)| Arc::as_ptr(held)) != volume.map(Arc::as_ptr) {
            // The old one goes first, since both might not fit.
            self.held = None;
            self.held = volume.map(|volume| (volume.clone(), gpu.upload_volume(volume)));
            self.count += 1;
        }
    }

    fn textures(&self) -> Option<&VolumeTextures> {
        self.held.as_ref().map(|(_, textures)| textures)
    }
}

impl SolidView {
    pub(super) fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        subject: &Subject<'_>,
        cuts: &mut Cuts,
        measure: Option<Measure>,
    ) -> Option<Pointing> {
        let response = ui.interact(area, egui::Id::unique("3D view"), Sense::click_and_drag());
        name(&response, "3D view");
        let (shown, old_cuts) = (subject.shown, *cuts);
        let view_from =
            |camera: Camera| View::new(shown, camera, old_cuts, area.aspect_ratio().into());
        if let Some(bounds) = &subject.fit {
            self.camera = view_from(self.camera).fitted_to(bounds);
        }
        self.steer(ui, &response, view_from(self.camera).half_height());
        let view = view_from(self.camera);
        self.draw(ui, area, subject, view.clone());
        let (stage, painter) = (Stage { view: &view, area }, ui.painter_at(area));
        if !subject.bare {
            stage.paint_crosshair(ui, cuts.layers);
            stage.cut_handles(ui, shown, cuts);
        }
        if let Some(measure) = measure {
            measure.paint(ui, &painter, shown, |end| stage.to_screen(end.map(f64::from).into()));
        }
        axis_gizmo(ui, area, &mut self.camera);
        if let Some(note) = subject.scenery.volume.reduction() {
            let (place, font) = (area.center_top() + vec2(0.0, 4.0), FontId::proportional(11.5));
            painter.text(place, Align2::CENTER_TOP, note, font, theme::of(ui).faint);
        }
        let place = (response.hover_pos().filter(|_| !response.dragged())? - area.center())
            / (area.size() / 2.0);
        let (right, up, palette) = (place.x.into(), (-place.y).into(), &subject.scenery.palette);
        // What is seen through is picked only where nothing solid lies behind it.
        let at = view.pick(shown, right, up, |ink| palette.is_opaque(ink));
        let at = at.or_else(|| view.pick(shown, right, up, |ink| palette.of_ink(ink) != EMPTY))?;
        Some(Pointing { at, clicked: response.clicked() })
    }

    fn steer(&mut self, ui: &Ui, response: &Response, half_height: f64) {
        let drag = response.drag_delta() / (response.rect.height() / 2.0);
        let drag = Vector2::new(f64::from(drag.x), f64::from(-drag.y));
        if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
            self.camera.orbit(drag);
        } else if response.dragged() {
            self.camera.pan(drag * half_height);
        }
        if response.hovered() {
            self.camera.zoom_by(super::slice_view::wheel_zoom(ui));
        }
    }

    fn draw(&mut self, ui: &Ui, area: Rect, subject: &Subject<'_>, view: View) {
        let gpu = &subject.graphics.gpu;
        self.array.renew(gpu, Some(&subject.scenery.volume));
        self.marks.renew(gpu, subject.light.map(|light| &light.volume));
        let content = ([self.array.count, self.marks.count], subject.scheme, view);
        let detail = self.detail(ui, area, subject, &content);
        let (Some(array), marks) = (self.array.textures(), self.marks.textures()) else { return };
        self.canvas.show(ui, subject.graphics, area, detail, content, |target, (_, _, view)| {
            gpu.draw_volume(target, view, array, marks);
        });
    }

    /// The picture's pixels for each of the screen's. A real adapter has the speed always to smooth
    /// the edges. A software one has none to spare in a drag, and smooths only once all is still,
    /// and then only points so small that they would make moiré.
    fn detail(&mut self, ui: &Ui, area: Rect, subject: &Subject<'_>, content: &Content) -> f32 {
        let (Graphics { egui, .. }, view) = (subject.graphics, &content.2);
        let smooth = (2.0 / ui.pixels_per_point()).max(1.0);
        if egui.adapter.get_info().device_type != DeviceType::Cpu || subject.bare {
            return smooth;
        }
        let (now, is_busy) =
            ui.input(|input| (input.time, input.pointer.any_down() || !input.events.is_empty()));
        self.is_fine &= self.content.take_if(|(old, _)| old != content).is_none();
        let since = &mut self.content.get_or_insert_with(|| (content.clone(), now)).1;
        if is_busy {
            *since = now;
        }
        let pixels_per_point =
            view.spacing.min() / view.height() * f64::from(area.height() * ui.pixels_per_point());
        if !self.is_fine && pixels_per_point < 3.0 {
            self.is_fine = now - *since >= REST;
            ui.ctx().request_repaint_after_secs((*since + REST - now).max(0.05) as f32);
        }
        let is_dragging = ui.ctx().dragged_id().is_some_and(|id| id != Editor::id())
            && ui.input(|input| input.pointer.is_decidedly_dragging());
        match (self.is_fine, is_dragging) {
            (true, _) => smooth,
            (_, true) => DRAG_DETAIL,
            _ => 1.0,
        }
    }
}
