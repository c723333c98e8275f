//! The rulers around a slice, and the bar that explains the colour map.

use eframe::egui::{
    Align, Align2, Color32, FontId, Layout, Margin, Painter, Rect, Ui, UiBuilder, Vec2, pos2, vec2,
};

use super::DrawContext;
use super::slice_mapping::SliceMapping;
use crate::app::state::shape_picture::SliceContent;
use crate::app::theme;
use crate::array::AXIS_NAMES;
use crate::base::wording::{number, round_step};
use crate::geometry::Vector;
use crate::render::field::{FieldScale, map_colour};
use crate::render::gpu::SliceFraming;

const TICK_LENGTH: f32 = 3.0;
/// The least distance between two ticks in screen points, on a horizontal ruler and a vertical one.
const MIN_TICK_GAP: [f64; 2] = [40.0, 26.0];

fn font() -> FontId {
    FontId::proportional(10.5)
}

pub const COLOUR_BAR_HEIGHT: f32 = 22.0;

/// The rulers of one slice.
pub struct Rulers<'a> {
    context: &'a DrawContext<'a>,
    /// The axes that run rightward and upward.
    axes: [usize; 2],
    units: Units,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Units {
    /// Grid units equal millimetres, so one pair of rulers gives both.
    Equal,
    /// Grid units are at the left and the bottom, and lengths at the right and the top.
    Both,
    /// The slice shows no grid, so it has only lengths.
    Lengths,
}

impl<'a> Rulers<'a> {
    pub fn new(context: &'a DrawContext<'a>, axes: [usize; 2], content: SliceContent) -> Self {
        let has_unit_cells = axes.iter().all(|axis| context.array_view.spacing(*axis) == 1.0);
        let units = if content == SliceContent::Shapes {
            Units::Lengths
        } else if has_unit_cells && context.display.snapshot.built.origin() == Vector::zeros() {
            Units::Equal
        } else {
            Units::Both
        };
        Self { context, axes, units }
    }

    /// Returns the space that the rulers take around the slice.
    pub fn margin(&self) -> Margin {
        let has_negative_lengths = self.context.display.snapshot.built.origin() != Vector::zeros();
        match self.units {
            Units::Equal => Margin { left: 32, bottom: 17, right: 0, top: 0 },
            Units::Lengths => Margin { left: 44, bottom: 17, right: 0, top: 0 },
            Units::Both => {
                let right = if has_negative_lengths { 38 } else { 30 };
                Margin { left: 32, bottom: 17, right, top: 15 }
            }
        }
    }

    /// Returns the unit of length that suits the view: its name, and its size in millimetres.
    fn length_unit(&self, mapping: &SliceMapping) -> (&'static str, f64) {
        let SliceFraming { centre, half_span, .. } = &mapping.framing;
        let origin = self.context.display.snapshot.built.origin();
        let spacing = self.axes.map(|axis| self.context.array_view.spacing(axis));
        let [width, height] = [0, 1]
            .map(|side| (2.0 * half_span[side]).min(mapping.point_count(side)) * spacing[side]);
        let [x, y] = [0, 1].map(|side| origin[self.axes[side]] + centre[side] * spacing[side]);
        if width.max(height) >= 5000.0 {
            ("m", 1000.0)
        } else if width.max(height).max(x.abs()).max(y.abs()) < 0.1 {
            ("µm", 0.001)
        } else {
            ("mm", 1.0)
        }
    }

    /// `tile` is the slice's area with its margin.
    pub fn paint(&self, ui: &Ui, tile: Rect, mapping: &SliceMapping) {
        let painter = ui.painter_at(tile);
        let (unit_name, unit_millimetres) = self.length_unit(mapping);
        let captions = self.paint_captions(ui, tile, mapping.area, unit_name);
        let origin = self.context.display.snapshot.built.origin();
        let colour = theme::of(ui).faint;
        for (side, axis) in self.axes.into_iter().enumerate() {
            let grid_ruler = Ruler {
                mapping,
                side,
                outward: if side == 0 { vec2(0.0, 1.0) } else { vec2(-1.0, 0.0) },
                value_at_zero: 0.0,
                value_per_cell: 1.0,
                min_step: 1.0,
            };
            let mut length_ruler = Ruler {
                value_at_zero: origin[axis] / unit_millimetres,
                value_per_cell: self.context.array_view.spacing(axis) / unit_millimetres,
                min_step: 0.0,
                ..grid_ruler
            };
            if self.units != Units::Lengths {
                grid_ruler.paint(&painter, colour, &captions);
                length_ruler.outward = -grid_ruler.outward;
            }
            if self.units != Units::Equal {
                length_ruler.paint(&painter, colour, &captions);
            }
        }
    }

    /// Paints the names of the units and of the axes. Returns the areas that they take.
    fn paint_captions(&self, ui: &Ui, tile: Rect, slice: Rect, length_unit: &str) -> Vec<Rect> {
        let painter = ui.painter_at(tile);
        let colours = theme::of(ui);
        let mut areas = Vec::new();

        let (unit, unit_font) = match self.units {
            Units::Equal => ("gu, mm", FontId::proportional(9.0)),
            Units::Both => ("gu", font()),
            Units::Lengths => (length_unit, font()),
        };
        let anchor = tile.left_bottom() + vec2(1.0, -1.0);
        areas.push(painter.text(anchor, Align2::LEFT_BOTTOM, unit, unit_font, colours.faint));
        if self.units == Units::Both {
            let anchor = tile.right_top() + vec2(-3.0, 0.0);
            areas.push(painter.text(anchor, Align2::RIGHT_TOP, length_unit, font(), colours.faint));
        }

        let letter_centres = [
            pos2(slice.right() - 5.0, slice.bottom() + 9.0),
            pos2(slice.left() - 9.0, slice.top() + 6.0),
        ];
        for (axis, centre) in self.axes.into_iter().zip(letter_centres) {
            let font = FontId::monospace(12.0);
            let colour = colours.axes[axis];
            areas.push(painter.text(centre, Align2::CENTER_CENTER, AXIS_NAMES[axis], font, colour));
        }
        areas
    }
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
        const DIGIT_WIDTH: f64 = 6.0;
        let Self { mapping, side, .. } = *self;
        let SliceFraming { centre, half_span, first, last } = &mapping.framing;
        let value_at = |index: f64| self.value_at_zero + index * self.value_per_cell;
        let low = value_at((centre[side] - half_span[side]).max(first[side].into()));
        let high = value_at((centre[side] + half_span[side]).min(last[side].into()));
        let step_for = |gap: f64| {
            round_step((gap / mapping.scale(side) * self.value_per_cell).max(self.min_step))
        };
        let mut step = step_for(MIN_TICK_GAP[side]);
        if side == 0 {
            let longest = number(-((low.abs().max(high.abs()) / step).ceil() + 0.1) * step).len();
            step = step.max(step_for(DIGIT_WIDTH * longest as f64));
        }
        // The tolerance keeps a tick that lies exactly on the first point or the last.
        let first = (low / step - 1e-9).ceil() as i64;
        let last = (high / step + 1e-9).floor() as i64;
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
            let fits = |label: Rect| painter.clip_rect().expand(2.0).contains_rect(label);
            // Far from the origin, a number may be wider than the margin. It then reaches inward.
            let shifted =
                label.translate(vec2((painter.clip_rect().left() - label.left()).max(0.0), 0.0));
            let label = if side == 1 { shifted } else { label };
            if !overlaps_caption && fits(label) {
                painter.galley(label.min, galley, colour);
            }
        }
    }
}

/// Shows the colour map and its range along the bottom of `area`. Returns the rest of the area.
pub fn colour_bar(ui: &mut Ui, area: Rect, scale: &FieldScale, unit: &str) -> Rect {
    labelled_colour_bar(ui, area, scale.ends(unit), &scale.contours(unit))
}

/// Does what [`colour_bar`] does, with these labels for its ends and for the contours.
pub fn labelled_colour_bar(
    ui: &mut Ui,
    area: Rect,
    [lowest, highest]: [String; 2],
    contours: &str,
) -> Rect {
    let (rest, row) = area.split_top_bottom_at_y(area.bottom() - COLOUR_BAR_HEIGHT);
    let row = UiBuilder::new().max_rect(row.shrink2(vec2(8.0, 0.0)));
    let ui = &mut ui.new_child(row.layout(Layout::left_to_right(Align::Center)));
    ui.small(lowest);
    let width = (ui.available_width() - 190.0).clamp(40.0, 320.0);
    let (_, bar) = ui.allocate_space(vec2(width, 10.0));
    for column in 0..bar.width() as u16 {
        let [red, green, blue] = map_colour(f64::from(column) / f64::from(bar.width()));
        let left = bar.left() + f32::from(column);
        let stripe = Rect::from_x_y_ranges(left..=left + 1.5, bar.y_range());
        ui.painter().rect_filled(stripe, 0.0, Color32::from_rgb(red, green, blue));
    }
    ui.small(format!("{highest}, {contours}"));
    rest
}
