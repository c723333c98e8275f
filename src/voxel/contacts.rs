//! Finds electrodes of different potentials that touch, and warns of them.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::plan::InsertPlan;
use crate::array::{Array, BLANK, ClassId, Extent, Grid, PointClass, Row};
use crate::base::wording::{number, numbers};
use crate::base::{Diagnostic, codes};

/// For each pair of electrode classes, the first point at which they are neighbours along an axis.
/// The lower class of a pair comes first.
pub type Contacts = BTreeMap<[ClassId; 2], [u32; 3]>;

/// Finds the contacts between the points of some rows and their next neighbours along each axis.
pub fn find_contacts(array: &Array, rows: Range<usize>) -> Contacts {
    let grid = array.grid();
    // Points are kept as [z, y, x] here, so that they compare in the order of the array.
    let mut found = BTreeMap::new();
    let mut check_neighbours = |x: u32, row: usize, a: ClassId, b: ClassId| {
        if a == b || a == BLANK || b == BLANK {
            return;
        }
        let ours = array.class(a);
        let theirs = array.class(b);
        if ours.electrode && theirs.electrode && ours.potential != theirs.potential {
            let [y, z] = grid.row_position(row);
            let first = found.entry([a.min(b), a.max(b)]).or_insert([z, y, x]);
            *first = [z, y, x].min(*first);
        }
    };

    // Look along x. A row that repeats the previous row has no new contacts.
    let mut previous: Option<Row<'_>> = None;
    for (index, row) in rows.clone().zip(array.rows(rows.clone())) {
        if !previous.is_some_and(|previous| previous.shares_runs(&row)) {
            for pair in row.runs.windows(2) {
                check_neighbours(pair[0].end - 1, index, pair[0].class, pair[1].class);
            }
        }
        previous = Some(row);
    }

    // Look along y, where the neighbour is the next row, and along z, where it is `ny` rows on.
    let ny = grid.size[1] as usize;
    let row_count = grid.row_count();
    for step in [1, ny] {
        let next_rows = (rows.start + step).min(row_count)..(rows.end + step).min(row_count);
        let indexed_rows = rows.clone().zip(array.rows(rows.clone()));
        for ((index, row), next) in indexed_rows.zip(array.rows(next_rows)) {
            // The last row of a plane has no neighbour along y.
            if !row.shares_runs(&next) && (step > 1 || (index + 1) % ny != 0) {
                for (xs, ours, theirs) in row.beside(&next) {
                    check_neighbours(xs.start, index, ours, theirs);
                }
            }
        }
    }
    found.into_iter().map(|(classes, [z, y, x])| (classes, [x, y, z])).collect()
}

/// Makes one warning for each pair of potentials that touch, and points it at the later fill. The
/// classes before `first_class` belong to the base array, and contacts among them are ignored.
pub fn contact_warnings(
    contacts: &Contacts,
    classes: &[PointClass],
    extents: &[Extent],
    plan: &InsertPlan,
    first_class: usize,
) -> Vec<Diagnostic> {
    let grid = &plan.grid;
    let mut reported = HashSet::new();
    let mut warnings = Vec::new();
    for (pair, point) in contacts {
        let [earlier, later] = pair.map(|class| class as usize);
        let Some(theirs) = classes[earlier].potential else { continue };
        let Some(ours) = classes[later].potential else { continue };
        if later < first_class || ours == theirs {
            continue;
        }
        // An ideal grid crosses the whole array, so it must touch the electrode that holds it.
        if is_ideal_grid(&extents[earlier], grid) != is_ideal_grid(&extents[later], grid) {
            continue;
        }
        let potentials = [ours.min(theirs), ours.max(theirs)].map(f64::to_bits);
        if !reported.insert(potentials) {
            continue;
        }
        let Some(location) = &classes[later].location else { continue };
        let other_source = match &classes[earlier].location {
            Some(location) => location.span.short_name(),
            None => "the base array".to_owned(),
        };
        let hint = format!(
            "potential {} meets potential {} (from {other_source}) at point ({})",
            number(ours),
            number(theirs),
            numbers(point.map(f64::from), ", ")
        );
        let message = "this fill touches an electrode of another potential";
        let warning = Diagnostic::warning(codes::ELECTRODES_TOUCH, message);
        let position = plan.position_of(point.map(f64::from).into());
        warnings.push(warning.with_hint(hint).at(location).with_position(position));
    }
    warnings
}

/// Whether an electrode is one point thick along one axis, and spans the array along the others.
fn is_ideal_grid(extent: &Extent, grid: &Grid) -> bool {
    let Extent { min, max, .. } = extent;
    let partial_axes: Vec<usize> =
        (0..3).filter(|axis| max[*axis] - min[*axis] + 1 < grid.size[*axis]).collect();
    matches!(partial_axes[..], [axis] if min[axis] == max[axis])
}
