//! A finer grid around what the 3D view shows of a tree of volumes. It is made for display only,
//! and is never saved.

use std::sync::Arc;

use super::display::DisplayData;
use super::next_serial;
use crate::array::{Array, ArrayView, ClassId};
use crate::base::{Failure, Progress};
use crate::geometry::{Bounds, Vector};
use crate::render::camera::{Cut, Cuts, GridPlacement, View};
use crate::render::palette::EMPTY;
use crate::render::voxel_block::VoxelBlock;

/// A new grid is made only if its cells are smaller than those of the grid in use by this factor.
const MIN_GAIN: f64 = 1.45;

pub struct ViewGrid {
    pub id: u64,
    /// The display data that the grid was made for. The array has the same classes.
    pub display: Arc<DisplayData>,
    pub array: Array,
    pub placement: GridPlacement,
    pub volume: Arc<VoxelBlock>,
    /// The box that the grid covers, in the indices of the saved array.
    region: Bounds,
    /// The box around all the visible volumes, in the same indices.
    everything: Bounds,
    /// The height of the view that the grid was made for, in millimetres.
    view_height: f64,
}

impl ViewGrid {
    /// Makes the grid for a view of the saved array. Returns `previous` if that is good enough, and
    /// `None` if the saved array is.
    pub fn for_view(
        display: &Arc<DisplayData>,
        view: &View,
        crosshair: Vector,
        previous: Option<Arc<Self>>,
        progress: &Progress,
    ) -> Result<Option<Arc<Self>>, Failure> {
        let everything = display.visible_bounds(false);
        let previous = previous.filter(|previous| previous.display.id == display.id);
        let needed = region_in_view(display, view, crosshair, progress)?.intersection(&everything);
        if needed.is_empty() {
            return Ok(None);
        }
        // The room around it lets the user turn and pan a little without waiting for a new grid.
        let region = needed.grown(needed.size() * 0.08).intersection(&everything);
        let built = &display.snapshot.built;
        let Some(base) = built.grid_around(&display.bounds_in_millimetres(&region)) else {
            return Ok(None);
        };
        let cell = base.grid().spacing[0];
        if let Some(previous) = previous
            && previous.region.holds(&needed)
            && previous.cell() < MIN_GAIN * cell
            && view.height() < 2.0 * previous.view_height
        {
            return Ok(Some(previous));
        }
        let saved_cell = display.array.grid().spacing[0];
        if saved_cell < MIN_GAIN * cell {
            return Ok(None);
        }
        let placement = GridPlacement {
            first: (base.origin - built.origin()) / saved_cell,
            step: cell / saved_cell,
        };
        let array = built.inserted_into(base, progress)?.array;
        Ok(Some(Arc::new(Self {
            id: next_serial(),
            volume: Arc::new(display.block_of(&array, progress)?),
            display: display.clone(),
            array,
            placement,
            region,
            everything,
            view_height: view.height(),
        })))
    }

    /// Returns the size of a cell in millimetres.
    pub fn cell(&self) -> f64 {
        self.array.grid().spacing[0]
    }

    /// Whether the grid can stand in for a view until a new grid is ready. If it cannot, the view
    /// would look empty, and the saved array is drawn instead.
    pub fn suits(&self, view: &View, cuts: &Cuts, crosshair: Vector) -> bool {
        if self.region.holds(&self.everything) {
            return true;
        }
        let holds_cut = |axis: usize| {
            let layer = crosshair[axis].clamp(self.everything.min[axis], self.everything.max[axis]);
            cuts.sides[axis] == Cut::None
                || (self.region.min[axis]..=self.region.max[axis]).contains(&layer)
        };
        let sight = view.ray(0.0, 0.0);
        let surroundings = self.region.grown(Vector::repeat(self.region.size().max() / 2.0));
        let is_in_sight = !sight.inside(&surroundings).is_empty();
        view.height() < 2.0 * self.view_height && is_in_sight && (0..3).all(holds_cut)
    }
}

/// Returns a box around what a view shows, in the indices of the saved array.
///
/// The box holds the space in view at the depth of the crosshair, where there may be parts that have
/// no point. It also holds the points of the saved array that are in view and not hidden.
fn region_in_view(
    display: &DisplayData,
    view: &View,
    crosshair: Vector,
    progress: &Progress,
) -> Result<Bounds, Failure> {
    /// A run of points is tested at its ends, and at every so many points between them.
    const STRIDE: usize = 6;
    let around_centre = view.cube_in_view(crosshair);
    let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
    let corners = corners.map(|[right, up]| view.beside(crosshair, right, up));
    let mut region = around_centre.union(&Bounds::around(corners));
    // In so close a view, the points of the saved array say nothing about what can be seen.
    if around_centre.size().max() < 4.0 {
        return Ok(region);
    }
    let depths = DepthMap::new(display, view, progress)?;
    let projection = view.projection();
    let array = &display.array;
    for row in 0..array.grid().row_count() {
        progress.check()?;
        let [y, z] = array.grid().row_position(row);
        let runs = array.row(row).stretches();
        for (run, _) in runs.filter(|(_, class)| display.palette.of_class(*class) != EMPTY) {
            for x in run.clone().step_by(STRIDE).chain([run.end - 1]) {
                let point = Vector::from([x, y, z].map(f64::from));
                if !region.contains(point) && view.keeps(point) && depths.shows(projection(point)) {
                    region = region.union(&Bounds::around([point]).grown(Vector::repeat(1.0)));
                }
            }
        }
    }
    Ok(region)
}

/// How deep one can see into a view, along a square lattice of lines of sight.
struct DepthMap([[f64; Self::LINES]; Self::LINES]);

impl DepthMap {
    const LINES: usize = 9;

    fn new(display: &DisplayData, view: &View, progress: &Progress) -> Result<Self, Failure> {
        let array_view = ArrayView { array: &display.array, whole: false };
        let is_opaque = |class: ClassId| display.palette.is_opaque(class);
        let place = |line: usize| 2.0 * line as f64 / (Self::LINES - 1) as f64 - 1.0;
        let projection = view.projection();
        let mut depths = [[f64::INFINITY; Self::LINES]; Self::LINES];
        for (row, depths) in depths.iter_mut().enumerate() {
            for (column, depth) in depths.iter_mut().enumerate() {
                progress.check()?;
                if let Some(point) = view.pick(array_view, place(column), place(row), is_opaque) {
                    *depth = projection(point.map(f64::from).into()).z;
                }
            }
        }
        Ok(Self(depths))
    }

    /// Whether a projected point is in view, and one of the lines around it reaches as deep.
    fn shows(&self, projected: Vector) -> bool {
        let line_before = |place: f64| {
            (((place + 1.0) / 2.0 * (Self::LINES - 1) as f64) as usize).min(Self::LINES - 2)
        };
        let rows = &self.0[line_before(projected.y)..][..2];
        let mut around = rows.iter().flat_map(|row| &row[line_before(projected.x)..][..2]);
        projected.xy().amax() <= 1.0 && around.any(|depth| projected.z <= *depth)
    }
}
