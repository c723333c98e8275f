//! Warns of the volumes of a tree that have no point in the array.

use std::collections::HashSet;

use super::plan::InsertPlan;
use crate::array::Extent;
use crate::base::wording::brief;
use crate::base::{Diagnostic, Position, codes};
use crate::geometry::tree::VolumeTree;

/// Returns one warning for each name that has no point. `extents` has the points of each volume.
///
/// If the tree has electrodes, only those count, because all its other volumes are empty space.
pub fn lost_volume_warnings(
    plan: &InsertPlan,
    tree: &VolumeTree,
    extents: &[Extent],
) -> Vec<Diagnostic> {
    let volumes = &tree.library.volumes;
    let reached = tree.reached();
    // Several volumes may have one name. The name gets one warning, and only if none has a point.
    let with_points = reached.iter().filter(|id| extents[**id].points > 0);
    let mut skipped_names: HashSet<_> = with_points.map(|id| &volumes[*id].name).collect();
    let is_in_array = volumes_in_array(plan, tree);
    let mut warnings = Vec::new();
    for id in reached {
        let volume = &volumes[id];
        let properties = &tree.volume_properties[id];
        let is_wanted = if tree.has_no_potentials {
            // A mother may be filled by its daughters, which get warnings of their own.
            let is_background = properties.part.as_ref().is_some_and(|part| part.is_background);
            is_in_array[id] && volume.placements.is_empty() && !is_background
        } else {
            properties.electrode
        };
        if is_wanted && volume.solid.is_some() && skipped_names.insert(&volume.name) {
            warnings.push(warning(plan, tree, id, is_in_array[id]));
        }
    }
    warnings
}

fn warning(plan: &InsertPlan, tree: &VolumeTree, id: usize, is_in_array: bool) -> Diagnostic {
    let volume = &tree.library.volumes[id];
    let (code, noun) = if tree.has_no_potentials {
        (codes::VOLUME_WITHOUT_POINTS, "volume")
    } else {
        (codes::ELECTRODE_WITHOUT_POINTS, "electrode")
    };
    let message = format!("the {noun} `{}` has no point in the array", volume.name);
    let cell = plan.outer.inverted().axis_lengths().max();
    let thickness = volume.bounds.size().min();
    let hint = if !is_in_array {
        "it lies outside the array".to_owned()
    } else if (0.0..cell).contains(&thickness) {
        let [thickness, cell] = [thickness, cell].map(|length| brief(length, 3));
        format!("it is at most {thickness} mm thick, and a cell is {cell} mm")
    } else {
        "it may be thinner than a cell, or other volumes may cover it".to_owned()
    };
    Diagnostic::warning(code, message)
        .with_hint(hint)
        .at(&plan.fills[id].location)
        .with_position(Position::Volume(volume.name.clone()))
}

/// Returns, for each volume, whether the bounds of one of its placements meet the array. If there
/// are too many placements to look at, all volumes count as meeting it.
fn volumes_in_array(plan: &InsertPlan, tree: &VolumeTree) -> Vec<bool> {
    const MAX_PLACEMENTS: usize = 1_000_000;
    let volumes = &tree.library.volumes;
    let array = plan.grid.index_bounds();
    if array.holds(&tree.view().mapped(&plan.outer.forward)) {
        return vec![true; volumes.len()];
    }
    let mut is_in_array = vec![false; volumes.len()];
    let mut pending = vec![(tree.root, plan.outer.forward)];
    let mut placements_seen = 0;
    while let Some((id, to_indices)) = pending.pop() {
        let volume = &volumes[id];
        if !volume.bounds.mapped(&to_indices).meets(&array) {
            continue;
        }
        is_in_array[id] = true;
        placements_seen += volume.placements.len();
        if placements_seen > MAX_PLACEMENTS {
            return vec![true; volumes.len()];
        }
        for placement in &volume.placements {
            pending.push((placement.volume as usize, to_indices.after(&placement.forward)));
        }
    }
    is_in_array
}
