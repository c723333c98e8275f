//! Decides where the parts of a figure go.
//!
//! ```text
//!                  title
//!             ┌─────────────┐  ┌─┐              ■ legend, here
//!  y title  1 ┤    frame    │  │ ├ 1  bar title ■
//!           0 ┤             │  └─┘
//!             └──┬───────┬──┘
//!                0       1
//!                 x title
//!             ■ or here  ■
//! ```

use super::axis::widest_label;
use super::drawing::Area;
use super::font::room_for;
use super::legend::LegendGrid;
use super::style::Style;
use super::{Figure, PictureSize};
use crate::base::{Diagnostic, codes};

// These lengths are multiples of the font size.
pub const MARGIN: f64 = 0.8;
pub const TITLE_SIZE: f64 = 1.1;
pub const TICK_LENGTH: f64 = 0.4;
/// The distance from a frame to the labels of its ticks.
pub const LABEL_GAP: f64 = 0.7;
/// The room for the title of an axis or a colour bar, beyond the labels of the ticks.
pub const AXIS_TITLE_ROOM: f64 = 1.6;
const TITLE_ROOM: f64 = 2.0;
const GAP: f64 = 1.2;
const BAR_WIDTH: f64 = 1.1;
const LEAST_BAR_HEIGHT: f64 = 10.0;
/// A frame is at least this wide and high. A thinner slice gets a margin inside the frame.
const LEAST_FRAME_SIDE: f64 = 1.5;

/// The places of a figure's parts.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The size of the whole picture.
    pub size: [u32; 2],
    /// The inside of the frame. It lies on whole pixels.
    pub frame: Area,
    pub style: Style,
    pub(super) title: Area,
    pub(super) bar: Area,
    pub(super) legend: LegendGrid,
    /// The top left corner of the legend.
    pub(super) legend_corner: [f64; 2],
}

impl Layout {
    /// Lays a figure out. The legend goes to the right or below, whichever serves better.
    pub fn new(figure: &Figure, size: PictureSize) -> Result<Self, Diagnostic> {
        size.check()?;
        let merit = |layout: &Self| {
            let completeness = layout.legend.completeness.max(0.01);
            layout.frame.width * layout.frame.height * completeness
        };
        // The right side is the usual place, so the other must be clearly better, unless the legend
        // would hang down beyond the frame.
        let is_better = |below: &Self, beside: &Self| {
            let hangs_down = beside.legend.size()[1] > beside.frame.height;
            merit(below) > merit(beside) * if hangs_down { 0.9 } else { 1.15 }
        };
        match [false, true].map(|is_below| Self::with_legend(figure, size, is_below)) {
            [Some(beside), Some(below)] if is_better(&below, &beside) => Ok(below),
            [Some(layout), _] | [_, Some(layout)] => Ok(layout),
            [None, None] => {
                let [width, height] = size.pixels();
                let message = format!("{width} × {height} pixels leave no room for a figure");
                let error = Diagnostic::error(codes::INVALID_OPTION, message);
                Err(error.with_hint("the title and the axes need a larger picture"))
            }
        }
    }

    /// Returns `None` if there is no room for the frame.
    fn with_legend(figure: &Figure, size: PictureSize, is_below: bool) -> Option<Self> {
        let style = Style::new(size.pixels(), figure.scheme);
        let em = style.font_size;
        let [width, height] = size.pixels().map(|pixels| f64::from(pixels) - 2.0 * MARGIN * em);

        // These are the lengths that the title, the axes and the colour bar take around the frame.
        let above = TITLE_ROOM * em;
        let below = if figure.axes.is_some() { (1.5 + AXIS_TITLE_ROOM) * em } else { 0.0 };
        let tallest = height - above - below;
        let (left, overhang) = match &figure.axes {
            Some([x, y]) => {
                let x_labels = widest_label(&x.range.ticks_along(0, width, em), em);
                let y_labels = widest_label(&y.range.ticks_along(1, tallest, em), em);
                (y_labels + (LABEL_GAP + AXIS_TITLE_ROOM) * em, x_labels / 2.0)
            }
            None => (0.0, 0.0),
        };
        let bar_room = figure.colour_bar.as_ref().map_or(0.0, |bar| {
            let labels = widest_label(&bar.ticks_along(tallest, em), em);
            labels + (GAP + BAR_WIDTH + LABEL_GAP + AXIS_TITLE_ROOM) * em
        });
        let right = bar_room.max(overhang);

        let legend_room = if is_below {
            [width - left, 0.4 * tallest]
        } else {
            [0.45 * (width - left - right), tallest]
        };
        let legend = LegendGrid::fitted(&figure.legend, legend_room, is_below, em);
        let [legend_width, legend_height] = legend.size();
        let beside_frame = bar_room + GAP * em;
        let (right, legend_below) = match legend_width > 0.0 {
            true if is_below => (right, legend_height + 0.5 * em),
            true => (right.max(beside_frame + legend_width), 0.0),
            false => (right, 0.0),
        };

        let room = [width - left - right, tallest - legend_below];
        let [frame_width, frame_height] = frame_size(room, figure.aspect, LEAST_FRAME_SIDE * em)?;
        let bar_height = match figure.colour_bar {
            Some(_) => frame_height.max(LEAST_BAR_HEIGHT * em).min(room[1]).floor(),
            None => 0.0,
        };

        // All the parts together are centred in the picture.
        let mut used_width = left + frame_width + right;
        let mut used_height = (frame_height + below).max(bar_height + 0.5 * em) + legend_below;
        if is_below {
            used_width = used_width.max(left + legend_width);
        } else {
            used_height = used_height.max(legend_height);
        }
        let title_width = room_for(&figure.title, TITLE_SIZE * em).min(width);
        let size = match size {
            PictureSize::Exactly(pixels) => pixels,
            PictureSize::AtMost(_) => [used_width.max(title_width), above + used_height]
                .map(|length| (length + 2.0 * MARGIN * em).round() as u32),
        };
        let top = (f64::from(size[1]) - above - used_height) / 2.0 + above;
        let frame = Area {
            left: ((f64::from(size[0]) - used_width) / 2.0 + left).round(),
            top: top.round(),
            width: frame_width,
            height: frame_height,
        };

        let last_title_start = f64::from(size[0]) - MARGIN * em - title_width;
        let title_start = frame.left + (frame.width - title_width) / 2.0;
        let title = Area {
            left: title_start.min(last_title_start).max(MARGIN * em),
            top: frame.top - above,
            width: title_width,
            height: TITLE_SIZE * em,
        };
        let bar = Area {
            left: (frame.right() + GAP * em).round(),
            top: frame.top,
            width: (BAR_WIDTH * em).round(),
            height: bar_height,
        };
        let legend_corner = if is_below {
            [frame.left, frame.top + used_height - legend_height]
        } else {
            [frame.right() + beside_frame, frame.top - 0.25 * em]
        };
        Some(Self { size, frame, style, title, bar, legend, legend_corner })
    }
}

/// Returns the size of the largest frame that fits into `room`, in whole pixels. `aspect` is its
/// width divided by its height, if that matters.
fn frame_size(room: [f64; 2], aspect: Option<f64>, least_side: f64) -> Option<[f64; 2]> {
    let [width, height] = room.map(f64::floor);
    let least_side = least_side.ceil();
    if width < least_side || height < least_side {
        return None;
    }
    let size = match aspect {
        Some(aspect) => [width.min(height * aspect), height.min(width / aspect)],
        None => [width, height],
    };
    Some(size.map(|side| side.round().max(least_side)))
}
