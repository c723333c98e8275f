//! From a point to the text that made it what it is.

use std::sync::Arc;

use super::scenery::Scenery;
use crate::array::Point;
use crate::part::Part;
use crate::source::Origin;
use crate::voxel::{Cleared, cleared_at};

pub struct Probe {
    /// The scenery's id, and the stored indices.
    pub subject: (u64, [u32; 3]),
    pub point: Point,
    /// The fill that wrote it.
    pub written: Option<Origin>,
    pub part: Option<Arc<Part>>,
    /// Only for a point that no fill wrote.
    pub cleared: Option<Cleared>,
}

impl Probe {
    pub fn at(scenery: &Scenery, at: [u32; 3]) -> Self {
        let (point, ink) = (scenery.array.point(at), scenery.array.ink_at(at));
        let (written, part) = (ink.origin.clone(), ink.part.clone());
        let inserts = scenery.inserts().rev().filter(|_| written.is_none() && !point.electrode);
        let cleared = inserts.into_iter().find_map(|(scene, plan)| cleared_at(scene, plan, at));
        Self { subject: (scenery.id, at), point, written, part, cleared }
    }

    /// The text that had the last word.
    pub fn cause(&self) -> Option<&Origin> {
        let cleared = self.cleared.as_ref().map(|one| one.cut.as_ref().unwrap_or(&one.fill));
        self.written.as_ref().or(cleared)
    }
}
