//! Follows each row and each column of pixels through the shapes.
//!
//! The rows give every pixel the class at its centre. Rows and columns together cross any foil or
//! wire that runs in the plane.
//!
//! A *place* is a position along a side in pixels, where the centre of pixel `n` is at `n`.

use std::ops::Range;

use rayon::prelude::*;

use super::thin_parts::{Dot, ThinCrossing, ThinParts, keep_unseen};
use super::{IsVisible, OUTSIDE, PixelPlane, ShapeLocator};
use crate::array::{BLANK, ClassId};
use crate::base::{Failure, Progress};
use crate::geometry::{Bounds, Stretch};
use crate::render::Plane;
use crate::voxel::{AxisLine, Section, Span, SpanFinder};

/// Takes the number of a line, and the line with its spans.
type LineTaker<'a> = dyn FnMut(usize, Option<(&ViewLine, &[Span])>) + 'a;

/// The number of neighbouring lines that share a [`Section`].
const BAND_LINES: usize = 32;

/// If a band meets more solids than this, each of its lines gets a section of its own.
const MAX_BAND_PIECES: usize = 100_000;

/// If a line meets more solids than this, only the centres of its pixels are tested.
pub(super) const MAX_LINE_PIECES: usize = 20_000;

/// The work of drawing one slice.
pub(super) struct Scan<'a> {
    pub locator: &'a ShapeLocator<'a>,
    pub pixels: &'a PixelPlane,
    pub is_visible: IsVisible<'a>,
    pub progress: &'a Progress,
}

/// A line of the view, as the stored part of the array has it.
pub(super) struct ViewLine {
    pub stored: AxisLine,
    /// If a mirror or a revolution folds the line in two, this is the stored coordinate of the
    /// fold. For a revolution, that is the line's distance from the axis.
    fold: Option<f64>,
}

impl ViewLine {
    /// Returns the stretches of the view's line that show a stretch of the stored one.
    pub fn images(&self, stored: Stretch) -> impl Iterator<Item = Stretch> + use<> {
        let unfolded = |t: f64| match self.fold {
            Some(fold) if fold > 0.0 => ((t - fold).max(0.0) * (t + fold)).sqrt(),
            _ => t,
        };
        let [from, to] = [stored.from, stored.to].map(unfolded);
        let mirrored = self.fold.map(|_| Stretch { from: -to, to: -from });
        std::iter::once(Stretch { from, to }).chain(mirrored)
    }
}

impl Scan<'_> {
    /// Returns the class of each pixel, from the bottom row up.
    pub fn classes(&self) -> Result<Vec<ClassId>, Failure> {
        let [width, height] = self.pixels.size.map(|count| count as usize);
        let mut classes = vec![BLANK; width * height];
        if classes.is_empty() {
            return Ok(classes);
        }
        self.progress.begin_stage(width + height);
        let row_bands = classes.par_chunks_mut(BAND_LINES * width).enumerate();
        let rows = row_bands.map(|(band, rows)| self.scan_rows(band * BAND_LINES, rows));
        let (rows, dots): (Vec<_>, Vec<_>) = rows.collect::<Result<_, Failure>>()?;
        let column_bands = (0..width).into_par_iter().step_by(BAND_LINES);
        let columns = column_bands
            .map(|first| self.scan_columns(first..width.min(first + BAND_LINES), &classes));
        let columns: Vec<_> = columns.collect::<Result<_, Failure>>()?;

        let thin_parts = ThinParts {
            crossings: [rows, columns].map(|bands| bands.into_iter().flatten().collect()),
            dots: dots.into_iter().flatten().collect(),
        };
        thin_parts.paint(&mut classes, self.is_visible);
        Ok(classes)
    }

    /// Gives the pixels of a band the classes at their centres. Returns the thin parts that each
    /// row crosses, and those that lie between the rows.
    fn scan_rows(
        &self,
        first: usize,
        classes: &mut [ClassId],
    ) -> Result<(Vec<Vec<ThinCrossing>>, Vec<Dot>), Failure> {
        let width = self.pixels.size[0] as usize;
        let rows = first..first + classes.len() / width;
        let mut crossings = Vec::new();
        let section = self.scan_band(0, rows.clone(), &mut |y, found| {
            let row = &mut classes[(y - first) * width..][..width];
            let mut thin = Vec::new();
            match found {
                Some((line, spans)) => {
                    self.paint_row(y, line, spans, row);
                    thin = self.thin_crossings(0, line, spans);
                    keep_unseen(&mut thin, width, |x| row[x]);
                }
                None => {
                    for (x, class) in row.iter_mut().enumerate() {
                        *class = self.locator.class_at(self.pixels.position([x, y]));
                    }
                }
            }
            crossings.push(thin);
        })?;
        let dots = section.map(|section| self.dots(&section, rows, classes)).transpose()?;
        Ok((crossings, dots.unwrap_or_default()))
    }

    /// Returns the thin parts that each column crosses.
    fn scan_columns(
        &self,
        columns: Range<usize>,
        classes: &[ClassId],
    ) -> Result<Vec<Vec<ThinCrossing>>, Failure> {
        let [width, height] = self.pixels.size.map(|count| count as usize);
        let mut crossings = Vec::new();
        self.scan_band(1, columns, &mut |x, found| {
            let thin = found.map(|(line, spans)| self.thin_crossings(1, line, spans));
            let mut thin = thin.unwrap_or_default();
            keep_unseen(&mut thin, height, |y| classes[y * width + x]);
            crossings.push(thin);
        })?;
        Ok(crossings)
    }

    /// Finds the spans of some lines that run along a side. `take_line` gets `None` for a line that
    /// cannot be followed. Returns the section of the whole band, if it has one.
    fn scan_band(
        &self,
        side: usize,
        lines: Range<usize>,
        take_line: &mut LineTaker<'_>,
    ) -> Result<Option<Section<'_>>, Failure> {
        // A line starts and ends beyond the picture, so that the border cuts no part thin.
        let places = Stretch { from: -1.5, to: f64::from(self.pixels.size[side]) + 0.5 };
        let line_at = |across: f64| self.line(side, across, places);
        // The box reaches to the next band, so that it holds the wires between the two.
        let edges = [lines.start as f64 - 0.5, lines.end as f64 - 0.5];
        let region = self.stored_box(side, places, Stretch { from: edges[0], to: edges[1] });
        let inserts = &self.locator.inserts;
        let section = Section::new(inserts, &region, MAX_BAND_PIECES);
        let mut finder = SpanFinder::default();
        for index in lines {
            self.progress.during(|| {
                let Some(line) = line_at(index as f64) else { return take_line(index, None) };
                let own_section = match section {
                    Some(_) => None,
                    None => Section::new(inserts, &line.stored.bounds(), MAX_LINE_PIECES),
                };
                let spans = match section.as_ref().or(own_section.as_ref()) {
                    _ if line.stored.stretch.is_empty() => Some(&[][..]),
                    Some(section) => Some(finder.spans(section, &line.stored)),
                    None => None,
                };
                take_line(index, spans.map(|spans| (&line, spans)));
            })?;
            self.progress.advance(1)?;
        }
        Ok(section)
    }

    /// Returns a box around what a rectangle of the picture shows of the stored part. The
    /// rectangle is given by its places along a side, and across that side.
    fn stored_box(&self, side: usize, along: Stretch, across: Stretch) -> Bounds {
        let corner = |along: f64, across: f64| {
            self.pixels.position_of(if side == 0 { [along, across] } else { [across, along] })
        };
        let view = Bounds::between(corner(along.from, across.from), corner(along.to, across.to));
        self.locator.stored_box(view)
    }

    /// Returns the line that runs along a side, at the place `across` on the other side. Its
    /// stretch is empty if it misses the array. Returns `None` if the plane cuts across a flat
    /// array, which has no depth to follow.
    pub fn line(&self, side: usize, across: f64, places: Stretch) -> Option<ViewLine> {
        let view = self.locator.array_view;
        let grid = view.array.grid();
        if grid.is_flat() && !view.is_revolved() && self.pixels.plane != Plane::Xy {
            return None;
        }
        let view_axis = self.pixels.plane.axes()[side];
        let is_radial = view.is_revolved() && view_axis > 0;
        let axis = if is_radial { 1 } else { view_axis };

        let mut start = self.pixels.position_of([across; 2]);
        start[view_axis] = 0.0;
        let fold = if is_radial {
            Some(start.yz().norm())
        } else {
            (view.whole && grid.mirror[axis]).then_some(0.0)
        };
        let Bounds { mut min, max } =
            self.stored_box(side, places, Stretch { from: across, to: across });
        let misses = Bounds { min, max }.is_empty();
        let stretch =
            if misses { Stretch::EMPTY } else { Stretch { from: min[axis], to: max[axis] } };
        min[axis] = 0.0;
        let stored = AxisLine { axis, origin: min, stretch, resolution: self.pixels.step(side) };
        Some(ViewLine { stored, fold })
    }

    /// Returns the places of the ends of each image of a span.
    fn places(&self, side: usize, line: &ViewLine, span: &Span) -> impl Iterator<Item = [f64; 2]> {
        let images = line.images(span.stretch);
        images.map(move |image| [image.from, image.to].map(|end| self.pixels.place(side, end)))
    }

    fn paint_row(&self, y: usize, line: &ViewLine, spans: &[Span], row: &mut [ClassId]) {
        row.fill(OUTSIDE);
        let position = |x: usize| self.pixels.position([x, y]);
        for span in spans {
            for ends in self.places(0, line, span) {
                let [start, end] = ends.map(|place| (place.ceil() as usize).min(row.len()));
                match span.class {
                    Some(class) => row[start..end].fill(class),
                    None if self.locator.base.is_blank() => row[start..end].fill(BLANK),
                    None => {
                        for (x, class) in (start..).zip(&mut row[start..end]) {
                            *class = self.locator.base_class(position(x));
                        }
                    }
                }
            }
        }

        // The spans cannot decide a centre that lies almost on a surface.
        let tolerances = self.locator.inserts.iter().map(|it| it.span_tolerance(line.stored.axis));
        let tolerance = tolerances.fold(1e-9, f64::max) / self.pixels.step(0) + 1e-6;
        for place in spans.iter().flat_map(|span| self.places(0, line, span)).flatten() {
            let end = ((place + tolerance + 1.0) as usize).min(row.len());
            let start = ((place - tolerance + 1.0) as usize).min(end);
            for (x, class) in (start..).zip(&mut row[start..end]) {
                *class = self.locator.class_at(position(x));
            }
        }
    }

    /// Returns the visible spans of a line that fall between two centres.
    pub fn thin_crossings(
        &self,
        side: usize,
        line: &ViewLine,
        spans: &[Span],
    ) -> Vec<ThinCrossing> {
        let mut crossings = Vec::new();
        for span in spans.iter().filter(|span| !span.is_sliver) {
            let Some(class) = span.class else { continue };
            for [from, to] in self.places(side, line, span) {
                if to - from < 1.0 && (self.is_visible)(class) {
                    let place = from.midpoint(to);
                    crossings.push(ThinCrossing { place, thickness: to - from, class });
                }
            }
        }
        crossings
    }
}
