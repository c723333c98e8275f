//! One slice, with its rulers.

use eframe::egui::{self, Align2, FontId, Pos2, Rect, Response, Sense, Ui, pos2, vec2};
use eframe::emath::GuiRounding;

use super::canvas::Canvas;
use super::{Scene, zoom_factor};
use crate::app::panels::name;
use crate::app::theme;
use crate::array::AXIS_NAMES;
use crate::picture::gpu::{SliceFraming, Target};
use crate::picture::{Plane, SliceWindow};

const LEFT_RULER: f32 = 34.0;
const BOTTOM_RULER: f32 = 17.0;
/// The most screen points that a grid point grows to.
const LARGEST_POINT: f64 = 80.0;

pub struct SliceView {
    plane: Plane,
    /// 1 shows the whole layer.
    zoom: f64,
    /// From the layer's middle, in its own widths and heights, so that it outlasts a Double.
    shift: [f64; 2],
    canvas: Canvas<(u64, i32, SliceFraming)>,
}

/// Between shown indices and the screen.
struct Mapping {
    area: Rect,
    framing: SliceFraming,
}

impl Mapping {
    fn to_screen(&self, indices: [f64; 2]) -> Pos2 {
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
    fn scale(&self, side: usize) -> f64 {
        f64::from(self.area.size()[side]) / (2.0 * self.framing.half_span[side])
    }

    fn count(&self, side: usize) -> f64 {
        f64::from(self.framing.last[side] - self.framing.first[side] + 1)
    }

    /// The indices in view. Never empty.
    fn visible(&self, side: usize) -> std::ops::Range<i32> {
        let SliceFraming { centre, half_span, first, last } = &self.framing;
        let [from, to] = [-1.0, 1.0].map(|way| {
            ((centre[side] + way * half_span[side]).round() as i32).clamp(first[side], last[side])
        });
        from..to + 1
    }
}

impl SliceView {
    pub fn new(plane: Plane) -> Self {
        Self { plane, zoom: 1.0, shift: [0.0; 2], canvas: Canvas::default() }
    }

    pub fn reset(&mut self) {
        (self.zoom, self.shift) = (1.0, [0.0; 2]);
    }

    /// A click moves `layers` to the point. Gives the shown point under the pointer.
    pub fn show(
        &mut self,
        ui: &Ui,
        whole: Rect,
        scene: &Scene<'_>,
        layers: &mut [i32; 3],
    ) -> Option<[i32; 3]> {
        let area = Rect::from_min_max(
            whole.min + vec2(LEFT_RULER, 0.0),
            whole.max - vec2(0.0, BOTTOM_RULER),
        );
        let area = area.round_to_pixels(ui.pixels_per_point());
        if !area.is_positive() {
            return None;
        }
        let response = ui.interact(
            area,
            egui::Id::unique(("slice", self.plane.axes())),
            Sense::click_and_drag(),
        );
        name(&response, &format!("{} slice", self.plane.name()));
        self.steer(ui, &response, scene);
        let (mapping, [right, up, across]) = (self.mapping(area, scene), self.plane.axes());
        let key = (scene.version, layers[across], mapping.framing.clone());
        self.canvas.show(ui, scene.graphics, area, 1.0, key, |target, _| {
            draw(target, scene, &mapping, self.plane, layers[across])
        });
        paint_rulers(ui, whole, &mapping, [right, up], [layers[right], layers[up]]);

        let [x, y] = mapping.to_indices(response.hover_pos()?).map(|index| index.round() as i32);
        let position = self.plane.position(x, y, layers[across]);
        if response.clicked() && scene.shown.stored(position).is_some() {
            *layers = position;
        }
        Some(position)
    }

    fn mapping(&self, area: Rect, scene: &Scene<'_>) -> Mapping {
        let axes = [0, 1].map(|side| self.plane.axes()[side]);
        let (first, last) = (
            axes.map(|axis| *scene.shown.range(axis).start()),
            axes.map(|axis| *scene.shown.range(axis).end()),
        );
        let (count, spacing) = (
            [0, 1].map(|side| f64::from(last[side] - first[side] + 1)),
            axes.map(|axis| scene.shown.spacing(axis)),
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

    fn steer(&mut self, ui: &Ui, response: &Response, scene: &Scene<'_>) {
        let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else {
            return;
        };
        if response.double_clicked() {
            return self.reset();
        }
        // What was under the pointer before the drag or the zoom is under it afterwards.
        let before = self.mapping(response.rect, scene);
        let held = before.to_indices(pointer - response.drag_delta());
        let most = (self.zoom * LARGEST_POINT / before.scale(0).min(before.scale(1))).max(1.0);
        let zoom = (self.zoom * zoom_factor(ui)).clamp(0.5, most);
        if zoom != self.zoom || response.dragged() {
            self.zoom = zoom;
            let now = self.mapping(response.rect, scene).to_indices(pointer);
            self.shift = [0, 1].map(|side| {
                (self.shift[side] + (held[side] - now[side]) / before.count(side)).clamp(-0.5, 0.5)
            });
        }
    }
}

/// Only the part in view is read, and at no more than a cell a pixel, so any array can be sliced.
fn draw(target: &Target, scene: &Scene<'_>, mapping: &Mapping, plane: Plane, layer: i32) {
    let points_per_pixel =
        |side: usize| 2.0 * mapping.framing.half_span[side] / f64::from(target.size[side]);
    let step = [0, 1].map(|side| points_per_pixel(side).ceil() as u32);
    let window =
        SliceWindow { plane, layer, points: [0, 1].map(|side| mapping.visible(side)), step };
    scene.graphics.gpu.draw_slice(
        target,
        &mapping.framing,
        &window,
        &window.raster(scene.shown, &scene.picture.palette),
    );
}

/// In grid units, with a line where each of the other two slices lies.
fn paint_rulers(ui: &Ui, whole: Rect, mapping: &Mapping, axes: [usize; 2], layers: [i32; 2]) {
    let (painter, area, font) = (ui.painter_at(whole), mapping.area, FontId::proportional(10.5));
    let letters = [
        pos2(whole.right() - 7.0, whole.bottom() - 8.0),
        pos2(whole.left() + 7.0, whole.top() + 6.0),
    ];
    for side in 0..2 {
        let colour = theme::AXES[axes[side]];
        painter.text(
            letters[side],
            Align2::CENTER_CENTER,
            AXIS_NAMES[axes[side]],
            FontId::monospace(12.0),
            colour,
        );
        let screen = |index: i32| mapping.to_screen([f64::from(index); 2])[side];
        let least_gap = [46.0, 30.0][side] / mapping.scale(side);
        let mut steps = (0..6).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i32.pow(power)));
        let (step, visible) = (
            steps.find(|step| f64::from(*step) >= least_gap).unwrap_or(1_000_000),
            mapping.visible(side),
        );
        for index in (visible.start.div_euclid(step)..=visible.end / step)
            .map(|tick| tick * step)
            .filter(|index| visible.contains(index))
        {
            let (edge, outward, anchor) = match side {
                0 => (pos2(screen(index), area.bottom()), vec2(0.0, 3.0), Align2::CENTER_TOP),
                _ => (pos2(area.left(), screen(index)), vec2(-3.0, 0.0), Align2::RIGHT_CENTER),
            };
            if area.expand(0.5).contains(edge)
                && (edge[side] - letters[side][side]).abs() > [20.0, 11.0][side]
            {
                painter.line_segment([edge, edge + outward], (1.0, theme::FAINT));
                painter.text(edge + outward * 1.4, anchor, index, font.clone(), theme::FAINT);
            }
        }
        let (inner, stroke) = (ui.painter_at(area), (1.0, colour.gamma_multiply(0.4)));
        match side {
            0 => inner.vline(screen(layers[0]), area.y_range(), stroke),
            _ => inner.hline(area.x_range(), screen(layers[1]), stroke),
        };
    }
}
