//! Covers the surface of the electrodes with patches. A patch is the part of one face, edge or
//! corner in one cell, with a point at which it bounds metal.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::cells::{Cell, cells, corners};
use super::faces_of_tree::Faces;
use super::feature::{Feature, Spot, Surfaces};
use super::nearest::box_at;
use crate::base::{Failure, Progress};
use crate::geometry::{Bounds, Vector};

/// The limit on the features that are tried in all the cells.
const MAX_FEATURES: usize = 10_000_000;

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
        progress.during(|| patches_in(cell, surfaces, faces, progress))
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

/// Returns the patches of one cell.
fn patches_in(
    cell: &Cell,
    surfaces: &Surfaces<'_>,
    faces: &Faces,
    progress: &Progress,
) -> Vec<(Bounds, Patch)> {
    let held = cell.surfaces(faces);
    let padded = cell.bounds.grown(Vector::repeat(surfaces.nudge));
    let reach = cell.bounds.size().norm();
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

/// Returns a point of a face or an edge in or near a window, or every point of a corner in it.
fn spots(surfaces: &Surfaces<'_>, feature: Feature, window: &Bounds) -> Vec<Spot> {
    let within_array = window.intersection(&surfaces.region);
    if within_array.is_empty() {
        return Vec::new();
    }
    let mut starts = vec![within_array.centre()];
    starts.extend(&corners(&within_array)[..1 << surfaces.dimensions()]);
    let is_straight = surfaces.is_straight(feature);
    let is_corner = surfaces.is_corner(feature);
    // Curved surfaces can meet in several corners, and can be parallel at the first start.
    let mut settled = starts.into_iter().map(|start| surfaces.settle(feature, start));
    let Some(first) =
        (if is_straight { settled.next().flatten() } else { settled.find_map(|spot| spot) })
    else {
        return Vec::new();
    };
    let is_within = |spot: &Spot| window.contains(spot.point);
    if is_corner {
        let others = settled.take_while(|_| !is_straight).flatten();
        let mut spots: Vec<Spot> = Vec::new();
        for spot in [first].into_iter().chain(others).filter(is_within) {
            if spots.iter().all(|known| (known.point - spot.point).norm() > surfaces.nudge) {
                spots.push(spot);
            }
        }
        return spots;
    }
    if is_within(&first) {
        return vec![first];
    }
    // The feature may still cut off a corner of the window.
    let is_near = window.grown(Vector::repeat(window.size().max() / 4.0)).contains(first.point);
    if is_near { vec![settled.flatten().find(is_within).unwrap_or(first)] } else { Vec::new() }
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
