//! Lets the benchmarks draw the 3D view as the window does, with the window's shader or another
//! one.

use super::{Error, PotentialArray};
use crate::array::ArrayView;
use crate::base::Progress;
use crate::render::camera::{Camera, Cuts, View};
use crate::render::gpu::{Gpu, VolumeTextures};
use crate::render::palette::Palette;
use crate::render::voxel_block::VoxelBlock;

/// An array that has been uploaded to a graphics device, so that frames of it can be timed.
pub struct FrameTimer {
    gpu: Gpu,
    array: PotentialArray,
    textures: VolumeTextures,
}

impl FrameTimer {
    /// During a drag on a software adapter, the window draws at this fraction of its width and
    /// height.
    pub const DRAG_DETAIL: f32 = crate::render::gpu::DRAG_DETAIL;

    /// `edit_shader` gets the text of the window's shader, and returns the text to draw with.
    pub fn new(
        array: &PotentialArray,
        edit_shader: impl FnOnce(&str) -> String,
    ) -> Result<Self, Error> {
        let mut gpu = Gpu::headless().map_err(Error::of)?;
        gpu.set_volume_shader(&edit_shader(include_str!("../../shaders/volume.wgsl")));
        let palette = Palette::plain(array.array(), &array.array().summary());
        let block =
            VoxelBlock::new(array.array(), &palette, gpu.max_texture_side(), &Progress::default())
                .map_err(Error::of)?;
        let textures = gpu.upload_volume(&block);
        Ok(Self { gpu, array: array.clone(), textures })
    }

    /// Draws one frame, and waits until it is finished.
    pub fn draw(&self, size: [u32; 2], detail: f32, yaw: f64) {
        let mut target = self.gpu.target(size.map(|side| (side as f32 * detail) as u32));
        target.detail = detail.into();
        let array_view = ArrayView { array: self.array.array(), whole: true };
        let camera = Camera { yaw, ..Camera::default() };
        let aspect = f64::from(size[0]) / f64::from(size[1]);
        let view = View::new(array_view, camera, Cuts::default(), aspect);
        self.gpu.draw_volume(&target, &view, &self.textures, None);
        let _ = self.gpu.device.poll(eframe::wgpu::PollType::wait_indefinitely());
    }
}
