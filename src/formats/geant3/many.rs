//! Volumes that are placed as MANY may share space with their siblings. Here what they lose is cut
//! out of them and of all that they hold, so that every point has one owner, also for Geant4.
//!
//! An ONLY sibling wins over a MANY, and so does an ONLY volume within another MANY. Where just two
//! MANY volumes meet, the later wins. A placement that is MANY, or a cell, is marked as trusted.

use std::sync::Arc;

use crate::scene::tree::{Body, Builder, Content, Draft, Library, Operation, Placement};
use crate::scene::{Bounds, BoxTree, Transform, Vector};
use crate::source::Diagnostic;

/// Something that takes space, in the mother's coordinates.
#[derive(Clone)]
struct Claim {
    body: Arc<Body>,
    transform: Transform,
    bounds: Bounds,
}

impl Claim {
    fn of(library: &Library, placement: &Placement, frame: &Transform) -> Option<Self> {
        let (volume, transform) = (library.placed(placement), frame.around(&placement.transform()));
        let bounds = volume.bounds.mapped(&transform.forward);
        let bounds = bounds.grown(Vector::repeat(-1e-9 * bounds.size().max()));
        Some(Self { body: volume.body.clone()?, transform, bounds })
    }

    fn without(&self, others: &[&Self], placement: &Placement) -> Result<Self, Diagnostic> {
        let cut = |body: Arc<Body>, other: &&Self| {
            let tool = other.body.placed(&self.transform.inverted().around(&other.transform))?;
            Body::boolean(Operation::Subtraction, body, tool).map(Arc::new)
        };
        let mut near = others.iter().filter(|other| other.bounds.meets(&self.bounds));
        let body = near.try_fold(self.body.clone(), cut).map_err(|cause| {
            Diagnostic::error(format!(
                "the overlaps of this MANY volume cannot be cut out: {cause}"
            ))
            .at(&placement.origin)
        })?;
        Ok(Self { body, ..self.clone() })
    }
}

/// The outermost ONLY volumes within a MANY one, as far as they meet some boxes.
fn only_within(
    library: &Library,
    placement: &Placement,
    frame: &Transform,
    near: &[Bounds],
    found: &mut Vec<Claim>,
) {
    let own = Claim::of(library, placement, frame);
    match own.filter(|own| {
        near.iter().any(|bounds| bounds.meets(&own.bounds)) && found.len() < MOST_CLAIMS
    }) {
        Some(own) if placement.is_trusted => {
            let daughters = library.placed(placement).placements.iter();
            daughters
                .for_each(|daughter| only_within(library, daughter, &own.transform, near, found));
        }
        own => found.extend(own),
    }
}

/// More could not be cut out of one solid.
const MOST_CLAIMS: usize = 200_001;

/// `many` has the places of the MANY ones, in order.
pub fn resolve(
    placements: &mut [Placement],
    many: &[usize],
    builder: &mut Builder,
) -> Result<(), Diagnostic> {
    if many.is_empty() {
        return Ok(());
    }
    let (identity, library) = (Transform::identity(), &builder.library);
    let claims: Vec<Claim> =
        placements.iter().filter_map(|one| Claim::of(library, one, &identity)).collect();
    let index = BoxTree::new(&claims.iter().map(|one| one.bounds).collect::<Vec<_>>());
    let neighbours = |at: usize| {
        let mut near = Vec::new();
        index.for_each(|bounds| bounds.meets(&claims[at].bounds), |other| near.push(other));
        near.retain(|other| *other != at && claims[*other].bounds.meets(&claims[at].bounds));
        near
    };
    let mut inner = vec![Vec::new(); claims.len()];
    for at in many {
        let shared = neighbours(*at).into_iter().filter(|other| many.binary_search(other).is_ok());
        let shared: Vec<Bounds> = shared.map(|other| claims[other].bounds).collect();
        only_within(library, &placements[*at], &identity, &shared, &mut inner[*at]);
    }
    for at in many.iter().copied() {
        let (mut tools, kept) = (Vec::new(), inner[at].iter().collect::<Vec<_>>());
        for other in neighbours(at) {
            match many.binary_search(&other) {
                Err(_) => tools.push(claims[other].clone()),
                Ok(_) if other < at => tools.extend(inner[other].iter().cloned()),
                Ok(_) => tools.push(claims[other].without(&kept, &placements[other])?),
            }
        }
        placements[at] =
            cut(&placements[at], &identity, &tools.iter().collect::<Vec<_>>(), builder)?;
    }
    Ok(())
}

fn cut(
    placement: &Placement,
    frame: &Transform,
    tools: &[&Claim],
    builder: &mut Builder,
) -> Result<Placement, Diagnostic> {
    let Some(own) = Claim::of(&builder.library, placement, frame) else {
        return Ok(placement.clone());
    };
    let near: Vec<&Claim> =
        tools.iter().copied().filter(|tool| tool.bounds.meets(&own.bounds)).collect();
    if near.is_empty() {
        return Ok(placement.clone());
    }
    let whole = builder.library.placed(placement);
    let (name, traits, daughters) =
        (whole.name.clone(), whole.traits.clone(), whole.placements.clone());
    let contents = daughters
        .iter()
        .map(|daughter| cut(daughter, &own.transform, &near, builder).map(Content::Placed));
    let (contents, body) =
        (contents.collect::<Result<_, _>>()?, own.without(&near, placement)?.body);
    let volume = builder.add(Draft { name, body: Some(body), traits, contents })? as u32;
    Ok(Placement { volume, ..placement.clone() })
}
