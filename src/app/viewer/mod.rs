//! The views of the array: one in 3D and three slices, which share one crosshair.
//!
//! A *position* in these files is three indices of an [`ArrayView`], in which mirror images have
//! negative indices. [`ArrayView::stored`] turns a position into the indices of a stored point.

mod canvas;
mod controls;
mod crosshair;
mod describe;
mod handles;
pub mod measure;
mod overlay;
mod panes;
mod rulers;
mod screenshot;
mod slice_mapping;
mod slice_view;
mod solid_view;
mod visible_region;
mod wheel;

use std::sync::Arc;

use eframe::egui::Ui;
use eframe::egui_wgpu::RenderState;

use super::state::display::DisplayData;
use super::state::highlight::Highlight;
use super::state::{Waker, Workspace};
use super::theme;
use crate::array::ArrayView;
use crate::geometry::Bounds;
use crate::render::Plane;
use crate::render::camera::{Camera, Cut, Cuts};
use crate::render::gpu::Gpu;
use crate::render::palette::Scheme;
use canvas::Graphics;
use describe::{describe_point, describe_point_and_source};
use measure::Measure;
use panes::{HEADER_HEIGHT, Pane};
use screenshot::Screenshot;
use slice_view::SliceView;
use solid_view::SolidView;
use visible_region::visible_bounds;

pub const SOLID_HELP: &str = "3D view: drag to orbit; drag with Shift or the right button to pan; \
    the wheel zooms. Click metal to find its line.";
pub const SLICE_HELP: &str = "Slices: click a point to move the crosshair there and find its line. \
    The wheel steps through the layers, and with Ctrl it zooms. Drag to pan.";

/// What every view needs to draw one frame.
pub struct DrawContext<'a> {
    graphics: &'a Graphics,
    display: &'a Arc<DisplayData>,
    highlight: Option<&'a Arc<Highlight>>,
    array_view: ArrayView<'a>,
    scheme: Scheme,
    wake: &'a Waker,
    shows_outline: bool,
    /// The box that the view must zoom to. It is set for one frame after the Fit command.
    fit_to: Option<Bounds>,
    /// The frame may be saved as an image, so no controls are drawn.
    is_screenshot: bool,
}

/// The point of the array that is under the pointer.
#[derive(Clone, Copy)]
struct HoveredPoint {
    position: [i32; 3],
    was_clicked: bool,
}

/// What the views showed in the last frame.
struct LastShown {
    display: Arc<DisplayData>,
    /// This number changes when another model is opened, but not when the same model is edited.
    model_number: u64,
}

pub struct Viewer {
    graphics: Graphics,
    scheme: Scheme,
    pub solid: SolidView,
    /// The slices, indexed by the axis that each one cuts across.
    pub slices: [SliceView; 3],
    /// The cuts of the 3D view. Their layers are also the crosshair, and the layers of the slices.
    pub cuts: Cuts,
    /// Whether the views add the mirror images, and revolve a cylindrical array.
    shows_whole: bool,
    maximised: Option<Pane>,
    /// `None` while the Measure tool is off.
    pub measure: Option<Measure>,
    /// The description of the point under the pointer, which the footer shows.
    pub under_pointer: Option<String>,
    wants_fit: bool,
    /// The next grid covers another region of the geometry, so the cameras are reset for it.
    expects_new_grid: bool,
    screenshot: Screenshot,
    last_shown: Option<LastShown>,
}

impl Viewer {
    pub fn new(render_state: RenderState) -> Self {
        let gpu = Gpu::new(render_state.device.clone(), render_state.queue.clone());
        Self {
            graphics: Graphics { gpu, egui: render_state },
            scheme: Scheme::default(),
            solid: SolidView::default(),
            slices: Plane::ACROSS.map(SliceView::new),
            cuts: Cuts { sides: [Cut::None, Cut::None, Cut::KeepBelow], ..Cuts::default() },
            shows_whole: true,
            maximised: None,
            measure: None,
            under_pointer: None,
            wants_fit: false,
            expects_new_grid: false,
            screenshot: Screenshot::default(),
            last_shown: None,
        }
    }

    pub fn max_texture_side(&self) -> u32 {
        self.graphics.gpu.max_texture_side()
    }

    #[cfg(test)]
    pub fn is_working(&self) -> bool {
        self.screenshot.is_in_progress() || self.is_computing_outlines()
    }

    fn is_computing_outlines(&self) -> bool {
        self.slices.iter().any(|slice| slice.overlay.is_working())
    }

    /// Resets the direction, the zoom and the pan of all views. The kind of projection stays.
    pub fn reset_cameras(&mut self) {
        self.solid.camera =
            Camera { orthographic: self.solid.camera.orthographic, ..Camera::default() };
        for slice in &mut self.slices {
            slice.reset();
        }
    }

    /// Makes every view zoom to the visible geometry when it is next drawn.
    pub fn fit(&mut self) {
        self.wants_fit = true;
    }

    /// Makes the views reset their cameras when the fitted grid next changes.
    pub fn expect_new_grid(&mut self) {
        self.expects_new_grid = true;
    }

    fn array_view<'a>(&self, display: &'a DisplayData) -> ArrayView<'a> {
        ArrayView { array: &display.array, whole: self.shows_whole }
    }

    fn last_display(&self) -> Option<&DisplayData> {
        Some(&self.last_shown.as_ref()?.display)
    }

    /// Describes the point at the crosshair. Returns `None` if there is no point there.
    pub fn at_crosshair(&self) -> Option<String> {
        let display = self.last_display()?;
        describe_point(self.array_view(display), &display.snapshot, self.cuts.layers)
    }

    /// Returns the text of the Measure tool, or `None` while the tool is off.
    pub fn measurement(&self) -> Option<String> {
        let measure = self.measure?;
        Some(measure.describe(self.array_view(self.last_display()?)))
    }

    /// Draws the views. Returns whether a click has moved the crosshair to a point.
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, shows_outline: bool) -> bool {
        let mut area = ui.available_rect_before_wrap();
        ui.painter().rect_filled(area, 0.0, ui.visuals().panel_fill);
        let Some(display) = workspace.inspection.display().cloned() else {
            show_placeholder(ui, workspace);
            return false;
        };
        let scheme = theme::of(ui).scheme;
        if scheme != self.scheme {
            self.scheme = scheme;
            self.graphics.gpu.set_scheme(scheme);
        }
        self.adapt_to(&display, workspace.array.model_number());
        let array_view = self.array_view(&display);
        let old_crosshair = self.cuts.layers;
        if let Some(destination) = workspace.inspection.destination.take() {
            let from_origin = destination.position - display.snapshot.built.origin();
            self.cuts.layers =
                [0, 1, 2].map(|axis| (from_origin[axis] / array_view.spacing(axis)).round() as i32);
        }
        // A screenshot waits until the picture is complete.
        let is_complete = !workspace.is_working() && !self.is_computing_outlines();
        let is_screenshot = is_complete && self.screenshot.advance(ui, area, &mut workspace.status);
        if let Some(scale) = &display.field {
            area = rulers::colour_bar(ui, area, scale, display.snapshot.unit());
        }
        let wants_fit = std::mem::take(&mut self.wants_fit);
        let fit_to = wants_fit.then(|| visible_bounds(&display, array_view));
        // Slices that are not drawn must do this too, or their jobs would count as running for
        // ever.
        for slice in &mut self.slices {
            slice.overlay.take_finished(ui);
        }

        let mut hovered = None;
        for (pane, tile) in panes::arrange(area, array_view, self.maximised) {
            let (header, body) = tile.split_top_bottom_at_y(tile.top() + HEADER_HEIGHT);
            self.header(ui, header, pane, array_view, is_screenshot);
            let context = DrawContext {
                graphics: &self.graphics,
                display: &display,
                highlight: workspace.inspection.highlight(),
                array_view,
                scheme,
                wake: &workspace.wake,
                shows_outline,
                fit_to,
                is_screenshot,
            };
            let hovered_in_pane = match pane {
                Pane::Solid => self.solid.show(ui, body, &context, &mut self.cuts, self.measure),
                Pane::Slice(plane) => {
                    let slice = &mut self.slices[plane.axes()[2]];
                    slice.show(ui, body, &context, &mut self.cuts.layers, &mut self.measure)
                }
            };
            hovered = hovered.or(hovered_in_pane);
        }

        let hovered = hovered.filter(|point| array_view.stored(point.position).is_some());
        let was_clicked = self.handle_pointer(ui, hovered, &display);
        workspace.inspection.set_crosshair(array_view.stored(self.cuts.layers), was_clicked);
        if self.cuts.layers != old_crosshair || was_clicked {
            ui.ctx().request_repaint();
        }
        was_clicked
    }

    /// Describes the point under the pointer, and gives it to the Measure tool or the crosshair.
    /// Returns whether a click has moved the crosshair there.
    fn handle_pointer(
        &mut self,
        ui: &Ui,
        hovered: Option<HoveredPoint>,
        display: &DisplayData,
    ) -> bool {
        let array_view = self.array_view(display);
        let description = hovered.and_then(|point| {
            describe_point_and_source(array_view, &display.snapshot, point.position)
        });
        if description != self.under_pointer || hovered.is_some_and(|point| point.was_clicked) {
            self.under_pointer = description;
            // The footer and the views have been drawn already, so they need another frame.
            ui.ctx().request_repaint();
        }
        let Some(HoveredPoint { position, was_clicked }) = hovered else { return false };
        if let Some(measure) = &mut self.measure {
            measure.point_at(position, was_clicked);
            return false;
        }
        if was_clicked {
            self.cuts.layers = position;
        }
        was_clicked
    }
}

/// Says why there is nothing to draw.
fn show_placeholder(ui: &mut Ui, workspace: &Workspace) {
    let text = if workspace.activity().is_some() {
        "Making the array…"
    } else if workspace.active.path().is_some() {
        "No array yet."
    } else {
        "No array yet. Open a geometry, or pick one from Examples."
    };
    ui.centered_and_justified(|ui| ui.weak(text));
}
