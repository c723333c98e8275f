//! Resolves the overlaps of volumes that are placed as MANY.
//!
//! A MANY volume may share space with its siblings. The space that it loses is cut out of it and
//! out of all its descendants, so that every point has one owner, also in Geant4. The rules are:
//!
//! - A MANY volume loses to an ONLY sibling.
//! - It also loses to an ONLY volume within a MANY sibling.
//! - Where only two MANY volumes meet, the one that is placed later wins.
//!
//! `Placement::skips_overlap_check` is true for MANY placements and for cells, and false for ONLY
//! placements.

use std::fmt::Display;
use std::sync::Arc;

use crate::base::{Diagnostic, codes};
use crate::geometry::tree::{
    Body, Content, LibraryBuilder, Operation, Placement, VolumeDraft, VolumeLibrary,
};
use crate::geometry::{Bounds, BoxTree, Transform, Vector};

/// The search for ONLY volumes stops at this many, which is more than can be cut out of one solid.
const MAX_ONLY_VOLUMES: usize = 200_001;

/// The body of a placed volume, in the coordinates of the mother whose daughters overlap.
#[derive(Clone)]
struct PlacedBody {
    body: Arc<Body>,
    transform: Transform,
    /// The bounds are shrunk a little, so that bodies which only touch do not count as overlapping.
    bounds: Bounds,
}

impl PlacedBody {
    /// Returns `None` if the volume has no body. `frame` is the transform of the placement's
    /// mother.
    fn new(library: &VolumeLibrary, placement: &Placement, frame: &Transform) -> Option<Self> {
        let volume = library.placed(placement);
        let transform = frame.around(&placement.transform());
        let bounds = volume.bounds.mapped(&transform.forward);
        let bounds = bounds.grown(Vector::repeat(-1e-9 * bounds.size().max()));
        Some(Self { body: volume.body.clone()?, transform, bounds })
    }

    /// Returns this body with `tools` cut out of it. An error is reported at `placement`.
    fn without(&self, tools: &[&Self], placement: &Placement) -> Result<Self, Diagnostic> {
        let too_complex = |cause: &dyn Display| {
            let message = format!("the overlaps of this MANY volume cannot be cut out: {cause}");
            Diagnostic::error(codes::LIMIT_EXCEEDED, message).at(&placement.location)
        };
        let mut body = self.body.clone();
        for tool in tools.iter().filter(|tool| tool.bounds.meets(&self.bounds)) {
            let tool_to_body = self.transform.inverted().around(&tool.transform);
            let tool = tool.body.placed(&tool_to_body).map_err(|error| too_complex(&error))?;
            let rest = Body::boolean(Operation::Subtraction, body, tool);
            body = Arc::new(rest.map_err(|error| too_complex(&error))?);
        }
        Ok(Self { body, transform: self.transform, bounds: self.bounds })
    }
}

/// Replaces each MANY placement by one of a volume from which the lost space is cut out.
///
/// `many_indices` lists the MANY ones among `placements`, in rising order.
pub fn cut_out_overlaps(
    placements: &mut [Placement],
    many_indices: &[usize],
    builder: &mut LibraryBuilder,
) -> Result<(), Diagnostic> {
    if many_indices.is_empty() {
        return Ok(());
    }
    let is_many = |index: usize| many_indices.binary_search(&index).is_ok();
    let identity = Transform::identity();
    let library = &builder.library;
    // Every GEANT3 volume has a body, so these have the same indices as the placements.
    let siblings: Vec<PlacedBody> = placements
        .iter()
        .filter_map(|placement| PlacedBody::new(library, placement, &identity))
        .collect();
    let sibling_bounds: Vec<Bounds> = siblings.iter().map(|sibling| sibling.bounds).collect();
    let box_tree = BoxTree::new(&sibling_bounds);
    let neighbours = |index: usize| {
        let own_bounds = &sibling_bounds[index];
        let mut found = Vec::new();
        box_tree.for_each(|bounds| bounds.meets(own_bounds), |other| found.push(other));
        found.retain(|&other| other != index && sibling_bounds[other].meets(own_bounds));
        found
    };

    // For each MANY placement, the ONLY volumes within it that may overlap another MANY placement.
    let mut only_within = vec![Vec::new(); siblings.len()];
    for &index in many_indices {
        let rivals = neighbours(index).into_iter().filter(|&other| is_many(other));
        let rivals: Vec<Bounds> = rivals.map(|other| sibling_bounds[other]).collect();
        find_only_volumes(library, &placements[index], &identity, &rivals, &mut only_within[index]);
    }

    for &index in many_indices {
        let own_only_volumes: Vec<&PlacedBody> = only_within[index].iter().collect();
        let mut tools = Vec::new();
        for other in neighbours(index) {
            if !is_many(other) {
                tools.push(siblings[other].clone());
            } else if other < index {
                // An earlier MANY sibling wins only where it holds an ONLY volume.
                tools.extend(only_within[other].iter().cloned());
            } else {
                // A later MANY sibling wins, except where this one holds an ONLY volume.
                tools.push(siblings[other].without(&own_only_volumes, &placements[other])?);
            }
        }
        let tools: Vec<&PlacedBody> = tools.iter().collect();
        placements[index] = cut_out(&placements[index], &identity, &tools, builder)?;
    }
    Ok(())
}

/// Adds to `found` the outermost ONLY volumes at or below `placement` that meet one of `rivals`.
fn find_only_volumes(
    library: &VolumeLibrary,
    placement: &Placement,
    frame: &Transform,
    rivals: &[Bounds],
    found: &mut Vec<PlacedBody>,
) {
    let Some(placed) = PlacedBody::new(library, placement, frame) else { return };
    let meets_a_rival = rivals.iter().any(|rival| rival.meets(&placed.bounds));
    if !meets_a_rival || found.len() >= MAX_ONLY_VOLUMES {
        return;
    }
    if placement.skips_overlap_check {
        for daughter in &library.placed(placement).placements {
            find_only_volumes(library, daughter, &placed.transform, rivals, found);
        }
    } else {
        found.push(placed);
    }
}

/// Returns the placement with `tools` cut out of its volume and out of all that the volume holds.
///
/// The cut volume is a new one, because other placements may share the old one.
fn cut_out(
    placement: &Placement,
    frame: &Transform,
    tools: &[&PlacedBody],
    builder: &mut LibraryBuilder,
) -> Result<Placement, Diagnostic> {
    let Some(placed) = PlacedBody::new(&builder.library, placement, frame) else {
        return Ok(placement.clone());
    };
    let near_tools: Vec<&PlacedBody> =
        tools.iter().copied().filter(|tool| tool.bounds.meets(&placed.bounds)).collect();
    if near_tools.is_empty() {
        return Ok(placement.clone());
    }

    let uncut = builder.library.placed(placement);
    let name = uncut.name.clone();
    let attributes = uncut.attributes.clone();
    let daughters = uncut.placements.clone();
    let mut contents = Vec::new();
    for daughter in &daughters {
        contents.push(Content::Placed(cut_out(daughter, &placed.transform, &near_tools, builder)?));
    }
    let body = placed.without(&near_tools, placement)?.body;
    let id = builder.add(VolumeDraft { name, body: Some(body), attributes, contents })?;
    Ok(Placement { volume: id as u32, ..placement.clone() })
}
