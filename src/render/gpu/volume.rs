//! Uploads a [`VoxelBlock`], and runs the shader of the 3D view on it.

use std::sync::PoisonError;

use bytemuck::cast_slice;
use eframe::wgpu;

use super::{FieldTexture, Gpu, Target, create_pipeline};
use crate::geometry::{Bounds, Vector};
use crate::render::camera::View;
use crate::render::voxel_block::{NORMALS_PER_LINE, VoxelBlock};

/// A [`VoxelBlock`] that has been uploaded to the device.
pub struct VolumeTextures {
    step: [u32; 3],
    has_see_through: bool,
    colours: wgpu::TextureView,
    clearance: wgpu::TextureView,
    normal_index: wgpu::TextureView,
    texel_normals: wgpu::TextureView,
    brick_normals: wgpu::TextureView,
    fractions: Option<wgpu::TextureView>,
}

impl Gpu {
    /// Replaces the shader of the 3D view by another that has the same bindings.
    #[cfg(feature = "bench-frames")]
    pub fn set_volume_shader(&mut self, shader: &str) {
        self.volume_shader = super::compile_shader(&self.device, shader);
        self.volume_pipelines = Default::default();
    }

    pub fn upload_volume(&self, block: &VoxelBlock) -> VolumeTextures {
        use wgpu::TextureDimension::{D2, D3};
        use wgpu::TextureFormat::{R8Uint, Rg32Uint, Rgba8Snorm};
        let upload_texels = |bytes: &Vec<u8>| self.upload(block.size, D3, R8Uint, bytes);
        let normals = &block.normals;
        let lines = [NORMALS_PER_LINE, normals.of_texels.len() / NORMALS_PER_LINE, 1];
        let lines = lines.map(|side| side as u32);
        VolumeTextures {
            step: block.step,
            has_see_through: block.has_see_through,
            colours: upload_texels(&block.colours),
            clearance: self.upload(block.bricks, D3, R8Uint, &block.clearance),
            normal_index: self.upload(normals.index_size, D3, Rg32Uint, cast_slice(&normals.index)),
            texel_normals: self.upload(lines, D2, Rg32Uint, cast_slice(&normals.of_texels)),
            brick_normals: self.upload(
                block.bricks,
                D3,
                Rgba8Snorm,
                cast_slice(&normals.of_bricks),
            ),
            fractions: block.fractions.as_ref().map(upload_texels),
        }
    }

    /// Draws the 3D view. `marks` is the highlight for the text at the cursor, on the same grid as
    /// `volume`.
    pub fn draw_volume(
        &self,
        target: &Target,
        view: &View,
        volume: &VolumeTextures,
        marks: Option<&VolumeTextures>,
    ) {
        self.draw_volume_with_field(target, view, volume, marks, None);
    }

    /// Does what [`Self::draw_volume`] does, and shows a `solved` field on the cut faces.
    pub fn draw_volume_with_field(
        &self,
        target: &Target,
        view: &View,
        volume: &VolumeTextures,
        marks: Option<&VolumeTextures>,
        solved: Option<&FieldTexture>,
    ) {
        let middle = view.ray(0.0, 0.0);
        let right = view.ray(1.0, 0.0);
        let up = view.ray(0.0, 1.0);
        // If no corner is removed, the shader gets a box with no inside, which no ray meets.
        let corner = view.corner.unwrap_or(Bounds::cube(0.0));
        let mut step = Vector::from(volume.step.map(f64::from));
        if view.flat {
            // The single layer fills the whole depth of the frame.
            step.z = 4.0 * view.frame.max.z;
        }
        let pixel_size = view.height() / (f64::from(target.size[1]) / target.detail);
        let pipeline = self.volume_pipeline([
            ("REVOLVED", view.revolved),
            ("HAS_LIGHT", marks.is_some()),
            ("LAYERED", volume.has_see_through || view.corner.is_some()),
            ("HAS_FIELD", volume.fractions.is_some()),
            ("HAS_SOLVED", solved.is_some()),
        ]);
        let to_lamp = view.camera.orientation() * Vector::new(0.3, 0.75, 0.55).normalize();
        let to_viewer = view.camera.orientation() * Vector::z();
        let half_size = (view.frame.max - view.frame.min) / 2.0;
        let nearness =
            to_viewer.component_mul(&view.spacing) / half_size.component_mul(&view.spacing).norm();
        // These are the fields of `Scene` in `volume.wgsl`, in order.
        let uniforms = [
            (middle.origin, 0.0),
            (right.origin - middle.origin, 0.0),
            (up.origin - middle.origin, 0.0),
            (middle.direction, 0.0),
            (right.direction - middle.direction, 0.0),
            (up.direction - middle.direction, 0.0),
            (view.frame.min, 0.0),
            (view.frame.max, 0.0),
            (view.kept.min, 0.0),
            (view.kept.max, 0.0),
            (corner.min, 0.0),
            (corner.max, 0.0),
            (step, 0.0),
            (view.spacing, pixel_size),
            (to_lamp, 0.0),
            (to_viewer, 0.0),
            ((to_lamp + to_viewer).normalize(), 0.0),
            (nearness, -nearness.dot(&(view.frame.min + half_size))),
        ];
        let uniforms = uniforms.map(|(vector, w)| [vector.x, vector.y, vector.z, w]);
        let uniforms = [&uniforms[..], &FieldTexture::uniforms(solved)].concat();
        let solved = solved.map_or_else(|| self.no_field(), |solved| solved.view.clone());
        // The shader does not read a texture that is missing, but something must be bound in its
        // place.
        let marks = marks.unwrap_or(volume);
        let textures = [
            &volume.colours,
            &volume.clearance,
            &marks.colours,
            &marks.clearance,
            &volume.normal_index,
            &volume.texel_normals,
            &marks.normal_index,
            &marks.texel_normals,
            &volume.brick_normals,
            volume.fractions.as_ref().unwrap_or(&volume.colours),
        ];
        let textures = textures.map(wgpu::BindingResource::TextureView).into_iter();
        let resources = textures.chain([
            wgpu::BindingResource::Sampler(&self.sampler),
            wgpu::BindingResource::TextureView(&solved),
        ]);
        self.draw(&pipeline, target, uniforms.as_flattened(), resources);
    }

    /// Returns the pipeline for these values of the `override` constants in `volume.wgsl`.
    fn volume_pipeline(&self, switches: [(&str, bool); 5]) -> wgpu::RenderPipeline {
        let constants = switches.map(|(name, is_on)| (name, f64::from(is_on)));
        let create = || create_pipeline(&self.device, &self.volume_shader, &constants);
        let mut pipelines = self.volume_pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        pipelines.entry(switches.map(|(_, is_on)| is_on)).or_insert_with(create).clone()
    }
}
