//! What a probe finds.

use super::Error;
use crate::base::Progress;
use crate::engine::{GridOptions, Input, ProbeTarget};
use crate::geometry::Vector;

/// The electrode or volume that a point lies in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProbedRegion {
    /// The name of the volume or electrode. An electrode at 100 V with no name is `electrode_100`.
    pub name: String,
    /// The material of a volume. GEM files and arrays have no materials.
    pub material: Option<String>,
    /// The potential at the point. It is `None` for a volume that was given no potential.
    pub potential: Option<f64>,
}

/// Probes an input at points in millimetres.
pub(super) fn probe(
    input: &Input,
    points: impl Iterator<Item = Vector>,
) -> Result<Vec<Option<ProbedRegion>>, Error> {
    let target =
        ProbeTarget::new(input, &GridOptions::default(), &mut Vec::new()).map_err(Error::of)?;
    let points: Vec<Vector> = points.collect();
    let occupants = target.probe(&points, &Progress::default()).map_err(Error::of)?;
    let regions = occupants.into_iter().map(|occupant| {
        let occupant = occupant?;
        Some(ProbedRegion {
            name: occupant.name,
            material: occupant.material,
            potential: occupant.potential,
        })
    });
    Ok(regions.collect())
}
