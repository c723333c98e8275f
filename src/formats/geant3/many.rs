//! Volumes that are placed as MANY may share space with their siblings. Here what they lose is cut
//! out of them, so that every point has one owner, also for Geant4.
//!
//! An ONLY sibling wins over a MANY, and so does an ONLY daughter of another MANY. Where just two
//! MANY volumes meet, the later wins.

use std::collections::HashSet;
use std::sync::Arc;

use crate::scene::tree::{Body, Builder, Operation, Placement};
use crate::scene::{Bounds, BoxTree, Transform, Vector};
use crate::source::Diagnostic;

/// Something that takes space, in the mother's coordinates.
struct Claim {
    body: Arc<Body>,
    transform: Transform,
    bounds: Bounds,
    /// The MANY volume that it is a daughter of.
    within: Option<usize>,
}

fn claim(
    builder: &Builder,
    placement: &Placement,
    frame: &Transform,
    within: Option<usize>,
) -> Option<Claim> {
    let (volume, transform) =
        (builder.library.placed(placement), frame.around(&placement.transform()));
    let bounds = volume.bounds.mapped(&transform.forward);
    let bounds = bounds.grown(Vector::repeat(-1e-9 * bounds.size().max()));
    Some(Claim { body: volume.body.clone()?, transform, bounds, within })
}

/// `many` has the places of the MANY ones. They are marked as trusted.
pub fn resolve(
    placements: &mut [Placement],
    many: &HashSet<usize>,
    builder: &mut Builder,
) -> Result<(), Diagnostic> {
    let (identity, mut claims) = (Transform::identity(), Vec::new());
    for (at, placement) in placements.iter().enumerate().filter(|_| !many.is_empty()) {
        if many.contains(&at) {
            let daughters =
                builder.library.placed(placement).placements.iter().filter(|_| many.len() > 1);
            claims.extend(
                daughters.filter_map(|daughter| {
                    claim(builder, daughter, &placement.transform(), Some(at))
                }),
            );
        } else {
            claims.extend(claim(builder, placement, &identity, None));
        }
    }
    let (index, mut later) = (
        BoxTree::new(&claims.iter().map(|one| one.bounds).collect::<Vec<_>>()),
        Vec::<Claim>::new(),
    );
    for at in (0..placements.len()).rev().filter(|at| many.contains(at)) {
        let Some(own) = claim(builder, &placements[at], &identity, None) else { continue };
        let mut near = Vec::new();
        index.for_each(|bounds| bounds.meets(&own.bounds), |other| near.push(&claims[other]));
        near.retain(|other| other.within.is_none_or(|holder| holder < at));
        let cut = |body: Arc<Body>, other: &Claim| {
            let tool = other.body.placed(&own.transform.inverted().around(&other.transform))?;
            Body::boolean(Operation::Subtraction, body, tool).map(Arc::new)
        };
        let mut cuts =
            near.into_iter().chain(&later).filter(|other| other.bounds.meets(&own.bounds));
        let left = cuts.try_fold(own.body.clone(), cut).map_err(|cause| {
            Diagnostic::error(format!(
                "the overlaps of this MANY volume cannot be cut out: {cause}"
            ))
            .at(&placements[at].origin)
        })?;
        if !Arc::ptr_eq(&left, &own.body) {
            placements[at].volume =
                builder.resized(placements[at].volume as usize, left.clone())? as u32;
        }
        placements[at].is_trusted = true;
        later.push(Claim { body: left, ..own });
    }
    Ok(())
}
