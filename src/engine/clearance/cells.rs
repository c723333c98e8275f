//! Divides space into cells that each hold a few faces, none of them strongly curved. The cells
//! follow the faces and not the grid, so no wire or foil is too thin to be found.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::faces_of_tree::{FacePart, Faces};
use super::feature::Surfaces;
use crate::base::{Failure, Progress};
use crate::geometry::{Bounds, Vector};

/// The largest and the smallest size of a cell, as fractions of the size of the metal.
const LARGEST_CELL: f64 = 1.0 / 6.0;
const SMALLEST_CELL: f64 = 1.0 / 4000.0;
/// Cells are divided for a curved face only while there are fewer cells than this.
const MAX_CELLS_FOR_CURVES: usize = 4000;
const MAX_CELLS: usize = 200_000;
/// A cell that holds more surfaces than this is divided.
const MAX_SURFACES: usize = 10;
/// The same limit for surfaces that dividing does not part, such as planes that share a line.
const MAX_INSEPARABLE_SURFACES: usize = 48;

pub struct Cell {
    pub bounds: Bounds,
    /// The indices of the parts of faces that may pass through the cell.
    parts: Vec<u32>,
    /// The cell is divided if it holds more surfaces than this.
    max_surfaces: usize,
}

/// Returns the cells in which a face may bound metal.
pub fn cells(
    surfaces: &Surfaces<'_>,
    faces: &Faces,
    progress: &Progress,
) -> Result<Vec<Cell>, Failure> {
    let bounds = faces.metal.bounds().intersection(&surfaces.region);
    if bounds.is_empty() {
        return Ok(Vec::new());
    }
    let longest = bounds.size().max();
    let mut finished = Vec::new();
    let parts = (0..faces.parts.len() as u32).collect();
    let mut level = vec![Cell { bounds, parts, max_surfaces: MAX_SURFACES }];
    while !level.is_empty() {
        let count = finished.len() + level.len();
        let needs_dividing = |cell: &Cell| {
            let size = cell.bounds.size().max();
            if size <= SMALLEST_CELL * longest || count > MAX_CELLS {
                return false;
            }
            let held = cell.surfaces(faces);
            let is_curved = |(surface, _): &(u32, Bounds)| cell.is_curved(surfaces, *surface);
            size > LARGEST_CELL * longest
                || held.len() > cell.max_surfaces
                || (count < MAX_CELLS_FOR_CURVES && held.iter().any(is_curved))
        };
        let (large, small): (Vec<Cell>, Vec<Cell>) =
            level.into_par_iter().partition(needs_dividing);
        finished.extend(small);
        let divided = large.par_iter().map(|cell| {
            progress.check()?;
            Ok(cell.divided(faces, surfaces.nudge))
        });
        let divided: Vec<Vec<Cell>> = divided.collect::<Result<_, Failure>>()?;
        level = divided.into_iter().flatten().collect();
    }
    Ok(finished)
}

/// The first four corners have the least z.
pub fn corners(bounds: &Bounds) -> [Vector; 8] {
    let ends = [bounds.min, bounds.max];
    std::array::from_fn(|index| Vector::from_fn(|axis, _| ends[index >> axis & 1][axis]))
}

impl Cell {
    /// Returns the surfaces in the cell in rising order, each with a box around its parts.
    pub fn surfaces(&self, faces: &Faces) -> Vec<(u32, Bounds)> {
        let mut held: BTreeMap<u32, Bounds> = BTreeMap::new();
        for part in self.parts.iter().map(|index| &faces.parts[*index as usize]) {
            let bounds = held.entry(part.surface).or_insert(part.bounds);
            *bounds = bounds.union(&part.bounds);
        }
        held.into_iter().collect()
    }

    /// Whether a surface's normal turns by more than about 35° from the middle to a corner.
    fn is_curved(&self, surfaces: &Surfaces<'_>, surface: u32) -> bool {
        let face = &surfaces.faces[surface as usize];
        if face.is_plane() {
            return false;
        }
        let normal_at = |point: Vector| face.slope_at(point).gradient.normalize();
        let middle = normal_at(self.bounds.centre());
        corners(&self.bounds).into_iter().any(|corner| normal_at(corner).dot(&middle) < 0.8)
    }

    /// Halves the cell along its longer axes, and keeps the pieces in which a face may bound metal.
    fn divided(&self, faces: &Faces, padding: f64) -> Vec<Self> {
        /// A cut through the very middle would often lie in a face, which both pieces then hold.
        const CUT: f64 = 0.4921;
        let size = self.bounds.size();
        let mut pieces = vec![self.bounds];
        for axis in (0..3).filter(|axis| size[*axis] > 0.6 * size.max()) {
            let cut = self.bounds.min[axis] + CUT * size[axis];
            for index in 0..pieces.len() {
                let mut upper = pieces[index];
                upper.min[axis] = cut;
                pieces[index].max[axis] = cut;
                pieces.push(upper);
            }
        }
        let mut cells = Vec::new();
        for bounds in pieces {
            if !faces.metal.any(|metal| metal.meets(&bounds), |_| true) {
                continue;
            }
            let padded = bounds.grown(Vector::repeat(padding));
            let passes = |part: &FacePart| {
                part.bounds.meets(&padded)
                    && part.face.meets(&part.used, &padded.intersection(&part.bounds))
            };
            let mut parts = self.parts.clone();
            parts.retain(|index| passes(&faces.parts[*index as usize]));
            if !parts.is_empty() {
                parts.shrink_to_fit();
                cells.push(Self { bounds, parts, max_surfaces: MAX_SURFACES });
            }
        }
        let count = self.surfaces(faces).len();
        let mut as_crowded: Vec<&mut Self> = cells.iter_mut().collect();
        as_crowded.retain(|cell| cell.surfaces(faces).len() == count);
        if as_crowded.len() > 1 {
            for cell in as_crowded {
                cell.max_surfaces = MAX_INSEPARABLE_SURFACES;
            }
        }
        cells
    }
}
