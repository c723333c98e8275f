//! Finds the wires that pierce a slice between its rows and columns. Each gets a short row of its
//! own, through the place where its shape says that it should be.

use std::ops::Range;

use super::lines::{MAX_LINE_PIECES, Scan};
use super::thin_parts::{Dot, ThinCrossing};
use crate::array::ClassId;
use crate::base::Failure;
use crate::geometry::{Stretch, Vector};
use crate::voxel::{Section, SpanFinder};

impl Scan<'_> {
    /// Looks for the wires that pierce a band of rows. `classes` has the pixels of those rows.
    pub fn dots(
        &self,
        section: &Section<'_>,
        rows: Range<usize>,
        classes: &[ClassId],
    ) -> Result<Vec<Dot>, Failure> {
        let width = self.pixels.size[0] as usize;
        let mut is_dotted = vec![false; classes.len()];
        let mut finder = SpanFinder::default();
        let mut dots = Vec::new();
        for (places, expected) in self.piercings(section) {
            let [x, y] = places.map(f64::round);
            if !(x >= 0.0 && x < width as f64 && y >= rows.start as f64 && y < rows.end as f64) {
                continue;
            }
            let pixel = (y as usize - rows.start) * width + x as usize;
            let is_settled = |class: ClassId| classes[pixel] == class || !(self.is_visible)(class);
            if is_dotted[pixel] || expected.is_some_and(is_settled) {
                continue;
            }
            let around = Stretch { from: places[0] - 1.5, to: places[0] + 1.5 };
            let Some(line) = self.line(0, places[1], around) else { continue };
            let bounds = line.stored.bounds();
            if !line.stored.stretch.is_empty()
                && let Some(near) = Section::new(&self.locator.inserts, &bounds, MAX_LINE_PIECES)
            {
                let spans = self.progress.during(|| finder.spans(&near, &line.stored))?;
                // The ends of this short line cut thick parts thin.
                let is_central = |crossing: &ThinCrossing| (crossing.place - places[0]).abs() < 1.0;
                for crossing in self.thin_crossings(0, &line, spans).into_iter().filter(is_central)
                {
                    is_dotted[pixel] = true;
                    dots.push(Dot { row: y as usize, crossing });
                }
            }
        }
        Ok(dots)
    }

    /// Returns the places at which a wire might pierce the picture, as
    /// [`Section::for_each_piercing`] describes.
    fn piercings(&self, section: &Section<'_>) -> Vec<([f64; 2], Option<ClassId>)> {
        let view = self.locator.array_view;
        let [right, up, normal] = self.pixels.plane.axes();
        if view.is_revolved() && normal == 0 {
            // Everything here is a ring, and only one on the axis can be small.
            return vec![([0, 1].map(|side| self.pixels.place(side, 0.0)), None)];
        }
        let anywhere = Stretch { from: 0.0, to: 0.0 };
        let [Some(row), Some(column)] = [0, 1].map(|side| self.line(side, 0.0, anywhere)) else {
            return Vec::new();
        };
        let (stored_axes, layer) = match self.locator.stored(Vector::ith(normal, self.pixels.layer))
        {
            Some(_) if view.is_revolved() => ([0, 1, 2], 0.0),
            Some(stored) => ([right, up, normal], stored[normal]),
            None => return Vec::new(),
        };
        let mut found = Vec::new();
        section.for_each_piercing(stored_axes[2], layer, &mut |point, class| {
            let [x, y] = [0, 1].map(|side| point[stored_axes[side]]);
            for x in row.images(Stretch { from: x, to: x }) {
                for y in column.images(Stretch { from: y, to: y }) {
                    found.push(([self.pixels.place(0, x.to), self.pixels.place(1, y.to)], class));
                }
            }
        });
        found
    }
}
