//! Computes a slice from the exact shapes, pixel by pixel.
//!
//! Positions are fractional indices of an [`ArrayView`], so mirror images are negative. Throughout,
//! `side` is 0 for the rightward direction and 1 for the upward one.

mod dots;
mod lines;
#[cfg(test)]
mod tests;
mod thin_parts;

use rayon::prelude::*;

use super::Plane;
use crate::array::{Array, ArrayView, ClassId};
use crate::base::{Failure, Progress};
use crate::geometry::{Bounds, Fold, Scene, Vector};
use crate::voxel::{ExactInsert, InsertPlan};
use lines::Scan;

/// The class of a position beyond the array's cells.
pub const OUTSIDE: ClassId = ClassId::MAX;

/// Says whether a class is shown.
type IsVisible<'a> = &'a (dyn Fn(ClassId) -> bool + Sync);

/// A rectangle of a plane, divided into pixels. They need not be square.
#[derive(Clone, Debug, PartialEq)]
pub struct PixelPlane {
    pub plane: Plane,
    pub layer: f64,
    pub centre: [f64; 2],
    pub half_span: [f64; 2],
    /// The width and the height in pixels.
    pub size: [u32; 2],
}

/// The shapes that were inserted into an array.
pub struct Shapes<'a> {
    /// Gives the grid and its symmetry. Its points are not used.
    pub array_view: ArrayView<'a>,
    /// The array before the inserts. Its nearest point shows where there is no shape.
    pub base: &'a Array,
    pub inserts: Vec<(&'a Scene, &'a InsertPlan)>,
}

/// What each pixel of a slice shows, from the bottom row up.
pub struct ShapeSlice {
    /// The classes are those of the base, and then one for each fill of each plan.
    pub classes: Vec<ClassId>,
    /// The potential or the dataset's value, which is NaN beyond the array. This is `None` unless
    /// the value of some class varies from place to place.
    pub values: Option<Vec<f64>>,
}

/// Answers what is at any position, exactly.
pub struct ShapeLocator<'a> {
    array_view: ArrayView<'a>,
    base: &'a Array,
    inserts: Vec<ExactInsert<'a>>,
}

impl PixelPlane {
    /// Returns the size of a pixel along a side, in indices.
    pub fn step(&self, side: usize) -> f64 {
        2.0 * self.half_span[side] / f64::from(self.size[side])
    }

    /// Returns the position of the centre of a pixel. Rows are counted from the bottom.
    pub fn position(&self, pixel: [usize; 2]) -> Vector {
        self.position_of(pixel.map(|index| index as f64))
    }

    /// Returns the position of a place in the picture. The centre of pixel `n` has the place `n`.
    fn position_of(&self, places: [f64; 2]) -> Vector {
        let mut position = Vector::repeat(self.layer);
        for side in 0..2 {
            let start = self.centre[side] - self.half_span[side];
            position[self.plane.axes()[side]] = start + (places[side] + 0.5) * self.step(side);
        }
        position
    }

    /// Returns the place in the picture that has a coordinate along a side.
    fn place(&self, side: usize, coordinate: f64) -> f64 {
        (coordinate - (self.centre[side] - self.half_span[side])) / self.step(side) - 0.5
    }
}

impl Shapes<'_> {
    /// Gives each pixel the class at its centre. A part that is too thin to hold a centre still
    /// gets the pixels nearest to it, if its class is visible.
    pub fn slice(
        &self,
        pixels: &PixelPlane,
        is_visible: &(dyn Fn(ClassId) -> bool + Sync),
        progress: &Progress,
    ) -> Result<ShapeSlice, Failure> {
        let locator = self.locator();
        let has_extent = (0..2).all(|side| {
            pixels.step(side).is_normal()
                && pixels.step(side) > 0.0
                && pixels.centre[side].is_finite()
        });
        let classes = if has_extent && pixels.layer.is_finite() {
            Scan { locator: &locator, pixels, is_visible, progress }.classes()?
        } else {
            vec![OUTSIDE; pixels.size[0] as usize * pixels.size[1] as usize]
        };
        let values = locator.values(pixels, &classes, progress)?;
        Ok(ShapeSlice { classes, values })
    }

    pub fn locator(&self) -> ShapeLocator<'_> {
        let mut first_class = self.base.classes().len() as ClassId;
        let mut inserts = Vec::new();
        for (scene, plan) in &self.inserts {
            inserts.push(ExactInsert::new(scene, plan, first_class));
            first_class += plan.fills.len() as ClassId;
        }
        ShapeLocator { array_view: self.array_view, base: self.base, inserts }
    }
}

impl ShapeLocator<'_> {
    pub fn class_at(&self, position: Vector) -> ClassId {
        let Some(stored) = self.stored(position) else { return OUTSIDE };
        let in_insert = |insert: &ExactInsert<'_>| {
            Some(insert.first_class + insert.fill_at(stored)? as ClassId)
        };
        self.inserts.iter().rev().find_map(in_insert).unwrap_or_else(|| self.base_class(position))
    }

    /// Returns the class of the base's nearest point.
    fn base_class(&self, position: Vector) -> ClassId {
        let Some(stored) = self.stored(position) else { return OUTSIDE };
        let [x, y, z] = self.nearest_point(stored);
        self.base.row_at(y, z).class_at(x)
    }

    /// Returns the potential or the dataset's value, or `None` beyond the array.
    pub fn value_at(&self, position: Vector) -> Option<f64> {
        self.value_of(self.class_at(position), position).filter(|value| !value.is_nan())
    }

    fn value_of(&self, class: ClassId, position: Vector) -> Option<f64> {
        let stored = self.stored(position).filter(|_| class != OUTSIDE)?;
        Some(match self.inserts.iter().rfind(|insert| insert.first_class <= class) {
            Some(insert) => {
                let fill = &insert.plan.fills[(class - insert.first_class) as usize];
                fill.properties.potential.at(stored)
            }
            None => self.base.point(self.nearest_point(stored)).potential,
        })
    }

    /// Returns the value of each pixel's class at the pixel's centre, unless no value varies.
    fn values(
        &self,
        pixels: &PixelPlane,
        classes: &[ClassId],
        progress: &Progress,
    ) -> Result<Option<Vec<f64>>, Failure> {
        let mut fills = self.inserts.iter().flat_map(|insert| &insert.plan.fills);
        let varies = fills.any(|fill| fill.has_varying_potential())
            || self.base.classes().iter().any(|class| class.listed_potential().is_none());
        if !varies {
            return Ok(None);
        }
        let width = pixels.size[0].max(1) as usize;
        let mut values = vec![f64::NAN; classes.len()];
        progress.begin_stage(pixels.size[1] as usize);
        values.par_chunks_mut(width).enumerate().try_for_each(|(y, row)| {
            progress.advance(1)?;
            progress.during(|| {
                for (x, value) in row.iter_mut().enumerate() {
                    let found = self.value_of(classes[y * width + x], pixels.position([x, y]));
                    *value = found.unwrap_or(f64::NAN);
                }
            })
        })?;
        Ok(Some(values))
    }

    /// Returns the place in the stored part of the array that the view shows at a position, or
    /// `None` beyond the array's cells.
    fn stored(&self, position: Vector) -> Option<Vector> {
        let stored = self.stored_box(Bounds { min: position, max: position });
        (!stored.is_empty() && position.sum().is_finite()).then_some(stored.min)
    }

    /// Returns what a box of the view shows of the stored part of the array.
    fn stored_box(&self, mut region: Bounds) -> Bounds {
        let grid = self.array_view.array.grid();
        if self.array_view.is_revolved() {
            region = Fold::Revolve.image(&region);
        }
        for axis in (0..3).filter(|axis| self.array_view.whole && grid.mirror[*axis]) {
            (region.min[axis], region.max[axis]) = region.distances(axis, 0.0);
        }
        region = region.intersection(&grid.index_bounds().grown(Vector::repeat(0.5)));
        if grid.is_flat() && !region.is_empty() { Fold::Flatten.image(&region) } else { region }
    }

    fn nearest_point(&self, stored: Vector) -> [u32; 3] {
        let size = self.base.grid().size;
        [0, 1, 2].map(|axis| ((stored[axis] + 0.5) as u32).min(size[axis] - 1))
    }
}
