//! Puts a reference on the grid of the array that it is compared with, where that can be exact.
//!
//! No point is ever interpolated. The notes and the errors call the reference "the other".

use super::{differing_links, grid_differences};
use crate::array::{Array, ArrayView, Extent, Grid};
use crate::base::wording::{counted, numbers};
use crate::base::{Diagnostic, Failure, Progress, codes};
use crate::engine::{BaseArray, BuiltArray, Fallback, GridOptions};
use crate::geometry::{Bounds, Vector};

impl BuiltArray {
    /// Returns this reference's points on a grid of the same size as `present`. They have their
    /// fractional surface, if it can be compared. `notes` gets a sentence for each thing that the
    /// user must know about the two grids.
    pub fn aligned_with(
        &self,
        present: &BaseArray,
        progress: &Progress,
        notes: &mut Vec<String>,
    ) -> Result<Array, Failure> {
        let ours = present.grid();
        let theirs = self.array.grid();
        let is_array_file = self.inserts.is_empty();
        let has_only_shapes = !is_array_file && self.base.array.is_blank();
        let is_in_same_place = is_array_file || self.origin() == present.origin;
        // Two fitted grids can have the same size by chance.
        let is_either_fitted = present.is_fitted || self.base.is_fitted;
        let has_same_cells = have_same_cells(ours, theirs);
        if ours.size == theirs.size && is_in_same_place && (has_same_cells || !is_either_fitted) {
            note_differences(ours, theirs, &[], notes);
            return self.with_surface(progress);
        }
        if has_only_shapes && self.base.is_fitted {
            return self.rebuilt_on(self.base_like(present, progress)?, progress, notes);
        }
        if ours.is_flat() != theirs.is_flat() {
            let (our_kind, their_kind) = if ours.is_flat() { ("2D", "3D") } else { ("3D", "2D") };
            return Err(refusal(format!(
                "this array is {our_kind}, and the other is {their_kind}"
            )));
        }
        if is_array_file && present.is_fitted {
            return Err(refusal(
                "this array's grid was fitted, and an array file with another grid stores no \
                 origin to line it up by; open that array, and compare it with the geometry"
                    .to_owned(),
            ));
        }
        let first = whole_cells(self.origin() - present.origin, ours);
        if let Some(first) = first.filter(|_| has_same_cells) {
            note_differences(ours, theirs, &["size"], notes);
            return self.overlaid_on(ours, first, progress, notes);
        }
        if has_only_shapes {
            note_differences(ours, theirs, &["size", "cell size"], notes);
            notes.push(format!(
                "The other has {} points, with cells of {}. Its shapes were put on this grid instead.",
                theirs.size_name(),
                theirs.spacing_name()
            ));
            let base = BaseArray { grid_unit: self.base.grid_unit, ..present.erased() };
            return self.rebuilt_on(base, progress, notes);
        }
        Err(refusal(if has_same_cells {
            "the points of the other array lie between the points of this one".to_owned()
        } else {
            format!(
                "this array has cells of {} and the other has cells of {}, \
                 so their points are not in the same places",
                ours.spacing_name(),
                theirs.spacing_name()
            )
        }))
    }

    /// Says how this array's fractional surface differs from that of an aligned reference, if it does.
    pub fn surface_note(
        &self,
        reference: &Array,
        progress: &Progress,
    ) -> Result<Option<String>, Failure> {
        let ours = self.with_surface(progress)?;
        if ours.has_surface() != reference.has_surface() {
            return Ok(Some("The fractional surface is not compared.".to_owned()));
        }
        let count = differing_links(&ours, reference);
        let links = counted(count, "link");
        Ok((count > 0).then(|| format!("The fractional surfaces differ at {links} (not drawn).")))
    }

    /// Returns the blank base for a geometry that has no grid of its own.
    fn base_like(&self, present: &BaseArray, progress: &Progress) -> Result<BaseArray, Failure> {
        let may_lack_origin = !present.is_fitted && present.origin == Vector::zeros();
        let tree = self.models().find(|model| model.scene.tree().is_some());
        let Some(model) = tree.filter(|_| may_lack_origin) else { return Ok(present.erased()) };
        // This finds the origin again, if the array was made from the same tree of volumes.
        let fallback = Fallback::Use(present.grid());
        GridOptions::default().base_for(model, fallback, progress, &mut Vec::new())
    }

    fn rebuilt_on(
        &self,
        base: BaseArray,
        progress: &Progress,
        notes: &mut Vec<String>,
    ) -> Result<Array, Failure> {
        if self.reaches_beyond(&base) {
            notes
                .push("The other reaches beyond this array. That part is not compared.".to_owned());
        }
        self.inserted_into(base, progress)?.with_surface(progress)
    }

    /// Whether any matter lies outside a base and its mirror images.
    fn reaches_beyond(&self, base: &BaseArray) -> bool {
        let matter = matter_in(&self.array);
        let own_cell = Vector::from(self.array.grid().spacing);
        let corners = [matter.min, matter.max].map(|point| Vector::from(point.map(f64::from)));
        let own = Bounds::around(corners.map(|at| self.origin() + at.component_mul(&own_cell)));
        let view = ArrayView { array: &base.array, whole: true };
        let frame = view.frame();
        let low = base.origin + view.to_millimetres(frame.min);
        let high = base.origin + view.to_millimetres(frame.max);
        let axis_count = if base.grid().is_flat() { 2 } else { 3 };
        let is_beyond = |axis: usize| own.min[axis] < low[axis] || own.max[axis] > high[axis];
        matter.points > 0 && (0..axis_count).any(is_beyond)
    }

    fn overlaid_on(
        &self,
        grid: &Grid,
        first: [i64; 3],
        progress: &Progress,
        notes: &mut Vec<String>,
    ) -> Result<Array, Failure> {
        let overlaid = self.array.overlaid_on(grid, first, progress)?;
        notes.push(format!(
            "The other has {} points, and starts at point ({}). Beyond it, it counts as empty.",
            self.array.grid().size_name(),
            numbers(first.map(|index| index as f64), ", ")
        ));
        let lost = matter_in(&self.array).points - matter_in(&overlaid).points;
        if lost > 0 {
            let points = counted(lost, "filled point");
            notes.push(format!("The other has {points} beyond this array, not counted here."));
        }
        if self.with_surface(progress)?.has_surface() {
            notes.push("The fractional surface is not compared.".to_owned());
        }
        Ok(overlaid)
    }
}

fn refusal(message: String) -> Failure {
    Diagnostic::error(codes::INVALID_GRID, message).into()
}

/// Returns the extent of the electrodes and the solid parts.
fn matter_in(array: &Array) -> Extent {
    let mut matter = Extent::default();
    for (class, extent) in array.classes().iter().zip(array.class_extents()) {
        if class.is_matter() {
            matter.add(&extent);
        }
    }
    matter
}

/// The depth of a 2D array's cells is ignored, because it moves no point.
fn have_same_cells(a: &Grid, b: &Grid) -> bool {
    let axis_count = if a.is_flat() { 2 } else { 3 };
    (0..axis_count).all(|axis| (a.spacing[axis] - b.spacing[axis]).abs() <= 1e-12 * a.spacing[axis])
}

/// Converts an offset from millimetres to cells. Returns `None` unless they are whole numbers.
fn whole_cells(offset: Vector, grid: &Grid) -> Option<[i64; 3]> {
    const FAR: f64 = 1e12;
    let cells = offset.component_div(&Vector::from(grid.spacing));
    let is_whole = |count: &f64| (count - count.round()).abs() < 1e-6 && count.abs() < FAR;
    cells.iter().all(is_whole).then(|| cells.map(|count| count.round() as i64).into())
}

/// Adds a note for each property of the grids that differs, apart from those that are `explained`.
fn note_differences(ours: &Grid, theirs: &Grid, explained: &[&str], notes: &mut Vec<String>) {
    for difference in grid_differences(ours, theirs) {
        let property = difference.property;
        let [ours, theirs] = difference.values;
        if !explained.contains(&property) {
            notes.push(format!(
                "The {property} differs: {ours} here, and {theirs} in the other. \
                 Only the stored points are compared."
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::array::{ArrayBuilder, Point};

    /// Returns an array of 5 × 3 points whose first two points are metal.
    fn reference() -> BuiltArray {
        let mut builder = ArrayBuilder::new(Grid::planar([5, 3, 1]), Array::DEFAULT_MAX_VOLTAGE);
        builder.push(Point { electrode: true, potential: 1.0 }, 2);
        builder.push(Point::default(), 13);
        BuiltArray::on(builder.finish().into())
    }

    fn aligned_at(x: f64, notes: &mut Vec<String>) -> Result<Array, Failure> {
        let blank = BaseArray::blank(Grid::planar([3, 3, 1]));
        let present = BaseArray { origin: Vector::new(x, 0.0, 0.0), ..blank };
        reference().aligned_with(&present, &Progress::default(), notes)
    }

    #[test]
    fn a_cropped_array_is_lined_up_by_its_origin() {
        let mut notes = Vec::new();
        let aligned = aligned_at(1.0, &mut notes).unwrap();
        assert_eq!([0, 1, 2].map(|x| aligned.point([x, 0, 0]).electrode), [true, false, false]);
        assert!(notes[0].contains("(-1, 0, 0)") && notes[1].contains("1 filled point beyond"));
    }

    #[test]
    fn points_that_lie_between_the_others_are_refused() {
        let error = aligned_at(0.5, &mut Vec::new()).unwrap_err().into_diagnostic();
        assert!(error.message.contains("lie between"));
    }
}
