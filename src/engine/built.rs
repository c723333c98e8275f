//! A finished array, together with what it was made of.

use std::sync::Arc;

use super::BaseArray;
use crate::array::Array;
use crate::base::{Diagnostic, Failure, Progress};
use crate::geometry::{Locate, Vector};
use crate::model::{Datasets, Model};
use crate::voxel::{self, InsertPlan, NumberingCheck, Voxelizer};

/// A model under its initial transform.
#[derive(Clone, Debug)]
pub struct PlacedModel {
    pub model: Arc<Model>,
    pub transform: Locate,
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
        match self.plans.last() {
            Some(plan) => voxel::review(plan, &self.array, numbering, progress),
            None => Ok(Vec::new()),
        }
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
