//! Draws the equipotentials and the strongest field over the pixels of a figure.

use super::Image;
use super::contours::{Contour, Label, place_labels_where};
use super::field_overlay::FieldOverlay;
use super::figure::{Anchor, Area, Layout, Mark, STRONGEST_FIELD_COLOUR, Style, ring, room_for};
use super::shape_slice::PixelPlane;
use crate::base::wording::brief;

const WHITE: [u8; 3] = [255; 3];
const DARK_INK: [u8; 3] = [20, 24, 32];
/// The labels of the contours have this share of the size of the figure's other text.
const LABEL_SCALE: f64 = 0.72;

/// The painted slice that the marks are drawn over.
pub struct Backdrop<'a> {
    pub layout: &'a Layout,
    pub pixels: &'a PixelPlane,
    pub image: &'a Image,
    /// Whether each pixel of the image shows the field, and not metal or what is beyond the array.
    pub shows_field: &'a [bool],
}

impl Backdrop<'_> {
    pub fn marks(&self, overlay: &FieldOverlay) -> Vec<Mark> {
        let em = self.layout.style.font_size;
        let style = Style { font_size: (LABEL_SCALE * em).round().max(8.0), ..self.layout.style };
        let places = overlay.strongest.iter().flat_map(|strongest| &strongest.places);
        let centres: Vec<[f64; 2]> = places.map(|place| self.to_picture(*place)).collect();
        let labels = self.labels(&overlay.contours, &centres, style.font_size);
        let gaps: Vec<Area> = labels
            .iter()
            .map(|label| label.area(label_size(label.level, style.font_size)))
            .collect();

        let mut marks = Vec::new();
        for contour in &overlay.contours {
            for points in self.visible_parts(contour, &gaps) {
                let colour = self.ink_over(&points);
                marks.push(Mark::Curve { points, width: (em / 19.0).max(0.8), colour });
            }
        }
        for label in labels {
            let style = Style { ink: self.ink_over(&[label.centre]), ..style };
            marks.push(Mark::Text(style.text(&text_of(label.level), label.centre, Anchor::Middle)));
        }
        for centre in centres {
            marks.push(ring(centre, 0.4 * em, 0.26 * em, WHITE));
            marks.push(ring(centre, 0.4 * em, 0.13 * em, STRONGEST_FIELD_COLOUR));
        }
        marks
    }

    /// Converts a position from the indices of the slice to the pixels of the whole picture.
    fn to_picture(&self, indices: [f64; 2]) -> [f64; 2] {
        let PixelPlane { centre, half_span, .. } = self.pixels;
        let fraction = |side: usize| 0.5 + (indices[side] - centre[side]) / (2.0 * half_span[side]);
        self.layout.frame.at([0, 1].map(fraction))
    }

    /// Returns the index of the image's pixel at a position, if that pixel shows the field.
    fn field_pixel(&self, [x, y]: [f64; 2]) -> Option<usize> {
        let frame = &self.layout.frame;
        let [column, row] = [x - frame.left, y - frame.top];
        if !(0.0..frame.width).contains(&column) || !(0.0..frame.height).contains(&row) {
            return None;
        }
        let pixel = row as usize * self.image.size[0] as usize + column as usize;
        self.shows_field.get(pixel)?.then_some(pixel)
    }

    /// Places the labels clear of the metal, and of the rings around `centres`.
    fn labels(&self, contours: &[Contour], centres: &[[f64; 2]], font_size: f64) -> Vec<Label> {
        let sizes = contours.iter().map(|contour| label_size(contour.level, font_size));
        let size = sizes.reduce(|widest, size| if size[0] > widest[0] { size } else { widest });
        let is_allowed = |area: Area| {
            let shares = || (0..=6).map(|step| f64::from(step) / 6.0);
            let mut samples = shares().flat_map(|x| shares().map(move |y| area.at([x, y])));
            samples.all(|sample| self.field_pixel(sample).is_some())
                && !centres.iter().any(|centre| area.grown(font_size).contains(*centre))
        };
        let to_picture = |indices| self.to_picture(indices);
        place_labels_where(
            contours,
            to_picture,
            self.layout.frame,
            size.unwrap_or_default(),
            is_allowed,
        )
    }

    /// Returns the parts of a contour that are outside the `gaps`, and over pixels of the field.
    /// A point of metal is painted as a whole cell, which can reach beyond the true surface.
    fn visible_parts(&self, contour: &Contour, gaps: &[Area]) -> Vec<Vec<[f64; 2]>> {
        let is_visible = |position: [f64; 2]| {
            self.field_pixel(position).is_some() && !gaps.iter().any(|gap| gap.contains(position))
        };
        let mut parts = Vec::new();
        let mut part = Vec::new();
        for pair in contour.points.windows(2) {
            let ends = [pair[0], pair[1]].map(|indices| self.to_picture(indices));
            let Some([from, to]) = self.layout.frame.clip(ends) else { continue };
            let steps = (to[0] - from[0]).hypot(to[1] - from[1]).ceil().max(1.0);
            // Of each straight piece, only the first and the last visible position are kept.
            let mut last_visible = None;
            for step in 0..=steps as u32 {
                let share = f64::from(step) / steps;
                let position = [0, 1].map(|side| from[side] + share * (to[side] - from[side]));
                if !is_visible(position) {
                    part.extend(last_visible.take());
                    parts.push(std::mem::take(&mut part));
                } else if part.is_empty() {
                    part.push(position);
                } else {
                    last_visible = Some(position);
                }
            }
            part.extend(last_visible);
        }
        parts.push(part);
        parts.retain(|part| part.len() >= 2);
        parts
    }

    /// Returns white, or a dark colour if the pixels under these positions are mostly light.
    fn ink_over(&self, positions: &[[f64; 2]]) -> [u8; 3] {
        // On the colour map, the green channel grows with the lightness.
        const LIGHT_GREEN: i64 = 170;
        let pixels = positions.iter().filter_map(|position| self.field_pixel(*position));
        let excess: i64 =
            pixels.map(|pixel| i64::from(self.image.pixels[pixel][1]) - LIGHT_GREEN).sum();
        if excess > 0 { DARK_INK } else { WHITE }
    }
}

fn text_of(level: f64) -> String {
    brief(level, 9)
}

fn label_size(level: f64, font_size: f64) -> [f64; 2] {
    [room_for(&text_of(level), font_size) + 0.3 * font_size, 1.05 * font_size]
}
