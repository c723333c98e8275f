//! The view of one layer of the array.

use eframe::egui::{self, PointerButton, Pos2, Rect, Response, Sense, Ui};
use eframe::emath::GuiRounding;

use super::canvas::Canvas;
use super::measure::Measure;
use super::overlay::OutlineOverlay;
use super::slice_mapping::SliceMapping;
use super::{DrawContext, HoveredPoint, rulers, wheel};
use crate::app::theme;
use crate::app::widgets::name;
use crate::array::ArrayView;
use crate::geometry::{Bounds, Vector};
use crate::render::gpu::{SliceFraming, SliceRasters, Target};
use crate::render::palette::Scheme;
use crate::render::{Plane, SliceWindow};

const MIN_ZOOM: f64 = 0.5;

pub struct SliceView {
    plane: Plane,
    /// At zoom 1, the whole layer is in view.
    zoom: f64,
    /// The offset of the view's centre from the layer's middle, as a fraction of the layer's width
    /// and height. As a fraction, it stays right when the array is doubled.
    pan: [f64; 2],
    /// The fraction of a layer that has been scrolled, and has not yet made a whole step.
    scroll_remainder: f32,
    canvas: Canvas<PictureKey>,
    pub overlay: OutlineOverlay,
    /// The mapping that the slice was last drawn with.
    pub mapping: Option<SliceMapping>,
}

/// Everything that the picture of a slice depends on.
#[derive(PartialEq)]
struct PictureKey {
    display_id: u64,
    highlight_id: Option<u64>,
    shows_whole: bool,
    scheme: Scheme,
    layer: i32,
    framing: SliceFraming,
}

impl SliceView {
    pub fn new(plane: Plane) -> Self {
        Self {
            plane,
            zoom: 1.0,
            pan: [0.0; 2],
            scroll_remainder: 0.0,
            canvas: Canvas::default(),
            overlay: OutlineOverlay::default(),
            mapping: None,
        }
    }

    /// Brings the whole layer into view.
    pub fn reset(&mut self) {
        self.zoom = 1.0;
        self.pan = [0.0; 2];
    }

    /// Returns a box, in indices, around what is in view. The box is as deep as the view's shorter
    /// side is long. Returns `None` unless the view is zoomed in.
    pub fn region_in_view(&self, array_view: ArrayView<'_>, crosshair: [i32; 3]) -> Option<Bounds> {
        if self.zoom <= 1.0 {
            return None;
        }
        let framing = &self.mapping.as_ref()?.framing;
        let [right, up, across] = self.plane.axes();
        let mut centre = Vector::from(crosshair.map(f64::from));
        let mut half_size = Vector::zeros();
        for (side, axis) in [right, up].into_iter().enumerate() {
            centre[axis] = framing.centre[side];
            half_size[axis] = framing.half_span[side];
        }
        let half_width = half_size[right] * array_view.spacing(right);
        let half_height = half_size[up] * array_view.spacing(up);
        half_size[across] = half_width.min(half_height) / array_view.spacing(across);
        Some(Bounds::between(centre - half_size, centre + half_size))
    }

    /// Draws the slice through the crosshair, with its rulers, in `tile`. Returns the position
    /// under the pointer, which may lie outside the array.
    pub(super) fn show(
        &mut self,
        ui: &Ui,
        tile: Rect,
        context: &DrawContext<'_>,
        crosshair: &mut [i32; 3],
        measure: &mut Option<Measure>,
    ) -> Option<HoveredPoint> {
        let array_view = context.array_view;
        let plane = self.plane;
        let [right, up, across] = plane.axes();
        let area =
            (tile - rulers::margin(context, [right, up])).round_to_pixels(ui.pixels_per_point());
        if !area.is_positive() {
            return None;
        }
        let response =
            ui.interact(area, egui::Id::unique(("slice", across)), Sense::click_and_drag());
        name(&response, &format!("{} slice", plane.name()));
        if let Some(bounds) = &context.fit_to {
            self.fit(area, array_view, bounds);
        }
        let is_measuring = measure.is_some() && response.dragged_by(PointerButton::Primary);
        if !is_measuring {
            self.navigate(ui, &response, array_view, &mut crosshair[across]);
        }

        let mapping = self.mapping_for(area, array_view);
        let layer = crosshair[across];
        self.paint_points(ui, context, &mapping, layer);
        self.overlay.show(ui, context, &mapping, plane, layer);
        rulers::paint(ui, tile, &mapping, context, [right, up]);
        let to_screen =
            |position: [i32; 3]| mapping.to_screen([position[right].into(), position[up].into()]);
        if !context.is_screenshot {
            paint_crosshair(ui, area, to_screen(*crosshair), [right, up]);
        }

        let nearest_position = |pointer: Pos2| {
            let [x, y] = mapping.to_indices(pointer).map(|index| index.round() as i32);
            plane.position(x, y, layer)
        };
        if let Some(measure) = measure {
            let drag =
                ui.input(|input| input.pointer.press_origin().zip(input.pointer.latest_pos()));
            if is_measuring && let Some((from, to)) = drag {
                *measure = Measure::between(nearest_position(from), nearest_position(to));
            }
            measure.paint(ui, &ui.painter_at(area), array_view, to_screen);
        }
        let hovered = response.hover_pos().map(|pointer| HoveredPoint {
            position: nearest_position(pointer),
            was_clicked: response.clicked(),
        });
        self.mapping = Some(mapping);
        hovered
    }

    fn paint_points(
        &mut self,
        ui: &Ui,
        context: &DrawContext<'_>,
        mapping: &SliceMapping,
        layer: i32,
    ) {
        let key = PictureKey {
            display_id: context.display.id,
            highlight_id: context.highlight.map(|highlight| highlight.id),
            shows_whole: context.array_view.whole,
            scheme: context.scheme,
            layer,
            framing: mapping.framing.clone(),
        };
        self.canvas.show(ui, context.graphics, mapping.area, 1.0, key, |target, _| {
            draw(target, context, mapping, self.plane, layer);
        });
    }

    /// Zooms and pans so that `bounds`, which is in indices, nearly fills the view.
    fn fit(&mut self, area: Rect, array_view: ArrayView<'_>, bounds: &Bounds) {
        const FILLED_FRACTION: f64 = 0.92;
        self.reset();
        let unzoomed = self.mapping_for(area, array_view);
        let mut zoom_to_fill = [0.0; 2];
        for (side, axis) in self.side_axes().into_iter().enumerate() {
            let low = bounds.min[axis];
            let high = bounds.max[axis];
            zoom_to_fill[side] = 2.0 * unzoomed.framing.half_span[side] / (high - low);
            self.pan[side] =
                (low.midpoint(high) - unzoomed.framing.centre[side]) / unzoomed.point_count(side);
        }
        let zoom = FILLED_FRACTION * f64::min(zoom_to_fill[0], zoom_to_fill[1]);
        self.zoom = zoom.min(unzoomed.max_zoom(1.0));
    }

    /// Returns the axes of the array that run rightward and upward.
    fn side_axes(&self) -> [usize; 2] {
        let [right, up, _] = self.plane.axes();
        [right, up]
    }

    /// Returns the mapping for the current zoom and pan.
    fn mapping_for(&self, area: Rect, array_view: ArrayView<'_>) -> SliceMapping {
        let axes = self.side_axes();
        let first = axes.map(|axis| *array_view.range(axis).start());
        let last = axes.map(|axis| *array_view.range(axis).end());
        let spacing = axes.map(|axis| array_view.spacing(axis));
        let count = [0, 1].map(|side| f64::from(last[side] - first[side] + 1));
        let size = [area.width(), area.height()].map(f64::from);
        // These scales are in screen points for each millimetre.
        let scale_to_fill = [0, 1].map(|side| size[side] / (count[side] * spacing[side]));
        let scale = 0.96 * scale_to_fill[0].min(scale_to_fill[1]) * self.zoom;
        let centre = [0, 1]
            .map(|side| f64::from(first[side] + last[side]) / 2.0 + self.pan[side] * count[side]);
        let half_span = [0, 1].map(|side| size[side] / (2.0 * scale * spacing[side]));
        SliceMapping { area, framing: SliceFraming { centre, half_span, first, last } }
    }

    /// Applies the wheel and any drag to the layer, the zoom and the pan.
    fn navigate(
        &mut self,
        ui: &Ui,
        response: &Response,
        array_view: ArrayView<'_>,
        layer: &mut i32,
    ) {
        let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else {
            return;
        };
        // The plane of a 2D array has no layers to step through, so there the wheel alone zooms.
        let zoom_factor = if self.plane == Plane::Xy && array_view.array.grid().is_flat() {
            wheel::zoom_factor(ui)
        } else {
            let steps = self.scroll_remainder + wheel::layer_steps(ui);
            self.scroll_remainder = steps.fract();
            let layers = array_view.range(self.plane.axes()[2]);
            *layer = layer.saturating_add(steps as i32).clamp(*layers.start(), *layers.end());
            ui.input(|input| input.zoom_delta().into())
        };
        let before = self.mapping_for(response.rect, array_view);
        let zoom = (self.zoom * zoom_factor).clamp(MIN_ZOOM, before.max_zoom(self.zoom));
        if zoom == self.zoom && !response.dragged() {
            return;
        }
        self.zoom = zoom;
        // The pan puts the place that was under the pointer back under it.
        let grabbed = before.to_indices(pointer - response.drag_delta());
        let under_pointer = self.mapping_for(response.rect, array_view).to_indices(pointer);
        for (side, pan) in self.pan.iter_mut().enumerate() {
            let change = (grabbed[side] - under_pointer[side]) / before.point_count(side);
            *pan = (*pan + change).clamp(-0.5, 0.5);
        }
    }
}

/// Draws a layer into `target`. Only the part in view is read, with at most one cell for each
/// pixel, so an array of any size can be sliced.
fn draw(
    target: &Target,
    context: &DrawContext<'_>,
    mapping: &SliceMapping,
    plane: Plane,
    layer: i32,
) {
    let DrawContext { display, array_view, .. } = *context;
    let step = [0, 1].map(|side| {
        let cells_per_pixel = 2.0 * mapping.framing.half_span[side] / f64::from(target.size[side]);
        cells_per_pixel.ceil() as u32
    });
    let points = [0, 1].map(|side| mapping.visible(side));
    let window = SliceWindow { plane, layer, points, step };
    let colours = window.raster(array_view, &display.palette);
    let marks = context.highlight.map(|highlight| {
        window.raster(ArrayView { array: &highlight.marks, ..array_view }, &highlight.palette)
    });
    let field =
        display.field.map(|scale| (scale, scale.raster(array_view, &display.palette, &window)));
    let rasters = SliceRasters { colours, marks, field };
    context.graphics.gpu.draw_slice(target, &mapping.framing, &window, &rasters);
}

/// Paints two lines, which show where the other two slices lie. They leave a gap at the centre, so
/// that the point there can be seen.
fn paint_crosshair(ui: &Ui, area: Rect, centre: Pos2, axes: [usize; 2]) {
    const GAP: f32 = 4.0;
    let painter = ui.painter_at(area);
    let [vertical, horizontal] =
        axes.map(|axis| (1.0, theme::of(ui).axes[axis].gamma_multiply(0.6)));
    painter.vline(centre.x, area.top().min(centre.y - GAP)..=centre.y - GAP, vertical);
    painter.vline(centre.x, centre.y + GAP..=area.bottom().max(centre.y + GAP), vertical);
    painter.hline(area.left().min(centre.x - GAP)..=centre.x - GAP, centre.y, horizontal);
    painter.hline(centre.x + GAP..=area.right().max(centre.x + GAP), centre.y, horizontal);
}
