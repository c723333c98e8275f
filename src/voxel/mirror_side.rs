//! Checks the fills that lie beyond a mirror plane of the array.
//!
//! The array stores only one side of the plane, and SIMION replaces the other side by its image.
//! People often write both sides. That does no harm if the two sides agree.

use rayon::prelude::*;

use super::fast;
use super::plan::{InsertPlan, place_fills};
use super::spans::Interval;
use crate::array::Slab;
use crate::base::wording::{counted, with_commas};
use crate::base::{Diagnostic, Failure, Progress, SourceLocation, codes};
use crate::geometry::{Fills, Transform, Vector};

/// How the points of one fill beyond the mirror planes compare with the stored side.
#[derive(Clone, Copy, Default)]
pub struct MirrorSide {
    /// The number of points that the fill would write there.
    pub points: u64,
    /// The number of those points at which the stored side holds something else.
    pub replaced: u64,
    /// The indices of one such point.
    example: Option<Vector>,
}

impl MirrorSide {
    fn add(&mut self, other: Self) {
        self.points += other.points;
        self.replaced += other.replaced;
        self.example = self.example.or(other.example);
    }

    /// Returns a warning, unless the stored side holds the same as the fill.
    pub fn warning(self, plan: &InsertPlan, location: &SourceLocation) -> Option<Diagnostic> {
        let example = self.example?;
        let message = "this fill is on the negative side of a mirror plane, \
                       so the mirror image of the positive side replaces it";
        let hint = format!(
            "the two sides differ at {} of its {}; make them equal, or remove the mirror",
            with_commas(self.replaced),
            counted(self.points, "point")
        );
        Some(
            Diagnostic::warning(codes::FILL_REPLACED_BY_MIRROR, message)
                .with_hint(hint)
                .at(location)
                .with_position(plan.position_of(example)),
        )
    }
}

/// Compares some fills with the stored side. `wanted` has their indices. The result has an entry
/// for every fill of the plan, but only the entries of the wanted fills are complete.
pub fn compare_mirror_sides(
    scene: &Fills,
    plan: &InsertPlan,
    wanted: &[usize],
    progress: &Progress,
) -> Result<Vec<MirrorSide>, Failure> {
    let grid = &plan.grid;
    let window = InsertPlan::window(grid);
    let array = grid.index_bounds();
    let mut sides = vec![MirrorSide::default(); plan.fills.len()];
    // Each bit of `image` says whether one axis is reflected.
    for image in 1..8 {
        let is_reflected = |axis: usize| image >> axis & 1 == 1;
        if wanted.is_empty() || (0..3).any(|axis| is_reflected(axis) && !grid.mirror[axis]) {
            continue;
        }
        let signs = Vector::from_fn(|axis, _| if is_reflected(axis) { -1.0 } else { 1.0 });
        let outer = Transform::dividing_by(signs).around(&plan.outer);
        let fills = place_fills(scene, &outer, &window)?;
        if !wanted.iter().any(|index| fills[*index].body.bounds.meets(&array)) {
            continue;
        }
        let reflected = InsertPlan { grid: grid.clone(), fills, tree: None, outer, ..*plan };
        let of_slabs: Vec<_> = Slab::ranges(grid)
            .into_par_iter()
            .map(|rows| progress.during(|| compare_rows(plan, &reflected, rows, progress))?)
            .collect::<Result<_, Failure>>()?;
        for (index, found) in of_slabs.into_iter().flatten() {
            let example = found.example.map(|point| point.component_mul(&signs));
            sides[index].add(MirrorSide { example, ..found });
        }
    }
    Ok(sides)
}

/// Compares one slab of the two plans. Returns what it finds for each fill that has points there.
fn compare_rows(
    stored: &InsertPlan,
    reflected: &InsertPlan,
    rows: std::ops::Range<usize>,
    progress: &Progress,
) -> Result<Vec<(usize, MirrorSide)>, Failure> {
    let mut stored_rows: Vec<Vec<Interval<u32>>> = Vec::new();
    fast::voxelize(stored, rows.clone(), progress, &mut |_, row, _| {
        stored_rows.push(row.to_vec());
    })?;
    // Returns whether a fill writes metal, and its potential if that is not a function.
    let written_by = |interval: &Interval<u32>| {
        let properties = &stored.fills[interval.value as usize].properties;
        (properties.electrode, properties.potential.fixed())
    };
    const EMPTY_SPACE: (bool, Option<f64>) = (false, Some(0.0));
    let mut sides = vec![MirrorSide::default(); stored.fills.len()];
    fast::voxelize(reflected, rows.clone(), progress, &mut |index, row, _| {
        let stored_row = &stored_rows[index - rows.start];
        for ours in row {
            let points = (ours.end - ours.start) as u64;
            let first = stored_row.partition_point(|theirs| theirs.end <= ours.start);
            let mut same = 0;
            let mut unwritten = points;
            for theirs in stored_row[first..].iter().take_while(|theirs| theirs.start < ours.end) {
                let shared = (ours.end.min(theirs.end) - ours.start.max(theirs.start)) as u64;
                unwritten -= shared;
                if written_by(ours) == written_by(theirs) {
                    same += shared;
                }
            }
            // Where no fill writes, the stored side is empty space.
            if written_by(ours) == EMPTY_SPACE {
                same += unwritten;
            }
            let replaced = points - same;
            let side = &mut sides[ours.value as usize];
            let mut example = None;
            if replaced > 0 && side.example.is_none() {
                let is_replaced = |x: &i32| {
                    let theirs = stored_row[first..].iter().find(|theirs| theirs.end > *x);
                    let theirs = theirs.filter(|theirs| theirs.start <= *x);
                    theirs.map_or(EMPTY_SPACE, written_by) != written_by(ours)
                };
                let [y, z] = stored.grid.row_position(index).map(f64::from);
                let x = (ours.start..ours.end).find(is_replaced);
                example = x.map(|x| Vector::new(x.into(), y, z));
            }
            side.add(MirrorSide { points, replaced, example });
        }
    })?;
    Ok(sides.into_iter().enumerate().filter(|(_, side)| side.points > 0).collect())
}
