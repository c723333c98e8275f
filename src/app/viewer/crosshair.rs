//! Places the crosshair when a model is opened, and keeps it in place when the grid changes.

use std::sync::Arc;

use super::measure::Measure;
use super::panes::Pane;
use super::visible_region::visible_bounds;
use super::{LastShown, Viewer};
use crate::app::state::display::DisplayData;
use crate::geometry::Vector;
use crate::render::Plane;
use crate::render::camera::Cut;

impl Viewer {
    /// Adapts the crosshair, the cameras and the panes to this frame's display data.
    pub(super) fn adapt_to(&mut self, display: &Arc<DisplayData>, model_number: u64) {
        let last = self.last_shown.replace(LastShown { display: display.clone(), model_number });
        let old = last.filter(|last| last.model_number == model_number).map(|last| last.display);
        let grid = display.array.grid();
        match &old {
            None => self.start_on_model(display),
            Some(old) if old.array.grid() != grid => self.follow_grid(old, display),
            Some(_) => {}
        }
        if old.is_none_or(|old| old.array.grid().is_flat() != grid.is_flat()) {
            self.maximised = grid.is_flat().then_some(Pane::Slice(Plane::Xy));
        }
        let array_view = self.array_view(display);
        for (axis, layer) in self.cuts.layers.iter_mut().enumerate() {
            let range = array_view.range(axis);
            *layer = (*layer).clamp(*range.start(), *range.end());
        }
    }

    /// Sets up the views for a model that has just been opened.
    fn start_on_model(&mut self, display: &DisplayData) {
        self.cuts.layers = self.middle(display);
        self.measure = None;
        self.reset_cameras();
        if let Some(array_origin) = origin_of_fitted_tree(display) {
            self.start_on_detector(display, array_origin);
        }
    }

    /// A detector is built around its file's origin, so the crosshair goes there if that is well
    /// inside it. A long detector is cut along its length, which shows the most.
    fn start_on_detector(&mut self, display: &DisplayData, array_origin: Vector) {
        let array_view = self.array_view(display);
        let bounds = visible_bounds(display, array_view);
        let file_origin =
            Vector::from_fn(|axis, _| (-array_origin[axis] / array_view.spacing(axis)).round());
        if bounds.grown(bounds.size() * -0.1).contains(file_origin) {
            self.cuts.layers = file_origin.map(|index| index as i32).into();
        }
        let is_long_in_z = bounds.size().z > 1.3 * bounds.size().x;
        let cut_axis = if is_long_in_z { 0 } else { 2 };
        self.cuts.sides = [Cut::None; 3];
        self.cuts.sides[cut_axis] = Cut::KeepBelow;
    }

    /// Moves the crosshair to the same place on a new grid of the same model.
    fn follow_grid(&mut self, old: &DisplayData, new: &DisplayData) {
        if let Some(old_origin) = origin_of_fitted_tree(old)
            && let Some(new_origin) = origin_of_fitted_tree(new)
        {
            self.keep_place_in_millimetres(old, old_origin, new, new_origin);
            if std::mem::take(&mut self.expects_new_grid) {
                self.reset_cameras();
            }
        } else {
            self.keep_place_in_proportion(old, new);
        }
        // The ends of a measurement are indices of the old grid.
        if let Some(measure) = &mut self.measure {
            *measure = Measure::default();
        }
    }

    /// Keeps the crosshair's coordinates in the file. Along an axis on which the new grid does not
    /// reach that far, the crosshair goes to the middle.
    fn keep_place_in_millimetres(
        &mut self,
        old: &DisplayData,
        old_origin: Vector,
        new: &DisplayData,
        new_origin: Vector,
    ) {
        let old_view = self.array_view(old);
        let new_view = self.array_view(new);
        let middle = self.middle(new);
        for (axis, layer) in self.cuts.layers.iter_mut().enumerate() {
            let millimetres = old_origin[axis] + f64::from(*layer) * old_view.spacing(axis);
            let index = ((millimetres - new_origin[axis]) / new_view.spacing(axis)).round() as i32;
            *layer = if new_view.range(axis).contains(&index) { index } else { middle[axis] };
        }
    }

    /// Keeps the crosshair at the same fraction of the array's size. Along an axis that had a
    /// single layer, or whose mirroring has changed, the crosshair goes to the middle.
    fn keep_place_in_proportion(&mut self, old: &DisplayData, new: &DisplayData) {
        let old_view = self.array_view(old);
        let new_view = self.array_view(new);
        let middle = self.middle(new);
        for (axis, layer) in self.cuts.layers.iter_mut().enumerate() {
            let old_range = old_view.range(axis);
            let new_range = new_view.range(axis);
            let has_same_mirroring = (*old_range.start() < 0) == (*new_range.start() < 0);
            *layer = if *old_range.end() > 0 && has_same_mirroring {
                let growth = f64::from(*new_range.end()) / f64::from(*old_range.end());
                (f64::from(*layer) * growth).round() as i32
            } else {
                middle[axis]
            };
        }
    }

    fn middle(&self, display: &DisplayData) -> [i32; 3] {
        self.array_view(display).middle(&display.snapshot.summary)
    }
}

/// Returns where grid point 0 lies in the file's millimetres. Returns `None` unless the array is
/// one tree of volumes on a fitted grid.
fn origin_of_fitted_tree(display: &DisplayData) -> Option<Vector> {
    display.snapshot.is_fitted_tree().then(|| display.snapshot.built.origin())
}
