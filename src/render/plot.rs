//! Lays curves out in a unit square. The window draws the result itself, and `geomf render` calls
//! [`Plot::image`] or [`Plot::figure`].

use embedded_graphics::mono_font::{MonoTextStyle, iso_8859_1::FONT_9X15};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Line, PrimitiveStyle};
use embedded_graphics::text::{Alignment, Text};

use super::Image;
use super::figure::{
    Axis, AxisRange, Drawing, Figure, Layout, LegendEntry, Mark, Numbers, PictureSize,
};
use super::palette::{Scheme, hue};
use crate::base::Diagnostic;
use crate::model::Curves;

const IMAGE_SIZE: [u32; 2] = [1000, 700];
const GRID_COLOUR: [u8; 3] = [52, 58, 70];
const LABEL_COLOUR: [u8; 3] = [200, 205, 214];

/// Which columns of a [`Curves`] are plotted, and how.
#[derive(Clone, Debug, PartialEq)]
pub struct PlotColumns {
    /// The column on the x axis.
    pub x: usize,
    /// The columns on the y axis.
    pub ys: Vec<usize>,
    /// Whether the y axis is logarithmic. It then shows absolute values.
    pub is_log: bool,
}

/// Curves and ticks in a square that runs from 0 to 1, rightward and upward.
pub struct Plot {
    /// The position and the label of each tick, for the x axis and for the y axis.
    pub ticks: [Vec<(f64, String)>; 2],
    pub curves: Vec<PlotCurve>,
    ranges: [AxisRange; 2],
}

/// One curve of a plot.
pub struct PlotCurve {
    pub column: usize,
    pub colour: [u8; 3],
    /// The position of each row. It is `None` for an undefined value, which breaks the line.
    pub points: Vec<Option<[f64; 2]>>,
}

impl Plot {
    pub fn new(curves: &Curves, choice: &PlotColumns) -> Self {
        let height = |value: &f64| if choice.is_log { value.abs().log10() } else { *value };
        let heights = |column: usize| curves.columns[column].values.iter().map(height);
        let xs = &curves.columns[choice.x].values;
        let x_range = range_around(xs.iter().copied(), Numbers::Values);
        let y_numbers = if choice.is_log { Numbers::Logarithms } else { Numbers::Values };
        let y_range = range_around(choice.ys.iter().flat_map(|&column| heights(column)), y_numbers);

        let mut traces = Vec::new();
        for (order, &column) in choice.ys.iter().enumerate() {
            let points = xs.iter().zip(heights(column)).map(|(&x, y)| {
                let position = [x_range.fraction(x), y_range.fraction(y)];
                position.iter().all(|coordinate| coordinate.is_finite()).then_some(position)
            });
            let colour = curves.columns[column].colour.unwrap_or(hue(order));
            traces.push(PlotCurve { column, colour, points: points.collect() });
        }
        let ranges = [x_range, y_range];
        Self { ticks: ranges.map(|range| range.ticks(8)), curves: traces, ranges }
    }

    /// Draws the plot as a figure of any size. `x_column` is the column on the x axis.
    pub fn figure(
        &self,
        curves: &Curves,
        x_column: usize,
        title: String,
        size: PictureSize,
        scheme: Scheme,
    ) -> Result<Drawing, Diagnostic> {
        let title_of = |column: usize| curves.columns[column].title.clone();
        let colour_of = |trace: &PlotCurve| readable(trace.colour, scheme);
        let entry = |trace: &PlotCurve| LegendEntry {
            label: title_of(trace.column),
            colour: colour_of(trace),
            weight: 1,
            is_ring: false,
        };
        let (y_title, legend) = match &self.curves[..] {
            [only] => (title_of(only.column), Vec::new()),
            several => (String::new(), several.iter().map(entry).collect()),
        };
        let axes = Some([
            Axis { title: title_of(x_column), range: self.ranges[0] },
            Axis { title: y_title, range: self.ranges[1] },
        ]);
        let figure = Figure { title, axes, aspect: None, legend, colour_bar: None, scheme };
        let layout = Layout::new(&figure, size)?;

        let mut marks = figure.grid_lines(&layout);
        let width = layout.style.font_size / 8.0;
        for trace in &self.curves {
            for stretch in trace.points.split(Option::is_none) {
                let mut points: Vec<[f64; 2]> =
                    stretch.iter().flatten().map(|point| layout.frame.at(*point)).collect();
                match points[..] {
                    [] => continue,
                    // A single point is drawn as a dot.
                    [only] => points.push(only),
                    _ => {}
                }
                marks.push(Mark::Curve { points, width, colour: colour_of(trace) });
            }
        }
        Ok(figure.draw(&layout, marks))
    }

    /// Draws the plot with its labels. `x_column` is the column on the x axis.
    pub fn image(&self, curves: &Curves, x_column: usize) -> Image {
        let pixel_count = (IMAGE_SIZE[0] * IMAGE_SIZE[1]) as usize;
        let pixels = vec![Scheme::Dark.background(); pixel_count];
        let mut image = Image { size: IMAGE_SIZE, pixels };

        for &(x, ref label) in &self.ticks[0] {
            draw_line(&mut image, [x, 0.0], [x, 1.0], GRID_COLOUR, 1);
            let anchor = pixel_at([x, 0.0]) + Point::new(0, 20);
            draw_text(&mut image, label, anchor, LABEL_COLOUR, Alignment::Center);
        }
        for &(y, ref label) in &self.ticks[1] {
            draw_line(&mut image, [0.0, y], [1.0, y], GRID_COLOUR, 1);
            let anchor = pixel_at([0.0, y]) + Point::new(-8, 4);
            draw_text(&mut image, label, anchor, LABEL_COLOUR, Alignment::Right);
        }
        let x_title = &curves.columns[x_column].title;
        let anchor = pixel_at([0.5, 0.0]) + Point::new(0, 48);
        draw_text(&mut image, x_title, anchor, LABEL_COLOUR, Alignment::Center);

        for (order, trace) in (0..).zip(&self.curves) {
            for (index, point) in trace.points.iter().enumerate() {
                let Some(from) = *point else { continue };
                // A point that no defined point follows is drawn as a dot.
                let to = trace.points.get(index + 1).copied().flatten().unwrap_or(from);
                draw_line(&mut image, from, to, trace.colour, 2);
            }
            let title = &curves.columns[trace.column].title;
            let anchor = pixel_at([0.0, 1.0]) + Point::new(0, 18 * order - 14);
            draw_text(&mut image, title, anchor, trace.colour, Alignment::Left);
        }
        image
    }
}

/// Returns a range that holds all the finite values, with a small margin at both ends.
pub fn range_around(values: impl Iterator<Item = f64>, numbers: Numbers) -> AxisRange {
    let mut low = f64::MAX;
    let mut high = f64::MIN;
    for value in values.filter(|value| value.is_finite()) {
        low = low.min(value);
        high = high.max(value);
    }
    if low > high {
        return AxisRange { low: 0.0, high: 1.0, numbers };
    }
    let margin = if high - low > 1e-9 * high.abs() {
        0.03 * (high - low)
    } else {
        // The values are all the same, or nearly so.
        let tenth = 0.1 * high.abs();
        if tenth > 0.0 { tenth } else { 1.0 }
    };
    AxisRange { low: low - margin, high: high + margin, numbers }
}

/// Darkens a pale colour, whose thin line could not be seen on a light background.
fn readable(colour: [u8; 3], scheme: Scheme) -> [u8; 3] {
    let [red, green, blue] = colour.map(f64::from);
    let is_pale = 0.3 * red + 0.6 * green + 0.1 * blue > 190.0;
    if is_pale && scheme != Scheme::Dark { colour.map(|channel| channel / 5 * 3) } else { colour }
}

/// Returns the pixel of the image for a position in the plot's unit square.
fn pixel_at([x, y]: [f64; 2]) -> Point {
    Point::new(130 + (x * 830.0) as i32, 630 - (y * 590.0) as i32)
}

fn rgb([red, green, blue]: [u8; 3]) -> Rgb888 {
    Rgb888::new(red, green, blue)
}

/// Draws a line between two positions in the plot's unit square.
fn draw_line(image: &mut Image, from: [f64; 2], to: [f64; 2], colour: [u8; 3], width: u32) {
    let style = PrimitiveStyle::with_stroke(rgb(colour), width);
    let Ok(()) = Line::new(pixel_at(from), pixel_at(to)).into_styled(style).draw(image);
}

fn draw_text(image: &mut Image, text: &str, anchor: Point, colour: [u8; 3], alignment: Alignment) {
    let style = MonoTextStyle::new(&FONT_9X15, rgb(colour));
    let Ok(_) = Text::with_alignment(text, anchor, style, alignment).draw(image);
}

impl OriginDimensions for Image {
    fn size(&self) -> Size {
        self.size.into()
    }
}

impl DrawTarget for Image {
    type Color = Rgb888;
    type Error = std::convert::Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Self::Error> {
        let area = self.bounding_box();
        let width = self.size[0] as usize;
        for Pixel(position, colour) in pixels {
            if area.contains(position) {
                let index = position.y as usize * width + position.x as usize;
                self.pixels[index] = [colour.r(), colour.g(), colour.b()];
            }
        }
        Ok(())
    }
}
