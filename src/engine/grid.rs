//! Chooses the grid for a geometry, from its `pa_define` and the user's options.

use std::path::PathBuf;

use super::{BaseArray, read_array};
use crate::array::{Grid, Symmetry};
use crate::base::wording::numbers;
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::geometry::tree::VolumeTree;
use crate::geometry::{Bounds, Locate, Vector};
use crate::model::Model;
use crate::voxel::{self, Voxelizer};

/// What the user has said about the grid, and about the geometry's place on it.
#[derive(Clone, Debug, Default)]
pub struct GridOptions {
    /// The number of points along each axis.
    pub size: Option<[u32; 3]>,
    /// The cell size in millimetres. The geometry keeps its size in millimetres.
    pub spacing: Option<f64>,
    /// The region of space that the grid covers, in millimetres.
    pub bounds: Option<Bounds>,
    /// The initial transform: a `locate` around the whole file.
    pub locate: Option<Locate>,
    /// A further move, counted in cells of the chosen grid, as SIMION's `gem2pa` takes it.
    pub shift_in_cells: Vector,
    /// An array file to add the geometry to. It replaces all other ways of choosing the grid.
    pub into: Option<PathBuf>,
    pub voxelizer: Voxelizer,
    /// The box to fit a grid around, if it is not the tree's own. Two trees that are compared get
    /// the same box.
    pub shared_view: Option<Bounds>,
}

/// What to do with a GEM file when neither it nor the options give a grid.
#[derive(Clone, Copy)]
pub enum Fallback<'a> {
    /// Fail. An array for SIMION must have the grid that its user chose.
    Refuse,
    /// Fit a grid around the geometry.
    Fit,
    /// Use the grid of another array, which the geometry is compared with.
    Use(&'a Grid),
}

impl GridOptions {
    /// Whether any option that applies only to a geometry is given.
    pub fn any_given(&self) -> bool {
        self.changes_grid() || self.locate.is_some() || self.into.is_some()
    }

    fn changes_grid(&self) -> bool {
        self.size.is_some() || self.spacing.is_some() || self.bounds.is_some()
    }

    /// The initial transform with the shift added. `cell` is the cell size in the file's unit.
    pub(super) fn transform_on(&self, cell: Vector) -> Locate {
        let locate = self.locate.unwrap_or_default();
        let offset = Vector::from(locate.offset) + self.shift_in_cells.component_mul(&cell);
        Locate { offset: offset.into(), ..locate }
    }

    /// Chooses the array that a model is inserted into.
    pub fn base_for(
        &self,
        model: &Model,
        fallback: Fallback<'_>,
        progress: &Progress,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<BaseArray, Failure> {
        model.require_geometry()?;
        if let Some(path) = &self.into {
            let base: BaseArray = read_array(path, progress)?.into();
            if let Some(tree) = model.scene.tree() {
                let warnings = self.placement_warnings(tree, base.grid())?;
                messages.extend(warnings.into_iter().map(|warning| warning.in_file(&model.path)));
            }
            return Ok(base);
        }
        let (base, validity) = match model.scene.tree() {
            Some(tree) => {
                let base = self.base_for_tree(model, tree, fallback, messages)?;
                let validity = base.grid().validate_at_any_scale();
                (base, validity)
            }
            None => {
                let base = self.base_for_fills(model, fallback, messages)?;
                let validity = base.grid().validate();
                (base, validity)
            }
        };
        validity.map_err(|cause| {
            Diagnostic::error(codes::INVALID_GRID_OPTIONS, format!("with these options, {cause}"))
        })?;
        Ok(base)
    }

    /// Warns if a tree of volumes may land in the wrong place in an array from a file. A GEM file
    /// is written for its array, but a mesh or a detector has its origin anywhere.
    fn placement_warnings(
        &self,
        tree: &VolumeTree,
        grid: &Grid,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let mut warnings = Vec::new();
        if self.locate.is_none() && self.shift_in_cells == Vector::zeros() {
            let message = "an array file stores no origin, \
                           so this geometry's origin is put at point (0, 0, 0) of the array";
            let cause = "if the array's grid was fitted, its origin lies elsewhere";
            let warning = Diagnostic::warning(codes::BASE_HAS_NO_ORIGIN, message)
                .with_hint(format!("{cause}; move the geometry to that origin"))
                .with_command_hint(format!(
                    "{cause}; give --locate X,Y,Z with the origin that geomf printed when it made the array"
                ));
            warnings.push(warning);
        }
        let cell = Vector::from(grid.spacing);
        let view = tree.view().mapped(&self.transform_on(cell).transform()?.forward);
        let is_cut_off = |axis: usize| {
            let end = (f64::from(grid.size[axis]) - 0.5) * cell[axis];
            let start = if grid.mirror[axis] { -end } else { -0.5 * cell[axis] };
            grid.size[axis] > 1 && (view.min[axis] < start || view.max[axis] > end)
        };
        if (0..3).any(is_cut_off) {
            let message = "the geometry reaches beyond the array, and is cut off at its border";
            let hint = format!(
                "the geometry covers {}, and the array covers {}",
                view.description(),
                grid.bounds_in_millimetres().description()
            );
            warnings.push(Diagnostic::warning(codes::GEOMETRY_CUT_OFF, message).with_hint(hint));
        }
        Ok(warnings)
    }

    fn base_for_fills(
        &self,
        model: &Model,
        fallback: Fallback<'_>,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<BaseArray, Diagnostic> {
        match (&model.grid, fallback) {
            (Some(grid), _) | (None, Fallback::Use(grid)) => Ok(self.applied_to(grid)),
            _ if self.size.is_some() || self.bounds.is_some() => Ok(self.on_plain_grid(1.0)),
            (None, Fallback::Refuse) if self.spacing.is_none() => {
                let message = "there is no `pa_define` to say how large the array is";
                Err(Diagnostic::error(codes::NO_GRID, message)
                    .with_hint("add one, or give the size, the spacing or the bounds of the grid")
                    .with_command_hint("add one, or give --size, --spacing, --bounds or --into")
                    .in_file(&model.path))
            }
            (None, _) => {
                let locate = self.locate.unwrap_or_default();
                let base = voxel::fitting_grid(&model.scene, &locate, self.spacing)?.into();
                messages.push(fitted_note("there is no `pa_define`, so ", &base, model));
                Ok(base)
            }
        }
    }

    fn base_for_tree(
        &self,
        model: &Model,
        tree: &VolumeTree,
        fallback: Fallback<'_>,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<BaseArray, Diagnostic> {
        if let Fallback::Use(other) = fallback {
            let same = self.fitted_to_equal(model, tree, other, messages);
            return Ok(same.unwrap_or_else(|| self.applied_to(other)));
        }
        match self.bounds {
            None => {
                let base = self.fitted_to_tree(model, tree, messages)?;
                messages.push(fitted_note("", &base, model));
                Ok(base)
            }
            Some(bounds) if self.size.is_none() && self.spacing.is_none() => {
                let fitted = voxel::grid_around(&model.scene, &bounds, None)?;
                Ok(self.on_plain_grid(fitted.grid.spacing[0]))
            }
            Some(_) => Ok(self.on_plain_grid(1.0)),
        }
    }

    /// Fits a grid around a tree of volumes. A given size spreads its points over the same box.
    fn fitted_to_tree(
        &self,
        model: &Model,
        tree: &VolumeTree,
        messages: &mut Vec<Diagnostic>,
    ) -> Result<BaseArray, Diagnostic> {
        let placed = self.locate.unwrap_or_default().transform()?.forward;
        let view = self.shared_view.unwrap_or_else(|| tree.view()).mapped(&placed);
        let size = match self.size {
            Some(size) if !view.is_empty() => size,
            _ => return Ok(voxel::grid_around(&model.scene, &view, self.spacing)?.into()),
        };
        if let Some(cell) = self.spacing
            && (0..3).any(|axis| cell * f64::from(size[axis]) < view.size()[axis])
        {
            let message =
                "with this size and spacing, the array holds only a corner of the geometry";
            messages.push(Diagnostic::warning(codes::GRID_TOO_SMALL, message).in_file(&model.path));
        }
        // A flat device is infinite along its other axes, so it is given a depth there.
        let lacks_depth = |axis: usize| view.size()[axis] == 0.0 && size[axis] > 1;
        let depth = Vector::from_fn(|axis, _| f64::from(lacks_depth(axis))) * view.size().max();
        let around = Self { bounds: Some(view.grown(depth / 2.0)), ..self.clone() };
        Ok(around.on_plain_grid(1.0))
    }

    /// Fits a grid around a tree, if that can give the grid `other`. The array that a tree is
    /// compared with was often made from the same tree, and then has the same origin too.
    fn fitted_to_equal(
        &self,
        model: &Model,
        tree: &VolumeTree,
        other: &Grid,
        messages: &mut Vec<Diagnostic>,
    ) -> Option<BaseArray> {
        if self.bounds.is_some() {
            return None;
        }
        let with_its_cells =
            Self { spacing: self.spacing.or(Some(other.spacing[0])), ..self.clone() };
        [self, &with_its_cells]
            .into_iter()
            .filter_map(|options| options.fitted_to_tree(model, tree, messages).ok())
            .find(|base| base.grid() == other)
    }

    /// Returns options that put two trees of volumes on one grid, which holds them both. For any
    /// other two inputs, the options stay as they are.
    pub(super) fn shared_by(&self, first: &Model, second: &Model) -> Result<Self, Diagnostic> {
        let (Some(first_tree), Some(second_tree)) = (first.scene.tree(), second.scene.tree())
        else {
            return Ok(self.clone());
        };
        let view = first_tree.view().union(&second_tree.view());
        let mut shared = Self { shared_view: Some(view), ..self.clone() };
        if self.size.is_none() && self.spacing.is_none() && self.into.is_none() {
            let placed = self.locate.unwrap_or_default().transform()?.forward;
            let region = self.bounds.unwrap_or_else(|| view.mapped(&placed));
            let cell_for = |model: &Model| {
                voxel::grid_around(&model.scene, &region, None).map(|fitted| fitted.grid.spacing[0])
            };
            shared.spacing = Some(cell_for(first)?.max(cell_for(second)?));
        }
        Ok(shared)
    }

    /// Applies the options to a planar grid with cubic cells and no mirror.
    fn on_plain_grid(&self, cell: f64) -> BaseArray {
        self.applied_to(&Grid { spacing: [cell; 3], ..Grid::planar([3; 3]) })
    }

    /// Changes the size, the cells and the bounds of a grid as the options say.
    fn applied_to(&self, original: &Grid) -> BaseArray {
        let mut grid = original.clone();
        let origin = self.bounds.map_or(Vector::zeros(), |bounds| bounds.min);
        for axis in 0..3 {
            let given_extent = self.bounds.map(|bounds| bounds.max[axis] - bounds.min[axis]);
            let given_points = self.size.map(|size| size[axis]);
            let own_extent = f64::from(original.size[axis] - 1) * original.spacing[axis];
            let extent = given_extent.unwrap_or(own_extent);
            let cell = match (self.spacing, given_extent, given_points) {
                (Some(cell), _, _) => cell,
                (None, Some(extent), Some(points)) if points > 1 => extent / f64::from(points - 1),
                _ => original.spacing[axis],
            };
            let points_for_extent = ((extent / cell - 1e-9).ceil() + 1.0) as u32;
            grid.size[axis] = given_points.unwrap_or(points_for_extent);
            grid.spacing[axis] = cell;
            if origin[axis] != 0.0 {
                // The mirror plane, or the axis of symmetry, is no longer at index 0.
                grid.mirror[axis] = false;
            }
        }
        if !grid.is_flat() || !grid.mirror[1] {
            grid.symmetry = Symmetry::Planar;
        }
        if grid.symmetry == Symmetry::Cylindrical {
            grid.spacing[2] = grid.spacing[1];
        }
        grid.mirror[2] &= !grid.is_flat();
        BaseArray { origin, grid_unit: original.spacing.into(), ..BaseArray::blank(grid) }
    }
}

/// Tells the user which grid geomf chose. `reason` starts the sentence.
fn fitted_note(reason: &str, base: &BaseArray, model: &Model) -> Diagnostic {
    let message = format!(
        "{reason}a {} array with cells of {} was fitted, with the file's origin at ({}) mm",
        base.grid().size_name(),
        base.grid().spacing_name(),
        numbers(base.origin.iter().map(|position| -position), ", ")
    );
    Diagnostic::note(codes::GRID_FITTED, message).in_file(&model.path)
}
