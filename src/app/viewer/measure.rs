//! The Measure tool, which gives the distance between two grid points.

use eframe::egui::{Align2, FontId, Painter, Pos2, Ui, vec2};

use crate::app::theme;
use crate::array::ArrayView;
use crate::base::wording::{number, numbers};
use crate::geometry::Vector;

#[derive(Clone, Copy, Debug, Default)]
pub struct Measure {
    /// The positions of the two ends. `None` until the user has chosen the first one.
    ends: Option<[[i32; 3]; 2]>,
    /// The second end has not been chosen yet, so it follows the pointer.
    follows_pointer: bool,
}

impl Measure {
    /// Returns a finished measurement.
    pub fn between(from: [i32; 3], to: [i32; 3]) -> Self {
        Self { ends: Some([from, to]), follows_pointer: false }
    }

    /// Takes the position under the pointer. One click begins a measurement, and the next ends it.
    pub fn point_at(&mut self, position: [i32; 3], was_clicked: bool) {
        if self.follows_pointer
            && let Some([_, to]) = &mut self.ends
        {
            *to = position;
            self.follows_pointer = !was_clicked;
        } else if was_clicked {
            *self = Self { ends: Some([position; 2]), follows_pointer: true };
        }
    }

    pub fn describe(self, array_view: ArrayView<'_>) -> String {
        let Some(ends) = self.ends else {
            return "Click two points, or drag in a slice.".to_owned();
        };
        let cells = offset_in_cells(ends);
        let millimetres = offset_in_millimetres(ends, array_view);
        format!(
            "{} mm, {} gu · dx {}  dy {}  dz {} gu ({} mm)",
            with_five_digits(millimetres.norm()),
            with_five_digits(cells.norm()),
            cells.x,
            cells.y,
            cells.z,
            numbers(millimetres.iter().copied(), ", ")
        )
    }

    /// Paints the line between the ends, with its length.
    pub fn paint(
        self,
        ui: &Ui,
        painter: &Painter,
        array_view: ArrayView<'_>,
        to_screen: impl Fn([i32; 3]) -> Pos2,
    ) {
        let Some(ends) = self.ends else { return };
        let length = offset_in_millimetres(ends, array_view).norm();
        let line = ends.map(to_screen);
        let colours = theme::of(ui);
        // A wide line under the thin one keeps it visible on any colour.
        for (width, colour) in [(4.0, colours.overlay_background()), (1.5, colours.strong)] {
            painter.line_segment(line, (width, colour));
            for end in line {
                painter.circle_filled(end, 1.5 + width / 1.5, colour);
            }
        }
        let text = format!("{} mm", with_five_digits(length));
        let galley = painter.layout_no_wrap(text, FontId::proportional(12.5), colours.strong);
        let anchor = line[0].lerp(line[1], 0.5) - vec2(0.0, 7.0);
        let label = Align2::CENTER_BOTTOM.anchor_size(anchor, galley.size());
        painter.rect_filled(label.expand2(vec2(4.0, 1.0)), 3.0, colours.overlay_background());
        painter.galley(label.min, galley, colours.strong);
    }
}

fn offset_in_cells([from, to]: [[i32; 3]; 2]) -> Vector {
    Vector::from_fn(|axis, _| f64::from(to[axis] - from[axis]))
}

fn offset_in_millimetres(ends: [[i32; 3]; 2], array_view: ArrayView<'_>) -> Vector {
    let cells = offset_in_cells(ends);
    Vector::from_fn(|axis, _| cells[axis] * array_view.spacing(axis))
}

/// Formats a length with at most five significant digits.
fn with_five_digits(length: f64) -> String {
    number(format!("{length:.4e}").parse().unwrap_or(length))
}
