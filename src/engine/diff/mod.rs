//! Compares two arrays or geometries.

mod alignment;
mod reference;

use std::collections::HashSet;

use super::{Fallback, GridOptions, Input};
use crate::array::{Array, Difference, FieldType, Grid, Leniency};
use crate::base::wording::numbers;
use crate::base::{Diagnostic, Failure, Progress, codes};

/// What counts as a difference.
#[derive(Clone, Copy, Default)]
pub struct CompareOptions {
    pub points: Leniency,
    /// A fractional surface that only one side has is a difference. Otherwise it gets a warning,
    /// because an array is often copied without its `.pa-surf`.
    pub require_both_surfaces: bool,
}

/// The differences between two arrays.
pub struct Comparison {
    pub arrays: [Array; 2],
    pub grid_differences: Vec<GridDifference>,
    /// `None` if the sizes differ, so that points cannot be compared.
    pub points: Option<Difference>,
    /// The number of links at which the fractional surfaces differ.
    pub differing_links: u64,
}

/// A property of the grid that differs, with its two values as text.
pub struct GridDifference {
    pub property: &'static str,
    pub values: [String; 2],
}

impl Comparison {
    pub fn is_equal(&self) -> bool {
        let same_points = self.points.as_ref().is_some_and(|points| points.extent.points == 0);
        self.grid_differences.is_empty() && same_points && self.differing_links == 0
    }
}

/// Compares two inputs. A geometry with no grid of its own is put on the grid of the other input.
pub fn compare(
    [first, second]: [&Input; 2],
    options: &GridOptions,
    compared: CompareOptions,
    progress: &Progress,
    messages: &mut Vec<Diagnostic>,
) -> Result<Comparison, Failure> {
    let options = match (first.model(), second.model()) {
        (Some(first), Some(second)) => options.shared_by(first, second)?,
        (None, None) if options.any_given() => {
            let message = "the grid options apply to a geometry, and both files are arrays";
            return Err(Diagnostic::error(codes::OPTION_NOT_APPLICABLE, message).into());
        }
        _ => options.clone(),
    };
    let mut array_of = |input: &Input, other: &Input| {
        let fallback = other.own_grid().map_or(Fallback::Refuse, Fallback::Use);
        input.build(&options, fallback, progress, messages)?.with_surface(progress)
    };
    let a = array_of(first, second)?;
    let b = array_of(second, first)?;
    let same_size = a.grid().size == b.grid().size;
    let compares_surfaces =
        same_size && (a.has_surface() == b.has_surface() || compared.require_both_surfaces);
    if same_size && !compares_surfaces {
        messages.push(one_surface_warning(if a.has_surface() { "first" } else { "second" }));
    }
    Ok(Comparison {
        grid_differences: grid_differences(a.grid(), b.grid()),
        points: same_size.then(|| a.difference(&b, compared.points)),
        differing_links: if compares_surfaces { differing_links(&a, &b) } else { 0 },
        arrays: [a, b],
    })
}

fn one_surface_warning(side: &str) -> Diagnostic {
    let message = format!(
        "only the {side} file has a fractional surface, \
         so the two may differ between the points"
    );
    Diagnostic::warning(codes::SURFACE_ON_ONE_SIDE, message)
        .with_command_hint("with --surfaces, this counts as a difference")
}

fn differing_links(a: &Array, b: &Array) -> u64 {
    let mut count = 0;
    for axis in (0..3).filter(|axis| a.surface()[*axis] != b.surface()[*axis]) {
        let [ours, theirs]: [HashSet<(u64, u64)>; 2] = [a, b].map(|array| {
            array.surface()[axis].iter().map(|link| (link.point, link.fraction.to_bits())).collect()
        });
        let differing = ours.symmetric_difference(&theirs).map(|(point, _)| *point);
        count += differing.collect::<HashSet<u64>>().len() as u64;
    }
    count
}

fn grid_differences(a: &Grid, b: &Grid) -> Vec<GridDifference> {
    let properties = |grid: &Grid| {
        // `ng` means nothing in an electrostatic array, and old files have 0 there.
        let ng = if a.field == FieldType::Magnetic { grid.ng } else { 0 };
        [
            ("size", grid.size_name()),
            ("cell size", numbers(grid.spacing, " × ")),
            ("symmetry", grid.symmetry.name().to_owned()),
            ("mirroring", grid.mirror_name()),
            ("type", grid.field.name().to_owned()),
            ("ng", ng.to_string()),
        ]
    };
    let mut differences = Vec::new();
    for ((property, ours), (_, theirs)) in properties(a).into_iter().zip(properties(b)) {
        if ours != theirs {
            differences.push(GridDifference { property, values: [ours, theirs] });
        }
    }
    differences
}
