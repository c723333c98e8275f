//! The distance between two grid points.

use eframe::egui::{Align2, FontId, Painter, Pos2, Ui, vec2};

use crate::app::theme;
use crate::array::Shown;
use crate::scene::Vector;
use crate::wording::{number, numbers};

#[derive(Clone, Copy, Debug, Default)]
pub struct Measure {
    /// In shown indices.
    pub ends: Option<[[i32; 3]; 2]>,
    /// The second end still follows the pointer.
    pub is_open: bool,
}

impl Measure {
    pub fn point_at(&mut self, at: [i32; 3], clicked: bool) {
        match &mut self.ends {
            Some([_, to]) if self.is_open => (*to, self.is_open) = (at, !clicked),
            _ if clicked => *self = Self { ends: Some([at; 2]), is_open: true },
            _ => {}
        }
    }

    /// In grid units, and in millimetres.
    fn spans(self, shown: Shown<'_>) -> Option<[Vector; 2]> {
        let [from, to] = self.ends?;
        let steps = Vector::from_fn(|axis, _| f64::from(to[axis] - from[axis]));
        Some([steps, Vector::from_fn(|axis, _| steps[axis] * shown.spacing(axis))])
    }

    pub fn describe(self, shown: Shown<'_>) -> String {
        let Some([steps, lengths]) = self.spans(shown) else {
            return "Click two points, or drag in a slice.".to_owned();
        };
        format!(
            "{} mm, {} gu · dx {}  dy {}  dz {} gu ({} mm)",
            rounded(lengths.norm()),
            rounded(steps.norm()),
            steps.x,
            steps.y,
            steps.z,
            numbers(lengths.iter().copied(), ", ")
        )
    }

    pub fn paint(
        self,
        ui: &Ui,
        painter: &Painter,
        shown: Shown<'_>,
        to_screen: impl Fn([i32; 3]) -> Pos2,
    ) {
        let (Some(ends), Some([_, lengths])) = (self.ends, self.spans(shown)) else { return };
        let (ends, colours) = (ends.map(to_screen), theme::of(ui));
        for (width, colour) in [(4.0, colours.backing()), (1.5, colours.strong)] {
            painter.line_segment(ends, (width, colour));
            ends.iter().for_each(|end| _ = painter.circle_filled(*end, 1.5 + width / 1.5, colour));
        }
        let text = format!("{} mm", rounded(lengths.norm()));
        let galley = painter.layout_no_wrap(text, FontId::proportional(12.5), colours.strong);
        let middle = ends[0].lerp(ends[1], 0.5) - vec2(0.0, 7.0);
        let place = Align2::CENTER_BOTTOM.anchor_size(middle, galley.size());
        painter.rect_filled(place.expand2(vec2(4.0, 1.0)), 3.0, colours.backing());
        painter.galley(place.min, galley, colours.strong);
    }
}

/// To five digits.
fn rounded(length: f64) -> String {
    number(format!("{length:.4e}").parse().unwrap_or(length))
}
