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
    made_for: Sight,
}

/// What the 3D view looks at, in the indices of the saved array.
#[derive(Clone, Debug, PartialEq)]
pub struct Sight {
    pub view: View,
    pub cuts: Cuts,
    /// The cuts pass exactly through this position, and not through the nearest layers.
    pub crosshair: Vector,
}

impl Sight {
    /// Returns the position at which a line of sight meets a cut that faces the eye.
    fn on_cut(&self, right: f64, up: f64) -> Option<Vector> {
        let line = self.view.ray(right, up);
        let facing = (0..3).filter(|axis| match self.cuts.sides[*axis] {
            Cut::None => false,
            Cut::KeepBelow => line.direction[*axis] < 0.0,
            Cut::KeepAbove => line.direction[*axis] > 0.0,
        });
        let distances =
            facing.map(|axis| (self.crosshair[axis] - line.origin[axis]) / line.direction[axis]);
        let distance = distances.reduce(if self.cuts.corner { f64::min } else { f64::max })?;
        Some(line.at(distance)).filter(|position| self.view.frame.contains(*position))
    }

    /// Returns the position on a line of sight that the user is taken to be looking at.
    fn focus(&self, right: f64, up: f64) -> Vector {
        self.on_cut(right, up).unwrap_or_else(|| self.view.beside(self.crosshair, right, up))
    }
}

impl ViewGrid {
    /// Makes the grid for a view of the saved array. Returns `previous` if that is good enough, and
    /// `None` if the saved array is.
    pub fn for_view(
        display: &Arc<DisplayData>,
        sight: &Sight,
        previous: Option<Arc<Self>>,
        progress: &Progress,
    ) -> Result<Option<Arc<Self>>, Failure> {
        let view = &sight.view;
        let everything = display.visible_bounds(false);
        let previous = previous.filter(|previous| previous.display.id == display.id);
        let needed = region_in_view(display, sight, progress)?.intersection(&everything);
        if needed.is_empty() {
            return Ok(None);
        }
        // The room around it lets the user turn and pan a little without waiting for a new grid.
        let region = needed.grown(needed.size() * 0.08).intersection(&everything);
        let built = &display.snapshot.built;
        let Some(base) = built.base_around(&display.bounds_in_millimetres(&region)) else {
            return Ok(None);
        };
        let cell = base.grid().spacing[0];
        if let Some(previous) = previous
            && previous.region.holds(&needed)
            && previous.cell() < MIN_GAIN * cell
            && view.height() < 2.0 * previous.made_for.view.height()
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
            made_for: sight.clone(),
        })))
    }

    /// Returns the size of a cell in millimetres.
    pub fn cell(&self) -> f64 {
        self.array.grid().spacing[0]
    }

    /// Whether the grid can stand in for a view until a new grid is ready. If it cannot, the view
    /// would look empty, and the saved array is drawn instead.
    pub fn suits(&self, sight: &Sight) -> bool {
        let Sight { view, cuts, crosshair } = sight;
        if *sight == self.made_for || self.region.holds(&self.everything) {
            return true;
        }
        let holds_cut = |axis: usize| {
            let layer = crosshair[axis].clamp(self.everything.min[axis], self.everything.max[axis]);
            cuts.sides[axis] == Cut::None
                || (self.region.min[axis]..=self.region.max[axis]).contains(&layer)
        };
        let line = view.ray(0.0, 0.0);
        let surroundings = self.region.grown(Vector::repeat(self.region.size().max() / 2.0));
        let is_in_sight = !line.inside(&surroundings).is_empty();
        view.height() < 2.0 * self.made_for.view.height() && is_in_sight && (0..3).all(holds_cut)
    }
}

/// Returns a box around what a view shows, in the indices of the saved array.
///
/// The box holds the space in view around the cut or the crosshair, where there may be parts that have
/// no point. It also holds the points of the saved array that are in view and not hidden.
fn region_in_view(
    display: &DisplayData,
    sight: &Sight,
    progress: &Progress,
) -> Result<Bounds, Failure> {
    /// A run of points is tested at its ends, and at every so many points between them.
    const STRIDE: usize = 6;
    let view = &sight.view;
    let around_centre = view.cube_in_view(sight.focus(0.0, 0.0));
    let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
    let corners = corners.map(|[right, up]| sight.focus(right, up));
    let mut region = around_centre.union(&Bounds::around(corners));
    // In so close a view of a cut, the points of the saved array would only make the grid coarse.
    if around_centre.size().max() < 4.0 && sight.on_cut(0.0, 0.0).is_some() {
        return Ok(region);
    }
    let depths = DepthMap::new(display, view, progress)?;
    let projection = view.projection();
    let array = &display.array;
    // In a close view, even the point that fills it may lie beside it.
    if let Some(point) = first_opaque_point(display, view, 0.0, 0.0) {
        region = region.union(&Bounds::around([point]).grown(Vector::repeat(1.0)));
    }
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

fn first_opaque_point(display: &DisplayData, view: &View, right: f64, up: f64) -> Option<Vector> {
    let array_view = ArrayView { array: &display.array, whole: false };
    let is_opaque = |class: ClassId| display.palette.is_opaque(class);
    Some(view.pick(array_view, right, up, is_opaque)?.map(f64::from).into())
}

/// How deep one can see into a view, along a square lattice of lines of sight.
struct DepthMap([[f64; Self::LINES]; Self::LINES]);

impl DepthMap {
    const LINES: usize = 9;

    fn new(display: &DisplayData, view: &View, progress: &Progress) -> Result<Self, Failure> {
        let place = |line: usize| 2.0 * line as f64 / (Self::LINES - 1) as f64 - 1.0;
        let projection = view.projection();
        let mut depths = [[f64::INFINITY; Self::LINES]; Self::LINES];
        for (row, depths) in depths.iter_mut().enumerate() {
            for (column, depth) in depths.iter_mut().enumerate() {
                progress.check()?;
                if let Some(point) = first_opaque_point(display, view, place(column), place(row)) {
                    *depth = projection(point).z;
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
