//! The 3D view.

use std::sync::Arc;

use eframe::egui::{self, Align2, FontId, PointerButton, Pos2, Rect, Response, Sense, Ui, vec2};
use eframe::wgpu::DeviceType;
use nalgebra::Vector2;

use super::canvas::{Canvas, Graphics};
use super::{Scene, zoom_factor};
use crate::app::panels::name;
use crate::app::theme;
use crate::array::AXIS_NAMES;
use crate::picture::camera::{Camera, Cut, View};
use crate::picture::gpu::{DRAG_DETAIL, VolumeTextures};
use crate::picture::palette::EMPTY;
use crate::picture::volume::Volume;
use crate::scene::Vector;

#[derive(Default)]
pub struct SolidView {
    pub camera: Camera,
    uploaded: Option<(Arc<Volume>, VolumeTextures)>,
    uploads: u64,
    canvas: Canvas<(u64, View)>,
}

impl SolidView {
    /// Gives the shown point under the pointer.
    pub fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        scene: &Scene<'_>,
        cuts: [Cut; 3],
        layers: [i32; 3],
    ) -> Option<[i32; 3]> {
        let response = ui.interact(area, egui::Id::unique("3D view"), Sense::click_and_drag());
        name(&response, "3D view");
        let view_from = |camera: Camera| {
            View::new(scene.shown, camera, cuts, layers, area.aspect_ratio().into())
        };
        self.steer(ui, &response, view_from(self.camera).half_height());
        let view = view_from(self.camera);
        self.draw(ui, area, scene, view.clone());
        self.paint_axes(ui, area);
        if let Some(note) = scene.picture.volume.reduction() {
            ui.painter_at(area).text(
                area.center_top() + vec2(0.0, 4.0),
                Align2::CENTER_TOP,
                note,
                FontId::proportional(11.5),
                theme::FAINT,
            );
        }
        let place = (response.hover_pos().filter(|_| !response.dragged())? - area.center())
            / (area.size() / 2.0);
        view.pick(scene.shown, place.x.into(), (-place.y).into(), |ink| {
            scene.picture.palette.of_ink(ink) != EMPTY
        })
    }

    fn steer(&mut self, ui: &Ui, response: &Response, half_height: f64) {
        let drag = response.drag_delta() / (response.rect.height() / 2.0);
        let drag = Vector2::new(f64::from(drag.x), f64::from(-drag.y));
        if response.double_clicked() {
            self.camera = Camera::default();
        } else if response.dragged_by(PointerButton::Primary)
            && !ui.input(|input| input.modifiers.shift)
        {
            self.camera.orbit(drag);
        } else if response.dragged() {
            self.camera.pan(drag * half_height);
        }
        if response.hovered() {
            self.camera.zoom_by(zoom_factor(ui));
        }
    }

    fn draw(&mut self, ui: &Ui, area: Rect, scene: &Scene<'_>, view: View) {
        let (Graphics { gpu, egui }, volume) = (scene.graphics, &scene.picture.volume);
        self.uploaded.take_if(|(uploaded, _)| !Arc::ptr_eq(uploaded, volume));
        let (_, textures) = self.uploaded.get_or_insert_with(|| {
            self.uploads += 1;
            (volume.clone(), gpu.upload_volume(volume))
        });
        // A real adapter has the speed to smooth the edges. A software one has none to spare in a drag.
        let detail = match (egui.adapter.get_info().device_type, ui.ctx().dragged_id()) {
            (DeviceType::Cpu, Some(id))
                if id != egui::Id::unique("editor")
                    && ui.input(|input| input.pointer.is_decidedly_dragging()) =>
            {
                DRAG_DETAIL
            }
            (DeviceType::Cpu, _) => 1.0,
            _ => (2.0 / ui.pixels_per_point()).max(1.0),
        };
        self.canvas.show(
            ui,
            scene.graphics,
            area,
            detail,
            (self.uploads, view),
            |target, (_, view)| {
                gpu.draw_volume(target, view, textures);
            },
        );
    }

    fn paint_axes(&self, ui: &Ui, area: Rect) {
        const LENGTH: f32 = 22.0;
        let (painter, origin): (_, Pos2) =
            (ui.painter_at(area), area.left_bottom() + vec2(34.0, -34.0));
        let to_viewer = self.camera.orientation().inverse();
        for (axis, letter) in AXIS_NAMES.into_iter().enumerate() {
            let seen = to_viewer * Vector::ith(axis, 1.0);
            let toward = vec2(seen.x as f32, -seen.y as f32);
            painter.line_segment([origin, origin + toward * LENGTH], (2.0, theme::AXES[axis]));
            let beyond = origin + toward * LENGTH + toward.normalized() * 7.0;
            painter.text(
                beyond,
                Align2::CENTER_CENTER,
                letter,
                FontId::monospace(12.0),
                theme::AXES[axis],
            );
        }
    }
}
