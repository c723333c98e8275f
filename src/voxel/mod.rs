//! Inserts a scene into an array. There are two voxelizers, and they give the same array.
//!
//! [`plain`] tests every point, as SIMION's manual describes. [`fast`] finds where each row crosses
//! each surface, and tests only the points that are too near a surface to decide that way. Both
//! use the same point test on the same [`InsertPlan`], so they agree bit for bit.

mod axis_metal;
mod contacts;
mod cut_away;
mod empty_fills;
mod exact_insert;
mod fast;
mod fit;
mod interior;
mod leaf;
mod link_search;
mod locate;
mod lost_volumes;
mod mirror_side;
mod nearby;
mod numbering;
mod overlap_bounds;
mod overlap_search;
mod overlaps;
mod piercing;
mod plain;
mod plan;
mod review;
mod scanner;
mod section;
mod spans;
mod stream;
mod stretches;
mod surface;
mod trace;
mod volumes;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

pub use cut_away::{CutAway, cut_away_at, cut_from_shapes_at};
pub use exact_insert::ExactInsert;
pub use fit::{FittedGrid, fitting_grid, grid_around};
pub use interior::{InnerPoint, inside_node, inside_points, inside_volume};
pub use locate::{Locator, VolumeAtPoint};
pub use lost_volumes::lost_volume_warnings;
pub use numbering::{NumberingCheck, numbering};
pub use overlaps::overlaps;
pub use plan::{InsertPlan, PlacedFill, place_fills};
pub use review::InsertStatistics;
pub use section::{AxisLine, Section, Span, SpanFinder};
pub use stream::stream;
pub use surface::with_surface;
pub use trace::bisect_change;

use crate::array::{Array, ClassId, PointClass, Row, RowBuilder, Slab};
use crate::base::{Diagnostic, Failure, Progress, codes};
use spans::Interval;

/// The way in which geometry is turned into points. Both give the same array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Voxelizer {
    /// Tests every point against every fill.
    Plain,
    /// Finds where each row crosses each surface.
    #[default]
    Fast,
}

/// Adds the fills of a plan to an array of the same grid, on all cores.
pub fn insert(
    plan: &InsertPlan,
    base: &Array,
    voxelizer: Voxelizer,
    progress: &Progress,
) -> Result<Array, Failure> {
    check_varying_points(plan)?;
    progress.begin_stage(plan.grid.row_count());
    let slabs = Slab::ranges(&plan.grid)
        .into_par_iter()
        .with_max_len(1)
        .map(|rows| make_slab(plan, base, rows, voxelizer, progress));
    Ok(base.with_points(classes_after(plan, base), slabs.collect::<Result<_, _>>()?))
}

/// Fails if the fills whose potential is a function would need too much memory. Each row that such
/// a fill writes to stores a number for every one of its points.
fn check_varying_points(plan: &InsertPlan) -> Result<(), Diagnostic> {
    let size = plan.grid.size;
    let mut rows = 0;
    for fill in plan.fills.iter().filter(|fill| fill.has_varying_potential()) {
        let points_along = |axis: usize| fill.body.clip(axis, 0..size[axis] as i32).len() as u64;
        rows = (rows + points_along(1) * points_along(2)).min(plan.grid.row_count() as u64);
        if rows * u64::from(size[0]) > Array::MAX_VARYING_POINTS {
            let message = "the rows of the array whose potential is a function are limited to \
                           1 billion points in all";
            return Err(Diagnostic::error(codes::TOO_MANY_VARYING_POINTS, message)
                .with_hint("use larger cells, or a smaller array")
                .with_command_hint(
                    "`geomf gem2pa` can write a larger array, \
                     because it does not keep the array in memory",
                )
                .at(&fill.location));
        }
    }
    Ok(())
}

/// Returns the point classes after an insert: the classes of the base, and then one for each fill.
pub fn classes_after(plan: &InsertPlan, base: &Array) -> Arc<[PointClass]> {
    let new = plan.fills.iter().map(|fill| PointClass {
        location: Some(fill.location.clone()),
        name: fill.properties.name.clone(),
        part: fill.properties.part.clone(),
        ..PointClass::new(fill.properties.electrode, fill.properties.potential.fixed())
    });
    base.classes().iter().cloned().chain(new).collect()
}

/// Voxelizes the rows of one slab, and lays them over the same rows of the base.
fn make_slab(
    plan: &InsertPlan,
    base: &Array,
    rows: Range<usize>,
    voxelizer: Voxelizer,
    progress: &Progress,
) -> Result<Arc<Slab>, Failure> {
    let mut slab = Slab::default();
    let mut builder = RowBuilder::default();
    let first_class = base.classes().len() as ClassId;
    let ny = plan.grid.size[1];
    let has_functions = plan.fills.iter().any(|fill| fill.has_varying_potential());
    // Two rows with the same fills are equal only if the base is blank and no potential varies.
    let can_repeat_rows = base.is_blank() && !has_functions;
    let mut take_row = |index: usize, fills: &[Interval<u32>], same_as: Option<usize>| {
        if can_repeat_rows && let Some(back) = same_as {
            slab.repeat(back);
            return;
        }
        overlay(base.row(index), fills, first_class, &mut builder);
        if has_functions {
            set_varying_potentials(plan, index, fills, &mut builder);
        }
        slab.push(builder.row(), ny);
    };
    progress.during(|| match (voxelizer, &plan.tree) {
        (Voxelizer::Plain, Some(tree)) => volumes::plain(plan, tree, rows, progress, &mut take_row),
        (Voxelizer::Plain, None) => {
            plain::voxelize(plan, rows, progress, &mut |row, fills| take_row(row, fills, None))
        }
        (Voxelizer::Fast, _) => fast::voxelize(plan, rows, progress, &mut take_row),
    })??;
    Ok(Arc::new(slab))
}

/// Builds a row from the row of the base and the intervals that the fills write over it. The
/// intervals are sorted along x, and the value of each is the index of its fill.
fn overlay(base: Row<'_>, fills: &[Interval<u32>], first_class: ClassId, row: &mut RowBuilder) {
    row.clear();
    row.values.extend_from_slice(base.values);
    let mut base_runs = base.runs;
    for interval in fills {
        let start = interval.start as u32;
        while base_runs[0].end <= start {
            row.extend_to(base_runs[0].end, base_runs[0].class);
            base_runs = &base_runs[1..];
        }
        row.extend_to(start, base_runs[0].class);
        row.extend_to(interval.end as u32, first_class + interval.value);
    }
    for run in base_runs {
        row.extend_to(run.end, run.class);
    }
}

/// Evaluates the potential at each point of a row whose fill has a function as its potential.
fn set_varying_potentials(
    plan: &InsertPlan,
    row_index: usize,
    fills: &[Interval<u32>],
    row: &mut RowBuilder,
) {
    let width = plan.grid.size[0];
    let [y, z] = plan.grid.row_position(row_index);
    for interval in fills {
        let fill = &plan.fills[interval.value as usize];
        if !fill.has_varying_potential() {
            continue;
        }
        for x in interval.start as u32..interval.end as u32 {
            row.set_value(x, width, fill.properties.potential.at([x, y, z].map(f64::from).into()));
        }
    }
}
