//! The rulers around a slice, and the bar that explains the colour map.

use eframe::egui::{
    Align, Align2, Color32, FontId, Layout, Margin, Painter, Rect, Ui, UiBuilder, Vec2, pos2, vec2,
};

use super::DrawContext;
use super::slice_mapping::SliceMapping;
use crate::app::theme;
use crate::array::{AXIS_NAMES, ArrayView};
use crate::base::wording::{number, round_step};
use crate::geometry::Vector;
use crate::render::field::{FieldScale, map_colour};

const TICK_LENGTH: f32 = 3.0;
/// The least distance between two ticks in screen points, on a horizontal ruler and a vertical one.
const MIN_TICK_GAP: [f64; 2] = [40.0, 26.0];

fn font() -> FontId {
    FontId::proportional(10.5)
}

/// Whether grid point 0 lies somewhere other than at the geometry's origin.
fn has_shifted_origin(context: &DrawContext<'_>) -> bool {
    context.display.snapshot.built.origin() != Vector::zeros()
}

/// Whether lengths need rulers of their own. They do not if they equal the grid units.
fn needs_length_rulers(context: &DrawContext<'_>, axes: [usize; 2]) -> bool {
    has_shifted_origin(context) || axes.iter().any(|axis| context.array_view.spacing(*axis) != 1.0)
}

/// Returns the unit of length that suits the array's size: its name, and its size in millimetres.
fn length_unit(array_view: ArrayView<'_>) -> (&'static str, f64) {
    let longest_side = (0..3)
        .map(|axis| f64::from(*array_view.range(axis).end()) * array_view.spacing(axis))
        .fold(0.0, f64::max);
    match longest_side {
        5000.0.. => ("m", 1000.0),
        ..0.1 => ("µm", 0.001),
        _ => ("mm", 1.0),
    }
}

/// Returns the space that the rulers take around a slice.
pub fn margin(context: &DrawContext<'_>, axes: [usize; 2]) -> Margin {
    let mut margin = Margin { left: 32, bottom: 17, right: 0, top: 0 };
    if needs_length_rulers(context, axes) {
        margin.right = if has_shifted_origin(context) { 38 } else { 30 };
        margin.top = 15;
    }
    margin
}

/// Paints grid units at the left and the bottom, and lengths at the right and the top. `tile` is
/// the slice's area with its margin, and `axes` are the axes that run rightward and upward.
pub fn paint(
    ui: &Ui,
    tile: Rect,
    mapping: &SliceMapping,
    context: &DrawContext<'_>,
    axes: [usize; 2],
) {
    let painter = ui.painter_at(tile);
    let has_lengths = needs_length_rulers(context, axes);
    let (unit_name, unit_millimetres) = length_unit(context.array_view);
    let length_caption = has_lengths.then_some(unit_name);
    let captions = paint_captions(ui, tile, mapping.area, axes, length_caption);
    let origin = context.display.snapshot.built.origin();
    let colour = theme::of(ui).faint;
    for (side, axis) in axes.into_iter().enumerate() {
        let grid_ruler = Ruler {
            mapping,
            side,
            outward: if side == 0 { vec2(0.0, 1.0) } else { vec2(-1.0, 0.0) },
            value_at_zero: 0.0,
            value_per_cell: 1.0,
            min_step: 1.0,
        };
        grid_ruler.paint(&painter, colour, &captions);
        if has_lengths {
            let length_ruler = Ruler {
                outward: -grid_ruler.outward,
                value_at_zero: origin[axis] / unit_millimetres,
                value_per_cell: context.array_view.spacing(axis) / unit_millimetres,
                min_step: 0.0,
                ..grid_ruler
            };
            length_ruler.paint(&painter, colour, &captions);
        }
    }
}

/// Paints the names of the units and of the axes. Returns the areas that they take. `length_unit`
/// is `None` if lengths have no rulers of their own.
fn paint_captions(
    ui: &Ui,
    tile: Rect,
    slice: Rect,
    axes: [usize; 2],
    length_unit: Option<&str>,
) -> Vec<Rect> {
    let painter = ui.painter_at(tile);
    let colours = theme::of(ui);
    let mut areas = Vec::new();

    let grid_unit = if length_unit.is_some() { "gu" } else { "gu, mm" };
    let anchor = tile.left_bottom() + vec2(1.0, -1.0);
    let small_font = FontId::proportional(9.0);
    areas.push(painter.text(anchor, Align2::LEFT_BOTTOM, grid_unit, small_font, colours.faint));
    if let Some(unit) = length_unit {
        let anchor = tile.right_top() + vec2(-3.0, 0.0);
        areas.push(painter.text(anchor, Align2::RIGHT_TOP, unit, font(), colours.faint));
    }

    let letter_centres = [
        pos2(slice.right() - 5.0, slice.bottom() + 9.0),
        pos2(slice.left() - 9.0, slice.top() + 6.0),
    ];
    for (axis, centre) in axes.into_iter().zip(letter_centres) {
        let font = FontId::monospace(12.0);
        let colour = colours.axes[axis];
        areas.push(painter.text(centre, Align2::CENTER_CENTER, AXIS_NAMES[axis], font, colour));
    }
    areas
}

/// The ticks and numbers along one edge of a slice.
struct Ruler<'a> {
    mapping: &'a SliceMapping,
    /// This is 0 for a horizontal ruler, and 1 for a vertical one.
    side: usize,
    /// The direction from the slice's centre to the ruler's edge.
    outward: Vec2,
    /// What the ruler reads at index 0.
    value_at_zero: f64,
    value_per_cell: f64,
    /// The least difference between the values of two ticks.
    min_step: f64,
}

impl Ruler<'_> {
    /// Returns the round values that are in view.
    fn tick_values(&self) -> impl Iterator<Item = f64> {
        let min_gap = MIN_TICK_GAP[self.side] / self.mapping.scale(self.side) * self.value_per_cell;
        let step = round_step(min_gap.max(self.min_step));
        let visible = self.mapping.visible(self.side);
        let in_steps =
            |index: i32| (self.value_at_zero + f64::from(index) * self.value_per_cell) / step;
        // The tolerance keeps a tick that lies exactly on the first point or the last.
        let first = (in_steps(visible.start) - 1e-9).ceil() as i64;
        let last = (in_steps(visible.end - 1) + 1e-9).floor() as i64;
        (first..=last).map(move |tick| tick as f64 * step)
    }

    /// A number is left out if it would overlap one of the `captions`, or would be clipped.
    fn paint(&self, painter: &Painter, colour: Color32, captions: &[Rect]) {
        let Self { mapping, side, outward, .. } = *self;
        // At the right edge the ticks point inward, or they would read as minus signs.
        let tick_direction = if outward.x > 0.0 { -outward } else { outward };
        for value in self.tick_values() {
            let index = (value - self.value_at_zero) / self.value_per_cell;
            let mut on_edge = mapping.area.center() + outward * mapping.area.size() / 2.0;
            on_edge[side] = mapping.to_screen([index; 2])[side];
            if !mapping.area.expand(0.5).contains(on_edge) {
                continue;
            }
            painter.line_segment([on_edge, on_edge + tick_direction * TICK_LENGTH], (1.0, colour));

            let galley = painter.layout_no_wrap(number(value), font(), colour);
            let offset = outward * (galley.size() / 2.0 + Vec2::splat(TICK_LENGTH + 1.0));
            let label = Rect::from_center_size(on_edge + offset, galley.size());
            let overlaps_caption =
                captions.iter().any(|caption| caption.expand2(vec2(1.0, -1.0)).intersects(label));
            if !overlaps_caption && painter.clip_rect().expand(2.0).contains_rect(label) {
                painter.galley(label.min, galley, colour);
            }
        }
    }
}

/// Shows the colour map and its range along the bottom of `area`. Returns the rest of the area.
pub fn colour_bar(ui: &mut Ui, area: Rect, scale: &FieldScale, unit: &str) -> Rect {
    let (rest, row) = area.split_top_bottom_at_y(area.bottom() - 22.0);
    let row = UiBuilder::new().max_rect(row.shrink2(vec2(8.0, 0.0)));
    let ui = &mut ui.new_child(row.layout(Layout::left_to_right(Align::Center)));
    let [lowest, highest] = scale.ends(unit);
    ui.small(lowest);
    let width = (ui.available_width() - 190.0).clamp(40.0, 320.0);
    let (_, bar) = ui.allocate_space(vec2(width, 10.0));
    for column in 0..bar.width() as u16 {
        let [red, green, blue] = map_colour(f64::from(column) / f64::from(bar.width()));
        let left = bar.left() + f32::from(column);
        let stripe = Rect::from_x_y_ranges(left..=left + 1.5, bar.y_range());
        ui.painter().rect_filled(stripe, 0.0, Color32::from_rgb(red, green, blue));
    }
    ui.small(format!("{highest}, {}", scale.contours(unit)));
    rest
}
