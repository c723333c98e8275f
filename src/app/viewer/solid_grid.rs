//! Keeps a finer grid around what the 3D view shows of a tree of volumes.

use std::sync::Arc;

use super::DrawContext;
use crate::app::state::background_value::BackgroundValue;
use crate::app::state::view_grid::{Sight, ViewGrid};
use crate::base::{Diagnostic, Progress};
use crate::render::voxel_block::VoxelBlock;

#[derive(Default)]
pub struct SolidGrid {
    grid: Option<Arc<ViewGrid>>,
    error: Option<Diagnostic>,
    /// The highlight on a grid, with the id of that grid.
    marks: Option<(u64, Arc<VoxelBlock>)>,
    grid_job: BackgroundValue<(u64, Sight), Option<Arc<ViewGrid>>>,
    /// The key has the ids of the grid and of the highlight.
    marks_job: BackgroundValue<(u64, u64), (u64, Arc<VoxelBlock>)>,
}

impl SolidGrid {
    pub fn copy(&self) -> Self {
        Self { grid: self.grid.clone(), ..Self::default() }
    }

    pub fn is_working(&self) -> bool {
        self.grid_job.is_working() || self.marks_job.is_working()
    }

    /// Says why there is no finer grid, if its job has failed.
    pub fn failure(&self) -> Option<String> {
        Some(format!("no finer grid: {}", self.error.as_ref()?.message))
    }

    pub fn take_finished(&mut self) {
        if let Some(result) = self.grid_job.finished() {
            (self.grid, self.error) = match result {
                Ok(grid) => (grid, None),
                Err(failure) => (None, Some(failure.into_diagnostic())),
            };
        }
        if let Some(result) = self.marks_job.finished() {
            self.marks = result.ok();
        }
    }

    /// Starts a job if the view of the saved array has changed. Returns the grid to draw now, or
    /// `None` if that is the saved array.
    pub fn update(
        &mut self,
        context: &DrawContext<'_>,
        sight: &Sight,
        is_dragging: bool,
    ) -> Option<Arc<ViewGrid>> {
        let display = context.display;
        if !display.snapshot.is_fitted_tree() || display.compared.is_some() {
            *self = Self::default();
            return None;
        }
        self.grid.take_if(|grid| !grid.display.has_grid_of(display));
        if !is_dragging {
            self.grid_job.request((display.id, sight.clone()), context.wake, || {
                let display = display.clone();
                let sight = sight.clone();
                let previous = self.grid.clone();
                move |progress: &Progress| ViewGrid::for_view(&display, &sight, previous, progress)
            });
        }
        self.grid.clone().filter(|grid| grid.suits(sight))
    }

    /// Returns the highlight on a grid, and starts a job if it is out of date.
    pub fn marks_on(
        &mut self,
        grid: &Arc<ViewGrid>,
        context: &DrawContext<'_>,
    ) -> Option<Arc<VoxelBlock>> {
        let highlight = context.highlight?;
        self.marks_job.request((grid.id, highlight.id), context.wake, || {
            let grid = grid.clone();
            let highlight = highlight.clone();
            move |progress: &Progress| Ok((grid.id, Arc::new(highlight.block_on(&grid, progress)?)))
        });
        let (_, marks) = self.marks.as_ref().filter(|(id, _)| *id == grid.id)?;
        Some(marks.clone())
    }
}
