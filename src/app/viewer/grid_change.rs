//! Keeps the crosshair and the views in place when the grid of a model changes.

use super::Viewer;
use super::panes::Pane;
use crate::app::state::display::DisplayData;
use crate::app::state::measurement::Measurement;
use crate::geometry::{Bounds, Vector};
use crate::render::Plane;
use crate::render::camera::View;

impl Viewer {
    pub(super) fn follow_grid(&mut self, old: &DisplayData, new: &DisplayData) {
        let [old_base, new_base] = [old, new].map(|display| &display.snapshot.built.base);
        let [old_grid, new_grid] = [old_base.grid(), new_base.grid()];
        if old.has_grid_of(new) {
            return;
        }
        // Double keeps the cell size, so it doubles all the lengths in millimetres.
        let is_doubled = old_grid.spacing == new_grid.spacing
            && old_grid.size.map(|points| 2 * points - 1) == new_grid.size;
        if old_base.is_fitted && new_base.is_fitted && !is_doubled {
            self.keep_place_in_millimetres(old, new);
        } else {
            self.keep_place_in_proportion(old, new);
        }
        if old_grid.is_flat() != new_grid.is_flat() {
            self.maximised = new_grid.is_flat().then_some(Pane::Slice(Plane::Xy));
        }
        // The ends of a measurement are positions on the old grid.
        if let Some(measurement) = &mut self.measurement {
            *measurement = Measurement::default();
        }
    }

    /// Keeps the crosshair's coordinates in the file. Along an axis on which the new grid does not
    /// reach that far, the crosshair goes to the middle. A view that showed all the geometry does
    /// so again, and any other view stays where it is.
    fn keep_place_in_millimetres(&mut self, old: &DisplayData, new: &DisplayData) {
        let old_view = self.array_view(old);
        let new_view = self.array_view(new);
        let moved = |position: Vector| new.to_indices(old.to_millimetres(position));
        let frame = new_view.frame();
        let middle = new_view.middle(&new.summary);
        self.crosshair = moved(self.crosshair);
        for (axis, layer) in self.crosshair.iter_mut().enumerate() {
            if !(frame.min[axis]..=frame.max[axis]).contains(layer) {
                *layer = middle[axis].into();
            }
        }
        let old_geometry = old.visible_bounds(self.shows_whole);
        let new_geometry = new.visible_bounds(self.shows_whole);
        for slice in &mut self.slices {
            if slice.frame.shows_all_of(&old_geometry, old_view) {
                slice.frame.fit(&new_geometry, new_view);
            } else {
                let Bounds { min, max } = slice.frame.subject(old_view);
                slice.frame.set_subject(&Bounds::between(moved(min), moved(max)), new_view);
            }
        }
        if self.solid.is_zoomed_in() {
            let before = View::new(old_view, self.solid.camera, self.cuts, self.solid.aspect);
            let after = View::new(new_view, self.solid.camera, self.cuts, self.solid.aspect);
            self.solid.set_camera(after.looking_at(moved(before.target()), before.height()));
        } else if self.solid.is_fitted() {
            self.solid.keep_fitted_to(new_geometry);
        }
    }

    /// Keeps the crosshair at the same fraction of the array's size. Along an axis that had a
    /// single layer, or whose mirroring has changed, the crosshair goes to the middle.
    fn keep_place_in_proportion(&mut self, old: &DisplayData, new: &DisplayData) {
        let old_view = self.array_view(old);
        let new_view = self.array_view(new);
        let middle = new_view.middle(&new.summary);
        for (axis, layer) in self.crosshair.iter_mut().enumerate() {
            let old_range = old_view.range(axis);
            let new_range = new_view.range(axis);
            let has_same_mirroring = (*old_range.start() < 0) == (*new_range.start() < 0);
            *layer = if *old_range.end() > 0 && has_same_mirroring {
                (*layer * f64::from(*new_range.end()) / f64::from(*old_range.end())).round()
            } else {
                middle[axis].into()
            };
        }
        // A camera is measured in fractions of the array, but the box that it fits is in indices.
        self.solid.set_camera(self.solid.camera);
    }
}
