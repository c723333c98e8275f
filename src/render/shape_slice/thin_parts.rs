//! Gives pixels to the parts that are too thin to hold the centre of one.
//!
//! A *line* is a row of pixels if `side` is 0, and a column if it is 1. A *place* is a position
//! along a line, where the centre of pixel `n` is at `n`.

use super::{IsVisible, OUTSIDE};
use crate::array::ClassId;

/// Where a line crosses a part in less than a pixel.
#[derive(Clone, Copy)]
pub(super) struct ThinCrossing {
    pub place: f64,
    /// The length of the crossing, in pixels.
    pub thickness: f64,
    pub class: ClassId,
}

/// A thin part that was found between the rows, and the row that is nearest to it.
pub(super) struct Dot {
    pub row: usize,
    pub crossing: ThinCrossing,
}

/// All the thin parts of a picture.
pub(super) struct ThinParts {
    /// For each side, the crossings of each line in order.
    pub crossings: [Vec<Vec<ThinCrossing>>; 2],
    pub dots: Vec<Dot>,
}

impl ThinCrossing {
    /// Returns the pixels whose centres are on either side of the crossing, the nearer one first.
    fn pixels(&self) -> [isize; 2] {
        let nearest = (self.place + 0.5).floor();
        let other = if self.place < nearest { nearest - 1.0 } else { nearest + 1.0 };
        [nearest as isize, other as isize]
    }
}

/// Sorts the crossings of a line, and keeps those whose class is in neither pixel beside them. Of
/// several in one pixel, it keeps the thickest.
pub(super) fn keep_unseen(
    crossings: &mut Vec<ThinCrossing>,
    length: usize,
    class_of: impl Fn(usize) -> ClassId,
) {
    let is_on_line = |pixel: isize| (0..length as isize).contains(&pixel);
    crossings.retain(|crossing| {
        let shows_it =
            |pixel: isize| is_on_line(pixel) && class_of(pixel as usize) == crossing.class;
        let [nearest, other] = crossing.pixels();
        is_on_line(nearest) && !shows_it(nearest) && !shows_it(other)
    });
    crossings.sort_unstable_by(|a, b| a.place.total_cmp(&b.place));
    crossings.dedup_by(|next, kept| {
        let shares_pixel = next.pixels()[0] == kept.pixels()[0];
        // Layers of equal thickness must not take turns, as rounding would make them do.
        if shares_pixel && next.thickness > 1.001 * kept.thickness {
            *kept = *next;
        }
        shares_pixel
    });
}

/// The pixels of a picture, as lines along one side.
#[derive(Clone, Copy)]
struct Lines<'a> {
    classes: &'a [ClassId],
    size: [usize; 2],
    side: usize,
}

impl Lines<'_> {
    fn index(&self, line: isize, pixel: isize) -> Option<usize> {
        let [x, y] = if self.side == 0 { [pixel, line] } else { [line, pixel] };
        let [width, height] = self.size.map(|count| count as isize);
        ((0..width).contains(&x) && (0..height).contains(&y)).then(|| (y * width + x) as usize)
    }

    fn class(&self, line: isize, pixel: isize) -> ClassId {
        self.index(line, pixel).map_or(OUTSIDE, |index| self.classes[index])
    }

    /// Whether a line has the class of a crossing in a pixel near the crossing's place.
    fn shows_near(&self, line: isize, crossing: &ThinCrossing) -> bool {
        let before = crossing.place.floor() as isize;
        (before - 1..=before + 2).any(|pixel| self.class(line, pixel) == crossing.class)
    }

    /// Returns the index of the pixel that should show a crossing. That is the nearer of the two
    /// beside it, unless that pixel is all that the line has of another visible part.
    fn pixel_for(
        &self,
        line: isize,
        crossing: &ThinCrossing,
        is_visible: IsVisible<'_>,
    ) -> Option<usize> {
        let can_spare = |pixel: &isize| {
            let [before, own, after] = [-1, 0, 1].map(|step| self.class(line, pixel + step));
            own != OUTSIDE && (own == before || own == after || !is_visible(own))
        };
        self.index(line, crossing.pixels().into_iter().find(can_spare)?)
    }
}

impl ThinParts {
    /// Paints the thin parts over the classes at the pixels' centres.
    pub fn paint(&self, classes: &mut [ClassId], is_visible: IsVisible<'_>) {
        let size = [self.crossings[1].len(), self.crossings[0].len()];
        let mut strokes = Vec::new();
        for side in 0..2 {
            let lines = Lines { classes, size, side };
            for (line, crossings) in (0..).zip(&self.crossings[side]) {
                for crossing in crossings.iter().filter(|it| !self.is_tip(lines, line, it)) {
                    strokes
                        .extend(lines.pixel_for(line, crossing, is_visible).zip(Some(*crossing)));
                }
            }
        }
        apply(strokes, classes);

        let rows = Lines { classes, size, side: 0 };
        let strokes = self.dots.iter().filter_map(|Dot { row, crossing }| {
            let row = *row as isize;
            let [nearest, _] = crossing.pixels();
            let shows_in = |line: isize| {
                (nearest - 1..=nearest + 1).any(|pixel| rows.class(line, pixel) == crossing.class)
            };
            if (row - 1..=row + 1).any(shows_in) {
                return None;
            }
            Some((rows.pixel_for(row, crossing, is_visible)?, *crossing))
        });
        apply(strokes.collect(), classes);
    }

    /// Whether a crossing only grazes a part that the next line shows. A foil would go on to the
    /// line on the other side.
    fn is_tip(&self, lines: Lines<'_>, line: isize, crossing: &ThinCrossing) -> bool {
        let goes_on_to = |next: isize| {
            let others =
                usize::try_from(next).ok().and_then(|it| self.crossings[lines.side].get(it));
            let others = others.map_or(&[][..], Vec::as_slice);
            let first = others.partition_point(|other| other.place < crossing.place - 1.5);
            let mut near = others[first..].iter().take_while(|it| it.place <= crossing.place + 1.5);
            near.any(|other| other.class == crossing.class)
        };
        match [line - 1, line + 1].map(|next| lines.shows_near(next, crossing)) {
            [true, false] => !goes_on_to(line + 1),
            [false, true] => !goes_on_to(line - 1),
            _ => false,
        }
    }
}

/// Paints each crossing on its pixel. Where several have one pixel, the thickest gets it.
fn apply(mut strokes: Vec<(usize, ThinCrossing)>, classes: &mut [ClassId]) {
    strokes.sort_by(|a, b| a.1.thickness.total_cmp(&b.1.thickness));
    for (index, crossing) in strokes {
        classes[index] = crossing.class;
    }
}
