//! From a point to the text that made it what it is.

use super::scenery::Scenery;
use crate::array::Point;
use crate::source::Origin;
use crate::voxel::{Cleared, cleared_at};

pub struct Probe {
    /// The scenery's id, and the stored indices.
    pub subject: (u64, [u32; 3]),
    pub point: Point,
    /// The fill that wrote it.
    pub written: Option<Origin>,
    /// Only for a point that no fill wrote.
    pub cleared: Option<Cleared>,
}

impl Probe {
    pub fn at(scenery: &Scenery, at: [u32; 3]) -> Self {
        let ([x, y, z], array) = (at, &scenery.array);
        let (point, written) =
            (array.point(at), array.ink(array.row_at(y, z).ink_at(x)).origin.clone());
        let inserts = scenery.inserts().rev().filter(|_| written.is_none() && !point.electrode);
        let cleared = inserts.into_iter().find_map(|(scene, plan)| cleared_at(scene, plan, at));
        Self { subject: (scenery.id, at), point, written, cleared }
    }

    /// The text that had the last word.
    pub fn cause(&self) -> Option<&Origin> {
        let cleared = self.cleared.as_ref().map(|one| one.cut.as_ref().unwrap_or(&one.fill));
        self.written.as_ref().or(cleared)
    }
}
