//! Runs the shaders for the slice and the 3D view. Each draws into a texture, which the caller
//! keeps until the picture changes.

mod field_map;
mod volume;

use std::collections::HashMap;
use std::fmt::Display;
use std::sync::Mutex;

use eframe::wgpu::{self, util::DeviceExt};

pub use field_map::{FieldMap, FieldSamples, FieldTexture, Quantity};
pub use volume::VolumeTextures;

use super::field::{FieldScale, map_colour};
use super::palette::{ColourId, Scheme};
use super::{Image, SliceWindow};
use crate::base::{Diagnostic, codes};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// During a drag, a software adapter draws the 3D view at this fraction of its width and height.
pub const DRAG_DETAIL: f32 = 0.5;

/// A graphics device, with the shaders compiled for it.
pub struct Gpu {
    pub device: wgpu::Device,
    queue: wgpu::Queue,
    /// The uniform that [`colour_table`] makes.
    colours: wgpu::Buffer,
    sampler: wgpu::Sampler,
    slice_pipeline: wgpu::RenderPipeline,
    volume_shader: wgpu::ShaderModule,
    /// One pipeline for each setting of the volume shader's switches. Each is made on first use.
    volume_pipelines: Mutex<HashMap<[bool; 5], wgpu::RenderPipeline>>,
}

/// A texture to draw into.
pub struct Target {
    pub size: [u32; 2],
    /// The number of the texture's pixels for each pixel of the screen, along one side.
    pub detail: f64,
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
}

impl Target {
    /// Clears the target, and begins to draw into it.
    pub fn begin_pass<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        let attachment = wgpu::RenderPassColorAttachment {
            view: &self.view,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        })
    }
}

/// The data that a slice is drawn from. Each list has one entry for each cell of a [`SliceWindow`].
pub struct SliceRasters {
    pub colours: Vec<ColourId>,
    /// The highlight of the geometry that the text at the cursor stands for.
    pub marks: Option<Vec<ColourId>>,
    /// The scale of the colour map, and the result of [`FieldScale::raster`].
    pub field: Option<(FieldScale, Vec<f32>)>,
}

/// The part of a slice that a target shows. Each pair is rightward and upward, in point indices.
#[derive(Clone, Debug, PartialEq)]
pub struct SliceFraming {
    /// The position at the centre of the target.
    pub centre: [f64; 2],
    /// The distance from the centre to the edges of the target.
    pub half_span: [f64; 2],
    /// The array's first index.
    pub first: [i32; 2],
    /// The array's last index.
    pub last: [i32; 2],
}

impl Gpu {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let colours = colour_table(&device, Scheme::default());
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        let slice_shader = compile_shader(&device, include_str!("../../../shaders/slice.wgsl"));
        let slice_pipeline = create_pipeline(&device, &slice_shader, &[]);
        let volume_shader = compile_shader(&device, include_str!("../../../shaders/volume.wgsl"));
        Self {
            device,
            queue,
            colours,
            sampler,
            slice_pipeline,
            volume_shader,
            volume_pipelines: Mutex::default(),
        }
    }

    pub fn set_scheme(&mut self, scheme: Scheme) {
        self.colours = colour_table(&self.device, scheme);
    }

    /// Opens a graphics device that needs no display.
    pub fn headless() -> Result<Self, Diagnostic> {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let Ok(adapter) = pollster::block_on(instance.request_adapter(&Default::default())) else {
            let message = "there is no graphics adapter to draw a cutaway with";
            let hint = "on Debian, install mesa-vulkan-drivers and libvulkan1";
            return Err(Diagnostic::error(codes::NO_GRAPHICS_ADAPTER, message)
                .with_hint(hint)
                .with_command_hint(format!("{hint}; --slice needs neither")));
        };
        let info = adapter.get_info();
        log::info!(
            "graphics adapter: {}, backend: {}, driver: {} {}",
            info.name,
            info.backend,
            info.driver,
            info.driver_info
        );

        let descriptor =
            wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| graphics_error("the graphics adapter cannot be used", error))?;
        Ok(Self::new(device, queue))
    }

    /// Returns the most texels that a 3D texture may have along one side.
    pub fn max_texture_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_3d
    }

    /// Creates a texture of this width and height to draw into.
    pub fn target(&self, size: [u32; 2]) -> Target {
        use wgpu::TextureUsages as Usages;
        let usage = Usages::RENDER_ATTACHMENT | Usages::TEXTURE_BINDING | Usages::COPY_SRC;
        let descriptor =
            texture_descriptor([size[0], size[1], 1], wgpu::TextureDimension::D2, FORMAT, usage);
        let texture = self.device.create_texture(&descriptor);
        let view = texture.create_view(&Default::default());
        Target { size, detail: 1.0, texture, view }
    }

    /// Creates a texture that holds `bytes`, for a shader to read.
    fn upload(
        &self,
        size: [u32; 3],
        dimension: wgpu::TextureDimension,
        format: wgpu::TextureFormat,
        bytes: &[u8],
    ) -> wgpu::TextureView {
        let usage = wgpu::TextureUsages::TEXTURE_BINDING;
        let descriptor = texture_descriptor(size, dimension, format, usage);
        let texture = self.device.create_texture_with_data(
            &self.queue,
            &descriptor,
            Default::default(),
            bytes,
        );
        texture.create_view(&Default::default())
    }

    /// Draws a slice. A `solved` field takes the place of the colour map in `rasters`.
    pub fn draw_slice(
        &self,
        target: &Target,
        framing: &SliceFraming,
        window: &SliceWindow,
        rasters: &SliceRasters,
        solved: Option<&FieldTexture>,
    ) {
        use wgpu::TextureFormat::{R8Uint, R32Uint};
        let [width, height] = window.cells();
        let upload = |format: wgpu::TextureFormat, bytes: &[u8]| {
            self.upload([width, height, 1], wgpu::TextureDimension::D2, format, bytes)
        };
        let colours = upload(R8Uint, &rasters.colours);
        let marks = rasters.marks.as_ref().map(|marks| upload(R8Uint, marks));
        let field = rasters.field.as_ref();
        let fractions =
            field.map(|(_, fractions)| upload(R32Uint, bytemuck::cast_slice(fractions)));
        let contours = field.map_or([0.0; 2], |(FieldScale { least, most, interval, .. }, _)| {
            [(least / interval).rem_euclid(1.0), (most - least) / interval]
        });
        let pixels_per_point =
            [0, 1].map(|side| f64::from(target.size[side]) / (2.0 * framing.half_span[side]));
        // These are the fields of `Slice` in `slice.wgsl`, in order.
        let uniforms = [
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
        let uniforms =
            [uniforms.as_flattened(), FieldTexture::uniforms(solved).as_flattened()].concat();
        let solved = solved.map_or_else(|| self.no_field(), |solved| solved.view.clone());
        // The shader does not read a texture that is missing, but something must be bound in its
        // place.
        let textures = [
            &colours,
            marks.as_ref().unwrap_or(&colours),
            fractions.as_ref().unwrap_or(&colours),
            &solved,
        ];
        let textures = textures.map(wgpu::BindingResource::TextureView);
        self.draw(&self.slice_pipeline, target, &uniforms, textures);
    }

    /// Runs a pipeline over the whole target.
    ///
    /// Binding 0 is the colour table, binding 1 holds `uniforms`, and `other_resources` follow.
    fn draw<'a>(
        &self,
        pipeline: &wgpu::RenderPipeline,
        target: &Target,
        uniforms: &[f64],
        other_resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) {
        let uniforms: Vec<f32> = uniforms.iter().map(|value| *value as f32).collect();
        let uniforms = uniform_buffer(&self.device, &uniforms);
        let mut resources = vec![self.colours.as_entire_binding(), uniforms.as_entire_binding()];
        // `extend` would require the local buffer to live as long as the caller's resources.
        for resource in other_resources {
            resources.push(resource);
        }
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
        let mut pass = target.begin_pass(&mut encoder);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.draw(0..3, 0..1);
        // The pass borrows the encoder, and ends when it is dropped.
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }

    /// Waits until the target has been drawn, and copies its pixels from the device.
    pub fn read(&self, target: &Target) -> Result<Image, Diagnostic> {
        const FAILED: &str = "the picture cannot be read back from the graphics adapter";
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
        // If the mapping fails, `get_mapped_range` reports it, so the callback has nothing to do.
        buffer.map_async(wgpu::MapMode::Read, .., |_| {});
        self.device
            .poll(wgpu::PollType::wait_indefinitely())
            .map_err(|error| graphics_error(FAILED, error))?;
        let bytes = buffer.get_mapped_range(..).map_err(|error| graphics_error(FAILED, error))?;
        let pixels =
            bytes.chunks(stride as usize).flat_map(|row| row.chunks(4).take(width as usize));
        Ok(Image {
            size: target.size,
            pixels: pixels.map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect(),
        })
    }
}

fn graphics_error(what: &str, cause: impl Display) -> Diagnostic {
    Diagnostic::error(codes::GRAPHICS_FAILED, format!("{what}: {cause}"))
}

fn texture_descriptor(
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

/// Creates the uniform that `common.wgsl` declares as `Colours`.
fn colour_table(device: &wgpu::Device, scheme: Scheme) -> wgpu::Buffer {
    let opaque = |[red, green, blue]: [u8; 3]| [red, green, blue, u8::MAX];
    let fixed = [scheme.background()].into_iter().chain(scheme.lights()).map(opaque);
    let map = (0..=16).map(|stop| opaque(map_colour(f64::from(stop) / 16.0)));
    let channels = fixed.chain(scheme.colours()).chain(map).flatten();
    let channels: Vec<f32> = channels.map(|channel| f32::from(channel) / 255.0).collect();
    uniform_buffer(device, &channels)
}

fn uniform_buffer(device: &wgpu::Device, values: &[f32]) -> wgpu::Buffer {
    let contents = bytemuck::cast_slice(values);
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents,
        usage: wgpu::BufferUsages::UNIFORM,
    })
}

/// Compiles a shader, with `common.wgsl` put before it.
fn compile_shader(device: &wgpu::Device, shader: &str) -> wgpu::ShaderModule {
    let text = [include_str!("../../../shaders/common.wgsl"), shader].concat();
    let source = wgpu::ShaderSource::Wgsl(text.into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

/// Creates a pipeline that runs the module's `paint` function for every pixel of a target.
fn create_pipeline(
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
