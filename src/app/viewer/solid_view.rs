//! The 3D view.

use std::sync::Arc;

use eframe::egui::{self, Align2, FontId, PointerButton, Rect, Response, Sense, Ui, vec2};
use eframe::wgpu::DeviceType;
use nalgebra::Vector2;

use super::canvas::Canvas;
use super::handles::{Viewport, axis_gizmo};
use super::measure::Measure;
use super::{DrawContext, HoveredPoint, wheel};
use crate::app::editor::Editor;
use crate::app::theme;
use crate::app::widgets::name;
use crate::render::camera::{Camera, Cuts, View};
use crate::render::gpu::{DRAG_DETAIL, Gpu, VolumeTextures};
use crate::render::palette::{EMPTY, Scheme};
use crate::render::voxel_block::VoxelBlock;

/// A software adapter smooths the picture after it has been still for this many seconds.
const SECONDS_BEFORE_SMOOTHING: f64 = 0.6;
/// A software adapter smooths the picture only if a cell is smaller than this many pixels. Such
/// small cells would make moiré patterns.
const MAX_SMOOTHED_CELL_PIXELS: f64 = 3.0;

#[derive(Default)]
pub struct SolidView {
    pub camera: Camera,
    array: UploadedBlock,
    /// The marks of the highlight.
    marks: UploadedBlock,
    canvas: Canvas<PictureKey>,
    /// The current picture, and the time since which neither it nor any input has changed. This is
    /// kept only on a software adapter.
    still_since: Option<(PictureKey, f64)>,
    /// Whether a software adapter has begun to smooth the current picture.
    is_smoothed: bool,
}

/// Everything that the 3D picture depends on.
#[derive(Clone, PartialEq)]
struct PictureKey {
    array_version: u64,
    marks_version: u64,
    scheme: Scheme,
    view: View,
}

/// A block of voxels, and its copy on the graphics adapter.
#[derive(Default)]
struct UploadedBlock {
    current: Option<(Arc<VoxelBlock>, VolumeTextures)>,
    /// This grows by one whenever `current` changes.
    version: u64,
}

impl UploadedBlock {
    /// Uploads `block`, unless it is the one that has been uploaded already.
    fn update(&mut self, gpu: &Gpu, block: Option<&Arc<VoxelBlock>>) {
        let uploaded = self.current.as_ref().map(|(uploaded, _)| Arc::as_ptr(uploaded));
        if uploaded == block.map(Arc::as_ptr) {
            return;
        }
        // The old textures are freed first, because the adapter may not have memory for both.
        self.current = None;
        self.current = block.map(|block| (block.clone(), gpu.upload_volume(block)));
        self.version += 1;
    }

    fn textures(&self) -> Option<&VolumeTextures> {
        self.current.as_ref().map(|(_, textures)| textures)
    }
}

impl SolidView {
    /// Draws the view and its handles. Returns the visible point under the pointer.
    pub(super) fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        context: &DrawContext<'_>,
        cuts: &mut Cuts,
        measure: Option<Measure>,
    ) -> Option<HoveredPoint> {
        let response = ui.interact(area, egui::Id::unique("3D view"), Sense::click_and_drag());
        name(&response, "3D view");
        let array_view = context.array_view;
        let view_from =
            |camera: Camera| View::new(array_view, camera, *cuts, area.aspect_ratio().into());
        if let Some(bounds) = &context.fit_to {
            self.camera = view_from(self.camera).fitted_to(bounds);
        }
        self.navigate(ui, &response, view_from(self.camera).half_height());
        let view = view_from(self.camera);
        self.draw(ui, area, context, view.clone());

        let viewport = Viewport { view: &view, area };
        let painter = ui.painter_at(area);
        if !context.is_screenshot {
            viewport.paint_crosshair(ui, cuts.layers);
            viewport.cut_handles(ui, array_view, cuts);
        }
        if let Some(measure) = measure {
            let to_screen = |position: [i32; 3]| viewport.to_screen(position.map(f64::from).into());
            measure.paint(ui, &painter, array_view, to_screen);
        }
        axis_gizmo(ui, area, &mut self.camera);
        if let Some(note) = context.display.volume.reduction() {
            let anchor = area.center_top() + vec2(0.0, 4.0);
            let font = FontId::proportional(11.5);
            painter.text(anchor, Align2::CENTER_TOP, note, font, theme::of(ui).faint);
        }
        pick(&response, &viewport, context)
    }

    /// Applies the wheel and any drag to the camera.
    fn navigate(&mut self, ui: &Ui, response: &Response, half_height: f64) {
        let drag = response.drag_delta() / (response.rect.height() / 2.0);
        let drag = Vector2::new(f64::from(drag.x), f64::from(-drag.y));
        if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
            self.camera.orbit(drag);
        } else if response.dragged() {
            self.camera.pan(drag * half_height);
        }
        if response.hovered() {
            self.camera.zoom_by(wheel::zoom_factor(ui));
        }
    }

    fn draw(&mut self, ui: &Ui, area: Rect, context: &DrawContext<'_>, view: View) {
        let gpu = &context.graphics.gpu;
        self.array.update(gpu, Some(&context.display.volume));
        self.marks.update(gpu, context.highlight.map(|highlight| &highlight.volume));
        let key = PictureKey {
            array_version: self.array.version,
            marks_version: self.marks.version,
            scheme: context.scheme,
            view,
        };
        let detail = self.choose_detail(ui, area, context, &key);
        let Some(array) = self.array.textures() else { return };
        let marks = self.marks.textures();
        self.canvas.show(ui, context.graphics, area, detail, key, |target, key| {
            gpu.draw_volume(target, &key.view, array, marks);
        });
    }

    /// Returns the number of picture pixels for each screen pixel. More than one smooths the edges.
    ///
    /// A hardware adapter is fast enough always to smooth. A software adapter draws coarsely during
    /// a drag, and smooths only a picture that has been still for a while.
    fn choose_detail(
        &mut self,
        ui: &Ui,
        area: Rect,
        context: &DrawContext<'_>,
        key: &PictureKey,
    ) -> f32 {
        let smooth = (2.0 / ui.pixels_per_point()).max(1.0);
        let is_software = context.graphics.egui.adapter.get_info().device_type == DeviceType::Cpu;
        if !is_software || context.is_screenshot {
            return smooth;
        }
        self.update_smoothing(ui, area, key);
        let is_dragging = ui.ctx().dragged_id().is_some_and(|id| id != Editor::id())
            && ui.input(|input| input.pointer.is_decidedly_dragging());
        if self.is_smoothed {
            smooth
        } else if is_dragging {
            DRAG_DETAIL
        } else {
            1.0
        }
    }

    /// Decides whether a software adapter should smooth the picture yet.
    fn update_smoothing(&mut self, ui: &Ui, area: Rect, key: &PictureKey) {
        let now = ui.input(|input| input.time);
        if self.still_since.as_ref().is_some_and(|(old_key, _)| old_key != key) {
            self.still_since = None;
            self.is_smoothed = false;
        }
        let (_, since) = self.still_since.get_or_insert_with(|| (key.clone(), now));
        if ui.input(|input| input.pointer.any_down() || !input.events.is_empty()) {
            *since = now;
        }
        let height_in_pixels = f64::from(area.height() * ui.pixels_per_point());
        let cell_pixels = key.view.spacing.min() / key.view.height() * height_in_pixels;
        if !self.is_smoothed && cell_pixels < MAX_SMOOTHED_CELL_PIXELS {
            self.is_smoothed = now - *since >= SECONDS_BEFORE_SMOOTHING;
            let seconds_left = *since + SECONDS_BEFORE_SMOOTHING - now;
            ui.ctx().request_repaint_after_secs(seconds_left.max(0.05) as f32);
        }
    }
}

/// Returns the visible point under the pointer. Returns `None` during a drag.
fn pick(
    response: &Response,
    viewport: &Viewport<'_>,
    context: &DrawContext<'_>,
) -> Option<HoveredPoint> {
    if response.dragged() {
        return None;
    }
    let Viewport { view, area } = *viewport;
    let from_centre = (response.hover_pos()? - area.center()) / (area.size() / 2.0);
    let right = from_centre.x.into();
    let up = (-from_centre.y).into();
    let array_view = context.array_view;
    let palette = &context.display.palette;
    // A see-through point is picked only if no solid point lies behind it.
    let solid = view.pick(array_view, right, up, |class| palette.is_opaque(class));
    let position = solid
        .or_else(|| view.pick(array_view, right, up, |class| palette.of_class(class) != EMPTY))?;
    Some(HoveredPoint { position, was_clicked: response.clicked() })
}
