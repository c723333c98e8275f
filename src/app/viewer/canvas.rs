//! A texture that one of our shaders draws and egui shows.

use eframe::egui::{Color32, Rect, TextureId, Ui, pos2};
use eframe::egui_wgpu::RenderState;
use eframe::wgpu::FilterMode;

use crate::picture::gpu::{Gpu, Target};

pub struct Graphics {
    pub gpu: Gpu,
    pub egui: RenderState,
}

/// It is drawn again only when its size or its `Key`, all that the picture depends on, changes.
pub struct Canvas<Key> {
    texture: Option<(Target, TextureId)>,
    drawn: Option<Key>,
}

impl<Key> Default for Canvas<Key> {
    fn default() -> Self {
        Self { texture: None, drawn: None }
    }
}

impl<Key: PartialEq> Canvas<Key> {
    /// `detail` is the texture's pixels for each of the screen's.
    pub fn show(
        &mut self,
        ui: &Ui,
        graphics: &Graphics,
        area: Rect,
        detail: f32,
        key: Key,
        draw: impl FnOnce(&Target, &Key),
    ) {
        let Graphics { gpu, egui } = graphics;
        let most = gpu.device.limits().max_texture_dimension_2d;
        let size = [area.width(), area.height()]
            .map(|side| ((side * ui.pixels_per_point() * detail).round() as u32).clamp(1, most));
        if let Some((_, id)) = self.texture.take_if(|(target, _)| target.size != size) {
            egui.renderer.write().free_texture(&id);
            self.drawn = None;
        }
        let (target, id) = self.texture.get_or_insert_with(|| {
            let mut target = gpu.target(size);
            target.detail = detail.into();
            let id = egui.renderer.write().register_native_texture(
                &gpu.device,
                &target.view,
                FilterMode::Linear,
            );
            (target, id)
        });
        if self.drawn.as_ref() != Some(&key) {
            draw(target, &key);
            self.drawn = Some(key);
        }
        ui.painter().image(
            *id,
            area,
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            Color32::WHITE,
        );
    }
}
