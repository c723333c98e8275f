//! Lets the benchmarks draw the 3D view as the window does, with its shader or with another.

use super::camera::{Camera, Cuts, View};
use super::gpu::{Gpu, VolumeTextures};
use super::palette::Palette;
use super::volume::Volume;
use crate::PotentialArray;
use crate::array::Shown;

pub struct FrameTimer {
    gpu: Gpu,
    array: PotentialArray,
    textures: VolumeTextures,
}

impl FrameTimer {
    /// The share of the width and height at which the window draws during a drag on a software adapter.
    pub const DRAG_DETAIL: f32 = super::gpu::DRAG_DETAIL;

    /// `shader` is given the text of the window's own.
    pub fn new(
        array: &PotentialArray,
        shader: impl FnOnce(&str) -> String,
    ) -> Result<Self, String> {
        let mut gpu = Gpu::headless().map_err(|error| error.to_string())?;
        gpu.set_volume_shader(&shader(include_str!("../../shaders/volume.wgsl")));
        let palette = Palette::plain(&array.0, &array.0.summary());
        let volume = Volume::new(&array.0, &palette, gpu.max_volume_side(), &Default::default());
        let textures = gpu.upload_volume(&volume.map_err(|error| error.to_string())?);
        Ok(Self { gpu, array: array.clone(), textures })
    }

    /// Draws one frame, and waits for it.
    pub fn draw(&self, size: [u32; 2], detail: f32, yaw: f64) {
        let mut target = self.gpu.target(size.map(|side| (side as f32 * detail) as u32));
        target.detail = detail.into();
        let (shown, camera) =
            (Shown { array: &self.array.0, whole: true }, Camera { yaw, ..Camera::default() });
        let view =
            View::new(shown, camera, Cuts::default(), f64::from(size[0]) / f64::from(size[1]));
        self.gpu.draw_volume(&target, &view, &self.textures, None);
        let _ = self.gpu.device.poll(eframe::wgpu::PollType::wait_indefinitely());
    }
}
