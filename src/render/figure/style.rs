//! The sizes and the colours of a figure's lines and text.

use super::drawing::{Anchor, Area, Mark, Text};
use crate::render::palette::Scheme;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// The size of the text in pixels. Most other lengths are multiples of it.
    pub font_size: f64,
    /// The width of a straight line, in whole pixels.
    pub line_width: f64,
    /// The colour of the text and the frame.
    pub ink: [u8; 3],
    /// The colour of the lines behind a plot.
    pub faint_ink: [u8; 3],
}

impl Style {
    /// Returns the style for a picture of this size. The text grows with the picture, so that it
    /// can be read when the picture is printed across a page.
    pub fn new(size: [u32; 2], scheme: Scheme) -> Self {
        const LEAST_FONT_SIZE: f64 = 9.0;
        let [width, height] = size.map(f64::from);
        let by_area = (width * height).sqrt() / 55.0;
        let font_size = by_area.min(width.min(height) / 16.0).max(LEAST_FONT_SIZE).round();
        let [ink, faint_ink] = match scheme {
            Scheme::Dark => [[200, 205, 214], [52, 58, 70]],
            Scheme::Light => [[0, 0, 0], [196, 200, 208]],
            Scheme::White => [[0, 0, 0], [226, 226, 226]],
        };
        Self { font_size, line_width: (font_size / 16.0).round().max(1.0), ink, faint_ink }
    }

    /// Returns level text. `middle` lies at half the height of its digits.
    pub fn text(&self, text: &str, middle: [f64; 2], anchor: Anchor) -> Text {
        Text {
            text: text.to_owned(),
            position: [middle[0], middle[1] + 0.35 * self.font_size],
            anchor,
            size: self.font_size,
            colour: self.ink,
            is_turned: false,
        }
    }

    /// Returns text that is read from the bottom up, and is centred on a position.
    pub fn turned_text(&self, text: &str, centre: [f64; 2]) -> Text {
        let position = [centre[0] + 0.35 * self.font_size, centre[1]];
        Text { position, is_turned: true, ..self.text(text, centre, Anchor::Middle) }
    }

    /// Returns a line that runs to the right from `start`.
    pub fn level_line(&self, start: [f64; 2], length: f64, colour: [u8; 3]) -> Mark {
        let top = start[1] - self.line_width / 2.0;
        let area = Area { left: start[0], top, width: length, height: self.line_width };
        Mark::Rectangle(area, colour)
    }

    /// Returns a line that runs down from `start`.
    pub fn upright_line(&self, start: [f64; 2], length: f64, colour: [u8; 3]) -> Mark {
        let left = start[0] - self.line_width / 2.0;
        let area = Area { left, top: start[1], width: self.line_width, height: length };
        Mark::Rectangle(area, colour)
    }

    pub fn border(&self, area: Area) -> Mark {
        Mark::Border { area, width: self.line_width, colour: self.ink }
    }
}
