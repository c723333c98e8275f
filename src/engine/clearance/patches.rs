//! Covers the surface of the electrodes with patches.
//!
//! Space is divided into cells that each hold a few faces, none of them strongly curved. A patch is
//! the part of one face, edge or corner in one cell, with a point at which it bounds metal. The
//! cells follow the faces and not the grid, so no wire or foil is too thin to be found.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::faces_of_tree::{FacePart, Faces};
use super::feature::{Feature, Spot, Surfaces};
use super::nearest::box_at;
use crate::base::{Failure, Progress};
use crate::geometry::{Bounds, Vector};

/// No cell is longer than this fraction of the metal, and none is divided below the second.
const LARGEST_CELL: f64 = 1.0 / 6.0;
const SMALLEST_CELL: f64 = 1.0 / 4000.0;
/// Cells are divided for a curved face only while there are fewer cells than this.
const MAX_CELLS_FOR_CURVES: usize = 4000;
const MAX_CELLS: usize = 200_000;
/// A cell that holds more surfaces than this is divided.
const MAX_SURFACES: usize = 10;
/// The limit on the features that are tried in all the cells.
const MAX_FEATURES: usize = 30_000_000;

/// A point at which a feature bounds an electrode.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub feature: Feature,
    /// The point on the feature.
    pub point: Vector,
    /// The same point, or one just beside it, that is in the electrode.
    pub inside: Vector,
    pub potential: f64,
    /// The length of the diagonal of the patch's cell.
    pub reach: f64,
}

struct Cell {
    bounds: Bounds,
    /// The indices of the parts of faces that may pass through the cell.
    parts: Vec<u32>,
}

/// Returns the patches, each with a box around it. Returns `None` if there is too much to try.
pub fn patches(
    surfaces: &Surfaces<'_>,
    faces: &Faces,
    progress: &Progress,
) -> Result<Option<Vec<(Bounds, Patch)>>, Failure> {
    let cells = cells(surfaces, faces, progress)?;
    let mut remaining = MAX_FEATURES;
    for cell in &cells {
        progress.check()?;
        let count = features(&cell.surfaces(faces), surfaces.dimensions(), remaining).len();
        if count >= remaining {
            return Ok(None);
        }
        remaining -= count;
    }
    progress.begin_stage(cells.len());
    let found = cells.par_iter().map(|cell| {
        progress.advance(1)?;
        progress.during(|| cell.patches(surfaces, faces, progress))
    });
    let found: Vec<Vec<_>> = found.collect::<Result<_, Failure>>()?;
    let found = found.concat();
    log::debug!(
        "{} faces give {} patches in {} cells",
        faces.parts.len(),
        found.len(),
        cells.len()
    );
    Ok(Some(found))
}

fn cells(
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
    let mut level = vec![Cell { bounds, parts: (0..faces.parts.len() as u32).collect() }];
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
                || held.len() > MAX_SURFACES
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

fn corners(bounds: &Bounds) -> [Vector; 8] {
    let ends = [bounds.min, bounds.max];
    std::array::from_fn(|index| Vector::from_fn(|axis, _| ends[index >> axis & 1][axis]))
}

/// Lists the features that some surfaces may form, the corners first. It stops soon after `limit`.
fn features(held: &[(u32, Bounds)], dimensions: usize, limit: usize) -> Vec<Feature> {
    let mut found = Vec::new();
    for (first, (a, a_bounds)) in held.iter().enumerate() {
        found.push(Feature::of(&[*a]));
        let mut crossing = held[first + 1..].to_vec();
        crossing.retain(|(_, bounds)| bounds.meets(a_bounds));
        for (second, (b, b_bounds)) in crossing.iter().enumerate() {
            found.push(Feature::of(&[*a, *b]));
            for (c, c_bounds) in &crossing[second + 1..] {
                if dimensions == 3 && c_bounds.meets(b_bounds) {
                    found.push(Feature::of(&[*a, *b, *c]));
                }
            }
            if found.len() >= limit {
                return found;
            }
        }
    }
    found.sort_by_key(|feature| std::cmp::Reverse(feature.surfaces().len()));
    found
}

impl Cell {
    /// Returns the surfaces in the cell in rising order, each with a box around its parts.
    fn surfaces(&self, faces: &Faces) -> Vec<(u32, Bounds)> {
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
                cells.push(Self { bounds, parts });
            }
        }
        cells
    }

    fn patches(
        &self,
        surfaces: &Surfaces<'_>,
        faces: &Faces,
        progress: &Progress,
    ) -> Vec<(Bounds, Patch)> {
        let held = self.surfaces(faces);
        let padded = self.bounds.grown(Vector::repeat(surfaces.nudge));
        let reach = self.bounds.size().norm();
        let mut patches = Vec::new();
        // An edge bounds the metal that its corners do, even if its middle is in empty space. The
        // same is true of a face and its edges.
        let mut inherited: BTreeMap<Feature, Vec<Patch>> = BTreeMap::new();
        let features = features(&held, surfaces.dimensions(), usize::MAX);
        for feature in features.into_iter().take_while(|_| progress.check().is_ok()) {
            let own = held.iter().filter(|(surface, _)| feature.surfaces().contains(surface));
            let window = own.fold(padded, |window, (_, bounds)| window.intersection(bounds));
            if window.is_empty() {
                continue;
            }
            let is_corner = surfaces.is_corner(feature);
            let mut found: Vec<Patch> = Vec::new();
            for spot in spots(surfaces, feature, &window) {
                let before = found.len();
                for (potential, inside) in surfaces.metal_at(&spot) {
                    if found[before..].iter().all(|patch| patch.potential != potential) {
                        found.push(Patch { feature, point: spot.point, inside, potential, reach });
                    }
                }
            }
            for patch in inherited.remove(&feature).unwrap_or_default() {
                if found.iter().all(|known| known.potential != patch.potential) {
                    found.push(Patch { feature, ..patch });
                }
            }
            for patch in found {
                for wider in feature.wider() {
                    inherited.entry(wider).or_default().push(patch);
                }
                let around = if is_corner { None } else { box_around(surfaces, &patch, &window) };
                let bounds = box_at(patch.point).union(&around.unwrap_or(Bounds::EMPTY));
                patches.push((bounds, patch));
            }
        }
        patches
    }
}

/// Returns a point of a face or an edge in or near a window, or every point of a corner in it.
fn spots(surfaces: &Surfaces<'_>, feature: Feature, window: &Bounds) -> Vec<Spot> {
    let is_corner = surfaces.is_corner(feature);
    let is_plane = |surface: &u32| surfaces.faces[*surface as usize].is_plane();
    let within_array = window.intersection(&surfaces.region);
    if within_array.is_empty() {
        return Vec::new();
    }
    let accepted =
        if is_corner { *window } else { window.grown(Vector::repeat(window.size().max() / 4.0)) };
    let mut starts = vec![within_array.centre()];
    // Curved surfaces can meet in several corners, and can be parallel at the first start.
    if !feature.surfaces().iter().all(is_plane) {
        starts.extend(&corners(&within_array)[..1 << surfaces.dimensions()]);
    }
    let mut spots: Vec<Spot> = Vec::new();
    for spot in starts.into_iter().filter_map(|start| surfaces.settle(feature, start)) {
        let is_new = spots.iter().all(|known| (known.point - spot.point).norm() > surfaces.nudge);
        if is_new && accepted.contains(spot.point) {
            spots.push(spot);
        }
        if !is_corner {
            break;
        }
    }
    spots
}

/// Returns a box around the part of a patch's feature that is in a window.
fn box_around(surfaces: &Surfaces<'_>, patch: &Patch, window: &Bounds) -> Option<Bounds> {
    let spot = surfaces.settle(patch.feature, patch.point)?;
    let centre = spot.point + spot.along * (window.centre() - spot.point);
    let mut half_size = spot.along.abs() * window.size() / 2.0;
    for (surface, step) in patch.feature.surfaces().iter().zip(spot.steps) {
        let face = &surfaces.faces[*surface as usize];
        if face.is_plane() {
            continue;
        }
        // A curved face leaves its tangent plane by no more than it does at a corner.
        let gradient = face.slope_at(spot.point).gradient;
        let sag_at = |corner: Vector| {
            (face.slope_at(corner).value - gradient.dot(&(corner - spot.point))).abs()
        };
        let sag = corners(window).into_iter().map(sag_at).fold(0.0, f64::max);
        half_size += step.abs() * sag / gradient.norm();
    }
    Some(box_at(centre).grown(half_size).intersection(window))
}
