//! A texture that one of geomf's shaders draws, and that egui shows.

use eframe::egui::{Color32, Rect, TextureId, Ui, pos2};
use eframe::egui_wgpu::RenderState;
use eframe::wgpu::FilterMode;

use crate::render::gpu::{Gpu, Target};

/// The texture coordinates of a whole texture.
pub const WHOLE_TEXTURE: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));

/// geomf's renderer and egui's renderer, which share one device.
pub struct Graphics {
    pub gpu: Gpu,
    pub egui: RenderState,
}

/// A cached picture. The `Key` holds everything that the picture depends on, so the picture is
/// drawn again only when the key or the size changes.
pub struct Canvas<Key> {
    texture: Option<(Target, TextureId)>,
    /// The key of the picture that the texture holds.
    drawn: Option<Key>,
}

impl<Key> Default for Canvas<Key> {
    fn default() -> Self {
        Self { texture: None, drawn: None }
    }
}

impl<Key: PartialEq> Canvas<Key> {
    /// Shows the picture in `area`, and first calls `draw` if the picture is out of date. `detail`
    /// is the number of texture pixels for each screen pixel, along each side.
    pub fn show(
        &mut self,
        ui: &Ui,
        graphics: &Graphics,
        area: Rect,
        detail: f32,
        key: Key,
        draw: impl FnOnce(&Target, &Key),
    ) {
        let max_side = graphics.gpu.device.limits().max_texture_dimension_2d;
        let size = [area.width(), area.height()].map(|side| {
            let pixels = (side * ui.pixels_per_point() * detail).round() as u32;
            pixels.clamp(1, max_side)
        });
        let texture = self.update(graphics, size, detail, key, draw);
        ui.painter().image(texture, area, WHOLE_TEXTURE, Color32::WHITE);
    }

    /// Returns a texture of this size, and first calls `draw` if its picture is out of date.
    pub fn update(
        &mut self,
        graphics: &Graphics,
        size: [u32; 2],
        detail: f32,
        key: Key,
        draw: impl FnOnce(&Target, &Key),
    ) -> TextureId {
        let Graphics { gpu, egui } = graphics;
        if let Some((_, id)) = self.texture.take_if(|(target, _)| target.size != size) {
            egui.renderer.write().free_texture(&id);
            self.drawn = None;
        }
        let (target, id) = self.texture.get_or_insert_with(|| {
            let mut target = gpu.target(size);
            target.detail = detail.into();
            let mut renderer = egui.renderer.write();
            let id =
                renderer.register_native_texture(&gpu.device, &target.view, FilterMode::Linear);
            (target, id)
        });
        if self.drawn.as_ref() != Some(&key) {
            draw(target, &key);
            self.drawn = Some(key);
        }
        *id
    }
}
