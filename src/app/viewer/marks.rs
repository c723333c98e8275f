//! What is painted over a view: the crosshair, the selection, a measurement and a note.

use eframe::egui::{Align2, FontId, Painter, Pos2, Rect, Sense, StrokeKind, Ui, Vec2, vec2};

use super::DrawContext;
use crate::app::state::snapping::EndKind;
use crate::app::theme;
use crate::app::widgets::name;
use crate::geometry::Vector;

/// Paints two lines, which show where the other two slices lie. They leave a gap at the centre, so
/// that the point there can be seen.
pub fn crosshair_lines(ui: &Ui, area: Rect, centre: Pos2, axes: [usize; 2]) {
    const GAP: f32 = 4.0;
    let painter = ui.painter_at(area);
    let [vertical, horizontal] =
        axes.map(|axis| (1.0, theme::of(ui).axes[axis].gamma_multiply(0.6)));
    let centre = area.expand(2.0 * GAP).clamp(centre);
    painter.vline(centre.x, area.top().min(centre.y - GAP)..=centre.y - GAP, vertical);
    painter.vline(centre.x, centre.y + GAP..=area.bottom().max(centre.y + GAP), vertical);
    painter.hline(area.left().min(centre.x - GAP)..=centre.x - GAP, centre.y, horizontal);
    painter.hline(centre.x + GAP..=area.right().max(centre.x + GAP), centre.y, horizontal);
}

/// Paints a small cross, which shows the crosshair where lines would not do.
pub fn small_cross(ui: &Ui, painter: &Painter, centre: Pos2) {
    let colours = theme::of(ui);
    for direction in [Vec2::X, -Vec2::X, Vec2::Y, -Vec2::Y] {
        let arm = [centre + 4.0 * direction, centre + 9.0 * direction];
        painter.line_segment(arm, (3.0, colours.overlay_background()));
        painter.line_segment(arm, (1.0, colours.strong));
    }
}

/// Paints a ring around the spot that the user has selected.
pub fn selection(ui: &Ui, painter: &Painter, centre: Pos2) {
    let colours = theme::of(ui);
    // A wide line under the thin one keeps it visible on any colour.
    for stroke in [(3.2, colours.overlay_background()), (1.3, colours.strong)] {
        painter.circle_stroke(centre, 5.5 - stroke.0 / 2.0, stroke);
    }
}

/// Paints the ends of the measurement, and the line between them with its length. An end at a
/// corner is a square.
pub fn measurement(
    ui: &Ui,
    painter: &Painter,
    context: &DrawContext<'_>,
    to_screen: impl Fn(Vector) -> Pos2,
) {
    let Some(measurement) = context.measurement else { return };
    let ends = measurement.ends();
    let colours = theme::of(ui);
    let places: Vec<Pos2> = ends.iter().map(|end| to_screen(end.position)).collect();
    for (width, colour) in [(4.0, colours.overlay_background()), (1.5, colours.strong)] {
        painter.line(places.clone(), (width, colour));
        for (end, place) in ends.iter().zip(&places) {
            if matches!(end.kind, EndKind::ShapeCorner | EndKind::PointCorner) {
                let square = Rect::from_center_size(*place, Vec2::splat(8.0));
                painter.rect_stroke(square, 0.0, (width, colour), StrokeKind::Middle);
            } else {
                painter.circle_filled(*place, 1.5 + width / 1.5, colour);
            }
        }
    }
    let Some(length) = measurement.length(context.array_view) else { return };
    let galley = painter.layout_no_wrap(length, FontId::proportional(12.5), colours.strong);
    let middle = places[0].lerp(places[1], 0.5);
    let along = (places[1] - places[0]).abs();
    let label = if along.y > along.x {
        Align2::LEFT_CENTER.anchor_size(middle + vec2(12.0, 0.0), galley.size())
    } else {
        Align2::CENTER_BOTTOM.anchor_size(middle - vec2(0.0, 9.0), galley.size())
    };
    painter.rect_filled(label.expand2(vec2(4.0, 1.0)), 3.0, colours.overlay_background());
    painter.galley(label.min, galley, colours.strong);
}

/// Paints a remark about the picture in its bottom right corner.
pub fn note(ui: &Ui, area: Rect, text: &str) {
    if text.is_empty() {
        return;
    }
    let painter = ui.painter_at(area);
    let colours = theme::of(ui);
    let font = FontId::proportional(10.5);
    let galley = painter.layout(text.to_owned(), font, colours.text, area.width() - 10.0);
    let corner = area.right_bottom() - vec2(4.0, 1.0);
    let label = Align2::RIGHT_BOTTOM.anchor_size(corner, galley.size());
    painter.rect_filled(label.expand2(vec2(4.0, 1.0)), 0.0, colours.overlay_background());
    painter.galley(label.min, galley, colours.text);
    // Screen readers and tests find the remark by this node.
    let response =
        ui.interact(label, ui.scope_id().with(("note", area.min.to_string())), Sense::hover());
    name(&response, text);
}
