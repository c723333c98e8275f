//! The Save Image command.
//!
//! For a PNG file, the views are laid out again in a second egui context that has no window. So the
//! picture can have any size, and looks like the screen without its controls.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{self, Color32, Rect, Theme, Ui, Vec2, ViewportId};
use eframe::egui_wgpu::{RenderState, Renderer, ScreenDescriptor};
use eframe::wgpu;

use super::state::array_editor::Freshness;
use super::state::display::DisplayData;
use super::state::shape_picture::SliceContent;
use super::state::status_log::StatusLog;
use super::state::{Job, Waker, Workspace};
use super::theme;
use super::viewer::Viewer;
use crate::base::{Diagnostic, Failure, Progress, codes, file_name};
use crate::render::figure::{ColourBar, PictureSize};
use crate::render::palette::Scheme;
use crate::render::shape_slice::PixelPlane;
use crate::render::{Image, SlicePicture};

/// What the user has chosen in the Save Image dialog.
#[derive(Clone, Copy, Debug)]
pub struct ImageOptions {
    /// The width and the height in pixels.
    pub size: [u32; 2],
    /// The longest side that the graphics adapter can draw.
    pub max_side: u32,
    pub is_white: bool,
}

impl ImageOptions {
    pub fn check(&self) -> Result<(), Diagnostic> {
        PictureSize::Exactly(self.size).check()
    }

    fn scheme(&self, window: &Ui) -> Scheme {
        if self.is_white { Scheme::White } else { theme::of(window).scheme }
    }
}

/// A picture of the views that is being drawn.
pub struct OffscreenViews {
    pub path: PathBuf,
    viewer: Viewer,
    context: egui::Context,
    size: [u32; 2],
    pixels_per_point: f32,
    scheme: Scheme,
    /// The number of frames in a row in which nothing was being computed.
    quiet_frames: u32,
}

impl OffscreenViews {
    /// `on_screen` is the size of the views in the window. The text in the picture is as large in
    /// proportion to them as it is there.
    pub fn new(
        path: PathBuf,
        options: ImageOptions,
        viewer: &Viewer,
        on_screen: Vec2,
        window: &Ui,
    ) -> Self {
        let state = viewer.render_state();
        let format = wgpu::TextureFormat::Rgba8Unorm;
        let renderer = Renderer::new(&state.device, format, Default::default());
        let renderer = Arc::new(egui::mutex::RwLock::new(renderer));
        let state = RenderState { renderer, target_format: format, ..state.clone() };

        let scheme = options.scheme(window);
        let context = egui::Context::default();
        theme::install(&context);
        context.set_theme(if scheme == Scheme::Dark { Theme::Dark } else { Theme::Light });
        if options.is_white {
            context.all_styles_mut(|style| style.visuals.panel_fill = Color32::WHITE);
        }
        let [width, height] = options.size.map(|pixels| pixels as f32);
        Self {
            path,
            viewer: viewer.copy_for(state),
            context,
            size: options.size,
            pixels_per_point: (width * height / (on_screen.x * on_screen.y)).sqrt().max(0.25),
            scheme,
            quiet_frames: 0,
        }
    }

    /// Lays out one frame. Returns the picture once nothing in it is still being computed.
    pub fn advance(
        &mut self,
        mut draw: impl FnMut(&mut Ui, &mut Viewer, Scheme),
    ) -> Option<Result<Image, Diagnostic>> {
        let size = Vec2::from(self.size.map(|pixels| pixels as f32)) / self.pixels_per_point;
        let mut input = egui::RawInput {
            screen_rect: Some(Rect::from_min_size(Default::default(), size)),
            max_texture_side: Some(
                self.viewer.gpu().device.limits().max_texture_dimension_2d as usize,
            ),
            ..Default::default()
        };
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(self.pixels_per_point);
        self.viewer.take_finished();
        let mut output = self.context.run_ui(input, |ui| {
            ui.painter().rect_filled(ui.max_rect().expand(1.0), 0.0, ui.visuals().panel_fill);
            draw(ui, &mut self.viewer, self.scheme);
        });
        let RenderState { device, queue, renderer, .. } = self.viewer.render_state();
        for (id, changes) in output.textures_delta.set.drain() {
            for change in changes {
                renderer.write().update_texture(device, queue, id, &change);
            }
        }
        // The textures that egui no longer needs go when the renderer is dropped.
        output.textures_delta.free.clear();
        self.quiet_frames = if self.viewer.is_working() { 0 } else { self.quiet_frames + 1 };
        (self.quiet_frames >= 2).then(|| self.render(output.shapes))
    }

    fn render(&self, shapes: Vec<egui::epaint::ClippedShape>) -> Result<Image, Diagnostic> {
        let RenderState { device, queue, renderer, .. } = self.viewer.render_state();
        let Self { size, pixels_per_point, .. } = *self;
        let screen = ScreenDescriptor { size_in_pixels: size, pixels_per_point };
        let meshes = self.context.tessellate(shapes, pixels_per_point);
        let target = self.viewer.gpu().target(size);
        let mut renderer = renderer.write();
        let mut encoder = device.create_command_encoder(&Default::default());
        renderer.update_buffers(device, queue, &mut encoder, &meshes, &screen);
        renderer.render(&mut target.begin_pass(&mut encoder).forget_lifetime(), &meshes, &screen);
        queue.submit([encoder.finish()]);
        self.viewer.gpu().read(&target)
    }
}

/// A file that is being written in the background.
pub struct ImageWriter {
    path: PathBuf,
    job: Job<()>,
}

impl ImageWriter {
    fn start(
        path: PathBuf,
        wake: &Waker,
        write: impl FnOnce(&Path, &Progress) -> Result<(), Failure> + Send + 'static,
    ) -> Self {
        let target = path.clone();
        Self { path, job: Job::start(wake, move |progress, _| write(&target, progress)) }
    }

    pub fn of_image(path: PathBuf, image: Image, wake: &Waker) -> Self {
        Self::start(path, wake, move |path, _| image.save(path))
    }

    /// Starts to write the viewer's main slice as a figure with axes and a legend.
    pub fn of_figure(
        path: PathBuf,
        options: ImageOptions,
        viewer: &Viewer,
        workspace: &Workspace,
        window: &Ui,
    ) -> Result<Self, Diagnostic> {
        let display =
            workspace.inspection.display().filter(|_| workspace.plot_or_table().is_none());
        let Some((display, (area, slice))) = display.cloned().zip(viewer.main_slice()) else {
            let message = "not saved: an SVG file holds one slice, and no slice is shown";
            return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message)
                .with_hint("save a PNG file instead"));
        };
        let name = display.snapshot.built.models().next_back().map(|model| file_name(&model.path));
        let mut title = Vec::from_iter(name);
        title.extend(viewer.plane_name(area.plane.axes()[2], &display));
        let freshness = workspace.array.freshness();
        title.extend(
            (!matches!(freshness, Freshness::Current))
                .then(|| format!("({})", freshness.label().to_lowercase())),
        );
        let (shown, all) = workspace.inspection.fills_shown();
        title.extend((shown < all).then(|| format!("({shown} of {all} fills)")));
        let figure = SliceFigure {
            area: PixelPlane { size: options.size, ..area },
            shows_whole: viewer.shows_whole(),
            shows_shapes: slice.content_for(&display) == SliceContent::Shapes,
            is_stretched: slice.frame.is_stretched,
            title: title.join(" "),
            scheme: options.scheme(window),
            display,
        };
        Ok(Self::start(path, &workspace.wake, |path, progress| figure.save(path, progress)))
    }

    /// Reports the result once the file is written. Returns whether the job has ended.
    pub fn report_if_finished(&self, status: &mut StatusLog) -> bool {
        let Some(result) = self.job.next_message() else { return false };
        status.report(match result {
            Ok(()) => {
                Diagnostic::note(codes::FILE_WRITTEN, format!("saved {}", self.path.display()))
            }
            Err(failure) => failure.into_diagnostic(),
        });
        true
    }
}

/// A slice as the window shows it, in a form that a background job can keep.
struct SliceFigure {
    display: Arc<DisplayData>,
    area: PixelPlane,
    shows_whole: bool,
    shows_shapes: bool,
    is_stretched: bool,
    title: String,
    scheme: Scheme,
}

impl SliceFigure {
    fn save(self, path: &Path, progress: &Progress) -> Result<(), Failure> {
        let display = &self.display;
        let built = &display.snapshot.built;
        let shapes = display.shapes(self.shows_whole);
        let picture = SlicePicture {
            array_view: shapes.array_view,
            palette: &display.palette,
            regions: &display.all_regions,
            colour_bar: display.field.map(|scale| ColourBar::of(scale, built)),
            origin: built.origin(),
            area: self.area,
            shapes: self.shows_shapes.then_some(&shapes),
            title: self.title,
            scheme: self.scheme,
            has_axes: true,
            is_stretched: self.is_stretched,
            is_trimmed: false,
        };
        picture.save(path, progress)
    }
}
