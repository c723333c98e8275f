//! Paints the handles of the shape at the cursor, and the sketch that is being drawn.

use std::f64::consts::TAU;

use eframe::egui::{
    Align2, CursorIcon, FontId, Painter, Pos2, Rect, Sense, Shape, StrokeKind, Ui, Vec2, vec2,
};

use super::Viewer;
use super::modify_input::SliceOnScreen;
use crate::app::state::display::DisplayData;
use crate::app::state::modifying::{DrawTool, HandleDrag};
use crate::app::theme;
use crate::app::widgets::name;
use crate::geometry::Vector;
use crate::ide::picture::{Form, Handle, HandleKind, ShapeHandles};

impl Viewer {
    pub(super) fn paint_modify_marks(&self, ui: &Ui, display: &DisplayData) {
        let modifying = &self.modifying;
        for slice in &self.slices_on_screen(ui, display) {
            let marks =
                Marks { ui, slice, painter: ui.painter_at(slice.response.rect.expand(4.0)) };
            if modifying.is_drawing() {
                marks.sketch(&modifying.tool, self.revolution_centre(display));
            } else if let Some(drag) = modifying.drag() {
                marks.dragged_handle(drag);
            } else if let Some(shape) = modifying.handles().filter(|_| self.measurement.is_none()) {
                marks.handles(shape);
            }
        }
    }
}

struct Marks<'a> {
    ui: &'a Ui,
    slice: &'a SliceOnScreen<'a>,
    painter: Painter,
}

impl Marks<'_> {
    fn handles(&self, shape: &ShapeHandles) {
        let hovered = self
            .slice
            .response
            .hover_pos()
            .and_then(|pointer| self.slice.handle_at(shape, pointer));
        for (handle, place) in self.slice.visible_handles(shape) {
            self.handle(handle, place, hovered.is_some_and(|(_, hovered)| hovered == place));
        }
        if let Some((handle, place)) = hovered {
            let icon = if handle.is_locked() { CursorIcon::NotAllowed } else { CursorIcon::Grab };
            self.ui.ctx().set_cursor_icon(icon);
            self.handle_label(handle, place, &shape.describe(handle));
        }
    }

    fn dragged_handle(&self, drag: &HandleDrag) {
        if drag.across != self.slice.across() {
            return;
        }
        let HandleDrag { handle, result, .. } = drag;
        let place = match handle.kind {
            HandleKind::Angle => self.slice.arm_end(handle.position, result.position),
            _ => self.slice.to_screen(result.position),
        };
        self.handle(handle, place, true);
        self.handle_label(handle, place, &result.description);
    }

    /// A handle that moves the whole shape is round, and one that resizes it is square. A locked one
    /// is grey, with a cross.
    fn handle(&self, handle: &Handle, place: Pos2, is_active: bool) {
        let colours = theme::of(self.ui);
        let fill = match (handle.is_locked(), is_active) {
            (true, _) => colours.faint,
            (false, true) => colours.accent,
            (false, false) => colours.strong,
        };
        let outline = (1.2, colours.editor);
        let size = if is_active { 4.5 } else { 3.5 };
        if handle.kind == HandleKind::Angle {
            self.line(vec![self.slice.to_screen(handle.position), place]);
        }
        if matches!(handle.kind, HandleKind::Corner | HandleKind::Side) {
            let square = Rect::from_center_size(place, Vec2::splat(2.0 * size));
            self.painter.rect(square, 1.0, fill, outline, StrokeKind::Middle);
        } else {
            self.painter.circle(place, size + 1.0, fill, outline);
        }
        if handle.is_locked() {
            for arm in [vec2(2.0, 2.0), vec2(2.0, -2.0)] {
                self.painter.line_segment([place - arm, place + arm], outline);
            }
        }
    }

    fn handle_label(&self, handle: &Handle, place: Pos2, values: &str) {
        let text = match &handle.lock {
            Some(cause) if handle.is_locked() => format!("Locked: {cause}"),
            Some(cause) => format!("{values}\n{cause}"),
            None => values.to_owned(),
        };
        self.label(place, &text);
    }

    fn sketch(&self, tool: &DrawTool, revolution_centre: Vector) {
        let across = self.slice.across();
        let [right, up, _] = self.slice.axes;
        if let Some(refusal) = tool.refusal(across) {
            if let Some(pointer) = self.slice.response.hover_pos() {
                self.label(pointer, refusal);
            }
            return;
        }
        if let Some(axis) = tool.revolution_axis() {
            self.axis_of_revolution(self.slice.to_screen(revolution_centre), axis == right);
        }
        if tool.across() != across {
            return;
        }
        let points = tool.preview();
        let outline: Vec<Vector> = match (tool.form, &points[..]) {
            (Form::Box, [start, end]) => {
                let corner = |axis: usize| start + Vector::ith(axis, end[axis] - start[axis]);
                vec![*start, corner(right), *end, corner(up), *start]
            }
            (Form::Circle, [centre, rim]) => {
                let radius = (rim - centre).norm();
                let angles = (0..=72).map(|step| libm::sincos(TAU * f64::from(step) / 72.0));
                angles
                    .map(|(sin, cos)| {
                        centre + Vector::ith(right, radius * cos) + Vector::ith(up, radius * sin)
                    })
                    .collect()
            }
            _ => points.clone(),
        };
        self.line(outline.iter().map(|point| self.slice.to_screen(*point)).collect());
        let colours = theme::of(self.ui);
        for point in &points {
            self.painter.circle(
                self.slice.to_screen(*point),
                3.0,
                colours.accent,
                (1.0, colours.editor),
            );
        }
        if let Some((last, text)) = points.last().zip(tool.describe([right, up])) {
            self.label(self.slice.to_screen(*last), &text);
        }
    }

    fn axis_of_revolution(&self, centre: Pos2, is_level: bool) {
        let area = self.slice.response.rect;
        let ends = if is_level {
            [Pos2::new(area.left(), centre.y), Pos2::new(area.right(), centre.y)]
        } else {
            [Pos2::new(centre.x, area.top()), Pos2::new(centre.x, area.bottom())]
        };
        self.painter.extend(Shape::dashed_line(&ends, (1.5, theme::of(self.ui).strong), 9.0, 5.0));
    }

    /// A wide line under the thin one keeps it visible on any colour.
    fn line(&self, places: Vec<Pos2>) {
        let colours = theme::of(self.ui);
        self.painter.line(places.clone(), (3.0, colours.overlay_background()));
        self.painter.line(places, (1.2, colours.strong));
    }

    /// Paints a text beside a place, and keeps it inside the slice.
    fn label(&self, place: Pos2, text: &str) {
        let colours = theme::of(self.ui);
        let area = self.slice.response.rect.shrink(5.0);
        let width = area.width().min(320.0);
        let galley =
            self.painter.layout(text.to_owned(), FontId::proportional(12.5), colours.strong, width);
        let mut label = Align2::LEFT_BOTTOM.anchor_size(place + vec2(14.0, -10.0), galley.size());
        if label.top() < area.top() {
            label = Align2::LEFT_TOP.anchor_size(place + vec2(14.0, 20.0), galley.size());
        }
        let overhang = (label.max - area.max).max(Vec2::ZERO);
        let label = label.translate(-overhang);
        self.painter.rect_filled(label.expand2(vec2(4.0, 2.0)), 3.0, colours.overlay_background());
        self.painter.galley(label.min, galley, colours.strong);
        // Screen readers and tests find the text by this node.
        let id = self.slice.response.id.with("label");
        name(&self.ui.interact(label, id, Sense::hover()), text);
    }
}
