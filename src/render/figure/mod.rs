//! Figures: a picture in a frame, with a title, axes, a legend and a colour bar.
//!
//! A [`Figure`] says what surrounds the picture, and a [`Layout`] gives each part its place. The
//! caller then draws the content of the frame. The result is a [`Drawing`], which has no more
//! decisions in it, so its PNG and its SVG agree.

mod axis;
mod drawing;
mod font;
mod layout;
mod legend;
mod raster;
mod style;
mod svg;

pub use axis::{AxisRange, Numbers};
pub use drawing::{Anchor, Area, Drawing, Mark, PictureFormat, ring};
pub use font::room_for;
pub use layout::Layout;
pub use legend::{LegendEntry, STRONGEST_FIELD_COLOUR};
pub use style::Style;

use self::axis::{Tick, widest_label};
use self::drawing::Text;
use self::font::shortened;
use self::layout::{AXIS_TITLE_ROOM, LABEL_GAP, MARGIN, TICK_LENGTH, TITLE_SIZE};
use super::Image;
use super::field::{FieldScale, map_colour};
use super::palette::Scheme;
use crate::base::wording::with_commas;
use crate::base::{Diagnostic, codes};

/// The width and the height of a picture in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureSize {
    Exactly([u32; 2]),
    /// A figure is laid out at this size, and then the room that it does not use is cut off.
    AtMost([u32; 2]),
}

impl PictureSize {
    /// The size of a picture when nothing else decides it.
    pub const USUAL: [u32; 2] = [1200, 900];

    pub fn pixels(self) -> [u32; 2] {
        let (Self::Exactly(pixels) | Self::AtMost(pixels)) = self;
        pixels
    }

    /// Refuses a picture that is empty, or that would need too much memory.
    pub fn check(self) -> Result<(), Diagnostic> {
        const MAX_SIDE: u64 = 65_535;
        const MAX_PIXELS: u64 = 100_000_000;
        let [width, height] = self.pixels().map(u64::from);
        if width.max(height) <= MAX_SIDE && (1..=MAX_PIXELS).contains(&(width * height)) {
            return Ok(());
        }
        let message = format!("a picture cannot have {width} × {height} pixels");
        let [side, total] = [MAX_SIDE, MAX_PIXELS].map(with_commas);
        let hint = format!("each side can have 1 to {side} pixels, and the whole picture {total}");
        Err(Diagnostic::error(codes::INVALID_OPTION, message).with_hint(hint))
    }
}

/// A side of the frame that has ticks.
pub struct Axis {
    pub title: String,
    pub range: AxisRange,
}

/// A scale of colours, together with the name of what it measures.
#[derive(Clone, Debug)]
pub struct ColourBar {
    pub scale: FieldScale,
    /// The name and the unit, such as `potential (V)`.
    pub title: String,
}

impl ColourBar {
    fn ticks_along(&self, length: f64, font_size: f64) -> Vec<Tick> {
        self.scale.ticks(((length / (2.0 * font_size)) as u32).clamp(2, 10))
    }

    fn marks(&self, layout: &Layout) -> Vec<Mark> {
        let Layout { bar, style, .. } = layout;
        let em = style.font_size;
        let [width, height] = bar.pixels();
        let colour_of_row = |row: u32| map_colour(1.0 - (f64::from(row) + 0.5) / bar.height);
        let pixels = (0..height).flat_map(|row| vec![colour_of_row(row); width as usize]);
        let image = Image { size: [width, height], pixels: pixels.collect() };
        let mut marks = vec![Mark::Image([bar.left, bar.top], image), style.border(*bar)];

        let ticks = self.ticks_along(bar.height, em);
        for (fraction, label) in &ticks {
            let [x, y] = bar.at([1.0, *fraction]);
            marks.push(style.level_line([x, y], TICK_LENGTH * em, style.ink));
            marks.push(Mark::Text(style.text(label, [x + LABEL_GAP * em, y], Anchor::Start)));
        }
        let [x, y] = bar.at([1.0, 0.5]);
        let distance = widest_label(&ticks, em) + (LABEL_GAP + AXIS_TITLE_ROOM - 0.6) * em;
        marks.push(turned_title(&self.title, [x + distance, y], layout));
        marks
    }
}

/// What surrounds a picture.
pub struct Figure {
    pub title: String,
    /// The rightward and the upward axis. A figure that has none has no frame either.
    pub axes: Option<[Axis; 2]>,
    /// The width of the frame divided by its height. With `None`, the frame takes all the room.
    pub aspect: Option<f64>,
    pub legend: Vec<LegendEntry>,
    pub colour_bar: Option<ColourBar>,
    pub scheme: Scheme,
}

impl Figure {
    /// Draws the figure around `content`, which must lie in the layout's frame.
    pub fn draw(&self, layout: &Layout, content: Vec<Mark>) -> Drawing {
        let style = &layout.style;
        let mut marks = content;
        let size = TITLE_SIZE * style.font_size;
        let title = shortened(&self.title, size, layout.title.width);
        let title = style.text(&title, layout.title.at([0.5, 0.5]), Anchor::Middle);
        marks.push(Mark::Text(Text { size, ..title }));
        if let Some([x_axis, y_axis]) = &self.axes {
            marks.push(style.border(layout.frame));
            marks.extend(x_axis.marks_below(layout));
            marks.extend(y_axis.marks_on_the_left(layout));
        }
        if let Some(bar) = &self.colour_bar {
            marks.extend(bar.marks(layout));
        }
        marks.extend(layout.legend.marks(&self.legend, layout.legend_corner, style));
        Drawing { size: layout.size, background: self.scheme.background(), marks }
    }

    /// Returns faint lines across the frame, one for each tick.
    pub fn grid_lines(&self, layout: &Layout) -> Vec<Mark> {
        let Layout { frame, style, .. } = layout;
        let Some([x_axis, y_axis]) = &self.axes else { return Vec::new() };
        let mut marks = Vec::new();
        for (x, _) in x_axis.range.ticks_along(0, frame.width, style.font_size) {
            marks.push(style.upright_line(frame.at([x, 1.0]), frame.height, style.faint_ink));
        }
        for (y, _) in y_axis.range.ticks_along(1, frame.height, style.font_size) {
            marks.push(style.level_line(frame.at([0.0, y]), frame.width, style.faint_ink));
        }
        marks
    }
}

impl Axis {
    fn marks_below(&self, layout: &Layout) -> Vec<Mark> {
        let Layout { frame, style, .. } = layout;
        let em = style.font_size;
        let mut marks = Vec::new();
        for (fraction, label) in self.range.ticks_along(0, frame.width, em) {
            let [x, y] = frame.at([fraction, 0.0]);
            marks.push(style.upright_line([x, y], TICK_LENGTH * em, style.ink));
            marks.push(Mark::Text(style.text(&label, [x, y + 1.1 * em], Anchor::Middle)));
        }
        let [x, y] = frame.at([0.5, 0.0]);
        let title = shortened(&self.title, em, room_around(x, layout.size[0], em));
        marks.push(Mark::Text(style.text(&title, [x, y + 2.6 * em], Anchor::Middle)));
        marks
    }

    fn marks_on_the_left(&self, layout: &Layout) -> Vec<Mark> {
        let Layout { frame, style, .. } = layout;
        let em = style.font_size;
        let ticks = self.range.ticks_along(1, frame.height, em);
        let mut marks = Vec::new();
        for (fraction, label) in &ticks {
            let [x, y] = frame.at([0.0, *fraction]);
            let length = (TICK_LENGTH * em).round();
            marks.push(style.level_line([x - length, y], length, style.ink));
            marks.push(Mark::Text(style.text(label, [x - LABEL_GAP * em, y], Anchor::End)));
        }
        let [x, y] = frame.at([0.0, 0.5]);
        let distance = widest_label(&ticks, em) + (LABEL_GAP + AXIS_TITLE_ROOM - 0.6) * em;
        marks.push(turned_title(&self.title, [(x - distance).max(0.6 * em), y], layout));
        marks
    }
}

fn turned_title(title: &str, centre: [f64; 2], layout: &Layout) -> Mark {
    let em = layout.style.font_size;
    let title = shortened(title, em, room_around(centre[1], layout.size[1], em));
    Mark::Text(layout.style.turned_text(&title, centre))
}

/// Returns the room for a text that is centred on a position along a side of the picture.
fn room_around(centre: f64, side: u32, font_size: f64) -> f64 {
    2.0 * centre.min(f64::from(side) - centre) - MARGIN * font_size
}
