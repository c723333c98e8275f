//! A finished array, together with what it was made of.

use std::sync::Arc;

use super::BaseArray;
use super::coarse_grid::explain_coarse_grid;
use crate::array::{Array, Extent};
use crate::base::{Diagnostic, Failure, Progress, sorted_without_repeats};
use crate::geometry::{Bounds, Locate, Vector};
use crate::model::{Datasets, Model};
use crate::voxel::{self, InsertPlan, InsertStatistics, NumberingCheck, Voxelizer};

/// A model under its initial transform.
#[derive(Clone, Debug)]
pub struct PlacedModel {
    pub model: Arc<Model>,
    pub transform: Locate,
}

impl PlacedModel {
    /// Warns of this model's volumes and electrodes that have no point in an array. `extents` has
    /// the points of the array's classes, up to those of `plan`.
    pub(super) fn add_loss_warnings(
        &self,
        base: &BaseArray,
        plan: &InsertPlan,
        extents: &[Extent],
        progress: &Progress,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Failure> {
        let extents = plan.extents_of_fills(extents);
        match &plan.tree {
            Some(tree) => warnings.extend(voxel::lost_volume_warnings(plan, tree, extents)),
            None => explain_coarse_grid(self, base, plan, extents, progress, warnings)?,
        }
        Ok(())
    }
}

/// A base array with any number of geometries inserted into it.
#[derive(Clone, Debug)]
pub struct BuiltArray {
    /// The points. Their fractional surface is found only by [`Self::with_surface`].
    pub array: Array,
    pub base: BaseArray,
    /// The geometries, in the order in which they were inserted.
    pub inserts: Vec<PlacedModel>,
    /// One plan for each insert.
    pub plans: Vec<InsertPlan>,
    voxelizer: Voxelizer,
}

impl BuiltArray {
    /// A base with no inserts.
    pub fn on(base: BaseArray) -> Self {
        Self {
            array: base.array.clone(),
            base,
            inserts: Vec::new(),
            plans: Vec::new(),
            voxelizer: Voxelizer::default(),
        }
    }

    /// Inserts one more geometry.
    pub fn with_insert(
        mut self,
        model: &Arc<Model>,
        transform: Locate,
        voxelizer: Voxelizer,
        progress: &Progress,
    ) -> Result<Self, Failure> {
        let plan = self.base.plan(&model.scene, &transform)?;
        self.array = voxel::insert(&plan, &self.array, voxelizer, progress)?;
        log::debug!("inserted {} into {}", model.path.display(), plan.grid.description());
        self.inserts.push(PlacedModel { model: model.clone(), transform });
        self.plans.push(plan);
        self.voxelizer = voxelizer;
        Ok(self)
    }

    /// Returns a blank fitted grid around a box in millimetres, or `None` if no grid fits.
    pub fn base_around(&self, region: &Bounds) -> Option<BaseArray> {
        let scene = &self.inserts.last()?.model.scene;
        voxel::grid_around(scene, region, None).ok().map(BaseArray::from)
    }

    /// Makes the same inserts into another base.
    pub fn inserted_into(&self, base: BaseArray, progress: &Progress) -> Result<Self, Failure> {
        let mut built = Self::on(base);
        for PlacedModel { model, transform } in &self.inserts {
            built = built.with_insert(model, *transform, self.voxelizer, progress)?;
        }
        Ok(built)
    }

    /// Places a geometry on a blank array, which gets its classes of points but no point.
    pub(super) fn with_plan_only(
        mut self,
        model: &Arc<Model>,
        transform: Locate,
    ) -> Result<Self, Diagnostic> {
        let plan = self.base.plan(&model.scene, &transform)?;
        self.array = self.array.with_points(voxel::classes_after(&plan, &self.array), Vec::new());
        self.inserts.push(PlacedModel { model: model.clone(), transform });
        self.plans.push(plan);
        Ok(self)
    }

    /// The points together with the fractional surface that the inserts ask for.
    pub fn with_surface(&self, progress: &Progress) -> Result<Array, Failure> {
        voxel::with_surface(&self.array, &self.plans, self.voxelizer, progress)
    }

    /// Checks the last insert for fills that write nothing, electrodes that touch, and the like.
    pub fn warnings_of_last_insert(
        &self,
        numbering: NumberingCheck,
        progress: &Progress,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let Some((insert, plan)) = self.inserts.last().zip(self.plans.last()) else {
            return Ok(Vec::new());
        };
        let statistics = InsertStatistics::of(&self.array);
        let mut warnings = statistics.warnings(&insert.model.scene, plan, numbering, progress)?;
        let has_only_plain_volumes = plan.tree.as_ref().is_some_and(|tree| tree.has_no_potentials);
        // Most small volumes of a detector fall between the points. That matters only on saving.
        if !has_only_plain_volumes {
            insert.add_loss_warnings(
                &self.base,
                plan,
                statistics.extents(),
                progress,
                &mut warnings,
            )?;
        }
        for warning in &mut warnings {
            warning.set_insert(self.inserts.len() - 1);
        }
        Ok(warnings)
    }

    /// Warns of the volumes and electrodes of all inserts that have no point in the array.
    pub fn warnings_of_losses(&self, progress: &Progress) -> Result<Vec<Diagnostic>, Failure> {
        let mut warnings = Vec::new();
        // A GEM file is checked only on a fitted grid. Counting the points takes a pass over them.
        if !self.plans.iter().any(|plan| plan.tree.is_some() || self.base.is_fitted) {
            return Ok(warnings);
        }
        let extents = self.array.class_extents();
        let mut class_count = self.base.array.classes().len();
        for (index, (insert, plan)) in self.inserts.iter().zip(&self.plans).enumerate() {
            class_count += plan.fills.len();
            // A later insert may cover an earlier GEM file on purpose.
            if class_count == extents.len() || plan.tree.is_some() {
                insert.add_loss_warnings(
                    &self.base,
                    plan,
                    &extents[..class_count],
                    progress,
                    &mut warnings,
                )?;
            }
            for warning in warnings.iter_mut().filter(|warning| warning.insert().is_none()) {
                warning.set_insert(index);
            }
        }
        Ok(sorted_without_repeats(warnings))
    }

    /// Warns if electrodes of a GEM file have no point, because the fitted grid is too coarse.
    pub fn check_fitted_grid(&self, progress: &Progress) -> Result<Vec<Diagnostic>, Failure> {
        let has_volumes = self.plans.iter().any(|plan| plan.tree.is_some());
        if has_volumes || !self.base.is_fitted {
            return Ok(Vec::new());
        }
        self.warnings_of_losses(progress)
    }

    /// The position of grid point (0, 0, 0), in millimetres.
    pub fn origin(&self) -> Vector {
        self.base.origin
    }

    /// All the points as a base for further inserts.
    pub fn flattened(&self) -> BaseArray {
        BaseArray { array: self.array.clone(), ..self.base }
    }

    pub fn models(&self) -> impl DoubleEndedIterator<Item = &Arc<Model>> {
        self.inserts.iter().map(|insert| &insert.model)
    }

    /// The datasets of the last insert that has any. The shown dataset replaces the potentials.
    pub fn datasets(&self) -> Option<&Datasets> {
        self.models().rev().find_map(|model| model.extras.datasets.as_ref())
    }
}
