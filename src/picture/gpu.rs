//! Runs our shaders, each into a texture that is kept until its picture changes.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use eframe::wgpu::{self, util::DeviceExt};

use super::camera::View;
use super::field::{FieldScale, map_colour};
use super::palette::{ColourId, Scheme};
use super::volume::Volume;
use super::{Image, SliceWindow};
use crate::scene::{Bounds, Vector};
use crate::source::Diagnostic;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// The share of the width and height at which a software adapter draws the 3D view during a drag.
pub const DRAG_DETAIL: f32 = 0.5;

/// Texels that are smaller than this on the screen are shaded from their density.
const FINE_PIXELS: f64 = 1.6;

pub struct Gpu {
    pub device: wgpu::Device,
    queue: wgpu::Queue,
    colours: wgpu::Buffer,
    sampler: wgpu::Sampler,
    slice_pipeline: wgpu::RenderPipeline,
    volume_shader: wgpu::ShaderModule,
    /// For each setting of that shader's switches that has been needed.
    volume_pipelines: Mutex<HashMap<[bool; 4], wgpu::RenderPipeline>>,
}

/// A texture to draw into.
pub struct Target {
    pub size: [u32; 2],
    /// Its pixels for each of the screen's, along a side.
    pub detail: f64,
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
}

/// A [`Volume`] on the adapter.
pub struct VolumeTextures {
    step: [u32; 3],
    has_see_through: bool,
    colours: wgpu::TextureView,
    clearance: wgpu::TextureView,
    density: wgpu::TextureView,
}

/// For each cell of a [`SliceWindow`].
pub struct SliceRasters {
    pub colours: Vec<ColourId>,
    /// What the cursor is in.
    pub marks: Option<Vec<ColourId>>,
    pub field: Option<(FieldScale, Vec<f32>)>,
}

/// Where a slice lies in its target, in shown indices.
#[derive(Clone, Debug, PartialEq)]
pub struct SliceFraming {
    pub centre: [f64; 2],
    pub half_span: [f64; 2],
    /// The array's first and last index.
    pub first: [i32; 2],
    pub last: [i32; 2],
}

impl Gpu {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let linear = wgpu::FilterMode::Linear;
        let smooth = wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        };
        Self {
            colours: colour_table(&device, Scheme::default()),
            sampler: device.create_sampler(&smooth),
            slice_pipeline: pipeline(
                &device,
                &module(&device, include_str!("../../shaders/slice.wgsl")),
                &[],
            ),
            volume_shader: module(&device, include_str!("../../shaders/volume.wgsl")),
            volume_pipelines: Mutex::default(),
            device,
            queue,
        }
    }

    pub fn set_scheme(&mut self, scheme: Scheme) {
        self.colours = colour_table(&self.device, scheme);
    }

    /// Needs no display.
    pub fn headless() -> Result<Self, Diagnostic> {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let adapter =
            pollster::block_on(instance.request_adapter(&Default::default())).map_err(|_| {
                Diagnostic::error("there is no graphics adapter to draw a cutaway with").with_hint(
                    "on Debian, install mesa-vulkan-drivers and libvulkan1; --slice needs neither",
                )
            })?;
        let wanted =
            wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&wanted)).map_err(|error| {
                Diagnostic::error(format!("the graphics adapter cannot be used: {error}"))
            })?;
        Ok(Self::new(device, queue))
    }

    /// Draws the 3D view with another shader that has the same bindings.
    #[cfg(feature = "bench-frames")]
    pub fn set_volume_shader(&mut self, shader: &str) {
        (self.volume_shader, self.volume_pipelines) =
            (module(&self.device, shader), Mutex::default());
    }

    pub fn max_volume_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_3d
    }

    pub fn target(&self, size: [u32; 2]) -> Target {
        use wgpu::TextureUsages as Usages;
        let usage = Usages::RENDER_ATTACHMENT | Usages::TEXTURE_BINDING | Usages::COPY_SRC;
        let texture = self.device.create_texture(&descriptor(
            [size[0], size[1], 1],
            wgpu::TextureDimension::D2,
            FORMAT,
            usage,
        ));
        Target { size, detail: 1.0, view: texture.create_view(&Default::default()), texture }
    }

    fn upload(
        &self,
        size: [u32; 3],
        dimension: wgpu::TextureDimension,
        format: wgpu::TextureFormat,
        bytes: &[u8],
    ) -> wgpu::TextureView {
        let wanted = descriptor(size, dimension, format, wgpu::TextureUsages::TEXTURE_BINDING);
        let texture =
            self.device.create_texture_with_data(&self.queue, &wanted, Default::default(), bytes);
        texture.create_view(&Default::default())
    }

    pub fn upload_volume(&self, volume: &Volume) -> VolumeTextures {
        use wgpu::TextureFormat::{R8Uint, R8Unorm};
        let block = wgpu::TextureDimension::D3;
        VolumeTextures {
            step: volume.step,
            has_see_through: volume.has_see_through,
            colours: self.upload(volume.size, block, R8Uint, &volume.colours),
            clearance: self.upload(volume.bricks, block, R8Uint, &volume.clearance),
            density: self.upload(volume.bricks, block, R8Unorm, &volume.density),
        }
    }

    pub fn draw_slice(
        &self,
        target: &Target,
        framing: &SliceFraming,
        window: &SliceWindow,
        rasters: &SliceRasters,
    ) {
        use wgpu::TextureFormat::{R8Uint, R32Uint};
        let [width, height] = window.cells();
        let upload = |format: wgpu::TextureFormat, bytes: &[u8]| {
            self.upload([width, height, 1], wgpu::TextureDimension::D2, format, bytes)
        };
        let colours = upload(R8Uint, &rasters.colours);
        let marks = rasters.marks.as_ref().map(|marks| upload(R8Uint, marks));
        let field = rasters.field.as_ref();
        let shares = field.map(|(_, shares)| upload(R32Uint, bytemuck::cast_slice(shares)));
        let contours = field.map_or([0.0; 2], |(FieldScale { least, most, interval, .. }, _)| {
            [(least / interval).rem_euclid(1.0), (most - least) / interval]
        });
        let pixels_per_point =
            [0, 1].map(|side| f64::from(target.size[side]) / (2.0 * framing.half_span[side]));
        let fields = [
            framing.centre,
            framing.half_span,
            framing.first.map(f64::from),
            framing.last.map(f64::from),
            [0, 1].map(|side| f64::from(window.points[side].start)),
            window.step.map(f64::from),
            pixels_per_point,
            contours,
            [f64::from(marks.is_some()); 2],
            [0.0; 2],
        ];
        // What is missing is not read, but something must be bound in its place.
        let textures = [None, marks.as_ref(), shares.as_ref()]
            .map(|texture| wgpu::BindingResource::TextureView(texture.unwrap_or(&colours)));
        self.draw(&self.slice_pipeline, target, fields.as_flattened(), textures);
    }

    /// `marks` is what the cursor is in, on the same grid.
    pub fn draw_volume(
        &self,
        target: &Target,
        view: &View,
        volume: &VolumeTextures,
        marks: Option<&VolumeTextures>,
    ) {
        let [middle, right, up] = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)].map(|(x, y)| view.ray(x, y));
        // A box with no inside, which no ray meets.
        let corner = view.corner.unwrap_or(Bounds::cube(0.0));
        let mut step = Vector::from(volume.step.map(f64::from));
        if view.flat {
            // The one layer fills the frame's whole depth.
            step.z = 4.0 * view.frame.max.z;
        }
        let pixel = view.height() / (f64::from(target.size[1]) / target.detail);
        let pipeline = self.volume_pipeline([
            ("REVOLVED", view.revolved),
            ("HAS_LIGHT", marks.is_some()),
            ("LAYERED", volume.has_see_through || view.corner.is_some()),
            ("FINE", step.x * view.spacing.x < FINE_PIXELS * pixel),
        ]);
        let light = view.camera.orientation() * Vector::new(0.3, 0.75, 0.55).normalize();
        let fields = [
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
            (view.spacing, pixel),
            (light, 0.0),
        ];
        let fields = fields.map(|(vector, w)| [vector.x, vector.y, vector.z, w]);
        let marks = marks.unwrap_or(volume);
        let textures =
            [&volume.colours, &volume.clearance, &marks.colours, &marks.clearance, &volume.density];
        let textures = textures.map(wgpu::BindingResource::TextureView).into_iter();
        let resources = textures.chain([wgpu::BindingResource::Sampler(&self.sampler)]);
        self.draw(&pipeline, target, fields.as_flattened(), resources);
    }

    fn volume_pipeline(&self, switches: [(&str, bool); 4]) -> wgpu::RenderPipeline {
        let constants = switches.map(|(name, on)| (name, f64::from(on)));
        let make = || pipeline(&self.device, &self.volume_shader, &constants);
        let mut known = self.volume_pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(switches.map(|(_, on)| on)).or_insert_with(make).clone()
    }

    /// Binds the colours, then the shader's own uniform, then the rest.
    fn draw<'a>(
        &self,
        pipeline: &wgpu::RenderPipeline,
        target: &Target,
        fields: &[f64],
        rest: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) {
        let fields =
            uniform(&self.device, &fields.iter().map(|field| *field as f32).collect::<Vec<f32>>());
        let mut resources = vec![self.colours.as_entire_binding(), fields.as_entire_binding()];
        rest.into_iter().for_each(|resource| resources.push(resource));
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let layout = pipeline.get_bind_group_layout(0);
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let attachment = wgpu::RenderPassColorAttachment {
            view: &target.view,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }

    pub fn read(&self, target: &Target) -> Result<Image, Diagnostic> {
        let failed = |error: &dyn std::fmt::Display| {
            Diagnostic::error(format!("the picture cannot be read back: {error}"))
        };
        let [width, height] = target.size;
        let stride = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(stride * height),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(
            target.texture.as_image_copy(),
            destination,
            target.texture.size(),
        );
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|error| failed(&error))?;
        let bytes = buffer.get_mapped_range(..).map_err(|error| failed(&error))?;
        let pixels =
            bytes.chunks(stride as usize).flat_map(|row| row.chunks(4).take(width as usize));
        Ok(Image {
            size: target.size,
            pixels: pixels.map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect(),
        })
    }
}

fn descriptor(
    [width, height, depth_or_array_layers]: [u32; 3],
    dimension: wgpu::TextureDimension,
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    let size = wgpu::Extent3d { width, height, depth_or_array_layers };
    wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension,
        format,
        usage,
        view_formats: &[],
    }
}

/// The `Colours` of `common.wgsl`.
fn colour_table(device: &wgpu::Device, scheme: Scheme) -> wgpu::Buffer {
    let opaque = |[red, green, blue]: [u8; 3]| [red, green, blue, u8::MAX];
    let fixed = [scheme.background()].into_iter().chain(scheme.lights()).map(opaque);
    let map = (0..=16).map(|stop| opaque(map_colour(f64::from(stop) / 16.0)));
    let parts = fixed.chain(scheme.colours()).chain(map).flatten();
    uniform(device, &parts.map(|part| f32::from(part) / 255.0).collect::<Vec<f32>>())
}

fn uniform(device: &wgpu::Device, fields: &[f32]) -> wgpu::Buffer {
    let contents = bytemuck::cast_slice(fields);
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents,
        usage: wgpu::BufferUsages::UNIFORM,
    })
}

fn module(device: &wgpu::Device, shader: &str) -> wgpu::ShaderModule {
    let whole = [include_str!("../../shaders/common.wgsl"), shader].concat();
    let source = wgpu::ShaderSource::Wgsl(whole.into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

fn pipeline(
    device: &wgpu::Device,
    module: &wgpu::ShaderModule,
    constants: &[(&str, f64)],
) -> wgpu::RenderPipeline {
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some("cover"),
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some("paint"),
            compilation_options: wgpu::PipelineCompilationOptions {
                constants,
                ..Default::default()
            },
            targets: &[Some(FORMAT.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}
