//! The view of one plane through the model.

use eframe::egui::{self, PointerButton, Pos2, Rect, Response, Sense, StrokeKind, Ui};
use eframe::emath::GuiRounding;

use super::field_labels::FieldLabels;
use super::slice_frame::SliceFrame;
use super::slice_mapping::SliceMapping;
use super::slice_picture::SlicePicture;
use super::{DrawContext, Gesture, Pointing, marks, rulers, wheel};
use crate::app::state::display::DisplayData;
use crate::app::state::probe::{ProbeRequest, Source, Spot};
use crate::app::state::shape_picture::SliceContent;
use crate::app::state::snapping::{Aim, SliceAim};
use crate::app::theme;
use crate::app::widgets::name;
use crate::array::{AXIS_NAMES, ArrayView};
use crate::base::wording::{brief, round_step};
use crate::geometry::{Bounds, Vector};
use crate::render::Plane;
use crate::render::palette::Scheme;
use crate::render::snap::Place;

/// A picture that would fill less of its pane than this starts stretched.
const SLIVER: f64 = 0.2;

pub struct SliceView {
    plane: Plane,
    pub content: SliceContent,
    pub frame: SliceFrame,
    /// The request of [`Self::stretch_if_longer_than`], which waits until the pane is known.
    aspect_to_stretch: Option<f64>,
    /// The fraction of a layer that has been scrolled, and has not yet made a whole step.
    scroll_remainder: f32,
    pub picture: SlicePicture,
    pub labels: FieldLabels,
    /// The mapping that the slice was last drawn with.
    pub mapping: Option<SliceMapping>,
}

impl SliceView {
    pub fn new(plane: Plane) -> Self {
        Self {
            plane,
            content: SliceContent::default(),
            frame: SliceFrame::new(plane),
            aspect_to_stretch: None,
            scroll_remainder: 0.0,
            picture: SlicePicture::default(),
            labels: FieldLabels::default(),
            mapping: None,
        }
    }

    pub fn id(plane: Plane) -> egui::Id {
        egui::Id::unique(("slice", plane.axes()[2]))
    }

    /// Returns a slice that shows the same, and has no textures yet.
    pub fn copy(&self) -> Self {
        Self { content: self.content, frame: self.frame, ..Self::new(self.plane) }
    }

    /// Stretches the slice if what it frames is longer than this many times its width, and would be
    /// a sliver in its pane.
    pub fn stretch_if_longer_than(&mut self, aspect: f64) {
        self.aspect_to_stretch = Some(aspect);
    }

    /// Returns what the slice shows. An array with no inserts has only points.
    pub fn content_for(&self, display: &DisplayData) -> SliceContent {
        if display.has_shapes() { self.content } else { SliceContent::Points }
    }

    /// Returns the index of the plane that is shown. Only the shapes have planes between layers.
    pub fn layer(&self, crosshair: Vector, display: &DisplayData) -> f64 {
        let layer = crosshair[self.plane.axes()[2]];
        if self.content_for(display) == SliceContent::Shapes { layer } else { layer.round() }
    }

    /// Returns the step in millimetres by which the plane of the shapes moves. It is one cell,
    /// unless the view is zoomed in so far that a cell would be a leap.
    pub fn step_in_millimetres(&self, array_view: ArrayView<'_>) -> f64 {
        const STEPS_ACROSS_VIEW: f64 = 100.0;
        let [right, up, across] = self.plane.axes();
        let cell = array_view.spacing(across);
        let Some(SliceMapping { framing, .. }) = &self.mapping else { return cell };
        let width = 2.0 * framing.half_span[0] * array_view.spacing(right);
        let height = 2.0 * framing.half_span[1] * array_view.spacing(up);
        round_step(width.min(height) / STEPS_ACROSS_VIEW).min(cell)
    }

    /// Pans to a position if it is out of view.
    pub fn bring_into_view(&mut self, position: Vector, array_view: ArrayView<'_>) {
        let [right, up, _] = self.plane.axes();
        let is_in_view = self.mapping.as_ref().is_none_or(|mapping| {
            mapping.area.contains(mapping.to_screen([position[right], position[up]]))
        });
        if !is_in_view {
            let half_size = self.frame.subject(array_view).size() / 2.0;
            self.frame.set_subject(&Bounds::around([position]).grown(half_size), array_view);
        }
    }

    /// Returns a box, in indices, around what is in view. The box is as deep as the view's shorter
    /// side is long. Returns `None` unless the view is zoomed in.
    pub fn region_in_view(&self, array_view: ArrayView<'_>, crosshair: Vector) -> Option<Bounds> {
        let framing = &self.mapping.as_ref().filter(|_| self.frame.is_zoomed_in())?.framing;
        let [right, up, across] = self.plane.axes();
        let mut centre = crosshair;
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

    /// Draws the slice through the crosshair, with its rulers, in `tile`.
    pub(super) fn show(
        &mut self,
        ui: &Ui,
        tile: Rect,
        context: &DrawContext<'_>,
        crosshair: &mut Vector,
    ) -> Option<Pointing> {
        let DrawContext { array_view, display, .. } = *context;
        let [right, up, across] = self.plane.axes();
        let content = self.content_for(display);
        let rulers = rulers::Rulers::new(context, [right, up], content);
        let area = (tile - rulers.margin()).round_to_pixels(ui.pixels_per_point());
        if !area.is_positive() {
            return None;
        }
        if let Some(aspect) = self.aspect_to_stretch.take() {
            let square = Rect::from_min_size(Pos2::ZERO, egui::Vec2::ONE);
            self.frame.is_stretched = self.frame.thinness(square, array_view) < 1.0 / aspect
                && self.frame.thinness(area, array_view) < SLIVER;
        }
        let response = ui.interact(area, Self::id(self.plane), Sense::click_and_drag());
        name(&response, &format!("{} slice", self.plane.name()));
        let is_measuring =
            context.measurement.is_some() && response.dragged_by(PointerButton::Primary);
        let is_modifying = context.is_modifying && response.dragged_by(PointerButton::Primary);
        if !is_measuring && !is_modifying {
            self.navigate(ui, &response, context, crosshair);
        }

        let mapping = self.frame.mapping(area, array_view, max_cell_size(content));
        let layer = self.layer(*crosshair, display);
        let pixels = mapping.pixel_plane(self.plane, layer, ui.pixels_per_point());
        self.picture.show(ui, context, &mapping, content, pixels.clone());
        rulers.paint(ui, tile, &mapping);
        let to_screen = |position: Vector| mapping.to_screen([position[right], position[up]]);
        let painter = ui.painter_at(area);
        self.labels.show(ui, context, &mapping, &pixels);
        if let Some(field) = context.field {
            field.mark_in_slice(&painter, &mapping, array_view, &pixels);
        }
        if context.scheme == Scheme::White {
            painter.rect_stroke(area, 0.0, (0.7, theme::of(ui).faint), StrokeKind::Inside);
        }
        if !context.is_for_image {
            let is_exact = content == SliceContent::Shapes;
            let centre = to_screen(if is_exact { *crosshair } else { crosshair.map(f64::round) });
            // A 2D array has no other slices to point to, and a line could hide a thin electrode.
            if display.array.grid().is_flat() {
                marks::small_cross(ui, &painter, centre);
            } else {
                marks::crosshair_lines(ui, area, centre, [right, up]);
            }
            let is_in_plane = |position: &Vector| (position[across] - layer).abs() <= 0.5;
            if let Some(selected) = context.selected.filter(is_in_plane) {
                marks::selection(ui, &painter, to_screen(selected));
            }
        }
        marks::measurement(ui, &painter, context, to_screen);
        marks::note(ui, area, &self.notes(&mapping, context));

        let pointing = self.pointing(ui, &response, context, &mapping, layer, is_measuring);
        self.mapping = Some(mapping);
        pointing
    }

    /// Says how the picture differs from the array's points at their true proportions.
    fn notes(&self, mapping: &SliceMapping, context: &DrawContext<'_>) -> String {
        let mut notes = Vec::new();
        match (self.picture.error(), self.content_for(context.display)) {
            (Some(error), _) => notes.push(format!("no shapes: {}", error.message)),
            (None, SliceContent::Shapes) => notes.push("exact shapes".to_owned()),
            (None, SliceContent::Points | SliceContent::Both) => {}
        }
        let axes = self.plane.axes();
        let scales =
            [0, 1].map(|side| mapping.scale(side) / context.array_view.spacing(axes[side]));
        let longer = usize::from(scales[1] > scales[0]);
        let stretch = scales[longer] / scales[1 - longer];
        if stretch > 1.001 {
            notes.push(format!("{} stretched ×{}", AXIS_NAMES[axes[longer]], brief(stretch, 3)));
        }
        notes.join(" · ")
    }

    fn pointing(
        &self,
        ui: &Ui,
        response: &Response,
        context: &DrawContext<'_>,
        mapping: &SliceMapping,
        layer: f64,
        is_measuring: bool,
    ) -> Option<Pointing> {
        let content = self.content_for(context.display);
        let position_at = |pointer: Pos2| {
            let mut position = Vector::repeat(layer);
            for (axis, index) in self.plane.axes().into_iter().zip(mapping.to_indices(pointer)) {
                position[axis] = index;
            }
            position
        };
        let aim_at = |pointer: Pos2| {
            Aim::InSlice(SliceAim {
                plane: self.plane,
                position: position_at(pointer),
                cell: Place::new(mapping.scale(0), mapping.scale(1)),
                content,
                is_free: ui.input(|input| input.modifiers.alt),
            })
        };
        let pointer =
            if is_measuring { response.interact_pointer_pos() } else { response.hover_pos() }?;
        let position = position_at(pointer);
        let (position, source) = if content == SliceContent::Shapes {
            let source = self.picture.source_at(mapping.to_indices(pointer), layer);
            (self.with_round_coordinates(position, mapping, context), source)
        } else {
            (position.map(f64::round), Source::Points)
        };
        let spot = Spot { position, shows_whole: context.array_view.whole, source };
        let gesture = match ui.input(|input| input.pointer.press_origin()) {
            Some(start) if is_measuring => Gesture::MeasureFrom(aim_at(start)),
            _ if response.double_clicked() => Gesture::DoubleClick(ProbeRequest::At(spot)),
            _ if response.clicked() => Gesture::Click(ProbeRequest::At(spot)),
            _ => Gesture::Hover,
        };
        Some(Pointing { spot: Some(spot), aim: Some(aim_at(pointer)), gesture })
    }

    /// Drops the digits of a position's millimetres that are finer than a pixel.
    fn with_round_coordinates(
        &self,
        position: Vector,
        mapping: &SliceMapping,
        context: &DrawContext<'_>,
    ) -> Vector {
        let mut millimetres = context.display.to_millimetres(position);
        for (side, &axis) in self.plane.axes()[..2].iter().enumerate() {
            let pixel = context.array_view.spacing(axis) / mapping.scale(side);
            let step = 10f64.powf(pixel.log10().floor());
            millimetres[axis] = (millimetres[axis] / step).round() * step;
        }
        context.display.to_indices(millimetres)
    }

    /// Applies the wheel and any drag to the crosshair, the zoom and the pan.
    fn navigate(
        &mut self,
        ui: &Ui,
        response: &Response,
        context: &DrawContext<'_>,
        crosshair: &mut Vector,
    ) {
        let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else {
            return;
        };
        let array_view = context.array_view;
        // The plane of a 2D array has no layers to step through, so there the wheel alone zooms.
        let zoom_factor = if self.plane == Plane::Xy && array_view.array.grid().is_flat() {
            wheel::zoom_factor(ui)
        } else {
            let steps = self.scroll_remainder + wheel::layer_steps(ui);
            self.scroll_remainder = steps.fract();
            if steps.abs() >= 1.0 {
                self.step_plane(steps.trunc().into(), context, crosshair);
            }
            ui.input(|input| input.zoom_delta().into())
        };
        if zoom_factor == 1.0 && !response.dragged() {
            return;
        }
        let max_cell = max_cell_size(self.content_for(context.display));
        let before = self.frame.mapping(response.rect, array_view, max_cell);
        if zoom_factor != 1.0 {
            self.frame.zoom_by(zoom_factor, &before, max_cell);
        }
        // The pan puts the place that was under the pointer back under it.
        let grabbed = before.to_indices(pointer - response.drag_delta());
        let after = self.frame.mapping(response.rect, array_view, max_cell).to_indices(pointer);
        self.frame.pan_by([0, 1].map(|side| grabbed[side] - after[side]), &before);
    }

    fn step_plane(&self, steps: f64, context: &DrawContext<'_>, crosshair: &mut Vector) {
        let DrawContext { array_view, display, .. } = *context;
        let across = self.plane.axes()[2];
        let layer = if self.content_for(display) == SliceContent::Shapes {
            let step = self.step_in_millimetres(array_view);
            let millimetres = display.to_millimetres(*crosshair);
            display.to_indices(millimetres.map(|at| ((at / step).round() + steps) * step))[across]
        } else {
            crosshair[across].round() + steps
        };
        let (first, last) = array_view.range(across).into_inner();
        crosshair[across] = layer.clamp(first.into(), last.into());
    }
}

/// Zooming stops when one cell of the grid is this many screen points wide.
fn max_cell_size(content: SliceContent) -> f64 {
    match content {
        SliceContent::Points => 80.0,
        SliceContent::Both => 400.0,
        SliceContent::Shapes => 1e8,
    }
}
