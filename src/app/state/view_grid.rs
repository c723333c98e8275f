//! A finer grid around what the 3D view shows of a tree of volumes. It is made for display only,
//! and is never saved.

use std::sync::Arc;

use super::display::DisplayData;
use super::next_serial;
use crate::array::{Array, ArrayView, ClassId};
use crate::base::{Failure, Progress};
use crate::geometry::{Bounds, Vector};
use crate::render::camera::{Cut, Cuts, GridPlacement, View};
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
/// The box holds the surfaces that some lines of sight meet in that array. It also holds the space
/// in view at the depth of the crosshair, where there may be parts that have no point.
fn region_in_view(
    display: &DisplayData,
    view: &View,
    crosshair: Vector,
    progress: &Progress,
) -> Result<Bounds, Failure> {
    const LINES_FROM_CENTRE: i32 = 4;
    let array_view = ArrayView { array: &display.array, whole: false };
    let is_opaque = |class: ClassId| display.palette.is_opaque(class);
    let places = (-LINES_FROM_CENTRE..=LINES_FROM_CENTRE)
        .map(|line| f64::from(line) / f64::from(LINES_FROM_CENTRE));
    let around_centre = view.cube_in_view(crosshair);
    // A surface of the saved array may lie a cell away from the true one. That is left out where a
    // cell is larger than the view, or zooming in would stop there.
    let slack = around_centre.size().map(|side| (side / 4.0).min(1.0));
    let is_within_a_cell = around_centre.size().max() < 4.0;
    let mut region = around_centre;
    for up in places.clone() {
        for right in places.clone() {
            progress.check()?;
            region = region.union(&Bounds::around([view.beside(crosshair, right, up)]));
            if !is_within_a_cell && let Some(point) = view.pick(array_view, right, up, is_opaque) {
                region = region.union(&Bounds::around([point.map(f64::from).into()]).grown(slack));
            }
        }
    }
    Ok(region)
}
