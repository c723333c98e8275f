//! Curves laid out in a unit square, for the window and for `geomf render` to draw.

use embedded_graphics::mono_font::{MonoTextStyle, iso_8859_1::FONT_9X15};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Line, PrimitiveStyle};
use embedded_graphics::text::{Alignment, Text};

use super::Image;
use super::palette::{Scheme, hue};
use crate::curves::Curves;
use crate::wording::{brief, round_step};

#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub x: usize,
    pub ys: Vec<usize>,
    /// The size of each y, by decades.
    pub is_log: bool,
}

pub struct Plot {
    /// For x and for y: each tick's place from 0 to 1, and its label.
    pub ticks: [Vec<(f64, String)>; 2],
    pub curves: Vec<Trace>,
}

pub struct Trace {
    pub column: usize,
    pub colour: [u8; 3],
    /// Each row's place. An undefined value breaks the line.
    pub points: Vec<Option<[f64; 2]>>,
}

impl Plot {
    pub fn new(curves: &Curves, choice: &Choice) -> Self {
        let height = |value: &f64| if choice.is_log { value.abs().log10() } else { *value };
        let heights = |column: &usize| curves.columns[*column].values.iter().map(height);
        let xs = &curves.columns[choice.x].values;
        let ranges = [range_of(xs.iter().copied()), range_of(choice.ys.iter().flat_map(heights))];
        let share = |axis: usize, value: f64| {
            (value - ranges[axis][0]) / (ranges[axis][1] - ranges[axis][0])
        };
        let ticks = [0, 1].map(|axis| {
            let ([low, high], by_decades) = (ranges[axis], axis == 1 && choice.is_log);
            let step = round_step(((high - low) / 8.0).max(if by_decades && high - low > 2.0 {
                1.0
            } else {
                0.0
            }));
            let values = (0..12)
                .map(|at| ((low / step).ceil() + f64::from(at)) * step)
                .filter(|value| *value <= high);
            values
                .map(|value| {
                    (
                        share(axis, value),
                        brief(
                            if by_decades { 10f64.powf(value) } else { value },
                            if by_decades { 3 } else { 9 },
                        ),
                    )
                })
                .collect()
        });
        let trace = |(order, column): (usize, &usize)| {
            let places = xs.iter().zip(heights(column)).map(|(x, y)| [share(0, *x), share(1, y)]);
            let points = places
                .map(|place| place.iter().all(|part| part.is_finite()).then_some(place))
                .collect();
            Trace {
                column: *column,
                colour: curves.columns[*column].colour.unwrap_or(hue(order)),
                points,
            }
        };
        Self { ticks, curves: choice.ys.iter().enumerate().map(trace).collect() }
    }

    pub fn image(&self, curves: &Curves, x: usize) -> Image {
        const SIZE: [u32; 2] = [1000, 700];
        let colour = |[red, green, blue]: [u8; 3]| Rgb888::new(red, green, blue);
        let mut canvas = Image {
            size: SIZE,
            pixels: vec![Scheme::Dark.background(); (SIZE[0] * SIZE[1]) as usize],
        };
        let at = |[x, y]: [f64; 2]| Point::new(130 + (x * 830.0) as i32, 630 - (y * 590.0) as i32);
        let line = |canvas: &mut Image, ends: [[f64; 2]; 2], style: PrimitiveStyle<Rgb888>| {
            let Ok(()) = Line::new(at(ends[0]), at(ends[1])).into_styled(style).draw(canvas);
        };
        let text =
            |canvas: &mut Image, words: &str, place: Point, ink: [u8; 3], alignment: Alignment| {
                let Ok(_) = Text::with_alignment(
                    words,
                    place,
                    MonoTextStyle::new(&FONT_9X15, colour(ink)),
                    alignment,
                )
                .draw(canvas);
            };
        let (rule, ink) = (PrimitiveStyle::with_stroke(colour([52, 58, 70]), 1), [200, 205, 214]);
        for (share, label) in &self.ticks[0] {
            line(&mut canvas, [[*share, 0.0], [*share, 1.0]], rule);
            text(&mut canvas, label, at([*share, 0.0]) + Point::new(0, 20), ink, Alignment::Center);
        }
        for (share, label) in &self.ticks[1] {
            line(&mut canvas, [[0.0, *share], [1.0, *share]], rule);
            text(&mut canvas, label, at([0.0, *share]) + Point::new(-8, 4), ink, Alignment::Right);
        }
        text(
            &mut canvas,
            &curves.columns[x].title,
            at([0.5, 0.0]) + Point::new(0, 48),
            ink,
            Alignment::Center,
        );
        for (order, Trace { column, colour: own, points }) in (0..).zip(&self.curves) {
            let segments = points.iter().zip(points.iter().skip(1).chain([&None]));
            for (from, to) in segments.filter_map(|(from, to)| Some(((*from)?, to.or(*from)?))) {
                line(&mut canvas, [from, to], PrimitiveStyle::with_stroke(colour(*own), 2));
            }
            text(
                &mut canvas,
                &curves.columns[*column].title,
                at([0.0, 1.0]) + Point::new(0, 18 * order - 14),
                *own,
                Alignment::Left,
            );
        }
        canvas
    }
}

/// With a little room at both ends.
fn range_of(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let (low, high) = values
        .filter(|value| value.is_finite())
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let spare = if high - low > 1e-9 * high.abs() {
        0.03 * (high - low)
    } else {
        Some(0.1 * high.abs()).filter(|spare| *spare > 0.0).unwrap_or(1.0)
    };
    if low > high { [0.0, 1.0] } else { [low - spare, high + spare] }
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
        for Pixel(place, colour) in
            pixels.into_iter().filter(|Pixel(place, _)| area.contains(*place))
        {
            self.pixels[place.y as usize * self.size[0] as usize + place.x as usize] =
                [colour.r(), colour.g(), colour.b()];
        }
        Ok(())
    }
}
