//! Chooses a grid for a geometry that does not define an array.

use super::plan::{place_fills, scene_to_indices};
use crate::array::Grid;
use crate::base::Diagnostic;
use crate::base::wording::round_step;
use crate::geometry::shape::FLAT_DEPTH;
use crate::geometry::{Bounds, Fills, Locate, Scene, Vector};

/// The number of empty cells that are left beyond the geometry.
const PADDING_CELLS: f64 = 2.0;

/// A grid that geomf chose, and where it lies.
#[derive(Clone, Debug)]
pub struct FittedGrid {
    pub grid: Grid,
    /// The position of grid point (0, 0, 0), in millimetres.
    pub origin: Vector,
}

/// Returns the least and the greatest coordinate of the scene's electrodes along each axis. If the
/// scene has no electrodes, all its fills count. A fill does not count along an axis on which it is
/// infinite, and an axis on which no fill counts gets `None`.
fn scene_bounds(scene: &Fills, initial: &Locate) -> Result<[Option<(f64, f64)>; 3], Diagnostic> {
    // Margins are measured in cells, so cells this small keep them out of the result.
    const CELL: f64 = 1e-6;
    let window = Bounds::cube(FLAT_DEPTH / CELL);
    let outer = scene_to_indices(Vector::repeat(CELL), initial)?;
    let fills = place_fills(scene, &outer, &window)?;
    let any_electrode = fills.iter().any(|fill| fill.properties.electrode);
    let boxes: Vec<Bounds> = fills
        .iter()
        .filter(|fill| fill.properties.electrode || !any_electrode)
        .map(|fill| fill.body.bounds)
        .filter(|bounds| !bounds.is_empty())
        .collect();
    let rounded_length = |cells: f64| (cells * CELL * 1e4).round() / 1e4;
    Ok([0, 1, 2].map(|axis| {
        boxes
            .iter()
            .map(|bounds| (rounded_length(bounds.min[axis]), rounded_length(bounds.max[axis])))
            .filter(|(min, max)| max - min < FLAT_DEPTH / 100.0)
            .reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))
    }))
}

/// Returns a planar grid that holds the scene under the transform `initial`. Without a `spacing`,
/// cells are 1 mm, unless that gives very few points or very many.
pub fn fitting_grid(
    scene: &Scene,
    initial: &Locate,
    spacing: Option<f64>,
) -> Result<FittedGrid, Diagnostic> {
    /// The number of cells on each side of the origin, along an axis on which the scene is
    /// infinite.
    const INFINITE_AXIS_CELLS: f64 = 50.0;
    let fills = match scene {
        Scene::Fills(fills) => fills,
        Scene::Volumes(tree) => {
            let outer = scene_to_indices(Vector::repeat(1.0), initial)?;
            return grid_around(scene, &tree.view().mapped(&outer.forward), spacing);
        }
    };
    let bounds = scene_bounds(fills, initial)?;
    let cell = spacing.unwrap_or_else(|| cell_for_fills(&bounds));
    let mut grid = Grid { spacing: [cell; 3], ..Grid::planar([1; 3]) };
    let mut origin = Vector::zeros();
    for (axis, range) in bounds.into_iter().enumerate() {
        // The array starts at the geometry's origin, unless the geometry has negative coordinates.
        let (cells_before, cells_after) = match range {
            Some((min, max)) if min < 0.0 => {
                ((-min / cell).ceil() + PADDING_CELLS, (max / cell).ceil() + PADDING_CELLS)
            }
            Some((_, max)) => (0.0, (max / cell).ceil() + PADDING_CELLS),
            None if axis == 2 => (0.0, 0.0),
            None => (INFINITE_AXIS_CELLS, INFINITE_AXIS_CELLS),
        };
        grid.size[axis] = (cells_before + cells_after + 1.0) as u32;
        origin[axis] -= cells_before * cell;
    }
    grid.validate().map_err(|cause| cause.after("no array fits this geometry"))?;
    Ok(FittedGrid { grid, origin })
}

/// Chooses the cell size for [`fitting_grid`], from the result of [`scene_bounds`].
fn cell_for_fills(bounds: &[Option<(f64, f64)>; 3]) -> f64 {
    let array_length = |&(min, max): &(f64, f64)| max - min.min(0.0);
    let longest = bounds.iter().flatten().map(array_length).fold(0.0, f64::max);
    let is_flat = bounds[2].is_none();
    let max_cells = if is_flat { 4000.0 } else { 400.0 };
    if longest == 0.0 {
        1.0
    } else if longest < 10.0 {
        round_step(longest / 100.0)
    } else if longest > max_cells {
        round_step(longest / max_cells)
    } else {
        1.0
    }
}

/// Returns a grid around a box. Its points lie at whole numbers of cells from the geometry's
/// origin. A box of no depth gets a flat grid.
pub fn grid_around(
    scene: &Scene,
    region: &Bounds,
    spacing: Option<f64>,
) -> Result<FittedGrid, Diagnostic> {
    let region = if region.is_empty() { Bounds::cube(1.0) } else { *region };
    let size = region.size();
    let is_flat = size.z == 0.0;
    let axes = if is_flat { 2 } else { 3 };
    let cell = spacing.or(cell_for_box(scene, size, axes)).unwrap_or(1.0);
    let mut grid = Grid { spacing: [cell; 3], ..Grid::planar([1; 3]) };
    let mut origin = Vector::zeros();
    for axis in 0..axes {
        let first = (region.min[axis] / cell + 1e-6).floor() - PADDING_CELLS;
        let last = (region.max[axis] / cell - 1e-6).ceil() + PADDING_CELLS;
        grid.size[axis] = (last - first + 1.0) as u32;
        origin[axis] += first * cell;
    }
    if is_flat {
        origin.z += region.min.z;
    }
    grid.validate_at_any_scale().map_err(|cause| cause.after("no array fits this geometry"))?;
    Ok(FittedGrid { grid, origin })
}

/// Chooses the smallest round cell size that does not give too many points in a box. `axes` is 2
/// for a flat grid, and otherwise 3.
fn cell_for_box(scene: &Scene, size: Vector, axes: usize) -> Option<f64> {
    // A potential that varies is computed and stored point by point, so it allows fewer points.
    let has_varying_potential = scene.tree().is_some_and(|tree| {
        tree.volume_properties.iter().any(|properties| properties.potential.fixed().is_none())
    });
    let max_points = if has_varying_potential { 1e6 } else { 12e6 };
    // A thin volume is one point thick, so the cells must be large enough for it to be seen.
    let has_thin_volumes = scene.tree().is_some_and(|tree| tree.thin_margin > 0.0);
    let max_cells_per_side = if has_thin_volumes { 500.0 } else { 2000.0 };

    let sides = &size.as_slice()[..axes];
    let point_count =
        |cell: f64| sides.iter().map(|side| side / cell + 2.0 * PADDING_CELLS).product::<f64>();
    let finest = (size.max() / max_cells_per_side).max(1e-12);
    let power = finest.log10().floor() as i32;
    (power..power + 6)
        .flat_map(round_sizes)
        .find(|cell| *cell >= finest && point_count(*cell) <= max_points)
}

/// Returns the round sizes from 1 to 8 times `10^power`, in rising order.
fn round_sizes(power: i32) -> [f64; 7] {
    let exponent = power - 1;
    // A negative power of ten is not exact, so small sizes are made by a division.
    [10.0, 15.0, 20.0, 25.0, 40.0, 50.0, 80.0].map(|digits| {
        if exponent >= 0 { digits * 10f64.powi(exponent) } else { digits / 10f64.powi(-exponent) }
    })
}
