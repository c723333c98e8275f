//! Draws the picture of the 3D view, as finely as the graphics adapter allows.

use std::sync::Arc;

use eframe::egui::{Rect, Ui};
use eframe::wgpu::DeviceType;

use super::DrawContext;
use super::canvas::Canvas;
use super::field_layer::{FieldKey, FieldLayer};
use crate::app::editor::Editor;
use crate::render::camera::{GridPlacement, View};
use crate::render::gpu::{DRAG_DETAIL, FieldTexture, Gpu, VolumeTextures};
use crate::render::palette::Scheme;
use crate::render::voxel_block::VoxelBlock;

/// A software adapter smooths the picture after it has been still for this many seconds.
const SECONDS_BEFORE_SMOOTHING: f64 = 0.6;
/// A software adapter smooths the picture only if a cell is smaller than this many pixels. Such
/// small cells would make moiré patterns.
const MAX_SMOOTHED_CELL_PIXELS: f64 = 3.0;

#[derive(Default)]
pub struct SolidPicture {
    array: UploadedBlock,
    /// The marks of the highlight.
    marks: UploadedBlock,
    /// The field for the cut faces, and the place of the grid that it is drawn on.
    field: Option<((FieldKey, GridPlacement), FieldTexture)>,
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
    field: Option<FieldKey>,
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

impl SolidPicture {
    /// Uploads the solved field if it has changed. `placement` is that of the grid that is drawn.
    pub fn set_field(&mut self, context: &DrawContext<'_>, placement: GridPlacement) {
        let wanted = context.field.map(|field| (field.key(), placement));
        self.field.take_if(|(uploaded, _)| Some(*uploaded) != wanted);
        if let Some(field) = context.field.filter(|_| self.field.is_none()) {
            let FieldLayer { picture, quantity } = field;
            let mut texture =
                context.graphics.gpu.upload_field(&picture.map, &picture.block, quantity);
            texture.first = placement.inward(texture.first);
            texture.step /= placement.step;
            self.field = Some(((field.key(), placement), texture));
        }
    }

    /// `marks` is the highlight, on the same grid as `volume`.
    pub fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        context: &DrawContext<'_>,
        view: View,
        volume: &Arc<VoxelBlock>,
        marks: Option<&Arc<VoxelBlock>>,
    ) {
        let gpu = &context.graphics.gpu;
        self.array.update(gpu, Some(volume));
        self.marks.update(gpu, marks);
        let key = PictureKey {
            array_version: self.array.version,
            marks_version: self.marks.version,
            field: context.field.map(FieldLayer::key),
            scheme: context.scheme,
            view,
        };
        let detail = self.choose_detail(ui, area, context, &key);
        let Some(array) = self.array.textures() else { return };
        let marks = self.marks.textures();
        let field = self.field.as_ref().map(|(_, texture)| texture);
        self.canvas.show(ui, context.graphics, area, detail, key, |target, key| {
            gpu.draw_volume_with_field(target, &key.view, array, marks, field);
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
        if !is_software || context.is_for_image {
            return smooth;
        }
        self.update_smoothing(ui, area, key);
        if self.is_smoothed {
            smooth
        } else if is_dragging_a_view(ui) {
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

/// Whether the user is dragging anything but the text.
pub fn is_dragging_a_view(ui: &Ui) -> bool {
    ui.ctx().dragged_id().is_some_and(|id| id != Editor::id())
        && ui.input(|input| input.pointer.is_decidedly_dragging())
}
