//! The options that all commands share, and the grid that they give a geometry.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::Failure;
use super::reading::ReadOptions;
use super::terminal::{report, with_progress};
use crate::array::{Array, Grid, Symmetry};
use crate::formats::read_array;
use crate::model::Model;
use crate::scene::{Bounds, Locate, Unit, Vector};
use crate::source::Diagnostic;
use crate::voxel::{self, Plan, Voxelizer};
use crate::wording::numbers;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Grid")]
pub struct GridOptions {
    /// Points along each axis, in place of those of pa_define
    #[arg(long, value_name = "NX,NY,NZ", value_parser = parse_size)]
    pub size: Option<[u32; 3]>,
    /// Millimetres a cell; on its own, it regrids the same extent
    #[arg(long, value_name = "MM", value_parser = parse_spacing)]
    pub spacing: Option<f64>,
    /// The part of space to grid, in mm
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = parse_bounds, allow_hyphen_values = true)]
    pub bounds: Option<[f64; 6]>,
    /// The initial transform: a locate around the whole file
    #[arg(long, value_name = "X,Y,Z,SCALE,AZ,EL,RT", value_parser = parse_locate, allow_hyphen_values = true)]
    pub locate: Option<Locate>,
    /// Add the geometry to a copy of this array
    #[arg(long, value_name = "BASE.pa", conflicts_with_all = ["size", "spacing", "bounds"])]
    into: Option<PathBuf>,
    /// The most threads to use [default: one a core]
    #[arg(long, value_name = "N", alias = "num-threads")]
    pub threads: Option<NonZeroUsize>,
    /// Both give the same array
    #[arg(long, value_enum, default_value_t)]
    pub voxelizer: Voxelizer,
    #[command(flatten)]
    pub reading: ReadOptions,
    /// What a grid is fitted around, if not a tree's own view.
    #[arg(skip)]
    view: Option<Bounds>,
}

pub fn parse_number(text: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| format!("`{text}` is not a number"))
}

pub fn parse_numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let values = text.split(',').map(parse_number).collect::<Result<Vec<f64>, String>>()?;
    values.try_into().map_err(|_| format!("expected {N} numbers with commas between them"))
}

fn parse_size(text: &str) -> Result<[u32; 3], String> {
    let size = parse_numbers::<3>(text)?;
    if size.iter().any(|side| side.fract() != 0.0) {
        return Err("points are counted in whole numbers".to_owned());
    }
    let size = size.map(|side| side as u32);
    Grid::planar(size).validate().map(|()| size)
}

pub fn parse_spacing(text: &str) -> Result<f64, String> {
    let cell = parse_number(text)?;
    Grid { spacing: [cell; 3], ..Grid::planar([3; 3]) }.validate_at_any_scale().map(|()| cell)
}

fn parse_bounds(text: &str) -> Result<[f64; 6], String> {
    let bounds = parse_numbers::<6>(text)?;
    let ordered = (0..3).all(|axis| bounds[axis] <= bounds[axis + 3]);
    if ordered { Ok(bounds) } else { Err("the low corner must come first".to_owned()) }
}

/// As in GEM, values may be skipped.
pub fn parse_locate(text: &str) -> Result<Locate, String> {
    let mut slots = Locate::default().slots();
    for (index, value) in text.split(',').enumerate().filter(|(_, value)| !value.trim().is_empty())
    {
        *slots.get_mut(index).ok_or("expected at most 7 numbers")? = parse_number(value)?;
    }
    let locate = Locate::from_slots(slots);
    locate.transform().map(|_| locate)
}

/// What to do with a geometry when neither it nor the options give a grid.
pub enum Undefined<'a> {
    Refuse,
    Propose,
    Use(&'a Grid),
}

impl GridOptions {
    pub fn places_geometry(&self) -> bool {
        self.reshapes() || self.locate.is_some() || self.into.is_some()
    }

    fn reshapes(&self) -> bool {
        self.size.is_some() || self.spacing.is_some() || self.bounds.is_some()
    }

    pub fn base_path(&self) -> Option<&PathBuf> {
        self.into.as_ref()
    }

    pub fn insert(
        &self,
        model: &Model,
        base: &Array,
        initial: &Locate,
    ) -> Result<(Plan, Array), Diagnostic> {
        let plan = Plan::new(&model.scene, base.grid(), initial)?;
        let array = with_progress("Inserting", |progress| {
            voxel::insert(&plan, base, self.voxelizer, progress)
        })?;
        Ok((plan, array))
    }

    /// The array that a model goes into, and the transform that it goes in under.
    pub fn base(
        &self,
        model: &Model,
        undefined: Undefined<'_>,
    ) -> Result<(Array, Locate), Failure> {
        let initial = self.locate.unwrap_or_default();
        if let Some(path) = &self.into {
            return Ok((with_progress("Reading", |progress| read_array(path, progress))?, initial));
        }
        let is_tree = model.scene.tree.is_some();
        let (grid, initial) = match (&model.grid, undefined) {
            // The other array may well be one that was made from this file.
            (_, Undefined::Use(grid))
                if is_tree && let Some(same) = self.fitted_like(model, initial, grid) =>
            {
                same
            }
            (_, Undefined::Refuse | Undefined::Propose) if is_tree && self.bounds.is_none() => {
                let (grid, initial) = self.fitted(model, initial)?;
                let note = format!(
                    "a {} array with cells of {} was fitted, with the file's origin at ({}) mm",
                    grid.size_name(),
                    grid.spacing_name(),
                    numbers(initial.offset, ", ")
                );
                report([&Diagnostic::note(note).in_file(&model.path)]);
                (grid, initial)
            }
            (Some(grid), _) | (None, Undefined::Use(grid)) => {
                self.reshape(grid.clone(), model.scene.unit, initial)
            }
            _ if is_tree
                && self.size.is_none()
                && self.spacing.is_none()
                && let Some(bounds) = self.region() =>
            {
                let spacing = voxel::grid_around(&model.scene, &bounds, initial, None)?.0.spacing;
                self.reshape(Grid { spacing, ..Grid::planar([3; 3]) }, model.scene.unit, initial)
            }
            _ if self.size.is_some() || self.bounds.is_some() => {
                self.reshape(Grid::planar([3; 3]), model.scene.unit, initial)
            }
            (None, Undefined::Refuse) if !self.reshapes() => {
                let error =
                    Diagnostic::error("there is no `pa_define` to say how large the array is")
                        .with_hint("add one, or give --size, --spacing, --bounds or --into");
                return Err(error.in_file(&model.path).into());
            }
            (None, _) => {
                let (grid, initial) = voxel::fitting_grid(&model.scene, initial, self.spacing)?;
                let note = format!(
                    "there is no `pa_define`, so a {} array was fitted, with the file's origin at ({}) mm",
                    grid.size_name(),
                    numbers(initial.offset, ", ")
                );
                report([&Diagnostic::note(note).in_file(&model.path)]);
                (grid, initial)
            }
        };
        let verdict = if is_tree { grid.validate_at_any_scale() } else { grid.validate() };
        verdict.map_err(|cause| {
            Failure::Usage(Diagnostic::error(format!("with these options, {cause}")))
        })?;
        Ok((Array::blank(grid), initial))
    }

    pub fn region(&self) -> Option<Bounds> {
        self.bounds.map(|corners| {
            Bounds::between(
                Vector::from_row_slice(&corners[..3]),
                Vector::from_row_slice(&corners[3..]),
            )
        })
    }

    /// The options that put two trees of volumes on one grid, around both.
    pub fn around_both(&self, models: [Option<&Model>; 2]) -> Result<Self, Diagnostic> {
        let [Some(a), Some(b)] = models else { return Ok(self.clone()) };
        let (Some(one), Some(other)) = (&a.scene.tree, &b.scene.tree) else {
            return Ok(self.clone());
        };
        let mut both = Self { view: Some(one.view().union(&other.view())), ..self.clone() };
        if self.size.is_none() && self.spacing.is_none() && self.into.is_none() {
            let cell = |model: &Model| match self.region() {
                Some(region) => voxel::grid_around(&model.scene, &region, Locate::default(), None),
                None => both.fitted(model, self.locate.unwrap_or_default()),
            };
            both.spacing = Some(cell(a)?.0.spacing[0].max(cell(b)?.0.spacing[0]));
        }
        Ok(both)
    }

    /// A grid around a tree of volumes. `--size` spreads its points over the same bounds.
    fn fitted(&self, model: &Model, initial: Locate) -> Result<(Grid, Locate), Diagnostic> {
        let own = || model.scene.tree.as_ref().map_or(Bounds::EMPTY, |tree| tree.view());
        let placed = initial.transform().map_err(Diagnostic::error)?.forward;
        let view = self.view.unwrap_or_else(own).mapped(&placed);
        let Some(size) = self.size.filter(|_| !view.is_empty()) else {
            return voxel::grid_around(&model.scene, &view, initial, self.spacing);
        };
        // A flat device is endless along its other axes.
        let is_flat = |axis: usize| view.size()[axis] == 0.0 && size[axis] > 1;
        let Bounds { min, max } = view
            .grown(Vector::from_fn(|axis, _| f64::from(is_flat(axis))) * view.size().max() / 2.0);
        let is_short =
            |cell: f64| (0..3).any(|axis| cell * f64::from(size[axis]) < view.size()[axis]);
        let warning = Diagnostic::warning(
            "with this --size and --spacing, the array holds only a corner of the geometry",
        );
        report(self.spacing.is_some_and(is_short).then_some(&warning.in_file(&model.path)));
        let around =
            Self { bounds: Some([min.x, min.y, min.z, max.x, max.y, max.z]), ..self.clone() };
        Ok(around.reshape(Grid::planar([3; 3]), Unit::Millimetre, initial))
    }

    fn fitted_like(&self, model: &Model, initial: Locate, other: &Grid) -> Option<(Grid, Locate)> {
        let alike = Self { spacing: self.spacing.or(Some(other.spacing[0])), ..self.clone() };
        [self, &alike].into_iter().filter(|_| self.bounds.is_none()).find_map(|options| {
            options.fitted(model, initial).ok().filter(|(grid, _)| grid == other)
        })
    }

    fn reshape(&self, mut grid: Grid, unit: Unit, mut initial: Locate) -> (Grid, Locate) {
        for axis in 0..3 {
            let given = self.bounds.map(|bounds| bounds[axis + 3] - bounds[axis]);
            let extent = given.unwrap_or(f64::from(grid.size[axis] - 1) * grid.spacing[axis]);
            let count = self.size.map(|size| size[axis]);
            let stretched = given.zip(count).filter(|(_, count)| *count > 1);
            let stretched = stretched.map(|(extent, count)| extent / f64::from(count - 1));
            let cell = self.spacing.or(stretched).unwrap_or(grid.spacing[axis]);
            // Coordinates in grid units do not follow the cell size, so their counts stay.
            if given.is_some() || unit == Unit::Millimetre {
                grid.size[axis] = ((extent / cell - 1e-9).ceil() + 1.0) as u32;
            }
            grid.size[axis] = count.unwrap_or(grid.size[axis]);
            grid.spacing[axis] = cell;
            if let Some(low) = self.bounds.map(|bounds| bounds[axis]).filter(|low| *low != 0.0) {
                initial.offset[axis] -= if unit == Unit::GridUnit { low / cell } else { low };
                // The mirror plane and the axis of symmetry are no longer at index 0.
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
        (grid, initial)
    }
}
