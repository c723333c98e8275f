//! The scales around a slice, and the one for the colour map.

use eframe::egui::{
    Align, Align2, Color32, FontId, Layout, Margin, Painter, Rect, Ui, UiBuilder, Vec2, pos2, vec2,
};

use super::Subject;
use super::slice_view::Mapping;
use crate::app::theme;
use crate::array::{AXIS_NAMES, Shown};
use crate::picture::field::{FieldScale, map_colour};
use crate::wording::{number, round_step};

const TICK: f32 = 3.0;

fn font() -> FontId {
    FontId::proportional(10.5)
}

/// With cells of 1 mm, one ruler gives both.
fn has_millimetres(subject: &Subject<'_>, axes: [usize; 2]) -> bool {
    subject.scenery.picture.corner.is_some()
        || axes.iter().any(|axis| subject.shown.spacing(*axis) != 1.0)
}

/// The name and the millimetres of the unit that suits the array's size.
fn length_unit(shown: Shown<'_>) -> (&'static str, f64) {
    let longest = (0..3)
        .map(|axis| f64::from(*shown.range(axis).end()) * shown.spacing(axis))
        .fold(0.0, f64::max);
    match longest {
        5000.0.. => ("m", 1000.0),
        ..0.1 => ("µm", 0.001),
        _ => ("mm", 1.0),
    }
}

/// The room that the rulers take.
pub fn margin(subject: &Subject<'_>, axes: [usize; 2]) -> Margin {
    let (right, top) = if has_millimetres(subject, axes) {
        (if subject.scenery.picture.corner.is_some() { 38 } else { 30 }, 15)
    } else {
        (0, 0)
    };
    Margin { left: 32, bottom: 17, right, top }
}

/// Grid units at the left and the bottom, and lengths at the right and the top.
pub fn paint(ui: &Ui, whole: Rect, mapping: &Mapping, subject: &Subject<'_>, axes: [usize; 2]) {
    let (shown, corner) = (subject.shown, subject.scenery.picture.corner.unwrap_or_default());
    let (length_name, length) = length_unit(shown);
    let (painter, area, colours) = (ui.painter_at(whole), mapping.area, theme::of(ui));
    let letters =
        [pos2(area.right() - 5.0, area.bottom() + 9.0), pos2(area.left() - 9.0, area.top() + 6.0)];
    let in_mm = has_millimetres(subject, axes);
    let unit = if in_mm { "gu" } else { "gu, mm" };
    let unit = painter.text(
        whole.left_bottom() + vec2(1.0, -1.0),
        Align2::LEFT_BOTTOM,
        unit,
        FontId::proportional(9.0),
        colours.faint,
    );
    let mut taken = vec![unit];
    if in_mm {
        taken.push(painter.text(
            whole.right_top() + vec2(-3.0, 0.0),
            Align2::RIGHT_TOP,
            length_name,
            font(),
            colours.faint,
        ));
    }
    for side in 0..2 {
        let (letter, colour) = (AXIS_NAMES[axes[side]], colours.axes[axes[side]]);
        taken.push(painter.text(
            letters[side],
            Align2::CENTER_CENTER,
            letter,
            FontId::monospace(12.0),
            colour,
        ));
    }
    for side in 0..2 {
        let ruler =
            Ruler { painter: &painter, mapping, side, colour: colours.faint, taken: &taken };
        let outward = [vec2(0.0, 1.0), vec2(-1.0, 0.0)][side];
        ruler.paint(0.0, 1.0, 1.0, outward);
        if in_mm {
            ruler.paint(
                corner[axes[side]] / length,
                shown.spacing(axes[side]) / length,
                0.0,
                -outward,
            );
        }
    }
}

struct Ruler<'a> {
    painter: &'a Painter,
    mapping: &'a Mapping,
    side: usize,
    colour: Color32,
    /// Where other words stand.
    taken: &'a [Rect],
}

impl Ruler<'_> {
    /// It lies along the edge that `outward` points to. Index 0 reads `start`, and a grid unit `unit`.
    fn paint(&self, start: f64, unit: f64, least_step: f64, outward: Vec2) {
        let Self { painter, mapping, side, colour, .. } = *self;
        let least_gap = [40.0, 26.0][side] / mapping.scale(side) * unit;
        let (step, visible) = (round_step(least_gap.max(least_step)), mapping.visible(side));
        let [first, last] =
            [visible.start, visible.end - 1].map(|index| (start + f64::from(index) * unit) / step);
        for value in ((first - 1e-9).ceil() as i64..=(last + 1e-9).floor() as i64)
            .map(|tick| tick as f64 * step)
        {
            let mut edge = mapping.area.center() + outward * mapping.area.size() / 2.0;
            edge[side] = mapping.to_screen([(value - start) / unit; 2])[side];
            let galley = painter.layout_no_wrap(number(value), font(), colour);
            let label = Rect::from_center_size(
                edge + outward * (galley.size() / 2.0 + Vec2::splat(TICK + 1.0)),
                galley.size(),
            );
            if mapping.area.expand(0.5).contains(edge) {
                // To the left of a number, a tick would read as its minus sign.
                let tick = if outward.x > 0.0 { -outward } else { outward } * TICK;
                painter.line_segment([edge, edge + tick], (1.0, colour));
                let is_clear = self
                    .taken
                    .iter()
                    .all(|other| !other.expand2(vec2(1.0, -1.0)).intersects(label));
                if is_clear && painter.clip_rect().expand(2.0).contains_rect(label) {
                    painter.galley(label.min, galley, colour);
                }
            }
        }
    }
}

/// Takes the foot of `area`, and gives the rest.
pub fn colour_bar(ui: &mut Ui, area: Rect, scale: &FieldScale, unit: &str) -> Rect {
    let (rest, row) = area.split_top_bottom_at_y(area.bottom() - 22.0);
    let layout = Layout::left_to_right(Align::Center);
    let ui =
        &mut ui.new_child(UiBuilder::new().max_rect(row.shrink2(vec2(8.0, 0.0))).layout(layout));
    let [least, most] = scale.ends(unit);
    ui.small(least);
    let (_, bar) = ui.allocate_space(vec2((ui.available_width() - 190.0).clamp(40.0, 320.0), 10.0));
    for column in 0..bar.width() as u16 {
        let [red, green, blue] = map_colour(f64::from(column) / f64::from(bar.width()));
        let left = bar.left() + f32::from(column);
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(left..=left + 1.5, bar.y_range()),
            0.0,
            Color32::from_rgb(red, green, blue),
        );
    }
    ui.small(format!("{most}, {}", scale.contours(unit)));
    rest
}
