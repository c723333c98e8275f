//! Where the displayed array lies in space, and how much of it the visible geometry takes.

use super::display::DisplayData;
use crate::array::{ArrayView, Extent};
use crate::geometry::{Bounds, Vector};
use crate::render::palette::Visibility;

impl DisplayData {
    fn whole_view(&self) -> ArrayView<'_> {
        ArrayView { array: &self.array, whole: true }
    }

    /// Whether the other array has the same grid, in the same place.
    pub fn has_grid_of(&self, other: &Self) -> bool {
        self.array.grid() == other.array.grid()
            && self.snapshot.built.origin() == other.snapshot.built.origin()
    }

    /// Converts a position from indices to the millimetres that the rulers show.
    pub fn to_millimetres(&self, position: Vector) -> Vector {
        self.whole_view().to_millimetres(self.origin_in_cells() + position)
    }

    /// Converts a position from the millimetres that the rulers show to indices.
    pub fn to_indices(&self, millimetres: Vector) -> Vector {
        let cell = self.whole_view().to_millimetres(Vector::repeat(1.0));
        millimetres.component_div(&cell) - self.origin_in_cells()
    }

    /// Returns the position of point (0, 0, 0) in cells. It is rounded, so that the file's origin
    /// reads exactly 0.
    fn origin_in_cells(&self) -> Vector {
        let cell = self.whole_view().to_millimetres(Vector::repeat(1.0));
        self.snapshot
            .built
            .origin()
            .component_div(&cell)
            .map(|cells| if (cells - cells.round()).abs() < 1e-6 { cells.round() } else { cells })
    }

    /// Converts a box from indices to millimetres. The box of a 2D array has no depth.
    pub fn bounds_in_millimetres(&self, bounds: &Bounds) -> Bounds {
        let mut corners = [bounds.min, bounds.max];
        if self.array.grid().is_flat() {
            corners[0].z = 0.0;
            corners[1].z = 0.0;
        }
        Bounds::around(corners.map(|corner| self.to_millimetres(corner)))
    }

    /// Returns a box, in indices, around the electrodes and volumes that are not hidden. If there
    /// are none, the box holds the whole array.
    pub fn visible_bounds(&self, shows_whole: bool) -> Bounds {
        let array_view = ArrayView { array: &self.array, whole: shows_whole };
        let mut extent = Extent::default();
        let mut has_lost_region = false;
        for region in &self.all_regions.regions {
            let is_geometry = region.electrode || region.part.is_some();
            if is_geometry && self.options.region_visibility(region) != Visibility::Hidden {
                extent.add(&region.extent);
                has_lost_region |= region.extent.points == 0;
            }
        }
        if has_lost_region {
            extent.add(&self.extent_of_lost_fills());
        }
        let mut bounds = if extent.points > 0 { array_view.bounds(&extent) } else { Bounds::EMPTY };
        if self.compared.is_none()
            && let Some(volumes) = self.bounds_of_visible_volumes()
        {
            // The points of a volume give a closer box than its solid does, if it has enough of them.
            let has_few_points = bounds.is_empty() || bounds.size().max() < 20.0;
            bounds = if has_lost_region || has_few_points {
                volumes
            } else {
                volumes.intersection(&bounds.grown(Vector::repeat(1.0)))
            };
        }
        let bounds = bounds.intersection(&array_view.frame());
        if bounds.is_empty() { array_view.frame() } else { bounds }
    }

    /// Returns the cells around the fills of the visible electrodes that got no point.
    fn extent_of_lost_fills(&self) -> Extent {
        let first_fill = self.snapshot.built.base.array.classes().len();
        let fills = self.inserts().flat_map(|(_, plan)| &plan.fills);
        let mut extent = Extent::default();
        for (fill, class) in fills.zip(&self.array.classes()[first_fill..]) {
            let is_lost = class.electrode && self.summary.region_of(class).is_none();
            let bounds = fill.body.bounds.intersection(&self.array.grid().index_bounds());
            if is_lost && !self.hides(class) && !bounds.is_empty() {
                let [min, max] =
                    [bounds.min, bounds.max].map(|end| end.map(|at| at.round() as u32));
                extent.add(&Extent { points: 1, min: min.into(), max: max.into() });
            }
        }
        extent
    }

    /// Returns `None` unless the array is one tree of volumes on a fitted grid.
    fn bounds_of_visible_volumes(&self) -> Option<Bounds> {
        let plan = self.snapshot.built.plans.last().filter(|_| self.snapshot.is_fitted_tree())?;
        let tree = plan.tree.as_ref()?;
        let visible = tree.bounds_of(&|id| {
            let volume = &tree.library.volumes[id];
            let part = tree.volume_properties[id].part.as_ref()?;
            let is_visible = self.options.part_visibility(part) != Visibility::Hidden;
            (volume.solid.is_some() && is_visible).then(|| volume.view_bounds())
        });
        Some(visible.mapped(&plan.outer.forward))
    }
}
