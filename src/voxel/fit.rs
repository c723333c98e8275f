//! Proposes an array for a geometry that does not define one.

use super::plan::{outermost, place_fills};
use crate::array::Grid;
use crate::scene::shape::FLAT_DEPTH;
use crate::scene::{Bounds, Locate, Scene, Vector};
use crate::source::Diagnostic;
use crate::wording::round_step;

const SPARE_CELLS: f64 = 2.0;

/// The least and greatest coordinate of the scene's electrodes along each axis, if it has any.
/// A fill does not count along an axis on which it is endless.
fn scene_bounds(scene: &Scene, initial: &Locate) -> Result<[Option<(f64, f64)>; 3], Diagnostic> {
    // Cells this small leave margins out of the result.
    const CELL: f64 = 1e-6;
    let universe = Bounds::cube(FLAT_DEPTH / CELL);
    let fills = place_fills(scene, &outermost(Vector::repeat(CELL), initial)?, &universe)?;
    let any_electrode = fills.iter().any(|fill| fill.paint.electrode);
    let counted = fills.iter().filter(|fill| fill.paint.electrode || !any_electrode);
    let reaches: Vec<Bounds> =
        counted.map(|fill| fill.body.reach).filter(|reach| !reach.is_empty()).collect();
    Ok([0, 1, 2].map(|axis| {
        let rounded = |cells: f64| (cells * CELL * 1e4).round() / 1e4;
        (reaches.iter().map(|reach| (rounded(reach.min[axis]), rounded(reach.max[axis]))))
            .filter(|(min, max)| max - min < FLAT_DEPTH / 100.0)
            .reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))
    }))
}

/// A planar grid that holds the scene, and `initial` with the move that brings the scene into it. Without a
/// `spacing`, cells are 1 mm unless that gives very few points or very many.
pub fn fitting_grid(
    scene: &Scene,
    mut initial: Locate,
    spacing: Option<f64>,
) -> Result<(Grid, Locate), Diagnostic> {
    const ENDLESS_CELLS: f64 = 50.0;
    if let Some(tree) = &scene.tree {
        let placed = outermost(Vector::repeat(1.0), &initial)?;
        return grid_around(scene, &tree.view().mapped(&placed.forward), initial, spacing);
    }
    let bounds = scene_bounds(scene, &initial)?;
    // The array's origin stays the geometry's own, unless the geometry lies on both sides of it.
    let extent = |(min, max): (f64, f64)| max - min.min(0.0);
    let longest = bounds.into_iter().flatten().map(extent).fold(0.0, f64::max);
    let most_cells = if bounds[2].is_none() { 4000.0 } else { 400.0 };
    let cell = spacing.unwrap_or_else(|| match longest {
        0.0 => 1.0,
        short if short < 10.0 => round_step(short / 100.0),
        long if long > most_cells => round_step(long / most_cells),
        _ => 1.0,
    });
    let mut grid = Grid { spacing: [cell; 3], ..Grid::planar([1; 3]) };
    for (axis, range) in bounds.into_iter().enumerate() {
        let (before, after) = match range {
            Some((min, max)) if min < 0.0 => {
                ((-min / cell).ceil() + SPARE_CELLS, (max / cell).ceil() + SPARE_CELLS)
            }
            Some((_, max)) => (0.0, (max / cell).ceil() + SPARE_CELLS),
            None if axis == 2 => (0.0, 0.0),
            None => (ENDLESS_CELLS, ENDLESS_CELLS),
        };
        grid.size[axis] = (before + after + 1.0) as u32;
        initial.offset[axis] += before * cell;
    }
    grid.validate()
        .map_err(|cause| Diagnostic::error(format!("no array fits this geometry: {cause}")))?;
    Ok((grid, initial))
}

/// A grid around a box, with a point at each whole number of cells from the geometry's origin, and
/// `initial` with the move that goes with it. A box of no depth gets a flat grid.
pub fn grid_around(
    scene: &Scene,
    region: &Bounds,
    mut initial: Locate,
    spacing: Option<f64>,
) -> Result<(Grid, Locate), Diagnostic> {
    // A value that varies is worked out, and stored, point by point.
    let mut paints = scene.tree.iter().flat_map(|tree| &tree.paints);
    let most_points =
        if paints.any(|paint| paint.potential.fixed().is_none()) { 1e6 } else { 12e6 };
    // What is one point thick must still be seen.
    let has_thin = scene.tree.as_ref().is_some_and(|tree| tree.thin_margin > 0.0);
    let longest_side = if has_thin { 500.0 } else { 2000.0 };
    let region = if region.is_empty() { Bounds::cube(1.0) } else { *region };
    let size = region.size();
    let is_flat = size.z == 0.0;
    let sides = &size.as_slice()[..if is_flat { 2 } else { 3 }];
    let points =
        |cell: f64| sides.iter().map(|side| side / cell + 2.0 * SPARE_CELLS).product::<f64>();
    let finest = (size.max() / longest_side).max(1e-12);
    let power = finest.log10().floor() as i32;
    let round = |power: i32| {
        [10.0, 15.0, 20.0, 25.0, 40.0, 50.0, 80.0].map(|step| match power - 1 {
            up @ 0.. => step * 10f64.powi(up),
            down => step / 10f64.powi(-down),
        })
    };
    let fitting = (power..power + 6)
        .flat_map(round)
        .find(|cell| *cell >= finest && points(*cell) <= most_points);
    let cell = spacing.or(fitting).unwrap_or(1.0);
    let mut grid = Grid { spacing: [cell; 3], ..Grid::planar([1; 3]) };
    for axis in 0..if is_flat { 2 } else { 3 } {
        let first = (region.min[axis] / cell + 1e-6).floor() - SPARE_CELLS;
        grid.size[axis] =
            ((region.max[axis] / cell - 1e-6).ceil() + SPARE_CELLS - first + 1.0) as u32;
        initial.offset[axis] -= first * cell;
    }
    initial.offset[2] -= if is_flat { region.min.z } else { 0.0 };
    grid.validate_at_any_scale()
        .map_err(|cause| Diagnostic::error(format!("no array fits this geometry: {cause}")))?;
    Ok((grid, initial))
}
