//! Finds the part of the geometry that the user can see, for the Fit and Regrid commands.

use super::Viewer;
use super::panes::Pane;
use crate::app::state::display::DisplayData;
use crate::array::{ArrayView, Extent};
use crate::geometry::{Bounds, Vector};
use crate::render::Plane;
use crate::render::camera::View;
use crate::render::palette::Visibility;

impl Viewer {
    /// Returns a box, in the file's millimetres, around the visible geometry that is in the view
    /// with the closest zoom. If no view is zoomed in, the box holds all the visible geometry.
    pub fn region_in_view(&self) -> Option<Bounds> {
        let display = self.last_display()?;
        let array_view = self.array_view(display);
        let geometry = visible_bounds(display, array_view).grown(Vector::repeat(0.5));
        let mut region = match self.closest_zoom(array_view) {
            Some(in_view) => {
                let overlap = in_view.intersection(&geometry);
                if overlap.is_empty() { in_view } else { overlap }
            }
            None => geometry,
        };
        if array_view.array.grid().is_flat() {
            region.min.z = 0.0;
            region.max.z = 0.0;
        }
        let origin = display.snapshot.built.origin();
        let to_millimetres = |indices: Vector| {
            origin + Vector::from_fn(|axis, _| indices[axis] * array_view.spacing(axis))
        };
        Some(Bounds { min: to_millimetres(region.min), max: to_millimetres(region.max) })
    }

    /// Returns the smallest region that any pane shows, in indices. Returns `None` if no pane is
    /// zoomed in.
    fn closest_zoom(&self, array_view: ArrayView<'_>) -> Option<Bounds> {
        let is_shown = |pane: Pane| self.maximised.is_none_or(|maximised| maximised == pane);
        let mut regions = Vec::new();
        for (plane, slice) in Plane::ACROSS.into_iter().zip(&self.slices) {
            if is_shown(Pane::Slice(plane)) {
                regions.push(slice.region_in_view(array_view, self.cuts.layers));
            }
        }
        if is_shown(Pane::Solid) {
            let view = View::new(array_view, self.solid.camera, self.cuts, 1.0);
            regions.push(view.region_in_view(self.cuts.layers.map(f64::from).into()));
        }
        regions.into_iter().flatten().min_by(|a, b| a.size().max().total_cmp(&b.size().max()))
    }
}

/// Returns a box, in indices, around the electrodes and parts that are not hidden. If there are
/// none, the box holds the whole array.
pub fn visible_bounds(display: &DisplayData, array_view: ArrayView<'_>) -> Bounds {
    let mut extent = Extent::default();
    for region in &display.summary.regions {
        let is_geometry = region.electrode || region.part.is_some();
        if is_geometry && display.options.region_visibility(region) != Visibility::Hidden {
            extent.add(&region.extent);
        }
    }
    if extent.points == 0 {
        extent.min = [0; 3];
        extent.max = array_view.array.grid().size.map(|side| side - 1);
    }
    array_view.bounds(&extent)
}
