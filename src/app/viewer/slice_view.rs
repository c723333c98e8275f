//! One slice.

use eframe::egui::{
    self, Event, MouseWheelUnit, PointerButton, Pos2, Rect, Response, Sense, Ui, vec2,
};
use eframe::emath::GuiRounding;

use super::canvas::Canvas;
use super::measure::Measure;
use super::overlay::Overlay;
use super::{Pointing, Subject, rulers};
use crate::app::theme;
use crate::app::widgets::name;
use crate::array::Shown;
use crate::picture::gpu::{SliceFraming, SliceRasters, Target};
use crate::picture::palette::Scheme;
use crate::picture::{Plane, SliceWindow};
use crate::scene::{Bounds, Vector};

/// How far a touchpad scrolls for one layer.
const POINTS_A_LAYER: f32 = 30.0;
/// The most screen points that a grid point grows to.
const LARGEST_POINT: f64 = 80.0;

pub struct SliceView {
    plane: Plane,
    /// 1 shows the whole layer.
    zoom: f64,
    /// From the layer's middle, in its own widths and heights, so that it outlasts a Double.
    shift: [f64; 2],
    /// The part of a layer that has been scrolled so far.
    scrolled: f32,
    canvas: Canvas<Content>,
    pub overlay: Overlay,
    /// As it was last drawn.
    pub mapping: Option<Mapping>,
}

/// All that the picture depends on: the scenery and the light by their ids, whether it is shown
/// whole, the colours, the layer and the framing.
type Content = (u64, Option<u64>, bool, Scheme, i32, SliceFraming);

/// Between shown indices and the screen.
#[derive(Clone)]
pub struct Mapping {
    pub area: Rect,
    pub framing: SliceFraming,
}

impl Mapping {
    pub fn to_screen(&self, indices: [f64; 2]) -> Pos2 {
        let place = [0, 1].map(|side| {
            ((indices[side] - self.framing.centre[side]) / self.framing.half_span[side]) as f32
        });
        self.area.center() + vec2(place[0], -place[1]) * self.area.size() / 2.0
    }

    fn to_indices(&self, pointer: Pos2) -> [f64; 2] {
        let place = (pointer - self.area.center()) / (self.area.size() / 2.0);
        [(0, place.x), (1, -place.y)].map(|(side, place)| {
            self.framing.centre[side] + f64::from(place) * self.framing.half_span[side]
        })
    }

    /// Screen points a grid point.
    pub fn scale(&self, side: usize) -> f64 {
        f64::from(self.area.size()[side]) / (2.0 * self.framing.half_span[side])
    }

    /// `zoom` is the present one.
    fn most_zoom(&self, zoom: f64) -> f64 {
        (zoom * LARGEST_POINT / self.scale(0).min(self.scale(1))).max(1.0)
    }

    fn count(&self, side: usize) -> f64 {
        f64::from(self.framing.last[side] - self.framing.first[side] + 1)
    }

    /// The indices in view. Never empty.
    pub fn visible(&self, side: usize) -> std::ops::Range<i32> {
        let SliceFraming { centre, half_span, first, last } = &self.framing;
        let [from, to] = [-1.0, 1.0].map(|way| {
            ((centre[side] + way * half_span[side]).round() as i32).clamp(first[side], last[side])
        });
        from..to + 1
    }
}

impl SliceView {
    pub fn new(plane: Plane) -> Self {
        Self {
            plane,
            zoom: 1.0,
            shift: [0.0; 2],
            scrolled: 0.0,
            canvas: Canvas::default(),
            overlay: Overlay::default(),
            mapping: None,
        }
    }

    pub fn reset(&mut self) {
        (self.zoom, self.shift) = (1.0, [0.0; 2]);
    }

    /// In shown indices, and as deep as it is wide. Nothing unless it is zoomed in.
    pub fn region_in_view(&self, shown: Shown<'_>, layers: [i32; 3]) -> Option<Bounds> {
        let SliceFraming { centre, half_span, .. } =
            self.mapping.as_ref().filter(|_| self.zoom > 1.0)?.framing;
        let (mut middle, mut half, [right, up, across]) =
            (Vector::from(layers.map(f64::from)), Vector::zeros(), self.plane.axes());
        (middle[right], middle[up], half[right], half[up]) =
            (centre[0], centre[1], half_span[0], half_span[1]);
        half[across] = (half[right] * shown.spacing(right)).min(half[up] * shown.spacing(up))
            / shown.spacing(across);
        Some(Bounds::between(middle - half, middle + half))
    }

    pub(super) fn show(
        &mut self,
        ui: &Ui,
        whole: Rect,
        subject: &Subject<'_>,
        layers: &mut [i32; 3],
        measure: &mut Option<Measure>,
    ) -> Option<Pointing> {
        let (shown, plane, [right, up, across]) = (subject.shown, self.plane, self.plane.axes());
        let area =
            (whole - rulers::margin(subject, [right, up])).round_to_pixels(ui.pixels_per_point());
        if !area.is_positive() {
            return None;
        }
        let response =
            ui.interact(area, egui::Id::unique(("slice", across)), Sense::click_and_drag());
        name(&response, &format!("{} slice", plane.name()));
        subject.fit.iter().for_each(|bounds| self.fit(area, shown, bounds));
        let is_measuring = measure.is_some() && response.dragged_by(PointerButton::Primary);
        if !is_measuring {
            self.steer(ui, &response, shown, &mut layers[across]);
        }
        let (mapping, layer) = (self.mapping(area, shown), layers[across]);
        let light = subject.light.map(|light| light.id);
        let content = (
            subject.scenery.id,
            light,
            shown.whole,
            subject.scheme,
            layer,
            mapping.framing.clone(),
        );
        self.canvas.show(ui, subject.graphics, area, 1.0, content, |target, _| {
            draw(target, subject, &mapping, plane, layer)
        });
        self.overlay.show(ui, subject, &mapping, plane, layer);
        rulers::paint(ui, whole, &mapping, subject, [right, up]);
        let on_screen =
            |point: [i32; 3]| mapping.to_screen([point[right].into(), point[up].into()]);
        if !subject.bare {
            paint_crosshair(ui, area, on_screen(*layers), [right, up]);
        }
        let nearest = |pointer: Pos2| {
            let [x, y] = mapping.to_indices(pointer).map(|index| index.round() as i32);
            plane.position(x, y, layer)
        };
        if let Some(measure) = measure {
            let ends =
                ui.input(|input| input.pointer.press_origin().zip(input.pointer.latest_pos()));
            if let Some((from, to)) = ends.filter(|_| is_measuring) {
                *measure = Measure { ends: Some([from, to].map(nearest)), is_open: false };
            }
            measure.paint(ui, &ui.painter_at(area), shown, on_screen);
        }
        let pointing = response
            .hover_pos()
            .map(|at| Pointing { at: nearest(at), clicked: response.clicked() });
        self.mapping = Some(mapping);
        pointing
    }

    fn fit(&mut self, area: Rect, shown: Shown<'_>, bounds: &Bounds) {
        const FILLED: f64 = 0.92;
        self.reset();
        let whole = self.mapping(area, shown);
        let ends = [0, 1]
            .map(|side| self.plane.axes()[side])
            .map(|axis| (bounds.min[axis], bounds.max[axis]));
        let room =
            [0, 1].map(|side| 2.0 * whole.framing.half_span[side] / (ends[side].1 - ends[side].0));
        self.zoom = (FILLED * room[0].min(room[1])).min(whole.most_zoom(1.0));
        self.shift = [0, 1].map(|side| {
            (ends[side].0.midpoint(ends[side].1) - whole.framing.centre[side]) / whole.count(side)
        });
    }

    fn mapping(&self, area: Rect, shown: Shown<'_>) -> Mapping {
        let axes = [0, 1].map(|side| self.plane.axes()[side]);
        let (first, last) = (
            axes.map(|axis| *shown.range(axis).start()),
            axes.map(|axis| *shown.range(axis).end()),
        );
        let (count, spacing) = (
            [0, 1].map(|side| f64::from(last[side] - first[side] + 1)),
            axes.map(|axis| shown.spacing(axis)),
        );
        let size = [area.width(), area.height()].map(f64::from);
        let fitting = [0, 1].map(|side| size[side] / (count[side] * spacing[side]));
        let per_millimetre = 0.96 * fitting[0].min(fitting[1]) * self.zoom;
        let framing = SliceFraming {
            centre: [0, 1].map(|side| {
                f64::from(first[side] + last[side]) / 2.0 + self.shift[side] * count[side]
            }),
            half_span: [0, 1].map(|side| size[side] / (2.0 * per_millimetre * spacing[side])),
            first,
            last,
        };
        Mapping { area, framing }
    }

    fn steer(&mut self, ui: &Ui, response: &Response, shown: Shown<'_>, layer: &mut i32) {
        let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else {
            return;
        };
        let layers = shown.range(self.plane.axes()[2]);
        // On the plane of a 2D array there are no layers to step through, so the wheel alone zooms.
        let factor = if self.plane == Plane::Xy && shown.array.grid().is_flat() {
            wheel_zoom(ui)
        } else {
            self.scrolled += wheel_layers(ui);
            *layer =
                layer.saturating_add(self.scrolled as i32).clamp(*layers.start(), *layers.end());
            self.scrolled = self.scrolled.fract();
            ui.input(|input| input.zoom_delta().into())
        };
        // What was under the pointer before the drag or the zoom is under it afterwards.
        let before = self.mapping(response.rect, shown);
        let held = before.to_indices(pointer - response.drag_delta());
        let zoom = (self.zoom * factor).clamp(0.5, before.most_zoom(self.zoom));
        if zoom != self.zoom || response.dragged() {
            self.zoom = zoom;
            let now = self.mapping(response.rect, shown).to_indices(pointer);
            self.shift = [0, 1].map(|side| {
                (self.shift[side] + (held[side] - now[side]) / before.count(side)).clamp(-0.5, 0.5)
            });
        }
    }
}

/// From the wheel, with or without Ctrl, or from a pinch.
pub fn wheel_zoom(ui: &Ui) -> f64 {
    ui.input(|input| f64::from(input.zoom_delta() * (input.smooth_scroll_delta.y / 450.0).exp()))
}

/// One for a notch, or ten with Shift.
fn wheel_layers(ui: &Ui) -> f32 {
    let layers = |event: &Event| match event {
        Event::MouseWheel { unit, delta, modifiers, .. }
            if !(modifiers.ctrl || modifiers.command) =>
        {
            // Some desktops turn the wheel sideways while Shift is held.
            let turned = if modifiers.shift { 10.0 * (delta.x + delta.y) } else { delta.y };
            turned / if *unit == MouseWheelUnit::Point { POINTS_A_LAYER } else { 1.0 }
        }
        _ => 0.0,
    };
    let turns: Vec<f32> = ui.input(|input| input.raw.events.iter().map(layers).collect());
    // Over VNC and the like, X11 gives each notch twice: as a press and as a release.
    let once = |same: &[f32]| {
        same[0] * if same[0].fract() == 0.0 { same.len().div_ceil(2) } else { same.len() } as f32
    };
    turns.chunk_by(|a, b| a == b).map(once).sum()
}

/// Only the part in view is read, and at no more than a cell a pixel, so any array can be sliced.
fn draw(target: &Target, subject: &Subject<'_>, mapping: &Mapping, plane: Plane, layer: i32) {
    let Subject { scenery, shown, .. } = *subject;
    let points_per_pixel =
        |side: usize| 2.0 * mapping.framing.half_span[side] / f64::from(target.size[side]);
    let step = [0, 1].map(|side| points_per_pixel(side).ceil() as u32);
    let window =
        SliceWindow { plane, layer, points: [0, 1].map(|side| mapping.visible(side)), step };
    let rasters = SliceRasters {
        colours: window.raster(shown, &scenery.palette),
        marks: subject
            .light
            .map(|light| window.raster(Shown { array: &light.marks, ..shown }, &light.palette)),
        field: scenery.field.map(|scale| (scale, scale.raster(shown, &scenery.palette, &window))),
    };
    subject.graphics.gpu.draw_slice(target, &mapping.framing, &window, &rasters);
}

/// Each line is where another slice lies. They leave the point itself uncovered.
fn paint_crosshair(ui: &Ui, area: Rect, centre: Pos2, axes: [usize; 2]) {
    const GAP: f32 = 4.0;
    let painter = ui.painter_at(area);
    let [upright, level] = axes.map(|axis| (1.0, theme::of(ui).axes[axis].gamma_multiply(0.6)));
    painter.vline(centre.x, area.top().min(centre.y - GAP)..=centre.y - GAP, upright);
    painter.vline(centre.x, centre.y + GAP..=area.bottom().max(centre.y + GAP), upright);
    painter.hline(area.left().min(centre.x - GAP)..=centre.x - GAP, centre.y, level);
    painter.hline(centre.x + GAP..=area.right().max(centre.x + GAP), centre.y, level);
}
